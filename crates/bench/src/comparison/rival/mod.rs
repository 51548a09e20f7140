//! The structures that the publications compare with. None is part of the product.
//!
//! Each gets the benefit of the doubt: its roots and directories are in memory, and a page counts
//! once in a query however often it is needed.

pub mod cell_list;
mod file;
pub mod hr;
mod lists;
pub mod mvr;
pub mod positions;
pub mod tracks;
pub mod two_plus_three;

use anyhow::{Result, bail};
use sest_pager::payload_size_of;
use sest_rtree::{Entry, Rect};
use sest_workload::Report;

use super::query::{Query, Span, Window};

/// The page sizes whose capacities are next below and above `entries`, since the pager takes only
/// powers of two.
pub fn page_sizes_around(entries: usize, capacity: fn(usize) -> usize) -> Result<Vec<u32>> {
    let mut below = None;
    for size in (10..=16).map(|power| 1 << power) {
        match capacity(payload_size_of(size)?) {
            fewer if fewer < entries => below = Some(size),
            same if same == entries => return Ok(vec![size]),
            _ => return Ok(below.into_iter().chain([size]).collect()),
        }
    }
    bail!("no page holds {entries} entries")
}

/// Coordinates have four bytes, as in the thesis. That keeps the order of the workload's millionths.
fn rect(window: Window) -> Rect<f32, 2> {
    let [xmin, ymin, xmax, ymax] = window.map(|it| it as f32);
    Rect { min: [xmin, ymin], max: [xmax, ymax] }
}

fn point(report: &Report) -> Entry<f32, u32, 2> {
    Entry { rect: Rect::point([report.x as f32, report.y as f32]), value: report.object }
}

fn plan(query: &Query) -> Result<(Window, Vec<Span>)> {
    let Query::Search(search) = query else { bail!("this rival has no patterns") };
    Ok(search.plan())
}

fn windows(query: &Query) -> Result<&[Window]> {
    let Query::Pattern(windows) = query else { bail!("this rival has only patterns") };
    Ok(windows)
}
