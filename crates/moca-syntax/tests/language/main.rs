//! The Moca net language, read and printed.

mod examples;
mod generated;
mod limits;
mod moca10;
mod printing;
mod reading;
mod refusals;

use moca_net::{Language, Net, Source};
use moca_syntax::moca12;

/// The first net of `text`, or the messages that refuse it.
fn try_load(text: &str) -> Result<Net, String> {
    match moca12::translate(&[Source::new("net.mok", text)], &[]) {
        Ok(mut nets) => Ok(nets.remove(0).net),
        Err(errors) => Err(errors.iter().map(|it| it.render(Language::English)).collect()),
    }
}

fn load(text: &str) -> Net {
    try_load(text).unwrap_or_else(|errors| panic!("{errors}"))
}

fn net_of(body: &str) -> String {
    format!("net N {{ OPT: duration 10;\n{body}\n}};")
}
