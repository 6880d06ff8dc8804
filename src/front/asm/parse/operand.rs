//! Parses one operand, such as `1-t0.a`, `-r3_abs.xzyy` or `c[a0.y + 2]`.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, opt, value, verify};
use nom::multi::many0;
use nom::sequence::{delimited, preceded};

use crate::front::asm::instruction::{Index, Operand, Selector};
use crate::front::asm::modifier::{Prefix, Spelled, Suffix};
use crate::front::asm::register::{Kind, Register};
use crate::front::parse::{Expectation, Parsed, Tokens, exactly, fail, name, number, token};
use crate::front::{Number, Token};
use crate::source::{Fallible, Fault, Span};

/// An operand whose words are not yet understood.
struct Parts<'a> {
    prefix: Option<Prefix>,
    name: &'a Token,
    terms: Option<Vec<Term>>,
    /// A suffix that follows the brackets.
    suffix: Option<&'a Token>,
    selector: Option<&'a Token>,
}

/// One part of the sum in brackets.
#[derive(Clone, Copy)]
enum Term {
    Number(i32),
    Register(Register, u8),
}

pub(super) fn operand(start: Tokens<'_>) -> Parsed<'_, Operand> {
    let (input, prefix) = opt(prefix).parse(start)?;
    let (input, register) = name(input).or_else(|_| input.expected("a register"))?;
    let (input, terms) = opt(delimited(exactly("["), cut(sum), cut(exactly("]")))).parse(input)?;
    let (input, suffix) = opt(verify(name, |word: &Token| word.text.starts_with('_'))).parse(input)?;
    let (input, selector) = opt(preceded(exactly("."), cut(name))).parse(input)?;
    match (Parts { prefix, name: register, terms, suffix, selector }).understand(input.span_since(start)) {
        Ok(operand) => Ok((input, operand)),
        Err(fault) => fail(fault),
    }
}

fn prefix(input: Tokens<'_>) -> Parsed<'_, Prefix> {
    let one = verify(number, |number: &Number| number.as_f32() == 1.0);
    alt((
        value(Prefix::Negate, exactly("-")),
        value(Prefix::Not, exactly("!")),
        value(Prefix::Invert, (one, exactly("-"))),
    ))
    .parse(input)
}

fn sum(input: Tokens<'_>) -> Parsed<'_, Vec<Term>> {
    let added = preceded(exactly("+"), cut(term));
    let subtracted = preceded(exactly("-"), cut(offset)).map(|offset| Term::Number(-offset));
    let (input, (first, mut terms)) = (term, many0(alt((added, subtracted)))).parse(input)?;
    terms.push(first);
    Ok((input, terms))
}

fn term(input: Tokens<'_>) -> Parsed<'_, Term> {
    let register = token(Expectation::Described("a register number, `a0.x` or `aL`"), |token| {
        let (kind, number) = split_number(&token.text)?;
        Some(Register { kind, number: number.unwrap_or(0) })
    });
    let component = token(Expectation::Described("one of `x`, `y`, `z` and `w`"), |token| {
        Selector::named(&token.text).filter(|selector| selector.is_single()).map(|selector| selector.0[0])
    });
    let indexing = (register, opt(preceded(exactly("."), cut(component))))
        .map(|(register, component)| Term::Register(register, component.unwrap_or(0)));
    alt((offset.map(Term::Number), indexing)).parse(input)
}

fn offset(input: Tokens<'_>) -> Parsed<'_, i32> {
    token(Expectation::Described("a register number"), |token| token.text.parse::<u16>().ok().map(i32::from))(input)
}

/// Reads `c12`, `c` or `oPos`.
fn split_number(text: &str) -> Option<(Kind, Option<u16>)> {
    let (letters, digits) = text.split_at(text.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let kind = Kind::named(letters)?;
    let number = if digits.is_empty() { None } else { Some(digits.parse().ok().filter(|_| kind.is_numbered())?) };
    Some((kind, number))
}

/// Splits `r0_bx2` into its stem and what follows the underscore.
fn split_suffix(word: &Token) -> (&str, Option<&str>) {
    word.text.split_once('_').map_or((&word.text, None), |(stem, suffix)| (stem, Some(suffix)))
}

impl Parts<'_> {
    fn understand(self, span: Span) -> Fallible<Operand> {
        let (register, index) = self.register(span)?;
        Ok(Operand { register, index, selector: self.selector()?, prefix: self.prefix, suffix: self.suffix()?, span })
    }

    fn register(&self, span: Span) -> Fallible<(Register, Option<Index>)> {
        let (stem, _) = split_suffix(self.name);
        let (kind, number) = split_number(stem)
            .filter(|(kind, number)| number.is_some() || self.terms.is_some() || !kind.is_numbered())
            .ok_or_else(|| Fault::new(self.name.span, format!("`{stem}` is not a register")))?;
        let register = Register { kind, number: number.unwrap_or(0) };

        let (mut offset, mut indexing) = (0i32, None);
        for &term in self.terms.iter().flatten() {
            match term {
                Term::Number(number) => offset = offset.saturating_add(number),
                Term::Register(register, component) if indexing.is_none() => indexing = Some((register, component)),
                Term::Register(..) => return Err(Fault::new(span, "an index can hold only one register")),
            }
        }
        if let Some((by, component)) = indexing {
            return Ok((register, Some(Index { register: by, component, offset })));
        }
        match u16::try_from(offset.saturating_add(register.number.into())) {
            Ok(number) if number == 0 || kind.is_numbered() => Ok((Register { kind, number }, None)),
            _ => Err(Fault::new(span, "there is no register at this index")),
        }
    }

    fn selector(&self) -> Fallible<Selector> {
        let Some(word) = self.selector else { return Ok(Selector::ALL) };
        let (letters, _) = split_suffix(word);
        Selector::named(letters).ok_or_else(|| {
            Fault::new(word.span, format!("`.{letters}` is not a swizzle or mask"))
                .help("use up to four letters from `xyzw` or `rgba`")
        })
    }

    /// The suffix may follow the name, the brackets or the swizzle.
    fn suffix(&self) -> Fallible<Option<Suffix>> {
        let words = [Some(self.name), self.suffix, self.selector].into_iter().flatten();
        let mut suffixes = words.filter_map(|word| Some((split_suffix(word).1?, word.span)));
        let Some((text, span)) = suffixes.next() else { return Ok(None) };
        if text.contains('_') || suffixes.next().is_some() {
            return Err(Fault::new(span, "a register can have only one modifier after it"));
        }
        Suffix::named(text).map(Some).ok_or_else(|| {
            Fault::new(span, format!("`_{text}` is not a modifier of registers"))
                .suggest(text, Suffix::TABLE.iter().map(|row| row.1))
        })
    }
}
