//! Where a run puts its files.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tempfile::TempDir;

/// A folder that goes with the run, inside one that stays.
pub struct Scratch {
    run: TempDir,
    kept: Option<PathBuf>,
}

impl Scratch {
    pub fn new(folder: &Path, keep: bool) -> Result<Self> {
        let run = fs::create_dir_all(folder)
            .and_then(|()| TempDir::with_prefix_in("run-", folder))
            .with_context(|| format!("cannot write in {}", folder.display()))?;
        Ok(Self { run, kept: keep.then(|| folder.into()) })
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.run.path().join(name)
    }

    /// Where a peer's file outlives the run, if that was asked for.
    pub fn kept(&self, name: &str) -> Option<PathBuf> {
        self.kept.as_ref().map(|folder| folder.join(name))
    }
}
