#!/usr/bin/env bash
# Grades 200 PNG screenshots of 1920×1080 with a ReShade preset, and says where the processor's time goes.
# Usage: benches/screenshots.sh [MADFX]. It needs ImageMagick, GNU time and perf, and a release build.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
madfx=$(realpath "${1:-$root/target/release/madfx}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# The sample is flat art, so it gets some grain. It then packs as a modern game's picture does, to about 3 MB.
mkdir screenshots
convert "$root/samples/scene.png" -resize '1920x1080!' -seed 1 -attenuate 0.15 +noise Gaussian PNG24:screenshot.png
for number in $(seq 200); do
    cp screenshot.png "screenshots/$number.png"
done

perf record --quiet --output perf.data --freq 500 -- env time -f '%e s, %P of a core, %M KiB' "$madfx" apply evening screenshots -o graded
echo "bytes of each: $(wc -c <screenshot.png) before, $(wc -c <graded/1.png) after"
perf report --input perf.data --stdio --quiet --sort dso,symbol 2>/dev/null | awk '
    !NF { next }
    /\[JIT\]|madfx::(exec|render)/ { share["drawing"] += $1; next }
    /decompress|unfilter|png::decoder/ { share["decoding"] += $1; next }
    /deflate|png::filter|png::encoder/ { share["encoding"] += $1; next }
    /madfx::picture|core::iter/ { share["converting pixels"] += $1; next }
    /kernel|libc/ { share["the system: files and memory"] += $1; next }
    { share["the rest"] += $1 }
    END { for (part in share) printf "%3.0f%% %s\n", share[part], part }' | sort -rn
