//! Keeping a user's text as text, in terminals and in spreadsheets.

use std::borrow::Cow;

/// Escapes what a terminal would obey: control characters, and those that reorder a line.
///
/// ```
/// assert_eq!(sest_formats::text::printable("a\tb\x1b[31m"), r"a\tb\u{1b}[31m");
/// ```
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_obeyed =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(is_obeyed) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::new();
    for c in text.chars() {
        if is_obeyed(c) { escaped.extend(c.escape_default()) } else { escaped.push(c) }
    }
    Cow::Owned(escaped)
}

/// A value as a message shows it: in quotes, printable and short.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("\"{}...\"", printable(&text[..end])),
        None => format!("\"{}\"", printable(text)),
    }
}

/// A count with commas between its thousands.
///
/// ```
/// assert_eq!(sest_formats::text::thousands(1234567), "1,234,567");
/// ```
pub fn thousands(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", thousands(count / 1000), count % 1000),
    }
}

/// A space and a question that ends a message, if one of `names` is a few slips from `wanted`.
///
/// ```
/// use sest_formats::text::near_miss;
///
/// assert_eq!(near_miss("Lattitude", ["longitude", "latitude"]), " Did you mean \"latitude\"?");
/// assert_eq!(near_miss("speed", ["longitude", "latitude"]), "");
/// ```
pub fn near_miss(wanted: &str, names: impl IntoIterator<Item: AsRef<str>>) -> String {
    let (wanted, most) = (wanted.to_lowercase(), wanted.chars().count().div_ceil(3).min(4));
    let slips = |name: &str| strsim::osa_distance(&wanted, &name.to_lowercase());
    let names = names.into_iter().filter(|name| name.as_ref().len() <= sest::limits::NAME_BYTES);
    let close = names.map(|name| (slips(name.as_ref()), name));
    let close = close.filter(|(slips, _)| *slips <= most && *slips < wanted.chars().count());
    let closest = close.min_by_key(|(slips, _)| *slips);
    closest.map_or(String::new(), |(_, name)| format!(" Did you mean {}?", quoted(name.as_ref())))
}

/// How many names a message lists.
pub(crate) const LISTED: usize = 20;

pub(crate) fn listed(names: impl IntoIterator<Item: AsRef<str>>) -> String {
    let mut names = names.into_iter();
    let shown: Vec<_> = names.by_ref().take(LISTED).map(|name| quoted(name.as_ref())).collect();
    shown.join(", ") + if names.next().is_some() { " and more" } else { "" }
}

/// Line breaks of any kind, as an editor counts them.
pub(crate) fn count_lines(text: &[u8]) -> u64 {
    let breaks = memchr::memchr2_iter(b'\n', b'\r', text);
    breaks.filter(|at| !text[*at..].starts_with(b"\r\n")).count() as u64
}

/// Whether a spreadsheet would run this cell, once any guards before it were gone. Guarding what
/// already looks guarded is what lets [`is_guarded`] undo it exactly.
fn starts_like_formula(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// Whether a CSV cell needs a leading `'`.
pub(crate) fn needs_guard(text: &str) -> bool {
    starts_like_formula(text) && !text.parse::<f64>().is_ok_and(f64::is_finite)
}

/// Whether a CSV cell's first character is a guard rather than its own.
pub(crate) fn is_guarded(text: &str) -> bool {
    text.starts_with('\'') && starts_like_formula(text)
}

/// `name` if it is free, else the first free one of `name_1`, `name_2` and so on.
pub(crate) fn free_name(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut candidate = name.to_owned();
    let mut suffix = 0;
    while is_taken(&candidate) {
        suffix += 1;
        candidate = format!("{name}_{suffix}");
    }
    candidate
}

fn is_one_of(cell: &str, words: &[&str]) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(cell.trim()))
}

pub(crate) fn is_true(cell: &str) -> bool {
    is_one_of(cell, &["true", "1", "yes", "t", "y"])
}

pub(crate) fn is_false(cell: &str) -> bool {
    is_one_of(cell, &["false", "0", "no", "f", "n"])
}

/// Whether a cell says that it has no value.
pub(crate) fn says_none(cell: &str) -> bool {
    is_one_of(cell, &["", "na", "nan", "n/a", "#n/a", "null", "none", r"\N"])
}
