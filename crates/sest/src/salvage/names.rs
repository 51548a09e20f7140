//! What is left of a collection's dictionary.

use std::collections::{BTreeMap, HashMap, HashSet};

use sest_pager::{Chain, PageId, ReadPages};

use super::survey::{FoundCollection, Survey, placeholder};
use crate::kind;
use crate::model::Object;
use crate::model::road::RoadNumber;
use crate::store::dictionary::journal::{self, Change, Line};
use crate::store::dictionary::tree;

const LOST: &str = "lost";

#[derive(Default)]
pub struct Names {
    ids: HashMap<Object, String>,
    columns: BTreeMap<u16, String>,
    roads: HashMap<RoadNumber, String>,
    /// The real names that start with the placeholders' prefix.
    taken: HashSet<String>,
    /// The placeholders that objects were given.
    pub placeholders: Vec<String>,
    /// How many roads were given placeholders.
    pub roads_renamed: usize,
    /// A lost page may have given an object's number to another id.
    pub ids_uncertain: bool,
}

impl Names {
    pub fn recover(survey: &Survey<'_>, found: &FoundCollection) -> Self {
        let chain = found
            .record
            .as_ref()
            .and_then(|record| record.dictionary.pages(survey.file, kind::DICTIONARY).ok());
        let labelled =
            survey.dictionaries.iter().filter(|(.., label)| label.collection == found.number);
        let (mut names, mut next, mut linked) = (Self::default(), None, true);
        linked &= names.read_tree(survey, found);
        for id in chain.unwrap_or_else(|| labelled.map(|&(_, id, _)| id).collect()) {
            if let Ok(page) = survey.file.read(id, kind::DICTIONARY) {
                let (after, bytes) = Chain::decode_page(&page);
                linked &= next.replace(after).is_none_or(|next| next == id);
                names.read_page(bytes);
            }
        }
        let whole = linked && next.is_none_or(PageId::is_none);
        let reused = found.record.as_ref().is_none_or(|record| record.numbers_reused);
        names.ids_uncertain =
            reused && (!whole || found.record.is_none() && survey.has_stale_pages);
        names.ids.retain(|_, id| !id.is_empty());
        names.columns.retain(|_, name| !name.is_empty());
        let all = names.ids.values().chain(names.columns.values()).chain(names.roads.values());
        names.taken = all.filter(|name| name.starts_with(LOST)).cloned().collect();
        names
    }

    /// The names of the columns that have kept theirs, in order.
    pub fn columns(&self) -> impl Iterator<Item = &String> {
        self.columns.values()
    }

    pub fn id(&mut self, object: Object) -> &str {
        self.ids.entry(object).or_insert_with(|| {
            let id = placeholder(LOST, object, |id| self.taken.contains(id));
            self.placeholders.push(id.clone());
            id
        })
    }

    pub fn column(&mut self, number: u16) -> &str {
        let invent = || placeholder(LOST, number.into(), |name| self.taken.contains(name));
        self.columns.entry(number).or_insert_with(invent)
    }

    pub fn road(&mut self, number: RoadNumber) -> &str {
        self.roads.entry(number).or_insert_with(|| {
            self.roads_renamed += 1;
            placeholder(LOST, number, |name| self.taken.contains(name))
        })
    }

    /// Returns whether nothing of the tree of ids is known to be missing.
    fn read_tree(&mut self, survey: &Survey<'_>, found: &FoundCollection) -> bool {
        let (cells, complete) = survey.cells(found.record.as_ref().map(|record| record.ids.tree));
        for (key, value) in cells {
            if let Ok(Some((collection, first, ids))) = tree::decode_cell(&key, &value)
                && collection == found.number
            {
                self.ids.extend((first..=Object::MAX).zip(ids.ids().map(String::from)));
            }
        }
        complete || found.record.is_none() && self.ids.is_empty()
    }

    fn read_page(&mut self, bytes: &[u8]) {
        let (mut object, mut column) = (0 as Object, 0u16);
        // The survey has already reported a malformed page. Keep the lines before the fault.
        let _ = journal::decode(bytes, |line| {
            match line {
                Line::Label(label) => (object, column) = (label.numbers, label.columns),
                Line::Change(Change::Assign(object, id)) => {
                    drop(self.ids.insert(object, id.into()))
                }
                Line::Change(Change::Append(id)) => {
                    self.ids.insert(object, id.into());
                    object = object.wrapping_add(1);
                }
                Line::Change(Change::Road(road, id)) => drop(self.roads.insert(road, id.into())),
                Line::Change(Change::Column(name)) => {
                    self.columns.insert(column, name.into());
                    column = column.wrapping_add(1);
                }
            }
            Ok(())
        });
    }
}
