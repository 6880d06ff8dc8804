//! The tags of a manifest, as serde reads them from repaired XML. Every value is still text.

use serde::Deserialize;

/// What a tag that holds text is for, which decides how forgiving the repair is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// Shown to people. Of several, the first counts.
    Prose,
    /// Shapes a widget or a thumbnail. Of several that differ, the first counts, with a warning.
    Hint,
    /// Changes the picture. Of several that differ, the last counts, with a warning.
    Setting,
}

/// The names of one element's fields.
pub(super) type Schema = &'static [(&'static str, Role)];

/// A tag's text, trimmed and never empty, with the bytes of the file that it came from.
#[derive(Debug, Deserialize)]
pub(super) struct Text {
    #[serde(rename = "@start")]
    pub start: usize,
    #[serde(rename = "@end")]
    pub end: usize,
    #[serde(rename = "$text", default)]
    pub text: String,
}

/// Boxed, so that a file of nothing but empty elements stays small in memory.
pub(super) type Field = Option<Box<Text>>;

#[derive(Debug, Deserialize)]
pub(super) struct Effect {
    pub name: Field,
    pub description: Field,
    pub author: Field,
    pub copyright: Field,
    pub company: Field,
    pub website: Field,
    pub email: Field,
    pub dx8: Field,
    #[serde(rename = "backgroundtexture")]
    pub background_texture: Field,
    #[serde(rename = "sourcecode")]
    pub source_code: Field,
    #[serde(rename = "parameter", default)]
    pub parameters: Vec<Parameter>,
    #[serde(rename = "sampler", default)]
    pub samplers: Vec<Sampler>,
}

pub(super) const EFFECT: Schema = &[
    ("name", Role::Prose),
    ("description", Role::Prose),
    ("author", Role::Prose),
    ("copyright", Role::Prose),
    ("company", Role::Prose),
    ("website", Role::Prose),
    ("email", Role::Prose),
    ("dx8", Role::Setting),
    ("backgroundtexture", Role::Setting),
    ("sourcecode", Role::Setting),
];

#[derive(Debug, Deserialize)]
pub(super) struct Parameter {
    #[serde(rename = "@start")]
    pub start: usize,
    #[serde(rename = "@end")]
    pub end: usize,
    pub name: Field,
    pub description: Field,
    pub code: Field,
    pub variable: Field,
    #[serde(rename = "type")]
    pub kind: Field,
    pub property: Field,
    pub value: Field,
    pub preview_value: Field,
    pub min: Field,
    pub max: Field,
    pub delta: Field,
}

pub(super) const PARAMETER: Schema = &[
    ("name", Role::Prose),
    ("description", Role::Prose),
    ("code", Role::Setting),
    ("variable", Role::Setting),
    ("type", Role::Setting),
    ("property", Role::Setting),
    ("value", Role::Setting),
    ("preview_value", Role::Hint),
    ("min", Role::Hint),
    ("max", Role::Hint),
    ("delta", Role::Hint),
];

#[derive(Debug, Deserialize)]
pub(super) struct Sampler {
    #[serde(rename = "@start")]
    pub start: usize,
    #[serde(rename = "@end")]
    pub end: usize,
    pub index: Field,
    pub filter: Field,
    #[serde(rename = "addressu")]
    pub address_u: Field,
    #[serde(rename = "addressv")]
    pub address_v: Field,
    #[serde(rename = "bordercolor")]
    pub border_color: Field,
}

pub(super) const SAMPLER: Schema = &[
    ("index", Role::Setting),
    ("filter", Role::Setting),
    ("addressu", Role::Setting),
    ("addressv", Role::Setting),
    ("bordercolor", Role::Setting),
];
