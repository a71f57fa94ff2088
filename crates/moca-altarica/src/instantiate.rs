//! Unfolds the root into a hierarchy of objects.

use crate::ast::{Definition, Document, Member, Name, Nature, Setting, TypeName};
use crate::budget::Budget;
use crate::clones;
use crate::hierarchy::{
    Class, Entity, Event, GLOBAL, Hierarchy, Object, ObjectId, Parameter, Scoped, Variable,
    declared_twice, unknown, unknown_type,
};
use crate::kind::BUILT_IN_TYPES;
use moca_net::{Diagnostic, limits, say, show_cycle};
use std::collections::{HashMap, HashSet};

pub(crate) fn instantiate<'a>(
    model: &'a Document,
    root: &'a Definition,
    budget: &mut Budget,
) -> Result<Hierarchy<'a>, Diagnostic> {
    let mut classes = HashMap::new();
    for definition in &model.definitions {
        if classes.insert(&*definition.name.text, definition).is_some() {
            return Err(declared_twice(&definition.name));
        }
    }
    let domains = model.domains.iter().map(|it| &*it.0.text);
    let types = domains.chain(BUILT_IN_TYPES.map(|it| it.0)).collect();
    let (hierarchy, open, bases, unapplied) = Default::default();
    let mut unfolding =
        Unfolding { model, classes, types, hierarchy, open, bases, unapplied, budget };
    let global = unfolding.add_object(String::new(), GLOBAL, false);
    unfolding.add_members(global, &model.constants)?;
    let object = unfolding.add_object(String::new(), GLOBAL, false);
    unfolding.include(object, root, &root.name)?;
    let hierarchy = unfolding.hierarchy;
    for &(object, alias) in &hierarchy.aliases {
        hierarchy.resolve(object, std::slice::from_ref(alias))?;
    }
    Ok(hierarchy)
}

