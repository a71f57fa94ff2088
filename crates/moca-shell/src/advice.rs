//! The commands that the errors and warnings of a run advise.

use moca_engine::{ParameterSet, Settings};
use moca_net::{Diagnostic, Message, say};
use moca_runs::{Accuracy, Batch, HistoryId, Plan, RunError, Shard};
use moca_stats::Bank;
use moca_syntax::print_name;

/// What to advise after a run, for a user who is not at the prompt.
#[derive(Clone, Debug, Default)]
pub struct Advice {
    /// What the message of a fault says just before its `debug` command, such as where to type it.
    pub before_replay: Option<Message>,
    /// What the warning of an early stop advises, in place of a `simul` command.
    pub how_to_go_on: Option<Message>,
}

impl Advice {
    /// The message for the `error` of a run of the net called `net` into `bank`.
    pub fn explain(&self, error: RunError, net: &str, bank: &Bank) -> Diagnostic {
        match error {
            RunError::Refused(refusal) => refusal,
            RunError::OtherNet { is_mixed } => {
                other_net(&print_name(net), &print_name(&bank.name), is_mixed)
            }
            RunError::Fault(fault) => {
                let notes = self.before_replay.iter().cloned().chain([replay(net, fault.history)]);
                notes.fold(fault.diagnostic, Diagnostic::note)
            }
        }
    }

    /// How to take `bank`, which a run of `plan` has left short, to `samples` samples.
    pub(crate) fn go_on(&self, plan: &Plan, net: &str, bank: &Bank, samples: u64) -> Message {
        let (net, name) = (print_name(net), print_name(&bank.name));
        let parameters = resumption(plan, samples, bank.is_empty());
        self.how_to_go_on.clone().unwrap_or(say!(
            "go on with: simul {net}=>{name} {{{parameters}}};",
            "pour continuer : simul {net}=>{name} {{{parameters}}};"
        ))
    }
}

fn other_net(net: &str, bank: &str, is_mixed: bool) -> Diagnostic {
    let refusal = Diagnostic::error(match is_mixed {
        true => say!(
            "bank {bank} gathers runs with different constants or initial states, which cannot go on",
            "la banque {bank} réunit des simulations dont les constantes ou l'état initial diffèrent, qui ne peuvent pas se poursuivre"
        ),
        false => say!(
            "net {net} has changed since the histories of bank {bank} were run",
            "le réseau {net} a changé depuis la simulation des histoires de la banque {bank}"
        ),
    });
    refusal.note(say!(
        "use another bank, or empty this one with: result clear {net}=>{bank};",
        "utilisez une autre banque, ou videz celle-ci avec : result clear {net}=>{bank};"
    ))
}

fn replay(net: &str, HistoryId { seed, story, set, max_loop }: HistoryId) -> Message {
    let mut command = format!("debug {} seed {seed} story {story}", print_name(net));
    if let Some(ParameterSet { seed, number }) = set {
        command += &format!(" try {number} try-seed {seed}");
    }
    if max_loop != Settings::default().max_loop {
        command += &format!(" max-loop {max_loop}");
    }
    say!("replay it with: {command};", "pour la rejouer : {command};")
}

/// The parameters of `simul`. A bank keeps its seeds, quantiles and sequences, so they are given only if it `is_empty`.
fn resumption(plan: &Plan, samples: u64, is_empty: bool) -> String {
    let option = |word, value: Option<f64>| value.map(|value| format!("{word} {value}"));
    let mut words = vec![match plan.tries {
        None => format!("story until {samples}"),
        Some(_) => format!("story {}", plan.stories.number()),
    }];
    if is_empty {
        words.push(format!("seed {}", plan.seed));
        words.extend(plan.quantiles.iter().map(|levels| format!("quantiles {levels}")));
        words.extend(plan.sequences.iter().map(|state| format!("sequences {}", print_name(state))));
    }
    if let Some(tries) = plan.tries {
        let histograms = tries.merge_histo.then(|| "merge-histo".into());
        let options = [option("seed", tries.seed), option("inc-seed", tries.inc_seed), histograms];
        let options: Vec<_> = options.into_iter().flatten().collect();
        words.push(format!("tries until {samples} {{{}}}", options.join(" ")));
    }
    if let Some(Batch { size, inc_seed: Some(increment), .. }) = plan.batch {
        words.push(format!("batch {size} {{inc-seed {increment}}}"));
    }
    words.extend(plan.rare.as_deref().map(|state| format!("rare {}", print_name(state))));
    words.extend(plan.shard.map(|Shard { index, count }| format!("shard {index} of {count}")));
    if let Some(Accuracy { ratio, absolute, state }) = &plan.accuracy {
        words.push("accuracy".into());
        words.extend(
            ratio.map(|it| it.to_string()).into_iter().chain(option("absolute", *absolute)),
        );
        words.extend(state.as_deref().map(|it| print_name(it).into()));
    }
    words.join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use moca_net::Net;
    use moca_runs::{Count, Tries};

    #[test]
    fn the_command_that_goes_on_repeats_what_the_bank_does_not_keep() {
        let tries = Tries { sets: Count::More(4), seed: Some(13.0), ..Tries::default() };
        let plan = Plan { tries: Some(tries), ..Plan::new(5, 7.0) };
        let advice = Advice::default().go_on(&plan, "N", &Bank::new("lot 1", &Net::new("N")), 9);
        assert_eq!(
            advice.to_string(),
            "go on with: simul N=>`lot 1` {story 5 seed 7 tries until 9 {seed 13}};"
        );
    }

    #[test]
    fn the_command_that_replays_names_the_set_and_an_unusual_bound() {
        let set = Some(ParameterSet { seed: 15.0, number: 1 });
        assert_eq!(
            replay("N", HistoryId { seed: 7.0, story: 3, set, max_loop: 9 }).to_string(),
            "replay it with: debug N seed 7 story 3 try 1 try-seed 15 max-loop 9;"
        );
    }
}
