//! The tree of objects that the root unfolds into, and what a name means in each of them.

use crate::ast::{Clause, Document, Name, Path, Term, TypeName};
use crate::kind::BUILT_IN_TYPES;
use crate::read::syntax::KEYWORDS;
use moca_net::{Diagnostic, Message, limits, say};
use moca_parse::wrong_case;
use std::collections::HashMap;
use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct ObjectId(pub usize);

/// The object that holds the constants.
pub(crate) const GLOBAL: ObjectId = ObjectId(0);
pub(crate) const ROOT: ObjectId = ObjectId(1);

#[derive(Default)]
pub(crate) struct Hierarchy<'a> {
    pub objects: Vec<Object<'a>>,
    pub variables: Vec<Variable<'a>>,
    pub parameters: Vec<Parameter<'a>>,
    pub events: Vec<Event<'a>>,
    /// The names that `embeds` gives, each with its object.
    pub aliases: Vec<(ObjectId, &'a Name)>,
    /// Each with the object whose names it uses.
    pub clauses: Vec<(ObjectId, &'a Clause)>,
}

/// An instance of a class or of a node, or a block.
pub(crate) struct Object<'a> {
    /// What the names of its members start with in the net.
    pub prefix: String,
    pub owner: ObjectId,
    /// For a block, the object in which it is written, whose names it also sees.
    pub encloser: Option<ObjectId>,
    pub members: HashMap<&'a str, Entity<'a>>,
    /// Apart from the members, since `open` may well name both a state and an event.
    pub events: HashMap<&'a str, usize>,
    /// Where it lies, with all that it holds, in the lists of the hierarchy. Unknown while it is unfolded.
    pub extent: Option<Range<Ranks>>,
}

/// A rank in each list of the hierarchy.
#[derive(Clone, Copy)]
pub(crate) struct Ranks {
    pub object: usize,
    pub variable: usize,
    pub parameter: usize,
    pub event: usize,
    pub alias: usize,
    pub clause: usize,
}

#[derive(Clone, Copy)]
pub(crate) enum Entity<'a> {
    Object(ObjectId),
    Variable(usize),
    Parameter(usize),
    /// What `embeds` names, as seen from an object.
    Alias(ObjectId, &'a Path),
}

/// An expression, with the object whose names it uses.
#[derive(Clone, Copy)]
pub(crate) struct Scoped<'a> {
    pub scope: ObjectId,
    pub term: &'a Term,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Class {
    State,
    Flow,
}

pub(crate) struct Variable<'a> {
    pub path: String,
    pub name: &'a Name,
    pub ty: &'a TypeName,
    /// Known from its section, or else from its attributes.
    pub class: Option<Class>,
    pub start: Option<Scoped<'a>>,
}

pub(crate) struct Parameter<'a> {
    pub path: String,
    pub name: &'a Name,
    pub ty: Option<&'a TypeName>,
    pub value: Scoped<'a>,
}

pub(crate) struct Event<'a> {
    pub path: String,
    pub name: &'a Name,
    /// In order: a later one overrides an earlier one.
    pub attributes: Vec<(&'a str, Scoped<'a>)>,
}

impl<'a> Event<'a> {
    pub const ATTRIBUTES: [&'static str; 5] =
        ["delay", "expectation", "priority", "policy", "hidden"];

    pub fn attribute(&self, name: &str) -> Option<Scoped<'a>> {
        self.attributes.iter().rfind(|(key, _)| *key == name).map(|(_, value)| *value)
    }
}

