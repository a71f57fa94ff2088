//! The batch script of a run.

use super::folder::{Folder, NET, SCRIPT, SETTINGS, SLURM_LOG};
use super::job::Job;
use super::slurm::{self, Limits};
use crate::quoting;
use moca_net::{Message, say};
use std::path::Path;

/// How the shards of a job are given to Slurm.
pub struct Script<'a> {
    pub job: &'a Job,
    pub folder: &'a Folder,
    /// The words that start moca on a node.
    pub command: &'a [String],
    /// The user's options for `sbatch`.
    pub options: &'a [String],
    /// How many tasks may run at a time.
    pub throttle: Option<u64>,
}

impl Script<'_> {
    /// The tasks of the one array that does the whole run, when the script is submitted as it is.
    pub fn tasks(&self, limits: Limits) -> u64 {
        self.job.shards.min(limits.tasks)
    }

    /// Writes it into the folder, with the options of `sbatch` that it must hold, and gives its text.
    pub fn write(&self, limits: Limits, directives: &[String]) -> Result<String, Message> {
        let (shards, tasks, run) = (self.job.shards, self.tasks(limits), self.run());
        let array = slurm::throttled(format!("1-{tasks}"), self.throttle);
        let folder = text_of(&self.folder.path)?;
        if folder.contains(['\n', '\r']) {
            return Err(say!(
                "Slurm cannot take a folder with a line break in its name",
                "Slurm n'accepte pas un dossier dont le nom contient un saut de ligne"
            ));
        }
        let log = slurm::literal_pattern(&text_of(&self.folder.file(SLURM_LOG))?);
        let [directory, log] = [&folder, &log].map(|it| quoting::for_sbatch(it));
        let directives: String =
            directives.iter().map(|word| format!(" {}", quoting::for_sbatch(word))).collect();
        let directives =
            if directives.is_empty() { directives } else { format!("#SBATCH{directives}\n") };
        let folder = quoting::for_sh(&folder);
        let text = format!(
            r#"#!/bin/sh
#SBATCH --job-name=moca
#SBATCH --array={array}
#SBATCH --chdir={directory}
#SBATCH --output={log} --open-mode=append
{directives}#
# sbatch {SCRIPT}: task N runs shards N, N + {tasks}, ... of {shards}.
# sbatch --array=TASKS {SCRIPT} OFFSET: task N runs shard N + OFFSET alone.
set -eu
cd {folder}
shard=$((SLURM_ARRAY_TASK_ID + ${{1:-0}}))
while [ "$shard" -le {shards} ]; do
  if [ ! -e "shard-$shard.bank" ]; then
    # A task that is stopped may still save what it has done: only a whole shard gets its name.
    draft="shard-$shard.${{SLURM_JOB_ID:-$$}}.part"
    trap 'rm -f "$draft"' EXIT
    {run} \
      --shard "$shard/{shards}" --bank "$draft" >/dev/null 2>"shard-$shard.log"
    mv "$draft" "shard-$shard.bank"
  fi
  [ $# -eq 0 ] || break
  shard=$((shard + {tasks}))
done
"#
        );
        self.folder.write(SCRIPT, &text).map(|()| text)
    }

    /// The call that runs a shard, but for its number and its bank.
    fn run(&self) -> String {
        let plan = &self.job.plan;
        let mut words = self.command.to_vec();
        words.extend(
            ["run", NET, "--parser", "Moca", "--ini", SETTINGS, "--format", "csv"]
                .map(String::from),
        );
        words.extend(["--stories".into(), plan.stories.number().to_string()]);
        words.extend(plan.tries.map(|tries| format!("--tries={}", tries.sets.number())));
        words.extend(plan.sequences.iter().map(|state| format!("--sequences={state}")));
        words.extend(plan.quantiles.iter().map(|levels| format!("--quantiles={levels}")));
        words.extend(plan.rare.iter().map(|state| format!("--rare={state}")));
        let run = words.iter().map(|word| quoting::for_sh(word)).collect::<Vec<_>>().join(" ");
        match plan.threads {
            0 => format!("{run} --threads \"${{SLURM_CPUS_ON_NODE:-1}}\""),
            threads => format!("{run} --threads {threads}"),
        }
    }
}

/// A path as a script can hold it.
pub fn text_of(path: &Path) -> Result<String, Message> {
    let name = path.display();
    path.to_str().map(String::from).ok_or_else(|| {
        say!(
            "the path \"{name}\" is not valid UTF-8",
            "le chemin \"{name}\" n'est pas en UTF-8 valide"
        )
    })
}
