//! The message and the kind of each classified refusal.
//!
//! [`Error::Invalid`] holds only a string, so the kind must be recovered from that. One template
//! both formats a message and recognises it, which keeps the two from drifting apart. The test
//! below shows that no argument makes a message match a template of another kind.

use std::fmt::Display;

use super::{Error, Refusal, template};

/// Declares a constructor for each message, and the list of all templates.
macro_rules! messages {
    ($($kind:ident { $($name:ident($($argument:ident: $type:ty),*) = $template:literal;)+ })+) => {
        const TEMPLATES: &[(Refusal, &str)] = &[$($((Refusal::$kind, $template),)+)+];
        $($(
            #[cold]
            #[allow(dead_code, reason = "some are used only with an optional feature")]
            pub fn $name($($argument: $type),*) -> Error {
                Error::Invalid(format!($template))
            }
        )+)+
    };
}

// Text from users goes only in `{name:?}`, which quotes it.
messages! {
    Name {
        id_length(limit: usize, len: usize) = "an id must have 1 to {limit} bytes, not {len}";
        name_length(what: &str, limit: usize, len: usize) =
            "the name of a {what} must have 1 to {limit} bytes, not {len}";
    }
    Coordinate {
        not_finite(edge: f64) = "a coordinate must be a finite number, not {edge}";
        latitude(latitude: f64) = "the latitude {latitude} is outside -90 to 90";
        box_upside_down(ymin: f64, ymax: f64) =
            "the box's lower edge {ymin} is above its upper edge {ymax}";
        box_reversed(xmin: f64, xmax: f64) =
            "the box's left edge {xmin} is past its right edge {xmax}";
        fraction(fraction: f64) = "a fraction of a road must be from 0 to 1, not {fraction}";
    }
    Shape {
        rectangle_among_points() = "a collection of points takes no rectangle";
        point_among_rectangles() = "a collection of rectangles takes no point";
        coordinates_on_roads() =
            "a collection on roads takes a road and a fraction, not coordinates";
        unmatchable() =
            "only points with the collection's space, reference system and clock can be matched";
        not_on_roads() = "the collection is not on roads";
    }
    Geometry {
        polygon_ring() = "a polygon needs a ring, and each ring at least three corners";
        polygon_coordinate(most: f64, wild: f64) =
            "a polygon's coordinates must be finite, and at most {most:e} in size, not {wild:e}";
        polygon_longitude() = "a polygon's longitudes must lie within -360 to 360";
        not_an_area() = "a region must be made of polygons, not of points or lines";
        road_line(road: &str) = "the road {road:?} needs at least two points, and a finite length";
    }
    Period {
        no_silence() = "a silence must last at least one tick";
        no_interval() = "samples must be at least one tick apart";
        period_reversed() = "the period ends before it starts";
    }
    Distance {
        speed(speed: f64) = "a speed must be finite and not negative, which {speed} is not";
        no_match_distance() = "the distance to match within must be above 0";
        cell_size(size: f64) = "a cell's size must be finite and above 0, which {size} is not";
        distance(distance: f64) =
            "a distance must be a finite number that is not negative, not {distance}";
    }
    Attribute {
        foreign_column() = "an attribute's column is not one of this collection's";
        repeated_column() = "a report has two values for one attribute";
    }
    NoRoad {
        no_road(road: &str) = "there is no road {road:?}";
    }
    Pattern {
        pattern_empty() = "a pattern needs a step";
        pattern_unranked() = "only a pattern that is ranked by `near` or `closest` has best matches";
        pattern_first_step() =
            "a pattern's first step has none before it, so it takes no `after` or `within`";
        pattern_within(number: usize) =
            "step {number} has `within`, so the one before must be an enter or a leave, or be pinned to one instant";
        pattern_heading(number: usize) = "the `heading` of step {number} must be two angles of 0 to 360";
        pattern_after(number: usize) = "the `after` of step {number} ends before it starts";
    }
    Condition {
        condition_syntax(expected: &str, found: &str) = "the condition needs {expected} at {found:?}";
        condition_ends_early(expected: &str) = "the condition ends where it needs {expected}";
        unknown_attribute(name: &str, nearest: &str) =
            "there is no attribute {name:?}; the nearest is {nearest:?}";
        id_as_attribute(name: &str) = "there is no attribute {name:?}: select objects by a list of ids";
        text_as_attribute(name: &str, nearest: &str) =
            "there is no attribute {name:?}, and text goes in 'single quotes'; the nearest is {nearest:?}";
        no_attributes(name: &str) = "there is no attribute {name:?}, nor any other";
        ambiguous_attribute(name: &str, one: &str, other: &str) =
            "the name {name:?} could be {one:?} or {other:?}; write it in its own case";
        unit_without_speed() =
            "kn, kmh and mph go only with speed(); an attribute is in its own unit, so give a bare number";
        speed_without_units() =
            "kn, kmh and mph need geographic space and a utc clock; give a bare number";
    }
    Setting {
        unknown_choice(text: &str, what: &str, choices: &str) =
            "{text:?} is no {what}: choose {choices}";
        max_gap() = "the max gap must be at least one tick";
        hold() = "the hold must be no longer than the max gap";
        crs_on_the_globe() =
            "geographic space is longitude and latitude, and takes no other reference system";
        decimals(decimals: u8) = "decimals must be 0 to 12, not {decimals}";
        log_pages(d: u32) = "d must be 1 to 65535, not {d}";
        level() = "the level must be at least 1";
        density_limits() = "ls must be at least 1, and li above 0 and at most 1";
        no_parameter(method: impl Display, name: &str) = "the method {method} has no {name}";
        road_motion() = "motion on roads is always linear";
        road_method(method: impl Display) = "a collection on roads has the method {method}";
        method_needs_roads(method: impl Display) =
            "the method {method} is for collections on roads";
        method_needs_points(method: impl Display) =
            "the method {method} takes points only, not rectangles";
    }
    Conflict {
        setting_differs(setting: &str, name: &str, has: &str, wanted: &str) =
            "the {setting} of the collection {name:?} is {has}, and cannot become {wanted}";
        setting_needs_compaction(setting: &str, name: &str, has: &str, wanted: &str) =
            "the {setting} of the collection {name:?} is {has}, and cannot become {wanted} except through `compact`";
        crs_differs(name: &str, has: &str, wanted: &str) =
            "the reference system of the collection {name:?} is {has:?}, and cannot become {wanted:?}";
        crs_needs_compaction(name: &str, wanted: &str) =
            "the collection {name:?} has no reference system, and cannot get {wanted:?} except through `compact`";
        systems_differ(one: &str, other: &str) =
            "two collections meet only in one reference system, but one is in {one:?} and the other in {other:?}";
        collections_differ(space: impl Display, clock: impl Display, other_space: impl Display, other_clock: impl Display) =
            "two collections meet only in one space and on one clock, but one is {space} on {clock} and the other {other_space} on {other_clock}";
    }
    Cursor {
        not_a_cursor() = "this is no watcher's cursor";
        damaged_cursor() = "the cursor is damaged";
        newer_cursor(version: u8, known: u8) = "the cursor has version {version}, and this release reads up to {known}";
        cursor_of_another_file() = "the cursor is that of another database, or of a later state of this one";
        cursor_of_another_question() = "the cursor is that of another question";
    }
    Limit {
        too_many_objects(limit: usize) = "a collection holds at most {limit} objects";
        too_many_columns(limit: usize) = "a collection has at most {limit} attribute columns";
        attributes_too_large(limit: usize) = "a report's attributes take more than {limit} bytes";
        metadata_too_large(limit: usize) = "a collection's metadata takes at most {limit} bytes";
        too_many_vertices(limit: usize) = "a region has at most {limit} vertices";
        too_many_steps(limit: usize) = "a pattern has at most {limit} steps";
        too_many_points(limit: usize) = "a road has at most {limit} points";
        condition_too_long(limit: usize) = "a condition has at most {limit} bytes";
        condition_too_deep(limit: usize) = "a condition nests at most {limit} deep";
        too_many_zones(limit: usize) = "zones have at most {limit} regions";
        too_many_samples(limit: u64) =
            "resampling gives at most {limit} rows: take a longer interval or a shorter period";
        too_many_cells(limit: usize) =
            "a density has at most {limit} cells: take larger ones or a smaller region";
        outside_the_grid(x: f64, y: f64) = "the cells are too small to reach ({x}, {y})";
        report_too_large() = "a report does not fit a page";
    }
}

