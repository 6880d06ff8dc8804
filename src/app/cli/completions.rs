//! `madfx completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::Cli;
use super::report;
use crate::app::failure::Failure;

/// Print a script that lets a shell complete madfx's commands and flags
#[derive(clap::Args)]
#[command(after_help = "Examples:
  madfx completions bash > ~/.local/share/bash-completion/completions/madfx
  madfx completions powershell | Out-String | Invoke-Expression")]
pub struct Completions {
    /// The shell to write it for
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Result<(), Failure> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "madfx", &mut script);
        report::print(script)
    }
}
