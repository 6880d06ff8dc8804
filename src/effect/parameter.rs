//! Describes what can be set in an effect.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::default_images::DefaultImages;
use super::value::{Register, is_pixel_size};
use super::{Api, Value};
use crate::front::effect::{Module, State};
use crate::front::hlsl::{Global, Object, Scalar, Type};
use crate::ir::{Bank, Input, Op};
use crate::manifest::{self, Kind, Literal, Manifest, Property};

/// Something that an effect's user can set.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// The name to set it by.
    pub name: String,
    /// The name to show.
    pub label: String,
    /// What it does; may be empty.
    pub description: String,
    /// How to edit it.
    pub widget: Widget,
    /// Its value until it is set, which also tells its type.
    pub default: Value,
    /// The value for thumbnails.
    pub preview: Option<Value>,
    /// The widget's lower bound. It does not limit the value.
    pub min: Option<f32>,
    /// The widget's upper bound. It does not limit the value.
    pub max: Option<f32>,
    /// The widget's step.
    pub step: Option<f32>,
}

/// The kind of control that suits a [`Parameter`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Widget {
    /// A field for each number.
    Number,
    /// A slider.
    Slider,
    /// On or off.
    Checkbox,
    /// A colour picker.
    Color,
    /// An image chooser.
    Image,
    /// None: the parameter changes nothing, and its author uses it as a heading or a gap.
    Spacer,
}

impl Parameter {
    fn new(name: &str, widget: Widget, default: Value) -> Self {
        let (name, label) = (name.to_owned(), name.to_owned());
        Self {
            name,
            label,
            description: String::new(),
            widget,
            default,
            preview: None,
            min: None,
            max: None,
            step: None,
        }
    }
}

pub(super) fn list(
    file: &Module,
    manifest: Option<&Manifest>,
    api: Api,
    images: &mut DefaultImages<'_>,
) -> Vec<Parameter> {
    if let Some(manifest) = manifest {
        return manifest.parameters.iter().map(|parameter| from_manifest(parameter, file, api, images)).collect();
    }
    let settable = settable_textures(file);
    let is_listed = |global: &&Global| !matches!(global.ty, Type::Object(_)) || settable.contains(&*global.name);
    let globals = file.globals.variables.iter().filter(is_listed);
    let mut parameters: Vec<_> = globals.filter_map(|global| from_global(global, file, images)).collect();
    parameters.extend(free_registers(file).into_iter().map(|register| match register.0 {
        Bank::Bool => Parameter::new(&register.to_string(), Widget::Checkbox, Value::Bool(false)),
        _ => Parameter::new(&register.to_string(), Widget::Number, Value::Numbers(vec![0.0; 4])),
    }));
    parameters
}

fn from_manifest(
    parameter: &manifest::Parameter,
    file: &Module,
    api: Api,
    images: &mut DefaultImages<'_>,
) -> Parameter {
    let mut value = |literal: &Literal| match literal {
        Literal::Int(whole) => Value::Int(*whole),
        Literal::Float(number) => Value::Float(*number),
        Literal::Color(color) => Value::Color(*color),
        Literal::Image(written) => {
            Value::Image(written.as_ref().and_then(|written| images.find(written, parameter.span)))
        }
    };
    let code = &parameter.code;
    let is_absent = api == Api::Direct3d9 && file.globals.resolve(code).is_none() && Register::parse(code).is_none();
    let widget = match (parameter.kind, parameter.property) {
        (Kind::Image, _) => Widget::Image,
        _ if is_absent || !code.contains(char::is_alphanumeric) => Widget::Spacer,
        (Kind::Color, _) | (Kind::Int, Some(Property::Color)) => Widget::Color,
        (_, Some(Property::Checkbox)) => Widget::Checkbox,
        (_, Some(Property::Slider)) => Widget::Slider,
        _ => Widget::Number,
    };
    Parameter {
        label: if parameter.label.is_empty() && widget != Widget::Spacer {
            code.clone()
        } else {
            parameter.label.clone()
        },
        description: parameter.description.clone(),
        preview: parameter.preview_value.as_ref().map(&mut value).filter(|preview| *preview != Value::Image(None)),
        min: parameter.min,
        max: parameter.max,
        step: parameter.delta,
        ..Parameter::new(code, widget, value(&parameter.value))
    }
}

