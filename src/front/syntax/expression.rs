//! Expressions.

use nom::combinator::{cut, opt};
use nom::multi::many0;
use nom::sequence::{delimited, preceded};
use nom::{Input, Parser};

use super::{BinaryOperator, Expr, ExprKind, Grammar, Notation, TypeName, UnaryOperator, listed, name};
use crate::front::parse::{Parsed, Tokens, balanced, exactly, fail};
use crate::front::{Number, TokenKind};
use crate::source::Fault;

/// The precedence of `+`. Below it are the operators that `<` and `>` as brackets could be taken for.
pub(super) const ADDITIVE: u8 = 9;

/// An operator with its precedence: the higher, the tighter.
fn binary_operator(text: &str) -> Option<(BinaryOperator, u8)> {
    use BinaryOperator::*;
    Some(match text {
        "||" => (LogicalOr, 1),
        "&&" => (LogicalAnd, 2),
        "|" => (BitOr, 3),
        "^" => (BitXor, 4),
        "&" => (BitAnd, 5),
        "==" => (Equal, 6),
        "!=" => (NotEqual, 6),
        "<" => (Less, 7),
        "<=" => (LessEqual, 7),
        ">" => (Greater, 7),
        ">=" => (GreaterEqual, 7),
        "<<" => (ShiftLeft, 8),
        ">>" => (ShiftRight, 8),
        "+" => (Add, ADDITIVE),
        "-" => (Subtract, ADDITIVE),
        "*" => (Multiply, 10),
        "/" => (Divide, 10),
        "%" => (Remainder, 10),
        _ => return None,
    })
}

fn next_text(input: Tokens<'_>) -> &str {
    input.peek().map_or("", |token| &token.text)
}

fn step_operator(text: &str) -> BinaryOperator {
    if text == "++" { BinaryOperator::Add } else { BinaryOperator::Subtract }
}

fn notation(text: &str, number: Number) -> Notation {
    match (number, text.as_bytes()) {
        (Number::Float(_), [.., b'h' | b'H']) => Notation::Half,
        (Number::Float(_), [.., b'f' | b'F']) => Notation::Single,
        (Number::Int(_), [b'0', b'x' | b'X' | b'0'..=b'7', ..]) => Notation::Bits,
        _ => Notation::Plain,
    }
}

/// The expression that runs from `start` to `rest`.
pub(super) fn spanning<'a>(start: Tokens<'a>, rest: Tokens<'a>, kind: ExprKind) -> Parsed<'a, Expr> {
    Ok((rest, Expr { kind, span: rest.span_since(start) }))
}

impl Grammar {
    pub(super) fn expression<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Expr> {
        let (rest, first) = self.assignment(input)?;
        let (rest, mut others) = many0(preceded(exactly(","), cut(|i| self.assignment(i)))).parse(rest)?;
        if others.is_empty() {
            return Ok((rest, first));
        }
        others.insert(0, first);
        spanning(input, rest, ExprKind::Sequence(others))
    }

    pub(super) fn assignment<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Expr> {
        self.nested(input, |input| {
            let (rest, left) = self.binary(input, 1)?;
            let operand = |i| self.assignment(i);
            let (rest, kind) = match next_text(rest) {
                "?" => {
                    let arms = (|i| self.expression(i), exactly(":"), operand);
                    let (rest, (then, _, otherwise)) = cut(arms).parse(rest.take_from(1))?;
                    (rest, ExprKind::Choice(Box::new([left, then, otherwise])))
                }
                text => {
                    let Some(prefix) = text.strip_suffix('=') else { return Ok((rest, left)) };
                    let operator = binary_operator(prefix).map(|(operator, _)| operator);
                    let value = |i| if self.is_reshade { self.initializer(i) } else { operand(i) };
                    let (rest, right) = cut(value).parse(rest.take_from(1))?;
                    (rest, ExprKind::Assign(operator, Box::new([left, right])))
                }
            };
            spanning(input, rest, kind)
        })
    }