pub(super) fn kind_of(message: &str) -> Refusal {
    let found = TEMPLATES.iter().find(|(_, own)| template::matches(own, message));
    found.map_or(Refusal::Other, |&(kind, _)| kind)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The template with `text` in its quoted fields, and a number in the others.
    fn fill(template: &str, text: &str) -> String {
        let field = |part: &str| match part.split_once('}') {
            Some((name, rest)) if name.ends_with(":?") => format!("{text:?}{rest}"),
            Some((_, rest)) => format!("-1.5e300{rest}"),
            None => part.into(),
        };
        template.split('{').map(field).collect()
    }

    #[test]
    fn a_message_keeps_its_kind_even_if_it_quotes_another() {
        let others = TEMPLATES.iter().map(|(_, other)| fill(other, "a"));
        for text in others.chain(["", "\\", "\"", "é\n"].map(String::from)) {
            for &(kind, own) in TEMPLATES {
                assert_eq!(kind_of(&fill(own, &text)), kind, "{own} with {text}");
            }
        }
    }

    #[test]
    fn a_message_with_context_has_no_kind() {
        for (_, own) in TEMPLATES {
            let message = fill(own, "a");
            assert_eq!(kind_of(&format!("line 3: {message}")), Refusal::Other);
            assert_eq!(kind_of(&format!("{message} exists already: sorry")), Refusal::Other);
        }
    }
}
