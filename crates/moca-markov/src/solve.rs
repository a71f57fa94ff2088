//! The operation `solve`: every figure of a Markov net, with its bounds.

use crate::question::{Answer, Question, Slot};
use crate::refine::{LongRun, Solver};
use crate::remark::Remark;
use crate::work::{Resources, Stop, Work};
use moca_engine::states::{Markov, StateError};
use moca_net::{Message, Net, ObserverId, Problem, Statistic, say};
use moca_stats::{Computation, Computed, Estimator, Results, Series};

/// Each question is first worked on up to this many states, so that an interruption finds bounds for all.
const FIRST_EFFORT: usize = 10_000;

/// What to solve.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    /// The observers whose figures are wanted, or with none all the figures.
    pub observers: Option<&'a [ObserverId]>,
    /// Half the width of the bounds that is aimed at, as a share of the figure.
    pub precision: f64,
    /// Whether the limits are wanted too.
    pub long_run: bool,
}

/// The figures of a net.
#[derive(Clone, Debug)]
pub struct Solution {
    /// Laid out by [`Results::to_compute`].
    pub results: Results,
    /// The method, and the warnings.
    pub computation: Computation,
}

/// Why a net has no solution.
#[derive(Clone, Debug)]
pub enum Refusal {
    /// This part keeps it from being a Markov chain.
    NotMarkov(Problem),
    /// A history would meet this fault.
    Fault(Problem),
}

/// Solves a valid net.
pub fn solve(net: &Net, request: Request, resources: Resources) -> Result<Solution, Refusal> {
    let work = &Work::new(net, resources);
    let all: Vec<_> = net.each_observer().map(|(id, _)| id).collect();
    let (observers, results) =
        (request.observers.unwrap_or(&all), Results::to_compute(net, request.observers));
    let questions = Question::all(net, observers, &results).map_err(Refusal::NotMarkov)?;
    let mut sheet = Sheet { results, request, remarks: Vec::new(), states: 0, is_truncated: false };
    let mut paused = Vec::new();
    for question in &questions {
        let refusal = |error| refusal(question, error);
        let mut solver = Solver::new(work, question, request.precision).map_err(refusal)?;
        match solver.refine(work, FIRST_EFFORT).map_err(refusal)?
            && !(request.long_run && solver.is_partial())
        {
            true => sheet.finish(work, solver).map_err(refusal)?,
            false => paused.push(solver),
        }
    }
    for mut solver in paused {
        let question = solver.question;
        let done = solver.refine(work, usize::MAX).and_then(|_| sheet.finish(work, solver));
        done.map_err(|error| refusal(question, error))?;
    }
    for (row, _) in
        observers.iter().enumerate().filter(|(_, id)| net[**id].histogram || net[**id].chronogram)
    {
        sheet.remark(Slot::Observer(row, Statistic::Value, None), Remark::NoHistogram);
    }
    let names = net.transitions.iter().flat_map(|it| it.event_names().map(|_| it.histogram));
    for (row, _) in
        names.enumerate().filter(|(_, has_histogram)| *has_histogram && request.observers.is_none())
    {
        sheet.remark(Slot::Firings(row), Remark::NoHistogram);
    }
    let method = sheet.method(&questions);
    let caveats = sheet
        .remarks
        .iter()
        .map(|(remark, names)| remark.message(names, request.precision))
        .collect();
    let results = sheet.results;
    Ok(Solution { results, computation: Computation { method, sets: None, caveats } })
}

fn refusal(question: &Question, error: StateError) -> Refusal {
    let problem = error.problem(&question.slice.net);
    let problem = Problem { site: question.slice.original(problem.site), ..problem };
    if matches!(error, StateError::NotMarkov(_)) {
        Refusal::NotMarkov(problem)
    } else {
        Refusal::Fault(problem)
    }
}

/// The results as they are filled.
struct Sheet<'a> {
    results: Results,
    request: Request<'a>,
    /// What is to be said, each with the names that it is about.
    remarks: Vec<(Remark, Vec<String>)>,
    /// Those of the largest chain, and whether it has others.
    states: usize,
    is_truncated: bool,
}

