//! Generated nets: the solution against simulation, and the bounds of a part of the chain against the whole.

use super::*;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// Two or three components, which may share a crew, depend on each other and be tested.
fn generate(seed: u64) -> String {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut pick = |choices: &[&str]| choices[random.random_range(0..choices.len())].to_owned();
    let mut text = String::from("OPT: duration 4; OPT: times at 0, 1.5, 3-, 4; AI: #1 = 1;\n");
    text += "int wear1; int wear2; int wear3;\n";
    let count = 2 + seed % 2;
    // `$` stands for the number of a component, and `~` for that of the next.
    for own in 1..=count {
        let life = pick(&[
            "exp 0.4",
            "exp 0.9",
            "erlg 2, 2",
            "exp ite(#~1 > 0, 0.2, 1.)",
            "redraw exp 0.3 + #~2",
            "erlg 1.5, 3 MEM",
        ]);
        let guard = pick(&["", "", "?? #~2 == 0", "?? wear~ < 2"]);
        let wear = pick(&["", "!! wear$ = min(wear$ + 1, 2)"]);
        let start = pick(&["LOI exp 3", "", "PRIO $", "EQP $", "LOI ipa 1", "LOI ifa 1.5, 0"]);
        let crew = pick(&["", ", 1 1"]);
        let extra = pick(&[
            "",
            "TR: AM $2 1 AV $1 1 LOI exp 0.5;",
            "TR: AM $3 1 AV $3 1, $6 1 LOI exp 0.7 TIR sol 0.3; TR: AM $6 1 AV $3 1 LOI exp 2;",
            "TR: AM $4 1 AV $4 1, $5 1 TIR sol 0.4; TR: AM $5 1 AV $4 1 !! wear$ = 0 LOI exp 1; AI: #$4 = 1;",
            "TR: AM $4 1 AV $5 1 LOI drc 1.25; TR: AM $5 1 AV $4 1 !! wear$ = 0 LOI drc 0.25; AI: #$4 = 1;",
        ]);
        let component = format!(
            "AI: #$1 = 1; TR: AM $1 1 AV $2 1 {guard} {wear} LOI {life};
            TR: AM $2 1{crew} AV $3 1 {start}; TR: AM $3 1 AV $1 1{crew} LOI exp 1.5; {extra}\n"
        );
        text +=
            &component.replace('$', &own.to_string()).replace('~', &(own % count + 1).to_string());
    }
    for _ in 0..3 {
        let observer = pick(&[
            "#11 == 0",
            "#11 + #21 == 0",
            "once(#12 > 0)",
            "!once(#23 > 0)",
            "wear1 - #21",
            "#13 + 2.5 * #22",
            "#21 > 0 & once(wear2 > 0)",
        ]);
        text += &format!("ES: {observer} TS: 1, 2, 3, 4, 5, 6, 7;\n");
    }
    text
}

#[test]
fn every_figure_agrees_with_simulation() {
    const STORIES: u64 = 4000;
    for seed in 0..60 {
        let (text, net) = (generate(seed), net(&generate(seed)));
        let solution = try_to_solve(&net, ALL, None).unwrap_or_else(|it| panic!("{it:?}\n{text}"));
        let sampled = moca_engine::simulate(&net, STORIES, 1.0).unwrap();
        for (rank, (exact, sampled)) in
            solution.results.estimators().zip(sampled.estimators()).enumerate()
        {
            let context =
                || format!("figure {rank}: {exact:?}, and {sampled:?} by simulation\n{text}");
            let Some(value) = exact.mean() else {
                assert_eq!(sampled.samples(), 0, "{}", context());
                continue;
            };
            assert!(
                exact.ci90().is_some_and(|it| it <= 1e-6 * value.abs() + 1e-12),
                "{}",
                context()
            );
            if let Some(deviation) = sampled.std_dev() {
                // An event that was never or seldom seen has no deviation to speak of.
                let count = sampled.samples() as f64;
                let within = 4.5 * deviation / count.sqrt() + 20.0 / count;
                assert!((sampled.mean().unwrap() - value).abs() <= within, "{}", context());
            }
        }
    }
}

#[test]
fn the_bounds_of_a_part_of_the_chain_hold_the_solution_of_the_whole() {
    let mut wide = 0;
    for seed in 0..40 {
        let (text, net) = (generate(seed), net(&generate(seed)));
        let whole = try_to_solve(&net, ALL, None).unwrap();
        for most in [2, 7, 20, 60] {
            let part = try_to_solve(&net, ALL, Some(most)).unwrap();
            for (rank, (exact, bounded)) in
                whole.results.estimators().zip(part.results.estimators()).enumerate()
            {
                if let (
                    Some(Computed::Between(least, greatest)),
                    Some(Computed::Between(low, high)),
                ) = (exact.computed(), bounded.computed())
                {
                    assert!(
                        low <= greatest && least <= high,
                        "figure {rank} on {most} states: {bounded:?}, not {exact:?}\n{text}"
                    );
                    wide += usize::from(high - low > 1e-3);
                }
            }
        }
    }
    assert!(wide > 2000, "{wide}");
}
