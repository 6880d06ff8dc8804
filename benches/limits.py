"""Measures madfx on files made to strain it, and on ever longer ordinary source. The figures are in docs/limits.md.

Usage: python3 benches/limits.py [MADFX]. It needs GNU time and a release build.
"""

import struct
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path

SAMPLER = "sampler2D s = sampler_state { MinFilter = Linear; MagFilter = Linear; };"
WHITE = "float4 white() : COLOR { return 1; }"


def shader(globals="", body=""):
    return f"{globals}\nfloat4 main(float2 uv : TEXCOORD0) : COLOR {{\n{body}\nreturn uv.x; }}"


def ladder(template, steps):
    """Lines made from `template`, in which @N is the line's number and @M is the one before."""
    return "".join(template.replace("@N", str(n)).replace("@M", str(n - 1)) + "\n" for n in range(1, steps + 1))


def names(count):
    return ",".join(f"m{n}" for n in range(count))


def doubled(body, times, globals="", then=""):
    """A shader that runs `body` 2 ** `times` times, through calls."""
    functions = ladder("void f@N(inout float2 uv) { f@M(uv); f@M(uv); }", times)
    return shader(f"{globals} void f0(inout float2 uv) {{ {body} }} {functions}", f"f{times}(uv); {then}")


def in_passes(globals, count=250):
    return f"{globals}{WHITE}technique{{{'pass{PixelShader=compile ps_2_0 white();}' * count}}}"


def endless(body):
    return shader(SAMPLER, f"uv = tex2D(s, uv) + 1; while (uv.x > 0) {{ {body} uv.x += abs(uv.y); }}")


def subroutines(version, instruction):
    return f"{version}\ncall l40\nret\nlabel l0\n{instruction}\nret\n" + ladder(
        "label l@N\ncall l@M\ncall l@M\nret", 40
    )


def manifest(content, effect=shader()):
    return {"test.fx": effect, "test.xml": f"<effect>{content}</effect>"}


def png_chunk(name, content):
    return struct.pack(">I", len(content)) + name + content + struct.pack(">I", zlib.crc32(name + content))


def zeros_deflated(count, length):
    packer = zlib.compressobj()
    return b"".join(packer.compress(bytes(length)) for _ in range(count)) + packer.flush()


