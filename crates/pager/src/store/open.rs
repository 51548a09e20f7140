//! Opening and creating.

use std::io::ErrorKind;
use std::path::Path;
use std::sync::Arc;

use parking_lot::Mutex;

use super::header_io::{is_uninitialized, read_header, write_header};
use super::locks::{self, Deadline};
use super::read::Pin;
use super::shared::Store;
use super::state::State;
use crate::disk::{Disk, DiskFile};
use crate::error::{Error, Result};
use crate::header::{Header, Meta, payload_size_of};
use crate::options::Options;
use crate::pool::Pool;
use crate::vfs::{Access, Lock, Process};
use crate::wal;

impl Store {
    pub fn open(path: &Path, options: Options) -> Result<Arc<Store>> {
        payload_size_of(options.page_size)?;
        let disk = Disk::new(options.vfs.clone());
        let (file, access) = open_file(&disk, path, &options)?;
        let path = disk.resolve(path)?;
        let deadline = Deadline::of(&options);
        let presence =
            if access == Access::Write { locks::OPEN_TO_WRITE } else { locks::OPEN_TO_READ };
        deadline.wait_for(&file, "another handle", || file.try_lock(presence, Lock::Shared))?;
        if options.create && access == Access::Write && is_uninitialized(&file)? {
            locks::lock_writer(&file, deadline)?;
            let made = initialize(&file, &path, options.page_size);
            file.unlock(locks::WRITER);
            made?;
        }
        let header = read_header(&file)?;
        let page_size = header.page_size as usize;
        let store = Arc::new(Store {
            pool: Pool::new(options.cache_bytes / page_size, page_size),
            state: Mutex::new(State::new(header.page_size, header.id)),
            writer_lock: Arc::default(),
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

fn initialize(file: &DiskFile, path: &Path, page_size: u32) -> Result<()> {
    if !is_uninitialized(file)? {
        return Ok(());
    }
    let header = Header::standalone(page_size, file.disk.vfs.random(), Meta::empty(0));
    write_header(file, &header)?;
    file.disk.sync_directory(path)
}
