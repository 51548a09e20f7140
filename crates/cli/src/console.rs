//! Words for people: summaries and progress on standard error, and the way that they put numbers.

use std::fmt::Display;
use std::io::{self, Write};
use std::time::Duration;

use indicatif::{DecimalBytes, ProgressBar, ProgressFinish, ProgressStyle};
use sest::{Rect, Settings, ShapeKind, Tuning};
use sest_formats::text::{printable, thousands};
use sest_formats::time;

/// One line on standard error, safe for a terminal whatever names and values it quotes.
pub fn say(line: impl Display) {
    // With standard error gone there is nobody to tell.
    let _ = writeln!(io::stderr(), "{}", printable(&line.to_string()));
}

/// Shows that work goes on, until it is dropped. Like every bar, it is drawn only on a terminal.
pub fn spinner(message: &'static str) -> ProgressBar {
    let bar = ProgressBar::no_length().with_message(message).with_finish(ProgressFinish::AndClear);
    show_spinner(&bar);
    bar.enable_steady_tick(Duration::from_millis(100));
    bar
}

pub fn while_spinning<T>(message: &'static str, work: impl FnOnce() -> T) -> T {
    let _spinner = spinner(message);
    work()
}

pub fn show_spinner(bar: &ProgressBar) {
    restyle(bar, "{spinner} {msg}");
}

pub fn show_share(bar: &ProgressBar, total: u64) {
    bar.set_length(total);
    restyle(bar, "{bar:32} {percent:>3}%  {msg}");
}

fn restyle(bar: &ProgressBar, template: &str) {
    if let Ok(style) = ProgressStyle::with_template(template) {
        bar.set_style(style);
    }
}

/// `1 report`, `8,687 reports`.
pub fn count(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", thousands(number), if number == 1 { "" } else { "s" })
}

pub fn bytes(number: u64) -> String {
    DecimalBytes(number).to_string()
}

/// A box as `--bbox` takes it.
pub fn bbox(rect: Rect) -> String {
    format!("{:?},{:?},{:?},{:?}", rect.xmin, rect.ymin, rect.xmax, rect.ymax)
}

pub fn settings(settings: Settings) -> String {
    let Settings {
        space, clock, shape, motion, max_gap, hold, crs, decimals, method, tuning, ..
    } = settings;
    let shapes =
        if shape == ShapeKind::OnRoad { "points on roads".to_owned() } else { format!("{shape}s") };
    let shapes = shapes + &crs.map_or(String::new(), |crs| format!(" in {crs}"));
    let length = |ticks| {
        if ticks == 0 { "0".to_owned() } else { time::Duration::display(ticks, clock).to_string() }
    };
    let gap = max_gap.map_or("no max gap".to_owned(), |gap| format!("max gap {}", length(gap)));
    let gap = gap + &hold.map_or(String::new(), |hold| format!(", hold {}", length(hold)));
    let decimals = decimals.map_or("exact coordinates".to_owned(), |n| count(n.into(), "decimal"));
    let method =
        if tuning == Tuning::new() { method.to_string() } else { format!("{method} ({tuning})") };
    format!("{space} {shapes}, {clock} clock, {motion} motion, {gap}, {decimals}, method {method}")
}

/// Lines of `label  value`, aligned and indented.
pub fn aligned<'a>(pairs: &'a [(impl AsRef<str>, String)]) -> impl Iterator<Item = String> + 'a {
    let width = pairs.iter().map(|(label, _)| label.as_ref().chars().count()).max().unwrap_or(0);
    pairs.iter().map(move |(label, value)| {
        printable(&format!("  {:width$}  {value}", label.as_ref())).into_owned()
    })
}
