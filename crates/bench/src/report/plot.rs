//! The main figures as bars: a column of panels for each dataset.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use plotters::coord::Shift;
use plotters::prelude::*;

use super::table::number;
use super::{Conditions, Findings, Measure};
use crate::engine::{Engine, Kind};

const PANELS: [(&str, Measure); 6] = [
    ("Slice, µs", Measure::Time(Conditions::Warm, Kind::Slice)),
    ("Interval, µs", Measure::Time(Conditions::Warm, Kind::Interval)),
    ("Trajectory, µs", Measure::Time(Conditions::Warm, Kind::Trajectory)),
    ("Nearest, µs", Measure::Time(Conditions::Warm, Kind::Nearest)),
    ("Load, seconds", Measure::Load),
    ("Bytes per report", Measure::Size),
];

// In pixels.
const LINE: i32 = 18;
const COLUMN: i32 = 250;
const MARGIN: i32 = 14;
const NAME: i32 = 58;
const LONGEST_BAR: f64 = 125.0;

const OURS: RGBColor = RGBColor(0x0b, 0x6b, 0xcb);
const THEIRS: RGBColor = RGBColor(0xb0, 0xb6, 0xbe);

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;

pub fn draw(findings: &Findings, path: &Path) -> Result<()> {
    let is_loaded = |dataset: &&str| !bars(findings, dataset, Measure::Load).is_empty();
    let datasets: Vec<_> = findings.datasets().filter(is_loaded).collect();
    ensure!(!datasets.is_empty(), "a plot needs the queries section");
    let heights = PANELS.map(|(_, measure)| {
        let most = datasets.iter().map(|dataset| bars(findings, dataset, measure).len()).max();
        most.filter(|&most| most > 0).map_or(0, |most| (most as i32 + 1) * LINE + MARGIN)
    });
    let top = MARGIN + 2 * LINE;
    let size = (MARGIN + COLUMN * datasets.len() as i32, top + heights.iter().sum::<i32>());
    let canvas = SVGBackend::new(path, (size.0 as u32, size.1 as u32)).into_drawing_area();
    canvas.fill(&WHITE)?;
    for (column, dataset) in (0..).zip(datasets) {
        let (x, mut y) = (MARGIN + column * COLUMN, top);
        write(&canvas, &dataset.escape_debug().to_string(), (x, MARGIN), 21, FontStyle::Bold)?;
        for ((title, measure), height) in
            PANELS.into_iter().zip(heights).filter(|panel| panel.1 > 0)
        {
            panel(&canvas, title, &bars(findings, dataset, measure), (x, y))?;
            y += height;
        }
    }
    canvas.present().with_context(|| format!("cannot write {}", path.display()))
}

fn bars(findings: &Findings, dataset: &str, measure: Measure) -> Vec<(Engine, f64)> {
    let bar = |&engine: &Engine| Some((engine, findings.get(dataset, measure, engine)?));
    Engine::value_variants().iter().filter_map(bar).collect()
}

/// The bars start at zero, and the longest fills the panel.
fn panel(
    canvas: &Canvas<'_>,
    title: &str,
    bars: &[(Engine, f64)],
    (x, y): (i32, i32),
) -> Result<()> {
    write(canvas, title, (x, y), 15, FontStyle::Bold)?;
    let most = bars.iter().map(|&(_, value)| value).fold(0.0, f64::max);
    for (line, &(engine, value)) in (1..).zip(bars) {
        let (y, end) = (y + line * LINE, x + NAME + (value / most * LONGEST_BAR).ceil() as i32);
        let colour = if engine == Engine::Sest { OURS } else { THEIRS };
        write(canvas, engine.name(), (x, y), 15, FontStyle::Normal)?;
        canvas.draw(&Rectangle::new([(x + NAME, y - 2), (end, y + LINE - 6)], colour.filled()))?;
        write(canvas, &number(value), (end + 5, y), 15, FontStyle::Normal)?;
    }
    Ok(())
}

fn write(
    canvas: &Canvas<'_>,
    text: &str,
    at: (i32, i32),
    size: u32,
    style: FontStyle,
) -> Result<()> {
    Ok(canvas.draw(&Text::new(text, at, ("sans-serif", size, style).into_font()))?)
}
