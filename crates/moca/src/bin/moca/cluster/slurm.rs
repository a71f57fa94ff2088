//! The three Slurm commands that a run needs.

use crate::quoting;
use moca_net::{Message, say};
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};

/// Slurm's defaults for `MaxArraySize` and `MaxJobCount`, for when `scontrol` does not tell.
const ARRAY_SIZE: u64 = 1001;
const JOB_COUNT: u64 = 10_000;

/// A job array that was submitted. Its task `i` runs the shard `offset + i`.
#[derive(Clone, Debug, PartialEq)]
pub struct Array {
    pub id: u64,
    pub offset: u64,
    /// The cluster that has it, if `sbatch` named one.
    pub cluster: Option<String>,
}

/// What a cluster allows. Each is at least 1.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The highest index of a task: one less than `MaxArraySize`.
    index: u64,
    /// The tasks of one array, which `max_array_tasks` and both other limits bound.
    pub tasks: u64,
    /// The tasks of a run that may be in the queue at once. `MaxJobCount` counts the jobs of every user,
    /// and those that have just ended, so a run takes half of it.
    pub queued: u64,
}

impl Limits {
    /// The tightest limits of the clusters that `sbatch` would submit to with these `options`.
    pub fn of_cluster(options: &[String]) -> Result<Limits, Message> {
        let show = |cluster: Option<&str>| {
            let mut scontrol = Command::new("scontrol");
            scontrol.args(cluster.map(|name| format!("--clusters={name}")));
            output_of(scontrol.args(["show", "config"])).unwrap_or_default()
        };
        let shown: Vec<_> = match clusters(options).filter(|names| names != "all") {
            Some(names) => names.split(',').map(Some).map(show).collect(),
            None => vec![show(None)],
        };
        let least = |name: &str, default: u64| {
            shown.iter().map(|it| setting(it, name).unwrap_or(default)).min().unwrap_or(default)
        };
        let index = least("MaxArraySize", ARRAY_SIZE).saturating_sub(1);
        let queued = (least("MaxJobCount", JOB_COUNT) / 2).max(1);
        match least("max_array_tasks", index).min(index).min(queued) {
            0 => Err(say!(
                "this cluster allows no job array: see its `MaxArraySize` and `max_array_tasks`",
                "cette grappe n'autorise aucun tableau de jobs : voyez ses `MaxArraySize` et `max_array_tasks`"
            )),
            tasks => Ok(Limits { index, tasks, queued }),
        }
    }

    /// The offset of an array that holds `shard`.
    pub fn offset_of(self, shard: u64) -> u64 {
        (shard - 1) / self.index * self.index
    }

    /// The first of `shards`, which are in order, that one array of at most `room` tasks can hold.
    pub fn next_array(self, shards: &[u64], room: u64) -> &[u64] {
        let fitting = shards.partition_point(|&it| it <= self.offset_of(shards[0]) + self.index);
        &shards[..(fitting as u64).min(self.tasks).min(room) as usize]
    }
}

/// A number in the output of `scontrol show config`: `Name = 5`, or `Parameters = a,name=5,b`.
fn setting(configuration: &str, name: &str) -> Option<u64> {
    let lines = configuration.lines().filter_map(|line| line.split_once('='));
    let mut settings = lines.flat_map(|(key, value)| {
        [(key, value)].into_iter().chain(value.split(',').filter_map(|it| it.split_once('=')))
    });
    settings.find(|(key, _)| key.trim().eq_ignore_ascii_case(name))?.1.trim().parse().ok()
}

/// The value of `--clusters` for `sbatch`: in its `options`, else in the environment.
fn clusters(options: &[String]) -> Option<String> {
    let named = options.iter().enumerate().rev().find_map(|(rank, option)| {
        match option.strip_prefix("--clusters").or_else(|| option.strip_prefix("-M"))? {
            "" => options.get(rank + 1).cloned(),
            value => Some(value.trim_start_matches('=').into()),
        }
    });
    let inherited = ["SBATCH_CLUSTERS", "SLURM_CLUSTERS"].into_iter().flat_map(std::env::var);
    named.into_iter().chain(inherited).find(|names| !names.is_empty())
}

/// The value of `--array` for these `indices`, of which at most `throttle` run at a time.
pub fn throttled(indices: String, throttle: Option<u64>) -> String {
    throttle.map(|most| format!("{indices}%{most}")).unwrap_or(indices)
}

/// The value of `--output` that names the file `path`. A backslash in it turns the `%` symbols off.
pub fn literal_pattern(path: &str) -> String {
    if path.contains('\\') { path.replace('\\', r"\\") } else { path.replace('%', "%%") }
}

/// `1-3,7`, for numbers in increasing order.
pub fn list(numbers: &[u64]) -> String {
    let ranges = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    ranges.collect::<Vec<_>>().join(",")
}

