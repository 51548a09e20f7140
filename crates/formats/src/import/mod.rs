//! Imports files into a collection.
//!
//! One thread reads and parses, and sends batches of reports through a short queue to the caller's
//! thread, which stores them. So both run at once, in bounded memory. The reading thread is never
//! waited for after a failure or a cancellation, because it may be blocked on a silent pipe; it ends
//! when it next has something to send.

mod batch;
mod breaks;
mod convert;
mod doubts;
mod feed;
mod matching;
mod place;
mod preview;
mod reader;
mod review;
mod summary;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use sest::{Cancel, Collection, CollectionMut, Settings, WriteTransaction};

use self::batch::Batch;
pub use self::feed::Feed;
use self::matching::Staging;
pub use self::preview::Preview;
use self::preview::Scratch;
use self::reader::{Message, Reader};
pub use self::review::Review;
pub use self::summary::{FileSummary, Progress, Summary};
use crate::{Error, ImportOptions, Input, Result, guess, read};

/// Enough to go on parsing while the engine builds a segment, at up to about 70 MB.
const QUEUED_BATCHES: usize = 192;
/// How soon a cancellation is noticed while the input is silent.
const PATIENCE: Duration = Duration::from_millis(50);

/// An import of files into one collection. See the [crate's example](crate).
#[must_use]
pub struct Import<'a> {
    options: ImportOptions,
    cancel: Cancel,
    on_progress: Box<dyn FnMut(Progress) + 'a>,
}

impl<'a> Import<'a> {
    /// An import with these options.
    pub fn new(options: ImportOptions) -> Self {
        Self { options, cancel: Cancel::new(), on_progress: Box::new(|_| {}) }
    }

    /// Gives up when `cancel` says so, even while waiting for input. Give the transaction the same
    /// one, to interrupt the sealing too.
    pub fn cancel_on(self, cancel: Cancel) -> Self {
        Self { cancel, ..self }
    }

    /// Reports progress many times a second, on the caller's thread.
    pub fn on_progress(self, on_progress: impl FnMut(Progress) + 'a) -> Self {
        Self { on_progress: Box::new(on_progress), ..self }
    }

    /// Stores the files' rows in `collection`, which is made if it is missing, and seals them.
    /// The caller commits.
    ///
    /// # Errors
    ///
    /// If a file or a row cannot be read, an option contradicts the collection, a new collection
    /// would be empty, or the engine fails. Some rows may then be in the transaction: drop it.
    pub fn run(
        mut self,
        transaction: &mut WriteTransaction,
        collection: &str,
        inputs: impl IntoIterator<Item = Input>,
    ) -> Result<Summary> {
        Ok(self.store(transaction, collection, inputs)?.0)
    }

    /// Also gives the first batch.
    fn store(
        &mut self,
        transaction: &mut WriteTransaction,
        collection: &str,
        inputs: impl IntoIterator<Item = Input>,
    ) -> Result<(Summary, Option<Batch>)> {
        let existing = existing_settings(&self.options, transaction, collection)?;
        let mut first = None;
        let skips = self.options.skip_bad_rows;
        let snap = self.options.snap.as_deref().zip(existing);
        let snap = snap
            .map(|(text, settings)| crate::distance::parse(text, settings.space))
            .transpose()?;
        let mut staging = Staging::new(&self.options, existing, &self.cancel)?;
        let snap = staging.as_ref().map(|staging| staging.distance).or(snap);
        let (files, settings) = self.read(existing, inputs, |batch, refused| {
            let mut collection = transaction.create_collection(collection, batch.file.settings)?;
            let mut staged = staging.as_mut().map(Staging::collection).transpose()?;
            batch.store((&mut collection, staged.as_mut()), snap, skips, refused)?;
            first.get_or_insert(batch);
            Ok(())
        })?;
        let summary = Summary { files, settings, added: 0, replaced: 0, matched: None };
        Ok((self.finish(&mut transaction.collection(collection)?, staging, summary)?, first))
    }

    /// Matches the rows that wait for that, and seals all.
    fn finish(
        &mut self,
        collection: &mut CollectionMut<'_>,
        staging: Option<Staging>,
        mut summary: Summary,
    ) -> Result<Summary> {
        if let Some(staging) = staging {
            (self.on_progress)(Progress::Matching);
            let (matched, replaced) = staging.match_into(collection)?;
            (summary.matched, summary.replaced) = (Some(matched), replaced);
        }
        (self.on_progress)(Progress::Sealing);
        let written = collection.seal()?;
        Ok(Summary {
            added: written.added,
            replaced: summary.replaced + written.replaced,
            ..summary
        })
    }

