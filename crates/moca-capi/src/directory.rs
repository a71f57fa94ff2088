//! The handles that a plug-in holds, and the parts of a net that they stand for.

use moca_net::{ConstantId, Effect, Net, TransitionId, VariableId};
use rustc_hash::FxHashMap;
use std::ffi::CString;

/// What C takes for a pointer to a transition, an expression or a table. It is only a number: it can
/// be checked, it never dangles, and it is the same in every history.
#[derive(Clone, Copy, Debug, Default)]
#[repr(transparent)]
pub struct Handle(usize);

/// The kinds of part. None is 0, so that no handle is NULL.
#[derive(Clone, Copy)]
pub enum Kind {
    Transition = 1,
    Constant,
    Variable,
    /// The right-hand side of an assignment, by its rank among all those of the net.
    AssignedValue,
    Table,
}

const KINDS: usize = 8;

impl Handle {
    pub fn new(kind: Kind, rank: usize) -> Handle {
        Handle(rank * KINDS + kind as usize)
    }

    /// The rank of its part, if that is one of `count` parts of this `kind`.
    pub fn rank(self, kind: Kind, count: usize) -> Option<usize> {
        (self.0 % KINDS == kind as usize && self.0 / KINDS < count).then_some(self.0 / KINDS)
    }
}

impl From<TransitionId> for Handle {
    fn from(transition: TransitionId) -> Handle {
        Handle::new(Kind::Transition, transition.index())
    }
}

impl From<VariableId> for Handle {
    fn from(variable: VariableId) -> Handle {
        Handle::new(Kind::Variable, variable.index())
    }
}

impl From<ConstantId> for Handle {
    fn from(constant: ConstantId) -> Handle {
        Handle::new(Kind::Constant, constant.index())
    }
}

/// What makes each request of a plug-in take a constant time.
pub struct Directory {
    pub expressions: FxHashMap<String, Handle>,
    pub tables: FxHashMap<String, Handle>,
    pub transition_names: Vec<CString>,
    /// Each parallel assignment of the net, as its transition and its rank there, in order.
    pub assignments: Vec<(TransitionId, usize)>,
}

impl Directory {
    pub fn of(net: &Net) -> Directory {
        let constants = net.each_constant().map(|(id, it)| (it.name.clone(), id.into()));
        let variables = net.each_variable().map(|(id, it)| (it.name.clone(), id.into()));
        let tables = net.tables.iter().enumerate().flat_map(|(rank, table)| {
            let keys = [table.number.to_string()].into_iter().chain(table.name.clone());
            keys.map(move |key| (key, Handle::new(Kind::Table, rank)))
        });
        let assignments = net.each_transition().flat_map(|(id, transition)| {
            let count =
                if let Effect::Parallel(pairs) = &transition.effect { pairs.len() } else { 0 };
            (0..count).map(move |rank| (id, rank))
        });
        let c_name = |name: &str| CString::new(name.replace('\0', "")).unwrap_or_default();
        Directory {
            expressions: constants.chain(variables).collect(),
            tables: tables.collect(),
            transition_names: net.transitions.iter().map(|it| c_name(&it.name)).collect(),
            assignments: assignments.collect(),
        }
    }
}
