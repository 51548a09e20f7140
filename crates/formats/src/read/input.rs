//! What a caller hands in, and the files that turn out to be in it.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use super::Row;
use super::bytes::{Container, Rewindable, Unpacker};
use super::keys::{self, Keys};
use super::table::Table;
use crate::Result;
use crate::error::FileError;

/// A file, a stream or a table to import. It is opened when its turn comes.
pub struct Input {
    pub(super) label: Label,
    origin: Origin,
}

enum Origin {
    Path(PathBuf),
    Stream(Box<dyn Read + Send>),
    Table(Table),
}

type Opener = Box<dyn FnOnce() -> io::Result<Box<dyn Read + Send>> + Send>;

/// What is known of a file from outside.
pub(crate) struct Label {
    pub name: String,
    /// The name less its folder and extensions. Empty if it has no name of its own.
    pub stem: String,
    /// What its rows go by if they have no id. It is the stem, unless another file has that too.
    pub id: String,
    pub notes: Vec<String>,
    /// Whether it is one sheet of several, and so may hold something else than positions.
    pub is_optional: bool,
}

/// One file, with its wrappers taken off.
pub(crate) struct Opened<'a> {
    pub label: Label,
    pub content: Content<'a>,
}

pub(crate) struct Content<'a> {
    pub(super) body: Body<'a>,
    pub(super) keys: Keys,
}

pub(super) enum Body<'a> {
    /// No wrapper. The bytes of a workbook are those of one sheet, as text.
    Bytes(Container, Rewindable<'a>),
    Table(Table),
}

impl Input {
    /// A file, a named pipe, or a folder with all the files below it.
    pub fn path(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self { label: Label::of_file(&path.to_string_lossy()), origin: Origin::Path(path) }
    }

    /// Any bytes, under the file name that messages will give them.
    pub fn stream(name: impl Into<String>, bytes: impl Read + Send + 'static) -> Self {
        Self { label: Label::of_file(&name.into()), origin: Origin::Stream(Box::new(bytes)) }
    }

    /// Standard input.
    pub fn stdin() -> Self {
        let mut input = Self::stream("standard input", io::stdin());
        (input.label.stem, input.label.id) = Default::default();
        input
    }

    /// Rows of typed cells, whose columns get their roles as a file's do. `next` fills an empty row
    /// with a cell for each column, or gives false at the end. It runs on another thread.
    ///
    /// ```
    /// use sest::Value;
    /// use sest_formats::{Import, ImportOptions, Input};
    ///
    /// let mut seconds = 0..3;
    /// let columns = ["mmsi", "timestamp", "lon", "lat"].map(String::from).into();
    /// let input = Input::table("a data frame", columns, move |row| {
    ///     let Some(second) = seconds.next() else { return Ok(false) };
    ///     row.push(Value::Int(367000140));
    ///     row.push_utc(second * 1_000_000);
    ///     row.push(Value::Float(-74.07));
    ///     row.push(Value::Float(40.64));
    ///     Ok(true)
    /// });
    /// let preview = Import::new(ImportOptions::default()).preview(None, [input])?;
    /// assert_eq!(preview.files[0].rows, 3);
    /// assert_eq!(preview.settings.clock, sest::Clock::Utc);
    /// # Ok::<(), sest_formats::Error>(())
    /// ```
    pub fn table(
        name: impl Into<String>,
        columns: Vec<String>,
        next: impl FnMut(&mut Row) -> io::Result<bool> + Send + 'static,
    ) -> Self {
        let origin = Origin::Table(Table::new(columns, Box::new(next)));
        Self { label: Label::of_file(&name.into()), origin }
    }

    pub(super) fn folder(&self) -> Option<&Path> {
        let Origin::Path(path) = &self.origin else { return None };
        Some(path.as_path()).filter(|path| path.is_dir())
    }

    /// Its length, if that is known beforehand.
    pub(crate) fn length(&self) -> Option<u64> {
        let Origin::Path(path) = &self.origin else { return None };
        path.metadata().ok().filter(|file| file.is_file()).map(|file| file.len())
    }

    /// Its label, and what opens its bytes. A named pipe waits there for its writer.
    pub(crate) fn into_stream(self) -> Result<(Label, Opener)> {
        let open: Opener = match self.origin {
            Origin::Stream(stream) => Box::new(|| Ok(stream)),
            Origin::Path(path) => Box::new(|| Ok(Box::new(File::open(path)?))),
            Origin::Table(_) => {
                return Err(
                    FileError::Refused(super::NOT_IN_LINES.into()).in_file(&self.label.name)
                );
            }
        };
        Ok((self.label, open))
    }

    /// Gives `each` its file, or each file of its archive. The bytes that are read for good are
    /// added to `progress`.
    pub(crate) fn open(
        self,
        progress: Arc<AtomicU64>,
        each: &mut dyn FnMut(Opened<'_>) -> Result<()>,
    ) -> Result<()> {
        let is_file = self.length().is_some();
        let Self { label, origin } = self;
        let unpacker = Unpacker::new(progress.clone());
        let bytes = match origin {
            Origin::Table(table) => return each(Opened::new(label, Body::Table(table))),
            Origin::Stream(stream) => Rewindable::stream(stream, progress),
            Origin::Path(path) => match File::open(path) {
                Ok(file) if is_file => Rewindable::file(file, progress),
                Ok(pipe) => Rewindable::stream(pipe, progress),
                Err(error) => return Err(FileError::Io(error).in_file(&label.name)),
            },
        };
        unpacker.unpack(bytes, label, 0, each)
    }
}

impl Label {
    pub(super) fn of_file(name: &str) -> Self {
        let mut path = Path::new(name);
        let is_wrapper = |it: &std::ffi::OsStr| {
            ["gz", "zst", "zstd"].iter().any(|end| it.eq_ignore_ascii_case(end))
        };
        if path.extension().is_some_and(is_wrapper) {
            path = Path::new(path.file_stem().unwrap_or_default());
        }
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Self {
            name: name.to_owned(),
            id: stem.clone(),
            stem,
            notes: Vec::new(),
            is_optional: false,
        }
    }
}

impl<'a> Opened<'a> {
    pub(super) fn new(label: Label, body: Body<'a>) -> Self {
        Self { content: Content { body, keys: keys::of_path(&label.name) }, label }
    }
}

impl Content<'_> {
    pub fn of_text(text: Vec<u8>) -> Self {
        Self { body: Body::Bytes(Container::Text, Rewindable::memory(text)), keys: Keys::new() }
    }

    /// Promises that it is opened just once more.
    pub fn begin_last_pass(&mut self) {
        match &mut self.body {
            Body::Bytes(_, bytes) => bytes.begin_last_pass(),
            Body::Table(table) => table.begin_last_pass(),
        }
    }
}
