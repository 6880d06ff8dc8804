//! Hosts that are data: an XML file gives names to things, and says how passes follow each other.

mod description;
mod expressions;
mod xml;

use std::path::Path;
use std::sync::OnceLock;

use description::Description;
use expressions::Expressions;
use include_dir::{Dir, include_dir};

use super::constants::word;
use super::marks::in_words;
use super::parameter::{self, FILE_ANNOTATIONS};
use super::value::Register;
use super::{
    DefaultImages, Device, Dialect, Evidence, Feed, Hold, Host, Identity, Scene, Settings, Subject, Supply, Value,
};
use crate::frame::{Alpha, Blending, Premultiply, Quad};
use crate::front::effect::Technique;
use crate::front::hlsl::{Global, Scalar};
use crate::ir::Bank;
use crate::source::{Diagnostic, Fallible, Fault, FileId, Files, Sources, decode, limits};

static BUILT_IN: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/xml/hosts");

#[derive(Debug)]
pub(crate) struct Described {
    description: Description,
    /// The host that it extends.
    base: Option<Box<Self>>,
    text: String,
    mark: String,
    /// Those of a built-in host are compiled only if an effect needs them.
    expressions: OnceLock<Expressions>,
}

impl Described {
    /// In the order of their files' names.
    pub fn built_in() -> impl Iterator<Item = Self> {
        let mut files: Vec<_> = BUILT_IN.files().collect();
        files.sort_by_key(|file| file.path());
        files
            .into_iter()
            .map(|file| Self::parse(decode(file.contents())).expect("the tests read every built-in description"))
    }

    /// Reads a user's description. Its errors point into it.
    pub fn open(path: &Path, files: &Files) -> Result<Self, Diagnostic> {
        let text = decode(&files.read(path, limits::SOURCE_SIZE)?);
        let mut compiled_from = Sources::default();
        let compiled = Self::parse(text.clone()).and_then(|host| {
            let expressions = Expressions::compile(&host.description, &text, &mut compiled_from)?;
            Ok(Self { expressions: expressions.into(), ..host })
        });
        compiled.map_err(|fault| {
            let mut shown = Sources::default();
            shown.add(path, text);
            compiled_from.iter().skip(1).for_each(|(path, text)| _ = shown.add(path, text));
            shown.error(fault)
        })
    }

    fn parse(text: String) -> Fallible<Self> {
        let root = xml::parse(&text, FileId::default())?;
        let base = root.get("extends").map(|name| Self::named(name).map_err(|fault| fault.or_at(root.span)));
        let base = base.transpose()?.map(Box::new);
        let description = Description::read(&root, &text, base.as_ref().map(|base| &base.description))?;
        let marks: Vec<_> = description.marks.iter().map(|mark| in_words(mark)).collect();
        let mark = if marks.is_empty() { "none: name it with `--host`".to_owned() } else { marks.join(", or ") };
        Ok(Self { description, base, text, mark, expressions: OnceLock::new() })
    }

    /// The built-in description whose file has this name.
    fn named(name: &str) -> Fallible<Self> {
        let Some(file) = BUILT_IN.get_file(format!("{name}.xml")) else {
            let names: Vec<_> = BUILT_IN.files().filter_map(|file| file.path().file_stem()?.to_str()).collect();
            return Err(Fault::new(None, format!("there is no built-in description `{name}` to extend"))
                .help(format!("there are {}", names.join(", "))));
        };
        Self::parse(decode(file.contents()))
    }

    /// The expressions that have a piece, and its place among them.
    fn owner(&self, piece: usize) -> (&Expressions, usize) {
        match (&self.base, self.description.inherited_pieces) {
            (Some(base), inherited) if piece < inherited => base.owner(piece),
            (_, inherited) => (self.expressions(), piece - inherited),
        }
    }

    fn expressions(&self) -> &Expressions {
        let compile = || {
            Expressions::compile(&self.description, &self.text, &mut Sources::default())
                .expect("the tests compile every built-in description")
        };
        self.expressions.get_or_init(compile)
    }

    fn output_size(&self, scene: &Scene<'_>) -> [usize; 2] {
        if self.description.output.scales { scene.scaled(1) } else { scene.size }
    }

    fn numbers(&self, piece: usize, scene: &Scene<'_>) -> Vec<f32> {
        let (expressions, piece) = self.owner(piece);
        expressions.numbers(piece, scene, self.output_size(scene)).unwrap_or_default()
    }

    fn four_numbers(&self, piece: usize, scene: &Scene<'_>) -> [f32; 4] {
        let numbers = self.numbers(piece, scene);
        std::array::from_fn(|side| numbers.get(side).copied().unwrap_or_default())
    }

