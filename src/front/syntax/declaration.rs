//! Declarations of variables, types and functions.

use nom::branch::alt;
use nom::combinator::{cut, opt};
use nom::multi::{many0, separated_list1};
use nom::sequence::{delimited, preceded, terminated};
use nom::{Input, Parser};

use super::expression::{ADDITIVE, spanning};
use super::statement::attributes;
use super::{
    Bindings, Buffer, Declaration, Declarator, Expr, ExprKind, Function, Grammar, Item, Modifiers, Parameter, TypeName,
    enclosed, listed, name,
};
use crate::front::TokenKind;
use crate::front::parse::{Parsed, Tokens, balanced, exactly};

/// Modifiers that change nothing here. madfx never fuses or reorders arithmetic, so all of it is `precise`.
const PASSED_OVER: [&str; 14] = [
    "extern",
    "shared",
    "volatile",
    "inline",
    "precise",
    "nointerpolation",
    "linear",
    "centroid",
    "noperspective",
    "sample",
    "groupshared",
    "snorm",
    "unorm",
    "unsigned",
];

/// Old effects use some modifiers as names, so a word is one only if two more names, or a struct, follow.
fn modifiers(mut input: Tokens<'_>) -> Parsed<'_, Modifiers> {
    let mut modifiers = Modifiers::default();
    while let [word, next, ..] = input.rest()
        && next.kind == TokenKind::Name
    {
        match &*word.text {
            "const" => modifiers.is_const = true,
            "static" => modifiers.is_static = true,
            "uniform" => modifiers.is_uniform = true,
            "typedef" => modifiers.is_typedef = true,
            "in" => modifiers.is_in = true,
            "out" => modifiers.is_out = true,
            "inout" => (modifiers.is_in, modifiers.is_out) = (true, true),
            "row_major" | "column_major" => modifiers.packs_rows = Some(word.is("row_major")),
            "unsigned" if next.text.starts_with("int") => break,
            other if PASSED_OVER.contains(&other) => {}
            _ => break,
        }
        input = input.take_from(1);
    }
    Ok((input, modifiers))
}

impl Grammar {
    /// `None` for a stray semicolon.
    pub(super) fn item<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Option<Item>> {
        let (input, _) = attributes(input)?;
        let keyword = input.peek().map(|first| first.text.to_ascii_lowercase()).unwrap_or_default();
        let (rest, item) = match keyword.as_str() {
            ";" => return Ok((input.take_from(1), None)),
            "technique" | "technique10" | "technique11" => (|i| self.technique(i)).map(Item::Technique).parse(input)?,
            "cbuffer" | "tbuffer" => (name, |i| self.bindings(i), |i| self.members(i))
                .map(|(_, bindings, members)| Item::Buffer(Buffer { bindings, members }))
                .parse(input.take_from(1))?,
            _ => {
                let (rest, (modifiers, ty)) = (modifiers, |i| self.type_name(i)).parse(input)?;
                if rest.rest().get(1).is_some_and(|after_name| after_name.is("(")) {
                    self.function(rest, ty).map(|(rest, function)| (rest, Item::Function(function)))?
                } else {
                    let (rest, declarators) = self.declarators(rest)?;
                    (rest, Item::Declaration(Declaration { modifiers, ty, declarators }))
                }
            }
        };
        Ok((rest, Some(item)))
    }

    fn function<'a>(&self, input: Tokens<'a>, result: TypeName) -> Parsed<'a, Function> {
        let parameter = |i| {
            (modifiers, |i| self.type_name(i), |i| self.declarator(i))
                .map(|(modifiers, ty, declarator)| Parameter { modifiers, ty, declarator })
                .parse(i)
        };
        let no_parameters = (exactly("("), exactly("void"), exactly(")")).map(|_| Vec::new());
        let body = alt((exactly(";").map(|_| None), (|i| self.block(i)).map(Some)));
        let (rest, (name, parameters, bindings, _, body)) = (
            name,
            alt((no_parameters, listed("(", parameter, ")"))),
            |i| self.bindings(i),
            |i| self.annotations(i),
            body,
        )
            .parse(input)?;
        Ok((rest, Function { result, name, parameters, semantic: bindings.semantic, body }))
    }

    pub(super) fn starts_declaration(&self, input: Tokens<'_>) -> bool {
        match input.rest() {
            [first, second, ..] if first.kind == TokenKind::Name => {
                second.kind == TokenKind::Name || first.is("struct") || second.is("<") && self.is_type(first)
            }
            _ => false,
        }
    }

    pub(super) fn declaration<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Declaration> {
        (modifiers, |i| self.type_name(i), |i| self.declarators(i))
            .map(|(modifiers, ty, declarators)| Declaration { modifiers, ty, declarators })
            .parse(input)
    }

    fn declarators<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Vec<Declarator>> {
        let some = separated_list1(exactly(","), cut(|i| self.declarator(i)));
        alt((exactly(";").map(|_| Vec::new()), terminated(some, exactly(";")))).parse(input)
    }

    fn declarations<'a>(
        &self,
        open: &'static str,
        close: &'static str,
        input: Tokens<'a>,
    ) -> Parsed<'a, Vec<Declaration>> {
        let member = |i| alt((exactly(";").map(|_| None), (|i| self.declaration(i)).map(Some))).parse(i);
        let (rest, members) = self.nested(input, enclosed(open, member, close))?;
        Ok((rest, members.into_iter().flatten().collect()))
    }

    fn members<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Vec<Declaration>> {
        self.declarations("{", "}", input)
    }

    pub(super) fn annotations<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Vec<Declaration>> {
        opt(|i| self.declarations("<", ">", i)).map(Option::unwrap_or_default).parse(input)
    }

    pub(super) fn type_name<'a>(&self, input: Tokens<'a>) -> Parsed<'a, TypeName> {
        if input.peek().is_none_or(|first| first.kind != TokenKind::Name) {
            return input.expected("a type");
        }
        let (rest, first) = name(input)?;
        match &*first.text {
            "unsigned" => name
                .map(|int| TypeName::Named(super::Name { text: format!("u{}", int.text).into(), ..int }))
                .parse(rest),
            "struct" => match (opt(name), opt(|i| self.members(i))).parse(rest)? {
                (rest, (name, Some(members))) => Ok((rest, TypeName::Struct { name, members, span: first.span })),
                (rest, (Some(name), None)) => Ok((rest, TypeName::Named(name))),
                (rest, (None, None)) => rest.expected("the struct's name"),
            },
            _ if rest.starts_with("<") => {
                let size = preceded(exactly(","), |i| self.nested(i, |i| self.binary(i, ADDITIVE)));
                let (rest, (_, element, sizes)) =
                    delimited(exactly("<"), (modifiers, name, many0(size)), exactly(">")).parse(rest)?;
                Ok((rest, TypeName::Template { name: first, element, sizes }))
            }
            _ => Ok((rest, TypeName::Named(first))),
        }
    }

    pub(super) fn lengths<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Vec<Option<Expr>>> {
        many0(preceded(exactly("["), cut(terminated(opt(|i| self.expression(i)), exactly("]"))))).parse(input)
    }

    fn declarator<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Declarator> {
        let assigned = preceded(exactly("="), cut(|i| self.initializer(i)));
        // Direct3D 10 writes a sampler's states straight after its name.
        let states = |i| self.states(i).and_then(|(rest, states)| spanning(i, rest, ExprKind::SamplerState(states)));
        (name, |i| self.lengths(i), |i| self.bindings(i), |i| self.annotations(i), opt(alt((assigned, states))))
            .map(|(name, lengths, bindings, annotations, initializer)| Declarator {
                name,
                lengths,
                bindings,
                annotations,
                initializer,
            })
            .parse(input)
    }

    fn bindings<'a>(&self, mut input: Tokens<'a>) -> Parsed<'a, Bindings> {
        let mut bindings = Bindings::default();
        while let (rest, Some(word)) = opt(preceded(exactly(":"), cut(name))).parse(input)? {
            let (rest, inside) = opt(balanced("(", ")")).parse(rest)?;
            let mut names =
                inside.unwrap_or_default().iter().filter(|token| token.kind == TokenKind::Name).map(Into::into);
            match word.text.to_ascii_lowercase().as_str() {
                "register" => bindings.registers.extend(names.next_back()),
                "packoffset" => bindings.pack_offset = names.next().map(|register| (register, names.next())),
                _ => bindings.semantic = Some(word),
            }
            input = rest;
        }
        Ok((input, bindings))
    }
}