impl Sheet<'_> {
    fn finish(&mut self, work: &Work, solver: Solver) -> Result<(), StateError> {
        let question = solver.question;
        self.note_work(solver.states(), solver.is_partial());
        match &solver.outcome {
            Some(outcome) => {
                outcome.answers.iter().for_each(|it| self.write(it, solver.stop, Remark::Unbounded))
            }
            None => {
                slots(question, false).for_each(|it| self.remark(it, Remark::Unsolved(solver.stop)))
            }
        }
        if !self.request.long_run {
            return Ok(());
        }
        let found = match question.markov {
            Markov::Chain => solver.long_run(work)?,
            Markov::BetweenDates => LongRun { is_whole: true, ..LongRun::default() },
        };
        self.note_work(found.states, !found.is_whole);
        let Some(limits) = found.limits else {
            for slot in slots(question, true) {
                *self.figure(slot) = Estimator::default();
                self.remark(
                    slot,
                    if question.markov == Markov::Chain {
                        Remark::Unsolved(found.stop)
                    } else {
                        Remark::Dated
                    },
                );
            }
            return Ok(());
        };
        limits
            .answers
            .iter()
            .for_each(|it| self.write(it, None, Remark::Converged { is_whole: found.is_whole }));
        if let Some((row, probability)) = limits.unsure_entry {
            self.remark(
                Slot::Observer(row, Statistic::FirstEntry, None),
                Remark::UnsureEntry(probability),
            );
        }
        Ok(())
    }

    fn note_work(&mut self, states: usize, is_truncated: bool) {
        if states > self.states || (states == self.states && !is_truncated) {
            (self.states, self.is_truncated) = (states, is_truncated);
        }
    }

    fn write(
        &mut self,
        &Answer { slot, figure, within, exists }: &Answer,
        stop: Option<Stop>,
        unbounded: Remark,
    ) {
        let computed = figure.computed(Some(within));
        *self.figure(slot) = if exists { computed.into() } else { Estimator::default() };
        let is_early = |row: usize, rank| rank + 1 < self.results.observers[row].instants.len();
        match computed {
            // That no history has entered a state at first needs no word.
            _ if !exists
                && matches!(slot, Slot::Observer(row, _, Some(rank)) if is_early(row, rank)) => {}
            _ if !exists => self.remark(slot, Remark::NoEntry),
            Computed::About(_) => self.remark(slot, unbounded),
            _ if computed.half_width() > Some(self.request.precision * computed.mean().abs()) => {
                self.remark(slot, Remark::Wide(stop))
            }
            _ => {}
        }
        if let (Computed::About(_), Some(_)) = (computed, stop) {
            self.remark(slot, Remark::Wide(stop));
        }
    }

    fn figure(&mut self, slot: Slot) -> &mut Estimator {
        match slot {
            Slot::Firings(row) => &mut self.results.transitions[row].firings,
            Slot::Place(row, statistic, is_limit) => {
                let place = &mut self.results.places[row];
                match (statistic, is_limit) {
                    (Statistic::MeanValue, false) => &mut place.mean_marking,
                    (Statistic::MeanValue, true) => place.mean_limit.get_or_insert_default(),
                    (Statistic::Value, false) => &mut place.final_marking,
                    (Statistic::Value, true) => place.final_limit.get_or_insert_default(),
                    _ => &mut place.sojourn,
                }
            }
            Slot::Observer(row, statistic, rank) => {
                let mut all = self.results.observers[row].series.iter_mut();
                let Series { estimators, end, limit, .. } = all
                    .find(|it| it.statistic == statistic)
                    .expect("a question asks for the statistics of its results");
                match (rank.map(|rank| estimators.get_mut(rank)), end) {
                    (Some(Some(estimator)), _) => estimator,
                    (Some(None), Some(end)) => &mut end.estimator,
                    _ => limit.get_or_insert_default(),
                }
            }
        }
    }

    fn remark(&mut self, slot: Slot, remark: Remark) {
        let name = match slot {
            Slot::Firings(row) => &self.results.transitions[row].name,
            Slot::Place(row, ..) => &self.results.places[row].name,
            Slot::Observer(row, ..) => &self.results.observers[row].name,
        };
        match self.remarks.iter_mut().find(|it| it.0 == remark) {
            Some((_, names)) if names.contains(name) => {}
            Some((_, names)) => names.push(name.clone()),
            None => self.remarks.push((remark, vec![name.clone()])),
        }
    }

    fn method(&self, questions: &[Question]) -> Message {
        let kind = match questions.iter().any(|it| it.markov == Markov::BetweenDates) {
            true => say!("Markov chain between fixed dates", "chaîne de Markov entre dates fixes"),
            false => say!("Markov chain", "chaîne de Markov"),
        };
        let states = self.states;
        kind.detailed(&match self.is_truncated {
            true => say!("its {states} likeliest states", "ses {states} états les plus probables"),
            false if states == 1 => say!("1 state", "1 état"),
            false => say!("{states} states", "{states} états"),
        })
    }
}

/// A slot for each statistic of a question that has a limit whenever the chain has one, at the start or in the long run.
fn slots(question: &Question, is_limit: bool) -> impl Iterator<Item = Slot> {
    let observers = question.observers.iter().flat_map(move |watched| {
        let statistics = watched.statistics.iter().filter(move |it| {
            !is_limit || !matches!(it, Statistic::TimeInState | Statistic::Entries)
        });
        statistics.map(move |it| Slot::Observer(watched.row, it, (!is_limit).then_some(0)))
    });
    let places = 0..question.markings.as_ref().map_or(0, Vec::len);
    let has_firings = !is_limit && question.markings.is_some();
    let firings =
        question.transitions.iter().filter(move |_| has_firings).map(|it| Slot::Firings(it.0));
    observers
        .chain(places.flat_map(move |row| {
            [Statistic::MeanValue, Statistic::Value].map(|it| Slot::Place(row, it, is_limit))
        }))
        .chain(firings)
}
