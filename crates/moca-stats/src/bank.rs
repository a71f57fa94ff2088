//! Banks: results that know their net and their histories, so that they can go on and merge.

use crate::ledger::too_many_stories;
use crate::{Capacity, Ledger, Numbering, Results, Sequences};
use moca_net::{Diagnostic, Fingerprint, Net, limits, say};
use std::ops::Range;

/// What one sample of a bank is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sampling {
    /// A history.
    Histories,
    /// The mean over the histories of a parameter set.
    ParameterSets,
}

/// The first histories of a parameter set whose run was stopped. They are not yet a sample.
#[derive(Clone, Debug, PartialEq)]
pub struct UnfinishedSet {
    /// The numbering of the parameter sets of its run, and its rank there.
    pub set: (Numbering, u64),
    /// The numbering of its histories.
    pub numbering: Numbering,
    /// Their results.
    pub results: Results,
}

/// The results of some histories of one net.
#[derive(Clone, Debug, PartialEq)]
pub struct Bank {
    /// Its name.
    pub name: String,
    pub(crate) fingerprint: Fingerprint,
    pub(crate) sampling: Sampling,
    pub(crate) results: Results,
    pub(crate) stories: u64,
    pub(crate) first_seed: f64,
    pub(crate) last_seed: f64,
    /// Histories run with uncertain parameters at their mean.
    pub(crate) histories: Ledger,
    /// Parameter sets that were drawn.
    pub(crate) sets: Ledger,
    pub(crate) unfinished: Option<UnfinishedSet>,
    pub(crate) sequences: Vec<Sequences>,
}

impl Bank {
    /// The name of the bank of a command that names none.
    pub const DEFAULT_NAME: &str = "def";

    /// A bank with no history of a valid net.
    pub fn new(name: impl Into<String>, net: &Net) -> Bank {
        Bank {
            name: name.into(),
            fingerprint: net.fingerprint(),
            sampling: Sampling::Histories,
            results: Results::empty(net),
            stories: 0,
            first_seed: 0.0,
            last_seed: 0.0,
            histories: Ledger::default(),
            sets: Ledger::default(),
            unfinished: None,
            sequences: Vec::new(),
        }
    }

    /// A bank with the `results` of the first histories of `seed`.
    pub fn from_results(name: impl Into<String>, net: &Net, seed: f64, results: Results) -> Bank {
        let mut bank = Bank::new(name, net);
        bank.note_histories(Numbering::of_seed(seed), 0..results.samples);
        Bank { results, ..bank }
    }

    /// Its statistics.
    pub fn results(&self) -> &Results {
        &self.results
    }

    /// What one of its samples is.
    pub fn sampling(&self) -> Sampling {
        self.sampling
    }

    /// The number of histories behind its samples, in all parameter sets together.
    pub fn stories(&self) -> u64 {
        self.stories
    }

    /// The number of parameter sets, if those are its samples.
    pub fn parameter_sets(&self) -> Option<u64> {
        (self.sampling == Sampling::ParameterSets).then_some(self.results.samples)
    }

    /// The seed of the run that it began with.
    pub fn first_seed(&self) -> f64 {
        self.first_seed
    }

    /// The seed of the last history that it took in.
    pub fn last_seed(&self) -> f64 {
        self.last_seed
    }

    /// The sequences that were gathered, for each state.
    pub fn sequences(&self) -> &[Sequences] {
        &self.sequences
    }

    /// Which histories it holds, or which drawn parameter sets.
    pub fn ledger(&self) -> &Ledger {
        match self.sampling {
            Sampling::Histories => &self.histories,
            Sampling::ParameterSets => &self.sets,
        }
    }

    /// The parameter set in the middle of which its last run stopped.
    pub fn unfinished_set(&self) -> Option<&UnfinishedSet> {
        self.unfinished.as_ref()
    }

    /// Whether it holds no history at all.
    pub fn is_empty(&self) -> bool {
        self.stories == 0 && self.unfinished.is_none()
    }

    /// Whether its results are those of `net` as it is now, name and title aside.
    pub fn belongs_to(&self, net: &Net) -> bool {
        self.is_of_same_net(&Bank::new("", net))
    }

