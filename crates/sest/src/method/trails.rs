//! Trajectories by back-references, as D*R-Tree and I+3 R-Tree follow them.
//!
//! Each move-in links to the page with its object's move-in before it. A B+tree has, for each
//! object, where those chains start: for each log, its first tick and the page of the last move-in.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use sest_pager::{BTree, PageId, ReadPages, WriteTxn};

use super::moves::{self, MovePage};
use crate::Result;
use crate::codec::{Decoded, OnPage, Put, Reader, ensure};
use crate::model::{Entry, Object, Rules, Run, Span, Tick};

#[derive(Default)]
pub struct TrailWriter {
    /// The page of each object's last move-in of the present log.
    last: HashMap<Object, PageId>,
    starts: BTreeMap<Object, Vec<(Tick, PageId)>>,
}

impl TrailWriter {
    /// The links of move-ins that go to `page`. An object's move-ins must come in time order.
    pub fn link(&mut self, ins: &[Run<'_>], page: PageId) -> Vec<PageId> {
        ins.iter()
            .map(|stay| self.last.insert(stay.object(), page).unwrap_or(PageId::HEADER))
            .collect()
    }

    /// Ends the chains of a log that began at `first`.
    pub fn end_log(&mut self, first: Tick) {
        self.last
            .drain()
            .for_each(|(object, page)| self.starts.entry(object).or_default().push((first, page)));
    }

    pub fn write(self, txn: &mut WriteTxn) -> Result<BTree> {
        let mut tree = BTree::EMPTY;
        for (object, starts) in self.starts {
            let (mut value, mut previous) = (Vec::new(), 0);
            for (first, page) in starts {
                value.put_signed(first.wrapping_sub(std::mem::replace(&mut previous, first)));
                value.put_varint(page.get().into());
            }
            tree.insert(txn, &key(object), &value)?;
        }
        Ok(tree)
    }
}

fn key(object: Object) -> [u8; 5] {
    super::keys::number_key(Trails::TREE, object)
}

/// The first tick of each log that has an object, and the page of its last move-in there.
pub fn decode(bytes: &[u8]) -> Decoded<Vec<(Tick, PageId)>> {
    let (reader, mut starts, mut first) = (&mut Reader(bytes), Vec::new(), 0 as Tick);
    while !reader.is_empty() {
        first = first.wrapping_add(reader.signed()?);
        starts.push((first, PageId::new(reader.number()?)));
    }
    ensure(starts.is_sorted_by(|a, b| a.0 < b.0), "a trail is out of order").map(|()| starts)
}

#[derive(Clone, Copy, Debug)]
pub struct Trails(pub BTree);

impl Trails {
    pub const TREE: u8 = b'T';

    /// Describes a cell for `inspect`, if its key is of this tree.
    pub fn describe(key: &[u8], value: &[u8]) -> Decoded<Option<String>> {
        if key.len() != 5 || key[0] != Self::TREE {
            return Ok(None);
        }
        let start = |(tick, page)| format!("page {page} from tick {tick}");
        Ok(Some(decode(value)?.into_iter().map(start).collect::<Vec<_>>().join(", ")))
    }

    /// An object's reports within `span`, in time order.
    pub fn reports(
        &self,
        pages: &dyn ReadPages,
        object: Object,
        span: Span,
        rules: Rules,
    ) -> Result<Vec<Entry>> {
        let value = self.0.get(pages, &key(object))?.unwrap_or_default();
        let (mut reports, mut rest) = (Vec::new(), Some(span));
        for (first, page) in decode(&value).on_page(self.0.root())?.into_iter().rev() {
            if let Some(span) = rest.and_then(|rest| rest.intersect(Span::since(first))) {
                follow(pages, page, object, span, rules, &mut reports)?;
            }
            rest = rest.and_then(|rest| rest.intersect(Span::before(first)?));
        }
        reports.reverse();
        Ok(reports)
    }

    /// Verifies that the links lead to these reports and no others.
    pub fn audit(
        &self,
        pages: &dyn ReadPages,
        mut reports: Vec<(Object, Tick)>,
        rules: Rules,
    ) -> Result<()> {
        reports.sort_unstable();
        for own in reports.chunk_by(|a, b| a.0 == b.0) {
            let linked = self.reports(pages, own[0].0, Span::ALL, rules)?;
            let same = linked.iter().map(|entry| entry.time).eq(own.iter().map(|report| report.1));
            ensure(same, "an object's links miss some of its reports").on_page(self.0.root())?;
        }
        Ok(())
    }
}

/// Adds the reports of one chain, latest first. Each link leads to an earlier tick, so the loop
/// terminates.
fn follow(
    pages: &dyn ReadPages,
    mut id: PageId,
    object: Object,
    span: Span,
    rules: Rules,
    reports: &mut Vec<Entry>,
) -> Result<()> {
    let (mut until, mut read, mut own) = (Tick::MAX, PageId::HEADER, Vec::new());
    while !id.is_none() {
        if std::mem::replace(&mut read, id) != id {
            let page = pages.read_any(id)?;
            ensure(moves::is_kind(page.kind()), "a link leads to it, but it has no moves")
                .on_page(id)?;
            own = MovePage::parse(id, &page)?.moves_of(Some(object), rules)?;
        }
        let event = own.iter().rfind(|event| !event.out && event.span.first <= until);
        let event =
            event.ok_or(crate::codec::Malformed("a link leads to it in vain")).on_page(id)?;
        let time = event.span.first;
        reports.extend((event.from.time == time && span.contains(time)).then_some(event.from));
        if time <= span.first {
            break;
        }
        (id, until) = (event.link, time - 1);
    }
    Ok(())
}
