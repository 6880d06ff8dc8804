//! The words that stand for numbers in declarations and suffixes.

/// Each word with its number in bytecode.
#[derive(Clone, Copy, Debug)]
pub(super) struct Keywords<T: 'static> {
    /// Such as "a sampler mode".
    pub description: &'static str,
    words: &'static [(u32, &'static str, T)],
}

impl<T: Copy> Keywords<T> {
    pub fn word(self, code: u32) -> Option<&'static str> {
        self.words.iter().find(|(known, ..)| *known == code).map(|&(_, word, _)| word)
    }

    /// What `word` means, in any case.
    pub fn meaning(self, word: &str) -> Option<T> {
        self.words.iter().find(|(_, known, _)| known.eq_ignore_ascii_case(word)).map(|&(.., meaning)| meaning)
    }
}

/// The number is the flag's bit among the declaration's controls.
pub(super) const GLOBAL_FLAGS: Keywords<()> = Keywords {
    description: "a global flag",
    words: &[
        (0, "refactoringAllowed", ()),
        (1, "enableDoublePrecisionFloatOps", ()),
        (2, "forceEarlyDepthStencil", ()),
        (3, "enableRawAndStructuredBuffers", ()),
        (4, "skipOptimization", ()),
        (5, "enableMinimumPrecision", ()),
        (6, "enable11_1DoubleExtensions", ()),
        (7, "enable11_1ShaderExtensions", ()),
    ],
};

pub(super) const BUFFER_INDEXING: Keywords<()> = Keywords {
    description: "`immediateIndexed` or `dynamicIndexed`",
    words: &[(0, "immediateIndexed", ()), (1, "dynamicIndexed", ())],
};

pub(super) const SAMPLER_MODES: Keywords<()> = Keywords {
    description: "a sampler mode",
    words: &[(0, "mode_default", ()), (1, "mode_comparison", ()), (2, "mode_mono", ())],
};

/// The meaning is whether the input is flat: the same all over a triangle.
pub(super) const INTERPOLATIONS: Keywords<bool> = Keywords {
    description: "an interpolation mode",
    words: &[
        (1, "constant", true),
        (2, "linear", false),
        (3, "linear centroid", false),
        (4, "linear noperspective", false),
        (5, "linear noperspective centroid", false),
        (6, "linear sample", false),
        (7, "linear noperspective sample", false),
    ],
};

/// The meaning is whether texels are read as floats.
pub(super) const TEXEL_TYPES: Keywords<bool> = Keywords {
    description: "a texel type",
    words: &[(1, "unorm", true), (2, "snorm", true), (3, "sint", false), (4, "uint", false), (5, "float", true)],
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    Buffer,
    Line,
    Lines,
    Image,
    Images,
    Multisampled,
    Volume,
    Cube,
}

pub(super) const LAYOUTS: Keywords<Layout> = Keywords {
    description: "a kind of resource",
    words: &[
        (1, "buffer", Layout::Buffer),
        (2, "texture1d", Layout::Line),
        (3, "texture2d", Layout::Image),
        (4, "texture2dms", Layout::Multisampled),
        (5, "texture3d", Layout::Volume),
        (6, "texturecube", Layout::Cube),
        (7, "texture1darray", Layout::Lines),
        (8, "texture2darray", Layout::Images),
        (9, "texture2dmsarray", Layout::Multisampled),
        (10, "texturecubearray", Layout::Cube),
    ],
};

/// How `resinfo` gives a size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum SizeFormat {
    #[default]
    Float,
    Reciprocal,
    Uint,
}

pub(super) const SIZE_FORMATS: Keywords<SizeFormat> = Keywords {
    description: "a size format",
    words: &[(1, "rcpFloat", SizeFormat::Reciprocal), (2, "uint", SizeFormat::Uint)],
};

/// The meaning is the number of corners.
pub(super) const PRIMITIVES: Keywords<u8> = Keywords {
    description: "a kind of primitive",
    words: &[(1, "point", 1), (2, "line", 2), (3, "triangle", 3), (6, "lineadj", 4), (7, "triangleadj", 6)],
};

/// The meaning is the number of corners.
pub(super) const TOPOLOGIES: Keywords<u8> = Keywords {
    description: "`pointlist`, `linestrip` or `trianglestrip`",
    words: &[(1, "pointlist", 1), (3, "linestrip", 2), (5, "trianglestrip", 3)],
};

/// An input or an output that means something to the rasteriser.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SystemValue {
    Position,
    IsFrontFace,
    VertexId,
    /// An index among things of which there is only one.
    Zero,
    /// One that depends on how a game draws its triangles.
    Unknown,
}

pub(super) const SYSTEM_VALUES: Keywords<SystemValue> = Keywords {
    description: "a system value",
    words: &[
        (1, "position", SystemValue::Position),
        (2, "clip_distance", SystemValue::Unknown),
        (3, "cull_distance", SystemValue::Unknown),
        (4, "rendertarget_array_index", SystemValue::Zero),
        (5, "viewport_array_index", SystemValue::Zero),
        (6, "vertex_id", SystemValue::VertexId),
        (7, "primitive_id", SystemValue::Unknown),
        (8, "instance_id", SystemValue::Zero),
        (9, "is_front_face", SystemValue::IsFrontFace),
        (10, "sampleIndex", SystemValue::Zero),
    ],
};
