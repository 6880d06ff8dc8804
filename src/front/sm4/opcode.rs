//! The instruction set: each instruction's number, name, operands and meaning.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use self::Action::{Always, Declare, Dot, Each, Needs, Snap, When};
use self::Formula::{Many, One, Plain, Two, TwoResults};
use self::Role::{Float, Int, Label, Sampler, Scalar, Stream, Texture, Untyped};
use super::integer;
use super::register::File;
use crate::ir::Binary::*;
use crate::ir::{Axis, Binary, Builder, Input, Semantic, Unary, Value};
use crate::source::{Fault, Span};

#[derive(Debug)]
pub(super) struct Opcode {
    pub code: u32,
    pub name: &'static str,
    /// The operands that it writes, which come first.
    pub results: &'static [Role],
    pub sources: &'static [Role],
    pub action: Action,
}

/// What an instruction takes an operand for. That decides what its literals and modifiers mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Float,
    Int,
    /// Words that are only moved. Modifiers treat them as floats.
    Untyped,
    /// One integer, such as a condition.
    Scalar,
    Texture,
    Sampler,
    Label,
    Stream,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Action {
    Each(Formula),
    /// The dot product of this many components.
    Dot(usize),
    /// An input's value away from the pixel's centre.
    Snap,
    Access(Access),
    Always(Control),
    /// Only if the first operand passes the `_z` or `_nz` test.
    When(Control),
    /// A geometry shader emits a vertex, then ends its strip, or does one of the two.
    Emit {
        adds_vertex: bool,
        ends_strip: bool,
    },
    Declare(Form),
    /// It cannot run, for lack of the named feature.
    Needs(&'static str),
}

/// How one component of the results follows from the same component of the sources.
#[derive(Clone, Copy, Debug)]
pub(super) enum Formula {
    Plain(Binary),
    One(fn(&mut Builder, Value) -> Value),
    Two(fn(&mut Builder, Value, Value) -> Value),
    Many(fn(&mut Builder, &[Value]) -> Value),
    TwoResults(fn(&mut Builder, &[Value]) -> [Value; 2]),
}

/// What is asked of a texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Access {
    Sample,
    SampleAtLevel,
    SampleBiased,
    SampleWithGradients,
    Gather,
    /// With an operand for the offset.
    GatherAt,
    Load,
    Size,
    DetailLevel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Control {
    If,
    Else,
    EndIf,
    Loop,
    EndLoop,
    Switch,
    Case,
    Default,
    EndSwitch,
    Break,
    Continue,
    Label,
    Call,
    Return,
    Discard,
    Nothing,
}

/// The layout of a declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    GlobalFlags,
    ImmediateBuffer,
    ConstantBuffer,
    Sampler,
    Resource,
    Input,
    SystemInput,
    Output,
    SystemOutput,
    Primitive,
    Topology,
    MostVertices,
    Instances,
    Stream,
    Temps,
    IndexableTemp,
    IndexRange,
}

type Shape = (&'static [Role], &'static [Role]);

const fn op(code: u32, name: &'static str, (results, sources): Shape, action: Action) -> Opcode {
    Opcode { code, name, results, sources, action }
}

const fn each(code: u32, name: &'static str, shape: Shape, formula: Formula) -> Opcode {
    op(code, name, shape, Each(formula))
}

const fn access(code: u32, name: &'static str, sources: &'static [Role], access: Access) -> Opcode {
    op(code, name, (&[Float], sources), Action::Access(access))
}

const fn declare(code: u32, name: &'static str, form: Form) -> Opcode {
    op(code, name, BARE, Declare(form))
}

const fn emit(code: u32, name: &'static str, sources: &'static [Role], [adds_vertex, ends_strip]: [bool; 2]) -> Opcode {
    op(code, name, (&[], sources), Action::Emit { adds_vertex, ends_strip })
}

const fn needs(code: u32, name: &'static str, feature: &'static str) -> Opcode {
    op(code, name, BARE, Needs(feature))
}

