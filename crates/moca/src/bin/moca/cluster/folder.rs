//! The folder of a run, which holds all that its tasks need and all that they have done.

use super::job::Job;
use super::slurm::Array;
use moca_net::{Diagnostic, Message, say};
use moca_study::OutputFile;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

/// What the run is, in comments, and the options that its results depend on. It is written first.
pub const SETTINGS: &str = "run.ini";
/// The net, as Moca text.
pub const NET: &str = "run.net";
/// The batch script.
pub const SCRIPT: &str = "run.sh";
/// The job arrays that were submitted, one on each line.
const ARRAYS: &str = "run.jobs";
const LOCK: &str = "run.lock";
/// What Slurm says of the tasks, such as that one is out of time.
pub const SLURM_LOG: &str = "slurm.log";

pub struct Folder {
    /// An absolute path.
    pub path: PathBuf,
    /// Held for as long as this process lives.
    _lock: File,
}

impl Folder {
    /// Creates the folder of `job`, or opens it if an earlier command has.
    pub fn open(path: &Path, job: &Job) -> Result<Folder, Diagnostic> {
        let name = path.display();
        let failure = |error: std::io::Error| {
            say!("cannot use the folder \"{name}\"", "impossible d'utiliser le dossier \"{name}\"")
                .detailed(&moca_net::Message::of_io_error(&error))
        };
        fs::create_dir_all(path).map_err(failure)?;
        let path = std::path::absolute(path).map_err(failure)?;
        let lock =
            File::options().append(true).create(true).open(path.join(LOCK)).map_err(failure)?;
        // Some shared file systems have no locks. Two commands would then only do some shards twice.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Diagnostic::error(say!(
                "another `moca cluster` is at work in \"{name}\"",
                "un autre `moca cluster` travaille dans \"{name}\""
            )));
        }
        let folder = Folder { path, _lock: lock };
        folder.claim(&job.settings).map_err(|why| {
            let refusal = say!(
                "the folder \"{name}\" belongs to another model or other settings",
                "le dossier \"{name}\" appartient à un autre modèle ou à d'autres réglages"
            );
            let advice = say!("choose another with `--dir`", "choisissez-en un autre avec `--dir`");
            Diagnostic::error(refusal).note(why).note(advice)
        })?;
        folder.write(SETTINGS, &job.settings)?;
        folder.write(NET, &job.net)?;
        Ok(folder)
    }

    /// Checks that the folder is that of the run with these `settings`, or of none.
    fn claim(&self, settings: &str) -> Result<(), Message> {
        if !self.file(SETTINGS).exists() {
            let taken = [NET, SCRIPT, ARRAYS].into_iter().find(|name| self.file(name).exists());
            return taken.map_or(Ok(()), |name| {
                Err(say!(
                    "it has a file {name} and no {SETTINGS}",
                    "il a un fichier {name} et pas de {SETTINGS}"
                ))
            });
        }
        let found = moca_net::Source::read(&self.file(SETTINGS))?;
        let lines = |text| str::lines(text).map(str::trim).chain([""]);
        match lines(found.text()).zip(lines(settings)).find(|(found, wanted)| found != wanted) {
            None => Ok(()),
            Some((found, wanted)) => Err(say!(
                "its {SETTINGS} has `{found}` where this command has `{wanted}`",
                "son {SETTINGS} a `{found}` là où cette commande a `{wanted}`"
            )),
        }
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// Replaces its file `name`.
    pub fn write(&self, name: &str, text: &str) -> Result<(), Message> {
        OutputFile::named_by_user(self.file(name)).replace(text.as_bytes())
    }

    /// Every file that a run of `shards` keeps here.
    pub fn files(&self, shards: u64) -> impl Iterator<Item = PathBuf> {
        let common = [SETTINGS, NET, SCRIPT, ARRAYS, LOCK, SLURM_LOG].map(|name| self.file(name));
        common.into_iter().chain((1..=shards).flat_map(|it| [self.bank(it), self.log(it)]))
    }

    pub fn bank(&self, shard: u64) -> PathBuf {
        self.file(&format!("shard-{shard}.bank"))
    }

    /// What the last task that ran `shard` has said.
    pub fn log(&self, shard: u64) -> PathBuf {
        self.file(&format!("shard-{shard}.log"))
    }

    /// The arrays that earlier commands have submitted.
    pub fn arrays(&self) -> Vec<Array> {
        let array = |line: &str| {
            let mut words = line.split_whitespace();
            let (id, offset) = (words.next()?.parse().ok()?, words.next()?.parse().ok()?);
            Some(Array { id, offset, cluster: words.next().map(String::from) })
        };
        fs::read_to_string(self.file(ARRAYS))
            .unwrap_or_default()
            .lines()
            .filter_map(array)
            .collect()
    }

    pub fn note_arrays(&self, arrays: &[Array]) -> Result<(), Message> {
        let line = |Array { id, offset, cluster }: &Array| {
            format!("{id} {offset} {}\n", cluster.as_deref().unwrap_or_default())
        };
        self.write(ARRAYS, &arrays.iter().map(line).collect::<String>())
    }
}
