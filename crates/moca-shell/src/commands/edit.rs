//! The changes that can be made to a net in memory.

use super::Done;
use crate::command::{Edit, Timing, Which};
use crate::{Failure, Session};
use moca_net::{Diagnostic, Expr, Message, Net, Observer, Role, Severity, Site, Source, say};
use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

impl Session {
    /// Gives `expression` to a constant, or as initial value to a variable or to the place `#number`.
    pub fn set_value(&mut self, net: &str, name: &str, expression: &str) -> Done {
        let edit = match name.strip_prefix('#').and_then(|number| number.parse().ok()) {
            Some(place) => Edit::Marking { place, expression },
            None => Edit::Value { name: name.into(), expression },
        };
        self.edit(net, edit)
    }

    /// Changes a net, unless it would no longer be valid.
    pub(super) fn edit(&mut self, name: &str, edit: Edit) -> Done {
        let old = self.net(name)?;
        let mut net = old.clone();
        let renumbers = matches!(edit, Edit::RemoveObservers(_));
        let rewritten = self.apply(edit, &mut net)?;
        let known = old.validate();
        let problems = net.validate().into_iter().filter(|problem| !known.contains(problem));
        // The fault is in the command, not in the file that the net came from.
        let diagnostics: Vec<_> = problems
            .filter(|problem| problem.severity == Severity::Error || !renumbers)
            .map(|problem| moca_net::Origins::default().locate(&net, &problem))
            .collect();
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(diagnostics.into());
        }
        let study = self.study_mut(name)?;
        (study.net, study.has_changed) = (net.into(), true);
        let outdated =
            |site| Some(site) == rewritten || renumbers && matches!(site, Site::Observer(_));
        Arc::make_mut(&mut study.origins).forget(outdated);
        self.report(diagnostics);
        Ok(())
    }

    /// Makes `edit`, and gives the part whose source it has made untrue.
    fn apply(&self, edit: Edit, net: &mut Net) -> Result<Option<Site>, Failure> {
        match edit {
            Edit::Title(title) => net.title = title,
            Edit::Timing(timing) => return Ok(timing.apply(net)?),
            Edit::AddObserver { name, expression, histogram } => {
                let is_free = |name: &String| net.observers.iter().all(|it| it.name != *name);
                let numbered = (net.observers.len() + 1..).map(|rank| format!("Es{rank}"));
                let name = name.map(String::from).or_else(|| numbered.into_iter().find(is_free));
                let name = name.unwrap_or_default();
                if !is_free(&name) {
                    return Err(say!(
                        "there is already an observer `{name}`",
                        "il y a déjà un observateur `{name}`"
                    )
                    .into());
                }
                let value = self.expression(expression, net)?;
                net.add_observer(Observer { histogram, ..Observer::new(name, value) });
            }
            Edit::ObserveVariables { histogram } => observe_variables(net, histogram),
            Edit::RemoveObservers(which) => _ = net.observers.drain(chosen(&which, net)?),
            Edit::Histograms(which, kept) => {
                let chosen = chosen(&which, net)?;
                net.observers[chosen].iter_mut().for_each(|it| it.histogram = kept);
            }
            Edit::Statistics(which, statistics) => {
                let (chosen, own) = (chosen(&which, net)?, which != Which::All);
                net.observers[chosen]
                    .iter_mut()
                    .for_each(|it| it.statistics = own.then_some(statistics));
                net.statistics = if own { net.statistics } else { statistics };
            }
            Edit::Value { name, expression } => {
                let value = self.expression(expression, net)?;
                let site = give_value(net, &name, value).map_err(|it| it.at(self.place(&name)))?;
                return Ok(Some(site));
            }
            Edit::Marking { place: number, expression } => {
                let found = net.each_place().find(|(_, place)| u64::from(place.number) == number);
                let (place, _) = found.ok_or_else(|| {
                    say!("there is no place {number}", "il n'y a pas de place {number}")
                })?;
                net[place].initial = self.expression(expression, net)?;
            }
        }
        Ok(None)
    }

    /// Reads an expression over `net`. Its errors point into the statement that it is a part of.
    pub(crate) fn expression(&self, text: &str, net: &Net) -> Result<Expr, Failure> {
        let in_statement = |mut diagnostic: Diagnostic| {
            let part = diagnostic.span.as_ref().and_then(|span| text.get(span.bytes()));
            diagnostic.span = part.and_then(|part| self.place(part)).or(diagnostic.span);
            diagnostic
        };
        moca_syntax::parse_expr(&Source::new("<expression>", text), net)
            .map_err(|errors| Failure(errors.into_iter().map(in_statement).collect()))
    }
}

impl Timing {
    pub(super) fn apply(self, net: &mut Net) -> Result<Option<Site>, Message> {
        match self {
            Timing::Duration(duration) => {
                net.duration = duration;
                Ok(Some(Site::Duration))
            }
            Timing::Times(Which::All, times) => {
                net.observers.iter_mut().for_each(|observer| observer.times = None);
                net.times = Some(times);
                Ok(Some(Site::Times))
            }
            Timing::Times(which, times) => {
                let rank = chosen(&which, net)?.start;
                net.observers[rank].times = Some(times);
                Ok(None)
            }
        }
    }
}

/// The ranks of the observers that `which` stands for.
fn chosen(which: &Which<u64>, net: &Net) -> Result<Range<usize>, Message> {
    let count = net.observers.len();
    match *which {
        Which::All => Ok(0..count),
        Which::One(number) if number <= count as u64 => Ok(number as usize - 1..number as usize),
        Which::One(number) => Err(say!(
            "there is no observer {number}: the net has {count}",
            "il n'y a pas d'observateur {number} : le réseau en a {count}"
        )),
    }
}

/// Adds an observer for each variable that has none of its name.
fn observe_variables(net: &mut Net, histogram: bool) {
    let taken: HashSet<_> = net.observers.iter().map(|it| it.name.as_str()).collect();
    let added: Vec<_> = net
        .each_variable()
        .filter(|(_, variable)| !taken.contains(variable.name.as_str()))
        .map(|(id, variable)| Observer { histogram, ..Observer::new(&variable.name, id.into()) })
        .collect();
    net.observers.extend(added);
}

fn give_value(net: &mut Net, name: &str, value: Expr) -> Result<Site, Diagnostic> {
    let constant = net.each_constant().find(|(_, it)| it.name == name).map(|(id, _)| id);
    if let Some(constant) = constant {
        net[constant].value = value;
        return Ok(Site::Constant(constant));
    }
    let Some((variable, _)) = net.each_variable().find(|(_, it)| it.name == name) else {
        let constants = net.constants.iter().map(|it| it.name.as_str());
        let names = constants.chain(net.variables.iter().map(|it| it.name.as_str()));
        let unknown = say!(
            "there is no constant or variable `{name}`",
            "il n'y a pas de constante ni de variable `{name}`"
        );
        return Err(Diagnostic::error(unknown).suggest(name, names));
    };
    match &mut net[variable].role {
        Role::State(initial) => *initial = value,
        // A parameter may be written as a variable that nothing changes.
        Role::Defined(definition) if definition.is_constant() && value.is_constant() => {
            *definition = value;
        }
        _ if !value.is_constant() => return Err(moca_net::Undefined::NotConstant.message().into()),
        _ => {
            return Err(Diagnostic::error(say!(
                "`{name}` is computed from the state of the net, and has no initial value of its own",
                "`{name}` est calculée d'après l'état du réseau, et n'a pas de valeur initiale propre"
            )));
        }
    }
    Ok(Site::Variable(variable))
}
