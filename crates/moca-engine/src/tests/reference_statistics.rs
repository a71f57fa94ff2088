//! The reference evaluator: every statistic of every history, worked out from its whole trajectory.

use super::reference::{Outcome, Reference};
use crate::chance::Streams;
use moca_net::{Instant, Net, Statistic, Type};
use moca_stats::Results;

/// Values, each with the instant from which it holds. The first is that of the initial marking.
type Trajectory = Vec<(Instant, f64)>;

const START: Instant = Instant { time: 0.0, before: true };

/// The results of the first histories, or the number of the first that has a fault.
pub fn simulate(net: &Net, streams: Streams, stories: u64, max_loop: u64) -> Result<Results, u64> {
    let mut results = Results::empty(net);
    for story in 1..=stories {
        add_history(&mut Reference::new(net, streams, story, max_loop), &mut results)
            .map_err(|_| story)?;
    }
    Ok(results)
}

fn is_by(a: Instant, b: Instant) -> bool {
    (a.time, !a.before) <= (b.time, !b.before)
}

fn add_history(reference: &mut Reference, results: &mut Results) -> Outcome {
    let net = reference.net;
    let mut firings = vec![0.0; results.transitions.len()];
    let mut markings = vec![Trajectory::new(); net.places.len()];
    let mut values = vec![Trajectory::new(); net.observers.len()];
    let mut observe = |reference: &mut Reference, rank: usize, instant| {
        net.observers[rank]
            .value
            .evaluate_as(Type::Real, reference)
            .map(|it| values[rank].push((instant, it.real())))
    };
    let instants = results
        .observers
        .iter()
        .enumerate()
        .flat_map(|(rank, it)| it.instants.iter().map(move |&at| (at, rank)));
    let mut readings: Vec<_> = instants.filter(|(instant, _)| instant.time > 0.0).collect();
    readings.sort_by(|a, b| (b.0.time, !b.0.before).partial_cmp(&(a.0.time, !a.0.before)).unwrap());
    let end = Instant::at(net.horizon());
    let early = results.observers.iter().enumerate().filter(|(_, it)| it.stops_before(end.time));
    readings.splice(..0, early.rev().map(|(rank, _)| (end, rank)));

    reference.start()?;
    (0..net.observers.len()).try_for_each(|rank| observe(reference, rank, START))?;
    loop {
        let now = Instant::at(reference.now);
        markings
            .iter_mut()
            .zip(&reference.marking)
            .for_each(|(trajectory, &tokens)| trajectory.push((now, tokens as f64)));
        let (next, instant_over) = reference.next();
        if instant_over {
            (0..net.observers.len()).try_for_each(|rank| observe(reference, rank, now))?;
        }
        while let Some((instant, rank)) =
            readings.pop_if(|(it, _)| is_by(*it, Instant { time: next, before: true }))
        {
            reference.pass_time(instant.time);
            observe(reference, rank, instant)?;
        }
        if next > net.horizon() {
            break;
        }
        for fired in reference.step()? {
            let earlier = net.transitions[..fired.transition.index()]
                .iter()
                .flat_map(|it| it.event_names())
                .count();
            firings[earlier
                + if net[fired.transition].outcomes().is_empty() { 0 } else { fired.branch }] +=
                1.0;
        }
    }

    results
        .transitions
        .iter_mut()
        .zip(firings)
        .for_each(|(transition, count)| transition.firings.add(count));
    for (place, trajectory) in results.places.iter_mut().zip(&markings) {
        let of = |statistic| sample(statistic, trajectory, 0.0, end).unwrap();
        place.sojourn.add(of(Statistic::TimeInState));
        place.mean_marking.add(of(Statistic::MeanValue));
        place.final_marking.add(of(Statistic::Value));
    }
    for (observer, trajectory) in results.observers.iter_mut().zip(&values) {
        for series in &mut observer.series {
            let mut previous = 0.0;
            let (statistic, instants) = (series.statistic, observer.instants.iter().chain([&end]));
            for (estimator, &instant) in series.each_estimator_mut().zip(instants) {
                sample(statistic, trajectory, previous, instant)
                    .into_iter()
                    .for_each(|it| estimator.add(it));
                previous = if instant.time < end.time { instant.time } else { previous };
            }
        }
    }
    Ok(())
}

fn sample(
    statistic: Statistic,
    whole: &Trajectory,
    previous: f64,
    instant: Instant,
) -> Option<f64> {
    let seen: Vec<_> = whole
        .iter()
        .filter(|(from, _)| is_by(*from, instant))
        .map(|(from, value)| (from.time, *value))
        .collect();
    let (time, value) = (instant.time, seen.last()?.1);
    let integral = |start: f64, of: fn(f64) -> f64| -> f64 {
        let ends = seen.iter().skip(1).map(|point| point.0).chain([time]);
        seen.iter()
            .zip(ends)
            .map(|(&(from, value), to)| of(value) * (to.max(start) - from.max(start)))
            .sum()
    };
    let in_state = |value: f64| f64::from(u8::from(value != 0.0));
    let mean = |start: f64| {
        if time == 0.0 { value } else { integral(start, |value| value) / (time - start) }
    };
    Some(match statistic {
        Statistic::TimeInState => integral(0.0, in_state),
        Statistic::Probability => in_state(value),
        Statistic::Value => value,
        Statistic::Entries => {
            seen.windows(2).filter(|pair| pair[0].1 == 0.0 && pair[1].1 != 0.0).count() as f64
        }
        Statistic::MeanValue => mean(0.0),
        Statistic::FirstEntry => {
            seen.iter().skip(usize::from(seen.len() > 1)).find(|point| point.1 != 0.0)?.0
        }
        Statistic::IntervalMean => mean(previous),
    })
}
