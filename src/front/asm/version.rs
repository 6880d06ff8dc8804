//! Shader versions, and sets of them.

use std::fmt;

use crate::front::{Language, Profile, Stage};
use crate::source::{Fallible, Fault, Span};

/// Within a stage, in order of age.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Version {
    Ps10,
    Ps11,
    Ps12,
    Ps13,
    Ps14,
    Ps20,
    Ps2x,
    Ps2sw,
    Ps30,
    Ps3sw,
    Vs10,
    Vs11,
    Vs20,
    Vs2x,
    Vs2sw,
    Vs30,
    Vs3sw,
}

use Version::*;

/// Each version with its name and the first word of its bytecode, in the order of the enum.
const VERSIONS: [(Version, &str, u32); 17] = [
    (Ps10, "ps_1_0", 0xffff_0100),
    (Ps11, "ps_1_1", 0xffff_0101),
    (Ps12, "ps_1_2", 0xffff_0102),
    (Ps13, "ps_1_3", 0xffff_0103),
    (Ps14, "ps_1_4", 0xffff_0104),
    (Ps20, "ps_2_0", 0xffff_0200),
    (Ps2x, "ps_2_x", 0xffff_0201),
    (Ps2sw, "ps_2_sw", 0xffff_02ff),
    (Ps30, "ps_3_0", 0xffff_0300),
    (Ps3sw, "ps_3_sw", 0xffff_03ff),
    (Vs10, "vs_1_0", 0xfffe_0100),
    (Vs11, "vs_1_1", 0xfffe_0101),
    (Vs20, "vs_2_0", 0xfffe_0200),
    (Vs2x, "vs_2_x", 0xfffe_0201),
    (Vs2sw, "vs_2_sw", 0xfffe_02ff),
    (Vs30, "vs_3_0", 0xfffe_0300),
    (Vs3sw, "vs_3_sw", 0xfffe_03ff),
];

impl Version {
    pub fn all() -> impl Iterator<Item = Self> {
        VERSIONS.iter().map(|&(version, ..)| version)
    }

    /// Reads `ps_2_0` or `ps.2.0`, in any case.
    pub fn named(text: &str) -> Option<Self> {
        match text.to_ascii_lowercase().replace('.', "_").as_str() {
            "ps_2_a" | "ps_2_b" => Some(Ps2x),
            "vs_2_a" => Some(Vs2x),
            name => Self::all().find(|version| version.name() == name),
        }
    }

    pub fn decode(word: u32) -> Option<Self> {
        Self::all().find(|version| version.word() == word)
    }

    pub fn name(self) -> &'static str {
        VERSIONS[self as usize].1
    }

    fn word(self) -> u32 {
        VERSIONS[self as usize].2
    }

    pub fn model(self) -> u8 {
        self.word().to_le_bytes()[1]
    }

    pub fn stage(self) -> Stage {
        if self.is_in(PS) { Stage::Pixel } else { Stage::Vertex }
    }

    pub fn profile(self) -> Profile {
        Profile { stage: self.stage(), language: Language::Assembly, model: self.model(), name: self.name().to_owned() }
    }

    pub fn is_in(self, versions: Versions) -> bool {
        versions.0 >> self as u32 & 1 == 1
    }

    /// This version's entry in a table; the first that fits wins.
    pub fn pick<T: Copy>(self, table: &[(Versions, T)]) -> Option<T> {
        table.iter().find(|&&(versions, _)| self.is_in(versions)).map(|&(_, entry)| entry)
    }

    /// Fails unless this version is one of those `having` the `subject`.
    pub fn require(self, having: Versions, subject: impl fmt::Display, span: Span) -> Fallible<()> {
        if self.is_in(having) { Ok(()) } else { Err(self.lacks(having, subject, span)) }
    }

    /// Says that this version lacks `subject`, and names the first to have it.
    pub fn lacks(self, having: Versions, subject: impl fmt::Display, span: Span) -> Fault {
        let (own_stage, other_stage) = if self.is_in(PS) { (PS, "vertex") } else { (VS, "pixel") };
        let later = having.within(self.onwards());
        let message = if let Some((first, last)) = later.ends() {
            let or_later = if first != last && later == first.onwards() { " or later" } else { "" };
            format!("{subject} needs {first}{or_later}")
        } else {
            match (having.within(own_stage).ends(), having.ends()) {
                (Some((first, last)), _) if first == last => format!("{subject} exists only in {first}"),
                (Some((first, last)), _) => format!("{subject} exists only from {first} to {last}"),
                (None, Some((first, _))) => format!("{subject} needs a {other_stage} shader, such as {first}"),
                (None, None) => format!("no shader version has {subject}"),
            }
        };
        Fault::new(span, message).label(format!("this shader is {self}"))
    }

    /// This version and the later ones of its stage.
    pub const fn onwards(self) -> Versions {
        self.to(if self as u32 <= Ps3sw as u32 { Ps3sw } else { Vs3sw })
    }

    pub const fn only(self) -> Versions {
        self.to(self)
    }

    pub const fn to(self, last: Self) -> Versions {
        Versions((2 << last as u32) - (1 << self as u32))
    }
}

