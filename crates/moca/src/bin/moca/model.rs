//! Loads the model that a call names.

use crate::arguments::ModelOptions;
use moca_net::{Source, say};
use moca_shell::Session;
use moca_study::{Failure, Reading};

/// Loads the model, and gives the name of the net to work on.
pub fn load_one(session: &mut Session, model: &ModelOptions) -> Result<String, Failure> {
    let (sources, reading) = read(session, model)?;
    session.load_model(&sources, &reading)?;
    let advice = say!("choose one with `--net`", "choisissez-en un avec `--net`");
    let net = match &model.net {
        Some(name) => session.net(name)?,
        None => session.only_net().map_err(|error| error.note(advice))?,
    };
    let name = net.name.clone();
    set_values(session, &name, model)?;
    Ok(name)
}

pub fn read(session: &Session, model: &ModelOptions) -> Result<(Vec<Source>, Reading), Failure> {
    let options = model.options.clone().unwrap_or_default();
    let reading =
        Reading { parser: model.parser, options, duration: model.duration, writes_nothing: false };
    Ok((session.gate().read_all(&model.files)?, reading))
}

pub fn set_values(session: &mut Session, net: &str, model: &ModelOptions) -> Result<(), Failure> {
    if model.observers_only {
        session.change(net, |study, it| study.edit(moca_study::Edit::ObserversOnly(true), it))?;
    }
    let given = say!("in the values given with `--set`", "dans les valeurs données par `--set`");
    let explained =
        |Failure(errors)| Failure(errors.into_iter().map(|it| it.note(given.clone())).collect());
    match model.set.is_empty() {
        true => Ok(()),
        false => {
            session.change(net, |study, it| study.set_values(&model.set, it)).map_err(explained)
        }
    }
}
