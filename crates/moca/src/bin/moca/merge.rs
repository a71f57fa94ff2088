//! `moca merge`.

use crate::Status;
use crate::arguments::Merge;
use crate::delivery::deliver;
use crate::signals::CtrlC;
use moca_net::{Diagnostic, say};
use moca_shell::Session;
use moca_stats::Bank;
use moca_study::Access;

pub fn run(session: &mut Session, merge: &Merge, ctrl_c: &CtrlC) -> Status {
    deliver(
        session,
        &merge.model,
        (&merge.display, merge.save.as_deref()),
        ctrl_c,
        |session, net| {
            ctrl_c.fatal_during(|| {
                for file in &merge.bank {
                    session.merge_bank_file(&Access::default_of(net), file)?;
                }
                let gaps = missing_shards(session.bank(&Access::default_of(net))?);
                session.report(Vec::from_iter(gaps));
                Ok(())
            })
        },
    )
}

/// A warning if the samples of `bank` leave a gap. The results are right, but a file was likely forgotten.
fn missing_shards(bank: &Bank) -> Option<Diagnostic> {
    let held = bank.ledger().ranks_in(bank.ledger().numbering()?);
    let missing = held.last()?.end - held.iter().map(|it| it.end - it.start).sum::<u64>();
    (missing > 0).then(|| {
        Diagnostic::warning(say!(
            "a shard is missing: these banks leave out at least {missing} samples of their run",
            "il manque une part : ces banques omettent au moins {missing} échantillons de leur simulation"
        ))
    })
}
