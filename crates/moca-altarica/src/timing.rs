//! When an event happens: its delay, its priority and its weight.

use crate::ast::{Clause, Dialect, Form, Name, Term};
use crate::expressions::wrong_count;
use crate::flat::Flat;
use crate::hierarchy::{Event, ObjectId, Scoped, unknown};
use crate::kind::Kind;
use moca_net::{
    Comparison, Diagnostic, Expr, Function, Law, LawKind, Transition, Type, Value, say,
};
use std::collections::HashSet;

const LAWS: [(&str, LawKind); 4] = [
    ("exponential", LawKind::Exponential),
    ("Dirac", LawKind::Dirac),
    ("Weibull", LawKind::WeibullScale),
    ("uniform", LawKind::Uniform),
];

/// For each event that is `active`, a transition that has its timing and nothing else.
pub(crate) fn of_events(
    flat: &mut Flat<'_>,
    active: &[bool],
) -> Result<Vec<Option<Transition>>, Diagnostic> {
    let mut timings = Vec::new();
    for (event, &active) in flat.hierarchy.events.iter().zip(active) {
        // The attributes of the others are checked all the same.
        let timing = timing(flat, event, active)?;
        timings.push(timing.filter(|_| active));
    }
    apply_buckets(flat, &mut timings)?;
    for timing in timings.iter_mut().flatten() {
        timing.weight = match timing.weight.take() {
            // Ties are drawn by weight, and exponential delays never tie.
            None => (timing.delay.kind != LawKind::Exponential).then_some(1.into()),
            Some(Expr::Literal(weight)) if weight.is_true() => Some(weight.into()),
            // A net has no weight of 0.
            Some(weight) => {
                let drawn = weight.clone().compare(Comparison::NotEqual, 0.into());
                timing.guards.push(drawn.clone());
                Some(drawn.choose(weight, 1.into()))
            }
        };
    }
    Ok(timings)
}

fn timing(
    flat: &mut Flat<'_>,
    event: &Event<'_>,
    active: bool,
) -> Result<Option<Transition>, Diagnostic> {
    let mut transition = Transition::new(&event.path);
    let mut attribute = |name, kind| -> Result<_, Diagnostic> {
        event.attribute(name).map(|value| Ok(flat.value_for(value, &kind)?.expr)).transpose()
    };
    transition.priority = attribute("priority", Kind::Int)?;
    transition.weight = attribute("expectation", Kind::Real)?;
    let hidden = match attribute("hidden", Kind::Bool)? {
        Some(Expr::Literal(hidden)) => hidden.is_true(),
        Some(hidden) => {
            transition.guards.push(!hidden);
            false
        }
        None => false,
    };
    if let Some(Scoped { term, .. }) = event.attribute("policy") {
        transition.memory = match term.word().map(str::to_ascii_uppercase).as_deref() {
            Some("RESTART") => None,
            Some("MEMORY") => Some(true.into()),
            _ => {
                return Err(term.error(say!(
                    "a policy is RESTART or MEMORY",
                    "une politique est RESTART ou MEMORY"
                )));
            }
        };
    }
    match (event.attribute("delay"), flat.dialect) {
        (Some(Scoped { scope, term }), dialect) => match probability(term) {
            Some((law, arguments)) if dialect == Dialect::DataFlow => {
                let [probability] = arguments else { return Err(wrong_count(law, arguments)) };
                transition.weight = Some(flat.number(scope, probability)?.expr);
            }
            _ => transition.delay = law(flat, scope, term)?,
        },
        (None, Dialect::Three) => transition.delay = Law::new(LawKind::Dirac, [1.into()]),
        (None, Dialect::DataFlow) if transition.priority.is_some() || !active => {}
        (None, Dialect::DataFlow) => {
            let name = &event.path;
            return Err(event.name.error(say!(
                "the event `{name}` has no law: give it one, or a priority to make it immediate",
                "l'événement `{name}` n'a pas de loi : donnez-lui une loi, ou une priorité pour le rendre immédiat"
            )));
        }
    }
    transition.redraw = !transition.delay.parameters.iter().all(Expr::is_constant);
    Ok((!hidden).then_some(transition))
}

/// The parts of `constant(p)`.
fn probability(term: &Term) -> Option<(&Name, &[Term])> {
    match &term.form {
        Form::Call(law, arguments) if law.text.eq_ignore_ascii_case("constant") => {
            Some((law, arguments))
        }
        _ => None,
    }
}