const BARE: Shape = (&[], &[]);
const TEST: Shape = (&[], &[Scalar]);
const FLOAT_1: Shape = (&[Float], &[Float]);
const FLOAT_2: Shape = (&[Float], &[Float, Float]);
const COMPARE: Shape = (&[Int], &[Float, Float]);
const TO_INT: Shape = (&[Int], &[Float]);
const TO_FLOAT: Shape = (&[Float], &[Int]);
const INT_1: Shape = (&[Int], &[Int]);
const INT_2: Shape = (&[Int], &[Int, Int]);
const INT_3: Shape = (&[Int], &[Int, Int, Int]);
const INT_PAIR: Shape = (&[Int, Int], &[Int, Int]);

pub(super) const BUFFERS: &str = "buffer resources";
const COMPARISON: &str = "comparison samplers";
const DOUBLES: &str = "double precision";
const INTERFACES: &str = "class linkage";
pub(super) const MULTISAMPLING: &str = "multisampling";
const VIEWS: &str = "unordered access views";

static OPCODES: &[Opcode] = &[
    // Moves
    each(54, "mov", (&[Untyped], &[Untyped]), One(|_, a| a)),
    each(55, "movc", (&[Untyped], &[Int, Untyped, Untyped]), Many(|ir, v| integer::choose(ir, v[0], v[1], v[2]))),
    each(142, "swapc", (&[Untyped, Untyped], &[Int, Untyped, Untyped]), TwoResults(integer::swap_if)),
    // Floats
    each(0, "add", FLOAT_2, Plain(Add)),
    each(56, "mul", FLOAT_2, Plain(Mul)),
    each(50, "mad", (&[Float], &[Float, Float, Float]), Many(|ir, v| ir.mad(v[0], v[1], v[2]))),
    each(14, "div", FLOAT_2, Plain(Div)),
    each(51, "min", FLOAT_2, Plain(Min)),
    each(52, "max", FLOAT_2, Plain(Max)),
    op(15, "dp2", FLOAT_2, Dot(2)),
    op(16, "dp3", FLOAT_2, Dot(3)),
    op(17, "dp4", FLOAT_2, Dot(4)),
    each(129, "rcp", FLOAT_1, One(Builder::rcp)),
    each(75, "sqrt", FLOAT_1, One(Builder::sqrt)),
    each(68, "rsq", FLOAT_1, One(Builder::rsqrt)),
    each(25, "exp", FLOAT_1, One(Builder::exp2)),
    each(47, "log", FLOAT_1, One(Builder::log2)),
    each(77, "sincos", (&[Float, Float], &[Float]), TwoResults(sine_and_cosine)),
    each(26, "frc", FLOAT_1, One(Builder::frac)),
    each(64, "round_ne", FLOAT_1, One(|ir, a| ir.unary(Unary::RoundEven, a))),
    each(65, "round_ni", FLOAT_1, One(Builder::floor)),
    each(66, "round_pi", FLOAT_1, One(|ir, a| ir.unary(Unary::Ceil, a))),
    each(67, "round_z", FLOAT_1, One(Builder::trunc)),
    each(24, "eq", COMPARE, Plain(Equal)),
    each(57, "ne", COMPARE, Plain(NotEqual)),
    each(49, "lt", COMPARE, Plain(Less)),
    each(29, "ge", COMPARE, Two(|ir, a, b| ir.less_equal(b, a))),
    // Conversions
    each(27, "ftoi", TO_INT, One(Builder::float_to_int)),
    each(28, "ftou", TO_INT, One(Builder::float_to_uint)),
    each(43, "itof", TO_FLOAT, One(|ir, a| ir.unary(Unary::IntToFloat, a))),
    each(86, "utof", TO_FLOAT, One(Builder::uint_to_float)),
    each(130, "f32tof16", TO_INT, One(Builder::float_to_half)),
    each(131, "f16tof32", TO_FLOAT, One(Builder::half_to_float)),
    // Integers
    each(30, "iadd", INT_2, Plain(IntAdd)),
    each(40, "ineg", INT_1, One(integer::negate)),
    each(35, "imad", INT_3, Many(integer::multiply_add)),
    each(82, "umad", INT_3, Many(integer::multiply_add)),
    each(38, "imul", INT_PAIR, TwoResults(integer::signed_product)),
    each(81, "umul", INT_PAIR, TwoResults(integer::unsigned_product)),
    each(78, "udiv", INT_PAIR, TwoResults(|ir, v| [ir.binary(UintDiv, v[0], v[1]), ir.uint_rem(v[0], v[1])])),
    each(132, "uaddc", INT_PAIR, TwoResults(integer::add_with_carry)),
    each(133, "usubb", INT_PAIR, TwoResults(integer::subtract_with_borrow)),
    each(37, "imin", INT_2, Two(|ir, a, b| integer::sort(ir, integer::less, a, b)[0])),
    each(36, "imax", INT_2, Two(|ir, a, b| integer::sort(ir, integer::less, a, b)[1])),
    each(84, "umin", INT_2, Two(|ir, a, b| integer::sort(ir, Builder::uint_less, a, b)[0])),
    each(83, "umax", INT_2, Two(|ir, a, b| integer::sort(ir, Builder::uint_less, a, b)[1])),
    each(32, "ieq", INT_2, Plain(IntEqual)),
    each(39, "ine", INT_2, Two(|ir, a, b| integer::unless(ir, integer::equal, a, b))),
    each(34, "ilt", INT_2, Plain(IntLess)),
    each(33, "ige", INT_2, Two(|ir, a, b| integer::unless(ir, integer::less, a, b))),
    each(79, "ult", INT_2, Two(Builder::uint_less)),
    each(80, "uge", INT_2, Two(|ir, a, b| integer::unless(ir, Builder::uint_less, a, b))),
    each(213, "msad", INT_3, Many(integer::masked_byte_distance)),
    // Bits
    each(1, "and", INT_2, Plain(And)),
    each(60, "or", INT_2, Plain(Or)),
    each(87, "xor", INT_2, Plain(Xor)),
    each(59, "not", INT_1, One(Builder::not)),
    each(41, "ishl", INT_2, Two(|ir, a, count| ir.shift(ShiftLeft, a, count))),
    each(42, "ishr", INT_2, Two(|ir, a, count| ir.shift(ShiftRightSigned, a, count))),
    each(85, "ushr", INT_2, Two(|ir, a, count| ir.shift(ShiftRight, a, count))),
    each(134, "countbits", INT_1, One(Builder::count_bits)),
    each(141, "bfrev", INT_1, One(Builder::reverse_bits)),
    each(136, "firstbit_lo", INT_1, One(Builder::first_bit_low)),
    each(135, "firstbit_hi", INT_1, One(|ir, a| integer::from_the_top(ir, Builder::first_bit_high, a))),
    each(137, "firstbit_shi", INT_1, One(|ir, a| integer::from_the_top(ir, Builder::first_bit_high_signed, a))),
    each(138, "ubfe", INT_3, Many(|ir, v| integer::extract_field(ir, ShiftRight, v))),
    each(139, "ibfe", INT_3, Many(|ir, v| integer::extract_field(ir, ShiftRightSigned, v))),
    each(140, "bfi", (&[Int], &[Int, Int, Int, Int]), Many(integer::insert_field)),
    // Derivatives
    each(11, "deriv_rtx", FLOAT_1, One(|ir, a| ir.derivative(Axis::X, a))),
    each(12, "deriv_rty", FLOAT_1, One(|ir, a| ir.derivative(Axis::Y, a))),
    each(122, "deriv_rtx_coarse", FLOAT_1, One(|ir, a| coarse_derivative(ir, Axis::X, a))),
    each(123, "deriv_rtx_fine", FLOAT_1, One(|ir, a| ir.derivative(Axis::X, a))),
    each(124, "deriv_rty_coarse", FLOAT_1, One(|ir, a| coarse_derivative(ir, Axis::Y, a))),
    each(125, "deriv_rty_fine", FLOAT_1, One(|ir, a| ir.derivative(Axis::Y, a))),
    // Interpolation. A pixel's only sample is at its centre.
    each(205, "eval_centroid", FLOAT_1, One(|_, input| input)),
    each(204, "eval_sample_index", (&[Float], &[Float, Scalar]), Two(|_, input, _| input)),
    op(203, "eval_snapped", (&[Float], &[Float, Int]), Snap),
    // Textures. They have no mipmaps, so a level, bias or gradient changes nothing.
    access(69, "sample", &[Float, Texture, Sampler], Access::Sample),
    access(72, "sample_l", &[Float, Texture, Sampler, Float], Access::SampleAtLevel),
    access(74, "sample_b", &[Float, Texture, Sampler, Float], Access::SampleBiased),
    access(73, "sample_d", &[Float, Texture, Sampler, Float, Float], Access::SampleWithGradients),
    access(109, "gather4", &[Float, Texture, Sampler], Access::Gather),
    access(127, "gather4_po", &[Float, Int, Texture, Sampler], Access::GatherAt),
    access(45, "ld", &[Int, Texture], Access::Load),
    access(61, "resinfo", &[Scalar, Texture], Access::Size),
    access(108, "lod", &[Float, Texture, Sampler], Access::DetailLevel),
    // Flow control
    op(31, "if", TEST, When(Control::If)),
    op(18, "else", BARE, Always(Control::Else)),
    op(21, "endif", BARE, Always(Control::EndIf)),
    op(48, "loop", BARE, Always(Control::Loop)),
    op(22, "endloop", BARE, Always(Control::EndLoop)),
    op(76, "switch", TEST, Always(Control::Switch)),
    op(6, "case", TEST, Always(Control::Case)),
    op(10, "default", BARE, Always(Control::Default)),
    op(23, "endswitch", BARE, Always(Control::EndSwitch)),
    op(2, "break", BARE, Always(Control::Break)),
    op(3, "breakc", TEST, When(Control::Break)),
    op(7, "continue", BARE, Always(Control::Continue)),
    op(8, "continuec", TEST, When(Control::Continue)),
    op(44, "label", (&[], &[Label]), Always(Control::Label)),
    op(4, "call", (&[], &[Label]), Always(Control::Call)),
    op(5, "callc", (&[], &[Scalar, Label]), When(Control::Call)),
    op(62, "ret", BARE, Always(Control::Return)),
    op(63, "retc", TEST, When(Control::Return)),
    op(13, "discard", TEST, When(Control::Discard)),
    op(58, "nop", BARE, Always(Control::Nothing)),
    // Geometry
    emit(19, "emit", &[], [true, false]),
    emit(9, "cut", &[], [false, true]),
    emit(20, "emitThenCut", &[], [true, true]),
    emit(117, "emit_stream", &[Stream], [true, false]),
    emit(118, "cut_stream", &[Stream], [false, true]),
    emit(119, "emitThenCut_stream", &[Stream], [true, true]),
    // Declarations
    declare(106, "dcl_globalFlags", Form::GlobalFlags),
    declare(53, "dcl_immediateConstantBuffer", Form::ImmediateBuffer),
    declare(89, "dcl_constantbuffer", Form::ConstantBuffer),
    declare(90, "dcl_sampler", Form::Sampler),
    declare(88, "dcl_resource", Form::Resource),
    declare(95, "dcl_input", Form::Input),
    declare(96, "dcl_input_sgv", Form::SystemInput),
    declare(97, "dcl_input_siv", Form::SystemInput),
    declare(98, "dcl_input_ps", Form::Input),
    declare(99, "dcl_input_ps_sgv", Form::SystemInput),
    declare(100, "dcl_input_ps_siv", Form::SystemInput),
    declare(101, "dcl_output", Form::Output),
    declare(102, "dcl_output_sgv", Form::SystemOutput),
    declare(103, "dcl_output_siv", Form::SystemOutput),
    declare(93, "dcl_inputprimitive", Form::Primitive),
    declare(92, "dcl_outputtopology", Form::Topology),
    declare(94, "dcl_maxout", Form::MostVertices),
    declare(206, "dcl_gsinstances", Form::Instances),
    declare(143, "dcl_stream", Form::Stream),
    declare(104, "dcl_temps", Form::Temps),
    declare(105, "dcl_indexableTemp", Form::IndexableTemp),
    declare(91, "dcl_indexrange", Form::IndexRange),
    // What no effect's host provides. A refused declaration stands for the instructions that depend on it.
    needs(70, "sample_c", COMPARISON),
    needs(71, "sample_c_lz", COMPARISON),
    needs(126, "gather4_c", COMPARISON),
    needs(128, "gather4_po_c", COMPARISON),
    needs(46, "ldms", MULTISAMPLING),
    needs(110, "samplepos", MULTISAMPLING),
    needs(111, "sampleinfo", MULTISAMPLING),
    needs(121, "bufinfo", BUFFERS),
    needs(161, "dcl_resource_raw", BUFFERS),
    needs(162, "dcl_resource_structured", BUFFERS),
    needs(165, "ld_raw", BUFFERS),
    needs(167, "ld_structured", BUFFERS),
    needs(156, "dcl_uav_typed", VIEWS),
    needs(157, "dcl_uav_raw", VIEWS),
    needs(158, "dcl_uav_structured", VIEWS),
    needs(163, "ld_uav_typed", VIEWS),
    needs(164, "store_uav_typed", VIEWS),
    needs(166, "store_raw", VIEWS),
    needs(168, "store_structured", VIEWS),
    needs(190, "sync", VIEWS),
    needs(120, "fcall", INTERFACES),
    needs(144, "dcl_function_body", INTERFACES),
    needs(145, "dcl_function_table", INTERFACES),
    needs(146, "dcl_interface", INTERFACES),
    needs(191, "dadd", DOUBLES),
    needs(192, "dmax", DOUBLES),
    needs(193, "dmin", DOUBLES),
    needs(194, "dmul", DOUBLES),
    needs(195, "deq", DOUBLES),
    needs(196, "dge", DOUBLES),
    needs(197, "dlt", DOUBLES),
    needs(198, "dne", DOUBLES),
    needs(199, "dmov", DOUBLES),
    needs(200, "dmovc", DOUBLES),
    needs(201, "dtof", DOUBLES),
    needs(202, "ftod", DOUBLES),
    needs(210, "ddiv", DOUBLES),
    needs(211, "dfma", DOUBLES),
    needs(212, "drcp", DOUBLES),
    needs(214, "dtoi", DOUBLES),
    needs(215, "dtou", DOUBLES),
    needs(216, "itod", DOUBLES),
    needs(217, "utod", DOUBLES),
];

