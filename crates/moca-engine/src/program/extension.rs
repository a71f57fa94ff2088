//! What the engine asks of plug-ins, and what it lets them do.

use moca_net::{Expr, Message, Net, PlaceId, TransitionId, Value, VariableId, say};

/// External functions and special laws. An error from any method is a fault of the history.
pub trait Extension: Send + Sync {
    /// Whether several threads may call it at once.
    fn thread_safe(&self) -> bool;

    /// Called when a net is compiled, for each transition that has a `spec` delay law or firing law.
    /// `host` is in the initial marking.
    fn prepare(&self, transition: TransitionId, host: &mut dyn Host) -> Result<(), Message>;

    /// The value of an external function.
    fn call(&self, function: &str, arguments: &[f64], host: &mut dyn Host) -> Result<f64, Message>;

    /// The delay of a transition with a `spec` delay law. The first parameter is the number of the law.
    fn delay(
        &self,
        transition: TransitionId,
        parameters: &[f64],
        host: &mut dyn Host,
    ) -> Result<f64, Message>;

    /// A transition with a `spec` firing law has become enabled.
    fn enabled(&self, transition: TransitionId, host: &mut dyn Host) -> Result<(), Message>;

    /// Does the whole firing of a transition with a `spec` firing law, assignments and arcs included.
    fn fire(
        &self,
        transition: TransitionId,
        parameters: &[f64],
        host: &mut dyn Host,
    ) -> Result<(), Message>;
}

/// The history in which a plug-in is called.
pub trait Host {
    /// The net.
    fn net(&self) -> &Net;

    /// The current date.
    fn time(&self) -> f64;

    /// The next number of the history's random stream, uniform on [0, 1).
    fn random(&mut self) -> f64;

    /// The current value of an expression of the net, such as a marking or a variable.
    fn evaluate(&mut self, expr: &Expr) -> Result<Value, Message>;

    /// Changes a marking. Refused outside [`Extension::fire`], and if it is negative.
    fn set_marking(&mut self, place: PlaceId, tokens: i64) -> Result<(), Message>;

    /// Changes a variable. Refused outside [`Extension::fire`], and if its type cannot hold the value.
    fn set_variable(&mut self, variable: VariableId, value: f64) -> Result<(), Message>;
}

pub(crate) fn no_plug_in() -> Message {
    say!(
        "`spec` laws and external functions need a plug-in, and none is loaded",
        "les lois `spec` et les fonctions externes demandent une extension, et aucune n'est chargée"
    )
}
