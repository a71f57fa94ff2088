//! The states layer against the reference evaluator: its histories are paths, and their statistics the chain's.

use super::generator::Family;
use super::reference::Reference;
use super::{SETTINGS, STREAMS, compiled, nets, parts_of_the_state, reference_statistics};
use crate::states::{
    Cursor, Delays, KeySet, Markov, Moment, StateError, StateSpace, Step, Steps, Successors,
};
use crate::{Build, Fired};
use moca_net::{Expr, Law, LawKind, Net, Site, Statistic, Times, Transition};
use moca_stats::Estimator;

fn space(net: &Net, delays: Delays, inspect: bool) -> Result<StateSpace, StateError> {
    StateSpace::new(net, &Build::default(), delays, inspect)
}

/// The key that the step which fires `fired` leads to, once the stages before it have gone by.
fn follow(cursor: &mut Cursor, fired: &[Fired]) -> Result<Option<Vec<u8>>, StateError> {
    let mut steps = Steps::default();
    loop {
        cursor.steps(&mut steps)?;
        let is_its_stage = |it: &Step| it.fired.is_empty() && it.cause == Some(fired[0].transition);
        match steps.iter().find(|it| it.fired == fired || is_its_stage(it)) {
            Some(step) if step.fired.is_empty() => cursor.load(step.key),
            found => return Ok(found.map(|step| step.key.to_vec())),
        }
    }
}

/// Checks that a cursor which has been elsewhere lists what a new one does, with probabilities that add up.
fn assert_same_steps<'a>(
    space: &'a StateSpace,
    cursor: &mut Cursor<'a>,
    key: &[u8],
    context: &str,
) {
    let [own, fresh] = [cursor, &mut space.cursor()].map(|cursor| {
        let mut steps = Steps::default();
        cursor.load(key);
        cursor.steps(&mut steps).map(|()| steps).unwrap_or_default()
    });
    assert!(own.iter().eq(fresh.iter()), "{context}");
    for of_cause in own.iter().collect::<Vec<_>>().chunk_by(|a, b| a.cause == b.cause) {
        let total: f64 = of_cause.iter().map(|step| step.probability).sum();
        assert!((total - 1.0).abs() < 1e-12, "{context}: {of_cause:?}");
    }
}

/// Follows a history of the reference through a space, and returns the number of its steps.
fn walk(net: &Net, space: &StateSpace, story: u64, context: &str) -> u32 {
    let (mut reference, mut cursor) = (Reference::new(net, STREAMS, story, 30), space.cursor());
    let mut key = StateSpace::INITIAL.to_vec();
    if reference.start().is_err() {
        // A history reads a rate as soon as it is enabled, and a chain only where time passes.
        let is_put_off = cursor.is_vanishing() == Ok(true);
        assert!(is_put_off || cursor.steps(&mut Steps::default()).is_err(), "{context}");
        return 0;
    }
    for step in 0..50 {
        let context = &format!("{context}, step {step}");
        assert_same_steps(space, &mut cursor, &key, context);
        assert_eq!(cursor.is_vanishing(), Ok(!reference.next().1), "{context}");
        for expr in parts_of_the_state(net) {
            let value = cursor.evaluate(&expr).unwrap().ok();
            assert_eq!(value, expr.evaluate(&mut reference).ok(), "{context}: {expr:?}");
        }
        let (fired, next) = match reference.step() {
            Ok(fired) if !fired.is_empty() => (fired.clone(), follow(&mut cursor, &fired)),
            _ => return step,
        };
        // A step that this history does not take may have a fault.
        let Ok(next) = next else { return step };
        key = next.unwrap_or_else(|| panic!("{context}: no step fires {fired:?}"));
    }
    50
}

#[test]
fn each_history_of_the_reference_is_a_path_through_the_states() {
    for family in [Family::Chain, Family::ChainWithRules, Family::Markov] {
        let (mut steps, mut count) = (0, 0);
        for (seed, net) in nets(family) {
            let delays = if seed % 4 == 0 { Delays::AnyOrder } else { Delays::Markov };
            match space(&net, delays, true) {
                Ok(space) => (1..=2).for_each(|story| {
                    steps += walk(
                        &net,
                        &space,
                        story,
                        &format!("{family:?} net {seed}, history {story}"),
                    )
                }),
                Err(_) => assert!(Reference::new(&net, STREAMS, 1, 30).start().is_err(), "{seed}"),
            }
            count += 1;
        }
        assert!(steps > 4 * count, "{family:?}: {steps} steps in {count} nets");
    }
}