fn sine_and_cosine(ir: &mut Builder, angle: &[Value]) -> [Value; 2] {
    [Unary::Sin, Unary::Cos].map(|function| ir.unary(function, angle[0]))
}

/// The derivative in the quad's top row or left column, for all four of its pixels.
fn coarse_derivative(ir: &mut Builder, axis: Axis, a: Value) -> Value {
    let (across, component) = if axis == Axis::X { (Axis::Y, 1) } else { (Axis::X, 0) };
    let own = ir.derivative(axis, a);
    let excess = ir.derivative(across, own);
    let neighbours = ir.sub(own, excess);
    let position = ir.input(Input::Varying(Semantic::POSITION, component));
    let line = ir.unary(Unary::FloatToInt, position);
    let is_second_line = ir.with_word(ShiftLeft, line, 31);
    ir.select(is_second_line, neighbours, own)
}

impl Opcode {
    pub fn all() -> impl Iterator<Item = &'static Self> {
        OPCODES.iter()
    }

    pub fn numbered(code: u32) -> Option<&'static Self> {
        static BY_CODE: LazyLock<FxHashMap<u32, &Opcode>> =
            LazyLock::new(|| Opcode::all().map(|opcode| (opcode.code, opcode)).collect());
        BY_CODE.get(&code).copied()
    }

    /// Splits a lower-case mnemonic, such as `round_ne_sat`, into the opcode and the suffixes after it.
    pub fn named(mnemonic: &str) -> Option<(&'static Self, &str)> {
        static BY_NAME: LazyLock<FxHashMap<String, &Opcode>> =
            LazyLock::new(|| Opcode::all().map(|opcode| (opcode.name.to_ascii_lowercase(), opcode)).collect());
        const MOST_WORDS: usize = 5;
        let mnemonic = match mnemonic {
            // The spellings of Microsoft's documentation.
            "dcl_maxoutputvertexcount" => "dcl_maxout",
            "dcl_gs_instances" => "dcl_gsinstances",
            "emit_then_cut" => "emitthencut",
            "emit_then_cut_stream" => "emitthencut_stream",
            _ => mnemonic,
        };
        let ends = mnemonic.match_indices('_').map(|(end, _)| end).chain([mnemonic.len()]).take(MOST_WORDS);
        ends.filter_map(|end| Some((*BY_NAME.get(&mnemonic[..end])?, &mnemonic[end..]))).last()
    }

    /// Each operand's role, and whether it is written.
    pub fn operands(&self) -> impl Iterator<Item = (Role, bool)> + use<> {
        let (results, sources) = (self.results.iter(), self.sources.iter());
        results.map(|&role| (role, true)).chain(sources.map(|&role| (role, false)))
    }

    pub fn control(&self) -> Option<Control> {
        if let Always(control) | When(control) = self.action { Some(control) } else { None }
    }

    pub fn can_saturate(&self) -> bool {
        matches!(self.results.first(), Some(Float | Untyped))
    }
}

