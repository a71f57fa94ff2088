//! Banks: results that know their net and their histories, so that they can go on and merge.

use crate::{
    Capacity, Computation, Description, Ledger, Levels, Numbering, Results, Sequences, mix,
};
use moca_net::{Diagnostic, Fingerprint, Message, Net, ObserverId, say};
use std::ops::Range;
use std::sync::Arc;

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

/// What `result add` has taken in from the net with other constants or another initial state.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Variant {
    pub fingerprint: Fingerprint,
    pub histories: Ledger,
    pub sets: Ledger,
}

/// The results of some histories of one net, or figures that were [computed](Bank::computed) for it.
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
    pub(crate) description: Option<Arc<Description>>,
    pub(crate) variants: Vec<Variant>,
    pub(crate) computation: Option<Computation>,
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
            description: Some(Description::of(net).into()),
            variants: Vec::new(),
            computation: None,
        }
    }

    /// A bank with no history of a rare-event run for `observer`, whose guide is made in the way `guide`.
    pub fn weighted(name: impl Into<String>, net: &Net, observer: ObserverId, guide: u32) -> Bank {
        let description = Some(Description::of_some(net, Some(&[observer])).into());
        Bank {
            results: Results::to_weigh(net, observer, guide),
            description,
            ..Bank::new(name, net)
        }
    }

    /// The observer of its rare-event run, if it holds one.
    pub fn rare_state(&self) -> Option<&str> {
        self.results
            .weighing
            .as_ref()
            .and(self.results.observers.first())
            .map(|it| it.name.as_str())
    }

    /// What a reader of its figures must know of the method, if that is `solve` or a rare-event run.
    pub fn caveats(&self) -> impl Iterator<Item = &Message> {
        let computed = self.computation.iter().flat_map(|it| &it.caveats);
        computed.chain(self.results.weighing.iter().flat_map(|it| &it.caveats))
    }

    /// Its statistics.
    pub fn results(&self) -> &Results {
        &self.results
    }

    /// The fingerprint of its net, unless it [is mixed](Self::is_mixed) from several.
    pub fn fingerprint(&self) -> Option<Fingerprint> {
        (!self.is_mixed()).then_some(self.fingerprint)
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

    /// What stands for the current seed of Moca-RP's one generator: a whole number of 12 digits, which
    /// is none of its seeds and changes with each history.
    pub fn next_seed(&self) -> f64 {
        let of_last_seed = self.histories.ranks_in(Numbering::of_seed(self.last_seed));
        let last_set = self.sets.stretches.last().map(|it| it.numbering.locate(it.ranks.end - 1));
        let position = [
            self.last_seed.to_bits(),
            self.stories,
            of_last_seed.last().map_or(0, |ranks| ranks.end),
            last_set.map_or(0, |(seed, number)| seed.to_bits().wrapping_add(number)),
            self.unfinished.as_ref().map_or(0, |it| it.results.samples),
        ];
        let mut hash = position.into_iter().fold(0, |hash, word| mix(hash ^ word));
        loop {
            const SMALLEST: u64 = 100_000_000_000;
            let seed = (SMALLEST + hash % (9 * SMALLEST)) as f64;
            if self.holdings().all(|(_, it, _)| it.ranks_in(Numbering::of_seed(seed)).is_empty()) {
                return seed;
            }
            hash = mix(hash);
        }
    }

    /// The seed that draws its parameter sets, if it has drawn any.
    pub fn seed_of_sets(&self) -> Option<f64> {
        let begun = self.unfinished.as_ref().map(|it| it.set.0);
        self.sets.numbering().or(begun).map(|numbering| numbering.seed)
    }

    /// The net that it was run with. A version-1 file does not tell.
    pub fn description(&self) -> Option<&Description> {
        self.description.as_deref()
    }

    /// Says whether it [fits](Self::fits) `net`, and if so takes from it the description that it may lack.
    pub fn attach_to(&mut self, net: &Net) -> bool {
        if self.description.is_none() && !self.fits(net) {
            self.respell_for(net);
        }
        let fits = self.fits(net);
        if fits && self.description.is_none() {
            self.description = Some(Description::of(net).into());
        }
        fits
    }

    /// The sequences that were gathered, for each state.
    pub fn sequences(&self) -> &[Sequences] {
        &self.sequences
    }

    /// The quantiles that it gives, if it has the distributions of its samples.
    pub fn quantiles(&self) -> Option<&Levels> {
        self.results.spread.as_ref().map(|spread| &spread.levels)
    }

    /// Has it give the quantiles `levels`, in place of any others.
    pub fn ask_quantiles(&mut self, levels: &Levels) -> Result<(), Diagnostic> {
        self.results.ask_quantiles(levels).then_some(()).ok_or_else(|| {
            let name = &self.name;
            let refusal = Diagnostic::error(say!(
                "bank `{name}` holds histories that were run without `quantiles`, which would be those of only a part of it",
                "la banque `{name}` contient des histoires simulées sans `quantiles`, qui ne seraient ceux que d'une partie d'entre elles"
            ));
            refusal.note(say!(
                "use another bank, or empty this one with `result clear`",
                "utilisez une autre banque, ou videz celle-ci avec `result clear`"
            ))
        })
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

    /// Whether it holds no history at all, and no computed figure.
    pub fn is_empty(&self) -> bool {
        self.stories == 0 && self.unfinished.is_none() && self.computation.is_none()
    }

    /// Whether its results are those of `net` as it is now, name and title aside.
    pub fn belongs_to(&self, net: &Net) -> bool {
        !self.is_mixed() && self.fits(net)
    }

    /// Whether it belongs to `net`, or [is mixed](Self::is_mixed) from parameter sets of `net`.
    pub fn fits(&self, net: &Net) -> bool {
        let is_same = match self.description().filter(|_| self.is_mixed()) {
            Some(description) => description.structure == net.structure(),
            None => self.fingerprint == net.fingerprint(),
        };
        let is_partial = self.computation.is_some() || self.results.weighing.is_some();
        is_same && (is_partial || self.results.has_layout_of(&Results::empty(net)))
    }

    /// Whether `result add` has given it sets that differ by their constants or their initial state.
    pub fn is_mixed(&self) -> bool {
        !self.variants.is_empty()
    }

    /// Each net that it has results of, with the histories and the parameter sets that it holds of it.
    pub(crate) fn holdings(&self) -> impl Iterator<Item = (Fingerprint, &Ledger, &Ledger)> {
        let variants = self.variants.iter().map(|it| (it.fingerprint, &it.histories, &it.sets));
        [(self.fingerprint, &self.histories, &self.sets)].into_iter().chain(variants)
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
        !self.is_mixed()
            && !other.is_mixed()
            && self.fingerprint == other.fingerprint
            && self.results.has_layout_of(&other.results)
    }

    pub(crate) fn begin(&mut self, sampling: Sampling, seed: f64) {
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

    pub(crate) fn add_sample(
        &mut self,
        mut set: Results,
        number: u64,
        whole: bool,
        capacity: Capacity,
    ) {
        set.renumber(|_| number);
        self.results.add_set(&set, number, whole, capacity);
    }
}

/// A bank of computed figures holds no history, so it never merges or goes on.
impl Bank {
    /// A bank of the `results` that [`Results::to_compute`] laid out for `net` and `observers`.
    pub fn computed(
        name: impl Into<String>,
        net: &Net,
        observers: Option<&[ObserverId]>,
        results: Results,
        computation: Computation,
    ) -> Bank {
        let description = Description::of_some(net, observers);
        let (description, computation) = (Some(description.into()), Some(computation));
        Bank { results, description, computation, ..Bank::new(name, net) }
    }

    /// How its figures were computed, if they were not sampled.
    pub fn computation(&self) -> Option<&Computation> {
        self.computation.as_ref()
    }

    /// Refuses a computed bank to work that adds histories to it, or takes its own.
    pub fn check_sampled(&self) -> Result<(), Diagnostic> {
        let name = &self.name;
        self.computation.as_ref().map_or(Ok(()), |_| {
            let refusal = Diagnostic::error(say!(
                "bank `{name}` was computed by `solve`: it holds no history, so it neither merges nor goes on",
                "la banque `{name}` a été calculée par `solve` : elle ne contient aucune histoire, et ne peut donc ni fusionner ni se poursuivre"
            ));
            Err(refusal.note(say!(
                "use another bank, or empty this one with `result clear`",
                "utilisez une autre banque, ou videz celle-ci avec `result clear`"
            )))
        })
    }

    /// Whether it was computed for the net of `other`, and has all the rows of that one.
    pub(crate) fn computes_all_of(&self, other: &Bank) -> bool {
        let (own, others) = (&self.results, &other.results);
        self.computation.is_some()
            && self.fingerprint == other.fingerprint
            && own.transitions.len() >= others.transitions.len()
            && own.places.len() >= others.places.len()
            && (own.has_limits() || !others.has_limits())
            && others.observers.iter().all(|it| own.observer(&it.name).is_some())
    }
}
