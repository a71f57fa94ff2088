//! The part of a state that bears on what fires and on one observer: its cone of influence.

use super::key::encode;
use crate::base::Slot;
use crate::machine::Machine;
use crate::program::{Inspection, Program};
use moca_net::{Expr, HistoryOperator, Net, ObserverId, Role, Site, Statement, VariableId, limits};
use rustc_hash::FxHashMap;

/// Some of the markings, state variables and memories of `once`. It leaves out the clocks, which a history never
/// comes back to, and what only counts, such as a number of repairs.
#[derive(Clone, Debug)]
pub struct Projection(Vec<Slot>);

impl Projection {
    /// What bears on the firings or on `observer`.
    pub(crate) fn bearing_on(inspection: &Inspection, observer: ObserverId) -> Projection {
        let net = &inspection.net;
        let (places, variables) = (net.places.len(), net.variables.len());
        let bears = limits::on_deep_stack(|| bearing(net, observer, inspection.memories.len()));
        let slot = |rank: usize| match rank.checked_sub(places) {
            None => Some(Slot::of_place(rank as u32)),
            Some(variable) if variable < variables => {
                let id = VariableId(variable as u32);
                matches!(net[id].role, Role::State(_)).then(|| Program::slot_of(net, id))
            }
            Some(later) => Some(inspection.memories[later - variables]),
        };
        Projection((0..bears.len()).filter(|&rank| bears[rank]).filter_map(slot).collect())
    }

    /// Adds to `key` the key of this part of the state of `machine`.
    pub(crate) fn write(&self, program: &Program, machine: &Machine, key: &mut Vec<u8>) {
        let bits = self.0.iter().map(|&slot| machine.words[slot] ^ program.words[slot.index()]);
        encode(key, (0..).zip(bits).filter(|&(_, bits)| bits != 0));
    }
}

/// Whether each place, then each variable, then each of the `memories` bears on the firings or on `observer`.
fn bearing(net: &Net, observer: ObserverId, memories: usize) -> Vec<bool> {
    let rank_of = |variable: VariableId| net.places.len() + variable.index();
    let (targets, mut next_memory) = (assigned_values(net), net.places.len() + net.variables.len());
    let mut sources = vec![Vec::new(); next_memory + memories];
    let inputs = net.transitions.iter().flat_map(|transition| &transition.inputs);
    let mut pending: Vec<_> = match net.plug_in_site().is_some() {
        true => (0..sources.len()).collect(),
        false => inputs.map(|arc| arc.place.index()).collect(),
    };
    let mut ignored = Vec::new();
    net.each_expr(|site, expr| {
        let readers = match (site, targets.get(&std::ptr::from_ref(expr))) {
            (Site::Observer(other), _) if other != observer => &mut ignored,
            (Site::Variable(variable), _) | (_, Some(&variable)) => &mut sources[rank_of(variable)],
            _ => &mut pending,
        };
        expr.walk(&mut |expr| match expr {
            Expr::Marking(place) => readers.push(place.index()),
            Expr::Variable(variable) => readers.push(rank_of(*variable)),
            Expr::History(HistoryOperator::Once, _) => {
                readers.push(next_memory);
                next_memory += 1;
            }
            _ => {}
        });
    });
    let mut bears = vec![false; sources.len()];
    while let Some(rank) = pending.pop() {
        bears[rank] = true;
        pending.append(&mut sources[rank]);
    }
    bears
}

/// The variable to which each assigned expression of `net` goes, by the address of that expression.
fn assigned_values(net: &Net) -> FxHashMap<*const Expr, VariableId> {
    let mut targets = FxHashMap::default();
    net.each_assignment(&mut |variable, value| {
        targets.extend(value.map(|it| (&raw const *it, variable)))
    });
    for statement in net.steps.iter().flat_map(|it| &it.rules).flat_map(|it| &it.body) {
        statement.walk(&mut |statement| {
            if let Statement::Assign(variable, value) = statement {
                targets.insert(&raw const *value, *variable);
            }
        });
    }
    targets
}
