//! Comparing two banks, and taking one into the other.

use crate::bank::Variant;
use crate::ledger::too_many_stories;
use crate::{Bank, Capacity, Ledger, Sampling, UnfinishedSet};
use moca_net::{Diagnostic, Message, limits, say};
use std::sync::Arc;

impl Bank {
    /// Whether it holds every history and parameter set of `other`, so that replacing `other` loses nothing.
    pub fn includes(&self, other: &Bank) -> bool {
        if other.computation.is_some() {
            return self.computes_all_of(other);
        }
        let covers = |own: &Ledger, other: &Ledger| {
            other.stretches.iter().all(|wanted| {
                let held = own.ranks_in(wanted.numbering);
                held.iter().any(|it| it.start <= wanted.ranks.start && wanted.ranks.end <= it.end)
            })
        };
        let has_begun = |begun: &UnfinishedSet| {
            let (numbering, rank) = begun.set;
            let is_further = |own: &UnfinishedSet| {
                own.set == begun.set && own.results.samples >= begun.results.samples
            };
            self.fingerprint == other.fingerprint
                && (self.unfinished.as_ref().is_some_and(is_further)
                    || self.sets.ranks_in(numbering).iter().any(|ranks| ranks.contains(&rank)))
        };
        let holds = |(net, histories, sets)| {
            self.holdings()
                .any(|own| own.0 == net && covers(own.1, histories) && covers(own.2, sets))
        };
        other.is_empty()
            || self.results.has_layout_of(&other.results)
                && self.sampling == other.sampling
                && self.stories >= other.stories
                && (self.quantiles().is_some() || other.quantiles().is_none())
                && (other.sets.count() == 0 || self.first_seed == other.first_seed)
                && other.holdings().all(holds)
                && other.unfinished.as_ref().is_none_or(has_begun)
    }

    /// Whether both were run on some of the same random numbers, be it with other constants.
    pub fn shares_draws_with(&self, other: &Bank) -> bool {
        self.holdings().any(|(_, histories, sets)| {
            other.holdings().any(|(_, more_histories, more_sets)| {
                histories.shared_with(more_histories).or(sets.shared_with(more_sets)).is_some()
            })
        })
    }

    /// `result merge`: takes in the samples of `other`. A refusal changes nothing.
    pub fn merge(&mut self, other: &Bank, capacity: Capacity) -> Result<(), Diagnostic> {
        self.check_sampled().and(other.check_sampled())?;
        if other.is_empty() {
            return Ok(());
        }
        self.check_union(other, self.is_mixed() || other.is_mixed())?;
        self.pool(other, capacity)
    }

    fn pool(&mut self, other: &Bank, capacity: Capacity) -> Result<(), Diagnostic> {
        if self.is_empty() {
            *self = Bank { name: std::mem::take(&mut self.name), ..other.clone() };
            return Ok(());
        }
        if self.sampling != other.sampling {
            let (sets, plain) = match self.sampling {
                Sampling::ParameterSets => (&self.name, &other.name),
                Sampling::Histories => (&other.name, &self.name),
            };
            let refusal = Diagnostic::error(say!(
                "the samples of bank `{sets}` are parameter sets, and those of `{plain}` are histories",
                "les échantillons de la banque `{sets}` sont des jeux de paramètres, et ceux de `{plain}` des histoires"
            ));
            return Err(refusal.note(say!(
                "`result add` takes in a bank of histories as one parameter set",
                "`result add` ajoute une banque d'histoires comme un seul jeu de paramètres"
            )));
        }
        self.merge_results(other, capacity);
        other.sequences.iter().for_each(|more| self.record_sequences(more));
        if self.unfinished.is_none() && self.fingerprint == other.fingerprint {
            self.unfinished.clone_from(&other.unfinished);
        }
        self.note_bank(other);
        Ok(())
    }