fn law(flat: &mut Flat<'_>, scope: ObjectId, term: &Term) -> Result<Law, Diagnostic> {
    let (name, arguments) = match &term.form {
        Form::Call(name, arguments) if !flat.operators.contains_key(&*name.text) => {
            (name, arguments)
        }
        _ => return Ok(Law::new(LawKind::Dirac, [flat.number(scope, term)?.expr])),
    };
    let text = &name.text;
    let Some((_, kind)) = LAWS.into_iter().find(|(law, _)| law.eq_ignore_ascii_case(text)) else {
        // `exp(1e-3)` would be a fixed delay of about 1, which nobody means.
        let message = say!(
            "the law `{text}` is not supported; a fixed delay is written `Dirac(...)`",
            "la loi `{text}` n'est pas prise en charge ; un délai fixe s'écrit `Dirac(...)`"
        );
        return Err(unknown(name, message, &LAWS.map(|(law, _)| law)));
    };
    kind.check_count(arguments.len()).map_err(|_| wrong_count(name, arguments))?;
    let parameters = arguments.iter().map(|term| Ok(flat.number(scope, term)?.expr));
    Ok(Law::new(kind, parameters.collect::<Result<Vec<_>, Diagnostic>>()?))
}

/// The events of a bucket are immediate and weigh their probabilities, so the tie between them is
/// the draw. They only need one priority.
fn apply_buckets(
    flat: &mut Flat<'_>,
    timings: &mut [Option<Transition>],
) -> Result<(), Diagnostic> {
    let hierarchy = flat.hierarchy;
    let is_drawn = |event: usize| {
        hierarchy.events[event].attribute("delay").is_some_and(|it| probability(it.term).is_some())
    };
    let (mut in_bucket, mut buckets) = (HashSet::new(), Vec::new());
    for &(scope, clause) in &hierarchy.clauses {
        let Clause::Bucket(paths) = clause else { continue };
        let mut members = Vec::new();
        for path in paths {
            let event = hierarchy.event(scope, path)?;
            if !is_drawn(event) || !in_bucket.insert(event) {
                return Err(path[0].error(say!(
                    "an event of a bucket needs the law `constant(p)`, and belongs to no other bucket",
                    "un événement d'un `bucket` doit suivre la loi `constant(p)`, et n'appartenir à aucun autre"
                )));
            }
            members.push(event);
        }
        let priorities = members.iter().filter_map(|&it| timings[it].as_ref()?.priority.clone());
        let mut priorities: Vec<_> = priorities.collect();
        priorities.dedup();
        let highest = if priorities.len() > 1 {
            Some(Expr::Call(Function::Max, priorities))
        } else {
            priorities.pop()
        };
        for &member in &members {
            if let (Some(timing), Some(highest)) = (&mut timings[member], &highest) {
                timing.priority = Some(flat.budget.copy(highest, &paths[0][0].span)?);
            }
        }
        buckets.push(members);
    }
    let alone = (0..timings.len()).filter(|&event| is_drawn(event) && !in_bucket.contains(&event));
    buckets.extend(alone.map(|event| vec![event]));
    check_sums(flat, timings, &buckets)
}

fn check_sums(
    flat: &mut Flat<'_>,
    timings: &[Option<Transition>],
    buckets: &[Vec<usize>],
) -> Result<(), Diagnostic> {
    // A faulty constant is reported when the net is validated.
    let Ok(mut constants) = flat.net.constant_values() else { return Ok(()) };
    let mut warnings = Vec::new();
    for bucket in buckets {
        let mut sum = Some(0.0);
        for &member in bucket {
            let weight = timings[member].as_ref().and_then(|it| it.weight.as_ref());
            let value = weight
                .and_then(|it| it.evaluate_as(Type::Real, &mut constants).ok())
                .map(Value::real);
            if let Some(p) = value.filter(|p| !(0.0..=1.0).contains(p)) {
                return Err(flat.hierarchy.events[member].name.error(say!(
                    "the probability {p} of this event is outside [0, 1]",
                    "la probabilité {p} de cet événement est hors de [0, 1]"
                )));
            }
            sum = sum.zip(value).map(|(sum, p)| sum + p);
        }
        let Event { name, path, .. } = &flat.hierarchy.events[bucket[0]];
        warnings.extend(sum.filter(|sum| (sum - 1.0).abs() > 1e-9).map(|sum| match bucket.len() {
            1 => (name, say!(
                "`{path}` is in no bucket: its probability {sum} only weighs it against other immediate events",
                "`{path}` n'est dans aucun `bucket` : sa probabilité {sum} n'est qu'un poids face aux autres événements immédiats"
            )),
            _ => (name, say!(
                "the probabilities in the bucket of `{path}` add up to {sum}: they are used as weights",
                "la somme des probabilités du `bucket` de `{path}` vaut {sum} : elles servent de poids"
            )),
        }));
    }
    warnings.into_iter().for_each(|(name, warning)| flat.warn(name, warning));
    Ok(())
}
