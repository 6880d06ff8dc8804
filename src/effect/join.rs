//! Finds the effects of a chain that must be drawn as one, because ReShade lets them see each other's textures.

use std::ops::Range;
use std::sync::{Arc, PoisonError, Weak};

use super::sizes::{Origin, Sizes};
use super::stack::Member;
use super::{Effect, Loaded};
use crate::front::effect::{Module, Technique};
use crate::host::reshade::Reshade;
use crate::host::{Host, KnownImages, Settings, Subject};
use crate::source::Sources;

/// Each effect of a run, with its technique.
pub(super) type Key = Vec<(Weak<Loaded>, String)>;

/// One technique of one of ReShade's effects.
#[derive(Clone, Copy)]
struct Part<'a> {
    effect: &'a Effect,
    sizes: &'a Sizes,
    technique: &'a Technique,
    settles: bool,
    /// Whether its first frame may differ from the next, though it keeps nothing.
    is_pressed: bool,
}

impl Effect {
    /// For effects that are drawn one on another's result: the runs of them that must be drawn as one to give the
    /// picture of a ReShade preset, each with an effect that does so. They are ReShade's, and share a texture by its
    /// name or settle together. A technique that comes a second time starts afresh.
    ///
    /// Such an effect is only for drawing, and is compiled then. It runs the techniques that the settings name, and
    /// takes the value `gain` of the run's first effect as `0.gain`.
    pub fn joined(chain: &[(&Self, &Settings)]) -> Vec<(Range<usize>, Self)> {
        let parts: Vec<_> = chain.iter().map(|&(effect, settings)| Part::of(effect, settings)).collect();
        let (mut runs, mut start) = (Vec::<Range<usize>>::new(), 0);
        for (index, part) in parts.iter().enumerate() {
            let earlier = || parts[start..index].iter().flatten();
            let Some(part) = part.filter(|part| !earlier().any(|other| other.is(part))) else {
                start = index + usize::from(part.is_none());
                continue;
            };
            if let Some(mut first) = earlier().position(|other| other.meets(&part)).map(|offset| start + offset) {
                while let Some(run) = runs.pop_if(|run| run.end > first) {
                    first = first.min(run.start);
                }
                runs.push(first..index + 1);
            }
        }
        let join = |run: Range<usize>| (run.clone(), join(&parts[run].iter().flatten().copied().collect::<Vec<_>>()));
        runs.into_iter().map(join).collect()
    }
}

impl<'a> Part<'a> {
    fn of(effect: &'a Effect, settings: &Settings) -> Option<Self> {
        let Loaded { subject, stack, sizes, host, .. } = &*effect.0;
        if host.identity().name != Reshade.identity().name || stack.is_some() || settings.pass.is_some() {
            return None;
        }
        let technique = match &settings.technique {
            Some(name) => subject.technique(name).ok()?,
            None => subject.module.techniques.first()?,
        };
        Some(Self {
            effect,
            sizes: sizes.as_ref()?,
            technique,
            settles: settings.settle > 1,
            is_pressed: settings.mouse_buttons.contains(&true),
        })
    }

    fn is(&self, other: &Self) -> bool {
        (self.effect.paths().first(), &self.technique.name) == (other.effect.paths().first(), &other.technique.name)
    }

    fn targets(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.technique.passes.iter().flat_map(|pass| &pass.targets).map(|(_, name)| name.as_str())
    }

    fn meets(&self, other: &Self) -> bool {
        let reaches = |from: &Self, to: &Self| {
            from.targets().any(|name| to.effect.0.subject.module.globals.named(name).is_some())
        };
        // While the first settles, the second sees each of its pictures.
        let changes = self.targets().next().is_some() || self.is_pressed;
        reaches(self, other) || reaches(other, self) || self.settles && changes && other.targets().next().is_some()
    }
}

/// The first part keeps the result, so that asking again compiles nothing.
fn join(parts: &[Part<'_>]) -> Effect {
    let key: Key = parts.iter().map(|part| (Arc::downgrade(&part.effect.0), part.technique.name.clone())).collect();
    let is_key =
        |known: &Key| known.len() == key.len() && known.iter().zip(&key).all(|(a, b)| a.0.ptr_eq(&b.0) && a.1 == b.1);
    let mut last = parts[0].sizes.joined.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, effect)) = last.as_ref().filter(|(known, _)| is_key(known)) {
        return effect.clone();
    }
    let member = |part: &Part<'_>| match &part.sizes.origin {
        Origin::File(path, options) => {
            Some(Member { path: path.clone(), options: (**options).clone(), technique: part.technique.name.clone() })
        }
        Origin::Joined(_) => None,
    };
    let images: KnownImages = parts.iter().flat_map(|part| part.sizes.images.clone()).collect();
    let effect = Effect(Arc::new(Loaded {
        subject: Subject::new(&parts[0].effect.about().name, Module::default(), false),
        stack: None,
        sizes: Some(Sizes::new(Origin::Joined(parts.iter().filter_map(member).collect()), images)),
        host: Arc::new(Reshade),
        reason: String::new(),
        other_api: None,
        sources: Sources::default(),
        manifest_path: None,
        claims_direct3d_8: false,
        warnings: Vec::new(),
        paths: parts.iter().flat_map(|part| part.effect.paths()).cloned().collect(),
    }));
    last.insert((key, effect)).1.clone()
}
