//! AltaRica Data-Flow and AltaRica 3.0.
//!
//! Both dialects are read into one syntax tree. The root is unfolded into a hierarchy of objects, which
//! is flattened into a net: states and flows become variables, assertions become definitions or rules,
//! and each way in which an event can happen becomes a transition.

mod assignment;
mod ast;
mod budget;
mod clones;
mod expressions;
mod flat;
mod flows;
mod hierarchy;
mod instantiate;
mod kind;
mod observers;
mod operators;
mod read;
mod synchronisation;
mod timing;
mod transitions;

use ast::{Definition, Document};
use budget::Budget;
use flat::Flat;
use moca_net::{Diagnostic, ImportOptions, Net, Origins, Source, Translation, limits, say};

/// Whether `text` looks like an AltaRica model.
pub fn recognises(text: &str) -> bool {
    const OPENINGS: [&str; 6] = ["domain", "const", "class", "block", "node", "operator"];
    let mut words = read::syntax::tokens(text).map(|(_, word)| word);
    let (Some(first), Some(name)) = (words.next(), words.next()) else { return false };
    let is_among = |word: &str, list: &[&str]| list.iter().any(|it| it.eq_ignore_ascii_case(word));
    // A model that opens with a slip is recognised too, so that the reader can name it. Capitals
    // are Figaro's.
    let is_slip = first != "CLASS"
        && (is_among(first, &OPENINGS) || read::syntax::UNSUPPORTED.contains(&first));
    name.starts_with(|c: char| c.is_alphabetic() || c == '_' || c == '"')
        && (OPENINGS.contains(&first)
            || is_slip && words.any(|word| is_among(word, &["end", "edon"])))
}

/// Translates the model that `sources` describe together.
pub fn translate(sources: &[Source], options: &str) -> Result<Translation, Vec<Diagnostic>> {
    limits::on_deep_stack(|| {
        let (net, origins, warnings) = flatten(sources, options).map_err(|error| vec![error])?;
        Translation::checked(net, origins, warnings)
    })
}

fn flatten(
    sources: &[Source],
    options: &str,
) -> Result<(Net, Origins, Vec<Diagnostic>), Diagnostic> {
    let (mut root, mut target, mut observed) = (None, None, Vec::new());
    let options =
        ImportOptions::parse(options, &["-root", "-target", "-observe"], |option, words| {
            let value = words.value(option)?;
            let earlier = match option {
                "-root" => root.replace(value),
                "-target" => target.replace(value),
                _ => {
                    observed.push(value);
                    None
                }
            };
            let twice = || {
                say!(
                    "the option `{option}` is given twice",
                    "l'option `{option}` est donnée deux fois"
                )
            };
            earlier.map_or(Ok(()), |_| Err(twice().into()))
        })?;
    let model = read::model(sources)?;
    let root = find_root(&model, root.as_deref())?;
    let mut budget = Budget::new();
    let hierarchy = instantiate::instantiate(&model, root, &mut budget)?;

    let mut flat = Flat::declare(&model, &hierarchy, root.dialect, budget)?;
    flows::add(&mut flat)?;
    transitions::add(&mut flat)?;
    flat.add_checks()?;
    observers::add_declared(&mut flat)?;
    target.iter().try_for_each(|target| observers::add_target(&mut flat, target))?;
    observed.iter().try_for_each(|request| observers::add_requested(&mut flat, request))?;
    flat.warnings.extend(options.apply(&mut flat.net));
    Ok((flat.net, flat.origins, flat.warnings))
}

fn find_root<'a>(model: &'a Document, wanted: Option<&str>) -> Result<&'a Definition, Diagnostic> {
    let all = &model.definitions;
    if let Some(pair) = all.windows(2).find(|pair| pair[0].dialect != pair[1].dialect) {
        return Err(pair[1].name.error(say!(
            "a model is made either of nodes (Data-Flow) or of classes and blocks (3.0), not of both",
            "un modèle est fait soit de nœuds (Data-Flow), soit de classes et de blocs (3.0), pas des deux"
        )));
    }
    let named = |name: &str| all.iter().find(|definition| definition.name.text == name);
    match wanted {
        Some(name) => named(name).ok_or_else(|| {
            Diagnostic::error(say!(
                "`-root` names `{name}`, which is no block, class or node of the model",
                "`-root` désigne `{name}`, qui n'est ni un bloc, ni une classe, ni un nœud du modèle"
            ))
            .suggest(name, all.iter().map(|definition| &*definition.name.text))
        }),
        None => named("main").or(all.last()).ok_or_else(|| {
            Diagnostic::error(say!(
                "the model has no block, class or node",
                "le modèle n'a ni bloc, ni classe, ni nœud"
            ))
        }),
    }
}
