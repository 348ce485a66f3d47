//! Races huffio against its peers on the files given, and prints Markdown tables.

mod chart;
mod general;
mod lineup;
mod report;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, ensure};
use clap::Parser;
use lineup::Lineup;
use report::Report;

/// Races huffio against its peers: one thread, the same buffers, each codec's best pass.
#[derive(Parser)]
struct Args {
    /// The files to race on
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Milliseconds to spend on each file
    #[arg(long, default_value_t = 1500)]
    millis: u64,
    /// Race the kinds of symbol against zlib, zstd and LZ4, in place of the Huffman coders
    #[arg(long)]
    symbols: bool,
    /// Draw the mean speeds to this SVG file
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    /// Race only the codecs with these names
    #[arg(long, value_delimiter = ',')]
    only: Vec<String>,
}

fn main() -> anyhow::Result<()> {
    let args = Args::parse();
    let Lineup { mut codecs, pairs } =
        if args.symbols { Lineup::symbols() } else { Lineup::huffman() };
    let names: Vec<String> = codecs.iter().map(|codec| codec.name()).collect();
    for name in &args.only {
        ensure!(names.contains(name), "no codec is named {name}; there are {}", names.join(", "));
    }
    codecs.retain(|codec| args.only.is_empty() || args.only.contains(&codec.name()));

    let mut report = Report::new(codecs.iter().map(|codec| codec.name()).collect());
    for path in &args.files {
        let data =
            std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
        ensure!(!data.is_empty(), "{} is empty, so there is nothing to time", path.display());
        let scores = peers::race(&mut codecs, &data, Duration::from_millis(args.millis));
        report.add(&path.file_name().unwrap_or_default().to_string_lossy(), &data, &scores);
    }
    report.print_files();
    if !report.has_means() {
        ensure!(args.chart.is_none(), "no file compresses, so there are no means to draw");
        return Ok(());
    }
    report.print_ratios(&pairs);
    args.chart.map_or(Ok(()), |path| chart::draw(&report, &path))
}
