#!/usr/bin/env bash
# Builds the npm package, and leaves it at target/web/crisptex-VERSION.tgz.
set -euo pipefail
cd "$(dirname "$0")/.."
out=target/web target=wasm32-unknown-unknown
staged=$out/package
rm -rf $staged $out/*.tgz
mkdir -p $staged/wasm

# Each has a folder of its own, or building one would make cargo link the other again.
module() {
  bash .ci/cross-cargo $target --locked --package crisptex-c --profile wasm --target-dir "target/wasm-$1" "${@:2}"
  cp "target/wasm-$1/$target/wasm/crisptex.wasm" "$staged/wasm/$1.wasm"
}
module load
# The network that enlarges images needs vector instructions.
RUSTFLAGS="${RUSTFLAGS:-} -C target-feature=+simd128" module bake --features bake

cp -r web/src web/README.md web/package.json LICENSE-{MIT,APACHE} $staged
python3 .ci/licences.py --package crisptex-c --features bake --target $target >$staged/LICENSE-THIRD-PARTY
(cd web && npm install --no-audit --no-fund --silent && npx tsc)
version=$(cargo pkgid --package crisptex)
(cd $staged && npm pkg delete devDependencies && npm pkg set version="${version##*[@#]}" && npm pack --silent --pack-destination ..)
