//! Runs the effect files of legacy Direct3D games on the CPU.
#![allow(dead_code, unused_imports)]

mod front;
mod ir;
mod limits;
mod manifest;
mod source;

pub use source::{Diagnostic, Files, Place, Severity};
