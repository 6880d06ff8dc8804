//! What may fill each texture stage. Drawing and describing an effect both ask here, so they agree.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Loaded, Parameter, Widget};
use crate::front::effect::{Module, Pass};

/// Something that puts an image on a stage.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Filler<'a> {
    Source,
    Background,
    /// The image that was set under this name, or else that of the parameter, if the name is one.
    Named(&'a str, Option<&'a Parameter>),
}

/// What an effect without a manifest says of its stages, by the names of its variables.
#[derive(Debug)]
pub(super) struct Stages {
    /// The variables that some pass puts on stage 0.
    of_source: FxHashSet<String>,
    /// The index of each image parameter.
    parameters: FxHashMap<String, usize>,
}

impl Stages {
    pub fn new(file: &Module, parameters: &[Parameter]) -> Self {
        let images = parameters.iter().enumerate().filter(|(_, parameter)| parameter.widget == Widget::Image);
        Self {
            of_source: file.passes().flat_map(|pass| pass.names_on(0)).map(str::to_owned).collect(),
            parameters: images.map(|(index, parameter)| (parameter.name.clone(), index)).collect(),
        }
    }
}

impl Loaded {
    /// What may fill `stage` in `passes`. The first that has an image does.
    pub fn fillers<'a>(&'a self, stage: u8, passes: impl IntoIterator<Item = &'a Pass>) -> Vec<Filler<'a>> {
        let Some(manifest) = &self.manifest else { return self.fillers_by_name(stage, passes) };
        if stage == 0 {
            vec![Filler::Source]
        } else if manifest.background_stage == Some(stage) {
            vec![Filler::Background]
        } else {
            let parameter = manifest.image_on(stage).map(|index| &self.parameters[index]);
            parameter.map(|parameter| Filler::Named(&parameter.name, Some(parameter))).into_iter().collect()
        }
    }

    fn fillers_by_name<'a>(&'a self, stage: u8, passes: impl IntoIterator<Item = &'a Pass>) -> Vec<Filler<'a>> {
        let Stages { of_source, parameters } = &self.stages;
        let names: Vec<_> = passes.into_iter().flat_map(|pass| pass.names_on(stage)).collect();
        let is_source = stage == 0 || names.iter().any(|&name| of_source.contains(name));
        let named = |name| Filler::Named(name, parameters.get(name).map(|&index| &self.parameters[index]));
        let fallback = if is_source { Some(Filler::Source) } else { (stage == 1).then_some(Filler::Background) };
        names.into_iter().map(named).chain(fallback).collect()
    }
}
