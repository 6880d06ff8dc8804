//! The types of `tex2D` and its relatives, and of the methods of `Texture2D` and its relatives.

use super::{Checker, mistake};
use crate::front::Grammar;
use crate::front::hlsl::declared::Layout;
use crate::front::hlsl::tree::{Access, Dependence, ExpressionKind, Level, Operand, TextureCall};
use crate::front::hlsl::{Object, Scalar, Type};
use crate::front::syntax::Name;
use crate::source::{Fallible, Fault, Span};

/// One of the `tex…` functions.
#[derive(Clone, Copy)]
pub(super) struct TextureFunction<'n> {
    pub layout: Layout,
    /// The rest of its name, such as `lod`.
    pub variant: &'n str,
}

impl<'n> TextureFunction<'n> {
    pub fn named(name: &'n str, grammar: Grammar) -> Option<Self> {
        let kinds =
            [("tex1D", Layout::Line), ("tex2D", Layout::Flat), ("tex3D", Layout::Volume), ("texCUBE", Layout::Cube)];
        kinds.into_iter().find_map(|(prefix, layout)| {
            let variant = name.strip_prefix(prefix)?;
            let exists = match grammar {
                Grammar::Hlsl => matches!(variant, "" | "lod" | "bias" | "proj" | "grad"),
                Grammar::ReshadeFx => super::reshade::TEXTURE_VARIANTS.contains(&variant),
            };
            exists.then_some(Self { layout, variant })
        })
    }
}

/// After the first, they are in the order of the channels.
const GATHERS: [&str; 5] = ["Gather", "GatherRed", "GatherGreen", "GatherBlue", "GatherAlpha"];
const OTHER_METHODS: [&str; 8] = [
    "Sample",
    "SampleLevel",
    "SampleBias",
    "SampleGrad",
    "Load",
    "GetDimensions",
    "CalculateLevelOfDetail",
    "CalculateLevelOfDetailUnclamped",
];

