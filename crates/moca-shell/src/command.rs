//! The operands of commands, and the commands of the sub-shells, once parsed.
//! Their names are slices of the statement, so that an error can point at them.

use moca_report::Format;
use moca_runs::Plan;
use moca_study::{Edit, Solving, Timing};
use std::borrow::Cow;
use std::path::PathBuf;

pub(crate) type Name<'a> = Cow<'a, str>;

/// Where a command asks for a display to go.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Destination {
    /// The console.
    Output,
    /// `> "file"`
    File(PathBuf),
    /// `>> "file"`
    EndOfFile(PathBuf),
}

/// A display format, as a command gives it.
#[derive(Clone, Debug)]
pub enum FormatChoice<'a> {
    /// Its name.
    Named(Cow<'a, str>),
    /// Its directives.
    Written(Format),
}

impl Default for FormatChoice<'_> {
    fn default() -> Self {
        FormatChoice::Named("default".into())
    }
}

/// A command of the sub-shell that `set net` opens.
#[derive(Clone, Debug)]
pub(crate) enum EditorCommand<'a> {
    Exit,
    Display(Destination),
    Rename(Name<'a>),
    Timing(Timing),
    /// `init`; the name of a place is `#` and its number.
    Init {
        name: Name<'a>,
        expression: &'a str,
    },
    Edit(Edit<'a>),
    /// `help`, a text to display, or a lone `;`, which are read as at the main prompt.
    General,
}

/// The parameters of `simul`. What they leave out comes from the options of the session.
#[derive(Clone, Debug, Default)]
pub(crate) struct Simulation<'a> {
    pub plan: Plan,
    pub seed: Option<f64>,
    pub max_loop: Option<u64>,
    pub following: Following<'a>,
}

/// How each variant of a net is measured.
#[derive(Clone, Debug)]
pub(crate) enum MethodChoice<'a> {
    Simulate(Box<Simulation<'a>>),
    Solve(Solving),
}

/// What is shown while a simulation runs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Following<'a> {
    pub batches: Option<FormatChoice<'a>>,
    pub sets: Option<FormatChoice<'a>>,
    pub progress: Option<ProgressLines>,
}

/// `progress`: a line of `text` at each of `steps` equal parts of the run.
#[derive(Clone, Debug)]
pub(crate) struct ProgressLines {
    pub steps: u64,
    pub text: String,
}

/// The parameters of `debug`: which history to play. What they leave out comes from the session, or is 1.
#[derive(Clone, Copy, Debug, Default)]
pub struct Replay {
    /// `seed`
    pub seed: Option<f64>,
    /// `story`: the number of the history within its seed.
    pub story: Option<u64>,
    /// `try`: the number of the parameter set, in a double-trigger run.
    pub set: Option<u64>,
    /// `try-seed`: the seed that draws that set.
    pub set_seed: Option<f64>,
    /// `max-loop`
    pub max_loop: Option<u64>,
}

/// A command of the sub-shell that `debug` opens.
#[derive(Clone, Debug)]
pub(crate) enum DebugCommand<'a> {
    Step(u64),
    /// To the end, or until a time or a condition.
    Run(Option<&'a str>),
    Back(u64),
    Fire {
        transition: Name<'a>,
        time: Option<f64>,
        outcome: Option<Name<'a>>,
    },
    Why(Name<'a>),
    Print(&'a str),
    /// A list, kept to the names that hold a text.
    View(View, Name<'a>, Destination),
    Trace(Destination),
    /// `debug`, `display`, `exit`, `help`, or a lone `;`, which are read as at the main prompt.
    General,
}

/// A list that the debugger shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum View {
    Schedule,
    Marking,
    Variables,
    Observers,
}
