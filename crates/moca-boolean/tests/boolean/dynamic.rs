//! Cut sets where the order of failures matters.

use crate::{ALL, cuts, listed, net};
use moca_boolean::Question;

const DIESEL: &str = "AI: #1 = 1, #3 = 1, #7 = 1;
    TR: Grid AM 1 1 AV 2 1 LOI exp 1e-3; TR: Restore AM 2 1 AV 1 1 LOI exp 0.1;
    TR: Start AM 3 1 AV 4 1, 5 1 ?? #2 > 0, #7 > 0 TIR sol 0.99;
    TR: Diesel AM 4 1 AV 5 1 LOI Weibull 100, 2; TR: Battery AM 7 1 ?? #1 > 0 LOI exp 1e-5;
    ES: Dark = #1 + #4 == 0;";

#[test]
fn refusals_count_and_repairs_do_not() {
    let found = cuts(&net(DIESEL), ALL);
    assert_eq!(listed(&found), "Grid Start, Grid Diesel, Battery Grid");
    assert!(
        found.is_dynamic
            && found.max_order.is_none()
            && found.listed.iter().all(|it| it.probability.is_none())
    );
    assert!(
        found.notes.iter().any(|it| it.to_string().ends_with("relies: Restore.")),
        "{:?}",
        found.notes
    );
}

#[test]
fn an_event_that_is_not_chosen_may_happen_and_counts_for_nothing() {
    let failures = ["Start", "Diesel", "Battery"].map(String::from);
    assert_eq!(
        listed(&cuts(&net(DIESEL), Question { failures: Some(&failures), ..ALL })),
        "Start, Diesel, Battery"
    );
}

#[test]
fn a_failure_that_must_happen_again_is_listed_again_up_to_the_limit() {
    let pool = |count| {
        net(&format!(
            "AI: #1 = {count}; TR: Fails AM 1 1 AV 2 1 LOI exp #1; TR: AM 2 1 AV 1 1 LOI exp 9; ES: Lost = #1 == 0;"
        ))
    };
    assert_eq!(listed(&cuts(&pool(3), ALL)), "Fails Fails Fails");
    let found = cuts(&pool(5), ALL);
    assert_eq!((found.count(), found.max_order), (0.0, Some(4)));
    assert_eq!(cuts(&pool(5), Question { max_order: Some(5), ..ALL }).by_order[5], 1.0);
}

#[test]
fn marks_say_what_fails_and_joint_refusals_all_count() {
    let spare = |it| {
        format!(
            "int {it}; TR: ?? lost & {it} == 0 LOI ins TIR choice {{
        {it}_refuses [failure]: 0.9 !! {it} = 2; {it}_starts: !! {it} = 1; }};"
        )
    };
    let net = net(&format!(
        "OPT: joint_firing true; bool lost; bool needed; TR: Loss [failure] ?? !lost !! lost = true LOI exp 1;
        TR: Demand ?? !needed !! needed = true LOI exp 1; {} {} ES: Bad = needed & a == 2 & b == 2;",
        spare("a"),
        spare("b")
    ));
    assert_eq!(listed(&cuts(&net, ALL)), "Loss a_refuses b_refuses");
}

#[test]
fn the_lighter_of_two_prompt_rivals_is_a_refusal() {
    let net = net("bool lost; int spare; TR: Loss ?? !lost !! lost = true LOI exp 1;
        TR: Starts ?? lost & spare == 0 !! spare = 1 EQP 0.98; TR: Refuses ?? lost & spare == 0 !! spare = 2 EQP 0.02;
        ES: Bad = lost & spare != 1;");
    assert_eq!(listed(&cuts(&net, ALL)), "Loss Refuses");
}

#[test]
fn a_state_that_only_a_repair_leads_to_has_no_cut_set() {
    let net = net("bool down; bool mended; TR: Fails [failure] ?? !down !! down = true LOI exp 1;
        TR: Mends [repair] ?? down !! down = false, mended = true LOI exp 1; ES: Bad = mended;");
    assert_eq!(cuts(&net, ALL).count(), 0.0);
}
