//! Commands, once parsed. Their names are slices of the statement, so that an error can point at them.

use moca_engine::campaign::Plan;
use moca_net::{Language, Statistics, Times};
use moca_report::Format;
use moca_stats::Bank;
use std::borrow::Cow;
use std::path::PathBuf;
use std::time::Duration;

pub(crate) type Name<'a> = Cow<'a, str>;

/// One thing, or `all`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Which<T> {
    All,
    One(T),
}

#[derive(Clone, Debug)]
pub(crate) enum Command<'a> {
    /// A lone `;`.
    Nothing,
    Exit,
    /// `load "file"`.
    LoadCommands(&'a str),
    LoadModel {
        parser: &'a str,
        files: Vec<&'a str>,
        options: String,
    },
    /// `net N { ... };` with no `##parser` around it.
    Net,
    Save(PathBuf),
    System(String),
    Display(Shown<'a>, Destination),
    Set(Setting),
    SetFormat(Name<'a>, Format),
    SetNet(Name<'a>),
    SetTimer(Name<'a>),
    StartTimer(Name<'a>),
    StopTimer(Name<'a>),
    ClearAll,
    ClearNet(Which<Name<'a>>),
    ClearFormat(Which<Name<'a>>),
    ClearTimer(Which<Name<'a>>),
    Simulate(Access<'a>, Box<Simulation<'a>>),
    Debug(Name<'a>, Replay),
    SaveBank(Access<'a>, PathBuf),
    LoadBank {
        net: Name<'a>,
        file: &'a str,
        name: Option<Name<'a>>,
    },
    ClearBank(Access<'a>),
    ClearBanks(Name<'a>),
    MergeBanks(Access<'a>, Name<'a>),
    AddBank(Access<'a>, Name<'a>),
}

/// What a command displays.
#[derive(Clone, Debug)]
pub(crate) enum Shown<'a> {
    Text(String),
    Help(Vec<&'a str>),
    Options,
    Parsers,
    Functions,
    Net(Which<Name<'a>>),
    /// A net, for Graphviz.
    Graph(Name<'a>),
    Format(Which<Name<'a>>),
    Timer(Name<'a>, Option<String>),
    Banks(Name<'a>),
    Bank(Access<'a>, FormatChoice<'a>),
}

/// Where a display goes.
#[derive(Clone, Debug, PartialEq)]
pub enum Destination {
    /// The console.
    Output,
    /// `> "file"`
    File(PathBuf),
    /// `>> "file"`
    EndOfFile(PathBuf),
}

/// A bank of a net: `Net=>Bank`.
#[derive(Clone, Debug)]
pub struct Access<'a> {
    /// The name of the net.
    pub net: Cow<'a, str>,
    /// The name of the bank.
    pub bank: Cow<'a, str>,
}

impl<'a> Access<'a> {
    /// The bank `def` of `net`, which commands use unless they name another.
    pub fn default_of(net: impl Into<Cow<'a, str>>) -> Self {
        Access { net: net.into(), bank: Bank::DEFAULT_NAME.into() }
    }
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

/// A new value for an option.
#[derive(Clone, Debug)]
pub(crate) enum Setting {
    Language(Language),
    Precision(usize),
    Trace(Option<String>),
    Prompt(String),
    Seed(f64),
    Delay(Duration),
    MaxLoop(u64),
    MaxHisto(usize),
    MaxChrono(usize),
    AdjChrono(f64),
    SimulTimer(String),
    Locker(Option<String>),
    Threads(usize),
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
    /// `help`, a text to display, or a lone `;`.
    General(Command<'a>),
}

/// A change to the title or the observers of a net. Observers are numbered from 1.
#[derive(Clone, Debug)]
pub(crate) enum Edit<'a> {
    Title(String),
    AddObserver { name: Option<Name<'a>>, expression: &'a str, histogram: bool },
    ObserveVariables { histogram: bool },
    RemoveObservers(Which<u64>),
    Histograms(Which<u64>, bool),
    Statistics(Which<u64>, Statistics),
}

/// A change to the duration or the times.
#[derive(Clone, Debug)]
pub(crate) enum Timing {
    Duration(f64),
    Times(Which<u64>, Times),
}

/// The parameters of `simul`. What they leave out comes from the options of the session.
#[derive(Clone, Debug, Default)]
pub(crate) struct Simulation<'a> {
    pub plan: Plan,
    pub seed: Option<f64>,
    pub max_loop: Option<u64>,
    pub following: Following<'a>,
}

/// What is shown while a simulation runs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Following<'a> {
    pub batches: Option<FormatChoice<'a>>,
    pub sets: Option<FormatChoice<'a>>,
    pub progress: Option<Progress>,
}

/// `progress`: a line of `text` at each of `steps` equal parts of the run.
#[derive(Clone, Debug)]
pub(crate) struct Progress {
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
    /// `debug`, `display`, `exit`, `help`, or a lone `;`.
    General(Command<'a>),
}

/// A list that the debugger shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum View {
    Schedule,
    Marking,
    Variables,
    Observers,
}