/// The distribution of a small chain over time.
struct Chain<'a> {
    cursor: Cursor<'a>,
    keys: KeySet,
    /// For each state that has been expanded, where it leads at which rate, and its rate of firings.
    rows: Vec<(Vec<(usize, f64)>, f64)>,
    distribution: Vec<f64>,
    firings: f64,
}

/// The net has a fault somewhere, is not Markov, or is too large for this test.
struct Skipped;

impl From<StateError> for Skipped {
    fn from(_: StateError) -> Skipped {
        Skipped
    }
}

impl Chain<'_> {
    fn digest(&mut self, successors: &Successors) -> (Vec<(usize, f64)>, f64) {
        let targets = successors.iter().map(|it| {
            (self.keys.insert(it.key).0 as usize, it.rate.unwrap_or(1.0) * it.probability)
        });
        (targets.collect(), successors.firings().iter().map(|(_, frequency)| frequency).sum())
    }

    fn receive(&mut self, successors: &Successors, mass: f64) {
        let (targets, firings) = self.digest(successors);
        self.distribution.resize(self.keys.len(), 0.0);
        targets.iter().for_each(|&(to, probability)| self.distribution[to] += mass * probability);
        self.firings += mass * firings;
    }

    fn pass(&mut self, time: f64) -> Result<(), Skipped> {
        let mut successors = Successors::default();
        while self.rows.len() < self.keys.len() {
            self.cursor.load(self.keys.key(self.rows.len() as u32));
            self.cursor.successors(&mut successors)?;
            let row = self.digest(&successors);
            self.rows.push(row);
            (self.keys.len() < 300).then_some(()).ok_or(Skipped)?;
        }
        self.distribution.resize(self.keys.len(), 0.0);
        // The series of the exponential, over slices in which no state is left more than about once.
        let exit = |row: &(Vec<(usize, f64)>, f64)| row.0.iter().map(|it| it.1).sum::<f64>();
        let slices = (self.rows.iter().map(exit).fold(1.0, f64::max) * time).ceil();
        for _ in 0..slices as u32 {
            let mut term = self.distribution.clone();
            for order in 1..16 {
                let (scale, mut next) = (time / slices / f64::from(order), vec![0.0; term.len()]);
                for (from, (targets, firings)) in self.rows.iter().enumerate() {
                    self.firings += term[from] * scale * firings;
                    for &(to, rate) in targets {
                        next[to] += term[from] * scale * rate;
                        next[from] -= term[from] * scale * rate;
                    }
                }
                self.distribution.iter_mut().zip(&next).for_each(|(own, more)| *own += more);
                term = next;
            }
        }
        Ok(())
    }

    fn occupied(&self) -> Vec<(u32, f64)> {
        (0..).zip(self.distribution.iter().copied()).filter(|it| it.1.abs() > 1e-13).collect()
    }
}

/// The mean number of firings of a net, and the probability of its first observer at the end.
fn solve(net: &Net) -> Result<[f64; 2], Skipped> {
    let space = space(net, Delays::Markov, false)?;
    let (keys, rows, distribution) = Default::default();
    let mut chain = Chain { cursor: space.cursor(), keys, rows, distribution, firings: 0.0 };
    let (mut successors, mut now) = (Successors::default(), Moment::default());
    chain.cursor.start(&mut successors)?;
    chain.receive(&successors, 1.0);
    loop {
        let mut dates = Vec::from_iter(space.next_period(now));
        for (state, _) in chain.occupied() {
            chain.cursor.load(chain.keys.key(state));
            dates.extend(chain.cursor.next_fixed_date()?);
        }
        let next = dates.into_iter().min_by(|a, b| a.time().total_cmp(&b.time()));
        let next = next.filter(|date| date.time() <= net.horizon());
        chain.pass(next.map_or(net.horizon(), Moment::time) - now.time())?;
        let Some(next) = next else { break };
        let occupied = chain.occupied();
        chain.distribution.fill(0.0);
        for (state, mass) in occupied {
            chain.cursor.load(chain.keys.key(state));
            chain.cursor.jump(now, next, &mut successors)?;
            chain.receive(&successors, mass);
        }
        now = next;
    }
    let mut probability = 0.0;
    for (state, mass) in chain.occupied() {
        chain.cursor.load(chain.keys.key(state));
        probability += mass * f64::from(chain.cursor.observer(moca_net::ObserverId(0))? != 0.0);
    }
    Ok([chain.firings, probability])
}

