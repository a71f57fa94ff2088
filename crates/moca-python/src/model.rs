//! A model, and its operations.

use crate::error::{Told, refusal, told};
use crate::parameters::{self, Fields};
use crate::results::{Findings, Results, Warned};
use moca::Kind;
use pyo3::prelude::*;
use std::path::PathBuf;

/// Whether a method is the exact one, and its parameters.
type Method<'py> = (bool, Fields<'py>);

#[pyclass(frozen, module = "moca._native")]
pub struct Watch(moca::Watch);

#[pymethods]
impl Watch {
    #[new]
    fn new() -> Watch {
        Watch(moca::Watch::default())
    }

    fn stop(&self) {
        self.0.stop();
    }

    fn progress(&self) -> Option<(u64, Option<u64>, String)> {
        self.0.progress().map(|it| (it.done, it.total, it.unit))
    }
}

#[pyclass(frozen, module = "moca._native")]
pub struct Model(moca::Model);

impl Model {
    fn made(
        py: Python,
        make: impl FnOnce() -> Result<moca::Model, moca::Error> + Send,
    ) -> Warned<Model> {
        let mut model = py.detach(make).map_err(refusal)?;
        let warnings = model.warnings();
        Ok((Model(model), warnings))
    }

    /// Does `work` on a clone, which then holds only the warnings of that work.
    fn work<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&mut moca::Model) -> Result<T, moca::Error> + Send,
    ) -> Warned<T> {
        let mut model = self.0.clone();
        let value = py.detach(|| work(&mut model)).map_err(refusal)?;
        Ok((value, model.warnings()))
    }
}

#[pymethods]
impl Model {
    #[staticmethod]
    fn load(py: Python, paths: Vec<PathBuf>, fields: Fields, is_french: bool) -> Warned<Model> {
        let loading = parameters::loading(&fields, is_french)?;
        Model::made(py, || loading.load(&paths))
    }

    #[staticmethod]
    fn load_text(py: Python, text: &str, fields: Fields, is_french: bool) -> Warned<Model> {
        let loading = parameters::loading(&fields, is_french)?;
        Model::made(py, || loading.load_text(text))
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    fn names(&self, kind: &str) -> Vec<String> {
        self.0.names(match kind {
            "constant" => Kind::Constant,
            "variable" => Kind::Variable,
            "place" => Kind::Place,
            "transition" => Kind::Transition,
            _ => Kind::Observer,
        })
    }

    fn with_values(&self, py: Python, values: Vec<(String, String)>) -> Warned<Model> {
        let mut model = self.0.clone();
        Model::made(py, || model.set_all(&values).map(|()| model))
    }

    fn check(&self, py: Python) -> Warned<()> {
        self.work(py, moca::Model::check)
    }

    fn load_bank(&self, py: Python, path: PathBuf) -> Warned<Results> {
        self.work(py, |it| it.load_bank(path).map(Results))
    }

    fn run(&self, py: Python, method: Method, watch: &Watch) -> Warned<Results> {
        let method = parameters::method(&method)?;
        self.work(py, |it| it.run(&method, &watch.0).map(Results))
    }

    fn resume(
        &self,
        py: Python,
        earlier: &Results,
        fields: Fields,
        watch: &Watch,
    ) -> Warned<Results> {
        let simulation = parameters::simulation(&fields)?;
        self.work(py, |it| it.resume(&earlier.0, &simulation, &watch.0).map(Results))
    }

    fn cuts(&self, py: Python, state: &str, fields: Fields, watch: &Watch) -> Warned<Findings> {
        let cutting = parameters::cutting(&fields)?;
        self.work(py, |it| it.cuts(state, &cutting, &watch.0).map(Findings))
    }

    fn vary(
        &self,
        py: Python,
        values: Vec<(String, Vec<String>)>,
        fields: Fields,
        method: Method,
        watch: &Watch,
    ) -> Warned<Findings> {
        let (varying, method) = (parameters::varying(&fields)?, parameters::method(&method)?);
        self.work(py, |it| it.vary(&values, &varying, &method, &watch.0).map(Findings))
    }

    fn allocate(
        &self,
        py: Python,
        range: (String, f64, f64),
        goal: &str,
        fields: Fields,
        method: Method,
        watch: &Watch,
    ) -> Warned<Findings> {
        let (allocating, method) = (parameters::allocating(&fields)?, parameters::method(&method)?);
        let range = (range.0.as_str(), range.1, range.2);
        self.work(py, |it| it.allocate(range, goal, &allocating, &method, &watch.0).map(Findings))
    }

    fn sensitivity(
        &self,
        py: Python,
        state: &str,
        fields: Fields,
        method: Method,
        watch: &Watch,
    ) -> Warned<Findings> {
        let (ranking, method) = (parameters::ranking(&fields)?, parameters::method(&method)?);
        self.work(py, |it| it.sensitivity(state, &ranking, &method, &watch.0).map(Findings))
    }

    fn explore(
        &self,
        py: Python,
        format: &str,
        fields: Fields,
        watch: &Watch,
    ) -> Warned<(String, Option<Told>)> {
        let exploring = parameters::exploring(&fields)?;
        let (found, warnings) = self.work(py, |it| it.explore(format, &exploring, &watch.0))?;
        Ok(((found.text, found.violation.as_ref().map(told)), warnings))
    }
}
