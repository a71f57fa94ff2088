//! `moca headers`.

use crate::Status;
use moca_net::{Message, say};
use moca_shell::Session;
use moca_study::OutputFile;
use std::path::Path;

pub fn write(session: &mut Session, folder: &Path) -> Status {
    let write_all = |session: &mut Session| {
        std::fs::create_dir_all(folder).map_err(|error| {
            let name = folder.display();
            say!("cannot create \"{name}\"", "impossible de créer \"{name}\"")
                .detailed(&Message::of_io_error(&error))
        })?;
        moca_capi::HEADERS.iter().try_for_each(|(name, text)| {
            let path = folder.join(name);
            OutputFile::named_by_user(&path).replace(text.as_bytes())?;
            session.print(&format!("{}\n", path.display()))
        })
    };
    if let Err(failure) = write_all(session) {
        session.report(failure);
    }
    Status::of(session)
}
