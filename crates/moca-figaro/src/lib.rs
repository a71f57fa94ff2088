//! Figaro, in English and in French: models of order 0, and knowledge bases with their systems (order 1).
//!
//! ```text
//! files ──read──▶ syntax tree ──instantiate──▶ model of order 0 ──lower──▶ net
//!                                                     └──────────write──▶ Figaro 0 text
//! ```

mod context;
mod functions;
mod instantiate;
mod keywords;
mod laws;
mod lower;
mod options;
mod order0;
mod read;
mod settings;
mod study;
mod syntax;
mod write;

use context::Context;
use instantiate::Instantiator;
use lower::Lowering;
use moca_net::{
    Diagnostic, Instant, Observer, Site, Source, Times, Translation, limits, resolve_path, say,
};
use options::{Groups, Options};
use order0::{Domain, Order0};
use settings::Settings;
use study::{AbsorbingTarget, Observation};

/// Whether `text` starts like a Figaro file.
pub fn recognises(text: &str) -> bool {
    read::starts_like_figaro(text)
}

/// Translates the files of a model, of either order, into a net.
pub fn translate(sources: &[Source], options: &str) -> Result<Translation, Vec<Diagnostic>> {
    limits::on_deep_stack(|| Input::read(sources, options)?.translate())
}

/// A model of order 0, as text.
#[derive(Debug)]
pub struct Instantiation {
    /// A Figaro 0 file with English keywords, which has the rules of the chosen groups.
    pub text: String,
    /// What the user should know of the model.
    pub warnings: Vec<Diagnostic>,
}

/// Instantiates the classes of a knowledge base for the objects of a system.
pub fn instantiate(sources: &[Source], options: &str) -> Result<Instantiation, Vec<Diagnostic>> {
    limits::on_deep_stack(|| {
        let Input { mut context, model, groups, .. } = Input::read(sources, options)?;
        let text = write::model(&context, &model, &groups);
        Ok(Instantiation { text, warnings: context.take_diagnostics() })
    })
}

/// A sound model of order 0, with what is asked of it.
struct Input {
    context: Context,
    options: Options,
    model: Order0,
    groups: Groups,
    observations: Vec<Observation>,
    targets: Vec<AbsorbingTarget>,
    stories: Option<u64>,
}

impl Input {
    fn read(sources: &[Source], options: &str) -> Result<Input, Vec<Diagnostic>> {
        let mut options = Options::parse(options).map_err(|error| vec![error])?;
        let mut settings = match options.settings_file.as_ref().zip(sources.first()) {
            Some((name, first)) => first
                .open(&resolve_path(name, first.path()))
                .map_err(Diagnostic::from)
                .and_then(|source| Settings::read(&source))
                .map_err(|error| vec![error])?,
            None => Settings::default(),
        };
        if options.shared.times.is_none() {
            options.shared.times = settings.times(options.shared.duration);
        }
        let mut context = Context::default();
        settings.warnings.drain(..).for_each(|warning| context.add(warning));
        let document = read::document(&mut context, &[&options.definitions, sources].concat());
        if document.objects.is_empty() && document.classes.is_empty() && !context.has_errors() {
            let message =
                say!("this model has no object and no class", "ce modèle n'a ni objet ni type");
            context.add(Diagnostic::error(message).at(sources.first().map(|it| it.span(0..0))));
        }
        context.checkpoint()?;
        let mut instantiator = Instantiator::run(&mut context, &document)?;
        drop(document);
        let targets = study::add_states(&mut instantiator, &settings);
        let observations = study::observations(&mut instantiator, &options, &settings);
        let model = instantiator.finish();
        let chosen = options.groups.as_ref().unwrap_or(&settings.groups);
        let groups = Groups::choose(&mut context, &model.groups, chosen);
        context.checkpoint()?;
        Ok(Input {
            context,
            options,
            model,
            groups,
            observations,
            targets,
            stories: settings.stories,
        })
    }

    fn translate(mut self) -> Result<Translation, Vec<Diagnostic>> {
        let advice = self.advice();
        let mut lowering =
            Lowering::run(&mut self.context, &self.model, &self.options, &self.groups)?;
        for AbsorbingTarget { name, place, holds, absorption } in &self.targets {
            lowering.freeze_when(name, *place, holds, *absorption);
        }
        let mut global = Vec::new();
        for Observation { name, place, value, statistics, at_the_end } in self.observations {
            let observer = Observer::new(name, lower::expr(&value, &mut lowering));
            let id =
                lowering.net.add_observer(Observer { statistics: Some(statistics), ..observer });
            lowering.note_origin(Site::Observer(id), place);
            global.extend(at_the_end.then_some(id));
        }
        let Lowering { mut net, origins, .. } = lowering;
        drop(self.model);
        let mut diagnostics = self.context.take_diagnostics();
        let no_duration = self.options.shared.apply(&mut net);
        for observer in global {
            net[observer].times = Some(Times::At(vec![Instant::at(net.duration)]));
        }
        diagnostics.extend(advice.or(no_duration));
        let translation = Translation::checked(net, origins, diagnostics)?;
        Ok(Translation { stories: self.stories, ..translation })
    }

    /// What to tell of a model whose run would show nothing.
    fn advice(&self) -> Option<Diagnostic> {
        if self.model.objects.is_empty() {
            return Some(Diagnostic::warning(say!(
                "this knowledge base has no object: give the file of a system after it",
                "cette base de connaissances n'a pas d'objet : donnez à sa suite le fichier d'un système"
            )));
        }
        let mut variables = self.model.fields.iter().filter(|field| !field.nature.is_constant());
        let example = variables.rfind(|field| field.domain == Domain::Boolean).map(|field| {
            let object = self.context.text(self.model.objects[field.object].name);
            format!("{}({object})", self.context.text(field.name))
        });
        let example = example.as_deref().unwrap_or("failed(pump)");
        self.observations.is_empty().then(|| study::nothing_to_observe(example))
    }
}
