//! Draws the mean speeds as labelled bars from zero, for encoding and for decoding.

use std::path::Path;

use huffio::Kernel;
use plotters::coord::Shift;
use plotters::prelude::*;

use crate::report::{Figures, Report};

const WIDTH: u32 = 760;
const ROW_HEIGHT: i32 = 28;
/// Where the bars start, and the length of the longest.
const ZERO: i32 = 210;
const LONGEST: f64 = 450.0;

/// Writes an SVG chart of huffio's default and its two peers.
pub fn draw(report: &Report, path: &Path) -> anyhow::Result<()> {
    let (ours, theirs) = (RGBColor(0, 90, 180), RGBColor(150, 150, 150));
    let default = format!("huffio-{}", Kernel::default());
    let mut bars = Vec::new();
    for (codec, label, colour) in [
        (&default[..], "huffio, with a checksum", ours),
        ("pivco/128K", "OpenZL's port of PivCo", theirs),
        ("huff0/128K", "Zstandard's Huff0", theirs),
    ] {
        let found = report.means().find(|&(name, _)| name == codec);
        let (_, figures) = found.ok_or_else(|| anyhow::anyhow!("the chart needs {codec}"))?;
        bars.push(Bar { label, colour, figures });
    }

    let panel_height = ROW_HEIGHT as u32 * (bars.len() as u32 + 1) + 14;
    let root = SVGBackend::new(path, (WIDTH, 2 * panel_height)).into_drawing_area();
    root.fill(&WHITE)?;
    let (top, bottom) = root.split_vertically(panel_height);
    panel(&top, "Encoding", &bars, |figures| figures.encode)?;
    panel(&bottom, "Decoding", &bars, |figures| figures.decode)?;
    Ok(root.present()?)
}

struct Bar {
    label: &'static str,
    colour: RGBColor,
    figures: Figures,
}

/// Both panels have one scale.
fn panel(
    area: &DrawingArea<SVGBackend<'_>, Shift>,
    title: &str,
    bars: &[Bar],
    speed: fn(Figures) -> f64,
) -> anyhow::Result<()> {
    let fastest = bars.iter().map(|bar| bar.figures.encode.max(bar.figures.decode));
    let scale = LONGEST / fastest.fold(0.0, f64::max);
    let font = ("sans-serif", 18).into_font();
    area.draw(&Text::new(title.to_owned(), (12, 10), font.style(FontStyle::Bold)))?;
    for (bar, row) in bars.iter().zip(1..) {
        let (top, speed) = (6 + row * ROW_HEIGHT, speed(bar.figures));
        let end = ZERO + (speed * scale) as i32;
        area.draw(&Text::new(bar.label, (12, top + 4), font.clone()))?;
        area.draw(&Rectangle::new(
            [(ZERO, top), (end, top + ROW_HEIGHT - 8)],
            bar.colour.filled(),
        ))?;
        area.draw(&Text::new(
            format!("{:.1} GB/s", speed / 1000.0),
            (end + 8, top + 4),
            font.clone(),
        ))?;
    }
    Ok(())
}
