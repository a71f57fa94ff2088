//! A net in memory with its banks, and lists of named things.

use moca_net::{Diagnostic, Message, Net, Origins, Translation, say};
use moca_stats::Bank;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// A net, and the results that have been gathered on it.
#[derive(Debug)]
pub(crate) struct Study {
    pub net: Arc<Net>,
    pub origins: Arc<Origins>,
    /// Whether a bank may be older than the net. It spares most sessions the comparison.
    pub has_changed: bool,
    /// The number of histories that the model's own settings ask for.
    pub stories: Option<u64>,
    pub banks: Shelf<Bank>,
    /// The banks left by the net of the same name that this one replaced.
    pub inherited: HashSet<String>,
}

impl Study {
    pub fn new(translation: Translation) -> Study {
        let Translation { net, origins, stories, .. } = translation;
        Study {
            net: net.into(),
            origins: origins.into(),
            has_changed: false,
            stories,
            banks: Shelf::default(),
            inherited: HashSet::new(),
        }
    }

    /// The bank `name`, if work may go on in it. A net that is loaded again starts afresh.
    pub fn own_bank(&self, name: &str) -> Option<&Bank> {
        self.banks.get(name).filter(|_| !self.inherited.contains(name))
    }

    /// Keeps `bank`. An inherited one that it would lose gets another name, and a warning says which.
    pub fn store(&mut self, bank: Bank) -> Option<Diagnostic> {
        let name = bank.name.clone();
        let is_inherited = self.inherited.remove(&name);
        let lost = self.banks.get(&name).filter(|old| is_inherited && !bank.includes(old)).cloned();
        self.banks.insert(&name, bank);
        let (mut lost, kept) = (lost?, format!("{name}.old"));
        lost.name.clone_from(&kept);
        self.banks.insert(&kept, lost);
        Some(Diagnostic::warning(say!(
            "the net was loaded again, so the bank `{name}` starts afresh; what it held is now `{kept}`",
            "le réseau a été rechargé, la banque `{name}` repart donc de zéro ; son contenu est désormais dans `{kept}`"
        )))
    }
}

/// Things by name, listed in the order in which they came.
#[derive(Debug)]
pub(crate) struct Shelf<T> {
    items: HashMap<String, (u64, T)>,
    arrivals: u64,
}

impl<T> Default for Shelf<T> {
    fn default() -> Self {
        Shelf { items: HashMap::new(), arrivals: 0 }
    }
}

impl<T> Shelf<T> {
    pub fn get(&self, name: &str) -> Option<&T> {
        self.items.get(name).map(|(_, item)| item)
    }

    pub fn get_mut(&mut self, name: &str) -> Option<&mut T> {
        self.items.get_mut(name).map(|(_, item)| item)
    }

    /// Adds `item`, or puts it in the place of its namesake.
    pub fn insert(&mut self, name: &str, item: T) {
        self.arrivals += 1;
        let rank = self.items.get(name).map_or(self.arrivals, |&(rank, _)| rank);
        self.items.insert(name.into(), (rank, item));
    }

    pub fn remove(&mut self, name: &str) -> Option<T> {
        self.items.remove(name).map(|(_, item)| item)
    }

    pub fn rename(&mut self, name: &str, new_name: &str) {
        if let Some(entry) = self.items.remove(name) {
            self.items.insert(new_name.into(), entry);
        }
    }

    pub fn clear(&mut self) {
        self.items.clear();
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &T)> {
        let mut items: Vec<_> = self.items.iter().collect();
        items.sort_by_key(|(_, (rank, _))| rank);
        items.into_iter().map(|(name, (_, item))| (name.as_str(), item))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.iter().map(|(name, _)| name)
    }

    /// The error `message` for a `name` that is not here, with the nearest one that is.
    pub fn missing(&self, name: &str, message: Message) -> Diagnostic {
        Diagnostic::error(message).suggest(name, self.names())
    }
}
