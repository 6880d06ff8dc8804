//! The profiles that HLSL is compiled for, and what each can do.

use Feature::*;

use crate::front::Stage::{self, Fill, Geometry, Pixel, Vertex};
use crate::front::{Language, Profile};
use crate::ir::{Arithmetic, Semantic, Usage};

/// Something that only some profiles have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Feature {
    /// A texture read that works out its own mip level.
    ImplicitLevel,
    /// One that is told the level.
    ExplicitLevel,
    Derivatives,
    Discard,
    /// Loops whose length is the same for every pixel or vertex. Without them, each loop must unroll.
    UniformLoops,
    /// Branches and loops that differ from one to the next.
    Branches,
    /// Bit operators, `switch`, and assigning to an array at a computed index.
    Integers,
    /// `Gather` and `CalculateLevelOfDetail`.
    Gather,
    /// `GatherRed` and its relatives, fine and coarse derivatives, `EvaluateAttributeCentroid`, and `double`.
    Model5,
    Noise,
}

/// How much a shader may have. `None` is more than a shader can reach.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Capacity {
    /// `c` registers.
    pub constants: Option<usize>,
    pub samplers: usize,
    /// The longest chain of reads in which each gives the next its coordinates.
    pub chained_reads: Option<usize>,
    /// Where reads have no limit of their own, they count towards this.
    pub slots: Option<usize>,
    pub reads: Option<usize>,
}

#[derive(Debug)]
pub(crate) struct Target {
    pub name: &'static str,
    pub stage: Stage,
    /// That of the instructions, so 2 for the `level_9` profiles.
    pub model: u8,
    features: &'static [Feature],
    pub capacity: Capacity,
}

const AMPLE: Capacity = Capacity { constants: None, samplers: 16, chained_reads: None, slots: None, reads: None };
const PS_2_A: Capacity = Capacity { constants: Some(32), slots: Some(512), ..AMPLE };
const PS_2_B: Capacity = Capacity { chained_reads: Some(4), ..PS_2_A };
const PS_2_0: Capacity = Capacity { slots: Some(64), reads: Some(32), ..PS_2_B };
const VS_1: Capacity = Capacity { slots: Some(128), ..AMPLE };
const VS_2: Capacity = Capacity { slots: Some(256), ..AMPLE };

const PLAIN_PIXEL: &[Feature] = &[ImplicitLevel, Discard];
const PIXEL_2_A: &[Feature] = &[ImplicitLevel, Discard, Derivatives];
const PIXEL_3: &[Feature] = &[ImplicitLevel, Discard, Derivatives, ExplicitLevel, UniformLoops, Branches];
const VERTEX_3: &[Feature] = &[ExplicitLevel, UniformLoops, Branches];

const fn target(
    name: &'static str,
    stage: Stage,
    model: u8,
    features: &'static [Feature],
    capacity: Capacity,
) -> Target {
    Target { name, stage, model, features, capacity }
}

/// Today's compiler takes `ps_1_x` for `ps_2_0`, and so does this table.
#[rustfmt::skip]
static TARGETS: [Target; 35] = [
    target("ps_1_0", Pixel, 1, PLAIN_PIXEL, PS_2_0),
    target("ps_1_1", Pixel, 1, PLAIN_PIXEL, PS_2_0),
    target("ps_1_2", Pixel, 1, PLAIN_PIXEL, PS_2_0),
    target("ps_1_3", Pixel, 1, PLAIN_PIXEL, PS_2_0),
    target("ps_1_4", Pixel, 1, PLAIN_PIXEL, PS_2_0),
    target("ps_2_0", Pixel, 2, PLAIN_PIXEL, PS_2_0),
    target("ps_2_a", Pixel, 2, PIXEL_2_A, PS_2_A),
    target("ps_2_b", Pixel, 2, PLAIN_PIXEL, PS_2_B),
    target("ps_2_x", Pixel, 2, PIXEL_2_A, PS_2_A),
    target("ps_2_sw", Pixel, 2, PIXEL_3, AMPLE),
    target("ps_3_0", Pixel, 3, PIXEL_3, Capacity { constants: Some(224), ..AMPLE }),
    target("ps_3_sw", Pixel, 3, PIXEL_3, AMPLE),
    target("ps_4_0_level_9_1", Pixel, 2, PLAIN_PIXEL, PS_2_0),
    target("ps_4_0_level_9_3", Pixel, 2, PIXEL_2_A, PS_2_B),
    target("ps_4_0", Pixel, 4, PIXEL_3, AMPLE),
    target("ps_4_1", Pixel, 4, &[ImplicitLevel, Discard, Derivatives, ExplicitLevel, UniformLoops, Branches, Gather], AMPLE),
    target("ps_5_0", Pixel, 5, &[ImplicitLevel, Discard, Derivatives, ExplicitLevel, UniformLoops, Branches, Gather], AMPLE),
    target("vs_1_0", Vertex, 1, &[], VS_1),
    target("vs_1_1", Vertex, 1, &[], VS_1),
    target("vs_2_0", Vertex, 2, &[UniformLoops], VS_2),
    target("vs_2_a", Vertex, 2, &[UniformLoops, Branches], VS_2),
    target("vs_2_x", Vertex, 2, &[UniformLoops, Branches], VS_2),
    target("vs_2_sw", Vertex, 2, VERTEX_3, AMPLE),
    target("vs_3_0", Vertex, 3, VERTEX_3, Capacity { samplers: 4, ..AMPLE }),
    target("vs_3_sw", Vertex, 3, VERTEX_3, AMPLE),
    target("vs_4_0_level_9_1", Vertex, 2, &[UniformLoops], VS_2),
    target("vs_4_0_level_9_3", Vertex, 2, &[UniformLoops, Branches], VS_2),
    target("vs_4_0", Vertex, 4, VERTEX_3, AMPLE),
    target("vs_4_1", Vertex, 4, &[ExplicitLevel, UniformLoops, Branches, Gather], AMPLE),
    target("vs_5_0", Vertex, 5, &[ExplicitLevel, UniformLoops, Branches, Gather], AMPLE),
    target("gs_4_0", Geometry, 4, VERTEX_3, AMPLE),
    target("gs_4_1", Geometry, 4, &[ExplicitLevel, UniformLoops, Branches, Gather], AMPLE),
    target("gs_5_0", Geometry, 5, &[ExplicitLevel, UniformLoops, Branches, Gather], AMPLE),
    target("ps_4_0_level_9_0", Pixel, 2, PLAIN_PIXEL, PS_2_0),
    target("vs_4_0_level_9_0", Vertex, 2, &[UniformLoops], VS_2),
];

