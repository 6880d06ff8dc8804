//! Requires the same bytes from every executor, optimised or not.

mod random;

use std::sync::atomic::AtomicBool;

use fearless_simd::Level;
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, RngSeed, TestRng};
use random::{IMAGE_SIZE, finish, random_program, random_stencil, texel_near};

use super::{Executor, Kernel, Texels};
use crate::ir::Binary::*;
use crate::ir::{Arithmetic, Axis, Builder, Facts, Input, Op, Program, Unary, Value};
use crate::opt::{Unrolling, expand_derivatives, prune, rewrite};

fn simd_levels() -> Vec<Level> {
    let best = Level::new();
    #[cfg(target_arch = "x86_64")]
    let lesser =
        [best.as_sse2().map(Level::Sse2), best.as_sse4_2().map(Level::Sse4_2), best.as_avx2().map(Level::Avx2)];
    #[cfg(not(target_arch = "x86_64"))]
    let lesser = [Some(Level::baseline())];
    lesser.into_iter().flatten().chain([best]).collect()
}

/// The words of each output.
fn draw(kernel: &Kernel, images: &[Texels<'_>], size: [usize; 2], outputs: usize) -> Vec<Vec<u32>> {
    let mut planes = vec![vec![[0; 4]; size[0] * size[1]]; outputs];
    kernel.draw(images, planes.iter_mut().map(Vec::as_mut_slice).collect(), &AtomicBool::new(false)).unwrap();
    planes.into_iter().map(|plane| plane.into_iter().map(u32::from_le_bytes).collect()).collect()
}

/// Draws with the machine code for each level that has any, and fails if the interpreter had to stand in.
fn draw_with_each_back_end(
    kernel: impl Fn(Level) -> Kernel,
    draw: impl Fn(&Kernel) -> Vec<Vec<u32>>,
) -> impl Iterator<Item = (Level, Vec<Vec<u32>>)> {
    simd_levels().into_iter().filter(|&level| has_machine_code(level)).map(move |level| {
        let kernel = kernel(level);
        let planes = draw(&kernel);
        assert!(kernel.ran_only_machine_code(), "no machine code ran at {level:?}");
        (level, planes)
    })
}

#[cfg(target_arch = "x86_64")]
fn has_machine_code(level: Level) -> bool {
    level.as_avx2().is_some()
}

#[cfg(not(target_arch = "x86_64"))]
fn has_machine_code(_: Level) -> bool {
    false
}

/// Requires `expected` of every back end, for a program that draws one row.
fn assert_machine_code_gives(program: &Program, images: &[Texels<'_>], expected: &[Vec<u32>]) {
    let size = [expected[0].len(), 1];
    let kernel = |level| Kernel::as_given(program.clone(), size, Executor::MachineCode, level);
    for (level, planes) in draw_with_each_back_end(kernel, |kernel| draw(kernel, images, size, expected.len())) {
        assert!(planes == expected, "machine code at {level:?} differs");
    }
}

/// The word of each of the first images at the pixel's column.
fn own_words<const N: usize>(ir: &mut Builder) -> [Value; N] {
    let pixel = ir.input(Input::Pixel(Axis::X));
    let column = ir.unary(Unary::FloatToInt, pixel);
    std::array::from_fn(|image| ir.push(Op::Fetch(image as u16, [column, Value::ZERO])))
}

#[test]
fn machine_code_divides_integers_exactly() {
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32]);
    let mut numbers: Vec<u32> = (0..32).flat_map(|bit| [(1 << bit) - 1, 1 << bit, (1 << bit) + 1, !0 << bit]).collect();
    numbers.extend((0..128).map(|index| random.next_u32() >> (index % 32)));
    // An estimate is most easily wrong beside a multiple of the divisor.
    let beside = |a: u32, b: u32| [a, a - a % b.max(1), (a - a % b.max(1)).wrapping_sub(1)].map(|a| [a, b]);
    let pairs: Vec<_> = numbers.iter().flat_map(|&a| numbers.iter().flat_map(move |&b| beside(a, b))).collect();
    let [dividends, divisors] =
        [0, 1].map(|side| pairs.iter().map(|pair| pair[side].to_le_bytes()).collect::<Vec<_>>());

    let mut ir = Builder::new(Arithmetic::Ieee);
    let [a, b] = own_words(&mut ir);
    let quotients = [ir.binary(UintDiv, a, b), ir.with_word(UintDiv, a, 7)];
    let expected = [
        pairs.iter().map(|&[a, b]| a.checked_div(b).unwrap_or(u32::MAX)).collect(),
        pairs.iter().map(|&[a, _]| a / 7).collect(),
    ];
    assert_machine_code_gives(&finish(ir, quotients), &[&dividends, &divisors], &expected);
}

