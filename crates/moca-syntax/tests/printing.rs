//! What `print_net` writes, and that it reads back.

use moca_net::{Net, Source};
use moca_syntax::{moca12, print_net};

fn load(text: &str) -> Net {
    match moca12::translate(&[Source::new("net.mok", text)], &[]) {
        Ok(mut nets) => nets.remove(0).net,
        Err(errors) => panic!("{}", errors[0]),
    }
}

fn printed_and_read_back(text: &str) -> String {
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
