//! `moca cuts`.

use crate::Status;
use crate::arguments::Cuts;
use crate::delivery::{check_workbook, show, work_on};
use crate::signals::CtrlC;
use moca_report::CutsFormat;
use moca_shell::{Outlet, Session};
use moca_study::Cutting;

pub fn run(session: &mut Session, task: Cuts, ctrl_c: &CtrlC) -> Status {
    let Cuts { model, state, failures, max_order, cutoff, top, format, output } = task;
    let cutting = Cutting { state, failures, max_order, cutoff, top };
    if format == Some(CutsFormat::Xlsx)
        && let Err(refusal) = check_workbook(output.as_deref())
    {
        return Status::refusing(session, refusal);
    }
    work_on(session, &model, output.as_deref().as_slice(), ctrl_c, |session, net| {
        let rendered =
            session.cuts(net, &cutting, (format.unwrap_or_default(), &Outlet::Output))?;
        show(session, output.as_deref(), |session, to| session.send_rendered(rendered.clone(), to))
    })
}
