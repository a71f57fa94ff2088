//! What to improve: the effect on one figure of each constant, by central differences, and of each failure.

use super::bench::{Bench, stopped_at_once};
use super::focus::demand_value;
use super::{Focus, Method};
use crate::{Analysis, Failure};
use moca_net::{
    Arithmetic, Diagnostic, Expr, Message, Net, ObserverId, Role, Site, Type, round_date, say,
};
use moca_report::Selector;
use moca_stats::{ConstantEffect, Contrast, Description, FailureEffect, Paired, Sensitivity};
use std::collections::HashSet;

const MOST_NAMES: usize = 50;

/// The parameters of `sensitivity`.
#[derive(Clone, Debug, Default)]
pub struct Ranking {
    /// The observer.
    pub state: String,
    /// Which of its figures.
    pub focus: Focus,
    /// The share of itself by which each constant is lowered and raised.
    pub step: Option<f64>,
    /// The constants to rank, in place of all the real ones.
    pub constants: Option<Selector>,
    /// The failures to rank, in place of those of the net.
    pub failures: Option<Selector>,
}

impl Ranking {
    /// The default step of a simulation, whose noise would drown a smaller one.
    pub const SIMULATED_STEP: f64 = 0.1;
    /// The default step of an exact method.
    pub const SOLVED_STEP: f64 = 0.01;
}

/// A real constant, or a real variable that is defined as one.
struct Parameter {
    name: String,
    site: Site,
    value: f64,
}

pub(super) fn rank(
    analysis: &Analysis,
    ranking: &Ranking,
    bench: &mut Bench,
) -> Result<Sensitivity, Failure> {
    let step = ranking.step.unwrap_or(match bench.method {
        Method::Simulate(_) => Ranking::SIMULATED_STEP,
        Method::Solve(..) => Ranking::SOLVED_STEP,
    });
    if !(1e-9..1.0).contains(&step) {
        return Err(say!(
            "the step is a share of each constant, from 1e-9 to less than 1, such as 0.1: not {step}",
            "le pas est une fraction de chaque constante, de 1e-9 à moins de 1, comme 0.1 : et non {step}"
        )
        .into());
    }
    bench.demand_state(&ranking.state)?;
    let (base, figure) = ranking.focus.narrow(analysis, &ranking.state, bench.is_long_run())?;
    let parameters = parameters(base.net(), ranking.constants.as_ref(), &mut bench.notes)?;
    let chosen = ranking.failures.as_ref().map(|it| base.events_selected(it)).transpose()?;
    let (removable, are_guessed) =
        moca_boolean::failures(base.net(), ObserverId(0), chosen.as_deref())
            .map_err(|problem| base.locate(&problem))?;
    bench.total = (1 + 2 * parameters.len() + removable.len()) as u64;
    let as_it_is = say!("with the net as it is", "avec le réseau tel quel");
    let reference = bench.measure(&base, &as_it_is)?.ok_or_else(stopped_at_once)?;
    demand_value(reference.bank.results(), figure)?;

    let mut probe = Probe { base: &base, bench, figure, is_stopped: false };
    let (mut constants, mut failures, mut done) = (Vec::new(), Vec::new(), 0);
    for Parameter { name, site, value } in &parameters {
        let [low, high] = [1.0 - step, 1.0 + step].map(|factor| {
            let moved = round_date((value * factor).abs(), 12).copysign(*value);
            let moved = moca_report::number::shortest(moved);
            let label = say!("with {name} = {moved}", "avec {name} = {moved}");
            probe.measure(&label, |net| scale(net, *site, factor))
        });
        if probe.is_stopped {
            break;
        }
        let span = step * [&low, &high].into_iter().flatten().count() as f64;
        let [from, to] = [&low, &high].map(|it| it.as_ref().unwrap_or(&reference));
        let [lowered, raised] = [&low, &high].map(|it| it.as_ref()?.less(&reference, figure));
        constants.extend((span > 0.0).then(|| ConstantEffect {
            name: name.clone(),
            value: *value,
            lowered,
            raised,
            elasticity: to.relative_to(from, (span, &reference), figure),
        }));
        done += 1;
    }
    for failure in &removable {
        let name = &failure.name;
        let label = say!("without `{name}`", "sans `{name}`");
        let own = probe.measure(&label, |net| failure.remove_from(net));
        if probe.is_stopped {
            break;
        }
        failures.extend(own.and_then(|own| {
            let share = own.relative_to(&reference, (1.0, &reference), figure);
            Some(FailureEffect { name: name.clone(), change: own.less(&reference, figure)?, share })
        }));
        done += 1;
    }
    if probe.is_stopped {
        let what = say!("constants and failures", "constantes et défaillances");
        bench.note_stop((done, parameters.len() + removable.len()), &what);
    }
    // Rounding keeps those that are alike in the order of the net.
    let size = |it: f64| round_date(it.abs(), 6);
    let swing = |it: &ConstantEffect| {
        let [low, high] = [it.lowered, it.raised].map(|it| it.map(|it: Contrast| it.value));
        size(high.zip(low).map_or(high.or(low).unwrap_or(0.0), |(high, low)| (high - low) / 2.0))
    };
    constants.sort_by(|a, b| swing(b).total_cmp(&swing(a)));
    failures.sort_by(|a, b| size(b.change.value).total_cmp(&size(a.change.value)));
    if are_guessed {
        doubt_failures(&failures, bench);
    }
    Ok(Sensitivity { bank: reference.bank, figure, step, constants, failures })
}

