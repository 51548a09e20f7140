//! CellList (8.2.4 of the thesis): a grid, and for each cell a list of who entered it and when.
//!
//! The thesis gives no size for the cells. These are as large as a pattern's windows.

use std::collections::HashMap;

use anyhow::Result;
use sest_workload::Thesis;

use super::lists::Lists;
use super::tracks::Tracks;
use crate::comparison::query::{Answer, PATTERN_SIDE, Query, Run, Window};

/// An object and a tick.
pub const ENTRY_BYTES: usize = 8;
const COLUMNS: usize = (1.0 / PATTERN_SIDE) as usize + 1;

pub fn run(thesis: Thesis, capacity: usize, tracks: &Tracks, queries: &[Query]) -> Result<Run> {
    let lists = Lists::write(&entries(thesis), capacity)?;
    let answers = queries.iter().map(|query| answer(&lists, tracks, super::windows(query)?));
    Ok(Run {
        name: format!("CellList, {capacity}"),
        pages: lists.file.pages() + tracks.pages(),
        index_pages: lists.file.pages(),
        answers: answers.collect::<Result<_>>()?,
    })
}

/// Each cell's entries, by object and tick.
fn entries(thesis: Thesis) -> Vec<Vec<[u32; 2]>> {
    let mut lists = vec![Vec::new(); COLUMNS * COLUMNS];
    let mut cells = vec![None; thesis.ticks(1).report_count() as usize];
    for report in thesis.reports() {
        let cell = column(report.y) * COLUMNS + column(report.x);
        if cells[report.object as usize].replace(cell) != Some(cell) {
            lists[cell].push([report.object, report.time as u32]);
        }
    }
    lists.iter_mut().for_each(|list| list.sort_unstable());
    lists
}

fn column(coordinate: f64) -> usize {
    ((coordinate / PATTERN_SIDE) as usize).min(COLUMNS - 1)
}

fn cells(window: Window) -> impl Iterator<Item = usize> {
    let [left, bottom, right, top] = window.map(column);
    (bottom..=top).flat_map(move |row| (left..=right).map(move |column| row * COLUMNS + column))
}

/// Joins the windows' lists (Alg. 8.7), and like our planner stops once the tracks cost less.
fn answer(lists: &Lists<2>, tracks: &Tracks, windows: &[Window]) -> Result<Answer> {
    // For each candidate, the earliest entry that can serve the last window that was read.
    let (reader, mut reached) = (lists.file.reader(), None::<HashMap<u32, u32>>);
    for &window in windows {
        let pages = cells(window).map(|cell| lists.pages_of(cell)).sum();
        if reached.as_ref().is_some_and(|few| few.len() <= pages) {
            break;
        }
        let mut next = HashMap::new();
        for cell in cells(window) {
            for [object, tick] in lists.read(&reader, cell)? {
                let since = reached.as_ref().map_or(Some(&0), |reached| reached.get(&object));
                if since.is_some_and(|&since| since <= tick) {
                    let earliest = next.entry(object).or_insert(tick);
                    *earliest = tick.min(*earliest);
                }
            }
        }
        reached = Some(next);
    }
    tracks.verify(reached.unwrap_or_default().into_keys(), windows, reader.reads())
}
