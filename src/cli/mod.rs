//! The command line. Exit status 1 means bad input, and 2 a wrong command line.

mod apply;
mod bench;
mod disassemble;
mod effect_args;
#[cfg(feature = "window")]
mod preview;
mod report;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Runs the effect files of legacy Direct3D games on the CPU.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Apply(apply::Apply),
    #[cfg(feature = "window")]
    Preview(preview::Preview),
    Bench(bench::Bench),
    Disassemble(disassemble::Disassemble),
}

pub fn run() -> ExitCode {
    // Plain `madfx`, as from a double click, opens the window.
    let is_plain = cfg!(feature = "window") && std::env::args_os().len() == 1;
    let cli = if is_plain { Cli::parse_from(["madfx", "preview"]) } else { Cli::parse() };
    let outcome = match cli.command {
        Command::Apply(command) => command.run(),
        #[cfg(feature = "window")]
        Command::Preview(command) => command.run(),
        Command::Bench(command) => command.run(),
        Command::Disassemble(command) => command.run(),
    };
    outcome.map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}