def png(width, height, extra=b""):
    header = png_chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 1, 0, 0, 0, 0))
    pixels = png_chunk(b"IDAT", zeros_deflated(height, 1 + (width + 7) // 8))
    return b"\x89PNG\r\n\x1a\n" + header + extra + pixels + png_chunk(b"IEND", b"")


def gif(side, frame_side, count):
    frame = b"," + struct.pack("<HHHHB", 0, 0, frame_side, frame_side, 0) + b"\2\2\x44\1\0"
    return b"GIF89a" + struct.pack("<HHBBB", side, side, 0x80, 0, 0) + bytes(6) + frame * count + b";"


def default_images(count, image):
    parameter = "<parameter><code>i@N</code><type>image</type><value>default.png</value></parameter>"
    return manifest(ladder(parameter, count)) | {"default.png": image}


def straining_text():
    yield "a huge file", " " * (5 << 20)
    yield "many tokens", ";" * 4_000_000
    yield "unclosed strings", '\\"' * 1_900_000
    yield "doubling macros", shader(ladder("#define m@N m@M m@M", 40), "m40")
    yield "doubling pastes", shader("#define p(x) x##x\n#define q(x) p(x)", "q(" * 60 + "a" + ")" * 60)
    yield "a long string, often", f'#define A "{"a" * 1_000_000}"\nstring s = {"A " * 300_000};'
    yield "__LINE__, often", shader(f"/*{' ' * 3_000_000}*/", f"uv.x = {'__LINE__+' * 100_000} 1;")
    yield "including itself", '#include "test.fx"\n' * 2
    yield "many includes", {"test.fx": '#include "E1.H"\n' * 16_000} | {f"e{n}.h": "" for n in range(3000)}
    yield "folders alike", {"test.fx": f'#include "{"a/../" * 40}none.h"', "a/x": "", "A/x": ""}
    yield "deep brackets", shader(body="uv.x = " + "(" * 100_000)
    yield "casts or values", shader(body=f"uv.x = {'(float[' * 40}1{'])' * 40};")


def straining_declarations():
    yield "a huge array", shader("float a[2000000000];")
    yield "many huge arrays", shader("typedef float T[65536];", f"T {names(200_000)};")
    yield "huge annotations", shader(f"typedef float T[65536]; float g <T {names(200_000)};>;")
    yield "faulty annotations", shader(ladder("float g@N <float a = z@N;>;", 30_000))
    yield "doubling structs", shader("struct s0 { float a; };" + ladder("struct s@N { s@M a, b; };", 30))
    yield (
        "empty members",
        shader(f"struct e {{}}; struct v {{ float x; e {names(200_000)}; }};", "v a;" + "a=(v)1;" * 50_000),
    )
    yield "many overloads", shader(ladder("void f(float a[@N]) {}", 1900), "float a[1];" + "f(a);" * 100_000)
    yield "many passes", in_passes("", 60_000)
    yield "types in each pass", in_passes(f"typedef float {names(400_000)};")
    yield (
        "many textures",
        ladder("texture t@N;", 60_000) + "technique{pass{" + ladder("Texture[0]=<t@N>;", 60_000) + "}}",
    )


def straining_programs():
    yield "doubling calls", doubled("uv.x *= uv.y;", 40)
    yield "doubling empty calls", doubled("", 60)
    yield "doubling reads", doubled("uv = tex2D(s, uv);", 15, SAMPLER)
    yield "long derivatives", doubled("uv.x = uv.x * uv.y + uv.y;", 16, then="uv.x = ddx(ddy(uv.x));")
    yield "unknown indices", shader("float a[30000];", ladder("a[uv.x * @N] = a[uv.y];", 300))
    yield "many returns", shader(body=ladder("if (uv.x * uv.y > @N) return uv.y;", 40_000))
    yield "many cases", shader(body=f"switch ((int)uv.y) {{ {ladder('case @N: uv.x += 1; break;', 60_000)} }}")
    yield (
        "many live values",
        shader(body=ladder("const float a@N=uv.x*uv.y+@N;", 60_000) + f"uv.x=0{ladder('+a@N', 60_000)};"),
    )
    yield (
        "wide tables",
        {
            "test.fx": shader(SAMPLER, ladder("uv.y += tex2D(s, float2(uv.x * 1.000@N, 0)).r;", 4000) + "uv.x = uv.y;"),
            "in": png(16_384, 2),
        },
    )
    yield "an endless loop", endless("")
    yield "an endless long loop", endless("uv.y = sin(uv.y) + tex2D(s, uv).r;" * 200)
    yield "an endless denormal", endless("uv.y = uv.y * 0.5 + 1e-39;" * 100)
    yield "endless on a big image", {"test.fx": endless(""), "in": png(4000, 4000)}
    yield "long assembly", "ps_3_0\ndcl_texcoord v0\n" + "add r0,r0,v0\n" * 160_000 + "mov oC0,r0"
    yield "doubling subroutines", subroutines("ps_3_0", "add r0,r0,c0")
    yield "the same in model 4", subroutines("ps_4_0", "add o0,o0,v1")
    yield (
        "indexed temporaries",
        "ps_4_0\ndcl_indexableTemp x0[4096],4\nftoi r0,v1\n" + "mov x0[r0.x],x0[r0.y]\n" * 50_000,
    )


def straining_manifests_and_images():
    yield "many parameters", manifest("<parameter/>" * 340_000)
    yield "many samplers", manifest("<sampler/>" * 410_000)
    yield "deep tags", manifest("<a>" * 1_390_000)
    yield "bare brackets", manifest(f"<name>{'<&' * 2_000_000}</name>")
    yield "a huge default image", default_images(1, png(16_384, 16_384))
    yield "many default images", default_images(1000, png(4000, 4000))
    for name, image in [
        ("a huge image", png(20_000, 20_000)),
        ("a huge colour profile", png(2, 2, png_chunk(b"iCCP", b"a\0\0" + zeros_deflated(900, 1 << 20)))),
        ("huge GIF frames", gif(1, 65_535, 2)),
        ("many large GIF frames", gif(4000, 1, 200)),
    ]:
        yield name, {"test.fx": shader(), "in": image}


def ordinary(lines):
    body = ladder("    if (uv.x < 0.@N) sum += tex2D(image, uv * 1.@N) * sin(sum.r + gain);", lines)
    return shader("sampler2D image; float gain;", f"float4 sum = 0;\n{body}return sum;")


def measure(madfx, files):
    """Applies `test.fx` to the image `in`. Gives the exit status, seconds, megabytes and the first message."""
    files = {"in": png(32, 32)} | (files if isinstance(files, dict) else {"test.fx": files})
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            path = Path(folder, name)
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        command = ["time", "-q", "-o", "cost", "-f", "%e %M", madfx, "apply", "test.fx", "in", "-o", "out.png"]
        run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        seconds, kilobytes = Path(folder, "cost").read_text().split()
    return run.returncode, float(seconds), int(kilobytes) >> 10, run.stderr.partition("\n")[0][:110]


def main():
    madfx = Path(sys.argv[1] if sys.argv[1:] else Path(__file__).parent.parent / "target/release/madfx").resolve()
    groups = [straining_text, straining_declarations, straining_programs, straining_manifests_and_images]
    results = []
    for name, files in (case for group in groups for case in group()):
        results.append(measure(madfx, files))
        print("{:24} exit {} {:5.2f} s {:4} MB  {}".format(name, *results[-1]), flush=True)
    for outcome, status in [("refused", 1), ("drawn", 0)]:
        _, seconds, megabytes, _ = zip(*(result for result in results if result[0] == status))
        print(f"{len(seconds)} of {len(results)} {outcome}, within {max(seconds)} s and {max(megabytes)} MB")
    for source in map(ordinary, [0, 160, 1600, 16_000]):
        print(
            "{:7.0f} KB of source     exit {} {:5.2f} s {:4} MB  {}".format(len(source) / 1000, *measure(madfx, source))
        )


if __name__ == "__main__":
    main()