/// Says that the `failures` are a guess, and warns if they do not all act the same way, as failures would.
fn doubt_failures(failures: &[FailureEffect], bench: &mut Bench) {
    bench.notes.push(say!(
        "The model marks no failure, so they are its random events that lead away from its first state. `[failure]` after the name of a transition, or `failures`, chooses others.",
        "Le modèle ne marque aucune défaillance : ce sont donc ses événements aléatoires qui l'éloignent de son état initial. `[failure]` après le nom d'une transition, ou `failures`, en choisit d'autres."
    ));
    let first = |sign: f64| {
        let acts =
            |it: &&FailureEffect| it.change.value * sign > 0.0 && !it.change.is_within_noise();
        failures.iter().find(acts).map(|it| &it.name)
    };
    bench.caveats.extend(first(1.0).zip(first(-1.0)).map(|(up, down)| {
        say!(
            "the figure rises without `{up}` and falls without `{down}`: one of them may be no failure, but a repair or a demand",
            "le chiffre monte sans `{up}` et baisse sans `{down}` : l'un des deux n'est peut-être pas une défaillance, mais une réparation ou une sollicitation"
        )
    }));
}

/// Measures variants of which any may be impossible, such as one with a probability above 1.
struct Probe<'a, 'b> {
    base: &'a Analysis,
    bench: &'a mut Bench<'b>,
    figure: moca_stats::Figure,
    is_stopped: bool,
}

impl Probe<'_, '_> {
    /// The figures of the net after `change`. If there are none, a caveat says why.
    fn measure(&mut self, label: &Message, change: impl FnOnce(&mut Net)) -> Option<Paired> {
        if self.is_stopped {
            return None;
        }
        let variant = self.base.changed(change).inspect_err(|_| self.bench.skip());
        let measured = variant.and_then(|it| self.bench.measure(&it, label)).and_then(|own| {
            own.iter().try_for_each(|it| demand_value(it.bank.results(), self.figure))?;
            Ok(own)
        });
        self.is_stopped = matches!(measured, Ok(None));
        measured.unwrap_or_else(|Failure(errors)| {
            let lost = label.detailed(&say!("no figure", "pas de chiffre"));
            let why = errors.iter().find(|it| it.is_error());
            self.bench.caveats.extend(why.map(|it| lost.detailed(&it.message)));
            None
        })
    }
}

fn scale(net: &mut Net, site: Site, factor: f64) {
    net.each_expr_mut(|own, expr| {
        if own == site {
            *expr = Expr::Chain(expr.clone().into(), vec![(Arithmetic::Multiply, factor.into())]);
        }
    });
}

