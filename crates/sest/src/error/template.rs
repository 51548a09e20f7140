//! Recognising the output of a format string.

/// Whether all of `text` can be the result of formatting `template`.
///
/// A `{name:?}` field matches exactly one quoted string. Any other field matches one or more
/// characters, none of them a quote or a colon.
pub fn matches(template: &str, text: &str) -> bool {
    let Some((literal, rest)) = template.split_once('{') else { return template == text };
    let (Some(text), Some((field, rest))) = (text.strip_prefix(literal), rest.split_once('}'))
    else {
        return false;
    };
    if field.ends_with(":?") {
        return after_quoted(text).is_some_and(|text| matches(rest, text));
    }
    // No unquoted argument is longer than a float written in full. This bounds the backtracking.
    const MAX_FIELD_CHARS: usize = 400;
    let field = text.char_indices().take_while(|(_, c)| !matches!(c, '"' | ':'));
    field.take(MAX_FIELD_CHARS).any(|(at, c)| matches(rest, &text[at + c.len_utf8()..]))
}

/// What follows the quoted string that `text` starts with.
fn after_quoted(text: &str) -> Option<&str> {
    let mut chars = text.strip_prefix('"')?.chars();
    loop {
        match chars.next()? {
            '"' => return Some(chars.as_str()),
            '\\' => drop(chars.next()),
            _ => {}
        }
    }
}
