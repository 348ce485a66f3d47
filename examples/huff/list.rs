//! The table that `-l` prints.

use std::io::Write;

use anyhow::Result;

use crate::files::{Output, unless_closed_pipe};

/// A file's lengths in bytes.
#[derive(Clone, Copy, Default)]
pub struct Sizes {
    pub plain: u64,
    pub coded: u64,
}

impl Sizes {
    /// The compressed size as a percentage.
    pub fn ratio(self) -> String {
        match self.plain {
            0 => "empty".into(),
            plain => format!("{:.2}%", 100.0 * self.coded as f64 / plain as f64),
        }
    }
}

/// Prints a row for each file. Unless it is to be `bare`, it adds a title, and the total of several.
pub fn print(
    files: impl Iterator<Item = (String, Sizes)>,
    bare: bool,
    mut output: Output,
) -> Result<()> {
    let row = |name: &str, sizes: Sizes| {
        format!("{:14} {:14} {:>8} {name}\n", sizes.coded, sizes.plain, sizes.ratio())
    };
    let title = format!("{:>14} {:>14} {:>8} name\n", "compressed", "uncompressed", "ratio");
    let mut table = if bare { String::new() } else { title };
    let (mut count, mut total) = (0, Sizes::default());
    for (name, sizes) in files {
        table += &row(&name, sizes);
        count += 1;
        total = Sizes { plain: total.plain + sizes.plain, coded: total.coded + sizes.coded };
    }
    match count {
        0 => return Ok(()),
        2.. if !bare => table += &row("(total)", total),
        _ => {}
    }
    let written = output.write_all(table.as_bytes()).map_err(Into::into);
    unless_closed_pipe(written.and_then(|()| output.commit()))
}
