//! How a shader sees a surface.

use super::SurfaceId;
use crate::front::effect::words::Address;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Texture {
    pub surface: SurfaceId,
    pub window: Option<Window>,
    /// Multiplies every texel.
    pub gain: [f32; 4],
    pub premultiply: Premultiply,
    /// Whether alpha reads as 1.
    pub is_opaque: bool,
    /// Whether a cube or a volume is read as its first face or slice.
    pub is_flattened: bool,
}

/// A rectangle that stands for the whole texture. What lies outside the surface is transparent black.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Window {
    pub origin: [i32; 2],
    pub size: [usize; 2],
}

/// Whether colour is multiplied by alpha before it is filtered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Premultiply {
    No,
    Exactly,
    /// And then rounded, as by a host that does it once when it loads the image.
    InBytes,
}

impl From<SurfaceId> for Texture {
    fn from(surface: SurfaceId) -> Self {
        Self {
            surface,
            window: None,
            gain: [1.0; 4],
            premultiply: Premultiply::No,
            is_opaque: false,
            is_flattened: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sampler {
    pub address: [Address; 3],
    pub magnifies_linearly: bool,
    pub minifies_linearly: bool,
    pub mip_filter: MipFilter,
    pub level_bias: f32,
    /// The least and the greatest level that may be read.
    pub level_range: [f32; 2],
    /// An RGBA8 word.
    pub border: u32,
    /// Whether 8-bit colour is taken from sRGB to linear light before it is filtered.
    pub is_srgb: bool,
    /// Whether a point filter first rounds its position to a fraction of a texel, as a linear one does. A position
    /// on the edge between two texels then always takes the second.
    pub snaps: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MipFilter {
    None,
    Point,
    Linear,
}

impl Sampler {
    /// One that clamps, and reads only the largest level.
    pub fn plain(is_linear: bool) -> Self {
        Self {
            address: [Address::Clamp; 3],
            magnifies_linearly: is_linear,
            minifies_linearly: is_linear,
            mip_filter: MipFilter::None,
            level_bias: 0.0,
            level_range: [0.0, f32::MAX],
            border: 0,
            is_srgb: false,
            snaps: false,
        }
    }
}
