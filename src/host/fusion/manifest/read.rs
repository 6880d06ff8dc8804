//! Gives the texts of a manifest their meaning.

use super::document::{self, Field, Text};
use super::number::{has_ambiguous_comma, leading_number};
use super::warnings::Warnings;
use super::{About, Address, Filter, Kind, Literal, Manifest, Parameter, Property, Sampler};
use crate::host::value::parse_number;
use crate::source::{Fault, FileId, Sources, Span};

const LAST_STAGE: u8 = 15;

const ANSWERS: &[(&str, bool)] =
    &[("yes", true), ("no", false), ("1", true), ("0", false), ("true", true), ("false", false)];
const PROPERTIES: &[(&str, Property)] = &[
    ("edit", Property::Edit),
    ("spin", Property::Spin),
    ("slider", Property::Slider),
    ("checkbox", Property::Checkbox),
    ("bool", Property::Checkbox),
    ("color", Property::Color),
    ("image", Property::Image),
];
/// `None` leaves the kind to the widget.
const TYPES: &[(&str, Option<Kind>)] = &[
    ("int", Some(Kind::Int)),
    ("float", Some(Kind::Float)),
    ("int_float4", Some(Kind::Color)),
    ("image", Some(Kind::Image)),
    ("color", Some(Kind::Color)),
    ("bool", None),
    ("uint", None),
    ("unk", None),
];
const FILTERS: &[(&str, Filter)] =
    &[("point", Filter::Point), ("linear", Filter::Linear), ("anisotropic", Filter::Linear), ("none", Filter::Point)];
const ADDRESSES: &[(&str, Address)] =
    &[("clamp", Address::Clamp), ("wrap", Address::Wrap), ("mirror", Address::Mirror), ("border", Address::Border)];

pub(super) fn read(effect: document::Effect, sources: &Sources, file: FileId, warnings: Warnings) -> Manifest {
    let mut reader = Reader { file, warnings };
    let dx8 = effect.dx8.filter(|answer| reader.keyword(answer, "answer", ANSWERS) == Some(true));
    // Dumpers write flags above the stage.
    let background_stage = effect.background_texture.map(|stage| reader.integer(&stage) as u8 & LAST_STAGE);
    Manifest {
        about: About {
            name: string(effect.name),
            description: string(effect.description),
            author: string(effect.author),
            copyright: string(effect.copyright),
            company: string(effect.company),
            website: string(effect.website),
            email: string(effect.email),
        },
        dx8: dx8.map(|answer| reader.span(&answer)),
        background_stage: background_stage.filter(|&stage| stage != 0),
        parameters: effect.parameters.into_iter().map(|parameter| reader.parameter(parameter)).collect(),
        samplers: reader.samplers(effect.samplers),
        source_code: effect.source_code.map(|code| "\n".repeat(sources.line(reader.span(&code)) - 1) + &code.text),
        warnings: reader.warnings.finish(),
    }
}

struct Reader {
    file: FileId,
    warnings: Warnings,
}

impl Reader {
    fn parameter(&mut self, mut written: document::Parameter) -> Parameter {
        written.code = written.code.or(written.variable.take());
        let is_spacer = match &written.code {
            Some(code) => !code.text.contains(char::is_alphanumeric),
            None => written.value.is_none(),
        };
        if is_spacer {
            // A heading sets nothing, so nothing in it can be wrong.
            Self { file: self.file, warnings: Warnings::default() }.parameter_fields(written)
        } else {
            self.parameter_fields(written)
        }
    }

    fn parameter_fields(&mut self, written: document::Parameter) -> Parameter {
        let tag = Span::new(self.file, written.start..written.end);
        if written.code.is_none() {
            let warning = Fault::new(tag, "this parameter has a value but no `<code>`, so it names no variable");
            self.warnings.push(warning.help("put the variable's name in `<code>`; `<name>` is only the label"));
        }
        let property = written.property.and_then(|property| look_up(&property.text, PROPERTIES));
        let declared = written.kind.and_then(|kind| self.keyword(&kind, "type", TYPES)).flatten();
        let kind = declared.unwrap_or(if property == Some(Property::Color) { Kind::Color } else { Kind::Int });
        if let (None, Kind::Int, Some(value)) = (declared, kind, &written.value)
            && parse_number(&value.text).is_some_and(|number| number.fract() != 0.0)
        {
            let warning = Fault::new(self.span(value), "this parameter is taken as an int, so its fraction is lost");
            self.warnings.push(warning.help("give it `<type>float</type>`"));
        }
        Parameter {
            span: written.code.as_deref().map_or(tag, |code| self.span(code)),
            code: string(written.code),
            label: string(written.name),
            description: string(written.description),
            kind,
            property,
            value: written.value.map_or(zero(kind), |value| self.literal(*value, kind)),
            preview_value: written.preview_value.map(|value| self.literal(*value, kind)),
            min: self.bound(written.min),
            max: self.bound(written.max),
            delta: self.bound(written.delta),
        }
    }