/// Submits `script` for `shards`, which are above `offset`, with `folder` as its working directory.
pub fn submit(
    (script, folder): (&Path, &Path),
    (shards, offset): (&[u64], u64),
    throttle: Option<u64>,
    options: &[String],
) -> Result<Array, Message> {
    let tasks: Vec<_> = shards.iter().map(|shard| shard - offset).collect();
    let array = format!("--array={}", throttled(list(&tasks), throttle));
    let mut directory = OsString::from("--chdir=");
    directory.push(folder);
    let mut sbatch = Command::new("sbatch");
    sbatch.args(options).arg("--parsable").arg(array).arg(directory);
    let answer = output_of(sbatch.arg(script).arg(offset.to_string()))?;
    let last = answer.lines().last().unwrap_or_default().trim();
    let (id, cluster) =
        last.split_once(';').map_or((last, None), |(id, cluster)| (id, Some(cluster.into())));
    let id = id.parse().map_err(|_| {
        say!(
            "sbatch gave no job number, but \"{last}\"",
            "sbatch n'a pas donné de numéro de job, mais \"{last}\""
        )
    })?;
    let sole_cluster = || clusters(options).filter(|names| names != "all" && !names.contains(','));
    Ok(Array { id, offset, cluster: cluster.or_else(sole_cluster) })
}

/// Whether the `complaint` of `sbatch` is that `MaxJobCount` is reached, or the user's `MaxSubmitJobs`.
pub fn is_queue_full(complaint: &str) -> bool {
    let signs =
        ["temporarily unable to accept job", "temporarily unavailable", "queue full", "MaxSubmit"];
    signs.iter().any(|sign| complaint.contains(sign))
}

/// The line that cancels `arrays`. A job number means something only on its own cluster.
pub fn how_to_cancel<'a>(arrays: impl Iterator<Item = &'a Array>) -> String {
    let mut clusters = BTreeMap::<_, BTreeSet<_>>::new();
    arrays.for_each(|array| _ = clusters.entry(&array.cluster).or_default().insert(array.id));
    let commands = clusters.into_iter().map(|(cluster, ids)| {
        let words = cluster.iter().map(|name| format!("--clusters={name}"));
        format!("scancel {}", quoting::line_for_user(words.chain(ids.iter().map(u64::to_string))))
    });
    commands.collect::<Vec<_>>().join("; ")
}

/// The tasks of `arrays` that are waiting or running: the array, and the shard.
pub fn queued(arrays: &[Array]) -> Result<Vec<(&Array, u64)>, Message> {
    let mut clusters: Vec<_> = arrays.iter().map(|array| &array.cluster).collect();
    clusters.sort();
    clusters.dedup();
    let mut tasks = Vec::new();
    for cluster in clusters {
        // Asking by job number would be an error once Slurm has forgotten the job.
        let mut squeue = Command::new("squeue");
        squeue.args(["--me", "--all", "--array", "--noheader", "--format=%F %K"]);
        squeue.args(cluster.iter().map(|name| format!("--clusters={name}")));
        // The user's own defaults, such as SQUEUE_STATES, would hide tasks or show finished ones.
        for (name, _) in
            std::env::vars_os().filter(|it| it.0.as_encoded_bytes().starts_with(b"SQUEUE_"))
        {
            squeue.env_remove(name);
        }
        tasks.extend(output_of(&mut squeue)?.lines().filter_map(|line| {
            let (id, task) = line.trim().split_once(' ')?;
            let array =
                arrays.iter().rev().find(|it| it.cluster == *cluster && id.parse() == Ok(it.id))?;
            Some((array, array.offset.checked_add(task.parse().ok()?)?))
        }));
    }
    Ok(tasks)
}

fn output_of(command: &mut Command) -> Result<String, Message> {
    let name = command.get_program().display().to_string();
    let output = command.stdin(Stdio::null()).output().map_err(|error| match error.kind() {
        std::io::ErrorKind::NotFound => say!(
            "`{name}` is not installed here: run this on a node of a Slurm cluster, or use `--script`",
            "`{name}` n'est pas installé ici : lancez ceci sur un nœud d'une grappe Slurm, ou utilisez `--script`"
        ),
        _ => say!("cannot run `{name}`", "impossible de lancer `{name}`").detailed(&Message::of_io_error(&error)),
    })?;
    let (status, complaint) = (output.status, String::from_utf8_lossy(&output.stderr));
    let complaint = complaint.trim();
    match status.success() {
        true => Ok(String::from_utf8_lossy(&output.stdout).into()),
        false => Err(say!(
            "`{name}` failed ({status}): {complaint}",
            "`{name}` a échoué ({status}) : {complaint}"
        )),
    }
}
