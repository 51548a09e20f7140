//! Commands that check, copy and rescue a whole file.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use sest::Database;
use sest_formats::text::printable;

use crate::args::DatabaseArgs;
use crate::console::{self, count};
use crate::failure::{Failure, Result};
use crate::interrupt::Interrupt;

/// Verify every checksum, structure and index, and list all that is wrong
#[derive(Args)]
#[command(after_help = "Example:\n  sest check harbour.sest")]
pub struct Check {
    #[command(flatten)]
    database: DatabaseArgs,
}

impl Check {
    pub fn run(self) -> Result<()> {
        let path = self.database.path.display();
        self.database.measure(self.database.open_to_read()?, |database| {
            let report = console::while_spinning("Checking", || database.check())?;
            if report.problems.is_empty() {
                let (pages, reports) =
                    (count(report.pages, "page"), count(report.reports, "report"));
                console::say(format_args!("{path} is sound: {pages}, {reports}."));
                return Ok(());
            }
            // The verdict must reach the exit status, even if nobody reads the list to its end.
            let _ = list(&report.problems);
            Err(Failure::Failed(format!(
                "{path} is damaged: {}. `sest salvage` copies what is readable into a new file",
                count(report.problems.len() as u64, "problem")
            )))
        })
    }
}

/// Make a consistent copy, even while another process writes
#[derive(Args)]
#[command(after_help = "Example:\n  sest backup harbour.sest monday.sest")]
pub struct Backup {
    #[command(flatten)]
    database: DatabaseArgs,
    /// The copy, which must not exist yet
    copy: PathBuf,
}

impl Backup {
    pub fn run(self) -> Result<()> {
        let interrupt = Interrupt::catch()?;
        let options = self.database.options().read_only(true).cancel_on(interrupt.cancel());
        self.database.measure(options.open(&self.database.path)?, |database| {
            let copied = console::while_spinning("Copying", || database.backup(&self.copy));
            copied.or_else(|error| interrupt.check().and(Err(error.into())))?;
            console::say(format_args!(
                "Copied {} to {}.",
                self.database.path.display(),
                self.copy.display()
            ));
            Ok(())
        })
    }
}

/// Copy every readable report of a damaged file into a new one, and list what was lost
#[derive(Args)]
#[command(after_help = "Example:\n  sest salvage harbour.sest rescued.sest")]
pub struct Salvage {
    /// The damaged file, which is not changed
    #[arg(value_name = "DB")]
    database: PathBuf,
    /// The new database, which must not exist yet
    new: PathBuf,
}

impl Salvage {
    pub fn run(self) -> Result<()> {
        let (from, to) = (self.database, self.new.clone());
        let (is_new, interrupt) = (to.symlink_metadata().is_err(), Interrupt::catch()?);
        let salvage = || interrupt.or_abandon(|| sest::salvage(from, to));
        // What an interruption leaves would pass for a database with nothing to rescue.
        let salvaged = console::while_spinning("Salvaging", salvage)
            .inspect_err(|_| drop(is_new.then(|| Database::destroy(&self.new))))??;
        list(&salvaged.losses)?;
        let verdict = if salvaged.losses.is_empty() {
            "Nothing was lost"
        } else {
            "What was lost is listed above"
        };
        let reports = count(salvaged.reports, "report");
        console::say(format_args!("Rescued {reports} into {}. {verdict}.", self.new.display()));
        Ok(())
    }
}

fn list(findings: &[String]) -> io::Result<()> {
    let mut out = io::stdout().lock();
    findings.iter().try_for_each(|finding| writeln!(out, "{}", printable(finding)))
}
