//! Parses instructions, and checks them against the opcode table.

use nom::Parser;
use nom::combinator::{cut, opt};
use nom::multi::separated_list1;
use nom::sequence::{delimited, preceded};

use super::declaration::texel_types;
use super::operand::{operand, word};
use super::{Mnemonic, checked, keyword};
use crate::front::parse::{Expectation, Parsed, Tokens, balanced, caseless, exactly, fail, token};
use crate::front::sm4::keyword::{LAYOUTS, SIZE_FORMATS};
use crate::front::sm4::listing::{Components, Instruction, Operand, Resource, Suffixes};
use crate::front::sm4::opcode::{Access, Action, Control, Opcode, Role};
use crate::front::sm4::register::Register;
use crate::front::{Token, TokenKind};
use crate::source::{Fallible, Fault, Span};

pub(super) fn instruction<'a>(input: Tokens<'a>, mnemonic: &Mnemonic<'a, '_>) -> Parsed<'a, Instruction> {
    let opcode = mnemonic.opcode;
    let (mut input, suffixes) = suffixes(input, mnemonic)?;
    let mut operands = Vec::with_capacity(opcode.operands().count());
    for (role, is_written) in opcode.operands() {
        if !operands.is_empty() && input.starts_with(",") {
            (input, _) = exactly(",")(input)?;
        } else if input.peek().is_none_or(|next| next.starts_line) {
            return fail(wrong_count(opcode, input.span_since(mnemonic.start)));
        } else if !operands.is_empty() {
            exactly(",")(input)?;
        }
        let (rest, operand) = operand(input, role, 0)?;
        (input, ()) = checked(rest, check(&operand, opcode, role, is_written))?;
        operands.push(operand);
    }
    if input.starts_with(",") {
        return fail(wrong_count(opcode, input.span()));
    }
    let mut instruction = Instruction { opcode, suffixes, operands, span: input.span_since(mnemonic.start) };
    align_short_swizzles(&mut instruction);
    if let Some(Control::Case | Control::Default) = opcode.control() {
        (input, _) = opt(exactly(":")).parse(input)?;
    }
    Ok((input, instruction))
}

fn wrong_count(opcode: &Opcode, span: Span) -> Fault {
    let operands = match opcode.operands().count() {
        1 => "1 operand".to_owned(),
        count => format!("{count} operands"),
    };
    Fault::new(span, format!("`{}` takes {operands}", opcode.name))
}

fn check(operand: &Operand, opcode: &Opcode, role: Role, is_written: bool) -> Fallible<()> {
    let has_modifier = operand.is_negated || operand.is_absolute;
    let is_number = !matches!(role, Role::Texture | Role::Sampler | Role::Label | Role::Stream);
    let wanted = if !role.admits(operand.register().map(|Register(file, _)| file), is_written) {
        match role {
            Role::Texture => "a texture, such as `t0`,",
            Role::Sampler => "a sampler, such as `s0`,",
            Role::Label => "a label, such as `label0`,",
            Role::Stream => "a stream, such as `m0`,",
            _ if is_written => "a register that can be written, such as `r0` or `o0`,",
            _ => "a number or a register that holds one",
        }
    } else if has_modifier && (is_written || !is_number) {
        "an operand without `-` or `|…|`"
    } else if operand.is_absolute && matches!(role, Role::Int | Role::Scalar) {
        "an integer, which cannot have `|…|`,"
    } else if is_written && !operand.components.iter().is_sorted_by(|a, b| a < b) {
        "a write mask in the order `xyzw`"
    } else if role == Role::Scalar && !operand.components.is_scalar() {
        "a single component, such as `r0.x`,"
    } else if opcode.control() == Some(Control::Case) && (operand.register().is_some() || has_modifier) {
        "a literal, such as `l(1)`,"
    } else {
        return Ok(());
    };
    Err(Fault::new(operand.span, format!("`{}` needs {wanted} here", opcode.name)))
}

