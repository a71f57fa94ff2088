//! The changes that can be made to a net in memory.

use super::Done;
use crate::command::{Edit, Timing, Which};
use crate::{Failure, Session};
use moca_net::{
    Diagnostic, Expr, Message, Net, Observer, Origins, Role, Site, Source, Undefined, say,
};
use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

/// A change of figures, which may be valid only together with others: both bounds of a law, or the
/// duration and the times.
#[derive(Clone, Debug)]
pub(super) enum Adjustment {
    Timing(Timing),
    /// A new value for a constant, or a new initial value for a variable or a place.
    Value(Site, Expr),
}

impl Session {
    /// Gives each expression to the constant of its name, or as initial value to that variable or to the
    /// place `#number`. The net need only be valid once all are given.
    pub fn set_values(&mut self, net: &str, values: &[(String, String)]) -> Done {
        let value =
            |(name, expression): &(String, String)| self.value(self.net(net)?, name, expression);
        let adjustments: Vec<_> = values.iter().map(value).collect::<Result<_, _>>()?;
        if adjustments.is_empty() { Ok(()) } else { self.adjust(net, &adjustments) }
    }

    /// Finds what `name` stands for, and reads its new value.
    pub(super) fn value(
        &self,
        net: &Net,
        name: &str,
        expression: &str,
    ) -> Result<Adjustment, Failure> {
        let site = holder(net, name).map_err(|error| error.at(self.place(name)))?;
        let value = self.expression(expression, net)?;
        match value.is_constant() {
            true => Ok(Adjustment::Value(site, value)),
            false => Err(Undefined::NotConstant.message().into()),
        }
    }

    /// Makes all of `adjustments`, or none.
    pub(super) fn adjust(&mut self, name: &str, adjustments: &[Adjustment]) -> Done {
        let mut net = self.net(name)?.clone();
        let sites = adjustments.iter().map(|adjustment| adjustment.apply(&mut net));
        let rewritten: Vec<_> = sites.collect::<Result<_, _>>()?;
        let idle = rewritten.iter().flatten().filter(|&&site| is_unread(&net, site));
        let warnings: Vec<_> = idle
            .map(|site| {
                Diagnostic::warning(site.describe(&net).detailed(&say!(
                    "nothing in the net reads it, so its value changes no result",
                    "rien ne la lit dans le réseau, sa valeur ne change donc aucun résultat"
                )))
            })
            .collect();
        self.replace_net(net, |site| rewritten.contains(&Some(site)))?;
        self.report(warnings);
        Ok(())
    }

    /// Changes the title or the observers of a net.
    pub(super) fn edit(&mut self, name: &str, edit: Edit) -> Done {
        let mut net = self.net(name)?.clone();
        let renumbers = matches!(edit, Edit::RemoveObservers(_));
        match edit {
            Edit::Title(title) => net.title = title,
            Edit::AddObserver { name, expression, histogram } => {
                let name = observer_name(&net, name.as_deref())?;
                let value = self.expression(expression, &net)?;
                net.add_observer(Observer { histogram, ..Observer::new(name, value) });
            }
            Edit::ObserveVariables { histogram } => observe_variables(&mut net, histogram),
            Edit::RemoveObservers(which) => _ = net.observers.drain(chosen(&which, &net)?),
            Edit::Histograms(which, kept) => {
                let chosen = chosen(&which, &net)?;
                net.observers[chosen].iter_mut().for_each(|it| it.histogram = kept);
            }
            Edit::Statistics(Which::All, statistics) => {
                net.observers.iter_mut().for_each(|it| it.statistics = None);
                net.statistics = statistics;
            }
            Edit::Statistics(which, statistics) => {
                let rank = chosen(&which, &net)?.start;
                net.observers[rank].statistics = Some(statistics);
            }
        }
        self.replace_net(net, |site| renumbers && matches!(site, Site::Observer(_)))
    }

