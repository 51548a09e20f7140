//! Copying one commit into a database of its own.

use std::io;
use std::path::Path;

use super::read::Pin;
use crate::disk::{Batch, Disk, DiskFile};
use crate::error::{Error, Result};
use crate::format::{PageId, PageKind};
use crate::header::Header;
use crate::page;

impl Pin {
    /// The `free` pages, which are sorted, are not read: neither their damage nor their old
    /// contents go into the copy.
    pub fn backup(
        &self,
        to: &Path,
        free: &[PageId],
        should_continue: &dyn Fn() -> bool,
    ) -> Result<()> {
        // A disk of its own: a failure over there must not stop the database from writing.
        let disk = Disk::new(self.store.disk.vfs.clone());
        let copy = disk.create(to, Some(&self.store.path))?;
        let outcome = self.copy_into(&copy, free, should_continue);
        drop(copy);
        if outcome.is_err() {
            let _ = disk.remove(to);
        }
        outcome
    }

    /// Writes the header last, so that a copy cut short is not taken for a database.
    fn copy_into(
        &self,
        copy: &DiskFile,
        free: &[PageId],
        should_continue: &dyn Fn() -> bool,
    ) -> Result<()> {
        let (meta, page_size) = (self.view.meta, self.store.page_size);
        let (mut batch, mut image) = (Batch::new(), vec![0; page_size]);
        for id in (1..meta.page_count).map(PageId::new) {
            if !should_continue() {
                return Err(Error::io("finish", &copy.path, io::ErrorKind::Interrupted.into()));
            }
            if free.binary_search(&id).is_ok() {
                page::compose(&mut image, PageKind::BLANK, &[]);
                page::seal(id, &mut image);
            } else {
                self.store.load(&self.view, id, &mut image)?;
            }
            batch.at(copy, id.offset(page_size))?.extend_from_slice(&image);
        }
        batch.flush(copy)?;
        copy.sync()?;
        let Header { version, page_size, .. } = self.view.header;
        let header =
            Header { version, ..Header::standalone(page_size, copy.disk.vfs.random(), meta) };
        copy.write(&header.image(), 0)?;
        copy.sync()?;
        copy.disk.sync_directory(&copy.path)
    }
}
