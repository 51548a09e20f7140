//! What can be found in a file without trusting its structure.

use std::collections::{BTreeMap, HashSet};

use sest_pager::inspect::{BTreeNode, CellBody, RawFile};
use sest_pager::{BTree, Chain, PageId, PageKind, ReadPages};

use crate::check::Problems;
use crate::codec::OnPage;
use crate::model::{Clock, Settings, ShapeKind, Space, check_name};
use crate::store::catalog::Record;
use crate::store::dictionary::journal::{self, Label, Line};
use crate::store::segment::track_page::{Owner, TrackPage};
use crate::{Result, kind};

type KeyValue = (Vec<u8>, Vec<u8>);

/// The sound pages that are not known to be free, by what they are.
pub struct Survey<'a> {
    pub file: &'a RawFile,
    /// The free list is lost, so freed pages may be among them.
    pub has_stale_pages: bool,
    pub tracks: BTreeMap<Owner, Vec<PageId>>,
    /// By their place in their chains.
    pub dictionaries: Vec<(u32, PageId, Label)>,
    pub head_logs: Vec<(u32, PageId)>,
    leaves: Vec<PageId>,
}

pub struct FoundCollection {
    pub name: String,
    pub number: u32,
    pub settings: Settings,
    /// `None` if it was lost with the catalogue.
    pub record: Option<Record>,
}

impl<'a> Survey<'a> {
    pub fn take(file: &'a RawFile, losses: &mut Problems) -> Result<Self> {
        // This fails only for a newer format, whose pages would be misread.
        file.read_any(PageId::HEADER)?;
        file.problems().iter().for_each(|problem| losses.add(problem));
        let free = losses.note(file.free_pages());
        let has_stale_pages = free.is_none();
        let free: HashSet<_> = free.into_iter().flat_map(|pages| pages.free).collect();
        let mut survey = Self {
            file,
            has_stale_pages,
            tracks: BTreeMap::new(),
            dictionaries: Vec::new(),
            head_logs: Vec::new(),
            leaves: Vec::new(),
        };
        for id in (1..file.page_count()).map(PageId::new).filter(|id| !free.contains(id)) {
            losses.note(survey.sort_page(id));
        }
        survey.dictionaries.sort_by_key(|&(position, ..)| position);
        survey.head_logs.sort_unstable();
        Ok(survey)
    }

    fn sort_page(&mut self, id: PageId) -> Result<()> {
        let page = self.file.read_any(id)?;
        let position = Chain::position_of_page(&page);
        match page.kind() {
            kind::TRACK => {
                self.tracks.entry(TrackPage::parse(id, &page)?.owner).or_default().push(id)
            }
            kind::HEAD_LOG => self.head_logs.push((position, id)),
            PageKind::BTREE_LEAF => self.leaves.push(id),
            kind::DICTIONARY => {
                let mut first = None;
                let decoded = journal::decode(Chain::decode_page(&page).1, |line| {
                    first.get_or_insert(line);
                    Ok(())
                });
                if let Some(Line::Label(label)) = first {
                    self.dictionaries.push((position, id, label));
                }
                decoded.on_page(id)?;
            }
            _ => {}
        }
        Ok(())
    }

    /// The keys and values of `tree`, and whether they are all there. If they are not, or the tree
    /// is not known, it returns those of every sound leaf in the file.
    pub fn cells(&self, tree: Option<BTree>) -> (Vec<KeyValue>, bool) {
        let scan = |tree: BTree| {
            tree.scan(self.file, &[]).map(|entry| entry.map(|e| (e.key, e.value))).collect()
        };
        if let Some(Ok(cells)) = tree.map(scan) {
            return (cells, true);
        }
        let leaves = self.leaves.iter().filter_map(|&id| BTreeNode::read(self.file, id).ok());
        let cells = leaves.flat_map(|leaf| leaf.cells).filter_map(|cell| match cell.body {
            CellBody::Value(value) => Some((cell.key, value)),
            CellBody::Overflow(chain) => {
                Some((cell.key, chain.read_all(self.file, PageKind::OVERFLOW).ok()?))
            }
            _ => None,
        });
        (cells.collect(), false)
    }

    /// The collections of the catalogue, and those known only from their own pages.
    pub fn collections(&self, losses: &mut Problems) -> Vec<FoundCollection> {
        let root = self.file.root();
        let is_new = root.is_none() && self.file.page_count() == 1 && !self.has_stale_pages;
        let (cells, complete) = self.cells((is_new || !root.is_none()).then_some(BTree::at(root)));
        let mut found = BTreeMap::<u32, FoundCollection>::new();
        for (key, value) in cells {
            let name =
                String::from_utf8(key).ok().filter(|name| check_name("collection", name).is_ok());
            let record = Record::decode(&value).ok().filter(|record| record.encode() == value);
            if let (Some(name), Some(record)) = (name, record)
                && found.values().all(|other| other.name != name)
            {
                let Record { number, settings, .. } = record;
                found.entry(number).or_insert(FoundCollection {
                    name,
                    number,
                    settings,
                    record: Some(record),
                });
            }
        }
        if !complete {
            losses.add("the catalogue is damaged, so whole collections may be missing");
            self.add_unlisted(&mut found, losses);
        }
        found.into_values().collect()
    }

    fn add_unlisted(&self, found: &mut BTreeMap<u32, FoundCollection>, losses: &mut Problems) {
        let labelled = self.dictionaries.iter().map(|(.., l)| (l.collection, l.settings, "name"));
        let guessed = self.tracks.iter().filter_map(|(owner, ids)| {
            Some((owner.collection, self.guess_settings(ids[0])?, "name and settings"))
        });
        for (number, settings, lost) in labelled.chain(guessed) {
            if !found.contains_key(&number) {
                let is_taken = |name: &str| found.values().any(|other| other.name == name);
                let name = placeholder("salvaged", number, is_taken);
                losses.add(format!("a collection has lost its {lost}: it is now {name:?}"));
                found.insert(number, FoundCollection { name, number, settings, record: None });
            }
        }
    }

    /// Settings that keep the numbers of a track page as they are.
    fn guess_settings(&self, id: PageId) -> Option<Settings> {
        let page = self.file.read(id, kind::TRACK).ok()?;
        let rectangles = TrackPage::parse(id, &page).ok()?.block.widest_rules().rectangles;
        let shape = if rectangles { ShapeKind::Rectangle } else { ShapeKind::Point };
        Some(Settings::new(Space::Planar, Clock::Ticks).with_shape(shape))
    }
}

/// An unused name for something whose own name is lost.
pub fn placeholder(prefix: &str, number: u32, is_taken: impl Fn(&str) -> bool) -> String {
    let others = (2u64..).map(|copy| format!("{prefix}-{number}-{copy}"));
    let mut names = [format!("{prefix}-{number}")].into_iter().chain(others);
    names.find(|name| !is_taken(name)).unwrap_or_default()
}
