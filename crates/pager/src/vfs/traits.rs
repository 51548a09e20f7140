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
    /// Reading, writing and all locks.
    Write,
}

/// How a byte is locked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lock {
    /// Compatible with other shared locks.
    Shared,
    /// Incompatible with any other lock.
    Exclusive,
}

/// A file system. Every method fails as its counterpart in [`std::fs`] does.
pub trait Vfs: Send + Sync {
    /// Opens a file that exists.
    fn open(&self, path: &Path, access: Access) -> io::Result<Box<dyn File>>;

    /// Makes a file that does not exist, with the permissions of `like`.
    fn create(&self, path: &Path, like: Option<&Path>) -> io::Result<Box<dyn File>>;

    /// Whether `path` has the permissions that [`create`](Self::create) would give it for `like`.
    fn has_permissions_of(&self, _path: &Path, _like: &Path) -> io::Result<bool> {
        Ok(true)
    }

    /// Makes an anonymous file in the directory of `beside`, which is gone once it is dropped.
    fn scratch(&self, beside: &Path) -> io::Result<Box<dyn File>>;

    /// Unlinks a file. Handles that have it open can still read it.
    fn remove(&self, path: &Path) -> io::Result<()>;

    /// Makes the names in the directory of `path` durable.
    fn sync_directory(&self, path: &Path) -> io::Result<()>;

    /// The canonical path of a file.
    fn resolve(&self, path: &Path) -> io::Result<PathBuf>;

    /// A random number, for ids, salts and nonces.
    fn random(&self) -> u64;
}

/// An open file. Its locks belong to it, not to the process, and are released when it is dropped.
///
/// The pager never locks a byte that this file already holds, nor searches for other locks on one.
pub trait File: Send + Sync {
    /// Reads up to `buf.len()` bytes. Returns how many, which is 0 only at the end of the file.
    fn read_at(&self, buf: &mut [u8], offset: u64) -> io::Result<usize>;

    /// Writes up to `buf.len()` bytes, and returns how many.
    fn write_at(&self, buf: &[u8], offset: u64) -> io::Result<usize>;

    /// The length in bytes.
    fn size(&self) -> io::Result<u64>;

    /// Truncates the file, or extends it with zeros.
    fn set_size(&self, size: u64) -> io::Result<()>;

    /// Makes the contents and the length durable.
    fn sync(&self) -> io::Result<()>;

    /// Whether `path` still names this file.
    fn is_at(&self, path: &Path) -> io::Result<bool>;

    /// Locks one byte, which need not exist. Returns false if another open file has a conflicting
    /// lock.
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
