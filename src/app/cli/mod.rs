//! The command line. Exit status 1 means bad input, and 2 a wrong command line.

mod apply;
mod bench;
mod check;
mod collection;
mod compare;
mod completions;
mod disassemble;
mod effect_args;
mod gallery;
mod hosts;
mod info;
mod json;
mod list;
mod loading;
mod order;
#[cfg(feature = "window")]
mod preview;
mod recipe_args;
mod report;
mod summary;
mod table;
mod test_card;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Runs the effect files of legacy Direct3D games on the CPU.
#[derive(Parser)]
#[command(
    version,
    after_help = "Examples:
  madfx list
  madfx apply sepia in.png -o out.png
  madfx help apply"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Apply(Box<apply::Apply>),
    #[cfg(feature = "window")]
    Preview(preview::Preview),
    Info(info::Info),
    List(list::List),
    Hosts(hosts::Hosts),
    Check(check::Check),
    Compare(compare::Compare),
    Gallery(gallery::Gallery),
    Bench(bench::Bench),
    Disassemble(disassemble::Disassemble),
    Completions(completions::Completions),
}

pub fn run() -> ExitCode {
    // Plain `madfx`, as from a double click, opens the window.
    let is_plain = cfg!(feature = "window") && std::env::args_os().len() == 1;
    let cli = if is_plain { Cli::parse_from(["madfx", "preview"]) } else { Cli::parse() };
    let outcome = match cli.command {
        Command::Apply(command) => command.run(),
        #[cfg(feature = "window")]
        Command::Preview(command) => command.run(),
        Command::Info(command) => command.run(),
        Command::List(command) => command.run(),
        Command::Hosts(command) => command.run(),
        Command::Check(command) => command.run(),
        Command::Compare(command) => command.run(),
        Command::Gallery(command) => command.run(),
        Command::Bench(command) => command.run(),
        Command::Disassemble(command) => command.run(),
        Command::Completions(command) => command.run(),
    };
    outcome.map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}
