//! Draws the widgets on the CPU. No other module knows which crate does that.

use egui::{ClippedPrimitive, TexturesDelta};
use egui_software_backend::{BufferMutRef, ColorFieldOrder, EguiSoftwareRender};

pub struct Rasterizer(EguiSoftwareRender);

impl Rasterizer {
    pub fn new() -> Self {
        Self(EguiSoftwareRender::new(ColorFieldOrder::Bgra))
    }

    /// Blends the widgets over `screen`, whose rows are `width` long.
    pub fn draw(
        &mut self,
        screen: &mut [u32],
        width: usize,
        shapes: &[ClippedPrimitive],
        textures: &TexturesDelta,
        scale: f32,
    ) {
        let height = screen.len() / width;
        self.0.render(&mut BufferMutRef::new(bytemuck::cast_slice_mut(screen), width, height), shapes, textures, scale);
    }
}
