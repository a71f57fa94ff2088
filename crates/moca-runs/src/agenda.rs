//! What is left to run once a plan is set against its bank.

use crate::{Count, Plan, Shard};
use moca_engine::ParameterSet;
use moca_net::{Diagnostic, Message, limits, say};
use moca_stats::{Bank, Batches, Numbering, Results, Sampling};
use std::ops::Range;

/// The samples that a run will add to a bank: histories, or parameter sets.
pub(crate) struct Agenda {
    /// The numbering of the samples.
    pub numbering: Numbering,
    /// Their ranks, in order.
    pub ranks: Vec<Range<u64>>,
    /// What `until` must be given to finish this run.
    pub goal: u64,
    /// What each parameter set runs, in a double-trigger run.
    pub sets: Option<Sets>,
}

/// The histories of each parameter set.
pub(crate) struct Sets {
    /// The seed of the histories of the first set.
    pub seed: f64,
    pub stories: u64,
    batches: Option<Batches>,
    /// The rank of a set that an earlier run began, and what it did.
    pub begun: Option<(u64, Results)>,
}

impl Agenda {
    pub fn new(plan: &Plan, bank: &Bank) -> Result<Agenda, Diagnostic> {
        check_plan(plan)?;
        check_sampling(plan, bank)?;
        let batches = plan.batch.and_then(|batch| batches(batch.size, batch.inc_seed));
        let seed = if bank.is_empty() { plan.seed } else { bank.first_seed() };
        let wanted = match plan.tries {
            None => Numbering { seed, batches },
            Some(tries) => Numbering {
                seed: tries.seed.unwrap_or(seed),
                batches: self::batches(1, tries.inc_seed),
            },
        };
        let own = bank.ledger().numbering().or(bank.unfinished_set().map(|it| it.set.0));
        let numbering = own.map_or(wanted, |own| Numbering {
            seed: own.seed,
            batches: wanted.batches.or(own.batches),
        });
        let (ranks, goal) = choose_ranks(plan, bank, numbering)?;
        let end = ranks.last().map_or(0, |ranks| ranks.end);
        numbering.check(end)?;
        let mut agenda = Agenda { numbering, ranks, goal, sets: None };
        if plan.tries.is_some() {
            let mut sets = Sets { seed, stories: plan.stories.number(), batches, begun: None };
            for rank in [0, end.saturating_sub(1)] {
                sets.numbering_of(numbering, rank).check(sets.stories)?;
            }
            sets.begun = bank.unfinished_set().and_then(|begun| {
                let (rank, done) = (begun.set.1, begun.results.samples);
                let fits = begun.set.0 == numbering
                    && agenda.ranks.iter().any(|ranks| ranks.contains(&rank))
                    && begun.numbering == sets.numbering_of(numbering, rank)
                    && done < sets.stories;
                fits.then(|| (rank, begun.results.clone()))
            });
            agenda.sets = Some(sets);
        }
        Numbering::of_seed(seed).check(agenda.stories().saturating_add(bank.stories()))?;
        Ok(agenda)
    }

    /// The number of samples.
    pub fn samples(&self) -> u64 {
        self.ranks.iter().map(|ranks| ranks.end - ranks.start).fold(0, u64::saturating_add)
    }

    /// The number of histories to run.
    pub fn stories(&self) -> u64 {
        self.sets.as_ref().map_or(self.samples(), |sets| {
            let done = sets.begun.as_ref().map_or(0, |(_, results)| results.samples);
            self.samples().saturating_mul(sets.stories) - done
        })
    }

    /// The parameter set at `rank`.
    pub fn set(&self, rank: u64) -> ParameterSet {
        let (seed, number) = self.numbering.locate(rank);
        ParameterSet { seed, number }
    }
}

impl Sets {
    /// The numbering of the histories of the set at `rank` of `sets`, whose increment moves both seeds.
    pub fn numbering_of(&self, sets: Numbering, rank: u64) -> Numbering {
        let (seed, _) = Numbering { seed: self.seed, ..sets }.locate(rank);
        Numbering { seed, batches: self.batches }
    }

    /// The ranks of the histories that the set at `rank` has yet to run.
    pub fn ranks_of(&self, rank: u64) -> Range<u64> {
        let begun = self.begun.as_ref().filter(|(begun, _)| *begun == rank);
        begun.map_or(0, |(_, results)| results.samples)..self.stories
    }
}

/// An increment of 0 would run the same histories again and again, so it counts as none.
fn batches(size: u64, increment: Option<f64>) -> Option<Batches> {
    increment.filter(|&increment| increment != 0.0).map(|increment| Batches { size, increment })
}

