//! However a run is cut up, spread and put back together, it gives the same results.

use super::*;
use moca_engine::Settings;
use moca_runs::Shard;
use moca_stats::Capacity;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Small enough for histograms and chronograms to overflow.
const CAPACITY: Capacity = Capacity { histogram: 40, chronogram: 16 };

fn plans() -> impl Strategy<Value = Plan> {
    let increment = || prop::option::of(prop::sample::select(vec![0.1, 2.0, 123.0]));
    let batch = prop::option::of((1..30u64, increment(), any::<bool>()));
    let sets = prop::option::of((1..12u64, increment(), any::<bool>()));
    (1..120u64, 1..1000u16, batch, sets).prop_map(|(stories, seed, batch, sets)| Plan {
        batch: batch.map(|(size, inc_seed, trace)| Batch { size, inc_seed, trace }),
        tries: sets.and_then(|(sets, increment, merge_histo)| {
            Some(Tries { merge_histo, ..tries(sets, increment)? })
        }),
        sequences: sets.is_none().then(|| "Down".into()).into_iter().collect(),
        settings: Settings { capacity: CAPACITY, ..Settings::default() },
        threads: 2,
        ..Plan::new(stories, seed.into())
    })
}

fn with_samples(plan: &Plan, count: Count) -> Plan {
    match plan.tries {
        Some(tries) => Plan { tries: Some(Tries { sets: count, ..tries }), ..plan.clone() },
        None => Plan { stories: count, ..plan.clone() },
    }
}

fn merged<'a>(net: &Net, banks: impl IntoIterator<Item = &'a Bank>) -> Bank {
    let mut all = Bank::new("def", net);
    banks.into_iter().for_each(|bank| all.merge(bank, CAPACITY).unwrap());
    all
}

fn through_a_file(bank: &Bank) -> Bank {
    Bank::from_bytes(&bank.to_bytes().unwrap()).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn every_bit_is_the_same_on_any_number_of_threads(plan in plans(), threads in 3..8usize) {
        let on = |threads| run(&pump(0.1), &Plan { threads, ..plan.clone() });
        prop_assert_eq!(on(1), on(threads));
    }

    #[test]
    fn shards_merge_in_any_order_into_the_run(
        plan in plans(),
        order in (1..6u64).prop_flat_map(|count| Just(Vec::from_iter(1..=count)).prop_shuffle()),
    ) {
        let (net, count) = (pump(0.1), order.len() as u64);
        let shard = |&index| run(&net, &Plan { shard: Some(Shard { index, count }), ..plan.clone() });
        let shards: Vec<_> = order.iter().map(shard).map(|bank| through_a_file(&bank)).collect();
        assert_same(&merged(&net, &shards), &run(&net, &plan));
    }

    #[test]
    fn a_saved_run_goes_on_to_the_whole_run(plan in plans(), share in 0.0..1f64, until: bool) {
        let (net, total) = (pump(0.1), plan.samples().number());
        let first = (total as f64 * share).ceil() as u64;
        let mut bank = through_a_file(&run(&net, &with_samples(&plan, Count::More(first))));
        let rest = if until { Count::Until(total) } else { Count::More(total - first) };
        let rest = Plan { seed: -1.0, sequences: Vec::new(), ..with_samples(&plan, rest) };
        run_into(&net, &rest, &mut bank).unwrap();
        assert_same(&bank, &run(&net, &plan));
    }

    #[test]
    fn merging_is_associative(plan in plans(), sizes: [u8; 3]) {
        let net = pump(0.1);
        let [a, b, c] = [0, 1, 2].map(|rank| {
            let seed = 1e6 * (rank + 1) as f64;
            let tries = plan.tries.map(|tries| Tries { seed: Some(seed), ..tries });
            let count = Count::More(u64::from(sizes[rank] % 16));
            run(&net, &with_samples(&Plan { seed, tries, ..plan.clone() }, count))
        });
        let left = merged(&net, [&merged(&net, [&a, &b]), &c]);
        assert_same(&left, &merged(&net, [&a, &merged(&net, [&b, &c])]));
    }

    #[test]
    fn a_run_interrupted_after_any_batch_goes_on_to_the_whole_run(plan in plans(), after in 1..20) {
        let batch = Batch { trace: true, ..plan.batch.unwrap_or(Batch { size: 7, ..Batch::default() }) };
        let (net, plan) = (pump(0.1), Plan { batch: Some(batch), ..plan });
        let (mut bank, mut seen) = (Bank::new("def", &net), 0);
        run_with(&net, &plan, &mut bank, |event, control| {
            seen += i32::from(matches!(event, Event::Batch(_)));
            if seen == after {
                control.finish();
            }
        })
        .unwrap();
        let mut bank = through_a_file(&bank);
        let rest = with_samples(&plan, Count::Until(plan.samples().number()));
        run_into(&net, &rest, &mut bank).unwrap();
        assert_same(&bank, &run(&net, &plan));
    }
}

#[test]
fn batches_with_an_increment_are_the_runs_of_their_seeds() {
    let net = pump(0.1);
    let lots = [(50, 11.0), (50, 134.0), (20, 257.0)];
    let lots = lots.map(|(stories, seed)| run(&net, &Plan::new(stories, seed)));
    let batch = Some(Batch { size: 50, inc_seed: Some(123.0), trace: true });
    let (mut bank, mut traced) = (Bank::new("def", &net), Vec::new());
    run_with(&net, &Plan { batch, ..Plan::new(120, 11.0) }, &mut bank, |event, _| {
        if let Event::Batch(batch) = event {
            traced.push((batch.last_seed(), probability(batch)));
        }
    })
    .unwrap();
    assert_eq!(traced, lots.each_ref().map(|lot| (lot.last_seed(), probability(lot))));
    let mut all = Bank::new("def", &net);
    lots.iter().for_each(|lot| all.merge(lot, Capacity::default()).unwrap());
    assert_same(&all, &bank);
    assert_eq!((bank.first_seed(), bank.last_seed()), (11.0, 257.0));
    let twice = bank.merge(&lots[1], Capacity::default()).unwrap_err().to_string();
    assert!(twice.contains("history 1 of seed 134"), "{twice}");
}

#[test]
fn batches_without_an_increment_are_the_plain_run() {
    let (net, plain) = (pump(0.1), Plan::new(101, 5.0));
    for increment in [None, Some(0.0)] {
        assert_eq!(
            run(&net, &Plan { batch: batches(50, increment), ..plain.clone() }),
            run(&net, &plain)
        );
    }
}

#[test]
fn going_on_fills_a_gap_and_never_repeats_a_history() {
    let (net, whole) = (pump(0.1), Plan::new(90, 5.0));
    let shard = |index| Plan { shard: Some(Shard { index, count: 3 }), ..whole.clone() };
    let mut bank = run(&net, &shard(1));
    run_into(&net, &shard(3), &mut bank).unwrap();
    assert!(refusal(run_into(&net, &shard(3), &mut bank)).contains("twice"));
    let again = Plan { stories: Count::Until(90), ..shard(3) };
    assert_eq!(run_into(&net, &again, &mut bank).unwrap().stories, 0);
    run_into(&net, &Plan::new(40, 5.0), &mut bank).unwrap();
    assert!(bank.includes(&run(&net, &Plan::new(100, 5.0))) && bank.stories() == 100);
}
