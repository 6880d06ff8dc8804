//! The register files of a shader.

/// The components' letters, in order.
pub(super) const COMPONENTS: [char; 4] = ['x', 'y', 'z', 'w'];
/// The most elements that Direct3D allows in a constant buffer or an indexable temporary.
pub(super) const LONGEST_ARRAY: u32 = 4096;
/// How many indices may enclose an operand. Direct3D allows `x0[x1[2].x]`, and nothing deeper.
pub(super) const DEEPEST_INDEX: usize = 1;

/// Each has its number in bytecode.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum File {
    Temp = 0,
    Input = 1,
    Output = 2,
    IndexableTemp = 3,
    Sampler = 6,
    Texture = 7,
    ConstantBuffer = 8,
    ImmediateBuffer = 9,
    Label = 10,
    PrimitiveId = 11,
    Depth = 12,
    Null = 13,
    CoverageOut = 15,
    Stream = 16,
    CoverageIn = 35,
    Instance = 37,
    DepthAtLeast = 38,
    DepthAtMost = 39,
}

/// Each file's name, and how many registers it has; 0 for a single register with no number.
const FILES: [(File, &str, u32); 18] = [
    (File::Temp, "r", 4096),
    (File::Input, "v", 32),
    (File::Output, "o", 32),
    (File::IndexableTemp, "x", 4096),
    (File::Sampler, "s", 16),
    (File::Texture, "t", 128),
    (File::ConstantBuffer, "cb", 15),
    (File::ImmediateBuffer, "icb", 0),
    (File::Label, "label", u32::MAX),
    (File::PrimitiveId, "vPrim", 0),
    (File::Stream, "m", 4),
    (File::Instance, "vGSInstanceID", 0),
    (File::Depth, "oDepth", 0),
    (File::Null, "null", 0),
    (File::CoverageOut, "oMask", 0),
    (File::CoverageIn, "vCoverage", 0),
    (File::DepthAtLeast, "oDepthGE", 0),
    (File::DepthAtMost, "oDepthLE", 0),
];

impl File {
    pub fn numbered(code: u32) -> Option<Self> {
        FILES.iter().map(|&(file, ..)| file).find(|&file| file as u32 == code)
    }

    /// In any case. Microsoft's documentation shortens `label` to `l`.
    pub fn named(name: &str) -> Option<Self> {
        let found = FILES.iter().find(|(_, known, _)| known.eq_ignore_ascii_case(name));
        found.map(|&(file, ..)| file).or(name.eq_ignore_ascii_case("l").then_some(Self::Label))
    }

    fn row(self) -> (&'static str, u32) {
        FILES.iter().find(|(file, ..)| *file == self).map_or(("", 0), |&(_, name, count)| (name, count))
    }

    pub fn name(self) -> &'static str {
        self.row().0
    }

    /// How many registers it has; `None` if it is one register with no number.
    pub fn count(self) -> Option<u32> {
        Some(self.row().1).filter(|&count| count > 0)
    }

    /// Whether each register is an array, which takes an index in brackets.
    pub fn holds_arrays(self) -> bool {
        matches!(self, Self::IndexableTemp | Self::ConstantBuffer | Self::ImmediateBuffer)
    }

    /// Whether it keeps what is written to it.
    pub fn is_variable(self) -> bool {
        use File::*;
        matches!(self, Temp | IndexableTemp | Output | Depth | DepthAtLeast | DepthAtMost | CoverageOut)
    }

    /// Direct3D cannot read outputs back, but in an edited listing the meaning is plain.
    pub fn is_readable(self) -> bool {
        !matches!(self, Self::Sampler | Self::Texture | Self::Label | Self::Stream | Self::Null)
    }
}

/// One register of a file, such as `r3` or `cb0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Register(pub File, pub u32);

impl std::fmt::Display for Register {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self(file, number) = self;
        f.write_str(file.name())?;
        if file.count().is_some() { number.fmt(f) } else { Ok(()) }
    }
}

/// The letters of the components whose bits are set.
pub(super) fn mask_letters(mask: u32) -> impl Iterator<Item = char> {
    (0..4).filter(move |component| mask >> component & 1 == 1).map(|component| COMPONENTS[component])
}
