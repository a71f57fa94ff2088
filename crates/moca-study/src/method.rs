//! Which exact method solves a net: a decision diagram, a Markov chain, or each for the figures that it gives.

use crate::{Analysis, Progress};
use moca_boolean::{Refusal, Solution, Solver, Wanted};
use moca_engine::ParameterSet;
use moca_markov::Request;
use moca_net::{Diagnostic, Net, say};
use moca_stats::{Computation, Estimator, Results};

/// The states that a chain explores by default, when it only adds figures to those of a diagram.
const STATES_BESIDE_A_DIAGRAM: u64 = 100_000;

type Solved = Result<(Results, Computation), Diagnostic>;

pub(crate) struct Chooser<'a> {
    analysis: &'a Analysis,
    request: Request<'a>,
    /// The threads, and the most states.
    resources: (usize, Option<u64>),
    solver: Solver,
}

/// Its figures at given times, then its limits.
fn figures(results: &mut Results) -> Vec<&mut Estimator> {
    let series = results.observers.iter_mut().flat_map(|it| &mut it.series);
    let figures = series.flat_map(|it| {
        let end = it.end.as_mut().map(|end| &mut end.estimator);
        it.estimators.iter_mut().chain(end).chain(&mut it.limit)
    });
    let places = results.places.iter_mut().flat_map(|it| {
        let limits = it.mean_limit.iter_mut().chain(&mut it.final_limit);
        [&mut it.sojourn, &mut it.mean_marking, &mut it.final_marking].into_iter().chain(limits)
    });
    figures.chain(places).chain(results.transitions.iter_mut().map(|it| &mut it.firings)).collect()
}

impl<'a> Chooser<'a> {
    pub fn new(
        analysis: &'a Analysis,
        request: Request<'a>,
        resources: (usize, Option<u64>),
    ) -> Self {
        Chooser { analysis, request, resources, solver: Solver::default() }
    }

    /// Solves the net of the analysis, or that net with other parameters.
    pub fn solve(&mut self, net: &Net, listen: &mut dyn FnMut(Progress)) -> Solved {
        let (analysis, Request { observers, precision, long_run }) = (self.analysis, self.request);
        let wanted = Wanted { observers, precision, long_run };
        let diagram = analysis
            .on_diagrams(listen, |work| self.solver.solve(net, wanted, &analysis.build(), work));
        let is_stopped = analysis.environment.interrupt.requests() > 0;
        let (threads, mut max_states) = self.resources;
        let alone = |Solution { results, mut computation, gaps, .. }| {
            computation.caveats.extend(gaps);
            Ok((results, computation))
        };
        let diagram = match diagram {
            Ok(it) if is_stopped || (it.gaps.is_empty() && it.parts > 1) => return alone(it),
            Err(Refusal::Stopped) => return Err(analysis.locate(&Refusal::Stopped.problem())),
            other => other,
        };
        if diagram.as_ref().is_ok_and(|it| it.parts > 1 && it.is_of_every_observer) {
            max_states = max_states.or(Some(STATES_BESIDE_A_DIAGRAM));
        }
        let chain = analysis.on_states((threads, max_states), listen, |resources| {
            moca_markov::solve(net, self.request, resources)
        });
        match (chain, diagram) {
            (Ok(chain), Ok(diagram)) if diagram.parts > 1 => {
                Ok(join((chain.results, chain.computation), diagram))
            }
            (Ok(chain), _) => Ok((chain.results, chain.computation)),
            (Err(moca_markov::Refusal::NotMarkov(_)), Ok(diagram)) => alone(diagram),
            (Err(moca_markov::Refusal::NotMarkov(_)), Err(large @ Refusal::TooLarge(_))) => {
                Err(analysis.locate(&large.problem()))
            }
            (Err(refusal @ moca_markov::Refusal::NotMarkov(_)), Err(Refusal::Unsuited(why))) => {
                let nor = say!(
                    "nor does a decision diagram solve it",
                    "un diagramme de décision ne le résout pas non plus"
                );
                let why = nor.detailed(&why.site.describe(net).detailed(&why.message));
                Err(analysis.explain(refusal, observers.is_none()).note(why))
            }
            (Err(refusal), _) => Err(analysis.explain(refusal, observers.is_none())),
        }
    }

