//! The open effects: their recipe, and all that is computed from it.

mod clock;
mod effective;
mod history;
mod origin;
mod passes;
mod pictures;
mod sketching;
mod slot;
mod stack;

use std::collections::{BTreeSet, HashMap};
use std::mem;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use egui::Context;
use madfx::{Effect, LoadOptions, View};

use self::history::History;
use self::origin::{Browsed, Origin, OriginFile};
use self::pictures::{Pictures, Wanted};
use self::sketching::Sketching;
use self::slot::{News, Slot};
use super::USUAL_TIMING;
use super::job::{Frame, Look, Request};
use super::listing::Listing;
use super::passes::Card;
use super::playback::Playback;
use super::projector::Projector;
use super::sketch;
use super::task::{Follower, Outcome};
use super::watch::{Change, Watcher};
use crate::app::paths::identity;
use crate::app::recipe::{Mouse, Picture, Recipe, Step, Timing};

/// A draw that takes longer than this is announced, and no other effect's picture stands in for it.
pub const SLOW_DRAW: Duration = Duration::from_millis(400);

pub struct Document {
    /// Only [`stack`] changes which steps it has. Its timing is none: see [`Self::animation`].
    pub recipe: Recipe,
    /// That of an animation, whenever there is one.
    pub timing: Timing,
    /// Whether the user has set the clock going, which makes an animation even if no value moves.
    runs_clock: bool,
    /// The mouse while it is over the picture. It stands in for the recipe's.
    pub hand: Option<Mouse>,
    /// Warnings that are about no effect.
    pub remarks: Vec<String>,
    pub look: Look,
    pub playback: Playback,
    /// The pixel of the result that is being inspected.
    pub pixel: Option<[u32; 2]>,
    /// That of the picture that it is a pixel of.
    inspected_size: Option<[u32; 2]>,
    pub shows_passes: bool,
    /// One for each step.
    slots: Vec<Slot>,
    selected: usize,
    /// How an effect is loaded when it is first opened.
    loading: Step,
    /// The tuning of the effects that were open before.
    remembered: HashMap<PathBuf, Step>,
    history: History,
    origin: Option<Origin>,
    origin_file: OriginFile,
    /// Whether the last effect was chosen from the list.
    is_browsing: bool,
    browsed: Option<Browsed>,
    watcher: Watcher,
    /// Counts changes on disk. It is part of the key of whatever reads files.
    revision: u64,
    /// Counts finished reads. It is part of the key of whatever uses them.
    generation: u64,
    reader: Follower<(u64, Wanted), Pictures>,
    pictures: Pictures,
    progress: Progress,
}

/// The generation of the files, the recipe, the frame, and how it is looked at.
type DrawKey = (u64, Recipe, usize, Request);

/// How far the picture has come. Another stack of effects starts afresh.
#[derive(Default)]
struct Progress {
    projector: Arc<Mutex<Projector>>,
    /// A frame comes with its key if a sketch could stand for it.
    drawer: Follower<DrawKey, (Frame, Option<sketching::Key>)>,
    sketching: Sketching,
    /// Its key starts with [`Self::frames`].
    inspector: Follower<(u64, [u32; 2]), Listing>,
    /// Its key is [`Self::frames`].
    profiler: Follower<u64, Vec<Card>>,
    cards: Option<Outcome<Vec<Card>>>,
    /// The last that was drawn, which outlives a broken save.
    frame: Option<Frame>,
    /// How many have been drawn.
    frames: u64,
    listing: Option<Outcome<Listing>>,
    picture_error: Option<String>,
    draw_error: Option<String>,
    /// Why some of the recipe's values are left out.
    ignored: Vec<String>,
}

