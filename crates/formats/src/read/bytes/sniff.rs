//! Tells a file's format by its first bytes. Its name is never asked.

use crate::error::{FileError, refuse};

/// How many bytes tell.
pub(crate) const HEAD_BYTES: u64 = 4 << 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Container {
    Gzip,
    Zstd,
    Zip,
    Parquet,
    Text,
}

impl Container {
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
            [0xd0, 0xcf, 0x11, 0xe0, ..] => convert("a workbook", "save it as CSV"),
            [0, 0, 0x27, 0x0a, ..] => convert("a shapefile", "save it as GeoJSON"),
            _ if head.starts_with(b"SQLite format 3\0") => {
                convert("an SQLite database or a GeoPackage", "save its table as CSV or GeoJSON")
            }
            [0x0a, _, 0x0a, 3, b'1' | b'2', b'.', b'0', ..] => {
                convert("GTFS-realtime in protocol buffers", "save it as JSON")
            }
            _ => Ok(Self::Text),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Syntax {
    Json,
    Xml,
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
        let is_xml =
            ["<?xml", "<gpx", "<!", "<kml"].iter().any(|it| text.starts_with(it.as_bytes()));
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
            _ => Self::Delimited,
        }
    }
}
