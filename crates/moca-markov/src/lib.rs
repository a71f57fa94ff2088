//! The state graph of a net, its checks, and its transient and long-run solutions.
//!
//! All semantics come from [`moca_engine::states`]. Each module uses only those above it:
//!
//! | Module | Holds |
//! |---|---|
//! | `work` | threads, limits, progress and interruption |
//! | `figure` | a number with what rounding and truncation may hide |
//! | `chain` | the states explored so far, the likeliest first |
//! | `transient` | how a distribution moves in a given time |
//! | `long_run` | where it ends |
//! | `question` | what is asked of one chain, and the bounds that the net itself gives |
//! | `sweep`, `limits` | the figures over one history, and in the long run |
//! | `refine` | exploring until they are precise enough |
//! | `remark` | what the user is told of a figure |
//! | `solve`, `explore` | the two operations |

mod chain;
mod explore;
mod figure;
mod limits;
mod long_run;
mod question;
mod refine;
mod remark;
mod solve;
mod sweep;
mod transient;
mod work;

pub use explore::{Certainty, Exploration, Graph, Link, Path, explore, graph};
pub use solve::{Refusal, Request, Solution, solve};
pub use work::{Progress, Resources, Stop};
