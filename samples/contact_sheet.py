#!/usr/bin/env python3
"""Draws docs/built-in-effects.png and docs/images/hosts.png. Needs Pillow. Usage: contact_sheet.py PATH_OF_MADFX"""

import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from PIL import Image, ImageDraw

ROOT = Path(__file__).resolve().parent.parent
COLUMNS, SIDE, GAP, CAPTION = 6, 144, 8, 20
BACKDROP, PAPER = "#5a6488", "#1e2030"
WIDE, CLOSE = (140, 150, 284, 294), (168, 222, 204, 258)
HOSTS = {
    "(no effect)": (None, [], WIDE),
    "Fusion: crt": ("crt", [], WIDE),
    "ReShade: evening": ("evening", ["--set", "Look=Warm"], WIDE),
    "SAS: bloom": ("bloom", [], WIDE),
    "DOSBox: bevel-pixels": ("bevel-pixels", ["--scale", "4"], CLOSE),
    "DOSBox: monitor": ("monitor", ["--scale", "4"], CLOSE),
}


def thumbnail(manifest, scratch):
    """The sprite under one effect at its preview values, over the scene if the effect reads the background."""
    root = ElementTree.parse(manifest).getroot()
    behind = Image.open(ROOT / "samples/scene.png").convert("RGBA").crop((502, 228, 574, 300))
    behind.save(scratch / "behind.png")
    command = [sys.argv[1], "apply", manifest.stem, ROOT / "samples/sprite.png", "-o", scratch / "out.png"]
    for parameter in root.iter("parameter"):
        if parameter.findtext("type") not in (None, "image"):
            command += ["--set", f"{parameter.findtext('code')}={parameter.findtext('preview_value')}"]
    if root.find("BackgroundTexture") is None:
        behind.paste(BACKDROP, (0, 0, *behind.size))
    else:
        command += ["--background", scratch / "behind.png"]
    subprocess.run(command, check=True)
    behind.alpha_composite(Image.open(scratch / "out.png").convert("RGBA"))
    return behind


def of_scene(effect, flags, box, scratch):
    """A part of the scene under one effect."""
    Image.open(ROOT / "samples/scene.png").crop(box).save(scratch / "part.png")
    if effect:
        subprocess.run([sys.argv[1], "apply", effect, scratch / "part.png", "--in-place", *flags], check=True)
    return Image.open(scratch / "part.png").convert("RGBA")


def save_sheet(tiles, path):
    rows = -(-len(tiles) // COLUMNS)
    sheet = Image.new("RGB", (COLUMNS * (SIDE + GAP) + GAP, rows * (SIDE + CAPTION + GAP) + GAP), PAPER)
    for index, (name, tile) in enumerate(tiles.items()):
        x, y = GAP + index % COLUMNS * (SIDE + GAP), GAP + index // COLUMNS * (SIDE + CAPTION + GAP)
        sheet.paste(tile.resize((SIDE, SIDE), Image.NEAREST), (x, y))
        ImageDraw.Draw(sheet).text((x + SIDE / 2, y + SIDE + 4), name, "white", anchor="ma", font_size=14)
    sheet.save(ROOT / path, optimize=True)


def main():
    original = Image.open(ROOT / "samples/sprite.png")
    tiles = {"(no effect)": Image.alpha_composite(Image.new("RGBA", original.size, BACKDROP), original)}
    with tempfile.TemporaryDirectory() as scratch:
        tiles |= {manifest.stem: thumbnail(manifest, Path(scratch)) for manifest in sorted(ROOT.glob("xml/*.xml"))}
        hosts = {name: of_scene(*how, Path(scratch)) for name, how in HOSTS.items()}
    save_sheet(tiles, "docs/built-in-effects.png")
    save_sheet(hosts, "docs/images/hosts.png")


if __name__ == "__main__":
    main()
