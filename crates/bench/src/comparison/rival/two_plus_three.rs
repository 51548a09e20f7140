//! The 2+3 R-tree (2.3 of "I+3 R-Tree"): the open stays in a 2D R-tree, and the closed ones in a
//! 3D one. Both are packed, as our I+3 R-tree is.

use anyhow::Result;
use sest_rtree::{Entry, RTree, Rect};
use sest_workload::{Report, Thesis};

use super::file::File;
use super::{point, rect};
use crate::comparison::query::{Query, Run, Span};

/// The value has the stay's first tick above its object.
type Open = Entry<f32, u64, 2>;
type Closed = Entry<f32, u32, 3>;

pub fn capacity(payload_size: usize) -> usize {
    RTree::<f32, u32, 3>::leaf_capacity(payload_size)
}

pub fn run(thesis: Thesis, page_size: u32, queries: &[Query]) -> Result<Run> {
    let (open, closed) = stays(thesis);
    let (file, (open, closed)) = File::build(page_size, |txn| {
        Ok((RTree::bulk_load(txn, open)?, RTree::bulk_load(txn, closed)?))
    })?;
    let answers = file.answers(queries, |pages, window, span| {
        let mut found = Vec::new();
        for stay in closed.search(pages, prism(rect(window), span)) {
            found.push(stay?.value);
        }
        for stay in open.search(pages, rect(window)) {
            let value = stay?.value;
            found.extend(((value >> 32) as i64 <= span[1]).then_some(value as u32));
        }
        Ok(found)
    })?;
    let name = format!("2+3 R-tree, {}", capacity(file.payload_size()));
    Ok(Run { name, pages: file.pages(), index_pages: file.pages(), answers })
}

fn stays(thesis: Thesis) -> (Vec<Open>, Vec<Closed>) {
    let (mut latest, mut closed) = (Vec::<Report>::new(), Vec::new());
    for report in thesis.reports() {
        let Some(last) = latest.get_mut(report.object as usize) else {
            latest.push(report);
            continue;
        };
        let rect = prism(point(last).rect, [last.time, report.time - 1]);
        closed.push(Entry { rect, value: report.object });
        *last = report;
    }
    let value = |report: &Report| (report.time as u64) << 32 | u64::from(report.object);
    (latest.iter().map(|it| Entry { rect: point(it).rect, value: value(it) }).collect(), closed)
}

fn prism(Rect { min, max }: Rect<f32, 2>, [first, last]: Span) -> Rect<f32, 3> {
    Rect { min: [min[0], min[1], first as f32], max: [max[0], max[1], last as f32] }
}