/// Follows the annotations that other engines' tools use, such as `UIMin`.
fn from_global(global: &Global, file: &Module, images: &mut DefaultImages<'_>) -> Option<Parameter> {
    let text = |names: &[&str]| names.iter().find_map(|name| global.annotations.text(name)).map(str::to_owned);
    let number = |names: &[&str]| names.iter().find_map(|name| global.annotations.number(name));
    let (min, max) = (number(&["UIMin", "SasUiMin"]), number(&["UIMax", "SasUiMax"]));
    let hints = [Some(global.name.clone()), global.semantic.clone(), text(&["UIWidget", "SasUiControl"])];
    let hints = hints.into_iter().flatten().collect::<String>().to_ascii_lowercase();
    let for_number = if min.is_some() && max.is_some() { Widget::Slider } else { Widget::Number };

    let words = &file.globals.defaults[global.first_word..][..global.ty.size()];
    let (widget, default) = match (&global.ty, words) {
        _ if is_pixel_size(&global.name) => return None,
        (Type::Object(_), _) => {
            let written = text(&["ResourceName", "Name", "Filename"]);
            (Widget::Image, Value::Image(written.and_then(|written| images.find(&written, global.span))))
        }
        (Type::Numeric(Scalar::Bool, _), &[word]) => (Widget::Checkbox, Value::Bool(word != 0)),
        (Type::Numeric(Scalar::Float, _), &[word]) => (for_number, Value::Float(f32::from_bits(word))),
        (Type::Numeric(..), &[word]) => (for_number, Value::Int(word as i32)),
        (ty, _) => {
            let number = |(scalar, &word): (Option<Scalar>, &u32)| {
                Some(if scalar? == Scalar::Float { f32::from_bits(word) } else { word as i32 as f32 })
            };
            let numbers = ty.scalars().into_iter().zip(words).map(number).collect::<Option<Vec<_>>>()?;
            let is_color =
                matches!(numbers.len(), 3 | 4) && ["color", "colour", "tint"].iter().any(|hint| hints.contains(hint));
            (if is_color { Widget::Color } else { Widget::Number }, Value::Numbers(numbers))
        }
    };
    let plain = Parameter::new(&global.name, widget, default);
    Some(Parameter {
        label: text(&["UIName", "SasUiLabel"]).unwrap_or(plain.label.clone()),
        description: text(&["UIHelp", "SasUiDescription"]).unwrap_or_default(),
        min,
        max,
        step: number(&["UIStep"]),
        ..plain
    })
}

/// The texture and sampler variables that take an image, going by the first stage that each is put on.
fn settable_textures(file: &Module) -> FxHashSet<&str> {
    let (mut first_stages, mut names) = (FxHashMap::default(), FxHashMap::<_, FxHashSet<_>>::default());
    for (stage, name) in file.passes().flat_map(|pass| &pass.texture_names) {
        first_stages.entry(name).or_insert(*stage);
        names.entry(*stage).or_default().insert(name);
    }
    // Stage 0 has the source, and a sampler with a texture of its own is set through that.
    let is_settable = |global: &&Global| {
        let is_sampler = global.ty == Type::Object(Object::Sampler);
        first_stages.get(&global.name).is_some_and(|stage| *stage > 0 && !(is_sampler && names[stage].len() > 1))
    };
    file.globals.variables.iter().filter(is_settable).map(|global| global.name.as_str()).collect()
}

/// The constant registers that shaders read and no pass sets.
fn free_registers(file: &Module) -> BTreeSet<Register> {
    /// Relative addressing reads them all, and then a list of them helps nobody.
    const MOST_LISTED: usize = 32;
    let mut registers = BTreeSet::new();
    for pass in file.passes() {
        for shader in pass.shaders() {
            let state = |bank| State::ShaderConstant(shader.profile.stage, bank);
            let set: FxHashSet<_> = pass.states.iter().map(|assignment| (assignment.state, assignment.index)).collect();
            registers.extend(shader.live_ops().filter_map(|op| match op {
                Op::Input(Input::Register(bank, index, _)) if !set.contains(&(state(bank), index)) => {
                    Some(Register(bank, index))
                }
                _ => None,
            }));
        }
    }
    registers.remove(&Register::PIXEL_SIZE);
    registers.into_iter().take(MOST_LISTED).collect()
}
