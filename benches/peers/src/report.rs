//! The results of a race, as Markdown tables.

use peers::{Score, geometric_mean};

/// One codec's size, as a percentage of the original, and its speeds in MB/s.
#[derive(Clone, Copy)]
pub struct Figures {
    pub percent: f64,
    pub encode: f64,
    pub decode: f64,
}

/// The figures of every codec on every file.
pub struct Report {
    codecs: Vec<String>,
    files: Vec<File>,
}

struct File {
    name: String,
    /// If not, a coder may only copy it, and its speeds count in no mean.
    compresses: bool,
    /// One for each codec.
    figures: Vec<Figures>,
}

/// A file does not compress if huffio's default leaves this percentage of it.
const INCOMPRESSIBLE_PERCENT: usize = 97;

impl Report {
    pub fn new(codecs: Vec<String>) -> Self {
        Self { codecs, files: Vec::new() }
    }

    pub fn add(&mut self, name: &str, data: &[u8], scores: &[Score]) {
        let len = data.len();
        let figures = scores.iter().map(|&Score { size, encode, decode }| Figures {
            percent: 100.0 * size as f64 / len as f64,
            encode,
            decode,
        });
        let compresses = 100 * huffio::compress(data).len() < INCOMPRESSIBLE_PERCENT * len;
        self.files.push(File { name: name.to_owned(), compresses, figures: figures.collect() });
    }

    /// Whether any file compresses, so that there are means to give.
    pub fn has_means(&self) -> bool {
        self.counted().next().is_some()
    }

    fn counted(&self) -> impl Iterator<Item = &[Figures]> {
        self.files.iter().filter(|file| file.compresses).map(|file| &file.figures[..])
    }

    /// Each codec's name, and its geometric means over the files that compress.
    pub fn means(&self) -> impl Iterator<Item = (&str, Figures)> {
        self.codecs.iter().enumerate().map(|(codec, name)| {
            let mean = |pick: fn(Figures) -> f64| {
                geometric_mean(self.counted().map(|row| pick(row[codec])))
            };
            let percent = mean(|figures| figures.percent);
            let encode = mean(|figures| figures.encode);
            (name.as_str(), Figures { percent, encode, decode: mean(|figures| figures.decode) })
        })
    }

    /// Prints a table each for size, encoding and decoding.
    pub fn print_files(&self) {
        self.print_table("Size, %", |figures| format!("{:.2}", figures.percent));
        self.print_table("Encode, MB/s", |figures| format!("{:.0}", figures.encode));
        self.print_table("Decode, MB/s", |figures| format!("{:.0}", figures.decode));
    }

    fn print_table(&self, title: &str, cell: fn(Figures) -> String) {
        let print_row = |name: &str, cells: Vec<String>| {
            print!("| {name:16} |");
            for (cell, codec) in cells.iter().zip(&self.codecs) {
                print!(" {cell:>0$} |", codec.len().max(6));
            }
            println!();
        };
        print_row(title, self.codecs.clone());
        println!("|---|{}", "--:|".repeat(self.codecs.len()));
        for File { name, compresses, figures } in &self.files {
            let name = if *compresses { name.clone() } else { format!("{name} (in no mean)") };
            print_row(&name, figures.iter().copied().map(cell).collect());
        }
        if self.has_means() {
            print_row("geometric mean", self.means().map(|(_, figures)| cell(figures)).collect());
        }
        println!();
    }

    /// Prints the geometric means of each pair as ratios, and the worst size ratio of any file.
    pub fn print_ratios(&self, pairs: &[(String, String)]) {
        println!("| {:16} | {:16} |   Size | Worst size | Encode | Decode |", "Codec", "Against");
        println!("|---|---|--:|--:|--:|--:|");
        let means: Vec<Figures> = self.means().map(|(_, figures)| figures).collect();
        let find = |name| self.codecs.iter().position(|codec| codec == name);
        for (name, peer_name) in pairs {
            let (Some(codec), Some(peer)) = (find(name), find(peer_name)) else { continue };
            let sizes = self.counted().map(|row| row[codec].percent / row[peer].percent);
            println!(
                "| {name:16} | {peer_name:16} | {:.3}× | {:9.3}× | {:5.2}× | {:5.2}× |",
                means[codec].percent / means[peer].percent,
                sizes.fold(0.0, f64::max),
                means[codec].encode / means[peer].encode,
                means[codec].decode / means[peer].decode,
            );
        }
    }
}
