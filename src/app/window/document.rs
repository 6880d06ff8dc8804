//! The open effect: its recipe, and all that is computed from it.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::mem;
use std::path::{Path, PathBuf};
use std::time::Duration;

use egui::Context;
use madfx::{Diagnostic, Effect, Image, Settings, Value, View};

use super::animation::Playback;
use super::job::{Frame, Job, Look};
use super::listing::Listing;
use super::recipe::{Loading, Picture, Recipe, Tuning};
use super::task::{Follower, Outcome};
use super::watch::{Change, Watcher};
use crate::app::paths::identity;

/// A draw that takes longer than this is announced, and no other effect's picture stands in for it.
pub const SLOW_DRAW: Duration = Duration::from_millis(400);

type Pictures = BTreeMap<Picture, Result<Image, Diagnostic>>;

pub struct Document {
    pub recipe: Recipe,
    pub look: Look,
    pub playback: Playback,
    /// The pixel of the source that is being inspected.
    pub pixel: Option<[u32; 2]>,
    /// How an effect is loaded when it is first opened.
    loading: Loading,
    /// The tuning of the effects that were open before.
    remembered: HashMap<PathBuf, Tuning>,
    watcher: Watcher,
    /// Counts changes on disk. It is part of the key of whatever reads files.
    revision: u64,
    /// Counts finished reads. It is part of the key of whatever uses them.
    generation: u64,
    reader: Follower<(u64, BTreeSet<Picture>), Pictures>,
    pictures: Pictures,
    progress: Progress,
}

/// How far one effect has come. Choosing another starts afresh.
#[derive(Default)]
struct Progress {
    loader: Follower<(u64, Loading), Result<Effect, Diagnostic>>,
    drawer: Follower<(u64, Recipe, Look), Frame>,
    inspector: Follower<(u64, Recipe, [u32; 2]), Listing>,
    /// The last that loaded, which outlives a broken save. So does the frame.
    effect: Option<Effect>,
    frame: Option<Frame>,
    listing: Option<Outcome<Listing>>,
    load_error: Option<String>,
    /// The file that the load error is in.
    broken_file: Option<PathBuf>,
    picture_error: Option<String>,
    draw_error: Option<String>,
    /// Why some of the recipe's values are left out.
    ignored: Vec<String>,
}

impl Document {
    pub fn new(context: &Context, recipe: Recipe) -> Self {
        Self {
            loading: recipe.tuning.loading.clone(),
            recipe,
            look: Look::default(),
            playback: Playback::started(),
            pixel: None,
            remembered: HashMap::new(),
            watcher: Watcher::new(context),
            revision: 0,
            generation: 0,
            reader: Follower::default(),
            pictures: Pictures::new(),
            progress: Progress::default(),
        }
    }

    /// Opens another effect, as it was last tuned.
    pub fn choose(&mut self, effect: PathBuf) {
        if self.recipe.effect.as_ref() == Some(&effect) {
            return;
        }
        if let Some(previous) = self.recipe.effect.take() {
            let fresh = || Tuning { loading: self.loading.clone(), ..Tuning::default() };
            let tuning = self.remembered.remove(&effect).unwrap_or_else(fresh);
            self.remembered.insert(previous, mem::replace(&mut self.recipe.tuning, tuning));
        }
        self.recipe.effect = Some(effect);
        self.look.view = View::Result;
        // The old picture stays for the moment that loading takes, which spares the eye a flash.
        let frame = self.progress.frame.take().map(|frame| Frame { time: None, warnings: Vec::new(), ..frame });
        self.progress = Progress { frame, ..Progress::default() };
    }

    /// Reads every file again.
    pub fn reload(&mut self) {
        self.revision += 1;
    }

    pub fn stop_drawing(&mut self) {
        self.playback.seek(self.playback.frame());
        self.progress.drawer.stop();
        self.progress.draw_error = Some("Drawing was stopped. Change a value, or press F5, to draw again.".into());
    }

    pub fn first_loading(&self) -> &Loading {
        &self.loading
    }

    pub fn effect(&self) -> Option<&Effect> {
        self.progress.effect.as_ref()
    }

    pub fn frame(&self) -> Option<&Frame> {
        self.progress.frame.as_ref()
    }

    pub fn listing(&self) -> Option<&Outcome<Listing>> {
        self.progress.listing.as_ref()
    }