    /// `result add`: takes in the means of `other` as one parameter set, which may have constants and
    /// an initial state of its own. A refusal changes nothing.
    pub fn add(&mut self, other: &Bank, capacity: Capacity) -> Result<(), Diagnostic> {
        self.check_sampled().and(other.check_sampled())?;
        let (own, name) = (&self.name, &other.name);
        if !self.is_empty() && self.sampling == Sampling::Histories {
            return Err(Diagnostic::error(say!(
                "the samples of bank `{own}` are histories, so it cannot take a parameter set: use `result merge`, or a new bank",
                "les échantillons de la banque `{own}` sont des histoires, elle ne peut donc pas recevoir un jeu de paramètres : utilisez `result merge`, ou une nouvelle banque"
            )));
        }
        match (other.stories, other.parameter_sets()) {
            (0, _) => Err(Diagnostic::error(say!(
                "bank `{name}` has no result",
                "la banque `{name}` n'a aucun résultat"
            ))),
            (_, Some(1)) => self.check_union(other, true).and_then(|()| self.pool(other, capacity)),
            (_, Some(sets)) => Err(Diagnostic::error(say!(
                "bank `{name}` holds {sets} parameter sets, not one: use `result merge`",
                "la banque `{name}` contient {sets} jeux de paramètres, et non un seul : utilisez `result merge`"
            ))),
            (_, None) => {
                self.check_union(other, true)?;
                if self.is_empty() && self.fingerprint != other.fingerprint {
                    (self.fingerprint, self.description) = (other.fingerprint, None);
                }
                if self.is_empty() && other.rare_state().is_some() {
                    (self.results, self.description) = (other.results.unweighed(), None);
                }
                if let Some(levels) = other.quantiles().filter(|_| self.is_empty()) {
                    self.results.ask_quantiles(levels);
                }
                self.begin(Sampling::ParameterSets, other.first_seed);
                self.add_sample(other.results.clone(), self.results.samples + 1, true, capacity);
                self.note_bank(other);
                Ok(())
            }
        }
    }

    fn note_bank(&mut self, other: &Bank) {
        self.stories += other.stories;
        self.last_seed = other.last_seed;
        for (fingerprint, histories, sets) in other.holdings() {
            let variant = self.variants.iter_mut().find(|it| it.fingerprint == fingerprint);
            let own = match variant {
                Some(own) => (&mut own.histories, &mut own.sets),
                None if fingerprint == self.fingerprint => (&mut self.histories, &mut self.sets),
                None => {
                    let (histories, sets) = (histories.clone(), sets.clone());
                    self.variants.push(Variant { fingerprint, histories, sets });
                    continue;
                }
            };
            own.0.extend(histories);
            own.1.extend(sets);
        }
        match (&mut self.description, &other.description) {
            (Some(own), Some(more)) => Arc::make_mut(own).keep_common(more),
            (None, more) => self.description.clone_from(more),
            (Some(_), None) => {}
        }
    }

    /// Whether its net differs from that of `other` at most by its constants and its initial state.
    fn has_structure_of(&self, other: &Bank) -> bool {
        let both = self.description().zip(other.description());
        (self.fingerprint == other.fingerprint
            || both.is_some_and(|(a, b)| a.structure == b.structure))
            && (self.results.has_layout_of(&other.results)
                || self.is_empty() && other.rare_state().is_some())
    }

    /// Checks that its histories, if it has any, are drawn and weighed as those of `other`.
    pub fn check_weighing(&self, other: &Bank) -> Result<(), Diagnostic> {
        let guide = |it: &Bank| it.results.weighing.as_ref().map(|it| it.guide);
        let name = &self.name;
        let refusal = match (self.rare_state(), other.rare_state()) {
            _ if self.is_empty() => return Ok(()),
            (own, more) if own == more && guide(self) == guide(other) => return Ok(()),
            (None, _) => say!(
                "bank `{name}` holds a plain run, which cannot take histories of a rare-event run",
                "la banque `{name}` contient une simulation ordinaire, qui ne peut pas recevoir les histoires d'une simulation d'événement rare"
            ),
            (Some(state), more) if more == Some(state) => say!(
                "bank `{name}` holds a rare-event run of `{state}` whose guide was made by another release",
                "la banque `{name}` contient une simulation d'événement rare pour `{state}` dont le guide vient d'une autre version"
            ),
            (Some(state), _) => say!(
                "bank `{name}` holds a rare-event run of `{state}`, which takes only histories run with `rare {state}`",
                "la banque `{name}` contient une simulation d'événement rare pour `{state}`, qui ne reçoit que des histoires simulées avec `rare {state}`"
            ),
        };
        Err(Diagnostic::error(refusal).note(say!("use another bank", "utilisez une autre banque")))
    }

