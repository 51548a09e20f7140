//! From bytes to rows of named cells. A format is a [`Source`], chosen in [`open`].

mod bytes;
mod delimited;
#[cfg(feature = "devices")]
mod devices;
mod fixes;
mod folder;
mod guard;
mod input;
mod json;
mod keys;
mod lines;
mod names;
#[cfg(feature = "parquet")]
mod parquet;
mod plt;
mod row;
mod table;
#[cfg(feature = "workbooks")]
mod workbook;
mod xml;

use sest::{Clock, Crs, Motion, Settings, Space};

use self::bytes::{Container, Syntax, Text};
#[cfg(feature = "devices")]
pub(crate) use self::devices::nmea::Receiver;
pub(crate) use self::folder::expand;
pub use self::guard::is_caught;
use self::input::Body;
pub use self::input::Input;
pub(crate) use self::input::{Content, Label, Opened};
pub(crate) use self::json::{Features, Json, Object};
pub use self::row::Row;
pub(crate) use self::row::{Kind, Unprinted};
use crate::ImportOptions;
use crate::error::{FileError, refuse};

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

    /// The cells of its row of units, if it has one.
    fn units(&self) -> &[String] {
        &[]
    }

    /// The guess to overrule, if its columns make no sense.
    fn advice(&self) -> Option<String> {
        None
    }
}

/// What a format or a file says, and so need not be guessed. The user's flags still win.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Declared {
    /// Whether the file is the track of one object, and so may go by its name.
    pub is_one_object: bool,
    /// Whether a row goes by the file's name whatever its columns are called, unless it fills `id`.
    pub has_no_ids: bool,
    pub id: Option<usize>,
    /// The column of the times of tracks. A point of a track may have none, and is then skipped.
    pub time: Option<usize>,
    /// Whether large numbers among those count milliseconds, if they look like no other Unix time.
    pub counts_milliseconds: bool,
    pub point: Option<[usize; 2]>,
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

/// The roles that some names would fill as a header.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Recognised {
    /// How many of id, time and coordinates they supply.
    pub count: usize,
    pub id: Option<usize>,
    /// Whether the id's name is one that only an object's has, as `mmsi` is and `id` is not.
    pub is_id_certain: bool,
    pub time: Option<usize>,
    pub has_position: bool,
}

pub(crate) type Recogniser<'a> = Box<dyn Fn(&[String]) -> Recognised + 'a>;

type AnySource<'a> = Result<Box<dyn Source + 'a>, FileError>;

/// Starts reading a file from its first row, as the format that its content shows.
pub(crate) fn open<'a>(
    content: &'a mut Content<'_>,
    options: &ImportOptions,
    recognise: Recogniser<'a>,
) -> AnySource<'a> {
    let Content { body, keys } = content;
    let source: Box<dyn Source> = match body {
        Body::Table(table) => Box::new(table.rewound()),
        Body::Bytes(Container::Text, bytes) => {
            of_text(Text::open(bytes, options.encoding.as_deref())?, options, recognise)?
        }
        Body::Bytes(Container::Workbook, sheet) => {
            let text = Text::open(sheet, Some("utf-8"))?.skipping(options.skip_lines)?;
            Box::new(delimited::open_sheet(text, options, &recognise)?)
        }
        #[cfg(feature = "parquet")]
        Body::Bytes(Container::Parquet, bytes) => Box::new(parquet::open(bytes)?),
        #[cfg(feature = "devices")]
        Body::Bytes(Container::Fit, bytes) => Box::new(devices::fit::open(bytes)?),
        #[cfg(feature = "devices")]
        Body::Bytes(Container::Gtfs, bytes) => Box::new(devices::gtfs::open(bytes)?),
        Body::Bytes(Container::Osm, _) => {
            return refuse("is a map from OpenStreetMap: `sest roads import` reads its roads");
        }
        Body::Bytes(other, _) => return left_out(other),
    };
    Ok(keys::added(source, keys))
}

fn of_text<'a>(
    text: Text<'a>,
    options: &ImportOptions,
    recognise: Recogniser<'a>,
) -> AnySource<'a> {
    let text = text.skipping(options.skip_lines)?;
    Ok(match syntax(text.head(), options, &recognise) {
        Syntax::Json => Box::new(json::open(text, options, recognise)),
        Syntax::Xml => xml::open(text)?,
        Syntax::Delimited => Box::new(delimited::open(text, options, &recognise)?),
        Syntax::Plt => Box::new(plt::open(text)?),
        #[cfg(feature = "devices")]
        Syntax::Nmea => Box::new(devices::nmea::open(text, options)?),
        #[cfg(feature = "devices")]
        Syntax::Igc => Box::new(devices::igc::open(text)?),
        #[cfg(not(feature = "devices"))]
        other => return left_out(other),
    })
}

/// A table may have a column of sentences beside its positions.
fn syntax(head: &[u8], options: &ImportOptions, recognise: &Recogniser<'_>) -> Syntax {
    match Syntax::of(head) {
        _ if options.delimiter.is_some() => Syntax::Delimited,
        Syntax::Nmea if delimited::has_header(head, recognise) => Syntax::Delimited,
        Syntax::Plt if options.columns.is_some() => Syntax::Delimited,
        other => other,
    }
}

fn left_out<T>(format: impl std::fmt::Debug) -> Result<T, FileError> {
    refuse(format!("is in a format ({format:?}) that this build leaves out"))
}

/// Starts reading a file of GeoJSON, a feature at a time.
pub(crate) fn features<'a>(
    content: &'a mut Content<'_>,
    encoding: Option<&str>,
) -> Result<Features<'a>, FileError> {
    match &mut content.body {
        Body::Bytes(Container::Text, bytes) => Ok(Features::new(Text::open(bytes, encoding)?)),
        Body::Bytes(Container::Osm, _) => left_out(Container::Osm),
        _ => refuse("is not GeoJSON, nor OpenStreetMap's PBF"),
    }
}

/// The bytes of a file, if it is OpenStreetMap's PBF.
#[cfg(feature = "devices")]
pub(crate) fn osm<'a, 'b>(
    content: &'a mut Content<'b>,
) -> Option<impl std::io::Read + std::io::Seek + use<'a, 'b>> {
    match &mut content.body {
        Body::Bytes(Container::Osm, bytes) => Some(bytes),
        _ => None,
    }
}

pub(crate) const NOT_IN_LINES: &str = "does not have a row on each line, as --commit-every needs: \
    give it delimited text, JSON Lines, NMEA or AIS, uncompressed and not in UTF-16";

/// Whether a feed that starts so is NMEA or AIS. One that cannot be read a line at a time is refused.
pub(crate) fn is_in_sentences(
    head: &[u8],
    options: &ImportOptions,
    recognise: &Recogniser<'_>,
) -> Result<bool, FileError> {
    let is_utf_16 = matches!(head, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]);
    match (Container::of(head)?, syntax(head, options, recognise)) {
        (Container::Text, syntax) if syntax != Syntax::Xml && !is_utf_16 => {
            Ok(syntax == Syntax::Nmea)
        }
        _ => refuse(NOT_IN_LINES),
    }
}

/// A column with no name is `column_N`.
fn column_name(index: usize, written: &str) -> String {
    match written.trim() {
        "" => format!("column_{}", index + 1),
        name => name.to_owned(),
    }
}
