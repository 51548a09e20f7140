//! Imports a feed: lines that keep coming, committed every so often.
//!
//! A thread only passes bytes on. At each commit the lines that have arrived are parsed, before the
//! writer's lock is taken, so other writers have their turn in between.

mod lines;
mod parser;
mod reading;
mod retention;
#[cfg(feature = "devices")]
mod sentences;

use std::time::{Duration, Instant};

use sest::{Cancel, Database, Settings, StorageError, WriteTransaction};

use self::lines::Lines;
use self::parser::Parser;
use self::retention::Retention;
use super::batch::Batch;
use super::{FileSummary, Summary, existing_settings, summary};
use crate::{Error, ImportOptions, Input, Matching, Result, time};

/// The first lines get so long to be joined by more, since they decide the columns.
const FIRST_WAIT: Duration = Duration::from_millis(50);

/// An import that commits as it goes. It reads delimited text, JSON Lines, NMEA and AIS, and
/// decides the columns by the first rows that arrive. After those, a bad line is counted and skipped.
///
/// ```
/// use std::time::Duration;
/// use sest_formats::{Feed, ImportOptions, Input};
///
/// # let folder = tempfile::tempdir()?;
/// let database = sest::Database::create(folder.path().join("vans.sest"))?;
/// let input = Input::stream("a socket", &b"id,t,x,y\na,0,1,2\n\"no row\na,5,3,4\n"[..]);
/// let summary = Feed::new(ImportOptions::default(), Duration::from_secs(1)).run(&database, "vans", input)?;
/// assert_eq!((summary.added, summary.files[0].bad_rows), (2, 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Feed<'a> {
    options: ImportOptions,
    every: Duration,
    retain: Option<time::Duration>,
    stop: Cancel,
    on_commit: Box<dyn FnMut(&Summary) + 'a>,
}

impl<'a> Feed<'a> {
    /// One that commits what has arrived at least that often, also while the input is silent.
    pub fn new(options: ImportOptions, every: Duration) -> Self {
        Self { options, every, retain: None, stop: Cancel::new(), on_commit: Box::new(|_| {}) }
    }

    /// Expires what is that much older than the newest report, or on a `utc` clock than the present
    /// if that is earlier. Up to a sixteenth more stays.
    pub fn retaining(self, duration: time::Duration) -> Self {
        Self { retain: Some(duration), ..self }
    }

    /// Commits the whole lines that have arrived, and ends, when `stop` says so.
    pub fn stop_on(self, stop: Cancel) -> Self {
        Self { stop, ..self }
    }

    /// Tells the counts so far, whenever more lines have been dealt with.
    pub fn on_commit(self, on_commit: impl FnMut(&Summary) + 'a) -> Self {
        Self { on_commit: Box::new(on_commit), ..self }
    }

    /// Stores the rows in `collection`, which is made if it is missing, until the input ends. It
    /// waits for other writers as long as they take.
    ///
    /// # Errors
    ///
    /// If the input cannot be read or does not come in lines, its first rows cannot be understood, an
    /// option contradicts the collection, or the engine fails. What was committed stays.
    pub fn run(mut self, database: &Database, collection: &str, input: Input) -> Result<Summary> {
        if self.options.matching != Matching::Off {
            let why = "--match needs whole tracks, which --commit-every does not wait for: use --snap, or import files";
            return Err(Error::Invalid(why.to_owned()));
        }
        let (mut lines, label) = Lines::open(input)?;
        let existing = self.existing(database, collection)?;
        let mut parser = Parser::new(&label, self.options.clone(), existing);
        let (mut store, mut due) = (None::<Store>, Instant::now() + self.every.min(FIRST_WAIT));
        loop {
            let arrived = lines.take(due, &self.stop)?;
            let (start, batches) = (Instant::now(), parser.parse(&arrived)?);
            if let (None, Some(settings)) = (&store, parser.settings()) {
                store = Some(Store::new(&self, collection, settings)?);
            }
            if let Some(store) = &mut store {
                store.take(
                    || self.begin(database),
                    (&batches, arrived.is_last),
                    &mut parser.summary,
                )?;
                (self.on_commit)(&store.summary);
            }
            if arrived.is_last {
                let summary = store.map(|store| store.summary).or_else(|| parser.nothing_new());
                return summary.ok_or_else(|| summary::nothing_stored(&[parser.summary]));
            }
            // However much arrives, the lock is free for a part of the time.
            due = start
                .checked_add(self.every)
                .unwrap_or(start)
                .max(Instant::now() + start.elapsed() / 4);
        }
    }

    /// The collection's settings and the count of its columns, if it exists.
    fn existing(&self, database: &Database, name: &str) -> Result<Option<(Settings, usize)>> {
        let Some(settings) = existing_settings(&self.options, &mut self.begin(database)?, name)?
        else {
            return Ok(None);
        };
        Ok(Some((settings, database.begin_read()?.collection(name)?.columns().len())))
    }

    fn begin(&self, database: &Database) -> Result<WriteTransaction> {
        loop {
            match database.begin_write() {
                Err(sest::Error::Storage(StorageError::Locked { .. }))
                    if !self.stop.is_cancelled() =>
                {
                    std::thread::sleep(Duration::from_millis(10));
                }
                other => return Ok(other?),
            }
        }
    }
}

/// Where a feed's rows go, and what has become of them.
struct Store<'a> {
    collection: &'a str,
    snap: Option<f64>,
    retention: Option<Retention>,
    summary: Summary,
}

impl<'a> Store<'a> {
    fn new(feed: &Feed<'_>, collection: &'a str, settings: Settings) -> Result<Self> {
        let snap =
            feed.options.snap.as_deref().map(|it| crate::distance::parse(it, settings.space));
        let ticks = feed.retain.as_ref().map(|it| it.ticks(settings.clock)).transpose()?;
        let retention = ticks.map(|ticks| Retention::new(ticks, settings.clock));
        let summary = Summary { files: Vec::new(), settings, added: 0, replaced: 0, matched: None };
        Ok(Self { collection, snap: snap.transpose()?, retention, summary })
    }

    /// Commits the batches, and any expiry that is due. `file` gets the rows that the engine refuses.
    fn take(
        &mut self,
        begin: impl FnOnce() -> Result<WriteTransaction>,
        (batches, is_last): (&[Batch], bool),
        file: &mut FileSummary,
    ) -> Result<()> {
        let before = self.retention.as_mut().and_then(|it| it.due(batches, is_last));
        if !batches.is_empty() || before.is_some() {
            let mut transaction = begin()?;
            // Another process may have changed the settings since, by compacting.
            let mut collection =
                match transaction.collection_names()?.iter().any(|it| it == self.collection) {
                    true => transaction.collection(self.collection)?,
                    false => {
                        transaction.create_collection(self.collection, self.summary.settings)?
                    }
                };
            for batch in batches {
                batch.store((&mut collection, None), self.snap, true, file)?;
            }
            let written = collection.flush()?;
            before.map(|before| collection.expire(before)).transpose()?;
            transaction.commit()?;
            self.summary.added += written.added;
            self.summary.replaced += written.replaced;
        }
        self.summary.files = vec![file.clone()];
        Ok(())
    }
}
