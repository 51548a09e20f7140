//! Takes gzip, zstd and zip off, and stops what blows up.

use std::cell::Cell;
use std::io::{self, BufReader, Read, Seek};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use zip::ZipArchive;

use super::{Container, HEAD_BYTES, Rewindable};
use crate::Result;
use crate::error::{FileError, refuse};
use crate::limits::{EXPANSION, FREELY_UNPACKED_BYTES, WRAPPERS};
use crate::read::input::{Content, Label, Opened};
use crate::text::listed;

/// The members that are read, of an archive that has several.
const DATA_EXTENSIONS: [&str; 16] = [
    "csv", "tsv", "psv", "tab", "txt", "json", "jsonl", "ndjson", "geojson", "geojsonl", "mfjson",
    "gpx", "parquet", "gz", "zst", "zip",
];
const NOT_DATA: [&str; 6] = ["readme", "license", "licence", "citation", "legal", "copying"];

/// Unpacks one input.
pub(crate) struct Unpacker {
    /// Counts the input's own bytes as they are read, on top of `before`.
    progress: Arc<AtomicU64>,
    before: u64,
    unpacked: Cell<u64>,
}

type Each<'a> = &'a mut dyn FnMut(Opened<'_>) -> Result<()>;

impl Unpacker {
    pub fn new(progress: Arc<AtomicU64>) -> Self {
        Self { before: progress.load(Ordering::Relaxed), progress, unpacked: Cell::new(0) }
    }

    /// Gives `each` the files that lie in `bytes`, which lie within `depth` wrappers themselves.
    pub fn unpack(
        &self,
        mut bytes: Rewindable<'_>,
        label: Label,
        depth: usize,
        each: Each<'_>,
    ) -> Result<()> {
        let in_file = |error: FileError| error.in_file(&label.name);
        let container = sniff(&mut bytes, depth).map_err(in_file)?;
        let decoder: Box<dyn Read> = match container {
            Container::Text => return each(Opened { label, content: Content::Text(bytes) }),
            Container::Parquet => return each(Opened { label, content: Content::Parquet(bytes) }),
            Container::Zip => return self.members(bytes, label, depth, each),
            Container::Gzip => Box::new(flate2::read::MultiGzDecoder::new(bytes)),
            Container::Zstd => {
                Box::new(zstd::Decoder::new(bytes).map_err(|error| in_file(error.into()))?)
            }
        };
        self.unpack(self.guard(decoder), label, depth + 1, each)
    }

    fn members(
        &self,
        bytes: Rewindable<'_>,
        label: Label,
        depth: usize,
        each: Each<'_>,
    ) -> Result<()> {
        let in_file = |error: FileError| error.in_file(&label.name);
        let mut archive =
            ZipArchive::new(BufReader::new(bytes)).or_else(damaged).map_err(in_file)?;
        let (members, mut note) = choose_members(&mut archive).map_err(in_file)?;
        for (index, name) in members {
            let mut inner = Label::of_file(&name);
            inner.name = format!("{}/{name}", label.name);
            inner.notes.extend(note.take());
            let member = archive.by_index(index).or_else(damaged).map_err(in_file)?;
            self.unpack(self.guard(member), inner, depth + 1, each)?;
        }
        Ok(())
    }

    fn guard<'a>(&'a self, decoder: impl Read + 'a) -> Rewindable<'a> {
        Rewindable::stream(Guarded { decoder, unpacker: self }, Arc::default())
    }
}

/// A wrapper is read only once: what comes out of it is rewound instead.
fn sniff(bytes: &mut Rewindable<'_>, depth: usize) -> Result<Container, FileError> {
    let container = Container::of(&bytes.head(HEAD_BYTES)?)?;
    if !matches!(container, Container::Text | Container::Parquet) {
        if depth == WRAPPERS {
            return refuse(format!("is packed more than the limit of {WRAPPERS} times over"));
        }
        if container == Container::Zip {
            bytes.as_file()?;
        }
        bytes.begin_last_pass();
    }
    Ok(container)
}

fn damaged<T>(error: zip::result::ZipError) -> Result<T, FileError> {
    refuse(format!("is a zip archive that cannot be unpacked: {error}"))
}

type Member = (usize, String);

/// The members to read, and a word on the others.
fn choose_members(
    archive: &mut ZipArchive<impl Read + Seek>,
) -> Result<(Vec<Member>, Option<String>), FileError> {
    if archive.has_overlapping_entries().or_else(damaged)? {
        return refuse("is a zip archive whose members overlap");
    }
    let mut files = Vec::new();
    for (index, name) in archive.file_names().enumerate() {
        let name = name.or_else(damaged)?.replace('\\', "/");
        if ["[Content_Types].xml", "mimetype"].contains(&name.as_str()) {
            return refuse("is a workbook, which import does not read: save it as CSV");
        }
        let base = name.rsplit('/').next().unwrap_or_default();
        if !(base.is_empty() || base.starts_with('.') || name.starts_with("__MACOSX/")) {
            files.push((index, name));
        }
    }
    let is_alone = files.len() == 1;
    let (data, others): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|(_, name)| is_alone || is_data(name));
    let others = (!others.is_empty()).then(|| listed(others.iter().map(|(_, name)| name)));
    if data.is_empty() {
        let only = others.map_or(String::new(), |names| format!(", only {names}"));
        return refuse(format!("is a zip archive with no CSV, JSON, GPX or Parquet file{only}"));
    }
    Ok((data, others.map(|names| format!("passed over in the archive: {names}"))))
}

fn is_data(name: &str) -> bool {
    let name = name.to_lowercase();
    let path = Path::new(&name);
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    DATA_EXTENSIONS.iter().any(|known| path.extension() == Some(known.as_ref()))
        && !NOT_DATA.iter().any(|word| stem.starts_with(word))
}

/// Holds what all of an input's wrappers give against the input's own bytes, so that wrappers within
/// wrappers gain nothing.
struct Guarded<'a, R> {
    decoder: R,
    unpacker: &'a Unpacker,
}

impl<R: Read> Read for Guarded<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Unpacker { progress, before, unpacked } = self.unpacker;
        let count = self.decoder.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => io::Error::other("its compressed data is cut short"),
            _ => error,
        })?;
        unpacked.set(unpacked.get() + count as u64);
        let packed = progress.load(Ordering::Relaxed) - before;
        if unpacked.get() > FREELY_UNPACKED_BYTES.max(packed * EXPANSION) {
            return Err(io::Error::other(format!(
                "it unpacks to more than the limit of {EXPANSION} times its size; if that is as it should be, unpack it first"
            )));
        }
        Ok(count)
    }
}
