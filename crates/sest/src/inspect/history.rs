//! Describing the pages that hold history, down to single reports.

use sest_pager::inspect::RawFile;
use sest_pager::{Chain, PageId, ReadPages};

use crate::store::chain::follow;

use super::{Context, Description, cells};
use crate::Result;
use crate::codec::OnPage;
use crate::codec::block::Block;
use crate::method::moves::MovePage;
use crate::method::sest_l;
use crate::model::{Entry, Object, Rules, Run, Span, Tick, row};
use crate::store::dictionary::journal::{self, Change, Line};
use crate::store::segment::track_page::{RowCache, TrackPage};
use crate::store::segment::{decode_directory_page, decode_hidden};
use crate::store::{Patch, head_log};

impl Context {
    pub(super) fn id(&self, object: Object) -> String {
        self.dictionary.loaded_id(object).map_or_else(|| format!("#{object}"), String::from)
    }

    fn rules(&self, block: &Block<'_>) -> Rules {
        self.record.as_ref().map_or(block.widest_rules(), |record| record.settings.rules())
    }

    /// A row for each entry of a run, saying what it is to the run.
    fn entries(&self, run: Run<'_>, rules: Rules) -> impl Iterator<Item = Vec<String>> {
        run.entries.iter().map(move |entry| {
            let role = match entry.time {
                _ if entry.is_removal() => "removal",
                time if time < run.span.first => "carried",
                time if time > run.span.last => "ahead",
                _ => "report",
            };
            let cells = row::cells(entry.row(run.rows)).map(|(column, value)| {
                let name = self.dictionary.columns().get(usize::from(column));
                format!("{}={value}", name.map_or("?", String::as_str))
            });
            let attributes = cells.collect::<Vec<_>>().join(" ");
            cells![self.id(entry.object), entry.time, role, shape(entry, rules), attributes]
        })
    }
}

const ENTRY_COLUMNS: [&str; 5] = ["id", "tick", "entry", "shape", "attributes"];

fn shape(entry: &Entry, rules: Rules) -> String {
    let edges = entry.rect.edges().map(|edge| edge.to_string());
    if entry.is_removal() {
        String::new()
    } else {
        edges[..if rules.rectangles { 4 } else { 2 }].join(",")
    }
}

fn toward(to: Option<&Entry>, rules: Rules) -> String {
    to.map_or(String::new(), |to| format!("{} at {}", shape(to, rules), to.time))
}

pub fn span(span: Span) -> String {
    match span.last {
        Tick::MAX => format!("{}..", span.first),
        last => format!("{}..={last}", span.first),
    }
}

pub fn track(
    file: &RawFile,
    id: PageId,
    payload: &[u8],
    context: &Context,
    about: &mut Description,
) -> Result<()> {
    let page = TrackPage::parse(id, payload)?;
    about.field("segment", page.owner.segment).field("ticks", span(page.block.span()));
    if let Some((at, len)) = page.attributes {
        about.field("attributes", format!("{len} bytes from page {} at {}", at.page, at.offset));
    }
    let rules = context.rules(&page.block);
    let mut list = |cache| {
        let mut rows = Vec::new();
        let read = page.read(file, None, Span::ALL, rules, cache, &mut |run| {
            rows.extend(context.entries(run, rules));
            Ok(())
        });
        about.table("Entries", &ENTRY_COLUMNS, rows);
        read
    };
    // Without its attributes, a page can still show its positions.
    list(Some(&mut RowCache::default())).inspect_err(|_| drop(list(None)))
}

/// As the thesis has it: a snapshot, then the events in time order.
pub fn region_log(
    file: &RawFile,
    id: PageId,
    payload: &[u8],
    context: &Context,
    about: &mut Description,
) -> Result<()> {
    let sest_l::Header { next, more, .. } = sest_l::Header::parse(payload).on_page(id)?;
    about.field("next page", next);
    match more {
        Some(0) => log_block(
            id,
            &Block::parse(&payload[sest_l::HEADER_BYTES..]).on_page(id)?,
            context,
            about,
        ),
        Some(_) => sest_l::with_block(file, id, |block, _| log_block(id, block, context, about)),
        None => {
            about.field("decoded with", "the page that starts its block");
            Ok(())
        }
    }
}

fn log_block(
    id: PageId,
    block: &Block<'_>,
    context: &Context,
    about: &mut Description,
) -> Result<()> {
    let (rules, whole) = (context.rules(block), block.span());
    about.field("ticks", span(whole));
    let (mut snapshot, mut events, mut entries) = (Vec::new(), Vec::new(), Vec::new());
    let decoded = block.slots().try_for_each(|slot| {
        let Some(run) = block.run(slot, Span::ALL, rules, None, &mut entries)? else {
            return Ok(());
        };
        let id = context.id(run.object());
        for (index, piece) in run.pieces(rules).enumerate() {
            let (tick, from) = (piece.span.first, shape(piece.from, rules));
            let toward = toward(piece.to, rules);
            match (index, tick == whole.first) {
                (0, true) => snapshot.push(cells![id, from, toward]),
                (0, false) => events.push((tick, 1, cells![tick, id, "move in", from, toward])),
                _ => events.push((tick, 1, cells![tick, id, "move", from, toward])),
            }
        }
        if run.span.last < whole.last {
            events.push((run.span.last + 1, 0, cells![run.span.last + 1, id, "move out", "", ""]));
        }
        Ok(())
    });
    events.sort();
    about.table("Snapshot", &["id", "shape", "toward"], snapshot);
    about.table(
        "Events",
        &["tick", "id", "event", "shape", "toward"],
        events.into_iter().map(|e| e.2),
    );
    decoded.on_page(id)
}

