//! What lies under the formats: archives, compression and encodings, and telling them apart.

mod decode;
mod rewind;
mod sniff;
mod unpack;

pub(super) use self::decode::Text;
pub(super) use self::rewind::Rewindable;
pub(super) use self::sniff::{Container, HEAD_BYTES, Syntax, is_recorded, sentence_start};
pub(super) use self::unpack::Unpacker;
