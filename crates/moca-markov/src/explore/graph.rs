//! The graph of the states in which time passes, for drawing or for export.

use crate::work::{Progress, Resources, Stop, Work};
use moca_engine::states::{Cursor, Delays, KeySet, Markov, StateError, StateSpace, Successors};
use moca_net::{Net, Problem, Role, TransitionId, Value};

/// The tangible states of a net, and the ways between them. If the net is a Markov chain, this is that chain.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// Each state in words: its marked places, and the variables that are not at their first value. Two that read
    /// alike differ by the stage of a delay, or by a rate that was read earlier.
    pub states: Vec<String>,
    /// The ways, from the start first.
    pub links: Vec<Link>,
    /// What has kept it from being whole.
    pub stop: Option<Stop>,
}

/// A way to a state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    /// The state that it leaves, with the transition whose delay ends. There is none at the start.
    pub from: Option<(u32, TransitionId)>,
    /// The state that it leads to, once the firings that take no time are done.
    pub to: u32,
    /// The rate of that delay, if it is exponential.
    pub rate: Option<f64>,
    /// The probability of this way once the delay has ended.
    pub probability: f64,
}

/// The graph of a valid net.
pub fn graph(net: &Net, resources: Resources) -> Result<Graph, Problem> {
    let (work, net) = (Work::new(net, resources), &Net { observers: Vec::new(), ..net.clone() });
    build(&work, net).map_err(|error| error.problem(net))
}

fn build(work: &Work, net: &Net) -> Result<Graph, StateError> {
    let delays =
        if Markov::of(net) == Ok(Markov::Chain) { Delays::Markov } else { Delays::AnyOrder };
    let space = StateSpace::new(net, work.build, delays, true)?;
    let (mut cursor, mut keys, mut successors, mut graph) =
        (space.cursor(), KeySet::default(), Successors::default(), Graph::default());
    let first = variables(net, &mut cursor)?;
    cursor.start(&mut successors)?;
    let (mut from, mut bytes) = (None, 0);
    loop {
        graph.links.extend(successors.iter().map(|it| Link {
            from: from.zip(it.cause),
            to: keys.insert(it.key).0,
            rate: it.rate,
            probability: it.probability,
        }));
        let rank = graph.states.len();
        // The text that is made of a link is larger than the link.
        bytes += 200 * successors.iter().len() + graph.states.last().map_or(0, |it| 3 * it.len());
        graph.stop = match work.tick(1000, Progress::States(rank)) {
            _ if keys.len() > work.max_states => Some(Stop::States(work.max_states)),
            _ if bytes > work.memory => Some(Stop::Memory(work.memory)),
            outcome => outcome.err().map(|_| Stop::Interrupted),
        };
        if rank == keys.len() || graph.stop.is_some() {
            return Ok(graph);
        }
        from = Some(rank as u32);
        cursor.load(keys.key(rank as u32));
        graph.states.push(describe(net, &mut cursor, &first)?);
        cursor.successors(&mut successors)?;
    }
}

/// The value of each variable that keeps one.
fn variables(net: &Net, cursor: &mut Cursor) -> Result<Vec<Option<Value>>, StateError> {
    let value = |(id, variable): (moca_net::VariableId, &moca_net::Variable)| match variable.role {
        Role::State(_) => Ok(cursor.evaluate(&id.into())?.ok()),
        _ => Ok(None),
    };
    net.each_variable().map(value).collect()
}

fn describe(net: &Net, cursor: &mut Cursor, first: &[Option<Value>]) -> Result<String, StateError> {
    let mut words = Vec::new();
    for (id, place) in net.each_place() {
        match cursor.marking(id)? {
            0 => {}
            1 => words.push(place.label().into_owned()),
            tokens => words.push(format!("{}={tokens}", place.label())),
        }
    }
    for ((variable, now), first) in net.variables.iter().zip(variables(net, cursor)?).zip(first) {
        let Some(value) = now.filter(|_| now != *first) else { continue };
        let symbol =
            variable.symbols.iter().map(|&id| &net[id]).find(|it| it.value == value.into());
        words.push(format!(
            "{}={}",
            variable.name,
            symbol.map_or(value.to_string(), |it| it.name.clone())
        ));
    }
    Ok(words.join(" "))
}
