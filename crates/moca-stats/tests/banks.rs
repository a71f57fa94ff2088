//! Merging and adding banks, and their file.

use moca_net::{Constant, Expr, Net, Observer, Place, Times, Transition, Type, Value};
use moca_stats::{Bank, Capacity, JumpSum, Numbering, Results, Sequences, UnfinishedSet};

const CAPACITY: Capacity = Capacity { histogram: 10, chronogram: 10 };

fn net() -> Net {
    net_with(1)
}

/// Its observer stops before the end.
fn net_with(tokens: i64) -> Net {
    let mut net = Net { times: Some(Times::parser("at 50").unwrap().1), ..Net::new("N") };
    net.add_constant(Constant { name: "K".into(), ty: Type::Int, value: tokens.into() });
    net.add_constant(Constant { name: "L".into(), ty: Type::Real, value: 0.5.into() });
    net.add_place(Place { number: 4, name: None, initial: tokens.into() });
    net.add_transition(Transition { histogram: true, ..Transition::new("Panne") });
    let observer = Observer::new("Arrêt", Expr::from(true));
    net.add_observer(Observer { histogram: true, chronogram: true, ..observer });
    net
}

/// A bank in which every statistic has these samples.
fn bank(name: &str, seed: f64, samples: &[f64]) -> Bank {
    bank_of(&net(), name, seed, samples)
}

fn holding(name: &str, net: &Net, seed: f64, results: Results) -> Bank {
    let mut bank = Bank::new(name, net);
    bank.record(Numbering::of_seed(seed), 0, &results, CAPACITY);
    bank
}

fn bank_of(net: &Net, name: &str, seed: f64, samples: &[f64]) -> Bank {
    let mut results = Results { samples: samples.len() as u64, ..Results::empty(net) };
    results.estimators_mut().for_each(|it| *it = samples.iter().copied().collect());
    results
        .histograms_mut()
        .for_each(|it| it.values = (1..).zip(samples.iter().copied()).collect());
    let mut sum = JumpSum::new(100.0, 2);
    [(5.0, 1.0), (7.0, -1.0)].into_iter().for_each(|(date, change)| sum.add(date, change));
    results.observers[0].chronogram = Some(sum.mean(results.samples));
    let mut sequences = Sequences::new("Arrêt");
    samples.iter().for_each(|_| sequences.add(Some(&[0, 0])));
    let mut bank = holding(name, net, seed, results);
    bank.record_sequences(&sequences);
    bank
}

fn bank_of_sets() -> Bank {
    let mut sets = Bank::new("sets", &net());
    sets.add(&bank("a", 1.0, &[1.0, 3.0]), CAPACITY).unwrap();
    sets.add(&bank("b", 2.0, &[5.0, 6.0, 7.0]), CAPACITY).unwrap();
    sets
}

/// Two sets on one seed, with 2 then 3 tokens.
fn mixed_bank() -> Bank {
    let mut sets = Bank::new("mixed", &net());
    sets.add(&bank_of(&net_with(2), "a", 1.0, &[1.0, 3.0]), CAPACITY).unwrap();
    sets.add(&bank_of(&net_with(3), "b", 1.0, &[6.0]), CAPACITY).unwrap();
    sets
}

#[test]
fn parameter_sets_may_differ_by_their_constants_and_initial_state() {
    let mut sets = mixed_bank();
    assert_eq!(sets.results().transitions[0].firings, [2.0, 6.0].into_iter().collect());
    let values: Vec<_> = sets.description().unwrap().constants.iter().map(|it| it.value).collect();
    assert_eq!(values, [None, Some(Value::Real(0.5))]);
    assert!(sets.fits(&net_with(9)) && !sets.belongs_to(&net_with(2)));
    assert!(!sets.fits(&Net { censored_histograms: true, ..net() }));
    for tokens in [2, 3] {
        let again = sets.add(&bank_of(&net_with(tokens), "c", 1.0, &[1.0]), CAPACITY);
        assert!(again.unwrap_err().to_string().contains("counted twice"));
    }
    let other = bank_of(&net_with(2), "c", 2.0, &[1.0]);
    assert!(
        bank("a", 1.0, &[1.0])
            .merge(&other, CAPACITY)
            .unwrap_err()
            .to_string()
            .contains("result add")
    );
    sets.merge(&bank_of_sets(), CAPACITY).unwrap();
    assert_eq!(sets.parameter_sets(), Some(4));
    assert!(
        sets.includes(&mixed_bank())
            && sets.includes(&bank_of_sets())
            && !mixed_bank().includes(&sets)
    );
}

