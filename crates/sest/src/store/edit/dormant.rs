//! Setting aside the objects that have fallen silent.
//!
//! With no max gap and no hold, a last report holds for ever. If it stayed among the others, each later segment
//! and each page of its region would repeat it. Instead its *tail*, the ticks after it, goes to a
//! dormant segment, which a takeover leaves alone. If the object reports again, its claim hides the
//! tail like any other span.

use crate::model::{Entry, Rules, Run, Span, Tick, Tracks};
use crate::store::Sizes;
use crate::store::segment::sample_times;

/// An object is dormant after a silence of this many of its usual intervals.
const SILENT_INTERVALS: u64 = 32;
/// Fewer tails than a full head divided by this do not repay a segment.
const HEAD_TO_TAILS: u64 = 128;

/// Takes the tails of dormant objects out of `tracks`, if they are many. `is_final` says whether a
/// run has its object's last entry.
pub fn split_tails(
    tracks: &mut Tracks,
    rules: Rules,
    sizes: Sizes,
    is_final: impl Fn(&Run<'_>) -> bool,
) -> Tracks {
    let mut tails = Tracks::default();
    let holds_for_ever = rules.max_gap.or(rules.hold).is_none();
    let Some(window) = tracks.hull().filter(|_| holds_for_ever) else { return tails };
    let mut intervals: Vec<_> = tracks.runs().filter_map(mean_interval).collect();
    let (middle, times) = (intervals.len() / 2, sample_times(tracks, window));
    if intervals.is_empty() {
        return tails;
    }
    // A few stray reports from the future move neither.
    let (usual, now) = (*intervals.select_nth_unstable(middle).1, times[times.len() * 15 / 16]);
    let tail_of = |run: Run<'_>| {
        let last = run.entries[run.entries.len() - 1];
        let silence =
            mean_interval(run).unwrap_or(usual).max(usual).saturating_mul(SILENT_INTERVALS);
        let is_dormant =
            is_final(&run) && last.is_report() && last.time.saturating_add_unsigned(silence) < now;
        is_dormant.then(|| (run.span.first.max(last.time + 1), last.without_row()))
    };
    let found: Vec<(Tick, Entry)> = tracks.runs().filter_map(tail_of).collect();
    let present = tracks.runs().filter(|run| run.span.last == window.last).count();
    if found.is_empty()
        || (found.len() as u64) < sizes.head / HEAD_TO_TAILS
        || 3 * found.len() < present
    {
        return tails;
    }
    tracks.end_runs(|run| tail_of(run).map(|(first, _)| first));
    for (first, last) in found {
        tails.push(Run { span: Span::since(first), entries: &[last], rows: &[] });
    }
    tails
}

fn mean_interval(run: Run<'_>) -> Option<u64> {
    let ticks = run.entries[run.entries.len() - 1].time.abs_diff(run.entries[0].time);
    ticks.checked_div(run.entries.len() as u64 - 1)
}
