//! Where control can go in checked statements.

use crate::front::hlsl::tree::{ExpressionKind, Statement, StatementKind, Unit};

/// The ways in which statements can be left, apart from `return`.
#[derive(Clone, Copy, Default)]
struct Exits {
    by_end: bool,
    by_break: bool,
    by_continue: bool,
}

impl Exits {
    const END: Self = Self { by_end: true, by_break: false, by_continue: false };

    fn or(self, other: Self) -> Self {
        Self {
            by_end: self.by_end || other.by_end,
            by_break: self.by_break || other.by_break,
            by_continue: self.by_continue || other.by_continue,
        }
    }
}

/// Whether some path gets to the end of the statements.
pub(super) fn completes(unit: &Unit, statements: &[Statement]) -> bool {
    exits(unit, statements).by_end
}

fn exits(unit: &Unit, statements: &[Statement]) -> Exits {
    let mut all = Exits::END;
    for statement in statements {
        if all.by_end {
            all = Exits { by_end: false, ..all }.or(exits_of_one(unit, statement));
        }
    }
    all
}

fn exits_of_one(unit: &Unit, statement: &Statement) -> Exits {
    let none = Exits::default();
    match &statement.kind {
        StatementKind::Return(_) => none,
        StatementKind::Break => Exits { by_break: true, ..none },
        StatementKind::Continue => Exits { by_continue: true, ..none },
        StatementKind::Block(body) => exits(unit, body),
        StatementKind::If { then, otherwise, .. } => exits(unit, then).or(exits(unit, otherwise)),
        // A loop is taken to run at least once, as it must for Microsoft's compiler to accept what follows from that.
        StatementKind::Loop(inner) => {
            let body = exits(unit, &inner.body);
            let is_endless = inner.condition.is_none_or(|test| matches!(unit[test].kind, ExpressionKind::Literal(1.0)));
            Exits { by_end: body.by_break || !is_endless && (body.by_end || body.by_continue), ..none }
        }
        StatementKind::Switch(_, cases) => {
            let through = |all: Exits, case| Exits { by_end: false, ..all }.or(case);
            let all = cases.iter().map(|case| exits(unit, &case.body)).fold(Exits::END, through);
            let has_default = cases.iter().any(|case| case.label.is_none());
            Exits { by_end: all.by_end || all.by_break || !has_default, by_break: false, ..all }
        }
        StatementKind::Declare(_) | StatementKind::Evaluate(_) | StatementKind::Discard => Exits::END,
    }
}
