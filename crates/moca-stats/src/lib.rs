//! What a run measures: estimators, histograms and chronograms, and the banks that keep them.

mod bank;
mod chronogram;
mod estimator;
mod file;
mod histogram;
mod ledger;
mod results;
mod sequences;

pub use bank::{Bank, Sampling, UnfinishedSet};
pub use chronogram::Chronogram;
pub use estimator::Estimator;
pub use histogram::Histogram;
pub use ledger::{Batches, Ledger, Numbering};
pub use results::{Capacity, ObserverResults, PlaceResults, Results, Series, TransitionResults};
pub use sequences::{Sequence, Sequences};
