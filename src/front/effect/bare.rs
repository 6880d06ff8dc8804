//! Files with no technique: one listing, or HLSL with one entry point.

use std::sync::Arc;

use super::pass::PassBuilder;
use super::{Compiler, Module, Pass, Technique};
use crate::front::hlsl::Annotations;
use crate::front::lexer::{Syntax, tokenize_until};
use crate::front::syntax::{Item, Name};
use crate::front::{InputOrder, Language, Profile, Shader, Stage, Token, TokenKind, asm, sm4};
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
    if has(&["technique"]) {
        Some(false)
    } else if has(&["cbuffer", "SamplerState", "SV_Target", "SV_Target0"]) {
        Some(true)
    } else {
        has(&["tex2D", "sampler2D"]).then_some(false)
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
        pixel: None,
        assigned: Vec::new(),
        buffer_members: Vec::new(),
        texture_names: Vec::new(),
        states: Vec::new(),
        setup: Builder::new(Arithmetic::Ieee).finish(Vec::new()),
    }
}

fn lone_technique(name: &str, pass: Pass) -> Technique {
    Technique { name: name.to_owned(), annotations: Annotations::default(), passes: vec![pass] }
}

pub(super) fn listing(tokens: &[Token], whole: Span, sources: &Sources, order: InputOrder) -> Fallible<Module> {
    let shader = assembly(tokens, whole, sources, order)?;
    let (mut pass, stage) = (empty_pass(shader.span), shader.profile.stage);
    *pass.shader_slot(stage) = Some(Arc::new(shader));
    Ok(Module { techniques: vec![lone_technique("main", pass)], ..Module::default() })
}

impl Compiler<'_> {
    pub(super) fn entry_point(&mut self, whole: Span) -> Fallible<Technique> {
        let items = self.unit.items;
        let functions = || {
            items
                .iter()
                .filter_map(|item| if let Item::Function(function) = item { Some(&function.name) } else { None })
        };
        let wanted = self.options.entry.map_or(self.options.usual_entries.to_vec(), |entry| vec![entry]);
        let found = wanted.iter().find_map(|wanted| functions().find(|name| *name.text == **wanted));
        let start = Span { end: whole.start, ..whole };
        let function: &Name = found.ok_or_else(|| match self.options.entry {
            Some(entry) => Fault::new(start, format!("there is no function `{entry}`"))
                .suggest(entry, functions().map(|name| &*name.text)),
            None => {
                Fault::new(start, format!("this file has no technique, and no function `{}`", wanted.join("` or `")))
                    .help("name the pixel shader's function with --entry")
            }
        })?;

        let model = if self.options.arithmetic == Arithmetic::Ieee { 4 } else { 3 };
        let profile = Profile { stage: Stage::Pixel, language: Language::Hlsl, model, name: format!("ps_{model}_0") };
        let linked = self.hlsl(profile, function, &[])?;
        let mut builder = PassBuilder::new(self, function.span)?;
        builder.attach(linked)?;
        Ok(lone_technique(&function.text, builder.finish()))
    }
}
