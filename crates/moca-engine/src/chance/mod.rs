//! Random streams, the laws that draw from them, and the dates that delays lead to.

mod dates;
pub(crate) mod laws;
mod life;
mod parameters;
mod random;
mod ziggurat;

pub(crate) use dates::{Date, Dating};
pub(crate) use laws::{RecentSamplers, Sampler};
pub use life::Life;
pub use parameters::ParameterSet;
pub use random::Streams;
pub(crate) use random::{Random, accumulate, fraction};
