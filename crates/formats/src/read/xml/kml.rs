//! KML 2.2 and 2.3: a row for each position of a `Track`, and for each `Point` that has a time.
//!
//! A placemark is held whole, since a track may list all its times before its positions.

use std::collections::{HashSet, VecDeque};

use super::SEVERAL_TRACKS;
use super::parser::{Element, Xml};
use crate::error::{FileError, refuse};
use crate::limits::RECORD_BYTES;
use crate::read::fixes::Fixes;
use crate::read::{Declared, Kind, Row, Source};

struct Kml<'a> {
    xml: Xml<'a>,
    fixes: Fixes,
    /// The placemark that is being given out.
    shared: Row,
    tracks: VecDeque<Track>,
    segment: u32,
    /// The names of the first two placemarks with tracks.
    track_names: HashSet<String>,
    has_lines: bool,
}

#[derive(Default)]
struct Track {
    segment: u32,
    times: VecDeque<String>,
    /// Each with its line.
    positions: VecDeque<(String, u64)>,
    /// Each list's name, and a value for each position.
    series: Vec<(String, VecDeque<String>)>,
}

/// What is known of the open placemark.
#[derive(Default)]
struct Placemark {
    name: String,
    /// Its own time, and any points.
    point: Track,
    /// The name of the open `Data` or `SimpleData`.
    key: String,
    /// Whether its tracks are to be joined.
    is_joined: bool,
    bytes: usize,
}

pub(super) fn open(xml: Xml<'_>) -> Result<impl Source, FileError> {
    let (shared, tracks, track_names) = Default::default();
    Ok(Kml { xml, fixes: Fixes::new()?, shared, tracks, segment: 0, track_names, has_lines: false })
}

impl Source for Kml<'_> {
    fn columns(&self) -> &[String] {
        self.fixes.names.list()
    }

    fn read(&mut self, row: &mut Row) -> Result<bool, FileError> {
        while !self.next_position(row)? {
            if self.xml.depth() == 0 {
                return Ok(false);
            } else if self.xml.child()?.is_some_and(|element| element.name == "Placemark") {
                self.placemark()?;
            }
        }
        Ok(true)
    }

    fn declared(&self) -> Declared {
        self.fixes.declared
    }

    fn notes(&self) -> Vec<String> {
        let several = (self.track_names.len() > 1).then(|| SEVERAL_TRACKS.to_owned());
        let lines = self.has_lines.then(|| "its lines have no times, and are not read".to_owned());
        self.xml.note().into_iter().chain(several).chain(lines).collect()
    }
}

impl Kml<'_> {
    fn placemark(&mut self) -> Result<(), FileError> {
        self.shared.clear();
        let (depth, mut own, mut open) = (self.xml.depth(), Placemark::default(), Vec::new());
        while self.xml.depth() >= depth {
            match self.xml.child()? {
                Some(element) => open.push(self.enter(element, &mut own)),
                None => {
                    let Some(element) = open.pop() else { break };
                    self.leave(&element, open.last().map_or("", |it| &it.name), &mut own)?;
                }
            }
        }
        self.fixes.set_cell(&mut self.shared, "track", Kind::Text, &own.name)?;
        if self.tracks.is_empty() {
            own.point.times.resize(own.point.positions.len(), String::new());
            self.tracks.push_back(own.point);
        } else if self.track_names.len() < 2 {
            self.track_names.insert(own.name);
        }
        Ok(())
    }

    fn enter(&mut self, element: Element, own: &mut Placemark) -> Element {
        let name = || element.attribute("name").unwrap_or_default().to_owned();
        match (element.name.as_str(), self.tracks.back_mut()) {
            ("Track", last) => {
                let is_joined = own.is_joined && last.is_some();
                self.segment = self.segment.saturating_add((!is_joined).into());
                self.tracks.push_back(Track { segment: self.segment, ..Track::default() });
            }
            ("SimpleArrayData", Some(track)) => track.series.push((name(), VecDeque::new())),
            ("Data" | "SimpleData", _) => own.key = name(),
            ("LineString", _) => self.has_lines = true,
            _ => {}
        }
        element
    }

    fn leave(
        &mut self,
        element: &Element,
        parent: &str,
        own: &mut Placemark,
    ) -> Result<(), FileError> {
        let text = self.xml.text().to_owned();
        own.bytes += text.len() + size_of::<String>();
        if own.bytes > 4 * RECORD_BYTES {
            let (line, limit) = (element.line, (4 * RECORD_BYTES) >> 20);
            return refuse(format!(
                "has a placemark past the limit of {limit} MiB, in line {line}"
            ));
        }
        match (parent, element.name.as_str(), self.tracks.back_mut()) {
            ("", "name", _) => own.name = text,
            ("TimeStamp", "when", _) | ("TimeSpan", "begin", _) => own.point.times.push_back(text),
            ("Point", "coordinates", _) => own.point.positions.push_back((text, element.line)),
            ("MultiTrack", "interpolate", _) => own.is_joined = ["1", "true"].contains(&&*text),
            ("Track", "when", Some(track)) => track.times.push_back(text),
            ("Track", "coord", Some(track)) => track.positions.push_back((text, element.line)),
            ("SimpleArrayData", "value", Some(track)) => {
                track.series.last_mut().into_iter().for_each(|it| it.1.push_back(text.clone()));
            }
            ("Data", "value", _) | (_, "SimpleData", _) => {
                self.fixes.set_cell(&mut self.shared, &own.key, Kind::Untyped, &text)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn next_position(&mut self, row: &mut Row) -> Result<bool, FileError> {
        while let Some(track) = self.tracks.front_mut() {
            let (times, positions) = (track.times.len(), track.positions.len());
            let Some((position, line)) = track.positions.pop_front() else {
                self.tracks.pop_front();
                continue;
            };
            row.copy_from(&self.shared);
            (row.line, row.segment) = (line, track.segment);
            if times != positions && times > 0 {
                row.spoil(None, format!("the track has {positions} positions, but {times} times"));
                track.positions.clear();
            }
            let mut parts = position.split([',', ' ', '\t', '\n']).filter(|part| !part.is_empty());
            let [lon, lat, height] = [(); 3].map(|()| parts.next().unwrap_or_default());
            self.fixes
                .set_written(row, [&track.times.pop_front().unwrap_or_default(), lon, lat])?;
            self.fixes.set_cell(row, "elevation", Kind::Number, height)?;
            for (name, values) in &mut track.series {
                self.fixes.set_cell(
                    row,
                    name,
                    Kind::Number,
                    &values.pop_front().unwrap_or_default(),
                )?;
            }
            return Ok(true);
        }
        Ok(false)
    }
}
