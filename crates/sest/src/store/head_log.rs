//! The head log on disk: a page chain to which each commit appends a record.
//!
//! A record is three `u32`s (the collection's number, the patch's length, and a check of those two)
//! and a patch. Pages have their own checksums; the check only lets salvage find the start of a
//! record after a page that is lost.

use super::Patch;
use crate::codec::{Decoded, Reader, ensure};
use crate::model::Rules;

const HEADER_BYTES: usize = 12;

fn check(collection: u32, len: u32) -> u32 {
    (len ^ collection.rotate_left(16)).wrapping_mul(0x9e37_79b1) ^ u32::from_le_bytes(*b"head")
}

pub fn record(collection: u32, patch: &Patch, rules: Rules) -> Vec<u8> {
    let mut bytes = vec![0; HEADER_BYTES];
    patch.encode(&mut bytes, rules);
    let len = (bytes.len() - HEADER_BYTES) as u32;
    let header = [collection, len, check(collection, len)].map(u32::to_le_bytes);
    bytes[..HEADER_BYTES].copy_from_slice(header.as_flattened());
    bytes
}

/// The collection's number and the patch's bytes.
pub fn read_record<'a>(reader: &mut Reader<'a>) -> Decoded<(u32, &'a [u8])> {
    let (collection, len) = (reader.u32()?, reader.u32()?);
    ensure(reader.u32()? == check(collection, len), "a record of the head log has no header")?;
    Ok((collection, reader.slice(len as usize)?))
}

/// The whole records in any stretch of a log, each with the offset at which it starts.
pub fn find_records(stretch: &[u8]) -> impl Iterator<Item = (usize, u32, &[u8])> {
    let mut next = 0;
    std::iter::from_fn(move || {
        (next..stretch.len()).find_map(|start| {
            let (collection, patch) = read_record(&mut Reader(&stretch[start..])).ok()?;
            next = start + HEADER_BYTES + patch.len();
            Some((start, collection, patch))
        })
    })
}