    /// Does all that [`run`](Self::run) would, but to a temporary database that starts with the
    /// settings, columns and roads of the `existing` collection.
    ///
    /// # Errors
    ///
    /// Those of `run`.
    pub fn dry_run(
        mut self,
        existing: Option<&Collection>,
        inputs: impl IntoIterator<Item = Input>,
    ) -> Result<Preview> {
        let scratch = Scratch::like(existing)?;
        let mut transaction = scratch.database.begin_write()?;
        transaction.cancel_on(self.cancel.clone());
        let (Summary { files, settings, matched, .. }, first) =
            self.store(&mut transaction, &scratch.name, inputs)?;
        transaction.commit()?;
        let review = Review::of(&scratch.database.begin_read()?.collection(&scratch.name)?)?;
        Ok(Preview { files, settings, review: Some(review), matched, first })
    }

    /// Reads the files as [`run`](Self::run) would, and stores nothing. `existing` are the settings
    /// of the collection that they would go into, if there is one.
    ///
    /// # Errors
    ///
    /// Those of `run`, but for the engine's own checks, which [`dry_run`](Self::dry_run) makes too.
    pub fn preview(
        mut self,
        existing: Option<Settings>,
        inputs: impl IntoIterator<Item = Input>,
    ) -> Result<Preview> {
        if let Some(settings) = existing
            && guess::asked_for(&self.options, settings)? != settings
        {
            let reason = "a setting contradicts the collection's; `compact` can change its motion, max gap, hold and method";
            return Err(Error::Invalid(reason.to_owned()));
        }
        let mut first = None;
        let (files, settings) = self.read(existing, inputs, |batch, _| {
            first.get_or_insert(batch);
            Ok(())
        })?;
        Ok(Preview { files, settings, review: None, matched: None, first })
    }

    /// Gives `take` each batch, with the place to count the rows that it refuses.
    fn read(
        &mut self,
        existing: Option<Settings>,
        inputs: impl IntoIterator<Item = Input>,
        mut take: impl FnMut(Batch, &mut FileSummary) -> Result<()>,
    ) -> Result<(Vec<FileSummary>, Settings)> {
        let inputs: Vec<_> = read::expand(inputs)?;
        let total_bytes = inputs.iter().map(Input::length).sum();
        let bytes = Arc::new(AtomicU64::new(0));
        let (sender, messages) = mpsc::sync_channel(QUEUED_BATCHES);
        Reader::new(self.options.clone(), existing, bytes.clone(), sender).spawn(inputs)?;

        let mut files = Vec::new();
        let mut refused = FileSummary::default();
        let (mut settings, mut rows) = (existing, 0);
        while let Some(message) = self.receive(&messages)? {
            match message {
                Message::Batch(batch) => {
                    settings = Some(batch.file.settings);
                    rows += batch.len() as u64;
                    take(batch, &mut refused)?;
                    let bytes = bytes.load(Ordering::Relaxed);
                    (self.on_progress)(Progress::Reading { rows, bytes, total_bytes });
                }
                Message::EndOfFile(mut file) => {
                    file.absorb(std::mem::take(&mut refused));
                    files.push(file);
                }
            }
        }
        let is_in_vain = existing.is_none() && files.iter().all(|file| file.stored() == 0);
        match settings.filter(|_| !is_in_vain) {
            Some(settings) => Ok((files, settings)),
            None => Err(summary::nothing_stored(&files)),
        }
    }

    /// The next message, or none after the last file.
    fn receive(&self, messages: &Receiver<Result<Option<Message>>>) -> Result<Option<Message>> {
        loop {
            let received = messages.recv_timeout(PATIENCE);
            if self.cancel.is_cancelled() {
                return Err(sest::Error::Cancelled.into());
            }
            match received {
                Ok(message) => return message,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Error::Invalid(
                        "reading stopped before the input's end".to_owned(),
                    ));
                }
            }
        }
    }
}

fn existing_settings(
    options: &ImportOptions,
    transaction: &mut WriteTransaction,
    name: &str,
) -> Result<Option<Settings>> {
    if !transaction.collection_names()?.iter().any(|existing| existing == name) {
        return Ok(None);
    }
    let settings = transaction.collection(name)?.settings();
    // The engine names the setting that differs.
    transaction.create_collection(name, guess::asked_for(options, settings)?)?;
    Ok(Some(settings))
}
