//! Instantiation, from order 1 to order 0: names are resolved, types checked, sets spelt out.
//!
//! A class is checked before any of its objects, by instantiating it on a *prototype*: an imaginary object
//! whose every set holds the prototype of the set's own class. So a fault in a knowledge base is found even
//! where the system at hand has no object to show it.

mod classes;
mod constants;
mod equations;
mod fields;
mod operators;
mod reliability;
mod rules;
mod sets;
mod terms;

use crate::context::{Context, Name, Place};
use crate::order0::{self, Domain, Expr, FieldId, ObjectId, Order0};
use crate::syntax::{Document, RuleKind, Term, Word};
use classes::{ClassId, Classes};
use constants::{Definition, Division};
use moca_net::{Diagnostic, Message, Value, say};
use rustc_hash::{FxHashMap, FxHashSet};
use sets::Set;
use std::rc::Rc;
use terms::Typed;

/// A field or a rule takes as much memory as this many terms.
const WEIGHT_OF_A_PART: usize = 4;
const DEFAULT_STEP: [&str; 2] = ["default_step", "etape_par_defaut"];

/// What the name of a field stands for in an object.
#[derive(Clone)]
enum Member {
    Variable(FieldId),
    Interface(Set),
}

/// Why a text is being instantiated.
#[derive(Clone, Copy, PartialEq)]
enum Mode {
    /// To check a class, on its prototype.
    Checking,
    /// For an object of a class that has been checked: what cannot matter is skipped.
    Inherited,
    /// For the object in which it is written, or for no object: it is checked all through.
    Own,
    /// Only to learn the type of a sum over an empty set.
    Typing,
}

/// What the names in a text mean.
struct Scope {
    mode: Mode,
    owner: Option<ObjectId>,
    /// The tied variables, the innermost last.
    tied: Vec<(Name, ObjectId)>,
    in_formula: bool,
    /// Whether a `DIST_PARAMETER` is in its place here.
    in_law: bool,
    /// How many terms have been met whose value changes between events.
    clocks: usize,
    /// While a class is checked, the fields that have been named with no object.
    own_reads: Vec<FieldId>,
}

impl Scope {
    fn new(mode: Mode, owner: Option<ObjectId>) -> Scope {
        Scope {
            mode,
            owner,
            tied: Vec::new(),
            in_formula: false,
            in_law: false,
            clocks: 0,
            own_reads: Vec::new(),
        }
    }

    fn on_prototypes(&self) -> bool {
        matches!(self.mode, Mode::Checking | Mode::Typing)
    }
}

/// Builds the model, then the expressions that options add to it.
pub struct Instantiator<'a> {
    pub context: &'a mut Context,
    /// Its objects and fields are followed by those of the prototypes until the work is finished.
    model: Order0,
    first_prototype: ObjectId,
    first_prototype_field: FieldId,
    classes: Classes,
    class_of: Vec<ClassId>,
    /// For each class, its objects and those of its subclasses.
    instances: Vec<Rc<[ObjectId]>>,
    every_object: Rc<[ObjectId]>,
    objects: FxHashMap<Name, ObjectId>,
    members: FxHashMap<(ObjectId, Name), Member>,
    /// For an interface and an object, the objects that have it in that interface, in order.
    holders: FxHashMap<(Name, ObjectId), Vec<ObjectId>>,
    failures: Vec<Vec<FieldId>>,
    /// The attribute that holds the phase of a reliability model, by object, failure and rank of the model.
    phases: FxHashMap<(ObjectId, Name, usize), FieldId>,
    steps: FxHashMap<Name, usize>,
    default_step: usize,
    groups: FxHashMap<Name, usize>,
    systems: FxHashMap<Name, usize>,
    /// The states of a settings file.
    states: FxHashMap<Name, Typed>,
    definitions: Vec<Definition>,
    values: FxHashMap<FieldId, Value>,
    divisions: Vec<Division>,
    /// The constant exponents of integer powers, other than literals.
    exponents: Vec<(Place, Expr)>,
    scope: Scope,
    depth: usize,
    trials: usize,
}

