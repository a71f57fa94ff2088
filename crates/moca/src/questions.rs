//! The questions that go beyond one run: cut sets, designs, allocation, sensitivity and reachable states.

use crate::document::unknown_format;
use crate::findings::Found;
use crate::method::as_in_a_net;
use crate::{Error, Findings, Method, Model, Watch};
use moca_net::{Diagnostic, Message, Statistic, composed};
use moca_report::Selector;
use moca_study::{Failure, Focus, Question, Range, Variation, View, read_goal, read_time};

/// The parameters of a search for minimal cut sets.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Cutting {
    /// The events that are failures, such as `pump*, valve`, in place of those of the net.
    pub failures: Option<String>,
    /// The most events in a cut set; by default 4 if the order of failures matters, else any number.
    pub max_order: Option<u64>,
    /// The least probability of a cut set.
    pub cutoff: Option<f64>,
    /// How many are listed; by default 100.
    pub top: Option<u64>,
}

/// The parameters of a comparison of designs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Varying {
    /// The observers to compare on. With none, all the figures of the net are.
    pub states: Vec<String>,
    /// The one statistic to measure, in place of those of the observers.
    pub statistic: Option<Statistic>,
}

/// The parameters of an allocation.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Allocating {
    /// The statistic of the goal; by default the mean value of its observer, else its probability.
    pub statistic: Option<Statistic>,
    /// One of the times of that observer, such as `8760` or `8760-`; by default the last.
    pub time: Option<String>,
}

/// The parameters of a sensitivity.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Ranking {
    /// The statistic; by default the mean value of the observer, else its probability.
    pub statistic: Option<Statistic>,
    /// One of the times of the observer, such as `8760` or `8760-`; by default the last.
    pub time: Option<String>,
    /// The share of itself by which each constant is lowered and raised; by default 0.1, or 0.01 if solved.
    pub step: Option<f64>,
    /// The constants to rank, such as `LAMBDA*`; by default all the real ones.
    pub constants: Option<String>,
    /// The failures to rank, such as `pump*, valve`; by default those of the net.
    pub failures: Option<String>,
}

/// The parameters of an exploration of the states.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Exploring {
    /// A condition, or the name of an observer, that must hold in no state.
    pub never: Option<String>,
    /// The most states to explore; by default 1e7.
    pub max_states: Option<u64>,
}

/// What an exploration has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exploration {
    /// In the format that was asked for.
    pub text: String,
    /// The error of `moca explore`, if the condition [`Exploring::never`] can hold or was not ruled out.
    pub violation: Option<Error>,
}

impl Model {
    /// The minimal cut sets of the observer `state`, and the importance of each failure.
    pub fn cuts(
        &mut self,
        state: &str,
        cutting: &Cutting,
        watch: &Watch,
    ) -> Result<Findings, Error> {
        self.work(|it| {
            let Cutting { ref failures, max_order, cutoff, top } = *cutting;
            let (state, failures) = (composed(state).into(), selector(failures)?);
            let cutting = moca_study::Cutting { state, failures, max_order, cutoff, top };
            let cuts =
                it.analysis(watch).cuts(&cutting, &mut watch.listener(it.subject.language))?;
            it.warnings.extend(cutting.unasked_limit(&cuts));
            Ok(Findings {
                subject: it.subject.clone(),
                found: Found::Cuts(cuts),
                varied: Vec::new(),
            })
        })
    }

    /// Compares a design for each choice of `values`, which are names with their expressions as for
    /// [`set`](Model::set). The last name changes fastest.
    pub fn vary(
        &mut self,
        values: &[(String, Vec<String>)],
        varying: &Varying,
        method: &Method,
        watch: &Watch,
    ) -> Result<Findings, Error> {
        self.work(|it| {
            let variations = values.iter().map(|it| Variation::new(&it.0, it.1.clone()));
            let question = Question::Vary(moca_study::Varying {
                variations: variations.collect::<Result<_, _>>()?,
                states: as_in_a_net(&varying.states),
                statistic: varying.statistic,
            });
            it.answer(&question, method, watch)
        })
    }

    /// Finds which values of a name, from a least to a most, meet a `goal` such as `PFDavg < 1e-3`.
    pub fn allocate(
        &mut self,
        (name, least, most): (&str, f64, f64),
        goal: &str,
        allocating: &Allocating,
        method: &Method,
        watch: &Watch,
    ) -> Result<Findings, Error> {
        self.work(|it| {
            let question = Question::Allocate(moca_study::Allocating {
                range: Range::new(name, least, most)?,
                goal: read_goal(goal)?,
                focus: focus(allocating.statistic, &allocating.time)?,
            });
            it.answer(&question, method, watch)
        })
    }

    /// Ranks the real constants and the failures by their effect on the observer `state`.
    pub fn sensitivity(
        &mut self,
        state: &str,
        ranking: &Ranking,
        method: &Method,
        watch: &Watch,
    ) -> Result<Findings, Error> {
        self.work(|it| {
            let question = Question::Rank(moca_study::Ranking {
                state: composed(state).into(),
                focus: focus(ranking.statistic, &ranking.time)?,
                step: ranking.step,
                constants: selector(&ranking.constants)?,
                failures: selector(&ranking.failures)?,
            });
            it.answer(&question, method, watch)
        })
    }

    /// Explores its states, and tells of them in the `format` `default`, `json`, `dot` or `csv`.
    pub fn explore(
        &mut self,
        format: &str,
        exploring: &Exploring,
        watch: &Watch,
    ) -> Result<Exploration, Error> {
        self.work(|it| {
            let (Exploring { never, max_states }, language) = (exploring, it.subject.language);
            let exploring = moca_study::Exploring {
                never: never.as_deref().map(|it| composed(it).into()),
                max_states: *max_states,
                view: View::named(format).ok_or_else(|| unknown_format(format, &View::NAMES))?,
            };
            let listen = &mut watch.listener(language);
            let found = it.analysis(watch).explore(&exploring, (0, language.inner()), listen)?;
            it.warnings.extend(found.warnings);
            let violation = found.verdict.map(|it| Error::new(it, language));
            Ok(Exploration { text: found.text, violation })
        })
    }

    fn answer(
        &mut self,
        question: &Question,
        method: &Method,
        watch: &Watch,
    ) -> Result<Findings, Failure> {
        let (method, subject) = (method.inner(&self.subject.study)?, self.subject.clone());
        let listen = &mut watch.listener(subject.language);
        let (found, warnings) = self.analysis(watch).answer(question, &method, listen)?;
        let varied = question.varied().into_iter().map(String::from).collect();
        let findings = Findings { subject, found: Found::Variants(found), varied };
        self.warnings.extend(warnings);
        self.warnings.extend(findings.caveats().into_iter().map(Diagnostic::warning));
        Ok(findings)
    }
}

fn selector(text: &Option<String>) -> Result<Option<Selector>, Message> {
    text.as_deref().map(|it| Selector::read(&composed(it))).transpose()
}

fn focus(statistic: Option<Statistic>, time: &Option<String>) -> Result<Focus, Message> {
    Ok(Focus { statistic, time: time.as_deref().map(read_time).transpose()? })
}
