//! Routines compiled to machine code, once a run has lasted long enough to repay it.
//!
//! They give the same bits as the interpreter, which goes on alone wherever the system forbids new code or
//! the environment variable `MOCA_NO_NATIVE` is set. `unsafe` is what calling generated code takes.
#![allow(unsafe_code)]

mod translate;

use crate::awake::Visit;
use crate::code::{Entry, Slot, Trap};
use crate::machine::Machine;
use crate::program::{Node, Program};
use crate::table::Table;
use cranelift_frontend::FunctionBuilderContext;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use std::sync::Mutex;

/// The compiler's time grows faster than the length of a routine; longer ones stay interpreted.
const LONGEST: usize = 4000;

/// Takes the slots, their flags of change, the bits of the watchers, and the frame.
type Routine = unsafe extern "C" fn(*mut u64, *mut u8, *mut u64, *mut Frame) -> u64;

/// What a routine and the functions that it calls back share.
#[repr(C)]
struct Frame {
    /// The groups of watchers that it has woken.
    groups: u64,
    /// Its trap, or 0.
    trap: u64,
    machine: *mut Machine,
    program: *const Program,
}

pub(crate) struct Native {
    routines: Table<Option<Routine>>,
    /// The routine of each node that is nothing more. It returns its trap, or 0.
    nodes: Table<Option<Routine>>,
    /// Owns the code. The lock only makes it shareable.
    module: Mutex<Option<JITModule>>,
}

/// How many routines a thread interprets before compiling: by then, native code would have saved about
/// twice what compiling it takes.
pub(crate) fn worthwhile_after(routines: usize, instructions: usize) -> u64 {
    200_000 + 4000 * routines as u64 + 1000 * instructions as u64
}

impl Native {
    pub fn compile(program: &Program) -> Option<Native> {
        let supported = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));
        if !supported || std::env::var_os("MOCA_NO_NATIVE").is_some() {
            return None;
        }
        let flags =
            [("opt_level", "speed"), ("enable_verifier", "false"), ("unwind_info", "false")];
        let mut module =
            JITModule::new(JITBuilder::with_flags(&flags, default_libcall_names()).ok()?);
        let (mut context, mut scratch) = (module.make_context(), FunctionBuilderContext::new());
        let translator = translate::Translator::new(program, module.target_config());
        let mut functions = Vec::new();
        for routine in program.code.routines.iter() {
            if routine.range().len() > LONGEST {
                functions.push(None);
                continue;
            }
            translator.translate(*routine, &mut context.func, &mut scratch);
            let function = module.declare_anonymous_function(&context.func.signature).ok()?;
            module.define_function(function, &mut context).ok()?;
            module.clear_context(&mut context);
            functions.push(Some(function));
        }
        module.finalize_definitions().ok()?;
        // SAFETY: each function was built with the signature of `Routine`, in the system's C convention.
        let routine = |function| unsafe {
            std::mem::transmute::<*const u8, Routine>(module.get_finalized_function(function))
        };
        let routines: Table<_> =
            functions.into_iter().map(|function| function.map(routine)).collect();
        let of_node =
            |node: &Node| if let Node::Run(entry) = node { routines[entry.0] } else { None };
        Some(Native {
            nodes: program.nodes.iter().map(of_node).collect(),
            routines,
            module: Mutex::new(Some(module)),
        })
    }

    /// Runs a routine, if it has been compiled.
    #[inline(always)]
    pub fn run(
        &self,
        program: &Program,
        machine: &mut Machine,
        entry: Entry,
    ) -> Option<Result<u64, Trap>> {
        let routine = self.routines[entry.0]?;
        let ((words, changed), awake) = (machine.words.pointers(), machine.awake.pointer());
        let mut frame = Frame { groups: 0, trap: 0, machine, program };
        // SAFETY: the routine reaches only the slots and the watchers of `program`, for which `machine` was
        // made. Those lists are never resized, and nothing else touches them until it returns or calls back.
        let result = unsafe { routine(words, changed, awake, &raw mut frame) };
        machine.awake.add_groups(frame.groups);
        Some(Trap::in_word(frame.trap).map_or(Ok(result), Err))
    }

    /// Takes the awake nodes of the present word in turn, as `take_first` would, and runs them. It stops before
    /// one that has no routine here. `first` is the rank of the word's first node.
    #[inline(always)]
    pub fn run_nodes(
        &self,
        program: &Program,
        machine: &mut Machine,
        (visit, first): (&Visit, u32),
        wanted: &mut u64,
    ) -> Result<(), (u32, Trap)> {
        let ((words, changed), awake) = (machine.words.pointers(), machine.awake.pointer());
        let mut frame = Frame { groups: 0, trap: 0, machine, program };
        let (word, nodes) = (awake.wrapping_add(visit.word()), &self.nodes);
        let outcome = loop {
            // SAFETY: a visit stays within the words of the watchers, which are never resized.
            let bits = unsafe { word.read() };
            if bits & *wanted == 0 {
                break Ok(());
            }
            let bit = (bits & *wanted).trailing_zeros();
            let Some(routine) = nodes[first + bit] else { break Ok(()) };
            *wanted &= !1 << bit;
            // SAFETY: as above for the word, and as in `run` for the routine.
            let result = unsafe {
                word.write(bits & !(1 << bit));
                routine(words, changed, awake, &raw mut frame)
            };
            if let Some(trap) = Trap::in_word(result) {
                break Err((first + bit, trap));
            }
        };
        machine.awake.add_groups(frame.groups);
        outcome
    }
}

impl Drop for Native {
    fn drop(&mut self) {
        if let Ok(module) = self.module.get_mut()
            && let Some(module) = module.take()
        {
            // SAFETY: the only pointers to the code are in `self`, and a running routine borrows `self`.
            unsafe { module.free_memory() }
        }
    }
}

impl Frame {
    fn resume(&mut self) -> (&mut Machine, &Program) {
        // SAFETY: only a routine calls back, while its caller in `Native` holds both borrows and does not use them.
        let (machine, program) = unsafe { (&mut *self.machine, &*self.program) };
        machine.awake.add_groups(std::mem::take(&mut self.groups));
        (machine, program)
    }
}

/// Makes the call of that rank.
extern "C" fn call(frame: &mut Frame, rank: u64, _: u64) -> u64 {
    let (machine, program) = frame.resume();
    machine.call(program, rank as u32).unwrap_or_else(|trap| {
        frame.trap = trap.0.get().into();
        0
    })
}

/// Changes a slot that has many watchers.
extern "C" fn change(frame: &mut Frame, slot: u64, word: u64) -> u64 {
    let (machine, program) = frame.resume();
    machine.change(program, Slot(slot as u32), word);
    0
}

extern "C" fn remainder(_: &mut Frame, left: u64, right: u64) -> u64 {
    (f64::from_bits(left) % f64::from_bits(right)).to_bits()
}
