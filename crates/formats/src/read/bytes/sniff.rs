//! Tells a file's format by its first bytes. Its name is never asked.

use crate::error::{FileError, refuse};
use crate::time::Calendar;

/// How many bytes tell.
pub(crate) const HEAD_BYTES: u64 = 4 << 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Container {
    Gzip,
    Zstd,
    Zip,
    Workbook,
    Parquet,
    Fit,
    Gtfs,
    Osm,
    Text,
}

impl Container {
    /// Whether files lie within it.
    pub fn is_wrapper(self) -> bool {
        matches!(self, Self::Gzip | Self::Zstd | Self::Zip | Self::Workbook)
    }

    /// Refuses what is known, but not read, with the way to get at its data.
    pub fn of(head: &[u8]) -> Result<Self, FileError> {
        let pipe = |tool| {
            refuse(format!(
                "is compressed with {tool}: pipe it in, as in `{tool} -dc FILE | sest import DB -`"
            ))
        };
        let convert = |kind, to| refuse(format!("is {kind}, which import does not read: {to}"));
        match head {
            [0x1f, 0x8b, ..] => Ok(Self::Gzip),
            // A frame, or a skippable one.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..0x60, 0x2a, 0x4d, 0x18, ..] => Ok(Self::Zstd),
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Ok(Self::Zip),
            [b'P', b'A', b'R', b'1', 0..0x20 | 0x80.., ..] => Ok(Self::Parquet),
            [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => pipe("bzip2"),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => pipe("xz"),
            [b'7', b'z', 0xbc, 0xaf, ..] => convert("a 7z archive", "unpack it"),
            _ if head.get(257..263).is_some_and(|it| it == b"ustar\0" || it == b"ustar ") => {
                convert("a tar archive", "unpack it")
            }
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Ok(Self::Workbook),
            [0, 0, 0x27, 0x0a, ..] => convert("a shapefile", "save it as GeoJSON"),
            _ if head.starts_with(b"SQLite format 3\0") => {
                convert("an SQLite database or a GeoPackage", "save its table as CSV or GeoJSON")
            }
            [0, 0, _, _, 0x0a, 9, kind @ ..] if kind.starts_with(b"OSMHeader") => Ok(Self::Osm),
            // A header that starts with a version.
            [0x0a, _, 0x0a, 1..9, b'0'..=b'9', ..] => Ok(Self::Gtfs),
            [12 | 14, _, _, _, _, _, _, _, b'.', b'F', b'I', b'T', ..] => Ok(Self::Fit),
            _ => Ok(Self::Text),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Syntax {
    Json,
    Xml,
    Nmea,
    Igc,
    Plt,
    Delimited,
}

impl Syntax {
    /// `head` is UTF-8. What starts like `[id],[time]`, `<id>,<time>` or a GUID in braces is delimited text.
    pub fn of(head: &[u8]) -> Self {
        let mut text = head.strip_prefix(b"\x1e").unwrap_or(head).trim_ascii_start();
        // JSON has no comments, but should be refused for them as JSON.
        while matches!(text, [b'/', b'/' | b'*', ..] | [b'`' | b'#', ..])
            && let Some(end) = memchr::memchr(b'\n', text)
        {
            text = text[end..].trim_ascii_start();
        }
        let is_xml = ["<?xml", "<gpx", "<!", "<kml", "<TrainingCenterDatabase"]
            .iter()
            .any(|it| text.starts_with(it.as_bytes()));
        match text {
            [b'{', rest @ ..]
                if matches!(rest.trim_ascii_start(), [] | [b'"' | b'\'' | b'}', ..]) =>
            {
                Self::Json
            }
            [b'[', rest @ ..] if matches!(rest.trim_ascii_start(), [b'{' | b'[' | b']', ..]) => {
                Self::Json
            }
            _ if is_xml => Self::Xml,
            _ => Self::of_lines(&String::from_utf8_lossy(
                &text[..text.len().min(HEAD_BYTES as usize)],
            )),
        }
    }

    fn of_lines(head: &str) -> Self {
        let lines: Vec<_> =
            head.split(['\r', '\n']).map(str::trim).filter(|it| !it.is_empty()).collect();
        let sentences = lines.iter().filter(|line| sentence_start(line).is_some()).count();
        let is_igc_date = |line: &&str| line.starts_with('H') && line.get(2..5) == Some("DTE");
        match lines[..] {
            [first, ..] if is_recorded(first) => Self::Json,
            [first, ..] if first.starts_with(['A', 'H']) && lines.iter().any(is_igc_date) => {
                Self::Igc
            }
            [_, _, third, ..] if third.starts_with("Altitude is in ") => Self::Plt,
            _ if sentences > 0 && sentences * 4 >= lines.len() => Self::Nmea,
            _ => Self::Delimited,
        }
    }
}

/// Where in a line a sentence of NMEA 0183 starts: at `$` or `!`, a talker, a kind and a comma.
pub(crate) fn sentence_start(line: &str) -> Option<usize> {
    line.as_bytes().windows(7).position(|window| {
        matches!(window, [b'$' | b'!', name @ .., b','] if name.iter().all(u8::is_ascii_uppercase))
    })
}

/// The recorder of OwnTracks puts a time and a topic before each object.
pub(crate) fn is_recorded(line: &str) -> bool {
    let mut cells = line.split('\t');
    cells.next().is_some_and(|time| time.ends_with('Z') && Calendar::parse(time).is_some())
        && cells.nth(1).is_some_and(|object| object.starts_with("{\""))
}
