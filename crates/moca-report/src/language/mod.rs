//! The language of display formats: its directives, and how they are read.

mod grammar;
mod selector;
mod template;

pub use grammar::parse;
pub use moca_parse::tokens::SyntaxError;
pub use selector::Selector;
pub use template::{Datum, Template};

use crate::classes::Tie;
use moca_net::{Instant, Statistic};

/// One instruction of a format.
#[derive(Clone, Debug, PartialEq)]
pub enum Directive {
    /// `Info`
    Info(Template),
    /// `Tr`, `Pl`, `St`, `Cst`, `Var`, `Seq`
    List(List),
    /// `Xt`
    Cross(Cross),
    /// `Net`
    Net { xml: bool },
    /// `Str`
    Text(String),
    /// `HstSt` with its statistic, `HstTr` with none.
    Histograms(Option<Statistic>, Treatment, Curves),
    /// `Chro`
    Chronograms(Curves),
    /// `Quantiles`
    Quantiles { selector: Selector, xml: bool },
    /// `Table`: a heading, and directives whose tabs separate aligned columns.
    Table(Option<Template>, Vec<Directive>),
    /// `Sheet`: directives whose text a spreadsheet must not run as formulas.
    Sheet(Vec<Directive>),
    /// `Csv`
    Csv,
    /// `Json`
    Json,
    /// `Html`
    Html,
    /// `Xlsx`, which is a format by itself.
    Xlsx,
}

/// A line for each selected item.
#[derive(Clone, Debug, PartialEq)]
pub struct List {
    pub subject: Subject,
    pub selector: Selector,
    pub line: Titled,
    /// `Top`: how many lines an abridged report keeps, and the line that counts the others.
    pub top: Option<(usize, Template)>,
}

/// What a [`List`] lists.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    Transitions,
    Places,
    Observers(Statistic),
    Constants,
    Variables,
    Sequences,
}

/// A text with fields, and its title.
#[derive(Clone, Debug, PartialEq)]
pub struct Titled {
    pub template: Template,
    pub title: Option<String>,
}

/// A table of one statistic, by observer, time and figure.
#[derive(Clone, Debug, PartialEq)]
pub struct Cross {
    pub statistic: Statistic,
    /// The outer loop, the rows, the columns.
    pub order: [Axis; 3],
    /// The times asked for; by default, all.
    pub instants: Option<Vec<Instant>>,
    pub time_label: Titled,
    pub selector: Selector,
    pub observer_label: Titled,
    pub values: Vec<Titled>,
    pub separator: String,
}

/// A dimension of a [`Cross`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Axis {
    Times,
    Select,
    Values,
}

/// What is made of the values of a histogram.
#[derive(Clone, Debug, PartialEq)]
pub enum Treatment {
    /// `Display`
    Raw,
    /// `EqProba`
    EqualProbability(usize),
    /// `FixStep`
    EqualWidth(usize),
    /// `DefineBorne`
    Bounds(Vec<f64>, Tie),
}

/// Which histograms or chronograms to print, and how.
#[derive(Clone, Debug, PartialEq)]
pub struct Curves {
    pub selector: Selector,
    pub layout: Layout,
    pub title: Option<String>,
}

/// The form of a histogram or a chronogram.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    /// Moca-RP's listing.
    Listing,
    /// `XML`
    Xml,
    /// `Bars`: a small chart in text.
    Bars,
}
