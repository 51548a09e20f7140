//! One module for each family of commands, with its arguments.

mod change;
mod compact;
mod completions;
mod demo;
mod dump;
mod estimate;
mod generate;
mod import;
mod info;
mod maintain;
mod query;
mod roads;
mod view;
mod watch;

use clap::{Parser, Subcommand};

use crate::failure::Result;

/// SEST keeps the history of moving objects in one crash-safe file, and answers where they were.
#[derive(Parser)]
#[command(
    name = "sest",
    version,
    max_term_width = 110,
    after_help = "\
Examples:
  sest demo
  sest import harbour.sest ships.csv
  sest slice harbour.sest --bbox -74.06,40.64,-73.99,40.72 --at 2020-06-30T00:30:00Z --stats
  sest trajectory harbour.sest --id 367000140 --output track.geojson
  sest view harbour.sest --output map.html

`sest COMMAND --help` has each command's flags and examples."
)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Demo(demo::Demo),
    Import(Box<import::Import>),
    #[command(flatten)]
    Query(query::Query<query::AtTheTop>),
    Watch(watch::Watch),
    View(view::View),
    #[command(subcommand)]
    Roads(roads::Roads),
    Delete(change::Delete),
    Expire(change::Expire),
    Compact(compact::Compact),
    Info(info::Info),
    Check(maintain::Check),
    Dump(dump::Dump),
    Backup(maintain::Backup),
    Salvage(maintain::Salvage),
    #[command(subcommand)]
    Generate(generate::Generate),
    Estimate(estimate::Estimate),
    Completions(completions::Completions),
}

impl Cli {
    pub fn run(self) -> Result<()> {
        match self.command {
            Command::Demo(command) => command.run(),
            Command::Import(command) => command.run(),
            Command::Query(command) => command.run(),
            Command::Watch(command) => command.run(),
            Command::View(command) => command.run(),
            Command::Completions(command) => command.run(),
            Command::Roads(command) => command.run(),
            Command::Delete(command) => command.run(),
            Command::Expire(command) => command.run(),
            Command::Compact(command) => command.run(),
            Command::Info(command) => command.run(),
            Command::Check(command) => command.run(),
            Command::Dump(command) => command.run(),
            Command::Backup(command) => command.run(),
            Command::Salvage(command) => command.run(),
            Command::Generate(command) => command.run(),
            Command::Estimate(command) => command.run(),
        }
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_command_has_examples_and_they_parse() {
        let cli = Cli::command();
        cli.clone().debug_assert();
        for command in cli.get_subcommands().chain([&cli]) {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            let examples: Vec<_> = help.lines().filter(|line| line.starts_with("  ")).collect();
            assert!(!examples.is_empty(), "{} has no example", command.get_name());
            for example in examples.iter().flat_map(|line| line.split('|')) {
                let words = shlex::split(example).unwrap();
                assert!(words[0] != "sest" || Cli::try_parse_from(words).is_ok(), "{example}");
            }
        }
    }
}
