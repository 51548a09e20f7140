//! Opening, creating and closing.

use std::io::ErrorKind;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::locks::{self, Deadline};
use super::refresh::read_header;
use super::state::State;
use super::{Pin, Store, Writer, identity};
use crate::disk::{Disk, DiskFile};
use crate::header::{Header, Meta, payload_size_of};
use crate::pool::Pool;
use crate::vfs::Process;
use crate::{Access, Error, Lock, Options, Result, wal};

impl Store {
    pub fn open(path: &Path, options: Options) -> Result<Arc<Store>> {
        payload_size_of(options.page_size)?;
        let disk = Disk::new(options.vfs.clone());
        let (file, access) = open_file(&disk, path, &options)?;
        let path = disk.resolve(path)?;
        let deadline = Deadline::after(options.lock_timeout);
        let presence =
            if access == Access::Write { locks::OPEN_TO_WRITE } else { locks::OPEN_TO_READ };
        deadline.wait_for(&file, "another handle", || file.try_lock(presence, Lock::Shared))?;
        if options.create && access == Access::Write && is_unborn(&file)? {
            locks::lock_writer(&file, deadline)?;
            let made = initialize(&file, &path, options.page_size);
            file.unlock(locks::WRITER);
            made?;
        }
        let header = read_header(&file)?;
        let page_size = header.page_size as usize;
        let store = Arc::new(Store {
            pool: Pool::new(options.cache_bytes / page_size),
            state: Mutex::new(State::new(header.page_size, header.id)),
            turn: Arc::default(),
            disk,
            file,
            path,
            options,
            page_size,
            access,
            process: Process::current(),
        });
        Pin::latest(&store)?;
        Ok(store)
    }

    /// Makes this handle's commits durable and, if it is the last that writes, leaves one file.
    pub fn close(self: &Arc<Self>) -> Result<()> {
        self.ensure_own_process()?;
        if self.access == Access::Read {
            return Ok(());
        }
        self.disk.ensure_healthy()?;
        self.sync_own_commits()?;
        // Leave before looking, or two that close together might each leave it to the other.
        self.file.unlock(locks::OPEN_TO_WRITE);
        if self.holds_unlinked_wal()? {
            // No other handle can open it, so its commits cannot be left for a later close.
            let deadline = Deadline::after(self.options.lock_timeout);
            return Writer::begin(self, deadline)?.checkpoint_fully(deadline);
        }
        if locks::is_locked(&self.file, locks::OPEN_TO_WRITE)? || !self.may_have_wal()? {
            return Ok(());
        }
        let now = Deadline::after(Duration::ZERO);
        match Writer::begin(self, now).and_then(|writer| writer.checkpoint_fully(now)) {
            // Closing waits for nobody. The WAL is safe where it is.
            Err(Error::Locked { .. }) => Ok(()),
            outcome => outcome,
        }
    }

    /// Whether the database still needs this handle's WAL, which has been removed or renamed.
    fn holds_unlinked_wal(&self) -> Result<bool> {
        let Some(wal) = self.state.lock().view.wal.clone() else { return Ok(false) };
        // In this order, since a checkpoint changes the header before it removes the WAL.
        Ok(!identity::is_named(&wal)? && read_header(&self.file)?.salt == wal.salt)
    }

    fn may_have_wal(&self) -> Result<bool> {
        Ok(self.state.lock().view.wal.is_some()
            || self.disk.open_if_present(&wal::path_for(&self.path), Access::Read)?.is_some())
    }

    pub fn sync_own_commits(&self) -> Result<()> {
        self.ensure_own_process()?;
        let (view, unsynced) = {
            let state = self.state.lock();
            (state.view.clone(), state.log.durable < state.last_own_commit)
        };
        let Some(wal) = view.wal.as_ref().filter(|_| unsynced) else { return Ok(()) };
        // After a failed sync another may succeed, though the data is lost.
        self.disk.ensure_healthy()?;
        wal.file.sync()
    }

    /// The bytes in the database file and in its WAL.
    pub fn file_bytes(&self) -> Result<u64> {
        let wal = self.disk.open_if_present(&wal::path_for(&self.path), Access::Read)?;
        Ok(self.file.size()? + wal.map_or(Ok(0), |wal| wal.size())?)
    }
}

fn open_file(disk: &Arc<Disk>, path: &Path, options: &Options) -> Result<(DiskFile, Access)> {
    let open = |access| Ok((disk.open(path, access)?, access));
    if options.read_only {
        return open(Access::Read);
    }
    open(Access::Write).or_else(|error: Error| match error.io_kind() {
        Some(ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem) => open(Access::Read),
        Some(ErrorKind::NotFound) if options.create => match disk.create(path, None) {
            Err(error) if error.io_kind() == Some(ErrorKind::AlreadyExists) => open(Access::Write),
            created => Ok((created?, Access::Write)),
        },
        _ => Err(error),
    })
}

/// Whether the file is empty, or has the length of a new header whose bytes were lost.
pub(super) fn is_unborn(file: &DiskFile) -> Result<bool> {
    let size = file.size()?;
    Ok(size == 0 || size == Header::SIZE as u64 && file.read_array(0)? == [0; Header::SIZE])
}

fn initialize(file: &DiskFile, path: &Path, page_size: u32) -> Result<()> {
    if !is_unborn(file)? {
        return Ok(());
    }
    let header = Header::standalone(page_size, file.disk.vfs.random(), Meta::empty(0));
    write_header(file, &header)?;
    file.disk.sync_directory(path)
}

/// Writes page 0 durably. A new file grows past the bare header only once that is on the disk, so
/// a crash leaves a database or a file that [`is_unborn`].
pub(super) fn write_header(file: &DiskFile, header: &Header) -> Result<()> {
    if file.size()? <= Header::SIZE as u64 {
        file.write(&header.encode(), 0)?;
        file.sync()?;
    }
    file.write(&header.image(), 0)?;
    file.sync()
}
