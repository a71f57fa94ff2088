//! The options of a session.

use moca_net::{Language, say};
use moca_stats::Capacity;
use std::fmt;
use std::time::Duration;

/// What `set` changes and `display options` shows.
#[derive(Clone, Debug)]
pub struct Options {
    /// The language of messages, help and the default format.
    pub language: Language,
    /// The significant digits of a real whose field does not give them.
    pub precision: usize,
    /// The seed of a simulation that gives none.
    pub seed: f64,
    /// How long a `simul` may take.
    pub delay: Duration,
    /// The most firings with no time passing.
    pub max_loop: u64,
    /// `max-histo` and `max-chrono`.
    pub capacity: Capacity,
    /// The threads that run histories; 0 is one for each core.
    pub threads: usize,
    /// What the times of the models count, for the headings of results.
    pub time_unit: Option<String>,
    pub(crate) prompt: String,
    /// Moca-RP's setting for thinning chronograms, which ours do not need.
    pub(crate) adj_chrono: f64,
    /// What is shown after a simulation, unless it is the usual line of the current language.
    pub(crate) simul_timer: Option<String>,
    /// The file whose presence stops a simulation.
    pub(crate) locker: Option<String>,
    /// The file that commands and their output are copied to.
    pub(crate) trace: Option<String>,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            language: Language::English,
            precision: 6,
            seed: 12345681.0,
            delay: Duration::from_secs(30),
            max_loop: 1000,
            capacity: Capacity::default(),
            threads: 0,
            time_unit: None,
            prompt: "\nMoca > ".into(),
            adj_chrono: 1000.0,
            simul_timer: None,
            locker: None,
            trace: None,
        }
    }
}

impl Options {
    pub(crate) fn simul_timer(&self) -> String {
        self.simul_timer.clone().unwrap_or_else(|| self.usual_simul_timer())
    }

    pub(crate) fn usual_simul_timer(&self) -> String {
        let line = say!("Simulation time: %U (%R)\n", "Temps de simulation : %U (%R)\n");
        line.text(self.language).into()
    }
}

/// Prints the commands that set these options, laid out as Moca-RP lays them out.
impl fmt::Display for Options {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let language = say!("english", "french");
        writeln!(out, "set language {} ;", language.text(self.language))?;
        writeln!(out, "set precision {} ;", self.precision)?;
        match &self.trace {
            Some(file) => writeln!(out, "set trace \"{file}\" ;")?,
            None => writeln!(out, "/* no trace active */")?,
        }
        writeln!(out, "set prompt {} ;", quoted(&self.prompt))?;
        let short = Some(format!("{:.2}", self.seed)).filter(|it| it.parse() == Ok(self.seed));
        writeln!(out, "set seed {:>16} ;", short.unwrap_or_else(|| self.seed.to_string()))?;
        writeln!(out, "set delay {} ;", self.delay.as_secs_f64())?;
        writeln!(out, "set max-loop {} ;", self.max_loop)?;
        match self.capacity.histogram {
            usize::MAX => writeln!(out, "set max-histo -1 ;")?,
            most => writeln!(out, "set max-histo {most} ;")?,
        }
        writeln!(out, "set max-chrono {} ;", self.capacity.chronogram)?;
        writeln!(out, "set adj-chrono {} ;", moca_report::number::exact(self.adj_chrono))?;
        writeln!(out, "set simul timer {} ;", quoted(&self.simul_timer()))?;
        match &self.locker {
            Some(file) => writeln!(out, "set simul locker \"{file}\" ;")?,
            None => writeln!(out, "set simul locker ;")?,
        }
        if let Some(unit) = &self.time_unit {
            writeln!(out, "set time-unit {} ;", quoted(unit))?;
        }
        writeln!(out, "set threads {} ;", self.threads)
    }
}

/// A string as a command writes it. Its lines stay lines.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
