//! Parses listings: what Microsoft's disassembler prints, and what people make of that in an editor.
//!
//! Case does not matter, and masks, swizzles and declarations may be left out where the meaning is plain.

mod declaration;
mod instruction;
mod operand;

use nom::Parser;
use nom::combinator::opt;

use super::keyword::Keywords;
use super::listing::{Declarations, Listing};
use super::opcode::{self, Action, Opcode};
use crate::front::parse::{self, Expectation, Parsed, Tokens, exactly, fail, number, token};
use crate::front::{Language, Profile, Stage, Token, TokenKind};
use crate::source::{Fallible, Fault, Span};

/// Whether the tokens are a listing for shader model 4 or later, of any stage.
pub(crate) fn is_listing(tokens: &[Token]) -> bool {
    from_version(tokens).is_some()
}

/// The shader model, if the token is a version such as `ps_4_0`.
fn model(token: &Token) -> Option<u8> {
    let [stage, b's' | b'S', b'_', model @ b'1'..=b'9', b'_', _, ..] = *token.text.as_bytes() else { return None };
    b"pvghdc".contains(&stage.to_ascii_lowercase()).then_some(model - b'0')
}

/// The tokens from the version on. For the `level_9` targets, Microsoft first lists a model 2 copy of the shader.
fn from_version(tokens: &[Token]) -> Option<&[Token]> {
    match model(tokens.first()?)? {
        4.. => Some(tokens),
        2 => tokens.iter().position(|token| token.starts_line && model(token) == Some(4)).map(|start| &tokens[start..]),
        _ => None,
    }
}

pub(super) fn parse(tokens: &[Token], span: Span) -> Fallible<Listing> {
    let Some([version, statements @ ..]) = from_version(tokens) else {
        return Err(Fault::new(span, "a listing must start with its version, such as `ps_4_0`"));
    };
    let profile = profile(version)?;
    let listing = Listing { profile, declarations: Declarations::default(), instructions: Vec::new() };
    parse::finish(self::statements(Tokens::new(statements), listing))
}

fn profile(token: &Token) -> Fallible<Profile> {
    let name = token.text.to_ascii_lowercase();
    let (kind, version) = name.split_once('_').unwrap_or_default();
    let stages = [("ps", Stage::Pixel), ("vs", Stage::Vertex), ("gs", Stage::Geometry)];
    let (stage, model) = match (stages.into_iter().find(|(own, _)| *own == kind), version) {
        (Some((_, stage)), "4_0" | "4_1" | "4_0_level_9_0" | "4_0_level_9_1" | "4_0_level_9_3") => (stage, 4),
        (Some((_, stage)), "5_0") => (stage, 5),
        _ => {
            return Err(Fault::new(token.span, format!("madfx cannot run `{name}` shaders"))
                .help("it runs vertex, geometry and pixel shaders of the models 4.0, 4.1 and 5.0"));
        }
    };
    Ok(Profile { stage, language: Language::Assembly, model, name })
}

fn statements(mut input: Tokens<'_>, mut listing: Listing) -> Parsed<'_, Listing> {
    while input.peek().is_some() {
        (input, ()) = statement(input, &mut listing)?;
    }
    Ok((input, listing))
}

fn statement<'a>(input: Tokens<'a>, listing: &mut Listing) -> Parsed<'a, ()> {
    // Microsoft's tools can number the instructions.
    let (start, _) = opt((number, exactly(":"))).parse(input)?;
    let is_name = |token: &'a Token| (token.kind == TokenKind::Name).then_some(token);
    let (input, written) = token(Expectation::Described("an instruction"), is_name)(start)?;
    let lower_case = written.text.to_ascii_lowercase();
    let Some((opcode, suffixes)) = Opcode::named(&lower_case) else {
        let fault =
            Fault::new(written.span, format!("`{}` is not an instruction of {}", written.text, listing.profile));
        return fail(fault.suggest(&lower_case, Opcode::all().map(|opcode| opcode.name)));
    };
    let mnemonic = Mnemonic { opcode, suffixes, start };
    match opcode.action {
        Action::Needs(feature) => fail(opcode::unsupported(written.span, &format!("`{}`", opcode.name), feature)),
        Action::Declare(form) => declaration::declaration(input, &mnemonic, form, &mut listing.declarations),
        _ => {
            let (input, instruction) = instruction::instruction(input, &mnemonic)?;
            listing.instructions.push(instruction);
            Ok((input, ()))
        }
    }
}

/// The word that starts a statement.
struct Mnemonic<'a, 'm> {
    opcode: &'static Opcode,
    /// What follows the opcode's name, in lower case, such as `_sat`.
    suffixes: &'m str,
    start: Tokens<'a>,
}

impl Mnemonic<'_, '_> {
    fn bad_suffix(&self, suffix: &str) -> Fault {
        Fault::new(self.start.span(), format!("`{}` cannot have the suffix `_{suffix}`", self.opcode.name))
    }
}

fn keyword<'a, T: Copy>(keywords: Keywords<T>) -> impl Fn(Tokens<'a>) -> Parsed<'a, T> {
    token(Expectation::Described(keywords.description), move |token| keywords.meaning(&token.text))
}

/// Turns the outcome of a check into that of a parser.
fn checked<T>(input: Tokens<'_>, outcome: Fallible<T>) -> Parsed<'_, T> {
    outcome.map_or_else(fail, |value| Ok((input, value)))
}
