//! Packs and restores a .safetensors file bit for bit, with planes chosen by each tensor's type.
//!
//! ```text
//! cargo run --release --example tensor -- pack model.safetensors model.huf
//! cargo run --release --example tensor -- unpack model.huf restored.safetensors
//! ```

mod model;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;
use model::{Part, Sizes};

/// Packs and restores a .safetensors file bit for bit. No existing file is overwritten.
#[derive(Parser)]
#[command(name = "tensor")]
enum Command {
    /// Compresses a .safetensors file, and prints the saving for each type of tensor
    Pack {
        /// The .safetensors file
        input: PathBuf,
        /// The packed file to create
        output: PathBuf,
    },
    /// Restores a packed file
    Unpack {
        /// The packed file
        input: PathBuf,
        /// The .safetensors file to create
        output: PathBuf,
    },
}

fn main() -> ExitCode {
    match run(Command::parse()) {
        Ok(report) => {
            // The file is complete, whether or not anyone is reading the report.
            let _ = io::stdout().write_all(report.as_bytes());
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("tensor: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(command: Command) -> Result<String> {
    match command {
        Command::Pack { input, output } => {
            let mut report = format!("{:8} {:>14} {:>14} {:>8}\n", "", "bytes", "packed", "saving");
            let mut total = Sizes::default();
            for (part, sizes) in model::pack(&input, &output)? {
                report += &match part {
                    Part::Header => row("header", sizes),
                    Part::Tensors(dtype) => row(&format!("{dtype:?}"), sizes),
                };
                total += sizes;
            }
            Ok(report + &row("total", total))
        }
        Command::Unpack { input, output } => {
            Ok(format!("restored {} bytes\n", model::unpack(&input, &output)?))
        }
    }
}

fn row(name: &str, Sizes { plain, packed }: Sizes) -> String {
    let saving = 100.0 * (1.0 - packed as f64 / plain as f64);
    format!("{name:8} {plain:14} {packed:14} {saving:7.2}%\n")
}