    /// The mean and the deviation of each figure over the parameter sets that a double-trigger run would draw.
    /// It shows each set to `watch`. If cancelled, it has the sets that were done.
    pub fn over_sets(
        &mut self,
        (tries, seed): (u64, f64),
        listen: &mut dyn FnMut(Progress),
        watch: &mut dyn FnMut(&Results),
    ) -> Solved {
        let analysis = self.analysis;
        if !analysis.net.has_uncertain_parameters() || !seed.is_finite() {
            return Err(Diagnostic::error(say!(
                "`tries` needs a net with uncertain parameters, and a finite seed",
                "`tries` demande un réseau à paramètres incertains, et une graine finie"
            )));
        }
        let (mut results, mut computation) = self.solve(&analysis.net, listen)?;
        let (mut samples, mut done) = (vec![Estimator::default(); figures(&mut results).len()], 0);
        while done < tries {
            let set = ParameterSet { seed, number: done + 1 };
            let solved = set.draw(&analysis.net).map_err(|it| analysis.locate(&it));
            let solved = solved.and_then(|net| self.solve(&net, &mut |_| {}));
            if analysis.environment.interrupt.requests() > 0 {
                break;
            }
            done += 1;
            let place = say!(
                "with the parameter set {done} of seed {seed}",
                "avec le jeu de paramètres {done} de la graine {seed}"
            );
            let (mut own, Computation { caveats, .. }) =
                solved.map_err(|it| it.note(place.clone()))?;
            watch(&own);
            let own = figures(&mut own);
            if own.len() != samples.len() {
                let why = say!(
                    "some limits exist for some parameters only",
                    "certaines limites n'existent que pour certains paramètres"
                );
                return Err(Diagnostic::error(why).note(place));
            }
            samples
                .iter_mut()
                .zip(own)
                .for_each(|(all, it)| it.mean().into_iter().for_each(|it| all.add(it)));
            if computation.caveats.is_empty() {
                computation.caveats.extend(caveats.iter().map(|it| place.detailed(it)));
            }
            listen(Progress {
                done,
                total: tries,
                unit: say!("parameter sets", "jeux de paramètres"),
            });
        }
        figures(&mut results).into_iter().zip(samples).for_each(|(figure, all)| *figure = all);
        let sets = say!(
            "Means over {done} parameter set(s) of seed {seed}",
            "Moyennes sur {done} jeu(x) de paramètres de la graine {seed}"
        );
        computation.sets = Some(done);
        computation.method = sets.detailed(&computation.method);
        Ok((results, computation))
    }
}

/// The figures of a chain, but for those that a diagram bounds more closely.
fn join((mut results, chain): (Results, Computation), diagram: Solution) -> (Results, Computation) {
    let width = |it: &Estimator| {
        it.computed().map_or(f64::INFINITY, |it| it.half_width().unwrap_or(f64::MAX))
    };
    let (mut others, mut is_used) = (diagram.results, false);
    let mut take = |own: &mut Estimator, other: &Estimator| {
        if width(other) < width(own) {
            (*own, is_used) = (*other, true);
        }
    };
    let pairs = results.observers.iter_mut().zip(&mut others.observers);
    for (own, other) in pairs.flat_map(|(own, other)| own.series.iter_mut().zip(&mut other.series))
    {
        own.each_estimator_mut()
            .zip(other.each_estimator_mut())
            .for_each(|(own, other)| take(own, other));
        other.limit.iter().for_each(|other| take(own.limit.get_or_insert_default(), other));
    }
    if !is_used {
        return (results, chain);
    }
    let method = say!("{a}; {b}", "{a} ; {b}", a = chain.method, b = diagram.computation.method);
    (
        results,
        Computation {
            method,
            sets: None,
            caveats: [chain.caveats, diagram.computation.caveats].concat(),
        },
    )
}
