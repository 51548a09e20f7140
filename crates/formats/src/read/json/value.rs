//! A JSON value as its text, which `serde_json` takes apart one level at a time. So numbers keep
//! their digits: no float holds an id of 20 of them, or a time in nanoseconds.

use std::borrow::Cow;
use std::fmt;

use serde_core::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::read::Kind;

/// Starts a string that stands for a number.
const NON_NUMBER: &str = r#""\u0000number "#;

#[derive(Clone, Copy)]
pub(crate) struct Json<'a>(&'a str);

/// An object's members, in order.
#[derive(Clone, Default)]
pub(crate) struct Object<'a>(pub Vec<(Cow<'a, str>, Json<'a>)>);

impl<'a> Json<'a> {
    pub const NULL: Self = Self("null");

    pub fn parse(text: &'a str) -> serde_json::Result<Self> {
        serde_json::from_str::<&RawValue>(text).map(|raw| Self(raw.get()))
    }

    pub fn as_written(self) -> &'a str {
        self.0
    }

    pub fn is_null(self) -> bool {
        self.0 == "null"
    }

    pub fn is_array(self) -> bool {
        self.0.starts_with('[')
    }

    pub fn is_object(self) -> bool {
        self.0.starts_with('{')
    }

    /// Whether it is an array whose first item is an object or an array.
    pub fn is_table(self) -> bool {
        self.0.strip_prefix('[').is_some_and(|rest| rest.trim_ascii_start().starts_with(['{', '[']))
    }

    /// What lies at a path of keys with dots between them. Null if it is missing.
    pub fn at(self, path: &str) -> Self {
        path.split('.').fold(self, |value, key| value.object().map_or(Self::NULL, |it| it.get(key)))
    }

    /// A string's or a number's text, or nothing.
    pub fn text(self) -> Cow<'a, str> {
        self.cell().map(|(_, text)| text).unwrap_or_default()
    }

    pub fn object(self) -> Option<Object<'a>> {
        self.0.starts_with('{').then(|| Object::parse(self.0).ok())?
    }

    pub fn items(self) -> Option<Vec<Self>> {
        let items: Vec<&RawValue> =
            self.is_array().then(|| serde_json::from_str(self.0).ok())??;
        Some(items.into_iter().map(|raw| Self(raw.get())).collect())
    }

    /// A string with half a surrogate pair is given as it is written.
    pub fn string(self) -> Option<Cow<'a, str>> {
        let inside = self.0.strip_prefix('"')?.strip_suffix('"')?;
        let unescaped = inside.contains('\\').then(|| serde_json::from_str(self.0).ok()).flatten();
        Some(unescaped.map_or(Cow::Borrowed(inside), Cow::Owned))
    }

    /// A number, even in quotes.
    pub fn float(self) -> Option<f64> {
        crate::number::float(self.0.trim_start_matches(NON_NUMBER).trim_matches('"'))
    }

    /// None for an array or an object.
    pub fn cell(self) -> Option<(Kind, Cow<'a, str>)> {
        match self.0.as_bytes().first()? {
            b'[' | b'{' => None,
            b'"' => match self.0.strip_prefix(NON_NUMBER) {
                Some(word) => Some((Kind::Number, word.trim_end_matches('"').into())),
                None => Some((Kind::Text, self.string()?)),
            },
            b'n' => Some((Kind::Untyped, "".into())),
            b't' | b'f' => Some((Kind::Untyped, self.0.into())),
            _ => Some((Kind::Number, self.0.into())),
        }
    }
}

impl<'a> Object<'a> {
    pub fn parse(text: &'a str) -> serde_json::Result<Self> {
        let mut parser = serde_json::Deserializer::from_str(text);
        let object = parser.deserialize_map(Self::default())?;
        parser.end().map(|()| object)
    }

    /// Null if it is missing.
    pub fn get(&self, name: &str) -> Json<'a> {
        self.0.iter().find(|(key, _)| key == name).map_or(Json::NULL, |(_, value)| *value)
    }

    /// What lies at a path of keys with dots between them. Null if it is missing.
    pub fn at(&self, path: &str) -> Json<'a> {
        path.split_once('.').map_or_else(|| self.get(path), |(key, rest)| self.get(key).at(rest))
    }

    pub fn has(&self, name: &str) -> bool {
        !self.get(name).is_null()
    }

    /// Takes a member out. Null if it is missing.
    pub fn take(&mut self, name: &str) -> Json<'a> {
        let found = self.0.iter().position(|(key, _)| key == name);
        found.map_or(Json::NULL, |index| self.0.remove(index).1)
    }

    /// Its `type`, or nothing.
    pub fn kind(&self) -> Cow<'a, str> {
        self.get("type").string().unwrap_or_default()
    }
}

impl<'a> Visitor<'a> for Object<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((key, value)) = map.next_entry::<&RawValue, &RawValue>()? {
            self.0.push((Json(key.get()).string().unwrap_or_default(), Json(value.get())));
        }
        Ok(self)
    }
}

/// The text with a marked string for each `NaN` and `Infinity`, which Python writes though JSON has
/// none, and with no comma before a closing bracket.
pub(super) fn mended(text: &str) -> String {
    let mut mended = String::with_capacity(text.len());
    let (mut rest, mut is_in_string, mut is_escaped) = (text, false, false);
    while let Some(c) = rest.chars().next() {
        let word = ["NaN", "Infinity", "-Infinity"].iter().find(|word| rest.starts_with(**word));
        if let Some(word) = word.filter(|_| !is_in_string) {
            mended.extend([NON_NUMBER, word, "\""]);
            rest = &rest[word.len()..];
            continue;
        }
        is_in_string ^= c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        rest = &rest[c.len_utf8()..];
        if is_in_string || c != ',' || !rest.trim_ascii_start().starts_with([']', '}']) {
            mended.push(c);
        }
    }
    mended
}

/// Gives `read` the object in `text`, mended if need be. None if it is not JSON even so.
pub(super) fn with_object<T>(text: &str, read: impl FnOnce(&Object<'_>) -> T) -> Option<T> {
    match Object::parse(text) {
        Ok(object) => Some(read(&object)),
        Err(_) => Object::parse(&mended(text)).ok().map(|object| read(&object)),
    }
}
