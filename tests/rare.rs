//! Rare-event runs, against closed forms.

use crate::harness::{Folder, Outcome, PUMP, Row, script, with_net};

const DIESELS: &str = include_str!("../examples/standby-diesels.mok");
const DARK: f64 = 4.943e-10;

/// `groups` groups of `size` units that fail at `rate` and take 20 h to mend. Losing a group loses the plant.
fn plant(groups: usize, size: usize, rate: &str) -> String {
    let unit = |n| {
        format!(
            "TR: Fail{n} AM {n}1 1 AV {n}2 1 LOI exp RATE; TR: Mend{n} AM {n}2 1 AV {n}1 1 LOI exp 0.05; AI: #{n}1 = 1;\n"
        )
    };
    let group =
        |first| (first..first + size).map(|n| format!("#{n}2 > 0")).collect::<Vec<_>>().join(" & ");
    let (units, all) = (1..=groups * size, (1..=groups * size).step_by(size).map(group));
    let (units, lost) = (units.map(unit).collect::<String>(), all.collect::<Vec<_>>().join(" | "));
    format!(
        "net N {{ OPT: duration 8760; const float RATE = {rate};\n{units} ES: Lost = {lost} TS: 2, 4; ES: One = #12; }};"
    )
}

fn down(rate: f64) -> f64 {
    rate / (rate + 0.05)
}

fn three_units() -> Folder {
    Folder::new().with("plant.net", plant(1, 3, "1e-5"))
}

/// The figure of the observer `Lost` of `body`, to 5 %.
#[track_caller]
fn estimate(body: &str, statistic: &str) -> Row {
    let commands = "simul N {story 1e6 delay 600 rare Lost accuracy 0.05}; display result N csv;";
    let outcome = quiet(script(with_net(&format!("net N {{ {body} }};"), commands)));
    outcome.table().row("Lost", statistic).clone()
}

#[track_caller]
fn quiet(outcome: Outcome) -> Outcome {
    assert!(!outcome.errors.contains("warning"), "{}", outcome.errors);
    outcome.succeeds()
}

#[test]
fn refusals_and_a_deadline_give_the_answer_of_the_example_and_its_one_sequence() {
    let folder = Folder::new().with("site.mok", DIESELS);
    let call = "run site.mok --rare Dark --accuracy 0.05 --sequences Dark";
    let table = quiet(folder.call(&format!("{call} --format csv"))).table();
    let [row] = &table.0[..] else { panic!("{table:?}") };
    row.estimates(DARK);
    assert!(DIESELS.contains("4.943e-10") && row.ci90 < Some(0.055 * DARK));
    let json = folder.call(&format!("{call} --format json")).json();
    let last = json["sequences"][1]["events"].as_array().unwrap().iter().rev().take(5);
    let events = ["BatteriesRunOut", "Start3", "Start2", "Start1", "GridLoss"];
    assert!(last.eq(events), "{json}");
    assert!(
        (json["sequences"][1]["mean"].as_f64().unwrap() / row.mean.unwrap() - 1.0).abs() < 1e-9
    );
    assert!(
        json["support"][0]["effective_hits"].as_f64() > Some(200.0)
            && json["support"][0]["trusted"] == true
    );
    folder.call(call).prints("Rare-event simulation of `Dark`").prints("effective");
    folder
        .call(&format!("{call} --format html"))
        .prints("effective hits")
        .prints("BatteriesRunOut");
}

#[test]
fn ways_too_deep_for_the_likeliest_states_are_all_found() {
    let folder = Folder::new().with("plant.net", plant(25, 4, "1e-5"));
    let table =
        quiet(folder.call("run plant.net --rare Lost --accuracy 0.05 --format csv")).table();
    table.row("Lost", "probability").estimates(25.0 * down(1e-5).powi(4));
    // A group is entered as often as it is left, once the first few repair times have passed.
    let entries =
        25.0 * down(1e-5).powi(4) * 4.0 * 0.05 * (8760.0 - 20.0 * (1.0 + 1.0 / 2.0 + 1.0 / 3.0));
    table.row("Lost", "entries").estimates(entries);
}