impl Document {
    pub fn new(context: &Context, mut recipe: Recipe) -> Self {
        Self {
            loading: Step { effect: PathBuf::new(), ..recipe.steps[0].loading() },
            runs_clock: recipe.timing.is_some() && !recipe.has_ranges(),
            timing: recipe.timing.take().unwrap_or(USUAL_TIMING),
            slots: recipe.steps.iter().map(|_| Slot::default()).collect(),
            selected: 0,
            recipe,
            hand: None,
            remarks: Vec::new(),
            look: Look::default(),
            playback: Playback::started(),
            pixel: None,
            inspected_size: None,
            shows_passes: false,
            remembered: HashMap::new(),
            history: History::default(),
            origin: None,
            origin_file: OriginFile::default(),
            is_browsing: false,
            browsed: None,
            watcher: Watcher::new(context),
            revision: 0,
            generation: 0,
            reader: Follower::default(),
            pictures: Pictures::default(),
            progress: Progress::default(),
        }
    }

    /// Reads every file again.
    pub fn reload(&mut self) {
        self.revision += 1;
    }

    pub fn stop_drawing(&mut self) {
        self.playback.seek(self.playback.frame());
        // Pausing asks for the frame again, which is not to be drawn either.
        let key = (self.generation, self.effective().0, self.moment().index, self.request());
        self.progress.drawer.stop_at(key);
        self.progress.draw_error = Some("Drawing was stopped. Change a value, or press F5, to draw again.".into());
    }

    /// How an effect is loaded when it is first opened.
    pub fn load_options(&self) -> LoadOptions {
        self.loading.load_options()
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
        self.load_error().or(self.progress.picture_error.as_deref()).or(self.progress.draw_error.as_deref())
    }

    fn load_error(&self) -> Option<&str> {
        self.recipe.drawn_steps().find_map(|(index, _)| self.slots[index].error.as_deref())
    }

    fn drawn_effects(&self) -> impl Iterator<Item = &Effect> {
        self.recipe.drawn_steps().filter_map(|(index, _)| self.effect_at(index))
    }

    pub fn warnings(&self) -> Vec<String> {
        let of_effects = self.drawn_effects().flat_map(Effect::warnings).map(ToString::to_string);
        let of_frame = self.frame().into_iter().flat_map(|frame| &frame.warnings).map(ToString::to_string);
        let unwatched =
            self.watcher.failure().map(|why| format!("warning: files cannot be watched, so press F5 to reload: {why}"));
        let mut seen = BTreeSet::new();
        let of_preset = self.origin.iter().flat_map(|origin| &origin.warnings).chain(&self.remarks).cloned();
        let all =
            of_preset.chain(of_effects).chain(of_frame).chain(self.progress.ignored.iter().cloned()).chain(unwatched);
        all.filter(|warning| seen.insert(warning.clone())).collect()
    }

    /// Takes in what has finished or changed. Call it before the widgets are laid out.
    pub fn receive(&mut self) {
        let change = self.watcher.poll();
        let may_lack_a_file = || self.error().is_some() || self.warnings().len() > self.remarks.len();
        if change.is_some_and(|change| change == Change::File || may_lack_a_file()) {
            self.reload();
        }
        self.receive_origin();
        for index in (0..self.slots.len()).rev() {
            match self.slots[index].receive() {
                Some(News::Effect(_)) => {
                    // A watch is a place in the text, which may have moved.
                    self.look.view = View::Result;
                    self.generation += 1;
                }
                Some(News::Preset(revision, preset)) => self.unpack(index, revision, preset),
                None => {}
            }
        }
        if let Some(outcome) = self.reader.poll() {
            self.pictures = outcome.unwrap_or_default();
            self.generation += 1;
            (self.progress.projector, self.progress.sketching) = Default::default();
        }
        let progress = &mut self.progress;
        match progress.drawer.poll() {
            Some(Ok((frame, key))) => {
                match key {
                    Some(key) => progress.sketching.note(key, &frame),
                    None => progress.sketching = Sketching::default(),
                }
                (progress.frame, progress.draw_error) = (Some(frame), None);
                progress.frames += 1;
            }
            Some(Err(error)) => progress.draw_error = Some(error),
            None => {}
        }
        progress.sketching.receive(progress.frame.as_mut());
        progress.cards = progress.profiler.poll().or(progress.cards.take());
        progress.listing = progress.inspector.poll().or(progress.listing.take());

        let has_no_result = self.frame().is_none_or(|frame| frame.time.is_none());
        let is_slow = self.drawing_for().is_some_and(|age| age >= SLOW_DRAW);
        if has_no_result && (is_slow || self.error().is_some()) {
            self.progress.frame = self.pictures.source().ok().map(|file| Frame::plain(file.frames()[0].image.clone()));
        }
    }

