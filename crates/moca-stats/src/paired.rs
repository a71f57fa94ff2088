//! Contrasts between runs on the same random numbers, with their intervals, by the method of batch means.
//!
//! Runs that are cut into the same batches are correlated within a batch, and independent from one batch to
//! another. So the spread of a contrast over the batches gives its interval, whatever that correlation is.

use crate::distribution::EXACT_Z90 as Z;
use crate::{Bank, Estimator, LEAST_HITS, Results};
use moca_net::{Instant, Statistic};

/// With fewer batches that tell two runs apart, an interval misses much more often than one time in ten.
const LEAST_BATCHES: usize = 30;
/// Sums of samples that are the same on paper differ by less than this share of themselves.
const ROUNDING: f64 = 1e-13;

/// One statistic of an observer at one time, by its ranks in some [`Results`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Figure {
    /// The rank of the observer.
    pub observer: usize,
    /// The rank of the statistic among those of the observer.
    pub series: usize,
    /// The rank of the time. One past the last is the long run.
    pub instant: usize,
}

impl Results {
    /// The figures of its observers, in order.
    pub fn figures(&self) -> impl Iterator<Item = Figure> {
        self.observers.iter().enumerate().flat_map(|(observer, it)| {
            it.series.iter().enumerate().flat_map(move |(series, it)| {
                let count = it.estimators.len() + usize::from(it.limit.is_some());
                (0..count).map(move |instant| Figure { observer, series, instant })
            })
        })
    }

    /// The estimator of `figure`. Only a limit may be missing from the results of a like net.
    pub fn estimator(&self, figure: Figure) -> Option<&Estimator> {
        let series = self.observers.get(figure.observer)?.series.get(figure.series)?;
        series.estimators.get(figure.instant).or(series.limit.as_ref())
    }

    /// The observer, the statistic and the time of one of its figures.
    pub fn label(&self, figure: Figure) -> (&str, Statistic, Instant) {
        let observer = &self.observers[figure.observer];
        let instant = observer.instants.get(figure.instant).copied();
        let statistic = observer.series[figure.series].statistic;
        (&observer.name, statistic, instant.unwrap_or(Instant::at(f64::INFINITY)))
    }
}

/// A figure made of those of several runs, such as a difference.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contrast {
    /// Its estimate.
    pub value: f64,
    /// How far the truth may be.
    pub margin: Margin,
}

/// How far a [`Contrast`] may be from its true value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Margin {
    /// Half the width of its 90 % interval.
    Interval(f64),
    /// The same, on too few cases to be trusted.
    Doubtful(f64),
    /// Half the width of its bounds.
    Bounds(f64),
    /// No history told the runs apart, which does not show that none would.
    NeverDiffered,
    /// The method gives none.
    Unknown,
}

impl Contrast {
    /// Half the width of its interval or of its bounds.
    pub fn half_width(self) -> Option<f64> {
        match self.margin {
            Margin::Interval(half) | Margin::Doubtful(half) | Margin::Bounds(half) => Some(half),
            Margin::NeverDiffered | Margin::Unknown => None,
        }
    }

    /// Whether its margin holds 0.
    pub fn is_within_noise(self) -> bool {
        self.half_width().is_some_and(|half| self.value.abs() <= half)
    }
}

/// The figures of the observers in each batch of a run: the sum of their samples, and how many there were.
#[derive(Clone, Debug, Default)]
pub struct BatchSums {
    figures: Vec<Figure>,
    batches: Vec<Vec<(f64, u64)>>,
}

impl BatchSums {
    /// Adds the histories of `results` to the batch of that `rank`.
    pub fn add_histories(&mut self, rank: usize, results: &Results) {
        self.add(rank, results, Estimator::samples);
    }

    /// Adds the means of the parameter set `results` to the batch of that `rank`, each as one sample.
    pub fn add_set(&mut self, rank: usize, results: &Results) {
        self.add(rank, results, |_| 1);
    }

    fn add(&mut self, rank: usize, results: &Results, weight: fn(&Estimator) -> u64) {
        if self.batches.is_empty() {
            self.figures = results.figures().collect();
        }
        let blank = || vec![(0.0, 0); self.figures.len()];
        self.batches.resize_with(self.batches.len().max(rank + 1), blank);
        for (&figure, (sum, count)) in self.figures.iter().zip(&mut self.batches[rank]) {
            let estimator = results.estimator(figure);
            if let Some((mean, weight)) = estimator.and_then(|it| Some((it.mean()?, weight(it)))) {
                (*sum, *count) = (*sum + mean * weight as f64, *count + weight);
            }
        }
    }

    fn of(&self, figure: Figure) -> Vec<(f64, u64)> {
        let rank = self.figures.binary_search(&figure);
        rank.map_or(Vec::new(), |rank| self.batches.iter().map(|it| it[rank]).collect())
    }
}

/// A bank that can be set against others of the same histories.
#[derive(Clone, Debug)]
pub struct Paired {
    /// Its figures.
    pub bank: Bank,
    /// Those of its batches. Computed bounds have none.
    pub batches: BatchSums,
}

