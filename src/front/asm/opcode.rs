//! The opcode table. It drives parsing, version checks, slot counts, lowering and the decoding of bytecode.
//!
//! An instruction whose operands or meaning differ between versions has one row for each form.

use super::register::Kind;
use super::role::Role::{self, *};
use super::version::Version::*;
use super::version::*;
use crate::ir::Axis;

#[derive(Debug)]
pub(super) struct Opcode {
    pub name: &'static str,
    /// The low 24 bits of the instruction's first word, less the comparison.
    pub code: u32,
    pub action: Action,
    pub roles: &'static [Role],
    pub versions: Versions,
    /// Whether the name takes a suffix such as `_gt`.
    pub compares: bool,
    usual_slots: u8,
    other_slots: (Versions, u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Math(Math),
    Texture(Texture),
    Control(Control),
    Declare,
    Define,
    Phase,
    Nop,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Math {
    Abs,
    Add,
    Bump,
    /// Chooses by whether the first source is at least 0.
    ChooseBySign,
    /// Chooses by whether the first source is over 0.5.
    ChooseByHalf,
    Compare,
    Cross,
    Derivative(Axis),
    Distance,
    /// Over this many components.
    Dot(usize),
    Dot2Add,
    Exp,
    /// The whole and fractional parts of a power, and the power.
    ExpParts,
    Fraction,
    Lerp,
    Lighting,
    Log,
    Mad,
    /// With rows of this many components.
    Matrix(usize),
    Max,
    Min,
    Move,
    Multiply,
    Normalize,
    OneIfAtLeast,
    OneIfLess,
    Power,
    Reciprocal,
    ReciprocalRoot,
    Sign,
    SinCos,
    Subtract,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Texture {
    Kill,
    /// Reads a sampler register at the source.
    Sample,
    SampleProjected,
    SampleBiased,
    SampleAtLevel,
    SampleWithGradients,
    /// Reads the stage with the target's number, at that stage's own coordinates.
    Stage,
    /// Reads the stage with the target's number, at two components of the source and its third.
    StageAt(usize, usize),
    CoordinatesAsColor,
    CopyCoordinates,
    Bump,
    BumpWithLuminance,
    Depth,
    /// A row of a matrix product, kept for the instruction that ends it.
    Pad,
    /// The last row of a matrix product with this many rows.
    Product(usize, ProductUse),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ProductUse {
    Keep,
    Sample,
    Depth,
    /// It is a normal, which reflects an eye ray from a constant.
    Reflect,
    /// Likewise, with the eye ray from the w of each row's coordinates.
    ReflectVarying,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Control {
    If,
    Else,
    EndIf,
    Rep,
    EndRep,
    Loop,
    EndLoop,
    Break,
    Call,
    Label,
    Return,
}

impl Opcode {
    pub fn slots(&self, version: Version) -> usize {
        version.pick(&[self.other_slots]).unwrap_or(self.usual_slots).into()
    }

    const fn costing(self, versions: Versions, slots: u8) -> Self {
        Self { other_slots: (versions, slots), ..self }
    }

    const fn comparing(self) -> Self {
        Self { compares: true, ..self }
    }
}

type Roles = &'static [Role];

const fn row(name: &'static str, code: u32, action: Action, roles: Roles, versions: Versions, slots: u8) -> Opcode {
    Opcode { name, code, action, roles, versions, compares: false, usual_slots: slots, other_slots: (NONE, 0) }
}

const fn math(name: &'static str, code: u32, math: Math, roles: Roles, versions: Versions, slots: u8) -> Opcode {
    row(name, code, Action::Math(math), roles, versions, slots)
}

const fn texture(name: &'static str, code: u32, texture: Texture, roles: Roles, versions: Versions) -> Opcode {
    row(name, code, Action::Texture(texture), roles, versions, 1)
}

const fn flow(name: &'static str, code: u32, control: Control, roles: Roles, versions: Versions, slots: u8) -> Opcode {
    row(name, code, Action::Control(control), roles, versions, slots)
}

const UNARY: Roles = &[Target, Source];
const BINARY: Roles = &[Target, Source, Source];
const TERNARY: Roles = &[Target, Source, Source, Source];
const SCALAR: Roles = &[Target, Scalar];
const STAGE: Roles = &[Written(Kind::Texture)];
const DEPENDENT: Roles = &[Written(Kind::Texture), Read(Kind::Texture)];
const REFLECTED: Roles = &[Written(Kind::Texture), Read(Kind::Texture), Read(Kind::Float)];
const ADDRESSED: Roles = &[Written(Kind::Temporary), Coordinates];
const SAMPLED: Roles = &[Target, Source, Read(Kind::Sampler)];
const WITH_GRADIENTS: Roles = &[Target, Source, Read(Kind::Sampler), Source, Source];

/// Every version but ps.1.x, whose arithmetic is only that of colours.
const FULL_MATH: Versions = PS_2_ON.and(VS);

pub(super) static OPCODES: &[Opcode] = &[
    row("nop", 0, Action::Nop, &[], ALL, 1).costing(PS_1, 0),
    row("phase", 0xfffd, Action::Phase, &[], PS_14, 0),
    row("dcl", 31, Action::Declare, &[Declared], FULL_MATH, 0),
    row("def", 81, Action::Define, &[Defined(Kind::Float)], ALL, 0),
    row("defb", 47, Action::Define, &[Defined(Kind::Bool)], STATIC_FLOW, 0),
    row("defi", 48, Action::Define, &[Defined(Kind::Int)], STATIC_FLOW, 0),
    // Arithmetic.
    math("abs", 35, Math::Abs, UNARY, MODEL_2_ON, 1),
    math("add", 2, Math::Add, BINARY, ALL, 1),
    math("bem", 89, Math::Bump, BINARY, PS_14, 2),
    math("cmp", 88, Math::ChooseBySign, TERNARY, Ps12.onwards(), 1).costing(PS_12_TO_13, 2),
    math("cnd", 80, Math::ChooseByHalf, TERNARY, PS_1, 1),
    math("crs", 33, Math::Cross, BINARY, MODEL_2_ON, 2),
    math("dp2add", 90, Math::Dot2Add, &[Target, Source, Source, Scalar], PS_2_ON, 2),
    math("dp3", 8, Math::Dot(3), BINARY, ALL, 1),
    math("dp4", 9, Math::Dot(4), BINARY, Ps12.onwards().and(VS), 1).costing(PS_12_TO_13, 2),
    math("dst", 17, Math::Distance, BINARY, VS, 1),
    math("dsx", 91, Math::Derivative(Axis::X), UNARY, Ps2x.onwards(), 2),
    math("dsy", 92, Math::Derivative(Axis::Y), UNARY, Ps2x.onwards(), 2),
    math("exp", 14, Math::Exp, SCALAR, FULL_MATH, 1).costing(VS_1, 10),
    math("expp", 78, Math::ExpParts, SCALAR, VS_1, 1),
    math("expp", 78, Math::Exp, SCALAR, VS_2_ON, 1),
    math("frc", 19, Math::Fraction, UNARY, FULL_MATH, 1).costing(VS_1, 3),
    math("lit", 16, Math::Lighting, UNARY, VS, 3).costing(VS_1, 1),
    math("log", 15, Math::Log, SCALAR, FULL_MATH, 1).costing(VS_1, 10),
    math("logp", 79, Math::Log, SCALAR, VS, 1),
    math("lrp", 18, Math::Lerp, TERNARY, PS.and(VS_2_ON), 2).costing(PS_1, 1),
    math("m3x2", 24, Math::Matrix(3), &[Target, Source, Rows(2)], FULL_MATH, 2),
    math("m3x3", 23, Math::Matrix(3), &[Target, Source, Rows(3)], FULL_MATH, 3),
    math("m3x4", 22, Math::Matrix(3), &[Target, Source, Rows(4)], FULL_MATH, 4),
    math("m4x3", 21, Math::Matrix(4), &[Target, Source, Rows(3)], FULL_MATH, 3),
    math("m4x4", 20, Math::Matrix(4), &[Target, Source, Rows(4)], FULL_MATH, 4),
    math("mad", 4, Math::Mad, TERNARY, ALL, 1),
    math("max", 11, Math::Max, BINARY, FULL_MATH, 1),
    math("min", 10, Math::Min, BINARY, FULL_MATH, 1),
    math("mov", 1, Math::Move, UNARY, ALL, 1),
    math("mova", 46, Math::Move, &[Written(Kind::Address), Source], VS_2_ON, 1),
    math("mul", 5, Math::Multiply, BINARY, ALL, 1),
    math("nrm", 36, Math::Normalize, UNARY, MODEL_2_ON, 3),
    math("pow", 32, Math::Power, &[Target, Scalar, Scalar], MODEL_2_ON, 3),
    math("rcp", 6, Math::Reciprocal, SCALAR, FULL_MATH, 1),
    math("rsq", 7, Math::ReciprocalRoot, SCALAR, FULL_MATH, 1),
    math("setp", 94, Math::Compare, &[Written(Kind::Predicate), Source, Source], DYNAMIC_FLOW, 1).comparing(),
    math("sge", 13, Math::OneIfAtLeast, BINARY, VS, 1),
    math("sgn", 34, Math::Sign, &[Target, Source, Scratch, Scratch], VS_2_ON, 3),
    math("sincos", 37, Math::SinCos, &[Target, Scalar, Scratch, Scratch], MODEL_2, 8),
    math("sincos", 37, Math::SinCos, SCALAR, MODEL_3, 8),
    math("slt", 12, Math::OneIfLess, BINARY, VS, 1),
    math("sub", 3, Math::Subtract, BINARY, ALL, 1),
    // Textures.
    texture("tex", 66, Texture::Stage, STAGE, PS_10_TO_13),
    texture("texbem", 67, Texture::Bump, DEPENDENT, PS_10_TO_13),
    texture("texbeml", 68, Texture::BumpWithLuminance, DEPENDENT, PS_10_TO_13),
    texture("texcoord", 64, Texture::CoordinatesAsColor, STAGE, PS_10_TO_13),
    texture("texcrd", 64, Texture::CopyCoordinates, ADDRESSED, PS_14),
    texture("texdepth", 87, Texture::Depth, &[Written(Kind::Temporary)], PS_14),
    texture("texdp3", 85, Texture::Product(1, ProductUse::Keep), DEPENDENT, PS_12_TO_13),
    texture("texdp3tex", 83, Texture::Product(1, ProductUse::Sample), DEPENDENT, PS_12_TO_13),
    texture("texkill", 65, Texture::Kill, &[Tested], PS).costing(PS_3, 2),
    texture("texld", 66, Texture::StageAt(0, 1), ADDRESSED, PS_14),
    texture("texld", 66, Texture::Sample, SAMPLED, PS_2_ON),
    texture("texldb", 0x2_0042, Texture::SampleBiased, SAMPLED, PS_2_ON).costing(PS_3, 6),
    texture("texldd", 93, Texture::SampleWithGradients, WITH_GRADIENTS, Ps2x.onwards()).costing(PS, 3),
    texture("texldl", 95, Texture::SampleAtLevel, SAMPLED, MODEL_3).costing(ALL, 2),
    texture("texldp", 0x1_0042, Texture::SampleProjected, SAMPLED, PS_2_ON).costing(PS_3, 3),
    texture("texm3x2depth", 84, Texture::Product(2, ProductUse::Depth), DEPENDENT, Ps13.only()),
    texture("texm3x2pad", 71, Texture::Pad, DEPENDENT, PS_10_TO_13),
    texture("texm3x2tex", 72, Texture::Product(2, ProductUse::Sample), DEPENDENT, PS_10_TO_13),
    texture("texm3x3", 86, Texture::Product(3, ProductUse::Keep), DEPENDENT, PS_12_TO_13),
    texture("texm3x3pad", 73, Texture::Pad, DEPENDENT, PS_10_TO_13),
    texture("texm3x3spec", 76, Texture::Product(3, ProductUse::Reflect), REFLECTED, PS_10_TO_13),
    texture("texm3x3tex", 74, Texture::Product(3, ProductUse::Sample), DEPENDENT, PS_10_TO_13),
    texture("texm3x3vspec", 77, Texture::Product(3, ProductUse::ReflectVarying), DEPENDENT, PS_10_TO_13),
    texture("texreg2ar", 69, Texture::StageAt(3, 0), DEPENDENT, PS_10_TO_13),
    texture("texreg2gb", 70, Texture::StageAt(1, 2), DEPENDENT, PS_10_TO_13),
    texture("texreg2rgb", 82, Texture::StageAt(0, 1), DEPENDENT, PS_12_TO_13),
    // Flow control.
    flow("break", 44, Control::Break, &[], DYNAMIC_FLOW, 1),
    flow("break", 45, Control::Break, &[Scalar, Scalar], DYNAMIC_FLOW, 3).comparing(),
    flow("breakp", 96, Control::Break, &[Read(Kind::Predicate)], DYNAMIC_FLOW, 3),
    flow("call", 25, Control::Call, &[Read(Kind::Label)], STATIC_FLOW, 2),
    flow("callnz", 26, Control::Call, &[Read(Kind::Label), Condition], STATIC_FLOW, 3),
    flow("else", 42, Control::Else, &[], STATIC_FLOW, 1),
    flow("endif", 43, Control::EndIf, &[], STATIC_FLOW, 1),
    flow("endloop", 29, Control::EndLoop, &[], COUNTED_LOOPS, 2),
    flow("endrep", 39, Control::EndRep, &[], STATIC_FLOW, 2),
    flow("if", 40, Control::If, &[Condition], STATIC_FLOW, 3),
    flow("if", 41, Control::If, &[Scalar, Scalar], DYNAMIC_FLOW, 3).comparing(),
    flow("label", 30, Control::Label, &[Read(Kind::Label)], STATIC_FLOW, 0),
    flow("loop", 27, Control::Loop, &[Read(Kind::Counter), Read(Kind::Int)], COUNTED_LOOPS, 3),
    flow("rep", 38, Control::Rep, &[Read(Kind::Int)], STATIC_FLOW, 3),
    flow("ret", 28, Control::Return, &[], STATIC_FLOW, 1),
];
