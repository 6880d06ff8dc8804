//! Statements.

use nom::branch::alt;
use nom::combinator::{cut, opt};
use nom::multi::many0;
use nom::sequence::{delimited, preceded, terminated};
use nom::{Input, Parser};

use super::{Attribute, Case, Expr, Grammar, Loop, Statement, StatementKind, enclosed, name};
use crate::front::parse::{Parsed, Tokens, balanced, exactly};

impl Grammar {
    /// Those of another form than [`Attribute`]'s are for other kinds of shader, and are left out.
    pub(super) fn attributes<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Vec<Attribute>> {
        let argument = delimited(exactly("("), |i| self.expression(i), exactly(")"));
        let attribute = delimited(exactly("["), (name, opt(argument)), exactly("]"))
            .map(|(name, argument)| Some(Attribute { name, argument }));
        if !input.starts_with("[") {
            return Ok((input, Vec::new()));
        }
        let (rest, attributes) = many0(alt((attribute, balanced("[", "]").map(|_| None)))).parse(input)?;
        Ok((rest, attributes.into_iter().flatten().collect()))
    }

    pub(super) fn block<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Vec<Statement>> {
        enclosed("{", |i| self.statement(i), "}")(input)
    }

    fn statement<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Statement> {
        let (input, attributes) = self.attributes(input)?;
        let (rest, kind) = self.nested(input, |input| cut(|i| self.statement_kind(i)).parse(input))?;
        Ok((rest, Statement { kind, attributes, span: input.span() }))
    }

    fn statement_kind<'a>(&self, input: Tokens<'a>) -> Parsed<'a, StatementKind> {
        let Some(first) = input.peek() else { return input.expected("a statement") };
        let after = input.take_from(1);
        let statement = |i| self.statement(i);
        let expression = |i| self.expression(i);
        let condition = |i| self.condition(i);
        let end = || exactly(";");
        let repeat = |start, condition, step, body, tests_first| {
            StatementKind::Loop(Box::new(Loop { start, condition, step, body, tests_first }))
        };
        match &*first.text {
            ";" => Ok((after, StatementKind::Block(Vec::new()))),
            "{" => self.block(input).map(|(rest, body)| (rest, StatementKind::Block(body))),
            "if" => (condition, statement, opt(preceded(exactly("else"), statement)))
                .map(|(test, then, otherwise)| StatementKind::If(test, Box::new(then), otherwise.map(Box::new)))
                .parse(after),
            "for" => (exactly("("), statement, opt(expression), end(), opt(expression), exactly(")"), statement)
                .map(|(_, start, test, _, step, _, body)| repeat(Some(start), test, step, body, true))
                .parse(after),
            "while" => {
                (condition, statement).map(|(test, body)| repeat(None, Some(test), None, body, true)).parse(after)
            }
            "do" => (statement, exactly("while"), condition, end())
                .map(|(body, _, test, _)| repeat(None, Some(test), None, body, false))
                .parse(after),
            "switch" => (condition, enclosed("{", |i| self.case(i), "}"))
                .map(|(selector, cases)| StatementKind::Switch(selector, cases))
                .parse(after),
            "return" => terminated(opt(expression), end()).map(StatementKind::Return).parse(after),
            "break" => end().map(|_| StatementKind::Break).parse(after),
            "continue" => end().map(|_| StatementKind::Continue).parse(after),
            "discard" => end().map(|_| StatementKind::Discard).parse(after),
            "else" => input.expected("a statement"),
            _ if self.starts_declaration(input) => {
                self.declaration(input).map(|(rest, declaration)| (rest, StatementKind::Declaration(declaration)))
            }
            _ => terminated(expression, end()).map(StatementKind::Expression).parse(input),
        }
    }

    fn condition<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Expr> {
        delimited(exactly("("), |i| self.expression(i), exactly(")")).parse(input)
    }

    fn case<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Case> {
        let label =
            alt((exactly("default").map(|_| None), preceded(exactly("case"), |i| self.expression(i)).map(Some)));
        let (mut rest, label) = terminated(label, exactly(":")).parse(input)?;
        let mut body = Vec::new();
        while rest.peek().is_some_and(|next| !matches!(&*next.text, "case" | "default" | "}")) {
            let statement;
            (rest, statement) = self.statement(rest)?;
            body.push(statement);
        }
        Ok((rest, Case { label, body }))
    }
}
