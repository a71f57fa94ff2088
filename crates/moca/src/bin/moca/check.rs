//! `moca check`.

use crate::Status;
use crate::arguments::ModelOptions;
use crate::model::{read, set_values};
use crate::signals::CtrlC;
use moca_net::say;
use moca_shell::Session;
use moca_study::{Failure, Reading};

pub fn run(session: &mut Session, model: &ModelOptions, ctrl_c: &CtrlC) -> Status {
    let checked = ctrl_c.fatal_during(|| {
        let (sources, reading) = read(session, model)?;
        session.load_model(&sources, &Reading { writes_nothing: true, ..reading })?;
        let all = || session.nets().map(|net| net.name.clone()).collect();
        for name in model.net.clone().map_or_else(all, |name| vec![name]) {
            set_values(session, &name, model)?;
            session.check(&name)?;
            let net = session.net(&name)?;
            let (places, transitions) = (net.places.len(), net.transitions.len());
            let (variables, observers) = (net.variables.len(), net.observers.len());
            let summary = say!(
                "{name} is valid. Places: {places}, transitions: {transitions}, variables: {variables}, observers: {observers}.\n",
                "{name} est valide. Places : {places}, transitions : {transitions}, variables : {variables}, observateurs : {observers}.\n"
            );
            session.print(summary.text(session.options.language))?;
        }
        Ok(())
    });
    checked.unwrap_or_else(|failure: Failure| session.report(failure));
    Status::of(session)
}
