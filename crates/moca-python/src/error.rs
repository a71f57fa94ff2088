//! Errors, on their way to Python.

use pyo3::PyErr;
use pyo3::exceptions::PyException;

pyo3::create_exception!(
    moca._native,
    Refusal,
    PyException,
    "An error of moca: its message, then its file, line and column if it has a place."
);

/// The arguments of a [`Refusal`].
pub type Told = (String, Option<(String, usize, usize)>);

pub fn told(error: &moca::Error) -> Told {
    (error.to_string(), error.place().map(|(file, line, column)| (file.into(), line, column)))
}

pub fn refusal(error: moca::Error) -> PyErr {
    Refusal::new_err(told(&error))
}