impl<'a> Instantiator<'a> {
    pub fn run(context: &'a mut Context, document: &Document) -> Result<Self, Vec<Diagnostic>> {
        let classes = Classes::new(context, &document.classes);
        context.checkpoint()?;
        let mut this = Instantiator {
            groups: ranks(context, &document.groups),
            systems: ranks(context, &document.systems),
            context,
            model: Order0::default(),
            first_prototype: document.objects.len(),
            first_prototype_field: 0,
            classes,
            class_of: Vec::new(),
            instances: Vec::new(),
            every_object: (0..document.objects.len()).collect(),
            objects: FxHashMap::default(),
            members: FxHashMap::default(),
            holders: FxHashMap::default(),
            failures: Vec::new(),
            phases: FxHashMap::default(),
            steps: FxHashMap::default(),
            default_step: 0,
            states: FxHashMap::default(),
            definitions: Vec::new(),
            values: FxHashMap::default(),
            divisions: Vec::new(),
            exponents: Vec::new(),
            scope: Scope::new(Mode::Own, None),
            depth: 0,
            trials: 0,
        };
        this.model.groups = document.groups.iter().map(|group| group.name).collect();
        this.model.systems = document.systems.iter().map(|it| (it.name, it.place)).collect();
        this.declare_steps(document);
        this.declare_objects(&document.objects);
        if this.context.is_abandoned() {
            this.context.checkpoint()?;
        }
        this.check_classes();
        this.instantiate(document);
        this.context.checkpoint()?;
        Ok(this)
    }

    fn declare_steps(&mut self, document: &Document) {
        let default_names = DEFAULT_STEP.map(|name| self.context.name(name));
        let mut names = document.steps.iter().flat_map(|step| &step.names);
        if !names.any(|word| default_names.contains(&word.name)) {
            self.model.steps.push(order0::Step {
                name: default_names[0],
                place: None,
                condition: None,
            });
        }
        for step in &document.steps {
            let rank = self.model.steps.len();
            for &word in &step.names {
                if self.steps.insert(word.name, rank).is_some() {
                    declared_twice(self.context, word);
                }
                if default_names.contains(&word.name) {
                    self.default_step = rank;
                }
            }
            let Word { name, place, .. } = step.names[0];
            self.model.steps.push(order0::Step { name, place: Some(place), condition: None });
        }
        for name in default_names {
            self.steps.entry(name).or_insert(self.default_step);
        }
    }

    fn check_classes(&mut self) {
        self.check_defaults();
        let mut written = Vec::new();
        for class in 0..self.classes.all.len() {
            let body = self.classes.all[class].body.clone();
            self.scope = Scope::new(Mode::Checking, Some(self.first_prototype + class));
            for rank in self.classes.all[class].own_rules.clone() {
                let rule = &body.rules[rank];
                self.rule(rule);
                written.push((rule.kind, rule.place, rule.groups.is_some(), rule.steps.is_some()));
            }
            body.fields.iter().for_each(|field| self.reliability_rules(field));
        }
        let rules = || written.iter().filter(|rule| rule.0 != RuleKind::Equation);
        if let Some(rule) = rules().find(|rule| !rule.2).filter(|_| rules().any(|rule| rule.2)) {
            self.context.warn(rule.1, say!(
                "other rules of the knowledge base are in groups, and this one is in none",
                "d'autres règles de la base de connaissances sont dans des groupes, et celle-ci n'est dans aucun"
            ));
        }
        let mut interactions = rules().filter(|rule| rule.0 == RuleKind::Interaction);
        if let Some(rule) = interactions.find(|rule| !rule.3).filter(|_| rules().any(|rule| rule.3))
        {
            self.context.warn(rule.1, say!(
                "other rules of the knowledge base are in steps, and this one is left to the default step",
                "d'autres règles de la base de connaissances sont dans des étapes, et celle-ci reste dans l'étape par défaut"
            ));
        }
    }

