//! What the objects around a list say about its records: whose they are, or when they were taken.

use std::collections::{HashMap, HashSet};

use super::feeds::Feed;
use super::search::{Flat, Search};
use super::value::{Json, Object};
use crate::error::FileError;
use crate::read::names::Names;
use crate::read::{Kind, Row};

/// How many items tell what a list's records lack.
const SAMPLE_ITEMS: usize = 50;

/// A cell for the records that have none in its column.
pub(super) type Shared = (usize, Kind, String);

pub(super) struct Enclosure {
    pub depth: usize,
    pub feed: Option<Feed>,
    pub shared: Vec<Shared>,
}

/// Whether the records within the objects at each path take their id, and their time. It is settled
/// once, so that all polls of a feed are read alike.
#[derive(Default)]
pub(super) struct Sharing(HashMap<String, [bool; 2]>);

impl Sharing {
    /// `list` is the member that the records are in.
    pub fn cells(
        &mut self,
        (object, path): (&Object<'_>, &str),
        list: &(String, Json<'_>),
        search: &mut Search<'_>,
        names: &mut Names,
    ) -> Result<Vec<Shared>, FileError> {
        let mut around = object.clone();
        around.take(&list.0);
        let outer = search.flat(&around);
        let shares = match self.0.get(path) {
            Some(shares) => *shares,
            None => {
                let items = sample(list, path, search);
                let shares = shares(&outer, &items);
                self.0.extend(
                    (!items.is_empty() && self.0.len() < 1_000).then(|| (path.to_owned(), shares)),
                );
                shares
            }
        };
        let columns = [outer.roles.id, outer.roles.time].into_iter().zip(shares);
        let cell = |at: usize| {
            Ok((
                names.column(&outer.names.list()[at])?,
                outer.row.kind(at),
                outer.row.cell(at).to_owned(),
            ))
        };
        columns.filter_map(|(column, is_shared)| column.filter(|_| is_shared)).map(cell).collect()
    }
}

/// The first records in a member, however deep.
fn sample((key, value): &(String, Json<'_>), path: &str, search: &mut Search<'_>) -> Vec<Flat> {
    let (path, mut records) = (format!("{path}{key}."), Vec::new());
    let objects =
        value.items().unwrap_or_else(|| vec![*value]).into_iter().filter_map(Json::object);
    for object in objects.take(SAMPLE_ITEMS) {
        match search.members(&object, &path).first() {
            None => records.push(search.flat(&object)),
            Some(inner) => {
                // What lies between may have the id or the time.
                let (between, deeper) = (search.flat(&object), sample(inner, &path, search));
                return deeper.into_iter().chain([between]).collect();
            }
        }
    }
    records
}

/// An `id` that differs in each record, as the time does, numbers the points of one object.
fn shares(outer: &Flat, items: &[Flat]) -> [bool; 2] {
    let is_unique = |role: fn(&Flat) -> Option<usize>| {
        let mut seen = HashSet::new();
        items.len() > 1
            && items.iter().all(|it| role(it).is_some_and(|at| seen.insert(it.row.cell(at))))
    };
    let numbers_points = outer.roles.is_id_certain
        && !items.iter().any(|item| item.roles.is_id_certain)
        && is_unique(|item| item.roles.id)
        && is_unique(|item| item.roles.time);
    let none_has = |role: fn(&Flat) -> Option<usize>| {
        !items.is_empty() && items.iter().all(|it| role(it).is_none())
    };
    [none_has(|item| item.roles.id) || numbers_points, none_has(|item| item.roles.time)]
}

/// Fills a row's empty cells, from the innermost object outwards.
pub(super) fn share(enclosures: &[Enclosure], row: &mut Row) {
    for (column, kind, text) in enclosures.iter().rev().flat_map(|it| &it.shared) {
        if row.cell(*column).is_empty() {
            row.set(*column, *kind, text);
        }
    }
}
