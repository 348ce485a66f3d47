//! The frame of a program that turns one input into standard output.

use std::fs::File;
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result};

use super::{Input, Output, Target, named, say, unless_closed_pipe};

/// Runs `convert` from a file, or with none or `-` from standard input, to standard output.
pub fn filter(path: Option<&Path>, convert: impl FnOnce(&File, Output) -> Result<()>) -> ExitCode {
    let run = || {
        let input = Input::open(path.and_then(named))?;
        let mut output = Output::create(&Target::Stdout, false)?;
        output.made_from(&input)?;
        convert(&input.file, output).context(input.name)
    };
    exit_status(run())
}

/// Reports an error under the program's name. A closed pipe is none.
pub fn exit_status(result: Result<()>) -> ExitCode {
    let Err(error) = unless_closed_pipe(result) else { return ExitCode::SUCCESS };
    say(format_args!("{}: {error:#}", env!("CARGO_CRATE_NAME")));
    ExitCode::FAILURE
}
