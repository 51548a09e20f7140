//! The calls that Unix has its own way of making.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::Path;

use rustix::io::Errno;

pub(super) use super::permissions::{create_like, has_permissions_of};

/// The device and the inode.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct FileId(u64, u64);

impl FileId {
    pub fn of(file: &File) -> io::Result<FileId> {
        file.metadata().map(FileId::new)
    }

    pub fn at(path: &Path) -> io::Result<FileId> {
        fs::metadata(path).map(FileId::new)
    }

    fn new(metadata: Metadata) -> FileId {
        FileId(metadata.dev(), metadata.ino())
    }
}

/// A process that has closed a standard stream gets that descriptor for its next file. Whatever
/// it then prints would go into the database.
pub(super) fn away_from_standard_streams(file: File) -> io::Result<File> {
    if file.as_raw_fd() > 2 {
        return Ok(file);
    }
    Ok(rustix::io::fcntl_dupfd_cloexec(&file, 3)?.into())
}

pub(super) fn read_at(file: &File, buf: &mut [u8], offset: u64) -> io::Result<usize> {
    file.read_at(buf, offset)
}

pub(super) fn write_at(file: &File, buf: &[u8], offset: u64) -> io::Result<usize> {
    file.write_at(buf, offset)
}

pub(super) fn sync(file: &File) -> io::Result<()> {
    or_plain_sync(file.sync_data(), file)
}

pub(super) fn sync_directory(directory: &Path) -> io::Result<()> {
    let directory = File::open(directory)?;
    or_plain_sync(directory.sync_all(), &directory)
}

/// On macOS the standard library syncs with `F_FULLFSYNC`, which some file systems do not have.
/// Any other failure stands: a second try could succeed though the data is lost.
fn or_plain_sync(synced: io::Result<()>, file: &File) -> io::Result<()> {
    const UNSUPPORTED: [Errno; 4] = [Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOTTY, Errno::INVAL];
    match synced.as_ref().err().and_then(Errno::from_io_error) {
        Some(errno) if UNSUPPORTED.contains(&errno) => Ok(rustix::fs::fsync(file)?),
        _ => synced,
    }
}
