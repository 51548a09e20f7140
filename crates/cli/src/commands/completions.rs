//! `sest completions`.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::Cli;
use crate::failure::Result;
use crate::output::Destination;

/// Print a script that has a shell complete commands and flags
#[derive(Args)]
#[command(after_help = "\
Examples:
  sest completions bash    # in ~/.bashrc: source <(sest completions bash)
  sest completions zsh     # in ~/.zshrc, after compinit: source <(sest completions zsh)
  sest completions fish    # save it as ~/.config/fish/completions/sest.fish")]
pub struct Completions {
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Result<()> {
        // Straight to a closed pipe, it would panic.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "sest", &mut script);
        Destination::stdout().write_text(|out| Ok(out.write_all(&script)?))
    }
}
