//! Which planes each surface has at this point of a frame. Images, fills and mip levels are made when first read.

use std::sync::atomic::AtomicBool;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::bind::Binder;
use super::job::{Compiled, OpenJob, Reads, bound_part, new_builder};
use super::planes::{Buffer, Origin, PlaneId, Planes, Task};
use super::sampling::Reader;
use super::varyings::{Varyings, centre};
use super::{Carry, Options, merge, texel};
use crate::exec::{Fuel, Stop};
use crate::frame::{Code, Content, Format, Frame, Sampler, Surface, SurfaceId};
use crate::ir::{Arithmetic, Axis, Builder, Value};
use crate::opt::Unrolling;
use crate::picture::{self, Image, Texels};
use crate::source::{Fallible, Fault, limits};

/// One mip level of one version of a surface.
#[derive(Clone, Debug)]
pub(super) struct Level {
    pub size: [usize; 3],
    pub planes: SmallVec<[PlaneId; 4]>,
}

#[derive(Clone)]
struct State {
    top: Level,
    /// Its place in [`Surfaces::chains`].
    chain: usize,
}

/// Names one plane of a lasting surface from frame to frame.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct LastingName {
    surface: String,
    /// Whether it is of the picture that the mip levels were made from.
    is_for_mipmaps: bool,
    plane: usize,
}

/// A plane that a frame begins with, and the one that takes its place in the next.
#[derive(Debug)]
pub(super) struct Lasting {
    pub name: LastingName,
    pub before: PlaneId,
    pub after: PlaneId,
}

pub(super) struct Surfaces<'a> {
    pub frame: &'a Frame,
    pub options: Options<'a>,
    pub planes: Planes,
    pub tasks: Vec<Task>,
    /// The operations of all programs so far, towards the program size limit.
    pub operations: usize,
    /// The loops of all vertices that are run while compiling count as those of one pixel.
    pub fuel: Fuel,
    states: Vec<Option<State>>,
    /// A picture, then as many of the mip levels made from it as have been asked for.
    chains: Vec<Vec<Level>>,
    joined: FxHashMap<Vec<PlaneId>, PlaneId>,
    /// What each lasting surface began with.
    beginnings: Vec<(SurfaceId, State)>,
    /// The bytes of the textures that functions have filled.
    filled: usize,
}

impl<'a> Surfaces<'a> {
    pub fn new(frame: &'a Frame, options: Options<'a>) -> Self {
        Self {
            frame,
            options,
            planes: Planes::new(frame),
            tasks: Vec::new(),
            operations: 0,
            fuel: Fuel::default(),
            states: vec![None; frame.surfaces.len()],
            chains: Vec::new(),
            joined: FxHashMap::default(),
            beginnings: Vec::new(),
            filled: 0,
        }
    }

    /// Works out what a surface begins with, if that is still to do. Every other method needs that done.
    pub fn prepare(&mut self, id: SurfaceId) -> Fallible<()> {
        if self.states[id.0].is_some() {
            return Ok(());
        }
        let surface = self.frame.surface(id);
        let lasts = surface.content == Content::Lasting && self.options.carry != Carry::Nothing;
        let levels = match &surface.content {
            Content::Source => vec![Level { size: surface.size, planes: smallvec![PlaneId::SOURCE] }],
            Content::Depth => vec![Level { size: surface.size, planes: smallvec![PlaneId::DEPTH] }],
            Content::Image(image) => self.levels_of(&fitted(image, surface)),
            Content::Filled(code) => vec![self.fill(surface, code)?],
            _ => vec![self.uniform(surface, if lasts { Origin::Given } else { Origin::Constant(0) })],
        };
        let top = if lasts { self.uniform(surface, Origin::Given) } else { levels[0].clone() };
        self.chains.push(levels);
        let state = State { top, chain: self.chains.len() - 1 };
        self.beginnings.extend(lasts.then(|| (id, state.clone())));
        self.states[id.0] = Some(state);
        Ok(())
    }

    fn state(&mut self, id: SurfaceId) -> &mut State {
        self.states[id.0].as_mut().expect("a step prepares its surfaces first")
    }

    pub fn top(&mut self, id: SurfaceId) -> Level {
        self.state(id).top.clone()
    }

    pub fn set_top(&mut self, id: SurfaceId, planes: SmallVec<[PlaneId; 4]>) {
        self.state(id).top.planes = planes;
    }

    pub fn clear(&mut self, id: SurfaceId, color: [f32; 4]) {
        let (mut ir, surface) = (Builder::new(Arithmetic::Ieee), self.frame.surface(id));
        let color = color.map(|channel| ir.float(channel));
        let words = texel::encode(&mut ir, surface.format, color).into_iter().filter_map(|word| ir.constant(word));
        let planes = words.map(|word| self.planes.add(surface.size.iter().product(), Origin::Constant(word))).collect();
        self.set_top(id, planes);
    }

    pub fn renew_mipmaps(&mut self, id: SurfaceId) {
        let top = self.top(id);
        self.chains.push(vec![top]);
        self.state(id).chain = self.chains.len() - 1;
    }

    /// A mip level, or `None` if it must be made from planes that are still open.
    pub fn level(&mut self, id: SurfaceId, index: usize) -> Option<Level> {
        if index == 0 {
            return Some(self.top(id));
        }
        let chain = self.state(id).chain;
        while let Some(above) = self.chains[chain].last().filter(|_| self.chains[chain].len() <= index).cloned() {
            if self.is_open(&above) {
                return None;
            }
            let below = self.halve(&above, self.frame.surface(id).format);
            self.chains[chain].push(below);
        }
        Some(self.chains[chain][index].clone())
    }

