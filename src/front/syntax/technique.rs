//! Techniques, passes and state assignments.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, opt};
use nom::multi::{many0_count, separated_list1};
use nom::sequence::{delimited, preceded, terminated};

use super::expression::{ADDITIVE, spanning};
use super::{Expr, ExprKind, Grammar, Pass, StateAssignment, Technique, enclosed, name};
use crate::front::parse::{Parsed, Tokens, caseless, exactly, fail};
use crate::source::Fault;

fn semicolons(input: Tokens<'_>) -> Parsed<'_, usize> {
    many0_count(exactly(";")).parse(input)
}

impl Grammar {
    pub(super) fn technique<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Technique> {
        let (rest, keyword) = name(input)?;
        if !keyword.text.eq_ignore_ascii_case("technique") {
            return fail(
                Fault::new(keyword.span, format!("madfx does not run `{}` techniques", keyword.text))
                    .help("remove the technique, and name the pixel shader's function with --entry"),
            );
        }
        (opt(name), |i| self.annotations(i), enclosed("{", |i| self.pass(i), "}"))
            .map(|(name, annotations, passes)| Technique { name, span: keyword.span, annotations, passes })
            .parse(rest)
    }

    fn pass<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Pass> {
        (caseless("pass"), opt(name), |i| self.annotations(i), |i| self.states(i), semicolons)
            .map(|(keyword, name, annotations, states, _)| Pass { name, span: keyword.span, annotations, states })
            .parse(input)
    }

    pub(super) fn states<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Vec<StateAssignment>> {
        let state = |i| {
            let index = preceded(exactly("["), cut(terminated(|i| self.expression(i), exactly("]"))));
            (name, opt(index), exactly("="), |i| self.state_value(i), exactly(";"), semicolons)
                .map(|(name, index, _, value, ..)| StateAssignment { name, index, value })
                .parse(i)
        };
        self.nested(input, enclosed("{", state, "}"))
    }

    /// Besides an initializer, this can be `<variable>` or `float4<1, 0, 0, 1>`.
    fn state_value<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Expr> {
        let operand = |i| self.binary(i, ADDITIVE);
        let constructed = |i| {
            let operands = delimited(exactly("<"), separated_list1(exactly(","), operand), exactly(">"));
            let (rest, (ty, arguments)) = (name, operands).parse(i)?;
            spanning(i, rest, ExprKind::Call(ty, arguments))
        };
        let named = preceded(exactly("<"), cut(terminated(operand, exactly(">"))));
        alt((named, constructed, |i| self.initializer(i))).parse(input)
    }
}
