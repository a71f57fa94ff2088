//! Assertions: loops, two-way flows, reset values and contradictions.

use crate::{assert_probability, failed_by, final_values, net, simulate};

/// A meshed grid after figure 6 of Prosvirnova and Rauzy's paper on guarded transition systems: the
/// nodes that feed each node. Nodes 0 and 1 are the sources.
const FEEDERS: [&[usize]; 9] =
    [&[], &[], &[0, 3], &[1, 2, 5], &[0, 5, 6, 7], &[1, 3], &[4, 7], &[4, 6, 8], &[1, 7]];

/// The grid, in which node `n` works at first if bit `n` of `working` is set. `fed` writes a feeder.
fn grid(working: u32, rate: f64, fed: fn(usize) -> String) -> String {
    let mut text = format!(
        "class Node
           Boolean works (init = true); Boolean live (reset = false);
           event fail (delay = exponential({rate}));
           transition fail: works -> works := false;
         end block Grid "
    );
    for (node, feeders) in FEEDERS.iter().enumerate() {
        let feeders: Vec<_> = feeders.iter().copied().map(fed).collect();
        let supply = if feeders.is_empty() { "true".into() } else { feeders.join(" or ") };
        text += &format!("Node N{node} (works.init = {});", working >> node & 1 == 1);
        text += &format!("assertion N{node}.live := N{node}.works and ({supply}); ");
        text += &format!("observer Boolean live{node} = N{node}.live;");
    }
    text + "end"
}

/// The nodes that a path of working nodes joins to a source.
fn reached(working: u32) -> u32 {
    let spread = |live: u32, _| {
        let fed = |node: &usize| *node < 2 || FEEDERS[*node].iter().any(|it| live >> it & 1 == 1);
        (0..9).filter(fed).map(|node| 1 << node).sum::<u32>() & working
    };
    (0..9).fold(0, spread)
}

/// The second spelling hides that the loop is monotone, so that the general method is used.
const SPELLINGS: [fn(usize) -> String; 2] =
    [|node| format!("N{node}.live"), |node| format!("not (N{node}.live == false)")];

#[test]
fn a_loop_cut_off_from_its_sources_is_not_live() {
    // Figure 7: the first source is down, and so are the two nodes that join the ring to the second.
    let working = 0b0_1101_1110;
    let names: Vec<_> = (0..9).map(|node| format!("live{node}")).collect();
    for spelling in SPELLINGS {
        let live = final_values(
            &grid(working, 0.0, spelling),
            1.0,
            &Vec::from_iter(names.iter().map(|it| &**it)),
        );
        assert_eq!(live.unwrap(), [0.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
    }
}

#[test]
fn a_meshed_grid_is_live_where_a_path_leads_to_a_source() {
    let down = failed_by(0.4);
    let chance = |working: u32| {
        (1.0 - down).powi(working.count_ones() as i32) * down.powi(9 - working.count_ones() as i32)
    };
    let [monotone, general] =
        SPELLINGS.map(|it| simulate(&grid(511, 0.004, it), "-duration 100 -types 2"));
    for node in 0..9 {
        let exact = (0..512).filter(|&it| reached(it) >> node & 1 == 1).map(chance).sum();
        assert_probability(&monotone, &format!("live{node}"), exact);
        assert_probability(&general, &format!("live{node}"), exact);
    }
}

fn settled(declarations: &str, assertions: &str, expressions: &[&str]) -> Result<Vec<f64>, String> {
    let states = "Boolean on (init = true); Boolean off (init = false);";
    final_values(
        &format!("block B {states} {declarations} assertion {assertions} end"),
        1.0,
        expressions,
    )
}

#[test]
fn a_two_way_flow_goes_from_the_side_that_is_known() {
    let flows = "Real a, b, c, d (reset = -1);";
    let pipes = "if on then a :=: b; c :=: b; if off then c :=: d;";
    for (source, values) in [
        ("a := 5;", [5.0, 5.0, 5.0, -1.0]),
        ("c := 7; d := 2;", [7.0, 7.0, 7.0, 2.0]),
        ("", [-1.0; 4]),
    ] {
        assert_eq!(
            settled(flows, &format!("{pipes} {source}"), &["a", "b", "c", "d"]).unwrap(),
            values
        );
    }
}

#[test]
fn a_reset_value_propagates_before_the_flows_downstream_take_theirs() {
    let flows = "Boolean alarm, a, b (reset = false);";
    for assertions in [
        "alarm := not a;",
        "alarm := not a; a := b; b := a;",
        "alarm := not a; if off then a := alarm;",
        "alarm := not a; if on then a :=: b; if off then b := alarm;",
    ] {
        assert_eq!(
            settled(flows, assertions, &["alarm", "a"]).unwrap(),
            [1.0, 0.0],
            "{assertions}"
        );
    }
}

#[test]
fn a_value_is_known_as_soon_as_the_unknown_flows_cannot_change_it() {
    let flows = "Boolean a, b (reset = false); Integer n, m (reset = 0);";
    assert_eq!(settled(flows, "a := not b; b := a or on;", &["a", "b"]).unwrap(), [0.0, 1.0]);
    assert_eq!(
        settled(flows, "n := m + 1; m := if on then 3 else n;", &["n", "m"]).unwrap(),
        [4.0, 3.0]
    );
}

#[test]
fn a_loop_with_no_source_stays_at_a_reset_value_of_true() {
    let (flows, ring) =
        ("Boolean a, b, c (reset = true);", "a := b and on; b := a; if on then c :=: b;");
    assert_eq!(settled(flows, ring, &["a", "b", "c"]).unwrap(), [1.0; 3]);
    assert_eq!(
        settled(flows, &ring.replace("and on", "and off"), &["a", "b", "c"]).unwrap(),
        [0.0; 3]
    );
}

#[test]
fn assertions_that_contradict_one_another_stop_the_run() {
    let flows = "Boolean a, b (reset = false); Integer n (reset = 0);";
    for assertions in [
        "a := on; b := off; a :=: b;",
        "a := on; b := off; if on then a :=: b;",
        "a := not a;",
        "n := 1; if on then n := 2;",
    ] {
        assert!(
            settled(flows, assertions, &["a"]).unwrap_err().contains("contradict"),
            "{assertions}"
        );
    }
    assert_eq!(
        settled(flows, "n := 1; if off then n := 2; if on then n := 1;", &["n"]).unwrap(),
        [1.0]
    );
}

#[test]
fn flows_with_no_loop_need_no_rule() {
    let model = "block B Boolean s (init = true); Integer a, b, c (reset = 9);
        assertion c :=: b; if s then a := 1; else if not s then {a := 2;} if a > 1 then b := a; end";
    assert!(net(model, "").steps.is_empty());
    assert_eq!(final_values(model, 1.0, &["a", "b", "c"]).unwrap(), [1.0, 9.0, 9.0]);
}

#[test]
fn a_value_outside_its_domain_stops_the_run() {
    let counter = "node main state n:[0, 2]; event up; trans true |- up -> n := n + 1; extern law <event up> = Dirac(1); edon";
    assert_eq!(final_values(counter, 2.0, &["n"]).unwrap(), [2.0]);
    assert!(final_values(counter, 3.0, &["n"]).unwrap_err().contains("`n` is outside its domain"));
    let copy = "node main state s:{c, b}; flow f:{a, b}:out; assert f = s; edon";
    assert!(final_values(copy, 1.0, &["1"]).unwrap_err().contains("`f` is outside its domain"));
}
