//! Finds what would go wrong in the game, though madfx runs the effect.
//!
//! A lint speaks only where the picture would change: what no shader reads may be as odd as its author likes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::manifest::{Literal, Manifest, Parameter};
use super::values::PIXEL_SIZE_NAMES;
use super::{INPUT_ORDER, MAIN_TECHNIQUE};
use crate::front::effect::Pass;
use crate::front::hlsl::{BufferMember, Scalar, Type};
use crate::front::{Dimension, Language, Shader, Stage};
use crate::host::value::Kind;
use crate::host::{Api, Subject, Value, Widget};
use crate::ir::{Input, Op};
use crate::source::Fault;

pub(super) fn lints(effect: &Subject, manifest: &Manifest) -> Vec<Fault> {
    let mut faults = unfilled_stages(effect, manifest);
    if effect.api == Api::Direct3d9 {
        faults.extend(false_direct3d_8_claim(effect, manifest));
        faults.extend(misspelt_parameters(effect, manifest));
    } else {
        faults.extend(effect.module.passes().flat_map(|pass| misread_buffer(&pass.buffer_members, manifest)));
        faults.extend(effect.module.shaders().filter_map(misordered_inputs));
    }
    faults
}

/// Warns of the annotations and targets through which other engines draw in several steps.
pub(super) fn warn_of_scripts(effect: &mut Subject) {
    const HELP: &str = "each pass is drawn once, straight to the picture; `--host sas` runs FX Composer's scripts";
    let module = &effect.module;
    let of_techniques = module.techniques.iter().map(|technique| &technique.annotations);
    let notes = module.globals.variables.iter().map(|global| &global.annotations).chain(of_techniques);
    let scripts = notes.chain(module.passes().map(|pass| &pass.annotations)).filter_map(|notes| notes.span("Script"));
    effect
        .warnings
        .extend(scripts.map(|span| Fault::new(span, "this host does not run scripts in annotations").help(HELP)));
    for global in module.globals.variables.iter().filter(|global| global.is_texture()) {
        let semantic = global.semantic.as_deref().unwrap_or_default().to_ascii_lowercase();
        if semantic.starts_with("render") && semantic.ends_with("target") {
            let warning = format!("`{}` is a render target, and this host does not draw into those", global.name);
            effect.warnings.push(Fault::new(global.span, warning).help(HELP));
        }
    }
}

fn false_direct3d_8_claim(effect: &Subject, manifest: &Manifest) -> Option<Fault> {
    let mut profiles = effect
        .technique_or(None, Some(MAIN_TECHNIQUE))
        .ok()?
        .passes
        .iter()
        .flat_map(Pass::shaders)
        .map(|shader| &shader.profile);
    let profile = profiles.find(|profile| profile.language == Language::Hlsl || profile.model > 1)?;
    let kind = if profile.language == Language::Hlsl { "HLSL".to_owned() } else { format!("{profile} assembly") };
    let fault = Fault::new(manifest.dx8?, format!("the manifest promises Direct3D 8, which cannot run {kind}"));
    Some(fault.help("remove `<dx8>`, or write the shader in assembly, ps.1.0 to ps.1.4"))
}

/// One warning for each stage that is read and has no image, unless that is left to the effect's user.
fn unfilled_stages(effect: &Subject, manifest: &Manifest) -> Vec<Fault> {
    let mut seen: FxHashSet<_> = [0].into_iter().chain(manifest.background_stage).collect();
    let reads = effect.module.shaders().flat_map(|shader| &shader.textures);
    let first_reads = reads.filter(|read| read.dimension == Dimension::Flat && seen.insert(read.stage));
    let faults = first_reads.filter_map(|read| {
        let stage = read.stage;
        let Some(index) = manifest.image_on(stage) else {
            let help = match manifest.background_stage {
                None => format!(
                    "to read the background, add `<BackgroundTexture>{stage}</BackgroundTexture>` to the manifest"
                ),
                Some(other) => {
                    format!("the background is on stage {other}; image parameters fill the others from 1 up")
                }
            };
            return Some(
                Fault::new(read.span, format!("this reads texture stage {stage}, which the manifest does not fill"))
                    .help(help),
            );
        };
        let Parameter { value: Literal::Image(Some(path)), span, .. } = &manifest.parameters[index] else {
            return None;
        };
        (effect.parameters[index].default == Value::Image(None)).then(|| {
            Fault::new(*span, format!("the image `{path}` is missing or unreadable")).help("put it beside the effect")
        })
    });
    faults.collect()
}

