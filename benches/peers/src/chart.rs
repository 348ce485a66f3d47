//! Draws size against speed, for encoding and for decoding.

use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::report::{Figures, Report};

/// The codec that is drawn as a limit, and not as a point.
const LIMIT: &str = "memcpy";

/// Writes an SVG chart of the geometric means. The codecs on small pieces are left out.
pub fn draw(report: &Report, path: &Path) -> anyhow::Result<()> {
    let root = SVGBackend::new(path, (980, 520)).into_drawing_area();
    root.fill(&WHITE)?;
    let (left, right) = root.split_horizontally(490);
    panel(report, &left, "Encoding", |figures| figures.encode)?;
    panel(report, &right, "Decoding", |figures| figures.decode)?;
    Ok(root.present()?)
}

fn panel(
    report: &Report,
    area: &DrawingArea<SVGBackend<'_>, Shift>,
    title: &str,
    speed: fn(Figures) -> f64,
) -> anyhow::Result<()> {
    let point = |(name, figures): (_, Figures)| (name, (speed(figures) / 1000.0, figures.percent));
    let (limit, mut points): (Vec<_>, Vec<_>) = report
        .means()
        .filter(|(name, _)| !name.ends_with("/4K"))
        .map(point)
        .partition(|&(name, _)| name == LIMIT);
    anyhow::ensure!(!points.is_empty(), "there is no codec to draw");
    points.sort_by(|(_, a), (_, b)| a.0.total_cmp(&b.0));
    let fastest = points.iter().chain(&limit).map(|(_, at)| at.0).fold(0.0, f64::max);
    let speeds = points[0].1.0 / 2.0..fastest * 1.5;
    let mut ticks = vec![0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0];
    ticks.retain(|tick| speeds.contains(tick));
    let sizes = || points.iter().map(|(_, at)| at.1);
    let (low, high) = (sizes().fold(f64::MAX, f64::min), sizes().fold(0.0, f64::max));
    let margin = (high - low).max(0.1) / 4.0;

    let mut chart = ChartBuilder::on(area)
        .caption(format!("{title}: lower and further right is better"), ("sans-serif", 18))
        .margin(12)
        .x_label_area_size(42)
        .y_label_area_size(56)
        .build_cartesian_2d(
            speeds.log_scale().with_key_points(ticks),
            low - margin..high + margin,
        )?;
    chart
        .configure_mesh()
        .light_line_style(WHITE.mix(0.0))
        .bold_line_style(BLACK.mix(0.08))
        .label_style(("sans-serif", 14))
        .x_labels(8)
        .x_label_formatter(&|speed| format!("{speed}"))
        .x_desc("GB/s")
        .y_desc("Size, % of the original")
        .draw()?;

    for (name, (speed, _)) in limit {
        let (top, bottom) = ((speed, high + margin), (speed, low - margin));
        chart.draw_series([PathElement::new([top, bottom], BLACK.mix(0.5))])?;
        chart.draw_series([
            EmptyElement::at(top) + Text::new(name.to_owned(), (-54, 6), ("sans-serif", 14))
        ])?;
    }
    for (index, &(name, at)) in points.iter().enumerate() {
        let is_ours = !name.starts_with("huff0") && !name.starts_with("pivco");
        let colour = if is_ours { RGBColor(0, 90, 180) } else { RGBColor(200, 90, 0) };
        // Codecs of nearly one size take turns above and below their row.
        let row = points[..index].iter().filter(|(_, other)| (other.1 - at.1).abs() < margin / 6.0);
        let lift = if row.count() % 2 == 0 { 9 } else { -19 };
        let font = ("sans-serif", 14).into_font().color(&colour);
        let label = Text::new(name.to_owned(), (-3 * name.len() as i32, lift), font);
        chart.draw_series([EmptyElement::at(at)
            + Circle::new((0, 0), 4, colour.filled())
            + label])?;
    }
    Ok(())
}
