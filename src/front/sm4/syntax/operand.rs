//! Parses operands, such as `-|cb0[r1.x + 2].xyzx|` and `l(0.5, 0, 0, 1)`.

use nom::Parser;
use nom::combinator::{cond, cut, opt};
use nom::multi::separated_list1;
use nom::sequence::{delimited, preceded, terminated};
use smallvec::SmallVec;

use super::checked;
use crate::front::parse::{Parsed, Tokens, balanced, caseless, exactly, fail, name};
use crate::front::sm4::listing::{Components, Index, Operand, Place};
use crate::front::sm4::literal;
use crate::front::sm4::opcode::Role;
use crate::front::sm4::register::{DEEPEST_INDEX, File, LONGEST_ARRAY, Register};
use crate::front::{Token, TokenKind};
use crate::source::{Fallible, Fault};

/// An operand inside `depth` indices.
pub(super) fn operand(start: Tokens<'_>, role: Role, depth: usize) -> Parsed<'_, Operand> {
    if let (input, Some(word)) = opt(|input| word(input, role)).parse(start)? {
        let (place, span) = (Place::Literal([word; 4]), input.span_since(start));
        let components = Components { lanes: [0; 4], count: 1 };
        return Ok((input, Operand { place, components, is_negated: false, is_absolute: false, span }));
    }
    let (input, (minus, bar)) = (opt(exactly("-")), opt(exactly("|"))).parse(start)?;
    let is_literal = matches!(input.rest(), [l, open, ..] if l.is_caseless("l") && open.is("("));
    let (mut input, mut operand) = if is_literal { literal(input, role)? } else { register_operand(input, depth)? };
    if bar.is_some() {
        (input, _) = cut(exactly("|")).parse(input)?;
    }
    operand.is_negated = minus.is_some();
    operand.is_absolute |= bar.is_some();
    operand.span = input.span_since(start);
    // A note such as `{min16f}` allows less precision, and full precision satisfies that.
    let (input, _) = opt(balanced("{", "}")).parse(input)?;
    Ok((input, operand))
}

/// A number with its sign.
pub(super) fn word(start: Tokens<'_>, role: Role) -> Parsed<'_, u32> {
    let (input, sign) = opt(exactly("-").or(exactly("+"))).parse(start)?;
    let Some(token) = input.peek().filter(|token| token.kind == TokenKind::Number) else {
        return input.expected("a number");
    };
    match literal::read(token, sign.is_some_and(|sign| sign.is("-")), role) {
        Some(word) => Ok((nom::Input::take_from(&input, 1), word)),
        None => fail(Fault::new(token.span, format!("`{}` is not a 32-bit number", token.text))),
    }
}

/// One to four numbers, and the components that select them.
pub(super) fn vector(start: Tokens<'_>, role: Role) -> Parsed<'_, ([u32; 4], Components)> {
    let (input, words) = separated_list1(exactly(","), cut(|input| word(input, role))).parse(start)?;
    let Some(components) = Components::ALL.lanes.get(..words.len()).and_then(Components::new) else {
        return fail(Fault::new(input.span_since(start), "a register holds at most four numbers"));
    };
    Ok((input, (std::array::from_fn(|index| words.get(index).copied().unwrap_or(0)), components)))
}

fn literal(start: Tokens<'_>, role: Role) -> Parsed<'_, Operand> {
    let numbers = |input| vector(input, role);
    let (input, (words, components)) = delimited((name, exactly("(")), numbers, cut(exactly(")"))).parse(start)?;
    let span = input.span_since(start);
    Ok((input, Operand { place: Place::Literal(words), components, is_negated: false, is_absolute: false, span }))
}

/// Splits off the `_abs` that may follow a register, its index or its swizzle.
fn without_abs(token: &Token) -> (&str, bool) {
    match token.text.rsplit_once('_') {
        Some((text, suffix)) if suffix.eq_ignore_ascii_case("abs") => (text, true),
        _ => (&token.text, false),
    }
}

fn register_operand(start: Tokens<'_>, depth: usize) -> Parsed<'_, Operand> {
    let Ok((input, token)) = name(start) else { return start.expected("a register or a literal") };
    let (text, mut is_absolute) = without_abs(token);
    let is_input_array = text.eq_ignore_ascii_case(File::Input.name()) && input.starts_with("[");
    let register = if is_input_array { Ok(Register(File::Input, 0)) } else { register(text, token) };
    let (input, register) = checked(input, register)?;
    let (input, place) = if register.0.holds_arrays() || is_input_array {
        let index = delimited(exactly("["), |input| index(input, depth), exactly("]"));
        let (input, index) = cut(index).parse(input)?;
        let (input, number) = cond(is_input_array && input.starts_with("["), cut(input_number)).parse(input)?;
        (input, Place::Element(Register(register.0, number.unwrap_or(register.1)), index))
    } else {
        (input, Place::Register(register))
    };
    let (input, (abs, swizzle)) = (opt(caseless("_abs")), opt(preceded(exactly("."), cut(name)))).parse(input)?;
    is_absolute |= abs.is_some() || swizzle.is_some_and(|token| without_abs(token).1);
    let (input, components) = checked(input, swizzle.map_or(Ok(Components::ALL), components))?;
    Ok((input, Operand { place, components, is_negated: false, is_absolute, span: input.span_since(start) }))
}

/// The second index of a geometry shader's `v[corner][number]`.
fn input_number(start: Tokens<'_>) -> Parsed<'_, u32> {
    let (input, index) = delimited(exactly("["), |input| index(input, 0), exactly("]")).parse(start)?;
    match index {
        Index { relative: None, offset } if Some(offset) < File::Input.count() => Ok((input, offset)),
        _ => fail(Fault::new(input.span_since(start), "the second index of `v` must be a number from 0 to 31")),
    }
}

fn register(text: &str, token: &Token) -> Fallible<Register> {
    let (name, digits) = text.split_at(text.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let Some(file) = File::named(name).filter(|file| file.count().is_some() != digits.is_empty()) else {
        return Err(Fault::new(token.span, format!("`{text}` is not a register of shader model 4 or 5"))
            .help("the registers are `r0`, `v0`, `o0`, `cb0[0]`, `x0[0]`, `icb[0]`, `t0`, `s0` and so on"));
    };
    let Some(count) = file.count() else { return Ok(Register(file, 0)) };
    let number = digits.parse().ok().filter(|&number| number < count).ok_or_else(|| {
        let last = Register(file, count - 1);
        Fault::new(token.span, format!("there is no register `{text}`")).help(format!("the last is `{last}`"))
    })?;
    Ok(Register(file, number))
}

fn components(token: &Token) -> Fallible<Components> {
    let component = |letter: char| {
        let letter = letter.to_ascii_lowercase();
        "xyzw".find(letter).or_else(|| "rgba".find(letter)).map(|component| component as u8)
    };
    let components: Option<SmallVec<[u8; 4]>> = without_abs(token).0.chars().map(component).collect();
    components.and_then(|components| Components::new(&components)).ok_or_else(|| {
        Fault::new(token.span, format!("`.{}` is not a swizzle", token.text)).help("write one to four of x, y, z and w")
    })
}

/// `2`, `r0.x`, `r0.x + 2` or `2 + r0.x`.
fn index(start: Tokens<'_>, depth: usize) -> Parsed<'_, Index> {
    let whole = |input| word(input, Role::Int);
    let (input, before) = opt(terminated(whole, opt(exactly("+")))).parse(start)?;
    if let Some(offset) = before.filter(|_| input.starts_with("]")) {
        // A declaration's index is a length, so it may be one past the last element.
        if offset > LONGEST_ARRAY {
            let message = format!("an index must be a whole number, and an array has at most {LONGEST_ARRAY} elements");
            return fail(Fault::new(input.span_since(start), message));
        }
        return Ok((input, Index { relative: None, offset }));
    }
    if depth >= DEEPEST_INDEX {
        return fail(Fault::new(input.span(), "an index within an index must be a number"));
    }
    let (input, relative) = operand(input, Role::Scalar, depth + 1)?;
    let is_readable = relative.register().is_none_or(|Register(file, _)| file.is_readable());
    if !is_readable || !relative.components.is_scalar() || relative.is_absolute {
        return fail(Fault::new(relative.span, "an index must be a single integer component, such as `r0.x`"));
    }
    let (input, after) = opt(preceded(opt(exactly("+")), whole)).parse(input)?;
    let offset = before.unwrap_or(0).wrapping_add(after.unwrap_or(0));
    Ok((input, Index { relative: Some(Box::new(relative)), offset }))
}
