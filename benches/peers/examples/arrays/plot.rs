//! Draws each codec as a labelled point: its mean size against its mean speed of decoding.

use std::fs;
use std::path::Path;

use plotters::prelude::*;

use crate::Figures;

pub fn draw(names: &[String], means: &[Figures], path: &Path) -> anyhow::Result<()> {
    let points: Vec<_> = means.iter().map(|[size, _, decode]| (decode / 1000.0, *size)).collect();
    let (fastest, largest) = points.iter().fold((0.0, 0.0), |(x, y), p| (p.0.max(x), p.1.max(y)));
    let root = SVGBackend::new(path, (760, 400)).into_drawing_area();
    root.fill(&WHITE)?;
    let font = ("sans-serif", 18).into_font();
    // Both axes start at 0, and leave room for the labels.
    let mut chart = ChartBuilder::on(&root)
        .margin(12)
        .x_label_area_size(50)
        .y_label_area_size(60)
        .build_cartesian_2d(0.0..1.3 * fastest, 0.0..1.1 * largest)?;
    chart
        .configure_mesh()
        .disable_mesh()
        .label_style(font.clone())
        .x_desc("Decoding in GB/s (further right is better)")
        .y_desc("Size in % (lower is better)")
        .y_label_formatter(&|size| format!("{size:.0}"))
        .draw()?;
    chart.draw_series(names.iter().zip(points).map(|(name, point)| {
        let is_ours = name.starts_with("huffio");
        let colour = if is_ours { RGBColor(0, 90, 180) } else { RGBColor(150, 150, 150) };
        EmptyElement::at(point)
            + Circle::new((0, 0), 6, colour.filled())
            + Text::new(name.clone(), (10, -7), font.clone())
    }))?;
    root.present()?;
    Ok(fs::write(path.with_extension("uri"), data_uri(&fs::read(path)?))?)
}

/// The picture as a link's target, for rustdoc, which serves no file beside a page.
fn data_uri(svg: &[u8]) -> String {
    let escaped = svg.iter().map(|&byte| match byte {
        b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' | b'=' | b'/' | b'.' | b',' | b'-' => {
            char::from(byte).into()
        }
        _ => format!("%{byte:02X}"),
    });
    format!("data:image/svg+xml,{}", escaped.collect::<String>())
}
