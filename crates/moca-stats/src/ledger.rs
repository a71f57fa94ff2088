//! Which histories of which seeds a bank holds, in a size that does not grow with their number.

use moca_net::{Message, limits, round_date, say};
use std::ops::Range;

/// The order in which a run goes through the histories of its seeds, or through its parameter sets.
///
/// A position in that order is a *rank*, from 0. Within its seed a history has a *number*, from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Numbering {
    /// The first seed.
    pub seed: f64,
    /// When the seed changes, if it does.
    pub batches: Option<Batches>,
}

/// `inc-seed`: the seed moves on by `increment` after every `size` ranks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Batches {
    /// At least 1.
    pub size: u64,
    /// Not 0.
    pub increment: f64,
}

impl Numbering {
    /// All the histories of one seed.
    pub fn of_seed(seed: f64) -> Numbering {
        Numbering { seed, batches: None }
    }

    /// The seed and the number at `rank`.
    pub fn locate(self, rank: u64) -> (f64, u64) {
        (self.seed_of(rank / self.size()), rank % self.size() + 1)
    }

    /// Checks that the ranks below `end` are within the limits, and all stand for different histories.
    pub fn check(self, end: u64) -> Result<(), Message> {
        let (seed, stories, seeds) = (self.seed, limits::STORIES, limits::SEEDS);
        if !seed.is_finite() {
            return Err(say!("the seed {seed} is not finite", "la graine {seed} n'est pas finie"));
        }
        if end > stories {
            return Err(too_many_stories());
        }
        let Some(Batches { size, increment }) = self.batches else { return Ok(()) };
        if size == 0 || end.div_ceil(size) > seeds {
            return Err(say!(
                "with `inc-seed` a run has at most {seeds} batches or parameter sets",
                "avec `inc-seed`, une simulation a au plus {seeds} lots ou jeux de paramètres"
            ));
        }
        let largest = seed.abs().max(self.seed_of(end.div_ceil(size)).abs());
        let precision = if self.is_whole(increment) { f64::EPSILON } else { 1e-13 };
        if increment.is_finite() && increment.abs() > largest * precision {
            return Ok(());
        }
        Err(say!(
            "`inc-seed {increment:?}` does not give different seeds from the seed {seed:?}",
            "`inc-seed {increment:?}` ne donne pas des graines distinctes depuis la graine {seed:?}"
        ))
    }

    fn size(self) -> u64 {
        self.batches.map_or(u64::MAX, |batches| batches.size)
    }

    fn is_whole(self, increment: f64) -> bool {
        self.seed.fract() == 0.0 && increment.fract() == 0.0
    }

    fn seed_of(self, batch: u64) -> f64 {
        let Some(Batches { increment, .. }) = self.batches.filter(|_| batch > 0) else {
            return self.seed;
        };
        let seed = self.seed + batch as f64 * increment;
        // Rounded like a date, so that 0.1 + 0.2 is the seed that a user writes 0.3.
        if self.is_whole(increment) { seed } else { round_date(seed.abs(), 15).copysign(seed) }
    }

    fn batch_of(self, seed: f64) -> Option<u64> {
        let steps = self.batches.map_or(0.0, |it| ((seed - self.seed) / it.increment).round());
        Some(steps as u64).filter(|&batch| self.seed_of(batch) == seed)
    }

    fn batches_in(self, ranks: &Range<u64>) -> Range<u64> {
        match ranks.is_empty() {
            true => 0..0,
            false => ranks.start / self.size()..ranks.end.div_ceil(self.size()),
        }
    }

    /// The numbers of those of `ranks` that are in `batch`.
    fn numbers_in(self, batch: u64, ranks: &Range<u64>) -> Range<u64> {
        let first = batch.saturating_mul(self.size());
        let number = |rank: u64| rank.saturating_sub(first).min(self.size()).saturating_add(1);
        number(ranks.start)..number(ranks.end)
    }

    /// The ranks of the histories `numbers` of `seed`, as far as this numbering has them.
    fn ranks_of(self, seed: f64, numbers: Range<u64>) -> Option<Range<u64>> {
        let first = self.batch_of(seed)?.checked_mul(self.size())?;
        let rank = |number: u64| first.saturating_add((number - 1).min(self.size()));
        Some(rank(numbers.start)..rank(numbers.end)).filter(|ranks| !ranks.is_empty())
    }
}

pub(crate) fn too_many_stories() -> Message {
    let limit = limits::STORIES as f64;
    say!("a bank holds at most {limit:e} histories", "une banque a au plus {limit:e} histoires")
}

/// Ranks that follow one another in a numbering. There is at least one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stretch {
    pub numbering: Numbering,
    pub ranks: Range<u64>,
}

impl Stretch {
    fn seeds(&self) -> u64 {
        let batches = self.numbering.batches_in(&self.ranks);
        batches.end - batches.start
    }

    /// The ranks that its histories have in `other`.
    fn seen_from(&self, other: Numbering) -> impl Iterator<Item = Range<u64>> {
        let Stretch { numbering, ranks } = self;
        let same = *numbering == other;
        let batches = match (same, other.batches) {
            (true, _) => 0..0,
            (false, None) => {
                numbering.batch_of(other.seed).map_or(0..0, |it| it..it.saturating_add(1))
            }
            (false, Some(_)) => numbering.batches_in(ranks),
        };
        let translated = batches.filter_map(move |batch| {
            other.ranks_of(numbering.seed_of(batch), numbering.numbers_in(batch, ranks))
        });
        same.then(|| ranks.clone()).into_iter().chain(translated)
    }

