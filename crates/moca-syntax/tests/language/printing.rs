//! What `print_net` writes, and that it reads back.

use crate::{load, net_of};
use moca_net::{LinearSystem, Statement, SystemId};
use moca_syntax::print_net;

pub fn printed_and_read_back(text: &str) -> String {
    let net = load(text);
    let printed = print_net(&net);
    assert!(load(&printed) == net, "another net came back");
    printed
}

#[test]
fn every_construct_of_moca_rp_prints_and_reads_back() {
    insta::assert_snapshot!(printed_and_read_back(include_str!("nets/everything.mok")));
}

#[test]
fn every_extension_prints_and_reads_back() {
    insta::assert_snapshot!(printed_and_read_back(include_str!("nets/extensions.mok")));
}

#[test]
fn two_systems_of_one_name_stay_apart() {
    let mut net = load(&net_of("SYSTEM: S; STEP: A; RULE: R !{ solve S; }!;"));
    net.add_system(LinearSystem { name: "S".into(), equations: Vec::new() });
    let body = &load(&print_net(&net)).steps[0].rules[0].body;
    assert_eq!(body, &[Statement::Solve(SystemId(0))]);
}
