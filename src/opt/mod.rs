//! Passes from IR to IR. Most of their gain comes from the builder, which simplifies whatever they rebuild.

mod bytewise;
mod dependence;
mod derivatives;
mod hoist;
#[cfg(target_arch = "x86_64")]
mod legalize;
mod nan;
mod prune;
mod rewrite;
mod share;
mod tabulate;

pub(crate) use bytewise::tabulate_bytes;
pub(crate) use derivatives::expand_derivatives;
pub(crate) use hoist::hoist;
#[cfg(target_arch = "x86_64")]
pub(crate) use legalize::legalize;
pub(crate) use nan::settle_nans;
pub(crate) use prune::prune;
pub(crate) use rewrite::{Unrolling, rewrite};
pub(crate) use share::{RowLayout, Shared, share};
pub(crate) use tabulate::{Separable, Tabulated};
