use super::{assemble, constant_output};
use crate::front::asm::{Listing, disassemble, is_bytecode};
use crate::ir::{Bank, Usage};
use crate::source::Fallible;

const END: u32 = 0xffff;

/// Each line is one instruction: its words in hexadecimal, then what they mean.
const PS_1_4: &str = "
    ffff0104                                     | ps_1_4
    00000042 800f0001 baf40000                   | texld r1, t0_dw.xyw
    00000040 80070002 b0a40001                   | texcrd r2.xyz, t1.xyz
    0000fffd                                     | phase
    00000004 81170000 85e40001 86ff0002 88000001 | mad_x2_sat r0.xyz, -r1_bx2, 1-r2.w, -r1_x2.x
    40000001 8d080000 83aa0001                   | +mov_d8 r0.w, -r1_bias.z";

const VS_1_1: &str = "
    fffe0101                            | vs_1_1
    0000001f 80030005 900f0001          | dcl_texcoord3 v1
    00000001 b0010000 90000001          | mov a0.x, v1.x
    00000014 c00f0000 90e40001 a0e42004 | m4x4 oPos, v1, c4[a0.x]
    00000001 c00f0001 a0ff0000          | mov oFog, c0.w
    00000001 d00f0001 a01b0000          | mov oD1, c0.wzyx
    00000001 e0030002 90e40001          | mov oT2.xy, v1";

const VS_3_SW: &str = "
    fffe03ff                                     | vs_3_sw
    05000030 f00f0000 00000003 0 ffffffff 0      | defi i0, 3, 0, -1, 0
    0200001f 8000000a e00f0001                   | dcl_color0 o1
    0200002e b0020000 b0000801                   | mova a0.y, c2049.x
    0200001b f0e40800 f0e40000                   | loop aL, i0
    04000001 e00f2001 f0e40800 ace42002 b0550000 | mov o1[aL], -c2[a0.y]_abs
    0000001d                                     | endloop";

const PS_3_0: &str = "
    ffff0300                                     | ps_3_0
    0200002f e00f0802 00000001                   | defb b2, true
    0200001f 80000000 90031000                   | dcl vPos.xy
    0200001f 80010005 906f0000                   | dcl_texcoord1_pp_centroid v0
    0200001f 98000000 a00f0803                   | dcl_cube s3
    03010042 800f0000 90e40000 a0e40803          | texldp r0, v0, s3
    0304005e b0011000 80000000 90551000          | setp_lt p0.x, r0.x, vPos.y
    14000002 800f0000 bd001000 80e40000 a0e40000 | (!p0.x) add r0, r0, c0
    02050029 80000000 81000000                   | if_ne r0.x, -r0.x
    0200001a a0e41001 e0e40802                   | callnz l1, b2
    0000002b                                     | endif
    0000001c                                     | ret
    0100001e a0e41001                            | label l1
    02000001 900f0800 80ff0000                   | mov oDepth, r0.w
    0000001c                                     | ret";

fn columns(sample: &str) -> impl Iterator<Item = (&str, &str)> {
    sample.lines().filter_map(|line| line.split_once(" | "))
}

fn hex(text: &str) -> Vec<u32> {
    text.split_whitespace().map(|word| u32::from_str_radix(word, 16).unwrap()).collect()
}

fn words(sample: &str) -> Vec<u32> {
    columns(sample).flat_map(|(words, _)| hex(words)).chain([END]).collect()
}

