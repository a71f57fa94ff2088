//! Observers, which Moca-RP calls statistical states, and what is measured on them.

use crate::{Expr, Message, Times, say};
use std::fmt;

/// An expression whose statistics are wanted. It sees each instant once all its firings are done.
#[derive(Clone, Debug, PartialEq)]
pub struct Observer {
    /// Its name.
    pub name: String,
    /// What it observes. "In the state" means not 0.
    pub value: Expr,
    /// `HST`: keep the result of each history.
    pub histogram: bool,
    /// `CHRO`: keep the mean value over time.
    pub chronogram: bool,
    /// Its own times, in place of the net's.
    pub times: Option<Times>,
    /// Its own statistics, in place of the net's.
    pub statistics: Option<Statistics>,
}

impl Observer {
    /// An observer with no flag.
    pub fn new(name: impl Into<String>, value: Expr) -> Observer {
        let name = name.into();
        Observer { name, value, histogram: false, chronogram: false, times: None, statistics: None }
    }
}

/// What is measured on an observer at each of its times t.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Statistic {
    /// Time in the state over [0, t].
    TimeInState = 1,
    /// Whether it is in the state.
    Probability,
    /// Its value.
    Value,
    /// Changes from 0 to not 0.
    Entries,
    /// Its mean over [0, t].
    MeanValue,
    /// The first date in the state, for the histories that have one.
    FirstEntry,
    /// Its mean since the previous time.
    IntervalMean,
}

impl Statistic {
    /// All seven, in the order of their numbers.
    pub const ALL: [Statistic; 7] = {
        use Statistic::*;
        [TimeInState, Probability, Value, Entries, MeanValue, FirstEntry, IntervalMean]
    };

    /// The statistic of Moca-RP's type `number`.
    pub fn numbered(number: u64) -> Result<Statistic, Message> {
        let found = Statistic::ALL.into_iter().find(|it| u64::from(it.number()) == number);
        found.ok_or_else(|| {
            say!(
                "there is no statistic of type {number}: the types are 1 to 7",
                "il n'y a pas de statistique de type {number} : les types vont de 1 à 7"
            )
        })
    }

    /// Its type in Moca-RP, from 1 to 7.
    pub fn number(self) -> u8 {
        self as u8
    }

    /// Its name in result tables.
    pub fn name(self) -> &'static str {
        match self {
            Statistic::TimeInState => "time_in_state",
            Statistic::Probability => "probability",
            Statistic::Value => "value",
            Statistic::Entries => "entries",
            Statistic::MeanValue => "mean_value",
            Statistic::FirstEntry => "first_entry",
            Statistic::IntervalMean => "interval_mean",
        }
    }
}

/// A set of statistics.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Statistics(u8);

impl Statistics {
    /// Parses a list of types such as `1, 2, 4`.
    pub fn parse(text: &str) -> Result<Statistics, Message> {
        let wrong = || {
            say!(
                "types are written `1, 2, 4`, not `{text}`",
                "les types s'écrivent `1, 2, 4`, et non `{text}`"
            )
        };
        text.split(',')
            .map(|word| Statistic::numbered(word.trim().parse().map_err(|_| wrong())?))
            .collect()
    }

    /// Whether the set holds `statistic`.
    pub fn contains(self, statistic: Statistic) -> bool {
        self.0 & 1 << statistic.number() != 0
    }

    /// The members, in the order of their numbers.
    pub fn iter(self) -> impl Iterator<Item = Statistic> + Clone {
        Statistic::ALL.into_iter().filter(move |&statistic| self.contains(statistic))
    }
}

/// Types 1 to 6.
impl Default for Statistics {
    fn default() -> Self {
        Statistic::ALL.into_iter().take(6).collect()
    }
}

impl FromIterator<Statistic> for Statistics {
    fn from_iter<I: IntoIterator<Item = Statistic>>(statistics: I) -> Self {
        Statistics(statistics.into_iter().fold(0, |set, statistic| set | 1 << statistic.number()))
    }
}

/// Prints text that [`Statistics::parse`] reads back.
impl fmt::Display for Statistics {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let numbers: Vec<_> = self.iter().map(|statistic| statistic.number().to_string()).collect();
        out.write_str(&numbers.join(", "))
    }
}
