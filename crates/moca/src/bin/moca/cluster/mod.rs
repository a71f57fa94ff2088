//! `moca cluster`: the shards of `moca run` as a Slurm job array.
//!
//! Only the banks in the run's folder say what is done. Slurm is asked only whether to go on waiting.

mod folder;
mod job;
mod script;
mod slurm;
mod supervisor;

use crate::arguments::{Cluster, Common};
use crate::delivery::{deliver, work_on};
use crate::signals::CtrlC;
use crate::{Status, overwrites, quoting};
use folder::{Folder, SCRIPT};
use job::Job;
use moca_net::{Diagnostic, Message, say};
use moca_shell::{Session, Tone};
use moca_study::{Access, Failure};
use script::{Script, text_of};
use slurm::Limits;
use std::path::Path;
use supervisor::Supervisor;

pub fn run(session: &mut Session, cluster: &Cluster, common: &Common, ctrl_c: &CtrlC) -> Status {
    let work = |session: &mut Session, net: &str| {
        let (job, folder, command) =
            ctrl_c.fatal_during(|| prepare(session, net, cluster, common))?;
        let (options, throttle) = (&cluster.sbatch[..], cluster.throttle);
        let script = Script { job: &job, folder: &folder, command: &command, options, throttle };
        if cluster.script {
            return show_script(session, &script);
        }
        let finished = Supervisor::new(session, &script).finish();
        session.hide_progress();
        finished?;
        (1..=job.shards).try_for_each(|shard| {
            session.merge_bank_file(&Access::default_of(net), &folder.bank(shard))
        })
    };
    match cluster.script {
        true => work_on(session, &cluster.model, &[], ctrl_c, work),
        false => deliver(
            session,
            &cluster.model,
            (&cluster.display, cluster.bank.as_deref()),
            ctrl_c,
            work,
        ),
    }
}

/// Opens the folder of the run. Gives the words that start moca on a node too.
fn prepare(
    session: &mut Session,
    net: &str,
    cluster: &Cluster,
    common: &Common,
) -> Result<(Job, Folder, Vec<String>), Failure> {
    let plan = crate::run::plan(session, net, &cluster.simulation)?;
    session.analysis(net)?.check_plan(&plan)?;
    let plug_ins: Vec<_> =
        common.plugin.iter().map(|file| plug_in(file)).collect::<Result<_, _>>()?;
    let checksums: Vec<_> = plug_ins.iter().map(|(_, checksum)| *checksum).collect();
    let job = Job::new(session.net(net)?, plan, cluster.jobs, &checksums);
    let stem = cluster.model.files[0].file_stem().unwrap_or_default().display();
    let path = cluster.dir.clone().unwrap_or_else(|| format!("{stem}-{}", job.tag()).into());
    let folder = Folder::open(&path, &job)?;
    for written in cluster.bank.iter().chain(&cluster.display.output) {
        let what = say!("a file of its folder,", "un fichier de son dossier,");
        let namesakes = folder.files(job.shards).filter(|it| it.file_name() == written.file_name());
        overwrites::spare(what, namesakes, written)?;
    }
    let moca = std::env::current_exe().map_err(Message::verbatim)?;
    let mut command = vec![text_of(&moca)?];
    command.extend(plug_ins.iter().map(|(path, _)| format!("--plugin={path}")));
    Ok((job, folder, command))
}

/// The absolute path of a plug-in, and its checksum: shards of two versions of it must not be mixed.
fn plug_in(file: &Path) -> Result<(String, u32), Message> {
    let name = file.display();
    let failure = |error: std::io::Error| {
        say!("cannot read \"{name}\"", "impossible de lire \"{name}\"")
            .detailed(&Message::of_io_error(&error))
    };
    let checksum = crc32fast::hash(&std::fs::read(file).map_err(failure)?);
    Ok((text_of(&std::path::absolute(file).map_err(failure)?)?, checksum))
}

fn show_script(session: &mut Session, script: &Script) -> Result<(), Failure> {
    let limits = Limits::of_cluster(script.options)?;
    session.print(&script.write(limits, script.options)?)?;
    let (shards, tasks) = (script.job.shards, script.tasks(limits));
    if tasks < shards {
        let each = shards.div_ceil(tasks);
        session.report(Diagnostic::warning(say!(
            "an array has at most {tasks} tasks here, so each runs up to {each} shards in turn: allow for that in `--time`",
            "un tableau a ici au plus {tasks} tâches, chacune enchaîne donc jusqu'à {each} parts : tenez-en compte dans `--time`"
        )));
    }
    let script = quoting::for_sh(&text_of(&script.folder.file(SCRIPT))?);
    let advice = say!(
        "Submit it with `sbatch {script}`. Then the same command without `--script` merges the shards.",
        "Soumettez-le avec `sbatch {script}`. La même commande sans `--script` fusionne ensuite les parts."
    );
    session.tell(Tone::Progress, &advice);
    Ok(())
}
