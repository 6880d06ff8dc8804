//! The front ends. Each turns one language into a [`Shader`], and nothing later knows which it was.

pub(crate) mod asm;
pub(crate) mod compiled;
pub(crate) mod effect;
mod emitter;
pub(crate) mod flow;
pub(crate) mod hlsl;
pub(crate) mod lexer;
pub(crate) mod parse;
pub(crate) mod preprocess;
pub(crate) mod read;
mod shader;
pub(crate) mod sm4;
pub(crate) mod stages;
mod states;
pub(crate) mod syntax;
mod token;

pub(crate) use emitter::{Emission, Emitter};
pub(crate) use shader::{
    Dimension, Grammar, InputOrder, Language, Profile, Shader, Stage, TextureUse, Watch, WordKind,
};
pub(crate) use token::{Number, Token, TokenKind};
