//! `--vary`, `--allocate` and `--sensitivity`, on `moca run` and `moca solve`.

use crate::Status;
use crate::arguments::{Display, ModelOptions, Variants};
use crate::delivery::{check_workbook, misnamed, show, work_on};
use crate::signals::CtrlC;
use moca_net::{Diagnostic, Message, say};
use moca_report::{FindingsFormat, Rendered};
use moca_shell::{Outlet, Session};
use moca_study::{Allocating, Failure, Focus, Method, OutputFile, Question, Ranking, Varying};

/// What the options ask, if anything. A comparison of designs is about `states`, if some are named.
pub fn question(options: &Variants, states: &[String]) -> Option<Question> {
    let Variants { vary, allocate, goal, sensitivity, statistic, time, step, constants, failures } =
        options.clone();
    let focus = Focus { statistic, time };
    match (allocate.zip(goal), sensitivity) {
        (Some((range, goal)), _) => Some(Question::Allocate(Allocating { range, goal, focus })),
        (_, Some(state)) => {
            Some(Question::Rank(Ranking { state, focus, step, constants, failures }))
        }
        _ if vary.is_empty() => None,
        _ => Some(Question::Vary(Varying { variations: vary, states: states.into(), statistic })),
    }
}

/// Loads `model`, and answers `question` with the `method` for its net.
pub fn answer(
    session: &mut Session,
    (model, display): (&ModelOptions, &Display),
    question: &Question,
    ctrl_c: &CtrlC,
    method: impl FnOnce(&Session, &str) -> Result<Method, Failure>,
) -> Status {
    let format = match format(display) {
        Ok(format) => format,
        Err(error) => return Status::refusing(session, error),
    };
    let output = display.output.as_deref();
    work_on(session, model, output.as_slice(), ctrl_c, |session, net| {
        spare_given_values(session, (model, net), question)?;
        session.report(Vec::from_iter(misnamed(session, display)));
        let to = output.map_or(Outlet::Output, |it| Outlet::File(OutputFile::named_by_user(it)));
        let rendered = session.answer(net, (question, &method(session, net)?), (format, &to))?;
        show(session, output, |session, to| {
            let workbook = rendered.workbook.clone().filter(|_| *to != Outlet::Output);
            session.send_rendered(Rendered { workbook, ..rendered.clone() }, to)
        })
    })
}

fn format(display: &Display) -> Result<FindingsFormat, Message> {
    let (name, names) =
        (display.format.as_deref().unwrap_or("default"), FindingsFormat::NAMES.join(", "));
    if name == "xlsx" {
        check_workbook(display.output.as_deref())?;
    }
    FindingsFormat::named(name).ok_or_else(|| {
        say!(
            "`{name}` is not a format of `--vary`, `--allocate` or `--sensitivity`: theirs are {names}",
            "`{name}` n'est pas un format de `--vary`, `--allocate` ou `--sensitivity` : les leurs sont {names}"
        )
    })
}

/// Checks that `question` would not replace a value of `--set`.
fn spare_given_values(
    session: &Session,
    (model, net): (&ModelOptions, &str),
    question: &Question,
) -> Result<(), Diagnostic> {
    let study = session.study(net)?;
    let given: Vec<_> = model.set.iter().map(|it| study.holder(&it.0)).collect::<Result<_, _>>()?;
    let twice = question
        .varied()
        .into_iter()
        .find(|name| study.holder(name).is_ok_and(|it| given.contains(&it)));
    twice.map_or(Ok(()), |name| {
        Err(Diagnostic::error(say!(
            "`{name}` is varied, so `--set` cannot give it a value too",
            "`{name}` varie : `--set` ne peut pas lui donner aussi une valeur"
        )))
    })
}
