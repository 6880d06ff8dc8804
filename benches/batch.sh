#!/usr/bin/env bash
# Inverts 2,000 sprites with madfx and with ImageMagick, and compares time, file size and madfx's peak memory.
# Then it darkens 500 DXT1 textures with mipmaps, and compares time and error.
# Usage: benches/batch.sh [MADFX]. It needs ImageMagick, hyperfine and GNU time, and a release build.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
madfx=$(realpath "${1:-$root/target/release/madfx}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# 500 of each kind, cut from the samples, each with a hue of its own. The smooth ones have thousands of colours.
kinds='figure tile smooth-figure smooth-tile'
mkdir sprites many
convert "$root/samples/sprite.png" -background none -gravity center -extent 128x128 PNG32:figure.png
convert "$root/samples/sprite.png" -resize 128x128 PNG32:smooth-figure.png
for piece in 0 1 2 3 4; do
    corner="+$((piece * 120))+$((piece % 3 * 100))"
    convert "$root/samples/scene.png" -crop "128x128$corner" +repage PNG32:tile.png
    convert "$root/samples/scene.png" -crop "150x150$corner" +repage -resize 128x128 PNG32:smooth-tile.png
    for kind in $kinds; do
        "$madfx" apply hue-shift $kind.png --animate "angle=$((piece * 72)):$((piece * 72 + 71))" --frames 100 \
            -o "sprites/$kind-$piece-%03d.png"
    done
done
for copy in 0 1 2 3 4 5 6 7 8 9; do
    cp -rl sprites "many/$copy"
done

hyperfine --warmup 1 --runs "${RUNS:-5}" \
    --prepare 'rm -rf ours' --command-name madfx "'$madfx' apply invert sprites -o ours" \
    --prepare 'rm -rf theirs; mkdir theirs' --command-name mogrify 'mogrify -path theirs -channel RGB -negate sprites/*.png'

for kind in $kinds; do
    # `compare` fails, and so ends the script, if the two made different pictures.
    compare -metric AE "ours/$kind-3-050.png" "theirs/$kind-3-050.png" null: 2>/dev/null
    echo "bytes of $kind: madfx $(cat ours/$kind-* | wc -c), mogrify $(cat theirs/$kind-* | wc -c)"
done
for folder in sprites many; do
    env time -f "peak memory for $(find $folder -type f | wc -l) files: %M KiB" \
        "$madfx" apply invert $folder -o "out-$folder"
done

# Textures of 256×256, each with a hue of its own. A build that cannot write them stops here.
[[ $("$madfx" apply --help) == *--dds-format* ]] || exit 0
mkdir art textures exact
for piece in 0 1 2 3 4; do
    convert "$root/samples/scene.png" -crop "300x300+$((piece * 80))+$((piece * 15))" +repage -resize 256x256 PNG24:art.png
    "$madfx" apply hue-shift art.png --animate "angle=$((piece * 72)):$((piece * 72 + 71))" --frames 100 \
        -o "art/$piece-%03d.png"
done
mogrify -path textures -format dds -define dds:compression=dxt1 art/*.png
echo 'sampler2D image; float4 darken(float2 uv : TEXCOORD0) : COLOR { return tex2D(image, uv) * float4(0.8, 0.8, 0.8, 1); }
technique main { pass { PixelShader = compile ps_2_0 darken(); } }' >darken.fx
darken='-channel RGB -evaluate multiply 0.8'

hyperfine --warmup 1 --runs "${RUNS:-5}" \
    --prepare 'rm -rf ours' --command-name 'madfx, DXT1' "'$madfx' apply darken.fx textures -o ours --format same" \
    --prepare 'rm -rf theirs; mkdir theirs' --command-name 'mogrify, DXT1' \
    "mogrify -path theirs $darken -define dds:compression=dxt1 textures/*.dds"

# The error is that of the largest level of every tenth texture, against ImageMagick's result before compression.
mogrify -path exact -format png $darken textures/*0.dds
convert exact/*.png -append exact.ppm
for side in ours theirs; do
    convert $side/*0.dds -append found.ppm
    echo "DXT1, $side: $(cat $side/*.dds | wc -c) bytes, PSNR $(compare -metric PSNR found.ppm exact.ppm null: 2>&1 || true) dB"
done
