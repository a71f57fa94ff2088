//! The `mapi_*` functions that a plug-in calls during a run.

use crate::call::{Answer, Side, answer, parallel, rank, to_int};
use crate::directory::Handle;
use crate::text_at;
use moca_net::{Expr, Message, say};
use std::ffi::{c_char, c_int};

const INPUTS: Side = |transition| &transition.inputs;
const OUTPUTS: Side = |transition| &transition.outputs;

/// Declares the table and its functions together. Each has a result for when the request is wrong.
macro_rules! net_api {
    ($(fn $name:ident($call:ident $(, $argument:ident: $ty:ty)*) -> $result:ty | $fallback:expr => $body:expr;)*) => {
        /// `struct mapi_net` of MocaAPI.h, in the same order.
        #[repr(C)]
        pub struct NetApi {
            $($name: unsafe extern "C" fn($($ty),*) -> $result,)*
        }

        pub static NET_API: NetApi = NetApi { $($name,)* };

        $(unsafe extern "C" fn $name($($argument: $ty),*) -> $result {
            answer(concat!("mapi_", stringify!($name)), $fallback, |$call| $body)
        })*
    };
}

net_api! {
    fn get_time(call) -> f64 | f64::NAN => Ok(call.host.time());
    fn get_probability(call) -> f64 | f64::NAN => Ok(call.host.random());
    fn add_warning(call, warning: Text) -> () | () => {
        call.warnings.add(Message::verbatim(warning.read()?));
        Ok(())
    };

    fn get_transition_name(call, transition: Handle) -> *const c_char | c"".as_ptr() =>
        Ok(call.directory().transition_names[call.transition_id(transition)?.index()].as_ptr());
    fn get_number_of_input_places(call, transition: Handle) -> c_int | 0 =>
        to_int(call.transition(transition)?.inputs.len());
    fn get_nth_input_places(call, transition: Handle, index: c_int) -> c_int | -1 =>
        to_int(call.arc(transition, INPUTS, index)?.place.0);
    fn get_weight_nth_input_edge(call, transition: Handle, index: c_int) -> c_int | 0 =>
        call.weight(transition, INPUTS, index);
    fn get_number_of_output_places(call, transition: Handle) -> c_int | 0 =>
        to_int(call.transition(transition)?.outputs.len());
    fn get_nth_output_places(call, transition: Handle, index: c_int) -> c_int | -1 =>
        to_int(call.arc(transition, OUTPUTS, index)?.place.0);
    fn get_weight_nth_output_edge(call, transition: Handle, index: c_int) -> c_int | 0 =>
        call.weight(transition, OUTPUTS, index);
    fn get_number_of_affect_variable(call, transition: Handle) -> c_int | 0 =>
        parallel(call.transition(transition)?).map_or(Ok(-1), |pairs| to_int(pairs.len()));
    fn get_nth_affect_variable(call, transition: Handle, index: c_int) -> Handle | Handle::default() =>
        call.assignment(transition, index).map(|[variable, _]| variable);
    fn get_nth_affect_expression(call, transition: Handle, index: c_int) -> Handle | Handle::default() =>
        call.assignment(transition, index).map(|[_, value]| value);

    fn get_place_internal_ident(call, number: c_int) -> c_int | -1 => {
        let places = &call.host.net().places;
        places.binary_search_by_key(&i64::from(number), |place| place.number.into()).map_or(Ok(-1), to_int)
    };
    fn get_place_marking(call, place: c_int) -> c_int | 0 => {
        let marking = call.place(place)?.into();
        to_int(call.host.evaluate(&marking)?.int())
    };
    fn get_expression(call, name: Text) -> Handle | Handle::default() =>
        Ok(call.directory().expressions.get(&name.read()?).copied().unwrap_or_default());
    fn get_expression_value(call, expression: Handle) -> f64 | f64::NAN => {
        let expression = call.expression(expression)?;
        Ok(call.host.evaluate(&expression)?.real())
    };
    fn get_table(call, name: Text) -> Handle | Handle::default() =>
        Ok(call.directory().tables.get(&name.read()?).copied().unwrap_or_default());
    fn get_table_size(call, table: Handle) -> c_int | 0 => to_int(call.table(table)?.len());
    fn get_table_value_at(call, table: Handle, index: c_int) -> f64 | f64::NAN => {
        let items = call.table(table)?;
        let item = items[rank(index, 1, items.len())?].clone();
        Ok(call.host.evaluate(&item)?.real())
    };

    fn set_place_marking(call, place: c_int, tokens: c_int) -> () | () => {
        let place = call.place(place)?;
        call.host.set_marking(place, tokens.into())
    };
    fn set_expression_value(call, expression: Handle, value: f64) -> () | () =>
        match call.expression(expression)? {
            Expr::Variable(variable) => call.host.set_variable(variable, value),
            _ => Err(say!("only a variable can be given a value", "seule une variable peut recevoir une valeur")),
        };
}

/// A `const char *` that a plug-in has passed. Only C makes one.
#[repr(transparent)]
struct Text(*const c_char);

impl Text {
    fn read(self) -> Answer<String> {
        // SAFETY: the interface asks for a C string.
        unsafe { text_at(self.0) }.ok_or_else(|| say!("the text is NULL", "le texte est NULL"))
    }
}
