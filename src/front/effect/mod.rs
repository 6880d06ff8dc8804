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

use super::hlsl::{Annotation, BufferMember, Global, Globals, Lowerer, Object, Type, Unit};
use super::preprocess::Preprocessed;
use super::syntax::{self, Item};
use super::{Shader, Stage};
use crate::ir::{Arithmetic, Program};
use crate::source::limits;
use crate::source::{Fallible, Fault, Sources, Span};

/// Everything in an effect's source, compiled.
#[derive(Debug, Default)]
pub(crate) struct EffectFile {
    pub globals: Globals,
    /// There is at least one.
    pub techniques: Vec<Technique>,
    pub warnings: Vec<Fault>,
}

#[derive(Debug)]
pub(crate) struct Technique {
    pub name: String,
    /// There is at least one.
    pub passes: Vec<Pass>,
}

#[derive(Debug)]
pub(crate) struct Pass {
    pub span: Span,
    pub vertex: Option<Arc<Shader>>,
    pub pixel: Option<Arc<Shader>>,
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
    /// Whether Direct3D 11 HLSL reads its globals from constant buffers, and not by name.
    pub by_position: bool,
}

impl Pass {
    pub fn shaders(&self) -> impl Iterator<Item = &Shader> {
        self.vertex.as_deref().into_iter().chain(self.pixel.as_deref())
    }

    /// The texture and sampler variables that stand for `stage`.
    pub fn names_on(&self, stage: u8) -> impl Iterator<Item = &str> {
        self.texture_names.iter().filter(move |(own, _)| *own == stage).map(|(_, name)| name.as_str())
    }

    fn shader_slot(&mut self, stage: Stage) -> &mut Option<Arc<Shader>> {
        if stage == Stage::Vertex { &mut self.vertex } else { &mut self.pixel }
    }
}

impl EffectFile {
    pub fn passes(&self) -> impl Iterator<Item = &Pass> + Clone {
        self.techniques.iter().flat_map(|technique| &technique.passes)
    }

    pub fn shaders(&self) -> impl Iterator<Item = &Shader> {
        self.passes().flat_map(Pass::shaders)
    }

    /// The technique that is drawn unless another is asked for.
    pub fn main_technique(&self) -> &Technique {
        self.techniques.iter().find(|technique| technique.name == "tech_main").unwrap_or(&self.techniques[0])
    }
}

/// Compiles an effect, HLSL with one entry point, or a bare listing. `whole` is the span of the main file.
pub(crate) fn compile(
    source: &Preprocessed,
    whole: Span,
    sources: &Sources,
    options: Options<'_>,
) -> Fallible<EffectFile> {
    if bare::is_listing(&source.tokens) {
        return bare::listing(&source.tokens, whole, sources);
    }
    let items = syntax::parse_file(&source.tokens)?;
    let unit = Unit { items: &items, sources, packs_rows: source.packs_rows };
    let (globals, work) = Globals::of(unit, options.arithmetic)?;
    let mut compiler = Compiler {
        unit,
        globals: &globals,
        options,
        work,
        shaders: FxHashMap::default(),
        warnings: render_targets(&globals),
    };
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
    let warnings = compiler.warnings;
    Ok(EffectFile { globals, techniques, warnings })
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
        self.warn_of_scripts(&technique.annotations);
        let name = technique.name.as_ref().map_or_else(|| index.to_string(), |name| name.text.to_string());
        Ok(Technique { name, passes: technique.passes.iter().map(|pass| self.pass(pass)).collect::<Fallible<_>>()? })
    }

    fn warn_of_scripts(&mut self, annotations: &[syntax::Declaration]) {
        let names =
            annotations.iter().flat_map(|annotation| &annotation.declarators).map(|declarator| &declarator.name);
        self.warnings.extend(
            names.filter(|name| name.text.eq_ignore_ascii_case("script")).map(|name| script_warning(name.span)),
        );
    }
}

fn script_warning(span: Span) -> Fault {
    Fault::new(span, "madfx does not run scripts in annotations")
        .help("each pass is drawn once, straight to the picture")
}

/// Warns of the globals through which other engines draw in several steps.
fn render_targets(globals: &Globals) -> Vec<Fault> {
    let warning = |global: &Global| {
        let semantic = global.semantic.as_deref().unwrap_or_default().to_ascii_lowercase();
        if matches!(global.ty, Type::Object(Object::Texture(_)))
            && semantic.starts_with("render")
            && semantic.ends_with("target")
        {
            Some(Fault::new(
                global.span,
                format!("`{}` is a render target, and madfx does not draw into those", global.name),
            ))
        } else {
            matches!(global.annotation("script"), Some(Annotation::Text(_))).then(|| script_warning(global.span))
        }
    };
    globals.variables.iter().filter_map(warning).collect()
}
