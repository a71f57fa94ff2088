//! The pivot model: the one net that every input language translates into and the engine runs.
//!
//! A parser builds a [`Net`], notes where each part came from in [`Origins`], and hands both to
//! [`Translation::checked`]. What comes out has passed [`Net::validate`], which the engine relies on.

mod accents;
mod arithmetic;
mod dates;
mod diagnostic;
mod evaluate;
mod expr;
mod external;
mod fingerprint;
mod identifiers;
mod import_options;
mod law;
pub mod limits;
mod lint;
mod message;
mod net;
mod observer;
mod order;
mod rule;
mod slice;
mod slips;
mod source;
mod transition;
mod translation;
mod validate;
mod value;
mod walk;

pub use accents::{composed, decomposed};
pub use arithmetic::{Arithmetic, Comparison, Function, Undefined};
pub use dates::{Instant, Times, round_date};
pub use diagnostic::{Diagnostic, Severity, nearest_name};
pub use evaluate::{Constants, Scope};
pub use expr::{Expr, HistoryOperator, Law};
pub use external::{External, Procedure};
pub use fingerprint::Fingerprint;
pub use identifiers::{ConstantId, ObserverId, PlaceId, SystemId, TransitionId, VariableId};
pub use import_options::{ImportOptions, OptionWords};
pub use law::LawKind;
pub use lint::ShowExpr;
pub use message::{Language, Message};
pub use net::{Constant, Net, Place, Role, Table, Variable};
pub use observer::{Observer, Statistic, Statistics};
pub use order::{dependency_order, show_cycle};
pub use rule::{Equation, LinearSystem, Rule, Statement, Step};
pub use slice::Slice;
pub use source::{Files, Source, Span, decode, resolve_path};
pub use transition::{Arc, Effect, EventKind, Firing, Outcome, Transition};
pub use translation::{Origins, Problem, Site, Translation};
pub use value::{Type, Value};