/// The body of a net that is lost with any of `count` groups. In the text of a `group` and in its condition `lost`,
/// `$` starts the number of each place.
fn groups(count: u32, group: &str, lost: &str) -> String {
    let each =
        |text: &str| Vec::from_iter((1..=count).map(|it| text.replace('$', &it.to_string())));
    let (groups, lost) = (each(group).join("\n"), each(lost).join(" | "));
    format!("OPT: duration 200; {groups} ES: Lost = {lost} TS: 2;")
}

/// Checks the estimate for such a net against the solution of one group alone.
#[track_caller]
fn assert_groups_add_up(count: u32, group: &str, lost: &str) {
    let one = groups(1, group, lost);
    let solved =
        script(format!("net N {{ {one} }}; solve N {{state Lost}}; display result N csv;"));
    let exact = solved.succeeds().table().row("Lost", "probability").mean.unwrap();
    estimate(&groups(count, group, lost), "probability").estimates(f64::from(count) * exact);
}

/// A unit whose place `{unit}1` is marked while it is down. In `failure`, `~` starts the number of each of its places.
fn unit(unit: u32, failure: &str) -> String {
    format!("AI: #~0 = 1; TR: AM ~1 1 AV ~0 1 LOI exp 0.1; {failure}")
        .replace('~', &format!("${unit}"))
}

const WEAR: &str = "TR: AM ~0 1 AV ~1 1 LOI exp 1e-5;";
const REFUSAL: &str = "TR: AM ~0 1 AV ~1 1, ~2 1 LOI exp 0.1 TIR sol 1e-4; TR: AM ~2 1 AV ~0 1;";
const ALL_THREE: &str = "#$11 > 0 & #$21 > 0 & #$31 > 0";

#[test]
fn a_routine_demand_may_be_refused_while_another_unit_is_down() {
    assert_groups_add_up(
        2,
        &[unit(1, WEAR), unit(2, REFUSAL), unit(3, REFUSAL)].concat(),
        ALL_THREE,
    );
}

#[test]
fn a_way_goes_on_after_the_mode_that_opened_it_has_ended() {
    let in_mode = "AI: #~2 = 1; TR: AM ~2 1 AV ~3 1 LOI exp 0.02; TR: AM ~3 1 AV ~2 1 LOI exp 0.5;
        TR: AM ~0 1 AV ~1 1 ?? #~3 > 0 LOI exp 1e-4;";
    assert_groups_add_up(5, &[1, 2, 3].map(|it| unit(it, in_mode)).concat(), ALL_THREE);
}

#[test]
fn forty_tests_at_one_instant_may_each_do_harm() {
    let harm = "TR: AM ~0 1 AV ~1 1, ~2 1 LOI ipa 195 TIR sol 1e-5; TR: AM ~2 1 AV ~0 1;";
    assert_groups_add_up(40, &[unit(1, WEAR), unit(2, harm)].concat(), "#$11 > 0 & #$21 > 0");
}

#[test]
fn a_plant_that_is_too_restless_for_the_guide_is_flagged() {
    let in_mode = "AI: #~2 = 1; TR: AM ~2 1 AV ~3 1 LOI exp 0.02; TR: AM ~3 1 AV ~2 1 LOI exp 0.02;
        TR: AM ~0 1 AV ~1 1 ?? #~3 > 0 LOI exp 1e-5;";
    let body = groups(16, &[unit(1, WEAR), unit(2, in_mode)].concat(), "#$11 > 0 & #$21 > 0");
    script(format!("net N {{ {body} }}; simul N {{story 5 rare Lost}}; display result N;"))
        .says("out of their usual state at once")
        .prints("incomplete guide");
}

