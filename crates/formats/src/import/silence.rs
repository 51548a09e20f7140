//! The warning that objects which have stopped reporting stay present for ever.

use sest::{Clock, Collection, Settings, Silences};

use crate::Result;
use crate::text::thousands;
use crate::time::Duration;

/// A few silent objects may just be parked. This is one in so many.
const WORTH_A_NOTE: u64 = 10;
/// A suggested max gap has room for this many long intervals.
const INTERVALS_TO_A_GAP: u64 = 3;
/// Round lengths of time in seconds, up to a day.
const ROUND_SECONDS: [u64; 16] =
    [1, 2, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200, 86_400];

/// A note for the end of an import, if many objects fall silent long before the collection's last
/// report and nothing limits their hold. It suggests settings that suit the data.
///
/// # Errors
///
/// The engine's, if the collection cannot be read.
pub fn silence_note(collection: &Collection) -> Result<Option<String>> {
    let Settings { clock, max_gap: None, hold: None, .. } = collection.settings() else {
        return Ok(None);
    };
    let Some(Silences { usual_interval, long_interval, objects, silent, .. }) =
        collection.silences()?
    else {
        return Ok(None);
    };
    let gap = round_up(long_interval.saturating_mul(INTERVALS_TO_A_GAP), clock);
    let usual = if clock == Clock::Utc && usual_interval > 10_000_000 {
        usual_interval / 1_000_000 * 1_000_000
    } else {
        usual_interval
    };
    let [usual, gap] = [usual, gap].map(|ticks| Duration::display(ticks, clock));
    Ok((silent * WORTH_A_NOTE >= objects).then(|| {
        format!(
            "{} of {} objects fall silent long before the end, and each stays present at its last \
             position for ever. Reports mostly come {usual} apart: `sest compact` with --max-gap {gap} \
             ends an object that long after its last report, and with --hold 0 as well, at that report",
            thousands(silent),
            thousands(objects),
        )
    }))
}

fn round_up(ticks: u64, clock: Clock) -> u64 {
    let round_time =
        ROUND_SECONDS.iter().map(|seconds| seconds * 1_000_000).find(|&it| it >= ticks);
    let unit = match clock {
        Clock::Utc => round_time.unwrap_or(86_400_000_000),
        _ => 10_u64.pow(ticks.max(1).ilog10()),
    };
    ticks.div_ceil(unit).saturating_mul(unit)
}