/// A page of a snapshot, an event log or stays.
pub fn moves(id: PageId, payload: &[u8], context: &Context, about: &mut Description) -> Result<()> {
    let page = MovePage::parse(id, payload)?;
    about.field("next page", page.next);
    let Some(rules) = page.ins.as_ref().or(page.outs.as_ref()).map(|block| context.rules(block))
    else {
        return Ok(());
    };
    let rows = page.moves(rules)?.into_iter().map(|event| {
        let (id, what) =
            (context.id(event.from.object), if event.out { "move out" } else { "move in" });
        let ticks = if event.span.last == Tick::MAX {
            event.span.first.to_string()
        } else {
            span(event.span)
        };
        let link =
            if event.link.is_none() { String::new() } else { format!("page {}", event.link) };
        cells![ticks, id, what, shape(&event.from, rules), toward(event.to.as_ref(), rules), link]
    });
    about.table("Events", &["tick", "id", "event", "shape", "toward", "previous"], rows);
    Ok(())
}

/// A page of a road's lower tree, or of several roads'. Shapes are a road's number and a fraction.
pub fn movements(
    id: PageId,
    payload: &[u8],
    context: &Context,
    about: &mut Description,
) -> Result<()> {
    MovePage::parse(id, payload)?.ins.map_or(Ok(()), |block| log_block(id, &block, context, about))
}

pub fn directory(
    id: PageId,
    payload: &[u8],
    context: &Context,
    about: &mut Description,
) -> Result<()> {
    let fences = decode_directory_page(payload).on_page(id)?;
    let rows =
        fences.into_iter().map(|((object, tick), page)| cells![page, context.id(object), tick]);
    about.table("Track pages", &["page", "first id", "first tick"], rows);
    Ok(())
}

pub fn latest(entries: &[Entry], rules: Rules, context: &Context, about: &mut Description) {
    let rows = entries
        .iter()
        .map(|entry| cells![context.id(entry.object), entry.time, shape(entry, rules)]);
    about.table("Latest reports", &["id", "tick", "shape"], rows);
}

pub fn dictionary(id: PageId, bytes: &[u8], about: &mut Description) -> Result<()> {
    let (mut next, mut rows) = ([0u64; 2], Vec::new());
    let decoded = journal::decode(bytes, |line| {
        let mut number = |of: usize| {
            next[of] += 1;
            next[of] - 1
        };
        match line {
            Line::Label(label) => next = [label.numbers.into(), label.columns.into()],
            Line::Change(Change::Append(id)) => rows.push(cells!["object", number(0), id]),
            Line::Change(Change::Assign(object, id)) => rows.push(cells!["object", object, id]),
            Line::Change(Change::Road(road, id)) => rows.push(cells!["road", road, id]),
            Line::Change(Change::Column(name)) => rows.push(cells!["column", number(1), name]),
        }
        Ok(())
    });
    about.table("Names (an empty one vacates its number)", &["of", "number", "name"], rows);
    decoded.on_page(id)
}

/// The records that start on the page.
pub fn head_log(
    file: &RawFile,
    id: PageId,
    payload: &[u8],
    context: &Context,
    about: &mut Description,
) -> Result<()> {
    let own = link(payload, about).len();
    let Some(rules) = context.record.as_ref().map(|record| record.settings.rules()) else {
        return Ok(());
    };
    let (stretch, _) = follow(file, payload, crate::kind::HEAD_LOG);
    for (offset, _, patch) in
        head_log::find_records(&stretch).take_while(|&(offset, ..)| offset < own)
    {
        let Patch { claims, tracks } = Patch::decode(patch, rules).on_page(id)?;
        let claims = claims.iter().map(|(object, claim)| cells![context.id(object), span(claim)]);
        about.table(&format!("Claims of the commit at {offset}"), &["id", "ticks"], claims);
        let entries = tracks.runs().flat_map(|run| context.entries(run, rules));
        about.table(&format!("Entries of the commit at {offset}"), &ENTRY_COLUMNS, entries);
    }
    Ok(())
}

/// The first page of a chain lists the whole of it, as spans straddle pages.
pub fn hidden(
    file: &dyn ReadPages,
    id: PageId,
    payload: &[u8],
    context: &Context,
    about: &mut Description,
) -> Result<()> {
    link(payload, about);
    if Chain::position_of_page(payload) > 0 {
        about.field("decoded with", "the first page of its chain");
        return Ok(());
    }
    let spans = decode_hidden(&follow(file, payload, crate::kind::HIDDEN).0).on_page(id)?;
    let rows = spans.into_iter().map(|(object, hidden)| cells![context.id(object), span(hidden)]);
    about.table("Hidden spans", &["id", "ticks"], rows);
    Ok(())
}

/// Describes a page's place in its chain, and returns its bytes.
pub fn link<'a>(payload: &'a [u8], about: &mut Description) -> &'a [u8] {
    let (next, bytes) = Chain::decode_page(payload);
    about.field("place in chain", Chain::position_of_page(payload));
    about.field("next page", next).field("bytes", bytes.len());
    bytes
}
