//! Monte Carlo simulation of stochastic Petri nets, for reliability studies.
//!
//! This is the project's only stable Rust interface: the crates `moca-*` may change in any release.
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

use moca_engine::campaign::Plan;
use moca_net::limits::on_deep_stack;
use moca_net::{Message, Source};
use moca_shell::{Access, Console, Failure, Parser, Reading, Session, Setup, Tone};
use moca_stats::Estimator;
use std::path::Path;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::{fmt, io};

pub use moca_net::Statistic;

/// One net, read from any language that moca knows.
pub struct Model {
    session: Session,
    name: String,
    warnings: Receiver<String>,
}

impl Model {
    /// Reads a file, whose language is recognised from its content.
    pub fn load(path: impl AsRef<Path>) -> Result<Model, Error> {
        Model::read(&[Source::read(path.as_ref())?], &Reading::default())
    }

    /// Reads the files of a model as the command `load Parser "file"... "options";` does.
    pub fn load_with(
        parser: &str,
        paths: &[impl AsRef<Path>],
        options: &str,
    ) -> Result<Model, Error> {
        let sources: Result<Vec<_>, _> = paths.iter().map(|it| Source::read(it.as_ref())).collect();
        let parser = Some(Parser::named(parser).map_err(Failure::from)?);
        Model::read(&sources?, &Reading { parser, options: options.into(), duration: None })
    }

    /// Reads a text, whose language is recognised from its content.
    pub fn from_text(text: &str) -> Result<Model, Error> {
        Model::read(&[Source::new("<text>", text)], &Reading::default())
    }

    fn read(sources: &[Source], reading: &Reading) -> Result<Model, Error> {
        let (sender, warnings) = channel();
        let mut session = Session::new(Setup::default(), Box::new(Warnings(sender)));
        on_deep_stack(|| session.load_model(sources, reading))?;
        let name = session.only_net().map_err(Failure::from)?.name.clone();
        Ok(Model { session, name, warnings })
    }

    /// Gives a value, written as an expression, to a constant, or an initial value to a variable or to
    /// a place such as `#3`.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let values = [(name.into(), value.into())];
        Ok(on_deep_stack(|| self.session.set_values(&self.name, &values))?)
    }

    /// Simulates the first `stories` histories of `seed`, on every core.
    pub fn simulate(&mut self, stories: u64, seed: f64) -> Result<Results, Error> {
        on_deep_stack(|| {
            let bank = Access::default_of(&self.name);
            self.session.simulate(&bank, &Plan::new(stories, seed))?;
            Ok(Results(self.session.take_bank(&bank).map_err(Failure::from)?.results().clone()))
        })
    }

    /// The warnings that have come since the last call.
    pub fn warnings(&mut self) -> Vec<String> {
        self.warnings.try_iter().collect()
    }
}

/// The statistics of a simulation.
#[derive(Clone, Debug)]
pub struct Results(moca_stats::Results);

impl Results {
    /// A statistic of an observer at its last time, if it is measured and has a sample.
    pub fn observer(&self, name: &str, statistic: Statistic) -> Option<Estimate> {
        Estimate::of(self.0.observer(name)?.series(statistic)?.estimators.last()?)
    }

    /// The same at each of its times, in order. A time written `10-` comes just before `10`.
    pub fn curve(&self, name: &str, statistic: Statistic) -> Option<Vec<(f64, Option<Estimate>)>> {
        let observer = self.0.observer(name)?;
        let points = observer.instants.iter().zip(&observer.series(statistic)?.estimators);
        Some(points.map(|(instant, estimator)| (instant.time, Estimate::of(estimator))).collect())
    }

    /// The number of firings of a transition in a history.
    pub fn firings(&self, transition: &str) -> Option<Estimate> {
        Estimate::of(&self.0.transitions.iter().find(|it| it.name == transition)?.firings)
    }

    /// The time that a place spends with at least one token.
    pub fn sojourn(&self, place: &str) -> Option<Estimate> {
        Estimate::of(&self.0.places.iter().find(|it| it.name == place)?.sojourn)
    }
}

/// A mean over histories.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean.
    pub mean: f64,
    /// The standard deviation of the samples, if there are at least two.
    pub std_dev: Option<f64>,
    /// Half the width of the 90 % confidence interval of the mean, if there are at least two samples.
    pub ci90: Option<f64>,
    /// The number of samples.
    pub samples: u64,
}

impl Estimate {
    fn of(estimator: &Estimator) -> Option<Estimate> {
        let (std_dev, ci90) = (estimator.std_dev(), estimator.ci90());
        Some(Estimate { mean: estimator.mean()?, std_dev, ci90, samples: estimator.samples() })
    }
}

/// Why a model could not be read or simulated. It prints as the `moca` command prints it.
#[derive(Clone, Debug)]
pub struct Error(Failure);

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let messages: Vec<_> = self.0.0.iter().map(ToString::to_string).collect();
        out.write_str(&messages.join("\n"))
    }
}

impl std::error::Error for Error {}

#[doc(hidden)]
impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        Error(failure)
    }
}

#[doc(hidden)]
impl From<Message> for Error {
    fn from(message: Message) -> Self {
        Error(message.into())
    }
}

/// The console of a session that is given no command, and so has only warnings to tell.
struct Warnings(Sender<String>);

impl Console for Warnings {
    fn output(&mut self, _: &str) -> io::Result<()> {
        Ok(())
    }

    fn tell(&mut self, tone: Tone, text: &str) {
        if tone == Tone::Warning {
            _ = self.0.send(text.into());
        }
    }
}
