//! The changes that can be made to a net in memory.

use crate::{Environment, Failure, Study, Warnings};
use moca_net::{
    Diagnostic, Expr, Message, Net, Observer, Origins, PlaceId, Role, Site, Statistics, Times,
    Undefined, composed, say,
};
use std::borrow::Cow;
use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

/// One thing, or all.
#[derive(Clone, Debug, PartialEq)]
pub enum Which<T> {
    /// Every one.
    All,
    /// This one.
    One(T),
}

/// A change to the title or the observers of a net. Observers are numbered from 1.
#[derive(Clone, Debug)]
pub enum Edit<'a> {
    /// A new title.
    Title(String),
    /// A new observer.
    AddObserver {
        /// By default, `Es` and its rank.
        name: Option<Cow<'a, str>>,
        /// What it observes.
        expression: &'a str,
        /// Whether it keeps a histogram.
        histogram: bool,
    },
    /// An observer for each variable that has none of its name.
    ObserveVariables {
        /// Whether they keep histograms.
        histogram: bool,
    },
    /// Fewer observers.
    RemoveObservers(Which<u64>),
    /// Whether observers keep histograms.
    Histograms(Which<u64>, bool),
    /// What observers measure.
    Statistics(Which<u64>, Statistics),
    /// Whether the statistics of places and transitions are left out.
    ObserversOnly(bool),
}

/// A change to the duration or the times.
#[derive(Clone, Debug)]
pub enum Timing {
    /// The length of a history.
    Duration(f64),
    /// When observers are read.
    Times(Which<u64>, Times),
}

/// A constant, a variable or a place that can be given a value, as [`Study::holder`] finds it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Holder(Site);

/// A change of figures, which may be valid only together with others: both bounds of a law, or the
/// duration and the times.
#[derive(Clone, Debug)]
pub enum Adjustment {
    /// A new duration, or new times.
    Timing(Timing),
    /// A new value for a constant, or a new initial value for a variable or a place.
    Value(Holder, Expr),
}

impl Study {
    /// Gives each expression to the constant of its name, or as initial value to that variable or to the
    /// place `#number` or `#name`. The net need only be valid once all are given.
    pub fn set_values(
        &mut self,
        values: &[(String, String)],
        environment: &Environment,
    ) -> Result<Warnings, Failure> {
        if values.is_empty() {
            return Ok(Vec::new());
        }
        let value =
            |(name, text): &(String, String)| self.value(self.holder(name)?, text, environment);
        let adjustments: Vec<_> = values.iter().map(value).collect::<Result<_, _>>()?;
        let earlier = self.net.clone();
        let mut warnings = self.adjust(&adjustments)?;
        warnings.extend(self.new_pitfalls(&earlier));
        Ok(warnings)
    }

    /// The pitfalls that the net has, and had not as `earlier`.
    pub fn new_pitfalls(&self, earlier: &Net) -> Warnings {
        let net = &self.net;
        let old_times =
            (net.times == earlier.times).then(|| net.times_left_behind(earlier.duration));
        let pitfalls = net.pitfalls(Some(earlier), moca_syntax::print_expr_by_name);
        let problems = pitfalls.into_iter().chain(old_times.flatten());
        problems.map(|it| self.origins.locate(net, &it)).collect()
    }

    /// The constant, the variable or the place `#number` or `#name` that `name` stands for.
    pub fn holder(&self, name: &str) -> Result<Holder, Diagnostic> {
        holder(&self.net, &composed(name)).map(Holder)
    }

    /// Reads a new value for `holder`.
    pub fn value(
        &self,
        holder: Holder,
        expression: &str,
        environment: &Environment,
    ) -> Result<Adjustment, Failure> {
        let mut value = environment.expression(expression, &self.net)?;
        match value.make_constant() {
            true => Ok(Adjustment::Value(holder, value)),
            false => Err(Undefined::NotConstant.message().into()),
        }
    }

    /// Makes all of `adjustments`, or none.
    pub fn adjust(&mut self, adjustments: &[Adjustment]) -> Result<Warnings, Failure> {
        let mut net = Net::clone(&self.net);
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
        let problems = self.replace_net(net, |site| rewritten.contains(&Some(site)))?;
        adjustments.iter().for_each(|it| self.note_value(it));
        Ok([problems, warnings].concat())
    }

