//! Effect files: techniques and passes, and the shaders and states in them.

mod bare;
mod pass;
mod state_table;
mod states;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use bare::{prefers_direct3d_11, starts_as_listing};
use rustc_hash::FxHashMap;
pub(crate) use states::{Channels, State, States, words};

use super::hlsl::{Annotations, BufferMember, Globals, Lowerer, Unit};
use super::preprocess::Preprocessed;
use super::syntax::{self, Item, Name};
use super::{InputOrder, Language, Profile, Shader, Stage};
use crate::ir::{Arithmetic, Program};
use crate::source::limits;
use crate::source::{Fallible, Fault, Sources, Span};

/// Added to the stage of a vertex shader's sampler, which Direct3D 9 keeps apart from the pixel shader's.
pub(crate) const VERTEX_STAGES: u8 = 128;

/// Everything in an effect's source, compiled.
#[derive(Debug, Default)]
pub(crate) struct Module {
    pub globals: Globals,
    /// There is at least one.
    pub techniques: Vec<Technique>,
    /// For each texture with the annotation `function`, by name: that function.
    pub fills: FxHashMap<String, Fallible<Arc<Shader>>>,
    pub warnings: Vec<Fault>,
}

#[derive(Debug)]
pub(crate) struct Technique {
    pub name: String,
    pub annotations: Annotations,
    /// There is at least one.
    pub passes: Vec<Pass>,
}

#[derive(Debug)]
pub(crate) struct Pass {
    /// Empty if it has none.
    pub name: String,
    pub span: Span,
    pub annotations: Annotations,
    pub vertex: Option<Arc<Shader>>,
    pub pixel: Option<Arc<Shader>>,
    /// The stages whose shader it sets, perhaps to `NULL`.
    pub assigned: Vec<Stage>,
    /// The layout of a Direct3D 11 pixel shader's constant buffers, if it has source.
    pub buffer_members: Vec<BufferMember>,
    /// The texture and sampler variables that stand for each stage.
    pub texture_names: Vec<(u8, String)>,
    /// In the order in which they apply.
    pub states: Vec<Assignment>,
    /// Computes the states' values from the globals.
    pub setup: Program,
}

#[derive(Clone, Debug)]
pub(crate) struct Assignment {
    pub state: State,
    pub index: u16,
    /// Its words among the outputs of [`Pass::setup`].
    pub words: Range<usize>,
}

/// How to read a source file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Options<'a> {
    /// The rules for HLSL.
    pub arithmetic: Arithmetic,
    /// The function to run in place of any technique.
    pub entry: Option<&'a str>,
    /// The functions that may be the pixel shader of a file with no technique, best first.
    pub usual_entries: &'a [&'a str],
    pub input_order: InputOrder,
    /// Whether the host's compiler is the loose one of 2004, whose habits docs/formats.md lists.
    #[allow(dead_code, reason = "nothing is stricter yet")]
    pub is_lenient: bool,
    /// Whether Direct3D 11 HLSL reads its globals from constant buffers, and not by name.
    pub by_position: bool,
}

impl Pass {
    pub fn shaders(&self) -> impl Iterator<Item = &Shader> {
        self.vertex.as_deref().into_iter().chain(self.pixel.as_deref())
    }

    fn shader_slot(&mut self, stage: Stage) -> &mut Option<Arc<Shader>> {
        self.assigned.push(stage);
        if stage == Stage::Vertex { &mut self.vertex } else { &mut self.pixel }
    }
}

impl Module {
    pub fn passes(&self) -> impl Iterator<Item = &Pass> + Clone {
        self.techniques.iter().flat_map(|technique| &technique.passes)
    }

    pub fn shaders(&self) -> impl Iterator<Item = &Shader> {
        self.passes().flat_map(Pass::shaders)
    }
}

/// Compiles an effect, HLSL with one entry point, or a bare listing. `whole` is the span of the main file.
pub(crate) fn compile(source: &Preprocessed, whole: Span, sources: &Sources, options: Options<'_>) -> Fallible<Module> {
    if bare::is_listing(&source.tokens) {
        return bare::listing(&source.tokens, whole, sources, options.input_order);
    }
    let items = syntax::parse_file(&source.tokens)?;
    let unit = Unit { items: &items, sources, packs_rows: source.packs_rows };
    let (globals, work) = Globals::of(unit, options.arithmetic)?;
    let mut compiler =
        Compiler { unit, globals: &globals, options, work, shaders: FxHashMap::default(), warnings: Vec::new() };
    let written: Vec<_> = items
        .iter()
        .filter_map(|item| if let Item::Technique(technique) = item { Some(technique) } else { None })
        .collect();
    let techniques = if written.is_empty() || options.entry.is_some() {
        vec![compiler.entry_point(whole)?]
    } else {
        written
            .into_iter()
            .enumerate()
            .map(|(index, technique)| compiler.technique(technique, index))
            .collect::<Fallible<_>>()?
    };
    let (fills, warnings) = (compiler.fills(), compiler.warnings);
    Ok(Module { globals, techniques, fills, warnings })
}

struct Compiler<'a> {
    unit: Unit<'a>,
    globals: &'a Globals,
    options: Options<'a>,
    /// Towards the program size limit, over all shaders and passes.
    work: usize,
    /// The shaders compiled so far, by the address of the expression that defines each.
    shaders: FxHashMap<*const syntax::Expr, pass::Linked<'a>>,
    warnings: Vec<Fault>,
}

impl<'a> Compiler<'a> {
    fn lowerer(&self, arithmetic: Arithmetic) -> Fallible<Lowerer<'a>> {
        Lowerer::new(self.unit, Some(self.globals), arithmetic, self.work)
    }

    fn technique(&mut self, technique: &'a syntax::Technique, index: usize) -> Fallible<Technique> {
        if technique.passes.is_empty() {
            return Err(Fault::new(technique.span, "this technique has no pass"));
        }
        if let Some(excess) = technique.passes.get(limits::PASSES.most) {
            return Err(Fault::past_limit(excess.span, "this pass", limits::PASSES));
        }
        let name = technique.name.as_ref().map_or_else(|| index.to_string(), |name| name.text.to_string());
        let passes = technique.passes.iter().map(|pass| self.pass(pass)).collect::<Fallible<_>>()?;
        Ok(Technique { name, annotations: self.annotations(&technique.annotations)?, passes })
    }

    fn annotations(&mut self, declarations: &'a [syntax::Declaration]) -> Fallible<Annotations> {
        if declarations.is_empty() {
            return Ok(Annotations::default());
        }
        let mut lowerer = self.lowerer(self.options.arithmetic)?;
        let annotations = lowerer.annotations(declarations)?;
        self.work = lowerer.flow.work();
        Ok(annotations)
    }

    /// A fault in a fill counts only if its texture is read.
    fn fills(&mut self) -> FxHashMap<String, Fallible<Arc<Shader>>> {
        let profile = Profile { stage: Stage::Fill, language: Language::Hlsl, model: 3, name: "tx_1_0".into() };
        let textures = self.globals.variables.iter().filter(|global| global.is_texture());
        let fills = textures.filter_map(|global| {
            let (text, span) = global.annotations.text("function").zip(global.annotations.span("function"))?;
            let linked = self.hlsl(profile.clone(), &Name { text: text.trim().into(), span }, &[]);
            Some((global.name.clone(), linked.map(|linked| linked.shader)))
        });
        fills.collect()
    }
}
