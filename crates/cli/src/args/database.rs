use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use sest::{Clock, Collection, Database, Options, StorageError};
use sest_formats::text::{near_miss, quoted};
use sest_formats::time;

use crate::console;
use crate::failure::{Failure, Result};
use crate::stats::Cost;

const STORAGE: &str = "Storage";

#[derive(Args)]
pub struct DatabaseArgs {
    /// The database file
    #[arg(value_name = "DB")]
    pub path: PathBuf,
    /// End standard error with the pages read and the time taken, as a line of JSON
    #[arg(long, help_heading = STORAGE)]
    pub stats: bool,
    /// How long to wait for another writer
    #[arg(long, value_name = "D", default_value = "5s", value_parser = wall_time, help_heading = STORAGE)]
    lock_timeout: Duration,
    /// The size of the buffer pool, in MiB
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u32).range(1..), help_heading = STORAGE)]
    cache: Option<u32>,
    /// How many threads a load, a join, a long interval, a check or CSV output may use [default: one for each core]
    #[arg(long, value_name = "N", help_heading = STORAGE)]
    threads: Option<NonZeroUsize>,
    /// Read through a memory map instead of the buffer pool. If another program then overwrites or shortens
    /// the file, or the disk fails, the command crashes instead of giving an error
    #[arg(long, help_heading = STORAGE)]
    mmap: bool,
}

impl DatabaseArgs {
    pub fn options(&self) -> Options {
        let options = Database::options().lock_timeout(self.lock_timeout).memory_map(self.mmap);
        let options = options.threads(self.threads());
        match self.cache {
            Some(mebibytes) => options.cache_bytes((mebibytes as usize).saturating_mul(1 << 20)),
            None => options,
        }
    }

    /// 0 for one on each core.
    pub fn threads(&self) -> usize {
        self.threads.map_or(0, usize::from)
    }

    pub fn open_to_read(&self) -> Result<Database> {
        Ok(self.options().read_only(true).open(&self.path)?)
    }

    pub fn open_to_write(&self) -> Result<Database> {
        Ok(self.options().open(&self.path)?)
    }

    /// Runs a command that is no query, and then prints its cost if that was asked for.
    pub fn measure(
        &self,
        database: Database,
        work: impl FnOnce(&Database) -> Result<()>,
    ) -> Result<()> {
        let (opening, start) = (database.stats(), Instant::now());
        work(&database)?;
        let (stats, elapsed) = (database.stats(), start.elapsed());
        close(database)?;
        if self.stats {
            Cost { stats, elapsed, open_pages_read: opening.pages_read() }.print();
        }
        Ok(())
    }
}

/// Every commit is durable by now, so a failing disk is no reason to do the work again.
pub fn close(database: Database) -> Result<()> {
    let reason = match database.close() {
        Err(sest::Error::Storage(StorageError::Poisoned { first, .. })) => first,
        Err(sest::Error::Storage(error @ StorageError::Io { .. })) => error.to_string(),
        other => return Ok(other?),
    };
    console::say(format_args!(
        "warning: all is committed, but some of it is still in the write-ahead log, which must stay \
         beside the database: {reason}"
    ));
    Ok(())
}

/// A duration on the system's clock.
pub fn wall_time(text: &str) -> sest_formats::Result<Duration> {
    Ok(Duration::from_micros(text.parse::<time::Duration>()?.ticks(Clock::Utc)?))
}

#[derive(Args)]
pub struct CollectionArgs {
    #[command(flatten)]
    pub database: DatabaseArgs,
    /// Which collection, if the file has several
    #[arg(long, short, value_name = "NAME")]
    collection: Option<String>,
}

impl CollectionArgs {
    pub fn existing(&self, names: Vec<String>) -> Result<String> {
        self.choice().existing(names)
    }

    pub fn existing_or_new(&self, names: Vec<String>) -> Result<String> {
        self.choice().existing_or_new(names)
    }

    /// What a map calls the collection: by its file, unless it has a name of its own.
    pub fn title(&self, collection: &Collection) -> String {
        match (collection.name(), self.database.path.file_stem()) {
            ("main", Some(file)) => file.to_string_lossy().into_owned(),
            (name, _) => name.to_owned(),
        }
    }

    pub fn is_named(&self) -> bool {
        self.collection.is_some()
    }

    fn choice(&self) -> Choice<'_> {
        Choice { path: &self.database.path, flag: "--collection", name: self.collection.as_deref() }
    }
}

/// A flag that names one of a file's collections, and may be left out if there is only one.
pub struct Choice<'a> {
    pub path: &'a Path,
    pub flag: &'static str,
    pub name: Option<&'a str>,
}

impl Choice<'_> {
    /// Which of the file's collections is meant.
    pub fn existing(&self, names: Vec<String>) -> Result<String> {
        let name = self.existing_or_new(names.clone())?;
        let path = self.path.display();
        match &names[..] {
            _ if names.contains(&name) => Ok(name),
            [] => Err(Failure::Failed(format!(
                "{path} has no collections yet: `sest import` makes one"
            ))),
            _ => Err(Failure::Failed(format!(
                "{path} has no collection {}, only {}.{}",
                quoted(&name),
                listed(&names),
                near_miss(&name, &names)
            ))),
        }
    }

    fn existing_or_new(&self, names: Vec<String>) -> Result<String> {
        match (self.name, &names[..]) {
            (Some(name), _) => Ok(name.to_owned()),
            (None, [name]) => Ok(name.clone()),
            (None, []) => Ok("main".to_owned()),
            (None, _) => Err(Failure::Usage(format!(
                "{} has several collections: say {} and one of {}",
                self.path.display(),
                self.flag,
                listed(&names)
            ))),
        }
    }
}

fn listed(names: &[String]) -> String {
    names.iter().map(|name| quoted(name)).collect::<Vec<_>>().join(", ")
}
