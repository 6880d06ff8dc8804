//! What Fusion's parameters are, and which constants they set.

use super::manifest::{self, Literal, Manifest, Property};
use crate::front::hlsl::{Global, Scalar};
use crate::host::constants::{spread, word};
use crate::host::value::{Kind, Register};
use crate::host::{Api, DefaultImages, Device, Parameter, Scene, Subject, Supply, Value, Widget};
use crate::ir::Bank;

/// Where Direct3D 11 effects find the width and height of a pixel.
pub(super) const PIXEL_SIZE: Register = Register(Bank::Buffer(1), 0);
/// What Direct3D 9 effects call those two.
pub(super) const PIXEL_SIZE_NAMES: [&str; 2] = ["fPixelWidth", "fPixelHeight"];

pub(super) fn pixel_size(global: &Global, scene: &Scene<'_>) -> Option<Supply> {
    let axis = PIXEL_SIZE_NAMES.iter().position(|name| *name == global.name)?;
    Some(Supply::Numbers(vec![1.0 / scene.sides()[axis]]))
}

/// The name of each word of a constant buffer, by the buffer and the word.
pub(crate) fn constant_names(manifest: Option<&Manifest>) -> impl Fn(u8, usize) -> Option<String> {
    let layout: Vec<_> = manifest.into_iter().flat_map(Manifest::buffer_layout).collect();
    move |buffer, word| match buffer {
        0 => {
            let (parameter, words) = layout.get(layout.partition_point(|(_, words)| words.end <= word))?;
            words.contains(&word).then(|| parameter.code.clone())
        }
        1 => PIXEL_SIZE_NAMES.get(word).map(|&name| name.to_owned()),
        _ => None,
    }
}

/// A manifest's parameter as its user sees it.
pub(super) fn listed(parameter: &manifest::Parameter, subject: &Subject, images: &mut DefaultImages<'_>) -> Parameter {
    let mut value = |literal: &Literal| match literal {
        Literal::Int(whole) => Value::Int(*whole),
        Literal::Float(number) => Value::Float(*number),
        Literal::Color(color) => Value::Color(*color),
        Literal::Image(written) => {
            Value::Image(written.as_ref().and_then(|written| images.find(written, parameter.span)))
        }
    };
    let code = &parameter.code;
    let is_absent = subject.api == Api::Direct3d9
        && subject.module.globals.resolve(code).is_none()
        && Register::parse(code).is_none();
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

/// The value that a manifest's parameter of this kind takes.
fn as_kind(value: &Value, kind: Kind) -> Value {
    let first = value.numbers().and_then(|numbers| numbers.first().copied()).unwrap_or_default();
    match (kind, value) {
        (Kind::Color, Value::Int(packed)) => Value::Color(packed.to_le_bytes()),
        (Kind::Color, Value::Numbers(rgb)) if rgb.len() == 3 => Value::Numbers([rgb, &[1.0][..]].concat()),
        (Kind::Int, Value::Color(channels)) => Value::Int(i32::from_le_bytes(*channels)),
        (Kind::Int, _) => Value::Int(first as i64 as i32),
        (Kind::Float, _) => Value::Float(first as f32),
        _ => value.clone(),
    }
}

/// Sets the constants of the manifest's parameters, and then the pixel's size.
pub(super) fn set(device: &mut Device<'_>, manifest: Option<&Manifest>) {
    let (scene, constants) = (device.scene, &mut device.constants);
    let layout = manifest.into_iter().flat_map(Manifest::buffer_layout).zip(&scene.subject.parameters);
    for ((declared, words), parameter) in layout.filter(|((_, words), _)| !words.is_empty()) {
        let value = as_kind(scene.settings.values.get(&parameter.name).unwrap_or(&parameter.default), declared.kind);
        constants.set(&parameter.name, &value);
        if let Some(register) = Register::parse(&parameter.name).filter(|_| scene.subject.api == Api::Direct3d9) {
            constants.set_register(register, &value);
        }
        let scalar = if declared.kind == Kind::Int { Scalar::Int } else { Scalar::Float };
        for (number, position) in spread(&value, words.len()).into_iter().zip(words) {
            let register = Register(Bank::Buffer(0), u16::try_from(position / 4).unwrap_or(u16::MAX));
            constants.set_component(register, position % 4, word(number, scalar));
        }
    }
    let pixel = scene.sides().map(|side| 1.0 / side);
    PIXEL_SIZE_NAMES.iter().zip(pixel).for_each(|(name, side)| constants.set(name, &Value::Float(side)));
    constants.set_register(PIXEL_SIZE, &Value::Numbers(pixel.into()));
}
