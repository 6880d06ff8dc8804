"""Fills fuzz/corpus with the project's own effects and tests, for the fuzzers to start from. Needs Pillow."""

import io
import struct
import zipfile
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
TARGETS = {".fx": ["effect", "preprocessor"], ".hlsl": ["hlsl"], ".xml": ["manifest"], ".fxc": ["bytecode"]}
TARGETS |= {".zip": ["zip"], ".image": ["image"]}


def images():
    """Yields a tiny picture in each format: with alpha, without, with a palette, and animated."""
    sprite = Image.open(ROOT / "samples/sprite.png").resize((6, 5))
    for form in ["png", "jpeg", "bmp", "tga", "gif", "webp", "dds"]:
        kinds = [(mode, {}) for mode in ["RGBA", "RGB", "P"]]
        for mode, options in kinds + [("RGBA", {"save_all": True, "append_images": [sprite.rotate(180)]})]:
            file = io.BytesIO()
            try:
                sprite.convert(mode).save(file, form, **options)
            except (OSError, KeyError):
                continue  # The format cannot hold this kind.
            yield file.getvalue()


def pack(method):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name in ["effects/invert.fx", "xml/invert.xml"]:
            archive.write(ROOT / name, name)
    return file.getvalue()


def seeds():
    """Yields each seed's file name and bytes."""
    yield from (("seed.image", image) for image in images())
    yield from (("seed.zip", pack(method)) for method in [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
    for path in [*ROOT.glob("effects/*.fx"), *ROOT.glob("effects/*.hlsl"), *ROOT.glob("xml/*")]:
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
    for target in TARGETS.get(Path(name).suffix, ["assembly"]):
        folder = ROOT / "fuzz/corpus" / target
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"seed-{number}").write_bytes(content)
