//! Each Moca example gives the answer that its comment states, and that a closed form confirms.

use moca_net::{Net, Statistic};
use std::path::Path;

pub fn example(name: &str) -> String {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples");
    std::fs::read_to_string(folder.join(name)).unwrap()
}

/// An observer, a statistic, the rank of a time, the exact answer, and the decimals that the comment gives.
type Answer = (&'static str, Statistic, usize, f64, usize);

fn check(name: &str, stories: u64, answers: &[Answer]) {
    let text = example(name);
    check_net(&crate::load(&text), &text, stories, answers);
}

pub fn check_net(net: &Net, text: &str, stories: u64, answers: &[Answer]) {
    let results = moca_engine::simulate(net, stories, 1.0).unwrap();
    for &(observer, statistic, time, exact, decimals) in answers {
        assert!(text.contains(&format!(" {exact:.decimals$}")), "the comment lacks {exact}");
        let found =
            &results.observer(observer).unwrap().series(statistic).unwrap().estimators[time];
        let (mean, error) =
            (found.mean().unwrap(), found.std_dev().unwrap() / (stories as f64).sqrt());
        assert!((mean - exact).abs() <= 4.5 * error, "{observer}: {mean} ± {error}, not {exact}");
    }
}

/// The mean of exp(-rate·t) from 0 to `end`.
fn mean_decay(rate: f64, end: f64) -> f64 {
    -(-rate * end).exp_m1() / (rate * end)
}

#[test]
fn the_pump_has_the_unavailability_of_a_two_state_chain() {
    let (failure, both) = (5e-4, 5e-4 + 0.02);
    let down = |time: f64| failure / both * (1.0 - f64::exp(-both * time));
    check(
        "repairable-pump.mok",
        100_000,
        &[
            ("Down", Statistic::Probability, 0, down(48.0), 5),
            ("Down", Statistic::Probability, 1, down(8760.0), 5),
            ("Down", Statistic::MeanValue, 1, failure / both * (1.0 - mean_decay(both, 8760.0)), 5),
        ],
    );
}

#[test]
fn the_trains_produce_while_sound_and_not_overhauled() {
    let sound_until = |end: f64| end * (1e-2 + 1e-3 * mean_decay(1.1e-2, end)) / 1.1e-2;
    let hours = |first_stop: f64| {
        let stops = (0..8).map(|rank| first_stop + 1000.0 * f64::from(rank));
        sound_until(8760.0) - stops.map(|at| sound_until(at + 100.0) - sound_until(at)).sum::<f64>()
    };
    check(
        "production-trains.mok",
        200,
        &[
            ("ProducingA", Statistic::TimeInState, 0, hours(800.0), 1),
            ("ProducingB", Statistic::TimeInState, 0, hours(900.0), 1),
            ("Tonnes", Statistic::Value, 0, 5.0 * (hours(800.0) + hours(900.0) - 1.0), 0),
        ],
    );
}

#[test]
fn the_safety_function_has_the_pfd_of_two_channels_with_a_common_cause() {
    let (one, either, interval) = (5e-6, 1.95 * 5e-6, 8760.0);
    let before_test = 1.0 - 2.0 * f64::exp(-one * interval) + f64::exp(-either * interval);
    let average = 1.0 - 2.0 * mean_decay(one, interval) + mean_decay(either, interval);
    check(
        "safety-function-1oo2.mok",
        200_000,
        &[
            ("PFD", Statistic::Probability, 0, before_test, 6),
            ("PFD", Statistic::Probability, 1, 0.0, 0),
            ("PFDavg", Statistic::MeanValue, 0, average, 6),
        ],
    );
}

#[test]
fn the_plant_settles_to_the_distribution_of_its_birth_and_death_process() {
    let running = |failed: usize| (5 - failed).min(3) as f64;
    let weight = |failed: usize| (0..failed).map(|k| running(k) * 0.1).product::<f64>();
    let mean = |value: &dyn Fn(usize) -> f64| {
        (0..=5).map(|k| weight(k) * value(k)).sum::<f64>() / (0..=5).map(weight).sum::<f64>()
    };
    check(
        "shared-repair-crew.mok",
        20_000,
        &[
            ("Short", Statistic::Probability, 0, mean(&|failed| f64::from(failed > 2)), 5),
            ("CrewBusy", Statistic::Probability, 0, mean(&|failed| f64::from(failed > 0)), 4),
            ("Capacity", Statistic::Value, 0, mean(&|failed| running(failed) / 3.0), 4),
        ],
    );
}
