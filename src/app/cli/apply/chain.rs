//! Everything that happens to one picture's pixels: the colour key, each effect in turn, and compositing.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use madfx::{Diagnostic, Effect, Executor, Image, Plan, Settings};

use super::flags::LinkFlags;
use crate::app::cli::effect_args::Range;
use crate::app::cli::{effect_args, report};
use crate::app::failure::Failure;
use crate::app::images;
use crate::app::sweep::Sweep;

/// Plans are kept for this many sizes of image, so that memory does not grow with the batch.
const KEPT_PLANS: usize = 32;

pub struct Chain {
    key: Option<[u8; 3]>,
    /// At least one. All have the same background and position.
    links: Vec<Link>,
    composites: bool,
    reads_background: bool,
    files: Vec<PathBuf>,
}

/// Which frame of how many is being drawn.
#[derive(Clone, Copy)]
pub struct Moment {
    pub index: usize,
    pub count: usize,
}

type Size = (u32, u32);

struct Link {
    effect: Effect,
    settings: Settings,
    sweeps: Vec<(String, Sweep)>,
    /// The newest first.
    plans: Mutex<VecDeque<(Size, Arc<Plan>)>>,
}

impl Chain {
    pub fn load(flags: Vec<LinkFlags>, executor: Executor, key: Option<[u8; 4]>) -> Result<Self, Failure> {
        let composites = flags.iter().any(|flags| flags.preset.composite);
        let (mut links, mut files) = (Vec::<Link>::new(), Vec::new());
        for LinkFlags { preset, ranges } in flags {
            let effect = effect_args::load(&preset.effect, &preset.load_options())?;
            let mut settings = preset.settings(&effect)?;
            settings.executor = executor;
            if let Some(first) = links.first() {
                (settings.background, settings.position) = (first.settings.background.clone(), first.settings.position);
            }
            let sweeps = ranges
                .iter()
                .map(|Range { name, from, to }| Ok((name.clone(), Sweep::parse(&effect, name, from, to)?)))
                .collect::<Result<_, Failure>>()?;
            files.extend(
                preset
                    .values
                    .into_values()
                    .map(PathBuf::from)
                    .chain(preset.images.into_values())
                    .chain(preset.background),
            );
            files.extend_from_slice(effect.paths());
            links.push(Link { effect, settings, sweeps, plans: Mutex::default() });
        }
        let reads_background = links.iter().any(|link| link.effect.outline().reads_background);
        let chain = Self {
            key: key.map(|[red, green, blue, _]| [red, green, blue]),
            links,
            composites,
            reads_background,
            files,
        };
        chain.warn_of_idle_flags();
        Ok(chain)
    }

    fn scene(&self) -> &Settings {
        &self.links[0].settings
    }

    fn warn_of_idle_flags(&self) {
        match (&self.scene().background, self.scene().position) {
            (Some(_), _) if !self.reads_background && !self.composites => report::warn(
                "`--background` changes nothing, as the effect does not read it; `--composite` would draw the result over it",
            ),
            (None, Some(_)) => report::warn("`--at` changes nothing without `--background`"),
            _ => {}
        }
    }

    /// The files that it may have read: effects, and the images among their values.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(PathBuf::as_path)
    }

    pub fn is_animated(&self) -> bool {
        self.links.iter().any(|link| !link.sweeps.is_empty())
    }

    /// Gets ready for sources of this one's size. A failure here is the effect's, and would come with any image.
    pub fn prepare(&self, source: &Image) -> Result<(), Diagnostic> {
        let (width, height) = (source.width(), source.height());
        if let Some(background) = self.scene().background.as_ref().filter(|_| self.reads_background && !self.composites)
        {
            let (x, y) = self.scene().origin(width, height);
            let fits =
                |start: i32, length: u32, room: u32| u32::try_from(start).is_ok_and(|start| start + length <= room);
            if !fits(x, width, background.width()) || !fits(y, height, background.height()) {
                report::warn(
                    "the background does not cover the whole image, so the effect reads part of it as transparent",
                );
            }
        }
        self.links.iter().try_for_each(|link| link.plan((width, height), Moment { index: 0, count: 1 }).map(drop))
    }

    pub fn draw(&self, source: &Image, moment: Moment) -> Result<Image, Diagnostic> {
        let size = (source.width(), source.height());
        let mut image = self.key.map_or_else(|| source.clone(), |key| images::key_out(source, key));
        for link in &self.links {
            image = link.plan(size, moment)?.draw(&image)?;
        }
        Ok(match self.scene().background.as_ref().filter(|_| self.composites) {
            Some(background) => image.over(background, self.scene().origin(size.0, size.1)),
            None => image,
        })
    }
}

impl Link {
    fn plan(&self, size: Size, moment: Moment) -> Result<Arc<Plan>, Diagnostic> {
        if !self.sweeps.is_empty() {
            let mut settings = self.settings.clone();
            let values =
                self.sweeps.iter().map(|(name, sweep)| (name.clone(), sweep.value_at(moment.index, moment.count)));
            settings.values.extend(values);
            return self.compile(size, &settings);
        }
        let plans = || self.plans.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, plan)) = plans().iter().find(|(own, _)| *own == size) {
            return Ok(plan.clone());
        }
        // Two threads may both compile it, which is cheaper than making every thread wait for the lock.
        let plan = self.compile(size, &self.settings)?;
        let mut plans = plans();
        plans.truncate(KEPT_PLANS - 1);
        plans.push_front((size, plan.clone()));
        Ok(plan)
    }

    fn compile(&self, (width, height): Size, settings: &Settings) -> Result<Arc<Plan>, Diagnostic> {
        let plan = self.effect.plan(width, height, settings)?;
        plan.warnings().iter().for_each(report::show_once);
        Ok(Arc::new(plan))
    }
}
