//! Expands what each event does, synchronisations included, into plain guarded actions.

use crate::assignment::{Assignment, Condition, all, any};
use crate::ast::{Behaviour, Clause, Path, span_of};
use crate::budget::{Budget, size};
use crate::flat::Flat;
use crate::hierarchy::ObjectId;
use moca_net::{
    Arithmetic, Comparison, Diagnostic, Expr, Role, Span, Type, VariableId, dependency_order, say,
    show_cycle,
};
use std::rc::Rc;

/// One way in which an event can happen.
#[derive(Clone, Default)]
pub(crate) struct Way {
    pub guards: Vec<Expr>,
    /// Random choices, made before the assignments read them.
    pub draws: Vec<(VariableId, Expr)>,
    pub assignments: Vec<Assignment>,
}

impl Way {
    fn size(&self) -> usize {
        let exprs = self.guards.iter().chain(self.draws.iter().map(|(_, draw)| draw));
        Budget::ELEMENT
            + exprs.map(size).chain(self.assignments.iter().map(Assignment::size)).sum::<usize>()
    }

    fn join(&mut self, other: Way) {
        self.guards.extend(other.guards);
        self.draws.extend(other.draws);
        self.assignments.extend(other.assignments);
    }
}

/// What the clauses of the model say of one event.
#[derive(Clone, Default)]
struct Written<'a> {
    transitions: Vec<(ObjectId, &'a Behaviour)>,
    vectors: Vec<(ObjectId, &'a [Behaviour])>,
    members: Vec<usize>,
    hidden: bool,
}

/// The ways of each event that can happen by itself; none for a hidden one.
pub(crate) fn expand(flat: &mut Flat<'_>) -> Result<Vec<Vec<Way>>, Diagnostic> {
    let (events, written) = (&flat.hierarchy.events, gather(flat)?);
    let count = events.len();
    let order = dependency_order(count, 0..count, |event| written[event].members.clone());
    let order = order.map_err(|cycle| {
        let names = show_cycle(cycle.iter().map(|&event| &*events[event].path));
        events[cycle[0]].name.error(say!(
            "the synchronisations form a cycle: {names}",
            "les synchronisations forment un cycle : {names}"
        ))
    })?;
    let mut ways = vec![Vec::new(); count];
    for event in order {
        let span = &events[event].name.span;
        ways[event] = Expansion { flat, ways: &ways, span }.event(&written[event])?;
    }
    ways.iter_mut().zip(&written).filter(|(_, it)| it.hidden).for_each(|(ways, _)| ways.clear());
    Ok(ways)
}

fn gather<'a>(flat: &Flat<'a>) -> Result<Vec<Written<'a>>, Diagnostic> {
    let hierarchy = flat.hierarchy;
    let mut written = vec![Written::default(); hierarchy.events.len()];
    for &(scope, clause) in &hierarchy.clauses {
        let events = |paths: Vec<&Path>| -> Result<Vec<_>, _> {
            paths.into_iter().map(|path| hierarchy.event(scope, path)).collect()
        };
        match clause {
            Clause::Transition { events: labels, behaviour } => {
                for event in events(labels.iter().collect())? {
                    written[event].transitions.push((scope, behaviour));
                    written[event].members.extend(events(members(behaviour))?);
                }
            }
            Clause::Vector { event, members: parts } => {
                let event = hierarchy.event(scope, std::slice::from_ref(event))?;
                written[event].vectors.push((scope, parts));
                for member in events(parts.iter().flat_map(members).collect())? {
                    written[event].members.push(member);
                    written[member].hidden = true;
                }
            }
            Clause::Hide(paths) => {
                events(paths.iter().collect())?
                    .into_iter()
                    .for_each(|it| written[it].hidden = true);
            }
            _ => {}
        }
    }
    Ok(written)
}

fn members(behaviour: &Behaviour) -> Vec<&Path> {
    match behaviour {
        Behaviour::Guarded(..) => Vec::new(),
        Behaviour::Needed(event) | Behaviour::Optional(event) => vec![event],
        Behaviour::Together(parts) | Behaviour::Choice(parts) => {
            parts.iter().flat_map(members).collect()
        }
    }
}

struct Expansion<'a, 'b> {
    flat: &'b mut Flat<'a>,
    /// The ways of the events that this one synchronises.
    ways: &'b [Vec<Way>],
    span: &'b Span,
}

impl Expansion<'_, '_> {
    fn copy(&mut self, way: &Way) -> Result<Way, Diagnostic> {
        self.flat.budget.spend(way.size(), self.span).map(|()| way.clone())
    }

    fn copies(&mut self, ways: &[Way]) -> Result<Vec<Way>, Diagnostic> {
        ways.iter().map(|way| self.copy(way)).collect()
    }

