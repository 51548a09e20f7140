//! A look at a collection after an import: what it holds, and what seems wrong with that.

use sest::{Clock, Collection, Rect, Settings, Silences};

use crate::Result;
use crate::number::FloatText;
use crate::text::thousands;
use crate::time::{self, Duration};

/// A few silent objects may just be parked. This is one in so many.
const WORTH_A_NOTE: u64 = 10;
/// A suggested max gap has room for this many long intervals.
const INTERVALS_TO_A_GAP: u64 = 3;
/// Round lengths of time in seconds, up to a day.
const ROUND_SECONDS: [u64; 16] =
    [1, 2, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200, 86_400];

/// With fewer objects, one report to each is no sign of anything.
const OBJECTS_TO_DOUBT: u64 = 10;

/// What a collection holds, in words for the end of an import.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Review {
    /// The count of its objects, its period and its extent.
    pub overview: String,
    /// One for each thing that looks wrong, with the flag that settles it.
    pub notes: Vec<String>,
}

impl Review {
    /// Looks at a collection.
    ///
    /// # Errors
    ///
    /// The engine's, if the collection cannot be read.
    pub fn of(collection: &Collection) -> Result<Self> {
        let (summary, clock) = (collection.summary()?, collection.settings().clock);
        let plural = if summary.objects == 1 { "" } else { "s" };
        let mut overview = format!("{} object{plural}", thousands(summary.objects));
        if let Some((first, last)) = summary.first.zip(summary.last) {
            let [first, last] = [first, last].map(|tick| time::display(tick, clock));
            overview += &format!(", from {first} to {last}");
        }
        if let Some(Rect { xmin, ymin, xmax, ymax }) = summary.extent {
            let shown = |value: f64| {
                FloatText::new()
                    .coordinate(format!("{value:.5}").parse().unwrap_or(value))
                    .to_owned()
            };
            overview += &format!(", within {}", [xmin, ymin, xmax, ymax].map(shown).join(","));
        }
        let are_single = summary.objects >= OBJECTS_TO_DOUBT && summary.reports == summary.objects;
        let single = "each object has just one report; if the id merely numbers the rows, import them anew with --id";
        let note = if are_single { Some(single.to_owned()) } else { silence_note(collection)? };
        Ok(Self { overview, notes: Vec::from_iter(note) })
    }
}

/// If many objects fall silent long before the collection's last report and nothing limits their
/// hold, it suggests settings that suit the data.
fn silence_note(collection: &Collection) -> Result<Option<String>> {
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