impl<'a> Hierarchy<'a> {
    pub fn object(&self, id: ObjectId) -> &Object<'a> {
        &self.objects[id.0]
    }

    /// The ranks that the next elements will have.
    pub fn next_ranks(&self) -> Ranks {
        Ranks {
            object: self.objects.len(),
            variable: self.variables.len(),
            parameter: self.parameters.len(),
            event: self.events.len(),
            alias: self.aliases.len(),
            clause: self.clauses.len(),
        }
    }

    /// The objects whose members can be named directly in `scope`, nearest first.
    fn visible(&self, scope: ObjectId) -> impl Iterator<Item = &Object<'a>> {
        let outer = |object: &&Object<'a>| object.encloser.map(|it| self.object(it));
        std::iter::successors(Some(self.object(scope)), outer).chain([self.object(GLOBAL)])
    }

    /// What a name that starts a path means.
    pub fn lookup(&self, scope: ObjectId, name: &str) -> Option<Entity<'a>> {
        self.visible(scope).find_map(|object| object.members.get(name).copied()).or(match name {
            "main" => Some(Entity::Object(ROOT)),
            "owner" if scope != ROOT => Some(Entity::Object(self.object(scope).owner)),
            _ => None,
        })
    }

    pub fn visible_names(&self, scope: ObjectId) -> impl Iterator<Item = &'a str> {
        self.visible(scope).flat_map(|object| object.members.keys().copied())
    }

    /// What `path` names, which is never an alias. An empty path names `scope`.
    pub fn resolve(&self, scope: ObjectId, path: &[Name]) -> Result<Entity<'a>, Diagnostic> {
        self.follow(scope, path, &mut 0)
    }

    fn follow(
        &self,
        scope: ObjectId,
        path: &[Name],
        aliases: &mut usize,
    ) -> Result<Entity<'a>, Diagnostic> {
        let mut entity = Entity::Object(scope);
        for (rank, name) in path.iter().enumerate() {
            let (Entity::Object(holder), text) = (entity, &*name.text) else {
                return Err(no_members(&path[rank - 1]));
            };
            let found = match self.object(holder).members.get(text) {
                None if rank == 0 || text == "owner" => self.lookup(holder, text),
                found => found.copied(),
            };
            entity = match found {
                None if rank == 0 => return Err(unknown_name(name, self.visible_names(holder))),
                None => {
                    return Err(unknown_name(name, self.object(holder).members.keys().copied()));
                }
                Some(Entity::Alias(..)) if *aliases == limits::NESTING => {
                    return Err(name.error(say!(
                        "`{text}` is embedded as itself, through a cycle of `embeds`",
                        "`{text}` se désigne lui-même, par un cycle de `embeds`"
                    )));
                }
                Some(Entity::Alias(scope, target)) => {
                    *aliases += 1;
                    // In `embeds Grid as Grid`, the first name is the owner's.
                    let outer = target[0].text == text && scope != ROOT;
                    self.follow(
                        if outer { self.object(scope).owner } else { scope },
                        target,
                        aliases,
                    )?
                }
                Some(found) => found,
            };
        }
        Ok(entity)
    }

    /// The object that holds what `path` names, and its name there.
    pub fn holder<'p>(
        &self,
        scope: ObjectId,
        path: &'p [Name],
    ) -> Result<(ObjectId, &'p Name), Diagnostic> {
        let (objects, name) = (&path[..path.len() - 1], &path[path.len() - 1]);
        match self.resolve(scope, objects)? {
            Entity::Object(holder) => Ok((holder, name)),
            _ => Err(no_members(&objects[objects.len() - 1])),
        }
    }

    pub fn event(&self, scope: ObjectId, path: &[Name]) -> Result<usize, Diagnostic> {
        let (holder, name) = self.holder(scope, path)?;
        let (events, text) = (&self.object(holder).events, &name.text);
        events.get(&**text).copied().ok_or_else(|| {
            name.error(say!("unknown event `{text}`", "événement inconnu `{text}`"))
                .suggest(text, events.keys().copied())
        })
    }
}

fn no_members(name: &Name) -> Diagnostic {
    let text = &name.text;
    name.error(say!("`{text}` is not a component", "`{text}` n'est pas un composant"))
}

pub(crate) fn unknown_name<'a>(name: &Name, known: impl Iterator<Item = &'a str>) -> Diagnostic {
    let text = &name.text;
    unknown(name, say!("unknown name `{text}`", "nom inconnu `{text}`"), &Vec::from_iter(known))
}

/// The error for a name that is none of `known`, and may be a keyword in the wrong case.
pub(crate) fn unknown(name: &Name, message: Message, known: &[&str]) -> Diagnostic {
    let error = name.error(message);
    match [known, KEYWORDS].iter().find_map(|words| wrong_case(&name.text, words.iter().copied())) {
        Some(slip) => error.note(slip),
        None => error.suggest(&name.text, known.iter().copied()),
    }
}

pub(crate) fn unknown_type(name: &Name, model: &Document) -> Diagnostic {
    let text = &name.text;
    let classes = model.definitions.iter().map(|it| &*it.name.text);
    let domains = model.domains.iter().map(|it| &*it.0.text);
    let known = BUILT_IN_TYPES.map(|it| it.0).into_iter().chain(classes).chain(domains);
    let message = say!(
        "unknown type `{text}`: no class, node or domain has this name",
        "type inconnu `{text}` : aucune classe, aucun nœud et aucun domaine n'a ce nom"
    );
    unknown(name, message, &Vec::from_iter(known))
}

pub(crate) fn declared_twice(name: &Name) -> Diagnostic {
    let text = &name.text;
    name.error(say!("`{text}` is declared twice", "`{text}` est déclaré deux fois"))
}
