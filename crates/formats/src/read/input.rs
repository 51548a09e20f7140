//! Files and streams, read from the start as often as guessing needs.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use tempfile::SpooledTempFile;

/// How much of a stream is kept in memory. More goes to a temporary file that has no name.
const SPOOL_BYTES: usize = 4 << 20;

/// A file or a stream to import. It is opened when its turn comes.
pub struct Input {
    name: String,
    origin: Origin,
}

enum Origin {
    Path(PathBuf),
    Stream(Box<dyn Read + Send>),
    Stdin,
}

impl Input {
    /// A file, or a named pipe.
    pub fn path(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self { name: path.display().to_string(), origin: Origin::Path(path) }
    }

    /// Any bytes, under the file name that messages will give them.
    pub fn stream(name: impl Into<String>, bytes: impl Read + Send + 'static) -> Self {
        Self { name: name.into(), origin: Origin::Stream(Box::new(bytes)) }
    }

    /// Standard input.
    pub fn stdin() -> Self {
        Self { name: "standard input".to_owned(), origin: Origin::Stdin }
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The file's name less its folder and extension.
    pub(crate) fn stem(&self) -> Option<String> {
        let stem = Path::new(&self.name).file_stem()?.to_str()?;
        (!matches!(self.origin, Origin::Stdin)).then(|| stem.to_owned())
    }

    /// Its length, if that is known beforehand.
    pub(crate) fn length(&self) -> Option<u64> {
        let Origin::Path(path) = &self.origin else { return None };
        path.metadata().ok().filter(|file| file.is_file()).map(|file| file.len())
    }

    /// Opens it. The last pass adds the bytes that it reads to `progress`.
    pub(crate) fn open(self, progress: Arc<AtomicU64>) -> io::Result<Rewindable> {
        let is_file = self.length().is_some();
        let bytes = match self.origin {
            Origin::Path(path) if is_file => Bytes::File(File::open(path)?),
            Origin::Path(path) => Bytes::stream(Box::new(File::open(path)?)),
            Origin::Stream(stream) => Bytes::stream(stream),
            Origin::Stdin => Bytes::stream(Box::new(io::stdin())),
        };
        Ok(Rewindable { bytes, is_last_pass: false, progress })
    }
}

/// An open input. A stream keeps what it has given, until the last pass begins.
pub(crate) struct Rewindable {
    bytes: Bytes,
    is_last_pass: bool,
    progress: Arc<AtomicU64>,
}

enum Bytes {
    File(File),
    Stream { seen: SpooledTempFile, rest: Box<dyn Read + Send> },
}

impl Bytes {
    fn stream(rest: Box<dyn Read + Send>) -> Self {
        Self::Stream { seen: SpooledTempFile::new(SPOOL_BYTES), rest }
    }
}

impl Rewindable {
    pub fn rewind(&mut self) -> io::Result<()> {
        match &mut self.bytes {
            Bytes::File(file) => file.rewind(),
            Bytes::Stream { seen, .. } => seen.rewind(),
        }
    }

    /// Promises that the next rewind is the last.
    pub fn begin_last_pass(&mut self) {
        self.is_last_pass = true;
    }
}

impl Read for Rewindable {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match &mut self.bytes {
            Bytes::File(file) => file.read(buffer)?,
            Bytes::Stream { seen, rest } => match seen.read(buffer)? {
                0 if !buffer.is_empty() => {
                    let count = rest.read(buffer)?;
                    if count == 0 {
                        // A terminal would wait for a second end of file.
                        *rest = Box::new(io::empty());
                    } else if !self.is_last_pass {
                        seen.write_all(&buffer[..count])?;
                    }
                    count
                }
                count => count,
            },
        };
        if self.is_last_pass {
            self.progress.fetch_add(count as u64, Ordering::Relaxed);
        }
        Ok(count)
    }
}
