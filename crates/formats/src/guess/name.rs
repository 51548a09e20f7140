//! A column's name, as words without case, punctuation or unit.

/// Last words that say how a thing is measured, not what it is.
const UNITS: &[&str] = &[
    "deg", "degree", "degrees", "dd", "wgs84", "m", "px", "utc", "gmt", "iso", "unix", "epoch",
    "s", "sec", "secs", "seconds", "ms", "millis", "us", "micros", "ns",
];

/// For each axis, the words for it, and those for its two sides.
pub(super) const COMPASS: [(&[&str], &[&str]); 2] = [
    (&["lon", "lng", "long", "longitude"], &["e", "east", "w", "west"]),
    (&["lat", "latitude"], &["n", "north", "s", "south"]),
];

/// A known name this long is not the end of another word by chance, as `lat` is of `flat`.
const UNMISTAKABLE: usize = 8;

#[derive(Debug, Clone)]
pub(super) struct Name {
    /// The words run together, in lower case.
    key: String,
    /// Where in the key each word starts.
    words: Vec<usize>,
}

impl Name {
    /// Every word counts: this is how the user's flags are matched.
    pub fn literal(text: &str) -> Self {
        let mut name = Self { key: String::new(), words: Vec::new() };
        let mut before = ' ';
        let mut chars = text.chars().peekable();
        while let Some(c) = chars.next() {
            if c.is_alphanumeric() {
                // deviceId, GPSTime
                let starts_word =
                    before.is_lowercase() || chars.peek().is_some_and(|c| c.is_lowercase());
                if !before.is_alphanumeric() || c.is_uppercase() && starts_word {
                    name.words.push(name.key.len());
                }
                name.key.extend(c.to_lowercase());
            }
            before = c;
        }
        name
    }

    /// `Latitude (deg)` and `lat_dd` count as `latitude` and `lat`.
    pub fn without_unit(text: &str) -> Self {
        let mut name = Self::literal(split_unit(text).0);
        let sides = COMPASS
            .iter()
            .find(|(axis, _)| name.has_any_word(axis))
            .map_or(&[][..], |(_, sides)| sides);
        while let [_, .., last] = name.words[..]
            && [UNITS, sides].iter().any(|words| words.contains(&&name.key[last..]))
        {
            name.key.truncate(last);
            name.words.pop();
        }
        name
    }

    pub fn key(&self) -> &str {
        &self.key
    }

    /// Whether its last words, or all of them, are `known`.
    pub fn ends_with(&self, known: &str) -> bool {
        self.key
            .strip_suffix(known)
            .is_some_and(|start| known.len() >= UNMISTAKABLE || self.words.contains(&start.len()))
    }

    pub fn has_any_word(&self, wanted: &[&str]) -> bool {
        self.words().any(|word| wanted.contains(&word))
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        let ends = self.words.iter().copied().skip(1).chain([self.key.len()]);
        self.words.iter().zip(ends).map(|(start, end)| &self.key[*start..end])
    }
}

/// A name, and what it has in brackets at its end, or an offset such as `GMT-04:00`.
pub(super) fn split_unit(text: &str) -> (&str, &str) {
    let bracket = text.rfind(['(', '[']).filter(|_| text.ends_with([')', ']']));
    let offset = || ["UTC+", "UTC-", "GMT+", "GMT-"].iter().find_map(|start| text.find(start));
    let (name, unit) =
        text.split_at(bracket.or_else(offset).filter(|at| *at > 0).unwrap_or(text.len()));
    (name, unit.trim_matches(['(', ')', '[', ']', ' ']))
}
