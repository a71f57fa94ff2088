//! Checking the states of a net.

mod graph;
mod listing;

use crate::{Analysis, Failure, Progress, Warnings};
use moca_markov::{Certainty, Exploration, Resources, Stop};
use moca_net::{Diagnostic, Expr, Language, Problem, say};

/// A drawing of more states cannot be read.
const MOST_DRAWN: usize = 500;

/// The parameters of `explore`.
#[derive(Clone, Debug, Default)]
pub struct Exploring {
    /// A condition, or the name of an observer, that must hold in no state.
    pub never: Option<String>,
    /// The most states to explore.
    pub max_states: Option<u64>,
    /// What to show.
    pub view: View,
}

/// A format of `explore`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum View {
    /// What was found, in words.
    #[default]
    Listing,
    /// The same as one object.
    Json,
    /// The graph of the states, for Graphviz.
    Dot,
    /// The ways between the states.
    Csv,
}

impl View {
    /// The names of the formats.
    pub const NAMES: [&str; 4] = ["default", "json", "dot", "csv"];

    /// The format of that name.
    pub fn named(name: &str) -> Option<View> {
        let views = [View::Listing, View::Json, View::Dot, View::Csv];
        View::NAMES.into_iter().zip(views).find(|it| it.0 == name).map(|it| it.1)
    }
}

/// What `explore` has found.
#[derive(Clone, Debug)]
pub struct Explored {
    /// In the format that was asked for.
    pub text: String,
    /// What limits it.
    pub warnings: Warnings,
    /// The error to end with, if the forbidden condition was reached or could not be ruled out.
    pub verdict: Option<Diagnostic>,
}

impl Analysis {
    /// Explores the states, on that many `threads` or with 0 on all. If cancelled, it tells of those that it has seen.
    pub fn explore(
        &self,
        exploring: &Exploring,
        (threads, language): (usize, Language),
        listen: &mut dyn FnMut(Progress),
    ) -> Result<Explored, Failure> {
        let (net, Exploring { never, max_states, view }) = (&*self.net, exploring);
        let condition = never.as_deref().map(|text| self.condition(text)).transpose()?;
        let locate = |problem: Problem| self.locate(&problem);
        let (text, found) = self.on_states((threads, *max_states), listen, |resources| {
            let drawn = Resources {
                max_states: resources.max_states.or((*view == View::Dot).then_some(MOST_DRAWN)),
                ..resources
            };
            let graph = match view {
                View::Dot | View::Csv => {
                    Some(whole(moca_markov::graph(net, drawn).map_err(locate)?)?)
                }
                _ => None,
            };
            let found = moca_markov::explore(net, condition.as_ref(), resources).map_err(locate)?;
            let text = match (view, graph) {
                (View::Dot, Some(graph)) => graph::dot(net, &graph),
                (_, Some(graph)) => graph::csv(net, &graph),
                (View::Json, _) => listing::json(net, &found),
                _ => listing::text(net, &found, never.as_deref(), language),
            };
            Ok::<_, Diagnostic>((text, found))
        })?;
        let verdict = never.as_deref().and_then(|never| self.verdict(never, &found, *view));
        Ok(Explored { text, warnings: warnings(&found), verdict })
    }

    fn condition(&self, text: &str) -> Result<Expr, Failure> {
        let observer = self.net.observers.iter().find(|it| it.name == text.trim());
        observer
            .map_or_else(|| self.environment.expression(text, &self.net), |it| Ok(it.value.clone()))
    }

    fn verdict(&self, never: &str, found: &Exploration, view: View) -> Option<Diagnostic> {
        let Some(path) = &found.counter_example else {
            let open = say!(
                "`{never}` holds in none of the states explored, but is not ruled out in the others",
                "`{never}` n'est vrai dans aucun des états explorés, mais n'est pas exclu dans les autres"
            );
            return found.stop.map(|_| Diagnostic::error(open));
        };
        let error = Diagnostic::error(say!("`{never}` can hold", "`{never}` peut être vrai"));
        let notes = [listing::timeliness(found.certainty), listing::replay(&self.net, path)];
        Some(notes.into_iter().filter(|_| view != View::Listing).fold(error, Diagnostic::note))
    }
}

/// A part of a graph would pass for a chain that is not the net's.
fn whole(graph: moca_markov::Graph) -> Result<moca_markov::Graph, Diagnostic> {
    let Some(stop) = graph.stop else { return Ok(graph) };
    let error = Diagnostic::error(
        say!("the graph is not written", "le graphe n'est pas écrit").detailed(&stop.message()),
    );
    let advice = matches!(stop, Stop::States(_))
        .then(|| say!("raise `max-states`", "augmentez `max-states`"));
    Err(advice.into_iter().fold(error, Diagnostic::note))
}

fn warnings(found: &Exploration) -> Warnings {
    let partial = found.stop.map(|stop| {
        let partial = say!(
            "not all the states were explored, and the others may tell otherwise",
            "tous les états n'ont pas été explorés, et les autres peuvent changer ces constats"
        );
        partial.detailed(&stop.message())
    });
    let assumed = (found.certainty == Certainty::WithoutCoincidences).then(|| {
        say!(
            "many constant or periodic delays are under way at once: they were taken never to end at the same date",
            "de nombreux délais constants ou périodiques courent en même temps : ils sont supposés ne jamais finir à la même date"
        )
    });
    partial.into_iter().chain(assumed).map(Diagnostic::warning).collect()
}
