//! A frame as text: a line for each step.

use std::fmt;

use super::{Blending, Draw, Frame, Step, SurfaceId};

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.surfaces.iter().try_for_each(|surface| writeln!(f, "surface {surface}"))?;
        for step in &self.steps {
            match step {
                Step::Clear(id, color) => writeln!(f, "clear {} to {color:?}", self.names([*id])),
                Step::Copy { from, to } => writeln!(f, "copy {} to {}", self.names([*from]), self.names([*to])),
                Step::Draw(draw) => self.write_draw(f, draw),
                Step::Mipmaps(id) => writeln!(f, "make the mipmaps of {}", self.names([*id])),
            }?;
        }
        writeln!(f, "show {}", self.names([self.output]))
    }
}

impl Frame {
    fn names(&self, ids: impl IntoIterator<Item = SurfaceId>) -> String {
        ids.into_iter().map(|id| format!("`{}`", self.surface(id).name)).collect::<Vec<_>>().join(", ")
    }

    fn write_draw(&self, f: &mut fmt::Formatter<'_>, draw: &Draw) -> fmt::Result {
        match draw.pass {
            Some(pass) => write!(f, "draw pass {pass}"),
            None => write!(f, "draw"),
        }?;
        let read = draw.codes().flat_map(|code| code.textures.values());
        let read = self.names(read.map(|texture| texture.surface));
        if !read.is_empty() {
            write!(f, " from {read}")?;
        }
        let is_blended = draw.targets.iter().any(|target| target.blending != Blending::Replace);
        let targets = self.names(draw.targets.iter().map(|target| target.surface));
        writeln!(f, " {} {targets}", if is_blended { "onto" } else { "into" })
    }
}
