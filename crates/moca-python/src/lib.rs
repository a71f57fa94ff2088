//! `moca._native`: the stable Rust interface, as the package in `python/moca` calls it.
//!
//! Its objects never change, so threads can share them. Each operation releases the interpreter's lock, and
//! gives its value with its warnings.

#![cfg(feature = "extension")]

mod error;
mod model;
mod parameters;
mod results;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::error::Refusal;
    #[pymodule_export]
    use crate::model::{Model, Watch};
    #[pymodule_export]
    use crate::results::{Findings, Results};
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
