//! SAS scripts, as FX Composer and MikuMikuEffect run them: the effect declares its targets, and says what to draw into them.

mod script;

use script::Interpreter;

use super::marks::Clue;
use super::parameter::{self, FILE_ANNOTATIONS};
use super::{DefaultImages, Device, Evidence, FRAME_RATE, Feed, Hold, Host, Identity, Scene, Subject, Supply, Value};
use crate::frame::{Alpha, Format, Surface};
use crate::front::hlsl::{Global, Shape, Type};
use crate::source::{Fallible, Fault, Sources};

const STANDARDS: &str = "STANDARDSGLOBAL";

#[derive(Debug)]
pub(super) struct Sas;

/// The surface of a texture with the semantic `RENDERCOLORTARGET`.
fn target(global: &Global, scene: &Scene<'_>) -> Surface {
    let notes = &global.annotations;
    let ratio = notes.numbers("ViewportRatio").unwrap_or(&[1.0]);
    let size = [(0, "Width"), (1, "Height")].map(|(axis, name)| {
        let fixed = notes.numbers("Dimensions").and_then(|sides| sides.get(axis).copied()).or(notes.number(name));
        let part = f64::from(ratio[axis.min(ratio.len() - 1)]);
        fixed.map_or((scene.size[axis] as f64 * part + 1e-4) as usize, |side| side as usize).max(1)
    });
    let format = notes.text("Format").and_then(Format::of_direct3d_9).unwrap_or(Format::RGBA8);
    let levels = ["MipLevels", "Levels"].iter().find_map(|name| notes.number(name)).unwrap_or(1.0);
    Device::lasting(&global.name, size, format).with_levels(levels as usize)
}

/// Where it was pressed, whether it is held, and the clock when it was pressed.
fn button(scene: &Scene<'_>, index: usize) -> Vec<f32> {
    let [x, y] = scene.settings.mouse;
    if scene.settings.mouse_buttons[index] { vec![x, y, 1.0, 0.0] } else { vec![0.0; 4] }
}

fn is_target(global: &Global) -> bool {
    global.is_texture() && global.has_semantic("RENDERCOLORTARGET")
}

/// Whether any script asks for the picture. If none does, the effect is meant for a model.
fn takes_picture(subject: &Subject) -> bool {
    let module = &subject.module;
    let of_globals = module.globals.variables.iter().map(|global| &global.annotations);
    let of_techniques = module.techniques.iter().map(|technique| &technique.annotations);
    let notes = of_globals.chain(of_techniques).chain(module.passes().map(|pass| &pass.annotations));
    notes.filter_map(|notes| notes.text("Script")).any(|script| script.to_ascii_lowercase().contains("scriptexternal"))
}

impl Host for Sas {
    fn identity(&self) -> Identity<'_> {
        Identity {
            name: "sas",
            title: "FX Composer, MikuMikuEffect",
            mark: "the semantic `STANDARDSGLOBAL`",
            has_clock: true,
        }
    }

    fn recognise(&self, evidence: &Evidence) -> Option<String> {
        evidence.shows(&[Clue::Semantic(STANDARDS.into())])
    }

    fn describe(&self, subject: &mut Subject, _: &Sources, images: &mut DefaultImages<'_>) -> Fallible<()> {
        for global in &subject.module.globals.variables {
            let notes = &global.annotations;
            // These are MikuMikuEffect's sliders.
            if global.has_semantic("CONTROLOBJECT") && global.ty.size() == 1 {
                let default = match notes.text("item").map(str::to_ascii_lowercase).as_deref() {
                    Some("tr") => 1.0,
                    Some("si") => 10.0,
                    _ => 0.0,
                };
                subject.defaults.push((global.name.clone(), Value::Float(default)));
            } else if global.has_semantic("CONTROLOBJECT") && !matches!(global.ty, Type::Numeric(_, Shape::Matrix(..)))
            {
                subject.defaults.push((global.name.clone(), Value::Numbers(vec![0.0; global.ty.size()])));
            }
            if let Some(name) =
                notes.text("Format").filter(|name| is_target(global) && Format::of_direct3d_9(name).is_none())
            {
                let warning = format!("madfx does not know the format `{name}`, so this target is A8R8G8B8");
                subject.warnings.push(Fault::new(notes.span("Format"), warning));
            }
        }
        let standards = subject.module.globals.variables.iter().find(|global| global.has_semantic(STANDARDS));
        if let Some(notes) = standards.map(|global| &global.annotations) {
            let about = &mut subject.about;
            for (text, name) in
                [(&mut about.name, "UIName"), (&mut about.description, "UIHelp"), (&mut about.author, "Author")]
            {
                notes.text(name).into_iter().for_each(|own| own.clone_into(text));
            }
        }
        let parameters = parameter::of_globals(self, subject, FILE_ANNOTATIONS, images);
        subject.set_parameters(parameters);
        Ok(())
    }

    fn supply(&self, global: &Global, scene: &Scene<'_>) -> Option<Supply> {
        let semantic = global.semantic.as_deref()?.to_ascii_uppercase();
        let numbers = match (semantic.as_str(), &global.ty) {
            _ if is_target(global) => return Some(Supply::Texture(Feed::Target(target(global, scene)))),
            ("VIEWPORTPIXELSIZE", _) => scene.sides().into(),
            ("TIME", _) => vec![scene.seconds()],
            ("ELAPSEDTIME", _) => vec![(1.0 / FRAME_RATE) as f32],
            ("FXCOMPOSER_RESETPULSE", _) => vec![f32::from(scene.is_first)],
            ("MOUSEPOSITION", _) => scene.settings.mouse.into(),
            ("LEFTMOUSEDOWN", _) => button(scene, 0),
            ("RIGHTMOUSEDOWN", _) => button(scene, 1),
            ("MIDDLEMOUSEDOWN", _) => button(scene, 2),
            (STANDARDS, _) => vec![0.8],
            (_, Type::Numeric(_, Shape::Matrix(..)))
                if ["WORLD", "VIEW", "PROJ", "CONTROLOBJECT"].iter().any(|start| semantic.starts_with(start)) =>
            {
                (0..16).map(|index| f32::from(index % 5 == 0)).collect()
            }
            _ => return None,
        };
        Some(Supply::Numbers(numbers))
    }

    fn stage(&self, stage: u8, subject: &Subject) -> Option<(Feed, Hold)> {
        (stage == 0 && !takes_picture(subject)).then_some((Feed::Source, Hold::Otherwise))
    }

    fn draw(&self, device: &mut Device<'_>) -> Fallible<()> {
        // Its quad puts pixels on the edges between texels.
        (device.makes_mipmaps, device.usual_sampler.snaps) = (true, true);
        device.begin(device.scene.size, Format::RGBA8, Alpha::Input)?;
        let globals = &device.scene.subject.module.globals.variables;
        Interpreter::run(device, globals.iter().find(|global| global.has_semantic(STANDARDS)))
    }
}
