//! Everything that happens to one picture's pixels: the colour key, each effect in turn, and compositing.

use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use madfx::{Diagnostic, Effect, Image, Plan, Settings};

use super::link::{Link, Outcome, Read};
use super::{Moment, Mouse, Recipe, Size, Step, Turn, Warning, size_of};
use crate::app::failure::Failure;
use crate::app::images;

const UNCOVERED: &str = "the background does not cover the whole image, so the effect reads part of it as transparent";

/// A recipe with its effects loaded and its files read. It is cheap to clone.
#[derive(Clone)]
pub struct Chain {
    key: Option<[u8; 3]>,
    pub(super) links: Vec<Arc<Link>>,
    /// The settings that belong to no one effect.
    scene: Settings,
}

/// What a chain made of one picture.
#[derive(Clone)]
pub struct Drawn {
    /// The last effect's result, which [`Chain::place`] makes the picture of.
    pub object: Image,
    pub warnings: Vec<Warning>,
}

impl Chain {
    /// `load` gives the effect of each step that is drawn, by its index.
    pub fn new(
        recipe: &Recipe,
        load: impl Fn(usize, &Step) -> Result<Effect, Failure>,
        read: &Read<'_>,
    ) -> Result<Self, Failure> {
        let mut scene = Settings::default();
        scene.background = recipe.background.as_ref().map(read).transpose()?;
        scene.depth = recipe.depth.as_ref().map(read).transpose()?;
        (scene.position, scene.composite, scene.executor) = (recipe.at, recipe.composite, recipe.executor);
        (scene.time, scene.settle) = (recipe.time, recipe.settle);
        Mouse { position: scene.mouse, buttons: scene.mouse_buttons } = recipe.mouse.unwrap_or_default();

        let count = recipe.drawn_steps().count();
        let link = |(place, (index, step))| {
            let mut settings = scene.clone();
            settings.tint = if place == 0 { recipe.tint } else { Recipe::NO_TINT };
            // An earlier effect that drew on the background would hand it on as a part of the object.
            settings.composite &= place + 1 == count;
            Link::new(index, load(index, step)?, settings).tuned(step, read)
        };
        let links = recipe.drawn_steps().enumerate().map(link).collect::<Result<_, _>>()?;
        Ok(Self { key: recipe.key, links: Link::joined(links).into_iter().map(Arc::new).collect(), scene })
    }

    /// One effect, whose settings are already made.
    pub fn of(effect: &Effect, settings: Settings) -> Self {
        Self { key: None, links: vec![Arc::new(Link::new(0, effect.clone(), settings.clone()))], scene: settings }
    }

    /// The same with another depth buffer. It shares what is compiled.
    pub fn with_depth(&self, depth: &Image) -> Self {
        let link = |link: &Arc<Link>| if link.reads_depth { Arc::new(link.with_depth(depth)) } else { link.clone() };
        Self { links: self.links.iter().map(link).collect(), ..self.clone() }
    }

    /// Each effect, with the recipe's steps that it draws.
    pub fn effects(&self) -> impl Iterator<Item = (RangeInclusive<usize>, &Effect)> {
        self.links.iter().map(|link| (link.steps.clone(), &link.effect))
    }

    /// The files that its effects were loaded from.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.effects().flat_map(|(_, effect)| effect.paths()).map(AsRef::as_ref)
    }

    /// Whether any effect can change from frame to frame by itself.
    pub fn has_clock(&self) -> bool {
        self.links.iter().any(|link| link.has_clock)
    }

    pub fn reads_background(&self) -> bool {
        self.links.iter().any(|link| link.reads_background)
    }

    pub fn reads_depth(&self) -> bool {
        self.links.iter().any(|link| link.reads_depth)
    }

    pub fn reads_mouse(&self) -> bool {
        self.links.iter().any(|link| link.reads_mouse)
    }

    /// Compiles each effect's first frame, for a source of this size.
    pub fn plans(&self, mut size: Size) -> Result<Vec<Arc<Plan>>, Diagnostic> {
        let plan = |link: &Arc<Link>| link.plan(size, Moment::STILL).inspect(|plan| size = plan.output_size());
        self.links.iter().map(plan).collect()
    }

    /// Draws a frame that no other came before.
    pub fn draw(&self, source: &Image, moment: Moment, cancel: &AtomicBool) -> Result<Drawn, Diagnostic> {
        self.draw_with(source, moment, |turn| turn.afresh(cancel))
    }

    /// Draws a frame, with each effect drawn by `draw`.
    pub fn draw_with(
        &self,
        source: &Image,
        moment: Moment,
        mut draw: impl FnMut(&Turn<'_>) -> Outcome,
    ) -> Result<Drawn, Diagnostic> {
        let mut object = self.key.map_or_else(|| source.clone(), |key| images::key_out(source, key));
        let mut warnings = Vec::new();
        for link in &self.links {
            if link.reads_background && !self.scene.composite && !self.covers(size_of(&object)) {
                warnings.push(Warning::Message(UNCOVERED));
            }
            let (result, doubts) = draw(&link.turn(&object, moment))?;
            let invisible = link.effect.check_result(&object, &result);
            warnings.extend(invisible.into_iter().chain(doubts).map(Warning::Diagnostic));
            object = result;
        }
        Ok(Drawn { object, warnings })
    }

    /// The finished picture: the object, over the background if the recipe composites.
    pub fn place(&self, object: Image) -> Image {
        match self.scene.background.as_ref().filter(|_| self.scene.composite) {
            Some(background) => object.over(background, self.corner(size_of(&object))),
            None => object,
        }
    }

    /// Where an object of this size is in the finished picture.
    pub fn corner(&self, (width, height): Size) -> (i32, i32) {
        if self.scene.composite { self.scene.origin(width, height) } else { (0, 0) }
    }

    fn covers(&self, (width, height): Size) -> bool {
        let (x, y) = self.scene.origin(width, height);
        let fits = |start: i32, length: u32, room: u32| u32::try_from(start).is_ok_and(|start| start + length <= room);
        let background = self.scene.background.as_ref();
        background.is_none_or(|behind| fits(x, width, behind.width()) && fits(y, height, behind.height()))
    }
}
