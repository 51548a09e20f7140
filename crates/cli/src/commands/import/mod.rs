//! `sest import`: all of the files or nothing, down to the database itself if this made it.

mod feed;
mod flags;
mod report;

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use indicatif::ProgressBar;
use sest::{Cancel, Database, Options, StorageError, WriteTransaction};
use sest_formats::{ImportOptions, Input};

pub use self::flags::SettingFlags;
use crate::args::{CollectionArgs, DatabaseArgs};
use crate::console;
use crate::failure::{Failure, Result};
use crate::interrupt::Interrupt;
use crate::output::Destination;

/// Add files to a database, making it if it is missing: all their rows, or none
///
/// It reads CSV and other delimited text, workbooks, JSON, GeoJSON, MF-JSON and Parquet; GPX, KML, TCX,
/// FIT, IGC, NMEA, raw AIS and GTFS-realtime; and the files of several apps. Each may lie within gzip,
/// zstd or zip.
#[derive(Args)]
#[command(after_help = "\
Examples:
  sest import harbour.sest ships.csv --motion linear --max-gap 10m --hold 0
  sest import buses.sest mon.csv tue.csv --motion linear --max-gap 5m --timezone Europe/London
  sest import boats.sest log.csv --id Boat --time When --x East --y North --keep none
  sest import video.sest gt.txt --columns time,id,left,top,w,h --box-size left,top,w,h
  sest import city.sest taxis.csv --match
  sest import walks.sest *.gpx --motion linear
  sest import harbour.sest ais-2024-05-01.zip --dry-run
  nc receiver 10110 | sest import ships.sest - --commit-every 1s --retain 30d --max-gap 10m")]
pub struct Import {
    #[command(flatten)]
    target: CollectionArgs,
    /// The files or folders, with their rows in any order. `-` is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Read the files and show what was understood and the first rows, but write nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    flags: flags::Flags,
    #[command(flatten)]
    feed: feed::FeedArgs,
}

impl Import {
    pub fn run(self) -> Result<()> {
        let Self { target, files, dry_run, flags, feed } = self;
        let mut inputs = inputs(files)?;
        hush_caught_panics();
        let (page_size, options) = (flags.settings.page_size, flags.into_options()?);
        if dry_run {
            return preview(&target, inputs, options);
        }
        if feed.commit_every.is_some() {
            let input = inputs.pop().filter(|_| inputs.is_empty());
            let input = input.ok_or_else(|| Failure::usage("--commit-every takes one input"))?;
            return feed.run(&target, page_size, input, options);
        }
        let work = |transaction: &mut WriteTransaction, watch: Watch<'_>| {
            let name = target.existing_or_new(transaction.collection_names()?)?;
            let import = sest_formats::Import::new(options)
                .cancel_on(watch.cancel)
                .on_progress(|progress| report::show(watch.bar, progress));
            Ok((import.run(transaction, &name, inputs)?, name))
        };
        write_or_make(&target.database, page_size, work, |(summary, name), database| {
            report::summarise(&summary, &name, database);
        })
    }
}

/// What stops a write, and what shows it.
pub struct Watch<'a> {
    cancel: Cancel,
    bar: &'a ProgressBar,
}

/// Does `work` in one transaction, on a database that is made if it is missing, and removed again if that fails.
/// `tell` sums it up, before any line of `--stats`.
pub fn write_or_make<T>(
    args: &DatabaseArgs,
    page_size: Option<u32>,
    work: impl FnOnce(&mut WriteTransaction, Watch<'_>) -> Result<T>,
    tell: impl FnOnce(T, &Database),
) -> Result<()> {
    let is_new = args.path.symlink_metadata().is_err();
    // Waiting for another writer may simply be killed. Making a file may not.
    let interrupt = is_new.then(Interrupt::catch).transpose()?;
    let write = |database: &Database| {
        let (bar, transaction) = (console::spinner("Importing"), database.begin_write()?);
        let interrupt = interrupt.map_or_else(Interrupt::catch, Ok)?;
        interrupt.commit(transaction, |transaction| {
            work(transaction, Watch { cancel: interrupt.cancel(), bar: &bar })
        })
    };
    let outcome = open(args, page_size).and_then(|database| {
        args.measure(database, |database| write(database).map(|done| tell(done, database)))
    });
    outcome.inspect_err(|_| tidy_up(&args.path, is_new))
}

/// Some crates panic on a damaged file. The import catches that and names the file,
/// which is all that the user needs to see.
fn hush_caught_panics() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !sest_formats::is_caught(panic) {
            usual(panic);
        }
    }));
}