/// The parameters that may act on the observer of `net`, among those `chosen`. The others get a note.
fn parameters(
    net: &Net,
    chosen: Option<&Selector>,
    notes: &mut Vec<Message>,
) -> Result<Vec<Parameter>, Diagnostic> {
    let Description { constants, variables, .. } = Description::of(net);
    let constants = net.each_constant().zip(constants);
    let constants = constants.map(|((id, it), own)| (Site::Constant(id), it.ty, own));
    let is_fixed = |role: &Role| matches!(role, Role::Defined(it) if it.as_constant().is_some());
    let variables = net.each_variable().zip(variables).filter(|it| is_fixed(&it.0.1.role));
    let variables = variables.map(|((id, it), own)| (Site::Variable(id), it.ty, own));
    let reals = constants.chain(variables).filter(|it| it.1 == Type::Real);
    let mut all: Vec<_> = reals
        .map(|(site, _, own)| {
            // Only a plug-in knows a value that it gives.
            let value = own.value.map_or(f64::NAN, |it| it.real());
            Parameter { name: own.name, site, value }
        })
        .collect();
    if let Some(selector) = chosen {
        let names: Vec<_> = all.iter().map(|it| it.name.as_str()).collect();
        let (ranks, unknown) = selector.select(&names, &[]);
        if let Some(name) = unknown.first() {
            let missing = say!(
                "the net has no real constant `{name}`",
                "le réseau n'a pas de constante réelle `{name}`"
            );
            return Err(Diagnostic::error(missing).suggest(name, names));
        }
        if ranks.is_empty() {
            return Err(Diagnostic::error(say!(
                "`constants` selects no real constant",
                "`constants` ne sélectionne aucune constante réelle"
            )));
        }
        let mut rank = 0..;
        all.retain(|_| rank.next().is_some_and(|it| ranks.binary_search(&it).is_ok()));
    }
    let read = read_sites(net);
    let (all, idle): (Vec<_>, Vec<_>) = all.into_iter().partition(|it| read.contains(&it.site));
    let (all, zeros): (Vec<_>, Vec<_>) = all.into_iter().partition(|it| it.value != 0.0);
    let list = |parameters: &[Parameter]| {
        let names = parameters.iter().take(MOST_NAMES).map(|it| it.name.as_str());
        let names: Vec<_> = names.chain((parameters.len() > MOST_NAMES).then_some("...")).collect();
        Some(names.join(", ")).filter(|it| !it.is_empty())
    };
    notes.extend(list(&idle).map(|names| {
        say!(
            "Constants that do not bear on the observer: {names}.",
            "Constantes sans effet sur l'observateur : {names}."
        )
    }));
    notes.extend(list(&zeros).map(|names| {
        say!(
            "Constants left out because they are 0, which no percentage changes: {names}.",
            "Constantes omises parce qu'elles valent 0, ce qu'aucun pourcentage ne change : {names}."
        )
    }));
    Ok(all)
}

/// The constants and the variables that the observer of `net` may depend on.
fn read_sites(net: &Net) -> HashSet<Site> {
    let (slice, mut read) = (net.slice(&[ObserverId(0)]).net, HashSet::new());
    let note = |read: &mut HashSet<_>, expr: &Expr| {
        expr.walk(&mut |part| match part {
            Expr::Constant(id) => _ = read.insert(Site::Constant(*id)),
            Expr::Variable(id) => _ = read.insert(Site::Variable(*id)),
            _ => {}
        })
    };
    // A plug-in may read anything.
    let is_plugged = net.plug_in_site().is_some();
    slice.each_expr(|site, expr| match site {
        Site::Constant(_) | Site::Variable(_) if is_plugged => _ = read.insert(site),
        Site::Constant(_) => {}
        _ => note(&mut read, expr),
    });
    for (id, constant) in Vec::from_iter(net.each_constant()).into_iter().rev() {
        if read.contains(&Site::Constant(id)) {
            note(&mut read, &constant.value);
        }
    }
    read
}
