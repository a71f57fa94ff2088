//! External functions in constant expressions, which are worked out before any history.

use crate::call::{Answer, Call};
use crate::registration::Function;
use crate::warnings::Warnings;
use moca_engine::Host;
use moca_net::{Expr, Message, Net, PlaceId, Procedure, Value, VariableId, say};
use std::cell::Cell;
use std::sync::{Arc, OnceLock};

/// Calls `function` with no history. It may add to `warnings`; any other request is an error.
pub fn procedure(function: Function, warnings: Arc<Warnings>) -> Procedure {
    Procedure::new(move |arguments| {
        let mut host =
            NoHistory { net: Net::new(""), last_number: 0.0, was_asked: Cell::new(false) };
        let call = Call {
            host: &mut host,
            first_index: &OnceLock::new(),
            directory: &OnceLock::new(),
            warnings: &warnings,
            fault: None,
        };
        let result = call.run(|| function.call(arguments)).flatten();
        let name = &function.signature.name;
        match host.was_asked.get() {
            true => Err(Message::verbatim(format_args!("`{name}`")).detailed(&refusal())),
            false => result,
        }
    })
}

fn refusal() -> Message {
    say!(
        "this function reads the net or its history, so it may define a variable, but not a constant",
        "cette fonction lit le réseau ou son histoire : elle peut donc définir une variable, mais pas une constante"
    )
}

/// Gives harmless answers, since C cannot hear of an error, and notes that it was asked.
struct NoHistory {
    net: Net,
    last_number: f64,
    was_asked: Cell<bool>,
}

impl NoHistory {
    fn asked<T>(&self, answer: T) -> T {
        self.was_asked.set(true);
        answer
    }
}

impl Host for NoHistory {
    fn net(&self) -> &Net {
        self.asked(&self.net)
    }

    fn time(&self) -> f64 {
        self.asked(0.0)
    }

    fn random(&mut self) -> f64 {
        // A plug-in may draw until it likes the number, so they must differ.
        self.last_number = (self.last_number + std::f64::consts::FRAC_1_SQRT_2).fract();
        self.asked(self.last_number)
    }

    fn evaluate(&mut self, _: &Expr) -> Answer<Value> {
        self.asked(Err(refusal()))
    }

    fn set_marking(&mut self, _: PlaceId, _: i64) -> Answer<()> {
        self.asked(Err(refusal()))
    }

    fn set_variable(&mut self, _: VariableId, _: f64) -> Answer<()> {
        self.asked(Err(refusal()))
    }
}