fn check_plan(plan: &Plan) -> Result<(), Message> {
    let demand = |holds: bool, complaint: Message| holds.then_some(()).ok_or(complaint);
    demand(
        plan.batch.is_none_or(|batch| batch.size > 0),
        say!("a batch needs at least one history", "un lot demande au moins une histoire"),
    )?;
    demand(
        plan.tries.is_none() || plan.stories.number() > 0,
        say!(
            "a parameter set needs at least one history",
            "un jeu de paramètres demande au moins une histoire"
        ),
    )?;
    demand(
        plan.tries.is_none() || plan.sequences.is_empty(),
        say!(
            "`sequences` cannot be gathered in a double-trigger run (`tries`)",
            "`sequences` est impossible dans une simulation double-détente (`tries`)"
        ),
    )?;
    demand(
        plan.rare.is_none() || plan.quantiles.is_none() || plan.tries.is_some(),
        say!(
            "a rare-event run has no `quantiles`, but over parameter sets (`tries`): its histories are weighted",
            "une simulation d'événement rare n'a pas de `quantiles`, sauf sur des jeux de paramètres (`tries`) : ses histoires sont pondérées"
        ),
    )?;
    let limit = limits::THREADS;
    demand(
        plan.threads <= limit,
        say!(
            "a run has at most {limit} threads",
            "une simulation a au plus {limit} fils d'exécution"
        ),
    )?;
    let Some(Shard { index, count }) = plan.shard else { return Ok(()) };
    demand(
        (1..=count).contains(&index),
        say!(
            "there is no shard {index} of {count}: in `shard K of M`, K goes from 1 to M",
            "il n'y a pas de part {index} sur {count} : dans `shard K of M`, K va de 1 à M"
        ),
    )?;
    demand(
        plan.accuracy.is_none(),
        say!(
            "`accuracy` cannot stop a `shard`, which sees only its part of the run",
            "`accuracy` ne peut pas arrêter un `shard`, qui ne voit que sa part de la simulation"
        ),
    )
}

fn check_sampling(plan: &Plan, bank: &Bank) -> Result<(), Diagnostic> {
    let name = &bank.name;
    let refusal = match (bank.sampling(), plan.tries) {
        _ if bank.is_empty() => return Ok(()),
        (Sampling::Histories, None) | (Sampling::ParameterSets, Some(_)) => return Ok(()),
        (Sampling::Histories, Some(_)) => say!(
            "bank `{name}` holds a plain run, which cannot go on with `tries`",
            "la banque `{name}` contient une simulation simple, qui ne peut pas se poursuivre avec `tries`"
        ),
        (Sampling::ParameterSets, None) => say!(
            "bank `{name}` holds a double-trigger run, which cannot go on without `tries`",
            "la banque `{name}` contient une simulation double-détente, qui ne peut pas se poursuivre sans `tries`"
        ),
    };
    Err(Diagnostic::error(refusal).note(say!(
        "use another bank, or empty this one with `result clear`",
        "utilisez une autre banque, ou videz celle-ci avec `result clear`"
    )))
}

/// The ranks to run, and the goal of a command that would finish them.
fn choose_ranks(
    plan: &Plan,
    bank: &Bank,
    numbering: Numbering,
) -> Result<(Vec<Range<u64>>, u64), Message> {
    let (held, samples) = (bank.ledger().ranks_in(numbering), bank.results().samples);
    let Some(shard) = plan.shard else {
        let more = match plan.samples() {
            Count::More(more) => more,
            Count::Until(total) => total.saturating_sub(samples),
        };
        let begun = bank.unfinished_set().filter(|it| it.set.0 == numbering).map(|it| it.set.1);
        let start = held.first().map(|ranks| ranks.start).into_iter().chain(begun).min();
        let free = free_ranks(&held, start.unwrap_or(0)..u64::MAX, more);
        return Ok((free, samples.saturating_add(more)));
    };
    let total = plan.samples().number();
    let wanted = shard.ranks(total);
    let free = free_ranks(&held, wanted.clone(), u64::MAX);
    let repeats = !wanted.is_empty() && free.first() != Some(&wanted);
    if repeats && matches!(plan.samples(), Count::More(_)) {
        let (name, Shard { index, count }) = (&bank.name, shard);
        return Err(say!(
            "bank `{name}` already holds some of shard {index} of {count}, which would be counted twice; `until` runs only what is missing",
            "la banque `{name}` contient déjà des histoires de la part {index} sur {count}, qui seraient comptées deux fois ; `until` ne simule que celles qui manquent"
        ));
    }
    Ok((free, total))
}

/// The first `count` ranks of `within` that are not `held`.
fn free_ranks(held: &[Range<u64>], within: Range<u64>, mut count: u64) -> Vec<Range<u64>> {
    let starts = [0].into_iter().chain(held.iter().map(|ranks| ranks.end));
    let ends = held.iter().map(|ranks| ranks.start).chain([u64::MAX]);
    let gaps = starts.zip(ends).map(|(start, end)| {
        let start = start.max(within.start);
        let length = end.min(within.end).saturating_sub(start).min(count);
        count -= length;
        start..start + length
    });
    gaps.filter(|gap| !gap.is_empty()).collect()
}
