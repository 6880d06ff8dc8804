//! Puts an effect's facts into words, for `info`, `list` and `gallery`.

use madfx::{Api, Effect, Host, Parameter, Value, Widget};

use crate::app::value_text::value_text;

/// The versions that the effect has files for.
pub fn apis(effect: &Effect) -> impl Iterator<Item = Api> {
    [Api::Direct3d9, Api::Direct3d11].into_iter().filter(|&api| effect.has_api(api))
}

/// Its host, unless that goes without saying: Fusion, or none that is known.
pub fn notable_host(effect: &Effect) -> Option<Host> {
    Some(effect.host()).filter(|host| !matches!(&*host.name, "fusion" | "plain"))
}

/// The parameters that do something.
pub fn parameters(effect: &Effect) -> impl Iterator<Item = &Parameter> {
    effect.parameters().iter().filter(|parameter| parameter.widget != Widget::Spacer)
}

/// The same in runs of one category.
pub fn categories(effect: &Effect) -> Vec<(&str, Vec<&Parameter>)> {
    let all: Vec<_> = parameters(effect).collect();
    all.chunk_by(|a, b| a.category == b.category).map(|run| (run[0].category.as_str(), run.to_vec())).collect()
}

pub fn type_name(value: &Value) -> &'static str {
    match value {
        Value::Bool(_) => "bool",
        Value::Int(_) => "int",
        Value::Float(_) => "float",
        Value::Color(_) => "color",
        Value::Image(_) => "image",
        _ => "numbers",
    }
}

pub fn value(value: &Value) -> String {
    match value {
        Value::Image(Some(image)) => format!("{}×{}", image.width(), image.height()),
        other => value_text(other).unwrap_or_else(|| "none".into()),
    }
}

/// Its items with their numbers, or else its bounds. Empty if it has neither.
pub fn range(parameter: &Parameter) -> String {
    if !parameter.items.is_empty() {
        let items = parameter.items.iter().enumerate().map(|(number, item)| format!("{number} {item}"));
        return items.collect::<Vec<_>>().join(", ");
    }
    match (parameter.min, parameter.max) {
        (Some(min), Some(max)) => format!("{min} to {max}"),
        (Some(min), None) => format!("from {min}"),
        (None, Some(max)) => format!("up to {max}"),
        (None, None) => String::new(),
    }
}
