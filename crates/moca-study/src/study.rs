//! A net in memory with its banks.

use crate::Shelf;
use moca_net::{Diagnostic, Fingerprint, Net, Origins, Translation, say};
use moca_stats::Bank;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// A net, and the results that have been gathered on it.
#[derive(Clone, Debug)]
pub struct Study {
    pub(crate) net: Arc<Net>,
    pub(crate) origins: Arc<Origins>,
    /// Whether a bank may be older than the net. It spares most sessions the comparison.
    pub(crate) has_changed: bool,
    pub(crate) stories: Option<u64>,
    pub(crate) banks: Shelf<Bank>,
    /// The banks left by the net of the same name that this one replaced.
    pub(crate) inherited: HashSet<String>,
    pub(crate) making: Making,
    /// How the nets were made that it had before, and that a bank may be of.
    pub(crate) earlier: HashMap<Fingerprint, Making>,
    /// For each bank, the caller's default seed as it was at its last run.
    pub seen_seeds: HashMap<String, f64>,
}

/// How a net was made.
#[derive(Clone, Debug, Default)]
pub(crate) struct Making {
    pub files: Vec<String>,
    /// The names that were given a value after it was read, each with that value as Moca text.
    pub values: Vec<(String, String)>,
}

impl Study {
    pub(crate) fn new(translation: Translation) -> Study {
        let Translation { net, origins, stories, files, .. } = translation;
        let making = Making { files, values: Vec::new() };
        Study { stories, making, ..Study::of(net.into(), origins.into()) }
    }

    /// One of `net` alone.
    pub(crate) fn of(net: Arc<Net>, origins: Arc<Origins>) -> Study {
        let (stories, banks, inherited, making, earlier, seen_seeds) = Default::default();
        Study {
            net,
            origins,
            has_changed: false,
            stories,
            banks,
            inherited,
            making,
            earlier,
            seen_seeds,
        }
    }

    /// Notes how its net was made, which is about to be replaced.
    pub(crate) fn remember_making(&mut self) {
        if self.banks.names().next().is_some() {
            self.earlier.insert(self.net.fingerprint(), self.making.clone());
        }
    }

    /// Its net as it now is.
    pub fn net(&self) -> &Arc<Net> {
        &self.net
    }

    /// The number of histories that the model's own settings ask for.
    pub fn stories(&self) -> Option<u64> {
        self.stories
    }

    /// Its banks.
    pub fn banks(&self) -> &Shelf<Bank> {
        &self.banks
    }

    /// The bank `name`, if work may go on in it. A net that is loaded again starts afresh.
    pub(crate) fn own_bank(&self, name: &str) -> Option<&Bank> {
        self.banks.get(name).filter(|_| !self.inherited.contains(name))
    }

    /// Keeps `bank`. One of an earlier net that it would lose gets another name, and a warning says which.
    pub fn store(&mut self, bank: Bank) -> Option<Diagnostic> {
        let name = bank.name.clone();
        let is_inherited = self.inherited.remove(&name);
        let is_computed = bank.computation().is_some();
        // What was computed can be computed again.
        let is_lost = |old: &&Bank| match is_computed {
            true => old.computation().is_none() && !old.is_empty(),
            false => (is_inherited || !old.is_of_same_net(&bank)) && !bank.includes(old),
        };
        let lost = self.banks.get(&name).filter(is_lost).cloned();
        self.banks.insert(&name, bank);
        let (mut lost, kept) = (lost?, format!("{name}.old"));
        lost.name.clone_from(&kept);
        let replaces = self.banks.get(&kept).is_some_and(|older| !lost.includes(older));
        self.banks.insert(&kept, lost);
        let warning = Diagnostic::warning(match is_inherited {
            _ if is_computed => say!(
                "the bank `{name}` now holds computed figures; the histories that it held are in `{kept}`",
                "la banque `{name}` contient désormais des chiffres calculés ; ses histoires sont dans `{kept}`"
            ),
            true => say!(
                "the net was loaded again, so the bank `{name}` starts afresh; what it held is now `{kept}`",
                "le réseau a été rechargé, la banque `{name}` repart donc de zéro ; son contenu est désormais dans `{kept}`"
            ),
            false => say!(
                "the net has changed, so the bank `{name}` starts afresh; what it held is now `{kept}`",
                "le réseau a changé, la banque `{name}` repart donc de zéro ; son contenu est désormais dans `{kept}`"
            ),
        });
        let replaced = replaces.then(|| say!(
            "this replaces the earlier `{kept}`: to keep every run, give each a bank of its own",
            "cela remplace l'ancienne `{kept}` : pour garder toutes les simulations, donnez à chacune sa banque"
        ));
        Some(replaced.into_iter().fold(warning, Diagnostic::note))
    }
}
