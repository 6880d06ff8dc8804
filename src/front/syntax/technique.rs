//! Techniques, passes and state assignments.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, opt};
use nom::multi::{many0_count, separated_list1};
use nom::sequence::{delimited, preceded, terminated};

use super::expression::{ADDITIVE, spanning};
use super::{Expr, ExprKind, Grammar, Pass, StateAssignment, Technique, enclosed, name};
use crate::front::parse::{Parsed, Tokens, caseless, exactly};

fn semicolons(input: Tokens<'_>) -> Parsed<'_, usize> {
    many0_count(exactly(";")).parse(input)
}

impl Grammar {
    pub(super) fn technique<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Technique> {
        let (rest, keyword) = name(input)?;
        let (span, is_modern) = (keyword.span, !keyword.text.eq_ignore_ascii_case("technique"));
        (opt(name), |i| self.annotations(i), enclosed("{", |i| self.pass(i), "}"))
            .map(|(name, annotations, passes)| Technique { name, span, is_modern, annotations, passes })
            .parse(rest)
    }

    fn pass<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Pass> {
        (caseless("pass"), opt(name), |i| self.annotations(i), |i| self.states(i), semicolons)
            .map(|(keyword, name, annotations, states, _)| Pass { name, span: keyword.span, annotations, states })
            .parse(input)
    }

    pub(super) fn states<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Vec<StateAssignment>> {
        let state = |i: Tokens<'a>| {
            if i.rest().get(1).is_some_and(|second| second.is("(")) {
                return terminated(|i| self.pass_call(i), semicolons).parse(i);
            }
            let index = preceded(exactly("["), cut(terminated(|i| self.expression(i), exactly("]"))));
            (name, opt(index), exactly("="), |i| self.state_value(i), exactly(";"), semicolons)
                .map(|(name, index, _, value, ..)| vec![StateAssignment { name, index, value }])
                .parse(i)
        };
        let (rest, states) = self.nested(input, enclosed("{", state, "}"))?;
        Ok((rest, states.into_iter().flatten().collect()))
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
