//! The command line. Exit status 1 means bad input, and 2 a wrong command line.

mod apply;
mod bench;
mod disassemble;
mod effect_args;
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
    Bench(bench::Bench),
    Disassemble(disassemble::Disassemble),
}

pub fn run() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Apply(command) => command.run(),
        Command::Bench(command) => command.run(),
        Command::Disassemble(command) => command.run(),
    };
    outcome.map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}