impl Paired {
    /// Its `figure` less that of `other`.
    pub fn less(&self, other: &Paired, figure: Figure) -> Option<Contrast> {
        let (own, others) = (self.estimator(figure)?, other.estimator(figure)?.mean()?);
        let is_rounding = own.computed().is_none() && !differ(own.mean()?, others);
        let value = if is_rounding { 0.0 } else { own.mean()? - others };
        Some(Contrast { value, margin: margin(&[(1.0, self), (-1.0, other)], figure) })
    }

    /// The same difference, divided by `scale` times the figure of `base`. There is none if that may be 0.
    pub fn relative_to(
        &self,
        other: &Paired,
        (scale, base): (f64, &Paired),
        figure: Figure,
    ) -> Option<Contrast> {
        let estimator = base.estimator(figure)?;
        let (mean, half) = (estimator.mean()?, estimator.ci90().unwrap_or(0.0));
        let weight = 1.0 / (scale * mean);
        if half >= mean.abs() || !weight.is_finite() {
            return None;
        }
        let value = weight * self.less(other, figure)?.value;
        let margin =
            match margin(&[(weight, self), (-weight, other), (-value / mean, base)], figure) {
                Margin::Bounds(own) => Margin::Bounds(own * mean.abs() / (mean.abs() - half)),
                // The first-order law of a ratio needs a divisor that is well away from 0.
                Margin::Interval(own) if 3.0 * half > mean.abs() => Margin::Doubtful(own),
                other => other,
            };
        Some(Contrast { value, margin })
    }

    fn estimator(&self, figure: Figure) -> Option<&Estimator> {
        self.bank.results().estimator(figure)
    }
}

/// Whether two sums of samples differ by more than their rounding.
fn differ(a: f64, b: f64) -> bool {
    (a - b).abs() > ROUNDING * a.abs().max(b.abs())
}

/// The margin of a weighted sum of the `figure` of some runs, of which the first two are those compared.
fn margin(terms: &[(f64, &Paired)], figure: Figure) -> Margin {
    let bounds = |&(weight, run): &(f64, &Paired)| {
        Some(weight.abs() * run.estimator(figure)?.computed()?.half_width()?)
    };
    if let Some(half) = terms.iter().map(bounds).sum() {
        return Margin::Bounds(half);
    }
    let runs: Vec<_> = terms.iter().map(|(_, run)| run.batches.of(figure)).collect();
    let count = runs[0].len();
    if count < 2 || runs.iter().any(|it| it.len() != count) {
        return Margin::Unknown;
    }
    if runs.iter().flatten().any(|it| !it.0.is_finite()) {
        return Margin::Unknown;
    }
    // What each batch adds to the error. A mean over some histories only, as of a date of entry, is a ratio.
    let (mut residuals, mut rounding) = (vec![0.0; count], 0.0);
    for ((weight, _), batches) in terms.iter().zip(&runs) {
        let samples = batches.iter().map(|it| it.1).sum::<u64>() as f64;
        let mean = batches.iter().map(|it| it.0).sum::<f64>() / samples;
        rounding += ROUNDING * (weight * mean).abs() / count as f64;
        for (residual, &(sum, own)) in residuals.iter_mut().zip(batches) {
            *residual += weight * (sum - mean * own as f64) / samples;
        }
    }
    let differs = |(a, b): &(&(f64, u64), &(f64, u64))| a.1 != b.1 || differ(a.0, b.0);
    let squares = residuals.iter().filter(|it| it.abs() > rounding).map(|it| it * it);
    let (total, largest) =
        (squares.clone().fold(0.0, |sum, it| sum + it), squares.fold(0.0, f64::max));
    let freedom = (count - 1) as f64;
    // Student's quantile, to the first order in 1/freedom.
    let half = (Z + (Z.powi(3) + Z) / (4.0 * freedom)) * (total * count as f64 / freedom).sqrt();
    match runs[0].iter().zip(&runs[1]).filter(differs).count() {
        0 => Margin::NeverDiffered,
        1..LEAST_BATCHES => Margin::Doubtful(half),
        _ if largest > total / 2.0 || lacks_weighted_hits(terms, figure) => Margin::Doubtful(half),
        _ => Margin::Interval(half),
    }
}

/// Whether any of some runs has weighted branches, and one of them has too few hits for an interval. Plain histories
/// that have not seen a state say nothing at the scale of weighted ones.
fn lacks_weighted_hits(terms: &[(f64, &Paired)], figure: Figure) -> bool {
    let least = |run: &Paired| run.bank.results().least_weighted_hits();
    let lacks = |&(_, run): &(f64, &Paired)| {
        let hits = run.estimator(figure).map_or(0.0, |it| it.hits(0.0));
        hits < least(run).unwrap_or(LEAST_HITS as f64)
    };
    terms.iter().any(|(_, run)| least(run).is_some()) && terms.iter().any(lacks)
}