    pub fn drawing_for(&self) -> Option<Duration> {
        self.progress.drawer.busy_for()
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Why the picture is not that of the files as they are now.
    pub fn error(&self) -> Option<&str> {
        let Progress { load_error, picture_error, draw_error, .. } = &self.progress;
        load_error.as_deref().or(picture_error.as_deref()).or(draw_error.as_deref())
    }

    pub fn warnings(&self) -> Vec<String> {
        let of_effect = self.effect().into_iter().flat_map(Effect::warnings);
        let of_frame = self.frame().into_iter().flat_map(|frame| &frame.warnings);
        let unwatched =
            self.watcher.failure().map(|why| format!("warning: files cannot be watched, so press F5 to reload: {why}"));
        let diagnostics = of_effect.chain(of_frame).map(ToString::to_string);
        diagnostics.chain(self.progress.ignored.iter().cloned()).chain(unwatched).collect()
    }

    /// Takes in what has finished or changed. Call it before the widgets are laid out.
    pub fn receive(&mut self) {
        let change = self.watcher.poll();
        let may_lack_a_file = || self.error().is_some() || !self.warnings().is_empty();
        if change.is_some_and(|change| change == Change::File || may_lack_a_file()) {
            self.reload();
        }
        if let Some(outcome) = self.progress.loader.poll() {
            self.receive_effect(outcome);
        }
        if let Some(outcome) = self.reader.poll() {
            self.pictures = outcome.unwrap_or_default();
            self.generation += 1;
        }
        let progress = &mut self.progress;
        match progress.drawer.poll() {
            Some(Ok(frame)) => (progress.frame, progress.draw_error) = (Some(frame), None),
            Some(Err(error)) => progress.draw_error = Some(error),
            None => {}
        }
        progress.listing = progress.inspector.poll().or(progress.listing.take());

        let has_no_result = self.frame().is_none_or(|frame| frame.time.is_none());
        let is_slow = self.drawing_for().is_some_and(|age| age >= SLOW_DRAW);
        if has_no_result && (is_slow || self.error().is_some() || self.recipe.effect.is_none()) {
            self.progress.frame = self.picture(&self.recipe.source()).ok().map(Frame::plain);
        }
    }

    fn receive_effect(&mut self, outcome: Outcome<Result<Effect, Diagnostic>>) {
        let progress = &mut self.progress;
        match outcome {
            Ok(Ok(effect)) => {
                (progress.effect, progress.load_error, progress.broken_file) = (Some(effect), None, None);
                // A watch is a place in the text, which may have moved.
                self.look.view = View::Result;
                self.generation += 1;
            }
            Ok(Err(error)) => {
                progress.broken_file = error.place().map(|place| place.file().to_owned());
                progress.load_error = Some(error.to_string());
            }
            Err(failure) => progress.load_error = Some(failure),
        }
    }

    /// Starts the work that the recipe now calls for. Call it after the widgets have edited the recipe.
    pub fn follow(&mut self, context: &Context) {
        let pictures = self.wanted_pictures();
        self.watcher.watch(self.files(&pictures));

        let load_key = (self.revision, self.recipe.tuning.loading.clone());
        if let Some(path) = self.recipe.effect.clone() {
            let options = load_key.1.options();
            self.progress.loader.follow(context, load_key.clone(), move |_| Ok(Effect::load_with(path, &options)));
        }
        let read_key = (self.revision, pictures.clone());
        self.reader.follow(context, read_key.clone(), move |_| {
            Ok(pictures.into_iter().map(|picture| (picture.clone(), picture.read())).collect())
        });
        if self.progress.loader.has_done(&load_key) && self.reader.has_done(&read_key) {
            self.draw(context);
        }
    }

    fn draw(&mut self, context: &Context) {
        let Some(effect) = self.progress.effect.clone() else { return };
        if let Some(animation) = self.recipe.tuning.animation.as_ref().filter(|_| self.drawing_for().is_none()) {
            self.playback.advance(context, animation);
        }
        let still = self.recipe.still(&effect, self.playback.frame());
        let built = self.build(effect, &still);
        let picture_error = built.as_ref().err().cloned();
        if mem::replace(&mut self.progress.picture_error, picture_error) != self.progress.picture_error {
            context.request_repaint();
        }
        let Ok((job, ignored)) = built else { return };
        self.progress.ignored = ignored;

        self.pixel = self.pixel.filter(|&[x, y]| x < job.source.width() && y < job.source.height());
        if let Some(pixel) = self.pixel {
            let job = job.clone();
            let work = move |_: &_| Listing::of(&job, pixel).map_err(|error| error.to_string());
            self.progress.inspector.follow(context, (self.generation, still.clone(), pixel), work);
        }
        let look = self.look;
        let work = move |cancel: &_| job.frame(look, cancel).map_err(|error| error.to_string());
        self.progress.drawer.follow(context, (self.generation, still, look), work);
    }

    /// The recipe without the choices that the effect, as it now is, has no use for. The document keeps those, since
    /// the next save may bring their names back.
    pub fn effective(&self) -> Recipe {
        let mut recipe = self.recipe.clone();
        if let Some(effect) = self.effect() {
            let Tuning { technique, values, animation, .. } = &mut recipe.tuning;
            technique.take_if(|name| !has_technique(effect, name));
            animation.take_if(|animation| animation.sweep(effect).is_err());
            values.retain(|name, text| takes_image(effect, name) || effect.parse_value(name, text).is_ok());
        }
        recipe
    }

    /// What draws `recipe`, which may differ from the document's only in its numbers.
    pub fn job(&self, recipe: &Recipe) -> Outcome<Job> {
        if let Some(error) = &self.progress.load_error {
            return Err(error.clone());
        }
        let effect = self.effect().ok_or("error: no effect is open")?;
        Ok(self.build(effect.clone(), recipe)?.0)
    }

    fn build(&self, effect: Effect, recipe: &Recipe) -> Outcome<(Job, Vec<String>)> {
        let (mut settings, mut ignored) = (Settings::default(), Vec::new());
        for (name, text) in &recipe.tuning.values {
            let value = match texture(&effect, name, text) {
                Some(picture) => Ok(Value::Image(Some(self.picture(&picture)?))),
                None => effect.parse_value(name, text),
            };
            match value {
                Ok(value) => drop(settings.values.insert(name.clone(), value)),
                Err(error) => ignored.push(format!("warning: a value is left out: {}", error.message())),
            }
        }
        settings.technique = recipe.tuning.technique.clone();
        if let Some(name) = settings.technique.take_if(|name| !has_technique(&effect, name)) {
            ignored.push(format!("warning: there is no technique `{name}`, so the usual one is drawn"));
        }
        settings.background = recipe.behind().map(|picture| self.picture(&picture)).transpose()?;
        settings.position = recipe.placement();
        settings.smooth = recipe.smooth;
        settings.tint = recipe.tint;
        settings.executor = recipe.executor;
        Ok((Job { effect, source: self.picture(&recipe.source())?, settings, is_scene: recipe.is_scene }, ignored))
    }

    fn picture(&self, picture: &Picture) -> Outcome<Image> {
        let read = self.pictures.get(picture).ok_or_else(|| format!("error: `{}` is not read", picture.label()))?;
        read.clone().map_err(|error| error.to_string())
    }

    fn wanted_pictures(&self) -> BTreeSet<Picture> {
        let textures = self.recipe.tuning.values.iter().filter_map(|(name, text)| texture(self.effect()?, name, text));
        textures.chain([self.recipe.source()]).chain(self.recipe.behind()).collect()
    }

    /// The window never writes over a file that it reads.
    pub fn check_is_no_input(&self, path: &Path) -> Outcome<()> {
        if self.files(&self.wanted_pictures()).iter().any(|input| identity(input) == identity(path)) {
            return Err(format!("error: the picture is made from `{}`; choose another name", path.display()));
        }
        Ok(())
    }

    /// Every file that the picture depends on.
    fn files(&self, pictures: &BTreeSet<Picture>) -> Vec<PathBuf> {
        let pictures =
            pictures.iter().filter_map(|picture| if let Picture::File(path) = picture { Some(path) } else { None });
        let loaded = self.effect().into_iter().flat_map(Effect::paths);
        self.recipe.effect.iter().chain(loaded).chain(&self.progress.broken_file).chain(pictures).cloned().collect()
    }
}

fn has_technique(effect: &Effect, name: &str) -> bool {
    effect.techniques().any(|technique| technique == name)
}

/// Only an image can be set to nothing.
pub fn takes_image(effect: &Effect, name: &str) -> bool {
    effect.parse_value(name, "").is_ok()
}

/// The file that a value names, if it is an image's.
fn texture(effect: &Effect, name: &str, text: &str) -> Option<Picture> {
    (!text.is_empty() && takes_image(effect, name)).then(|| Picture::File(text.into()))
}
