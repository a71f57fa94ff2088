//! One call into a plug-in, during which it may call back.

use crate::directory::{Directory, Handle, Kind};
use crate::warnings::Warnings;
use moca_engine::Host;
use moca_net::{
    Arc, ConstantId, Effect, Expr, Message, PlaceId, Transition, TransitionId, VariableId, say,
};
use std::cell::Cell;
use std::ffi::c_int;
use std::ptr::NonNull;
use std::sync::OnceLock;

pub type Answer<T> = Result<T, Message>;

/// What a plug-in can reach while it is being called.
pub struct Call<'a> {
    pub host: &'a mut dyn Host,
    /// How the plug-in counts arcs, once it has shown it.
    pub first_index: &'a OnceLock<usize>,
    /// Filled by the first request that needs it.
    pub directory: &'a OnceLock<Directory>,
    pub warnings: &'a Warnings,
    /// Its first wrong request. C has no way to hear of it, so it waits for the end of the call.
    pub fault: Option<Message>,
}

thread_local! {
    /// The innermost call on this thread, unless a request is using it.
    static CURRENT: Cell<Option<NonNull<()>>> = const { Cell::new(None) };
}

/// Answers the request `name` of the plug-in being called. If it is wrong, C gets `fallback`.
pub fn answer<T>(name: &str, fallback: T, request: impl FnOnce(&mut Call) -> Answer<T>) -> T {
    let Some(current) = CURRENT.take() else { return fallback };
    // SAFETY: `Call::run` has put the pointer there, and takes it back before the call ends. Having
    // taken it out, this is its only user: a nested call comes with a `Call` of its own.
    let call = unsafe { current.cast::<Call>().as_mut() };
    let answer = request(call).unwrap_or_else(|why| {
        call.fault
            .get_or_insert_with(|| Message::verbatim(format_args!("`{name}`")).detailed(&why));
        fallback
    });
    CURRENT.set(Some(current));
    answer
}

/// Which arcs of a transition.
pub type Side = fn(&Transition) -> &[Arc];

impl Call<'_> {
    /// Runs `procedure`, which calls the plug-in.
    pub fn run<T>(mut self, procedure: impl FnOnce() -> T) -> Answer<T> {
        let outer = CURRENT.replace(Some(NonNull::from(&mut self).cast()));
        let result = procedure();
        CURRENT.set(outer);
        self.fault.map_or(Ok(result), Err)
    }

    pub fn directory(&self) -> &Directory {
        self.directory.get_or_init(|| Directory::of(self.host.net()))
    }

    pub fn transition_id(&self, handle: Handle) -> Answer<TransitionId> {
        let rank = handle.rank(Kind::Transition, self.host.net().transitions.len());
        rank.map(|rank| TransitionId(rank as u32)).ok_or_else(|| foreign("mapi_transition"))
    }

    pub fn transition(&self, handle: Handle) -> Answer<&Transition> {
        Ok(&self.host.net()[self.transition_id(handle)?])
    }

    pub fn arc(&self, transition: Handle, side: Side, index: c_int) -> Answer<&Arc> {
        let arcs = side(self.transition(transition)?);
        Ok(&arcs[self.nth(index, arcs.len())?])
    }

    pub fn weight(&mut self, transition: Handle, side: Side, index: c_int) -> Answer<c_int> {
        let weight = self.arc(transition, side, index)?.weight.clone();
        to_int(self.host.evaluate(&weight)?.int())
    }

    /// The variable and the value of a parallel assignment.
    pub fn assignment(&self, transition: Handle, index: c_int) -> Answer<[Handle; 2]> {
        let id = self.transition_id(transition)?;
        let pairs = parallel(&self.host.net()[id]).unwrap_or_default();
        let rank = self.nth(index, pairs.len())?;
        let in_net = self.directory().assignments.partition_point(|&it| it < (id, rank));
        Ok([pairs[rank].0.into(), Handle::new(Kind::AssignedValue, in_net)])
    }

    /// The rank that `index` stands for among `count` arcs or assignments. The manual of Moca-RP can
    /// be read as counting from 0 or from 1, so the first index that a plug-in gives settles it.
    fn nth(&self, index: c_int, count: usize) -> Answer<usize> {
        rank(index, *self.first_index.get_or_init(|| usize::from(index != 0)), count)
    }

    pub fn place(&self, place: c_int) -> Answer<PlaceId> {
        Ok(PlaceId(rank(place, 0, self.host.net().places.len())? as u32))
    }

    pub fn expression(&self, handle: Handle) -> Answer<Expr> {
        let (net, assignments) = (self.host.net(), &self.directory().assignments);
        let variable = handle
            .rank(Kind::Variable, net.variables.len())
            .map(|rank| VariableId(rank as u32).into());
        let constant = || {
            handle
                .rank(Kind::Constant, net.constants.len())
                .map(|rank| ConstantId(rank as u32).into())
        };
        let assigned = || {
            let (transition, rank) =
                assignments[handle.rank(Kind::AssignedValue, assignments.len())?];
            Some(parallel(&net[transition])?[rank].1.clone())
        };
        variable.or_else(constant).or_else(assigned).ok_or_else(|| foreign("mapi_expression"))
    }

    pub fn table(&self, handle: Handle) -> Answer<&[Expr]> {
        let tables = &self.host.net().tables;
        let rank = handle.rank(Kind::Table, tables.len()).ok_or_else(|| foreign("mapi_table"))?;
        Ok(&tables[rank].items)
    }
}

/// The assignments of a transition, unless they are sequential.
pub fn parallel(transition: &Transition) -> Option<&[(VariableId, Expr)]> {
    match &transition.effect {
        Effect::Parallel(pairs) => Some(pairs),
        Effect::Sequence(_) => None,
    }
}

/// The rank from 0 of the item `index`, among `count` that are numbered from `first`.
pub fn rank(index: c_int, first: usize, count: usize) -> Answer<usize> {
    let rank = usize::try_from(index).ok().and_then(|index| index.checked_sub(first));
    rank.filter(|&rank| rank < count).ok_or_else(|| {
        say!(
            "the index {index} is out of range: there are {count} item(s), numbered from {first}",
            "l'indice {index} est hors limites : il y a {count} élément(s), numérotés à partir de {first}"
        )
    })
}

/// Lends C a copy of `arguments`, which it may change, with their number.
pub fn with_copy<T>(
    arguments: &[f64],
    use_copy: impl FnOnce(c_int, &mut [f64]) -> Answer<T>,
) -> Answer<T> {
    let count = to_int(arguments.len())?;
    match [0.0; 32].get_mut(..arguments.len()) {
        Some(copy) => {
            copy.copy_from_slice(arguments);
            use_copy(count, copy)
        }
        None => use_copy(count, &mut arguments.to_vec()),
    }
}

pub fn to_int<N: TryInto<c_int> + Copy + std::fmt::Display>(number: N) -> Answer<c_int> {
    number.try_into().map_err(|_| {
        say!("{number} does not fit in a C `int`", "{number} ne tient pas dans un `int` du C")
    })
}

fn foreign(kind: &str) -> Message {
    say!(
        "the `{kind}` is NULL, or is not one of this net",
        "le `{kind}` est NULL, ou n'appartient pas à ce réseau"
    )
}
