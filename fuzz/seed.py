"""Fills fuzz/corpus with the project's own effects and tests, for the fuzzers to start from. Needs Pillow."""

import io
import struct
import zipfile
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
TARGETS = {".fx": ["effect", "preprocessor"], ".hlsl": ["hlsl"], ".xml": ["manifest"], ".fxc": ["bytecode"]}
TARGETS |= {suffix: ["compiled"] for suffix in [".fxo", ".fxb", ".xnb", ".mgfxo", ".bin"]}
TARGETS |= {".zip": ["zip"], ".image": ["image"], ".ini": ["preset"]}


def images():
    """Yields a tiny picture in each format, in each layout that Pillow writes, and animated."""
    sprite = Image.open(ROOT / "samples/sprite.png").resize((6, 5))
    forms = {form: [{}] for form in ["png", "jpeg", "bmp", "tga", "gif", "webp", "dds", "pcx", "tiff"]}
    forms["tga"] += [{"compression": "tga_rle", "orientation": 1}]
    forms["dds"] += [{"pixel_format": name} for name in ["DXT1", "DXT3", "DXT5", "BC3", "BC5"]]
    forms["tiff"] += [{"compression": name} for name in ["tiff_lzw", "packbits", "tiff_adobe_deflate"]]
    forms["png"] += [{"bits": 2}, {"transparency": 0}]
    for form, variants in forms.items():
        for mode in ["RGBA", "RGB", "P", "LA", "L", "I;16", "1"]:
            picture = sprite.convert(mode)
            for options in [*variants, {"save_all": True, "append_images": [picture.rotate(180)], "disposal": 2}]:
                file = io.BytesIO()
                try:
                    picture.save(file, form, **options)
                except (OSError, KeyError, TypeError, ValueError):
                    continue  # The format cannot hold this kind.
                yield file.getvalue()


def rare_images():
    """Yields the layouts that Pillow does not write. Their pixels are any bytes."""
    noise = bytes(index * 37 % 256 for index in range(1400))
    formats = [(4, code, 0, 0, 0, 0, 0) for code in [23, 36, 40, 41, 52, 60, 61, 67, 112, 114, 117]]
    formats += [(4, int.from_bytes(code, "little"), 0, 0, 0, 0, 0) for code in [b"DXT2", b"DXT5", b"BC4S", b"UYVY"]]
    formats += [(0x41, 0, 16, 0xF00, 0xF0, 0xF, 0xF000), (0x80000, 0, 16, 0xFF, 0xFF00, 0, 0)]
    for form in formats:
        for depth, shape in [(0, 0), (0, 0xFE00), (3, 0x200000)]:
            header = struct.pack("<7I44x8I5I", 124, 0x21007, 2, 2, 0, depth, 2, 32, *form, 0x401008, shape, 0, 0, 0)
            yield b"DDS " + header + noise[: 1200 if form[1] in (40, 41) else 250]
    for kind, entry, depth in [(2, 0, 16), (10, 0, 15), (1, 16, 8), (9, 32, 8), (1, 24, 16)]:
        yield struct.pack("<3B2HB4H2B", 0, entry > 0, kind, 1, 4, entry, 0, 0, 3, 2, depth, 1) + noise[:60]
    for depth, compression, table in [(4, 2, noise[:16]), (8, 1, noise[:16]), (16, 3, struct.pack("<3I", 0xF800, 0x7E0, 31))]:
        header = struct.pack("<6I2H6I", 0, 0, 54 + len(table), 40, 3, 2, 1, depth, compression, 0, 0, 0, 4, 0)
        yield b"BM" + header + table + bytes([2, 1, 0, 0, 0, 3, 1, 2, 3, 0, 0, 1, 0, 0, 0, 0])
    for bits, planes in [(1, 4), (2, 1), (4, 1), (8, 4)]:
        yield struct.pack("<4B6H48s2B2H58x", 10, 5, 1, bits, 0, 0, 2, 1, 0, 0, noise, 0, planes, 4, 1) + noise[:50]



def pack(method):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name in ["effects/invert.fx", "xml/invert.xml"]:
            archive.write(ROOT / name, name)
    return file.getvalue()


def seeds():
    """Yields each seed's file name and bytes."""
    yield from (("seed.image", image) for image in [*images(), *rare_images()])
    yield "seed.ini", b"Techniques=Sharpen,Grade@grade.fx\nPreprocessorDefinitions=A=1,B\n\n[grade.fx]\nContrast=0.5\n"
    yield from (("seed.zip", pack(method)) for method in [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
    for path in [*ROOT.glob("effects/*.fx"), *ROOT.glob("effects/*.hlsl"), *ROOT.glob("effects/*.ini"), *ROOT.glob("xml/*.xml")]:
        yield path.name, path.read_bytes()
    for path in ROOT.glob("tests/shaders/**/*.test"):
        for test in path.read_text(encoding="utf-8").split("=== ")[1:]:
            sections = [section.partition("\n")[::2] for section in test.split("\n--- ")[1:]]
            for header, body in sections:
                if header.endswith(" hex"):
                    words = [int(word, 16) for line in body.splitlines() for word in line.split("#")[0].split()]
                    yield header.removesuffix(" hex"), struct.pack(f"<{len(words)}I", *words)
                elif header != "run":
                    yield header, body.encode()
                else:
                    lines = [line for line in body.splitlines() if line.startswith("define ")]
                    defines = "".join(f"#{line.replace('=', ' ', 1)}\n" for line in lines)
                    if defines:
                        yield sections[0][0], (defines + sections[0][1]).encode()


for number, (name, content) in enumerate(seeds()):
    for target in ["reshade"] if b"ReShade.fxh" in content else TARGETS.get(Path(name).suffix, ["assembly"]):
        folder = ROOT / "fuzz/corpus" / target
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"seed-{number}").write_bytes(content)
