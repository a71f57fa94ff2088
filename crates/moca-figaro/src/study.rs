//! What the options and the settings file ask to observe.

use crate::context::Place;
use crate::functions::Builtin;
use crate::instantiate::Instantiator;
use crate::options::Options;
use crate::order0::Expr;
use crate::read;
use crate::settings::Settings;
use moca_net::{Diagnostic, HistoryOperator, Statistic, Statistics, say};
use rustc_hash::FxHashSet;

pub struct Observation {
    pub name: String,
    pub place: Place,
    pub value: Expr,
    pub statistics: Statistics,
}

pub fn observations(
    model: &mut Instantiator,
    options: &Options,
    settings: &Settings,
) -> Vec<Observation> {
    for (name, source) in &settings.states {
        if let Some(term) = read::expression(model.context, source) {
            model.add_state(name, &term);
        }
    }
    let mut all = Vec::new();
    let mut add = |name: &str, place, value, statistics: &[Statistic]| {
        let statistics = statistics.iter().copied().collect();
        all.push(Observation { name: name.into(), place, value, statistics });
    };
    if let Some(term) = options.target.as_ref().and_then(|it| read::expression(model.context, it)) {
        let holds = model.condition(&term);
        let has_held = Expr::Call(Builtin::History(HistoryOperator::Once), vec![holds.clone()]);
        add("Unavailability", term.place, holds, &[Statistic::Probability]);
        add("Unreliability", term.place, has_held, &[Statistic::Probability]);
    }
    let lists = [
        (&options.observers, &[Statistic::Value, Statistic::MeanValue][..]),
        (&settings.indicators, &[Statistic::Value]),
    ];
    for (list, statistics) in lists {
        for (name, source) in list {
            if let Some(term) = read::expression(model.context, source) {
                add(name, term.place, model.observable(&term), statistics);
            }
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
