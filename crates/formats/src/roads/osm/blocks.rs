//! The blocks of a PBF file: each a length, a header and a blob that may be compressed.

use std::io::{self, Read, Seek};

use prost::Message;

use crate::error::{FileError, refuse};
use crate::limits::{EXPANSION, FREELY_UNPACKED_BYTES};
use crate::text::quoted;

/// The format's own limits.
const HEADER_BYTES: u64 = 64 << 10;
const BLOB_BYTES: u64 = 32 << 20;
/// A file that requires any other feature must be refused.
const FEATURES: [&str; 2] = ["OsmSchema-V0.6", "DenseNodes"];

#[derive(Message)]
struct BlobHeader {
    #[prost(string, tag = "1")]
    kind: String,
    #[prost(uint64, tag = "3")]
    size: u64,
}

#[derive(Message)]
struct Blob {
    #[prost(bytes = "vec", optional, tag = "1")]
    raw: Option<Vec<u8>>,
    #[prost(uint64, optional, tag = "2")]
    raw_size: Option<u64>,
    #[prost(bytes = "vec", optional, tag = "3")]
    zlib: Option<Vec<u8>>,
    #[prost(bytes = "vec", optional, tag = "7")]
    zstd: Option<Vec<u8>>,
}

#[derive(Message)]
struct HeaderBlock {
    #[prost(string, repeated, tag = "4")]
    required_features: Vec<String>,
}

pub(super) fn damaged<T>(why: impl std::fmt::Display) -> Result<T, FileError> {
    refuse(format!("is a damaged PBF file: {why}"))
}

pub(super) fn decode<T: Message + Default>(bytes: &[u8]) -> Result<T, FileError> {
    T::decode(bytes).or_else(damaged)
}

/// Gives `take` each block of data, from the file's start.
pub(super) fn each(
    file: &mut (impl Read + Seek),
    mut take: impl FnMut(&[u8]) -> Result<(), FileError>,
) -> Result<(), FileError> {
    file.rewind()?;
    let (mut packed, mut unpacked) = (0, 0);
    while let Some((kind, blob)) = next(file)? {
        // Other programs may add kinds of their own.
        if !["OSMHeader", "OSMData"].contains(&kind.as_str()) {
            continue;
        }
        let block = unpack(decode(&blob)?)?;
        (packed, unpacked) = (packed + blob.len() as u64, unpacked + block.len() as u64);
        if unpacked > FREELY_UNPACKED_BYTES.max(packed * EXPANSION) {
            return refuse(format!("unpacks to more than the limit of {EXPANSION} times its size"));
        }
        if kind == "OSMData" { take(&block) } else { check_features(decode(&block)?) }?;
    }
    Ok(())
}

/// A block's kind and its blob.
fn next(file: &mut impl Read) -> Result<Option<(String, Vec<u8>)>, FileError> {
    let length = match read_up_to(&mut *file, 4)?[..] {
        [] => return Ok(None),
        [a, b, c, d] => u32::from_be_bytes([a, b, c, d]),
        _ => return damaged("it is cut short"),
    };
    let BlobHeader { kind, size } = decode(&read_part(file, length.into(), HEADER_BYTES)?)?;
    if kind.is_empty() {
        return damaged("a block has no kind");
    }
    Ok(Some((kind, read_part(file, size, BLOB_BYTES)?)))
}

fn read_part(file: &mut impl Read, length: u64, limit: u64) -> Result<Vec<u8>, FileError> {
    if length > limit {
        return damaged("a block is larger than the format allows");
    }
    let bytes = read_up_to(file, length)?;
    if bytes.len() as u64 == length { Ok(bytes) } else { damaged("it is cut short") }
}

fn read_up_to(source: impl Read, length: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(length).read_to_end(&mut bytes).map(|_| bytes)
}

fn unpack(blob: Blob) -> Result<Vec<u8>, FileError> {
    let decoder: Box<dyn Read> = match (blob.raw, &blob.zlib, &blob.zstd) {
        (Some(raw), ..) => return Ok(raw),
        (_, Some(bytes), _) => Box::new(flate2::read::ZlibDecoder::new(&bytes[..])),
        (.., Some(bytes)) => Box::new(zstd::Decoder::new(&bytes[..])?),
        _ => {
            return refuse("has a block that is damaged, or compressed with neither zlib nor zstd");
        }
    };
    let block = read_up_to(decoder, BLOB_BYTES + 1).or_else(damaged)?;
    match block.len() as u64 {
        size if size > BLOB_BYTES => damaged("a block is larger than the format allows"),
        size if blob.raw_size.is_some_and(|stated| stated != size) => {
            damaged("a block is not of the size that it states")
        }
        _ => Ok(block),
    }
}

fn check_features(header: HeaderBlock) -> Result<(), FileError> {
    match header.required_features.iter().find(|it| !FEATURES.contains(&it.as_str())) {
        Some(feature) => {
            refuse(format!("needs the PBF feature {}, which is not read", quoted(feature)))
        }
        None => Ok(()),
    }
}
