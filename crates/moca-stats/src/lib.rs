//! What a run measures: estimators, quantiles, histograms and chronograms, and the banks that keep them.

mod accents;
mod bank;
mod bins;
mod chronogram;
mod computed;
mod cuts;
mod description;
mod distribution;
mod distributions;
mod estimator;
mod file;
mod findings;
mod histogram;
pub mod hoeffding;
mod initial;
mod join;
mod jump_sum;
mod ledger;
mod paired;
mod results;
mod sequences;
mod split_mix;
mod spread;
mod weighed;
mod weighing;

pub use bank::{Bank, Sampling, UnfinishedSet};
pub use bins::Bins;
pub use chronogram::Chronogram;
pub use computed::Computation;
pub use cuts::{BasicEvent, CutSet, Cuts, Gate, GateInput, Importance};
pub use description::{Description, Parameter};
pub use distribution::{Distribution, Quantile};
pub use distributions::Distributions;
pub use estimator::{Computed, Estimator, LEAST_HITS};
pub use findings::{
    Allocation, Answer, ConstantEffect, Design, Designs, FailureEffect, Findings, Goal, Limit,
    Sensitivity, Trial, Verdict,
};
pub use histogram::Histogram;
pub use jump_sum::JumpSum;
pub use ledger::{Batches, Ledger, Numbering};
pub use paired::{BatchSums, Contrast, Figure, Margin, Paired};
pub use results::{
    Capacity, End, ObserverResults, PlaceResults, Results, Series, TransitionResults,
};
pub use sequences::{Sequence, Sequences};
pub use split_mix::mix;
pub use spread::{Levels, Spread};
pub use weighing::{Support, Weighing, Weights};
