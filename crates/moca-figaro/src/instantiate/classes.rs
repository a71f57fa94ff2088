//! Inheritance: each class gets its own copy of the fields and rules of its ancestors.

use super::WEIGHT_OF_A_PART;
use crate::context::{Context, Name};
use crate::syntax::{self, Body, Field, Rule, RuleKind, Word};
use moca_net::{dependency_order, say, show_cycle};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::hash_map::Entry;
use std::rc::Rc;

/// The rank of a class among [`Classes`].
pub type ClassId = usize;

pub struct Class {
    pub name: Word,
    /// An order-0 model names classes that it never declares.
    pub is_declared: bool,
    /// Itself and its ancestors, in order of rank.
    pub lineage: Vec<ClassId>,
    pub body: Rc<Body>,
    /// The ranks in its body of the rules that it writes or overrides.
    pub own_rules: Vec<usize>,
}

#[derive(Default)]
pub struct Classes {
    pub all: Vec<Class>,
    named: FxHashMap<Name, ClassId>,
}

impl Classes {
    pub fn new(context: &mut Context, written: &[syntax::Class]) -> Classes {
        let mut classes = Classes::default();
        for class in written {
            if classes.named.contains_key(&class.name.name) {
                super::declared_twice(context, class.name);
            }
            let id = classes.add(class.name);
            classes.all[id].is_declared = true;
        }
        let mut known = |class: &syntax::Class| -> Vec<ClassId> {
            class.parents.iter().filter_map(|&parent| classes.find(context, parent)).collect()
        };
        let parents: Vec<_> = written.iter().map(&mut known).collect();
        let order =
            match dependency_order(parents.len(), 0..parents.len(), |id| parents[id].clone()) {
                Ok(order) => order,
                Err(cycle) => {
                    let names: Vec<_> =
                        cycle.iter().map(|&id| context.text(written[id].name.name)).collect();
                    let names = show_cycle(names.iter().map(|name| &**name));
                    let message = say!(
                        "these classes inherit from one another: {names}",
                        "ces types héritent les uns des autres : {names}"
                    );
                    context.error(written[cycle[0]].name.place, message);
                    return classes;
                }
            };
        for &id in &order {
            let ancestors = parents[id].iter().flat_map(|&parent| &classes.all[parent].lineage);
            let mut lineage: Vec<_> = ancestors.copied().chain([id]).collect();
            if !context.grow(written[id].name.place, lineage.len()) {
                return classes;
            }
            lineage.sort_unstable();
            lineage.dedup();
            classes.all[id].lineage = lineage;
        }
        for &id in &order {
            classes.inherit(context, id, &parents[id], &written[id].body);
        }
        classes
    }

    /// Adds a class that has only a name.
    pub fn add(&mut self, name: Word) -> ClassId {
        let id = self.all.len();
        self.named.insert(name.name, id);
        let (lineage, body, own_rules) = (vec![id], Rc::default(), Vec::new());
        self.all.push(Class { name, is_declared: false, lineage, body, own_rules });
        id
    }

    pub fn get(&self, name: Name) -> Option<ClassId> {
        self.named.get(&name).copied()
    }

    /// The class of that name, or else an error.
    pub fn find(&self, context: &mut Context, word: Word) -> Option<ClassId> {
        self.get(word.name).or_else(|| {
            let name = context.text(word.name);
            let message = say!("unknown class `{name}`", "type inconnu `{name}`");
            context.unknown(word.place, message, word.name, self.named.keys().copied());
            None
        })
    }

    /// Whether `class` is `ancestor` or inherits from it.
    pub fn is_a(&self, class: ClassId, ancestor: ClassId) -> bool {
        self.all[class].lineage.binary_search(&ancestor).is_ok()
    }

    fn inherit(&mut self, context: &mut Context, id: ClassId, parents: &[ClassId], own: &Body) {
        let place = self.all[id].name.place;
        let mut merger =
            Merger { classes: self, context, body: Body::default(), ranks: Ranks::default() };
        for body in parents.iter().map(|&parent| &*self.all[parent].body) {
            // A copy is large, and lasts as long as the instantiation.
            let size = 2 * WEIGHT_OF_A_PART * (body.fields.len() + body.rules.len());
            if !merger.context.grow(place, size) {
                return;
            }
            body.fields.iter().for_each(|field| merger.field(field, self.all[id].name));
            body.rules.iter().for_each(|rule| _ = merger.rule(rule));
        }
        let own_rules = merger.own(own);
        let body = merger.body;
        (self.all[id].body, self.all[id].own_rules) = (Rc::new(body), own_rules);
    }
}

/// Where the parts of a body being merged are.
#[derive(Default)]
struct Ranks {
    fields: FxHashMap<Name, usize>,
    rules: FxHashMap<(RuleKind, Name), usize>,
    /// A rule with no name may be inherited along several paths.
    unnamed: FxHashSet<*const ()>,
}

/// Builds the body of a class. Parts of one name are merged slot by slot, and the last to speak is right.
struct Merger<'a> {
    classes: &'a Classes,
    context: &'a mut Context,
    body: Body,
    ranks: Ranks,
}

macro_rules! override_slots {
    ($old:ident, $new:ident: $($slot:ident)*) => {$(
        if $new.$slot.is_some() {
            $old.$slot.clone_from(&$new.$slot);
        }
    )*};
}