#[test]
fn machine_code_looks_up_every_word_of_a_table() {
    let indices: Vec<u32> = (0..300).map(|step| step * 37 % 300).chain([1 << 31, u32::MAX]).collect();
    let (lengths, entry) = ([8, 16, 17, 32, 33, 100, 256, 257], |index: u32| index * index + 3);
    let mut ir = Builder::new(Arithmetic::Ieee);
    let [index] = own_words(&mut ir);
    let words = lengths.map(|length| {
        let table = ir.table((0..length).map(entry).collect());
        ir.push(Op::Lookup(table, index))
    });
    let expected = lengths.map(|length| indices.iter().map(|&index| entry(index.min(length - 1))).collect());
    let image: Vec<_> = indices.iter().map(|index| index.to_le_bytes()).collect();
    assert_machine_code_gives(&finish(ir, words), &[&image], &expected);
}

#[test]
fn machine_code_reads_pairs_anywhere_in_an_image_that_it_prefetches() {
    const SIDE: u32 = 400;
    let image: Vec<_> = (0..SIDE * SIDE).map(u32::to_le_bytes).collect();
    // Along the first row, down a diagonal, and along the last row to the image's end.
    let path = (0..3 * SIDE).map(|step| [step % SIDE, step.saturating_sub(SIDE).min(SIDE - 1)]);
    let [columns, rows] = [0, 1].map(|axis| path.clone().map(|place| place[axis].to_le_bytes()).collect::<Vec<_>>());
    let mut ir = Builder::new(Arithmetic::Ieee);
    let [column, row] = own_words(&mut ir);
    let (next, row_start) = (ir.with_word(IntAdd, column, 1), ir.with_word(IntMul, row, SIDE));
    let words = [column, next].map(|column| ir.push(Op::Fetch(2, [column, row_start])));
    let expected = [0, 1].map(|step| path.clone().map(|[x, y]| (y * SIDE + x + step).min(SIDE * SIDE - 1)).collect());
    assert_machine_code_gives(&finish(ir, words), &[&columns, &rows, &image], &expected);
}

#[test]
fn a_long_program_with_many_planes_gets_machine_code() {
    const IMAGES: usize = 60;
    const OUTPUTS: usize = 12;
    const ROUNDS: usize = 60_000;
    let word = |image: usize, column: usize| (image * 1000 + column) as u32;
    let images: Vec<Vec<_>> =
        (0..IMAGES).map(|image| (0..37).map(|x| word(image, x).to_le_bytes()).collect()).collect();

    let mut ir = Builder::new(Arithmetic::Ieee);
    let (words, mut sums, mut expected) =
        (own_words::<IMAGES>(&mut ir), [Value::ZERO; OUTPUTS], vec![vec![0u32; 37]; OUTPUTS]);
    for round in 0..ROUNDS {
        let (output, image) = (round % OUTPUTS, round / 7 % IMAGES);
        let tripled = ir.with_word(IntMul, sums[output], 3);
        sums[output] = ir.binary(IntAdd, tripled, words[image]);
        for (column, sum) in expected[output].iter_mut().enumerate() {
            *sum = sum.wrapping_mul(3).wrapping_add(word(image, column));
        }
    }
    assert_machine_code_gives(&finish(ir, sums), &images.iter().map(Vec::as_slice).collect::<Vec<_>>(), &expected);
}