#[test]
fn a_queue_that_overflows_by_many_ordinary_steps() {
    let queue = "OPT: duration 400; TR: In AV 1 1 LOI exp 0.1; TR: Out AM 1 1 LOI exp 0.5; ES: Lost = #1 >= 14 TS: 2;";
    estimate(queue, "probability").estimates(0.2f64.powi(14));
    // No step of this one doubles the chance. It holds 22 parts at most, and has long been steady.
    let slow = "OPT: duration 600; TR: In AM 1 -22 AV 1 1 LOI exp 0.3; TR: Out AM 1 1 LOI exp 0.55; ES: Lost = #1 == 22 TS: 2;";
    let load = 0.3f64 / 0.55;
    estimate(slow, "probability").estimates((1.0 - load) * load.powi(22));
}

#[test]
fn the_far_tails_of_wearing_lives() {
    let weibull = -(-(0.1f64).powi(4)).exp_m1();
    for (law, chance) in
        [("Weibull 1000, 4", weibull), ("norm 140, 10", 3.167_124e-5), ("tri 80, 2080, 2080", 1e-4)]
    {
        let unit = |n| format!("TR: AM {n} 1 AV 9 1 LOI {law}; AI: #{n} = 1;");
        let body = format!("OPT: duration 100; {} {} ES: Lost = #9 == 2 TS: 2;", unit(1), unit(2));
        estimate(&body, "probability").estimates(chance * chance);
    }
}

#[test]
fn threads_and_shards_and_going_on_give_the_same_figures() {
    let (folder, run) =
        (three_units(), "run plant.net --rare Lost --sequences Lost --format csv --stories");
    let whole = quiet(folder.call(&format!("{run} 1200 --threads 1"))).table();
    whole.row("Lost", "probability").estimates(down(1e-5).powi(3));
    assert_eq!(folder.call(&format!("{run} 1200 --threads 3")).table(), whole);
    for shard in 1..=2 {
        folder.call(&format!("{run} 1200 --shard {shard}/2 --bank {shard}.bank")).succeeds();
    }
    folder.call(&format!("{run} 500 --bank on.bank")).succeeds();
    let merge = "merge plant.net --bank 1.bank 2.bank --format";
    for other in [format!("{merge} csv"), format!("{run} 1200 --bank on.bank --resume")] {
        let other = folder.call(&other).succeeds().table();
        for (own, other) in whole.0.iter().zip(&other.0) {
            let ratios =
                [own.mean.unwrap() / other.mean.unwrap(), own.ci90.unwrap() / other.ci90.unwrap()];
            assert!(
                own.samples == other.samples && ratios.iter().all(|it| (it - 1.0).abs() < 1e-9),
                "{own:?} {other:?}"
            );
        }
    }
    // Each of the six orders of three failures is as likely as another.
    let json = folder.call(&format!("{merge} json")).json();
    let figure = |rank: usize, key: &str| json["sequences"][rank][key].as_f64().unwrap();
    let in_order = (1..=6)
        .map(|rank| (figure(rank, "mean") - figure(0, "mean") / 6.0, figure(rank, "ci90") / 1.64));
    assert!(in_order.clone().all(|(gap, error)| gap < 4.5 * error && error > 0.0), "{json}");
    assert!(json["sequences"][1]["events"][0].as_str().unwrap().starts_with("Fail"));
}

#[test]
fn a_bank_of_a_rare_event_run_merges_only_with_its_like() {
    let folder = three_units();
    for (bank, rare) in
        [("plain", "--seed 1"), ("lost", "--seed 2 --rare Lost"), ("one", "--seed 3 --rare One")]
    {
        folder.call(&format!("run plant.net --stories 100 --bank {bank}.bank {rare}")).succeeds();
    }
    folder.call("merge plant.net --bank plain.bank lost.bank").fails_with("holds a plain run");
    folder.call("merge plant.net --bank lost.bank plain.bank").fails_with("rare Lost");
    folder.call("merge plant.net --bank lost.bank one.bank").fails_with("rare Lost");
    folder.call("run plant.net --bank lost.bank --resume").fails_with("another `--rare`");
    let commands = "load \"plant.net\"; simul N {story 10}; simul N {story 10 rare Lost};";
    folder.script(commands).fails_with("holds a plain run");
}