    /// Starts the work that the recipe now calls for. Call it after the widgets have edited the recipe.
    pub fn follow(&mut self, context: &Context) {
        self.follow_origin(context);
        let (recipe, ignored) = self.effective();
        let pictures = Wanted::by(&recipe);
        self.watcher.watch(self.files(&pictures).into_iter().chain(self.origin().map(Path::to_owned)).collect());

        let mut is_loaded = true;
        for (slot, step) in self.slots.iter_mut().zip(&self.recipe.steps) {
            is_loaded &=
                slot.follow(context, self.revision, step) && slot.effect.is_some() || step.off || !step.has_effect();
        }
        let read_key = (self.revision, pictures.clone());
        self.reader.follow(context, read_key.clone(), move |_| Ok(pictures.read()));
        if is_loaded && self.reader.has_done(&read_key) {
            self.progress.ignored = ignored;
            self.draw(context, recipe);
        }
        self.inspect(context);
        self.follow_passes(context);
    }

    fn request(&self) -> Request {
        Request { look: self.look, step: self.selected, haste: self.is_playing() }
    }

    fn draw(&mut self, context: &Context, recipe: Recipe) {
        if let Some(timing) = recipe.timing.filter(|_| self.drawing_for().is_none()) {
            self.playback.advance(context, timing);
        }
        let built = self.build(recipe);
        let picture_error = built.as_ref().err().cloned();
        if mem::replace(&mut self.progress.picture_error, picture_error) != self.progress.picture_error {
            context.request_repaint();
        }
        let Ok(job) = built else { return };
        let (request, projector) = (self.request(), self.progress.projector.clone());
        let key = (self.generation, job.recipe.clone(), job.moment.index, request);
        let is_plain = Look { compares: false, ..self.look } == Look::default() && sketch::suits(&job.recipe);
        let sketch_key = is_plain.then(|| (self.generation, job.recipe.clone()));
        let Progress { drawer, sketching, frame, .. } = &mut self.progress;
        if sketch_key
            .clone()
            .zip(frame.as_ref())
            .is_some_and(|(key, frame)| sketching.follow(context, key, &job, frame))
        {
            return drawer.give_up();
        }
        drawer.follow(context, key, move |cancel| {
            let mut projector = projector.lock().unwrap_or_else(PoisonError::into_inner);
            Ok((job.frame(&mut projector, request, cancel).map_err(|error| error.to_string())?, sketch_key))
        });
    }

    /// The window never writes over a file that it reads.
    pub fn check_is_no_input(&self, path: &Path) -> Outcome<()> {
        if self.files(&Wanted::by(&self.effective().0)).iter().any(|input| identity(input) == identity(path)) {
            return Err(format!("error: the picture is made from `{}`; choose another name", path.display()));
        }
        Ok(())
    }

    /// Every file that the picture depends on.
    fn files(&self, pictures: &Wanted) -> Vec<PathBuf> {
        let steps = self.recipe.steps.iter().filter(|step| step.has_effect());
        let named = steps.flat_map(|step| [&*step.effect].into_iter().chain(step.host_path()));
        let named = named.chain(pictures.iter().filter_map(Picture::path)).map(Path::to_owned);
        named.chain(self.slots.iter().flat_map(Slot::files).cloned()).collect()
    }
}
