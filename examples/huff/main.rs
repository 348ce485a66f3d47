//! `huff`: compresses and restores files, with gzip's habits. The manual is `docs/huff.md`.

mod args;
mod book;
#[path = "../files/mod.rs"]
mod files;
mod job;
mod list;
mod reader;
mod source;

use std::process::ExitCode;

use anyhow::{Result, ensure};

use args::{Args, Mode};
use files::{Target, is_closed_pipe, say};
use job::Job;
use source::Source;

fn main() -> ExitCode {
    let args = Args::read();
    if args.threads != 1 && !cfg!(feature = "rayon") && !args.quiet {
        say("huff: using one thread; build with `--features rayon` for more");
    }
    let mut status = ExitCode::SUCCESS;
    let mut fail = |error: anyhow::Error| {
        say(format_args!("huff: {error:#}"));
        status = ExitCode::FAILURE;
    };
    run(&args, &mut fail).unwrap_or_else(fail);
    status
}

/// Does all that can be done. A file that fails goes to `fail`, and does not stop the others.
fn run(args: &Args, fail: &mut impl FnMut(anyhow::Error)) -> Result<()> {
    let job = Job::new(args)?;
    let sources = source::find(args, fail);
    match args.mode() {
        Mode::Encode | Mode::Decode => return convert_all(&job, &sources, fail),
        Mode::Train => job.train(&sources)?,
        Mode::Test => sources.iter().for_each(|source| job.test(source).unwrap_or_else(&mut *fail)),
        Mode::List => {
            let rows =
                sources.iter().filter_map(|source| job.sizes(source).map_err(&mut *fail).ok());
            list::print(rows, args.quiet, job.create(&Target::Stdout, true)?)?;
        }
    }
    Ok(())
}

fn convert_all(job: &Job, sources: &[Source], fail: &mut impl FnMut(anyhow::Error)) -> Result<()> {
    // A reader of standard output that leaves has all it wants of one file, but not of the next.
    let (mut reader_left, mut skipped) = (false, 0);
    for source in sources {
        match job.target(source) {
            Ok(Target::Stdout) if reader_left => skipped += 1,
            Ok(target) => match (job.convert(source, &target), target) {
                (Err(error), Target::Stdout) if is_closed_pipe(&error) => reader_left = true,
                (result, _) => result.unwrap_or_else(&mut *fail),
            },
            Err(error) => fail(error),
        }
    }
    ensure!(skipped == 0, "standard output was closed, with {skipped} of the files still to do");
    Ok(())
}