#[test]
fn a_double_trigger_run_and_added_sets_give_the_mean_over_parameters() {
    let folder = Folder::new().with("plant.net", plant(1, 2, "unif(1e-7, 3e-7)"));
    let table = folder
        .call("run plant.net --rare Lost --tries 60 --stories 40 --format csv")
        .succeeds()
        .table();
    let row = table.row("Lost", "probability");
    row.estimates(13.0 / 3.0 * 1e-14 / 0.05f64.powi(2));
    assert_eq!(row.samples, 60);
    let sets = "load \"plant.net\"; simul N=>a {story 300 seed 1 rare Lost}; simul N=>b {story 300 seed 2 rare Lost};
        result add N=>both a; result add N=>both b; result save N=>both \"both.bank\"; result load N \"both.bank\" again;
        display result N=>a csv; display result N=>b csv; display result N=>again csv;";
    let [a, b, all] = folder
        .script(sets)
        .succeeds()
        .tables()
        .map(|it| it.row("Lost", "probability").mean.unwrap());
    assert!((a.midpoint(b) / all - 1.0).abs() < 1e-12);
}

#[test]
fn too_few_hits_are_flagged_and_never_stop_a_run() {
    let short = three_units().call("run plant.net --rare Lost --stories 50").succeeds();
    short.says("cannot be trusted: its").prints("(unreliable");
    let table = three_units().call("run plant.net --rare Lost --accuracy 0.9 --format csv").table();
    assert!(
        table.0.iter().all(|row| row.samples >= 200 && row.ci90 < row.mean.map(|it| 0.12 * it)),
        "{table:?}"
    );
}

#[test]
fn a_state_that_is_not_rare_gets_plain_histories_and_one_out_of_reach_a_warning() {
    let folder = Folder::new().with("pump.net", PUMP.replace("};", "ES: Never = #2 > 1; };"));
    let run = "run pump.net --stories 4000 --rare";
    quiet(folder.call(&format!("{run} Down --sequences Down")))
        .prints("Plain simulation of `Down`")
        .prints("Fail");
    folder
        .call(&format!("{run} Down --format csv"))
        .table()
        .row("Down", "probability")
        .estimates(1.0 / 11.0);
    folder
        .call(&format!("{run} Never"))
        .succeeds()
        .says("no way to the state of `Never` was found");
}

#[test]
fn what_a_rare_event_run_does_not_give_is_refused_or_said() {
    let folder =
        three_units().with("dates.net", plant(1, 3, "1e-5").replace("TS: 2, 4;", "TS: 2, 6;"));
    let run = |more: &str| folder.call(&format!("run plant.net --stories 300 {more}"));
    run("--rare Lots").fails_with("did you mean `Lost`?");
    run("--rare Lost --sequences One").fails_with("of that state alone");
    run("--rare Lost --quantiles 50").fails_with("has no `quantiles`");
    folder
        .script("load \"plant.net\"; simul N {story 9 rare Lost accuracy 0.1 One};")
        .fails_with("cannot bear on `One`");
    let dates = folder
        .call("run dates.net --rare Lost --accuracy 0.1 --format csv")
        .succeeds()
        .says("leaves type 6");
    assert!(
        dates.table().row("Lost", "first_entry").mean.is_none()
            && !dates.errors.contains("not reached")
    );
    let last = "TR: Last AV 12 1 ?? #12 + #22 + #32 == 3 LOI drc -#12; ES: Lost";
    let faulty = plant(1, 3, "1e-5").replace("ES: Lost", last);
    let folder = Folder::new().with("faulty.net", faulty);
    folder.call("run faulty.net --rare Lost").fails_with("`Last`").says("cannot replay");
}

