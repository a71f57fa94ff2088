//! Machine code, made once a run has lasted long enough to repay it.
//!
//! It gives the same bits as the interpreter, which goes on alone wherever the system forbids new code or
//! the environment variable `MOCA_NO_NATIVE` is set. `unsafe` is what calling generated code takes.
#![allow(unsafe_code)]
#![cfg_attr(not(feature = "native"), allow(dead_code))]

#[cfg_attr(not(feature = "native"), path = "absent.rs")]
mod jit;
mod sketch;
mod template;
#[cfg(feature = "native")]
mod translate;

pub(crate) use jit::Jit;
pub(crate) use sketch::Sketch;
pub(crate) use template::{Area, Base, Bitwise, Filling, Instruction, Local, Template};

use crate::base::{Slot, Table};
use crate::machine::{Executable, Machine, Visit};
use crate::program::{Entry, Node, Op, Program, Trap};
use std::ptr::null;
use std::sync::Mutex;

/// The compiler's time grows faster than the length of a routine; longer ones stay interpreted.
const LONGEST: usize = 4000;

/// Takes the frame, the machine and the operands.
type Function = unsafe extern "C" fn(*mut Frame, *mut Machine, *const u32) -> u64;

/// What the code calls to reach whatever holds the machine. Its result is not used.
pub(crate) type Hook = unsafe extern "C" fn(&mut Frame, *mut Machine, u64) -> u64;

/// A compiled template.
#[derive(Clone, Copy)]
pub(crate) struct Code(Function);

/// Where the lists that the code changes are: those of a machine, and those that its caller lends.
#[repr(C)]
pub(crate) struct Frame<const LENT: usize = 0> {
    /// The trap of the last call, or 0.
    trap: u64,
    program: *const Executable,
    slots: *mut u64,
    changed: *mut u8,
    awake: *mut u64,
    lent: [*mut u8; LENT],
}

impl<const LENT: usize> Frame<LENT> {
    #[inline(always)]
    pub fn new(program: &Executable, machine: &mut Machine, lent: [*mut u8; LENT]) -> Self {
        let ((slots, changed), awake) = (machine.words.pointers(), machine.awake.pointer());
        Frame { trap: 0, program, slots, changed, awake, lent }
    }
}

impl Code {
    /// Runs the code, and returns its result.
    ///
    /// # Safety
    ///
    /// Its [`Jit`] is alive. `frame` was made from `machine` and from the program that the code was sketched from,
    /// none of whose lists has moved since, and has met no trap. `operands` fill the holes as that sketch did, and
    /// each index that it has in a lent list is within that list. `machine` is as its hooks need it.
    #[inline(always)]
    pub unsafe fn call<const LENT: usize>(
        self,
        frame: &mut Frame<LENT>,
        machine: *mut Machine,
        operands: *const u32,
    ) -> Result<u64, Trap> {
        // SAFETY: the code reaches only what the caller has vouched for, and nothing else touches that until it
        // returns or calls back. Every frame starts like the shortest.
        let result = unsafe { (self.0)(std::ptr::from_mut(frame).cast(), machine, operands) };
        Trap::in_word(frame.trap).map_or(Ok(result), Err)
    }
}

/// The routines of one program.
pub(super) struct Native {
    routines: Table<Option<Code>>,
    /// The routine of each node that is nothing more. It returns its trap, or 0.
    nodes: Table<Option<Code>>,
    /// Owns the code. The lock only makes it shareable.
    _jit: Mutex<Jit>,
}

/// How many routines a thread interprets before compiling: by then, native code would have saved about
/// twice what compiling it takes.
pub(super) fn worthwhile_after(routines: usize, instructions: usize) -> u64 {
    200_000 + 4000 * routines as u64 + 1000 * instructions as u64
}

impl Native {
    pub fn compile(program: &Program) -> Option<Native> {
        let (mut jit, mut sketch) = (Jit::new()?, Sketch::new(program));
        let is_short = |rank: &u32| program.code.routines[*rank].range().len() <= LONGEST;
        let short = (0..program.code.routines.len() as u32).filter(is_short);
        for rank in short.clone() {
            sketch.clear();
            let result = sketch.routine(Entry(rank), Sketch::publish);
            sketch.op(Op::Return(result));
            let fillings: Vec<_> = sketch.numbers.iter().copied().map(Filling::Fixed).collect();
            jit.add(&sketch.template, &fillings)?;
        }
        let mut routines = Table::from(vec![None; program.code.routines.len()]);
        short.zip(jit.finish()?).for_each(|(rank, code)| routines[rank] = Some(code));
        let of_node =
            |node: &Node| if let Node::Run(entry) = node { routines[entry.0] } else { None };
        Some(Native {
            nodes: program.nodes.iter().map(of_node).collect(),
            routines,
            _jit: Mutex::new(jit),
        })
    }

    /// Runs a routine of its program, if it has been compiled.
    #[inline(always)]
    pub fn run(
        &self,
        program: &Executable,
        machine: &mut Machine,
        entry: Entry,
    ) -> Option<Result<u64, Trap>> {
        let (code, mut frame) = (self.routines[entry.0]?, Frame::new(program, machine, []));
        // SAFETY: `self` owns the code, and belongs to `program`. A routine has no operand and borrows no list.
        Some(unsafe { code.call(&mut frame, machine, null()) })
    }

    /// Takes the awake nodes of the present word in turn, as `take_first` would, and runs them. It stops before
    /// one that has no routine here. `first` is the rank of the word's first node.
    #[inline(always)]
    pub fn run_nodes(
        &self,
        program: &Executable,
        machine: &mut Machine,
        (visit, first): (&Visit, u32),
        wanted: &mut u64,
    ) -> Result<(), (u32, Trap)> {
        let (position, mut frame) =
            (machine.awake.position(visit), Frame::new(program, machine, []));
        let (word, nodes) = (frame.awake.wrapping_add(position), self.nodes.as_slice());
        loop {
            // SAFETY: the position was checked against the words of the watchers, which are never resized.
            let bits = unsafe { word.read() };
            if bits & *wanted == 0 {
                return Ok(());
            }
            let bit = (bits & *wanted).trailing_zeros();
            let Some(Code(routine)) = nodes[(first + bit) as usize] else { return Ok(()) };
            *wanted &= !1 << bit;
            // SAFETY: as above for the word, and as in `run` for the routine.
            let result = unsafe {
                word.write(bits & !(1 << bit));
                routine(&raw mut frame, machine, null())
            };
            if let Some(trap) = Trap::in_word(result) {
                return Err((first + bit, trap));
            }
        }
    }
}

impl Frame {
    pub fn program(&self) -> &Executable {
        // SAFETY: only the code calls back, while its caller holds the program.
        unsafe { &*self.program }
    }

    /// Makes the call end in a trap. After a hook the code first runs on to its end.
    pub fn fail(&mut self, trap: Trap) {
        self.trap = trap.0.get().into();
    }
}

/// Makes the call of that rank.
extern "C" fn call(frame: &mut Frame, machine: &mut Machine, rank: u64, _: u64) -> u64 {
    machine.call(frame.program(), rank as u32).unwrap_or_else(|trap| {
        frame.fail(trap);
        0
    })
}

/// Changes a slot that has many watchers.
extern "C" fn change(frame: &mut Frame, machine: &mut Machine, slot: u64, word: u64) -> u64 {
    machine.change(frame.program(), Slot(slot as u32), word);
    0
}

extern "C" fn remainder(_: &mut Frame, _: &mut Machine, left: u64, right: u64) -> u64 {
    (f64::from_bits(left) % f64::from_bits(right)).to_bits()
}
