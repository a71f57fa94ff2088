//! What the operations give.

use crate::error::refusal;
use pyo3::prelude::*;
use std::path::PathBuf;

/// A value, and the warnings that came with it.
pub type Warned<T> = PyResult<(T, Vec<String>)>;

/// The columns of the result table, then the remark.
type Row = (
    &'static str,
    String,
    String,
    f64,
    bool,
    Option<f64>,
    Option<f64>,
    Option<f64>,
    u64,
    Option<String>,
);

#[pyclass(frozen, module = "moca._native")]
pub struct Results(pub moca::Results);

#[pymethods]
impl Results {
    fn stories(&self) -> u64 {
        self.0.stories()
    }

    fn figures(&self, py: Python) -> Vec<Row> {
        let row = |moca::Figure {
                       kind, name, statistic, time, before, estimate, remark, ..
                   }| {
            let (mean, samples) = (estimate.map(|it| it.mean), estimate.map_or(0, |it| it.samples));
            let (std_dev, ci90) = estimate.map_or((None, None), |it| (it.std_dev, it.ci90));
            (kind, name, statistic, time, before, mean, std_dev, ci90, samples, remark)
        };
        py.detach(|| self.0.figures().into_iter().map(row).collect())
    }

    fn render(&self, py: Python, format: &str) -> Warned<Vec<u8>> {
        py.detach(|| self.0.render(format)).map(|it| (it.content, it.warnings)).map_err(refusal)
    }

    fn save(&self, py: Python, path: PathBuf) -> Warned<()> {
        Ok(((), py.detach(|| self.0.save(path)).map_err(refusal)?))
    }

    fn merge(&self, py: Python, other: &Results) -> Warned<Results> {
        let mut both = self.0.clone();
        let warnings = py.detach(|| both.merge(&other.0)).map_err(refusal)?;
        Ok((Results(both), warnings))
    }
}

#[pyclass(frozen, module = "moca._native")]
pub struct Findings(pub moca::Findings);

#[pymethods]
impl Findings {
    fn render(&self, py: Python, format: &str) -> Warned<Vec<u8>> {
        py.detach(|| self.0.render(format)).map(|it| (it.content, it.warnings)).map_err(refusal)
    }
}
