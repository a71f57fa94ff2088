//! Reading a model, and changing its values.

use crate::document::Subject;
use crate::error::attempt;
use crate::{Error, Language, Watch};
use moca_net::{Source, composed, say};
use moca_shell::read_model;
use moca_study::{Analysis, Edit, Environment, Failure, Parser, Reading, Studies, Warnings};
use std::path::{Path, PathBuf};

/// One net, read from any language that moca knows.
///
/// It can be shared between threads. A clone is cheap, and changes apart from its original.
#[derive(Clone)]
pub struct Model {
    pub(crate) environment: Environment,
    pub(crate) subject: Subject,
    pub(crate) warnings: Warnings,
}

/// How to read a model, and to word what comes of it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Loading {
    /// The language of the model; by default it is recognised from its content.
    pub parser: Option<String>,
    /// The options of the parser, such as `-duration 1000`.
    pub options: String,
    /// The net to use, if the model has several.
    pub net: Option<String>,
    /// The duration of a history, in place of the model's.
    pub duration: Option<f64>,
    /// Whether no statistic is kept of places and transitions.
    pub observers_only: bool,
    /// The plug-ins to load, whose code then runs in this process.
    pub plugins: Vec<PathBuf>,
    /// The unit of time that reports name. It converts nothing.
    pub time_unit: Option<String>,
    /// The language of errors, warnings and reports.
    pub language: Language,
}

/// A kind of named thing in a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A constant.
    Constant,
    /// A variable.
    Variable,
    /// A place. One with no name is `Pl` and its number.
    Place,
    /// A transition, or each outcome of one that has outcomes.
    Transition,
    /// An observer.
    Observer,
}

impl Model {
    /// Reads a file, whose language is recognised from its content.
    pub fn load(path: impl AsRef<Path>) -> Result<Model, Error> {
        Loading::default().load(&[path])
    }

    /// Reads the files of a model as the command `load Parser "file"... "options";` does.
    pub fn load_with(
        parser: &str,
        paths: &[impl AsRef<Path>],
        options: &str,
    ) -> Result<Model, Error> {
        let (parser, options) = (Some(parser.into()), options.into());
        Loading { parser, options, ..Loading::default() }.load(paths)
    }

    /// Reads a text, whose language is recognised from its content.
    pub fn from_text(text: &str) -> Result<Model, Error> {
        Loading::default().load_text(text)
    }

    /// The name of its net.
    pub fn name(&self) -> &str {
        &self.subject.study.net().name
    }

    /// The names of the things of one `kind`, in the order of the net.
    pub fn names(&self, kind: Kind) -> Vec<String> {
        let net = self.subject.study.net();
        match kind {
            Kind::Constant => net.constants.iter().map(|it| it.name.clone()).collect(),
            Kind::Variable => net.variables.iter().map(|it| it.name.clone()).collect(),
            Kind::Place => net.places.iter().map(|it| it.label().into()).collect(),
            Kind::Transition => {
                net.transitions.iter().flat_map(|it| it.event_names()).map(Into::into).collect()
            }
            Kind::Observer => net.observers.iter().map(|it| it.name.clone()).collect(),
        }
    }

    /// Gives a value, written as an expression, to a constant, or an initial value to a variable or to
    /// a place such as `#3`.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        self.set_all(&[(name.into(), value.into())])
    }

    /// The same for several names at once: the net need only be valid with all of them. An error changes none.
    pub fn set_all(&mut self, values: &[(String, String)]) -> Result<(), Error> {
        self.work(|it| {
            it.warnings.extend(it.subject.study.set_values(values, &it.environment)?);
            Ok(())
        })
    }

    /// Finds what would keep the net from running, and warns of its likely slips.
    pub fn check(&mut self) -> Result<(), Error> {
        self.work(|it| {
            it.warnings.extend(it.analysis(&Watch::default()).check()?);
            Ok(())
        })
    }

    /// The warnings that have come since the last call.
    pub fn warnings(&mut self) -> Vec<String> {
        self.warnings.extend(self.environment.plug_in_warnings());
        self.subject.language.word(self.warnings.drain(..))
    }

    pub(crate) fn work<T: Send>(
        &mut self,
        work: impl FnOnce(&mut Model) -> Result<T, Failure> + Send,
    ) -> Result<T, Error> {
        attempt(self.subject.language, || work(self))
    }

    /// Its net, ready for a method that `watch` can stop.
    pub(crate) fn analysis(&self, watch: &Watch) -> Analysis {
        let mut environment = self.environment.clone();
        environment.interrupt = watch.interrupt.clone();
        self.subject.study.analysis(&environment)
    }
}

impl Loading {
    /// Reads the files that make a model.
    pub fn load(&self, paths: &[impl AsRef<Path>]) -> Result<Model, Error> {
        let environment = Environment::default();
        let sources = environment.gate.read_all(paths);
        attempt(self.language, || self.read(&sources?, environment))
    }

    /// Reads the text of a model.
    pub fn load_text(&self, text: &str) -> Result<Model, Error> {
        attempt(self.language, || self.read(&[Source::new("<text>", text)], Environment::default()))
    }

    fn read(&self, sources: &[Source], mut environment: Environment) -> Result<Model, Failure> {
        if let Some(wrong) = self.duration.filter(|it| !(it.is_finite() && *it > 0.0)) {
            return Err(say!(
                "the duration is a number above 0: not {wrong}",
                "la durée est un nombre supérieur à 0 : et non {wrong}"
            )
            .into());
        }
        let errors = environment.load_plug_ins(&self.plugins, None);
        if !errors.is_empty() {
            return Err(errors.into());
        }
        let reading = Reading {
            parser: self.parser.as_deref().map(Parser::named).transpose()?,
            options: self.options.clone(),
            duration: self.duration,
            writes_nothing: false,
        };
        let mut studies = Studies::default();
        let mut warnings = studies.adopt(read_model(&environment, sources, &reading, &mut drop)?);
        let advice = say!("choose one with `net`", "choisissez-en un avec `net`");
        let mut study = match &self.net {
            Some(name) => studies.find(&composed(name))?.clone(),
            None => studies.only().map_err(|it| it.note(advice))?.clone(),
        };
        if self.observers_only {
            warnings.extend(study.edit(Edit::ObserversOnly(true), &environment)?);
        }
        let subject = Subject { study, language: self.language, time_unit: self.time_unit.clone() };
        Ok(Model { environment, subject, warnings })
    }
}
