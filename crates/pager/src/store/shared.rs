//! What the transactions of one handle share.

use std::path::PathBuf;
use std::sync::Arc;

use parking_lot::Mutex;

use super::state::State;
use crate::disk::{Disk, DiskFile};
use crate::header::Header;
use crate::options::Options;
use crate::pool::Pool;
use crate::vfs::{Access, MappedPages, Process};

pub(crate) struct Store {
    pub disk: Arc<Disk>,
    pub file: DiskFile,
    /// Where the file really is, whatever links or working directory led to it.
    pub path: PathBuf,
    pub options: Options,
    pub page_size: usize,
    pub pool: Pool,
    pub(super) access: Access,
    pub(super) process: Process,
    /// Never held across a write or a sync, so that readers do not wait for the writer.
    pub(super) state: Mutex<State>,
    /// LockState by this handle's writer. It counts that handle's spills, to name them in the pool.
    pub(super) writer_lock: Arc<Mutex<u64>>,
}

impl Store {
    pub(super) fn map_file(&self, header: &Header) -> Option<MappedPages> {
        if !self.options.memory_map {
            return None;
        }
        let len = u64::from(header.meta.page_count) * u64::from(header.page_size);
        let map = self.file.map(len.min(self.file.size().ok()?))?;
        Some(MappedPages::new(map, self.page_size))
    }
}
