//! Lists of named things.

use moca_net::{Diagnostic, Message};
use std::collections::HashMap;

/// Things by name, listed in the order in which they came.
#[derive(Clone, Debug)]
pub struct Shelf<T> {
    items: HashMap<String, (u64, T)>,
    arrivals: u64,
    /// The names that an item also answers to, each with its own name.
    aliases: HashMap<String, String>,
}

impl<T> Default for Shelf<T> {
    fn default() -> Self {
        Shelf { items: HashMap::new(), arrivals: 0, aliases: HashMap::new() }
    }
}

impl<T> Shelf<T> {
    /// The own name of the item that answers to `name`.
    fn own_name<'a>(&'a self, name: &'a str) -> &'a str {
        self.aliases.get(name).filter(|_| !self.items.contains_key(name)).map_or(name, |own| own)
    }

    /// Has the item `name` answer to `aliases`, in place of any others.
    pub(crate) fn set_aliases(&mut self, name: &str, aliases: Vec<String>) {
        self.aliases.retain(|_, own| own != name);
        self.aliases.extend(aliases.into_iter().map(|alias| (alias, name.into())));
    }

    /// The item that answers to `name`.
    pub fn get(&self, name: &str) -> Option<&T> {
        self.items.get(self.own_name(name)).map(|(_, item)| item)
    }

    /// The same, to change it.
    pub fn get_mut(&mut self, name: &str) -> Option<&mut T> {
        let name = self.own_name(name).to_owned();
        self.items.get_mut(&name).map(|(_, item)| item)
    }

    /// Adds `item`, or puts it in the place of its namesake.
    pub fn insert(&mut self, name: &str, item: T) {
        self.arrivals += 1;
        let rank = self.items.get(name).map_or(self.arrivals, |&(rank, _)| rank);
        self.items.insert(name.into(), (rank, item));
    }

    /// Takes away the item that answers to `name`.
    pub fn remove(&mut self, name: &str) -> Option<T> {
        let name = self.own_name(name).to_owned();
        self.set_aliases(&name, Vec::new());
        self.items.remove(&name).map(|(_, item)| item)
    }

    pub(crate) fn rename(&mut self, name: &str, new_name: &str) {
        if let Some(entry) = self.items.remove(name) {
            self.set_aliases(name, Vec::new());
            self.items.insert(new_name.into(), entry);
        }
    }

    /// Takes away every item.
    pub fn clear(&mut self) {
        self.items.clear();
        self.aliases.clear();
    }

    /// Each item with its own name.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &T)> {
        let mut items: Vec<_> = self.items.iter().collect();
        items.sort_by_key(|(_, (rank, _))| rank);
        items.into_iter().map(|(name, (_, item))| (name.as_str(), item))
    }

    /// The own name of each item.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.iter().map(|(name, _)| name)
    }

    /// The error `message` for a `name` that is not here, with the nearest one that is.
    pub fn missing(&self, name: &str, message: Message) -> Diagnostic {
        Diagnostic::error(message).suggest(name, self.names())
    }
}
