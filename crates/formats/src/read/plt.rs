//! OziExplorer's tracks, which GeoLife has too: six lines of preamble, and then
//!
//! ```text
//! latitude,longitude,1 where a segment starts,altitude in feet,days since 1899-12-30[,date,time]
//! ```

use sest::Tick;

use super::bytes::Text;
use super::fixes::Fixes;
use super::lines::Lines;
use super::{Declared, Kind, Row, Source};
use crate::error::FileError;
use crate::text::quoted;
use crate::time::{self, Calendar, DAY};

const PREAMBLE_LINES: usize = 6;
/// The count of days at the start of 1970.
const UNIX_EPOCH: f64 = 25_569.0;
const NO_ALTITUDE: f64 = -777.0;

struct Plt<'a> {
    lines: Lines<'a>,
    fixes: Fixes,
    datum: String,
    segment: u32,
}

pub(super) fn open(text: Text<'_>) -> Result<impl Source, FileError> {
    let (mut lines, mut preamble) = (Lines::new(text), Vec::new());
    for _ in 0..PREAMBLE_LINES {
        preamble.push(lines.read()?.map(|(line, _)| line.trim().to_owned()).unwrap_or_default());
    }
    Ok(Plt { lines, fixes: Fixes::new()?, datum: preamble.swap_remove(1), segment: 1 })
}

impl Source for Plt<'_> {
    fn columns(&self) -> &[String] {
        self.fixes.names.list()
    }

    fn read(&mut self, row: &mut Row) -> Result<bool, FileError> {
        while let Some((line, number)) = self.lines.read()? {
            row.clear();
            row.line = number;
            let cells: Vec<_> = line.split(',').map(str::trim).collect();
            match cells[..] {
                [""] => continue,
                [lat, lon, starts, feet, days, ref date_and_time @ ..] => {
                    self.fixes.set_written(row, [&time_of(days, date_and_time), lon, lat])?;
                    if feet.parse() != Ok(NO_ALTITUDE) {
                        self.fixes.set_cell(row, "altitude_ft", Kind::Number, feet)?;
                    }
                    self.segment = self.segment.saturating_add((starts == "1").into());
                    row.segment = self.segment;
                }
                _ => row.spoil(None, "the line has too few cells for a point of a track"),
            }
            return Ok(true);
        }
        Ok(false)
    }

    fn declared(&self) -> Declared {
        self.fixes.declared
    }

    fn notes(&self) -> Vec<String> {
        let note = format!("its datum is {}, but it is taken as WGS 84", quoted(&self.datum));
        Vec::from_iter((!self.datum.replace(' ', "").starts_with("WGS84")).then_some(note))
    }
}

/// The days hold milliseconds at best, so the written time wins where it cannot be misread. In UTC.
fn time_of(days: &str, date_and_time: &[&str]) -> String {
    let written = date_and_time.join("T") + "Z";
    match days.parse::<f64>() {
        _ if written.get(4..5) == Some("-") && Calendar::parse(&written).is_some() => written,
        Ok(0.0) => String::new(),
        Ok(count) => {
            let unit = if days.len() - days.find('.').unwrap_or(0) > 9 { 1e3 } else { 1e6 };
            let micros = ((count - UNIX_EPOCH) * DAY as f64 / unit).round() * unit;
            time::display(micros as Tick, sest::Clock::Utc).to_string()
        }
        Err(_) => days.to_owned(),
    }
}
