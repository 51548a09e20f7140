//! Takes gzip, zstd and zip off, and stops what blows up.

use std::cell::Cell;
use std::io::{self, BufReader, Read, Seek};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use zip::ZipArchive;

use super::{Container, HEAD_BYTES, Rewindable};
use crate::Result;
use crate::error::{FileError, refuse};
use crate::limits::{EXPANSION, FREELY_UNPACKED_BYTES, WRAPPERS};
use crate::read::folder;
use crate::read::input::{Body, Label, Opened};
#[cfg(feature = "workbooks")]
use crate::read::workbook::sheets;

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
            Container::Workbook => {
                return sheets(
                    bytes.as_file().map_err(|error| in_file(error.into()))?,
                    label,
                    each,
                );
            }
            Container::Zip => return self.members(bytes, label, depth, each),
            Container::Gzip => Box::new(flate2::read::MultiGzDecoder::new(bytes)),
            Container::Zstd => {
                Box::new(zstd::Decoder::new(bytes).map_err(|error| in_file(error.into()))?)
            }
            other => return each(Opened::new(label, Body::Bytes(other, bytes))),
        };
        self.unpack(self.guard(decoder), label, depth + 1, each)
    }

    fn members(
        &self,
        mut bytes: Rewindable<'_>,
        label: Label,
        depth: usize,
        each: Each<'_>,
    ) -> Result<()> {
        let in_file = |error: FileError| error.in_file(&label.name);
        let file = bytes.as_file().map_err(|error| in_file(error.into()))?;
        let mut archive =
            ZipArchive::new(BufReader::new(bytes)).or_else(damaged).map_err(in_file)?;
        let members = members_of(&mut archive).map_err(in_file)?;
        if members.iter().any(|(_, name)| ["[Content_Types].xml", "mimetype"].contains(&&**name)) {
            self.measure(&mut archive).map_err(in_file)?;
            return sheets(file, label, each);
        }
        let (members, note) =
            folder::choose(members, |(_, name)| name.clone(), "zip archive").map_err(in_file)?;
        let mut labels: Vec<_> = members.iter().map(|it| member_label(&label, &it.1)).collect();
        folder::tell_namesakes_apart(labels.iter_mut());
        labels[0].notes.extend(label.notes.iter().cloned().chain(note));
        for ((index, _), inner) in members.into_iter().zip(labels) {
            let member = archive.by_index(index).or_else(damaged).map_err(in_file)?;
            self.unpack(self.guard(member), inner, depth + 1, each)?;
        }
        Ok(())
    }

    /// Holds an archive that another crate will unpack against the limit.
    fn measure(&self, archive: &mut ZipArchive<impl Read + Seek>) -> Result<(), FileError> {
        for index in 0..archive.len() {
            let decoder = archive.by_index(index).or_else(damaged)?;
            io::copy(&mut Guarded { decoder, unpacker: self }, &mut io::sink())?;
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
    if container.is_wrapper() {
        if depth == WRAPPERS {
            return refuse(format!("is packed more than the limit of {WRAPPERS} times over"));
        }
        if matches!(container, Container::Zip | Container::Workbook) {
            bytes.as_file()?;
        }
        bytes.begin_last_pass();
    }
    Ok(container)
}

#[cfg(not(feature = "workbooks"))]
fn sheets(_: std::fs::File, label: Label, _: Each<'_>) -> Result<()> {
    crate::read::left_out(Container::Workbook).map_err(|error| error.in_file(&label.name))
}

fn damaged<T>(error: zip::result::ZipError) -> Result<T, FileError> {
    refuse(format!("is a zip archive that cannot be unpacked: {error}"))
}

type Member = (usize, String);

fn members_of(archive: &mut ZipArchive<impl Read + Seek>) -> Result<Vec<Member>, FileError> {
    if archive.has_overlapping_entries().or_else(damaged)? {
        return refuse("is a zip archive whose members overlap");
    }
    let mut files = Vec::new();
    for (index, name) in archive.file_names().enumerate() {
        let name = name.or_else(damaged)?.replace('\\', "/");
        if !(name.ends_with('/') || name.split('/').any(folder::is_hidden)) {
            files.push((index, name));
        }
    }
    Ok(files)
}

/// The one document of a KMZ goes by the archive's name.
fn member_label(archive: &Label, name: &str) -> Label {
    let mut label = Label::of_file(&format!("{}/{name}", archive.name));
    if name == "doc.kml" {
        (label.stem, label.id) = (archive.stem.clone(), archive.id.clone());
    }
    label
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
