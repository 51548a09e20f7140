//! A collection in a write transaction.

use std::fmt;

use super::open::{OpenCollection, Writer, Written};
use super::recent_ids::ShortId;
#[cfg(doc)]
use crate::Error;
use crate::Result;
use crate::error::refuse;
use crate::model::{Column, Entry, Object, Period, Rect, Settings, Shape, Tick, Value, row};

/// A collection in a write transaction. Its changes are kept when the transaction commits.
///
/// Reports may come in any order and any number: they are sorted, on disk if need be. A second
/// report for one id and time replaces the first. The examples use
/// [this data](crate::Collection#the-data-of-the-examples).
///
/// # Write errors
/// Input that is out of range or past the [`limits`](crate::limits) is refused with
/// [`Error::Invalid`]. That changes nothing, and the transaction stays usable.
///
/// A write can also fail with [`Error::Storage`] (the disk, or a damaged page), [`Error::Scratch`]
/// (the temporary file for sorting) or [`Error::Cancelled`]. The database is then as it was before
/// the transaction, which can only be dropped: its commit fails with [`Error::Aborted`].
pub struct CollectionMut<'t> {
    pub(super) pages: &'t mut Writer,
    pub(super) open: &'t mut OpenCollection,
}

impl<'t> CollectionMut<'t> {
    pub(super) fn new(pages: &'t mut Writer, open: &'t mut OpenCollection) -> Self {
        Self { pages, open }
    }

    /// Its settings.
    pub fn settings(&self) -> Settings {
        self.open.editor.history.record.settings
    }

    /// When its history starts, unless it is empty. Reports count once they are [flushed](Self::flush).
    pub fn first_time(&self) -> Option<Tick> {
        self.open.editor.history.first_time()
    }

    /// Whether it has an object with this id.
    ///
    /// # Errors
    /// [`Error::Storage`] if a page cannot be read.
    pub fn contains(&mut self, id: &str) -> Result<bool> {
        let dictionary = &self.open.editor.history.dictionary;
        let is_recent = ShortId::new(id).is_some_and(|id| self.open.recent_ids.get(id).is_some());
        Ok(is_recent || self.pages.read(|txn| dictionary.find(txn, id))?.is_some())
    }

    /// Reports where an object is at a time.
    ///
    /// ```
    #[doc = example!(write boats)]
    /// boats.insert("skiff", 3, (1.0, 2.0))?;
    /// let refused = boats.insert("skiff", 4, (f64::NAN, 2.0)).unwrap_err();
    /// assert_eq!(refused.refusal(), Some(Refusal::Coordinate));
    /// txn.commit()?;
    ///
    /// let boats = db.begin_read()?.collection("boats")?;
    /// assert_eq!(boats.trajectory("skiff", ..)?.count(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the id is empty or too long, the shape is out of range or not of the
    /// collection's kind, or the collection can hold no more objects; nothing is changed. Any other
    /// [write error](Self#write-errors) ends the transaction.
    pub fn insert(&mut self, id: &str, time: Tick, shape: impl Into<Shape>) -> Result<()> {
        let rect = self.open.editor.history.record.settings.validate(shape.into())?;
        self.insert_bare(id, |object| Entry::report(object, time, rect))
    }

    /// The attribute column of this name, which is made if it is new.
    ///
    /// ```
    #[doc = example!(write boats)]
    /// let speed = boats.column("speed")?;
    /// assert_eq!(boats.column("speed")?, speed);
    /// assert_ne!(boats.column("heading")?, speed);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the name is empty or too long, or the collection can hold no more
    /// columns; nothing is changed. Any other [write error](Self#write-errors) ends the
    /// transaction.
    pub fn column(&mut self, name: &str) -> Result<Column> {
        let editor = &mut self.open.editor;
        let (column, change) = editor.history.dictionary.plan_column(name)?;
        if let Some(change) = change {
            self.pages.change(|_, _| editor.change_dictionary(change))?;
        }
        Ok(column)
    }

