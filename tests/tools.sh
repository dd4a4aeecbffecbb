#!/usr/bin/env bash
# The program among other tools: Make, Ninja, Potrace and signals.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
PATH=$root/target/release:$PATH
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
passed=0
expect() {
  [ "$2" = "$3" ] || { echo "FAILED $1: expected '$2', found '$3'"; exit 1; }
  passed=$((passed + 1))
}

for tool in make ninja; do
  cp -r "$root/examples/pipeline" "$scratch/$tool"
  cd "$scratch/$tool"
  baked() { $tool 2>&1 | sed -n 's/.* -> \(.*\) (.*/\1/p' | sort | xargs; }
  expect "$tool builds all" "out/arrow.fbt out/framed.fbt" "$(baked)"
  expect "$tool rebuilds nothing" "" "$(baked)"
  sleep 1 && touch art/picture.png
  expect "$tool rebuilds what links to a touched image" "out/framed.fbt" "$(baked)"
done

cp -r "$root/examples/pipeline" "$scratch/build"
cd "$scratch/build"
built() { crisptex build 2>&1 | tail -1; }
expect "build makes all" "3 baked, 1 exported" "$(built)"
touch art/picture.png
expect "build goes by contents" "4 up to date" "$(built)"

# A sheet's folder is its target, and Make must not take a name for a pattern.
mkdir "$scratch/sheet" && cd "$scratch/sheet"
cp "$root/examples/pipeline/art/picture.png" 'p[1].png' && cp 'p[1].png' p1.png
echo '<svg><symbol id="a" viewBox="0 0 9 9"><image href="p[1].png" width="9" height="9"/></symbol></svg>' > s.svg
printf 'out/s: s.svg\n\tcrisptex fbt $< --symbols --out-dir out --depfile s.d\n-include s.d\n' > Makefile
tool=make
expect "make bakes a sheet" "out/s/a.fbt" "$(baked)"
expect "make leaves the sheet" "" "$(baked)"
sleep 1 && touch 'p[1].png'
expect "make bakes a sheet whose link has a bracket" "out/s/a.fbt" "$(baked)"

# Potrace's outline of a one-bit disc, as the edges of a blurred grey one.
cd "$scratch"
echo '<svg viewBox="0 0 64 48"><path d="M0 0H64V48H0Z" fill="#fff"/><circle cx="24" cy="18" r="14"/></svg>' > disc.svg
crisptex -q fbt disc.svg -o disc.fbt
crisptex render disc.fbt --size 64 -o disc.png
awk 'BEGIN { print "P1 256 192"; for (y = 0.5; y < 192; y++) for (x = 0.5; x < 256; x++) print ((x - 96)^2 + (y - 72)^2 < 56^2) }' > disc.pbm
potrace --svg disc.pbm -o features.svg
crisptex -q fbt disc.png --features features.svg --strict -o traced.fbt
# Potrace's curves are only near the disc, so they themselves are the truth.
sed 's|<g |<path d="M0 0H256V192H0Z" fill="#fff"/>&|' features.svg | crisptex -q fbt - -o outline.fbt
crisptex render outline.fbt --size 512 -o truth.png
expect "Potrace's curves sharpen the image" 0 "$(crisptex compare traced.fbt truth.png --min-psnr 50 >/dev/null; echo $?)"
expect "the image alone is blurred" 3 "$(crisptex compare disc.png truth.png --min-psnr 35 >/dev/null 2>&1; echo $?)"

mkdir stopped
for delay in 0.05 0.15 0.3; do
  timeout --signal INT $delay crisptex -q fbt "$root"/testdata/art/*.svg --size 1000 --out-dir stopped || true
  for file in $(ls -A stopped); do
    expect "an interrupt leaves $file whole" 0 "$(crisptex info "stopped/$file" >/dev/null; echo $?)"
  done
done
echo "tools: $passed passed, 0 failed"