/// The error for an instruction or resource that depends on `feature`.
pub(super) fn unsupported(span: impl Into<Option<Span>>, subject: &str, feature: &str) -> Fault {
    Fault::new(span, format!("{subject} needs {feature}, which madfx does not support"))
}

impl Role {
    /// Whether a register of `file` can be the operand; `None` stands for a literal.
    pub fn admits(self, file: Option<File>, is_written: bool) -> bool {
        match self {
            Texture => file == Some(File::Texture),
            Sampler => file == Some(File::Sampler),
            Label => file == Some(File::Label),
            Stream => file == Some(File::Stream),
            _ if is_written => file.is_some_and(|file| file.is_variable() || file == File::Null),
            _ => file.is_none_or(File::is_readable),
        }
    }
}

impl Form {
    /// Whether such a declaration is about a register of `file`.
    pub fn declares(self, file: File) -> bool {
        match self {
            Self::ConstantBuffer => file == File::ConstantBuffer,
            Self::Sampler => file == File::Sampler,
            Self::Resource => file == File::Texture,
            Self::Input | Self::SystemInput | Self::IndexRange => {
                matches!(file, File::Input | File::CoverageIn | File::PrimitiveId | File::Instance)
            }
            Self::Stream => file == File::Stream,
            Self::Output | Self::SystemOutput => {
                file.is_variable() && !matches!(file, File::Temp | File::IndexableTemp)
            }
            Self::IndexableTemp => file == File::IndexableTemp,
            Self::GlobalFlags | Self::ImmediateBuffer | Self::Temps => false,
            Self::Primitive | Self::Topology | Self::MostVertices | Self::Instances => false,
        }
    }
}

impl Formula {
    /// The second result is 0 unless the instruction has two.
    pub fn apply(self, ir: &mut Builder, sources: &[Value]) -> [Value; 2] {
        let result = match self {
            Plain(op) => ir.binary(op, sources[0], sources[1]),
            One(build) => build(ir, sources[0]),
            Two(build) => build(ir, sources[0], sources[1]),
            Many(build) => build(ir, sources),
            TwoResults(build) => return build(ir, sources),
        };
        [result, Value::ZERO]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_opcode_is_found_by_its_own_number_and_name() {
        for opcode in Opcode::all() {
            assert_eq!(Opcode::numbered(opcode.code).unwrap().name, opcode.name);
            let mnemonic = format!("{}_sat", opcode.name.to_ascii_lowercase());
            let (found, suffixes) = Opcode::named(&mnemonic).unwrap();
            assert_eq!((found.code, suffixes), (opcode.code, "_sat"));
        }
    }
}
