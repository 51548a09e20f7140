//! A file system in memory, so that a trial needs no writable disk and leaves nothing behind.

use std::collections::HashMap;
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::{Mutex, RwLock};

use crate::vfs::{Access, File, Lock, Vfs};

/// It grants every lock, so only one handle at a time may open a database in it.
#[derive(Default)]
pub struct MemoryVfs(Mutex<HashMap<PathBuf, MemoryFile>>);

#[derive(Clone, Default)]
struct MemoryFile(Arc<RwLock<Vec<u8>>>);

impl Vfs for MemoryVfs {
    fn open(&self, path: &Path, _: Access) -> io::Result<Box<dyn File>> {
        Ok(Box::new(self.0.lock().get(path).ok_or(ErrorKind::NotFound)?.clone()))
    }

    fn create(&self, path: &Path, _: Option<&Path>) -> io::Result<Box<dyn File>> {
        let mut files = self.0.lock();
        if files.contains_key(path) {
            return Err(ErrorKind::AlreadyExists.into());
        }
        Ok(Box::new(files.entry(path.into()).or_default().clone()))
    }

    fn scratch(&self, _: &Path) -> io::Result<Box<dyn File>> {
        Ok(Box::new(MemoryFile::default()))
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        Ok(self.0.lock().remove(path).map(drop).ok_or(ErrorKind::NotFound)?)
    }

    fn sync_directory(&self, _: &Path) -> io::Result<()> {
        Ok(())
    }

    fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(path.into())
    }

    fn random(&self) -> u64 {
        fastrand::u64(..)
    }
}

fn index(offset: u64) -> io::Result<usize> {
    usize::try_from(offset).map_err(|_| ErrorKind::FileTooLarge.into())
}

impl File for MemoryFile {
    fn read_at(&self, buf: &mut [u8], offset: u64) -> io::Result<usize> {
        io::Read::read(&mut self.0.read().get(index(offset)?..).unwrap_or_default(), buf)
    }

    fn write_at(&self, buf: &[u8], offset: u64) -> io::Result<usize> {
        let mut bytes = self.0.write();
        let mut cursor = io::Cursor::new(&mut *bytes);
        cursor.set_position(offset);
        io::Write::write(&mut cursor, buf)
    }

    fn size(&self) -> io::Result<u64> {
        Ok(self.0.read().len() as u64)
    }

    fn set_size(&self, size: u64) -> io::Result<()> {
        self.0.write().resize(index(size)?, 0);
        Ok(())
    }

    fn sync(&self) -> io::Result<()> {
        Ok(())
    }

    fn is_at(&self, _: &Path) -> io::Result<bool> {
        Ok(true)
    }

    fn try_lock(&self, _: u64, _: Lock) -> io::Result<bool> {
        Ok(true)
    }

    fn unlock(&self, _: u64) -> io::Result<()> {
        Ok(())
    }

    fn find_lock(&self, _: Range<u64>) -> io::Result<Option<u64>> {
        Ok(None)
    }
}
