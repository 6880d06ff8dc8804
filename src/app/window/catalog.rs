//! The list of effects, whose names and thumbnails fill in from the background.

use std::collections::{BTreeMap, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

use egui::{ColorImage, Context, TextureHandle, TextureOptions};
use madfx::{Effect, Files, Image, LoadOptions, Settings};

use super::task::{Outcome, Task, guarded};
use super::text;
use crate::app::recipe::{Picture, Showpiece};

/// Where on the sample scene thumbnails are taken: a light cloud in a dark sky, where any change shows.
const THUMBNAIL_ORIGIN: (i32, i32) = (180, 42);
/// Cards come faster than they are worth showing.
const REFRESH_PERIOD: Duration = Duration::from_millis(80);

pub struct Catalog {
    /// None for the built-in effects.
    folder: Option<PathBuf>,
    /// What the folder is in, so that a zip is read once.
    files: Files,
    options: LoadOptions,
    entries: Vec<Entry>,
    /// How many of the entries are the folder's. The rest were opened one by one.
    listed: usize,
    scan: Option<Task<(Files, Vec<PathBuf>)>>,
    failure: Option<String>,
    queue: Queue,
    maker: Option<Task<()>>,
    card_sender: mpsc::Sender<(usize, Card)>,
    cards: mpsc::Receiver<(usize, Card)>,
}

pub struct Entry {
    pub path: PathBuf,
    /// Until the effect is loaded, it has only the file's name.
    pub card: Card,
    /// All that a search looks through, in lower case.
    keywords: String,
    texture: Option<TextureHandle>,
}

#[derive(Default)]
pub struct Card {
    pub name: String,
    pub author: String,
    pub description: String,
    /// The title of its host; empty unless it loads.
    pub host: String,
    /// Why it does not load or draw.
    pub failure: Option<String>,
    thumbnail: Option<Image>,
}

/// The entries that await their cards, the most urgent first.
#[derive(Clone, Default)]
struct Queue(Arc<Mutex<VecDeque<(usize, PathBuf)>>>);

impl Queue {
    fn lock(&self) -> MutexGuard<'_, VecDeque<(usize, PathBuf)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn pop(&self) -> Option<(usize, PathBuf)> {
        self.lock().pop_front()
    }
}

impl Catalog {
    pub fn open(context: &Context, folder: Option<PathBuf>, options: LoadOptions) -> Self {
        let (scanned, (card_sender, cards)) = (folder.clone(), mpsc::channel());
        let scan = Task::spawn(context, move |_| match scanned {
            Some(folder) => effects_in(&folder),
            None => Ok((Files::default(), Effect::built_in_names().into_iter().map(PathBuf::from).collect())),
        });
        Self {
            folder,
            files: Files::default(),
            options,
            entries: Vec::new(),
            listed: 0,
            scan: Some(scan),
            failure: None,
            queue: Queue::default(),
            maker: None,
            card_sender,
            cards,
        }
    }

