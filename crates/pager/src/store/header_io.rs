//! Reading and writing page 0.

use std::thread;
use std::time::Duration;

use crate::disk::DiskFile;
use crate::error::{Error, Result};
use crate::header::Header;

/// Reads the header. A read can overlap a write and see half of each, so damage must persist.
pub(super) fn read_header(file: &DiskFile) -> Result<Header> {
    let read = || Header::decode(&file.read_array(0)?, &file.path);
    for pause in [0, 1, 10, 100] {
        match read() {
            Err(Error::Corrupt { .. }) => thread::sleep(Duration::from_micros(100 * pause)),
            outcome => return outcome,
        }
    }
    read()
}

/// Whether the file is empty, or has the length of a new header whose bytes were lost.
pub(super) fn is_uninitialized(file: &DiskFile) -> Result<bool> {
    let size = file.size()?;
    Ok(size == 0 || size == Header::SIZE as u64 && file.read_array(0)? == [0; Header::SIZE])
}

/// Writes page 0 durably. A new file grows past the bare header only once that is on the disk, so
/// a crash leaves a database or a file that [`is_uninitialized`].
pub(super) fn write_header(file: &DiskFile, header: &Header) -> Result<()> {
    if file.size()? <= Header::SIZE as u64 {
        file.write(&header.encode(), 0)?;
        file.sync()?;
    }
    file.write(&header.image(), 0)?;
    file.sync()
}
