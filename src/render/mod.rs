//! Runs a [`Frame`](crate::frame::Frame). It knows no host.
//!
//! A surface is a few *planes* of 32-bit words, and a plane is written only once: a draw reads some planes and makes
//! new ones. So a draw that reads its own target sees what was there before, a copy costs nothing, and whatever nothing
//! reads is easy to drop, down to one channel of a float target.
//!
//! [`compose`] turns the steps into *tasks* between planes. Draws that need of each other only their own pixel become one
//! program. A [`Schedule`] keeps the tasks that the picture needs, compiles them, and shares memory among their planes.

mod addressing;
mod bind;
mod blend;
mod compose;
mod detail;
mod fetch;
mod job;
mod merge;
mod planes;
mod present;
mod primitives;
mod raster;
mod sampling;
mod scatter;
mod schedule;
mod series;
mod steady;
mod surfaces;
#[cfg(test)]
mod tests;
mod texel;
mod varyings;
mod vertices;
mod watches;

pub(crate) use compose::{Carry, Goal, Options};
pub(crate) use schedule::{Memory, Schedule};
pub(crate) use watches::{Findings, Watched};

/// Red, green, blue and alpha.
type Color = [crate::ir::Value; 4];
