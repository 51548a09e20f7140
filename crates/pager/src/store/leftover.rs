//! The file at the WAL's name, when the header names no WAL.
//!
//! | It is | Left by | It gets |
//! |---|---|---|
//! | This database's, with nothing that the file lacks | A checkpoint, or a crash in making it | Removed; or emptied, if it is another user's in a sticky directory |
//! | This database's, with later commits | Restoring an earlier copy | Left alone |
//! | Another database's, or no WAL | Moving or removing a database without it | Left alone |
//!
//! What is left alone may be the only copy of someone's commits. Nothing can be committed until it
//! has been moved away.

use std::io::ErrorKind;
use std::path::Path;
use std::sync::Arc;

use super::header_io::is_uninitialized;
use crate::disk::{Disk, DiskFile};
use crate::error::{Error, Result};
use crate::header::{FrameLink, Header, Meta};
use crate::vfs::{Access, OsVfs};
use crate::wal::{self, Frame, ImageCheck, Log, NextCommit, Wal, WalIdentity};

pub(super) enum Leftover {
    Nothing,
    Disposable,
    /// The error for wanting its name.
    Foreign(Error),
}

const WAY_OUT: &str = "move it back beside the file that it belongs to, or remove it";

impl Leftover {
    /// Classifies the file at the WAL's name, for the database at `database`.
    pub fn find(disk: &Arc<Disk>, database: &Path, header: &Header) -> Result<Leftover> {
        let path = wal::path_for(database);
        let Some(file) = disk.open_if_present(&path, Access::Read)? else {
            return Ok(Leftover::Nothing);
        };
        let reason = match WalIdentity::read(&file)? {
            WalIdentity::Uninitialized => return Ok(Leftover::Disposable),
            WalIdentity::NotAWal => "cannot be made, as another file has its name".to_owned(),
            WalIdentity::Database { id } if id != header.id => {
                format!("is another database's: {WAY_OUT}")
            }
            WalIdentity::Database { .. } => match Wal::from_own_header(file)? {
                Some(wal) if wal.salt != header.salt && has_commits_after(&wal, &header.meta)? => {
                    format!("has commits of a later copy of this database: {WAY_OUT}")
                }
                _ => return Ok(Leftover::Disposable),
            },
        };
        Ok(Leftover::Foreign(Error::bad_wal(&path, reason)))
    }
}

/// No frame calls a commit durable until one is written after a sync. Until then the log has had no
/// checkpoint, so its first commit is still at its start.
fn has_commits_after(wal: &Wal, last: &Meta) -> Result<bool> {
    if wal.last_durable()? > last.commit {
        return Ok(true);
    }
    let frame = wal.read_frame(0)?;
    let start = FrameLink { slot: 0, checksum: Frame::fields(&frame).previous };
    // Any other link is to an earlier frame, so what starts here is only the end of a commit.
    if ![0, wal.salt as u32].contains(&start.checksum) {
        return Ok(false);
    }
    let first =
        wal.read_commit(&Log::after(last.commit), last, start, &frame, ImageCheck::Verify)?;
    Ok(matches!(first, NextCommit::Commit(_)))
}

/// Removes a disposable leftover. If that is not permitted, it empties it and returns it.
pub(super) fn discard(disk: &Arc<Disk>, database: &Path) -> Result<Option<DiskFile>> {
    let path = wal::path_for(database);
    match disk.remove(&path) {
        Ok(()) => disk.sync_directory(&path).map(|()| None),
        Err(refusal) if refusal.io_kind() == Some(ErrorKind::PermissionDenied) => {
            let file = disk.open(&path, Access::Write).map_err(|_| refusal)?;
            file.shrink_to(wal::HEADER_SIZE as u64)?;
            file.sync().map(|()| Some(file))
        }
        Err(error) => Err(error),
    }
}

/// Fails unless an emptied leftover is open to just those who can use the database.
pub(super) fn ensure_reusable(file: &DiskFile, database: &Path) -> Result<()> {
    // Anyone can put an empty file there, but only the database's readers know its id.
    let has_header = matches!(WalIdentity::read(file)?, WalIdentity::Database { .. });
    if has_header && file.disk.has_permissions_of(&file.path, database)? {
        return Ok(());
    }
    let reason = "is another user's, and may be open to more users than the database: \
                  its owner must remove it";
    Err(Error::bad_wal(&file.path, reason))
}

/// Removes the database at `path`, and its WAL if it has one. The WAL of another database, or of a
/// later copy of this one, stays.
///
/// # Errors
/// [`Error::NotADatabase`] for a file that is neither a database nor empty, which stays too;
/// [`Error::Io`].
pub fn destroy(path: impl AsRef<Path>) -> Result<()> {
    let disk = Disk::new(Arc::new(OsVfs));
    let path = disk.resolve(path.as_ref())?;
    let file = disk.open(&path, Access::Read)?;
    let bytes = file.read_array(0)?;
    if !Header::has_magic(&bytes) && !is_uninitialized(&file)? {
        return Err(Error::NotADatabase { path });
    }
    disk.remove(&path)?;
    match Leftover::find(&disk, &path, &Header::fields(&bytes))? {
        Leftover::Disposable => disk.remove(&wal::path_for(&path)),
        Leftover::Nothing | Leftover::Foreign(_) => Ok(()),
    }
}
