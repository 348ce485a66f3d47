//! Packed models, through the module that `tensor` uses.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use pyo3::prelude::*;

use crate::buffers::{Readable, Writable};
use crate::model::{self, Base, MissingBase, Reader};

/// Packs the model that `parts` make up. Returns whether reading it needs the base.
#[pyfunction]
pub fn save_model(
    py: Python<'_>,
    parts: Vec<Readable>,
    path: PathBuf,
    base: Option<PathBuf>,
) -> PyResult<bool> {
    let model = Joined(parts.iter().map(Readable::bytes).collect());
    let saved = py.detach(|| {
        with_base(base.as_deref(), |base| {
            let mut output = BufWriter::new(File::create(&path)?);
            let report = model::pack(model, None, base, &mut output)?;
            output.flush()?;
            Ok(report.needs_base)
        })
    });
    saved.context("cannot save the model").map_err(exception)
}

/// Gives `allocate` the name, type and shape of every tensor. It returns a buffer to fill for each
/// that is wanted, and `None` for the others.
#[pyfunction]
pub fn load_model(
    py: Python<'_>,
    path: PathBuf,
    base: Option<PathBuf>,
    allocate: Py<PyAny>,
    threads: usize,
) -> PyResult<()> {
    let load = |base: Option<&Base<'_>>| {
        let file = File::open(&path)?;
        let (mut reader, all) = Reader::open(&file, base)?;
        let entries: Vec<_> =
            all.iter().map(|it| (&it.name, &it.entry.dtype, &it.entry.shape)).collect();
        let mut buffers: Vec<Option<Writable>> =
            Python::attach(|py| allocate.call1(py, (entries,))?.extract(py))?;
        ensure!(!Writable::any_overlap(buffers.iter().flatten()), "the tensors' buffers overlap");
        let wanted = all.iter().zip(&mut buffers);
        let wanted = wanted.filter_map(|(listed, buffer)| Some((listed, buffer.as_mut()?.bytes())));
        reader.read_many(wanted, threads)?;
        if buffers.iter().all(Option::is_some) {
            reader.finish()?;
        }
        Ok(buffers)
    };
    // The buffers are released here, where the GIL is held.
    let loaded = py.detach(|| with_base(base.as_deref(), load)).map(drop);
    loaded.with_context(|| format!("cannot load {}", path.display())).map_err(exception)
}

fn with_base<T>(
    path: Option<&Path>,
    work: impl FnOnce(Option<&Base<'_>>) -> Result<T>,
) -> Result<T> {
    let Some(path) = path else { return work(None) };
    let name = path.display().to_string();
    let file = File::open(path).with_context(|| format!("cannot open the base {name}"))?;
    work(Some(&Base::new(&file, &name, |_| ())?))
}

/// Python's own errors stay as they are, the system's become `OSError`, and the rest are ours.
fn exception(error: anyhow::Error) -> PyErr {
    let hint = if error.is::<MissingBase>() { ": name that with base=" } else { "" };
    let message = format!("{error:#}{hint}");
    match error.downcast_ref::<io::Error>() {
        Some(cause) if cause.raw_os_error().is_some() => {
            io::Error::new(cause.kind(), message).into()
        }
        _ => error.downcast().unwrap_or_else(|_| crate::error(message)),
    }
}

/// Reads slices one after another.
struct Joined<'a>(VecDeque<&'a [u8]>);

impl Read for Joined<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        while self.0.front().is_some_and(|part| part.is_empty()) {
            self.0.pop_front();
        }
        self.0.front_mut().map_or(Ok(0), |part| part.read(buf))
    }
}
