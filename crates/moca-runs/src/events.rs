//! The numbering of the events of a net, as its results have them.

use moca_net::Net;

/// For each transition, the rank of its first event among those of the net.
pub(crate) fn first_events(net: &Net) -> impl Iterator<Item = u32> {
    net.transitions.iter().scan(0, |next, transition| {
        Some(std::mem::replace(next, *next + transition.event_names().count() as u32))
    })
}
