//! All that a texture's file holds: mip levels, faces or slices, and texels finer than bytes.

/// A texture as its file has it, where that is more than one 8-bit picture.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Layers {
    pub shape: Shape,
    /// At least one, the largest first.
    pub levels: Vec<Level>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Flat,
    /// Six faces, in the order +X, -X, +Y, -Y, +Z, -Z.
    Cube,
    Volume,
}

/// One mip level.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Level {
    /// The width, the height, and the number of faces or slices.
    pub size: [usize; 3],
    /// Face after face, each in rows from the top.
    pub texels: Texels,
}

/// Red, green, blue and straight alpha.
#[derive(Clone, Debug)]
pub(crate) enum Texels {
    Bytes(Vec<[u8; 4]>),
    /// As a shader reads them: from 0 to 1, from -1 to 1 if the format is signed, or any number if it has floats.
    Floats(Vec<[f32; 4]>),
}

/// By their bits, so that a texture with a NaN is equal to itself.
impl PartialEq for Texels {
    fn eq(&self, other: &Self) -> bool {
        let bits = |texel: &[f32; 4]| texel.map(f32::to_bits);
        match (self, other) {
            (Self::Bytes(own), Self::Bytes(other)) => own == other,
            (Self::Floats(own), Self::Floats(other)) => own.iter().map(bits).eq(other.iter().map(bits)),
            _ => false,
        }
    }
}

impl Eq for Texels {}
