#!/usr/bin/env bash
# Builds the npm package, and leaves it at target/web/crisptex-VERSION.tgz.
set -euo pipefail
cd "$(dirname "$0")/.."
out=target/web
staged=$out/package
rm -rf $staged $out/*.tgz
mkdir -p $staged/wasm

# module NAME TARGET ARGUMENT...
module() {
  bash .ci/cross-cargo "$2" --locked --profile wasm --target-dir "target/$2${slim:+-slim}" --package crisptex-c "${@:3}"
  cp "target/$2${slim:+-slim}/$2/wasm/crisptex.wasm" "$staged/wasm/$1.wasm"
}
# Most games have only .fbt files of the newest version, and need far less than the whole loader.
slim=1 RUSTFLAGS="${RUSTFLAGS:-} --cfg crisptex_slim" module load wasm32-unknown-unknown
module load-any wasm32-unknown-unknown

# The baker and the program share one build of the library. Its network needs vector instructions.
# Drawings nest deeply, and both their parser and their evaluation recurse.
export RUSTFLAGS="${RUSTFLAGS:-} -C target-feature=+simd128 -C link-arg=-zstack-size=$((32 << 20))"
whole=(--package crisptex --features crisptex-c/bake)
module program wasm32-wasip1 "${whole[@]}" --bin crisptex
module bake wasm32-wasip1 "${whole[@]}" --lib

cp -r web/src web/README.md web/package.json LICENSE-{MIT,APACHE} $staged
python3 .ci/licences.py --package crisptex --target wasm32-wasip1 >$staged/LICENSE-THIRD-PARTY
(cd web && npm install --no-audit --no-fund --silent && npx tsc)
version=$(cargo pkgid --package crisptex)
(cd $staged && npm pkg delete devDependencies && npm pkg set version="${version##*[@#]}" && npm pack --silent --pack-destination ..)
