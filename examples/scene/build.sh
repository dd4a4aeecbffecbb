#!/usr/bin/env bash
# Bakes and exports the scene's art, and fetches three.js.
set -euo pipefail
cd "$(dirname "$0")"
crisptex=../../target/release/crisptex art=../../testdata
$crisptex umb $art/patches/autumn.toml --count 120000 -o built/autumn.umb
$crisptex export built/autumn.umb $art/art/{stop-sign,badge,compass,yin-yang}.svg --target three --out-dir built
test -d node_modules/three || npm install --prefix . --no-save --no-audit --no-fund three@0.187
