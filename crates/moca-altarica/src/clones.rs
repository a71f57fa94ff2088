//! `clones`: a copy of an object with all that it holds, as the settings so far have made it.

use crate::ast::Name;
use crate::budget::Budget;
use crate::hierarchy::{
    Entity, Event, Hierarchy, Object, ObjectId, Parameter, Ranks, Scoped, Variable,
};
use moca_net::Diagnostic;
use std::ops::Range;

/// Where the elements of an object go in its copy. What is outside it stays where it is.
struct Shift {
    original: Range<Ranks>,
    copy: Ranks,
}

impl Shift {
    fn ranks(&self, ranks: Ranks) -> Ranks {
        let (from, to) = (self.original.start, self.copy);
        Ranks {
            object: ranks.object - from.object + to.object,
            variable: ranks.variable - from.variable + to.variable,
            parameter: ranks.parameter - from.parameter + to.parameter,
            event: self.event(ranks.event),
            alias: ranks.alias - from.alias + to.alias,
            clause: ranks.clause - from.clause + to.clause,
        }
    }

    fn object(&self, object: ObjectId) -> ObjectId {
        let inside = self.original.start.object..self.original.end.object;
        match inside.contains(&object.0) {
            true => ObjectId(object.0 - inside.start + self.copy.object),
            false => object,
        }
    }

    fn event(&self, rank: usize) -> usize {
        rank - self.original.start.event + self.copy.event
    }

    fn scoped<'a>(&self, value: Scoped<'a>) -> Scoped<'a> {
        Scoped { scope: self.object(value.scope), ..value }
    }

    fn entity<'a>(&self, entity: Entity<'a>) -> Entity<'a> {
        let (from, to) = (self.original.start, self.copy);
        match entity {
            Entity::Object(object) => Entity::Object(self.object(object)),
            Entity::Variable(rank) => Entity::Variable(rank - from.variable + to.variable),
            Entity::Parameter(rank) => Entity::Parameter(rank - from.parameter + to.parameter),
            Entity::Alias(scope, target) => Entity::Alias(self.object(scope), target),
        }
    }
}

/// Copies the object that fills `original` into `owner`, where it is called `name`.
pub(crate) fn copy(
    hierarchy: &mut Hierarchy<'_>,
    original: Range<Ranks>,
    owner: ObjectId,
    name: &Name,
    budget: &mut Budget,
) -> Result<ObjectId, Diagnostic> {
    let Range { start, end } = original;
    let shift = Shift { original, copy: hierarchy.next_ranks() };
    let old_prefix = hierarchy.objects[start.object].prefix.len();
    let prefix = format!("{}{}.", hierarchy.object(owner).prefix, name.text);
    budget.spend(end.clause - start.clause + end.alias - start.alias, &name.span)?;
    // The path of a copy, which holds `parts` other things.
    let mut renamed = |path: &str, parts: usize| {
        let path = format!("{prefix}{}", &path[old_prefix..]);
        budget.spend(Budget::ELEMENT + path.len() / 16 + parts, &name.span).map(|()| path)
    };
    let Hierarchy { objects, variables, parameters, events, aliases, clauses } = hierarchy;
    for rank in start.object..end.object {
        let it = &objects[rank];
        objects.push(Object {
            prefix: renamed(&it.prefix, 0)?,
            owner: if rank == start.object { owner } else { shift.object(it.owner) },
            encloser: it.encloser.map(|encloser| shift.object(encloser)),
            members: it.members.iter().map(|(&name, &it)| (name, shift.entity(it))).collect(),
            events: it.events.iter().map(|(&name, &it)| (name, shift.event(it))).collect(),
            extent: it.extent.as_ref().map(|it| shift.ranks(it.start)..shift.ranks(it.end)),
        });
    }
    for rank in start.variable..end.variable {
        let it = &variables[rank];
        let start = it.start.map(|value| shift.scoped(value));
        variables.push(Variable { path: renamed(&it.path, 0)?, start, ..*it });
    }
    for rank in start.parameter..end.parameter {
        let it = &parameters[rank];
        let value = shift.scoped(it.value);
        parameters.push(Parameter { path: renamed(&it.path, 0)?, value, ..*it });
    }
    for rank in start.event..end.event {
        let it = &events[rank];
        let path = renamed(&it.path, it.attributes.len())?;
        let attributes = it.attributes.iter().map(|&(key, it)| (key, shift.scoped(it))).collect();
        events.push(Event { path, attributes, ..*it });
    }
    for rank in start.alias..end.alias {
        aliases.push((shift.object(aliases[rank].0), aliases[rank].1));
    }
    for rank in start.clause..end.clause {
        clauses.push((shift.object(clauses[rank].0), clauses[rank].1));
    }
    Ok(ObjectId(shift.copy.object))
}
