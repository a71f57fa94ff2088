//! What a name stands for: a variable, an object or a set of objects.

use super::classes::ClassId;
use super::terms::Variability;
use super::{Instantiator, Member, Mode};
use crate::context::Name;
use crate::keywords::Keyword;
use crate::order0::{FieldId, ObjectId};
use crate::syntax::{Binder, Form, Path, Term, Word};
use moca_net::{Message, limits, say};
use std::rc::Rc;

#[derive(Clone)]
pub struct Set {
    pub objects: Rc<[ObjectId]>,
    /// The class of its objects, which an interface of order 0 does not give.
    pub kind: Option<ClassId>,
    /// The most objects that it could have.
    pub most: usize,
}

impl Instantiator<'_> {
    fn tied(&self, word: Word) -> Option<ObjectId> {
        let variable = self.scope.tied.iter().rev().find(|(name, _)| *name == word.name);
        variable.map(|&(_, object)| object).or(self.scope.owner.filter(|_| word.is("MYSELF")))
    }

    fn own_member(&self, word: Word) -> Option<&Member> {
        self.members.get(&(self.scope.owner?, word.name))
    }

    /// An interface of the owner. In an object's own text, another object of that name comes first.
    fn own_interface(&self, word: Word) -> Option<Set> {
        let is_hidden = self.scope.mode == Mode::Own && self.objects.contains_key(&word.name);
        match self.own_member(word) {
            Some(Member::Interface(set)) if !is_hidden => Some(set.clone()),
            _ => None,
        }
    }

    /// Whether a name that stands alone is that of an object rather than of a variable.
    pub(super) fn names_an_object(&self, word: Word) -> bool {
        self.tied(word).is_some()
            || match self.own_member(word) {
                Some(member) => matches!(member, Member::Interface(_)),
                None => {
                    self.objects.contains_key(&word.name) && !self.states.contains_key(&word.name)
                }
            }
    }

    /// The object that `term` stands for, if it stands for one.
    pub(super) fn as_object(&mut self, term: &Term) -> Option<ObjectId> {
        let Form::Path(Path(words)) = &term.form else { return None };
        let is_object = match words[..] {
            [alone] => self.names_an_object(alone),
            _ => {
                let holder = self.object(&words[1..])?;
                matches!(self.members.get(&(holder, words[0].name)), Some(Member::Interface(_)))
            }
        };
        is_object.then(|| self.object(words))?
    }

    /// The object that a path leads to, through interfaces of one object each.
    pub(super) fn object(&mut self, words: &[Word]) -> Option<ObjectId> {
        let (&last, interfaces) = words.split_last()?;
        let mut object = match (self.tied(last), self.own_interface(last)) {
            (Some(object), _) => object,
            (None, Some(set)) => self.sole(&set, last)?,
            (None, None) => self.objects.get(&last.name).copied().or_else(|| {
                let name = self.context.text(last.name);
                self.unknown(last, say!("unknown object `{name}`", "objet inconnu `{name}`"), true)
            })?,
        };
        for &word in interfaces.iter().rev() {
            let set = self.interface_of(object, word)?;
            object = self.sole(&set, word)?;
        }
        Some(object)
    }

    fn sole(&mut self, set: &Set, word: Word) -> Option<ObjectId> {
        let name = self.context.text(word.name);
        match (set.kind, &*set.objects) {
            (Some(_), _) if set.most > 1 && self.scope.mode == Mode::Checking => {
                self.error(word.place, say!(
                    "`{name}` may hold several objects: use a quantifier, or give it the cardinal 1",
                    "`{name}` peut contenir plusieurs objets : utilisez un quantificateur, ou donnez-lui le cardinal 1"
                ));
                None
            }
            (kind, _) if self.scope.on_prototypes() => kind.map(|kind| self.first_prototype + kind),
            (_, &[object]) => Some(object),
            (_, objects) => {
                let count = objects.len();
                let owner = self.scope.owner.map(|owner| self.describe(owner));
                let message = say!(
                    "`{name}` is used as one object, and holds {count}",
                    "`{name}` est utilisé comme un seul objet, et en contient {count}"
                );
                self.error(word.place, owner.map_or(message.clone(), |it| it.detailed(&message)));
                None
            }
        }
    }

    fn member(&mut self, object: ObjectId, word: Word) -> Option<Member> {
        let member = self.members.get(&(object, word.name)).cloned();
        if member.is_none() && self.scope.mode != Mode::Typing {
            let name = self.context.text(word.name);
            let message = say!(
                "{owner} has no field `{name}`",
                "{owner} n'a pas de champ `{name}`",
                owner = self.describe(object),
            );
            let known = self.members.keys().filter(|it| it.0 == object).map(|it| it.1);
            self.context.unknown(word.place, message, word.name, known);
        }
        member
    }

    fn interface_of(&mut self, object: ObjectId, word: Word) -> Option<Set> {
        let Member::Interface(set) = self.member(object, word)? else {
            let name = self.context.text(word.name);
            self.error(
                word.place,
                say!("`{name}` is not an interface", "`{name}` n'est pas une interface"),
            );
            return None;
        };
        Some(set)
    }

    /// The constant or the state variable that `path` names.
    pub(super) fn field(&mut self, path: &Path) -> Option<FieldId> {
        let (word, owners) = (path.0[0], &path.0[1..]);
        let member = match self.own_member(word) {
            _ if !owners.is_empty() => {
                let object = self.object(owners)?;
                Some(self.member(object, word)?)
            }
            _ if self.names_an_object(word) => None,
            Some(member) => Some(member.clone()),
            None => {
                let name = self.context.text(word.name);
                let message = match self.scope.owner {
                    Some(_) => say!("unknown name `{name}`", "nom inconnu `{name}`"),
                    None => say!(
                        "unknown name `{name}`: a field is written with its object, as in `{name} (pump)`",
                        "nom inconnu `{name}` : un champ s'écrit avec son objet, comme dans `{name} (pompe)`"
                    ),
                };
                return self.unknown(word, message, false);
            }
        };
        let Some(Member::Variable(field)) = member else {
            let name = self.context.text(word.name);
            self.error(
                word.place,
                say!(
                    "`{name}` stands for objects, and a variable is needed here",
                    "`{name}` désigne des objets, et il faut ici une variable"
                ),
            );
            return None;
        };
        let holder = self.model.objects[self.model.fields[field].object].name;
        self.context.grow_by_names(word.place, [word.name, holder]).then_some(field)
    }

    /// Reports a name that is not in scope.
    fn unknown<T>(&mut self, word: Word, message: Message, may_be_object: bool) -> Option<T> {
        let text = self.context.text(word.name);
        let capitals = text.to_uppercase();
        let is_term = |keyword: Keyword| {
            ["TRUE", "FALSE", "WORKING", "MYSELF", "CURRENT_DATE", "RAND"]
                .contains(&keyword.english())
        };
        if *text != capitals && Keyword::in_any_language(&capitals).is_some_and(is_term) {
            self.error(word.place, message.detailed(&Message::wrong_case(&text, &capitals)));
        } else if self.scope.mode != Mode::Typing {
            let own = self.members.keys().filter(|it| Some(it.0) == self.scope.owner);
            let others = self.objects.keys().filter(|_| may_be_object).chain(self.states.keys());
            let tied = self.scope.tied.iter().map(|it| it.0);
            let known = own.map(|it| it.1).chain(others.copied()).chain(tied);
            self.context.unknown(word.place, message, word.name, known);
        }
        None
    }

    /// The set that `path` names: an interface, a class, all the objects, or one.
    pub(super) fn set(&mut self, path: &Path) -> Option<Set> {
        let (word, owners) = (path.0[0], &path.0[1..]);
        if !owners.is_empty() {
            let object = self.object(owners)?;
            return self.interface_of(object, word);
        }
        let alone = |this: &Self, object: ObjectId| {
            Some(Set { objects: [object].into(), kind: Some(this.class_of[object]), most: 1 })
        };
        if let Some(object) = self.tied(word) {
            alone(self, object)
        } else if let Some(Member::Interface(set)) = self.own_member(word) {
            Some(set.clone())
        } else if word.is("OBJECT") {
            Some(Set { objects: self.every_object.clone(), kind: None, most: usize::MAX })
        } else if let Some(class) = self.classes.get(word.name) {
            Some(self.set_of_class(class))
        } else if let Some(&object) = self.objects.get(&word.name) {
            alone(self, object)
        } else {
            let name = self.context.text(word.name);
            let message = say!(
                "`{name}` is neither an interface nor a class",
                "`{name}` n'est ni une interface ni un type"
            );
            self.unknown(word, message, false)
        }
    }

    fn set_of_class(&self, class: ClassId) -> Set {
        Set { objects: self.instances[class].clone(), kind: Some(class), most: usize::MAX }
    }

    pub(super) fn includes(&mut self, set: &Path, object: ObjectId) -> Option<bool> {
        let objects = self.set(set)?.objects;
        self.try_terms(set.place(), objects.len() / 64);
        Some(objects.contains(&object))
    }

    /// The objects that a tied variable runs through: on prototypes, the one of their class.
    pub(super) fn range(&mut self, binder: &Binder) -> Option<Set> {
        let mut set = self.set(&binder.set)?;
        let class = match binder.class {
            Some(word) => Some(self.classes.find(self.context, word)?),
            None => None,
        };
        if let Some(class) = class {
            if Rc::ptr_eq(&set.objects, &self.every_object) {
                set = self.set_of_class(class);
            } else if !set.kind.is_some_and(|kind| self.classes.is_a(kind, class)) {
                self.try_terms(binder.set.place(), set.objects.len());
                let is_in_class = |&it: &ObjectId| self.classes.is_a(self.class_of[it], class);
                set.objects = set.objects.iter().copied().filter(is_in_class).collect();
                set.kind = Some(class);
            }
        }
        if self.scope.on_prototypes() {
            let any_object = set.objects.first().copied();
            set.objects = set
                .kind
                .map(|kind| self.first_prototype + kind)
                .or(any_object)
                .into_iter()
                .collect();
        } else if let Some(holders) = self.holders_sought(binder, &set) {
            set.objects = holders;
            return Some(set);
        }
        if let Some(filter) = &binder.filter {
            let verifies = |&object: &ObjectId| self.verifies(binder.variable.name, object, filter);
            set.objects = set.objects.iter().copied().filter(verifies).collect();
        }
        Some(set)
    }

    /// `x AN OBJECT OF_CLASS c VERIFYING MYSELF INCLUDED_IN i (x)` is how an interface is followed backwards.
    /// Trying every `x` for every object would take the square of their number.
    fn holders_sought(&mut self, binder: &Binder, set: &Set) -> Option<Rc<[ObjectId]>> {
        let Form::Included(Path(member), Path(interface)) = &binder.filter.as_ref()?.form else {
            return None;
        };
        let (variable, kind) = (binder.variable.name, set.kind?);
        let (&[member], &[interface, holder]) = (&member[..], &interface[..]) else { return None };
        let applies = self.scope.mode == Mode::Inherited
            && holder.name == variable
            && member.name != variable
            && Rc::ptr_eq(&set.objects, &self.instances[kind]);
        let holders = self.holders.get(&(interface.name, self.tied(member).filter(|_| applies)?));
        let is_in_set = |&it: &ObjectId| self.classes.is_a(self.class_of[it], kind);
        Some(holders.into_iter().flatten().copied().filter(is_in_set).collect())
    }

    fn verifies(&mut self, variable: Name, object: ObjectId, filter: &Term) -> bool {
        let (size, defined) = (self.context.size, self.values.len());
        let condition = self.with_tied(variable, object, |this| this.boolean(filter));
        if condition.variability > Variability::Constant {
            self.error(
                filter.place,
                say!(
                    "a set is constant: its condition can only read constants",
                    "un ensemble est constant : sa condition ne peut lire que des constantes"
                ),
            );
            return false;
        }
        if self.scope.mode == Mode::Checking
            && let Some(&field) =
                condition.expr.fields().iter().find(|&&it| !self.definitions[it].is_of_design)
        {
            let name = self.context.text(self.model.fields[field].name);
            self.context.warn(filter.place, say!(
                "`{name}` chooses the objects of a set, so it should be declared with `ROLE DESIGN`",
                "`{name}` choisit les objets d'un ensemble, et devrait donc être déclaré avec `ROLE CONCEPTION`"
            ));
        }
        if self.scope.on_prototypes() {
            return true;
        }
        let holds = self.settle(&condition.expr, filter.place).is_some_and(|it| it.is_true());
        // The condition is no part of the model, unlike the constants that it may have defined.
        self.try_terms(filter.place, self.context.size - size);
        if self.values.len() == defined {
            self.context.size = size;
        }
        holds
    }

    /// Counts work that leaves nothing in the model.
    fn try_terms(&mut self, place: crate::context::Place, terms: usize) {
        self.trials += terms;
        if self.trials > limits::FIGARO_TRIALS {
            let limit = limits::FIGARO_TRIALS;
            self.context.abandon(place, say!(
                "choosing the objects of the sets takes more than the limit of {limit} operations",
                "le choix des objets des ensembles dépasse la limite de {limit} opérations"
            ));
        }
    }

    /// Does `work` with `variable` tied to `object`.
    pub(super) fn with_tied<T>(
        &mut self,
        variable: Name,
        object: ObjectId,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.scope.tied.push((variable, object));
        let result = work(self);
        self.scope.tied.pop();
        result
    }

    /// Does `work` for each object of a binder.
    pub(super) fn for_each(&mut self, binder: &Binder, mut work: impl FnMut(&mut Self)) {
        let Some(set) = self.range(binder) else { return };
        for &object in set.objects.iter() {
            if !self.context.grow(binder.variable.place, 1) {
                return;
            }
            self.with_tied(binder.variable.name, object, &mut work);
        }
    }
}