impl Target {
    /// For a function that fills a texture, which runs on the CPU.
    pub const FILL: &Self = &target("tx_1_0", Fill, 3, &[Noise, UniformLoops, Branches], AMPLE);

    /// ReShade's compiler has no profiles, and refuses nothing that they would.
    pub fn reshade(stage: Stage) -> &'static Self {
        const ALL: &[Feature] = &[ImplicitLevel, ExplicitLevel, Derivatives, Discard, UniformLoops, Branches, Gather];
        const ANY: Capacity = Capacity { samplers: 128, ..AMPLE };
        static TARGETS: [Target; 2] = [target("vs_4_0", Vertex, 4, ALL, ANY), target("ps_4_0", Pixel, 4, ALL, ANY)];
        &TARGETS[usize::from(stage != Vertex)]
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        TARGETS.iter().find(|target| target.name.eq_ignore_ascii_case(name))
    }

    /// For a pixel shader that no technique compiles.
    pub fn usual(arithmetic: Arithmetic) -> &'static Self {
        Self::named(if arithmetic == Arithmetic::Ieee { "ps_4_0" } else { "ps_3_0" }).unwrap_or(Self::FILL)
    }

    pub fn has(&self, feature: Feature) -> bool {
        match feature {
            Integers => self.model >= 4,
            Model5 => self.model >= 5,
            _ => self.features.contains(&feature),
        }
    }

    /// The first profile for the same stage that has `feature`.
    pub fn first_with(&self, feature: Feature) -> Option<&'static str> {
        let mut usual = TARGETS.iter().filter(|other| other.stage == self.stage && !other.name.ends_with("_sw"));
        usual.find(|other| other.has(feature)).map(|other| other.name)
    }

    /// Whether it is a profile of Direct3D 10 or later.
    pub fn is_modern(&self) -> bool {
        self.model >= 4 || self.name.contains("level")
    }

    /// A plain `technique`'s shaders run by the rules of Direct3D 9, whatever their profile.
    pub fn profile(&self, arithmetic: Arithmetic) -> Profile {
        let model = if arithmetic == Arithmetic::Legacy { self.model.min(3) } else { self.model };
        Profile { stage: self.stage, language: Language::Hlsl, model, name: self.name.to_owned() }
    }

    /// Whether a shader may read an input with a semantic of Direct3D 9. `None` is one that Direct3D 9 lacks.
    pub fn reads(&self, semantic: Option<Semantic>) -> bool {
        match (self.stage, semantic) {
            _ if self.is_modern() => true,
            (_, None) => false,
            (Pixel, Some(semantic)) if self.model < 3 => is_interpolated(semantic),
            (Pixel, Some(semantic)) => semantic != Semantic::POSITION,
            _ => true,
        }
    }

    pub fn writes(&self, semantic: Semantic) -> bool {
        let Semantic(usage, index) = semantic;
        match self.stage {
            Pixel => usage == Usage::Color && index < if self.model < 4 { 4 } else { 8 } || usage == Usage::Depth,
            Vertex if self.model < 3 && !self.is_modern() => {
                is_interpolated(semantic) || matches!(usage, Usage::Position | Usage::Fog | Usage::PointSize)
            }
            Vertex | Geometry | Fill => true,
        }
    }
}

/// Whether shader models 1 and 2 have a register that takes it from vertices to pixels.
fn is_interpolated(semantic: Semantic) -> bool {
    matches!(semantic, Semantic(Usage::Color, 0..2) | Semantic(Usage::TexCoord, 0..8))
}