    fn samplers(&mut self, written: Vec<document::Sampler>) -> Vec<Sampler> {
        let mut samplers = Vec::<Sampler>::new();
        for written in written {
            let tag = Span::new(self.file, written.start..written.end);
            let Some(sampler) = self.sampler(written) else { continue };
            match samplers.iter_mut().find(|earlier| earlier.index == sampler.index) {
                Some(earlier) if *earlier == sampler => {}
                Some(earlier) => {
                    let message = format!("stage {} has two samplers; this later one is used", sampler.index);
                    self.warnings.push(Fault::new(tag, message).help("give each `<sampler>` its own `<index>`"));
                    *earlier = sampler;
                }
                None => samplers.push(sampler),
            }
        }
        samplers
    }

    fn sampler(&mut self, written: document::Sampler) -> Option<Sampler> {
        Some(Sampler {
            index: written.index.map_or(Some(0), |index| self.stage(&index))?,
            filter: written.filter.and_then(|filter| self.keyword(&filter, "filter", FILTERS)),
            address: [written.address_u, written.address_v]
                .map(|address| self.keyword(address.as_deref()?, "address mode", ADDRESSES)),
            border: written.border_color.map(|color| self.color(&color)),
        })
    }

    fn stage(&mut self, written: &Text) -> Option<u8> {
        let stage = parse_number(&written.text).filter(|number| (0.0..=LAST_STAGE.into()).contains(number));
        if stage.is_none() {
            let warning = Fault::new(self.span(written), "this is not a stage, so the sampler is ignored");
            self.warnings.push(warning.help(format!("stages go from 0 to {LAST_STAGE}")));
        }
        stage.map(|stage| stage as u8)
    }

    fn literal(&mut self, written: Text, kind: Kind) -> Literal {
        match kind {
            Kind::Int => Literal::Int(self.integer(&written)),
            Kind::Float => Literal::Float(self.float(&written)),
            Kind::Color => Literal::Color(self.color(&written)),
            // Dumpers write a number where they have no file.
            Kind::Image => Literal::Image(Some(written.text).filter(|path| parse_number(path).is_none())),
        }
    }

    fn color(&mut self, written: &Text) -> [u8; 4] {
        self.bits(written, "a colour is one whole number: red + 256 × green + 65536 × blue").to_le_bytes()
    }

    fn integer(&mut self, written: &Text) -> i32 {
        self.bits(written, "write a whole number, such as `1`")
    }

    /// A whole number of 32 bits, signed or not.
    fn bits(&mut self, written: &Text, help: &str) -> i32 {
        let number = self.number(written, help).trunc();
        let bits = number as i64 as i32;
        if !(i32::MIN.into()..=u32::MAX.into()).contains(&number) {
            self.warnings.push(Fault::new(self.span(written), format!("this needs over 32 bits; {bits} is used")));
        }
        bits
    }

    fn float(&mut self, written: &Text) -> f32 {
        let number = self.number(written, "write a number, such as `0.5`") as f32;
        let finite = number.clamp(f32::MIN, f32::MAX);
        if number.is_infinite() {
            let message = format!("this is too large for a float; {finite:e} is used");
            self.warnings.push(Fault::new(self.span(written), message));
        }
        finite
    }

    /// A widget is better off with no bound than with a guessed one.
    fn bound(&mut self, written: Field) -> Option<f32> {
        let written = written?;
        if parse_number(&written.text).is_none() {
            self.warnings.push(Fault::new(self.span(&written), "this is not a number, so it is ignored"));
            return None;
        }
        Some(self.float(&written))
    }

    fn number(&mut self, written: &Text, help: &str) -> f64 {
        let Some(number) = parse_number(&written.text) else {
            let guess = leading_number(&written.text).unwrap_or(0.0);
            let warning = Fault::new(self.span(written), format!("this is not a number; {guess} is used"));
            self.warnings.push(warning.help(help));
            return guess;
        };
        if has_ambiguous_comma(&written.text) {
            let message = format!("this comma could mark a fraction or thousands; {number} is used");
            let help = format!("write `{}` or `{}`", written.text.replace(',', "."), written.text.replace(',', ""));
            self.warnings.push(Fault::new(self.span(written), message).help(help));
        }
        number
    }

    fn keyword<T: Copy>(&mut self, written: &Text, what: &str, keywords: &[(&str, T)]) -> Option<T> {
        let meaning = look_up(&written.text, keywords);
        if meaning.is_none() {
            let names = || keywords.iter().map(|(name, _)| *name);
            let warning = Fault::new(self.span(written), format!("this {what} is unknown, so it is ignored"))
                .help(format!("write one of: {}", names().collect::<Vec<_>>().join(", ")));
            self.warnings.push(warning.suggest(&written.text, names()));
        }
        meaning
    }

    fn span(&self, text: &Text) -> Span {
        Span::new(self.file, text.start..text.end)
    }
}

fn look_up<T: Copy>(text: &str, keywords: &[(&str, T)]) -> Option<T> {
    keywords.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)).map(|&(_, meaning)| meaning)
}

fn string(field: Field) -> String {
    field.map(|field| field.text).unwrap_or_default()
}

fn zero(kind: Kind) -> Literal {
    match kind {
        Kind::Int => Literal::Int(0),
        Kind::Float => Literal::Float(0.0),
        Kind::Color => Literal::Color([0; 4]),
        Kind::Image => Literal::Image(None),
    }
}