fn bytes(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn listing(words: &[u32]) -> Fallible<Listing> {
    disassemble(&bytes(words))
}

/// A shader with only a table of constants: `row_major float2x3 m` with its last row unread, `float2x2 n`, an array of
/// two `struct { float a; float2x2 n; }` that is read as far as the second `a`, `bool2 b` and a sampler.
fn with_table() -> Vec<u32> {
    let table = "
        1c 0 ffff0300 5 1c 0 0                      | 00: the header
        e0 00040002 1 80 104                        | 1c: m in c4
        e4 00050002 2 90 104                        | 30: n in c5 and c6
        e8 00070002 4 c0 0                          | 44: l in c7 to c10
        f0 00010000 2 b0 fc                         | 58: b in b1 and b2
        f4 00020003 1 0 0                           | 6c: s in s2
        00030002 00030002 1 0                       | 80: row_major float2x3
        00030003 00020002 1 0                       | 90: float2x2
        00030000 00010001 1 0                       | a0: float
        00010001 00020001 1 0                       | b0: bool2
        00000005 00050001 00020002 d0               | c0: the struct
        ec a0 e4 90                                 | d0: its members
        6d 6e 6c 61 62 73 0                         | e0: the names
        0 ffffffff                                  | fc: false, true
        3f800000 40000000 40400000 0                | 104: 1, 2, 3
        40800000 40a00000 0 0                       | 114: 4, 5";
    let table: Vec<_> = columns(table).flat_map(|(words, _)| hex(words)).collect();
    let comment = (table.len() as u32 + 1) << 16 | 0xfffe;
    [&[0xffff_0300, comment, u32::from_le_bytes(*b"CTAB")], &table[..], &[0, END]].concat()
}

#[test]
fn words_become_assembly_that_compiles() {
    for sample in [PS_1_4, VS_1_1, VS_3_SW, PS_3_0] {
        let expected: Vec<_> = columns(sample).map(|(_, line)| line).collect();
        let text = listing(&words(sample)).unwrap().text;
        assert_eq!(text.lines().collect::<Vec<_>>(), expected);
        assert_eq!(assemble(&text).unwrap().profile.name, expected[0]);
    }
}

#[test]
fn only_a_version_word_starts_bytecode() {
    assert!(is_bytecode(&bytes(&[0xffff_0201])));
    for other in [&b"DXBC"[..], b"ps.1.1", b"\xff\xfep\0", b"\x00\x02\xff", &bytes(&[0xffff_0400])] {
        assert!(!is_bytecode(other));
    }
}

#[test]
fn literals_keep_every_bit() {
    // Read as a double and then rounded, the shortest decimal of this one gives its neighbour.
    let doubly_rounded = 0x15ae_43fd;
    let special = [0x8000_0000, 1, 0x7f7f_ffff, 0x7f80_0000, 0xff80_0000, 0xffc0_0000, 0x7fc1_2345, doubly_rounded];
    for bits in special.into_iter().chain((0..=u32::MAX).step_by(8_000_009)) {
        let shader = [0xffff_0200, 0x0500_0051, 0xa00f_0000, bits, 0, 0, 0, 0x0200_0001, 0x800f_0800, 0xa0e4_0000, END];
        assert_eq!(constant_output(&listing(&shader).unwrap().text, Usage::Color).to_bits(), bits);
    }
}

#[test]
fn the_table_gives_names_places_and_defaults() {
    let Listing { text, constants } = listing(&with_table()).unwrap();
    assert_eq!(text, "// c4: m\n// c5 to c6: n\n// c7 to c10: l\n// b1 to b2: b\n// s2: s\nps_3_0\nnop\n");

    let summary: Vec<_> = constants.iter().map(|it| (&*it.name, it.bank, it.register, it.registers)).collect();
    let float = |name, register, registers| (name, Bank::Float, register, registers);
    let members = [float("l[0].a", 7, 1), float("l[0].n", 8, 2), float("l[1].a", 10, 1)];
    assert_eq!(summary, [&[float("m", 4, 1), float("n", 5, 2)], &members[..], &[("b", Bank::Bool, 1, 2)]].concat());

    let [m, n, member, .., b] = &constants[..] else { panic!() };
    assert_eq!(m.places().collect::<Vec<_>>(), [Some((4, 0)), Some((4, 1)), Some((4, 2)), None, None, None]);
    assert_eq!(n.places().flatten().collect::<Vec<_>>(), [(5, 0), (6, 0), (5, 1), (6, 1)]);
    assert_eq!(m.default, Some(vec![1.0, 2.0, 3.0, 0.0, 0.0, 0.0]));
    assert_eq!(n.default, Some(vec![1.0, 4.0, 2.0, 5.0]));
    assert_eq!(member.default, None);
    assert_eq!(b.default, Some(vec![0.0, 1.0]));
}

#[test]
fn damage_is_reported_with_its_offset() {
    for (words, problem) in [
        ("ffff0500 ffff", "0: this is not a shader version"),
        ("ffff0200 000000c8 ffff", "4: 0x000000c8 is not an instruction of ps_2_0"),
        ("ffff0200 03000001 800f0000 a0e40000 ffff", "4: this `mov` has the wrong length"),
        ("ffff0200 02000001 80000000 a0e40000 ffff", "8: the write mask is empty"),
        ("ffff0200 02000001 800f0000 20e40000 ffff", "12: 0x20e40000 is not a register of ps_2_0"),
        ("ffff0200 02000001 800f0000 afe40000 ffff", "12: a modifier is unknown"),
        ("ffff0300 02070029 80000000 80000000 ffff", "4: the comparison is unknown"),
        ("ffff0300 0200001f 8000001f 900f0000 ffff", "8: the `dcl` is of an unknown kind"),
        ("ffff0200 0006fffe 42415443 0 0 0 1 7fffffff ffff", "28: its table of constants points outside itself"),
    ] {
        let message = format!("this compiled shader is damaged at byte {problem}");
        assert_eq!(listing(&hex(words)).unwrap_err().message(), message);
    }
}

#[test]
fn a_struct_that_holds_itself_is_damage() {
    let mut words = with_table();
    let first_member_type = 3 + 0xd4 / 4;
    words[first_member_type] = 0xc0;
    assert!(listing(&words).unwrap_err().message().ends_with("has an impossible struct"));
}

#[test]
fn every_cut_is_reported() {
    for whole in [words(PS_1_4), words(PS_3_0), with_table()].map(|words| bytes(&words)) {
        for length in 0..whole.len() {
            let message = format!("this compiled shader is cut short at byte {length}");
            assert_eq!(disassemble(&whole[..length]).unwrap_err().message(), message);
        }
    }
}

#[test]
fn every_flipped_bit_gives_a_program_or_a_placed_error() {
    for whole in [words(PS_1_4), words(VS_1_1), words(PS_3_0), with_table()] {
        for bit in 0..32 * whole.len() {
            let mut words = whole.clone();
            words[bit / 32] ^= 1 << (bit % 32);
            match listing(&words).map(|listing| assemble(&listing.text)) {
                Ok(Ok(shader)) => assert_eq!(shader.program.validate(), Ok(())),
                Ok(Err(error)) => assert!(error.place().is_some()),
                Err(fault) => assert!(fault.message().contains("byte") || fault.message().contains("limit")),
            }
        }
    }
}
