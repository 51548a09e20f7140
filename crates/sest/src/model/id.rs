//! Object ids, and the order in which answers list them.

use std::cmp::Ordering;

use crate::error::refuse;
use crate::{Result, limits};

/// The number under which a collection's dictionary knows an id.
pub type Object = u32;

/// The order of ids in answers: plain whole numbers first, by value, then the rest, by bytes.
///
/// ```
/// let mut ids = ["b", "007", "10", "7"];
/// ids.sort_by(|a, b| sest::compare_ids(a, b));
/// assert_eq!(ids, ["7", "10", "007", "b"]);
/// ```
pub fn compare_ids(a: &str, b: &str) -> Ordering {
    let rank = |id: &str| if is_number(id) { id.len() } else { usize::MAX };
    rank(a).cmp(&rank(b)).then_with(|| a.cmp(b))
}

fn is_number(id: &str) -> bool {
    id.bytes().all(|byte| byte.is_ascii_digit()) && (id.len() == 1 || !id.starts_with('0'))
}

/// A key that orders ids as [`compare_ids`] does wherever two keys differ.
pub fn id_sort_key(id: &str) -> u64 {
    const TEXT: u64 = 1 << 63;
    if is_number(id) {
        return id.parse().map_or(TEXT - 1, |number: u64| number.min(TEXT - 1));
    }
    let mut prefix = [0; 8];
    prefix.iter_mut().zip(id.bytes()).for_each(|(slot, byte)| *slot = byte);
    TEXT | u64::from_be_bytes(prefix) >> 1
}

pub fn check_id(id: &str) -> Result<()> {
    if id.is_empty() || id.len() > limits::ID_BYTES {
        refuse!(id_length(limits::ID_BYTES, id.len()));
    }
    Ok(())
}

/// Checks the name of a collection or a column; `what` says which.
pub fn check_name(what: &str, name: &str) -> Result<()> {
    if name.is_empty() || name.len() > limits::NAME_BYTES {
        let limit = limits::NAME_BYTES;
        refuse!(name_length(what, limit, name.len()));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_and_their_keys_agree_on_the_order() {
        let sorted = [
            "0",
            "7",
            "10",
            "9223372036854775808",
            "18011072989319135231",
            "180110729893191352310",
            "-1",
            "007",
            "8963e8",
            "vehicle-10",
            "vehicle-9",
            "Ærø",
        ];
        for pair in sorted.windows(2) {
            assert_eq!(compare_ids(pair[0], pair[1]), Ordering::Less, "{pair:?}");
            assert!(id_sort_key(pair[0]) <= id_sort_key(pair[1]), "{pair:?}");
        }
    }
}