#[test]
fn machine_code_is_made_when_asked_for_or_when_it_repays() {
    let mut ir = Builder::new(Arithmetic::Ieee);
    let [x, y] = [Axis::X, Axis::Y].map(|axis| ir.input_with(Input::Pixel(axis), Facts::between(0.0, 256.0)));
    let sum = ir.add(x, y);
    let program = finish(ir, [sum]);
    for (executor, side, is_wanted) in [
        (Executor::MachineCode, 4, true),
        (Executor::Auto, 256, true),
        (Executor::Auto, 4, false),
        (Executor::Interpreter, 256, false),
    ] {
        let kernel = Kernel::new(program.clone(), [side; 2], &[], executor).unwrap();
        let picture = draw(&kernel, &[], [side; 2], 1).remove(0).into_iter().map(f32::from_bits).collect::<Vec<_>>();
        assert_eq!(picture[3 * side + 2] - picture[0], 5.0);
        assert_eq!(kernel.ran_only_machine_code(), is_wanted && has_machine_code(Level::new()), "{executor:?}");
    }
}

fn noise(length: usize, salt: u32) -> Vec<[u8; 4]> {
    (salt..).take(length).map(|index| index.wrapping_mul(0x9e37_79b9).to_le_bytes()).collect()
}

/// Requires `expected` of the interpreter and every back end, with all optimisations. Returns one of the kernels.
fn assert_optimised_gives(program: &Program, size: [usize; 2], image: Texels<'_>, expected: &[Vec<u32>]) -> Kernel {
    let mut ir = Builder::new(program.arithmetic);
    let outputs = rewrite(program, &mut ir, Unrolling::NONE, Value::TRUE, |_, _, _| None);
    let optimised = prune(ir.finish(outputs));
    let kernel = |executor, level| Kernel::at_level(optimised.clone(), size, &[&[], &[]], executor, level).unwrap();
    let draw = |kernel: &Kernel| draw(kernel, &[image, image], size, expected.len());
    for (level, planes) in draw_with_each_back_end(|level| kernel(Executor::MachineCode, level), draw) {
        assert!(planes == expected, "machine code at {level:?} differs on\n{optimised}");
    }
    let interpreted = kernel(Executor::Interpreter, Level::new());
    assert!(draw(&interpreted) == expected, "the interpreter differs on\n{optimised}");
    interpreted
}

#[test]
fn neighbours_share_what_they_do_to_a_texel() {
    let (size, offsets) = ([150, 70], || (0..25).map(|index| [index % 5 - 2, index / 5 * 3 - 4]));
    let (image, mut ir, mut sum) = (noise(size[0] * size[1], 5), Builder::new(Arithmetic::Ieee), Value::ZERO);
    for offset in offsets() {
        let word = texel_near(&mut ir, size, offset, false);
        let [red, alpha] = [0, 3].map(|index| ir.unary(Unary::Byte(index), word));
        let (product, root) = (ir.mul(red, alpha), ir.sqrt(red));
        let root = ir.floor(root);
        let term = ir.add(product, root);
        sum = ir.add(sum, term);
    }
    let at = |pixel: usize| {
        let term = |offset: [isize; 2]| {
            let [x, y] = [(pixel % size[0], 0), (pixel / size[0], 1)]
                .map(|(own, axis)| own.saturating_add_signed(offset[axis]).min(size[axis] - 1));
            let [red, .., alpha] = image[y * size[0] + x].map(u32::from);
            red * alpha + red.isqrt()
        };
        (offsets().map(term).sum::<u32>() as f32).to_bits()
    };
    let kernel = assert_optimised_gives(&finish(ir, [sum]), size, &image, &[(0..image.len()).map(at).collect()]);
    assert_eq!(kernel.shared.map(|shared| shared.1.offsets), Some(vec![0, 3, 6, 9, 12]));
}

