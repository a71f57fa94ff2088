//! The parameters of the operations, read from dictionaries whose keys are their fields.

use moca::{Language, Method, Statistic};
use pyo3::prelude::*;
use pyo3::types::PyDict;

pub type Fields<'py> = Bound<'py, PyDict>;

/// The default of a type, with those of the listed fields that a dictionary has.
macro_rules! filled {
    ($type:ty, $fields:expr; $($field:ident),*) => {{
        let mut it = <$type>::default();
        $(if let Some(value) = $fields.get_item(stringify!($field))? {
            it.$field = value.extract().map_err(|error| blame(error, stringify!($field), $fields))?;
        })*
        it
    }};
}

/// Names the parameter in an error of conversion.
fn blame(error: impl Into<PyErr>, name: &str, fields: &Fields) -> PyErr {
    let (error, py) = (error.into(), fields.py());
    PyErr::from_type(error.get_type(py), format!("`{name}`: {}", error.value(py)))
}

pub fn loading(fields: &Fields, is_french: bool) -> PyResult<moca::Loading> {
    let mut loading = filled!(moca::Loading, fields;
        parser, options, net, duration, observers_only, plugins, time_unit);
    loading.language = if is_french { Language::French } else { Language::English };
    Ok(loading)
}

pub fn simulation(fields: &Fields) -> PyResult<moca::Simulation> {
    Ok(filled!(moca::Simulation, fields;
        stories, seed, tries, accuracy, absolute_accuracy, quantiles, sequences, rare, shard,
        max_loop, max_histo, threads))
}

pub fn method((is_exact, fields): &(bool, Fields)) -> PyResult<Method> {
    Ok(match is_exact {
        false => Method::Simulate(simulation(fields)?),
        true => Method::Solve(filled!(moca::Solving, fields;
            states, precision, long_run, max_states, tries, seed, threads)),
    })
}

pub fn cutting(fields: &Fields) -> PyResult<moca::Cutting> {
    Ok(filled!(moca::Cutting, fields; failures, max_order, cutoff, top))
}

pub fn varying(fields: &Fields) -> PyResult<moca::Varying> {
    let mut varying = filled!(moca::Varying, fields; states);
    varying.statistic = statistic(fields)?;
    Ok(varying)
}

pub fn allocating(fields: &Fields) -> PyResult<moca::Allocating> {
    let mut allocating = filled!(moca::Allocating, fields; time);
    allocating.statistic = statistic(fields)?;
    Ok(allocating)
}

pub fn ranking(fields: &Fields) -> PyResult<moca::Ranking> {
    let mut ranking = filled!(moca::Ranking, fields; time, step, constants, failures);
    ranking.statistic = statistic(fields)?;
    Ok(ranking)
}

pub fn exploring(fields: &Fields) -> PyResult<moca::Exploring> {
    Ok(filled!(moca::Exploring, fields; never, max_states))
}

/// The package has checked its name.
fn statistic(fields: &Fields) -> PyResult<Option<Statistic>> {
    let name: Option<String> = fields.get_item("statistic")?.map(|it| it.extract()).transpose()?;
    Ok(Statistic::ALL.into_iter().find(|it| Some(it.name()) == name.as_deref()))
}
