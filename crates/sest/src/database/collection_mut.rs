//! A collection in a write transaction.

use std::fmt;

use super::open::{Open, Pages, Written};
use crate::Result;
use crate::error::refuse;
use crate::model::{Column, Entry, Object, Period, Rect, Settings, Shape, Tick, Value, row};

/// A collection that is being changed.
///
/// Reports may come in any order and any number: they are sorted, on disk if need be. A second
/// report for one id and time replaces the first.
///
/// # Errors
/// Input that is out of range or past the [`limits`](crate::limits) is refused with
/// [`Error::Invalid`](crate::Error::Invalid), and changes nothing. Other errors come from the disk,
/// a damaged page or cancelling, and end the transaction.
pub struct CollectionMut<'t> {
    pub(super) pages: &'t mut Pages,
    pub(super) open: &'t mut Open,
}

impl<'t> CollectionMut<'t> {
    pub(super) fn new(pages: &'t mut Pages, open: &'t mut Open) -> Self {
        Self { pages, open }
    }

    /// Its settings.
    pub fn settings(&self) -> Settings {
        self.open.editor.history.record.settings
    }

    /// Reports where an object is at a time.
    pub fn insert(&mut self, id: &str, time: Tick, shape: impl Into<Shape>) -> Result<()> {
        let rect = self.open.editor.history.record.settings.admit(shape.into())?;
        self.insert_bare(id, |object| Entry::report(object, time, rect))
    }

    /// The attribute column of this name, which is made if it is new.
    pub fn column(&mut self, name: &str) -> Result<Column> {
        let editor = &mut self.open.editor;
        let (column, change) = editor.history.dictionary.admit_column(name)?;
        if let Some(change) = change {
            self.pages.change(|_, _| editor.change_dictionary(change))?;
        }
        Ok(column)
    }

    /// Reports where an object is at a time, with attributes.
    ///
    /// ```
    /// # use sest::*;
    /// # let dir = tempfile::tempdir()?;
    /// # let db = Database::create(dir.path().join("example.sest"))?;
    /// # let mut txn = db.begin_write()?;
    /// let mut buses = txn.create_collection("buses", Settings::new(Space::Planar, Clock::Ticks))?;
    /// let line = buses.column("line")?;
    /// buses.insert_with("4716", 0, (2.5, 4.0), &[(line, Value::Text("14"))])?;
    /// txn.commit()?;
    ///
    /// let buses = db.begin_read()?.collection("buses")?;
    /// for report in buses.trajectory("4716", ..)? {
    ///     assert_eq!(report?.attributes.get("line"), Value::Text("14"));
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn insert_with(
        &mut self,
        id: &str,
        time: Tick,
        shape: impl Into<Shape>,
        attributes: &[(Column, Value<'_>)],
    ) -> Result<()> {
        let rect = self.open.editor.history.record.settings.admit(shape.into())?;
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
        self.push(Entry::report(object, time, rect))
    }

    /// Says that an object is gone from `time` on, until it reports again.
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
        let editor = &mut self.open.editor;
        if let Some(object) = editor.history.dictionary.find(id) {
            return Ok(object);
        }
        let (object, change) = editor.history.dictionary.admit_id(id)?;
        self.pages.change(|_, _| editor.change_dictionary(change)).map(|()| object)
    }

    #[inline]
    fn push(&mut self, entry: Entry) -> Result<()> {
        let Open { pending, row, .. } = self.open;
        pending.push(entry, row);
        if pending.is_full() {
            self.pages.change(|_, pager| pending.spill(pager))?;
        }
        Ok(())
    }

    /// Deletes an object's reports and removals during `period`, as if they had never been made,
    /// and returns how many went. Their bytes stay in the file until
    /// [`compact`](crate::Database::compact).
    pub fn delete(&mut self, id: &str, period: impl Into<Period>) -> Result<u64> {
        let (span, open) = (period.into().span()?, &mut *self.open);
        let Some(object) = open.editor.history.dictionary.find(id) else { return Ok(0) };
        self.pages
            .change(|txn, _| open.flush(txn).and_then(|()| open.editor.delete(txn, object, span)))
    }

    /// Deletes what was stored before a tick, except the reports that still hold at it, and returns
    /// how many reports and removals went. Positions from that tick on do not change.
    pub fn expire(&mut self, before: Tick) -> Result<u64> {
        let open = &mut *self.open;
        self.pages.change(|txn, _| open.flush(txn).and_then(|()| open.editor.expire(txn, before)))
    }

    /// Moves everything from the head log into indexed, compressed segments. That happens by itself
    /// as the log grows; do it after a load, so that opening the file has nothing to replay.
    pub fn seal(&mut self) -> Result<Written> {
        let open = &mut *self.open;
        self.pages.change(|txn, _| open.flush(txn).and_then(|()| open.editor.seal_head(txn)))?;
        Ok(open.written)
    }
}

impl fmt::Debug for CollectionMut<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CollectionMut").field("name", &self.open.name).finish_non_exhaustive()
    }
}
