//! Races `Symbols::Array` against pcodec, `Symbols::Numbers`, Zstandard and Blosc.
//!
//! Each file is a little-endian array whose name ends in its type, such as `speech.i16`. Build with
//! the flags that pcodec's documentation advises, which also turn on Blosc's AVX2 shuffle:
//!
//! ```sh
//! RUSTFLAGS="-C target-feature=+bmi1,+bmi2,+lzcnt,+avx2" cargo run --release \
//!     --manifest-path benches/peers/Cargo.toml --example arrays -- FILE...
//! ```

mod lineup;
mod plot;

use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use huffio::Kernel;
use peers::{Score, geometric_mean, race};

#[derive(Parser)]
struct Args {
    /// Arrays, each named for its type: u8 to u64, i8 to i64, f16, bf16, f32 or f64
    #[arg(required = true)]
    files: Vec<PathBuf>,

    /// Milliseconds to spend on each file
    #[arg(long, default_value_t = 1000)]
    millis: u64,

    /// Race only the first so many codecs
    #[arg(long, default_value_t = usize::MAX, hide_default_value = true)]
    codecs: usize,

    /// Draw the mean sizes against the mean decoding speeds, as SVG and beside it as a URI
    #[arg(long)]
    plot: Option<PathBuf>,
}

/// Size in %, then the speeds of encoding and decoding in MB/s.
type Figures = [f64; 3];

/// Each codec's figures for one array.
struct Row {
    figures: Vec<Figures>,
    /// pcodec is not made for 8-bit elements, so their speeds stay out of the means.
    is_timed: bool,
}

fn print_row(name: &str, row: &[Figures]) {
    let cells =
        row.iter().map(|[size, encode, decode]| format!("{size:7.2} {encode:5.0} {decode:5.0}"));
    println!("{name:18}{}", cells.collect::<Vec<_>>().join(" |"));
}

/// One codec's figures of one kind, for the arrays that count.
fn column(rows: &[Row], codec: usize, kind: usize) -> impl Iterator<Item = f64> {
    rows.iter()
        .filter(move |row| kind == 0 || row.is_timed)
        .map(move |row| row.figures[codec][kind])
}

fn main() -> Result<()> {
    let args = Args::parse();
    ensure!(
        !cfg!(target_arch = "x86_64")
            || cfg!(all(target_feature = "avx2", target_feature = "bmi2")),
        "pcodec is slow unless built with RUSTFLAGS=\"-C target-feature=+bmi1,+bmi2,+lzcnt,+avx2\""
    );
    let names: Vec<String> =
        lineup::for_type("u8", 1)?.iter().take(args.codecs).map(|codec| codec.name()).collect();
    println!("Size in %, then encoding and decoding in MB/s. The kernel is {}.", Kernel::default());
    let titles: Vec<String> = names.iter().map(|name| format!("{name:>19}")).collect();
    println!("{:18}{}", "", titles.join(" |"));

    let mut rows = Vec::new();
    for path in &args.files {
        let context = || format!("cannot race on {}", path.display());
        let data = fs::read(path).with_context(context)?;
        let element = path.extension().unwrap_or_default().to_string_lossy();
        let mut codecs = lineup::for_type(&element, data.len()).with_context(context)?;
        let scores = race(&mut codecs[..names.len()], &data, Duration::from_millis(args.millis));
        let figures = |&Score { size, encode, decode }| {
            [100.0 * size as f64 / data.len() as f64, encode, decode]
        };
        let figures: Vec<Figures> = scores.iter().map(figures).collect();
        print_row(&path.file_name().unwrap_or_default().to_string_lossy(), &figures);
        rows.push(Row { figures, is_timed: !element.ends_with('8') });
    }

    let mean = |codec| [0, 1, 2].map(|kind| geometric_mean(column(&rows, codec, kind)));
    let means: Vec<Figures> = (0..names.len()).map(mean).collect();
    print_row("Geometric mean", &means);
    for (codec, name) in names.iter().enumerate().skip(1) {
        let [size, encode, decode] = [0, 1, 2].map(|kind| {
            let ratios = column(&rows, 0, kind).zip(column(&rows, codec, kind)).map(|(a, b)| a / b);
            let worst = ratios.reduce(if kind == 0 { f64::max } else { f64::min });
            format!("{:.3} ({:.3})", means[0][kind] / means[codec][kind], worst.unwrap_or(f64::NAN))
        });
        println!("Array over {name}, mean (worst): size {size}, encode {encode}, decode {decode}");
    }
    args.plot.map_or(Ok(()), |path| plot::draw(&names, &means, &path))
}