#[test]
fn a_plain_run_that_sees_a_state_too_seldom_names_the_better_methods() {
    quiet(three_units().call("run plant.net"))
        .says("`--rare Lost`")
        .says("`moca solve --state Lost`");
    let aged =
        quiet(Folder::new().with("site.mok", DIESELS).call("run site.mok")).says("`--rare Dark`");
    let common = Folder::new().with("pump.net", PUMP).call("run pump.net");
    assert!(!aged.errors.contains("solve") && !common.errors.contains("--rare"));
}

#[test]
fn a_workbook_flags_the_sequences_that_the_listing_does() {
    let folder = Folder::new().with("site.net", DIESELS);
    let call = "run site.net --rare Dark --sequences Dark --stories 100";
    let flagged = |line: &&str| line.contains("(all sequences)") && line.contains("unreliable");
    assert_eq!(folder.call(call).output.lines().filter(flagged).count(), 1);
    folder.call(&format!("{call} --format xlsx --output site.xlsx")).succeeds();
    let sheets = crate::deliverables::sheets(&folder, "site.xlsx");
    let (_, rows) = sheets.iter().find(|it| it.0 == "Sequences").unwrap();
    assert!(rows[1].last().unwrap().to_string().contains("unreliable"), "{rows:?}");
}

#[test]
fn designs_are_compared_however_rare_their_state() {
    let (folder, call) = (three_units(), "run plant.net --rare Lost --stories 2000 --vary");
    let vary = |more: &str| {
        let (start, more) = (call.split(' '), more.split(' '));
        folder.moca(&Vec::from_iter(start.chain(["RATE=1e-5 2e-5"]).chain(more)))
    };
    let outcome = quiet(vary("--format csv --threads 1"));
    let [first, second] = [1e-5, 2e-5].map(|rate| down(rate).powi(3));
    outcome.record(&[("statistic", "probability")]).estimates(second);
    let difference = outcome.record(&[("statistic", "probability_difference")]);
    difference.estimates(second - first);
    assert!(difference.number("ci90") < 0.1 * second, "{difference:?}");
    assert_eq!(vary("--format csv --threads 3").output, outcome.output);
    let listing = quiet(vary("--state Lost")).prints("Rare-event simulation");
    assert!(!listing.output.contains("unreliable"), "{}", listing.output);
    vary("--state One").fails_with("the method cannot be about `Lost`");
}

#[test]
fn a_rare_goal_is_allocated_only_on_intervals_that_can_be_trusted() {
    let allocate = |stories| {
        let question = ["--allocate", "RATE=from 1e-6 to 1e-4", "--goal", "Lost < 1e-10"];
        let run = ["run", "plant.net", "--rare", "Lost", "--format", "json", "--stories", stories];
        three_units().moca(&[&run[..], &question].concat()).succeeds()
    };
    let limit = &allocate("1000").json()["limits"][0];
    for (end, ratios) in [("meets", 0.7..1.1), ("misses", 0.9..1.4)] {
        let ratio = down(limit[end].as_f64().unwrap()).powi(3) / 1e-10;
        assert!(ratios.contains(&ratio), "{limit}");
    }
    // Even the values that are decades from the goal stay open.
    let short = allocate("100").says("cannot be trusted").json();
    assert_eq!(short["outcome"], "open");
}

#[test]
fn what_acts_on_a_rare_state_is_ranked() {
    let call = "run plant.net --rare Lost --sensitivity Lost --stories 3000 --format csv";
    let outcome = three_units().call(call).succeeds().says("no way to the state");
    let [low, own, high] = [0.9e-5, 1e-5, 1.1e-5].map(|rate| down(rate).powi(3));
    let elasticity = outcome.record(&[("name", "RATE"), ("measure", "elasticity")]);
    elasticity.estimates((high - low) / (0.2 * own));
    assert!(elasticity.0["remark"].is_empty(), "{elasticity:?}");
    // Without that failure the histories are plain ones, which cannot show a figure to be 0.
    let change = outcome.record(&[("name", "Fail1"), ("measure", "change")]);
    change.estimates(-own);
    assert_eq!(change.0["remark"], "unreliable");
}
