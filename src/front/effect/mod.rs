//! Effect files: techniques and passes, and the shaders and states in them.

mod bare;
mod choice;
mod pass;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use super::Grammar;
pub(crate) use super::states::{Channels, State, States, words};
pub(crate) use bare::{prefers_direct3d_11, starts_as_listing};
use choice::Choice;
use rustc_hash::FxHashMap;

use super::hlsl::tree::{self, Compilation, Definition, Unit};
use super::hlsl::{self, Annotations, BufferMember, Globals, Handle, Lowerer, Rules, Target, Uniforms};
use super::preprocess::Preprocessed;
use super::{InputOrder, Shader, Stage, syntax};
use crate::ir::{Arithmetic, Program};
use crate::source::{Fallible, Fault, Sources, Span};

/// Added to the stage of a vertex shader's sampler, which Direct3D 9 keeps apart from the pixel shader's.
pub(crate) const VERTEX_STAGES: u8 = 128;
/// The index by which a state names the first of those, `D3DVERTEXTEXTURESAMPLER0`.
pub(crate) const FIRST_VERTEX_SAMPLER: u16 = 257;

/// What is added to the stages of a shader's samplers and textures.
pub(crate) fn first_stage(stage: Stage) -> u8 {
    match stage {
        Stage::Vertex => VERTEX_STAGES,
        Stage::Geometry => VERTEX_STAGES + VERTEX_STAGES / 2,
        Stage::Pixel | Stage::Fill => 0,
    }
}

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
    /// There is at least one, unless there is a fault.
    pub passes: Vec<Pass>,
    /// Why it cannot run. That need not keep the file's other techniques from running.
    pub fault: Option<Fault>,
}

#[derive(Debug)]
pub(crate) struct Pass {
    /// Empty if it has none.
    pub name: String,
    pub span: Span,
    pub annotations: Annotations,
    pub vertex: Option<Arc<Shader>>,
    pub geometry: Option<Arc<Shader>>,
    pub pixel: Option<Arc<Shader>>,
    /// They apply before its states. A shader that is chosen so is above as the parameters' defaults choose it.
    pub choices: Vec<Choice>,
    /// The stages whose shader it sets, perhaps to `NULL`.
    pub assigned: Vec<Stage>,
    /// The layout of a Direct3D 11 pixel shader's constant buffers, if it has source.
    pub buffer_members: Vec<BufferMember>,
    /// The texture and sampler variables that stand for each stage.
    pub texture_names: Vec<(u8, String)>,
    /// The texture variable that each output is drawn into, where the pass names one.
    pub targets: Vec<(u8, String)>,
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
    pub grammar: Grammar,
    /// The rules for HLSL.
    pub arithmetic: Arithmetic,
    /// The function to run in place of any technique.
    pub entry: Option<&'a str>,
    /// The functions that may be the pixel shader of a file with no technique, best first.
    pub usual_entries: &'a [&'a str],
    /// Further functions of such a file that the host compiles as pixel shaders. They are only checked.
    pub other_entries: &'a [&'a str],
    pub input_order: InputOrder,
    /// Whether the host's compiler is the loose one of 2004, whose habits docs/hlsl.md lists.
    pub is_lenient: bool,
    /// Whether Direct3D 11 HLSL reads its globals from constant buffers, and not by name.
    pub by_position: bool,
}

impl Pass {
    pub fn shaders(&self) -> impl Iterator<Item = &Shader> {
        let own =
            [Stage::Vertex, Stage::Geometry, Stage::Pixel].into_iter().filter(|stage| self.assigned.contains(stage));
        let chosen =
            self.options().flat_map(|option| option.vertex.iter().chain(&option.geometry).chain(&option.pixel));
        own.filter_map(|stage| self.shader(stage).as_deref()).chain(chosen.map(|shader| &**shader))
    }

    /// Every object that it may choose, as a pass that sets that.
    fn options(&self) -> impl Iterator<Item = &Self> {
        self.choices.iter().flat_map(|choice| &choice.options).filter_map(|(_, option)| option.as_ref().ok())
    }

    /// Its [`Self::texture_names`], whatever it chooses.
    pub fn possible_names(&self) -> impl Iterator<Item = &(u8, String)> {
        [self].into_iter().chain(self.options()).flat_map(|pass| &pass.texture_names)
    }

    pub fn shader(&self, stage: Stage) -> &Option<Arc<Shader>> {
        match stage {
            Stage::Vertex => &self.vertex,
            Stage::Geometry => &self.geometry,
            Stage::Pixel | Stage::Fill => &self.pixel,
        }
    }