impl Merger<'_> {
    /// Adds what the class itself declares, and returns the ranks of its rules.
    fn own(&mut self, own: &Body) -> Vec<usize> {
        let mut names = FxHashSet::default();
        for field in &own.fields {
            if !names.insert(field.name.name) {
                super::declared_twice(self.context, field.name);
            }
            if field.nature.is_none() && self.classes.get(field.name.name).is_some() {
                let name = self.context.text(field.name.name);
                self.context.warn(
                    field.name.place,
                    say!(
                        "the interface `{name}` has the name of a class, which it hides",
                        "l'interface `{name}` porte le nom d'un type, qu'elle masque"
                    ),
                );
            }
            self.field(field, field.name);
        }
        let inherited = self.body.rules.iter().enumerate();
        let inherited_events: FxHashMap<Name, usize> = inherited
            .flat_map(|(rank, rule)| events(rule).map(move |event| (event.name, rank)))
            .collect();
        let mut names = FxHashSet::default();
        let mut ranks = Vec::new();
        for rule in &own.rules {
            if let Some(name) = rule.name {
                match names.insert((rule.kind, name.name)) {
                    true => self.check_override(rule, name),
                    false => super::declared_twice(self.context, name),
                }
            }
            let Some(rank) = self.rule(rule) else { continue };
            ranks.push(rank);
            let is_reused =
                |it: &Word| inherited_events.get(&it.name).is_some_and(|&at| at != rank);
            for event in events(rule).filter(is_reused) {
                let name = self.context.text(event.name);
                self.context.warn(event.place, say!(
                    "an inherited transition is also named `{name}`, and both can occur; to override a rule, give it a name",
                    "une transition héritée s'appelle aussi `{name}`, et les deux peuvent se produire ; pour surcharger une règle, nommez-la"
                ));
            }
        }
        ranks
    }

    fn check_override(&mut self, rule: &Rule, word: Word) {
        let name = self.context.text(word.name);
        let other_kind = match rule.kind {
            RuleKind::Interaction => RuleKind::Occurrence,
            _ => RuleKind::Interaction,
        };
        let inherited = |kind| Some(&self.body.rules[*self.ranks.rules.get(&(kind, word.name))?]);
        let keeps = |old: &Rule| {
            (old.condition.is_some() && rule.condition.is_none())
                || (old.otherwise.is_some() && rule.otherwise.is_none())
        };
        if inherited(rule.kind).is_some_and(keeps) {
            self.context.warn(word.place, say!(
                "`{name}` keeps the condition or the alternative of the rule that it overrides, since it gives none of its own",
                "`{name}` garde la condition ou l'alternative de la règle qu'elle surcharge, faute d'en donner une"
            ));
        } else if rule.kind != RuleKind::Equation && inherited(other_kind).is_some() {
            self.context.warn(word.place, say!(
                "`{name}` names both an interaction rule and an occurrence rule: neither overrides the other",
                "`{name}` désigne à la fois une règle d'interaction et une règle d'occurrence : aucune ne surcharge l'autre"
            ));
        }
    }

    /// Adds or overrides a field. A conflict is reported at `culprit`.
    fn field(&mut self, new: &Field, culprit: Word) {
        let rank = *self.ranks.fields.entry(new.name.name).or_insert(self.body.fields.len());
        let Some(old) = self.body.fields.get_mut(rank) else {
            return self.body.fields.push(new.clone());
        };
        let name = self.context.text(new.name.name);
        let class = |field: &Field| self.classes.get(field.kind?.name);
        if old.nature != new.nature {
            self.context.error(culprit.place, say!(
                "`{name}` is inherited as another kind of field, which cannot be changed",
                "`{name}` est hérité comme un champ d'une autre nature, qui ne peut pas être changée"
            ));
        } else if let (Some(before), Some(after)) = (&old.domain, &new.domain)
            && before != after
            && before.symbols_shared_with(after) == 0
        {
            self.context.error(culprit.place, say!(
                "the inherited domain of `{name}` cannot be changed, except from one enumeration to another that shares a value with it",
                "le domaine hérité de `{name}` ne peut pas être changé, sauf d'une énumération à une autre qui partage une valeur avec elle"
            ));
        } else if let (Some(before), Some(after)) = (class(old), class(new))
            && !self.classes.is_a(after, before)
        {
            let before = self.context.text(self.classes.all[before].name.name);
            self.context.error(culprit.place, say!(
                "the interface `{name}` is inherited with the kind `{before}`, which only a subclass can replace",
                "l'interface `{name}` est héritée avec le genre `{before}`, que seul un sous-type peut remplacer"
            ));
        }
        override_slots!(old, new: label domain default reset mandatory modifiable design kind cardinal);
        if !new.reliability.is_empty() {
            old.reliability.clone_from(&new.reliability);
        }
    }

    /// Adds or overrides a rule, and returns its rank unless it is there already.
    fn rule(&mut self, new: &Rule) -> Option<usize> {
        let rank = self.body.rules.len();
        match new.name.map(|name| self.ranks.rules.entry((new.kind, name.name))) {
            Some(Entry::Occupied(entry)) => {
                let old = &mut self.body.rules[*entry.get()];
                old.place = new.place;
                override_slots!(old, new: groups condition steps given then otherwise events system formula);
                return Some(*entry.get());
            }
            Some(Entry::Vacant(entry)) => _ = entry.insert(rank),
            None if identity(new).is_some_and(|it| !self.ranks.unnamed.insert(it)) => return None,
            None => {}
        }
        self.body.rules.push(new.clone());
        Some(rank)
    }
}

/// What all the copies of a complete rule share, and no other rule has.
fn identity(rule: &Rule) -> Option<*const ()> {
    let actions = rule.then.as_ref().map(|it| Rc::as_ptr(it).cast());
    let events = rule.events.as_ref().map(|it| Rc::as_ptr(it).cast());
    actions.or(events).or(rule.formula.as_ref().map(|it| Rc::as_ptr(it).cast()))
}

fn events(rule: &Rule) -> impl Iterator<Item = Word> {
    rule.events.iter().flat_map(|events| events.iter()).map(|event| event.name)
}
