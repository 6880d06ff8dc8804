//! A Direct3D device that draws nothing: it keeps the states that a host and its passes set, and records a frame.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::constants::{Constants, apply_states, state_words};
use super::value::Register;
use super::{Host, Scene, Supply, states};
use crate::exec::Fuel;
use crate::frame::{
    Alpha, Blending, Code, Content, Draw, Format, Frame, Geometry, Premultiply, Primitives, Quad, Sampler, Step,
    Surface, SurfaceId, Target, Texture, Values, Vertices,
};
use crate::front::effect::words::{Address, Comparison, Cull};
use crate::front::effect::{Pass, State, States, Technique};
use crate::front::{Shader, Stage, stages};
use crate::ir::{Input, Op};
use crate::source::{Fallible, Fault, Span};

/// A frame, and what is doubtful about it.
#[derive(Debug)]
pub(crate) struct Staged {
    pub frame: Frame,
    pub warnings: Vec<Fault>,
}

impl Staged {
    /// A frame that gives a source of this size back.
    pub fn new(size: [usize; 2]) -> Self {
        Self { frame: Frame::new(size), warnings: Vec::new() }
    }
}

pub(crate) struct Device<'a> {
    pub(super) host: &'a dyn Host,
    pub(super) scene: Scene<'a>,
    pub(super) frame: Frame,
    pub(super) constants: Constants<'a>,
    /// What [`Self::reset`] returns to.
    pub(super) usual_states: States,
    pub(super) states: States,
    /// By slot.
    pub(super) targets: BTreeMap<u8, SurfaceId>,
    /// How shaders see the source.
    pub(super) source: Texture,
    /// What is done to every other image.
    pub(super) premultiply: Premultiply,
    /// Whether images and fills get every mip level, as they do when D3DX makes them.
    pub(super) makes_mipmaps: bool,
    /// What a sampler has where no state says otherwise.
    pub(super) usual_sampler: Sampler,
    pub(super) warnings: Vec<Fault>,
    pub(super) vertex: Option<Arc<Shader>>,
    pub(super) geometry: Option<Arc<Shader>>,
    pub(super) pixel: Option<Arc<Shader>>,
    /// The texture and sampler variables that stand for each stage.
    pub(super) names: FxHashMap<u8, Vec<&'a str>>,
    /// The surfaces so far, by name.
    known: FxHashMap<String, SurfaceId>,
    /// The passes that have been looked over for globals with no value, and the globals that were found.
    pub(super) examined: FxHashSet<Span>,
    /// Whether the host has asked for [`Self::chosen_pass`].
    takes_one_pass: bool,
    /// The loops of all states count as those of one pixel.
    fuel: Fuel,
}

impl<'a> Device<'a> {
    /// Has `host` draw one frame of an effect, after what `before` has of others. Surfaces are shared by name.
    pub fn record(host: &'a dyn Host, scene: Scene<'a>, before: Staged) -> Fallible<Staged> {
        let Staged { frame, warnings } = before;
        let mut device = Self {
            host,
            scene,
            known: frame
                .surfaces
                .iter()
                .zip(0..)
                .skip(1)
                .map(|(surface, id)| (surface.name.clone(), SurfaceId(id)))
                .collect(),
            frame,
            constants: Constants::new(&scene)?,
            usual_states: States::default(),
            states: States::default(),
            targets: BTreeMap::new(),
            source: SurfaceId::SOURCE.into(),
            premultiply: Premultiply::No,
            makes_mipmaps: false,
            usual_sampler: Sampler { address: [Address::Wrap; 3], ..Sampler::plain(scene.settings.smooth) },
            warnings,
            vertex: None,
            geometry: None,
            pixel: None,
            names: FxHashMap::default(),
            examined: FxHashSet::default(),
            takes_one_pass: false,
            fuel: Fuel::default(),
        };
        if scene.settings.scale == Some(0) {
            return Err(Fault::new(None, "the scale must be at least 1"));
        }
        for global in &scene.subject.module.globals.variables {
            if let Some(Supply::Numbers(numbers)) = host.supply(global, &scene) {
                device.constants.supply(global, &numbers);
            }
        }
        host.draw(&mut device)?;
        if scene.settings.pass.is_some() && !device.takes_one_pass {
            let title = host.identity().title;
            return Err(Fault::new(None, format!("this host ({title}) cannot draw one pass alone")));
        }
        let Self { frame, mut warnings, .. } = device;
        if scene.settings.scale.is_some_and(|scale| scale > 1) && frame.size_of(frame.output) == scene.size {
            let title = host.identity().title;
            warnings
                .push(Fault::new(None, format!("the scale changes nothing, as this host ({title}) does not scale")));
        }
        Ok(Staged { frame, warnings })
    }