    /// Puts `net` in the place of its namesake, if it is valid. The source no longer shows its `rewritten` parts.
    fn replace_net(&mut self, net: Net, rewritten: impl Fn(Site) -> bool) -> Done {
        let mut problems = net.validate();
        if !problems.is_empty() {
            let known = self.net(&net.name)?.validate();
            problems.retain(|problem| !known.contains(problem));
        }
        // The fault is in the command, not in the file that the net came from.
        let diagnostics: Vec<_> =
            problems.iter().map(|it| Origins::default().locate(&net, it)).collect();
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(diagnostics.into());
        }
        let study = self.study_mut(&net.name)?;
        study.has_changed = study.banks.names().next().is_some();
        study.net = net.into();
        Arc::make_mut(&mut study.origins).forget(rewritten);
        self.report(diagnostics);
        Ok(())
    }

    /// Reads an expression over `net`. Its errors point into the statement that it is a part of.
    pub(crate) fn expression(&self, text: &str, net: &Net) -> Result<Expr, Failure> {
        let in_statement = |mut diagnostic: Diagnostic| {
            let part = diagnostic.span.as_ref().and_then(|span| text.get(span.bytes()));
            diagnostic.span = part.and_then(|part| self.place(part)).or(diagnostic.span);
            diagnostic
        };
        moca_syntax::parse_expr_calling(
            &Source::new("<expression>", text),
            net,
            &self.plug_ins.signatures(),
        )
        .map_err(|errors| Failure(errors.into_iter().map(in_statement).collect()))
    }
}

impl Adjustment {
    /// Changes `net`, and gives the part whose source is now untrue.
    fn apply(&self, net: &mut Net) -> Result<Option<Site>, Message> {
        Ok(match self.clone() {
            Adjustment::Timing(Timing::Duration(duration)) => {
                net.duration = duration;
                Some(Site::Duration)
            }
            Adjustment::Timing(Timing::Times(Which::All, times)) => {
                net.observers.iter_mut().for_each(|observer| observer.times = None);
                net.times = Some(times);
                Some(Site::Times)
            }
            Adjustment::Timing(Timing::Times(which, times)) => {
                let rank = chosen(&which, net)?.start;
                net.observers[rank].times = Some(times);
                None
            }
            Adjustment::Value(site, value) => {
                match site {
                    Site::Constant(id) => net[id].value = value,
                    Site::Place(id) => net[id].initial = value,
                    Site::Variable(id) => {
                        let (Role::State(old) | Role::Flow(old) | Role::Defined(old)) =
                            &mut net[id].role;
                        *old = value;
                    }
                    _ => unreachable!("nothing else holds a value"),
                }
                Some(site)
            }
        })
    }
}

/// The constant, the variable or the place `#number` that `name` stands for, if it can be given a value.
fn holder(net: &Net, name: &str) -> Result<Site, Diagnostic> {
    if let Some(number) = name.strip_prefix('#').and_then(|it| it.trim().parse::<u64>().ok()) {
        let found = net.each_place().find(|(_, place)| u64::from(place.number) == number);
        let missing =
            || say!("there is no place {number}", "il n'y a pas de place {number}").into();
        return found.map(|(id, _)| Site::Place(id)).ok_or_else(missing);
    }
    if let Some((id, _)) = net.each_constant().find(|(_, it)| it.name == name) {
        return Ok(Site::Constant(id));
    }
    match net.each_variable().find(|(_, it)| it.name == name).map(|(id, it)| (id, &it.role)) {
        Some((id, Role::State(_))) => Ok(Site::Variable(id)),
        // A parameter may be written as a variable that nothing changes.
        Some((id, Role::Defined(definition))) if definition.is_constant() => Ok(Site::Variable(id)),
        Some(_) => Err(Diagnostic::error(say!(
            "`{name}` is computed from the state of the net, and has no initial value of its own",
            "`{name}` est calculée d'après l'état du réseau, et n'a pas de valeur initiale propre"
        ))),
        None => {
            let constants = net.constants.iter().map(|it| it.name.as_str());
            let names = constants.chain(net.variables.iter().map(|it| it.name.as_str()));
            let unknown = say!(
                "there is no constant or variable `{name}`",
                "il n'y a pas de constante ni de variable `{name}`"
            );
            Err(Diagnostic::error(unknown).suggest(name, names))
        }
    }
}

/// Whether `site` is a constant that no expression reads. Some tools export a model with the value of
/// each parameter written out in its laws.
fn is_unread(net: &Net, site: Site) -> bool {
    let Site::Constant(id) = site else { return false };
    let mut read = false;
    net.each_expr(|_, expr| read = read || expr.contains(&|part| *part == Expr::Constant(id)));
    !read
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

/// The name of a new observer: the one `wanted`, or else `Es` and its rank.
fn observer_name(net: &Net, wanted: Option<&str>) -> Result<String, Message> {
    let is_free = |name: &str| net.observers.iter().all(|it| it.name != name);
    let mut numbered = (net.observers.len() + 1..).map(|rank| format!("Es{rank}"));
    match wanted {
        None => Ok(numbered.find(|name| is_free(name)).unwrap_or_default()),
        Some(name) if is_free(name) => Ok(name.into()),
        Some(name) => Err(say!(
            "there is already an observer `{name}`",
            "il y a déjà un observateur `{name}`"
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