/// Parameters that set nothing, while a global of almost their name is read and never set.
fn misspelt_parameters(effect: &Subject, manifest: &Manifest) -> Vec<Fault> {
    /// Each is compared with as many globals, and no real effect has more of either.
    const MOST_COMPARED: usize = 200;
    let setups = effect.module.passes().flat_map(|Pass { setup, .. }| {
        let live = setup.needed_for(setup.outputs.iter().map(|&(_, value)| value));
        setup.ops.iter().zip(live).filter_map(|(&op, is_live)| is_live.then_some(op))
    });
    let ops = effect.module.shaders().flat_map(Shader::live_ops).chain(setups);
    let read: FxHashSet<_> =
        ops.filter_map(|op| if let Op::Input(Input::Global(word)) = op { Some(word as usize) } else { None }).collect();
    let set: FxHashSet<_> =
        manifest.parameters.iter().filter_map(|parameter| parameter.code.split(['[', '.']).next()).collect();
    let unset: Vec<_> = (effect.module.globals.variables.iter())
        .filter(|global| {
            !matches!(global.ty, Type::Object(_))
                && !PIXEL_SIZE_NAMES.contains(&&*global.name)
                && !set.contains(&*global.name)
        })
        .filter(|global| global.words().any(|word| read.contains(&word)))
        .take(MOST_COMPARED)
        .collect();
    let idle = manifest.parameters.iter().zip(&effect.parameters).filter(|(_, listed)| listed.widget == Widget::Spacer);
    let faults = idle.take(MOST_COMPARED).filter_map(|(Parameter { code, span, .. }, _)| {
        let (_, global) = unset.iter().filter_map(|global| Some((slips(code, &global.name)?, &global.name))).min()?;
        let fault = Fault::new(*span, format!("the effect has no `{code}`, so this parameter does nothing"));
        Some(fault.help(format!("did you mean `{global}`? The effect reads it, and no parameter sets it")))
    });
    faults.collect()
}

/// How many edits apart two names are, if so few that one was meant as the other. Case is free.
fn slips(a: &str, b: &str) -> Option<usize> {
    const LONGEST_NAME: usize = 64;
    let allowed = (a.len().max(b.len()) / 4).min(2);
    let is_comparable =
        a.len() <= LONGEST_NAME && a.len().abs_diff(b.len()) <= allowed && a.contains(char::is_alphanumeric);
    is_comparable.then(|| strsim::osa_distance(&a.to_lowercase(), &b.to_lowercase())).filter(|&edits| edits <= allowed)
}

/// Members of the buffer `b0` that receive something other than their own parameter.
///
/// It stops at the first that is out of place, as the later ones are likely to be so for the same reason.
fn misread_buffer(members: &[BufferMember], manifest: &Manifest) -> Vec<Fault> {
    let (mut by_word, mut by_name) = (FxHashMap::default(), FxHashMap::default());
    for (parameter, words) in manifest.buffer_layout().filter(|(_, words)| !words.is_empty()) {
        by_name.entry(&*parameter.code).or_insert(words.start);
        by_word.extend(words.map(|word| (word, parameter)));
    }
    let mut faults = Vec::new();
    for BufferMember { name, span, words, .. } in members.iter().filter(|member| member.buffer == 0 && member.is_used) {
        let Some(&(_, start)) = words.first() else { continue };
        let received = by_word.get(&start);
        let is_own = received.is_some_and(|parameter| parameter.code == *name && parameter.kind != Kind::Color);
        if let Some(own_start) = by_name.get(&**name).filter(|&&own_start| own_start != start && !is_own) {
            let message = format!(
                "`{name}` is at byte {} of the buffer, but the manifest puts it at byte {}",
                start * 4,
                own_start * 4
            );
            let label =
                received.map_or("this receives nothing".into(), |other| format!("this receives `{}`", other.code));
            let help = "the buffer must list the manifest's parameters in order, spacers too; a colour is a `float4`";
            faults.push(Fault::new(*span, message).label(label).help(help));
            break;
        }
        if received.is_none() {
            let help = if PIXEL_SIZE_NAMES.contains(&name.as_str()) {
                "the pixel size comes in a buffer of its own, at `register(b1)`"
            } else {
                "the buffer `b0` holds the manifest's parameters and nothing else; a constant must be `static`"
            };
            faults.push(Fault::new(*span, format!("no parameter of the manifest fills `{name}`")).help(help));
            break;
        }
        faults.extend(words.iter().find_map(|(scalar, word)| {
            let Parameter { code, kind, .. } = by_word.get(word)?;
            let (declared, given) = match (scalar, kind) {
                (Scalar::Float, Kind::Int) => ("a float", "an int"),
                (Scalar::Int | Scalar::Uint, Kind::Float) => ("an integer", "a float"),
                (Scalar::Int | Scalar::Uint, Kind::Color) => ("an integer", "a colour"),
                _ => return None,
            };
            let fault = Fault::new(*span, format!("`{name}` is {declared}, but the manifest's `{code}` is {given}"));
            Some(fault.help("Direct3D 11 passes the bits unconverted, so the two types must agree"))
        }));
    }
    faults
}

fn misordered_inputs(shader: &Shader) -> Option<Fault> {
    // The compiler gives a semantic that is declared twice only one register.
    let mut seen = FxHashSet::default();
    let distinct = shader.signature.iter().filter(|(semantic, _)| seen.insert(*semantic));
    let is_read =
        |semantic| shader.live_ops().any(|op| matches!(op, Op::Input(Input::Varying(own, _)) if own == semantic));
    let mut inputs =
        distinct.zip(INPUT_ORDER.semantics().zip(INPUT_ORDER.0)).filter(|_| shader.profile.stage == Stage::Pixel);
    let (&(_, span), (_, expected)) =
        inputs.find(|&(&(declared, _), (expected, _))| declared != expected && is_read(declared))?;
    let fault = Fault::new(span, format!("the game passes `{expected}` where this shader expects another input"));
    Some(fault.help("declare `COLOR0`, `TEXCOORD0` and then, if it is needed, `SV_POSITION`, in that order"))
}
