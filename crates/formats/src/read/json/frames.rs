//! Tables that lie in one object, as pandas writes them.
//!
//! ```text
//! columns   {"lat": {"0": 1.5, "1": 2.5}, "lon": {..}}
//! list      {"lat": [1.5, 2.5], "lon": [..]}
//! index     {"0": {"lat": 1.5, "lon": ..}, "1": {..}}
//! split     {"columns": ["lat", "lon"], "index": [0, 1], "data": [[1.5, ..], [..]]}
//! ```

use std::borrow::Cow;
use std::collections::HashMap;

use super::search::Search;
use super::value::{Json, Object};

const NAME_KEYS: [&str; 4] = ["columns", "fields", "header", "headers"];
const ROW_KEYS: [&str; 3] = ["data", "rows", "values"];

/// Each row's members, and its label in the index if it has one.
pub(super) type Frame<'j> = Vec<(Object<'j>, Option<Cow<'j, str>>)>;

#[derive(Clone, Copy)]
enum Orientation {
    Columns,
    Index,
    Split,
}

pub(super) fn is_frame(object: &Object<'_>, search: &mut Search<'_>) -> bool {
    orientation(object, search).is_some()
}

fn orientation(object: &Object<'_>, search: &mut Search<'_>) -> Option<Orientation> {
    let is_nested = |(_, value): &&(Cow<'_, str>, Json<'_>)| value.is_object() || value.is_array();
    let (first, nested) =
        (object.0.iter().find(is_nested)?, object.0.iter().filter(is_nested).count());
    if split_names(object).is_some() {
        return Some(Orientation::Split);
    }
    let is_series = |value: Json<'_>| value.is_object() || value.is_array() && !value.is_table();
    let series = object.0.iter().filter(|(_, value)| is_series(*value)).take(1_000);
    let names: Vec<_> = series.map(|(key, _)| key.to_string()).collect();
    let is_all_nested = nested == object.0.len();
    // A record may have a `geometry` or a `time` that is an object, among plain members.
    let has_one_kind =
        is_all_nested && object.0.iter().all(|(_, it)| it.is_object() == first.1.is_object());
    let roles = if names.len() >= 2 { search.roles(&names) } else { Default::default() };
    if roles.has_position
        && (has_one_kind && roles.count >= 2 || roles.count >= 3)
        && is_flat(first.1)
    {
        return Some(Orientation::Columns);
    }
    let row = first.1.object().filter(|_| has_one_kind && is_flat(first.1))?;
    let has_same_keys =
        |other: Object<'_>| other.0.iter().map(|it| &it.0).eq(row.0.iter().map(|it| &it.0));
    let is_table = match object.0.get(1) {
        Some((_, second)) => second.object().is_some_and(has_same_keys),
        None => first.0.starts_with(|c: char| c.is_ascii_digit()),
    };
    let roles = search.flat(&row).roles;
    (is_table && roles.has_position && roles.count >= 3).then_some(Orientation::Index)
}

fn is_flat(value: Json<'_>) -> bool {
    !value.is_table()
        && value.object().is_none_or(|it| it.0.iter().all(|(_, it)| !it.is_object()))
        && value.at("coordinates").is_null()
}

fn split_names<'j>(object: &Object<'j>) -> Option<Vec<Cow<'j, str>>> {
    let names = NAME_KEYS.iter().find_map(|key| object.get(key).items())?;
    let rows = ROW_KEYS.iter().map(|key| object.get(key)).find(|it| it.is_table())?;
    rows.as_written()[1..].trim_ascii_start().starts_with('[').then_some(())?;
    names.into_iter().map(|name| Some(name.cell()?.1)).collect()
}

/// None if it is no table.
pub(super) fn rows<'j>(object: &Object<'j>, search: &mut Search<'_>) -> Option<Frame<'j>> {
    Some(match orientation(object, search)? {
        Orientation::Columns => transposed(object),
        Orientation::Index => object
            .0
            .iter()
            .map(|(label, row)| (row.object().unwrap_or_default(), Some(label.clone())))
            .collect(),
        Orientation::Split => {
            let (names, rows) =
                (split_names(object)?, ROW_KEYS.iter().find_map(|it| object.get(it).items())?);
            let mut labels = object.get("index").items().into_iter().flatten().map(Json::text);
            let members = |row: Json<'j>| {
                names.iter().cloned().zip(row.items().unwrap_or_default()).collect()
            };
            rows.into_iter().map(|row| (Object(members(row)), labels.next())).collect()
        }
    })
}

/// Plain members belong to every row.
fn transposed<'j>(object: &Object<'j>) -> Frame<'j> {
    let plain =
        Object(object.0.iter().filter(|(_, it)| it.cell().is_some()).take(100).cloned().collect());
    let (mut frame, mut places) = (Frame::new(), HashMap::new());
    for (name, series) in &object.0 {
        let labelled =
            series.object().into_iter().flat_map(|it| it.0).map(|(label, it)| (Some(label), it));
        let listed = series.items().into_iter().flatten().map(|value| (None, value));
        for (at, (label, value)) in labelled.chain(listed).enumerate() {
            let at = label.clone().map_or(at, |label| *places.entry(label).or_insert(frame.len()));
            if at == frame.len() {
                frame.push((plain.clone(), label));
            }
            frame[at].0.0.push((name.clone(), value));
        }
    }
    frame
}

/// The column that the labels go in, unless they merely number the rows. They are the times or the ids
/// if the table has none.
pub(super) fn label_name(frame: &Frame<'_>, search: &mut Search<'_>) -> Option<&'static str> {
    let (row, label) = frame.first()?;
    let roles = search.flat(row).roles;
    match label.as_ref()?.parse::<u32>() {
        Ok(..100_000_000) => None,
        _ if roles.time.is_none() => Some("time"),
        _ if roles.id.is_none() => Some("id"),
        _ => Some("index"),
    }
}
