//! The files of gliders' flight recorders, by the FAI's technical specification: a row for each B record.
//!
//! A fix has only its time of day. The date is in the header, and goes on past midnight.

use igc::records::BRecord;
use igc::util::{Compass, RawCoord};
use jiff::fmt::strtime;
use jiff::tz::Offset;
use sest::{Tick, Value};

use crate::error::{FileError, refuse};
use crate::read::bytes::Text;
use crate::read::fixes::Fixes;
use crate::read::lines::Lines;
use crate::read::{Declared, Kind, Row, Source};
use crate::time::{self, HOUR, SECOND};

struct Igc<'a> {
    lines: Lines<'a>,
    fixes: Fixes,
    /// No fix is before this.
    earliest: Option<Tick>,
    /// The name of each further field of a fix, and where in the line it is.
    extensions: Vec<(String, std::ops::Range<usize>)>,
}

pub(in crate::read) fn open(text: Text<'_>) -> Result<impl Source, FileError> {
    Ok(Igc {
        lines: Lines::new(text),
        fixes: Fixes::new()?,
        earliest: None,
        extensions: Vec::new(),
    })
}

impl Source for Igc<'_> {
    fn columns(&self) -> &[String] {
        self.fixes.names.list()
    }

    fn read(&mut self, row: &mut Row) -> Result<bool, FileError> {
        while let Some((line, number)) = self.lines.read()? {
            let line = line.trim().to_owned();
            match line.as_bytes() {
                [b'H', _, b'D', b'T', b'E', ..] => self.earliest = midnight(&line[5..]),
                [b'I', ..] => self.extensions = extensions(&line),
                [b'B', ..] => {
                    row.clear();
                    row.line = number;
                    return self.fix(&line, row).map(|()| true);
                }
                _ => {}
            }
        }
        Ok(false)
    }

    fn declared(&self) -> Declared {
        self.fixes.declared
    }

    fn notes(&self) -> Vec<String> {
        Vec::new()
    }
}

impl Igc<'_> {
    fn fix(&mut self, line: &str, row: &mut Row) -> Result<(), FileError> {
        let Some(earliest) = self.earliest else {
            return refuse(format!(
                "is IGC with no date, as in HFDTE050324, above line {}",
                row.line
            ));
        };
        let Ok(fix) = BRecord::parse(line) else {
            row.spoil(None, "the fix is not a time, a position, a validity and two altitudes");
            return Ok(());
        };
        let time =
            time::next_at(earliest, i64::from(fix.timestamp.seconds_since_midnight()) * SECOND);
        // A recorder's clock may step back a little.
        self.earliest = Some(time - HOUR);
        let field = |name| line.get(self.extensions.iter().find(|it| it.0 == name)?.1.clone());
        let position = [degrees(fix.pos.lon.0, field("lod")), degrees(fix.pos.lat.0, field("lad"))];
        self.fixes.set(row, Some(time), Some(position))?;
        row.is_invalid = line.as_bytes()[24] == b'V';
        let altitudes = [("elevation", fix.gps_alt), ("pressure_altitude", fix.pressure_alt)];
        self.fixes
            .set_values(row, altitudes.map(|(name, it)| (name, Some(Value::Int(it.into())))))?;
        for (name, place) in self.extensions.iter().filter(|it| !["lod", "lad"].contains(&&*it.0)) {
            let number = line.get(place.clone()).and_then(|digits| digits.parse::<i64>().ok());
            self.fixes.set_cell(
                row,
                name,
                Kind::Number,
                &number.map_or(String::new(), |it| it.to_string()),
            )?;
        }
        Ok(())
    }
}

/// `050324`, or since 2016 `DATE:050324,01`.
fn midnight(text: &str) -> Option<Tick> {
    let digits = text.trim_start_matches(|c: char| !c.is_ascii_digit()).get(..6)?;
    let date = strtime::parse("%d%m%y", digits).ok()?.to_datetime().ok()?;
    Some(Offset::UTC.to_timestamp(date).ok()?.as_microsecond())
}

/// After a count, each has two digits for its first byte from 1, two for its last, and three letters.
fn extensions(line: &str) -> Vec<(String, std::ops::Range<usize>)> {
    let extension = |at: usize| {
        let byte = |at: usize| line.get(at..at + 2)?.parse::<usize>().ok();
        Some((line.get(at + 4..at + 7)?.to_lowercase(), byte(at)?.checked_sub(1)?..byte(at + 2)?))
    };
    (3..).step_by(7).take(99).map_while(extension).collect()
}

/// `more` are further decimals of the minutes.
fn degrees(written: RawCoord, more: Option<&str>) -> f64 {
    let more = more.and_then(|digits| format!("0.{digits}").parse().ok()).unwrap_or(0.0);
    let size =
        f64::from(written.degrees) + (f64::from(written.minute_thousandths) + more) / 60_000.0;
    if matches!(written.sign, Compass::South | Compass::West) { -size } else { size }
}
