//! Runs many histories into a bank: threads, batches, parameter sets, shards, sequences, rare events, and the ways to stop.
//!
//! A [`Plan`] set against its bank gives an agenda, which is cut into pieces. A pipeline runs the pieces on every
//! core, block by block, and a tally takes them in, always in the same order.

mod accuracy;
mod agenda;
mod blocks;
mod campaign;
mod control;
mod error;
mod events;
mod outcome;
mod pieces;
mod pipeline;
mod plan;
mod pool;
mod rare;
mod sequences;
mod tally;
mod watch;

pub use campaign::Campaign;
pub use control::Control;
pub use error::{FaultyHistory, HistoryId, RunError};
pub use outcome::{Event, Outcome, Stop};
pub use plan::{Accuracy, Batch, Count, Plan, Shard, Tries};
