//! Double-trigger runs.

use super::*;
use moca_engine::ParameterSet;
use moca_engine::Settings;
use moca_stats::Capacity;

#[test]
fn the_spread_of_the_sets_is_that_of_the_parameter_plus_the_sampling_noise() {
    let (sets, stories) = (1500, 40);
    let mut net = pump(0.0);
    net.observers[0].chronogram = false;
    let bank = run(&net, &Plan { tries: tries(sets, None), ..Plan::new(stories, 11.0) });
    // The k-th moment of the survival exp(-x), for x uniform from 0.5 to 1.5.
    let moment = |k: f64| ((-0.5 * k).exp() - (-1.5 * k).exp()) / k;
    let variance = moment(2.0) - moment(1.0).powi(2) + (moment(1.0) - moment(2.0)) / stories as f64;
    let (found, error) = (probability(&bank), (variance / sets as f64).sqrt());
    assert_eq!((bank.parameter_sets(), bank.stories()), (Some(sets), sets * stories));
    assert!((found.mean().unwrap() - (1.0 - moment(1.0))).abs() < 4.5 * error, "{found:?}");
    assert!((found.std_dev().unwrap() - variance.sqrt()).abs() < 4.5 * error / 2f64.sqrt());
}

#[test]
fn a_run_with_both_seeds_moved_on_is_the_rest_of_the_run() {
    let (net, plan) =
        (pump(0.1), |sets| Plan { tries: tries(sets, Some(2.0)), ..Plan::new(9, 11.0) });
    let tries = plan(3).tries.map(|tries| Tries { seed: Some(21.0), ..tries });
    let mut bank = run(&net, &plan(4));
    bank.merge(&run(&net, &Plan { seed: 19.0, tries, ..plan(3) }), Capacity::default()).unwrap();
    assert_same(&bank, &run(&net, &plan(7)));
    let twice = bank.merge(&run(&net, &plan(1)), Capacity::default()).unwrap_err().to_string();
    assert!(twice.contains("parameter set 1 of seed 13"), "{twice}");
}

#[test]
fn no_two_sets_share_a_history_even_when_their_seeds_overlap() {
    let mut net = pump(0.1);
    net.constants[0].value = 1.0.into();
    let batch = Some(Batch { size: 1, inc_seed: Some(2.0), trace: true });
    let plan = Plan { batch, tries: tries(5, Some(2.0)), ..Plan::new(5, 11.0) };
    let mut first_failures = std::collections::HashSet::new();
    run_with(&net, &plan, &mut Bank::new("def", &net), |event, _| {
        if let Event::Batch(batch) = event {
            let dates = batch.results().transitions[0].histogram.as_ref().unwrap();
            first_failures.insert(dates.values[0].1.to_bits());
        }
    })
    .unwrap();
    assert_eq!(first_failures.len(), 25);
}

#[test]
fn the_samples_are_the_means_of_the_traced_sets() {
    let net = pump(0.1);
    for (merge_histo, values) in [(false, 6), (true, 60)] {
        let tries = tries(6, None).map(|tries| Tries { trace: true, merge_histo, ..tries });
        let (mut bank, mut means) = (Bank::new("def", &net), Estimator::default());
        run_with(&net, &Plan { tries, ..Plan::new(10, 1.0) }, &mut bank, |event, _| {
            if let Event::Set(set) = event {
                means.add(probability(set).mean().unwrap());
            }
        })
        .unwrap();
        assert_eq!((probability(&bank), means.samples()), (means, 6));
        let histogram = bank.results().observers[0].series[0].histogram.as_ref().unwrap();
        assert_eq!(histogram.values.len(), values);
    }
}

#[test]
fn a_run_stopped_inside_its_first_set_keeps_those_histories_and_its_seeds() {
    let (net, batch) = (pump(0.1), Some(Batch { size: 10, inc_seed: None, trace: true }));
    let whole = Plan { batch, tries: tries(2, Some(3.0)), threads: 1, ..Plan::new(100, 11.0) };
    let mut bank = Bank::new("def", &net);
    let stop = |event: Event, control: &Control| {
        if matches!(event, Event::Batch(_)) {
            control.finish();
        }
    };
    let done = run_with(&net, &whole, &mut bank, stop).unwrap().stories;
    assert_eq!((bank.stories(), bank.unfinished_set().unwrap().results.samples), (0, done));
    let tries = Some(Tries { sets: Count::Until(2), ..Tries::default() });
    let rest = run_into(&net, &Plan { tries, ..Plan::new(100, 0.0) }, &mut bank).unwrap();
    assert_eq!((rest.stories, bank.unfinished_set()), (200 - done, None));
    assert_same(&bank, &run(&net, &whole));
}

#[test]
fn a_fault_names_the_history_of_its_set() {
    let mut net = pump(0.1);
    // One reading in a thousand divides by zero.
    let value = Expr::from(1).then(
        moca_net::Arithmetic::Divide,
        Expr::Random.compare(moca_net::Comparison::Less, 0.999.into()),
    );
    net.add_observer(Observer::new("Ratio", value));
    let plan = Plan { tries: tries(400, Some(2.0)), ..Plan::new(5, 11.0) };
    let HistoryId { seed, story, set, .. } =
        faulty_history(run_into(&net, &plan, &mut Bank::new("def", &net)));
    let set = set.unwrap();
    let model =
        moca_engine::Simulator::compile(&set.draw(&net).unwrap(), &Build::default()).unwrap();
    let streams = ParameterSet::streams(Some(set), seed);
    assert!(set.seed > 13.0 && set.number == 1, "{set:?}");
    assert!(model.run(streams, story..story + 1, &Settings::default()).is_err());
}
