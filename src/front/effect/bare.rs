//! Files with no technique: one listing, or HLSL with one entry point.

use std::sync::Arc;

use super::pass::PassBuilder;
use super::{Compiler, Module, Options, Pass, Technique};
use crate::front::hlsl::tree::{Compilation, Function, Unit};
use crate::front::hlsl::{Annotations, Handle, Target};
use crate::front::lexer::{Syntax, tokenize_until};
use crate::front::{InputOrder, Shader, Token, TokenKind, asm, sm4};
use crate::ir::{Arithmetic, Builder};
use crate::source::{Fallible, Fault, FileId, Sources, Span};

/// Whether the first token outside directives starts a shader version, such as `ps.1.1` or `vs_2_0`.
pub(super) fn is_listing(tokens: &[Token]) -> bool {
    let mut lines = tokens.chunk_by(|_, next| !next.starts_line);
    lines.find(|line| !line[0].is("#")).is_some_and(|line| {
        let start: String = line.iter().take(2).map(|token| token.text.to_ascii_lowercase()).collect();
        matches!(start.as_bytes(), [b'p' | b'v' | b'g' | b'c' | b'h' | b'd', b's', b'.' | b'_', b'0'..=b'9', ..])
    })
}

/// [`is_listing`] for text that is not yet split, of which it reads little more than the directives at the top.
pub(crate) fn starts_as_listing(text: &str, file: FileId) -> bool {
    let has_code = |tokens: &[Token]| matches!(tokens, [.., first, _] if first.starts_line && !first.is("#"));
    tokenize_until(text, file, Syntax::Assembly, has_code).is_ok_and(|tokens| is_listing(&tokens))
}

/// Which Direct3D a source is written for, if its words say.
pub(crate) fn prefers_direct3d_11(tokens: &[Token]) -> Option<bool> {
    let has = |words: &[&str]| {
        tokens.iter().any(|token| token.kind == TokenKind::Name && words.iter().any(|word| token.is_caseless(word)))
    };
    let has_modern_technique = has(&["technique10", "technique11"]);
    if has(&["technique"]) {
        (!has_modern_technique).then_some(false)
    } else if has_modern_technique || has(&["cbuffer", "SamplerState", "SV_Target", "SV_Target0"]) {
        Some(true)
    } else {
        let returns_color = |tokens: &[Token]| {
            tokens[0].is(")")
                && tokens[1].is(":")
                && (tokens[2].is_caseless("COLOR") || tokens[2].is_caseless("COLOR0"))
        };
        (has(&["tex2D", "sampler2D"]) || tokens.windows(3).any(returns_color)).then_some(false)
    }
}

/// Compiles assembly of any version. `span` covers its text.
pub(super) fn assembly(tokens: &[Token], span: Span, sources: &Sources, order: InputOrder) -> Fallible<Shader> {
    if sm4::is_listing(tokens) {
        sm4::compile(tokens, span, sources.excerpt(span), order)
    } else {
        asm::compile(tokens, span)
    }
}

pub(super) fn empty_pass(span: Span) -> Pass {
    Pass {
        name: String::new(),
        span,
        annotations: Annotations::default(),
        vertex: None,
        geometry: None,
        pixel: None,
        choices: Vec::new(),
        assigned: Vec::new(),
        buffer_members: Vec::new(),
        texture_names: Vec::new(),
        targets: Vec::new(),
        states: Vec::new(),
        setup: Builder::new(Arithmetic::Ieee).finish(Vec::new()),
    }
}

fn lone_technique(name: &str, pass: Pass) -> Technique {
    Technique { name: name.to_owned(), annotations: Annotations::default(), passes: vec![pass], fault: None }
}

pub(super) fn listing(tokens: &[Token], whole: Span, sources: &Sources, order: InputOrder) -> Fallible<Module> {
    let shader = assembly(tokens, whole, sources, order)?;
    let (mut pass, stage) = (empty_pass(shader.span), shader.profile.stage);
    *pass.shader_slot(stage) = Some(Arc::new(shader));
    Ok(Module { techniques: vec![lone_technique("main", pass)], ..Module::default() })
}

pub(super) fn no_function(unit: &Unit, name: &str, span: Span) -> Fault {
    Fault::new(span, format!("there is no function `{name}`")).suggest(name, unit.function_names())
}

/// The function to run as the pixel shader. `whole` is the span of the main file.
pub(super) fn entry_point(unit: &mut Unit, whole: Span, options: Options<'_>) -> Fallible<Compilation> {
    let wanted = options.entry.map_or(options.usual_entries.to_vec(), |entry| vec![entry]);
    let start = Span { end: whole.start, ..whole };
    let function = wanted.iter().find_map(|wanted| unit.function_named(wanted)).ok_or_else(|| match options.entry {
        Some(entry) => no_function(unit, entry, start),
        None => Fault::new(start, format!("this file has no technique, and no function `{}`", wanted.join("` or `")))
            .help("name the pixel shader's function with --entry"),
    })?;
    let arguments = unit.expose_uniform_parameters(function)?;
    Ok(Compilation { target: Target::usual(options.arithmetic), function, arguments, span: unit[function].name.span })
}

impl Compiler<'_> {
    pub(super) fn lone_function(&mut self, entry: &Compilation) -> Fallible<Technique> {
        let (linked, name) = (self.hlsl(entry)?, &self.unit[entry.function].name.text);
        self.check_other_entries(entry, &linked.shader);
        let mut builder = PassBuilder::new(self, entry.span)?;
        builder.attach(linked)?;
        Ok(lone_technique(name, builder.finish()))
    }

    fn check_other_entries(&mut self, entry: &Compilation, shader: &Shader) {
        let unit = self.unit;
        let others = self.options.other_entries.iter().filter_map(|name| unit.function_named(name));
        let takes_no_arguments = |&other: &Handle<Function>| unit[other].parameters.iter().all(|own| !own.is_uniform);
        for function in others.filter(|&other| other != entry.function).filter(takes_no_arguments) {
            let other = Compilation { function, arguments: Vec::new(), span: unit[function].name.span, ..*entry };
            for fault in self.hlsl(&other).map_or_else(|fault| vec![fault], |linked| linked.shader.warnings.clone()) {
                if !shader.warnings.contains(&fault) && !self.warnings.contains(&fault) {
                    self.warnings.push(fault);
                }
            }
        }
    }
}
