//! Commands that take reports out of history.

use clap::Args;
use sest::{Collection, CollectionMut};

use crate::args::{CollectionArgs, PeriodArgs, ZoneArgs};
use crate::console;
use crate::failure::Result;
use crate::interrupt::Interrupt;

/// Delete an object's reports, as if they had never been made
#[derive(Args)]
#[command(after_help = "\
Examples:
  sest delete harbour.sest --id 367000140 --at 2020-06-30T00:30:00Z
  sest delete harbour.sest --id 367000140

Deleted bytes stay in the file until `sest compact`.")]
pub struct Delete {
    #[command(flatten)]
    target: CollectionArgs,
    /// The object
    #[arg(long, allow_hyphen_values = true)]
    id: String,
    #[command(flatten)]
    period: PeriodArgs,
}

impl Delete {
    pub fn run(self) -> Result<()> {
        take_out(&self.target, "Deleted", |collection, committed| {
            Ok(collection.delete(&self.id, self.period.period(committed)?)?)
        })
    }
}

/// Delete old reports, but not those that say where an object still is
#[derive(Args)]
#[command(after_help = "\
Example:
  sest expire harbour.sest --before 2020-06-30T00:30:00Z

Expired bytes stay in the file until `sest compact`.")]
pub struct Expire {
    #[command(flatten)]
    target: CollectionArgs,
    /// Positions from this instant on do not change
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    before: String,
    #[command(flatten)]
    zone: ZoneArgs,
}

impl Expire {
    pub fn run(self) -> Result<()> {
        take_out(&self.target, "Expired", |collection, committed| {
            Ok(collection.expire(self.zone.tick("--before", &self.before, committed.into())?)?)
        })
    }
}

/// `change` also gets the collection as it was last committed.
pub fn take_out(
    target: &CollectionArgs,
    verb: &str,
    change: impl FnOnce(&mut CollectionMut<'_>, &Collection) -> Result<u64>,
) -> Result<()> {
    target.database.measure(target.database.open_to_write()?, |database| {
        let spinner = console::spinner("Deleting");
        let transaction = database.begin_write()?;
        let interrupt = Interrupt::catch()?;
        let gone = interrupt.commit(transaction, |transaction| {
            let name = target.existing(transaction.collection_names()?)?;
            let committed = database.begin_read()?.collection(&name)?;
            change(&mut transaction.collection(&name)?, &committed)
        })?;
        drop(spinner);
        let hint = if gone > 0 { " `sest compact` clears the file of their bytes." } else { "" };
        console::say(format_args!("{verb} {}.{hint}", console::count(gone, "report")));
        Ok(())
    })
}
