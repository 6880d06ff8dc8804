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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Image;

    /// By its `D3DFORMAT` and the capabilities that give its shape.
    fn texture([width, height, depth]: [u32; 3], levels: u32, shape: u32, code: u32, data: &[u8]) -> Option<Layers> {
        let header =
            [&[124, 0, height, width, 0, depth, levels][..], &[0; 11], &[32, 4, code], &[0; 6], &[shape, 0, 0, 0]];
        let header: Vec<_> = header.concat().into_iter().flat_map(u32::to_le_bytes).collect();
        Image::decode(&[b"DDS ", &header[..], data].concat()).unwrap().layers().cloned()
    }

    fn greys(size: [usize; 3], levels: impl IntoIterator<Item = u8>) -> Level {
        Level { size, texels: Texels::Bytes(levels.into_iter().map(|level| [level, level, level, 255]).collect()) }
    }

    #[test]
    fn a_level_holds_all_its_faces_or_slices() {
        const L8: u32 = 50;
        assert_eq!(texture([1, 1, 0], 1, 0, L8, &[9]), None);
        let cube = texture([2, 2, 0], 2, 0xfe00, L8, &[0, 1, 2, 3, 4, 5].map(|n| [n, n, n, n, n + 10]).concat());
        let levels = vec![greys([2, 2, 6], (0..24).map(|index| index / 4)), greys([1, 1, 6], 10..16)];
        assert_eq!(cube, Some(Layers { shape: Shape::Cube, levels }));
        let levels = vec![greys([1, 1, 2], [1, 2]), greys([1, 1, 1], [3])];
        assert_eq!(texture([1, 1, 2], 2, 0x20_0000, L8, &[1, 2, 3]), Some(Layers { shape: Shape::Volume, levels }));
    }

    #[test]
    fn fine_texels_are_as_a_shader_reads_them() {
        // V8U8, R32F and L16.
        let cases: [(_, &[u8], _); 3] = [
            (60, &[0x81, 0], [-1.0, 0.0, 1.0, 1.0]),
            (114, &7.5_f32.to_le_bytes(), [7.5, 1.0, 1.0, 1.0]),
            (81, &[0x33, 0x33], [0.2, 0.2, 0.2, 1.0]),
        ];
        for (code, data, texel) in cases {
            assert_eq!(texture([1, 1, 0], 1, 0, code, data).unwrap().levels[0].texels, Texels::Floats(vec![texel]));
        }
        let mut png = std::io::Cursor::new(Vec::new());
        image::ImageBuffer::from_pixel(1, 1, image::Luma([1_u16])).write_to(&mut png, image::ImageFormat::Png).unwrap();
        let (image, step) = (Image::decode(png.get_ref()).unwrap(), 1.0 / 65535.0);
        assert_eq!(image.layers().unwrap().levels[0].texels, Texels::Floats(vec![[step, step, step, 1.0]]));
    }
}
