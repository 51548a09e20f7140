//! Finds the lists of records in an object that is of no known kind, by the names in their items.

use super::feature::is_feature;
use super::flatten::{flatten, is_geometry};
use super::value::{Json, Object};
use super::{feeds, frames, google};
use crate::read::names::Names;
use crate::read::{Recognised, Recogniser, Row};

/// How many objects and lists deep a list is looked for. `--records` goes further.
const SEARCHED_DEPTH: usize = 8;

/// An object's plain members, and the roles that they would fill.
pub(super) struct Flat {
    pub names: Names,
    pub row: Row,
    pub roles: Recognised,
}

pub(super) struct Search<'a> {
    recognise: Recogniser<'a>,
    /// The user's path to the list.
    pub wanted: Option<String>,
    /// The paths of the lists that have held records. A poll may bring no position at all.
    pub known: Vec<String>,
    /// Those of the lists where the user's path ends in nothing.
    pub missed: Vec<String>,
    /// The last names that were recognised. Neighbours mostly share them.
    last: (Vec<String>, Recognised),
}

impl<'a> Search<'a> {
    pub fn new(recognise: Recogniser<'a>, wanted: Option<String>) -> Self {
        Self { recognise, wanted, known: Vec::new(), missed: Vec::new(), last: Default::default() }
    }

    pub fn roles(&mut self, names: &[String]) -> Recognised {
        if self.last.0 != names {
            self.last = (names.to_vec(), (self.recognise)(names));
        }
        self.last.1
    }

    pub fn flat(&mut self, object: &Object<'_>) -> Flat {
        let (mut names, mut row) = (Names::default(), Row::default());
        // What fails here fails again when it is read.
        let _ = flatten(object, &mut names, &mut row);
        Flat { roles: self.roles(names.list()), names, row }
    }

    /// The members of an object at `path` that are lists of records, or lead to some.
    pub fn members<'j>(&mut self, object: &Object<'j>, path: &str) -> Vec<(String, Json<'j>)> {
        let Some(wanted) = &self.wanted else { return self.find(object, path, 0) };
        let rest = wanted.strip_prefix(path).unwrap_or_default();
        let leads_there = |key: &str| {
            rest.strip_prefix(key).is_some_and(|it| it.is_empty() || it.starts_with('.'))
        };
        let found = select(object, |key, value| {
            leads_there(key) && (value.is_array() || value.is_object())
        });
        if found.iter().any(|(key, value)| key == rest && value.is_array()) {
            self.known = vec![wanted.clone()];
        } else if found.is_empty() && self.known.is_empty() {
            let lists = object.0.iter().filter(|(_, value)| value.is_array());
            self.missed = lists.map(|(key, _)| format!("{path}{key}")).collect();
        }
        found
    }

    fn find<'j>(
        &mut self,
        object: &Object<'j>,
        path: &str,
        depth: usize,
    ) -> Vec<(String, Json<'j>)> {
        if depth > SEARCHED_DEPTH || is_whole(object) || frames::is_frame(object, self) {
            return Vec::new();
        }
        let known = known_lists(object, depth);
        let has_lists = || object.0.iter().any(|(_, value)| value.as_written().contains('['));
        if !known.is_empty() || !has_lists() || self.flat(object).roles.count >= 3 {
            return known;
        }
        select(object, |key, value| {
            let path = format!("{path}{key}");
            match value.object() {
                Some(inner) => !self.find(&inner, &format!("{path}."), depth + 1).is_empty(),
                None => {
                    value.is_array() && self.known.contains(&path)
                        || self.holds_records(value, path, depth)
                }
            }
        })
    }

    fn holds_records(&mut self, list: Json<'_>, path: String, depth: usize) -> bool {
        let items = list.is_table().then(|| list.items()).flatten().unwrap_or_default();
        let inner = format!("{path}.");
        for item in items.into_iter().filter_map(Json::object) {
            let roles = self.flat(&item).roles;
            if roles.count >= 3 || roles.has_position && roles.time.is_some() || is_feature(&item) {
                self.known.extend((self.known.len() < 100).then_some(path));
                return true;
            } else if google::is_record(&item) || !self.find(&item, &inner, depth + 1).is_empty() {
                return true;
            }
        }
        false
    }
}

/// Whether its lists are parts of it, and no records.
fn is_whole(object: &Object<'_>) -> bool {
    is_feature(object) || is_geometry(object) || google::is_record(object)
}

/// The members that are the lists of a known kind of file, or lead to them.
pub(super) fn known_lists<'j>(object: &Object<'j>, depth: usize) -> Vec<(String, Json<'j>)> {
    let own = feeds::lists(object);
    select(object, |key, value| match value.object().filter(|_| depth < SEARCHED_DEPTH) {
        Some(inner) => own.is_empty() && !known_lists(&inner, depth + 1).is_empty(),
        None => value.is_array() && own.contains(&key),
    })
}

fn select<'j>(
    object: &Object<'j>,
    mut is_wanted: impl FnMut(&str, Json<'j>) -> bool,
) -> Vec<(String, Json<'j>)> {
    let wanted = object.0.iter().filter(|(key, value)| is_wanted(key, *value));
    wanted.map(|(key, value)| (key.to_string(), *value)).collect()
}
