//! The calls that Windows has its own way of making.

use std::fs::{File, OpenOptions};
use std::io;
use std::os::windows::fs::{FileExt, OpenOptionsExt};
use std::path::Path;

/// The volume's serial number, and the file's index on it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct FileId(u64, u64);

impl FileId {
    pub fn of(file: &File) -> io::Result<FileId> {
        let information = winapi_util::file::information(file)?;
        Ok(FileId(information.volume_serial_number(), information.file_index()))
    }

    pub fn at(path: &Path) -> io::Result<FileId> {
        // Asking for no access conflicts with nobody's share mode.
        FileId::of(&File::options().access_mode(0).open(path)?)
    }
}

/// A new handle never becomes a standard stream here.
pub(super) fn away_from_standard_streams(file: File) -> io::Result<File> {
    Ok(file)
}

pub(super) fn read_at(file: &File, buf: &mut [u8], offset: u64) -> io::Result<usize> {
    file.seek_read(buf, offset)
}

pub(super) fn write_at(file: &File, buf: &[u8], offset: u64) -> io::Result<usize> {
    file.seek_write(buf, offset)
}

pub(super) fn sync(file: &File) -> io::Result<()> {
    file.sync_data()
}

/// There is no such call. NTFS journals names by itself.
pub(super) fn sync_directory(_: &Path) -> io::Result<()> {
    Ok(())
}

/// Permissions come from the directory.
pub(super) fn create_like(options: OpenOptions, path: &Path, _: &Path) -> io::Result<File> {
    options.open(path)
}

pub(super) fn has_permissions_of(_: &Path, _: &Path) -> io::Result<bool> {
    Ok(true)
}
