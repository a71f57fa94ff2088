//! Where moca and its start-up files are.

use std::env;
use std::path::PathBuf;

/// The folder of the executable.
pub fn folder() -> Option<PathBuf> {
    Some(env::current_exe().ok()?.parent()?.into())
}

/// The copies of `moca13.ini` beside the executable and in the user's configuration folder. The current
/// folder is never searched: opening a study must not run what someone has left in it.
pub fn installed_files() -> impl Iterator<Item = PathBuf> {
    let configuration = dirs::config_dir();
    let folders = [folder(), configuration.clone(), configuration.map(|it| it.join("moca"))];
    folders.into_iter().flatten().filter(|folder| folder.is_absolute()).filter_map(|folder| {
        ["moca13.ini", "Moca13.ini"]
            .map(|name| folder.join(name))
            .into_iter()
            .find(|it| it.is_file())
    })
}
