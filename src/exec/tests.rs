//! Builds random programs, and requires the same bytes from every executor, optimised or not.

use std::sync::atomic::AtomicBool;

use fearless_simd::Level;
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, RngSeed, TestRng};

use super::{Executor, Kernel, Texels};
use crate::ir::Binary::*;
use crate::ir::{Arithmetic, Axis, Builder, Facts, Input, Op, Output, Program, Ternary, Unary, Value};
use crate::opt::{Unrolling, expand_derivatives, prune, rewrite};
use crate::source::Span;

const IMAGE_SIZE: [u32; 2] = [141, 5];
const FLOATS: [f32; 16] = [
    0.0,
    -0.0,
    1.0,
    -1.0,
    0.5,
    2.0,
    3.0,
    255.0,
    -0.37,
    0.013,
    17.25,
    1e-30,
    -3e38,
    f32::INFINITY,
    f32::NEG_INFINITY,
    f32::NAN,
];

/// Values by kind. No operation looks at a float's bits, since the payload of a NaN may differ.
#[derive(Clone)]
struct Pools {
    floats: Vec<Value>,
    conditions: Vec<Value>,
    integers: Vec<Value>,
}

struct Generator {
    random: TestRng,
    ir: Builder,
    pools: Pools,
    takes_derivatives: bool,
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.random.next_u32() as usize % bound
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// Favours late values, which makes long chains.
    fn recent(&mut self, pool: fn(&Pools) -> &Vec<Value>) -> Value {
        let length = pool(&self.pools).len();
        let reach = self.pick(&[2, 6, length]).min(length);
        let back = self.below(reach);
        pool(&self.pools)[length - 1 - back]
    }

    fn float(&mut self) -> Value {
        if self.below(4) > 0 {
            return self.recent(|pools| &pools.floats);
        }
        let choices = self.pick(&[FLOATS.len(), 11, 11]);
        let number = self.pick(&FLOATS[..choices]);
        self.ir.float(number)
    }

    fn condition(&mut self) -> Value {
        self.recent(|pools| &pools.conditions)
    }

    fn integer(&mut self) -> Value {
        let word = self.pick(&[0, 1, 2, 7, 31, 32, 255, 1 << 31, u32::MAX]);
        if self.below(3) > 0 { self.recent(|pools| &pools.integers) } else { self.ir.word(word) }
    }

    fn float_op(&mut self) -> Op {
        use Unary::*;
        let (a, b, byte) = (self.float(), self.float(), self.below(4) as u8);
        match self.below(17) {
            0..=2 => Op::Unary(self.pick(&[Neg, Abs, Floor, Ceil, Trunc, RoundEven, Sqrt, Sin, Cos, Exp2, Log2]), a),
            3 if self.ir.is_legacy() => Op::Unary(LegacyRcp, a),
            4 | 5 if self.ir.is_legacy() => Op::Binary(LegacyMul, [a, b]),
            3 | 4 => Op::Binary(Div, [a, b]),
            6 => Op::Ternary(Ternary::Mad, [a, b, self.float()]),
            7..=9 => Op::Ternary(Ternary::Select, [self.condition(), a, b]),
            10 => Op::Unary(self.pick(&[Byte(byte), Channel(byte), IntToFloat]), self.integer()),
            12 => Op::Ternary(Ternary::MixBytes(byte), [self.integer(), self.integer(), self.integer()]),
            11 if self.takes_derivatives => Op::Derivative(self.pick(&[Axis::X, Axis::Y]), a),
            _ => Op::Binary(self.pick(&[Add, Add, Sub, Sub, Mul, Mul, Min, Max, Lesser, Greater]), [a, b]),
        }
    }

    fn condition_op(&mut self) -> Op {
        match self.below(6) {
            0 => Op::Binary(self.pick(&[And, Or, Xor]), [self.condition(), self.condition()]),
            1 => Op::Binary(self.pick(&[IntLess, IntEqual]), [self.integer(), self.integer()]),
            2 => Op::Binary(Xor, [self.condition(), Value::TRUE]),
            _ => Op::Binary(self.pick(&[Less, LessEqual, Equal, NotEqual]), [self.float(), self.float()]),
        }
    }

    /// A texel at this pixel's place moved, scaled or mirrored, which may well be outside the image.
    fn nearby_fetch(&mut self) -> Op {
        let [column, row] = [Axis::X, Axis::Y].map(|axis| {
            let (scale, shift) = (self.pick(&[1.0, 1.0, -1.0, 0.5, 2.0, 3.0]), self.pick(&[0.0, -3.0, 2.0, 30.0]));
            let pixel = self.ir.input(Input::Pixel(axis));
            let moved = self.ir.scale_bias(pixel, scale, shift);
            let last = (IMAGE_SIZE[axis as usize] - 1) as f32;
            let position = if self.below(4) > 0 { self.ir.clamp(moved, 0.0, last) } else { moved };
            self.ir.unary(Unary::FloatToInt, position)
        });
        Op::Fetch(self.below(2) as u16, [column, self.ir.with_word(IntMul, row, IMAGE_SIZE[0])])
    }