#[test]
fn the_end_of_the_history_is_kept_only_if_every_history_has_it() {
    let new = bank("a", 1.0, &[1.0, 3.0]).results().clone();
    let mut old = new.clone();
    old.observers[0].series.iter_mut().for_each(|series| series.end = None);
    let merged = |own: &Results, more| {
        let mut own = own.clone();
        own.merge(more, CAPACITY);
        own
    };
    let end = merged(&new, &new).observers[0].series[0].end.clone().unwrap();
    assert_eq!((end.estimator.samples(), end.histogram.unwrap().values.len()), (4, 4));
    assert_eq!([merged(&old, &new), merged(&new, &old)], [merged(&old, &old), merged(&old, &old)]);
}

#[test]
fn a_merge_pools_the_histories_and_an_addition_takes_the_means() {
    let mut all = bank("a", 1.0, &[1.0, 3.0]);
    all.merge(&bank("b", 2.0, &[5.0, 6.0, 7.0]), CAPACITY).unwrap();
    let firings = |bank: &Bank| bank.results().transitions[0].firings;
    assert_eq!((all.stories(), firings(&all).mean(), all.parameter_sets()), (5, Some(4.4), None));
    assert_eq!(all.sequences()[0].likeliest()[0].count, 5);
    let sets = bank_of_sets();
    assert_eq!((sets.stories(), sets.parameter_sets()), (5, Some(2)));
    assert_eq!(firings(&sets), [2.0, 6.0].into_iter().collect());
    assert_eq!(sets.results().transitions[0].histogram.as_ref().unwrap().values, []);
    assert_eq!(sets.results().observers[0].series[0].histogram.as_ref().unwrap().values.len(), 5);
}

#[test]
fn what_would_give_a_wrong_number_is_refused_and_changes_nothing() {
    let other_net = Net { duration: 5.0, ..net() };
    let foreign = Results { samples: 1, ..Results::empty(&other_net) };
    let foreign = holding("foreign", &other_net, 9.0, foreign);
    let (plain, fresh) = (bank("a", 1.0, &[1.0, 3.0]), bank("c", 3.0, &[1.0]));
    let [merge, add] = [Bank::merge, Bank::add];
    for (target, operation, source, complaint) in [
        (&plain, merge, &plain, "history 1 of seed 1"),
        (&plain, merge, &foreign, "not results of the same net"),
        (&Bank::new("new", &net()), merge, &foreign, "not results of the same net"),
        (&fresh, merge, &bank_of_sets(), "are parameter sets"),
        (&bank_of_sets(), merge, &fresh, "result add"),
        (&bank_of_sets(), add, &plain, "counted twice"),
        (&bank_of_sets(), add, &foreign, "not results of the same net"),
        (&bank_of_sets(), add, &Bank::new("new", &net()), "no result"),
        (&Bank::new("new", &net()), add, &bank_of_sets(), "holds 2 parameter sets"),
        (&plain, add, &fresh, "result merge"),
    ] {
        let mut changed = target.clone();
        let refusal = operation(&mut changed, source, CAPACITY).unwrap_err().to_string();
        assert!(refusal.contains(complaint), "{refusal}");
        assert_eq!(&changed, target);
    }
}

