//! The registers that a shader's parameters and result take up, and which of them a profile allows.

use super::Lowerer;
use crate::front::hlsl::audit::Trigger;
use crate::front::hlsl::{Scalar, Shape, Target, Type};
use crate::front::syntax::Name;
use crate::front::{InputOrder, Stage};
use crate::ir::{Output, Semantic, Usage, Value};
use crate::source::{Fault, Span};

/// Up to four words that go in one register.
#[derive(Clone)]
pub(super) struct Field {
    pub name: String,
    pub span: Span,
    pub scalar: Scalar,
    pub length: usize,
    /// As written, and how many registers past that.
    pub semantic: Option<(String, u8)>,
}

/// The system values of Direct3D 11 that a pixel or vertex shader can read, without their numbers.
const SYSTEM_INPUTS: [&str; 12] = [
    "sv_position",
    "sv_isfrontface",
    "sv_vertexid",
    "sv_instanceid",
    "sv_primitiveid",
    "sv_sampleindex",
    "sv_coverage",
    "sv_innercoverage",
    "sv_clipdistance",
    "sv_culldistance",
    "sv_rendertargetarrayindex",
    "sv_viewportarrayindex",
];

/// Lists the registers that a value of type `ty` takes up.
pub(super) fn fields(ty: &Type, name: &Name, semantic: Option<&Name>) -> Vec<Field> {
    let mut found = Vec::new();
    add_fields(ty, (&name.text, name.span), &mut semantic.map(|semantic| (semantic.text.to_string(), 0)), &mut found);
    found
}

/// An outer semantic overrides those of members.
fn add_fields(ty: &Type, (name, span): (&str, Span), semantic: &mut Option<(String, u8)>, found: &mut Vec<Field>) {
    match ty {
        _ if ty.size() == 0 => {}
        Type::Struct(definition) => {
            for member in &definition.members {
                let mut own = member.semantic.clone().map(|text| (text, 0));
                add_fields(
                    &member.ty,
                    (&member.name, span),
                    if semantic.is_some() { semantic } else { &mut own },
                    found,
                );
            }
        }
        &Type::Numeric(scalar, shape @ (Shape::Single | Shape::Vector(_))) => {
            found.push(Field { name: name.to_owned(), span, scalar, length: shape.size(), semantic: semantic.clone() });
            if let Some((_, offset)) = semantic {
                *offset = offset.saturating_add(1);
            }
        }
        _ => {
            if let Some((element, length)) = ty.indexed() {
                (0..length).for_each(|_| add_fields(&element, (name, span), semantic, found));
            }
        }
    }
}

impl Field {
    /// Its semantic in lower case; empty if it has none.
    pub fn label(&self) -> String {
        self.semantic.as_ref().map(|(text, _)| text.to_ascii_lowercase()).unwrap_or_default()
    }

    pub fn parsed_semantic(&self) -> Option<Semantic> {
        let Semantic(usage, index) =
            Semantic::parse(self.label().trim_end_matches("_centroid").trim_end_matches("_pp"))?;
        Some(Semantic(usage, index.saturating_add(self.semantic.as_ref()?.1)))
    }

    /// What it is to the shader before or after, in Direct3D 10 and later.
    pub fn link(&self) -> Option<Semantic> {
        let (text, offset) = self.semantic.as_ref()?;
        let stem = text.trim_end_matches(|c: char| c.is_ascii_digit());
        let index = text[stem.len()..].parse::<u16>().unwrap_or(0).saturating_add((*offset).into());
        Some(Semantic::between_stages(&format!("{stem}{index}")))
    }

    /// Whether a Direct3D 11 host would know the semantic. Any other, even `POSITION`, is only a label.
    fn is_provided(&self) -> bool {
        self.semantic.is_none()
            || self.label().starts_with("sv_")
            || matches!(self.parsed_semantic(), Some(Semantic(Usage::Color | Usage::TexCoord, _)))
    }

    fn refusal(&self, code: &'static str, problem: &str) -> Fault {
        let written = self.semantic.as_ref().map_or(&self.name, |(text, _)| text);
        Fault::new(self.span, format!("`{written}` {problem}")).refused(code)
    }
}

