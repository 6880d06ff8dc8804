//! DOSBox's Direct3D scalers: up to two techniques prepare square working textures, and a third draws the larger picture.

use std::array::from_fn;

use super::marks::Clue;
use super::parameter::{self, FILE_ANNOTATIONS};
use super::{
    About, DefaultImages, Device, Dialect, Evidence, Feed, Hold, Host, Identity, Scene, Subject, Supply, states,
};
use crate::frame::{Alpha, Format, Quad, Surface, Texture, Window};
use crate::front::effect::words::Filter;
use crate::front::effect::{Module, Technique};
use crate::front::hlsl::Global;
use crate::source::{Fallible, Sources, Span};

const COMBINE: &str = "COMBINETECHNIQUE";
/// The semantic of the string that names each earlier technique, and that of the texture that it draws into.
const PREPARATIONS: [(&str, &str); 2] =
    [("PREPROCESSTECHNIQUE", "WORKINGTEXTURE"), ("PREPROCESSTECHNIQUE1", "WORKINGTEXTURE1")];

#[derive(Debug)]
pub(super) struct Dosbox;

/// The side of the square textures, which is always more than the picture needs.
fn side(scene: &Scene<'_>) -> usize {
    (scene.size[0].max(scene.size[1]) + 1).next_power_of_two()
}

fn output_size(scene: &Scene<'_>) -> [usize; 2] {
    let globals = &scene.subject.module.globals;
    let scaling = globals.variables.iter().find(|global| global.has_semantic("SCALING") && global.ty.size() == 1);
    let wanted = scaling.map_or(1.0, |global| f32::from_bits(globals.defaults[global.first_word]));
    scene.scaled((wanted.ceil() as u32).max(1))
}

fn working_texture(semantic: &str, scene: &Scene<'_>) -> Surface {
    Device::lasting(semantic, [side(scene); 2], Format::RGBA8)
}

/// The three transforms, each a scale and then a shift. Effects read the output's size out of them.
struct Transforms([([f64; 2], [f64; 2]); 3]);

impl Transforms {
    fn new(scale: [f64; 2], shift: [f64; 2], extent: [f64; 2]) -> Self {
        Self([(scale, [0.0; 2]), ([1.0; 2], shift), (extent.map(|side| 2.0 / side), [-1.0; 2])])
    }

    /// The matrix for row vectors that a semantic stands for.
    fn matrix(&self, semantic: &str) -> Option<Vec<f32>> {
        let parts = match semantic {
            "WORLD" => 0..1,
            "VIEW" => 1..2,
            "PROJECTION" => 2..3,
            "WORLDVIEW" => 0..2,
            "VIEWPROJECTION" => 1..3,
            "WORLDVIEWPROJECTION" => 0..3,
            _ => return None,
        };
        let ([across, down], [x, y]) = self.0[parts].iter().copied().reduce(|(scale, shift), (factor, addend)| {
            (from_fn(|axis| scale[axis] * factor[axis]), from_fn(|axis| shift[axis] * factor[axis] + addend[axis]))
        })?;
        let rows = [[across, 0.0, 0.0, 0.0], [0.0, down, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [x, y, 0.0, 1.0]];
        Some(rows.as_flattened().iter().map(|&number| number as f32).collect())
    }

    fn give(&self, device: &mut Device<'_>) {
        for global in &device.scene.subject.module.globals.variables {
            if let Some(matrix) = semantic(global).and_then(|semantic| self.matrix(&semantic)) {
                device.constants.supply(global, &matrix);
            }
        }
    }

    fn for_output(scene: &Scene<'_>) -> Self {
        let [width, height] = output_size(scene).map(|side| side as f64);
        Self::new([width, height], [width / 2.0 - 0.5, height / 2.0 + 0.5], [width, height])
    }
}

fn semantic(global: &Global) -> Option<String> {
    global.semantic.as_deref().map(str::to_ascii_uppercase)
}

/// The text of the string with this semantic, and where that is declared.
fn string<'a>(module: &'a Module, semantic: &str) -> Option<(&'a str, Span)> {
    let mut texts = module.globals.texts.iter();
    let found = texts.find(|string| string.semantic.as_ref().is_some_and(|own| own.eq_ignore_ascii_case(semantic)))?;
    Some((found.text.trim(), found.span))
}

/// The technique that the string with this semantic names.
fn technique<'a>(subject: &'a Subject, semantic: &str) -> Option<Fallible<&'a Technique>> {
    let (name, span) = string(&subject.module, semantic)?;
    Some(subject.technique(name).map_err(|fault| fault.or_at(span)))
}

