//! One thread's view of a state space: load a state, read it, list what follows it.

use super::clocks::Status;
use super::position::Position;
use super::steps::{Generator, Step, Steps};
use super::successors::{Resolver, Successors};
use super::{Moment, StateError, StateSpace};
use crate::base::Slot;
use crate::machine::Inspector;
use moca_net::{Expr, Message, ObserverId, PlaceId, TransitionId, Value, say};

/// Stands on one state at a time. Going to another costs what differs between them.
pub struct Cursor<'a> {
    space: &'a StateSpace,
    position: Position,
    /// The key of the state that it stands on, and whether `position` has left it since.
    loaded: Vec<u8>,
    has_left: bool,
    generator: Generator,
    resolver: Resolver,
    steps: Steps,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(space: &'a StateSpace) -> Cursor<'a> {
        Cursor {
            space,
            position: space.first.clone(),
            loaded: Vec::new(),
            has_left: false,
            generator: Generator::default(),
            resolver: Resolver::default(),
            steps: Steps::default(),
        }
    }

    /// Goes to a state, whose key comes from this space.
    pub fn load(&mut self, key: &[u8]) {
        self.loaded.clear();
        self.loaded.extend_from_slice(key);
        self.has_left = true;
    }

    /// Does `work` in the loaded state. A fault leaves a machine half way, so that one is dropped.
    #[inline]
    fn visit<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, StateError>,
    ) -> Result<T, StateError> {
        let StateSpace { program, clocks, first } = self.space;
        let arrive = |it: &mut Self| {
            if std::mem::take(&mut it.has_left) {
                it.position.go_to(program, clocks, Some(&it.loaded))?;
                it.position.update_enabling(program, clocks)?;
            }
            Ok(())
        };
        arrive(self).and_then(|()| work(self)).inspect_err(|_| {
            self.position.clone_from(first);
            self.has_left = true;
        })
    }

    /// Whether something fires in the state before any time passes.
    pub fn is_vanishing(&mut self) -> Result<bool, StateError> {
        self.visit(|it| Ok(it.position.is_vanishing()))
    }

    /// The tokens in a place of the net.
    pub fn marking(&mut self, place: PlaceId) -> Result<i64, StateError> {
        self.visit(|it| Ok(it.position.machine.words[Slot::of_place(place.0)] as i64))
    }

    /// The value of an observer of the net.
    pub fn observer(&mut self, observer: ObserverId) -> Result<f64, StateError> {
        self.visit(|it| Ok(it.position.machine.observer(&it.space.program, observer.0)?))
    }

    /// The value of an expression of the net, in a space that was made for inspection.
    pub fn evaluate(&mut self, expr: &Expr) -> Result<Result<Value, Message>, StateError> {
        self.visit(|it| {
            if it.space.program.inspection.is_none() {
                return Ok(Err(say!(
                    "these states do not hold every variable",
                    "ces états ne contiennent pas toutes les variables"
                )));
            }
            let scope = &mut Inspector::new(&it.space.program, &mut it.position.machine);
            Ok(expr.evaluate(scope).map_err(|why| why.message()))
        })
    }

    /// Shows `visit` the timed transitions that are enabled in a tangible state, whether or not they can fire.
    pub fn each_enabled(&mut self, visit: impl FnMut(TransitionId)) -> Result<(), StateError> {
        self.visit(|it| {
            it.position.enabled.iter().map(TransitionId).for_each(visit);
            Ok(())
        })
    }

    /// The earliest end of a constant delay that is under way in the state.
    pub fn next_fixed_date(&mut self) -> Result<Option<Moment>, StateError> {
        self.visit(|Cursor { space, position, .. }| {
            let clocks = space.clocks.dated.iter().map(|&id| &space.clocks.of_transition[id]);
            let running = clocks.filter(|it| matches!(position.status(it), Status::Running { .. }));
            let dates = running.filter_map(|clock| position.date(clock));
            Ok(dates.min_by(|a, b| a.time.total_cmp(&b.time)).map(Moment))
        })
    }

    /// Lists the steps out of the state, which comes at a random date. Those that a fixed date brings to a
    /// [Markov](super::Delays::Markov) state are left to [`jump`](Self::jump).
    pub fn steps(&mut self, steps: &mut Steps) -> Result<(), StateError> {
        self.visit(|it| {
            (it.has_left, it.position.now) = (true, None);
            it.generator.list(it.space, &mut it.position, steps, |_| 0.0)
        })
    }

    /// Lists the tangible states that the [`steps`](Self::steps) lead to.
    pub fn successors(&mut self, successors: &mut Successors) -> Result<(), StateError> {
        self.likely_successors(|_| 0.0, successors)
    }

    /// The same, without following the ways whose rate is under what `least` makes of the total rate of the
    /// state. They lead to [`StateSpace::OMITTED`], and their firings are not counted.
    pub fn likely_successors(
        &mut self,
        least: impl FnOnce(f64) -> f64,
        successors: &mut Successors,
    ) -> Result<(), StateError> {
        successors.clear();
        self.visit(|it| {
            (it.has_left, it.position.now) = (true, None);
            let mut cutoff = 0.0;
            it.generator.list(it.space, &mut it.position, &mut it.steps, |total| {
                cutoff = least(total);
                cutoff
            })?;
            it.steps.iter().try_for_each(|step| {
                it.resolver.follow(
                    (it.space, &mut it.generator),
                    &mut it.position,
                    (&step, cutoff),
                    successors,
                )
            })
        })
    }

    /// Adds to `states` the vanishing states in which two or more of the constant or periodic delays that are
    /// under way in a tangible state end together. That is all that [any order](super::Delays::AnyOrder) leaves
    /// out. Says whether it could, which it cannot past `most` such delays.
    pub fn coincidences(
        &mut self,
        most: usize,
        states: &mut Vec<Vec<u8>>,
    ) -> Result<bool, StateError> {
        self.visit(|it| {
            let (StateSpace { program, clocks, .. }, position) = (it.space, &mut it.position);
            let is_running = |&id: &u32| {
                matches!(position.status(&clocks.of_transition[id]), Status::Running { .. })
            };
            let running: Vec<_> = clocks.may_coincide.iter().copied().filter(is_running).collect();
            if running.len() > most.min(usize::BITS as usize - 1) {
                return Ok(false);
            }
            for set in (0..1usize << running.len()).filter(|set| set.count_ones() > 1) {
                it.has_left = true;
                position.go_to(program, clocks, Some(&it.loaded))?;
                for (_, &id) in running.iter().enumerate().filter(|(bit, _)| set >> bit & 1 == 1) {
                    position.make_due(program, &clocks.of_transition[id], id);
                }
                position.end_instant(program, clocks);
                let mut key = Vec::new();
                position.key.write(&mut key);
                states.push(key);
            }
            Ok(true)
        })
    }

    /// Adds to `key` what tells the markings and variables of the state from any others, its clocks aside.
    pub fn write_values(&mut self, key: &mut Vec<u8>) -> Result<(), StateError> {
        self.visit(|it| {
            it.position.key.write_first(it.space.program.state.fields.len() as u32, key);
            Ok(())
        })
    }

    /// Goes to the initial state, and lists the tangible states in which the firings at time 0 end.
    pub fn start(&mut self, successors: &mut Successors) -> Result<(), StateError> {
        self.load(StateSpace::INITIAL);
        self.visit(|it| it.resolve(Moment::default(), successors))
    }

    /// Lists the tangible states in which the firings at the fixed `date` end. No fixed date of the state or of
    /// the net lies between `previous` and that one.
    pub fn jump(
        &mut self,
        previous: Moment,
        date: Moment,
        successors: &mut Successors,
    ) -> Result<(), StateError> {
        self.visit(|it| {
            let (space, position) = (it.space, &mut it.position);
            for &id in space.clocks.periodic.iter().chain(&space.clocks.dated) {
                let clock = &space.clocks.of_transition[id];
                if let Status::Running { .. } = position.status(clock)
                    && (position.date(clock).unwrap_or_else(|| space.period_after(id, previous.0)))
                        .is_due(date.0)
                {
                    position.make_due(&space.program, clock, id);
                }
            }
            if position.is_vanishing() {
                position.end_instant(&space.program, &space.clocks);
            }
            it.resolve(date, successors)
        })
    }

    fn resolve(&mut self, now: Moment, successors: &mut Successors) -> Result<(), StateError> {
        successors.clear();
        (self.has_left, self.position.now) = (true, Some(now.0));
        let mut key = std::mem::take(&mut self.loaded);
        let own = key.len();
        self.position.key.write(&mut key);
        let is_vanishing = self.position.is_vanishing();
        let step = Step {
            key: &key[own..],
            is_vanishing,
            cause: None,
            rate: None,
            probability: 1.0,
            fired: &[],
        };
        let tools = (self.space, &mut self.generator);
        let outcome = self.resolver.follow(tools, &mut self.position, (&step, 0.0), successors);
        key.truncate(own);
        self.loaded = key;
        outcome
    }
}
