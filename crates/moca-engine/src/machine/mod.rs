//! The slots of a history, and the interpreter that runs routines and nodes on them.

mod awake;
mod calls;
mod executable;
mod fault;
mod firing;
mod inspector;
mod linear;
mod native;

pub(crate) use awake::{Awake, Visit};
pub(crate) use executable::Executable;
pub use fault::Fault;
pub(crate) use fault::{LocalFault, site};
pub(crate) use inspector::Inspector;
pub(crate) use native::{
    Area, Base, Bitwise, Code, Filling, Frame, Hook, Instruction, Jit, Local, Sketch, Template,
};

use crate::base::{Restorable, Slot};
use crate::chance::Random;
use crate::program::{Counter, Entry, Node, Numbers, Observed, Op, Tally, Trap};
use moca_net::{Message, ObserverId, Site, Undefined, Value};

#[derive(Clone, Debug)]
pub(crate) struct Machine {
    pub words: Restorable<u64>,
    /// The watchers that must be visited.
    pub awake: Awake,
    pub random: Random,
    pub now: f64,
    /// The last list that [`Machine::numbers`] computed.
    numbers: Vec<f64>,
    /// The arguments of the call being made.
    values: Vec<Value>,
    reals: Vec<f64>,
    /// The message behind [`Trap::EXPLAINED`].
    explanation: Option<Message>,
    interpreted: u64,
}

impl Machine {
    /// A machine before the rules first run: every watcher is awake.
    pub fn new(program: &Executable) -> Machine {
        Machine {
            words: Restorable::new(program.words.clone()),
            awake: Awake::all(&program.stages),
            random: crate::Streams { seed: 0.0, set: 0 }.of(0),
            now: 0.0,
            numbers: Vec::new(),
            values: Vec::new(),
            reals: Vec::new(),
            explanation: None,
            interpreted: 0,
        }
    }

    pub fn restore(&mut self, initial: &Machine) {
        self.words.restore(&initial.words, drop);
        self.awake.copy_from(&initial.awake);
        self.now = 0.0;
    }

    #[inline]
    pub fn real(&self, slot: Slot) -> f64 {
        f64::from_bits(self.words[slot])
    }

    /// Changes a slot, and wakes its watchers if it did change.
    #[inline(always)]
    pub fn store(&mut self, program: &Executable, slot: Slot, word: u64) {
        if self.words[slot] != word {
            self.change(program, slot, word);
        }
    }

    /// Changes a slot and wakes its watchers.
    #[inline(always)]
    pub fn change(&mut self, program: &Executable, slot: Slot, word: u64) {
        self.words.set(slot.0, word);
        self.awake.wake(program.watchers[slot], &program.wakes);
    }

    /// Runs the nodes that are awake, in order. One that an equal or later node wakes waits for the next time.
    #[inline(always)]
    pub fn propagate(&mut self, program: &Executable) -> Result<(), LocalFault> {
        if !self.awake.any(&program.stages.nodes) {
            return Ok(());
        }
        self.sweep(program, |_| !0)
            .map_err(|(rank, trap)| self.fault(program.node_sites[rank as usize], trap))
    }

    /// Brings the defined variables up to date, and runs no rule.
    pub fn refresh(&mut self, program: &Executable) -> Result<(), Trap> {
        let pure = |first: u32| program.pure_nodes.get(first as usize / 64).copied().unwrap_or(0);
        self.sweep(program, pure).map_err(|(_, trap)| trap)
    }

