//! `moca cluster`: the shards of `moca run` as a Slurm job array.
//!
//! Only the banks in the run's folder say what is done. Slurm is asked only whether to go on waiting.

mod folder;
mod job;
mod slurm;

use crate::arguments::{Cluster, Common};
use crate::signals::CtrlC;
use crate::{Status, quoting, study};
use folder::{Folder, SCRIPT, SLURM_LOG};
use job::Job;
use moca_net::{Diagnostic, Message, say};
use moca_shell::{Access, Failure, Session, Tone, write_whole};
use slurm::Array;
use std::collections::{BTreeSet, HashSet};
use std::path::Path;
use std::time::{Duration, Instant};

/// A long run is asked about less often, to spare the controller.
const SHORTEST_PAUSE: Duration = Duration::from_millis(200);
const LONGEST_PAUSE: Duration = Duration::from_secs(15);
/// How many more looks a bank gets once its task has ended: a shared file system may show it late.
const LAST_LOOKS: u32 = 5;
/// How many times in a row `squeue` may fail, as it does while the controller restarts.
const SILENCES: u32 = 10;
/// The lines of a failed task's output that are shown.
const LOG_LINES: usize = 20;

pub fn run(session: &mut Session, cluster: &Cluster, common: &Common, ctrl_c: &CtrlC) -> Status {
    let prepare = |session: &mut Session| ctrl_c.fatal_during(|| prepare(session, cluster, common));
    if cluster.script {
        let written = prepare(session).and_then(|(_, _, folder)| show_script(session, &folder));
        written.unwrap_or_else(|failure| session.report(failure));
        return Status::of(session);
    }
    study::deliver(session, &cluster.display, cluster.bank.as_deref(), |session| {
        let (net, job, folder) = prepare(session)?;
        let mut supervisor = Supervisor {
            session,
            job: &job,
            folder: &folder,
            missing: (1..=job.shards).collect(),
            arrays: folder.arrays(),
            submitted: HashSet::new(),
        };
        let finished = supervisor.finish(&cluster.sbatch);
        session.hide_progress();
        finished?;
        for shard in 1..=job.shards {
            session.merge_bank_file(&Access::default_of(&net), &folder.bank(shard))?;
        }
        Ok(net)
    })
}

/// Loads the model and fills the folder. Gives the name of the net too.
fn prepare(
    session: &mut Session,
    cluster: &Cluster,
    common: &Common,
) -> Result<(String, Job, Folder), Failure> {
    let net = study::load_one(session, &cluster.model)?;
    let plan = study::plan(session, &net, &cluster.simulation)?;
    session.check_plan(&net, &plan)?;
    let plug_ins: Vec<_> =
        common.plugin.iter().map(|file| plug_in(file)).collect::<Result<_, _>>()?;
    let checksums: Vec<_> = plug_ins.iter().map(|(_, checksum)| *checksum).collect();
    let job = Job::new(session.net(&net)?, plan, cluster.jobs, &checksums);
    let stem = cluster.model.files[0].file_stem().unwrap_or_default().display();
    let path = cluster.dir.clone().unwrap_or_else(|| format!("{stem}-{}", job.tag()).into());
    let folder = Folder::open(&path, &job)?;
    let moca = std::env::current_exe().map_err(Message::verbatim)?;
    let mut command = vec![text_of(&moca)?];
    command.extend(plug_ins.iter().map(|(path, _)| format!("--plugin={path}")));
    let directives = if cluster.script { &cluster.sbatch[..] } else { &[] };
    let script = job.script(&text_of(&folder.path)?, &command, directives);
    write_whole(&folder.file(SCRIPT), script.as_bytes())?;
    Ok((net, job, folder))
}

/// The absolute path of a plug-in, and its checksum: shards of two versions of it must not be mixed.
fn plug_in(file: &Path) -> Result<(String, u32), Message> {
    let name = file.display();
    let failure = |error: std::io::Error| {
        say!("cannot read \"{name}\": {error}", "impossible de lire \"{name}\" : {error}")
    };
    let checksum = crc32fast::hash(&std::fs::read(file).map_err(failure)?);
    Ok((text_of(&std::path::absolute(file).map_err(failure)?)?, checksum))
}