impl Host for Dosbox {
    fn identity(&self) -> Identity<'_> {
        Identity { name: "dosbox", title: "DOSBox", mark: "the semantic `COMBINETECHNIQUE`", has_clock: false }
    }

    fn recognise(&self, evidence: &Evidence) -> Option<String> {
        let for_blank = || evidence.is_blank.then(|| "it is empty, which only DOSBox takes".to_owned());
        evidence.shows(&[Clue::Semantic(COMBINE.into())]).or_else(for_blank)
    }

    fn dialect(&self) -> Dialect<'_> {
        Dialect {
            blank: Some("technique unchanged { pass { MagFilter[0] = Point; MinFilter[0] = Point; } }"),
            ..Dialect::default()
        }
    }

    fn describe(&self, subject: &mut Subject, _: &Sources, images: &mut DefaultImages<'_>) -> Fallible<()> {
        let named = PREPARATIONS.map(|(semantic, _)| semantic).into_iter().chain([COMBINE]);
        named.filter_map(|semantic| technique(subject, semantic)).try_for_each(|found| found.map(drop))?;
        let About { name, description, author, .. } = &mut subject.about;
        // DOSBox shows the first of these. The others are for madfx alone.
        for (semantic, text) in [("NAME", name), ("DESCRIPTION", description), ("AUTHOR", author)] {
            string(&subject.module, semantic).into_iter().for_each(|(own, _)| own.clone_into(text));
        }
        let mut parameters = parameter::of_globals(self, subject, FILE_ANNOTATIONS, images);
        // It only tells the host how much to scale.
        let globals = &subject.module.globals;
        parameters
            .retain(|parameter| !globals.named(&parameter.name).is_some_and(|global| global.has_semantic("SCALING")));
        subject.set_parameters(parameters);
        Ok(())
    }

    fn supply(&self, global: &Global, scene: &Scene<'_>) -> Option<Supply> {
        let (semantic, side) = (semantic(global)?, side(scene) as f32);
        Some(match semantic.as_str() {
            "SOURCETEXTURE" => Supply::Texture(Feed::Source),
            "WORKINGTEXTURE" | "WORKINGTEXTURE1" => Supply::Texture(Feed::Target(working_texture(&semantic, scene))),
            "HQ2XLOOKUPTEXTURE" => Supply::Texture(Feed::Unknowable("a table that is part of DOSBox itself")),
            "SOURCEDIMS" => Supply::Numbers(vec![side, side, 1.0, 1.0]),
            "TEXELSIZE" => Supply::Numbers(vec![1.0 / side, 1.0 / side, 1.0, 1.0]),
            "INPUTDIMS" => Supply::Numbers(scene.sides().into()),
            "OUTPUTDIMS" => Supply::Numbers(output_size(scene).map(|side| side as f32).into()),
            _ => Supply::Numbers(Transforms::for_output(scene).matrix(&semantic)?),
        })
    }

    fn stage(&self, stage: u8, _: &Subject) -> Option<(Feed, Hold)> {
        (stage == 0).then_some((Feed::Source, Hold::Otherwise))
    }

    fn draw(&self, device: &mut Device<'_>) -> Fallible<()> {
        let scene = device.scene;
        let (subject, side) = (scene.subject, side(&scene));
        let window = Some(Window { origin: [0; 2], size: [side; 2] });
        device.source = Texture { window, is_opaque: true, ..device.source };
        // At many scales, pixels lie on the edges between texels.
        device.usual_sampler.snaps = true;
        states::set_filter(&mut device.usual_states, 0, Filter::Linear);
        let output = device.begin(output_size(&scene), Format::RGBA8, Alpha::Input)?;

        let mut numbers = 0..;
        for (named_by, target) in PREPARATIONS {
            let Some(technique) = technique(subject, named_by).transpose()? else { continue };
            let target = device.surface(working_texture(target, &scene))?;
            device.targets.insert(0, target);
            let half_texel = 0.5 / side as f64;
            Transforms::new([1.0; 2], [-half_texel, half_texel], [1.0; 2]).give(device);
            let quad = Quad { diffuse: [1.0, 1.0, 0.0, 1.0], ..Quad::at([0.0, 1.0, 1.0, 0.0]) };
            technique
                .passes
                .iter()
                .zip(&mut numbers)
                .try_for_each(|(pass, number)| device.draw((number, pass), &quad))?;
        }

        let combine = match (&scene.settings.technique, technique(subject, COMBINE)) {
            (None, Some(named)) => named?,
            (wanted, _) => subject.technique_or(wanted.as_deref(), None)?,
        };
        device.targets.insert(0, output);
        Transforms::for_output(&scene).give(device);
        let [right, bottom] = scene.sides().map(|own| own / side as f32);
        let quad = Quad { coordinates: vec![[0.0, 0.0, right, bottom]], ..Quad::at([-0.5, 0.5, 0.5, -0.5]) };
        combine.passes.iter().zip(numbers).try_for_each(|(pass, number)| device.draw((number, pass), &quad))
    }
}
