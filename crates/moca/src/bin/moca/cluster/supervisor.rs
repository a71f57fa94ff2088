//! Submits the shards that are missing, and waits for them.

use super::folder::{Folder, SCRIPT, SLURM_LOG};
use super::job::Job;
use super::script::Script;
use super::slurm::{self, Array, Limits};
use moca_net::{Diagnostic, Language, Message, say};
use moca_shell::{Session, Tone};
use moca_study::{Failure, Progress};
use std::collections::{BTreeSet, HashSet};
use std::time::{Duration, Instant};

/// A long run is asked about less often, to spare the controller.
const SHORTEST_PAUSE: Duration = Duration::from_millis(200);
const LONGEST_PAUSE: Duration = Duration::from_secs(15);
/// How many more looks a bank gets once its task has ended: a shared file system may show it late.
const LAST_LOOKS: u32 = 5;
/// How many times in a row `squeue` may fail, as it does while the controller restarts.
const SILENCES: u32 = 10;
/// How many times in a row a full queue may refuse a single task, while it has none of this run.
const REFUSALS: u32 = 10;
/// The lines of a failed task's output that are shown.
const LOG_LINES: usize = 20;

/// Sees to it that every shard gets done.
pub struct Supervisor<'a> {
    session: &'a mut Session,
    job: &'a Job,
    folder: &'a Folder,
    script: &'a Script<'a>,
    /// The shards that have no sound bank yet.
    missing: BTreeSet<u64>,
    /// Every array of this run, those of earlier commands too.
    arrays: Vec<Array>,
    /// The shards that this command has submitted, which it does once only.
    submitted: HashSet<u64>,
    /// Those of the cluster, which is not asked unless something is submitted.
    limits: Option<Limits>,
    /// The tasks that the next array may have, once the queue has been found full.
    room: Option<u64>,
    refusals: u32,
}

impl<'a> Supervisor<'a> {
    pub fn new(session: &'a mut Session, script: &'a Script<'a>) -> Self {
        let Script { job, folder, .. } = *script;
        Supervisor {
            session,
            job,
            folder,
            script,
            missing: (1..=job.shards).collect(),
            arrays: folder.arrays(),
            submitted: HashSet::new(),
            limits: None,
            room: None,
            refusals: 0,
        }
    }

    /// Returns once every shard has its bank.
    pub fn finish(mut self) -> Result<(), Failure> {
        let (start, mut last_looks, mut silences) = (Instant::now(), 0, 0);
        self.collect()?;
        self.announce();
        while !self.missing.is_empty() {
            let arrays = self.arrays.clone();
            // The queue is read before the folder, so that a task that ends in between is not run again.
            let queue = slurm::queued(&arrays);
            self.collect()?;
            match queue {
                Ok(queue) => {
                    silences = 0;
                    let queued: HashSet<_> = queue.iter().map(|&(_, shard)| shard).collect();
                    let idle = self.missing.iter().copied().filter(|it| !queued.contains(it));
                    let (ended, new): (Vec<_>, Vec<_>) =
                        idle.partition(|it| self.submitted.contains(it));
                    if let Err(why) = self.submit(&new, queue.len() as u64) {
                        // Ctrl-C also ends a `sbatch` that is waiting for the controller.
                        self.pause(Duration::ZERO)?;
                        return Err(Diagnostic::error(why).note(self.how_to_go_on()).into());
                    }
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
                .map_err(|error| why.detailed(&Message::of_io_error(&error)))?;
            let aside = aside.display();
            let moved = say!(
                "it is set aside as \"{aside}\"",
                "il est mis de côté sous le nom \"{aside}\""
            );
            self.session.report(Diagnostic::warning(why).note(moved));
        }
        Ok(())
    }

    /// Submits as many of `shards` as may join the `queued` tasks of this run, in arrays that Slurm takes.
    fn submit(&mut self, mut shards: &[u64], mut queued: u64) -> Result<(), Message> {
        let Script { folder, options, throttle, .. } = *self.script;
        while !shards.is_empty() && self.session.interrupt().requests() == 0 {
            let limits = self.limits()?;
            let tasks = limits.next_array(shards, self.room.unwrap_or(u64::MAX));
            // Slurm throttles each array by itself, so two at once would run twice as many tasks.
            let most = if throttle.is_some() { 0 } else { limits.queued - tasks.len() as u64 };
            if queued > most {
                break;
            }
            let offset = limits.offset_of(tasks[0]);
            let script = (&*folder.file(SCRIPT), &*folder.path);
            let array = match slurm::submit(script, (tasks, offset), throttle, options) {
                Ok(array) => array,
                Err(why) => return self.bear(why, tasks.len() as u64, queued),
            };
            self.submitted.extend(tasks);
            let (id, list) = (array.id, slurm::list(tasks));
            self.arrays.push(array);
            folder.note_arrays(&self.arrays)?;
            let told = say!(
                "submitted shards {list} as job {id}",
                "parts {list} soumises dans le job {id}"
            );
            self.session.tell(Tone::Progress, &told);
            (self.room, self.refusals) = (self.room.map(|room| room.saturating_mul(2)), 0);
            (shards, queued) = (&shards[tasks.len()..], queued + tasks.len() as u64);
        }
        Ok(())
    }

    fn limits(&mut self) -> Result<Limits, Message> {
        let limits = match self.limits {
            Some(limits) => limits,
            None => {
                let limits = Limits::of_cluster(self.script.options)?;
                self.script.write(limits, &[])?;
                limits
            }
        };
        Ok(*self.limits.insert(limits))
    }

    /// Takes the refusal of an array of `tasks`. A full queue is worth waiting for, with a smaller array.
    fn bear(&mut self, why: Message, tasks: u64, queued: u64) -> Result<(), Message> {
        self.refusals = if tasks == 1 && queued == 0 { self.refusals + 1 } else { 0 };
        if !slurm::is_queue_full(why.text(Language::English)) || self.refusals > REFUSALS {
            return Err(why);
        }
        if self.room.is_none() {
            let waiting = say!(
                "the queue is full: the other shards are submitted as it makes room",
                "la file est pleine : les autres parts sont soumises à mesure qu'elle se libère"
            );
            self.session.tell(Tone::Progress, &waiting);
        }
        self.room = Some(tasks.div_ceil(2));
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
            self.session.show_progress(&Progress::of_histories(done, total));
            std::thread::sleep(SHORTEST_PAUSE / 2);
        }
        let queue = slurm::queued(&self.arrays).unwrap_or_default();
        let commands = slurm::how_to_cancel(queue.iter().map(|&(array, _)| array));
        let cancel = say!(
            "its tasks go on, unless you stop them with `{commands}`",
            "ses tâches continuent, sauf si vous les arrêtez par `{commands}`"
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
