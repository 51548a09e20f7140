//! Lists of ids in files.

use std::io::{BufRead, BufReader, Read};

use csv_core::ReadFieldResult;

use crate::Result;
use crate::error::{FileError, refuse};
use crate::limits::LINE_BYTES;
use crate::text::is_guarded;

/// Reads one id from each line that is not empty. If the first line is the header of an answer that
/// starts with `id`, it is passed over, and each id is its row's first cell.
///
/// ```
/// use sest_formats::ids;
///
/// assert_eq!(ids::read("a,1\n007\n".as_bytes(), "list")?, ["a,1", "007"]);
/// assert_eq!(ids::read("id,from\n\"a,1\",5\n".as_bytes(), "answer")?, ["a,1"]);
/// # Ok::<(), sest_formats::Error>(())
/// ```
///
/// # Errors
///
/// If the input, which errors call `name`, cannot be read or is not UTF-8.
pub fn read(input: impl Read, name: &str) -> Result<Vec<String>> {
    read_all(BufReader::new(input)).map_err(|error| error.in_file(name))
}

fn read_all(mut input: impl BufRead) -> Result<Vec<String>, FileError> {
    let (mut ids, mut is_answer) = (Vec::new(), None);
    loop {
        let mut bytes = Vec::new();
        // A quoted cell of an answer may have line breaks.
        while input
            .by_ref()
            .take((LINE_BYTES - bytes.len()) as u64)
            .read_until(b'\n', &mut bytes)?
            > 0
            && is_answer == Some(true)
            && memchr::memchr_iter(b'"', &bytes).count() % 2 == 1
        {}
        let line = match str::from_utf8(&bytes) {
            Ok("") => return Ok(ids),
            Ok(_) if bytes.len() == LINE_BYTES => {
                return refuse("has a line that is far too long for an id");
            }
            Ok(line) => line.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']),
            Err(_) => return refuse("is not UTF-8"),
        };
        match is_answer {
            _ if line.is_empty() => {}
            None if line == "id" || line.starts_with("id,") => is_answer = Some(true),
            Some(true) => ids.push(first_cell(line)),
            None | Some(false) => {
                is_answer = Some(false);
                ids.push(line.to_owned());
            }
        }
    }
}

fn first_cell(row: &str) -> String {
    let mut cell = vec![0; row.len()];
    let (_, _, len): (ReadFieldResult, _, _) =
        csv_core::Reader::new().read_field(row.as_bytes(), &mut cell);
    let cell = String::from_utf8_lossy(&cell[..len]);
    cell[usize::from(is_guarded(&cell))..].to_owned()
}