    /// The seed and the number of a history that is in both.
    fn shared_with(&self, other: &Stretch) -> Option<(f64, u64)> {
        let (few, many) = if self.seeds() <= other.seeds() { (self, other) } else { (other, self) };
        few.seen_from(many.numbering).find_map(|ranks| {
            let common = ranks.start.max(many.ranks.start)..ranks.end.min(many.ranks.end);
            (!common.is_empty()).then(|| many.numbering.locate(common.start))
        })
    }
}

/// A set of histories, or of parameter sets.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ledger {
    pub(crate) stretches: Vec<Stretch>,
}

impl Ledger {
    /// The numbering of the first run that it took in.
    pub fn numbering(&self) -> Option<Numbering> {
        self.stretches.first().map(|stretch| stretch.numbering)
    }

    /// The ranks of `numbering` that it holds, in order, as ranges that do not touch.
    pub fn ranks_in(&self, numbering: Numbering) -> Vec<Range<u64>> {
        let mut held: Vec<_> =
            self.stretches.iter().flat_map(|stretch| stretch.seen_from(numbering)).collect();
        held.sort_by_key(|ranks| ranks.start);
        held.dedup_by(|next, ranks| {
            let touches = next.start <= ranks.end;
            if touches {
                ranks.end = ranks.end.max(next.end);
            }
            touches
        });
        held
    }

    pub(crate) fn count(&self) -> u64 {
        let lengths = self.stretches.iter().map(|it| it.ranks.end - it.ranks.start);
        lengths.fold(0, u64::saturating_add)
    }

    /// The seed and the number of something that is in both.
    pub(crate) fn shared_with(&self, other: &Ledger) -> Option<(f64, u64)> {
        let shared = |own: &Stretch| other.stretches.iter().find_map(|it| own.shared_with(it));
        self.stretches.iter().find_map(shared)
    }

    /// Adds ranks that it does not hold.
    pub(crate) fn insert(&mut self, numbering: Numbering, ranks: Range<u64>) {
        if ranks.is_empty() {
            return;
        }
        let touches = |stretch: &Stretch| {
            stretch.numbering == numbering
                && (stretch.ranks.end == ranks.start || stretch.ranks.start == ranks.end)
        };
        let place = self.stretches.iter().position(touches).unwrap_or(self.stretches.len());
        let joined =
            self.stretches.extract_if(.., |it| touches(it)).fold(ranks.clone(), |all, it| {
                all.start.min(it.ranks.start)..all.end.max(it.ranks.end)
            });
        self.stretches.insert(place, Stretch { numbering, ranks: joined });
    }

    pub(crate) fn extend(&mut self, other: &Ledger) {
        other.stretches.iter().for_each(|it| self.insert(it.numbering, it.ranks.clone()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    fn stretches() -> impl Strategy<Value = Stretch> {
        let increment = prop::sample::select(vec![-2.0, 0.1, 0.5, 1.0, 2.0, 3.0]);
        let batches =
            (1..5u64, increment).prop_map(|(size, increment)| Batches { size, increment });
        (1..6u8, prop::option::of(batches), 0..12u64, 1..12u64).prop_map(
            |(seed, batches, start, length)| Stretch {
                numbering: Numbering { seed: seed.into(), batches },
                ranks: start..start + length,
            },
        )
    }

    fn listed(stretch: &Stretch) -> Vec<(f64, u64)> {
        stretch.ranks.clone().map(|rank| stretch.numbering.locate(rank)).collect()
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn a_ledger_agrees_with_a_list_of_its_histories(own in stretches(), other in stretches()) {
            let (held, wanted) = (listed(&own), listed(&other));
            match own.shared_with(&other) {
                Some(history) => prop_assert!(held.contains(&history) && wanted.contains(&history)),
                None => prop_assert!(!held.iter().any(|history| wanted.contains(history))),
            }
            let ranks = Ledger { stretches: vec![own] }.ranks_in(other.numbering);
            for rank in 0..40 {
                let expected = held.contains(&other.numbering.locate(rank));
                prop_assert_eq!(ranks.iter().any(|it| it.contains(&rank)), expected);
            }
        }
    }

    #[test]
    fn stretches_that_touch_become_one() {
        let (mut ledger, numbering) = (Ledger::default(), Numbering::of_seed(1.0));
        [20..30, 0..10, 10..20].into_iter().for_each(|ranks| ledger.insert(numbering, ranks));
        assert_eq!(ledger.stretches, [Stretch { numbering, ranks: 0..30 }]);
    }

    #[test]
    fn seeds_add_up_as_on_paper_and_must_differ() {
        let from =
            |seed, increment| Numbering { seed, batches: Some(Batches { size: 1, increment }) };
        assert_eq!(from(0.1, 0.2).locate(1), (0.3, 1));
        assert!(from(1e15, 1.0).check(1000).is_ok());
        for (seed, increment) in [(1e17, 1.0), (5.0, 1e-18), (5.0, 0.0), (1.0, 1e308)] {
            assert!(from(seed, increment).check(1000).is_err(), "{seed} {increment}");
        }
    }
}
