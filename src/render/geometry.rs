//! The quad that an effect is drawn on, and the values that vary across it.

use rustc_hash::FxHashMap;

use super::Settings;
use super::raster::Layer;
use crate::effect::{Api, Loaded};
use crate::ir::{Axis, Binary, Builder, Input, Output, Semantic, Usage, Value};

/// Each of a vertex shader's outputs, at the four corners.
pub(super) type Corners = FxHashMap<Output, [f32; 4]>;

/// Where a shader's varyings come from.
#[derive(Clone, Copy)]
pub(super) enum Geometry<'a> {
    /// The upright rectangle of a pass with no vertex shader.
    Rectangle,
    /// One of the four corners, for a vertex shader.
    Corner(usize),
    Triangles(&'a Layer, &'a Corners),
}

#[derive(Clone, Copy)]
pub(super) struct Quad {
    pub size: [usize; 2],
    /// The colour at every corner.
    diffuse: [f32; 4],
    /// Whether a vertex shader gets positions in pixels, as in Fusion, and not in clip space.
    is_in_pixels: bool,
}

impl Quad {
    pub fn new(effect: &Loaded, settings: &Settings, size: [usize; 2]) -> Self {
        let tint = if effect.api == Api::Direct3d9 { [255; 4] } else { settings.tint };
        Self { size, diffuse: tint.map(|level| f32::from(level) / 255.0), is_in_pixels: effect.manifest.is_some() }
    }

    pub fn varying(self, ir: &mut Builder, geometry: Geometry<'_>, semantic: Semantic, component: u8) -> Value {
        match geometry {
            Geometry::Corner(corner) => ir.float(self.at_corner(semantic, corner)[usize::from(component)]),
            Geometry::Triangles(layer, corners) if semantic != Semantic::POSITION => {
                layer.interpolate(ir, corners.get(&Output::Varying(semantic, component)).copied().unwrap_or_default())
            }
            _ => self.on_rectangle(ir, semantic, component.into()),
        }
    }

    fn at_corner(self, semantic: Semantic, corner: usize) -> [f32; 4] {
        let [u, v] = [corner % 2, corner / 2].map(|side| side as f32);
        let [width, height] = self.size.map(|side| side as f32);
        match semantic {
            Semantic::POSITION if self.is_in_pixels => [u * width, v * height, 0.0, 1.0],
            Semantic::POSITION => [2.0 * u - 1.0 - 1.0 / width, 1.0 - 2.0 * v + 1.0 / height, 0.0, 1.0],
            Semantic(Usage::TexCoord, _) => [u, v, 0.0, 1.0],
            Semantic(Usage::Color, 0) => self.diffuse,
            _ => [0.0, 0.0, 0.0, 1.0],
        }
    }

    fn on_rectangle(self, ir: &mut Builder, semantic: Semantic, component: usize) -> Value {
        match (semantic, component) {
            (Semantic::POSITION | Semantic(Usage::TexCoord, _), 0 | 1) => {
                let pixel = ir.input(Input::Pixel([Axis::X, Axis::Y][component]));
                let centre = ir.with_float(Binary::Add, pixel, 0.5);
                let unit = if semantic == Semantic::POSITION { 1.0 } else { self.size[component] as f32 };
                ir.with_float(Binary::Div, centre, unit)
            }
            (Semantic::POSITION | Semantic(Usage::TexCoord, _), 3) => Value::ONE,
            (Semantic(Usage::Color, 0), _) => ir.float(self.diffuse[component]),
            _ => Value::ZERO,
        }
    }
}
