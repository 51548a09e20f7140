//! An object's attributes, as their changes over time.

use serde_json::{Value as Json, json};
use sest::{Collection, Result, Tick, Value};

use crate::thinning;
use crate::timeline::Timeline;

pub const MOST_COLUMNS: usize = 50;
const MOST_CHARACTERS: usize = 300;

/// A value as the page shows it.
pub fn shown(value: Value<'_>) -> String {
    let mut text = value.to_string();
    if let Some((end, _)) = text.char_indices().nth(MOST_CHARACTERS) {
        text.replace_range(end.., "…");
    }
    text
}

/// For the first report in each bucket of `level` that changes something: its time, then the number
/// and the new text of each column that it changes. `since` is when the first that holds was made.
pub fn changes(
    collection: &Collection,
    id: &str,
    (since, timeline): (Tick, Timeline),
    level: usize,
) -> Result<Vec<Json>> {
    let mut current = vec![String::new(); collection.columns().len().min(MOST_COLUMNS)];
    let (mut changes, mut taken) = (Vec::new(), None);
    if current.is_empty() {
        return Ok(changes);
    }
    for report in collection.trajectory(id, since..=timeline.last)? {
        let report = report?;
        let time = timeline.offset(report.time);
        if report.shape.is_none() || taken.is_some_and(|last| thinning::apart(last, time) < level) {
            continue;
        }
        let mut change = vec![json!(time)];
        for (column, (old, new)) in current.iter_mut().zip(report.attributes.values()).enumerate() {
            let new = shown(new);
            if *old != new {
                change.extend([json!(column), json!(new)]);
                *old = new;
            }
        }
        changes.extend((change.len() > 1).then_some(Json::Array(change)));
        taken = Some(time);
    }
    Ok(changes)
}
