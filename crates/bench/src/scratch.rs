//! Where a run puts its files.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tempfile::TempDir;

/// A temporary folder for this run, inside a permanent one.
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

    /// An unused path. Any earlier file of that name must be closed.
    pub fn fresh(&self, name: &str) -> Result<PathBuf> {
        let path = self.run.path().join(name);
        if path.exists() {
            fs::remove_file(&path)?;
        }
        Ok(path)
    }

    /// Where a peer's file outlives the run, if that was asked for.
    pub fn kept(&self, name: &str) -> Option<PathBuf> {
        self.kept.as_ref().map(|folder| folder.join(name))
    }
}