/// Makes `mov r0.zw, r1.xy` mean what it says. Microsoft's listings always have one component or all four.
fn align_short_swizzles(instruction: &mut Instruction) {
    let (results, sources) = instruction.operands.split_at_mut(instruction.opcode.results.len());
    let Some(mask) = results.iter().find(|result| !result.is_null()).map(|result| result.components) else { return };
    for (source, &role) in sources.iter_mut().zip(instruction.opcode.sources) {
        let follows_mask = matches!(instruction.opcode.action, Action::Each(_)) || role == Role::Texture;
        if follows_mask && source.components.count == mask.count {
            let mut lanes = source.components.lanes;
            mask.iter().zip(source.components.lanes).for_each(|(lane, component)| lanes[lane] = component);
            source.components = Components { lanes, count: 4 };
        }
    }
}

/// All between the opcode and the operands, as in `resinfo_indexable [precise](texture2d)(float,…)_uint`.
fn suffixes<'a>(input: Tokens<'a>, mnemonic: &Mnemonic<'a, '_>) -> Parsed<'a, Suffixes> {
    let mut suffixes = Suffixes::default();
    checked(input, apply_words(mnemonic.suffixes, mnemonic, &mut suffixes))?;
    // madfx never reorders arithmetic, so `precise` asks for nothing more.
    let precise = (exactly("["), caseless("precise"), opt(balanced("(", ")")), exactly("]"));
    let (input, _) = opt(precise).parse(input)?;
    if !matches!(mnemonic.opcode.action, Action::Access(_)) {
        return Ok((input, suffixes));
    }
    let (input, offset) = opt(texel_offset).parse(input)?;
    let layout = delimited(exactly("("), keyword(LAYOUTS), cut(exactly(")")));
    let is_suffix = |token: &'a Token| (token.kind == TokenKind::Name && token.text.starts_with('_')).then_some(token);
    let more_words = token(Expectation::Described("a suffix"), is_suffix);
    let (input, (layout, holds_floats, more_words)) = (opt(layout), opt(texel_types), opt(more_words)).parse(input)?;
    if let Some(words) = more_words {
        checked(input, apply_words(&words.text.to_ascii_lowercase(), mnemonic, &mut suffixes))?;
    }
    suffixes.texel_offset = offset.unwrap_or_default();
    suffixes.resource = layout.map(|layout| Resource { layout, holds_floats: holds_floats.unwrap_or(true) });
    Ok((input, suffixes))
}

fn apply_words(words: &str, mnemonic: &Mnemonic<'_, '_>, suffixes: &mut Suffixes) -> Fallible<()> {
    for word in words.split('_').skip(1) {
        match (word, mnemonic.opcode.action, SIZE_FORMATS.meaning(word)) {
            ("sat", ..) if mnemonic.opcode.can_saturate() => suffixes.saturates = true,
            ("z" | "nz", Action::When(_), _) => suffixes.tests_for_zero = word == "z",
            ("aoffimmi" | "indexable", Action::Access(_), _) => {}
            (_, Action::Access(Access::Size), Some(format)) => suffixes.size_format = format,
            _ => return Err(mnemonic.bad_suffix(word)),
        }
    }
    Ok(())
}

/// `(u,v,w)`, of which images have no use for the third.
fn texel_offset(start: Tokens<'_>) -> Parsed<'_, [i8; 2]> {
    let numbers = separated_list1(exactly(","), |input| word(input, Role::Int));
    let (input, (words, _)) = preceded(exactly("("), (numbers, cut(exactly(")")))).parse(start)?;
    if words.len() > 3 || words.iter().any(|word| !(-8..=7).contains(&word.cast_signed())) {
        return fail(Fault::new(input.span_since(start), "a texel offset is up to three whole numbers from -8 to 7"));
    }
    Ok((input, [0, 1].map(|axis| words.get(axis).map_or(0, |&word| word as i8))))
}
