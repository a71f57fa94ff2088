//! The one definition of "the same state" and of "a Markov net", and the reachability graph that follows from it,
//! as for generalised stochastic Petri nets (Ajmone Marsan, Balbo and Conte, 1984).
//!
//! A state is *vanishing* if something fires in it before any time passes, and *tangible* otherwise. Its key is a
//! few bytes that hold all that decides the future: markings, variables, what `once` has seen, and the clock of
//! each transition (a rate read at enabling, a stage of an Erlang delay, a fixed date, what `MEM` has kept, and
//! the count against `LIMIT`). Keys of one [`StateSpace`] are equal exactly if their states are.

mod clocks;
mod cursor;
mod error;
mod key;
mod key_set;
mod markov;
mod position;
mod relevance;
mod remembered;
mod scout;
mod space;
mod steps;
mod successors;
mod timekeeping;

pub use clocks::Delays;
pub use cursor::Cursor;
pub use error::StateError;
pub(crate) use key::Key;
pub use key_set::KeySet;
pub use markov::{Markov, check_countable};
pub use relevance::Projection;
pub(crate) use remembered::RememberedStates;
pub use scout::{Choice, Odds, Scout};
pub use space::{Moment, StateSpace};
pub use steps::{Step, Steps};
pub use successors::{Successor, Successors};
