//! The statistics of one state at its instants, from its probability over time.

use crate::quadrature::{Integral, integrate};
use crate::structure::Tense;
use crate::system::{System, varies};
use crate::work::{Progress, Refusal, Work};
use moca_net::{Instant, Message, Statistic, say};

pub type Bounds = [f64; 2];

/// Bounds on each statistic of an observer at each of its times, where there are any.
pub type Figures = Vec<Vec<Option<Bounds>>>;

pub struct Measures {
    pub figures: Figures,
    /// Why some are missing.
    pub gaps: Vec<(Statistic, Message)>,
    pub has_integrals: bool,
}

pub fn is_of_the_value(statistic: Statistic) -> bool {
    matches!(statistic, Statistic::Value | Statistic::MeanValue | Statistic::IntervalMean)
}

pub fn measure(
    system: &mut System,
    (instants, statistics): (&[Instant], &[Statistic]),
    (precision, work): (f64, Work),
) -> Result<Measures, Refusal> {
    use Statistic::*;
    let (structure, error) = (system.structure, system.error());
    let wants = |any: &[Statistic]| any.iter().any(|it| statistics.contains(it));
    let is_still = !structure.parts.iter().any(varies);
    let endings = wants(&[Entries, FirstEntry]).then(|| system.endings().ok()).flatten();
    let is_final = endings.as_ref().is_some_and(Vec::is_empty);
    let counted = endings.as_deref().filter(|_| wants(&[Entries]) && !is_final);
    let integrates = !is_still
        && (wants(&[TimeInState, MeanValue, IntervalMean])
            || counted.is_some()
            || (wants(&[FirstEntry]) && is_final));
    let mut dates: Vec<_> = system.dates().filter(|_| integrates).collect();
    dates.sort_by(f64::total_cmp);
    dates.dedup();
    let tolerance = (precision / 100.0).max(if system.is_on_a_grid() { 1e-8 } else { 1e-13 });
    let at_rest = f64::from(system.diagram.at_rest && structure.tense != Tense::Lasted);
    // What is in the state in the initial marking and stays there through time 0 has not entered it.
    let unentered = if at_rest > 0.0 { system.probability(Instant::at(0.0)) } else { 0.0 };
    let unentered = [(unentered * (1.0 + error)).min(1.0), unentered * (1.0 - error)];
    let around = |it: Integral| {
        let error = it.error + (error + 64.0 * f64::EPSILON) * it.value;
        [(it.value - error).max(0.0), it.value + error]
    };
    let (mut figures, mut last) = (vec![Vec::new(); statistics.len()], None);
    // The time in the state, and the ends of the state between dates and at them, up to `now`.
    let (mut now, mut total, mut ends, mut dated_ends) =
        (0.0, Integral::default(), Integral::default(), [0.0; 2]);
    for &instant in instants {
        let (since, time) = (now, instant.time);
        work.report(Progress::Time(time))?;
        let value = match (instant, last) {
            (Instant { time: 0.0, before: true }, _) => at_rest,
            (_, Some(value)) if is_still => value,
            _ => *last.insert(system.probability(instant)),
        };
        let mut lately =
            Integral { value: if is_still { value * (time - since) } else { 0.0 }, error: 0.0 };
        let inner = &dates[dates.partition_point(|&it| it <= since)..];
        let mut own_ends = [0.0; 2];
        for end in inner
            .iter()
            .copied()
            .take_while(|&it| it < time)
            .chain([time])
            .filter(|_| integrates && time > since)
        {
            let [length, count] = integrate([now, end], tolerance, |time| {
                work.report(Progress::Time(time))?;
                let probability = system.probability(Instant { time, before: time >= end });
                Ok([probability, counted.map_or(0.0, |it| system.ending_rate(it))])
            })?;
            // What ends at a date is added once time has passed it, since it may be read both before and after.
            let passed =
                counted.filter(|_| now > 0.0).map_or([0.0; 2], |it| system.ending_at(now, it));
            (now, lately, ends) = (end, lately + length, ends + count);
            dated_ends = [0, 1].map(|it| dated_ends[it] + passed[it]);
        }
        if let Some(endings) = counted.filter(|_| !instant.before && time > 0.0) {
            own_ends = system.ending_at(time, endings);
        }
        (now, total) = (time, total + lately);
        let probability = [value * (1.0 - error), (value * (1.0 + error)).min(1.0)];
        let mean = |it, length: f64| {
            if length > 0.0 { around(it).map(|it| (it / length).min(1.0)) } else { probability }
        };
        for (figures, &statistic) in figures.iter_mut().zip(statistics) {
            figures.push(match statistic {
                _ if is_of_the_value(statistic) && !structure.is_boolean => None,
                Probability | Value => Some(probability),
                TimeInState => Some(around(total)),
                MeanValue => Some(mean(total, time)),
                IntervalMean => Some(mean(lately, time - since)),
                Entries if instant.before && time == 0.0 => Some([0.0; 2]),
                // Each entry has ended, or lasts still.
                Entries => (endings.is_some() && !ends.value.is_nan()).then(|| {
                    [0, 1].map(|it| {
                        (probability[it] + around(ends)[it] + dated_ends[it] + own_ends[it]
                            - unentered[it])
                            .max(0.0)
                    })
                }),
                FirstEntry if !is_final || value == 0.0 => None,
                FirstEntry if is_still => Some([0.0; 2]),
                FirstEntry => {
                    Some([0, 1].map(|it| (time - around(total)[1 - it] / probability[it]).max(0.0)))
                }
            });
        }
    }
    let gap = |(figures, &statistic): (&Vec<Option<Bounds>>, &Statistic)| {
        let why = match statistic {
            _ if figures.iter().all(Option::is_some) => return None,
            FirstEntry if is_final => return None,
            FirstEntry => say!(
                "the state can end, so its first date is not a Boolean function of the parts",
                "l'état peut prendre fin : sa première date n'est donc pas une fonction booléenne des parties"
            ),
            Entries => say!(
                "a frequency needs parts that the state sees in two ways, one of which only brings it nearer",
                "une fréquence demande des parties que l'état voit de deux façons, dont l'une ne fait que l'en rapprocher"
            ),
            _ => say!("the observer is not Boolean", "l'observateur n'est pas booléen"),
        };
        Some((statistic, why))
    };
    let gaps = figures.iter().zip(statistics).filter_map(gap).collect();
    Ok(Measures { figures, gaps, has_integrals: integrates })
}
