//! The name of a reference system.

use std::fmt;
use std::str::FromStr;

use crate::error::refuse;
use crate::limits::CRS_BYTES;
use crate::{Error, Result};

/// The reference system of planar coordinates, by name. Nothing is ever transformed: the name is
/// kept so that two systems are not mixed.
///
/// The usual spellings of an authority's code all become `AUTHORITY:CODE`.
///
/// ```
/// use sest::Crs;
///
/// let utm: Crs = "urn:ogc:def:crs:EPSG::32631".parse()?;
/// assert_eq!(utm.as_str(), "EPSG:32631");
/// assert_eq!(utm, "32631".parse()?);
/// assert!("".parse::<Crs>().is_err());
/// # Ok::<(), sest::Error>(())
/// ```
// The text is inline because `Settings` is `Copy`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Crs {
    len: u8,
    bytes: [u8; CRS_BYTES],
}

impl Crs {
    /// Its name.
    pub fn as_str(&self) -> &str {
        str::from_utf8(&self.bytes[..self.len.into()]).unwrap_or_default()
    }
}

/// The authority and the code of `EPSG:32631`, of a URN or URL of the OGC, or of a bare code.
fn authority_and_code(name: &str) -> Option<(&str, &str)> {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit());
    let is_word = |text: &str| !text.is_empty() && text.bytes().all(|it| it.is_ascii_alphabetic());
    let in_path = name.split_once("def:crs:").or_else(|| name.split_once("/def/crs/"));
    let parts: Vec<_> = in_path.map_or(name, |(_, rest)| rest).split([':', '/']).collect();
    match parts[..] {
        [code] if is_number(code) => Some(("EPSG", code)),
        [authority, code] | [authority, _, code] if is_word(authority) && is_number(code) => {
            Some((authority, code))
        }
        _ => None,
    }
}

impl FromStr for Crs {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = match authority_and_code(text.trim()) {
            Some((authority, code)) => format!("{}:{code}", authority.to_ascii_uppercase()),
            None => text.trim().to_owned(),
        };
        if !(1..=CRS_BYTES).contains(&name.len()) {
            refuse!(name_length("reference system", CRS_BYTES, name.len()));
        }
        let mut bytes = [0; CRS_BYTES];
        bytes[..name.len()].copy_from_slice(name.as_bytes());
        Ok(Self { len: name.len() as u8, bytes })
    }
}

impl fmt::Display for Crs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Crs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_have_one_spelling_and_other_names_stay() {
        let name = |text: &str| text.parse::<Crs>().unwrap().to_string();
        let url = "http://www.opengis.net/def/crs/EPSG/0/3857";
        for text in ["epsg:3857", " 3857", "urn:ogc:def:crs:EPSG:6.3:3857", url] {
            assert_eq!(name(text), "EPSG:3857");
        }
        for text in ["ESRI:54009", "+proj=aeqd +lat_0=40", "the yard: north/2"] {
            assert_eq!(name(text), text);
        }
        assert!("x".repeat(CRS_BYTES + 1).parse::<Crs>().is_err());
    }
}