    fn shader_slot(&mut self, stage: Stage) -> &mut Option<Arc<Shader>> {
        self.assigned.push(stage);
        match stage {
            Stage::Vertex => &mut self.vertex,
            Stage::Geometry => &mut self.geometry,
            Stage::Pixel | Stage::Fill => &mut self.pixel,
        }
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
    let items = syntax::parse_file(source, options.grammar)?;
    let mut unit = hlsl::check(
        &items,
        sources,
        Rules { grammar: options.grammar, arithmetic: options.arithmetic, is_lenient: options.is_lenient },
    )?;
    if options.grammar == Grammar::ReshadeFx && unit.techniques.is_empty() {
        return Err(Fault::new(Span { end: whole.start, ..whole }, "this file has no technique"));
    }
    let is_bare = unit.techniques.is_empty() || options.entry.is_some();
    let entry = is_bare.then(|| bare::entry_point(&mut unit, whole, options)).transpose();
    entry
        .and_then(|entry| Compiler::new(&unit, sources, options)?.module(entry, source))
        .map_err(|fault| unit.with_other_faults(fault))
}

struct Compiler<'a> {
    unit: &'a Unit,
    sources: &'a Sources,
    options: Options<'a>,
    /// Works out all that is settled once: defaults, annotations, and which object a state names.
    defaults: Lowerer<'a>,
    /// The shaders compiled so far.
    shaders: FxHashMap<Handle<Definition>, pass::Linked>,
    warnings: Vec<Fault>,
}

impl<'a> Compiler<'a> {
    fn new(unit: &'a Unit, sources: &'a Sources, mut options: Options<'a>) -> Fallible<Self> {
        // The host's order is for a pixel shader that no other comes before.
        let mut settings =
            unit.techniques.iter().flat_map(|technique| &technique.passes).flat_map(|pass| &pass.settings);
        if settings
            .any(|setting| matches!(setting.kind, tree::SettingKind::Shader { stage, .. } if stage != Stage::Pixel))
        {
            options.input_order = InputOrder::default();
        }
        let defaults = Lowerer::new(unit, sources, options.arithmetic, Uniforms::Defaults, unit.work)?;
        Ok(Self { unit, sources, options, defaults, shaders: FxHashMap::default(), warnings: unit.faults.clone() })
    }

    /// `entry` is the function to run in place of the techniques.
    fn module(mut self, entry: Option<Compilation>, source: &Preprocessed) -> Fallible<Module> {
        self.warnings.extend_from_slice(&source.warnings);
        let globals = Globals::of(self.unit, &mut self.defaults)?;
        let techniques = match entry {
            Some(entry) => vec![self.lone_function(&entry)?],
            None => {
                let written = self.unit.techniques.iter().enumerate();
                written.map(|(index, technique)| self.technique(technique, index)).collect::<Fallible<_>>()?
            }
        };
        let fills = self.fills(&globals);
        Ok(Module { globals, techniques, fills, warnings: self.warnings })
    }

    /// Towards the program size limit, over all shaders and passes.
    fn work(&self) -> usize {
        self.defaults.flow.work()
    }

    fn charge(&mut self, work: usize) {
        self.defaults.flow.charge(work);
    }

    fn lowerer(&self, arithmetic: Arithmetic) -> Fallible<Lowerer<'a>> {
        Lowerer::new(self.unit, self.sources, arithmetic, Uniforms::Inputs, self.work())
    }

    fn technique(&mut self, technique: &tree::Technique, index: usize) -> Fallible<Technique> {
        let annotations = Annotations::of(&technique.annotations, self.unit, &mut self.defaults)?;
        if technique.passes.is_empty() && annotations.text("Script").is_none() {
            return Err(Fault::new(technique.span, "this technique has no pass"));
        }
        let name = technique.name.as_ref().map_or_else(|| index.to_string(), |name| name.text.to_string());
        let mut settings = technique.passes.iter().flat_map(|pass| &pass.settings);
        let fault = settings.find(|setting| matches!(setting.kind, tree::SettingKind::Compute)).map(|setting| {
            Fault::new(
                setting.name.span,
                format!("the technique `{name}` has a compute shader, which madfx does not run"),
            )
        });
        let passes = technique.passes.iter().filter(|_| fault.is_none()).map(|pass| self.pass(pass));
        let mut passes = passes.collect::<Fallible<Vec<_>>>()?;
        // A script may do all of a technique's work, and then never runs this pass.
        passes.extend(technique.passes.is_empty().then(|| bare::empty_pass(technique.span)));
        Ok(Technique { name, annotations, passes, fault })
    }

    /// A fault in a fill counts only if its texture is read.
    fn fills(&mut self, globals: &Globals) -> FxHashMap<String, Fallible<Arc<Shader>>> {
        let fills = globals.variables.iter().filter(|global| global.is_texture()).filter_map(|global| {
            let (name, span) = global.annotations.text("function").zip(global.annotations.span("function"))?;
            Some((global.name.clone(), self.fill(name.trim(), span)))
        });
        fills.collect()
    }

    fn fill(&mut self, name: &str, span: Span) -> Fallible<Arc<Shader>> {
        let unit = self.unit;
        self.charge(unit.function_names().count());
        self.defaults.flow.check_limits(span)?;
        let function = unit.function_named(name).ok_or_else(|| bare::no_function(unit, name, span))?;
        let uniforms = unit[function].parameters.iter().filter(|parameter| parameter.is_uniform);
        let arguments = uniforms.map(|parameter| {
            let variable = &unit[parameter.variable];
            let missing =
                || Fault::new(span, format!("the uniform parameter `{}` needs a default", variable.name.text));
            variable.initializer.ok_or_else(missing)
        });
        let arguments = arguments.collect::<Fallible<_>>()?;
        Ok(self.hlsl(&Compilation { target: Target::FILL, function, arguments, span })?.shader)
    }
}
