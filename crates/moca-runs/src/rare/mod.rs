//! Rare events: each history is a tree of weighted branches, which a guide leads towards one observer's state.
//!
//! The guide depends on the net and the observer alone, so runs of any seeds merge. Each module uses only those
//! above it:
//!
//! | Module | Holds |
//! |---|---|
//! | `aim` | what is estimated |
//! | `rates` | the rate that stands for a delay of any law |
//! | `graph`, `probes` | the states that were explored, and the ways to far ones |
//! | `chain`, `search` | what they promise, and how far to explore |
//! | `timeline`, `guide`, `shadows` | the importance of a state at a date, and of a history |
//! | `score`, `branch`, `branching` | one history |
//! | `remarks` | its bank, and what its user is told |
//! | `runner` | the choice between that and plain histories, and many of either |

mod aim;
mod branch;
mod branching;
mod chain;
mod graph;
mod guide;
mod probes;
mod rates;
mod remarks;
mod runner;
mod score;
mod search;
mod shadows;
#[cfg(test)]
mod tests;
mod timeline;

pub(crate) use remarks::{blank_bank, lack_of_hits, remarks};
pub(crate) use runner::RareRunner;
