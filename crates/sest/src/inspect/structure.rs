//! Describing what holds a file together: the header, the log, lists and trees.

use sest_pager::inspect::{BTreeNode, CellBody, FreeListPage, RawFile};
use sest_pager::{BTree, Chain, PageId, PageKind};

use super::{Context, Description, cells, history};
use crate::codec::{Decoded, OnPage, road};
use crate::method::epochs::SnapshotTree;
use crate::method::lower_trees::LowerEntry;
use crate::method::trails::Trails;
use crate::method::tree::{PageTree, page_of};
use crate::method::{describe_cell, keys};
use crate::model::Tick;
use crate::model::road::Road;
use crate::store::catalog::{self, Record};
use crate::store::dictionary::tree;
use crate::store::latest;
use crate::store::network::Network;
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
    let place = |tree: BTree| match tree.root() {
        PageId::HEADER => "in this record".to_owned(),
        root => format!("page {root}"),
    };
    let parts = [
        ("reports", record.tally.reports.to_string()),
        ("removals", record.tally.removals.to_string()),
        ("dictionary", chain(record.dictionary)),
        ("head log", chain(record.head)),
        ("segments", place(record.segments.tree)),
        ("latest reports", place(record.latest.tree)),
        ("ids", format!("{} from page {}", record.ids.numbers, record.ids.tree.root())),
    ];
    let rows = record
        .settings
        .describe()
        .into_iter()
        .chain(record.settings.crs.map(|crs| ("reference system", crs.to_string())))
        .chain(parts)
        .map(|(field, value)| cells![field, value]);
    about.table(&format!("Collection {name}"), &["field", "value"], rows);
    for (_, value) in record.segments.inline() {
        match Segment::decode(value, record.settings.rules()) {
            Ok(own) => segment(&own, about),
            Err(fault) => _ = about.field("problem", fault.0),
        }
    }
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

pub fn rtree(file: &RawFile, id: PageId, about: &mut Description) -> Result<()> {
    if let Ok(node) = SnapshotTree::node(file, id) {
        let rows = node.entries().map(|entry| {
            let ([xmin, ymin], [xmax, ymax]) = (entry.rect.min, entry.rect.max);
            cells![page_of(entry.value), xmin, ymin, xmax, ymax]
        });
        about.field("level", node.level).table(
            "Boxes",
            &["page", "xmin", "ymin", "xmax", "ymax"],
            rows,
        );
        return Ok(());
    }
    let node = PageTree::node(file, id)?;
    about.field("level", node.level);
    let rows = node.entries().map(|entry| {
        let page = page_of(entry.value);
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
        let key = key_text(&cell.key, context);
        let (place, value) = match cell.body {
            CellBody::Child(page) => (format!("page {page}"), None),
            CellBody::Value(value) => (format!("{} bytes", value.len()), Some(value)),
            CellBody::Overflow(chain) => (
                format!("{} bytes from page {}", chain.len(), chain.head()),
                Some(chain.read_all(file, PageKind::OVERFLOW)?),
            ),
            _ => continue,
        };
        let leads_to =
            value.as_ref().map(|value| method_value(&cell.key, value, context)).transpose();
        if let Some(leads_to) = leads_to.on_page(id)?.flatten() {
            rows.push(cells![key, leads_to]);
            continue;
        }
        rows.push(cells![key, place]);
        match (value, context.record.as_ref().map(|record| record.settings.rules())) {
            (None, _) => {}
            (Some(value), Some(_)) if tree::describe_key(&cell.key).is_some() => {
                if let Some((_, first, ids)) = tree::decode_cell(&cell.key, &value).on_page(id)? {
                    let rows =
                        (u64::from(first)..).zip(ids.ids()).map(|(number, id)| cells![number, id]);
                    about.table("Ids (an empty one is vacant)", &["number", "id"], rows);
                }
            }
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

fn key_text(key: &[u8], context: &Context) -> String {
    let number =
        |bytes: &[u8]| bytes.iter().fold(0u64, |number, &byte| number << 8 | u64::from(byte));
    match (&context.record, key) {
        (None, _) => String::from_utf8_lossy(key).into_owned(),
        (_, [Trails::TREE, object @ ..]) if object.len() == 4 => context.id(number(object) as u32),
        (_, [Network::TREE | LowerEntry::TREE, road @ ..]) if road.len() == 4 => {
            format!(
                "road {} {}",
                number(road),
                context.dictionary.roads().loaded_id(number(road) as u32).unwrap_or_default()
            )
        }
        (_, [_, tick @ ..]) if tick.len() == 8 => {
            format!("up to tick {}", keys::tick_of(number(tick)))
        }
        _ => tree::describe_key(key).unwrap_or_else(|| number(key).to_string()),
    }
}

/// A value of the network's tree or of a method's, whose keys start with a letter.
fn method_value(key: &[u8], value: &[u8], context: &Context) -> Decoded<Option<String>> {
    let Some(record) = &context.record else { return Ok(None) };
    match Network::number_of(key) {
        Some(_) => Ok(Some(describe_road(&road::decode(value, record.settings.space)?))),
        None => describe_cell(key, value),
    }
}

fn describe_road(road: &Road) -> String {
    let versions = road.versions.iter().map(|(from, line)| {
        let points = line
            .iter()
            .flat_map(|line| line.points())
            .map(|point| format!("{},{}", point.x, point.y));
        let line =
            if line.is_some() { points.collect::<Vec<_>>().join(" ") } else { "closed".into() };
        if *from == Tick::MIN { line } else { format!("from tick {from} {line}") }
    });
    format!(
        "{}: {}",
        if road.used { "used" } else { "quiet" },
        versions.collect::<Vec<_>>().join("; ")
    )
}

fn segment(segment: &Segment, about: &mut Description) {
    let [xmin, ymin, xmax, ymax] = segment.bounds.edges();
    let root_entries: Vec<_> =
        segment.space.tree.root_entries().map(|entry| entry.page.to_string()).collect();
    let rows = [
        cells![
            "layer",
            if segment.is_dormant() { "dormant".into() } else { segment.layer.to_string() }
        ],
        cells!["window", history::span(segment.window)],
        cells!["bounds", format!("{xmin},{ymin},{xmax},{ymax}")],
        cells!["weight", segment.weight()],
        cells!["index", format!("pages {}", root_entries.join(", "))],
        cells!["attribute bytes", segment.attributes.len()],
        cells!["hidden spans", segment.hidden.count()],
    ];
    about.table(&format!("Segment {}", segment.owner.segment), &["field", "value"], rows);
}