    /// Whether it holds every history and parameter set of `other`, so that replacing `other` loses nothing.
    pub fn includes(&self, other: &Bank) -> bool {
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
            self.unfinished.as_ref().is_some_and(is_further)
                || self.sets.ranks_in(numbering).iter().any(|ranks| ranks.contains(&rank))
        };
        other.is_empty()
            || self.is_of_same_net(other)
                && self.sampling == other.sampling
                && self.stories >= other.stories
                && (other.sets.count() == 0 || self.first_seed == other.first_seed)
                && covers(&self.histories, &other.histories)
                && covers(&self.sets, &other.sets)
                && other.unfinished.as_ref().is_none_or(has_begun)
    }

    /// `result merge`: takes in the samples of `other`. A refusal changes nothing.
    pub fn merge(&mut self, other: &Bank, capacity: Capacity) -> Result<(), Diagnostic> {
        if other.is_empty() {
            return Ok(());
        }
        self.check_union(other)?;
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
        self.unfinished = self.unfinished.take().or_else(|| other.unfinished.clone());
        self.note_bank(other);
        Ok(())
    }

    /// `result add`: takes in the means of `other` as one parameter set. A refusal changes nothing.
    pub fn add(&mut self, other: &Bank, capacity: Capacity) -> Result<(), Diagnostic> {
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
            (_, Some(1)) => self.merge(other, capacity),
            (_, Some(sets)) => Err(Diagnostic::error(say!(
                "bank `{name}` holds {sets} parameter sets, not one: use `result merge`",
                "la banque `{name}` contient {sets} jeux de paramètres, et non un seul : utilisez `result merge`"
            ))),
            (_, None) => {
                self.check_union(other)?;
                self.begin(Sampling::ParameterSets, other.first_seed);
                self.add_sample(other.results.clone(), self.results.samples + 1, true, capacity);
                self.note_bank(other);
                Ok(())
            }
        }
    }

    /// Takes in the `results` of the histories of `numbering` from the rank `first` on, which it does not
    /// hold. Their histograms number each history by its rank plus 1.
    pub fn record(
        &mut self,
        numbering: Numbering,
        first: u64,
        results: &Results,
        capacity: Capacity,
    ) {
        if results.samples > 0 {
            self.note_histories(numbering, first..first + results.samples);
            self.results.merge(results, capacity);
        }
    }

    /// Takes in, as one sample, the parameter set at `rank` of `numbering`, which it does not hold.
    /// `seeds` are that of the run and that of the set's last history.
    pub fn record_set(
        &mut self,
        (numbering, rank): (Numbering, u64),
        (first_seed, last_seed): (f64, f64),
        results: Results,
        whole_histograms: bool,
        capacity: Capacity,
    ) {
        self.begin(Sampling::ParameterSets, first_seed);
        self.unfinished.take_if(|it| it.set == (numbering, rank));
        self.sets.insert(numbering, rank..rank + 1);
        self.stories += results.samples;
        self.last_seed = last_seed;
        self.add_sample(results, rank + 1, whole_histograms, capacity);
    }

    /// Keeps the start of a parameter set of the run of seed `first_seed`, for a later run to finish.
    pub fn record_unfinished_set(&mut self, first_seed: f64, set: UnfinishedSet) {
        self.begin(Sampling::ParameterSets, first_seed);
        self.unfinished = Some(set);
    }

    /// Takes in the sequences of histories that it has recorded.
    pub fn record_sequences(&mut self, more: &Sequences) {
        match self.sequences.iter_mut().find(|own| own.state() == more.state()) {
            Some(own) => own.merge(more),
            None => self.sequences.push(more.clone()),
        }
    }

    /// Whether both hold results of one net.
    pub fn is_of_same_net(&self, other: &Bank) -> bool {
        self.fingerprint == other.fingerprint && self.results.has_layout_of(&other.results)
    }

    fn begin(&mut self, sampling: Sampling, seed: f64) {
        if self.is_empty() {
            (self.sampling, self.first_seed, self.last_seed) = (sampling, seed, seed);
        }
    }

    fn note_histories(&mut self, numbering: Numbering, ranks: Range<u64>) {
        self.begin(Sampling::Histories, numbering.seed);
        self.last_seed = numbering.locate(ranks.end.saturating_sub(1)).0;
        self.stories += ranks.end - ranks.start;
        self.histories.insert(numbering, ranks);
    }

    fn note_bank(&mut self, other: &Bank) {
        self.stories += other.stories;
        self.last_seed = other.last_seed;
        self.histories.extend(&other.histories);
        self.sets.extend(&other.sets);
    }

    fn add_sample(&mut self, mut set: Results, number: u64, whole: bool, capacity: Capacity) {
        set.renumber(|_| number);
        self.results.add_set(&set, number, whole, capacity);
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
            let excess = histogram.values.len().saturating_sub(capacity.histogram.max(kept));
            histogram.values.sort_by_key(|&(number, _)| number);
            histogram.values.truncate(histogram.values.len() - excess);
            histogram.dropped = histogram.dropped.saturating_add(excess as u64);
        }
    }

    /// Checks that both banks are of one net, and hold nothing in common.
    fn check_union(&self, other: &Bank) -> Result<(), Diagnostic> {
        let (own, name) = (&self.name, &other.name);
        if !self.is_of_same_net(other) {
            let refusal = Diagnostic::error(say!(
                "banks `{own}` and `{name}` are not results of the same net",
                "les banques `{own}` et `{name}` ne sont pas des résultats du même réseau"
            ));
            return Err(refusal.note(say!(
                "if the net has changed, drop the older bank with `result clear`",
                "si le réseau a changé, supprimez la banque la plus ancienne avec `result clear`"
            )));
        }
        let twice = if let Some((seed, story)) = self.histories.shared_with(&other.histories) {
            say!(
                "banks `{own}` and `{name}` both hold history {story} of seed {seed}, which would be counted twice",
                "les banques `{own}` et `{name}` contiennent toutes deux l'histoire {story} de la graine {seed}, qui serait comptée deux fois"
            )
        } else if let Some((seed, set)) = self.sets.shared_with(&other.sets) {
            say!(
                "banks `{own}` and `{name}` both hold parameter set {set} of seed {seed}, which would be counted twice",
                "les banques `{own}` et `{name}` contiennent toutes deux le jeu de paramètres {set} de la graine {seed}, qui serait compté deux fois"
            )
        } else {
            return self.check_room(other);
        };
        Err(Diagnostic::error(twice).note(say!(
            "give each run its own `seed`, or its own `shard`",
            "donnez à chaque simulation sa propre graine (`seed`) ou sa propre part (`shard`)"
        )))
    }

    fn check_room(&self, other: &Bank) -> Result<(), Diagnostic> {
        let limit = limits::STRETCHES;
        let stretches = |bank: &Bank| bank.histories.stretches.len() + bank.sets.stretches.len();
        if self.stories + other.stories > limits::STORIES {
            Err(too_many_stories().into())
        } else if stretches(self) + stretches(other) > limit {
            Err(Diagnostic::error(say!(
                "a bank is made of at most {limit} separate runs",
                "une banque réunit au plus {limit} simulations distinctes"
            )))
        } else {
            Ok(())
        }
    }
}
