#!/usr/bin/env bash
# Builds the scene into `dist`. It needs the program and the npm package: `just build web`.
set -euo pipefail
cd "$(dirname "$0")"
../../target/release/crisptex umb ../../testdata/patches/autumn.toml --count 30000 -o built/autumn.umb
npm install --no-save --no-package-lock --no-audit --no-fund --silent ../../target/web/crisptex-*.tgz three@0.188 vite@7
npx vite build
