//! Takes the results of pieces, in order, into batches, parameter sets and the bank.

use crate::Event;
use crate::agenda::{Agenda, Sets};
use crate::pieces::Piece;
use crate::plan::Plan;
use moca_stats::{Bank, Numbering, Results, UnfinishedSet};

pub(crate) struct Tally<'a> {
    plan: &'a Plan,
    agenda: &'a Agenda,
    /// A bank with nothing in it, from which those of the traces are made.
    blank: &'a Bank,
    pub bank: Bank,
    /// The histories that this run has taken in.
    pub stories: u64,
    /// The batch under way, if batches are traced.
    batch: Option<Bank>,
    /// The parameter set under way.
    set: Option<UnfinishedSet>,
}

impl<'a> Tally<'a> {
    pub fn new(plan: &'a Plan, agenda: &'a Agenda, blank: &'a Bank, bank: Bank) -> Self {
        Tally { plan, agenda, blank, bank, stories: 0, batch: None, set: None }
    }

    /// Takes in the `results` of the first histories of `piece`, which are all of them unless the run was stopped.
    pub fn take(&mut self, piece: &Piece, mut results: Results, report: &mut dyn FnMut(Event)) {
        let (first, capacity) = (piece.ranks.start, self.plan.settings.capacity);
        let (seed, first_number) = piece.numbering.locate(first);
        results.renumber(|number| number - first_number + first + 1);
        self.stories += results.samples;
        if self.plan.batch.is_some_and(|batch| batch.trace) {
            let batch = self.batch.get_or_insert_with(|| self.blank.clone());
            // A batch starts from its own seed, as the run of that seed alone would.
            batch.record(Numbering::of_seed(seed), first_number - 1, &results, capacity);
            let ended = piece.ends_batch && results.samples == piece.stories();
            self.batch.take_if(|_| ended).inspect(|batch| report(Event::Batch(batch)));
        }
        match piece.set.zip(self.agenda.sets.as_ref()) {
            Some((rank, sets)) => self.take_into_set(piece, (sets, rank), results, report),
            None => self.bank.record(piece.numbering, first, &results, capacity),
        }
    }

    /// The bank, which keeps the start of a parameter set that was stopped.
    pub fn into_bank(mut self) -> Bank {
        let begun = self.set.filter(|set| set.results.samples > 0);
        if let Some((set, sets)) = begun.zip(self.agenda.sets.as_ref()) {
            self.bank.record_unfinished_set(sets.seed, set);
        }
        self.bank
    }

    fn take_into_set(
        &mut self,
        piece: &Piece,
        (sets, rank): (&Sets, u64),
        more: Results,
        report: &mut dyn FnMut(Event),
    ) {
        let (capacity, numbering) = (self.plan.settings.capacity, piece.numbering);
        let begun = || sets.begun.as_ref().filter(|it| it.0 == rank).map(|it| it.1.clone());
        let results = match self.set.take().map(|set| set.results).or_else(begun) {
            Some(mut results) => {
                results.merge(&more, capacity);
                results
            }
            None => more,
        };
        let set = (self.agenda.numbering, rank);
        if results.samples < sets.stories {
            self.set = Some(UnfinishedSet { set, numbering, results });
            return;
        }
        let tries = self.plan.tries.unwrap_or_default();
        if tries.trace {
            let mut traced = self.blank.clone();
            traced.record(numbering, 0, &results, capacity);
            report(Event::Set(&traced));
        }
        let seeds = (sets.seed, numbering.locate(sets.stories - 1).0);
        self.bank.record_set(set, seeds, results, tries.merge_histo, capacity);
    }
}
