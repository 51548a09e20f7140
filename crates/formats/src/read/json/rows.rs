//! Turns records into rows.

use std::collections::VecDeque;

use super::enclosure::{self, Enclosure, Sharing};
use super::feature::{Feature, is_feature};
use super::feeds::{self, Feed};
use super::flatten::flatten;
use super::records::{Guide, View};
use super::search::{Search, known_lists};
use super::track::Track;
use super::value::{Json, Object, with_object};
use super::{frames, google};
use crate::error::FileError;
use crate::read::fixes::Fixes;
use crate::read::{Kind, Recogniser, Row, column_name};
use crate::{ImportOptions, ShapeColumns, stamp};

type Outcome<T> = Result<T, FileError>;

pub(super) struct Rows<'a> {
    pub fixes: Fixes,
    pub search: Search<'a>,
    enclosures: Vec<Enclosure>,
    sharing: Sharing,
    /// The rows of a record that gave many.
    track: Track,
    waiting: VecDeque<Row>,
    /// The names of the items of records that are arrays.
    item_names: Option<Vec<String>>,
    /// Whether a record has been a plain one. A table is the whole of its file, or one of its kind.
    has_plain_records: bool,
}

impl Guide for Rows<'_> {
    fn keys(&mut self, view: &View<'_>) -> Outcome<Vec<String>> {
        self.leave_to(view.depth + usize::from(view.is_continued));
        with_object(view.text, |object| self.enter(object, view)).unwrap_or(Ok(Vec::new()))
    }
}

impl<'a> Rows<'a> {
    pub fn new(options: &ImportOptions, recognise: Recogniser<'a>) -> Self {
        let mut fixes = Fixes::default();
        if let ShapeColumns::LatLon(name) | ShapeColumns::LonLat(name) = &options.shape {
            fixes.names.pair = Some(name.clone());
        }
        Self {
            fixes,
            search: Search::new(recognise, options.records.clone()),
            enclosures: Vec::new(),
            sharing: Sharing::default(),
            track: Track::default(),
            waiting: VecDeque::new(),
            item_names: options.columns.clone(),
            has_plain_records: false,
        }
    }

    /// Forgets the objects that have ended, when so many objects and lists are open.
    pub fn leave_to(&mut self, depth: usize) {
        self.enclosures.retain(|enclosure| enclosure.depth < depth);
    }

    pub fn share(&self, row: &mut Row) {
        enclosure::share(&self.enclosures, row);
    }

    pub fn next_waiting(&mut self, row: &mut Row) -> bool {
        self.track.read(row) || self.waiting.pop_front().map(|next| row.copy_from(&next)).is_some()
    }

    fn enter(&mut self, object: &Object<'_>, view: &View<'_>) -> Outcome<Vec<String>> {
        let lists = self.search.members(object, view.path);
        if view.is_continued || !lists.is_empty() {
            let declared = &mut self.fixes.declared;
            declared.read_crs(object.get("crs"));
            declared.stamp = stamp::read(object.get(stamp::KEY).as_written()).or(declared.stamp);
        }
        if let Some(first) = lists.first().filter(|_| !view.is_continued) {
            let feed = Feed::of(object).filter(|_| feeds::lists(object).contains(&&*first.0));
            let shared = match feed {
                Some(feed) => feed.shared(object, &mut self.fixes)?,
                None if first
                    .1
                    .object()
                    .is_some_and(|inner| !known_lists(&inner, 0).is_empty()) =>
                {
                    Vec::new()
                }
                None => {
                    let Self { sharing, search, fixes, .. } = self;
                    sharing.cells((object, view.path), first, search, &mut fixes.names)?
                }
            };
            self.enclosures.push(Enclosure { depth: view.depth, feed, shared });
        }
        Ok(lists.into_iter().map(|(key, _)| key).collect())
    }

    fn feed(&self) -> Option<Feed> {
        self.enclosures.last()?.feed
    }

    /// Says whether the record went into `row`. The outer error is one of syntax.
    pub fn add(&mut self, text: &str, row: &mut Row) -> serde_json::Result<Outcome<bool>> {
        if text.starts_with('{') {
            return Ok(self.object(Object::parse(text)?, row));
        }
        let value = Json::parse(text)?;
        Ok(match value.items() {
            Some(items) => self.array(&items, row),
            None => {
                row.spoil(None, format!("{} is not an object", crate::text::quoted(text)));
                Ok(!value.is_null())
            }
        })
    }

    fn object(&mut self, object: Object<'_>, row: &mut Row) -> Outcome<bool> {
        if is_feature(&object) {
            let Self { fixes: Fixes { names, declared }, track, .. } = self;
            track.clear();
            track.shared.line = row.line;
            return Feature { names, declared, track }.read(&object).map(|()| false);
        } else if object.0.is_empty()
            || object.kind() == "FeatureCollection" && !object.has("features")
        {
            return Ok(false);
        } else if self.feed() == Some(Feed::Google) || google::is_record(&object) {
            return google::read(&object, row.line, &mut self.fixes, &mut self.waiting)
                .map(|()| false);
        } else if feeds::is_owntracks(&object) {
            return feeds::owntracks(object, &mut self.fixes, row).map(|()| true);
        } else if !self.has_plain_records && self.table(&object, row.line)? {
            return Ok(false);
        }
        self.plain(object, row)
    }

    fn plain(&mut self, record: Object<'_>, row: &mut Row) -> Outcome<bool> {
        self.has_plain_records = true;
        match self.feed() {
            Some(feed) => feed.read(record, &mut self.fixes, row)?,
            None => flatten(&record, &mut self.fixes.names, row)?,
        }
        Ok(true)
    }

    /// Says whether the object is a whole table.
    fn table(&mut self, object: &Object<'_>, line: u64) -> Outcome<bool> {
        let Some(frame) = frames::rows(object, &mut self.search) else { return Ok(false) };
        let label_name = frames::label_name(&frame, &mut self.search);
        for (record, label) in frame {
            let mut row = Row::default();
            row.line = line;
            flatten(&record, &mut self.fixes.names, &mut row)?;
            if let Some((name, label)) = label_name.zip(label) {
                self.fixes.set_cell(&mut row, name, Kind::Untyped, &label)?;
            }
            self.waiting.push_back(row);
        }
        Ok(true)
    }

    /// Without the user's names, a first array of strings alone is the header.
    fn array(&mut self, items: &[Json<'_>], row: &mut Row) -> Outcome<bool> {
        if let Some(names) = self.feed().and_then(Feed::item_names) {
            let members = names.split(',').map(Into::into).zip(items.iter().copied());
            return self.plain(Object(members.collect()), row);
        }
        if self.item_names.is_none() {
            let header: Option<Vec<_>> = items.iter().map(|it| Some(it.string()?.into())).collect();
            let is_header = header.is_some();
            self.item_names = Some(header.unwrap_or_default());
            if is_header {
                return Ok(false);
            }
        }
        let given = self.item_names.as_deref().unwrap_or_default();
        let name = |index| column_name(index, given.get(index).map_or("", String::as_str));
        let members = items.iter().enumerate().map(|(index, item)| (name(index).into(), *item));
        self.plain(Object(members.collect()), row)
    }
}
