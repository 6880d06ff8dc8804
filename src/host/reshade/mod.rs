//! ReShade: effects in a language of its own, compiled for one size of screen, that draw on a back buffer in turn.

mod headers;
mod passes;
pub(crate) mod preset;
pub(crate) mod search;
mod textures;
mod uniforms;

use std::path::{Path, PathBuf};

use super::marks::Clue;
use super::parameter::{self, FILE_ANNOTATIONS};
use super::{DefaultImages, Device, Dialect, Evidence, Host, Identity, Scene, Subject, Supply};
use crate::front::effect::Grammar;
use crate::front::hlsl::Global;
use crate::source::{Fallible, Files, Sources};

/// The macros that are the same for every effect.
const MACROS: [(&str, &str); 11] = [
    ("__RESHADE__", "60000"),
    ("__RESHADE_PERFORMANCE_MODE__", "0"),
    ("__RENDERER__", "0xa100"),
    ("__VENDOR__", "0"),
    ("__DEVICE__", "0"),
    ("__APPLICATION__", "0"),
    ("BUFFER_RCP_WIDTH", "(1.0 / BUFFER_WIDTH)"),
    ("BUFFER_RCP_HEIGHT", "(1.0 / BUFFER_HEIGHT)"),
    ("BUFFER_COLOR_BIT_DEPTH", "8"),
    ("BUFFER_COLOR_DEPTH", "8"),
    ("BUFFER_COLOR_SPACE", "1"),
];

#[derive(Debug)]
pub(crate) struct Reshade;

impl Host for Reshade {
    fn identity(&self) -> Identity<'_> {
        let mark = "an include of `ReShade.fxh`, `BUFFER_WIDTH`, or a technique with no `compile`";
        Identity { name: "reshade", title: "ReShade", mark, has_clock: true }
    }

    fn recognise(&self, evidence: &Evidence) -> Option<String> {
        // Microsoft's effects have no other ways to make a shader.
        let is_microsofts =
            ["compile", "asm", "CompileShader"].map(|word| evidence.shows(&[Clue::Name(word.into())]).is_some());
        let own = [Clue::Name("BUFFER_WIDTH".into()), Clue::ShaderByName];
        let hinted =
            || own.into_iter().filter(|_| !is_microsofts.contains(&true)).find_map(|clue| evidence.shows(&[clue]));
        evidence.shows(&[Clue::Include(headers::MAIN.into())]).or_else(hinted)
    }

    fn dialect(&self) -> Dialect<'_> {
        Dialect { grammar: Grammar::ReshadeFx, headers: headers::all(), ..Dialect::default() }
    }

    fn macros_for_size(&self, [width, height]: [usize; 2]) -> Vec<(String, String)> {
        let sides = [("BUFFER_WIDTH", width), ("BUFFER_HEIGHT", height)]
            .map(|(name, side)| (name.to_owned(), side.to_string()));
        MACROS.iter().map(|&(name, text)| (name.to_owned(), text.to_owned())).chain(sides).collect()
    }

    fn include_folders(&self, effect: &Path, files: &Files, given: &[PathBuf]) -> Vec<PathBuf> {
        search::include_folders(effect, files, given)
    }

    fn describe(&self, subject: &mut Subject, _: &Sources, images: &mut DefaultImages<'_>) -> Fallible<()> {
        let globals = &subject.module.globals;
        if globals.variables.iter().any(textures::has_file) {
            images.folders.extend(search::texture_folders(&images.folders[0], images.files));
        }
        subject.warnings.extend(globals.variables.iter().filter_map(textures::unknown_format));
        let mut parameters = parameter::of_globals(self, subject, FILE_ANNOTATIONS, images);
        parameters.retain_mut(|parameter| {
            globals.named(&parameter.name).is_some_and(|global| uniforms::describe(parameter, global))
        });
        subject.set_parameters(parameters);

        // The header's macros are about depth, and mean nothing to an effect that reads none.
        let is_depth = |name: &String| subject.module.globals.named(name).is_some_and(textures::is_depth);
        let reads_depth = subject.first_stages.keys().any(is_depth);
        subject.macros.retain(|option| reads_depth || !option.name.starts_with("RESHADE_DEPTH_"));

        let (notes, about) = (&subject.module.techniques[0].annotations, &mut subject.about);
        for (text, name) in
            [(&mut about.name, "ui_label"), (&mut about.description, "ui_tooltip"), (&mut about.author, "author")]
        {
            notes
                .text(name)
                .map(str::trim)
                .filter(|own| !own.is_empty())
                .into_iter()
                .for_each(|own| own.clone_into(text));
        }
        Ok(())
    }

    fn supply(&self, global: &Global, scene: &Scene<'_>) -> Option<Supply> {
        if global.is_texture() {
            textures::feed(global).map(Supply::Texture)
        } else {
            uniforms::supplied(global, scene).map(Supply::Numbers)
        }
    }

    fn draw(&self, device: &mut Device<'_>) -> Fallible<()> {
        passes::draw(device)
    }
}
