//! A compiled effect, as a host sees it.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::value::Kind;
use super::{About, Api, MacroOption, Parameter, Value};
use crate::front::effect::{Module, Pass, Technique, VERTEX_STAGES};
use crate::front::hlsl::Global;
use crate::source::{Fallible, Fault};

#[derive(Debug)]
pub(crate) struct Subject {
    pub about: About,
    pub api: Api,
    /// Whether it is the version that works on premultiplied colour.
    pub is_premultiplied: bool,
    pub module: Module,
    /// What its user can set.
    pub parameters: Vec<Parameter>,
    pub macros: Vec<MacroOption>,
    /// The parameters that are declared outside the source, if its names mean nothing to the host.
    pub(super) declared: Option<Vec<(String, Kind)>>,
    /// What the host sets globals to until their user does.
    pub(super) defaults: Vec<(String, Value)>,
    /// The lowest stage that each texture or sampler variable is put on.
    pub(super) first_stages: FxHashMap<String, u8>,
    /// The place of each image among the parameters.
    images: FxHashMap<String, usize>,
    pub warnings: Vec<Fault>,
}

impl Subject {
    pub fn new(name: &str, module: Module, is_premultiplied: bool) -> Self {
        let is_modern = module.shaders().any(|shader| shader.profile.model >= 4);
        let mut first_stages = FxHashMap::default();
        for (stage, name) in module.passes().flat_map(Pass::possible_names) {
            let first = first_stages.entry(name.clone()).or_insert(u8::MAX);
            *first = (stage % VERTEX_STAGES).min(*first);
        }
        Self {
            about: About { name: name.to_owned(), ..About::default() },
            api: if is_modern { Api::Direct3d11 } else { Api::Direct3d9 },
            is_premultiplied,
            module,
            parameters: Vec::new(),
            macros: Vec::new(),
            declared: None,
            defaults: Vec::new(),
            first_stages,
            images: FxHashMap::default(),
            warnings: Vec::new(),
        }
    }

    pub fn set_parameters(&mut self, parameters: Vec<Parameter>) {
        let images =
            parameters.iter().enumerate().filter(|(_, parameter)| matches!(parameter.default, Value::Image(_)));
        self.images = images.map(|(index, parameter)| (parameter.name.clone(), index)).collect();
        self.parameters = parameters;
    }

    pub fn image_parameter(&self, name: &str) -> Option<&Parameter> {
        self.images.get(name).map(|&index| &self.parameters[index])
    }

    /// A name with its namespaces, which may be left out where that leaves no doubt.
    pub(super) fn qualified<'a>(&'a self, name: &'a str) -> Cow<'a, str> {
        let (head, rest) = name.split_at(name.find(['.', '[']).unwrap_or(name.len()));
        let globals = &self.module.globals;
        let has_short_name = |global: &&Global| global.name.rsplit_once("::").is_some_and(|(_, short)| short == head);
        let mut candidates = globals.variables.iter().filter(has_short_name).filter(|global| !global.is_texture());
        match globals.named(head).is_none().then(|| [candidates.next(), candidates.next()]) {
            Some([Some(only), None]) => format!("{}{rest}", only.name).into(),
            _ => name.into(),
        }
    }

    /// Whether the host has a description of it, such as a manifest, that says what fills each stage and constant.
    pub fn is_declared(&self) -> bool {
        self.declared.is_some()
    }

    /// The technique of this name. The case matters only if two differ in nothing else.
    pub fn technique(&self, wanted: &str) -> Fallible<&Technique> {
        let techniques = || self.module.techniques.iter();
        let exact = techniques().find(|technique| technique.name == wanted);
        exact.or_else(|| techniques().find(|technique| technique.name.eq_ignore_ascii_case(wanted))).ok_or_else(|| {
            let names: Vec<_> = techniques().map(|technique| technique.name.as_str()).collect();
            Fault::new(None, format!("`{}` has no technique `{wanted}`", self.about.name))
                .help(format!("it has {}", names.join(", ")))
        })
    }

    /// The one that is `wanted`, else the one called `usual`, else the first.
    pub(super) fn technique_or(&self, wanted: Option<&str>, usual: Option<&str>) -> Fallible<&Technique> {
        let techniques = &self.module.techniques;
        let usual = || techniques.iter().find(|technique| Some(&*technique.name) == usual).unwrap_or(&techniques[0]);
        wanted.map_or_else(|| Ok(usual()), |wanted| self.technique(wanted))
    }

    /// The stages that some shader reads.
    pub fn stages_read(&self) -> FxHashSet<u8> {
        self.module.shaders().flat_map(|shader| &shader.textures).map(|texture| texture.stage).collect()
    }
}
