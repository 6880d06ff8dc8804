//! The one intermediate form that every shader language lowers to.
//!
//! A [`Program`] computes one pixel (or vertex) in scalar SSA form. The rules:
//!
//! - Every value is a 32-bit word. The operation decides whether it is a float or an integer.
//! - A condition is true when its top bit is set. Comparisons give all ones or all zeros.
//! - Every operation is pure and total, so there are no branches: both arms are computed and
//!   [`Ternary::Select`] picks one. The only control flow is the [`Loop`].
//! - A value defined in a loop is seen only in that loop; results leave it through [`Carry::after`].
//!
//! [`Unary::eval`] and its siblings define what each operation means. Programs are made by a [`Builder`].

mod arithmetic;
mod bits;
mod builder;
mod eval;
mod facts;
mod fused;
mod interface;
mod liveness;
pub(crate) mod math;
mod op;
mod print;
mod program;
mod simplify;
mod validate;

pub(crate) use builder::{Arithmetic, Builder};
pub(crate) use eval::pack;
pub(crate) use facts::Facts;
pub(crate) use interface::{Axis, Bank, Extent, Input, Output, Sample, SampleMode, Semantic, Usage};
pub(crate) use op::{Binary, Op, TableId, Ternary, Unary, Value};
pub(crate) use program::{Carry, Loop, Program, Step};

/// The sign of a float or an integer, and the truth of a condition.
pub(crate) const SIGN_BIT: u32 = 1 << 31;
