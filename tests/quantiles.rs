//! Quantiles: their values, and their way through threads, shards, banks and formats.

use crate::deliverables::sheets;
use crate::harness::{Folder, Row};

/// A life that is uniform up to 2000, of which half outlast the history. `Crowded` is then 1.
const LIFE: &str = "net N { OPT: duration 1000; OPT: times at 500, 1000; PL: Up, Down; AI: #Up = 1;
    float crowded = 1; TR: Fail AM Up 1 AV Down 1 !! crowded = 1 - 1e-9 * time() LOI unif 0, 2000;
    ES: Lost = #Down > 0 TS: 1, 2, 6; ES: Crowded = crowded at 1000 TS: 3; };";

fn life() -> Folder {
    Folder::new().with("n.mok", LIFE)
}

/// Checks that the quantile at `share` of `row`, whose true rank is `rank_of` it, is off by at most
/// 4.5 standard errors and the 0.22 % of the summary.
#[track_caller]
fn check(row: &Row, share: f64, rank_of: impl Fn(f64) -> f64) {
    let error = 4.5 * (share * (1.0 - share) / row.samples as f64).sqrt() + 0.0022;
    assert!((rank_of(row.mean.unwrap()) - share).abs() <= error, "{row:?}");
}

#[test]
fn each_statistic_has_the_quantiles_of_its_law_and_the_means_do_not_move() {
    let call = "run n.mok --stories 1e5 --format csv";
    let [one, three] = [1, 3]
        .map(|it| life().call(&format!("{call} --quantiles 10,40,97.5 --threads {it}")).table());
    assert_eq!(one, three);
    let plain = life().call(call).table();
    assert_eq!((&one.0[..plain.0.len()], one.0.len()), (&plain.0[..], 4 * plain.0.len()));
    check(one.row("Lost", "time_in_state_q97.5"), 0.975, |time| 0.5 + time / 2000.0);
    check(one.row("Lost", "first_entry_q40"), 0.4, |date| date / 1000.0);
    check(one.row("Crowded", "value_q10"), 0.1, |value| 0.5 - (1.0 - value) / 2e-6);
    check(one.row("Up", "sojourn_q40"), 0.4, |time| time / 2000.0);
    let early = one.0.iter().find(|it| it.statistic == "time_in_state_q97.5").unwrap();
    check(early, 0.975, |time| 0.75 + time / 2000.0);
    for (name, statistic, value) in [
        ("Crowded", "value_q97.5", 1.0),
        ("Fail", "firings_q40", 0.0),
        ("Fail", "firings_q97.5", 1.0),
    ] {
        let row = one.row(name, statistic);
        assert_eq!((row.mean, row.ci90, row.samples), (Some(value), Some(0.0), 100_000));
    }
}

#[test]
fn shards_merge_and_a_bank_goes_on_with_its_quantiles_or_gives_others() {
    let folder = life();
    for shard in 1..=3 {
        folder
            .call(&format!(
                "run n.mok --stories 6e4 --quantiles 75 --shard {shard}/3 --bank {shard}.bank"
            ))
            .succeeds();
    }
    let merged =
        folder.call("merge n.mok --bank 3.bank 1.bank 2.bank --save all.bank --format csv").table();
    let resume = "run n.mok --stories 8e4 --bank all.bank --resume --format csv";
    let (resumed, other) =
        (folder.call(resume).table(), folder.call(&format!("{resume} --quantiles 60")).table());
    for (table, level, samples) in
        [(merged, 75, 60_000), (resumed, 75, 80_000), (other, 60, 80_000)]
    {
        let row = table.row("Lost", &format!("time_in_state_q{level}"));
        assert_eq!(row.samples, samples);
        check(row, f64::from(level) / 100.0, |time| 0.5 + time / 2000.0);
    }
}

#[test]
fn quantiles_are_never_those_of_a_part_of_a_bank() {
    let folder = life();
    let run =
        "load \"n.mok\"; simul N=>A {story 10 seed 1}; simul N=>B {story 10 seed 2 quantiles 50};";
    folder
        .script(format!("{run} simul N=>A {{story 10 quantiles 50}};"))
        .fails_with("without `quantiles`");
    for (into, other) in [("A", "B"), ("B", "A")] {
        let merged = folder
            .script(format!("{run} result merge N=>{into} {other}; display result N=>{into} csv;"));
        assert!(!merged.says("their union has none").output.contains("_q50"));
    }
    for list in ["0,5", "99,9", "2,5,50,97,5", "100", "10,"] {
        folder.call(&format!("run n.mok --quantiles {list}")).exits_with(2).says("decimal point");
    }
    folder.script("load \"n.mok\"; simul N {story 1 quantiles 0,5};").fails_with("decimal point");
}

#[test]
fn those_of_a_double_trigger_run_are_of_its_parameter_sets() {
    let net = "net N { OPT: duration 1; const float K = unif(2, 4); ES: Drawn = K TS: 3; };";
    let folder = Folder::new().with("n.mok", net);
    let call = "run n.mok --stories 2 --tries 2000 --quantiles 5,95";
    check(
        folder.call(&format!("{call} --format csv")).table().row("Drawn", "value_q95"),
        0.95,
        |it| it / 2.0 - 1.0,
    );
    folder.call(call).prints("5 % of the means of parameter sets");
}

#[test]
fn every_format_shows_them() {
    let (folder, call) = (life(), "run n.mok --stories 2000 --quantiles 10,50,90 --format");
    let printed = |format: &str| folder.call(&format!("{call} {format}")).succeeds();
    let value = printed("csv").table().row("Lost", "time_in_state_q90").mean.unwrap();
    printed("default").prints("Producers call it P90").prints(&format!(" {value:.0} "));
    printed("json").prints(&format!(
        "\"time_in_state_q90\",\"time\":1000.0,\"before\":false,\"mean\":{value},"
    ));
    roxmltree::Document::parse(
        &printed("xml").prints(&format!("percent='90' value='{value}'")).output,
    )
    .unwrap();
    printed("html").prints("q10, q50, q90 in blue").prints(&format!("<td>{value:.0} ± "));
    printed("xlsx --output n.xlsx");
    let (name, rows) = sheets(&folder, "n.xlsx").swap_remove(2);
    assert!(
        name == "Quantiles" && rows[0][6] == "q90 (P10)" && rows[2][5] == value,
        "{:?}",
        &rows[..3]
    );
}

#[test]
fn each_design_has_its_own() {
    let net = LIFE
        .replace("float crowded", "const float END = 1; float crowded")
        .replace("0, 2000", "0, END");
    let folder = Folder::new().with("n.mok", net);
    let call =
        |more: &[&str]| folder.moca(&[&["run", "n.mok", "--quantiles", "25"], more].concat());
    let csv = call(&["--vary", "END=400 800", "--format", "csv"]).succeeds().output;
    let listing =
        call(&["--vary", "END=400 800"]).prints("q25 (P75)").prints("Producers call it P75");
    for end in [400.0, 800.0] {
        let start = format!("{end},state,Lost,first_entry_q25,1000,false,");
        let cells = csv.lines().find_map(|line| line.strip_prefix(&start)).unwrap();
        let date: f64 = cells.split(',').next().unwrap().parse().unwrap();
        assert!((date / end - 0.25).abs() < 4.5 * (0.25f64 * 0.75 / 1e4).sqrt() + 0.0022, "{date}");
        assert!(listing.output.contains(&format!(" {date:.1} ± ")), "{}", listing.output);
    }
    call(&["--sensitivity", "Lost"]).fails_with("bear on means");
}