    /// The surface that is like this one, which is added if there is none yet.
    pub(super) fn surface(&mut self, mut surface: Surface) -> Fallible<SurfaceId> {
        while let Some(&id) = self.known.get(&surface.name) {
            let known = self.frame.surface(id);
            // A fill's values are stored anew each time that it is asked for.
            if *known == surface
                || matches!([&known.content, &surface.content], [Content::Filled(_), Content::Filled(_)])
            {
                return Ok(id);
            }
            surface.name.push('′');
        }
        let (name, id) = (surface.name.clone(), self.frame.add(surface)?);
        self.known.insert(name, id);
        Ok(id)
    }

    /// Makes the surface whose picture is shown, and draws into it from now on.
    pub(super) fn begin(&mut self, size: [usize; 2], format: Format, alpha: Alpha) -> Fallible<SurfaceId> {
        let output = self.frame.add(Surface::blank("output", size, format))?;
        (self.frame.output, self.frame.alpha) = (output, alpha);
        self.targets = [(0, output)].into();
        self.reset();
        Ok(output)
    }

    /// The pass to draw alone, if the settings name one. Unless they name its technique too, any may have it.
    pub(super) fn chosen_pass(&mut self, technique: &'a Technique) -> Fallible<Option<&'a Pass>> {
        let Scene { subject, settings, .. } = self.scene;
        self.takes_one_pass = true;
        let Some(wanted) = &settings.pass else { return Ok(None) };
        let others = subject.module.passes().filter(|_| settings.technique.is_none());
        let passes = technique.passes.iter().chain(others);
        let found = (passes.clone().find(|pass| pass.name == *wanted))
            .or_else(|| passes.clone().find(|pass| pass.name.eq_ignore_ascii_case(wanted)))
            .or_else(|| technique.passes.get(wanted.parse::<usize>().ok()?));
        found.map(Some).ok_or_else(|| {
            let names = technique.passes.iter().enumerate();
            let names = names.map(|(at, pass)| if pass.name.is_empty() { at.to_string() } else { pass.name.clone() });
            Fault::new(None, format!("`{}` has no pass `{wanted}`", subject.about.name)).help(format!(
                "the technique `{}` has {}",
                technique.name,
                names.collect::<Vec<_>>().join(", ")
            ))
        })
    }

    /// Forgets what passes have set.
    pub(super) fn reset(&mut self) {
        (self.states, self.vertex, self.geometry, self.pixel) = (self.usual_states.clone(), None, None, None);
        self.names.clear();
    }

    /// Sets a pass's states and shaders, over what is set already.
    pub(super) fn apply(&mut self, pass: &'a Pass) -> Fallible<()> {
        if !pass.choices.is_empty() {
            let words = state_words(pass, &self.constants.globals, &mut self.fuel)?;
            pass.choices.iter().try_for_each(|choice| self.apply(choice.chosen(&words)?))?;
        }
        apply_states(pass, &self.constants.globals, &mut self.fuel, &mut self.states)?;
        for (stage, current) in
            [(Stage::Vertex, &mut self.vertex), (Stage::Geometry, &mut self.geometry), (Stage::Pixel, &mut self.pixel)]
        {
            if pass.assigned.contains(&stage) {
                current.clone_from(pass.shader(stage));
            }
        }
        pass.texture_names.iter().for_each(|(stage, _)| drop(self.names.remove(stage)));
        pass.texture_names.iter().for_each(|(stage, name)| self.names.entry(*stage).or_default().push(name));
        Ok(())
    }

    /// [`Self::apply`], [`Self::quad`] and [`Self::push`]: all that most hosts do for a pass.
    pub(super) fn draw(&mut self, (number, pass): (usize, &'a Pass), quad: &Quad) -> Fallible<()> {
        self.apply(pass)?;
        let draw = self.quad(number, pass, quad)?;
        self.push(draw)
    }

    /// The draw of a quad with everything as it is set now. With no vertex shader, the quad fills the targets.
    pub(super) fn quad(&mut self, number: usize, pass: &'a Pass, quad: &Quad) -> Fallible<Draw> {
        let pixel = match self.pixel.clone() {
            Some(shader) => shader,
            None => Arc::new(stages::compile(&self.states, pass.span)?),
        };
        let geometry = self.geometry(quad)?;
        let last = self.geometry.clone().or_else(|| self.vertex.clone());
        self.check_link(last.as_deref(), &pixel)?;
        self.warn_of_unset(pass, last.as_deref(), &pixel);
        let stencil = states::has_stencil(&self.states).then(|| self.stencil_surface()).transpose()?;
        Ok(Draw {
            pass: Some(number),
            span: pass.span,
            geometry,
            cull: states::cull(&self.states),
            pixel: self.code(pixel)?,
            alpha_test: states::alpha_test(&self.states).filter(|(test, _)| *test != Comparison::Always),
            stencil: stencil.map(|surface| states::stencil(&self.states, surface)),
            targets: self.targets.iter().map(|(&slot, &id)| states::target(&self.states, slot, id)).collect(),
        })
    }

    fn geometry(&mut self, quad: &Quad) -> Fallible<Geometry> {
        let (vertices, centres) = (Vertices::Quad(quad.clone()), self.scene.centres());
        let vertex = self.vertex.clone().map(|shader| self.code(shader)).transpose()?;
        Ok(match (self.geometry.clone().and_then(|shader| Some((shader.emission?, shader))), vertex) {
            (Some((emission, shader)), code) => {
                let vertices = Vertices::Emitted(Box::new(Primitives { code, vertices, emission }));
                Geometry::Shaded { code: self.code(shader)?, vertices, centres }
            }
            (None, Some(code)) => Geometry::Shaded { code, vertices, centres },
            (None, None) => Geometry::Filling(quad.clone()),
        })
    }

    /// Adds a draw, and makes its targets' mip levels anew.
    pub(super) fn push(&mut self, draw: Draw) -> Fallible<()> {
        let targets: Vec<_> = draw.targets.iter().map(|target| target.surface).collect();
        self.frame.push(Step::Draw(Box::new(draw)))?;
        targets.into_iter().try_for_each(|id| self.renew_mipmaps(id))
    }

    fn renew_mipmaps(&mut self, id: SurfaceId) -> Fallible<()> {
        if self.frame.surface(id).levels > 1 { self.frame.push(Step::Mipmaps(id)) } else { Ok(()) }
    }

    /// The one that goes with targets of the size that is bound.
    pub(super) fn stencil_surface(&mut self) -> Fallible<SurfaceId> {
        let size = self.frame.size_of(self.targets.values().next().copied().unwrap_or(self.frame.output));
        self.surface(Surface::blank(&format!("stencil {}×{}", size[0], size[1]), size, Format::STENCIL))
    }

    pub(super) fn clear(&mut self, id: SurfaceId, color: [f32; 4]) -> Fallible<()> {
        self.frame.push(Step::Clear(id, color))?;
        self.renew_mipmaps(id)
    }

    /// Stretches a texture over a target with a linear filter, whatever the states are.
    pub(super) fn stretch(&mut self, texture: Texture, to: SurfaceId, blending: Blending) -> Fallible<()> {
        let (from, [own, other]) = (texture.surface, [texture.surface, to].map(|id| self.frame.surface(id)));
        if texture == from.into()
            && blending == Blending::Replace
            && (own.size, own.format) == (other.size, other.format)
        {
            self.frame.push(Step::Copy { from, to })?;
            return self.renew_mipmaps(to);
        }
        let draw = self.stretching(texture, to)?;
        self.push(Draw { targets: vec![Target { blending, ..draw.targets[0] }], ..draw })
    }

    /// The draw that replaces a target with a stretched texture.
    pub(super) fn stretching(&self, texture: Texture, to: SurfaceId) -> Fallible<Draw> {
        let (plain, span) = (States::default(), Span::default());
        let mut shader = stages::compile(&plain, span)?;
        // It computes nothing that the two arithmetics disagree on, and so can share a program with the effect's passes.
        if let Some(own) = self.scene.subject.module.shaders().next() {
            shader.program.arithmetic = own.program.arithmetic;
        }
        let (textures, samplers) = ([(0, texture)].into(), [(0, Sampler::plain(true))].into());
        Ok(Draw {
            pass: None,
            span,
            geometry: Geometry::Filling(Quad::at(Quad::CLIP_SPACE)),
            cull: Cull::None,
            pixel: Code { shader: Arc::new(shader), values: Values::default(), textures, samplers },
            alpha_test: None,
            stencil: None,
            targets: vec![states::target(&plain, 0, to)],
        })
    }

    /// A surface that keeps what is drawn into it for the next frame.
    pub(super) fn lasting(name: &str, size: [usize; 2], format: Format) -> Surface {
        Surface { content: Content::Lasting, ..Surface::blank(name, size, format) }
    }

    pub(super) fn code(&mut self, shader: Arc<Shader>) -> Fallible<Code> {
        let globals = *self.constants.stored_at.get_or_insert_with(|| self.frame.store(&self.constants.globals));
        let mut values = Values { globals, others: FxHashMap::default() };
        for op in &shader.program.ops {
            let (input, word) = match *op {
                Op::Input(input @ Input::Register(bank, index, component)) => {
                    let (state, state_index) = states::constant(shader.profile.stage, bank, index);
                    let own = self.states.words(state, state_index);
                    (
                        input,
                        own.unwrap_or_else(|| self.constants.register(Register(bank, index)))[usize::from(component)],
                    )
                }
                Op::Input(input @ Input::Bump(stage, entry)) => {
                    (input, self.states.of_stage(State::Bump(entry), stage).unwrap_or(0))
                }
                _ => continue,
            };
            values.others.insert(input, self.frame.store(&[word]));
        }
        let (textures, samplers) = (self.textures(&shader)?, self.samplers(&shader));
        Ok(Code { shader, values, textures, samplers })
    }
}
