//! Monte Carlo simulation of stochastic Petri nets, for reliability studies.
//!
//! This is the project's only stable Rust interface: the crates `moca-*` may change in any release.
//! With `default-features = false` it builds nothing of the terminal; the feature `native` brings back machine
//! code for long runs.
//!
//! ```
//! let mut pump = moca::Model::from_text("net Pump {
//!     OPT: duration 1000; const float LAMBDA = 1e-3;
//!     TR: Fail AM 1 1 AV 2 1 LOI exp LAMBDA; AI: #1 = 1; ES: Down = #2;
//! };")?;
//! pump.set("LAMBDA", "2e-3")?;
//! let results = pump.simulate(10_000, 12345.0)?;
//! let down = results.observer("Down", moca::Statistic::Probability).unwrap();
//! assert!((down.mean - (1.0 - f64::exp(-2.0))).abs() < 0.015);
//! # Ok::<(), moca::Error>(())
//! ```
//!
//! The parameters of an operation are a struct that may gain fields: start from its default. They have the names,
//! the meanings and the defaults of the options of the `moca` command.
//!
//! ```
//! # let mut pump = moca::Model::from_text("net Pump {
//! #     OPT: duration 1000; TR: Fail AM 1 1 AV 2 1 LOI exp 2e-3; AI: #1 = 1; ES: Down = #2;
//! # };")?;
//! let mut solving = moca::Solving::default();
//! solving.precision = Some(1e-9);
//! let results = pump.run(&moca::Method::Solve(solving), &moca::Watch::default())?;
//! let down = results.observer("Down", moca::Statistic::Probability).unwrap();
//! assert!((down.mean - (1.0 - f64::exp(-2.0))).abs() < 1e-9);
//! # Ok::<(), moca::Error>(())
//! ```

mod document;
mod error;
mod findings;
mod language;
mod method;
mod model;
mod questions;
mod results;
mod runs;
mod watch;

pub use document::Document;
pub use error::Error;
pub use findings::Findings;
pub use language::Language;
pub use method::{Method, Simulation, Solving};
pub use moca_net::Statistic;
pub use model::{Kind, Loading, Model};
pub use questions::{Allocating, Cutting, Exploration, Exploring, Ranking, Varying};
pub use results::{Estimate, Figure, Results};
pub use watch::{Progress, Watch};
