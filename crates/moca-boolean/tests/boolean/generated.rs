//! Generated nets of any laws, with firings that take no time and dates that coincide, against simulation.

use crate::{net, solve};
use moca_boolean::Refusal;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const LAWS: &str = "exp 0.5; exp 0.1; exp 1; exp 0.3; drc 0; drc 0; drc 2.5; ipa 2.5; ifa 5, 0; erlg 3, 2; Weibull 4, 2;
    unif 0, 5; norm 1, 2; gumbel 2, 3; empir 0, 2.5, 2.5, 6; point 0, 0.2, 5, 0.7";

/// Up to three components, which may refuse, and may be repaired.
fn generate(seed: u64) -> String {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut pick = |choices: &str| {
        let choices: Vec<_> = choices.split(';').collect();
        choices[random.random_range(0..choices.len())].replace('/', ";")
    };
    let (mut text, mut terms) =
        (String::from("OPT: duration 10; OPT: times at 0, 5-, 10;"), Vec::new());
    for own in 1..=1 + seed % 3 {
        let failure = pick("AV $2 1; AV $2 1; AV $2 1, $3 1 TIR sol 0.3");
        let repair = pick(
            "; TR: AM $2 1 AV $1 1 LOI ~/; TR: AM $2 1 AV $1 1 LOI ~/ TR: AM $3 1 AV $1 1 LOI exp 1/",
        );
        let component = format!(
            "AI: #$1 = 1; TR: AM $1 1 {failure} LOI {}; {}",
            pick(LAWS),
            repair.replace('~', &pick(LAWS))
        );
        text += &component.replace('$', &own.to_string());
        terms.push(format!("#{own}2 {} 0", pick(">; >; ==")));
    }
    let state = terms.join(&pick("&; |"));
    format!("{text} ES: {} TS: 1, 2, 4, 5, 6, 7;", pick("~; ~; once(~)").replace('~', &state))
}

#[test]
fn every_figure_that_is_given_agrees_with_simulation() {
    const STORIES: u64 = 4000;
    let mut solved = 0;
    for text in (0..200).map(generate) {
        let net = net(&text);
        // Any bounds will do, so that a part on a grid stops at the third.
        let solution = match solve(&net, 1.0) {
            Err(Refusal::Unsuited(_)) => continue,
            other => other.unwrap(),
        };
        let simulated = moca_engine::simulate(&net, STORIES, 1.0).unwrap();
        solved += 1;
        for (own, other) in
            solution.results.observers[0].series.iter().zip(&simulated.observers[0].series)
        {
            for (exact, sampled) in
                own.estimators.iter().zip(&other.estimators).filter(|it| it.1.samples() > 100)
            {
                let Some((got, half)) = exact.mean().zip(exact.ci90()) else { continue };
                // What no history has seen may still happen to a few in as many, and last 10 at most.
                let count = sampled.samples() as f64;
                let error = 4.5 * sampled.std_dev().unwrap() / count.sqrt() + 40.0 / count;
                let gap = (got - sampled.mean().unwrap()).abs();
                assert!(
                    gap <= error + half,
                    "{text}\n{:?}: {exact:?}, sampled {sampled:?}",
                    own.statistic
                );
            }
        }
    }
    assert!(solved >= 100, "{solved}");
}
