//! `madfx disassemble`.

use std::path::PathBuf;

use madfx::{Effect, LoadOptions};

use super::report;
use crate::app::failure::Failure;

/// Print a compiled shader as assembly, or a compiled effect as source, which madfx can run
#[derive(clap::Args)]
#[command(after_help = "Example:\n  madfx disassemble Glow.fxc > Glow.asm\n  madfx apply Glow.asm in.png -o out.png")]
pub struct Disassemble {
    /// A compiled effect (.xnb, .fxb, .fxo), or a .fxc file or another file of its effect
    file: PathBuf,
}

impl Disassemble {
    pub fn run(self) -> Result<(), Failure> {
        report::print(Effect::disassemble(&self.file, &LoadOptions::default())?)
    }
}