    /// `among` gives the nodes that may run, for each word from its first rank.
    #[inline(always)]
    fn sweep(
        &mut self,
        program: &Executable,
        among: impl Fn(u32) -> u64,
    ) -> Result<(), (u32, Trap)> {
        let mut visit = Visit::of(&program.stages.nodes);
        while let Some(first) = self.awake.next_word(&mut visit) {
            let mut wanted = among(first);
            loop {
                if let Some(native) = program.native.get() {
                    native.run_nodes(program, self, (&visit, first), &mut wanted)?;
                }
                let Some(bit) = self.awake.take_first(&visit, &mut wanted) else { break };
                self.run_node(program, first + bit).map_err(|trap| (first + bit, trap))?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn run_node(&mut self, program: &Executable, rank: u32) -> Result<(), Trap> {
        match program.nodes[rank] {
            Node::Run(entry) => _ = self.run(program, entry)?,
            Node::Try { entry, value, trap } => {
                let (word, reason) = match self.run(program, entry) {
                    Ok(word) => (word, 0),
                    Err(Trap::EXPLAINED) => return Err(Trap::EXPLAINED),
                    Err(reason) => (0, reason.0.get().into()),
                };
                self.store(program, value, word);
                self.store(program, trap, reason);
            }
            Node::Tally(ref tally) => self.tally(program, tally),
        }
        Ok(())
    }

    #[inline(always)]
    fn tally(&mut self, program: &Executable, tally: &Tally) {
        let holds = tally.term.holds(&self.words);
        if let Some((slot, word)) = self.count(&tally.counter, tally.counted, holds) {
            self.change(program, slot, word);
        }
    }

    /// Updates a count with whether one of its terms `holds`; `counted` keeps what it last saw of that term.
    /// The caller makes the change that is returned: that which readers see, if any.
    #[inline(always)]
    pub fn count(&mut self, counter: &Counter, counted: Slot, holds: bool) -> Option<(Slot, u64)> {
        self.words.touch(counted.0);
        self.words.touch(counter.count.0);
        let words = self.words.untracked_mut();
        let before = std::mem::replace(&mut words[counted], holds.into());
        let count = words[counter.count] + u64::from(holds) - before;
        let (slot, word) = match counter.verdict {
            Some(verdict) => {
                words[counter.count] = count;
                (verdict, counter.wanted.contains(count).into())
            }
            None => (counter.count, count),
        };
        (words[slot] != word).then_some((slot, word))
    }

    /// Runs a routine on behalf of `site`.
    #[inline]
    pub fn run_for(
        &mut self,
        program: &Executable,
        site: Site,
        entry: Entry,
    ) -> Result<u64, LocalFault> {
        self.run(program, entry).map_err(|trap| self.fault(site, trap))
    }

    /// The current value of an observer.
    #[inline(always)]
    pub fn observer(&mut self, program: &Executable, id: u32) -> Result<f64, LocalFault> {
        match program.observers[id].value {
            Observed::Test(test) => Ok(u8::from(test.holds(&self.words)).into()),
            Observed::Real(slot) => Ok(self.real(slot)),
            Observed::Computed(entry) => {
                self.run_for(program, Site::Observer(ObserverId(id)), entry).map(f64::from_bits)
            }
        }
    }

    /// The current values of a list, as they are.
    #[inline]
    pub fn numbers<'a>(
        &'a mut self,
        program: &Executable,
        site: Site,
        list: &'a Numbers,
    ) -> Result<(&'a [f64], &'a mut Random), LocalFault> {
        if let Numbers::Computed(reals) = list {
            self.run_for(program, site, reals.entry)?;
        }
        Ok(self.last_numbers(list))
    }

    /// The same for a list whose routine, if it has one, has just run.
    #[inline]
    pub fn last_numbers<'a>(&'a mut self, list: &'a Numbers) -> (&'a [f64], &'a mut Random) {
        match list {
            Numbers::Fixed(values) => (values, &mut self.random),
            Numbers::Computed(reals) => {
                self.numbers.clear();
                self.numbers
                    .extend(reals.slots.iter().map(|&slot| f64::from_bits(self.words[slot])));
                (&self.numbers, &mut self.random)
            }
        }
    }

    #[cold]
    pub fn fault(&mut self, site: Site, trap: Trap) -> LocalFault {
        LocalFault::new(site, self.reason(trap).message())
    }

    fn reason(&mut self, trap: Trap) -> Undefined {
        let explained = self.explanation.take().map(Undefined::Other);
        trap.reason().or(explained).unwrap_or(Undefined::NotConstant)
    }

    #[cold]
    fn trap(&mut self, why: Undefined) -> Trap {
        let trap = Trap::of(&why);
        self.explanation = (trap == Trap::EXPLAINED).then(|| why.message());
        trap
    }

    /// Runs a routine, and returns its result.
    #[inline(always)]
    fn run(&mut self, program: &Executable, entry: Entry) -> Result<u64, Trap> {
        let native = program.native.get().and_then(|native| native.run(program, self, entry));
        native.unwrap_or_else(|| self.interpret(program, entry))
    }

    fn interpret(&mut self, program: &Executable, entry: Entry) -> Result<u64, Trap> {
        self.interpreted += 1;
        if self.interpreted == program.native_after {
            program.compile_natively();
        }
        let (ops, mut next) = (&program.code.ops, program.code.routines[entry.0].start);
        loop {
            let words = self.words.untracked_mut();
            let word = |slot: Slot| words[slot];
            let int = |slot: Slot| word(slot) as i64;
            let real = |slot: Slot| f64::from_bits(word(slot));
            next += 1;
            let (to, result) = match ops[next - 1] {
                Op::Copy(to, a) => (to, word(a)),
                Op::CopyIf(to, condition, a) => {
                    (to, std::hint::select_unpredictable(word(condition) != 0, word(a), word(to)))
                }
                Op::Not(to, a) => (to, word(a) ^ 1),
                Op::And(to, a, b) => (to, word(a) & word(b)),
                Op::Or(to, a, b) => (to, word(a) | word(b)),
                Op::Within(to, a, rank) => {
                    (to, program.code.intervals[rank].contains(word(a)).into())
                }
                Op::CompareInts(comparison, to, a, b) => {
                    (to, comparison.holds(int(a), int(b)).into())
                }
                Op::CompareReals(comparison, to, a, b) => {
                    (to, comparison.holds(real(a), real(b)).into())
                }
                Op::AddInts(to, a, b) => {
                    (to, int(a).checked_add(int(b)).ok_or(Trap::INTEGER_OVERFLOW)? as u64)
                }
                Op::Ints(operator, to, a, b) => {
                    (to, operator.on_integers(int(a), int(b)).map_err(|why| Trap::of(&why))? as u64)
                }
                Op::AddReals(to, a, b) => (to, (real(a) + real(b)).to_bits()),
                Op::Reals(operator, to, a, b) => (
                    to,
                    operator.on_reals(real(a), real(b)).map_err(|why| Trap::of(&why))?.to_bits(),
                ),
                Op::Extreme(better, to, a, b) => {
                    (to, if better.holds(real(a), real(b)) { word(a) } else { word(b) })
                }
                Op::ToReal(to, a) => (to, (int(a) as f64).to_bits()),
                Op::Finite(to, a) if real(a).is_finite() => (to, (real(a) + 0.0).to_bits()),
                Op::Finite(..) => return Err(Trap::REAL_OVERFLOW),
                Op::Raise(slot) => match Trap::in_word(word(slot)) {
                    Some(trap) => return Err(trap),
                    None => continue,
                },
                Op::Jump(target) => {
                    next = target;
                    continue;
                }
                Op::JumpIf(condition, target) => {
                    next = if word(condition) != 0 { target } else { next };
                    continue;
                }
                Op::JumpUnless(condition, target) => {
                    next = if word(condition) == 0 { target } else { next };
                    continue;
                }
                Op::Store(to, a) => {
                    let value = word(a);
                    self.store(program, to, value);
                    continue;
                }
                Op::Publish(slot, before) => {
                    let value = word(slot);
                    if value != word(before) {
                        self.change(program, slot, value);
                    }
                    continue;
                }
                Op::Call(to, rank) => {
                    let result = self.call(program, rank)?;
                    self.words.untracked_mut()[to] = result;
                    continue;
                }
                Op::Return(slot) => return Ok(word(slot)),
            };
            words[to] = result;
        }
    }
}