#[test]
fn the_chain_has_the_statistics_of_the_histories() {
    const STORIES: u64 = 1500;
    for family in [Family::Chain, Family::ChainWithRules, Family::ChainWithDates] {
        let mut compared = 0;
        for (seed, net) in nets(family) {
            let (times, statistics) = (Times::parse("at 2").ok(), [Statistic::Probability]);
            let net =
                Net { duration: 2.0, times, statistics: statistics.into_iter().collect(), ..net };
            let Ok([firings, probability]) = solve(&net) else { continue };
            // The engine has the bits of the reference, which is too slow for more than a few nets.
            let results = match seed % 50 {
                0 => reference_statistics::simulate(&net, STREAMS, STORIES, SETTINGS.max_loop).ok(),
                _ => compiled(&net).run(STREAMS, 1..STORIES + 1, &SETTINGS).ok(),
            };
            let Some(results) = results else { continue };
            let (context, stories) = (format!("{family:?} net {seed}"), STORIES as f64);
            let mean = |it: &Estimator| it.mean().unwrap();
            let counts = results.transitions.iter().map(|it| &it.firings);
            // The deviation of a sum is at most the sum of the deviations.
            let deviation: f64 = counts.clone().map(|it| (it.parts().2 / stories).sqrt()).sum();
            let sampled: f64 = counts.map(mean).sum();
            let within = |deviation: f64| 4.5 * deviation / stories.sqrt() + 4.0 / stories;
            assert!(
                (sampled - firings).abs() <= within(deviation),
                "{context}: {sampled}, {firings}"
            );
            let sampled = mean(&results.observers[0].series[0].estimators[0]);
            let deviation = (probability * (1.0 - probability)).abs().sqrt();
            assert!(
                (sampled - probability).abs() <= within(deviation),
                "{context}: {sampled}, {probability}"
            );
            compared += 1;
        }
        assert!(compared > nets(family).count() / 5, "{family:?}: {compared} nets");
    }
}

/// A token that goes round two places in no time, and leaves with that probability at each turn.
fn looping(probability: f64) -> Net {
    let mut net =
        super::single_moves(1.0, std::iter::repeat_n(Law::new(LawKind::Dirac, [0.into()]), 2));
    let [there, back] = &mut net.transitions[..] else { unreachable!() };
    let exit = back.outputs.remove(0);
    (back.inputs, back.outputs) =
        (there.outputs.clone(), vec![there.inputs[0].clone(), exit.clone()]);
    back.firing = moca_net::Firing::OnDemandByPlace(vec![(probability.into(), exit.place)]);
    net
}

#[test]
fn a_loop_that_takes_no_time_is_solved_if_it_ends_and_shown_if_not() {
    let (net, mut successors) = (looping(1e-30), Successors::default());
    space(&net, Delays::Markov, false).unwrap().cursor().start(&mut successors).unwrap();
    let probabilities: Vec<_> = successors.iter().map(|it| it.probability).collect();
    let firings: f64 = successors.firings().iter().map(|it| it.1).sum();
    assert!(matches!(probabilities[..], [one] if (one - 1.0).abs() < 1e-14), "{probabilities:?}");
    assert!((firings / 2e30 - 1.0).abs() < 1e-14, "{firings}");

    let outcome =
        space(&looping(0.0), Delays::Markov, false).unwrap().cursor().start(&mut successors);
    assert!(matches!(outcome, Err(StateError::Loop(transitions)) if transitions.len() == 2));
}

#[test]
fn a_net_that_is_not_markov_is_told_which_part_is_why() {
    let verdict = |kind, parameters: &[Expr], guard: Expr| {
        let delay = Law::new(kind, parameters.to_vec());
        let mut net = Net::new("One");
        net.add_transition(Transition { delay, guards: vec![guard], ..Transition::new("Only") });
        Markov::of(&net).map_err(|problem| problem.site)
    };
    let (id, two) = (moca_net::TransitionId(0), [2.into(), 2.into()]);
    assert_eq!(verdict(LawKind::Erlang, &two, true.into()), Ok(Markov::Chain));
    assert_eq!(verdict(LawKind::Dirac, &[0.into()], true.into()), Ok(Markov::Chain));
    assert_eq!(verdict(LawKind::PeriodicFrom, &two, true.into()), Ok(Markov::BetweenDates));
    assert_eq!(verdict(LawKind::WeibullScale, &two, true.into()), Err(Site::Delay(id)));
    for beyond in [Expr::Time, Expr::Random, Expr::Story] {
        assert_eq!(verdict(LawKind::Erlang, &two, beyond), Err(Site::Transition(id)));
    }
}
