//! Why an answer may be empty.

use sest::{Collection, Period, Rect, Region, Settings, Space, Summary};
use sest_formats::time;

use crate::console;
use crate::failure::Result;

/// A sentence for each way in which a question misses all of the data.
pub fn why_empty(
    collection: &Collection,
    regions: &[Region],
    period: Period,
) -> Result<Vec<String>> {
    let Settings { space, clock, .. } = collection.settings();
    let Summary { extent: Some(extent), first: Some(first), last: Some(last), .. } =
        collection.summary()?
    else {
        return Ok(vec!["This collection has no reports.".to_owned()]);
    };
    let mut hints = Vec::new();
    for region in regions {
        hints.extend(region.bounds(space)?.and_then(|bounds| misplaced(bounds, extent, space)));
    }
    if period.last().is_some_and(|to| to < first) || period.first().is_some_and(|from| from > last)
    {
        let [first, last] = [first, last].map(|tick| time::display(tick, clock));
        hints.push(format!("That time lies outside the data, which runs from {first} to {last}."));
    }
    Ok(hints)
}

fn misplaced(bounds: Rect, extent: Rect, space: Space) -> Option<String> {
    let touches = |it: Rect| {
        let (reaches_west, reaches_east) = (it.xmin <= extent.xmax, extent.xmin <= it.xmax);
        let crosses = it.xmin > it.xmax;
        (if crosses { reaches_west || reaches_east } else { reaches_west && reaches_east })
            && it.ymin <= extent.ymax
            && extent.ymin <= it.ymax
    };
    let swapped = Rect::new(bounds.ymin, bounds.xmin, bounds.ymax, bounds.xmax);
    let question = match space {
        _ if !touches(swapped) => "",
        Space::Geographic => " Are longitude and latitude swapped? Longitude comes first.",
        _ => " Are x and y swapped?",
    };
    let hint = format!("The region lies outside the data, which spans {}.", console::bbox(extent));
    (!touches(bounds)).then(|| hint + question)
}
