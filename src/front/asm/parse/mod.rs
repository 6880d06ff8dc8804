//! Parses tokens into instructions.
//!
//! Line ends mean nothing, as in Microsoft's assembler, so a macro can hold several instructions.

mod mnemonic;
mod operand;

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::take_while;
use nom::combinator::{cut, opt, value};
use nom::multi::{many0, separated_list1};
use nom::sequence::{delimited, preceded};

use self::mnemonic::mnemonic;
use self::operand::operand;
use super::instruction::{Instruction, Mnemonic, Operand};
use super::register::Kind;
use super::role::Role;
use super::version::Version;
use crate::front::parse::{Expectation, Parsed, Tokens, caseless, exactly, fail, finish, name, number, token};
use crate::front::{Number, Token, TokenKind};
use crate::source::{Fallible, Fault, Span};

/// Starts a NaN that is followed by its bits in hexadecimal.
pub(super) const EXACT_NAN: &str = "1.#NAN_";

pub(super) fn shader(tokens: &[Token], span: Span) -> Fallible<(Version, Vec<Instruction>)> {
    let input = Tokens::new(tokens);
    if input.peek().is_none() {
        return Err(Fault::new(span, "this shader is empty").help("start it with its version, such as `ps.1.1`"));
    }
    let (version, instructions) = finish(listing(input))?;
    if instructions.is_empty() {
        return Err(Fault::new(input.span(), "this shader has no instructions")
            .help("in assembly `;` starts a comment, so put each instruction on a line of its own"));
    }
    Ok((version, instructions))
}

fn listing(input: Tokens<'_>) -> Parsed<'_, (Version, Vec<Instruction>)> {
    let (mut input, version) = version(input)?;
    let mut instructions = Vec::new();
    loop {
        // A macro that was defined outside the assembly can bring semicolons into it.
        (input, _) = many0(exactly(";")).parse(input)?;
        if input.peek().is_none() {
            return Ok((input, (version, instructions)));
        }
        let (rest, next) = instruction(input, version)?;
        instructions.push(next);
        input = rest;
    }
}

fn version(start: Tokens<'_>) -> Parsed<'_, Version> {
    let is_attached = |token: &Token| !token.follows_space && token.kind != TokenKind::End && !token.is(";");
    let (input, first) = token(Expectation::Described("a version"), Some)(start)?;
    let (input, others) = take_while(is_attached)(input)?;
    let text: String = std::iter::once(first).chain(others.rest()).map(|token| &*token.text).collect();
    match Version::named(&text) {
        Some(version) => Ok((input, version)),
        None => {
            let names: Vec<_> = Version::all().map(|version| version.to_string()).collect();
            let fault = Fault::new(input.span_since(start), format!("`{text}` is not a version of shader assembly"));
            fail(fault.help(format!("a shader starts with one of {}", names.join(", "))))
        }
    }
}

fn instruction(start: Tokens<'_>, version: Version) -> Parsed<'_, Instruction> {
    let (input, plus) = opt(exactly("+")).parse(start)?;
    let (input, predicate) = opt(delimited(exactly("("), cut(operand), cut(exactly(")")))).parse(input)?;
    let (input, word) = name(input).or_else(|_| input.expected("an instruction"))?;
    let mnemonic = match mnemonic(word, version) {
        Ok(mnemonic) => mnemonic,
        Err(fault) => return fail(fault),
    };
    let (input, (operands, words)) = match mnemonic.opcode.roles {
        [] => (input, Default::default()),
        &[Role::Defined(kind)] => {
            (operand.map(|defined| vec![defined]), |input| definition(input, kind, &mnemonic)).parse(input)?
        }
        _ => (|input| operands(input, &mnemonic, version)).map(|operands| (operands, [0; 4])).parse(input)?,
    };
    let span = input.span_since(start);
    Ok((input, Instruction { mnemonic, is_coissued: plus.is_some(), predicate, operands, words, span }))
}

fn operands<'a>(input: Tokens<'a>, mnemonic: &Mnemonic, version: Version) -> Parsed<'a, Vec<Operand>> {
    let (input, operands) = separated_list1(exactly(","), cut(operand)).parse(input)?;
    let (name, wanted, found) = (mnemonic.opcode.name, mnemonic.opcode.roles.len(), operands.len());
    if found == wanted {
        return Ok((input, operands));
    }
    let noun = if wanted == 1 { "operand" } else { "operands" };
    let fault = Fault::new(mnemonic.span, format!("`{name}` takes {wanted} {noun} in {version}, but has {found}"));
    let line_goes_on = input.peek().is_some_and(|next| !next.starts_line);
    fail(if line_goes_on && found < wanted { fault.help("put a comma between operands") } else { fault })
}

/// The values that follow the register of a `def`, `defi` or `defb`.
fn definition<'a>(input: Tokens<'a>, kind: Kind, mnemonic: &Mnemonic) -> Parsed<'a, [u32; 4]> {
    if kind == Kind::Bool {
        return preceded(exactly(","), boolean).map(|holds| [if holds { u32::MAX } else { 0 }; 4]).parse(input);
    }
    let literal = if kind == Kind::Int { whole } else { float };
    let (input, numbers) = many0(preceded(exactly(","), cut(signed(literal)))).parse(input)?;
    match <[f32; 4]>::try_from(numbers) {
        Ok(numbers) => Ok((input, numbers.map(f32::to_bits))),
        Err(numbers) => {
            let message = format!("`{}` takes 4 numbers, but has {}", mnemonic.opcode.name, numbers.len());
            fail(Fault::new(mnemonic.span, message))
        }
    }
}

fn signed<'a>(magnitude: fn(Tokens<'a>) -> Parsed<'a, f32>) -> impl Fn(Tokens<'a>) -> Parsed<'a, f32> {
    move |input| {
        let (input, sign) = opt(alt((exactly("-"), exactly("+")))).parse(input)?;
        let (input, magnitude) = magnitude(input)?;
        Ok((input, if sign.is_some_and(|sign| sign.is("-")) { -magnitude } else { magnitude }))
    }
}

fn float(input: Tokens<'_>) -> Parsed<'_, f32> {
    token(Expectation::Described("a number"), |token| {
        let bits = token.text.strip_prefix(EXACT_NAN).and_then(|digits| u32::from_str_radix(digits, 16).ok());
        bits.map(f32::from_bits).or_else(|| token.number().map(Number::as_f32))
    })(input)
}

fn whole(input: Tokens<'_>) -> Parsed<'_, f32> {
    let accept = |token: &Token| token.number().map(Number::as_f32).filter(|number| number.fract() == 0.0);
    token(Expectation::Described("a whole number"), accept)(input)
}

fn boolean(input: Tokens<'_>) -> Parsed<'_, bool> {
    alt((value(true, caseless("true")), value(false, caseless("false")), number.map(|number| number.as_f32() != 0.0)))
        .parse(input)
        .or_else(|_| input.expected("`true` or `false`"))
}
