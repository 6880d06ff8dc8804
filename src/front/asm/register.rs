//! The register table: each kind's name, its number in bytecode, and how many of it each version has.

use std::fmt;

use super::version::Version::*;
use super::version::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Kind {
    Temporary,
    Input,
    Float,
    Texture,
    Address,
    Int,
    Bool,
    Counter,
    Predicate,
    Sampler,
    Label,
    PixelPosition,
    Face,
    PixelColor,
    Depth,
    Position,
    Fog,
    PointSize,
    VertexColor,
    TexCoord,
    /// An output of vs_3_0, which `dcl` gives its meaning.
    Output,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Register {
    pub kind: Kind,
    pub number: u16,
}

type Counts = &'static [(Versions, u16)];

struct File {
    kind: Kind,
    name: &'static str,
    code: u32,
    /// For a register with no number in its name, its number in bytecode.
    sole_number: Option<u16>,
    /// Where cards differ, the most that any has.
    counts: Counts,
}

const fn numbered(kind: Kind, name: &'static str, code: u32, counts: Counts) -> File {
    File { kind, name, code, sole_number: None, counts }
}

const fn sole(kind: Kind, name: &'static str, code: u32, number: u16, counts: Counts) -> File {
    File { kind, name, code, sole_number: Some(number), counts }
}

const TEMPORARIES: Counts = &[(PS_10_TO_13, 2), (PS_14, 6), (DYNAMIC_FLOW, 32), (ALL, 12)];
const FLOATS: Counts = &[(SOFTWARE, 8192), (PS_1, 8), (PS_2, 32), (PS_3, 224), (VS, 256)];
const FLOW_CONSTANTS: Counts = &[(SOFTWARE, 2048), (STATIC_FLOW, 16)];

/// In the order of [`Kind`].
const FILES: [File; 21] = [
    numbered(Kind::Temporary, "r", 0, TEMPORARIES),
    numbered(Kind::Input, "v", 1, &[(PS_3, 10), (PS, 2), (VS, 16)]),
    numbered(Kind::Float, "c", 2, FLOATS),
    numbered(Kind::Texture, "t", 3, &[(PS_10_TO_13, 4), (PS_14, 6), (PS_2, 8)]),
    numbered(Kind::Address, "a", 3, &[(VS, 1)]),
    numbered(Kind::Int, "i", 7, FLOW_CONSTANTS),
    numbered(Kind::Bool, "b", 14, FLOW_CONSTANTS),
    sole(Kind::Counter, "aL", 15, 0, &[(COUNTED_LOOPS, 1)]),
    numbered(Kind::Predicate, "p", 19, &[(DYNAMIC_FLOW, 1)]),
    numbered(Kind::Sampler, "s", 10, &[(PS_2_ON, 16), (VS_3, 4)]),
    numbered(Kind::Label, "l", 18, &[(SOFTWARE.and(MODEL_3), 2048), (STATIC_FLOW, 16)]),
    sole(Kind::PixelPosition, "vPos", 17, 0, &[(PS_3, 1)]),
    sole(Kind::Face, "vFace", 17, 1, &[(PS_3, 1)]),
    numbered(Kind::PixelColor, "oC", 8, &[(PS_2_ON, 4)]),
    sole(Kind::Depth, "oDepth", 9, 0, &[(PS_2_ON, 1)]),
    sole(Kind::Position, "oPos", 4, 0, &[(VS_1_TO_2, 1)]),
    sole(Kind::Fog, "oFog", 4, 1, &[(VS_1_TO_2, 1)]),
    sole(Kind::PointSize, "oPts", 4, 2, &[(VS_1_TO_2, 1)]),
    numbered(Kind::VertexColor, "oD", 5, &[(VS_1_TO_2, 2)]),
    numbered(Kind::TexCoord, "oT", 6, &[(VS_1_TO_2, 8)]),
    numbered(Kind::Output, "o", 6, &[(Vs3sw.only(), 16), (VS_3, 12)]),
];

impl Kind {
    fn file(self) -> &'static File {
        &FILES[self as usize]
    }

    /// Reads the part of a register's name before its number, in any case.
    pub fn named(name: &str) -> Option<Self> {
        FILES.iter().find(|file| file.name.eq_ignore_ascii_case(name)).map(|file| file.kind)
    }

    pub fn name(self) -> &'static str {
        self.file().name
    }

    pub fn is_numbered(self) -> bool {
        self.file().sole_number.is_none()
    }

    pub fn count(self, version: Version) -> u16 {
        version.pick(self.file().counts).unwrap_or(0)
    }

    pub fn is_output(self) -> bool {
        self >= Self::PixelColor
    }

    /// The versions in which a register of this kind can be chosen by one of the kind `index`.
    pub fn indexed_in(self, index: Self) -> Versions {
        match (self, index) {
            (Self::Float, Self::Address) => VS,
            (Self::Float, Self::Counter) => VS_2_ON,
            (Self::Input, Self::Counter) => MODEL_3,
            (Self::Input, Self::Address) | (Self::Output, Self::Counter) => VS_3,
            _ => NONE,
        }
    }
}

impl Register {
    pub const fn first(kind: Kind) -> Self {
        Self { kind, number: 0 }
    }

    /// The register with a bytecode's type and number, if `version` has that kind.
    pub fn decode(code: u32, number: u16, version: Version) -> Option<Self> {
        // A number has 11 bits, so three more types continue the floats.
        if let 11..=13 = code {
            return Some(Self { kind: Kind::Float, number: (code as u16 - 10) << 11 | number });
        }
        let fits = |file: &&File| file.code == code && file.sole_number.is_none_or(|sole| sole == number);
        let kind = FILES.iter().filter(fits).map(|file| file.kind).find(|kind| kind.count(version) > 0)?;
        Some(Self { kind, number: if kind.is_numbered() { number } else { 0 } })
    }

    pub fn versions(self) -> Versions {
        Version::all().filter(|&version| self.number < self.kind.count(version)).collect()
    }

    /// The register that many further on, such as a later row of a matrix.
    pub fn plus(self, count: u16) -> Self {
        Self { number: self.number.saturating_add(count), ..self }
    }
}

impl fmt::Display for Register {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.kind.name())?;
        if self.kind.is_numbered() { write!(f, "{}", self.number) } else { Ok(()) }
    }
}