    fn event(&mut self, written: &Written<'_>) -> Result<Vec<Way>, Diagnostic> {
        let mut own = Vec::new();
        for &(scope, behaviour) in &written.transitions {
            own.extend(self.behaviour(scope, behaviour)?);
        }
        if written.vectors.is_empty() {
            return Ok(own);
        }
        let mut ways = Vec::new();
        for &(scope, members) in &written.vectors {
            let own = if own.is_empty() { None } else { Some(self.copies(&own)?) };
            ways.extend(self.together(scope, own, members)?);
        }
        Ok(ways)
    }

    fn behaviour(
        &mut self,
        scope: ObjectId,
        behaviour: &Behaviour,
    ) -> Result<Vec<Way>, Diagnostic> {
        match behaviour {
            Behaviour::Guarded(guard, action) => Ok(vec![Way {
                guards: vec![self.flat.condition(scope, guard)?],
                draws: Vec::new(),
                assignments: self.flat.assignments(scope, action)?,
            }]),
            Behaviour::Needed(event) => {
                self.copies(&self.ways[self.flat.hierarchy.event(scope, event)?])
            }
            Behaviour::Optional(_) => self.together(scope, None, std::slice::from_ref(behaviour)),
            Behaviour::Together(parts) => self.together(scope, None, parts),
            Behaviour::Choice(parts) => {
                let each: Result<Vec<_>, _> =
                    parts.iter().map(|it| self.behaviour(scope, it)).collect();
                Ok(each?.into_iter().flatten().collect())
            }
        }
    }

    /// Each way of the needed parts, with what the optional ones can do. If none is needed, at least one
    /// of the others must be able to take part.
    fn together(
        &mut self,
        scope: ObjectId,
        mut needed: Option<Vec<Way>>,
        parts: &[Behaviour],
    ) -> Result<Vec<Way>, Diagnostic> {
        let (mut optional, mut possible) = (Way::default(), Vec::new());
        for part in parts {
            if let Behaviour::Optional(event) = part {
                let ways = self.copies(&self.ways[self.flat.hierarchy.event(scope, event)?])?;
                possible.extend(ways.iter().map(|way| all(way.guards.clone())));
                optional.join(self.if_possible(ways, &span_of(event))?);
            } else {
                let ways = self.behaviour(scope, part)?;
                needed = Some(match needed {
                    Some(earlier) => self.product(earlier, &ways)?,
                    None => ways,
                });
            }
        }
        let one_at_least = || vec![Way { guards: vec![any(possible)], ..Way::default() }];
        self.product(needed.unwrap_or_else(one_at_least), &[optional])
    }

    fn product(&mut self, left: Vec<Way>, right: &[Way]) -> Result<Vec<Way>, Diagnostic> {
        let Some((last, others)) = right.split_last() else { return Ok(Vec::new()) };
        let mut product = Vec::new();
        for mut way in left {
            for other in others {
                let mut joined = self.copy(&way)?;
                joined.join(self.copy(other)?);
                product.push(joined);
            }
            way.join(self.copy(last)?);
            product.push(way);
        }
        Ok(product)
    }

    /// One way, always possible, that does what one of the possible `ways` does. It must stay one, or
    /// the delay of the synchronisation would start again whenever an optional member changed state.
    fn if_possible(&mut self, ways: Vec<Way>, span: &Span) -> Result<Way, Diagnostic> {
        let mut tests: Vec<_> = ways.iter().map(|way| all(way.guards.clone())).collect();
        let mut merged = Way::default();
        if ways.len() > 1 {
            let name = format!("choice:{}", self.flat.net.variables.len());
            let choice = self.flat.add_variable(&name, Type::Int, Role::State(0.into()), span);
            let mut draw = Expr::from(0);
            for rank in (0..tests.len()).rev() {
                let rivals = self.flat.budget.copy(&Expr::Count(tests[rank..].to_vec()), span)?;
                let lucky = Expr::Random
                    .then(Arithmetic::Multiply, rivals)
                    .compare(Comparison::Less, 1.into());
                draw = all(vec![tests[rank].clone(), lucky]).choose((rank as i64 + 1).into(), draw);
            }
            merged.draws.push((choice, draw));
            let chosen = |rank: i64| Expr::from(choice).compare(Comparison::Equal, rank.into());
            tests = (1..).take(ways.len()).map(chosen).collect();
        }
        let mut passed = Vec::new();
        for (mut way, test) in ways.into_iter().zip(tests.into_iter().map(Rc::new)) {
            for assignment in &mut way.assignments {
                let own = Condition { test: test.clone(), holds: true };
                assignment.conditions.splice(..0, passed.iter().cloned().chain([own]));
                self.flat.budget.spend(assignment.size(), span)?;
            }
            passed.push(Condition { test, holds: false });
            merged.join(Way { guards: Vec::new(), ..way });
        }
        Ok(merged)
    }
}
