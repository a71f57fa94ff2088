//! The observers of the model, and those that options add.

use crate::ast::{Clause, Name};
use crate::flat::Flat;
use crate::hierarchy::{ROOT, Scoped};
use crate::kind::{Kind, Typed};
use crate::read;
use moca_net::{
    Comparison, Diagnostic, Effect, Expr, HistoryOperator, LawKind, Observer, Role, Site, Source,
    Span, Statistic, Statistics, Transition, Type, say,
};

pub(crate) fn add_declared(flat: &mut Flat<'_>) -> Result<(), Diagnostic> {
    for &(scope, clause) in &flat.hierarchy.clauses {
        let Clause::Observer { name: Name { text, span }, ty, value } = clause else { continue };
        let value = Scoped { scope, term: value };
        let typed = match ty {
            Some(ty) => flat.value_for(value, &flat.kind(ty)?)?,
            None => flat.typed(value, None)?,
        };
        let name = format!("{}{text}", flat.hierarchy.object(scope).prefix);
        observe(flat, name, typed, None, span)?;
    }
    Ok(())
}

/// `-target 'EXPR'`
pub(crate) fn add_target(flat: &mut Flat<'_>, text: &str) -> Result<(), Diagnostic> {
    let term = read::lone_term(&Source::new("-target", text))?;
    let holds = flat.condition(ROOT, &term)?;
    let has_held = has_held(flat, holds.clone(), &term.span);
    let probability = Some(Statistics::from_iter([Statistic::Probability]));
    for (name, expr) in [("Unavailability", holds), ("Unreliability", has_held)] {
        observe(flat, name.into(), Typed { expr, kind: Kind::Bool }, probability, &term.span)?;
    }
    Ok(())
}

/// Whether `target` has been true in a state that lasted.
fn has_held(flat: &mut Flat<'_>, target: Expr, span: &Span) -> Expr {
    let every_state_lasts =
        flat.net.transitions.iter().all(|it| it.delay.kind == LawKind::Exponential);
    if every_state_lasts {
        return Expr::History(HistoryOperator::Once, Box::new(target));
    }
    let reached = flat.add_variable("target:reached", Type::Bool, Role::State(false.into()), span);
    let latch = flat.net.add_transition(Transition {
        guards: vec![!Expr::from(reached), target],
        effect: Effect::Parallel(vec![(reached, true.into())]),
        // Last of its instant, it sees only the state that the others leave.
        priority: Some(i64::from(i32::MIN).into()),
        ..Transition::new("target:reached")
    });
    flat.origins.insert(Site::Transition(latch), span.clone());
    reached.into()
}

/// `-observe 'NAME=EXPR'`
pub(crate) fn add_requested(flat: &mut Flat<'_>, request: &str) -> Result<(), Diagnostic> {
    let parts = request.split_once('=');
    let Some((name, text)) =
        parts.filter(|(name, text)| !name.trim().is_empty() && !text.starts_with('='))
    else {
        return Err(Diagnostic::error(say!(
            "`-observe` is followed by 'NAME=EXPRESSION', not '{request}'",
            "`-observe` est suivi de 'NOM=EXPRESSION', et non de '{request}'"
        )));
    };
    let term = read::lone_term(&Source::new("-observe", text))?;
    let typed = flat.typed(Scoped { scope: ROOT, term: &term }, None)?;
    let values = Some(Statistics::from_iter([Statistic::Value, Statistic::MeanValue]));
    observe(flat, name.trim().into(), typed, values, &term.span)
}

/// A symbol has no mean, so each value of an enumeration gets its own observer.
fn observe(
    flat: &mut Flat<'_>,
    name: String,
    typed: Typed,
    statistics: Option<Statistics>,
    span: &Span,
) -> Result<(), Diagnostic> {
    let mut observers = Vec::new();
    match &typed.kind {
        Kind::Symbols(symbols) => {
            for &symbol in symbols.iter() {
                let is =
                    flat.budget.copy(&typed.expr, span)?.compare(Comparison::Equal, symbol.into());
                observers.push(Observer::new(format!("{name}.{}", flat.net[symbol].name), is));
            }
        }
        _ => observers.push(Observer::new(&name, typed.expr.clone())),
    }
    for observer in observers {
        flat.budget.spend(1 + observer.name.len() / 16, span)?;
        let id = flat.net.add_observer(Observer { statistics, ..observer });
        flat.origins.insert(Site::Observer(id), span.clone());
    }
    if flat.observers.insert(name.clone(), typed).is_some() {
        let message =
            say!("two observers are called `{name}`", "deux observateurs s'appellent `{name}`");
        return Err(Diagnostic::error(message).at(span.clone()));
    }
    Ok(())
}