struct Unfolding<'a, 'b> {
    model: &'a Document,
    classes: HashMap<&'a str, &'a Definition>,
    /// The names of the types of variables.
    types: HashSet<&'a str>,
    hierarchy: Hierarchy<'a>,
    /// The definitions being unfolded, outermost first.
    open: Vec<&'a Definition>,
    /// The classes that each object has inherited, so that a common ancestor counts once.
    bases: HashSet<(usize, &'a str)>,
    /// The members read so far, of the definitions being unfolded, whose settings no `clones` has applied.
    unapplied: Vec<(ObjectId, &'a Member)>,
    budget: &'b mut Budget,
}

impl<'a> Unfolding<'a, '_> {
    fn add_object(&mut self, prefix: String, owner: ObjectId, is_block: bool) -> ObjectId {
        let (members, events) = Default::default();
        let encloser = is_block.then_some(owner);
        self.hierarchy.objects.push(Object {
            prefix,
            owner,
            encloser,
            members,
            events,
            extent: None,
        });
        ObjectId(self.hierarchy.objects.len() - 1)
    }

    /// Gives `object` the members of `definition`, which is asked for at `site`.
    fn include(
        &mut self,
        object: ObjectId,
        definition: &'a Definition,
        site: &Name,
    ) -> Result<(), Diagnostic> {
        if let Some(start) = self.open.iter().position(|open| std::ptr::eq(*open, definition)) {
            let name = &definition.name.text;
            let cycle = show_cycle(self.open[start..].iter().map(|it| &*it.name.text));
            return Err(site.error(say!(
                "`{name}` contains or extends itself: {cycle}",
                "`{name}` se contient ou hérite de lui-même : {cycle}"
            )));
        }
        if self.open.len() > limits::NESTING {
            return Err(site.span.source().too_deep(site.span.bytes().start));
        }
        self.budget.spend(1 + definition.members.len(), &site.span)?;
        self.open.push(definition);
        for member in &definition.members {
            if let Member::Extends { base, .. } = member {
                let text = &*base.text;
                let Some(&class) = self.classes.get(text) else {
                    let message = say!("unknown class `{text}`", "classe inconnue `{text}`");
                    return Err(unknown(
                        base,
                        message,
                        &Vec::from_iter(self.classes.keys().copied()),
                    ));
                };
                if !self.bases.contains(&(object.0, text)) {
                    self.include(object, class, base)?;
                    self.bases.insert((object.0, text));
                }
            }
        }
        self.add_members(object, &definition.members)?;
        self.open.pop();
        Ok(())
    }

    fn add_members(&mut self, object: ObjectId, members: &'a [Member]) -> Result<(), Diagnostic> {
        let mut declared = HashSet::new();
        for member in members {
            match member {
                Member::Declaration { names, nature, .. } => {
                    for name in names {
                        if !declared.insert((&name.text, matches!(nature, Nature::Event))) {
                            return Err(declared_twice(name));
                        }
                        self.declare(object, name, nature)?;
                    }
                }
                Member::Block(block) => self.add_instance(object, &block.name, block, true)?,
                Member::Embeds { target, alias } => {
                    self.path(object, alias)?;
                    self.add_entity(object, alias, Entity::Alias(object, target))?;
                    self.hierarchy.aliases.push((object, alias));
                }
                Member::Clones { original, name, .. } => self.add_clone(object, original, name)?,
                Member::Clause(clause) => self.hierarchy.clauses.push((object, clause)),
                Member::Extends { .. } | Member::Settings(_) => {}
            }
            self.unapplied.push((object, member));
        }
        // Settings come after all that they may name, and after those of what they override.
        while self.unapplied.pop_if(|(scope, _)| *scope == object).is_some() {}
        members.iter().try_for_each(|member| self.apply_settings_of(object, member))
    }

    fn apply_settings_of(&mut self, scope: ObjectId, member: &'a Member) -> Result<(), Diagnostic> {
        match member {
            Member::Declaration { names, settings, .. } => {
                names.iter().try_for_each(|name| self.apply(scope, Some(name), settings))
            }
            Member::Clones { name, settings, .. } => self.apply(scope, Some(name), settings),
            Member::Extends { settings, .. } | Member::Settings(settings) => {
                self.apply(scope, None, settings)
            }
            _ => Ok(()),
        }
    }

    fn add_clone(
        &mut self,
        owner: ObjectId,
        original: &[Name],
        name: &'a Name,
    ) -> Result<(), Diagnostic> {
        // The copy has the settings that are written before it. All are applied again in their turn,
        // which reports the wrong ones and takes care of those that name something further down.
        for (scope, member) in std::mem::take(&mut self.unapplied) {
            _ = self.apply_settings_of(scope, member);
        }
        let found = self.hierarchy.resolve(owner, original).map_err(|error| {
            error.note(say!(
                "`clones` copies a block or an instance that is declared before it",
                "`clones` copie un bloc ou une instance déclarés avant lui"
            ))
        })?;
        let last = &original[original.len() - 1];
        let text = &last.text;
        let Entity::Object(object) = found else {
            return Err(last.error(say!(
                "`{text}` is not a block or an instance, and cannot be cloned",
                "`{text}` n'est ni un bloc ni une instance, et ne peut pas être cloné"
            )));
        };
        let extent = self.hierarchy.object(object).extent.clone().ok_or_else(|| {
            last.error(say!(
                "`{text}` cannot hold a clone of itself",
                "`{text}` ne peut pas contenir son propre clone"
            ))
        })?;
        let copy = clones::copy(&mut self.hierarchy, extent, owner, name, self.budget)?;
        self.add_entity(owner, name, Entity::Object(copy))
    }

    /// The name in the net of a new member of `object`.
    fn path(&mut self, object: ObjectId, name: &Name) -> Result<String, Diagnostic> {
        let path = format!("{}{}", self.hierarchy.object(object).prefix, name.text);
        self.budget.spend(Budget::ELEMENT + path.len() / 16, &name.span)?;
        Ok(path)
    }

    fn add_entity(
        &mut self,
        object: ObjectId,
        name: &'a Name,
        entity: Entity<'a>,
    ) -> Result<(), Diagnostic> {
        match self.hierarchy.objects[object.0].members.insert(&name.text, entity) {
            Some(_) => Err(declared_twice(name)),
            None => Ok(()),
        }
    }

    fn add_instance(
        &mut self,
        owner: ObjectId,
        name: &'a Name,
        definition: &'a Definition,
        is_block: bool,
    ) -> Result<(), Diagnostic> {
        let prefix = self.path(owner, name)? + ".";
        let start = self.hierarchy.next_ranks();
        let object = self.add_object(prefix, owner, is_block);
        self.add_entity(owner, name, Entity::Object(object))?;
        self.include(object, definition, name)?;
        self.hierarchy.objects[object.0].extent = Some(start..self.hierarchy.next_ranks());
        Ok(())
    }

    /// A parameter, a variable or an event that is inherited may be declared again, with other values.
    fn declare(
        &mut self,
        object: ObjectId,
        name: &'a Name,
        nature: &'a Nature,
    ) -> Result<(), Diagnostic> {
        if let Nature::Typed(TypeName::Named(ty)) = nature {
            match self.classes.get(&*ty.text) {
                Some(definition) => return self.add_instance(object, name, definition, false),
                None if self.types.contains(&*ty.text) => {}
                // Said now, or the settings of a misspelt class would pass for wrong attributes.
                None => return Err(unknown_type(ty, self.model)),
            }
        }
        let path = self.path(object, name)?;
        let Hierarchy { objects, variables, parameters, events, .. } = &mut self.hierarchy;
        let inherited = objects[object.0].members.get(&*name.text).copied();
        let (ty, class) = match nature {
            Nature::Typed(ty) => (ty, None),
            Nature::State(ty) => (ty, Some(Class::State)),
            Nature::Flow(ty) => (ty, Some(Class::Flow)),
            Nature::Event => {
                objects[object.0].events.entry(&name.text).or_insert_with(|| {
                    events.push(Event { path, name, attributes: Vec::new() });
                    events.len() - 1
                });
                return Ok(());
            }
            Nature::Parameter(ty, term) => {
                let value = Scoped { scope: object, term };
                let parameter = Parameter { path, name, ty: ty.as_ref(), value };
                if let Some(Entity::Parameter(rank)) = inherited {
                    parameters[rank] = parameter;
                    return Ok(());
                }
                parameters.push(parameter);
                let rank = parameters.len() - 1;
                return self.add_entity(object, name, Entity::Parameter(rank));
            }
        };
        if let Some(Entity::Variable(rank)) = inherited {
            variables[rank].ty = ty;
            return Ok(());
        }
        variables.push(Variable { path, name, ty, class, start: None });
        let rank = variables.len() - 1;
        self.add_entity(object, name, Entity::Variable(rank))
    }

    /// Applies `settings` written in `scope`, to one of its members or else to itself.
    fn apply(
        &mut self,
        scope: ObjectId,
        member: Option<&Name>,
        settings: &'a [Setting],
    ) -> Result<(), Diagnostic> {
        for Setting { target, value } in settings {
            self.budget.spend(target.len(), &value.span)?;
            let path: Vec<_> = member.into_iter().chain(target).cloned().collect();
            self.set(&path, &target[target.len() - 1], Scoped { scope, term: value })?;
        }
        Ok(())
    }

    /// Sets the attribute or the parameter that `path` names, whose last name is `last`.
    fn set(&mut self, path: &[Name], last: &'a Name, value: Scoped<'a>) -> Result<(), Diagnostic> {
        let (hierarchy, attribute) = (&mut self.hierarchy, &*last.text);
        if let [subject @ .., _] = path
            && !subject.is_empty()
        {
            let (holder, name) = hierarchy.holder(value.scope, subject)?;
            let event = hierarchy.object(holder).events.get(&*name.text).copied();
            let member = hierarchy.object(holder).members.get(&*name.text).copied();
            let of_event = Event::ATTRIBUTES.contains(&attribute);
            match (event, member) {
                (Some(event), _) if of_event => {
                    hierarchy.events[event].attributes.push((attribute, value));
                    return Ok(());
                }
                (_, Some(Entity::Variable(rank))) => {
                    return set_start(&mut hierarchy.variables[rank], last, value);
                }
                (Some(_), None) => return Err(unknown_attribute(last, &Event::ATTRIBUTES)),
                (None, None) if of_event => _ = hierarchy.event(value.scope, subject)?,
                _ => {}
            }
        }
        let Entity::Parameter(rank) = hierarchy.resolve(value.scope, path)? else {
            return Err(last.error(say!(
                "`{attribute}` is not a parameter; a state is given its first value by `{attribute}.init`",
                "`{attribute}` n'est pas un paramètre ; un état reçoit sa première valeur par `{attribute}.init`"
            )));
        };
        hierarchy.parameters[rank].value = value;
        Ok(())
    }
}

fn set_start<'a>(
    variable: &mut Variable<'a>,
    attribute: &Name,
    value: Scoped<'a>,
) -> Result<(), Diagnostic> {
    let class = match &*attribute.text {
        "init" => Class::State,
        "reset" => Class::Flow,
        _ => return Err(unknown_attribute(attribute, &["init", "reset"])),
    };
    if *variable.class.get_or_insert(class) != class {
        let name = &variable.path;
        return Err(attribute.error(say!(
            "`{name}` cannot be both a state, which has an `init` value, and a flow",
            "`{name}` ne peut pas être à la fois un état, qui a une valeur `init`, et un flux"
        )));
    }
    variable.start = Some(value);
    Ok(())
}

fn unknown_attribute(attribute: &Name, known: &[&str]) -> Diagnostic {
    let (text, list) = (&attribute.text, known.join(", "));
    let message = say!(
        "the attribute `{text}` is not supported here, only {list}",
        "l'attribut `{text}` n'est pas pris en charge ici, seulement {list}"
    );
    unknown(attribute, message, known)
}
