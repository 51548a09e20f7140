//! What is left of a collection's dictionary.

use std::collections::HashMap;

use sest_pager::{Chain, ReadPages};

use super::survey::{Found, Survey};
use crate::kind;
use crate::model::Object;
use crate::store::dictionary::journal::{self, Change, Line};

#[derive(Default)]
pub struct Names {
    pub ids: HashMap<Object, String>,
    pub columns: HashMap<u16, String>,
}

impl Names {
    pub fn recover(survey: &Survey<'_>, found: &Found) -> Self {
        let chain = found
            .record
            .and_then(|record| record.dictionary.pages(survey.file, kind::DICTIONARY).ok());
        let labelled =
            survey.dictionaries.iter().filter(|(.., label)| label.collection == found.number);
        let mut names = Self::default();
        for id in chain.unwrap_or_else(|| labelled.map(|&(_, id, _)| id).collect()) {
            if let Ok(page) = survey.file.read(id, kind::DICTIONARY) {
                names.read_page(Chain::decode_page(&page).1);
            }
        }
        names.ids.retain(|_, id| !id.is_empty());
        names.columns.retain(|_, name| !name.is_empty());
        names
    }

    fn read_page(&mut self, bytes: &[u8]) {
        let (mut object, mut column) = (0 as Object, 0u16);
        // The survey has told of any page that is malformed; what comes before the fault counts.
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
                Line::Change(Change::Column(name)) => {
                    self.columns.insert(column, name.into());
                    column = column.wrapping_add(1);
                }
            }
            Ok(())
        });
    }
}
