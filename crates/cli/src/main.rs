//! The `sest` command. `docs/commands.md` is its reference.
//!
//! Answers go to standard output and everything else to standard error. The exit status is 0 when
//! done, 1 on failure and 2 for wrong usage.

mod args;
mod commands;
mod console;
mod failure;
mod hints;
mod interrupt;
mod output;
mod replace;
mod stats;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    match commands::Cli::parse().run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}
