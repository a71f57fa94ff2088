//! What the options and the settings file ask to observe, and where a history freezes.

use crate::context::Place;
use crate::functions::Builtin;
use crate::instantiate::Instantiator;
use crate::options::Options;
use crate::order0::Expr;
use crate::read;
use crate::settings::{Absorption, Settings};
use moca_net::{Diagnostic, HistoryOperator, Statistic, Statistics, say};
use rustc_hash::FxHashSet;

pub struct Observation {
    pub name: String,
    pub place: Place,
    pub value: Expr,
    pub statistics: Statistics,
    /// Whether it is read at the end of the history alone.
    pub at_the_end: bool,
}

/// A condition that freezes a history.
pub struct AbsorbingTarget {
    pub name: String,
    pub place: Place,
    pub holds: Expr,
    pub absorption: Absorption,
}

/// Names the states of the settings for the expressions that follow, and returns those that absorb.
pub fn add_states(model: &mut Instantiator, settings: &Settings) -> Vec<AbsorbingTarget> {
    let mut targets = Vec::new();
    for state in &settings.states {
        let Some(term) = read::expression(model.context, &state.expression) else { continue };
        if let Some(absorption) = state.absorbs {
            let (name, holds) = (state.name.clone(), model.condition(&term));
            targets.push(AbsorbingTarget { name, place: term.place, holds, absorption });
        }
        model.add_state(&state.name, &term);
    }
    targets
}

pub fn observations(
    model: &mut Instantiator,
    options: &Options,
    settings: &Settings,
) -> Vec<Observation> {
    let mut all = Vec::new();
    let mut add = |name: &str, place, value, statistics: &[Statistic], at_the_end| {
        let statistics = statistics.iter().copied().collect();
        all.push(Observation { name: name.into(), place, value, statistics, at_the_end });
    };
    if let Some(term) = options.target.as_ref().and_then(|it| read::expression(model.context, it)) {
        let holds = model.condition(&term);
        let has_held = Expr::Call(Builtin::History(HistoryOperator::Once), vec![holds.clone()]);
        add("Unavailability", term.place, holds, &[Statistic::Probability], false);
        add("Unreliability", term.place, has_held, &[Statistic::Probability], false);
    }
    for (name, source) in &options.observers {
        if let Some(term) = read::expression(model.context, source) {
            let statistics = [Statistic::Value, Statistic::MeanValue];
            add(name, term.place, model.observable(&term), &statistics, false);
        }
    }
    for it in &settings.indicators {
        if let Some(term) = read::expression(model.context, &it.expression) {
            add(&it.name, term.place, model.observable(&term), &[Statistic::Value], it.is_global);
        }
    }
    let mut names = FxHashSet::default();
    for Observation { name, place, .. } in all.iter().filter(|it| !names.insert(&it.name)) {
        let message =
            say!("two observers are named `{name}`", "deux observateurs s'appellent `{name}`");
        model.context.error(*place, message);
    }
    all
}

/// The warning for a model with no observer. It shows a target on `example`, a field with its object.
pub fn nothing_to_observe(example: &str) -> Diagnostic {
    Diagnostic::warning(say!(
        "this Figaro model has nothing to observe: only its transitions will be counted",
        "ce modèle Figaro n'a rien à observer : seules ses transitions seront comptées"
    ))
    .note(say!(
        "give it a target, as in: --options \"-target '{example}' -duration 8760\"",
        "donnez-lui une cible, comme dans : --options \"-target '{example}' -duration 8760\""
    ))
    .note(say!(
        "or use `-observe 'NAME=EXPRESSION'`, or `-mcp FILE` with a settings file of YAMS",
        "ou utilisez `-observe 'NOM=EXPRESSION'`, ou `-mcp FICHIER` avec un fichier de paramètres de YAMS"
    ))
}
