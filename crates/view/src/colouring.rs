//! What a page's colours stand for when it opens.

use serde_json::{Value as Json, json};
use sest::{Error, Result};
use sest_formats::text::{near_miss, quoted};

use crate::attributes::MOST_COLUMNS;

/// The place of the attribute of this name among `columns`, or else `"speed"` or `"id"`.
pub fn resolve(name: &str, columns: &[String]) -> Result<Json> {
    let exactly = columns.iter().position(|column| column == name);
    let in_any_case = || columns.iter().position(|column| column.eq_ignore_ascii_case(name));
    match (exactly.or_else(in_any_case), name.to_ascii_lowercase().as_str()) {
        (Some(place @ ..MOST_COLUMNS), _) => Ok(json!(place)),
        (Some(_), _) => Err(Error::Invalid(format!(
            "cannot colour by {}: a map has only the first {MOST_COLUMNS} attributes",
            quoted(name)
        ))),
        (None, "speed" | "speed()") => Ok(json!("speed")),
        (None, "id") => Ok(json!("id")),
        (None, _) => Err(Error::Invalid(format!(
            "cannot colour by {}, which is not an attribute, speed or id.{}",
            quoted(name),
            near_miss(name, columns.iter().map(String::as_str).chain(["speed"]))
        ))),
    }
}
