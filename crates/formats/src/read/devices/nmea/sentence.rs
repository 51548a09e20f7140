//! One line of NMEA 0183: a sentence, and when it was received.
//!
//! ```text
//! [TIME] [\s:shore,c:1709632800*5F\] !AIVDM,1,1,,A,139>JhOP000cO=0O2dL00001P000,0*0B [,TIME]
//! ```

use sest::Tick;

use crate::ImportOptions;
use crate::number::Decimal;
use crate::read::bytes::sentence_start;
use crate::time::{TimeForm, TimeReader, TimeUnit, compact};

pub(super) struct Sentence<'a> {
    pub talker: &'a str,
    pub kind: &'a str,
    /// Between the first comma and the checksum.
    pub fields: &'a str,
    before: &'a str,
    after: &'a str,
}

impl<'a> Sentence<'a> {
    /// None for a line that says nothing to us: a blank, a comment or a maker's own sentence.
    pub fn parse(line: &'a str) -> Result<Option<Self>, &'static str> {
        let Some(start) = sentence_start(line) else {
            let is_other = line.trim().is_empty() || line.starts_with('#') || line.contains("$P");
            return if is_other { Ok(None) } else { Err("the line has no sentence") };
        };
        let (before, rest) = (&line[..start], line[start + 1..].trim_end());
        let (body, after) = checked(rest).ok_or("the sentence fails its checksum")?;
        let Some(fields) = body.get(6..).filter(|_| !body.starts_with('P')) else {
            return Ok(None);
        };
        Ok(Some(Self { talker: &body[..2], kind: &body[2..5], fields, before, after }))
    }
}

/// What comes before the checksum, and after it. Some loggers leave the checksum out.
fn checked(text: &str) -> Option<(&str, &str)> {
    let Some((body, rest)) = text.split_once('*') else { return Some((text, "")) };
    let stated = u8::from_str_radix(rest.get(..2)?, 16).ok()?;
    (body.bytes().fold(0, |sum, byte| sum ^ byte) == stated).then(|| (body, &rest[2..]))
}

/// Reads the times that stand around sentences.
pub(super) struct Stamps(TimeReader);

impl Stamps {
    pub fn new(options: &ImportOptions) -> Self {
        let form = options
            .time_format
            .clone()
            .map_or(TimeForm::dates(options.date_order), TimeForm::Pattern);
        Self(TimeReader::new(form, options.zone.clone()))
    }

    /// That of a tag block, else one before the sentence, else one after it.
    pub fn of(&mut self, sentence: &Sentence<'_>) -> Option<Tick> {
        let mut parts = sentence.before.split('\\');
        let leading = parts.next().unwrap_or_default();
        let mut tags = parts.filter_map(checked).flat_map(|(tags, _)| tags.split(','));
        let tagged = tags.find_map(|tag| tag.strip_prefix("c:"));
        let cells = |text| str::split(text, [',', ';', '\t', '|']);
        let leading = [leading].into_iter().chain(cells(leading));
        tagged
            .into_iter()
            .chain(leading)
            .chain(cells(sentence.after).rev())
            .find_map(|it| self.read(it))
    }

    fn read(&mut self, text: &str) -> Option<Tick> {
        let text = text.trim_matches(|c: char| !c.is_alphanumeric());
        match Decimal::parse(text) {
            _ if text.is_empty() => None,
            Some(_) if text.len() == 14 => self.0.read(&compact(text)?.1.to_string()).ok(),
            Some(number) => TimeUnit::suggested_by(number)?.to_micros(number),
            None => self.0.read(text).ok(),
        }
    }
}
