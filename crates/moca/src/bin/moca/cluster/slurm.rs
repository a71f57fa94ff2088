//! The three Slurm commands that a run needs.

use moca_net::{Message, say};
use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};

/// Slurm's default `MaxArraySize`, for when `scontrol` does not tell.
const ARRAY_SIZE: u64 = 1001;

/// A job array that was submitted. Its task `i` runs the shard `offset + i`.
#[derive(Clone, Debug, PartialEq)]
pub struct Array {
    pub id: u64,
    pub offset: u64,
    /// The cluster that has it, if `sbatch` named one.
    pub cluster: Option<String>,
}

/// How many tasks an array may have, if they are numbered from 1.
pub fn most_tasks() -> u64 {
    let configuration =
        output_of(Command::new("scontrol").args(["show", "config"])).unwrap_or_default();
    let value = |line: &str| {
        line.strip_prefix("MaxArraySize")?.trim_start().strip_prefix('=')?.trim().parse().ok()
    };
    // The highest index is one less than the size.
    configuration.lines().find_map(value).unwrap_or(ARRAY_SIZE).saturating_sub(1).max(1)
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
    script: &Path,
    folder: &Path,
    shards: &[u64],
    offset: u64,
    options: &[String],
) -> Result<Array, Message> {
    let tasks: Vec<_> = shards.iter().map(|shard| shard - offset).collect();
    let mut directory = OsString::from("--chdir=");
    directory.push(folder);
    let mut sbatch = Command::new("sbatch");
    sbatch.args(options).arg("--parsable").arg(format!("--array={}", list(&tasks))).arg(directory);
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
    Ok(Array { id, offset, cluster })
}

/// The tasks of `arrays` that are waiting or running: the number of the array, and the shard.
pub fn queued(arrays: &[Array]) -> Result<Vec<(u64, u64)>, Message> {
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
            Some((array.id, array.offset.checked_add(task.parse().ok()?)?))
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
        _ => say!("cannot run `{name}`: {error}", "impossible de lancer `{name}` : {error}"),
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
