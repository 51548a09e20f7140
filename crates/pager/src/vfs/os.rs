//! The operating system's files.

use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

#[cfg(not(all(target_os = "linux", target_pointer_width = "64")))]
use super::coarse_locks::Locks;
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
use super::range_locks::Locks;
use super::{Access, File, Lock, Map, Vfs};

/// The real file system, which is the default.
#[derive(Debug, Clone, Copy, Default)]
pub struct OsVfs;

struct OsFile {
    file: fs::File,
    locks: Locks,
}

fn wrap(file: fs::File, access: Access) -> Box<dyn File> {
    Box::new(OsFile { file, locks: Locks::new(access) })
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
        let file = fs::File::options().read(true).write(access == Access::Write).open(path)?;
        Ok(wrap(file, access))
    }

    fn create(&self, path: &Path, like: Option<&Path>) -> io::Result<Box<dyn File>> {
        let mut options = fs::File::options();
        options.read(true).write(true).create_new(true);
        let file = match like.and_then(|like| fs::metadata(like).ok()) {
            Some(like) => system::create_like(options, path, &like)?,
            None => options.open(path)?,
        };
        Ok(wrap(file, Access::Write))
    }

    fn scratch(&self, beside: &Path) -> io::Result<Box<dyn File>> {
        Ok(wrap(tempfile::tempfile_in(directory_of(beside))?, Access::Write))
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        fs::remove_file(path)
    }

    fn sync_directory(&self, path: &Path) -> io::Result<()> {
        // Windows has no such call; NTFS journals names by itself.
        if cfg!(unix) { fs::File::open(directory_of(path))?.sync_all() } else { Ok(()) }
    }

    fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
        fs::canonicalize(path)
    }

    fn random(&self) -> u64 {
        // The keys come from the system; the time tells forked processes apart.
        RandomState::new().hash_one(SystemTime::now())
    }
}

impl File for OsFile {
    fn read_at(&self, buf: &mut [u8], offset: u64) -> io::Result<usize> {
        system::read_at(&self.file, buf, offset)
    }

    fn write_at(&self, buf: &[u8], offset: u64) -> io::Result<usize> {
        system::write_at(&self.file, buf, offset)
    }

    fn size(&self) -> io::Result<u64> {
        // Cheaper than `stat`, and nothing else uses the cursor.
        (&self.file).seek(SeekFrom::End(0))
    }

    fn set_size(&self, size: u64) -> io::Result<()> {
        self.file.set_len(size)
    }

    fn sync(&self) -> io::Result<()> {
        self.file.sync_data()
    }

    fn is_at(&self, path: &Path) -> io::Result<bool> {
        match fs::metadata(path) {
            Ok(named) => Ok(system::same_file(&named, &self.file.metadata()?)),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
            Err(error) => Err(error),
        }
    }

    fn try_lock(&self, byte: u64, lock: Lock) -> io::Result<bool> {
        self.locks.try_lock(&self.file, byte, lock)
    }

    fn unlock(&self, byte: u64) -> io::Result<()> {
        self.locks.unlock(&self.file, byte)
    }

    fn find_lock(&self, bytes: Range<u64>) -> io::Result<Option<u64>> {
        self.locks.find(&self.file, bytes)
    }

    fn map(&self, len: usize) -> io::Result<Option<Map>> {
        // Windows refuses to shrink a mapped file, which would break checkpoints.
        if cfg!(unix) { Map::new(&self.file, len).map(Some) } else { Ok(None) }
    }
}

#[cfg(unix)]
mod system {
    use std::fs::{File, Metadata, OpenOptions};
    use std::io;
    use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
    use std::path::Path;

    pub fn read_at(file: &File, buf: &mut [u8], offset: u64) -> io::Result<usize> {
        file.read_at(buf, offset)
    }

    pub fn write_at(file: &File, buf: &[u8], offset: u64) -> io::Result<usize> {
        file.write_at(buf, offset)
    }

    pub fn same_file(a: &Metadata, b: &Metadata) -> bool {
        (a.dev(), a.ino()) == (b.dev(), b.ino())
    }

    pub fn create_like(mut options: OpenOptions, path: &Path, like: &Metadata) -> io::Result<File> {
        let mode = like.mode() & 0o666 | 0o600;
        let file = options.mode(mode).open(path)?;
        // As far as we may, let in everyone who can use the original, whatever our umask or user.
        let _ = file.set_permissions(PermissionsExt::from_mode(mode));
        let _ = fchown(&file, None, Some(like.gid()));
        let _ = fchown(&file, Some(like.uid()), None);
        Ok(file)
    }
}

#[cfg(windows)]
mod system {
    use std::fs::{File, Metadata, OpenOptions};
    use std::io;
    use std::os::windows::fs::FileExt;
    use std::path::Path;

    pub fn read_at(file: &File, buf: &mut [u8], offset: u64) -> io::Result<usize> {
        file.seek_read(buf, offset)
    }

    pub fn write_at(file: &File, buf: &[u8], offset: u64) -> io::Result<usize> {
        file.seek_write(buf, offset)
    }

    /// The standard library does not give a file's id here.
    pub fn same_file(a: &Metadata, b: &Metadata) -> bool {
        a.created().ok() == b.created().ok()
    }

    /// Permissions come from the directory.
    pub fn create_like(options: OpenOptions, path: &Path, _: &Metadata) -> io::Result<File> {
        options.open(path)
    }
}