impl Checker<'_> {
    pub(super) fn vector(&mut self, value: Operand, scalar: Scalar, length: usize) -> Option<Operand> {
        self.convert_to(value, Type::vector(scalar, length)).ok()
    }

    pub(super) fn gradients(&mut self, across: Operand, down: Operand, layout: Layout) -> Option<Level> {
        let [across, down] = [across, down].map(|step| self.vector(step, Scalar::Float, layout.coordinates()));
        Some(Level::Gradients(across?, down?))
    }

    pub(super) fn add_access(
        &mut self,
        object: Operand,
        layout: Layout,
        access: Access,
        result: Type,
        span: Span,
    ) -> Operand {
        self.depend_on(Dependence::Call);
        self.add(ExpressionKind::Texture(Box::new(TextureCall { object, layout, access })), result, span)
    }

    pub(super) fn texture_function(
        &mut self,
        TextureFunction { layout, variant }: TextureFunction<'_>,
        name: &Name,
        arguments: &[Operand],
        span: Span,
    ) -> Fallible<Operand> {
        let form = match (variant, arguments) {
            ("", [_, _]) => Some((Level::Usual, layout.coordinates())),
            ("" | "grad", &[_, _, across, down]) => {
                self.gradients(across, down, layout).zip(Some(layout.coordinates()))
            }
            ("proj", [_, _]) => Some((Level::Projected, 4)),
            ("bias", [_, _]) => Some((Level::BiasInPosition, 4)),
            ("lod", [_, _]) => Some((Level::ExactInPosition, 4)),
            _ => {
                return Err(mistake(
                    name.span,
                    "X3013",
                    format!("`{}` cannot take {} arguments", name.text, arguments.len()),
                ));
            }
        };
        let sampler = arguments[0];
        let access = form.filter(|_| *self.ty(sampler) == Type::Object(Object::Sampler)).and_then(|(level, length)| {
            let position = self.vector(arguments[1], Scalar::Float, length)?;
            Some(Access::Sample { sampler: None, position, level, offset: None })
        });
        let access = access.ok_or_else(|| self.cannot_call(&name.text, arguments, span))?;
        if self.unit[sampler].declared.traits.layout.is_some_and(|own| own != layout) {
            self.refuse(span, "X3013", format!("`{}` cannot read through this type of sampler", name.text));
        }
        let value = self.add_access(sampler, layout, access, Type::vector(Scalar::Float, 4), span);
        if self.is_legacy() {
            return Ok(value);
        }
        let fault = mistake(name.span, "X3523", format!("Direct3D 11 has no `{}`", name.text));
        Ok(self.suspect(value, fault.help("use a texture's methods, as in `image.Sample(state, uv)`")))
    }

    fn layout(&self, texture: Operand) -> Layout {
        self.unit[texture].declared.traits.layout.unwrap_or(Layout::Flat)
    }

    /// Adds a read of texels, which madfx always has as floats.
    fn add_read(&mut self, texture: Operand, access: Access, span: Span) -> Operand {
        let (scalar, channels) = self.unit[texture].declared.traits.texel.unwrap_or((Scalar::Float, 4));
        let length = if matches!(access, Access::Gather { .. }) { 4 } else { channels.into() };
        let is_filtered = matches!(access, Access::Sample { .. });
        let value = self.add_access(texture, self.layout(texture), access, Type::vector(Scalar::Float, length), span);
        match scalar {
            Scalar::Float => value,
            _ if is_filtered => self.suspect(value, mistake(span, "X4582", "only a texture of floats can be sampled")),
            _ => {
                self.suspect(value, Fault::new(span, "madfx has no textures of integers, and reads this one as floats"))
            }
        }
    }

    /// `texture[position]` or `texture.mips[level][position]`.
    pub(super) fn texel(
        &mut self,
        texture: Operand,
        position: Operand,
        level: Option<Operand>,
        span: Span,
    ) -> Fallible<Operand> {
        let position = self.convert_to(position, Type::vector(Scalar::Int, self.layout(texture).sides()))?;
        let level = level.map(|level| self.convert_to(level, Type::INT)).transpose()?;
        Ok(self.add_read(texture, Access::Load { position, level, offset: None }, span))
    }

    pub(super) fn texture_method(
        &mut self,
        texture: Operand,
        name: &Name,
        arguments: &[Operand],
        span: Span,
    ) -> Fallible<Operand> {
        let (method, layout) = (&*name.text, self.layout(texture));
        let known = || GATHERS.into_iter().chain(OTHER_METHODS);
        if !known().any(|known| known == method) {
            let fault = Fault::new(name.span, format!("madfx has no texture method `{method}`"));
            let exists = method.starts_with("SampleCmp") || method.starts_with("GatherCmp");
            return Err(if exists { fault } else { fault.refused("X3088").suggest(method, known()) });
        }
        if method == "GetDimensions" {
            return self.dimensions(texture, name, arguments, span);
        }
        let access = if method == "Load" {
            self.load(arguments, layout, span)
        } else {
            self.filtered(method, arguments, layout)
        };
        match access.ok_or_else(|| self.cannot_call(method, arguments, span))? {
            access @ Access::LevelOfDetail { .. } => Ok(self.add_access(texture, layout, access, Type::FLOAT, span)),
            access => Ok(self.add_read(texture, access, span)),
        }
    }

    fn load(&mut self, arguments: &[Operand], layout: Layout, span: Span) -> Option<Access> {
        let (&position, offset) = arguments.split_first().filter(|(_, rest)| rest.len() <= 1)?;
        let sides = layout.sides();
        let lacks_level = sides > 1 && self.ty(position).size() == sides;
        if lacks_level {
            self.refuse(span, "X3013", "`Load` takes the mip level after the coordinates");
        }
        let position = self.vector(position, Scalar::Int, sides + usize::from(!lacks_level))?;
        let offset = offset.first().map_or(Some(None), |&offset| self.vector(offset, Scalar::Int, sides).map(Some))?;
        Some(Access::Load { position, level: None, offset })
    }

    /// A method whose first arguments are a sampler and coordinates.
    fn filtered(&mut self, method: &str, arguments: &[Operand], layout: Layout) -> Option<Access> {
        let &[sampler, position, ref rest @ ..] = arguments else { return None };
        let sampler = self.convert_to(sampler, Type::Object(Object::Sampler)).ok()?;
        let position = self.vector(position, Scalar::Float, layout.coordinates())?;
        let (level, offsets) = match (method, rest) {
            ("CalculateLevelOfDetail" | "CalculateLevelOfDetailUnclamped", _) => {
                return rest
                    .is_empty()
                    .then_some(Access::LevelOfDetail { position, is_clamped: !method.ends_with("Unclamped") });
            }
            ("SampleLevel", [level, rest @ ..]) => (Level::Exact(self.vector(*level, Scalar::Float, 1)?), rest),
            ("SampleBias", [bias, rest @ ..]) => (Level::Bias(self.vector(*bias, Scalar::Float, 1)?), rest),
            ("SampleGrad", [across, down, rest @ ..]) => (self.gradients(*across, *down, layout)?, rest),
            ("SampleLevel" | "SampleBias" | "SampleGrad", _) => return None,
            _ => (Level::Usual, rest),
        };
        let offsets = offsets.iter().map(|&offset| self.vector(offset, Scalar::Int, layout.coordinates()));
        let offsets: Vec<_> = offsets.collect::<Option<_>>()?;
        match (GATHERS.iter().position(|known| *known == method), offsets.len()) {
            (None, 0 | 1) => {
                Some(Access::Sample { sampler: Some(sampler), position, level, offset: offsets.first().copied() })
            }
            (Some(index), 0 | 1) | (Some(index @ 1..), 4) => {
                Some(Access::Gather { sampler: Some(sampler), position, channel: index.checked_sub(1), offsets })
            }
            _ => None,
        }
    }

    fn dimensions(&mut self, texture: Operand, name: &Name, arguments: &[Operand], span: Span) -> Fallible<Operand> {
        let layout = self.layout(texture);
        let (level, targets) = match arguments {
            _ if arguments.len() == layout.sides() => (None, arguments),
            [level, targets @ ..] if targets.len() == layout.sides() + 1 => {
                (Some(self.convert_to(*level, Type::INT)?), targets)
            }
            _ => return Err(self.cannot_call(&name.text, arguments, span)),
        };
        let targets =
            targets.iter().map(|&target| self.output(target, &Type::FLOAT.into())).collect::<Fallible<_>>()?;
        Ok(self.add_access(texture, layout, Access::Size { level, targets }, Type::Void, span))
    }
}