    pub fn is_open(&self, level: &Level) -> bool {
        level.planes.iter().any(|&id| matches!(self.planes[id].origin, Origin::Open(_)))
    }

    fn halve(&mut self, above: &Level, format: Format) -> Level {
        let size = [0, 1].map(|axis| (above.size[axis] / 2).max(1));
        let mut job = OpenJob::new(self.options.executor, Arithmetic::Ieee, size);
        let position = [Axis::X, Axis::Y].map(|axis| centre(&mut job.ir, axis, size));
        let color = Reader::of_level(&mut job.ir, self, &mut job.reads, format, Sampler::plain(true))
            .read_level(above, position);
        let words = texel::encode(&mut job.ir, format, color);
        let planes = words.into_iter().map(|word| job.write(&mut self.planes, word)).collect();
        self.close(job);
        Level { size: [size[0], size[1], 1], planes }
    }

    pub fn close(&mut self, job: OpenJob) {
        self.operations += job.ir.size();
        self.tasks.push(Task::Pixels(Box::new(job.close(&mut self.planes))));
    }

    /// One plane that has `parts` end to end. None may be open.
    pub fn join(&mut self, parts: Vec<PlaneId>) -> PlaneId {
        if let Some(&whole) = self.joined.get(&parts) {
            return whole;
        }
        let fixed = self.planes.fixed(&parts);
        let whole = if fixed.iter().all(|part| !part.is_empty()) {
            self.planes.add_fixed(fixed.concat().into())
        } else {
            let whole = self.planes.add(parts.iter().map(|&id| self.planes[id].length).sum(), Origin::Made);
            self.tasks.push(Task::Join { parts: parts.clone(), whole });
            whole
        };
        self.joined.insert(parts, whole);
        whole
    }

    /// The lasting planes, once the frame's last step is done.
    pub fn lasting(&mut self) -> Vec<Lasting> {
        let mut lasting = Vec::new();
        for (id, before) in std::mem::take(&mut self.beginnings) {
            let (surface, after) = (&self.frame.surface(id).name, self.state(id).clone());
            let [chain_before, chain_after] = [before.chain, after.chain].map(|chain| &self.chains[chain][0]);
            for (is_for_mipmaps, before, after) in [(false, &before.top, &after.top), (true, chain_before, chain_after)]
            {
                lasting.extend(before.planes.iter().zip(&after.planes).enumerate().map(
                    |(plane, (&before, &after))| Lasting {
                        name: LastingName { surface: surface.clone(), is_for_mipmaps, plane },
                        before,
                        after,
                    },
                ));
            }
        }
        lasting
    }

    fn uniform(&mut self, surface: &Surface, origin: Origin) -> Level {
        let planes = (0..texel::plane_count(surface.format))
            .map(|_| self.planes.add(surface.size.iter().product(), origin.clone()));
        Level { size: surface.size, planes: planes.collect() }
    }

    fn levels_of(&mut self, image: &Image) -> Vec<Level> {
        let Some(layers) = image.layers() else {
            let ([width, height], plane) = (image.size(), self.planes.add_fixed(Buffer::Image(image.clone())));
            return vec![Level { size: [width, height, 1], planes: smallvec![plane] }];
        };
        let level = |picture::Level { size, texels }: &picture::Level| {
            let planes: Vec<Vec<_>> = match texels {
                Texels::Bytes(texels) => vec![texels.clone()],
                Texels::Floats(texels) => {
                    (0..4).map(|channel| texels.iter().map(|texel| texel[channel].to_le_bytes()).collect()).collect()
                }
            };
            Level { size: *size, planes: planes.into_iter().map(|words| self.planes.add_fixed(words.into())).collect() }
        };
        layers.levels.iter().map(level).collect()
    }

    /// Runs a texture's function once, over its faces or slices one below the other.
    fn fill(&mut self, surface: &Surface, code: &Code) -> Fallible<Level> {
        let ([width, height, depth], executor) = (surface.size, self.options.executor);
        let (size, count) = ([width, height * depth], texel::plane_count(surface.format));
        self.filled += 4 * count * size[0] * size[1];
        if limits::DEFAULT_IMAGES.is_passed_by(self.filled) {
            return Err(Fault::past_limit(code.shader.span, &format!("filling {surface}"), limits::DEFAULT_IMAGES));
        }
        let (mut ir, mut reads) = (new_builder(executor, code.shader.program.arithmetic, size), Reads::default());
        let binder = Binder::new(self, &mut reads, code, Varyings::Texels(surface), size);
        let outputs = binder.bind(&mut ir, Unrolling::NONE, Value::TRUE)?;
        let words = texel::encode(&mut ir, surface.format, merge::color_of(&outputs, 0).unwrap_or([Value::ZERO; 4]));
        let compiled = Compiled::new(bound_part(&ir.finish(Vec::new()), executor, words)?, size, &[], executor)?;
        let mut planes = vec![vec![[0; 4]; size[0] * size[1]]; count];
        let drawn = compiled.draw(&[], planes.iter_mut().map(Vec::as_mut_slice).collect(), &AtomicBool::new(false));
        if let Err(Stop::Endless(endless)) = drawn {
            return Err(endless.into());
        }
        let planes = planes.into_iter().map(|words| self.planes.add_fixed(words.into())).collect();
        Ok(Level { size: surface.size, planes })
    }
}

/// The image with the surface's size and kind of texel.
fn fitted(image: &Image, surface: &Surface) -> Image {
    let own = Surface::of_image("", image);
    if (own.size, own.format.encoding) == (surface.size, surface.format.encoding) {
        return image.clone();
    }
    image.resized([surface.size[0], surface.size[1]])
}
