//! Large input loads, and input past a limit is refused.

use crate::printing::printed_and_read_back;
use crate::{net_of, try_load};
use moca_net::limits::DEPTH;

/// Each way to nest, `depth` levels deep.
fn nested(depth: usize) -> [String; 9] {
    let around =
        |open: &str, close: &str| format!("{}x{}", open.repeat(depth), close.repeat(depth));
    let observer = |open, close| format!("ES: A = {};", around(open, close));
    let effect = |open: &str, close: &str| {
        format!("TR: !{{ {}x = 1;{} }}!;", open.repeat(depth), close.repeat(depth))
    };
    [
        observer("(x - ", ")"),
        observer("max(", ")"),
        observer("- ", ""),
        observer("x == ", ""),
        observer("x ? ", " : x"),
        observer("x ? x : ", ""),
        effect("if (x) ", ""),
        effect("if (x) x = 2; else ", ""),
        effect("{", "}"),
    ]
    .map(|body| net_of(&format!("int x; {body}")))
}

#[test]
fn the_deepest_net_that_loads_also_prints_and_reads_back() {
    moca_net::limits::on_deep_stack(|| {
        nested(DEPTH - 2).iter().for_each(|text| _ = printed_and_read_back(text));
    });
}

#[test]
fn deeper_nesting_is_refused() {
    for text in nested(DEPTH + 2) {
        let error = try_load(&text).err().unwrap_or_default();
        assert!(error.contains("nested deeper than the limit"), "{}: {error}", &text[..70]);
    }
}

#[test]
fn a_sum_of_100_000_terms_is_ordinary() {
    let printed = printed_and_read_back(&net_of(&format!("ES: A = 1{};", "+1".repeat(99_999))));
    assert_eq!(printed.matches('+').count(), 99_999);
}

#[test]
fn a_chain_of_10_000_definitions_loads_in_either_order() {
    let declarations: String = (0..=10_000).map(|rank| format!("bool g{rank};")).collect();
    let definitions: String =
        (0..10_000).map(|rank| format!("g{rank} = !g{};", rank + 1)).collect();
    let printed = printed_and_read_back(&net_of(&(declarations + &definitions)));
    assert!(printed.contains("g9999 = !g10000;"));
}

#[test]
fn too_many_declarations_are_refused_before_any_is_read() {
    let error = try_load(&net_of(&"TR:;".repeat(moca_net::limits::DECLARATIONS))).unwrap_err();
    assert!(error.contains("more declarations than the limit"), "{error}");
}

#[test]
fn tables_that_double_again_and_again_are_refused() {
    let tables: String =
        (1..60).map(|rank| format!("TB: {} ${rank}, ${rank};", rank + 1)).collect();
    let error = try_load(&net_of(&format!("TB: 1 1; {tables}"))).unwrap_err();
    assert!(error.contains("the uses of tables add up to more than the limit"), "{error}");
}