/// Spelled as in the version's own day.
impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name().replace('_', if self.model() == 1 { "." } else { "_" }))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Versions(u32);

impl Versions {
    pub const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    fn within(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    fn ends(self) -> Option<(Version, Version)> {
        let members = || Version::all().filter(|version| version.is_in(self));
        members().next().zip(members().last())
    }
}

impl FromIterator<Version> for Versions {
    fn from_iter<I: IntoIterator<Item = Version>>(versions: I) -> Self {
        versions.into_iter().fold(NONE, |set, version| set.and(version.only()))
    }
}

pub(super) const NONE: Versions = Versions(0);
pub(super) const ALL: Versions = PS.and(VS);
pub(super) const SOFTWARE: Versions = Ps2sw.only().and(Ps3sw.only()).and(Vs2sw.only()).and(Vs3sw.only());

pub(super) const PS: Versions = Ps10.onwards();
pub(super) const PS_1: Versions = Ps10.to(Ps14);
/// The versions in which `t#` holds what its stage has sampled.
pub(super) const PS_10_TO_13: Versions = Ps10.to(Ps13);
pub(super) const PS_12_TO_13: Versions = Ps12.to(Ps13);
pub(super) const PS_14: Versions = Ps14.only();
pub(super) const PS_2: Versions = Ps20.to(Ps2sw);
pub(super) const PS_2_ON: Versions = Ps20.onwards();
pub(super) const PS_3: Versions = Ps30.onwards();

pub(super) const VS: Versions = Vs10.onwards();
pub(super) const VS_1: Versions = Vs10.to(Vs11);
/// The versions whose outputs have fixed meanings.
pub(super) const VS_1_TO_2: Versions = Vs10.to(Vs2sw);
pub(super) const VS_2: Versions = Vs20.to(Vs2sw);
pub(super) const VS_2_ON: Versions = Vs20.onwards();
pub(super) const VS_3: Versions = Vs30.onwards();

pub(super) const MODEL_2: Versions = PS_2.and(VS_2);
pub(super) const MODEL_2_ON: Versions = PS_2_ON.and(VS_2_ON);
pub(super) const MODEL_3: Versions = PS_3.and(VS_3);
/// The versions that branch on constants.
pub(super) const STATIC_FLOW: Versions = Ps2x.onwards().and(VS_2_ON);
/// The versions that branch on what they compute.
pub(super) const DYNAMIC_FLOW: Versions = Ps2x.onwards().and(Vs2x.onwards());
/// The versions with `loop` and `aL`.
pub(super) const COUNTED_LOOPS: Versions = PS_3.and(VS_2_ON);