    /// Reports where an object is at a time, with attributes.
    ///
    /// ```
    #[doc = example!(write boats)]
    /// let speed = boats.column("speed")?;
    /// boats.insert_with("skiff", 0, (2.5, 4.0), &[(speed, Value::Float(7.5))])?;
    /// txn.commit()?;
    ///
    /// let boats = db.begin_read()?.collection("boats")?;
    /// let rows = boats.trajectory("skiff", ..)?.collect::<Result<Vec<_>>>()?;
    /// assert_eq!(rows[0].attributes.get("speed"), Value::Float(7.5));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the id is empty or too long, the shape is out of range or not of the
    /// collection's kind, an attribute is repeated, too large or of another collection, or the
    /// collection can hold no more objects; nothing is changed. Any other [write
    /// error](Self#write-errors) ends the transaction.
    pub fn insert_with(
        &mut self,
        id: &str,
        time: Tick,
        shape: impl Into<Shape>,
        attributes: &[(Column, Value<'_>)],
    ) -> Result<()> {
        let rect = self.open.editor.history.record.settings.validate(shape.into())?;
        self.insert_rect(id, time, rect, attributes)
    }

    #[inline]
    pub(super) fn insert_rect(
        &mut self,
        id: &str,
        time: Tick,
        rect: Rect,
        attributes: &[(Column, Value<'_>)],
    ) -> Result<()> {
        let dictionary = &self.open.editor.history.dictionary;
        if !attributes.iter().all(|&(column, _)| dictionary.has_column(column)) {
            refuse!(foreign_column());
        }
        row::encode(&mut self.open.row, attributes)?;
        let object = self.object(id)?;
        let types = &mut self.open.editor.history.record.types;
        attributes.iter().for_each(|&(column, value)| types.note(column.number, value));
        self.push(Entry::report(object, time, rect))
    }

    /// Records that an object is gone from `time` on, until it reports again.
    ///
    /// This *adds* to history: the earlier reports stay, and queries about earlier ticks still find
    /// the object. To take reports out of history, use [`delete`](Self::delete).
    ///
    /// ```
    #[doc = example!(write boats)]
    /// boats.remove("tug", 5)?;
    /// txn.commit()?;
    ///
    /// let boats = db.begin_read()?.collection("boats")?;
    /// assert_eq!(boats.position("tug", 4)?.count(), 1);
    /// assert_eq!(boats.position("tug", 5)?.count(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the id is empty or too long, or the collection can hold no more
    /// objects; nothing is changed. Any other [write error](Self#write-errors) ends the
    /// transaction.
    pub fn remove(&mut self, id: &str, time: Tick) -> Result<()> {
        self.insert_bare(id, |object| Entry::removal(object, time))
    }

    /// Takes an entry without attributes.
    #[inline]
    fn insert_bare(&mut self, id: &str, entry: impl FnOnce(Object) -> Entry) -> Result<()> {
        self.open.row.clear();
        let object = self.object(id)?;
        self.push(entry(object))
    }

    #[inline]
    fn object(&mut self, id: &str) -> Result<Object> {
        let Some(short) = ShortId::new(id) else { return self.find_or_add(id) };
        if let Some(object) = self.open.recent_ids.get(short) {
            return Ok(object);
        }
        self.find_or_add(id).inspect(|&object| self.open.recent_ids.insert(short, object))
    }

    fn find_or_add(&mut self, id: &str) -> Result<Object> {
        let editor = &mut self.open.editor;
        if let Some(object) = self.pages.read(|txn| editor.history.dictionary.find(txn, id))? {
            return Ok(object);
        }
        let (object, change) = self.pages.read(|txn| editor.history.dictionary.plan_id(txn, id))?;
        self.pages.change(|_, _| editor.change_dictionary(change)).map(|()| object)
    }

    #[inline]
    fn push(&mut self, entry: Entry) -> Result<()> {
        let open = &mut *self.open;
        open.pending.push(entry, &open.row);
        if open.pending.is_full() {
            self.pages.change(|txn, pager| open.make_room(txn, pager))?;
        }
        Ok(())
    }

    /// Deletes an object's reports and removals during `period`, and returns how many there were.
    ///
    /// This *rewrites* history, as if they had never been made: an earlier report may then hold in
    /// their place. To record that an object has left and keep its past, use
    /// [`remove`](Self::remove). The deleted bytes stay in the file until
    /// [`compact`](crate::Database::compact).
    ///
    /// ```
    #[doc = example!(write boats)]
    /// assert_eq!(boats.delete("ferry", 10..)?, 1);
    /// txn.commit()?;
    ///
    /// let boats = db.begin_read()?.collection("boats")?;
    /// // Only its first report is left, so the ferry never moved.
    /// let ferry = boats.position("ferry", 20)?.next().transpose()?;
    /// assert_eq!(ferry.map(|row| row.shape), Some((0.0, 0.0).into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the period ends before it starts; nothing is changed. Any other [write
    /// error](Self#write-errors) ends the transaction.
    pub fn delete(&mut self, id: &str, period: impl Into<Period>) -> Result<u64> {
        let (span, open) = (period.into().span()?, &mut *self.open);
        open.recent_ids.clear();
        let Some(object) = self.pages.read(|txn| open.editor.history.dictionary.find(txn, id))?
        else {
            return Ok(0);
        };
        self.pages
            .change(|txn, _| open.flush(txn).and_then(|()| open.editor.delete(txn, object, span)))
    }

    /// Deletes the reports and removals before a tick, except the reports that still hold at it,
    /// and returns how many it deleted. Positions from that tick on do not change.
    ///
    /// ```
    #[doc = example!(write boats)]
    /// // The ferry's first report goes. Its second and the tug's still hold at tick 15.
    /// assert_eq!(boats.expire(15)?, 1);
    /// txn.commit()?;
    ///
    /// let boats = db.begin_read()?.collection("boats")?;
    /// assert_eq!(boats.slice(&Region::everywhere(), 15)?.count(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Only a [write error](Self#write-errors), which ends the transaction.
    pub fn expire(&mut self, before: Tick) -> Result<u64> {
        let open = &mut *self.open;
        open.recent_ids.clear();
        self.pages.change(|txn, _| open.flush(txn).and_then(|()| open.editor.expire(txn, before)))
    }

    /// Moves everything from the head log into indexed, compressed segments, and returns what this
    /// transaction has written to the collection so far.
    ///
    /// Sealing happens by itself as the log grows. Call this after a load, so that opening the file
    /// has nothing to replay.
    ///
    /// ```
    #[doc = example!(write boats)]
    /// boats.insert("tug", 0, (5.0, 4.0))?;
    /// boats.insert("tug", 9, (6.0, 4.0))?;
    /// let written = boats.seal()?;
    /// assert_eq!((written.added, written.replaced), (1, 1));
    /// txn.commit()?;
    ///
    /// let boats = db.begin_read()?.collection("boats")?;
    /// assert_eq!(boats.summary()?.unsealed, 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Only a [write error](Self#write-errors), which ends the transaction.
    pub fn seal(&mut self) -> Result<Written> {
        let open = &mut *self.open;
        self.pages.change(|txn, _| open.seal(txn))?;
        Ok(open.written)
    }

    /// Counts what this transaction has written, as [`seal`](Self::seal) does, but leaves a few
    /// reports in the head log, as a commit would.
    ///
    /// ```
    #[doc = example!(write boats)]
    /// boats.insert("tug", 0, (6.0, 3.0))?;
    /// assert_eq!(boats.flush()?.replaced, 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Only a [write error](Self#write-errors), which ends the transaction.
    pub fn flush(&mut self) -> Result<Written> {
        let open = &mut *self.open;
        self.pages.change(|txn, _| open.flush(txn))?;
        Ok(open.written)
    }
}

impl fmt::Debug for CollectionMut<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CollectionMut").field("name", &self.open.name).finish_non_exhaustive()
    }
}
