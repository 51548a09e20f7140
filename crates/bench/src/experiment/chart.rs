//! Lines and dots over a logarithmic scale.

use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result};
use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::prelude::*;

/// From Okabe and Ito's "Color Universal Design".
const COLOURS: [RGBColor; 7] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0x00, 0x00, 0x00),
];
const GRID: RGBColor = RGBColor(0xe4, 0xe6, 0xea);

// In pixels.
const SIZE: (u32, u32) = (820, 380);
const LEGEND: u32 = 230;

pub struct Chart {
    pub title: String,
    axes: [&'static str; 2],
    series: Vec<(String, Vec<(f64, f64)>)>,
    /// Dots alone, on two logarithmic axes, with the line on which both are equal.
    pub scatter: bool,
}

impl Chart {
    pub fn new(title: &str, x: &'static str, y: &'static str) -> Self {
        Self { title: title.into(), axes: [x, y], series: Vec::new(), scatter: false }
    }

    pub fn add(&mut self, name: impl ToString, points: impl IntoIterator<Item = (f64, f64)>) {
        self.series.push((name.to_string(), points.into_iter().collect()));
    }

    /// A series over shares, which are shown as percentages.
    pub fn add_over(&mut self, name: impl ToString, shares: &[f64], values: &[f64]) {
        self.add(name, shares.iter().zip(values).map(|(share, &value)| (100.0 * share, value)));
    }

    pub fn draw(&self, path: &Path) -> Result<()> {
        let across = self.range(|point| point.0);
        let drawn = match self.scatter {
            true => {
                let marks = marks(&across);
                self.draw_on(path, across.log_scale().with_key_points(marks))
            }
            false => self.draw_on(path, 0.0..across.end / 1.2),
        };
        drawn.with_context(|| format!("cannot write {}", path.display()))
    }

    fn range(&self, of: impl Fn(&(f64, f64)) -> f64) -> Range<f64> {
        let values = self.series.iter().flat_map(|(_, points)| points).map(of);
        let (least, most) =
            values.fold((f64::MAX, 1.0), |(a, b), value| (value.min(a), value.max(b)));
        marks(&(0.0..least)).pop().unwrap_or(0.01)..most * 1.25
    }

    fn draw_on<X>(&self, path: &Path, across: X) -> Result<()>
    where
        X: AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>,
    {
        let (canvas, up) =
            (SVGBackend::new(path, SIZE).into_drawing_area(), self.range(|point| point.1));
        canvas.fill(&WHITE)?;
        canvas.draw(&Text::new(
            &*self.title,
            (14, 12),
            ("sans-serif", 19, FontStyle::Bold).into_font(),
        ))?;
        let mut builder = ChartBuilder::on(&canvas);
        builder
            .margin(10)
            .margin_top(42)
            .margin_right(LEGEND)
            .x_label_area_size(44)
            .y_label_area_size(68);
        let marks = marks(&up);
        let mut chart =
            builder.build_cartesian_2d(across, up.clone().log_scale().with_key_points(marks))?;
        let (label, mut mesh) =
            (|value: &f64| format!("{}", *value as f32), chart.configure_mesh());
        mesh.x_desc(self.axes[0]).y_desc(self.axes[1]).label_style(("sans-serif", 15));
        mesh.x_label_formatter(&label).y_label_formatter(&label).x_labels(8);
        mesh.bold_line_style(GRID).max_light_lines(0).draw()?;
        if self.scatter {
            let both = self.range(|point| point.0);
            let ends = [both.start.max(up.start), both.end.min(up.end)];
            chart.draw_series([PathElement::new(ends.map(|end| (end, end)), BLACK.mix(0.5))])?;
        }
        for (((name, points), colour), line) in
            self.series.iter().zip(COLOURS.iter().cycle()).zip(0..)
        {
            if !self.scatter {
                chart.draw_series([PathElement::new(&points[..], colour.stroke_width(2))])?;
            }
            chart
                .draw_series(points.iter().map(|&point| Circle::new(point, 3, colour.filled())))?;
            let (x, y) = ((SIZE.0 - LEGEND) as i32 + 20, 50 + 22 * line);
            canvas.draw(&Circle::new((x, y + 5), 5, colour.filled()))?;
            canvas.draw(&Text::new(&**name, (x + 12, y), ("sans-serif", 15).into_font()))?;
        }
        Ok(canvas.present()?)
    }
}

/// The powers of ten in a range, and twice and five times them.
fn marks(range: &Range<f64>) -> Vec<f64> {
    let marks = (-2..12).flat_map(|power| [1.0, 2.0, 5.0].map(|step| step * 10f64.powi(power)));
    marks.filter(|mark| range.contains(mark)).collect()
}
