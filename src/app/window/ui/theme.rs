//! Colours, type and spacing. The greys are neutral, so that they do not tint the picture.

use egui::style::{HandleShape, ScrollAnimation, ScrollStyle};
use egui::{Color32, Context, CornerRadius, FontId, Margin, Shadow, Stroke, Style, TextStyle, Theme, Visuals, vec2};

use crate::app::window::syntax::Kind;

const fn hex(rgb: u32) -> Color32 {
    let [_, red, green, blue] = rgb.to_be_bytes();
    Color32::from_rgb(red, green, blue)
}

pub const CANVAS: Color32 = hex(0x131316);
pub const PANEL: Color32 = hex(0x202024);
pub const WELL: Color32 = hex(0x18181b);
pub const HOVER: Color32 = hex(0x2b2b31);
pub const LINE: Color32 = hex(0x36363d);
pub const STRONG: Color32 = hex(0xffffff);
pub const TEXT: Color32 = hex(0xe2e2e7);
pub const WEAK: Color32 = hex(0xa0a0ab);
pub const ACCENT: Color32 = hex(0x3a6fd8);
pub const SELECTED: Color32 = hex(0x27395e);
pub const VALUE: Color32 = hex(0x9cd4ff);
pub const ERROR: Color32 = hex(0xff7b72);
pub const SUCCESS: Color32 = hex(0x7ddc8a);
pub const WARNING: Color32 = hex(0xf0c05a);

/// The height of a button, and of a row of them.
pub const ROW: f32 = 24.0;
/// Between a panel's edge and its contents.
pub const GUTTER: i8 = 12;

pub fn syntax(kind: Kind) -> Color32 {
    match kind {
        Kind::Plain => TEXT,
        Kind::Comment => hex(0x86a37c),
        Kind::Keyword => hex(0xd5a2f5),
        Kind::Type => hex(0x6fd6c4),
        Kind::Function => hex(0xe8d98a),
        Kind::Literal => hex(0xf2ad85),
        Kind::Directive => WEAK,
    }
}

pub fn apply(context: &Context) {
    context.set_theme(Theme::Dark);
    context.style_mut_of(Theme::Dark, |style| {
        set_measures(style);
        set_colors(&mut style.visuals);
    });
}

fn set_measures(style: &mut Style) {
    style.text_styles = [
        (TextStyle::Small, FontId::proportional(12.0)),
        (TextStyle::Body, FontId::proportional(14.0)),
        (TextStyle::Button, FontId::proportional(14.0)),
        (TextStyle::Heading, FontId::proportional(19.0)),
        (TextStyle::Monospace, FontId::monospace(12.0)),
    ]
    .into();
    // Every frame of a transition would be drawn on the CPU, beside the effect.
    style.animation_time = 0.0;
    style.scroll_animation = ScrollAnimation::none();
    style.visuals.text_cursor.blink = false;
    style.interaction.selectable_labels = false;

    let spacing = &mut style.spacing;
    spacing.item_spacing = vec2(6.0, 4.0);
    spacing.button_padding = vec2(9.0, 3.0);
    spacing.interact_size = vec2(44.0, ROW);
    spacing.icon_width = 17.0;
    spacing.icon_width_inner = 10.0;
    spacing.slider_rail_height = 4.0;
    spacing.menu_margin = Margin::same(6);
    spacing.tooltip_width = 360.0;
    spacing.scroll =
        ScrollStyle { bar_width: 8.0, floating_width: 4.0, dormant_handle_opacity: 0.3, ..ScrollStyle::floating() };
    spacing.scroll.fade.strength = 0.0;
}

fn set_colors(visuals: &mut Visuals) {
    visuals.panel_fill = PANEL;
    visuals.window_fill = hex(0x27272c);
    visuals.window_stroke = Stroke::new(1.0, hex(0x45454e));
    visuals.window_shadow = Shadow::NONE;
    visuals.popup_shadow = Shadow::NONE;
    visuals.extreme_bg_color = WELL;
    visuals.weak_text_color = Some(WEAK);
    visuals.selection.bg_fill = ACCENT;
    visuals.selection.stroke = Stroke::new(1.0, STRONG);
    visuals.slider_trailing_fill = true;
    visuals.handle_shape = HandleShape::Circle;

    let widgets = &mut visuals.widgets;
    let states = [
        (&mut widgets.noninteractive, PANEL, TEXT),
        (&mut widgets.inactive, LINE, TEXT),
        (&mut widgets.hovered, hex(0x45454e), STRONG),
        (&mut widgets.active, hex(0x53535e), STRONG),
        (&mut widgets.open, hex(0x45454e), STRONG),
    ];
    for (state, fill, text) in states {
        (state.bg_fill, state.weak_bg_fill) = (fill, fill);
        (state.bg_stroke, state.fg_stroke) = (Stroke::NONE, Stroke::new(1.5, text));
        (state.corner_radius, state.expansion) = (CornerRadius::same(4), 0.0);
    }
    widgets.noninteractive.bg_stroke = Stroke::new(1.0, LINE);
}
