//! The operating system's files.

use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::locks::{self, Locks};
use super::map::Map;
use super::opened::Opened;
use super::process::Process;
use super::system::{self, FileId};
use super::traits::{Access, File, Lock, Vfs};

/// The real file system, which is the default.
#[derive(Debug, Clone, Copy, Default)]
pub struct OsVfs;

struct OsFile {
    opened: Opened,
    locks: Box<dyn Locks>,
    process: Process,
}

fn wrap(opened: Opened) -> Box<dyn File> {
    Box::new(OsFile { locks: locks::native(&opened), opened, process: Process::current() })
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl Vfs for OsVfs {
    fn open(&self, path: &Path, access: Access) -> io::Result<Box<dyn File>> {
        // Opening a pipe would wait for ever.
        if !fs::metadata(path)?.is_file() {
            return Err(io::Error::new(ErrorKind::InvalidInput, "it is not a regular file"));
        }
        Opened::open(path, access).map(wrap)
    }

    fn create(&self, path: &Path, like: Option<&Path>) -> io::Result<Box<dyn File>> {
        let mut options = fs::File::options();
        options.read(true).write(true).create_new(true);
        let file = match like {
            Some(like) => system::create_like(options, path, like)?,
            None => options.open(path)?,
        };
        Opened::new(file, path, Access::Write).map(wrap)
    }

    fn has_permissions_of(&self, path: &Path, like: &Path) -> io::Result<bool> {
        system::has_permissions_of(path, like)
    }

    fn scratch(&self, beside: &Path) -> io::Result<Box<dyn File>> {
        let directory = directory_of(beside);
        Opened::new(tempfile::tempfile_in(directory)?, directory, Access::Write).map(wrap)
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        fs::remove_file(path)
    }

    fn sync_directory(&self, path: &Path) -> io::Result<()> {
        system::sync_directory(directory_of(path))
    }

    fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
        fs::canonicalize(path)
    }

    fn random(&self) -> u64 {
        // The keys come from the system, but a forked child has its parent's.
        RandomState::new().hash_one((SystemTime::now(), std::process::id()))
    }
}

impl OsFile {
    fn file(&self) -> io::Result<&fs::File> {
        let is_own = self.process.is_current();
        let inherited = || io::Error::other("it was opened by the process that forked this one");
        is_own.then_some(&*self.opened.file).ok_or_else(inherited)
    }

    fn locks(&self) -> io::Result<&dyn Locks> {
        self.file().map(|_| &*self.locks)
    }
}

impl File for OsFile {
    fn read_at(&self, buf: &mut [u8], offset: u64) -> io::Result<usize> {
        system::read_at(self.file()?, buf, offset)
    }

    fn write_at(&self, buf: &[u8], offset: u64) -> io::Result<usize> {
        system::write_at(self.file()?, buf, offset)
    }

    fn size(&self) -> io::Result<u64> {
        // Cheaper than `stat`, and nothing else uses the cursor.
        self.file()?.seek(SeekFrom::End(0))
    }

    fn set_size(&self, size: u64) -> io::Result<()> {
        self.file()?.set_len(size)
    }

    fn sync(&self) -> io::Result<()> {
        system::sync(self.file()?)
    }

    fn is_at(&self, path: &Path) -> io::Result<bool> {
        match FileId::at(path) {
            Ok(named) => Ok(named == self.opened.id),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
            Err(error) => Err(error),
        }
    }

    fn try_lock(&self, byte: u64, lock: Lock) -> io::Result<bool> {
        self.locks()?.try_lock(byte, lock)
    }

    fn unlock(&self, byte: u64) -> io::Result<()> {
        self.locks()?.unlock(byte)
    }

    fn find_lock(&self, bytes: Range<u64>) -> io::Result<Option<u64>> {
        self.locks()?.find(bytes)
    }

    fn map(&self, len: usize) -> io::Result<Option<Map>> {
        // Windows refuses to shrink a mapped file, which would break checkpoints.
        if cfg!(unix) { Map::new(self.file()?, len).map(Some) } else { Ok(None) }
    }
}

impl Drop for OsFile {
    /// Closing would not release the locks while a forked child has the file open.
    fn drop(&mut self) {
        if let Ok(locks) = self.locks() {
            locks.release_all();
        }
    }
}
