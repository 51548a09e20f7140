//! `sest watch`: a line for each event, as it settles.

use std::path::PathBuf;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use clap::Args;
use sest::Database;
use sest_formats::Format;
use sest_questions::Watching;

use crate::args::{CollectionArgs, WatchArgs, one_of};
use crate::console;
use crate::failure::Result;
use crate::interrupt::Interrupt;
use crate::output::{Destination, RowWriter};

/// How soon a signal is noticed.
const PATIENCE: Duration = Duration::from_millis(100);

/// Tell who enters and leaves a region or zones, as reports arrive
///
/// An event is told once, as soon as its object has reported at or after it. Another process may write
/// meanwhile. With a cursor it goes on where it stopped, and after a kill may repeat its last rows.
#[derive(Args)]
#[command(after_help = "\
Examples:
  sest watch harbour.sest --circle -74.01,40.70,500m
  sest watch harbour.sest --zones ports.geojson --min-dwell 1m --show VesselName --cursor ports.cursor
  sest watch harbour.sest --bbox -74.06,40.64,-73.99,40.72 --silent 10m --within 50m --format jsonl
  sest watch harbour.sest --zones ports.geojson --from -1h --cursor ports.cursor --once")]
pub struct Watch {
    #[command(flatten)]
    source: CollectionArgs,
    /// Keep the watcher's place in this file, and go on from there if it exists
    #[arg(long, value_name = "FILE")]
    cursor: Option<PathBuf>,
    /// End when it has caught up
    #[arg(long)]
    once: bool,
    /// By default a table on a terminal, and CSV when piped
    #[arg(long, value_parser = one_of(&[Format::Table, Format::Csv, Format::JsonLines]))]
    format: Option<Format>,
    #[command(flatten)]
    question: WatchArgs,
}

impl Watch {
    pub fn run(self) -> Result<()> {
        let database = Arc::new(self.source.database.open_to_read()?);
        let name = self.collection(&database)?;
        let mut watching = Watching::new(database, &name, &self.question, self.cursor.as_deref())?;
        let interrupt = Interrupt::catch()?;
        interrupt.insist()?;
        let destination =
            Destination::stdout().in_format(self.format).in_zone(self.question.zone()?);
        let outcome = destination.write_rows(watching.schema().clone(), |writer| {
            self.tell(&mut watching, writer, &interrupt)
        });
        if let late @ 1.. = watching.late() {
            let late = console::count(late, "report");
            console::say(format_args!(
                "{late} came after a newer one of the same object, and alerted nobody."
            ));
        }
        let saved = watching.close(outcome.is_ok());
        outcome.and(Ok(saved?))
    }

    /// A feed that has just been started has made its file, but not yet its collection.
    fn collection(&self, database: &Database) -> Result<String> {
        let names = || database.begin_read()?.collection_names();
        if !self.once && names()?.is_empty() {
            console::say("Waiting for the first reports.");
            while names()?.is_empty() {
                thread::sleep(PATIENCE);
            }
        }
        self.source.existing(names()?)
    }

    fn tell(
        &self,
        watching: &mut Watching,
        writer: &mut RowWriter<'_>,
        interrupt: &Interrupt,
    ) -> Result<()> {
        let timeout = if self.once { Duration::ZERO } else { PATIENCE };
        while writer.flush().map(|()| interrupt.check().is_ok())? {
            match watching.next_row(timeout, |cells| writer.write_cells(cells))? {
                Some(written) => written?,
                None if self.once => break,
                None => {}
            }
        }
        Ok(())
    }
}