#[test]
fn costly_functions_of_one_or_two_bytes_become_tables() {
    let size = [1024, 800];
    let (image, mut ir) = (noise(size[0] * size[1], 9), Builder::new(Arithmetic::Ieee));
    let word = texel_near(&mut ir, size, [0, 0], false);
    let [red, green, blue] = [0, 1, 2].map(|index| {
        let byte = ir.unary(Unary::Byte(index), word);
        ir.unary(Unary::FloatToInt, byte)
    });
    let outputs = [(red, red), (blue, green)].map(|(first, second)| {
        (0..8).fold(first, |hash, round| {
            let mixed = ir.with_word(IntMul, hash, 77 + round);
            let mixed = ir.binary(IntAdd, mixed, second);
            ir.with_word(UintDiv, mixed, 5)
        })
    });
    let hash = |first: u8, second: u8| {
        (0..8).fold(first.into(), |hash: u32, round| hash.wrapping_mul(77 + round).wrapping_add(second.into()) / 5)
    };
    let expected = [(0, 0), (2, 1)].map(|(a, b)| image.iter().map(|texel| hash(texel[a], texel[b])).collect());
    let kernel = assert_optimised_gives(&finish(ir, outputs), size, &image, &expected);
    assert_eq!(kernel.code.program.tables.iter().map(|table| table.len()).collect::<Vec<_>>(), [256, 65_536]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(2004), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default() })]

    #[test]
    fn sharing_and_tables_change_no_byte(seed: [u8; 32], width in 128..140usize) {
        let size = [width, 32];
        let (program, image) = (random_stencil(seed, size), noise(width * 32, 0));
        let expected = draw(&Kernel::as_given(program.clone(), size, Executor::Scalar, Level::new()), &[&image, &image], size, 1);
        assert_optimised_gives(&program, size, &image, &expected);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2004), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default() })]

    #[test]
    fn every_executor_gives_the_same_bytes(seed: [u8; 32], width in 1..140usize, height in 1..4usize) {
        let size = [width, height];
        let [source, fixed] = [0, 999].map(|salt| noise((IMAGE_SIZE[0] * IMAGE_SIZE[1]) as usize, salt));
        let images = [&source[..], &fixed[..]];

        let given = random_program(seed, size);
        let plain = prune(expand_derivatives(&given, Builder::literal(given.arithmetic)));
        let draw = |kernel: &Kernel| draw(kernel, &images, size, plain.outputs.len());
        let as_given = |executor, level| Kernel::as_given(plain.clone(), size, executor, level);
        let expected = draw(&as_given(Executor::Scalar, Level::new()));
        for level in simd_levels() {
            prop_assert!(draw(&as_given(Executor::Interpreter, level)) == expected, "the interpreter at {:?} differs on\n{}", level, plain);
        }
        for (level, planes) in draw_with_each_back_end(|level| as_given(Executor::MachineCode, level), draw) {
            prop_assert!(planes == expected, "machine code at {:?} differs on\n{}", level, plain);
        }

        for unrolling in [Unrolling::NONE, Unrolling(10_000)] {
            let mut ir = Builder::new(plain.arithmetic);
            let outputs = rewrite(&plain, &mut ir, unrolling, Value::TRUE, |_, _, _| None);
            let optimised = prune(ir.finish(outputs));
            let kernel = |executor, level| Kernel::at_level(optimised.clone(), size, &[&[], &fixed], executor, level).unwrap();
            for executor in [Executor::Scalar, Executor::Interpreter] {
                prop_assert!(draw(&kernel(executor, Level::new())) == expected, "{:?} differs on\n{}\nwhich was\n{}", executor, optimised, plain);
            }
            for (level, planes) in draw_with_each_back_end(|level| kernel(Executor::MachineCode, level), draw) {
                prop_assert!(planes == expected, "machine code at {:?} differs on\n{}\nwhich was\n{}", level, optimised, plain);
            }
        }
    }
}
