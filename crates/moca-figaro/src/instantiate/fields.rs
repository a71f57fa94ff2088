//! Declares the objects, with their variables and interfaces.

use super::classes::ClassId;
use super::constants::Definition;
use super::sets::Set;
use super::{Instantiator, Member, Mode, WEIGHT_OF_A_PART, declared_twice};
use crate::context::Name;
use crate::order0::{self, Domain, Expr, FieldId, Nature, ObjectId};
use crate::syntax::{Body, Field, Object, Word};
use moca_net::{Diagnostic, say};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The classes that the tools give to objects of their own making.
const BUILT_IN_CLASSES: [&str; 2] = ["FIGARO", "GLOBAL_TYPE"];

impl Instantiator<'_> {
    pub(super) fn declare_objects(&mut self, objects: &[Object]) {
        let has_knowledge_base = !self.classes.all.is_empty();
        for (id, object) in objects.iter().enumerate() {
            if !self.context.grow(object.name.place, 3 * WEIGHT_OF_A_PART) {
                return;
            }
            match self.objects.insert(object.name.name, id).map(|earlier| &objects[earlier]) {
                Some(earlier) if earlier.is_global => self.restated(earlier.name, object.name),
                Some(earlier) if object.is_global => self.restated(object.name, earlier.name),
                Some(_) => declared_twice(self.context, object.name),
                None => {}
            }
            let stands_alone = object.body.fields.iter().any(|field| field.domain.is_some())
                || !object.body.rules.is_empty()
                || BUILT_IN_CLASSES.contains(&&*self.context.text(object.class.name));
            let class = match has_knowledge_base && !stands_alone {
                true => self.classes.find(self.context, object.class),
                false => self.classes.get(object.class.name),
            };
            let class = class.unwrap_or_else(|| self.classes.add(object.class));
            self.add_object(object.name.name, class);
        }
        let mut instances = vec![Vec::new(); self.classes.all.len()];
        for (id, &class) in self.class_of.iter().enumerate() {
            let lineage = &self.classes.all[class].lineage;
            if self.context.grow(objects[id].name.place, lineage.len()) {
                lineage.iter().for_each(|&ancestor| instances[ancestor].push(id));
            }
        }
        self.instances = instances.into_iter().map(Rc::from).collect();
        for (id, object) in objects.iter().enumerate() {
            self.declare_fields(id, object.name, &object.body);
        }
        self.first_prototype_field = self.model.fields.len();
        for class in 0..self.classes.all.len() {
            let name = self.classes.all[class].name;
            self.add_object(name.name, class);
            self.declare_fields(self.first_prototype + class, name, &Body::default());
        }
    }

    /// Reports that a system declares `again` the object that the knowledge base gives it as `global`.
    fn restated(&mut self, global: Word, again: Word) {
        let (name, span) = (self.context.text(global.name), self.context.span(global.place));
        let (file, (line, _)) = (span.source().name(), span.line_and_column());
        let error = Diagnostic::error(say!(
            "`{name}` is declared twice: it is a `SYSTEM_OBJECT`, which every system already has",
            "`{name}` est déclaré deux fois : c'est un `OBJET_SYSTEME`, que tout système a déjà"
        ));
        self.context.report(again.place, error.note(say!(
            "remove this declaration, and give its values to the one at {file}:{line}; `--set` can also change a constant",
            "supprimez cette déclaration, et donnez ses valeurs à celle de {file}:{line} ; `--set` peut aussi changer une constante"
        )));
    }

    fn add_object(&mut self, name: Name, class: ClassId) {
        self.class_of.push(class);
        self.failures.push(Vec::new());
        self.model.objects.push(order0::Object {
            name,
            class: self.classes.all[class].name.name,
            interfaces: Vec::new(),
            fields: Vec::new(),
            interactions: Vec::new(),
            occurrences: Vec::new(),
            equations: Vec::new(),
        });
    }

    fn declare_fields(&mut self, object: ObjectId, name: Word, own: &Body) {
        let inherited = self.classes.all[self.class_of[object]].body.clone();
        let count = inherited.fields.len() + own.fields.len();
        if !self.context.grow(name.place, WEIGHT_OF_A_PART * count) {
            return;
        }
        let mut given = FxHashMap::default();
        for field in &own.fields {
            if given.insert(field.name.name, field).is_some() {
                declared_twice(self.context, field.name);
            }
        }
        for field in &inherited.fields {
            let given = given.remove(&field.name.name).filter(|given| self.only_sets(field, given));
            self.declare_field(object, name, Some(field), given);
        }
        for field in own.fields.iter().filter(|field| given.remove(&field.name.name).is_some()) {
            let is_whole = field.domain.is_some() && field.nature != Some(Nature::Parameter);
            if !is_whole && self.classes.all[self.class_of[object]].is_declared {
                let text = self.context.text(field.name.name);
                let class = self.context.text(self.model.objects[object].class);
                let message = say!(
                    "the class `{class}` has no field `{text}`",
                    "le type `{class}` n'a pas de champ `{text}`"
                );
                let known = inherited.fields.iter().map(|field| field.name.name);
                self.context.unknown(field.name.place, message, field.name.name, known);
            }
            self.declare_field(object, name, None, Some(field));
        }
        for field in inherited.fields.iter().chain(&own.fields) {
            self.declare_phases(object, field);
        }
        for rule in own.rules.iter().filter(|_| !inherited.rules.is_empty()) {
            let Some(Word { name, place, .. }) = rule.name else { continue };
            if inherited.rules.iter().any(|it| it.name.is_some_and(|it| it.name == name)) {
                let name = self.context.text(name);
                self.error(place, say!(
                    "an object cannot override the rule `{name}` of its class: write a subclass",
                    "un objet ne peut pas surcharger la règle `{name}` de son type : écrivez un sous-type"
                ));
            }
        }
    }

    /// Checks that an object does no more to a field of its class than give it a value.
    fn only_sets(&mut self, declared: &Field, given: &Field) -> bool {
        let name = self.context.text(given.name.name);
        // The tools write a failure as an attribute, and a parameter as a constant.
        let family = |field: &Field| field.nature.map(Nature::is_constant);
        let message = if family(declared) != family(given) {
            say!(
                "`{name}` is another kind of field in the class",
                "`{name}` est un champ d'une autre nature dans le type"
            )
        } else if (given.domain.is_some() && given.domain != declared.domain)
            || (given.reset.is_some() && declared.reset.is_none())
            || (given.value.is_some() && declared.nature == Some(Nature::Effect))
            || !given.reliability.is_empty()
        {
            say!(
                "an object cannot override the declaration of `{name}` in its class: write a subclass",
                "un objet ne peut pas surcharger la déclaration de `{name}` dans son type : écrivez un sous-type"
            )
        } else if declared.modifiable == Some(false)
            && declared.default.is_some()
            && given.value.is_some()
        {
            say!(
                "the class declares that `{name}` is not modifiable",
                "le type déclare que `{name}` n'est pas modifiable"
            )
        } else {
            return true;
        };
        self.error(given.name.place, message);
        false
    }

    /// Declares a field from what the class says of it, from what the object says, or from both.
    fn declare_field(
        &mut self,
        object: ObjectId,
        name: Word,
        declared: Option<&Field>,
        given: Option<&Field>,
    ) {
        let Some(field) = declared.or(given) else { return };
        let member = match field.nature {
            Some(nature) => Member::Variable(self.variable(object, name, nature, field, given)),
            None => Member::Interface(self.interface(object, name, field, given)),
        };
        self.members.insert((object, field.name.name), member);
    }

    fn variable(
        &mut self,
        object: ObjectId,
        holder: Word,
        nature: Nature,
        field: &Field,
        given: Option<&Field>,
    ) -> FieldId {
        let is_prototype = object >= self.first_prototype;
        let resets = nature == Nature::Effect || field.reset.is_some();
        let own = given.and_then(|it| if resets { it.reset.clone() } else { it.value.clone() });
        let mode = match own {
            Some(_) => Mode::Own,
            None if is_prototype => Mode::Checking,
            None => Mode::Inherited,
        };
        let term = own.or(field.reset.clone()).or(field.default.clone());
        let name = self.context.text(field.name.name);
        if field.domain.is_none() {
            self.error(
                field.name.place,
                say!("`{name}` has no domain", "`{name}` n'a pas de domaine"),
            );
        }
        let is_mandatory = field.mandatory == Some(true) && !nature.is_constant() && !resets;
        match term {
            _ if is_prototype => {}
            None if nature.is_constant() || (is_mandatory && nature == Nature::Attribute) => {
                let place = given.map_or(holder.place, |given| given.name.place);
                self.error(place, say!(
                    "{owner} must give a value to `{name}`",
                    "{owner} doit donner une valeur à `{name}`",
                    owner = self.describe(object),
                ));
            }
            None if nature == Nature::Attribute => self.context.warn(field.name.place, say!(
                "`{name}` has no initial value: it starts false, at 0 or at its first symbol",
                "`{name}` n'a pas de valeur initiale : il part de faux, de 0 ou de son premier symbole"
            )),
            _ if is_mandatory && mode != Mode::Own => self.context.warn(holder.place, say!(
                "{owner} gives no value to `{name}`, which is mandatory: the default is used",
                "{owner} ne donne pas de valeur à `{name}`, qui est obligatoire : la valeur par défaut est utilisée",
                owner = self.describe(object),
            )),
            _ => {}
        }
        let word = given.unwrap_or(field).name;
        let id = self.add_field(object, word, nature, field.domain.clone().unwrap_or(Domain::Real));
        self.definitions[id] = Definition::new(term.filter(|_| field.domain.is_some()), mode);
        self.definitions[id].lacks_domain = field.domain.is_none();
        self.definitions[id].is_of_design = field.design == Some(true);
        self.model.fields[id].resets = resets;
        self.model.fields[id].label = given.and_then(|it| it.label).or(field.label);
        self.context.grow_by_names(word.place, self.model.fields[id].label);
        if nature == Nature::Failure {
            self.failures[object].push(id);
        }
        id
    }

    /// Adds a field that starts false, at 0 or at its first symbol.
    pub(super) fn add_field(
        &mut self,
        object: ObjectId,
        word: Word,
        nature: Nature,
        domain: Domain,
    ) -> FieldId {
        let id = self.model.fields.len();
        let first_symbol = domain.symbols().first().copied().map(Expr::Symbol);
        let value = first_symbol.unwrap_or(Expr::Literal(domain.ty().zero()));
        let Word { name, place, .. } = word;
        let names = [self.model.objects[object].name, name];
        self.context.grow_by_names(place, names.iter().chain(domain.symbols()).copied());
        let (label, resets, frozen) = (None, false, false);
        self.model.fields.push(order0::Field {
            object,
            name,
            place,
            label,
            nature,
            domain,
            value,
            resets,
            frozen,
        });
        self.model.objects[object].fields.push(id);
        self.definitions.push(Definition::new(None, Mode::Inherited));
        id
    }

    fn interface(
        &mut self,
        object: ObjectId,
        holder: Word,
        field: &Field,
        given: Option<&Field>,
    ) -> Set {
        let name = self.context.text(field.name.name);
        let kind = field.kind.and_then(|kind| self.classes.find(self.context, kind));
        let (least, most) = field.cardinal.unwrap_or((0, usize::MAX));
        if object >= self.first_prototype {
            if field.kind.is_none() {
                self.error(
                    field.name.place,
                    say!(
                        "the interface `{name}` must give the class of its objects, with `KIND`",
                        "l'interface `{name}` doit donner le type de ses objets, avec `GENRE`"
                    ),
                );
            }
            return Set { objects: Rc::default(), kind, most };
        }
        let words = given.and_then(|given| given.members.as_deref()).unwrap_or_default();
        let objects: Rc<[_]> =
            words.iter().filter_map(|&it| self.interfaced(object, kind, it)).collect();
        if !(least..=most).contains(&words.len()) {
            let count = words.len();
            let cardinal = match most {
                _ if least == most => say!("{least}", "{least}"),
                usize::MAX => say!("at least {least}", "au moins {least}"),
                _ => say!("from {least} to {most}", "de {least} à {most}"),
            };
            self.error(given.map_or(holder.place, |given| given.name.place), say!(
                "{owner} has {count} object(s) in its interface `{name}`, whose cardinal is {wanted}",
                "{owner} a {count} objet(s) dans son interface `{name}`, dont le cardinal est {wanted}",
                owner = self.describe(object),
                wanted = &cardinal,
            ));
        }
        for &member in objects.iter() {
            self.holders.entry((field.name.name, member)).or_default().push(object);
        }
        self.model.objects[object].interfaces.push((field.name.name, objects.clone()));
        Set { objects, kind, most }
    }

    /// The object that `word` puts in an interface of `holder`.
    fn interfaced(
        &mut self,
        holder: ObjectId,
        kind: Option<ClassId>,
        word: Word,
    ) -> Option<ObjectId> {
        let name = self.context.text(word.name);
        let Some(&object) = self.objects.get(&word.name) else {
            let message = say!("unknown object `{name}`", "objet inconnu `{name}`");
            self.context.unknown(word.place, message, word.name, self.objects.keys().copied());
            return None;
        };
        match kind {
            Some(_) if object == holder => self.error(
                word.place,
                say!(
                    "`{name}` cannot be in one of its own interfaces",
                    "`{name}` ne peut pas figurer dans l'une de ses propres interfaces"
                ),
            ),
            Some(kind) if !self.classes.is_a(self.class_of[object], kind) => {
                let kind = self.context.text(self.classes.all[kind].name.name);
                self.error(word.place, say!(
                    "this interface holds objects of class `{kind}`, and `{name}` is not one",
                    "cette interface contient des objets de type `{kind}`, et `{name}` n'en est pas un"
                ));
            }
            _ => {}
        }
        Some(object)
    }
}
