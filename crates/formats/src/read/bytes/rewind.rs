//! Files and streams, read from the start as often as guessing needs.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use tempfile::SpooledTempFile;

/// How much of a stream is kept in memory. More goes to a temporary file that has no name.
const SPOOL_BYTES: usize = 4 << 20;

/// Open bytes. A stream keeps what it has given, until the last pass begins.
pub(crate) struct Rewindable<'a> {
    bytes: Bytes<'a>,
    is_last_pass: bool,
    /// The last pass adds the bytes that it reads to this.
    progress: Arc<AtomicU64>,
}

enum Bytes<'a> {
    File(File),
    Memory(io::Cursor<Vec<u8>>),
    Stream { seen: SpooledTempFile, rest: Box<dyn Read + 'a> },
}

impl<'a> Rewindable<'a> {
    pub fn file(file: File, progress: Arc<AtomicU64>) -> Self {
        Self { bytes: Bytes::File(file), is_last_pass: false, progress }
    }

    pub fn memory(bytes: Vec<u8>) -> Self {
        Self {
            bytes: Bytes::Memory(io::Cursor::new(bytes)),
            is_last_pass: false,
            progress: Arc::default(),
        }
    }

    pub fn stream(rest: impl Read + 'a, progress: Arc<AtomicU64>) -> Self {
        let bytes = Bytes::Stream { seen: SpooledTempFile::new(SPOOL_BYTES), rest: Box::new(rest) };
        Self { bytes, is_last_pass: false, progress }
    }

    /// Promises that the next rewind is the last.
    pub fn begin_last_pass(&mut self) {
        self.is_last_pass = true;
    }

    /// Its first bytes, before the last pass.
    pub fn head(&mut self, length: u64) -> io::Result<Vec<u8>> {
        let mut head = Vec::new();
        self.rewind()?;
        self.take(length).read_to_end(&mut head)?;
        self.rewind()?;
        Ok(head)
    }

    /// For a format that is read from its end. A stream is copied to a nameless file.
    pub fn as_file(&mut self) -> io::Result<File> {
        let (seen, rest) = match &mut self.bytes {
            Bytes::File(file) => return file.try_clone(),
            Bytes::Memory(_) => return Err(io::ErrorKind::Unsupported.into()),
            Bytes::Stream { seen, rest } => (seen, rest),
        };
        let mut file = tempfile::tempfile()?;
        seen.rewind()?;
        io::copy(&mut seen.chain(rest), &mut file)?;
        self.bytes = Bytes::File(file);
        self.as_file()
    }

    /// Counts bytes as read.
    pub fn advance(&self, bytes: u64) {
        if self.is_last_pass {
            self.progress.fetch_add(bytes, Ordering::Relaxed);
        }
    }
}

/// In a stream, only within what it has given.
impl Seek for Rewindable<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match &mut self.bytes {
            Bytes::File(file) => file.seek(to),
            Bytes::Memory(bytes) => bytes.seek(to),
            Bytes::Stream { seen, .. } => seen.seek(to),
        }
    }
}

impl Read for Rewindable<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match &mut self.bytes {
            Bytes::File(file) => file.read(buffer)?,
            Bytes::Memory(bytes) => bytes.read(buffer)?,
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
        self.advance(count as u64);
        Ok(count)
    }
}
