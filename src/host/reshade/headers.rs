//! The two headers that nearly every effect includes, for one that comes alone.

use std::sync::LazyLock;

pub(super) const MAIN: &str = "ReShade.fxh";

/// Each file's name and text.
pub(super) fn all() -> &'static [(&'static str, &'static str)] {
    static WIDGETS: LazyLock<String> = LazyLock::new(widgets);
    static ALL: LazyLock<[(&str, &str); 2]> =
        LazyLock::new(|| [(MAIN, include_str!("ReShade.fxh")), ("ReShadeUI.fxh", &WIDGETS)]);
    &*ALL
}

/// A macro such as `__UNIFORM_SLIDER_FLOAT3` for every widget and type. Each stands for the widget's annotation.
fn widgets() -> String {
    const VERSIONS: &str = "#pragma once
#define RESHADE_VERSION(major, minor, build) ((major) * 10000 + (minor) * 100 + (build))
#define SUPPORTED_VERSION(major, minor, build) (RESHADE_VERSION(major, minor, build) <= __RESHADE__)
";
    let sized =
        ["BOOL", "INT", "FLOAT"].into_iter().flat_map(|scalar| (1..=4).map(move |length| format!("{scalar}{length}")));
    let types: Vec<_> = sized.chain(["ANY".to_owned()]).collect();
    let lines = ["input", "drag", "slider", "combo", "list", "radio", "color"].into_iter().flat_map(|widget| {
        types
            .iter()
            .map(move |ty| format!("#define __UNIFORM_{}_{ty} ui_type = \"{widget}\";\n", widget.to_ascii_uppercase()))
    });
    [VERSIONS.to_owned()].into_iter().chain(lines).collect()
}
