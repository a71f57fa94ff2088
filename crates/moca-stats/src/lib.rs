//! What a run measures: estimators, histograms and chronograms, and how they merge.

mod chronogram;
mod estimator;
mod histogram;
mod results;

pub use chronogram::Chronogram;
pub use estimator::Estimator;
pub use histogram::Histogram;
pub use results::{Capacity, ObserverResults, PlaceResults, Results, Series, TransitionResults};
