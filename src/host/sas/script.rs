//! Runs the `Script` annotations of an effect, its techniques and their passes.

use super::{is_target, target};
use crate::frame::{Blending, Quad};
use crate::front::effect::{Pass, Technique};
use crate::front::hlsl::{Annotations, Global};
use crate::host::Device;
use crate::source::{Fallible, Fault, Span, limits};

/// `name=argument`
#[derive(Clone, Debug)]
struct Command<'a> {
    /// In lowercase.
    name: String,
    argument: &'a str,
}

/// One script, and whose it is.
#[derive(Clone, Copy)]
struct Place<'a> {
    span: Span,
    technique: Option<&'a Technique>,
    pass: Option<(usize, &'a Pass)>,
    /// The round of the innermost loop, and how many loops there are.
    round: usize,
    depth: usize,
}

pub(super) struct Interpreter<'d, 'a> {
    device: &'d mut Device<'a>,
    clear_color: [f32; 4],
    /// Commands so far. One that draws nothing counts too, or a loop of such could run for ever.
    commands: usize,
}

fn parse(annotations: &Annotations) -> Option<(Vec<Command<'_>>, Span)> {
    let items = annotations.text("Script")?.split(';').filter_map(|item| {
        // The one command that takes no argument is also written without its `=`.
        item.split_once('=').or(item.trim().eq_ignore_ascii_case("LoopEnd").then_some((item, "")))
    });
    let commands =
        items.map(|(name, argument)| Command { name: name.trim().to_ascii_lowercase(), argument: argument.trim() });
    Some((commands.collect(), annotations.span("Script")?)).filter(|(commands, _): &(Vec<_>, _)| !commands.is_empty())
}

impl<'d, 'a> Interpreter<'d, 'a> {
    /// Runs the script of the global that begins it all, or without one the first technique.
    pub fn run(device: &'d mut Device<'a>, standards: Option<&'a Global>) -> Fallible<()> {
        let mut interpreter = Self { device, clear_color: [0.0; 4], commands: 0 };
        let script = standards.and_then(|global| parse(&global.annotations));
        let place = Place {
            span: script.as_ref().map_or_else(Span::default, |script| script.1),
            technique: None,
            pass: None,
            round: 0,
            depth: 0,
        };
        match script.filter(|(commands, _)| commands.iter().any(|command| command.name == "technique")) {
            Some((commands, _)) => interpreter.block(&commands, place),
            None => interpreter.technique(None, place),
        }
    }

