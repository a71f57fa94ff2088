//! One transition of the net for each way in which an event can happen.

use crate::assignment::{Assignment, by_target, exclusive, first_value};
use crate::flat::{Flat, fail_if};
use crate::synchronisation::{self, Way};
use crate::{budget, timing};
use moca_net::{Diagnostic, Effect, Expr, Firing, Outcome, Role, Site, Statement, Transition, say};

pub(crate) fn add(flat: &mut Flat<'_>) -> Result<(), Diagnostic> {
    let ways = synchronisation::expand(flat)?;
    let timings = timing::of_events(flat, &Vec::from_iter(ways.iter().map(|it| !it.is_empty())))?;
    for ((event, ways), timing) in flat.hierarchy.events.iter().zip(ways).zip(timings) {
        let Some(timing) = timing else { continue };
        let exprs = timing.delay.parameters.iter().chain(&timing.priority).chain(&timing.weight);
        let size =
            exprs.chain(&timing.guards).map(budget::size).sum::<usize>() + timing.name.len() / 16;
        for (number, way) in (1..).zip(ways) {
            flat.budget.spend(size, &event.name.span)?;
            let mut transition = timing.clone();
            if number > 1 {
                transition.name += &format!(".{number}");
            }
            complete(flat, &mut transition, way)?;
            let id = flat.net.add_transition(transition);
            flat.origins.insert(Site::Transition(id), event.name.span.clone());
            if let Some(delay) = event.attribute("delay") {
                flat.origins.insert(Site::Delay(id), delay.term.span.clone());
            }
        }
    }
    Ok(())
}

fn complete(flat: &mut Flat<'_>, transition: &mut Transition, way: Way) -> Result<(), Diagnostic> {
    transition.guards.splice(..0, way.guards.into_iter().filter(|guard| *guard != true.into()));
    let mut before: Vec<_> =
        way.draws.into_iter().map(|(it, draw)| Statement::Assign(it, draw)).collect();
    let mut pairs = Vec::new();
    for (target, assignments) in by_target(way.assignments) {
        check_target(flat, &assignments)?;
        let value = first_value(&assignments, target.into());
        if !exclusive(&assignments) {
            let name = flat.net[target].name.clone();
            let why = say!(
                "`{name}` is given two values at once",
                "`{name}` reçoit deux valeurs à la fois"
            );
            let agree = assignments.iter().all(|it| it.value == assignments[0].value);
            for assignment in assignments.iter().skip(1).filter(|_| !agree) {
                let kept: Expr = flat.budget.copy(&value, &assignment.span)?;
                before.push(fail_if(assignment.contradicts(kept), &why));
            }
        }
        pairs.push((target, value));
    }
    transition.effect = Effect::Parallel(pairs);
    if !before.is_empty() {
        // The effect of an outcome runs after that of its transition, and stays parallel.
        let effect = std::mem::replace(&mut transition.effect, Effect::Sequence(before));
        let name = transition.name.clone();
        transition.firing =
            Firing::Outcomes(vec![Outcome { name, kind: None, probability: None, effect }]);
    }
    Ok(())
}

fn check_target(flat: &Flat<'_>, assignments: &[Assignment]) -> Result<(), Diagnostic> {
    let first = &assignments[0];
    let variable = &flat.net[first.target];
    let (name, span) = (&variable.name, first.span.clone());
    if let Some(connection) = assignments.iter().find(|it| it.two_way) {
        let message = say!(
            "`:=:` may only stand in an assertion",
            "`:=:` n'est permis que dans une assertion"
        );
        return Err(Diagnostic::error(message).at(connection.span.clone()));
    }
    if assignments.len() > moca_net::limits::NESTING {
        return Err(span.source().too_deep(span.bytes().start));
    }
    match variable.role {
        Role::State(_) => Ok(()),
        _ => Err(Diagnostic::error(say!(
            "`{name}` is a flow: only assertions give it a value",
            "`{name}` est un flux : seules les assertions lui donnent une valeur"
        ))
        .at(span)),
    }
}
