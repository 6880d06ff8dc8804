//! The pass states that madfx honours, and their values once the globals are known.

pub(super) mod objects;
pub(super) mod reshade;
pub(super) mod table;

use rustc_hash::FxHashMap;

use crate::front::Stage;
use crate::ir::Bank;

/// The part of a colour that a texture stage's or the blender's state is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Channels {
    Color,
    Alpha,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum State {
    AddressU,
    AddressV,
    AddressW,
    BorderColor,
    MagFilter,
    MinFilter,
    MipFilter,
    LodBias,
    /// The largest level that may be read, as an integer.
    MaxMipLevel,
    MinLod,
    MaxLod,
    SrgbTexture,

    AlphaBlendEnable,
    SeparateAlphaBlendEnable,
    SrcBlend(Channels),
    DestBlend(Channels),
    BlendOp(Channels),
    BlendFactor,
    AlphaTestEnable,
    AlphaFunc,
    AlphaRef,
    /// Its index is the target's.
    ColorWriteEnable,
    SrgbWriteEnable,
    CullMode,

    ClearTargets,
    GenerateMipMaps,
    VertexCount,
    /// 1 for points, 2 for lines, 3 for a strip of lines, 4 for triangles and 5 for a strip of them.
    Topology,

    StencilEnable,
    StencilFunc,
    StencilRef,
    StencilMask,
    StencilWriteMask,
    StencilPass,
    StencilFail,

    Op(Channels),
    Arg(Channels, u8),
    ResultArg,
    StageConstant,
    TextureFactor,
    TexCoordIndex,
    /// Numbered as in [`Input::Bump`](crate::ir::Input::Bump).
    Bump(u8),

    /// One register.
    ShaderConstant(Stage, Bank),
}

/// The states that a pass has set, by state and index.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct States(FxHashMap<(State, u16), [u32; 4]>);

impl States {
    /// Words past the fourth are dropped, and missing ones are 0.
    pub fn set(&mut self, state: State, index: u16, words: &[u32]) {
        self.0.insert((state, index), std::array::from_fn(|at| words.get(at).copied().unwrap_or(0)));
    }

    pub fn words(&self, state: State, index: impl Into<u16>) -> Option<[u32; 4]> {
        self.0.get(&(state, index.into())).copied()
    }

    /// A state of one stage.
    pub fn of_stage(&self, state: State, stage: u8) -> Option<u32> {
        self.words(state, stage).map(|words| words[0])
    }

    /// A state that has no index.
    pub fn get(&self, state: State) -> Option<u32> {
        self.of_stage(state, 0)
    }
}

/// Direct3D's numbers for the values of states, which an effect may also write as numbers.
pub(crate) mod words {
    /// Defines an enum whose variants are spelt as in an effect, with their numbers.
    macro_rules! enumerations {
        ($($name:ident { $($variant:ident = $number:literal),+ $(,)? })+) => {$(
            #[derive(Clone, Copy, Debug, PartialEq, Eq)]
            #[allow(clippy::enum_variant_names, reason = "the names are Direct3D's")]
            pub(crate) enum $name { $($variant = $number),+ }

            impl $name {
                pub const NAMES: &[(&str, u32)] = &[$((stringify!($variant), $number)),+];

                pub fn from_word(word: u32) -> Option<Self> {
                    match word { $($number => Some(Self::$variant),)+ _ => None }
                }
            }
        )+};
    }

    enumerations! {
        Address { Wrap = 1, Mirror = 2, Clamp = 3, Border = 4, MirrorOnce = 5 }
        Filter { None = 0, Point = 1, Linear = 2, Anisotropic = 3, PyramidalQuad = 6, GaussianQuad = 7 }
        Blend {
            Zero = 1, One = 2, SrcColor = 3, InvSrcColor = 4, SrcAlpha = 5, InvSrcAlpha = 6, DestAlpha = 7,
            InvDestAlpha = 8, DestColor = 9, InvDestColor = 10, SrcAlphaSat = 11, BothSrcAlpha = 12,
            BothInvSrcAlpha = 13, BlendFactor = 14, InvBlendFactor = 15,
        }
        BlendOp { Add = 1, Subtract = 2, RevSubtract = 3, Min = 4, Max = 5 }
        Comparison {
            Never = 1, Less = 2, Equal = 3, LessEqual = 4, Greater = 5, NotEqual = 6, GreaterEqual = 7, Always = 8,
        }
        StencilOp { Keep = 1, Zero = 2, Replace = 3, IncrSat = 4, DecrSat = 5, Invert = 6, Incr = 7, Decr = 8 }
        Cull { None = 1, Cw = 2, Ccw = 3 }
        TextureOp {
            Disable = 1, SelectArg1 = 2, SelectArg2 = 3, Modulate = 4, Modulate2X = 5, Modulate4X = 6, Add = 7,
            AddSigned = 8, AddSigned2X = 9, Subtract = 10, AddSmooth = 11, BlendDiffuseAlpha = 12,
            BlendTextureAlpha = 13, BlendFactorAlpha = 14, BlendTextureAlphaPm = 15, BlendCurrentAlpha = 16,
            PreModulate = 17, ModulateAlphaAddColor = 18, ModulateColorAddAlpha = 19, ModulateInvAlphaAddColor = 20,
            ModulateInvColorAddAlpha = 21, BumpEnvMap = 22, BumpEnvMapLuminance = 23, DotProduct3 = 24,
            MultiplyAdd = 25, Lerp = 26,
        }
        Argument {
            Diffuse = 0, Current = 1, Texture = 2, TFactor = 3, Specular = 4, Temp = 5, Constant = 6,
            Complement = 16, AlphaReplicate = 32,
        }
    }
}