    fn quad(&self, scene: &Scene<'_>) -> Quad {
        let Description { positions, coordinates, diffuse, .. } = &self.description;
        let mut quad = positions.map_or_else(
            || scene.aligned_quad(self.output_size(scene)),
            |piece| Quad::at(self.four_numbers(piece, scene)),
        );
        let last = coordinates.iter().map(|&(set, _)| set + 1).max().unwrap_or(0);
        let own =
            |set| coordinates.iter().rfind(|&&(own, _)| own == set).map(|&(_, piece)| self.four_numbers(piece, scene));
        let mut sets = vec![own(0).unwrap_or(quad.coordinates[0]); usize::from(last) + 1];
        (1..last).for_each(|set| sets[usize::from(set)] = own(set).unwrap_or(sets[0]));
        quad.coordinates = sets;
        quad.diffuse = diffuse.map_or(quad.diffuse, |piece| self.four_numbers(piece, scene));
        quad
    }

    /// The numbers of a global that lies in registers which the host fills.
    fn by_register(&self, global: &Global, scene: &Scene<'_>) -> Option<Vec<f32>> {
        let members = || scene.subject.module.passes().flat_map(|pass| &pass.buffer_members);
        let places: Vec<_> = match members().find(|member| member.span == global.span) {
            Some(member) => member.words.iter().map(|&(_, word)| (Bank::Buffer(member.buffer), word)).collect(),
            None => (0..global.ty.size())
                .map(|word| Some((Bank::Float, 4 * usize::from(global.register?) + word)))
                .collect::<Option<_>>()?,
        };
        let number = |&(bank, word): &(Bank, usize)| {
            let register = Register(bank, u16::try_from(word / 4).ok()?);
            let value = self
                .description
                .values
                .iter()
                .find(|value| value.register.as_ref().is_some_and(|own| own.0 == register))?;
            Some(self.numbers(value.piece, scene).get(word % 4).copied().unwrap_or_default())
        };
        let numbers: Vec<_> = places.iter().take(16).map_while(number).collect();
        (!numbers.is_empty()).then_some(numbers)
    }

    fn named_texture(&self, global: &Global) -> Option<&Feed> {
        self.description.textures.iter().find(|(names, _)| names.fit(global)).map(|(_, feed)| feed)
    }

    fn techniques<'a>(&self, &Scene { subject, settings, .. }: &Scene<'a>) -> Fallible<Vec<&'a Technique>> {
        let sequence = &self.description.sequence;
        let first = subject.technique_or(settings.technique.as_deref(), sequence.technique.as_deref())?;
        let numbered = |number: usize| subject.technique(&format!("{}{number}", first.name)).ok();
        // Some engines count on from 1 and some from 2.
        let later = numbered(1).into_iter().chain((2..).map_while(numbered)).take_while(|_| sequence.is_numbered);
        Ok([first].into_iter().chain(later).collect())
    }
}

