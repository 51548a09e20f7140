//! Cuts a step into its words.

use crate::text::quoted;
use crate::{Error, Result};

const RELATIONS: [&str; 3] = ["inside", "enter", "leave"];
const REGIONS: [&str; 3] = ["bbox", "circle", "polygon"];

/// What a step says, with the values still as text.
#[derive(Default)]
pub struct Words<'a> {
    pub relation: Option<Word<'a>>,
    pub region: Option<Word<'a>>,
    pub stay: Option<Word<'a>>,
    pub within: Option<Word<'a>>,
    pub during: Option<Word<'a>>,
    pub after: Option<Word<'a>>,
    pub heading: Option<Word<'a>>,
    pub closest: Option<Word<'a>>,
    pub near: Option<Word<'a>>,
}

/// `name=value`, or a relation, which has no value.
#[derive(Clone, Copy)]
pub struct Word<'a> {
    pub name: &'a str,
    value: &'a str,
}

impl<'a> Word<'a> {
    fn parse(text: &'a str) -> Self {
        let (name, value) = text.split_once('=').unwrap_or((text, ""));
        let unquoted = |mark| value.strip_prefix(mark)?.strip_suffix(mark);
        Self { name, value: unquoted('"').or_else(|| unquoted('\'')).unwrap_or(value) }
    }

    /// Reads its value. An error gets its name.
    pub fn read<T>(self, read: impl FnOnce(&'a str) -> Result<T>) -> Result<T> {
        read(self.value).map_err(|error| Error::Invalid(format!("in {}=, {error}", self.name)))
    }
}

impl<'a> Words<'a> {
    pub fn parse(step: &'a str) -> Result<Self> {
        let (mut words, mut rest) = (Self::default(), step.trim());
        if rest.is_empty() {
            return Err(Error::Invalid("it is empty: try 'inside bbox=0,0,5,5'".into()));
        }
        while !rest.is_empty() {
            let (word, later) = rest.split_at(length_of_first(rest));
            words.add(word.trim_end())?;
            rest = later.trim_start();
        }
        Ok(words)
    }

    fn add(&mut self, text: &'a str) -> Result<()> {
        let word = Word::parse(text);
        let place = match (word.name, text.contains('=')) {
            (name, false) if RELATIONS.contains(&name) => &mut self.relation,
            (name, true) if REGIONS.contains(&name) => &mut self.region,
            ("for", true) => &mut self.stay,
            ("within", true) => &mut self.within,
            ("during", true) => &mut self.during,
            ("after", true) => &mut self.after,
            ("heading", true) => &mut self.heading,
            ("closest", true) => &mut self.closest,
            ("near", true) => &mut self.near,
            _ => {
                return Err(Error::Invalid(format!(
                    "{} is not one of inside, enter, leave, bbox=, circle=, polygon=, for=, \
                     within=, during=, after=, heading=, closest= and near=",
                    quoted(text)
                )));
            }
        };
        place.replace(word).map_or(Ok(()), |Word { name, .. }| {
            Err(Error::Invalid(format!("it has {name} and then {}: make two steps", word.name)))
        })
    }
}

/// A value runs up to the next word, so that WKT, times and file names may have spaces.
fn length_of_first(text: &str) -> usize {
    let mut spaces = text.match_indices(char::is_whitespace).map(|(at, space)| (at, space.len()));
    let end = match spaces.clone().next() {
        Some(first) if !text[..first.0].contains('=') => Some(first),
        _ => spaces.find(|(at, length)| starts_word(&text[at + length..])),
    };
    end.map_or(text.len(), |(at, _)| at)
}

fn starts_word(text: &str) -> bool {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_alphabetic());
    match rest.chars().next() {
        Some('=') => true,
        Some(next) if !next.is_whitespace() => false,
        _ => RELATIONS.contains(&&text[..text.len() - rest.len()]),
    }
}