#[test]
fn a_bank_includes_only_its_own_histories() {
    let (short, long) = (bank("a", 1.0, &[1.0]), bank("a", 1.0, &[1.0, 2.0]));
    assert!(
        long.includes(&short) && long.includes(&long) && short.includes(&Bank::new("", &net()))
    );
    assert!(!short.includes(&long) && !long.includes(&bank("a", 2.0, &[1.0])));
    let [.., begun] = banks_of_every_kind();
    assert!(
        begun.includes(&begun)
            && begun.includes(&bank_of_sets())
            && !bank_of_sets().includes(&begun)
    );
}

fn banks_of_every_kind() -> [Bank; 4] {
    let (mut sets, numbering) = (bank_of_sets(), Numbering::of_seed(4.0));
    let results = bank("", 4.0, &[2.0]).results().clone();
    sets.record_unfinished_set(1.0, UnfinishedSet { set: (numbering, 0), numbering, results });
    [Bank::new("empty", &net()), bank("été", 0.5, &[1.0, 3.0]), mixed_bank(), sets]
}

#[test]
fn a_file_gives_its_bank_back() {
    for bank in banks_of_every_kind() {
        assert_eq!(Bank::from_bytes(&bank.to_bytes().unwrap()), Ok(bank));
    }
}

#[test]
fn a_cut_damaged_or_foreign_file_is_refused() {
    let bytes = bank("a", 1.0, &[1.0, 3.0]).to_bytes().unwrap();
    let refusal = |bytes: &[u8]| Bank::from_bytes(bytes).unwrap_err().to_string();
    for rank in 1..bytes.len() {
        assert_eq!(refusal(&bytes[..rank]), "it is cut short");
        let mut damaged = bytes.clone();
        damaged[rank] ^= 0x10;
        assert!(Bank::from_bytes(&damaged).is_err(), "byte {rank}");
    }
    assert!(refusal(&[&bytes[..], b"\n"].concat()).contains("damaged"));
    assert!(refusal(b"net N { };").contains("not a bank"));
    assert!(refusal(&resealed(&bytes, 12, &[3])).contains("version 3"));
    let tag = bytes.windows(4).position(|it| it == b"DESC").unwrap();
    assert!(refusal(&resealed(&bytes, tag, b"NEXT")).contains("section `NEXT`"));
    assert!(refusal(&resealed(&bytes, tag, b"ENDS")).contains("damaged"));
    let manifest = Bank::read("Cargo.toml".as_ref()).unwrap_err().to_string();
    assert!(manifest.contains("\"Cargo.toml\": it is not a bank"), "{manifest}");
}

/// A file with `patch` written at `rank`, and a checksum that fits.
fn resealed(bytes: &[u8], rank: usize, patch: &[u8]) -> Vec<u8> {
    let mut content = bytes[..bytes.len() - 4].to_vec();
    content[rank..].iter_mut().zip(patch).for_each(|(byte, patch)| *byte = *patch);
    content.extend(crc32fast::hash(&content).to_le_bytes());
    content
}

#[test]
fn a_crafted_file_is_refused_or_is_safe_to_use() {
    let patches = [0, 1, 7, u64::MAX, 1 << 62, f64::NAN.to_bits(), (-1e300f64).to_bits()];
    let (mut accepted, mut refused) = (0, 0);
    let (other, sets) = (bank("other", 77.0, &[4.0]), bank_of_sets());
    for original in banks_of_every_kind() {
        let bytes = original.to_bytes().unwrap();
        for (rank, patch) in (24..bytes.len() - 4).flat_map(|rank| patches.map(|it| (rank, it))) {
            let Ok(mut crafted) = Bank::from_bytes(&resealed(&bytes, rank, &patch.to_le_bytes()))
            else {
                refused += 1;
                continue;
            };
            accepted += 1;
            let _ = (other.clone().merge(&crafted, CAPACITY), sets.clone().add(&crafted, CAPACITY));
            let _ = (crafted.includes(&original), crafted.merge(&other, CAPACITY));
            for sequence in crafted.sequences().iter().flat_map(Sequences::likeliest) {
                assert!(sequence.events.iter().all(|&event| event == 0));
                assert!(sequence.probability.mean() <= Some(1.0));
            }
        }
    }
    assert!(accepted > 100 && refused > 100, "{accepted} {refused}");
}
