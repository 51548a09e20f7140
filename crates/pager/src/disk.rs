//! The [`Vfs`] as the pager uses it: errors name their file, syncs are counted, and the first
//! failure to change something is remembered, since after it the disk's state is unknown.

use std::io::{self, ErrorKind};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use crate::counts::SharedCounts;
use crate::error::{Error, Result};
use crate::vfs::{Access, File, Lock, Map, Vfs};

/// The most that is gathered into one read or write.
pub(crate) const BATCH_BYTES: usize = 1 << 20;

pub(crate) struct Disk {
    pub vfs: Arc<dyn Vfs>,
    pub totals: SharedCounts,
    failure: OnceLock<String>,
}

impl Disk {
    pub fn new(vfs: Arc<dyn Vfs>) -> Arc<Disk> {
        Arc::new(Disk { vfs, totals: SharedCounts::new(), failure: OnceLock::new() })
    }

    pub fn ensure_healthy(&self) -> Result<()> {
        self.failure.get().map_or(Ok(()), |first| Err(Error::Poisoned { first: first.clone() }))
    }

    fn changed<T>(&self, action: &'static str, path: &Path, result: io::Result<T>) -> Result<T> {
        result.map_err(|error| {
            let error = Error::io(action, path, error);
            self.failure.get_or_init(|| error.to_string());
            error
        })
    }

    fn wrap(self: &Arc<Self>, path: &Path, file: Box<dyn File>) -> DiskFile {
        DiskFile { disk: self.clone(), file, path: path.to_owned() }
    }

    pub fn open(self: &Arc<Self>, path: &Path, access: Access) -> Result<DiskFile> {
        let file = self.vfs.open(path, access).map_err(|error| Error::io("open", path, error))?;
        Ok(self.wrap(path, file))
    }

    pub fn open_if_present(
        self: &Arc<Self>,
        path: &Path,
        access: Access,
    ) -> Result<Option<DiskFile>> {
        match self.open(path, access) {
            Err(error) if error.io_kind() == Some(ErrorKind::NotFound) => Ok(None),
            opened => opened.map(Some),
        }
    }

    pub fn create(self: &Arc<Self>, path: &Path, like: Option<&Path>) -> Result<DiskFile> {
        let file = self.vfs.create(path, like).map_err(|error| Error::io("create", path, error))?;
        Ok(self.wrap(path, file))
    }

    pub fn resolve(&self, path: &Path) -> Result<PathBuf> {
        self.vfs.resolve(path).map_err(|error| Error::io("open", path, error))
    }

    pub fn remove(&self, path: &Path) -> Result<()> {
        match self.vfs.remove(path) {
            // A refusal changes nothing.
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                Err(Error::io("remove", path, error))
            }
            outcome => self.changed("remove", path, outcome),
        }
    }

    pub fn has_permissions_of(&self, path: &Path, like: &Path) -> Result<bool> {
        self.vfs.has_permissions_of(path, like).map_err(|error| Error::io("inspect", path, error))
    }

    pub fn sync_directory(&self, path: &Path) -> Result<()> {
        self.totals.synced();
        self.changed("sync the directory of", path, self.vfs.sync_directory(path))
    }
}

pub(crate) struct DiskFile {
    pub disk: Arc<Disk>,
    pub path: PathBuf,
    file: Box<dyn File>,
}

impl DiskFile {
    fn named<T>(&self, action: &'static str, result: io::Result<T>) -> Result<T> {
        result.map_err(|error| Error::io(action, &self.path, error))
    }

    /// Fills `buf`, with zeros past the end of the file. Returns whether the file reached that far.
    pub fn read(&self, buf: &mut [u8], offset: u64) -> Result<bool> {
        let read = self.named("read", self.file.read_up_to(buf, offset))?;
        buf[read..].fill(0);
        Ok(read == buf.len())
    }

    pub fn read_array<const N: usize>(&self, offset: u64) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.read(&mut bytes, offset)?;
        Ok(bytes)
    }

    pub fn write(&self, buf: &[u8], offset: u64) -> Result<()> {
        self.disk.changed("write", &self.path, self.file.write_all_at(buf, offset))
    }

    pub fn size(&self) -> Result<u64> {
        self.named("measure", self.file.size())
    }

    pub fn shrink_to(&self, size: u64) -> Result<()> {
        if self.size()? <= size {
            return Ok(());
        }
        self.disk.changed("shrink", &self.path, self.file.set_size(size))
    }

    pub fn sync(&self) -> Result<()> {
        self.disk.totals.synced();
        self.disk.changed("sync", &self.path, self.file.sync())
    }

    pub fn is_at(&self, path: &Path) -> Result<bool> {
        self.named("find", self.file.is_at(path))
    }

    pub fn try_lock(&self, byte: u64, lock: Lock) -> Result<bool> {
        self.named("lock", self.file.try_lock(byte, lock))
    }

    /// Nothing can be done about a failure here, and the lock ends with the handle anyway.
    pub fn unlock(&self, byte: u64) {
        let _ = self.file.unlock(byte);
    }

    pub fn find_lock(&self, bytes: Range<u64>) -> Result<Option<u64>> {
        self.named("lock", self.file.find_lock(bytes))
    }

    /// Pages can always be read without a map, so a failure only means doing so.
    pub fn map(&self, len: u64) -> Option<Map> {
        self.file.map(usize::try_from(len).ok()?).ok().flatten()
    }
}

/// Gathers writes to adjacent places into few large ones.
pub(crate) struct Batch {
    offset: u64,
    bytes: Vec<u8>,
}

impl Batch {
    pub fn new() -> Batch {
        Batch { offset: 0, bytes: Vec::new() }
    }

    /// The offset just past what is waiting.
    pub fn end(&self) -> u64 {
        self.offset + self.bytes.len() as u64
    }

    /// The buffer to append the bytes for `offset` to.
    pub fn at(&mut self, file: &DiskFile, offset: u64) -> Result<&mut Vec<u8>> {
        if offset != self.end() || self.bytes.len() >= BATCH_BYTES {
            self.flush(file)?;
            self.offset = offset;
        }
        Ok(&mut self.bytes)
    }

    pub fn flush(&mut self, file: &DiskFile) -> Result<()> {
        file.write(&self.bytes, self.offset)?;
        self.bytes.clear();
        Ok(())
    }
}
