//! HLSL, for shader models 1 to 5.
//!
//! [`check`] resolves every name, type and overload of a file, once, into a [`tree::Unit`]. A [`Lowerer`] trusts that
//! tree and turns it into IR, inlining every call; there is one for each shader, and for each pass's states. `audit`
//! then holds a finished shader against its profile.

mod annotations;
mod arena;
mod audit;
mod check;
mod conversion;
mod declared;
mod globals;
mod intrinsic;
mod lower;
mod packing;
mod profile;
pub(super) mod tree;
mod types;

pub(crate) use annotations::Annotations;
pub(super) use arena::Handle;
pub(super) use check::{Rules, check};
pub(crate) use globals::{Global, Globals};
pub(super) use lower::{Compiled, Entry, Lowerer, ObjectSource, Uniforms};
pub(crate) use packing::BufferMember;
pub(super) use profile::Target;
pub(crate) use types::{Object, Scalar, Shape, Type};
