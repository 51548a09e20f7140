//! From bytes to rows of named cells. A format is a [`Source`], chosen in [`open`].

mod bytes;
mod delimited;
mod gpx;
mod input;
mod json;
mod names;
#[cfg(feature = "parquet")]
mod parquet;
mod row;
mod table;

use sest::{Clock, Crs, Motion, Settings, Space};

use self::bytes::{Container, Syntax, Text};
pub use self::input::Input;
pub(crate) use self::input::{Content, Label, Opened};
pub use self::row::Row;
pub(crate) use self::row::{Kind, Unprinted};
use crate::ImportOptions;
use crate::error::FileError;

/// A file's rows, in order.
pub(crate) trait Source {
    /// The columns' names. None is empty. Where each row names its own cells, a row may add some,
    /// and they come in the same order whenever the file is read.
    fn columns(&self) -> &[String];

    /// Overwrites `row` with the next one that is not empty, or says that there is none.
    fn read(&mut self, row: &mut Row) -> Result<bool, FileError>;

    /// What the file has said about itself so far.
    fn declared(&self) -> Declared;

    /// What the user should know about how the file was read so far.
    fn notes(&self) -> Vec<String>;
}

/// What a format or a file says, and so need not be guessed. The user's flags still win.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Declared {
    /// Whether the file is the track of one object, and so may go by its name.
    pub is_one_object: bool,
    /// Whether that is so whatever its columns are called.
    pub has_no_ids: bool,
    /// The column of the times of tracks. A point of a track may have none, and is then skipped.
    pub time: Option<usize>,
    pub geometry: Option<usize>,
    pub space: Option<Space>,
    /// The reference system of its geometries, if it names one.
    pub crs: Option<Crs>,
    pub clock: Option<Clock>,
    pub motion: Option<Motion>,
    /// The settings in the stamp of a file that we wrote.
    pub stamp: Option<Settings>,
    /// Whether later rows may add columns.
    pub is_open_ended: bool,
    pub has_no_lines: bool,
}

/// Tells how many of id, time and coordinates some names would supply as a header.
pub(crate) type HeaderScore<'a> = Box<dyn Fn(&[String]) -> usize + 'a>;

/// Starts reading a file from its first row, as the format that its content shows.
pub(crate) fn open<'a>(
    content: &'a mut Content<'_>,
    options: &ImportOptions,
    score: HeaderScore<'a>,
) -> Result<Box<dyn Source + 'a>, FileError> {
    let text = match content {
        Content::Table(table) => return Ok(Box::new(table.rewound())),
        #[cfg(feature = "parquet")]
        Content::Parquet(bytes) => return Ok(Box::new(parquet::open(bytes)?)),
        #[cfg(not(feature = "parquet"))]
        Content::Parquet(_) => {
            return crate::error::refuse("is Parquet, which this build leaves out");
        }
        Content::Text(bytes) => Text::open(bytes, options.encoding.as_deref())?,
    };
    Ok(match Syntax::of(text.head()) {
        Syntax::Json => Box::new(json::open(text, options, score)),
        Syntax::Xml => Box::new(gpx::open(text)?),
        Syntax::Delimited => Box::new(delimited::open(text, options, &score)?),
    })
}

pub(crate) const NOT_IN_LINES: &str = "does not have a row on each line, as --commit-every needs: \
    give it delimited text or JSON Lines, uncompressed and not in UTF-16";

/// Refuses a feed that starts as something that cannot be read a line at a time.
pub(crate) fn require_lines(head: &[u8]) -> Result<(), FileError> {
    let is_utf_16 = matches!(head, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]);
    match Container::of(head)? == Container::Text && Syntax::of(head) != Syntax::Xml && !is_utf_16 {
        true => Ok(()),
        false => crate::error::refuse(NOT_IN_LINES),
    }
}

/// A column with no name is `column_N`.
fn column_name(index: usize, written: &str) -> String {
    match written.trim() {
        "" => format!("column_{}", index + 1),
        name => name.to_owned(),
    }
}
