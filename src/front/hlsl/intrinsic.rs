//! The intrinsic functions, and what each takes and gives. Those that read textures are in `check::texture`.

use super::Scalar::{self, Float, Int, Uint};

/// Operands that are described together are first brought to one type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Signature {
    /// This many floats of any shape, giving the same.
    Floats(usize),
    /// The same, but integers stay integers.
    Numbers(usize),
    /// Floats of any shape, giving as many of another kind.
    FloatsTo(Scalar),
    /// Any shape. The operand becomes the first kind, if there is one, and the result has the second.
    Bits(Option<Scalar>, Scalar),
    /// This many float vectors, giving one.
    Vectors(usize),
    /// This many float vectors, giving a number.
    Measure(usize),
    /// Float vectors of these lengths, giving a vector of this kind and length.
    Fixed(&'static [usize], Scalar, usize),
    /// Floats of any shape, split in two. This many of the parts go to further arguments.
    Split(usize),
    /// Conditions of any shape, giving one.
    Reduce,
    Clip,
    Dot,
    Refract,
    Product,
    Transpose,
    Determinant,
}

use Signature::*;

macro_rules! intrinsics {
    ($($variant:ident $name:literal $signature:expr;)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Intrinsic { $($variant),+ }

        impl Intrinsic {
            pub(super) const NAMES: &[&str] = &[$($name),+];

            pub(super) fn named(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$variant),)+ _ => None }
            }

            pub(super) fn name(self) -> &'static str {
                Self::NAMES[self as usize]
            }

            pub(super) fn signature(self) -> Signature {
                match self { $(Self::$variant => $signature),+ }
            }
        }
    };
}

intrinsics! {
    Abs "abs" Numbers(1);
    Acos "acos" Floats(1);
    All "all" Reduce;
    Any "any" Reduce;
    AsFloat "asfloat" Bits(None, Float);
    Asin "asin" Floats(1);
    AsInt "asint" Bits(None, Int);
    AsUint "asuint" Bits(None, Uint);
    Atan "atan" Floats(1);
    Atan2 "atan2" Floats(2);
    Ceil "ceil" Floats(1);
    Clamp "clamp" Numbers(3);
    Discard "clip" Clip;
    Cos "cos" Floats(1);
    Cosh "cosh" Floats(1);
    CountBits "countbits" Bits(Some(Uint), Uint);
    Cross "cross" Fixed(&[3, 3], Float, 3);
    ColorToBytes "D3DCOLORtoUBYTE4" Fixed(&[4], Int, 4);
    Ddx "ddx" Floats(1);
    DdxCoarse "ddx_coarse" Floats(1);
    DdxFine "ddx_fine" Floats(1);
    Ddy "ddy" Floats(1);
    DdyCoarse "ddy_coarse" Floats(1);
    DdyFine "ddy_fine" Floats(1);
    Degrees "degrees" Floats(1);
    Determinant "determinant" Determinant;
    Distance "distance" Measure(2);
    Dot "dot" Dot;
    Dst "dst" Fixed(&[4, 4], Float, 4);
    AtCentroid "EvaluateAttributeCentroid" Floats(1);
    Exp "exp" Floats(1);
    Exp2 "exp2" Floats(1);
    HalfToFloat "f16tof32" Bits(Some(Uint), Float);
    FloatToHalf "f32tof16" Bits(Some(Float), Uint);
    FaceForward "faceforward" Vectors(3);
    FirstBitHigh "firstbithigh" Numbers(1);
    FirstBitLow "firstbitlow" Bits(Some(Uint), Uint);
    Floor "floor" Floats(1);
    Fma "fma" Floats(3);
    Fmod "fmod" Floats(2);
    Frac "frac" Floats(1);
    Frexp "frexp" Split(1);
    Fwidth "fwidth" Floats(1);
    SampleCount "GetRenderTargetSampleCount" Fixed(&[], Uint, 1);
    SamplePosition "GetRenderTargetSamplePosition" Fixed(&[1], Float, 2);
    IsFinite "isfinite" FloatsTo(Scalar::Bool);
    IsInf "isinf" FloatsTo(Scalar::Bool);
    IsNan "isnan" FloatsTo(Scalar::Bool);
    Ldexp "ldexp" Floats(2);
    Length "length" Measure(1);
    Lerp "lerp" Floats(3);
    Lit "lit" Fixed(&[1, 1, 1], Float, 4);
    Log "log" Floats(1);
    Log10 "log10" Floats(1);
    Log2 "log2" Floats(1);
    Mad "mad" Numbers(3);
    Max "max" Numbers(2);
    Min "min" Numbers(2);
    Modf "modf" Split(1);
    Mul "mul" Product;
    Noise "noise" Measure(1);
    Normalize "normalize" Vectors(1);
    Pow "pow" Floats(2);
    Radians "radians" Floats(1);
    Rcp "rcp" Floats(1);
    Reflect "reflect" Vectors(2);
    Refract "refract" Refract;
    ReverseBits "reversebits" Bits(Some(Uint), Uint);
    Round "round" Floats(1);
    Rsqrt "rsqrt" Floats(1);
    Saturate "saturate" Floats(1);
    Sign "sign" FloatsTo(Int);
    Sin "sin" Floats(1);
    SinCos "sincos" Split(2);
    Sinh "sinh" Floats(1);
    SmoothStep "smoothstep" Floats(3);
    Sqrt "sqrt" Floats(1);
    Step "step" Floats(2);
    Tan "tan" Floats(1);
    Tanh "tanh" Floats(1);
    Transpose "transpose" Transpose;
    Trunc "trunc" Floats(1);
}

impl Signature {
    pub fn argument_count(self) -> usize {
        match self {
            Floats(count) | Numbers(count) | Vectors(count) | Measure(count) => count,
            Fixed(lengths, ..) => lengths.len(),
            Split(outputs) => 1 + outputs,
            FloatsTo(_) | Bits(..) | Reduce | Clip | Transpose | Determinant => 1,
            Dot | Product => 2,
            Refract => 3,
        }
    }
}

/// Whether Microsoft's compiler has an intrinsic of this name that madfx lacks.
pub(super) fn is_lacking(name: &str) -> bool {
    let others = ["abort", "asdouble", "CheckAccessFullyMapped", "errorf", "msad4", "printf"];
    others.contains(&name)
        || name.contains("MemoryBarrier")
        || ["Interlocked", "EvaluateAttribute"].iter().any(|family| name.starts_with(family))
}

/// Effects are often ported from GLSL.
pub(super) fn hlsl_for_glsl(name: &str) -> Option<&'static str> {
    Some(match name {
        "mix" => "lerp",
        "fract" => "frac",
        "mod" => "fmod",
        "inversesqrt" => "rsqrt",
        "dFdx" => "ddx",
        "dFdy" => "ddy",
        "vec2" => "float2",
        "vec3" => "float3",
        "vec4" => "float4",
        "mat2" => "float2x2",
        "mat3" => "float3x3",
        "mat4" => "float4x4",
        _ => return None,
    })
}
