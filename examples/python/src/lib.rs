//! `huffio._native`: the library for Python, on flat buffers of bytes.
//!
//! The Python modules beside it know of arrays and dtypes. All long work runs without the GIL.

mod buffers;
#[path = "../../model/mod.rs"]
mod model;
mod models;

use huffio::{Compressor, DecodeOptions, Decompressor, EncodeOptions, Symbols};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use buffers::{Readable, Writable, new_bytes};

pyo3::create_exception!(
    huffio,
    Error,
    PyValueError,
    "The data is damaged or too long, or an argument has a value that cannot be used."
);

fn error(cause: impl ToString) -> PyErr {
    Error::new_err(cause.to_string())
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("Error", module.py().get_type::<Error>())?;
    module.add_function(wrap_pyfunction!(compress, module)?)?;
    module.add_function(wrap_pyfunction!(decompressed_len, module)?)?;
    module.add_function(wrap_pyfunction!(decompress, module)?)?;
    module.add_function(wrap_pyfunction!(decompress_into, module)?)?;
    module.add_function(wrap_pyfunction!(models::save_model, module)?)?;
    module.add_function(wrap_pyfunction!(models::load_model, module)?)
}

#[pyfunction]
fn compress<'py>(
    py: Python<'py>,
    plain: Readable,
    symbols: &str,
    threads: usize,
) -> PyResult<Bound<'py, PyBytes>> {
    let symbols: Symbols =
        symbols.parse().map_err(|cause| error(format!("unknown symbols {symbols:?}: {cause}")))?;
    let options = EncodeOptions::default().symbols(symbols).threads(threads);
    let frame = py.detach(|| Compressor::new(options).compress(plain.bytes())).map_err(error)?;
    PyBytes::new_with(py, frame.len(), |bytes| {
        bytes.copy_from_slice(&frame);
        Ok(())
    })
}

#[pyfunction]
fn decompressed_len(py: Python<'_>, stream: Readable) -> PyResult<u64> {
    py.detach(|| huffio::decompressed_len(stream.bytes())).map_err(error)
}

#[pyfunction]
fn decompress(
    py: Python<'_>,
    stream: Readable,
    len: isize,
    threads: usize,
) -> PyResult<Bound<'_, PyBytes>> {
    new_bytes(py, len, |plain| decode(stream.bytes(), plain, threads))
}

#[pyfunction]
fn decompress_into(
    py: Python<'_>,
    stream: Readable,
    mut out: Writable,
    threads: usize,
) -> PyResult<()> {
    if out.overlaps(&stream) {
        return Err(error("out overlaps the input"));
    }
    py.detach(|| decode(stream.bytes(), out.bytes(), threads))
}

fn decode(stream: &[u8], plain: &mut [u8], threads: usize) -> PyResult<()> {
    let mut decompressor = Decompressor::new(DecodeOptions::default().threads(threads));
    match decompressor.decompress_into(stream, plain).map_err(error)? {
        len if len == plain.len() => Ok(()),
        len => Err(error(format!("the stream holds {len} bytes, and not {}", plain.len()))),
    }
}