    /// Histograms are put end to end, except that shards of one run go back into the order of that run.
    fn merge_results(&mut self, other: &Bank, capacity: Capacity) {
        let numbering = self.ledger().numbering();
        let is_shard = |bank: &Bank| {
            let ledger = bank.ledger();
            ledger.count() == bank.results.samples
                && ledger.stretches.iter().all(|it| Some(it.numbering) == numbering)
        };
        if !(is_shard(self) && is_shard(other)) {
            let (mut more, offset) = (other.results.clone(), self.results.samples);
            more.renumber(|number| number.saturating_add(offset));
            return self.results.merge(&more, capacity);
        }
        let kept: Vec<_> = self.results.histograms_mut().map(|it| it.values.len()).collect();
        self.results.merge(&other.results, Capacity { histogram: usize::MAX, ..capacity });
        for (histogram, kept) in self.results.histograms_mut().zip(kept) {
            histogram.values.sort_by_key(|&(number, _)| number);
            histogram.truncate(capacity.histogram.max(kept));
        }
    }

    /// Checks that both banks are of one net, whose parameters `may_vary`, and hold nothing in common.
    fn check_union(&self, other: &Bank, may_vary: bool) -> Result<(), Diagnostic> {
        let (own, name) = (&self.name, &other.name);
        self.check_weighing(other)?;
        let is_alike = self.has_structure_of(other);
        if !is_alike || !(may_vary || self.fingerprint == other.fingerprint) {
            let refusal = Diagnostic::error(say!(
                "banks `{own}` and `{name}` are not results of the same net",
                "les banques `{own}` et `{name}` ne sont pas des résultats du même réseau"
            ));
            return Err(refusal.note(match is_alike {
                true => say!(
                    "their constants or initial states differ: `result add` takes such banks as parameter sets",
                    "leurs constantes ou leurs états initiaux diffèrent : `result add` prend de telles banques comme jeux de paramètres"
                ),
                false => say!(
                    "if the net has changed, drop the older bank with `result clear`",
                    "si le réseau a changé, supprimez la banque la plus ancienne avec `result clear`"
                ),
            }));
        }
        let Some(twice) = self.counted_twice(other) else { return self.check_room(other) };
        Err(Diagnostic::error(twice).note(say!(
            "give each run its own `seed`, or its own `shard`",
            "donnez à chaque simulation sa propre graine (`seed`) ou sa propre part (`shard`)"
        )))
    }

    fn counted_twice(&self, other: &Bank) -> Option<Message> {
        let (own, name) = (&self.name, &other.name);
        other.holdings().find_map(|(net, more_histories, more_sets)| {
        let (_, histories, sets) = self.holdings().find(|own| own.0 == net)?;
        if let Some((seed, story)) = histories.shared_with(more_histories) {
            return Some(say!(
                "banks `{own}` and `{name}` both hold history {story} of seed {seed}, which would be counted twice",
                "les banques `{own}` et `{name}` contiennent toutes deux l'histoire {story} de la graine {seed}, qui serait comptée deux fois"
            ));
        }
        let (seed, set) = sets.shared_with(more_sets)?;
            Some(say!(
                "banks `{own}` and `{name}` both hold parameter set {set} of seed {seed}, which would be counted twice",
                "les banques `{own}` et `{name}` contiennent toutes deux le jeu de paramètres {set} de la graine {seed}, qui serait compté deux fois"
            ))
        })
    }

    /// The number of separate runs that it is made of.
    pub(crate) fn stretches(&self) -> usize {
        self.holdings()
            .map(|(_, histories, sets)| histories.stretches.len() + sets.stretches.len())
            .sum()
    }

    fn check_room(&self, other: &Bank) -> Result<(), Diagnostic> {
        let limit = limits::STRETCHES;
        if self.stories + other.stories > limits::STORIES {
            Err(too_many_stories().into())
        } else if self.stretches() + other.stretches() > limit {
            Err(Diagnostic::error(say!(
                "a bank is made of at most {limit} separate runs",
                "une banque réunit au plus {limit} simulations distinctes"
            )))
        } else {
            Ok(())
        }
    }
}
