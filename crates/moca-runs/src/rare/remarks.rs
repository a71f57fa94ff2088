//! The bank of a rare-event run, and what its user is told of what it leaves out or cannot vouch for.

use moca_net::{Diagnostic, Message, Net, ObserverId, Statistic, Statistics, say};
use moca_stats::{Bank, Results, Support, Weighing};

/// It changes with the way in which guides are made, so that banks of different guides do not merge.
pub const GUIDE: u32 = 1;

/// A bank for the rare-event runs of an observer.
pub fn blank_bank(name: &str, net: &Net, observer: ObserverId) -> Result<Bank, Diagnostic> {
    if net.statistics_of(&net[observer]).iter().all(|it| it == Statistic::FirstEntry) {
        let state = &net[observer].name;
        return Err(Diagnostic::error(say!(
            "`{state}` has no statistic that a rare-event run estimates: give it a type other than 6, such as `TS: 2`",
            "`{state}` n'a aucune statistique qu'estime une simulation d'événement rare : donnez-lui un autre type que 6, comme `TS: 2`"
        )));
    }
    Ok(Bank::weighted(name, net, observer, GUIDE))
}

/// What the observer of a rare-event run asks for, and does not get.
pub fn remarks(net: &Net, blank: &Bank) -> Vec<Message> {
    let Some(observer) = net.observers.iter().find(|it| Some(&*it.name) == blank.rare_state())
    else {
        return Vec::new();
    };
    let state = &observer.name;
    let asked =
        observer.statistics.or(Some(net.statistics).filter(|&it| it != Statistics::default()));
    let first_entry = asked.is_some_and(|it| it.contains(Statistic::FirstEntry)).then(|| say!(
        "a rare-event run leaves type 6 of `{state}` empty; `once` gives the chance to have reached it by each time",
        "une simulation d'événement rare laisse vide le type 6 de `{state}` ; `once` donne la probabilité de l'avoir atteint à chaque temps"
    ));
    let curves = (observer.histogram || observer.chronogram).then(|| {
        say!(
            "a rare-event run keeps no histogram and no chronogram of `{state}`",
            "une simulation d'événement rare ne garde ni histogramme ni chronogramme de `{state}`"
        )
    });
    first_entry.into_iter().chain(curves).collect()
}

/// The warning for a figure at the last time that rests on too few weighted histories.
pub fn lack_of_hits(results: &Results) -> Option<Message> {
    results.weighing.as_ref().filter(|it| !it.is_of_sets)?;
    let Support { statistic, hits, effective, largest_share } =
        results.supports().find(|it| it.effective < Weighing::LEAST_HITS)?;
    let (state, statistic, least) =
        (&results.observers[0].name, statistic.name(), Weighing::LEAST_HITS);
    let (effective, percent) = (effective.floor(), 100.0 * largest_share);
    Some(say!(
        "the interval of the {statistic} of `{state}` cannot be trusted: its {hits} hits are worth {effective} equal ones where {least} are needed, and the largest is {percent:.1} % of their sum; run more histories",
        "l'intervalle de la statistique {statistic} de `{state}` n'est pas fiable : ses {hits} occurrences en valent {effective} égales quand il en faut {least}, et la plus grande fait {percent:.1} % de leur somme ; simulez plus d'histoires"
    ))
}
