#!/usr/bin/env bash
# Makes every picture in the docs. Run it with `just pictures`.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
art=$here/../../testdata/art
ct() { "$here/../../target/release/crisptex" --quiet "$@"; }
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# sheet NAME COLUMNS CAPTION FILE...
sheet() {
  local name=$1 columns=$2 panels=()
  shift 2
  while [ $# -gt 0 ]; do panels+=(-label "$1" "$2"); shift 2; done
  montage -font DejaVu-Sans -pointsize 14 -fill '#e6e6e6' -background '#212126' "${panels[@]}" \
    -tile "${columns}x" -geometry +8+8 -depth 8 -strip "$here/$name"
}
kib() { echo $(( $(ct info "$1" --json | sed -n 's/.*"memory_bytes": \([0-9]*\).*/\1/p') / 1024 )); }

ct fbt "$art/compass.svg" --size 48 -o compass.fbt
side=$(awk "BEGIN { print int(sqrt($(kib compass.fbt) * 1024 * 3 / 16)) + 1 }")
ct render compass.fbt --size "$side" -o bitmap.png
ct render compass.fbt --size 280 -o a.png
ct render bitmap.png --size 280 --zoom 40 -o b.png
ct render compass.fbt --size 280 --zoom 40 -o c.png
sheet before-and-after.png 3 'An SVG' a.png "40x, as a $(kib compass.fbt) KiB bitmap" b.png "40x, as a $(kib compass.fbt) KiB .fbt" c.png

# The sprite is wizard.svg drawn at 64 pixels. The bake sees only those.
sprite=$art/../sprites/wizard.png
ct fbt "$sprite" -o wizard.fbt
ct render "$sprite" --size 384 -o a.png
ct render wizard.fbt --size 384 -o b.png
mogrify -background '#cfd8c8' -flatten a.png b.png
sheet sprite.png 2 'A 64-pixel PNG at 6x, bilinear' a.png 'The same PNG as a .fbt' b.png

ct fbt "$art/badge.png" --inspect -o traced.fbt
close=(--size 240 --zoom 3 --at 0.56,0.42)
ct render "$art/badge.png" "${close[@]}" -o a.png
ct render traced.fbt "${close[@]}" -o b.png
ct render traced.fbt "${close[@]}" --overlay invalid,features,holes -o c.png
sheet traced.png 3 'A 64-pixel image, bilinear' a.png 'Traced' b.png 'invalid,features,holes' c.png

ct fbt "$art/badge.svg" -o badge.fbt
ct render badge.fbt --size 768 -o large.png
convert large.png -background white -flatten -resize 96 -quality 85 resaved.jpg
ct fbt resaved.jpg -o resaved.fbt
close=(--size 320 --zoom 2.4 --at 0.58,0.42)
ct render resaved.jpg "${close[@]}" -o a.png
ct render resaved.fbt "${close[@]}" -o b.png
sheet resaved.png 2 'A resized JPEG at 8x, bilinear' a.png 'As a .fbt' b.png

ct fbt "$art/stop-sign.svg" --size 16 -o sign.fbt
ct silmap "$art/stop-sign.svg" --size 48 -o sign.silmap
close=(--size 240 --zoom 2.6 --at 0.22,0.5)
ct render sign.fbt "${close[@]}" --overlay grid,features -o a.png
ct render sign.silmap "${close[@]}" -o b.png
ct render sign.silmap "${close[@]}" --overlay grid,features,overfull -o c.png
sheet formats.png 3 '.fbt: texels and curves' a.png '.silmap' b.png 'Its deformed grid' c.png

ct umb "$art/../patches/autumn.toml" -o autumn.umb
ct render autumn.umb --size 280 -o a.png
ct render autumn.umb --size 280 --zoom 10 -o b.png
ct render autumn.umb --size 280 --on plane --orbit 20,-58 --zoom 8 -o c.png
sheet umbrellas.jpg 3 '3,000 leaves from three patches' a.png '10x' b.png 'In relief' c.png

ct fbt "$art/stripes.svg" -o stripes.fbt
floor=(--size 280x200 --repeat 14 --quad=150,12,215,20,270,190,8,150)
ct render stripes.fbt "${floor[@]}" --filter nearest -o a.png
ct render stripes.fbt "${floor[@]}" --kernel box -o b.png
ct render stripes.fbt "${floor[@]}" --kernel gaussian -o c.png
sheet kernels.png 3 'No filter' a.png 'Box' b.png 'Gaussian' c.png

show() { local name=$1; shift; ct render "$@" --size 200 -o "$name.png"; }
show a compass.fbt --on cylinder --repeat 2 --orbit 90,20
show b --on plane --mask sign.fbt --colour '#9ab'
show c --on sphere --bump sign.fbt --repeat 3 --orbit 0,0 --colour '#d9a441' --height 0.004
show d --on plane --displace sign.fbt --height 0.05 --orbit 20,-50
show e --on sphere --environment autumn.umb --reflect 0.9
show f --on sphere --solid wood
show g --on sphere --solid marble
show h compass.fbt --on cylinder --cutout --repeat 2
sheet surfaces.png 4 Decal a.png 'Mask and noise' b.png Bump c.png Displacement d.png Environment e.png Wood f.png Marble g.png Cut-out h.png
