//! The figures of one run.

use crate::document::{Subject, unknown_format};
use crate::error::attempt;
use crate::{Document, Error};
use moca_net::{Source, Statistic};
use moca_report::{Format, Provenance, Report};
use moca_shell::{FormatChoice, parse_format};
use moca_stats::{Bank, Capacity, Estimator};
use moca_study::{OutputFile, Style};
use std::path::Path;

/// The statistics of a simulation, or the figures of an exact method. Saved, they are a bank.
#[derive(Clone, Debug)]
pub struct Results {
    pub(crate) subject: Subject,
    pub(crate) bank: Bank,
}

/// A mean over histories, or a figure that was computed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean.
    pub mean: f64,
    /// The standard deviation of the samples, if there are at least two.
    pub std_dev: Option<f64>,
    /// Half the width of the 90 % confidence interval of the mean, if there are at least two samples.
    /// For a computed figure, half the width of its bounds, if it has some.
    pub ci90: Option<f64>,
    /// The number of samples, which is 0 for a computed figure.
    pub samples: u64,
}

/// A row of the result table, as the format `csv` has it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Figure {
    /// `transition`, `place`, or `state` for an observer.
    pub kind: &'static str,
    /// The name of that thing.
    pub name: String,
    /// What is measured, such as `firings` or `mean_value`; or a quantile of it, such as `mean_value_q10`.
    pub statistic: String,
    /// When. It is infinite for the long run.
    pub time: f64,
    /// Whether that is just before the firings of that time.
    pub before: bool,
    /// Its value, if it has one.
    pub estimate: Option<Estimate>,
    /// What listings say in place of a plain interval, if that cannot be trusted: it rests on few hits,
    /// the state was never seen, or there are no bounds.
    pub remark: Option<String>,
}

impl Results {
    /// A statistic of an observer at its last time, if it is measured and has a sample.
    pub fn observer(&self, name: &str, statistic: Statistic) -> Option<Estimate> {
        Estimate::of(self.bank.results().observer(name)?.series(statistic)?.estimators.last()?)
    }

    /// The same at each of its times, in order. A time written `10-` comes just before `10`.
    pub fn curve(&self, name: &str, statistic: Statistic) -> Option<Vec<(f64, Option<Estimate>)>> {
        let observer = self.bank.results().observer(name)?;
        let points = observer.instants.iter().zip(&observer.series(statistic)?.estimators);
        Some(points.map(|(instant, estimator)| (instant.time, Estimate::of(estimator))).collect())
    }

    /// The number of firings of a transition in a history.
    pub fn firings(&self, transition: &str) -> Option<Estimate> {
        let transitions = &self.bank.results().transitions;
        Estimate::of(&transitions.iter().find(|it| it.name == transition)?.firings)
    }

    /// The time that a place spends with at least one token.
    pub fn sojourn(&self, place: &str) -> Option<Estimate> {
        Estimate::of(&self.bank.results().places.iter().find(|it| it.name == place)?.sojourn)
    }

    /// Every figure, with the quantiles and the limits in the long run.
    pub fn figures(&self) -> Vec<Figure> {
        let (net, bank, provenance) =
            (self.subject.study.net(), &self.bank, &Provenance::default());
        let Style { precision, language, abridged, .. } = self.subject.style();
        let report =
            Report { net, bank_name: &bank.name, bank, provenance, precision, language, abridged };
        let figures = report.rows().map(|row| {
            let (std_dev, ci90, samples) = (row.std_dev, row.ci90, row.samples);
            Figure {
                remark: row.remark(&report),
                kind: row.kind,
                name: row.name.into(),
                statistic: row.statistic.into(),
                time: row.time,
                before: row.before,
                estimate: row.mean.map(|mean| Estimate { mean, std_dev, ci90, samples }),
            }
        });
        figures.collect()
    }

    /// The number of histories, in all parameter sets together.
    pub fn stories(&self) -> u64 {
        self.bank.stories()
    }

    /// Writes them as `default`, `csv`, `json`, `html`, `xml` or `xlsx`, or by directives between braces.
    pub fn render(&self, format: &str) -> Result<Document, Error> {
        let Results { subject, bank } = self;
        attempt(subject.language, || {
            let format = match parse_format(&Source::new("<format>", format))? {
                FormatChoice::Written(format) => format,
                FormatChoice::Named(name) => Format::built_in(&name, subject.language.inner())
                    .ok_or_else(|| unknown_format(&name, &Format::BUILT_IN))?,
            };
            Ok(subject.document(subject.study.render_as(
                &bank.name,
                bank,
                &format,
                subject.style(),
            )?))
        })
    }

    /// Saves them as a bank, and gives the warnings. A file that holds other histories is kept under another name.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        let language = self.subject.language;
        let saved = OutputFile::named_by_user(path.as_ref()).save_bank(&self.bank);
        Ok(language.word(saved.map_err(|why| Error::new(why, language))?))
    }

    /// Takes in the histories of `other`, which are other ones of the same net, and gives the warnings.
    /// An error changes nothing.
    pub fn merge(&mut self, other: &Results) -> Result<Vec<String>, Error> {
        let Results { subject, bank } = self;
        attempt(subject.language, || {
            let (mut study, name) = (subject.study.clone(), bank.name.clone());
            study.store(bank.clone());
            let warnings = study.join(&name, &other.bank, Bank::merge, Capacity::default())?;
            *bank = study.remove_bank(&name).expect("it has just been stored");
            Ok(subject.language.word(warnings))
        })
    }
}

impl Estimate {
    fn of(estimator: &Estimator) -> Option<Estimate> {
        let (std_dev, ci90) = (estimator.std_dev(), estimator.ci90());
        Some(Estimate { mean: estimator.mean()?, std_dev, ci90, samples: estimator.samples() })
    }
}
