//! Describing what holds a file together: the header, the log, lists and trees.

use sest_pager::inspect::{BTreeNode, CellBody, FreeListPage, RawFile};
use sest_pager::{Chain, PageId, PageKind};
use sest_rtree::Target;

use super::{Context, Description, cells, history};
use crate::codec::OnPage;
use crate::method::sest_l::PageTree;
use crate::store::catalog::{self, Record};
use crate::store::latest;
use crate::store::segment::Segment;
use crate::{Result, kind};

pub fn header(file: &RawFile) -> Description {
    let (mut about, header) = (Description::new("Page 0: header"), file.header());
    about
        .field("format version", header.version)
        .field("page size", header.page_size)
        .field("database id", format!("{:016x}", header.id))
        .field("WAL salt", format!("{:016x}", header.salt))
        .field("checkpointed commit", header.commit)
        .field("last commit", file.commit_number())
        .field("pages", header.page_count)
        .field("free pages", header.free_count)
        .field("free list", header.free_list)
        .field("catalogue", file.root());
    for problem in file.problems() {
        about.field("problem", problem);
    }
    match catalog::list(file, file.root()) {
        Ok(records) => {
            records.iter().for_each(|(name, record)| collection(name, record, &mut about))
        }
        Err(error) => {
            about.field("problem", error);
        }
    }
    about
}

fn collection(name: &str, record: &Record, about: &mut Description) {
    let chain = |chain: Chain| format!("{} bytes from page {}", chain.len(), chain.head());
    let parts = [
        ("reports", record.tally.reports.to_string()),
        ("removals", record.tally.removals.to_string()),
        ("dictionary", chain(record.dictionary)),
        ("head log", chain(record.head)),
        ("segments", format!("page {}", record.segments.root())),
        ("latest reports", format!("page {}", record.latest.root())),
    ];
    let rows = record
        .settings
        .describe()
        .into_iter()
        .chain(parts)
        .map(|(field, value)| cells![field, value]);
    about.table(&format!("Collection {name}"), &["field", "value"], rows);
}

pub fn wal(file: &RawFile) -> Description {
    let mut about = Description::new("Write-ahead log");
    let frames = file.frames().unwrap_or_else(|error| {
        about.field("problem", error);
        Vec::new()
    });
    about.field("frames", frames.len());
    let rows = frames.iter().map(|frame| {
        let ends = if frame.ends_commit { "yes" } else { "" };
        cells![
            frame.slot,
            frame.state,
            frame.commit,
            frame.page,
            kind::name(frame.kind),
            ends,
            frame.next_slot
        ]
    });
    about.table(
        "Frames",
        &["slot", "state", "commit", "page", "kind", "ends commit", "next slot"],
        rows,
    );
    about
}

pub fn free_list(file: &RawFile, id: PageId, about: &mut Description) -> Result<()> {
    let page = FreeListPage::read(file, id)?;
    about.field("next page", page.next);
    about.table("Free pages", &["page"], page.free.iter().map(|id| cells![id]));
    Ok(())
}

/// Describes a page's place in its chain, and returns its bytes.
pub fn link<'a>(payload: &'a [u8], about: &mut Description) -> &'a [u8] {
    let (next, bytes) = Chain::decode_page(payload);
    about.field("place in chain", Chain::position_of_page(payload));
    about.field("next page", next).field("bytes", bytes.len());
    bytes
}

pub fn rtree(file: &RawFile, id: PageId, about: &mut Description) -> Result<()> {
    let node = PageTree::node(file, id)?;
    about.field("level", node.level);
    let rows = node.entries().map(|entry| {
        let page = match entry.value {
            Target::Value(page) => page,
            Target::Child(page) => page.get(),
        };
        let ([xmin, ymin, from], [xmax, ymax, to]) = (entry.rect.min, entry.rect.max);
        cells![page, xmin, ymin, xmax, ymax, from, to]
    });
    let title = "Boxes (times count from the segment's origin)";
    about.table(title, &["page", "xmin", "ymin", "xmax", "ymax", "from", "to"], rows);
    Ok(())
}

pub fn btree(file: &RawFile, id: PageId, context: &Context, about: &mut Description) -> Result<()> {
    let node = BTreeNode::read(file, id)?;
    about.field("level", node.level);
    let mut rows = Vec::new();
    for cell in node.cells {
        let key = match context.record {
            None => String::from_utf8_lossy(&cell.key).into_owned(),
            Some(_) => {
                cell.key.iter().fold(0u64, |key, &byte| key << 8 | u64::from(byte)).to_string()
            }
        };
        let (place, value) = match cell.body {
            CellBody::Child(page) => (format!("page {page}"), None),
            CellBody::Value(value) => (format!("{} bytes", value.len()), Some(value)),
            CellBody::Overflow(chain) => (
                format!("{} bytes from page {}", chain.len(), chain.head()),
                Some(chain.read_all(file, PageKind::OVERFLOW)?),
            ),
            _ => continue,
        };
        rows.push(cells![key, place]);
        match (value, context.record.map(|record| record.settings.rules())) {
            (None, _) => {}
            (Some(value), None) => collection(&key, &Record::decode(&value).on_page(id)?, about),
            // Segments have keys of eight bytes, and groups of latest reports of four.
            (Some(value), Some(rules)) if cell.key.len() == 8 => {
                segment(&Segment::decode(&value, rules).on_page(id)?, about);
            }
            (Some(value), Some(rules)) => {
                history::latest(&latest::decode(&value, rules).on_page(id)?, rules, context, about);
            }
        }
    }
    about.table("Keys", &["key", "leads to"], rows);
    Ok(())
}

fn segment(segment: &Segment, about: &mut Description) {
    let [xmin, ymin, xmax, ymax] = segment.bounds.edges();
    let rows = [
        cells!["layer", segment.layer],
        cells!["window", history::span(segment.window)],
        cells!["bounds", format!("{xmin},{ymin},{xmax},{ymax}")],
        cells!["weight", segment.weight()],
        cells!["R-tree", format!("page {}", segment.space.root())],
        cells!["attribute bytes", segment.attributes.len()],
        cells!["hidden spans", segment.hidden.count()],
    ];
    about.table(&format!("Segment {}", segment.owner.segment), &["field", "value"], rows);
}