    fn block(&mut self, mut commands: &[Command<'_>], place: Place<'a>) -> Fallible<()> {
        while let Some((command, rest)) = commands.split_first() {
            commands = rest;
            self.count(place)?;
            if command.name != "loopbycount" {
                self.command(command, place)?;
                continue;
            }
            let mut open = 1;
            let length = rest.iter().position(|inner| {
                open += i32::from(inner.name == "loopbycount") - i32::from(inner.name == "loopend");
                open == 0
            });
            let length =
                length.ok_or_else(|| Fault::new(place.span, "this script has a `LoopByCount` with no `LoopEnd`"))?;
            if limits::LOOP_NESTING.is_passed_by(place.depth + 1) {
                return Err(Fault::past_limit(place.span, "this script", limits::LOOP_NESTING));
            }
            let rounds = self.numbers(command.argument, place)?.first().copied().unwrap_or_default() as usize;
            for round in 0..rounds {
                self.count(place)?;
                self.block(&rest[..length], Place { round, depth: place.depth + 1, ..place })?;
            }
            commands = &rest[length + 1..];
        }
        Ok(())
    }

    fn count(&mut self, place: Place<'a>) -> Fallible<()> {
        /// More than any script needs around each draw.
        const COMMANDS_PER_DRAW: usize = 16;
        self.commands += 1;
        if limits::DRAWS.is_passed_by(self.commands / COMMANDS_PER_DRAW) {
            return Err(Fault::past_limit(place.span, "this script", limits::DRAWS));
        }
        Ok(())
    }

    fn command(&mut self, Command { name, argument }: &Command<'_>, place: Place<'a>) -> Fallible<()> {
        let what = argument.to_ascii_lowercase();
        match (name.as_str(), place.technique, place.pass) {
            ("technique", None, _) => {
                // In the menu `Label?A:B:C`, the first is the default.
                let first = argument.rsplit('?').next().and_then(|menu| menu.split(':').next());
                self.technique(first.map(str::trim), place)?;
            }
            ("pass", Some(technique), None) => {
                let found = technique.passes.iter().position(|pass| pass.name.eq_ignore_ascii_case(argument));
                let missing = || {
                    Fault::new(place.span, format!("the technique `{}` has no pass `{argument}`", technique.name))
                        .suggest(argument, technique.passes.iter().map(|pass| pass.name.as_str()))
                };
                self.pass(technique, found.ok_or_else(missing)?, place)?;
            }
            ("draw", _, Some(pass)) => self.draw(pass, what == "buffer")?,
            ("rendercolortarget" | "rendercolortarget0", ..) => self.bind(0, argument, place)?,
            ("rendercolortarget1", ..) => self.bind(1, argument, place)?,
            ("rendercolortarget2", ..) => self.bind(2, argument, place)?,
            ("rendercolortarget3", ..) => self.bind(3, argument, place)?,
            ("clearsetcolor", ..) => {
                let numbers = self.numbers(argument, place)?;
                // Direct3D 9 clears to a colour of bytes, whatever the target's format.
                let level = |channel: usize| {
                    (numbers.get(channel).map_or(1.0, |number| number.clamp(0.0, 1.0)) * 255.0).round()
                };
                self.clear_color = std::array::from_fn(|channel| level(channel) / 255.0);
            }
            ("clear", ..) if what.starts_with("color") => {
                self.device.targets.clone().into_values().try_for_each(|id| self.device.clear(id, self.clear_color))?;
            }
            ("clear", ..) if what == "stencil" => {
                let stencil = self.device.stencil_surface()?;
                self.device.clear(stencil, [0.0; 4])?;
            }
            ("scriptexternal", ..) => {
                let target = self.device.targets[&0];
                self.device.stretch(self.device.source, target, Blending::Replace)?;
            }
            ("loopgetindex", ..) => {
                let global = self.global(argument, place)?;
                self.device.constants.supply(global, &[place.round as f32]);
            }
            // A flat picture has no depth.
            ("renderdepthstenciltarget" | "clearsetdepth" | "clearsetstencil" | "clear" | "scriptsignature", ..) => {}
            _ => self
                .device
                .warnings
                .push(Fault::new(place.span, format!("madfx passes over this script's `{name}={argument}`"))),
        }
        Ok(())
    }

    fn technique(&mut self, named: Option<&str>, place: Place<'a>) -> Fallible<()> {
        let scene = self.device.scene;
        let technique = match (scene.settings.technique.as_deref(), named) {
            (None, Some(named)) => scene.subject.technique(named).map_err(|fault| fault.or_at(place.span))?,
            (wanted, _) => scene.subject.technique_or(wanted, None)?,
        };
        let place = Place { technique: Some(technique), ..place };
        match parse(&technique.annotations) {
            Some((commands, span)) => self.block(&commands, Place { span, ..place }),
            None => (0..technique.passes.len()).try_for_each(|number| self.pass(technique, number, place)),
        }
    }

    fn pass(&mut self, technique: &'a Technique, number: usize, place: Place<'a>) -> Fallible<()> {
        let pass = &technique.passes[number];
        self.device.reset();
        match parse(&pass.annotations) {
            Some((commands, span)) => self.block(&commands, Place { span, pass: Some((number, pass)), ..place }),
            None => self.draw((number, pass), true),
        }
    }

    /// The picture's quad stands in for a model's geometry.
    fn draw(&mut self, pass: (usize, &'a Pass), is_buffer: bool) -> Fallible<()> {
        let size = self.device.frame.size_of(self.device.targets[&0]);
        let mut quad = if is_buffer { Quad::at(Quad::CLIP_SPACE) } else { Quad::aligned(size) };
        if is_buffer && pass.1.vertex.is_none() {
            // The quad is not moved by half a pixel, so each pixel gets the coordinates of its top left corner.
            let [across, down] = size.map(|side| 0.5 / side as f32);
            quad.coordinates = vec![[-across, -down, 1.0 - across, 1.0 - down]];
        }
        self.device.draw(pass, &quad)
    }

    fn bind(&mut self, slot: u8, name: &str, place: Place<'a>) -> Fallible<()> {
        let surface = match name {
            "" => (slot == 0).then_some(self.device.frame.output),
            _ => {
                let global = self.global(name, place)?;
                if !is_target(global) {
                    return Err(Fault::new(place.span, format!("this script draws into `{name}`, which is no target"))
                        .help("give the texture the semantic `RENDERCOLORTARGET`"));
                }
                let surface = target(global, &self.device.scene);
                Some(self.device.surface(surface).map_err(|fault| fault.or_at(global.span))?)
            }
        };
        match surface {
            Some(surface) => self.device.targets.insert(slot, surface),
            None => self.device.targets.remove(&slot),
        };
        Ok(())
    }

    fn global(&self, name: &str, place: Place<'a>) -> Fallible<&'a Global> {
        let globals = &self.device.scene.subject.module.globals;
        let in_any_case = || globals.variables.iter().find(|global| global.name.eq_ignore_ascii_case(name));
        globals.named(name).or_else(in_any_case).ok_or_else(|| {
            Fault::new(place.span, format!("this script names `{name}`, and there is no such global"))
                .suggest(name, globals.variables.iter().map(|global| global.name.as_str()))
        })
    }

    fn numbers(&self, name: &str, place: Place<'a>) -> Fallible<Vec<f32>> {
        match name.parse() {
            Ok(number) if name.starts_with(|c: char| c.is_ascii_digit()) => Ok(vec![number]),
            _ => Ok(self.device.constants.numbers(self.global(name, place)?)),
        }
    }
}
