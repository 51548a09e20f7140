//! Ids in sequence.
//!
//! Each is a byte for how much it shares with the start of the one before, a varint of twice the
//! length of its rest, and that rest. If the varint is odd, the rest is lower-case hex digits, two to
//! a byte.

use super::{Decoded, Malformed, Put, Reader, ensure};
use crate::limits;

const DIGITS: &[u8; 16] = b"0123456789abcdef";

pub fn encode(out: &mut Vec<u8>, previous: &str, id: &str) {
    let shared = previous.bytes().zip(id.bytes()).take_while(|(a, b)| a == b).count();
    let rest = &id.as_bytes()[shared..];
    let is_hex = rest.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'));
    out.push(shared as u8);
    out.put_varint(2 * rest.len() as u64 + u64::from(is_hex));
    if is_hex {
        let value = |digit: &u8| if *digit <= b'9' { digit - b'0' } else { digit - b'a' + 10 };
        out.extend(rest.chunks(2).map(|two| value(&two[0]) | two.get(1).map_or(0, value) << 4));
    } else {
        out.put_slice(rest);
    }
}

/// Decodes all that the reader has.
pub fn decode(reader: &mut Reader<'_>, mut found: impl FnMut(&str) -> Decoded<()>) -> Decoded<()> {
    let mut id = Vec::new();
    while !reader.is_empty() {
        let (shared, code) = (reader.byte()?.into(), reader.at_most(2 * limits::ID_BYTES + 1)?);
        let len = shared + code / 2;
        ensure(shared <= id.len() && len <= limits::ID_BYTES, "an id has the wrong length")?;
        id.truncate(shared);
        if code % 2 == 1 {
            let digits = |two: &u8| [two & 15, two >> 4].map(|value| DIGITS[usize::from(value)]);
            id.extend(reader.slice((code / 2).div_ceil(2))?.iter().flat_map(digits));
            id.truncate(len);
        } else {
            id.extend(reader.slice(code / 2)?);
        }
        found(str::from_utf8(&id).map_err(|_| Malformed("text is not UTF-8"))?)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_come_back_and_hex_digits_take_half_a_byte() {
        let long = "é".repeat(127) + "f";
        let ids = ["0123456789abcdef0", "", "ä", "ö", "öa", "ö", &long, &long, "A0", "A01"];
        let (mut bytes, mut read) = (Vec::new(), Vec::new());
        encode(&mut bytes, "", ids[0]);
        assert_eq!(bytes.len(), 2 + 9);
        ids.windows(2).for_each(|pair| encode(&mut bytes, pair[0], pair[1]));
        let keep = |id: &str| {
            read.push(id.to_owned());
            Ok(())
        };
        decode(&mut Reader(&bytes), keep).unwrap();
        assert_eq!(read, ids);
    }
}