fn open(args: &DatabaseArgs, page_size: Option<u32>) -> Result<Database> {
    let database =
        page_size.into_iter().fold(args.options(), Options::page_size).create(&args.path)?;
    let (path, size) = (args.path.display(), database.page_size());
    match page_size {
        Some(asked) if asked != size => {
            Err(Failure::Failed(format!("the page size of {path} is {size}, not {asked}")))
        }
        _ => Ok(database),
    }
}

fn inputs(files: Vec<PathBuf>) -> Result<Vec<Input>> {
    let is_stdin = |path: &PathBuf| path == Path::new("-");
    if files.iter().filter(|path| is_stdin(path)).count() > 1 {
        return Err(Failure::usage("standard input (-) can be read only once"));
    }
    // A misspelt last file should not cost the time that the others take.
    for path in files.iter().filter(|path| !is_stdin(path)) {
        let name = path.display();
        path.metadata().map_err(|error| Failure::Failed(format!("cannot read {name}: {error}")))?;
    }
    Ok(files
        .into_iter()
        .map(|path| if is_stdin(&path) { Input::stdin() } else { Input::path(path) })
        .collect())
}

fn preview(target: &CollectionArgs, inputs: Vec<Input>, options: ImportOptions) -> Result<()> {
    let (name, existing) = if target.database.path.exists() {
        let database = target.database.open_to_read()?;
        let transaction = database.begin_read()?;
        let names = transaction.collection_names()?;
        let name = target.existing_or_new(names.clone())?;
        let collection = names.contains(&name).then(|| transaction.collection(&name));
        (name, collection.transpose()?)
    } else {
        (target.existing_or_new(Vec::new())?, None)
    };
    // It has a temporary database to remove.
    let (bar, interrupt) = (console::spinner("Reading"), Interrupt::catch()?);
    let preview = sest_formats::Import::new(options)
        .cancel_on(interrupt.cancel())
        .on_progress(|progress| report::show(&bar, progress))
        .dry_run(existing.as_ref(), inputs);
    let preview = interrupt.check().and(preview.map_err(Failure::from))?;
    drop(bar);
    report::summarise_preview(&preview, &name);
    Destination::stdout().write_rows(preview.schema(), |writer| {
        preview.rows().try_for_each(|row| Ok(writer.write_cells(row)?))
    })
}

/// After a failure. It takes a fresh handle, since one whose disk has failed writes no more, and
/// closing that one folds a leftover log away. What cannot be tidied does no harm.
fn tidy_up(path: &Path, is_new: bool) {
    let database = Database::options().lock_timeout(Duration::ZERO).open(path);
    if !is_new {
        return;
    }
    // Held during the removal, so that it cannot take another process's first commit with it.
    let lock = database.as_ref().map(Database::begin_write);
    let is_empty = match &lock {
        Ok(Ok(transaction)) => transaction.collection_names().is_ok_and(|names| names.is_empty()),
        // Another database's log is in the way, so nobody can have committed.
        Ok(Err(sest::Error::Storage(StorageError::BadWal { .. }))) => is_unused(path),
        _ => path.metadata().is_ok_and(|file| file.len() == 0),
    };
    if is_empty {
        let _ = Database::destroy(path);
    }
}

fn is_unused(path: &Path) -> bool {
    let names = || Database::options().read_only(true).open(path)?.begin_read()?.collection_names();
    names().is_ok_and(|names| names.is_empty())
}