impl Host for Described {
    fn identity(&self) -> Identity<'_> {
        let Description { name, title, pieces, .. } = &self.description;
        let is_timed = |piece: &description::Piece| {
            let mut words = self.text[piece.content.clone()].split(|c: char| !c.is_alphanumeric() && c != '_');
            words.any(|word| matches!(word, "seconds" | "frame"))
        };
        let has_clock = pieces.iter().any(is_timed) || self.base.as_ref().is_some_and(|base| base.identity().has_clock);
        Identity { name, title, mark: &self.mark, has_clock }
    }

    fn recognise(&self, evidence: &Evidence) -> Option<String> {
        self.description.marks.iter().find_map(|mark| evidence.shows(mark))
    }

    fn dialect(&self) -> Dialect<'_> {
        let mut dialect = Dialect { defines: &self.description.defines, ..Dialect::default() };
        dialect.entries.splice(..0, self.description.entries.iter().map(String::as_str));
        dialect
    }

    fn describe(&self, subject: &mut Subject, _: &Sources, images: &mut DefaultImages<'_>) -> Fallible<()> {
        let (description, settings) = (&self.description, Settings::default());
        let scene = Scene { subject, settings: &settings, size: [1, 1], is_first: true };
        let default = |global: &Global| {
            let value = description.values.iter().find(|value| value.is_parameter && value.names.fit(global))?;
            let numbers = self.numbers(value.piece, &scene);
            let value = match (global.ty.size(), &numbers[..]) {
                (1, &[first, ..]) => Value::Float(first),
                (size, &[only]) => Value::Numbers(vec![only; size]),
                (size, _) => Value::Numbers(numbers.into_iter().take(size).collect()),
            };
            Some((global.name.clone(), value))
        };
        subject.defaults = subject.module.globals.variables.iter().filter_map(default).collect();

        let beside = images.folders[0].clone();
        images.folders.extend(description.folders.iter().map(|folder| beside.join(folder)));
        let annotations =
            description.file_annotations.iter().map(String::as_str).chain(FILE_ANNOTATIONS.iter().copied());
        let mut parameters = parameter::of_globals(self, subject, &annotations.collect::<Vec<_>>(), images);
        let filled = || description.values.iter().filter_map(|value| value.register.as_ref());
        parameters.retain(|parameter| !filled().any(|(register, _)| register.to_string() == parameter.name));
        subject.set_parameters(parameters);
        Ok(())
    }

    fn supply(&self, global: &Global, scene: &Scene<'_>) -> Option<Supply> {
        if global.is_texture() {
            let is_free = |other: &&Global| {
                other.is_texture()
                    && scene.subject.first_stages.contains_key(&other.name)
                    && self.named_texture(other).is_none()
            };
            let is_first = || {
                scene
                    .subject
                    .module
                    .globals
                    .variables
                    .iter()
                    .find(is_free)
                    .is_some_and(|first| first.span == global.span)
            };
            let feed =
                self.named_texture(global).or_else(|| self.description.first_texture.as_ref().filter(|_| is_first()));
            return feed.cloned().map(Supply::Texture);
        }
        let named = self.description.values.iter().find(|value| value.names.fit(global));
        named
            .filter(|value| !value.is_parameter)
            .map(|value| self.numbers(value.piece, scene))
            .or_else(|| self.by_register(global, scene))
            .map(Supply::Numbers)
    }

    fn stage(&self, stage: u8, _: &Subject) -> Option<(Feed, Hold)> {
        self.description.stages.iter().find(|(own, ..)| *own == stage).map(|(_, feed, hold)| (feed.clone(), *hold))
    }

    fn draw(&self, device: &mut Device<'_>) -> Fallible<()> {
        let (scene, Description { values, states, sequence, output, .. }) = (device.scene, &self.description);
        let size = self.output_size(&scene);
        for (value, (register, types)) in
            values.iter().rev().filter_map(|value| Some((value, value.register.as_ref()?)))
        {
            for (component, number) in self.numbers(value.piece, &scene).into_iter().enumerate().take(4) {
                let scalar = types.get(component).copied().unwrap_or(Scalar::Float);
                device.constants.set_component(*register, component, word(number.into(), scalar));
            }
        }
        for (expressions, piece) in states.iter().map(|&piece| self.owner(piece)) {
            expressions.set_states(piece, &scene, size, &mut device.usual_states)?;
        }
        if output.alpha == Alpha::Premultiplied {
            (device.source.premultiply, device.premultiply) = (Premultiply::InBytes, Premultiply::InBytes);
        }

        // A sprite's blend states need what is behind it, and a screen effect replaces that.
        let is_sprite = matches!(output.alpha, Alpha::Straight | Alpha::Premultiplied)
            && !output.starts_as_source
            && size == scene.size;
        let behind = if is_sprite && scene.settings.composite { device.fed(Feed::BackgroundIfGiven)? } else { None };
        let surface = device.begin(size, output.format, if behind.is_some() { Alpha::Opaque } else { output.alpha })?;
        if let Some(start) = behind.or(output.starts_as_source.then_some(device.source)) {
            device.stretch(start, surface, Blending::Replace)?;
        }

        let (quad, most) = (self.quad(&scene), if sequence.draws_first_pass_only { 1 } else { usize::MAX });
        let techniques = self.techniques(&scene)?;
        let usual = || techniques.iter().flat_map(|technique| technique.passes.iter().take(most)).collect();
        let passes = device.chosen_pass(techniques[0])?.map_or_else(usual, |pass| vec![pass]);
        for (number, pass) in passes.into_iter().enumerate() {
            if !sequence.carries_states {
                device.reset();
            }
            device.apply(pass)?;
            let mut draw = device.quad(number, pass, &quad)?;
            if output.alpha == Alpha::Straight && behind.is_none() && draw.targets[0].blending.is_usual() {
                // The same blend, on a layer that may itself be transparent.
                draw.targets[0].blending = Blending::Over;
            }
            device.push(draw)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_description_compiles_without_a_warning() {
        let hosts: Vec<_> = Described::built_in().collect();
        assert_eq!(hosts.len(), BUILT_IN.files().count());
        for host in hosts {
            assert_eq!(host.expressions().warnings(), [], "{}", host.description.name);
        }
    }
}
