//! Bounds on input, set far above real use, so that a wrong file is refused before it exhausts the machine.

mod memory;

pub use memory::{Footprint, MemoryGauge, check_memory, free_memory, memory_cap, working_memory};

/// Bytes in one source file.
pub const FILE_SIZE: u64 = 64 << 20;
/// Depth of brackets, operators and blocks in a source text.
pub const NESTING: usize = 1_000;
/// Depth of an expression or a block once translated: a translation may add a few levels to each one written.
pub const DEPTH: usize = 8 * NESTING;
/// Declarations and instructions in one Moca file.
pub const DECLARATIONS: usize = 3_000_000;
/// Words and signs in one declaration of a Moca net.
pub const TOKENS: usize = 3_000_000;
/// Hyphens in a Moca name that is not between backquotes.
pub const HYPHENS: usize = 16;
/// Operands and operators that the uses of tables add to a Moca net.
pub const TABLE_COPIES: usize = 2_000_000;
/// Arguments that the signature of an external function names.
pub const SIGNATURE_ARGUMENTS: usize = 100_000;
/// Files that load or include one another.
pub const INCLUDE_DEPTH: usize = 64;
/// Times at which one observer is read.
pub const OBSERVATION_TIMES: usize = 100_000;
/// Figures that the observers of a net produce: observers × times × types.
pub const OBSERVER_FIGURES: usize = 2_000_000;
/// Order of an Erlang law.
pub const ERLANG_ORDER: f64 = 1e6;
/// Unknowns of one connected part of a linear system.
pub const UNKNOWNS: usize = 2_000;
/// Causes of the members of a fault tree's common-cause groups, all added up.
pub const COMMON_CAUSES: usize = 200_000;
/// Events of one decision diagram, whose walks go as deep.
pub const DIAGRAM_EVENTS: usize = 100_000;
/// Cut sets that are listed.
pub const LISTED_CUT_SETS: u64 = 1_000_000;
/// Designs that are set side by side.
pub const DESIGNS: usize = 1_000;
/// Figures of all those designs together.
pub const DESIGN_FIGURES: usize = 10_000_000;
/// Words and signs in one Aralia file.
pub const ARALIA_TOKENS: usize = 2_500_000;
/// Tags and attributes in one Open-PSA file.
pub const XML_PARTS: usize = 3_000_000;
/// Words and signs in one AltaRica file.
pub const ALTARICA_TOKENS: usize = 1_500_000;
/// Bytes in the path of a component, which is repeated in the name of all that it holds.
pub const PATH_LENGTH: usize = 1_000;
/// Words and signs in a Figaro model, with those that macros and included files bring.
pub const FIGARO_TOKENS: usize = 5_000_000;
/// Words and signs in one Figaro declaration or rule.
pub const FIGARO_STATEMENT: usize = 1_000_000;
/// Terms in a Figaro model once instantiated, where a field or a rule counts for a few.
pub const FIGARO_TERMS: usize = 6_000_000;
/// Terms that the instantiation of a Figaro model evaluates to choose the objects of its sets.
pub const FIGARO_TRIALS: usize = 50_000_000;
/// Bytes in a bank file.
pub const BANK_SIZE: u64 = 256 << 20;
/// Histories in one bank.
pub const STORIES: u64 = 1_000_000_000_000_000;
/// Seeds that one run goes through with `inc-seed`.
pub const SEEDS: u64 = 1_000_000_000;
/// Separate stretches of histories in one bank.
pub const STRETCHES: usize = 100_000;
/// Different sequences counted for one state; beyond that, the rarest are forgotten.
pub const SEQUENCES: usize = 10_000;
/// Firings in a sequence once its loops are out; a longer one is counted but not listed.
pub const SEQUENCE_LENGTH: usize = 500;
/// Width or precision of a field in a display format.
pub const FIELD_WIDTH: usize = 1_000;
/// Depth of braces in a display format.
pub const FORMAT_NESTING: usize = 32;
/// Classes of a displayed histogram.
pub const HISTOGRAM_CLASSES: usize = 100_000;
/// Bytes that the directives of a display format print.
pub const LISTING_SIZE: usize = 256 << 20;
/// Points of a chronogram.
pub const CHRONOGRAM_POINTS: usize = 10_000_000;
/// Lines that `progress` writes in one run.
pub const PROGRESS_STEPS: u64 = 1_000_000;
/// Statements in a row that cannot be parsed, after which the input is taken not to be commands.
pub const NONSENSE: usize = 1_000;
/// Threads of a run.
pub const THREADS: usize = 1_024;
/// Terms of an AltaRica model once it is flattened; a variable, an event or an instance counts for ten.
pub const FLAT_MODEL_SIZE: usize = 5_000_000;
/// Stack that is enough to parse, check, print or compile input within these limits. Code that is
/// not optimised needs several times more.
pub const STACK_SIZE: usize = if cfg!(debug_assertions) { 256 << 20 } else { 64 << 20 };

thread_local! {
    static HAS_DEEP_STACK: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Declares that this thread has a stack of [`STACK_SIZE`], so that [`on_deep_stack`] need not start another.
pub fn declare_deep_stack() {
    HAS_DEEP_STACK.set(true);
}

/// Runs `work` on a stack of [`STACK_SIZE`], whatever the stack of the calling thread.
pub fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    if HAS_DEEP_STACK.get() {
        return work();
    }
    std::thread::scope(|scope| {
        std::thread::Builder::new()
            .stack_size(STACK_SIZE)
            .spawn_scoped(scope, || {
                declare_deep_stack();
                work()
            })
            .expect("the system can start a thread")
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
