//! Random programs.

use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::ir::Binary::*;
use crate::ir::{Arithmetic, Axis, Builder, Facts, Input, Op, Output, Program, Ternary, Unary, Value};
use crate::opt::prune;
use crate::source::Span;

pub const IMAGE_SIZE: [u32; 2] = [141, 5];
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

    /// Two adjacent texels, at places that are known only as the code runs.
    fn pair_of_fetches(&mut self) -> Op {
        let Op::Fetch(image, [near, row_start]) = self.nearby_fetch() else { unreachable!() };
        let (noise, reach) = (self.integer(), self.pick(&[0, 1, 63, u32::MAX]));
        let stray = self.ir.with_word(And, noise, reach);
        let column = self.ir.binary(IntAdd, near, stray);
        let next = self.ir.with_word(IntAdd, column, 1);
        Op::Binary(IntSub, [column, next].map(|column| self.ir.push(Op::Fetch(image, [column, row_start]))))
    }

    fn integer_op(&mut self) -> Op {
        let operands = [self.integer(), self.integer()];
        match self.below(27) {
            24.. => self.pair_of_fetches(),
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

pub fn random_program(seed: [u8; 32], size: [usize; 2]) -> Program {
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

pub fn finish(ir: Builder, outputs: impl IntoIterator<Item = Value>) -> Program {
    prune(ir.finish((0..).map(Output::Numbered).zip(outputs).collect()))
}

/// The same random work on the texels around each pixel, added up. The image has the picture's `size`.
pub fn random_stencil(seed: [u8; 32], size: [usize; 2]) -> Program {
    let mut choices = TestRng::from_seed(RngAlgorithm::ChaCha, &seed);
    let mut below = |bound: usize| choices.next_u32() as usize % bound;
    let mut ir = Builder::literal(if below(2) == 0 { Arithmetic::Legacy } else { Arithmetic::Ieee });
    let (length, wraps, mut sum) = (4 + below(16), below(3) == 0, Value::ZERO);
    for _ in 0..4 + below(8) {
        let offset = [below(9) as isize - 4, below(4) as isize - 2];
        let words = [0, 1].map(|step| texel_near(&mut ir, size, [offset[0] + step, offset[1]], wraps));
        let floats = [(0, 0), (1, 2), (0, 3)].map(|(word, byte)| ir.unary(Unary::Channel(byte), words[word])).into();
        let pools = Pools { floats, conditions: vec![Value::TRUE], integers: words.into() };
        let random = TestRng::from_seed(RngAlgorithm::ChaCha, &seed);
        let mut generator = Generator { random, ir, pools, takes_derivatives: false };
        generator.steps(length, 0);
        let [a, b] = [generator.float(), generator.float()];
        ir = generator.ir;
        let channels = [a, ir.unary(Unary::Sin, a), ir.pow(a, b), ir.frac(b)];
        let packed = ir.push(Op::Pack(channels));
        sum = ir.binary(IntAdd, sum, packed);
    }
    finish(ir, [sum])
}

/// The word of the first image that is so far from the pixel's own.
pub fn texel_near(ir: &mut Builder, size: [usize; 2], offset: [isize; 2], wraps: bool) -> Value {
    let [column, row] = [Axis::X, Axis::Y].map(|axis| {
        let side = size[axis as usize] as f32;
        let pixel = ir.input_with(Input::Pixel(axis), Facts::between(0.0, side));
        let moved = ir.with_float(Add, pixel, offset[axis as usize] as f32 + if wraps { side } else { 0.0 });
        let position = if wraps { moved } else { ir.clamp(moved, 0.0, side - 1.0) };
        let position = ir.unary(Unary::FloatToInt, position);
        let side = ir.word(side as u32);
        ir.uint_rem(position, side)
    });
    let row_start = ir.with_word(IntMul, row, size[0] as u32);
    ir.push(Op::Fetch(0, [column, row_start]))
}