    fn note_value(&mut self, adjustment: &Adjustment) {
        let Adjustment::Value(Holder(site), value) = adjustment else { return };
        let net = &self.net;
        let name = match *site {
            Site::Constant(id) => net[id].name.clone(),
            Site::Variable(id) => net[id].name.clone(),
            Site::Place(id) => {
                format!("#{}", net[id].name.clone().unwrap_or(net[id].number.to_string()))
            }
            _ => return,
        };
        self.making.values.retain(|(known, _)| *known != name);
        self.making.values.push((name, moca_syntax::print_expr(net, value)));
    }

    /// Changes the title or the observers.
    pub fn edit(&mut self, edit: Edit, environment: &Environment) -> Result<Warnings, Failure> {
        let mut net = Net::clone(&self.net);
        let renumbers = matches!(edit, Edit::RemoveObservers(_));
        match edit {
            Edit::Title(title) => net.title = title,
            Edit::ObserversOnly(only) => net.observers_only = only,
            Edit::AddObserver { name, expression, histogram } => {
                let name = observer_name(&net, name.as_deref())?;
                let value = environment.expression(expression, &net)?;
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

    /// Puts `net` in the place of its own, if it is valid. The source no longer shows its `rewritten` parts.
    fn replace_net(
        &mut self,
        net: Net,
        rewritten: impl Fn(Site) -> bool,
    ) -> Result<Warnings, Failure> {
        let mut problems = net.validate();
        if !problems.is_empty() {
            let known = self.net.validate();
            problems.retain(|problem| !known.contains(problem));
        }
        // The fault is in the change, not in the file that the net came from.
        let diagnostics: Vec<_> =
            problems.iter().map(|it| Origins::default().locate(&net, it)).collect();
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(diagnostics.into());
        }
        self.remember_making();
        self.has_changed = self.banks.names().next().is_some();
        self.net = net.into();
        Arc::make_mut(&mut self.origins).forget(rewritten);
        Ok(diagnostics)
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
            Adjustment::Value(Holder(site), value) => {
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

/// The constant, the variable or the place `#number` or `#name` that `name` stands for, if it can be given a value.
fn holder(net: &Net, name: &str) -> Result<Site, Diagnostic> {
    if let Some(wanted) = name.strip_prefix('#') {
        return place(net, wanted.trim().trim_matches('`')).map(Site::Place);
    }
    if let Some((id, _)) = net.each_constant().find(|(_, it)| it.name == name) {
        return Ok(Site::Constant(id));
    }
    match net.each_variable().find(|(_, it)| it.name == name).map(|(id, it)| (id, &it.role)) {
        Some((id, Role::State(_))) => Ok(Site::Variable(id)),
        // A parameter may be written as a variable that nothing changes.
        Some((id, Role::Defined(definition))) if definition.as_constant().is_some() => {
            Ok(Site::Variable(id))
        }
        Some(_) => Err(Diagnostic::error(say!(
            "`{name}` is computed from the state of the net, and has no initial value of its own",
            "`{name}` est calculée d'après l'état du réseau, et n'a pas de valeur initiale propre"
        ))),
        None if net.places.iter().any(|it| it.name.as_deref() == Some(name)) => {
            Err(Diagnostic::error(say!(
                "`{name}` is a place: its tokens are `#{name}`",
                "`{name}` est une place : ses jetons sont `#{name}`"
            )))
        }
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

/// The place of that number or of that name.
fn place(net: &Net, wanted: &str) -> Result<PlaceId, Diagnostic> {
    let number = wanted.parse::<u32>().ok();
    let mut found = net.each_place().filter(|(_, place)| match number {
        Some(number) => place.number == number,
        None => place.name.as_deref() == Some(wanted),
    });
    match (found.next(), found.next()) {
        (Some((id, _)), None) => Ok(id),
        (Some(_), Some(_)) => Err(say!(
            "several places are named `{wanted}`",
            "plusieurs places se nomment `{wanted}`"
        )
        .into()),
        (None, _) => Err(Diagnostic::error(say!(
            "there is no place {wanted}",
            "il n'y a pas de place {wanted}"
        ))
        .suggest(wanted, net.places.iter().filter_map(|it| it.name.as_deref()))),
    }
}

/// Whether `site` is a constant that no expression reads. Some tools export a model with the value of
/// each parameter written out in its laws.
fn is_unread(net: &Net, site: Site) -> bool {
    let Site::Constant(id) = site else { return false };
    !net.contains(|part| *part == Expr::Constant(id))
}

/// The ranks of the observers that `which` stands for.
fn chosen(which: &Which<u64>, net: &Net) -> Result<Range<usize>, Message> {
    let count = net.observers.len();
    match *which {
        Which::All => Ok(0..count),
        Which::One(number) if (1..=count as u64).contains(&number) => {
            Ok(number as usize - 1..number as usize)
        }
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
