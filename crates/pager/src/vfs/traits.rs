//! What the pager asks of a file system.

use std::io::{self, ErrorKind};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::map::Map;

/// What an opened file may be used for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// Reading and shared locks.
    Read,
    /// Everything.
    Write,
}

/// How a byte is locked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lock {
    /// With any number of other shared locks.
    Shared,
    /// Alone.
    Exclusive,
}

/// A file system. Every method fails as its counterpart in [`std::fs`] does.
pub trait Vfs: Send + Sync {
    /// Opens a file that exists.
    fn open(&self, path: &Path, access: Access) -> io::Result<Box<dyn File>>;

    /// Makes a file that does not exist, with the permissions of `like`.
    fn create(&self, path: &Path, like: Option<&Path>) -> io::Result<Box<dyn File>>;

    /// Whether the file at `path` lets in just those whom [`create`](Self::create) would now.
    fn has_permissions_of(&self, _path: &Path, _like: &Path) -> io::Result<bool> {
        Ok(true)
    }

    /// Makes a nameless file in the directory of `beside`, which is gone once it is dropped.
    fn scratch(&self, beside: &Path) -> io::Result<Box<dyn File>>;

    /// Removes a file's name. Whoever has it open can go on reading.
    fn remove(&self, path: &Path) -> io::Result<()>;

    /// Makes the names in the directory of `path` durable.
    fn sync_directory(&self, path: &Path) -> io::Result<()>;

    /// The one name that every path to this file resolves to.
    fn resolve(&self, path: &Path) -> io::Result<PathBuf>;

    /// A number that is unlikely ever to come again.
    fn random(&self) -> u64;
}

/// An open file. Its locks are its own, not its process's, and end when it is dropped.
///
/// The pager never locks a byte that it holds, or asks who else holds one.
pub trait File: Send + Sync {
    /// Reads some bytes, and none only at the end of the file.
    fn read_at(&self, buf: &mut [u8], offset: u64) -> io::Result<usize>;

    /// Writes some bytes.
    fn write_at(&self, buf: &[u8], offset: u64) -> io::Result<usize>;

    /// The length in bytes.
    fn size(&self) -> io::Result<u64>;

    /// Cuts the file short, or extends it with zeros.
    fn set_size(&self, size: u64) -> io::Result<()>;

    /// Makes the contents and the length durable.
    fn sync(&self) -> io::Result<()>;

    /// Whether `path` still names this file.
    fn is_at(&self, path: &Path) -> io::Result<bool>;

    /// Locks one byte, which need not exist. Returns false if another open file is in the way.
    fn try_lock(&self, byte: u64, lock: Lock) -> io::Result<bool>;

    /// Releases one byte.
    fn unlock(&self, byte: u64) -> io::Result<()>;

    /// Any one of `bytes` that another open file has locked.
    fn find_lock(&self, bytes: Range<u64>) -> io::Result<Option<u64>>;

    /// Maps the first `len` bytes, if this kind of file can be mapped.
    fn map(&self, _len: usize) -> io::Result<Option<Map>> {
        Ok(None)
    }

    /// Reads until `buf` is full or the file ends, and returns how many bytes that was.
    fn read_up_to(&self, buf: &mut [u8], offset: u64) -> io::Result<usize> {
        let mut done = 0;
        while done < buf.len() {
            match self.read_at(&mut buf[done..], offset + done as u64) {
                Ok(0) => break,
                Ok(n) => done += n,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(done)
    }

    /// Fills `buf`, or fails with [`ErrorKind::UnexpectedEof`].
    fn read_exact_at(&self, buf: &mut [u8], offset: u64) -> io::Result<()> {
        let filled = self.read_up_to(buf, offset)? == buf.len();
        if filled { Ok(()) } else { Err(ErrorKind::UnexpectedEof.into()) }
    }

    /// Writes all of `buf`.
    fn write_all_at(&self, buf: &[u8], offset: u64) -> io::Result<()> {
        let mut done = 0;
        while done < buf.len() {
            match self.write_at(&buf[done..], offset + done as u64) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(n) => done += n,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}