    fn integer_op(&mut self) -> Op {
        let operands = [self.integer(), self.integer()];
        match self.below(24) {
            0..=5 => self.nearby_fetch(),
            6..=8 => Op::Fetch(self.below(2) as u16, operands),
            9..=11 => Op::Unary(Unary::FloatToInt, self.float()),
            12 => {
                let table = (0..self.pick(&[1, 8, 9, 16, 17, 32, 33u32])).map(|index| index * index + 3).collect();
                Op::Lookup(self.ir.table(table), operands[0])
            }
            13 => Op::Pack([self.float(), self.float(), self.float(), self.float()]),
            14 => Op::Binary(UintDiv, operands),
            _ => Op::Binary(
                self.pick(&[And, Or, Xor, IntAdd, IntSub, IntMul, ShiftLeft, ShiftRight, ShiftRightSigned]),
                operands,
            ),
        }
    }

    fn steps(&mut self, count: usize, depth: usize) {
        for _ in 0..count {
            let (op, pool): (_, fn(&mut Pools) -> &mut Vec<Value>) = match self.below(30) {
                0 if depth < 2 => {
                    self.repeat(depth);
                    continue;
                }
                0..=4 => (self.condition_op(), |pools| &mut pools.conditions),
                5..=9 => (self.integer_op(), |pools| &mut pools.integers),
                _ => (self.float_op(), |pools| &mut pools.floats),
            };
            let value = self.ir.push(op);
            pool(&mut self.pools).push(value);
        }
    }

    /// Some loops have more carries than there are registers.
    fn repeat(&mut self, depth: usize) {
        let (enter, count, outer) = (self.condition(), self.pick(&[2, 2, 5, 20]), self.pools.clone());
        let inits: Vec<_> = (0..count).map(|_| self.float()).collect();
        self.ir.begin_loop();
        let (counter, insides) = (self.ir.carried(), inits.iter().map(|_| self.ir.carried()).collect::<Vec<_>>());
        self.pools.floats.extend([counter].iter().chain(&insides));
        let length = self.below(12);
        self.steps(length, depth + 1);
        let (rounds, next) = (self.pick(&[1.0, 2.0, 4.0]), self.ir.add(counter, Value::ONE));
        let (has_more, goes_on) = (self.ir.with_float(Less, next, rounds), self.condition());
        let again = self.ir.and(has_more, goes_on);
        let mut carries = vec![[Value::ZERO, counter, next]];
        for (index, (&init, &inside)) in inits.iter().zip(&insides).enumerate() {
            let (any, neighbour) = (self.float(), insides[(index + 1) % count]);
            carries.push([init, inside, if count > 2 { self.ir.add(any, neighbour) } else { any }]);
        }
        let results = self.ir.end_loop(enter, &carries, again, Span::default());
        self.pools = outer;
        self.pools.floats.extend(results);
    }
}

fn random_program(seed: [u8; 32], size: [usize; 2]) -> Program {
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &seed);
    let mut ir =
        Builder::literal(if random.next_u32().is_multiple_of(2) { Arithmetic::Legacy } else { Arithmetic::Ieee });
    let mut floats = Vec::new();
    for axis in [Axis::X, Axis::Y] {
        let pixel = ir.input_with(Input::Pixel(axis), Facts::between(0.0, size[axis as usize] as f32));
        floats.extend([pixel, ir.scale_bias(pixel, 1.5 / size[axis as usize] as f32, -0.25)]);
    }
    let conditions = vec![Value::TRUE, ir.less(floats[1], floats[3]), ir.with_float(Less, floats[2], 1.0), Value::TRUE];
    let pools = Pools { integers: vec![ir.unary(Unary::FloatToInt, floats[0])], floats, conditions };
    let mut generator = Generator { takes_derivatives: random.next_u32().is_multiple_of(8), random, ir, pools };
    let length = generator.below(120);
    generator.steps(length, 0);

    // The fraction of a multiple shows a float's last bits.
    let mut words: Vec<_> = (0..1 + generator.below(3)).map(|_| generator.integer()).collect();
    for index in (0..words.len()).cycle().take(1 + generator.below(6)) {
        let (coarse, fine) = (generator.float(), generator.float());
        let magnified = generator.ir.with_float(Mul, fine, 65_536.0);
        let channels = [coarse, generator.ir.frac(fine), generator.ir.frac(magnified), generator.float()];
        let packed = generator.ir.push(Op::Pack(channels));
        words[index] = generator.ir.binary(IntAdd, words[index], packed);
    }
    finish(generator.ir, words)
}

fn finish(ir: Builder, outputs: impl IntoIterator<Item = Value>) -> Program {
    prune(ir.finish((0..).map(Output::Numbered).zip(outputs).collect()))
}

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

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2004), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default() })]

    #[test]
    fn every_executor_gives_the_same_bytes(seed: [u8; 32], width in 1..140usize, height in 1..4usize) {
        let size = [width, height];
        let texels = |salt: u32| (0..IMAGE_SIZE[0] * IMAGE_SIZE[1]).map(move |index| (index + salt).wrapping_mul(0x9e37_79b9).to_le_bytes());
        let (source, fixed): (Vec<_>, Vec<_>) = (texels(0).collect(), texels(999).collect());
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
