//! An open file of the operating system, with its identity.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use super::system::{self, FileId};
use super::traits::Access;

/// An open file, and how to open it once more.
#[derive(Clone)]
pub(super) struct Opened {
    pub file: Arc<fs::File>,
    pub access: Access,
    /// Absolute, since the working directory may change.
    path: PathBuf,
    pub id: FileId,
}

impl Opened {
    pub fn new(file: fs::File, path: &Path, access: Access) -> io::Result<Opened> {
        let file = system::away_from_standard_streams(file)?;
        let (id, path) = (FileId::of(&file)?, std::path::absolute(path)?);
        Ok(Opened { file: Arc::new(file), access, path, id })
    }

    pub fn open(path: &Path, access: Access) -> io::Result<Opened> {
        let file = fs::File::options().read(true).write(access == Access::Write).open(path)?;
        Opened::new(file, path, access)
    }

    /// The same file with locks of its own, if its name still leads to it.
    #[cfg_attr(windows, allow(dead_code))]
    pub fn open_again(&self) -> Option<Opened> {
        Opened::open(&self.path, self.access).ok().filter(|again| again.id == self.id)
    }
}