    pub fn folder(&self) -> Option<&Path> {
        self.folder.as_deref()
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The folder's first effect.
    pub fn first(&self) -> Option<&Path> {
        self.entries[..self.listed].first().map(|entry| entry.path.as_path())
    }

    pub fn is_scanning(&self) -> bool {
        self.scan.is_some()
    }

    /// Why the folder could not be listed.
    pub fn failure(&self) -> Option<&str> {
        self.failure.as_deref()
    }

    /// How many cards are still to be made.
    pub fn pending(&self) -> usize {
        self.queue.lock().len()
    }

    /// The hosts of the effects that have loaded, each with their number.
    pub fn hosts(&self) -> BTreeMap<&str, usize> {
        let mut hosts = BTreeMap::new();
        for entry in self.entries.iter().filter(|entry| !entry.card.host.is_empty()) {
            *hosts.entry(entry.card.host.as_str()).or_default() += 1;
        }
        hosts
    }

    /// The entries of `host` with every word of `search`. Matches by name come first, then those from outside the folder.
    pub fn matching(&self, search: &str, host: Option<&str>) -> Vec<usize> {
        let search = search.to_lowercase();
        let matches = |text: &str| search.split_whitespace().all(|word| text.contains(word));
        let all = (self.listed..self.entries.len()).chain(0..self.listed);
        let all = all.filter(|&index| host.is_none_or(|host| self.entries[index].card.host == host));
        let mut found: Vec<_> = all.filter(|&index| matches(&self.entries[index].keywords)).collect();
        found
            .sort_by_cached_key(|&index| !search.is_empty() && !matches(&self.entries[index].card.name.to_lowercase()));
        found
    }

    /// The entry for the effect at `path`, which is added if there is none. That must wait for the folder's list.
    pub fn include(&mut self, path: &Path) -> Option<usize> {
        let known = self.entries.iter().position(|entry| entry.path.as_os_str() == path.as_os_str());
        if known.is_some() || self.is_scanning() {
            return known;
        }
        self.entries.push(Entry::new(Card::untitled(path), path.to_owned()));
        self.refresh(self.entries.len() - 1);
        Some(self.entries.len() - 1)
    }

    /// Makes these entries' cards before the others.
    pub fn hurry(&self, entries: &[usize]) {
        self.queue.lock().make_contiguous().sort_by_key(|(index, _)| !entries.contains(index));
    }

    /// Makes an entry's card again.
    pub fn refresh(&self, index: usize) {
        self.queue.lock().push_front((index, self.entries[index].path.clone()));
    }

    pub fn thumbnail(&mut self, context: &Context, index: usize) -> Option<egui::TextureId> {
        let Entry { card, texture, .. } = &mut self.entries[index];
        let image = card.thumbnail.as_ref()?;
        let upload = || {
            let size = [image.width() as usize, image.height() as usize];
            let image = ColorImage::from_rgba_unmultiplied(size, image.as_bytes());
            context.load_texture("thumbnail", image, TextureOptions::LINEAR)
        };
        Some(texture.get_or_insert_with(upload).id())
    }

    /// Takes in what has finished.
    pub fn receive(&mut self) {
        match Task::finish(&mut self.scan) {
            Some(Ok((files, paths))) => {
                self.files = files;
                self.listed = paths.len();
                self.queue.lock().extend(paths.iter().cloned().enumerate());
                self.entries = paths.into_iter().map(|path| Entry::new(Card::untitled(&path), path)).collect();
            }
            Some(Err(failure)) => self.failure = Some(failure),
            None => {}
        }
        for (index, card) in self.cards.try_iter() {
            self.entries[index] = Entry::new(card, self.entries[index].path.clone());
        }
        if let Some(Err(failure)) = Task::finish(&mut self.maker) {
            self.queue.lock().clear();
            self.failure = Some(failure);
        }
    }

    /// Keeps the cards coming.
    pub fn work(&mut self, context: &Context) {
        if self.maker.is_none() && self.pending() > 0 {
            self.maker = Some(self.make_cards(context));
        }
    }

    fn make_cards(&self, context: &Context) -> Task<()> {
        let (queue, mut options, cards) = (self.queue.clone(), self.options.clone(), self.card_sender.clone());
        let (window, files, listed) = (context.clone(), self.files.clone(), self.listed);
        Task::spawn(context, move |cancel| {
            // Draws stay in the pool that they start in, so a slow thumbnail cannot hold up the picture.
            let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().map_err(|error| error.to_string())?;
            let stage = Stage::new().map_err(|error| error.to_string())?;
            while let Some((index, path)) = queue.pop().filter(|_| !cancel.load(Ordering::Relaxed)) {
                options.files = if index < listed { files.clone() } else { Files::default() };
                let _ = cards.send((index, pool.install(|| Card::make(&path, &options, &stage, cancel))));
                window.request_repaint_after(REFRESH_PERIOD);
            }
            Ok(())
        })
    }
}

fn effects_in(folder: &Path) -> Outcome<(Files, Vec<PathBuf>)> {
    let files = Files::containing(folder).map_err(|error| error.message().to_owned())?.cached();
    let mut paths = files.effects(folder);
    paths.sort_by_cached_key(|path| text::file_name(path).to_lowercase());
    Ok((files, paths))
}

impl Entry {
    fn new(card: Card, path: PathBuf) -> Self {
        let keywords = [card.name.as_str(), &card.author, &card.description, &text::file_name(&path)].join(" ");
        Self { path, card, keywords: keywords.to_lowercase(), texture: None }
    }
}

impl Card {
    fn untitled(path: &Path) -> Self {
        Self { name: text::line(&path.file_stem().unwrap_or_default().to_string_lossy()), ..Self::default() }
    }

    fn make(path: &Path, options: &LoadOptions, stage: &Stage, cancel: &AtomicBool) -> Self {
        let mut card = Self::untitled(path);
        let thumbnail = guarded(|| {
            let effect = Effect::load_with(path, options).map_err(|error| error.message().to_owned())?;
            let about = effect.about();
            (card.name, card.author) = (text::line(&about.name), text::line(&about.author));
            card.host = text::line(&effect.host().title);
            card.description = text::paragraph(&about.description);
            stage.thumbnail(&effect, cancel).map_err(|error| error.message().to_owned())
        });
        match thumbnail {
            Ok(image) => card.thumbnail = Some(image),
            Err(failure) => card.failure = Some(text::paragraph(&failure)),
        }
        card
    }
}

/// A sprite before a piece of the scene, which shows effects on colour, on outline and on background alike.
struct Stage {
    sprite: Image,
    background: Image,
}

impl Stage {
    fn new() -> Result<Self, madfx::Diagnostic> {
        let (sprite, (x, y)) = (Picture::Sprite.read()?, THUMBNAIL_ORIGIN);
        Ok(Self { background: Picture::Scene.read()?.over(&sprite, (-x, -y)), sprite })
    }

    fn thumbnail(&self, effect: &Effect, cancel: &AtomicBool) -> Result<Image, madfx::Diagnostic> {
        let mut settings = Settings::default();
        settings.scale = Some(1);
        for parameter in effect.parameters() {
            settings.values.extend(parameter.preview.clone().map(|value| (parameter.name.clone(), value)));
        }
        let showpiece = Showpiece { object: &self.sprite, background: Some(&self.background) };
        Ok(showpiece.draw(effect, settings, cancel)?.0.over(&self.background, (0, 0)))
    }
}
