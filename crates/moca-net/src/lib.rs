//! The pivot model: the one net that every input language translates into and the engine runs.
//!
//! A parser builds a [`Net`], notes where each part came from in [`Origins`], and hands both to
//! [`Translation::checked`]. What comes out has passed [`Net::validate`], which the engine relies on.

mod arithmetic;
mod dates;
mod diagnostic;
mod evaluate;
mod expr;
mod fingerprint;
mod import_options;
mod law;
pub mod limits;
mod lint;
mod net;
mod observer;
mod order;
mod rule;
mod slips;
mod source;
mod transition;
mod translation;
mod validate;
mod value;
mod walk;

pub use arithmetic::{Arithmetic, Comparison, Function, Undefined};
pub use dates::{Instant, Times, round_date};
pub use diagnostic::{Diagnostic, Language, Message, Severity, nearest_name};
pub use evaluate::{Constants, Scope};
pub use expr::{Expr, External, HistoryOperator};
pub use fingerprint::Fingerprint;
pub use import_options::{ImportOptions, OptionWords};
pub use law::{Law, LawKind};
pub use net::{
    Constant, ConstantId, Net, ObserverId, Place, PlaceId, Role, SystemId, Table, TransitionId,
    Variable, VariableId,
};
pub use observer::{Observer, Statistic, Statistics};
pub use order::{dependency_order, show_cycle};
pub use rule::{Equation, LinearSystem, Rule, Statement, Step};
pub use source::{Source, Span, decode, resolve_path};
pub use transition::{Arc, Effect, Firing, Outcome, Transition};
pub use translation::{Origins, Problem, Site, Translation};
pub use value::{Type, Value};
