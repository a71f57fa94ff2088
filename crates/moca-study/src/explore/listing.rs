//! What an exploration has found, in words and in JSON.

use moca_engine::Fired;
use moca_markov::{Certainty, Exploration, Path};
use moca_net::{Firing, Language, Message, Net, say};
use moca_syntax::print_name;
use serde_json::json;

/// The name under which each firing of a path is counted.
fn names<'a>(net: &'a Net, path: &Path) -> Vec<&'a str> {
    let name = |it: &Fired| {
        let transition = &net[it.transition];
        transition.outcomes().get(it.branch).map_or(&*transition.name, |it| &it.name)
    };
    path.iter().flatten().map(name).collect()
}

fn dead<'a>(net: &'a Net, found: &Exploration) -> Vec<&'a str> {
    found.dead_transitions.iter().map(|&id| &*net[id].name).collect()
}

/// The commands of the debugger that play a path.
fn commands(net: &Net, path: &Path) -> String {
    let fire = |it: &Fired| {
        let (transition, number) = (&net[it.transition], it.branch + 1);
        let name = print_name(&transition.name);
        match &transition.firing {
            Firing::Default => format!(" fire {name};"),
            _ => format!(" fire {name} outcome {number};"),
        }
    };
    format!(
        "debug {};{}",
        print_name(&net.name),
        path.iter().flatten().map(fire).collect::<String>()
    )
}

pub fn replay(net: &Net, path: &Path) -> Message {
    let commands = commands(net, path);
    match path.iter().any(|step| step.len() > 1) {
        false => say!("replay it with: {commands}", "pour le rejouer : {commands}"),
        true => say!(
            "the debugger fires in turn what fires together on this way, and so may stray from it: {commands}",
            "le débogueur tire tour à tour ce qui est tiré ensemble sur ce chemin, et peut donc s'en écarter : {commands}"
        ),
    }
}

/// Whether a history can follow a path.
pub fn timeliness(certainty: Certainty) -> Message {
    match certainty {
        Certainty::Exact => say!(
            "a history can follow this way, since all delays are exponential or 0",
            "une histoire peut suivre ce chemin, car tous les délais sont exponentiels ou nuls"
        ),
        _ => say!(
            "this way may be untimely: the delays were taken to end in any order, which their laws may not allow",
            "ce chemin est peut-être irréalisable : les délais sont supposés finir dans n'importe quel ordre, ce que leurs lois peuvent interdire"
        ),
    }
}

pub fn text(net: &Net, found: &Exploration, never: Option<&str>, language: Language) -> String {
    let say = |message: Message| message.text(language).to_owned();
    let at_least = if found.stop.is_some() { ">= " } else { "" };
    let table = |rows: Vec<(String, String)>, indent: &str| {
        let width = rows.iter().map(|it| it.0.chars().count()).max().unwrap_or(0);
        rows.iter()
            .map(|(name, value)| format!("{indent}{name:width$}   {value}\n"))
            .collect::<String>()
    };
    let way = |heading: Message, path: &Path| {
        let names = Some(names(net, path).join(" ")).filter(|it| !it.is_empty());
        let names = names.unwrap_or_else(|| say(say!("(the initial state)", "(l'état initial)")));
        let [heading, timeliness, replay] =
            [heading, timeliness(found.certainty), replay(net, path)].map(say);
        format!("\n{heading}\n  {names}\n  {timeliness}\n  {replay}\n")
    };
    let facts = [
        (say!("Net", "Réseau"), net.name.clone()),
        (say!("States", "États"), format!("{at_least}{}", found.states)),
        (say!("Deadlocks", "Blocages"), format!("{at_least}{}", found.deadlocks)),
    ];
    let mut text = table(facts.into_iter().map(|(name, value)| (say(name), value)).collect(), "");
    let dead: String = dead(net, found).iter().map(|name| format!("  {name}\n")).collect();
    text += &format!(
        "\n{}\n{dead}",
        say(match (dead.is_empty(), found.stop) {
            (true, _) => say!("Every transition can fire.", "Chaque transition peut être tirée."),
            (false, None) => say!("Transitions that never fire", "Transitions jamais tirées"),
            (false, Some(_)) => say!(
                "Transitions that fire in none of the states explored",
                "Transitions tirées dans aucun des états explorés"
            ),
        })
    );
    if !net.places.is_empty() {
        let bounds = net.places.iter().zip(&found.bounds);
        let rows =
            bounds.map(|(place, bound)| (place.label().into_owned(), format!("{at_least}{bound}")));
        let heading = say(say!("Most tokens in each place", "Marquage maximal de chaque place"));
        text += &format!("\n{heading}\n{}", table(rows.collect(), "  "));
    }
    if let Some(path) = &found.way_to_deadlock {
        text += &way(
            say!("A shortest way to a deadlock", "Un plus court chemin vers un blocage"),
            path,
        );
    }
    match (never, &found.counter_example) {
        (Some(never), Some(path)) => {
            text += &way(
                say!("A shortest way to `{never}`", "Un plus court chemin vers `{never}`"),
                path,
            );
        }
        (Some(never), None) if found.stop.is_none() => {
            let claim = say!("`{never}` never holds", "`{never}` n'est jamais vrai");
            text += &format!("\n{}\n", say(claim.detailed(&strength(found.certainty))));
        }
        _ => {}
    }
    text
}

/// What it is worth that no state was found.
fn strength(certainty: Certainty) -> Message {
    match certainty {
        Certainty::Exact => say!("this is a proof.", "c'est une preuve."),
        Certainty::Wider => say!(
            "this is a proof for any delays, provided that a random one is never exactly 0 and never ends at the very date of another.",
            "c'est une preuve quels que soient les délais, pourvu qu'un délai aléatoire ne soit jamais nul et ne finisse jamais à la date même d'un autre."
        ),
        Certainty::WithoutCoincidences => say!(
            "this is a proof only if no two delays ever end at the same date, and no random one is exactly 0.",
            "ce n'est une preuve que si deux délais ne finissent jamais à la même date, et qu'aucun délai aléatoire n'est nul."
        ),
    }
}

pub fn json(net: &Net, found: &Exploration) -> String {
    let bounds = net.places.iter().zip(&found.bounds);
    let bounds: Vec<_> =
        bounds.map(|(place, most)| json!({"place": place.label(), "bound": most})).collect();
    let (path, to_deadlock) = (found.counter_example.as_ref(), found.way_to_deadlock.as_ref());
    let members = [
        ("net", json!(net.name)),
        ("states", json!(found.states)),
        ("deadlocks", json!(found.deadlocks)),
        ("complete", json!(found.stop.is_none())),
        ("any_order", json!(found.certainty != Certainty::Exact)),
        ("dead_transitions", json!(dead(net, found))),
        ("bounds", json!(bounds)),
        ("deadlock_path", json!(to_deadlock.map(|it| names(net, it)))),
        ("path", json!(path.map(|it| names(net, it)))),
        ("replay", json!(path.map(|it| commands(net, it)))),
    ];
    format!("{{\n{}\n}}\n", members.map(|(key, value)| format!("  \"{key}\": {value}")).join(",\n"))
}
