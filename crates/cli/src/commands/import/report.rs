//! What an import says while it runs, and when it is done.

use indicatif::ProgressBar;
use sest::{Database, Matched, Settings};
use sest_formats::text::{quoted, thousands};
use sest_formats::{FileSummary, Preview, Progress, Review, Summary};

use crate::console::{self, count, say};

pub fn show(bar: &ProgressBar, progress: Progress) {
    match progress {
        Progress::Reading { rows, bytes, total_bytes, .. } => {
            if let (Some(total), None) = (total_bytes, bar.length()) {
                console::show_share(bar, total);
            }
            bar.set_position(bytes);
            bar.set_message(count(rows, "row"));
        }
        other => {
            console::show_spinner(bar);
            bar.set_message(if other == Progress::Matching { "Matching" } else { "Indexing" });
        }
    }
}

pub fn summarise(summary: &Summary, collection: &str, database: &Database) {
    let stored = understood(&summary.files, summary.settings, collection);
    summary.matched.into_iter().for_each(describe_matching);
    match summary.replaced {
        0 => say(format_args!("Stored {stored}.")),
        replaced => say(format_args!(
            "Stored {stored}: {}, and {} that replaced one with the same id and time.",
            count(summary.added, "new report"),
            thousands(replaced)
        )),
    }
    // All is committed by now, so a failure to read it back only costs the advice.
    let stored = database.begin_read().and_then(|transaction| transaction.collection(collection));
    conclude(
        "The collection has",
        stored.ok().and_then(|it| Review::of(&it).ok()).as_ref(),
        summary.notes(),
    );
}

pub fn summarise_preview(preview: &Preview, collection: &str) {
    let stored = understood(&preview.files, preview.settings, collection);
    preview.matched.into_iter().for_each(describe_matching);
    conclude("The rows have", preview.review.as_ref(), preview.notes());
    say(format_args!(
        "Nothing was written. Without --dry-run, {stored} would be stored, starting with:"
    ));
}

fn describe_matching(matched: Matched) {
    say(format_args!(
        "Matched {} to the roads, with {} for the roads between them, and {} where no way is plausible.",
        count(matched.points, "point"),
        count(matched.between, "more report"),
        count(matched.breaks, "break"),
    ));
    if matched.outliers > 0 {
        let outliers = count(matched.outliers, "point");
        say(format_args!("Moved {outliers} that no way leads to or from onto the way past."));
    }
}

fn conclude(subject: &str, review: Option<&Review>, notes: Vec<String>) {
    review.into_iter().for_each(|review| say(format_args!("{subject} {}.", review.overview)));
    for note in notes.iter().chain(review.into_iter().flat_map(|review| &review.notes)) {
        say(format_args!("Note: {note}."));
    }
}

/// Says how the files were read, and gives the count of the rows that are good.
fn understood(files: &[FileSummary], settings: Settings, collection: &str) -> String {
    let is_alike = |a: &FileSummary, b: &FileSummary| {
        (&a.roles, &a.attributes, &a.notes) == (&b.roles, &b.attributes, &b.notes)
    };
    files.chunk_by(is_alike).for_each(describe);
    say(format_args!("Collection {}: {}", quoted(collection), console::settings(settings)));

    let total = |each: fn(&FileSummary) -> u64| files.iter().map(each).sum::<u64>();
    let lacking = [
        (total(|file| file.without_position), "row", "position"),
        (total(|file| file.without_time), "track point", "time"),
        (total(|file| file.off_road), "point", "road close enough"),
    ];
    for (number, noun, what) in lacking.into_iter().filter(|(number, ..)| *number > 0) {
        say(format_args!("Skipped {} with no {what}.", count(number, noun)));
    }
    let invalid = total(|file| file.invalid);
    if invalid > 0 {
        let rows = count(invalid, "row");
        say(format_args!(
            "Skipped {rows} marked as invalid or as an outlier; --keep-invalid stores such rows."
        ));
    }
    let bad = total(|file| file.bad_rows);
    if bad > 0 {
        say(format_args!("Skipped {}, such as:", count(bad, "bad row")));
        let examples = files.iter().flat_map(|file| &file.first_bad_rows);
        examples.take(5).for_each(|row| say(format_args!("  {row}")));
    }
    count(total(FileSummary::stored), "row")
}

/// Says once how a run of files that are alike was read.
fn describe(files: &[FileSummary]) {
    let [file, others @ ..] = files else { return };
    if file.roles.is_empty() && !file.notes.is_empty() {
        return file.notes.iter().for_each(|note| say(format_args!("Note: {note}.")));
    }
    let rows = count(files.iter().map(|file| file.rows).sum(), "row");
    match others.len() as u64 {
        0 => say(format_args!("Read {rows} from {}", file.name)),
        more => say(format_args!(
            "Read {rows} from {} and {} like it",
            file.name,
            count(more, "more file")
        )),
    }
    let mut lines = file.roles.clone();
    let attributes =
        if file.attributes.is_empty() { "none".to_owned() } else { file.attributes.join(", ") };
    lines.push(("attributes", attributes));
    lines.extend(file.notes.iter().map(|note| ("note", note.clone())));
    console::aligned(&lines).for_each(say);
}
