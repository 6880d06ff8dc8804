//! The front ends. Each turns one language into a [`Shader`], and nothing later knows which it was.

pub(crate) mod asm;
pub(crate) mod flow;
pub(crate) mod lexer;
pub(crate) mod parse;
mod shader;
pub(crate) mod sm4;
mod token;

pub(crate) use shader::{Dimension, Language, Profile, Shader, Stage, TextureUse, Watch, WordKind};
pub(crate) use token::{Number, Token, TokenKind};
