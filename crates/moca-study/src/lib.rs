//! Typed operations on a model, which the shell, the command line and the Rust library all call.
//!
//! An [`Environment`] loads a model, and [`Studies`] keeps each of its nets as a [`Study`], which holds
//! its banks and can be changed. Each method is a file that adds a function to [`Analysis`]. Every file
//! is reached through the [`Gate`].
//!
//! Nothing here prints: an operation returns its [`Warnings`], or a [`Failure`] and then has changed
//! nothing. Deep expressions need a stack of [`moca_net::limits::STACK_SIZE`].

mod analysis;
mod banks;
mod check;
mod cuts;
mod edit;
mod environment;
mod explore;
mod failure;
mod gate;
mod interrupt;
mod load;
mod method;
mod parsers;
mod playback;
mod render;
mod shelf;
mod simulate;
mod solve;
mod studies;
mod study;
mod variants;

pub use analysis::{Analysis, Progress};
pub use banks::{Access, Join};
pub use cuts::Cutting;
pub use edit::{Adjustment, Edit, Holder, Timing, Which};
pub use environment::Environment;
pub use explore::{Explored, Exploring, View};
pub use failure::{Failure, Warnings};
pub use gate::{Gate, OutputFile, path_to_write, why_unwritable};
pub use interrupt::Interrupt;
pub use load::{Reading, emptiness};
pub use parsers::{PARSERS, Parser};
pub use playback::{Forced, Playback};
pub use render::Style;
pub use shelf::Shelf;
pub use solve::Solving;
pub use studies::Studies;
pub use study::Study;
pub use variants::{
    Allocating, Focus, Method, Question, Range, Ranking, Variation, Varying, read_goal,
    read_statistic, read_time,
};
