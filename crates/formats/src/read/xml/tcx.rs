//! Garmin's Training Center XML, version 2: a row for each `Trackpoint`.
//!
//! A lap's tracks are parted by pauses. The next lap goes on where the last one ended.

use super::gpx::add;
use super::parser::Xml;
use crate::error::FileError;
use crate::read::fixes::Fixes;
use crate::read::{Declared, Kind, Row, Source};

struct Tcx<'a> {
    xml: Xml<'a>,
    fixes: Fixes,
    segment: u32,
    is_lap_new: bool,
}

pub(super) fn open(xml: Xml<'_>) -> Result<impl Source, FileError> {
    Ok(Tcx { xml, fixes: Fixes::new()?, segment: 1, is_lap_new: true })
}

impl Source for Tcx<'_> {
    fn columns(&self) -> &[String] {
        self.fixes.names.list()
    }

    fn read(&mut self, row: &mut Row) -> Result<bool, FileError> {
        while self.xml.depth() > 0 {
            let Some(element) = self.xml.child()? else { continue };
            match element.name.as_str() {
                "Trackpoint" => return self.point(element.line, row).map(|()| true),
                "Lap" => self.is_lap_new = true,
                "Track" if std::mem::take(&mut self.is_lap_new) => {}
                "Track" | "Activity" | "Course" => self.segment = self.segment.saturating_add(1),
                _ => {}
            }
        }
        Ok(false)
    }

    fn declared(&self) -> Declared {
        self.fixes.declared
    }

    fn notes(&self) -> Vec<String> {
        Vec::from_iter(self.xml.note())
    }
}

impl Tcx<'_> {
    fn point(&mut self, line: u64, row: &mut Row) -> Result<(), FileError> {
        row.clear();
        (row.line, row.segment) = (line, self.segment);
        let (columns, names) = (self.fixes.columns()?, &mut self.fixes.names);
        self.xml.leaves(|name, _, text| {
            match ["Time", "LongitudeDegrees", "LatitudeDegrees"].iter().position(|it| *it == name)
            {
                Some(at) => row.set(columns[at], Kind::Text, text),
                None => add(names, row, &attribute(name), text)?,
            }
            Ok(())
        })
    }
}

/// As FIT has them, since one device writes both.
fn attribute(element: &str) -> String {
    match element {
        "AltitudeMeters" => "elevation".to_owned(),
        "DistanceMeters" => "distance".to_owned(),
        // Within `HeartRateBpm`.
        "Value" => "heart_rate".to_owned(),
        "Watts" => "power".to_owned(),
        other => other.to_lowercase(),
    }
}