    /// An expression whose operators all have at least the given precedence.
    pub(super) fn binary<'a>(&self, input: Tokens<'a>, loosest: u8) -> Parsed<'a, Expr> {
        let (mut rest, first) = self.unary(input)?;
        let mut chain = Vec::new();
        while let Some((operator, precedence)) = binary_operator(next_text(rest)).filter(|found| found.1 >= loosest) {
            let operand;
            let tighter = |i| self.nested(i, |i| self.binary(i, precedence + 1));
            (rest, operand) = cut(tighter).parse(rest.take_from(1))?;
            chain.push((operator, operand));
        }
        if chain.is_empty() {
            Ok((rest, first))
        } else {
            spanning(input, rest, ExprKind::Chain(Box::new(first), chain))
        }
    }

    fn unary<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Expr> {
        let operand = |i| cut(|i| self.nested(i, |i| self.unary(i))).map(Box::new).parse(i);
        let operator = match next_text(input) {
            "+" => UnaryOperator::Plus,
            "-" => UnaryOperator::Minus,
            "!" => UnaryOperator::Not,
            "~" => UnaryOperator::Complement,
            text @ ("++" | "--") => {
                let (rest, target) = operand(input.take_from(1))?;
                return spanning(
                    input,
                    rest,
                    ExprKind::Step { operator: step_operator(text), is_prefix: true, target },
                );
            }
            _ => {
                let Some((rest, ty, lengths)) = self.cast(input) else { return self.postfix(input) };
                let (rest, operand) = operand(rest)?;
                return spanning(input, rest, ExprKind::Cast(Box::new(ty), lengths, operand));
            }
        };
        let (rest, operand) = operand(input.take_from(1))?;
        spanning(input, rest, ExprKind::Unary(operator, operand))
    }

    /// `(type)`, if that is what comes next.
    fn cast<'a>(&self, input: Tokens<'a>) -> Option<(Tokens<'a>, TypeName, Vec<Option<Expr>>)> {
        let (inside, _) = (exactly("("), |i| self.modifiers(i)).parse(input).ok()?;
        inside.peek().filter(|first| self.is_type(first) || first.is("struct") || first.is("unsigned"))?;
        let (rest, (ty, lengths, _)) = (|i| self.type_name(i), |i| self.lengths(i), exactly(")")).parse(inside).ok()?;
        // A variable may be named like an object type: `(texture) * 2`.
        let starts_operand = rest.peek().is_some_and(|next| {
            next.kind != TokenKind::Symbol || matches!(&*next.text, "(" | "+" | "-" | "!" | "~" | "++" | "--")
        });
        starts_operand.then_some((rest, ty, lengths))
    }

    pub(super) fn arguments<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Vec<Expr>> {
        listed("(", |i| self.assignment(i), ")")(input)
    }

    fn postfix<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Expr> {
        let (mut rest, mut expression) = self.primary(input)?;
        while let text @ ("." | "[" | "++" | "--") = next_text(rest) {
            self.deepen(rest)?;
            let after = rest.take_from(1);
            let (after, kind) = match text {
                "." => match cut((name, opt(|i| self.arguments(i)))).parse(after)? {
                    (after, (name, Some(arguments))) => {
                        (after, ExprKind::Method(Box::new(expression), name, arguments))
                    }
                    (after, (name, None)) => (after, ExprKind::Member(Box::new(expression), name)),
                },
                "[" => {
                    let (after, (index, _)) = cut((|i| self.expression(i), exactly("]"))).parse(after)?;
                    (after, ExprKind::Index(Box::new([expression, index])))
                }
                _ => (
                    after,
                    ExprKind::Step { operator: step_operator(text), is_prefix: false, target: Box::new(expression) },
                ),
            };
            (rest, expression) = spanning(input, after, kind)?;
        }
        Ok((rest, expression))
    }

    fn primary<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Expr> {
        let Some(first) = input.peek() else { return input.expected("a value") };
        let after = input.take_from(1);
        let (rest, kind) = match (first.kind, next_text(after)) {
            (TokenKind::Number, _) => match first.number() {
                Some(number) => (after, ExprKind::Number(number, notation(&first.text, number))),
                None => {
                    return fail(Fault::new(first.span, format!("`{}` is not a number", first.text)).refused("X3000"));
                }
            },
            (TokenKind::String, _) => {
                let parts = || input.rest().iter().take_while(|token| token.kind == TokenKind::String);
                (input.take_from(parts().count()), ExprKind::String(parts().map(|part| part.unquoted()).collect()))
            }
            (TokenKind::Name, _) if first.is("true") || first.is("false") => (after, ExprKind::Bool(first.is("true"))),
            (TokenKind::Name, "{") if first.is_caseless("asm") => {
                balanced("{", "}").map(|tokens| ExprKind::Assembly(tokens.to_vec())).parse(after)?
            }
            (TokenKind::Name, "{") if first.is_caseless("sampler_state") || first.is("stateblock_state") => {
                self.states(after).map(|(rest, states)| (rest, ExprKind::States(states)))?
            }
            (TokenKind::Name, _) if first.is("compile") => cut((name, name, |i| self.arguments(i)))
                .map(|(profile, function, arguments)| ExprKind::Compile { profile, function, arguments })
                .parse(after)?,
            (TokenKind::Name, "(") if first.is("CompileShader") => self.compile_shader(after)?,
            (TokenKind::Name, "<") if first.is("vector") || first.is("matrix") => {
                match (|i| self.type_name(i), |i| self.arguments(i)).parse(input) {
                    Ok((rest, (ty, arguments))) => (rest, ExprKind::Construct(Box::new(ty), arguments)),
                    Err(nom::Err::Error(_)) => (after, ExprKind::Name(first.text.clone())),
                    Err(failure) => return Err(failure),
                }
            }
            (TokenKind::Name, "(") => {
                self.arguments(after).map(|(rest, list)| (rest, ExprKind::Call(first.into(), list)))?
            }
            (TokenKind::Name, _) => (after, ExprKind::Name(first.text.clone())),
            _ if first.is("(") => delimited(exactly("("), cut(|i| self.expression(i)), cut(exactly(")")))
                .map(|inner| inner.kind)
                .parse(input)?,
            _ => return input.expected("a value"),
        };
        spanning(input, rest, kind)
    }

    /// An expression, or a list of initializers in braces.
    pub(super) fn initializer<'a>(&self, input: Tokens<'a>) -> Parsed<'a, Expr> {
        if !input.starts_with("{") {
            return self.assignment(input);
        }
        let (rest, items) = self.nested(input, listed("{", |i| self.initializer(i), "}"))?;
        spanning(input, rest, ExprKind::List(items))
    }
}
