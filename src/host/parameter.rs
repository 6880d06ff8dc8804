//! Describes what can be set in an effect.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::value::Register;
use super::{DefaultImages, Feed, Hold, Host, Scene, Settings, Subject, Supply, Value, states};
use crate::front::effect::{Module, Pass, VERTEX_STAGES};
use crate::front::hlsl::{Global, Object, Scalar, Type};
use crate::ir::{Bank, Input, Op};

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
    /// The heading that it goes under; may be empty.
    pub category: String,
    /// For a list or radio buttons, the names of the values from 0 up.
    pub items: Vec<String>,
    /// Whether its numbers are integers.
    pub is_whole: bool,
    /// What its numbers count, to show after them; may be empty.
    pub units: String,
    /// Text to show above it; may be empty.
    pub preface: String,
    /// Whether its category is folded away at first.
    pub starts_folded: bool,
}

/// A macro that an effect defines only if nothing has, so that [`LoadOptions::defines`](crate::LoadOptions::defines) can choose it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MacroOption {
    /// The macro.
    pub name: String,
    /// Its text unless it is chosen.
    pub default: String,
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
    /// A list of [`Parameter::items`] to choose one from.
    List,
    /// The same as a button for each.
    Radio,
    /// An image chooser.
    Image,
    /// None: the parameter changes nothing, and its author uses it as a heading or a gap.
    Spacer,
}

impl Parameter {
    pub(super) fn new(name: &str, widget: Widget, default: Value) -> Self {
        let (name, label) = (name.to_owned(), name.to_owned());
        Self {
            name,
            label,
            description: String::new(),
            widget,
            is_whole: matches!(default, Value::Int(_)),
            default,
            preview: None,
            min: None,
            max: None,
            step: None,
            category: String::new(),
            items: Vec::new(),
            units: String::new(),
            preface: String::new(),
            starts_folded: false,
        }
    }
}

/// The annotations that usually name a texture's file.
pub(super) const FILE_ANNOTATIONS: &[&str] = &["ResourceName", "Name", "Filename", "src", "source"];

/// The globals and registers that `host` leaves to the user. A texture's default is the file that one of `file_annotations` names.
pub(super) fn of_globals(
    host: &dyn Host,
    subject: &Subject,
    file_annotations: &[&str],
    images: &mut DefaultImages<'_>,
) -> Vec<Parameter> {
    let (module, settings) = (&subject.module, Settings::default());
    let scene = Scene { subject, settings: &settings, size: [1, 1], is_first: true };
    let shared = shared_stages(module);
    let takes_image = |global: &Global| {
        subject.first_stages.get(&global.name).is_some_and(|&stage| {
            // A sampler with a texture of its own is set through that.
            let has_texture = global.ty == Type::Object(Object::Sampler) && (stage == 0 || shared.contains(&stage));
            let is_held = matches!(host.stage(stage, subject), Some((_, Hold::Always)));
            !has_texture && !is_held && !module.fills.contains_key(&global.name)
        })
    };
    let is_listed = |global: &&Global| {
        matches!(host.supply(global, &scene), None | Some(Supply::Texture(Feed::Fitted(_))))
            && (!matches!(global.ty, Type::Object(_)) || takes_image(global))
    };
    let globals = module.globals.variables.iter().filter(is_listed);
    let mut parameters: Vec<_> =
        globals.filter_map(|global| from_global(global, module, file_annotations, images)).collect();
    let defaults: FxHashMap<_, _> = subject.defaults.iter().map(|(name, value)| (name, value)).collect();
    for parameter in &mut parameters {
        if let Some(&default) = defaults.get(&parameter.name) {
            parameter.default = default.clone();
        }
    }
    parameters.extend(free_registers(module).into_iter().map(|register| match register.0 {
        Bank::Bool => Parameter::new(&register.to_string(), Widget::Checkbox, Value::Bool(false)),
        _ => Parameter::new(&register.to_string(), Widget::Number, Value::Numbers(vec![0.0; 4])),
    }));
    parameters
}

/// Follows the annotations that other engines' tools use, such as `UIMin`.
fn from_global(
    global: &Global,
    module: &Module,
    file_annotations: &[&str],
    images: &mut DefaultImages<'_>,
) -> Option<Parameter> {
    let text = |names: &[&str]| names.iter().find_map(|name| global.annotations.text(name)).map(str::to_owned);
    let number = |names: &[&str]| names.iter().find_map(|name| global.annotations.number(name));
    let (min, max) = (number(&["UIMin", "SasUiMin"]), number(&["UIMax", "SasUiMax"]));
    let hints = [Some(global.name.clone()), global.semantic.clone(), text(&["UIWidget", "SasUiControl"])];
    let hints = hints.into_iter().flatten().collect::<String>().to_ascii_lowercase();
    let for_number = if min.is_some() && max.is_some() { Widget::Slider } else { Widget::Number };

    let words = &module.globals.defaults[global.words()];
    let (widget, default) = match (&global.ty, words) {
        (Type::Object(_), _) => {
            let written = text(file_annotations);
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
        is_whole: matches!(global.ty.element(), Type::Numeric(Scalar::Int | Scalar::Uint | Scalar::Bool, _)),
        ..plain
    })
}

/// The stages that more than one variable stands for.
fn shared_stages(module: &Module) -> FxHashSet<u8> {
    let mut firsts = FxHashMap::default();
    let names = module.passes().flat_map(Pass::possible_names).map(|(stage, name)| (stage % VERTEX_STAGES, name));
    names.filter(|&(stage, name)| *firsts.entry(stage).or_insert(name) != name).map(|(stage, _)| stage).collect()
}

/// The constant registers that shaders read and no pass sets.
fn free_registers(module: &Module) -> BTreeSet<Register> {
    /// Relative addressing reads them all, and then a list of them helps nobody.
    const MOST_LISTED: usize = 32;
    let mut registers = BTreeSet::new();
    for pass in module.passes() {
        for shader in pass.shaders() {
            let state = |bank, index| states::constant(shader.profile.stage, bank, index);
            let set: FxHashSet<_> = pass.states.iter().map(|assignment| (assignment.state, assignment.index)).collect();
            registers.extend(shader.live_ops().filter_map(|op| match op {
                Op::Input(Input::Register(bank, index, _)) if !set.contains(&state(bank, index)) => {
                    Some(Register(bank, index))
                }
                _ => None,
            }));
        }
    }
    registers.into_iter().take(MOST_LISTED).collect()
}
