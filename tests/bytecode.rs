//! Lists and damages the compiled shaders of `tests/shaders/sm4/bytecode.test`.

use madfx::{Diagnostic, Effect, Files, Image, LoadOptions, Settings};

const PARAMETERS: &str = "parameters and a texture";
const FLOW: &str = "arrays, a loop, a switch and subroutines";
const MODEL_5: &str = "model 5's texture instructions";

/// One file of the named test, without its header.
fn section(test: &str, file: &str) -> Option<&'static str> {
    let tests = include_str!("shaders/sm4/bytecode.test");
    let test = tests.split("=== ").find(|text| text.starts_with(test)).unwrap();
    test.split("--- ").find_map(|section| section.strip_prefix(file))
}

fn compiled(test: &str) -> Vec<u8> {
    let lines = section(test, "test.fxc hex").unwrap().lines().filter(|line| !line.starts_with('#'));
    lines
        .flat_map(str::split_whitespace)
        .flat_map(|word| u32::from_str_radix(word, 16).unwrap().to_le_bytes())
        .collect()
}

/// Options under which the file `name` holds `content`, and has the manifest of `test`.
fn options(test: &str, name: &str, content: &[u8]) -> LoadOptions {
    let manifest = section(test, "test.xml").map(|text| ("test.xml", text.as_bytes()));
    let mut options = LoadOptions::default();
    options.files = Files::in_memory([(name, content)].into_iter().chain(manifest));
    options
}

fn load(test: &str, bytes: &[u8]) -> Result<Effect, Diagnostic> {
    Effect::load_with("test.fxc", &options(test, "test.fxc", bytes))
}

fn listing(test: &str) -> String {
    Effect::disassemble("test.fxc", &options(test, "test.fxc", &compiled(test))).unwrap()
}

fn draw(effect: &Effect) -> Result<Image, Diagnostic> {
    effect.render(&Image::new(5, 2, (0..40).map(|index| index * 6).collect())?, &Settings::default())
}

fn position(bytes: &[u8], wanted: &[u8]) -> usize {
    bytes.windows(wanted.len()).position(|window| window == wanted).unwrap()
}

fn with_word(mut bytes: Vec<u8>, offset: usize, word: u32) -> Vec<u8> {
    bytes[offset..offset + 4].copy_from_slice(&word.to_le_bytes());
    bytes
}

#[test]
fn listings_have_microsofts_form() {
    insta::assert_snapshot!("parameters", listing(PARAMETERS));
    insta::assert_snapshot!("flow", listing(FLOW));
    insta::assert_snapshot!("model_5", listing(MODEL_5));
}

#[test]
fn a_listing_draws_what_its_file_does() {
    for test in [PARAMETERS, FLOW, MODEL_5] {
        let listed = Effect::load_with("test.asm", &options(test, "test.asm", listing(test).as_bytes())).unwrap();
        assert_eq!(draw(&listed).unwrap(), draw(&load(test, &compiled(test)).unwrap()).unwrap(), "{test}");
    }
}

#[test]
fn a_cut_file_is_refused_with_the_place_of_the_cut() {
    let bytes = compiled(FLOW);
    for length in "DXBC".len()..bytes.len() {
        let error = load(FLOW, &bytes[..length]).unwrap_err();
        assert!(error.message().contains(&format!("cut short at byte {length}")), "{error}");
    }
}

#[test]
fn damage_is_reported_at_its_byte() {
    const CHUNK_COUNT: usize = 28;
    const MOV: u32 = 54;
    const END_IF: u32 = 21;
    const RET: u32 = 62;
    let instruction = |opcode: u32, length: u32| opcode | length << 24;
    let bytes = compiled(PARAMETERS);
    let (signature, program) = (position(&bytes, b"ISGN") + 8, position(&bytes, b"SHDR") + 8);
    let last = position(&bytes, &instruction(RET, 1).to_le_bytes());
    // The first declaration is of a constant buffer: an opcode, an operand, the buffer's number and its length.
    let (operand, buffer) = (program + 12, program + 16);
    for (offset, word, problem) in [
        (CHUNK_COUNT, u32::MAX, "the list of chunks runs past the end of the file"),
        (CHUNK_COUNT, 0, "none of the chunks holds a program"),
        (CHUNK_COUNT + 4, u32::MAX, "an offset runs past the end of the file"),
        (signature, u32::MAX, "a signature cannot have 4294967295 elements"),
        (signature + 8, 1 << 20, "an offset runs past the end of the chunk"),
        (program - 4, 1 << 20, "the chunk runs past the end of the file"),
        (program, 0x30, "0x30 is not a shader version"),
        (program + 4, u32::MAX, "the program runs past the end of the chunk"),
        (operand, 0xf_f000, "255 is not the number of a register file"),
        (buffer, 99, "there is no register cb99"),
        (last, instruction(2047, 1), "2047 is not the number of an instruction"),
        (last, instruction(RET, 0), "the instruction is too short"),
        (last, instruction(MOV, 5), "the instruction runs past the end of the program"),
        (last, instruction(END_IF, 1), "`endif` has nothing to end"),
    ] {
        let error = load(PARAMETERS, &with_word(bytes.clone(), offset, word)).unwrap_err();
        assert!(error.message().ends_with(&format!("damaged at byte {offset}: {problem}")), "{error}");
    }
}

#[test]
fn other_containers_are_named() {
    let bytes = compiled(PARAMETERS);
    for (tag, content) in [(b"DXIL", "a shader for Direct3D 12"), (b"FX10", "a whole Direct3D 10 effect")] {
        let changed = with_word(bytes.clone(), position(&bytes, b"SHDR"), u32::from_le_bytes(*tag));
        assert!(load(PARAMETERS, &changed).unwrap_err().message().contains(content));
    }
}

#[test]
fn no_flipped_bit_goes_unnoticed() {
    for test in [PARAMETERS, FLOW, MODEL_5] {
        let bytes = compiled(test);
        // A stride of 31 reaches every bit of a word in turn.
        for bit in (8 * "DXBC".len()..8 * bytes.len()).step_by(31) {
            let mut damaged = bytes.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            if let Ok(effect) = load(test, &damaged) {
                let is_noticed = effect.warnings().iter().any(|warning| warning.message().contains("checksum"));
                assert!(is_noticed, "{test}: bit {bit}");
            }
        }
    }
}

#[test]
fn padding_and_a_blank_checksum_are_not_damage() {
    let bytes = compiled(FLOW);
    let mut unsigned = bytes.clone();
    unsigned[4..20].fill(0);
    let expected = draw(&load(FLOW, &bytes).unwrap()).unwrap();
    for changed in [unsigned, [&bytes[..], b"padding"].concat()] {
        let effect = load(FLOW, &changed).unwrap();
        assert!(effect.warnings().is_empty());
        assert_eq!(draw(&effect).unwrap(), expected);
    }
}
