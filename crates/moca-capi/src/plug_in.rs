//! One library, once it is loaded.

use crate::registration::{Function, Laws};
use std::path::PathBuf;
use std::sync::OnceLock;

#[derive(Debug)]
pub struct PlugIn {
    pub path: PathBuf,
    pub functions: Vec<Function>,
    pub laws: Vec<Laws>,
    pub thread_safe: bool,
    /// The index of a transition's first arc, once the plug-in has shown how it counts.
    pub first_index: OnceLock<usize>,
}
