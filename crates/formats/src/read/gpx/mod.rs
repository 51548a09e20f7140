//! GPX 1.0 and 1.1: a row for each track point. Its other elements, and those in its extensions,
//! are attributes. What our own files add is described in `write::tracks::gpx`.

mod xml;

use sest::{Clock, Space};

use self::xml::{Element, Xml};
use super::bytes::Text;
use super::json::{Object, flatten};
use super::names::Names;
use super::{Declared, Kind, Row, Source};
use crate::error::{FileError, refuse};
use crate::stamp;
use crate::text::quoted;

const TIME: usize = 0;
const LON_LAT: [usize; 2] = [1, 2];

/// The elements that are text even when they look like numbers.
const WORDS: [&str; 9] = ["name", "cmt", "desc", "src", "sym", "type", "fix", "url", "urlname"];

struct Gpx<'a> {
    xml: Xml<'a>,
    names: Names,
    stamp: Option<sest::Settings>,
    /// The cells that the points of the open track share.
    track: Row,
    /// The row for the removal that ends the open track.
    removal: Option<Row>,
    has_points: bool,
    tracks_with_points: u64,
    waypoints_and_routes: u64,
}

pub(super) fn open(text: Text<'_>) -> Result<impl Source, FileError> {
    let mut xml = Xml::new(text);
    let root = xml.child()?.map(|root| root.name).unwrap_or_default();
    if root != "gpx" {
        let root = quoted(&root);
        return refuse(format!("is XML of the kind {root}, and import reads only GPX: convert it"));
    }
    let mut names = Names::default();
    for name in ["time", "lon", "lat"] {
        names.reserve(name)?;
    }
    Ok(Gpx {
        xml,
        names,
        stamp: None,
        track: Row::default(),
        removal: None,
        has_points: false,
        tracks_with_points: 0,
        waypoints_and_routes: 0,
    })
}

impl Source for Gpx<'_> {
    fn columns(&self) -> &[String] {
        self.names.list()
    }

    fn read(&mut self, row: &mut Row) -> Result<bool, FileError> {
        loop {
            let depth = self.xml.depth();
            let Some(element) = self.xml.child()? else {
                if let Some(removal) = self.removal.take_if(|_| depth == 2) {
                    *row = removal;
                    return Ok(true);
                } else if depth == 0 {
                    return Ok(false);
                }
                continue;
            };
            match (depth, element.name.as_str()) {
                (_, "trkpt") => return self.point(&element, row).map(|()| true),
                (1, "trk") => {
                    self.track.clear();
                    self.has_points = false;
                }
                (0, "gpx") | (1.., "trkseg" | "extensions") => {}
                (1, "metadata") => self.metadata()?,
                (_, name) => {
                    self.xml.skip()?;
                    self.leaf(depth, name, element.line)?;
                }
            }
        }
    }

    fn declared(&self) -> Declared {
        Declared {
            has_no_ids: self.stamp.is_none(),
            time: Some(TIME),
            space: Some(Space::Geographic),
            clock: Some(Clock::Utc),
            stamp: self.stamp,
            is_open_ended: true,
            ..Declared::default()
        }
    }

    fn notes(&self) -> Vec<String> {
        let mut notes = Vec::from_iter(self.xml.note());
        match self.tracks_with_points {
            0 => notes.push("it has no track points".to_owned()),
            2.. if self.stamp.is_none() => {
                notes.push("it has several tracks; --id track makes each an object".to_owned());
            }
            _ => {}
        }
        if self.waypoints_and_routes > 0 {
            notes.push("its waypoints and routes are not read".to_owned());
        }
        notes
    }
}

impl Gpx<'_> {
    fn metadata(&mut self) -> Result<(), FileError> {
        while self.xml.depth() > 1 {
            if self.xml.child()?.is_some_and(|element| element.name == "settings") {
                self.xml.skip()?;
                self.stamp = stamp::read(self.xml.text());
            }
        }
        Ok(())
    }

    /// Takes note of an element outside the points, which has just ended.
    fn leaf(&mut self, depth: usize, name: &str, line: u64) -> Result<(), FileError> {
        let text = self.xml.text();
        match (depth, name, self.stamp) {
            (1, "wpt" | "rte", _) => self.waypoints_and_routes += 1,
            (2, "name", None) => self.track.set(self.names.column("track")?, Kind::Text, text),
            (2, "name", Some(_)) => self.track.set(self.names.column("id")?, Kind::Text, text),
            (3, "track", Some(_)) => {
                let track = Object::parse(text).unwrap_or_default();
                if let Some(id) = track.get("id").string() {
                    self.track.set(self.names.column("id")?, Kind::Text, &id);
                }
                if let Some(time) = track.get(stamp::REMOVED_AT).string() {
                    let removal = self.removal.insert(self.track.clone());
                    removal.line = line;
                    removal.set(TIME, Kind::Text, &time);
                    removal.set(self.names.column("removed")?, Kind::Untyped, "true");
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn point(&mut self, point: &Element, row: &mut Row) -> Result<(), FileError> {
        self.tracks_with_points += u64::from(!std::mem::replace(&mut self.has_points, true));
        row.copy_from(&self.track);
        row.line = point.line;
        for (column, value) in LON_LAT.into_iter().zip(&point.position) {
            match value {
                Some(value) => row.set(column, Kind::Number, value),
                None => row.spoil(None, "the track point lacks its lat or its lon"),
            }
        }
        let depth = self.xml.depth();
        // The element last entered, until another starts or ends.
        let mut leaf = None;
        while self.xml.depth() >= depth {
            match self.xml.child()? {
                Some(element) if element.name == "link" => self.xml.skip()?,
                Some(element) => leaf = Some(element.name),
                None => {
                    if let Some(name) = leaf.take().filter(|_| !self.xml.text().is_empty()) {
                        self.cell(&name, self.xml.depth() == depth, row)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn cell(&mut self, name: &str, is_child: bool, row: &mut Row) -> Result<(), FileError> {
        let text = self.xml.text();
        let name = match (name, is_child, self.stamp.is_some()) {
            ("time", true, _) => {
                row.set(TIME, Kind::Text, text);
                return Ok(());
            }
            ("attributes", false, true) => {
                let Ok(attributes) = Object::parse(text) else {
                    row.spoil(None, "the point's attributes are not valid JSON");
                    return Ok(());
                };
                return flatten(&attributes, &mut self.names, row);
            }
            // It is among the attributes too.
            ("ele", true, true) => return Ok(()),
            ("ele", true, false) => "elevation",
            ("time" | "lon" | "lat" | "track", ..) => &format!("extensions.{name}"),
            _ => name,
        };
        let kind = if WORDS.contains(&name) { Kind::Text } else { Kind::Number };
        row.set(self.names.column(name)?, kind, text);
        Ok(())
    }
}
