"""Fills fuzz/corpus with the project's own effects and tests, for the fuzzers to start from."""

import struct
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGETS = {".fx": ["effect", "preprocessor"], ".hlsl": ["hlsl"], ".xml": ["manifest"], ".fxc": ["bytecode"]}


def seeds():
    """Yields each seed's file name and bytes."""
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