    fn instantiate(&mut self, document: &Document) {
        // After an error, the rules of a class would only repeat it in other words.
        let classes_are_sound = !self.context.has_errors();
        for field in 0..self.first_prototype_field {
            if classes_are_sound || self.definitions[field].mode == Mode::Own {
                self.define(field);
            }
        }
        self.order_fields();
        self.scope = Scope::new(Mode::Own, None);
        let first_written = self.model.steps.len() - document.steps.len();
        for (rank, step) in (first_written..).zip(&document.steps) {
            self.model.steps[rank].condition = step.condition.as_ref().map(|it| self.condition(it));
        }
        for (id, object) in document.objects.iter().enumerate() {
            let inherited = self.classes.all[self.class_of[id]].body.clone();
            let bodies = [(Mode::Inherited, &*inherited), (Mode::Own, &object.body)];
            for (mode, body) in bodies.into_iter().skip(usize::from(!classes_are_sound)) {
                self.scope = Scope::new(mode, Some(id));
                body.rules.iter().for_each(|rule| self.rule(rule));
                body.fields.iter().for_each(|field| self.reliability_rules(field));
            }
        }
        self.scope = Scope::new(Mode::Own, None);
    }

    /// Gives a name to an expression, for the expressions that follow.
    pub fn add_state(&mut self, name: &str, term: &Term) {
        let state = self.term(term);
        self.states.insert(self.context.name(name), state);
    }

    /// An expression that is Boolean or numeric.
    pub fn observable(&mut self, term: &Term) -> Expr {
        self.number(term).expr
    }

    pub fn condition(&mut self, term: &Term) -> Expr {
        self.boolean(term).expr
    }

    pub fn finish(mut self) -> Order0 {
        self.warn_of_truncations();
        self.model.objects.truncate(self.first_prototype);
        self.model.fields.truncate(self.first_prototype_field);
        self.model
    }

    fn error(&mut self, place: Place, message: Message) {
        if self.scope.mode != Mode::Typing {
            self.context.error(place, message);
        }
    }

    /// How a message names an object, or the class of a prototype.
    fn describe(&self, object: ObjectId) -> Message {
        let name = self.context.text(self.model.objects[object].name);
        match object < self.first_prototype {
            true => say!("the object `{name}`", "l'objet `{name}`"),
            false => say!("the class `{name}`", "le type `{name}`"),
        }
    }

    /// How a message names a domain.
    fn describe_domain(&self, domain: &Domain) -> Message {
        match domain {
            Domain::Boolean => say!("a Boolean", "un booléen"),
            Domain::Integer => say!("an integer", "un entier"),
            Domain::Real => say!("a real", "un réel"),
            Domain::Symbols(symbols) => {
                const MOST_SHOWN: usize = 12;
                let shown = symbols
                    .iter()
                    .take(MOST_SHOWN)
                    .map(|&it| format!("'{}'", self.context.text(it)));
                let more = (symbols.len() > MOST_SHOWN).then(|| "...".to_string());
                let list = shown.chain(more).collect::<Vec<_>>().join(" ");
                match symbols.len() {
                    1 => say!("the symbol {list}", "le symbole {list}"),
                    _ => say!("one of {list}", "une valeur parmi {list}"),
                }
            }
        }
    }
}

fn ranks(context: &mut Context, words: &[Word]) -> FxHashMap<Name, usize> {
    let mut seen = FxHashSet::default();
    words.iter().filter(|word| !seen.insert(word.name)).for_each(|&it| declared_twice(context, it));
    words.iter().map(|word| word.name).zip(0..).collect()
}

fn declared_twice(context: &mut Context, word: Word) {
    let name = context.text(word.name);
    context.error(word.place, say!("`{name}` is declared twice", "`{name}` est déclaré deux fois"));
}