fn text_of(path: &Path) -> Result<String, Message> {
    let name = path.display();
    path.to_str().map(String::from).ok_or_else(|| {
        say!(
            "the path \"{name}\" is not valid UTF-8",
            "le chemin \"{name}\" n'est pas en UTF-8 valide"
        )
    })
}

fn show_script(session: &mut Session, folder: &Folder) -> Result<(), Failure> {
    let script = folder.file(SCRIPT);
    session.print(moca_net::Source::read(&script)?.text())?;
    let script = quoting::for_sh(&text_of(&script)?);
    let advice = say!(
        "Submit it with `sbatch {script}`. Then the same command without `--script` merges the shards.",
        "Soumettez-le avec `sbatch {script}`. La même commande sans `--script` fusionne ensuite les parts."
    );
    session.tell(Tone::Progress, &advice);
    Ok(())
}

/// Sees to it that every shard gets done.
struct Supervisor<'a> {
    session: &'a mut Session,
    job: &'a Job,
    folder: &'a Folder,
    /// The shards that have no sound bank yet.
    missing: BTreeSet<u64>,
    /// Every array of this run, those of earlier commands too.
    arrays: Vec<Array>,
    /// The shards that this command has submitted, which it does once only.
    submitted: HashSet<u64>,
}

impl Supervisor<'_> {
    fn finish(&mut self, options: &[String]) -> Result<(), Failure> {
        let (start, mut last_looks, mut silences) = (Instant::now(), 0, 0);
        self.collect()?;
        self.announce();
        while !self.missing.is_empty() {
            // The queue is read before the folder, so that a task that ends in between is not run again.
            let queue = slurm::queued(&self.arrays);
            self.collect()?;
            match queue {
                Ok(queue) => {
                    silences = 0;
                    let queued: HashSet<_> = queue.iter().map(|&(_, shard)| shard).collect();
                    let idle = self.missing.iter().copied().filter(|it| !queued.contains(it));
                    let (ended, new): (Vec<_>, Vec<_>) =
                        idle.partition(|it| self.submitted.contains(it));
                    self.submit(&new, options)?;
                    last_looks = if ended.len() == self.missing.len() { last_looks + 1 } else { 0 };
                }
                Err(_) if silences < SILENCES => silences += 1,
                Err(why) => return Err(Diagnostic::error(why).note(self.how_to_go_on()).into()),
            }
            if self.missing.is_empty() {
                break;
            }
            if last_looks > LAST_LOOKS {
                return Err(self.failure().into());
            }
            self.pause((start.elapsed() / 20).clamp(SHORTEST_PAUSE, LONGEST_PAUSE))?;
        }
        Ok(())
    }

    fn announce(&mut self) {
        let (folder, shards) = (self.folder.path.display(), self.job.shards);
        let done = shards - self.missing.len() as u64;
        let state = say!(
            "{done} of {shards} shards are done in \"{folder}\"",
            "{done} parts sur {shards} sont faites dans \"{folder}\""
        );
        self.session.tell(Tone::Progress, &state);
    }

    /// Takes note of the banks that have come. One that is not its whole shard is set aside.
    fn collect(&mut self) -> Result<(), Message> {
        let come: Vec<_> =
            self.missing.iter().copied().filter(|&it| self.folder.bank(it).exists()).collect();
        for shard in come {
            let file = self.folder.bank(shard);
            let Err(why) = self.job.check(shard, &file) else {
                self.missing.remove(&shard);
                continue;
            };
            let aside = file.with_extension("rejected");
            std::fs::rename(&file, &aside)
                .map_err(|error| why.detailed(&Message::verbatim(error)))?;
            let aside = aside.display();
            let moved = say!(
                "it is set aside as \"{aside}\"",
                "il est mis de côté sous le nom \"{aside}\""
            );
            self.session.report(Diagnostic::warning(why).note(moved));
        }
        Ok(())
    }

    /// Submits `shards`, in as many arrays as Slurm's limit on indices demands.
    fn submit(&mut self, shards: &[u64], options: &[String]) -> Result<(), Message> {
        if shards.is_empty() {
            return Ok(());
        }
        let (size, folder) = (slurm::most_tasks(), self.folder);
        let offset = |shard: &u64| (shard - 1) / size * size;
        for shards in shards.chunk_by(|a, b| offset(a) == offset(b)) {
            let array = slurm::submit(
                &folder.file(SCRIPT),
                &folder.path,
                shards,
                offset(&shards[0]),
                options,
            )?;
            self.submitted.extend(shards);
            let (id, list) = (array.id, slurm::list(shards));
            self.arrays.push(array);
            folder.note_arrays(&self.arrays)?;
            let told = say!(
                "submitted shards {list} as job {id}",
                "parts {list} soumises dans le job {id}"
            );
            self.session.tell(Tone::Progress, &told);
        }
        Ok(())
    }

    /// Waits and shows the progress, unless Ctrl-C is pressed.
    fn pause(&mut self, pause: Duration) -> Result<(), Diagnostic> {
        let (job, end) = (self.job, Instant::now() + pause);
        let stories =
            |shards: &mut dyn Iterator<Item = u64>| shards.map(|it| job.stories(it)).sum::<u64>();
        let total = stories(&mut (1..=job.shards));
        let done = total - stories(&mut self.missing.iter().copied());
        while self.session.interrupt().requests() == 0 {
            if Instant::now() >= end {
                return Ok(());
            }
            self.session.show_progress(done, total);
            std::thread::sleep(SHORTEST_PAUSE / 2);
        }
        let queue = slurm::queued(&self.arrays).unwrap_or_default();
        let ids: BTreeSet<_> = queue.iter().map(|(id, _)| id.to_string()).collect();
        let ids = Vec::from_iter(ids).join(" ");
        let cancel = say!(
            "its tasks go on, unless you stop them with `scancel {ids}`",
            "ses tâches continuent, sauf si vous les arrêtez par `scancel {ids}`"
        );
        let mut error = Diagnostic::error(say!(
            "interrupted before the end of the run",
            "interrompu avant la fin de la simulation"
        ));
        error.notes.extend((!queue.is_empty()).then_some(cancel));
        Err(error.note(self.how_to_go_on()))
    }

    fn how_to_go_on(&self) -> Message {
        let (done, shards) = (self.job.shards - self.missing.len() as u64, self.job.shards);
        say!(
            "{done} of {shards} shards are done; the same command runs only the others",
            "{done} parts sur {shards} sont faites ; la même commande ne lance que les autres"
        )
    }

    /// The error for tasks that have ended with no bank, with the end of the first output that there is.
    fn failure(&self) -> Diagnostic {
        let list = slurm::list(&Vec::from_iter(self.missing.iter().copied()));
        let mut error = Diagnostic::error(say!(
            "these shards are missing, for their tasks failed or were cancelled: {list}",
            "ces parts manquent, car leurs tâches ont échoué ou ont été annulées : {list}"
        ))
        .note(self.how_to_go_on());
        let logs = self.missing.iter().map(|&shard| self.folder.log(shard));
        let logs =
            logs.chain([self.folder.file(SLURM_LOG)]).flat_map(|it| moca_net::Source::read(&it));
        error.notes.extend(logs.filter(|log| !log.text().trim().is_empty()).take(1).map(|log| {
            let lines: Vec<_> = log.text().trim_end().lines().collect();
            let (name, end) =
                (log.name(), lines[lines.len().saturating_sub(LOG_LINES)..].join("\n"));
            say!("\"{name}\" ends with:\n{end}", "\"{name}\" se termine par :\n{end}")
        }));
        error
    }
}