/// Where there is no `SV_Position`, `POSITION` stands for it too, as when the compiler is told to take old source.
pub(super) fn promote_position(outputs: &mut Vec<(Output, Value)>) {
    let part = |outputs: &[(Output, Value)], semantic, component| {
        outputs.iter().find(|(output, _)| *output == Output::Varying(semantic, component)).map(|&(_, value)| value)
    };
    if part(outputs, Semantic::POSITION, 0).is_none() {
        for component in 0..4 {
            let value = part(outputs, Semantic::between_stages("POSITION"), component);
            outputs.extend(value.map(|value| (Output::Varying(Semantic::POSITION, component), value)));
        }
    }
}

/// A host fills a Direct3D 11 shader's registers whatever their names, so `float4 tint : POSITION` works.
pub(super) fn rename_labels(inputs: &mut [Vec<Field>], order: InputOrder) {
    let provided = inputs.iter().flatten().filter(|field| field.is_provided());
    let claimed: Vec<_> = provided.filter_map(Field::parsed_semantic).collect();
    let usual = order.semantics().zip(order.0.iter().copied());
    for (field, (semantic, name)) in inputs.iter_mut().flatten().zip(usual) {
        if !field.is_provided() && !claimed.contains(&semantic) {
            field.semantic = Some((name.into(), 0));
        }
    }
}

impl Lowerer<'_> {
    /// Direct3D 11 holds inputs to its rules whether or not they are read.
    pub(super) fn doubt_signature<'f>(&mut self, target: &Target, inputs: impl Iterator<Item = &'f Field>) {
        let mut seen = rustc_hash::FxHashMap::default();
        for field in inputs.filter(|_| target.model >= 4 && self.has_true_integers()).collect::<Vec<_>>() {
            let (label, form) = (field.label(), (field.scalar, field.length));
            let stem = label.trim_end_matches(|c: char| c.is_ascii_digit());
            let fault = if label.starts_with("sv_") && !SYSTEM_INPUTS.contains(&stem) {
                field.refusal("X4502", &format!("is not an input of {}", target.name))
            } else if stem == "sv_position" && target.stage == Stage::Pixel && form != (Scalar::Float, 4) {
                field.refusal("X4576", "must be a `float4`")
            } else if field
                .parsed_semantic()
                .is_some_and(|own| *seen.entry((stem.to_owned(), own)).or_insert(form) != form)
            {
                field.refusal("X3536", "is declared twice, with different types")
            } else {
                continue;
            };
            self.doubt(&[], Trigger::Always, fault);
        }
    }

    /// Direct3D 9 refuses only those inputs that are read.
    pub(super) fn doubt_input(&mut self, target: &Target, field: &Field, words: &[Value]) {
        let label = field.label();
        let is_of_pixel = matches!(&*label, "vpos" | "vface" | "sv_position" | "sv_isfrontface");
        // madfx takes `TEX0` and `TEXTURE0` for `TEXCOORD0`.
        let semantic = field.parsed_semantic().filter(|own| own.0 != Usage::TexCoord || label.starts_with("texcoord"));
        let exists =
            if is_of_pixel && target.stage == Stage::Pixel { target.model >= 3 } else { target.reads(semantic) };
        if !exists && target.stage != Stage::Fill {
            self.doubt(words, Trigger::Always, field.refusal("X4502", &format!("is not an input of {}", target.name)));
        } else if label == "vpos" && target.model == 3 && words.len() > 2 {
            self.doubt(&words[2..], Trigger::Always, field.refusal("X5631", "has only `x` and `y`"));
        }
    }

    pub(super) fn doubt_output(&mut self, target: &Target, field: &Field, semantic: Semantic, is_repeated: bool) {
        let (is_pixel, is_legacy) = (target.stage == Stage::Pixel, target.model < 4 || !self.has_true_integers());
        let fault = match semantic.0 {
            _ if target.stage == Stage::Fill => return,
            _ if field.semantic.is_none() => field.refusal("X3503", "needs a semantic for its result"),
            _ if !target.writes(semantic) || is_pixel && !is_legacy && !field.label().starts_with("sv_") => {
                field.refusal("X4502", &format!("is not an output of {}", target.name))
            }
            _ if is_repeated => field.refusal(if is_legacy { "X4504" } else { "X4574" }, "is written by two outputs"),
            Usage::Color if is_pixel && target.model < 4 && field.length < 4 => {
                field.refusal("X4529", "must have four components")
            }
            Usage::Depth if is_pixel && field.length > 1 => field.refusal("X4528", "must be one number"),
            Usage::Position if semantic.1 == 0 && field.length < 4 => {
                field.refusal("X4541", "must have four components")
            }
            _ => return,
        };
        self.doubt(&[], Trigger::Always, fault);
    }
}
