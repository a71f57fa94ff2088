//! Reads a model, in any language, into nets.

use crate::parsers::Request;
use crate::{Environment, Failure, Parser, path_to_write};
use moca_net::{Diagnostic, Message, Net, OptionWords, Site, Source, Translation, composed, say};
use std::path::Path;

/// How to read a model.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    /// Its parser; by default it is recognised from the text.
    pub parser: Option<&'static Parser>,
    /// The parser's option string.
    pub options: String,
    /// The duration of a history, in place of the model's.
    pub duration: Option<f64>,
    /// Whether a file that the options ask for is left unwritten.
    pub writes_nothing: bool,
}

impl Environment {
    /// The nets of the model that `sources` make.
    pub fn load(&self, sources: &[Source], reading: &Reading) -> Result<Vec<Translation>, Failure> {
        let is_blank = |source: &Source| moca_parse::tokens::skip(source.text()).is_empty();
        if let Some(first) = sources.first().filter(|_| sources.iter().all(is_blank)) {
            return Err(emptiness(first).into());
        }
        let recognised = || sources.iter().find_map(Parser::recognising);
        let parser = reading.parser.or_else(recognised).ok_or_else(|| unrecognised(sources))?;
        self.translate(parser, sources, "", reading)
    }

    /// Reads `sources` with the options of their `header`, then those `given`.
    pub fn translate(
        &self,
        parser: &Parser,
        sources: &[Source],
        header: &str,
        given: &Reading,
    ) -> Result<Vec<Translation>, Failure> {
        let written = composed(&format!("{header} {}", given.options)).into_owned();
        let options = match given.duration.filter(|_| parser.takes_import_options) {
            Some(duration) => format!("{written} -duration {duration}"),
            None => written.clone(),
        };
        let sources = &Vec::from_iter(sources.iter().map(|it| self.gate.admit(it.composed())));
        let externals = &self.plug_ins.signatures();
        let mut loaded = (parser.read)(&Request { sources, options: &options, externals })?;
        for translation in &mut loaded.nets {
            translation.files = sources.iter().map(|it| it.name().into()).collect();
        }
        if let Some(file) = loaded.command_file.as_ref().filter(|_| !given.writes_nothing) {
            let path = path_to_write(&file.name);
            let output = self.gate.output(&path)?;
            let name = path.display();
            let file_of = |path: &Path| path.canonicalize().ok();
            if file_of(&path).is_some_and(|it| {
                sources.iter().any(|source| source.path().and_then(file_of).as_ref() == Some(&it))
            }) {
                return Err(say!(
                    "`-cmd` would write over the model \"{name}\": name another file",
                    "`-cmd` écraserait le modèle \"{name}\" : nommez un autre fichier"
                )
                .into());
            }
            output.replace(file.text.as_bytes())?;
        }
        let Some(duration) = given.duration else { return Ok(loaded.nets) };
        if !parser.takes_import_options {
            return loaded.nets.into_iter().map(|it| lasting(it, duration)).collect();
        }
        // Times that come with the new duration are meant for it. Other ones were for a shorter history.
        let old = option_value(&written, "-duration").and_then(|it| it.parse().ok());
        let are_new = option_value(&given.options, "-times").is_some();
        if let Some(old) = old.or((!are_new).then(|| duration.next_down())) {
            loaded.nets.iter_mut().for_each(|it| warn_of_old_times(it, old));
        }
        Ok(loaded.nets)
    }
}

/// The same net with another duration.
fn lasting(translation: Translation, duration: f64) -> Result<Translation, Failure> {
    let Translation { net, mut origins, mut warnings, stories, aliases, files } = translation;
    let old_duration = net.duration;
    // With no duration written, the parser's one warning on the net as a whole says so.
    let header = origins.of(Site::Net).map(|span| span.bytes());
    warnings.retain(|warning| warning.span.as_ref().map(|span| span.bytes()) != header);
    origins.forget(|site| site == Site::Duration);
    let checked = Translation::checked(Net { duration, ..net }, origins, Vec::new())?;
    let mut translation = Translation { warnings, stories, aliases, files, ..checked };
    warn_of_old_times(&mut translation, old_duration);
    Ok(translation)
}

fn warn_of_old_times(
    Translation { net, origins, warnings, .. }: &mut Translation,
    old_duration: f64,
) {
    warnings.extend(net.times_left_behind(old_duration).map(|it| origins.locate(net, &it)));
}

/// The last value that `options` give to `option`.
fn option_value(options: &str, option: &str) -> Option<String> {
    let words: Vec<_> = OptionWords::split(options).ok()?.collect();
    words.windows(2).rfind(|pair| pair[0] == option).map(|pair| pair[1].clone())
}

/// What to say of a `source` that holds nothing, or only comments.
pub fn emptiness(source: &Source) -> Message {
    let name = source.name();
    match source.text().trim().is_empty() {
        true => say!("the file \"{name}\" is empty", "le fichier \"{name}\" est vide"),
        false => say!(
            "the file \"{name}\" is empty but for comments",
            "le fichier \"{name}\" est vide, commentaires mis à part"
        ),
    }
}

fn unrecognised(sources: &[Source]) -> Diagnostic {
    let name = sources.first().map_or("", Source::name);
    let list = crate::PARSERS.iter().map(|it| it.names[0]).collect::<Vec<_>>().join(", ");
    Diagnostic::error(say!(
        "cannot tell what language \"{name}\" is written in",
        "impossible de savoir dans quel langage \"{name}\" est écrit"
    ))
    .at(sources.first().map(|source| {
        let start = source.text().len() - moca_parse::tokens::skip(source.text()).len();
        source.span(start..start + 1)
    }))
    .note(say!(
        "name its parser with `--parser`: {list}",
        "nommez son parseur avec `--parser` : {list}"
    ))
}
