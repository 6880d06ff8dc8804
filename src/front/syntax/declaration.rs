//! Declarations of variables, types and functions.

use nom::branch::alt;
use nom::combinator::{cut, opt};
use nom::multi::{many0, separated_list1};
use nom::sequence::{delimited, preceded, terminated};
use nom::{Input, Parser};

use super::expression::{ADDITIVE, spanning};
use super::{
    Bindings, Buffer, Declaration, Declarator, Expr, ExprKind, Function, Grammar, Item, Modifiers, Parameter, Register,
    Struct, TypeName, enclosed, listed, name,
};
use crate::front::TokenKind;
use crate::front::parse::{Parsed, Tokens, balanced, exactly, fail};
use crate::source::{Fault, Span};

/// Modifiers that change nothing here. madfx never fuses or reorders arithmetic, so all of it is `precise`.
const PASSED_OVER: [&str; 13] = [
    "export",
    "shared",
    "volatile",
    "inline",
    "precise",
    "nointerpolation",
    "linear",
    "centroid",
    "noperspective",
    "sample",
    "snorm",
    "unorm",
    "unsigned",
];

impl Grammar {
    /// Old effects use some modifiers as names, so a word is one only if another name follows.
    pub(super) fn modifiers<'a>(&self, mut input: Tokens<'a>) -> Parsed<'a, Modifiers> {
        let mut modifiers = Modifiers { packs_rows_by_default: self.packs_rows_at(input), ..Modifiers::default() };
        while let [word, next, ..] = input.rest()
            && next.kind == TokenKind::Name
        {
            match &*word.text {
                "const" => modifiers.is_const = true,
                "static" | "groupshared" => modifiers.is_static = true,
                "uniform" => modifiers.is_uniform = true,
                "extern" => modifiers.is_extern = true,
                "typedef" => modifiers.is_typedef = true,
                "in" => modifiers.is_in = true,
                "out" => modifiers.is_out = true,
                "inout" => (modifiers.is_in, modifiers.is_out) = (true, true),
                "row_major" | "column_major" => modifiers.packs_rows = Some(word.is("row_major")),
                "unsigned" if next.text.starts_with("int") => break,
                // The length of a geometry shader's input says the same.
                "point" | "line" | "triangle" | "lineadj" | "triangleadj"
                    if input.rest().get(2).is_some_and(|third| third.kind == TokenKind::Name) => {}
                other if PASSED_OVER.contains(&other) => {}
                _ => break,
            }
            input = input.take_from(1);
        }
        Ok((input, modifiers))
    }

    /// `None` for a stray semicolon.
    pub(super) fn item<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Option<Item>> {
        let (input, attributes) = self.attributes(input)?;
        let keyword = input.peek().map(|first| first.text.to_ascii_lowercase()).unwrap_or_default();
        let (rest, item) = match keyword.as_str() {
            "technique" | "technique10" | "technique11" => (|i| self.technique(i)).map(Item::Technique).parse(input)?,
            "cbuffer" | "tbuffer" => (name, |i| self.bindings(i), |i| self.declarations("{", "}", i))
                .map(|(_, bindings, members)| Item::Buffer(Buffer { bindings, members }))
                .parse(input.take_from(1))?,
            _ if input.starts_with("namespace") => (name, |i| self.nested(i, enclosed("{", |i| self.item(i), "}")))
                .map(|(name, items)| Item::Namespace(name, items.into_iter().flatten().collect()))
                .parse(input.take_from(1))?,
            _ if input.starts_with("interface") => {
                return fail(Fault::new(input.span(), "madfx does not run shaders with interfaces"));
            }
            _ => match self.member(input)? {
                (rest, Some(Item::Function(function))) => (rest, Item::Function(Function { attributes, ..function })),
                other => return Ok(other),
            },
        };
        Ok((rest, Some(item)))
    }

    /// A declaration or a function; `None` for a stray semicolon.
    fn member<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Option<Item>> {
        if input.starts_with(";") {
            return Ok((input.take_from(1), None));
        }
        let (rest, (modifiers, ty)) = (|i| self.modifiers(i), |i| self.type_name(i)).parse(input)?;
        if rest.rest().get(1).is_some_and(|after_name| after_name.is("(")) {
            let (rest, function) = self.function(rest, modifiers, ty)?;
            return Ok((rest, Some(Item::Function(function))));
        }
        let (rest, declarators) = self.declarators(rest)?;
        Ok((rest, Some(Item::Declaration(Declaration { modifiers, ty, declarators }))))
    }

    fn function<'a>(&self, input: Tokens<'a>, modifiers: Modifiers, result: TypeName) -> Parsed<'a, Function> {
        let parameter = |i| {
            (|i| self.modifiers(i), |i| self.type_name(i), |i| self.declarator(i))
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
        Ok((
            rest,
            Function { modifiers, result, name, parameters, semantic: bindings.semantic, attributes: Vec::new(), body },
        ))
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
        (|i| self.modifiers(i), |i| self.type_name(i), |i| self.declarators(i))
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
        let member = |i: Tokens<'a>| {
            if self.is_reshade && open == "<" && i.rest().get(1).is_some_and(|second| second.is("=")) {
                let (rest, declarators) = self.declarators(i)?;
                return Ok((
                    rest,
                    Some(Declaration {
                        modifiers: Modifiers::default(),
                        ty: TypeName::Inferred(i.span()),
                        declarators,
                    }),
                ));
            }
            alt((exactly(";").map(|_| None), (|i| self.declaration(i)).map(Some))).parse(i)
        };
        let (rest, members) = self.nested(input, enclosed(open, member, close))?;
        Ok((rest, members.into_iter().flatten().collect()))
    }

    /// What follows the word `struct`.
    fn structure<'a>(&self, input: Tokens<'a>, span: Span) -> Parsed<'a, TypeName> {
        let members = |i| self.nested(i, enclosed("{", |i| self.member(i), "}"));
        match (opt(name), opt((opt(preceded(exactly(":"), name)), members))).parse(input)? {
            (rest, (name, Some((base, members)))) => {
                let members = members.into_iter().flatten().collect();
                Ok((rest, TypeName::Struct(Box::new(Struct { name, base, members, span }))))
            }
            (rest, (Some(name), None)) => Ok((rest, TypeName::Named(name))),
            (rest, (None, None)) => rest.expected("the struct's name"),
        }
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
            "struct" | "class" => self.structure(rest, first.span),
            _ if rest.starts_with("<") => {
                let size = preceded(exactly(","), |i| self.nested(i, |i| self.binary(i, ADDITIVE)));
                let (rest, (_, element, sizes)) =
                    delimited(exactly("<"), (|i| self.modifiers(i), name, many0(size)), exactly(">")).parse(rest)?;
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
        let states = |i| self.state_blocks(i);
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

    /// Direct3D 10 writes an object's states straight after its name, and for an array a list of such blocks.
    fn state_blocks<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Expr> {
        let (rest, kind) = if input.rest().get(1).is_some_and(|second| second.is("{")) {
            self.nested(input, |i| listed("{", |i| self.state_blocks(i), "}").map(ExprKind::List).parse(i))?
        } else {
            (|i| self.states(i)).map(ExprKind::States).parse(input)?
        };
        spanning(input, rest, kind)
    }

    fn bindings<'a>(&self, mut input: Tokens<'a>) -> Parsed<'a, Bindings> {
        let mut bindings = Bindings::default();
        while let (rest, Some(word)) = opt(preceded(exactly(":"), cut(name))).parse(input)? {
            let (after, inside) = opt(balanced("(", ")")).parse(rest)?;
            let mut names =
                inside.unwrap_or_default().iter().filter(|token| token.kind == TokenKind::Name).map(Into::into);
            match word.text.to_ascii_lowercase().as_str() {
                "register" => bindings.registers.extend(opt(|i| self.register(i)).parse(rest)?.1),
                "packoffset" => bindings.pack_offset = names.next().map(|register| (register, names.next())),
                _ => bindings.semantic = Some(word),
            }
            input = after;
        }
        Ok((input, bindings))
    }

    fn register<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Register> {
        let offset = delimited(exactly("["), |i| self.expression(i), exactly("]"));
        (exactly("("), opt(terminated(name, exactly(","))), name, opt(offset))
            .map(|(_, profile, name, offset)| Register { profile, name, offset })
            .parse(input)
    }
}
