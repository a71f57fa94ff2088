//! What the letter of a field stands for, in each directive.

use crate::Report;
use crate::interval::{self, Scale};
use crate::language::Datum;
use crate::report::{chronological, instants_of, latest};
use crate::sequences::Line;
use moca_net::{Instant, Statistic};
use moca_stats::{Estimator, PlaceResults};

/// A field of `Info`.
pub fn info(report: &Report, letter: char) -> Datum {
    let (results, bank) = (report.results(), report.bank);
    match letter {
        'T' => report.net.title.as_str().into(),
        't' => report.net.name.as_str().into(),
        'B' => report.bank_name.into(),
        'S' => bank.stories().into(),
        'P' => bank.parameter_sets().map_or("".into(), Datum::from),
        'V' => Datum::Text(report.provenance.values_in_words()),
        'U' => report.provenance.time_unit.as_deref().unwrap_or_default().into(),
        'M' => Datum::Text(report.special_method().unwrap_or_default()),
        'H' => Datum::Text(report.support_in_words().unwrap_or_default()),
        'C' => Datum::Real(bank.first_seed()),
        'L' => Datum::Real(bank.next_seed()),
        'D' => Datum::Real(results.duration),
        '@' => {
            let instants = instants_of(results.observers.iter());
            Datum::Text(instants.iter().map(Instant::to_string).collect::<Vec<_>>().join(", "))
        }
        digit => {
            let number = digit.to_digit(10).unwrap_or_default();
            let measured = Statistic::numbered(number.into()).is_ok_and(|statistic| match results
                .observers
                .is_empty()
            {
                true => report.net.statistics.contains(statistic),
                false => results.observers.iter().any(|it| it.series(statistic).is_some()),
            });
            if measured { "ON" } else { "OFF" }.into()
        }
    }
}

/// The mean, the deviation or the interval of `estimator`.
fn figure(report: &Report, estimator: &Estimator, scale: Scale, letter: char) -> Datum {
    match letter {
        'M' => estimator.mean().into(),
        'S' => estimator.std_dev().into(),
        'I' => estimator.ci90().into(),
        _ => interval::in_words(report, estimator, scale).map_or(Datum::Missing, Datum::Text),
    }
}

fn percentage(time: &Estimator, total: f64) -> Datum {
    time.mean().filter(|_| total > 0.0 && total.is_finite()).map(|mean| 100.0 * mean / total).into()
}

/// A field of `Tr`.
pub fn transition(report: &Report, rank: usize, letter: char) -> Datum {
    let transition = &report.results().transitions[rank];
    match letter {
        'n' => (rank as u64 + 1).into(),
        'N' => transition.name.as_str().into(),
        _ => figure(report, &transition.firings, Scale::of_count(report), letter),
    }
}

/// A field of `Pl`.
pub fn place(report: &Report, place: &PlaceResults, letter: char) -> Datum {
    let (estimator, letter) = match letter {
        'n' => return u64::from(place.number).into(),
        'N' => return place.name.as_str().into(),
        'P' => return percentage(&place.sojourn, report.results().duration),
        'K' => (&place.final_marking, 'M'),
        'Q' => (&place.final_marking, 'S'),
        'G' => (&place.final_marking, 'I'),
        'L' => (&place.mean_marking, 'M'),
        'R' => (&place.mean_marking, 'S'),
        'H' => (&place.mean_marking, 'I'),
        _ => (&place.sojourn, letter),
    };
    // Only the sojourn has an interval in words.
    figure(report, estimator, Scale::UpTo(report.results().duration), letter)
}

/// A field of `Seq`.
pub fn sequence(report: &Report, line: &Line, letter: char) -> Datum {
    match letter {
        'E' => Datum::Text(line.describe(report)),
        'C' => line.count.into(),
        'P' => line.share.into(),
        'J' => line.interval(report).map_or(Datum::Missing, Datum::Text),
        _ => figure(report, &line.probability, crate::sequences::scale(report), letter),
    }
}

/// A field of `St`.
pub fn state(report: &Report, rank: usize, statistic: Statistic, letter: char) -> Datum {
    let (results, observer) = (report.results(), &report.results().observers[rank]);
    let end = observer.series(statistic).and_then(|series| latest(results, observer, series));
    let reading = Reading { statistic, observer: Some(rank), instant: end.map(|it| it.0) };
    reading.field_of(end.map(|it| it.1), report, letter)
}

/// What a text of `St` or `Xt` is about. A heading of `Xt` knows only the observer or only the time.
#[derive(Clone, Copy)]
pub struct Reading {
    pub statistic: Statistic,
    /// The rank of the observer.
    pub observer: Option<usize>,
    pub instant: Option<Instant>,
}

impl Reading {
    /// Its estimator, if the observer is read at that time.
    pub fn estimator<'a>(self, report: &Report<'a>) -> Option<&'a Estimator> {
        let (observer, instant) = (&report.results().observers[self.observer?], self.instant?);
        if instant.time.is_infinite() {
            return observer.series(self.statistic)?.limit.as_ref();
        }
        let rank = observer.instants.binary_search_by(|it| chronological(it, &instant)).ok()?;
        observer.series(self.statistic)?.estimators.get(rank)
    }

    /// A field of `Xt`.
    pub fn field(self, report: &Report, letter: char) -> Datum {
        self.field_of(self.estimator(report), report, letter)
    }

    fn field_of(self, estimator: Option<&Estimator>, report: &Report, letter: char) -> Datum {
        let datum = || {
            Some(match letter {
                'n' => (self.observer? as u64 + 1).into(),
                'N' => report.results().observers[self.observer?].name.as_str().into(),
                't' | 'T' => Datum::Time(self.instant?),
                'P' => percentage(estimator?, self.instant?.time),
                'C' => estimator?.samples().into(),
                _ => {
                    let scale =
                        Scale::of(report, self.observer?, self.statistic, self.instant?.time);
                    figure(report, estimator?, scale, letter)
                }
            })
        };
        datum().unwrap_or(Datum::Missing)
    }
}
