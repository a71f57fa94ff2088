//! The clocks of the transitions as fields of a key. Where a history holds a date, a clock holds what that date
//! was drawn from.

use super::markov::DelayKind;
use crate::base::{IndexRange, Table};
use crate::chance::Date;
use crate::program::{Numbers, Program, Timing};
use moca_net::{Net, TransitionId};

/// What a state knows of the delays that are under way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delays {
    /// All of it: the net must be [`Markov`](super::Markov), and its successors have their rates.
    Markov,
    /// Only that they are: they may have any law, and end in any order.
    AnyOrder,
}

/// The stage of a delay that is known never to end, where a state holds neither rates nor stages.
pub(super) const NEVER: u64 = u32::MAX as u64;

/// Where the fields of each clock are in a key.
pub(super) struct Clocks {
    pub delays: Delays,
    pub of_transition: Table<Clock>,
    /// The transition of each field that is not the program's.
    pub owners: Table<u32>,
    /// The transitions that have a `LIMIT` and a clock, those that are periodic, and those with a fixed date.
    pub limited: Vec<u32>,
    pub periodic: Vec<u32>,
    pub dated: Vec<u32>,
    /// Those whose delay is not random, if ending together may differ from ending in turn.
    pub may_coincide: Vec<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Clock {
    pub kind: DelayKind,
    /// Its [`Status`], unless its kind needs none.
    pub status: Option<u32>,
    /// Its parameters as they were read, if they may change.
    pub parameters: IndexRange,
    /// The words of its date, or of the delay that is left of it.
    pub date: IndexRange,
    /// Its firings at this instant, if it has a `LIMIT`.
    pub count: Option<u32>,
}

/// Where a transition stands. A stage counts from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Idle,
    Running {
        stage: u64,
    },
    Due,
    /// It has reached its `LIMIT`, and waits for a firing at a later date.
    Held,
    /// It was held, and is looked at again after the next firing.
    Released,
    /// It is disabled, and `MEM` has kept its delay.
    Paused {
        stage: u64,
    },
    PausedDue,
}

impl Status {
    pub fn word(self) -> u64 {
        match self {
            Status::Idle => 0,
            Status::Due => 1,
            Status::Held => 2,
            Status::PausedDue => 3,
            Status::Running { stage } => 4 + 2 * stage,
            Status::Released => 5,
            Status::Paused { stage } => 7 + 2 * stage,
        }
    }

    pub fn of(word: u64) -> Status {
        match word {
            0 => Status::Idle,
            1 => Status::Due,
            2 => Status::Held,
            3 => Status::PausedDue,
            5 => Status::Released,
            _ if word.is_multiple_of(2) => Status::Running { stage: word / 2 - 2 },
            _ => Status::Paused { stage: word / 2 - 3 },
        }
    }
}

impl Clocks {
    pub fn new(net: &Net, program: &Program, delays: Delays) -> Clocks {
        let (first, mut owners) = (program.state.fields.len() as u32, Vec::new());
        let (mut limited, mut periodic, mut dated) = Default::default();
        let clock = |(id, transition): (TransitionId, &moca_net::Transition)| {
            let (kind, details) = (DelayKind::of(net, transition), &program.details[id.0]);
            let mut fields = |count: usize| {
                let own = IndexRange::push(&mut owners, std::iter::repeat_n(id.0, count));
                IndexRange { start: first + own.start, end: first + own.end }
            };
            let has_status = !matches!(kind, DelayKind::Immediate | DelayKind::Memoryless);
            let keeps_parameters = matches!(details.parameters, Numbers::Computed(_))
                && match kind {
                    DelayKind::Stages => delays == Delays::Markov,
                    DelayKind::Constant => !details.drawn_with.is_empty(),
                    _ => false,
                };
            let has_date = (kind, delays) == (DelayKind::Constant, Delays::Markov)
                && program.transitions[id.0].timing != Timing::Constant(0.0);
            let has_limit = has_status && details.limit.is_some();
            Vec::extend(&mut limited, has_limit.then_some(id.0));
            Vec::extend(&mut periodic, (kind == DelayKind::Periodic).then_some(id.0));
            Vec::extend(&mut dated, has_date.then_some(id.0));
            Clock {
                kind,
                status: has_status.then(|| fields(1).start),
                parameters: fields(if keeps_parameters {
                    transition.delay.parameters.len()
                } else {
                    0
                }),
                date: fields(if has_date { 3 } else { 0 }),
                count: has_limit.then(|| fields(1).start),
            }
        };
        let of_transition = net.each_transition().map(clock).collect();
        let is_zero = |id: TransitionId| program.transitions[id.0].timing == Timing::Constant(0.0);
        let may_be_zero = |(id, it): (TransitionId, &moca_net::Transition)| {
            is_zero(id)
                || !it.delay.parameters.iter().all(moca_net::Expr::is_constant)
                    && it.delay.kind.is_deterministic()
        };
        let order_matters = net.joint_firing || net.each_transition().any(may_be_zero);
        let may_coincide = (net.each_transition())
            .filter(|(id, it)| order_matters && it.delay.kind.is_deterministic() && !is_zero(*id))
            .map(|(id, _)| id.0)
            .collect();
        let owners = owners.into();
        Clocks { delays, of_transition, owners, limited, periodic, dated, may_coincide }
    }

    /// The first date after `now` of a periodic transition.
    pub fn period_after(&self, program: &Program, id: u32, now: Date) -> Date {
        match &program.details[id].parameters {
            Numbers::Fixed(p) => {
                program.dating.next_period(now, p[0], p.get(1).copied().unwrap_or(0.0))
            }
            Numbers::Computed(_) => Date::NEVER,
        }
    }
}
