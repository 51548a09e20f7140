//! Making sure that a handle is still in its own process, and that its files are still the ones
//! that their names lead to.
//!
//! A writer looks when it begins and again just before it commits. A file that is moved after that
//! might as well have been moved after the commit.

use super::shared::Store;
use super::state::View;
use crate::error::{Error, Result};
use crate::header::Header;
use crate::vfs::Access;
use crate::wal::Wal;

impl Store {
    /// Comes before taking any mutex, which in a forked child may be held by a thread that is gone.
    #[inline]
    pub fn ensure_own_process(&self) -> Result<()> {
        if self.process.is_current() {
            Ok(())
        } else {
            Err(Error::Forked { path: self.file.path.clone() })
        }
    }

    pub(super) fn replaced(&self) -> Error {
        Error::Replaced { path: self.file.path.clone() }
    }

    /// Fails if another file has taken the name. One that has merely lost it can still be read.
    pub(super) fn ensure_not_superseded(&self) -> Result<()> {
        let has_lost_name = self.file.is_at(&self.path).is_ok_and(|is_at| !is_at);
        if has_lost_name && self.disk.open(&self.path, Access::Read).is_ok() {
            return Err(self.replaced());
        }
        Ok(())
    }

    pub(super) fn ensure_named(&self) -> Result<()> {
        if self.file.is_at(&self.path)? { Ok(()) } else { Err(self.replaced()) }
    }

    /// For the writer, whose header nobody else may change: fails if the file was overwritten.
    pub(super) fn ensure_header_is(&self, header: &Header) -> Result<()> {
        if self.file.read_array(0)? == header.encode() { Ok(()) } else { Err(self.replaced()) }
    }

    /// Fails unless whoever opens the database by its name would find a commit on top of `view`.
    pub(super) fn ensure_reachable(&self, view: &View) -> Result<()> {
        self.ensure_named()?;
        self.ensure_header_is(&view.header)?;
        match &view.wal {
            Some(wal) if !(is_named(wal)? && wal.belongs_to(&view.header)?) => {
                Err(Error::bad_wal(&wal.file.path, "was moved or replaced while it was in use"))
            }
            _ => Ok(()),
        }
    }
}

pub(super) fn is_named(wal: &Wal) -> Result<bool> {
    wal.file.is_at(&wal.file.path)
}
