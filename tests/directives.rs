//! The directives of display formats, on a net whose results can be worked out by hand.

use crate::harness::{Folder, Outcome, with_net};

/// `Ajar` is marked from 4 to 15, then `Pl3`. `Rank` is the number of the history.
const DOOR: &str = "net Door {
  OPT: title \"A & <B>\"; OPT: duration 20; OPT: times at 10, 20;
  const float DELAY = 4.; const int SIZE = 1234567; int count = 2; bool big = count > 1;
  TR: Open AM 1 1 AV 2 1 !! count = count + 1 LOI drc DELAY HST;
  TR: Close AM 2 1 AV 3 2 LOI drc 11; TR: Never AM 9 1;
  PL: 1 Shut, 2 Ajar; AI: #1 = 1;
  ES: E1 = #2 CHRO; ES: E2 = #3; ES: Rank = story() HST TS: 3; TS: 1, 6;
};";

fn after(setup: &str, directives: &str) -> (Outcome, String) {
    let folder = Folder::new().with("out", "");
    let commands = format!(
        "{setup} simul Door=>lot {{story 5 seed 77}}; display result Door=>lot {{ {directives} }} > \"out\";"
    );
    (folder.script(with_net(DOOR, &commands)), folder.read("out"))
}

#[track_caller]
fn shown(directives: &str) -> String {
    let (outcome, text) = after("", directives);
    assert_eq!(outcome.succeeds().errors, "");
    text
}

#[test]
fn info_describes_the_run() {
    assert_eq!(
        shown(r#"Info "%$t|%$T|%$B|%$S|%$C|%$D|%$@" Info "%$1 %$2 %$3 %$4 %$5 %$6 %$7\n""#),
        "Door|A & <B>|lot|5|77|20|10, 20\nON OFF ON OFF OFF ON OFF\n"
    );
}

#[test]
fn the_current_seed_moves_with_each_history_and_leads_to_new_ones() {
    let current = "display result Door {Info \"%.17$L\"};";
    let commands = format!(
        "set simul timer \"\"; simul Door {{story 1}}; {current} simul Door {{story 1}}; {current}
         display result Door {{Info \"simul Door=>more {{story 2 seed %.17$L}};\"}} > \"next\";
         load \"next\"; result merge Door=>def more; {current}
         result clear Door; simul Door {{story 2}}; {current}"
    );
    let output = Folder::new().script(with_net(DOOR, &commands)).succeeds().output;
    let seeds: Vec<u64> = output.lines().map(|line| line.parse().unwrap()).collect();
    assert!(seeds[0] != seeds[1] && seeds[1] != seeds[2] && seeds[1] == seeds[3], "{output}");
}

#[test]
fn st_and_hst_st_give_the_end_of_the_history_and_xt_the_times() {
    let shown = |times: &str, directives: &str| {
        let setup = format!(
            "set net Door; state add Clock \"time()\"; state times all at {times}; state type all 1, 2, 3, 4, 5, 6, 7; state hst all 1; exit;"
        );
        let (outcome, text) = after(&setup, directives);
        assert!(!outcome.succeeds().errors.contains("bank"));
        text
    };
    // `E2` is 2 from 15 on.
    let each: String = (1..=7).map(|statistic| format!("St {statistic} E2 \"%$M\" ")).collect();
    assert_eq!(shown("2, 12", &each), "5\n1\n2\n1\n0.5\n15\n1.25\n");
    assert_eq!(shown("10, 20-", &each), "5\n1\n2\n1\n0.5\n15\n1\n");
    assert_eq!(shown("12", r#"St 3 Clock "%$t %$M" St 1 E2 "%$P""#), "20 20\n25\n");
    assert!(shown("12", "HstSt 1 Display E2").ends_with(&"5.00000E+00\n".repeat(5)));
    assert_eq!(
        shown("2, 12", r#"Xt 1 Select E1 "" Values "%$M" Times "%$t" ";""#),
        ";2;12\n;0;8\n"
    );
}

#[test]
fn a_histogram_that_was_cut_short_has_its_usual_header() {
    for action in ["EqProba 2", "FixStep 2", "DefineBorne 2"] {
        let directive = format!("HstSt 3 {action} Rank");
        let (outcome, text) = after("set max-histo 4;", &directive);
        outcome.succeeds().says("cut short");
        assert_eq!(text.lines().count(), shown(&directive).lines().count(), "{text}");
    }
}

#[test]
fn a_reduced_chronogram_gives_the_mean_at_each_of_its_times() {
    let net = "net N { OPT: duration 100; OPT: times from 0 to 100 step 25;
        TR: AM 1 1 AV 2 1 LOI exp 0.02; AI: #1 = 1; ES: X = #2 CHRO TS: 3; };";
    let commands = "set max-chrono 5; simul N {story 300}; set max-chrono 8; simul N {story 700};
        display result N csv; display result N {Chro X} > \"out\";";
    let folder = Folder::new();
    let table = folder.script(with_net(net, commands)).succeeds().table();
    let (rows, text) = (table.0.iter().filter(|row| row.kind == "state"), folder.read("out"));
    assert_eq!(text.lines().count(), 2 + 5);
    for (row, line) in rows.zip(text.lines().skip(2)) {
        let point: Vec<f64> = line.split_whitespace().map(|it| it.parse().unwrap()).collect();
        assert!(
            point[0] == row.time && (point[1] - row.mean.unwrap()).abs() < 1e-12,
            "{line} {row:?}"
        );
    }
}

#[test]
fn flags_width_and_precision_shape_a_field() {
    let cases = [
        ("%6$t|%-6$t|% 6$t|%.2$t|%_.$T|%x$T", "Door  |  Door|Door  |Do|A & <B>|A &amp; &lt;B&gt;"),
        (
            "%+$D|%-+6$D|%-06$D|%+06$D|%#$D|%.1$D|%#.2$D",
            "+20|   +20|000020|+00020|20.0000|2e+01|20.",
        ),
        (r#"%-3$S|%03$S|100%%\t\"\\\d"#, "  5|005|100%\t\"\\\\d"),
    ];
    for (text, expected) in cases {
        assert_eq!(shown(&format!("Info \"{text}\"")), format!("{expected}\n"));
    }
    let (_, text) = after("set precision 3;", r#"St 3 Rank "%$S %_.$S %._$S %.8$S""#);
    assert_eq!(text, "1.58 1.58 1.58 1.5811388\n");
}

#[test]
fn transitions_places_and_states_give_each_of_their_fields() {
    let directives = r#"
        Tr */Never "%$n %$N %$M %$S %$I" "Transitions"
        Pl Ajar, 3 "%$n %$N %$M %$P %$L %$K %$S %$R %$Q %$I %$H %$G"
        St 1 * "%$n %$N %$M %$P" St 6 E2 "%$M %$C" St 3 * "%$M %$S %$I"
        Str "50% done""#;
    let expected = "Transitions\n1 Open 1 0 0\n2 Close 1 0 0
2 Ajar 11 55 0.55 0 0 0 0 0 0 0\n3 Pl3 5 25 0.5 2 0 0 0 0 0 0
1 E1 11 55\n2 E2 5 25\n15 5\n3 1.58114 1.15966\n50% done\n";
    assert_eq!(shown(directives), expected);
}

#[test]
fn constants_and_variables_give_their_initial_values() {
    assert_eq!(
        shown(r#"Cst * "%$n %$N=%$V" "Constants" Var * "%$N=%$V""#),
        "Constants\n1 DELAY=4\n2 SIZE=1234567\ncount=2\nbig=true\n"
    );
}

#[test]
fn selectors_are_sets() {
    let cases = [
        ("Never, Open", "Open Never"),
        ("*e*^*o*", "Close"),
        ("*/Open/Never", "Close"),
        ("Open, * ^ Never / Open", "Open Never"),
        ("*/{Open, Close}", "Never"),
        ("?????, `Open`", "Open Close Never"),
        ("{}", ""),
    ];
    for (selector, names) in cases {
        let text = shown(&format!("Tr {selector} \"%$N\""));
        assert_eq!(text.split_whitespace().collect::<Vec<_>>().join(" "), names, "{selector}");
    }
    assert_eq!(
        shown(r#"Tr {} "%$N" "A title" Xt 2 Times "%$t" Select * "%$N" Values "%$M" ";""#),
        ""
    );
}

#[test]
fn what_a_format_names_and_cannot_print_is_a_warning() {
    let (outcome, text) = after("", r#"Tr Opne "%$N" St 2 E1 "%$M" Chro E2 HstTr Display Close"#);
    assert_eq!(text, "");
    let outcome = outcome.succeeds().says("did you mean `Open`?").says("its statistic 2");
    outcome.says("no flag `CHRO`").says("`Close`, which has no flag `HST`");
}

#[test]
fn xt_prints_in_all_six_orders() {
    let (t, s) = (r#"Times "%_.$t" "Times""#, r#"Select E? "%$N" "State""#);
    let v = r#"Values "%_.$M" "Mean", "%$P" "Share""#;
    let cases = [
        ([t, s, v], "Times;State;Mean;Share 10;E1;6;60 10;E2;0;0 20;E1;11;55 20;E2;5;25"),
        ([s, t, v], "State;Times;Mean;Share E1;10;6;60 E1;20;11;55 E2;10;0;0 E2;20;5;25"),
        ([t, v, s], "Times;;E1;E2 10;Mean;6;0 10;Share;60;0 20;Mean;11;5 20;Share;55;25"),
        ([s, v, t], "State;;10;20 E1;Mean;6;11 E1;Share;60;55 E2;Mean;0;5 E2;Share;0;25"),
        ([v, s, t], ";State;10;20 Mean;E1;6;11 Mean;E2;0;5 Share;E1;60;55 Share;E2;0;25"),
        ([v, t, s], ";Times;E1;E2 Mean;10;6;0 Mean;20;11;5 Share;10;60;0 Share;20;55;25"),
    ];
    for (axes, lines) in cases {
        assert_eq!(
            shown(&format!("Xt 1 {} \";\"", axes.join(" "))),
            lines.replace(' ', "\n") + "\n"
        );
    }
}

#[test]
fn an_outer_loop_of_one_item_comes_before_the_table() {
    assert_eq!(
        shown(
            r#"Xt 1 Times at 10 "%$T" "Times" Select * "% 3$N" "State" Values "%$M" "Mean", "%$S" "SD" ";""#
        ),
        "Times;10\nState;Mean;SD\nE1 ;6;0\nE2 ;0;0\n"
    );
    assert_eq!(
        shown(r#"Xt 1 Values "%$M" "Mean" Select * "%$N" "State" Times "%$t" "Times" ";""#),
        "Mean\nState;10;20\nE1;6;11\nE2;0;5\n"
    );
    assert_eq!(
        shown(r#"Xt 6 Values "%$M" "First" Times "%$t" "Times" Select * "%$N" "\t""#),
        "First\nTimes\tE1\tE2\n10\t4\t-\n20\t4\t15\n"
    );
}

#[test]
fn xt_refuses_a_time_that_was_not_observed() {
    let (outcome, _) = after("", r#"Xt 1 Times at 15 "%$t" Select * "%$N" Values "%$M" ";""#);
    outcome.fails_with("the time 15");
}

#[test]
fn a_histogram_lists_its_values() {
    let values = "1.00000E+00\n2.00000E+00\n3.00000E+00\n4.00000E+00\n5.00000E+00\n";
    assert_eq!(
        shown(r#"HstSt 3 Display * "Raw""#),
        format!("Raw\nHISTOGRAM OF STATE 'Rank' No 3\n{values}")
    );
    let (_, french) = after("set language french;", "HstSt 3 Display *");
    assert_eq!(french, format!("HISTOGRAMME DE L'ETAT No 'Rank' No 3\n{values}"));
    assert_eq!(
        shown("HstTr Display *"),
        format!("HISTOGRAM OF TRANSITION 'Open' No 1\n{}", "4.00000E+00\n".repeat(5))
    );
}

#[test]
fn classes_of_equal_probability_are_interpolated_quantiles() {
    let expected = "/* Classes generation for state 'Rank'
   Number of classes : 3
   Size of histogram : 5
*/
1.000000E+00 ,
2.333333E+00 ,
3.666667E+00 ,
5.000000E+00
";
    assert_eq!(shown("HstSt 3 EqProba 3 Rank"), expected);
    assert_eq!(shown("HstSt 3 EqProba Rank").matches("E+00").count(), 11);
}

#[test]
fn classes_of_equal_width_hold_every_value() {
    let expected = "/* Histogram generation for state 'Rank'
   Number of classes : 2
   Size of histogram : 5
*/
-- <1.0000000000000000E+000 0
>=1.0000000000000000E+000 <3.0000000000000000E+000 2
>=3.0000000000000000E+000 <=5.0000000000000000E+000 3
>5.0000000000000000E+000 -- 0
";
    assert_eq!(shown("HstSt 3 FixStep 2 *"), expected);
    assert!(shown("HstTr FixStep *").contains("<=4.0000000000000000E+000 5\n"));
}

#[test]
fn a_bracket_sends_a_value_on_a_bound_to_the_upper_class() {
    let head = "/* Define borne Histogram for state 'Rank'
   Size of histogram : 5
   Minimum of histogram : 1.0000000000000000E+000
   Maximum of histogram : 5.0000000000000000E+000
*/\n";
    let upper =
        "-- <2.000000E+000 1 20%\n>=2.000000E+000 <4.000000E+000 2 40%\n>=4.000000E+000 -- 2 40%\n";
    let lower =
        "-- <=2.000000E+000 2 40%\n>2.000000E+000 <=4.000000E+000 2 40%\n>4.000000E+000 -- 1 20%\n";
    assert_eq!(shown("HstSt 3 DefineBorne [ 2,4E0 Rank"), format!("{head}{upper}"));
    assert_eq!(shown("HstSt 3 DefineBorne [2, 4] Rank"), format!("{head}{upper}"));
    assert_eq!(shown("HstSt 3 DefineBorne 2, 4 Rank"), format!("{head}{lower}"));
}

#[test]
fn histograms_have_xml_forms() {
    let (outcome, data) = after("set max-histo 2;", "HstSt 3 Display * XML");
    outcome.succeeds().says("cut short: only the first 2 of 5 values");
    let expected = "<histogram-data type='St' name='Rank' id='3' dropped='3'>
  <data history='1' value='1.000000E+000' />
  <data history='2' value='2.000000E+000' />
</histogram-data>
";
    assert_eq!(data, expected);
    let expected = "<histogram typehst='defineborne' type='St3' name='Rank' id='3' size='5'
  minimum='1.00000000E+000'
  maximum='5.00000000E+000'>
  <interval number='3' ratio='60%'
    beg='-Infinity' include-beg='false'
    end='3.00000000E+000' include-end='true' />
  <interval number='2' ratio='40%'
    beg='3.00000000E+000' include-beg='false'
    end='+Infinity' include-end='false' />
</histogram>
";
    assert_eq!(shown("HstSt 3 DefineBorne 3 * XML"), expected);
    assert!(shown("HstSt 3 EqProba * XML").starts_with("<histogram typehst='eqproba'"));
    assert!(shown("HstTr FixStep * XML").starts_with("<histogram typehst='fixstep' type='Tr'"));
}

#[test]
fn a_chronogram_is_a_listing_or_xml() {
    let expected = "CHRONOGRAMME DE L'ETAT No 'E1' No 1
TEMPS                    VALEUR
0.0000000000000000E+000  0.0000000000000000E+000
4.0000000000000000E+000  1.0000000000000000E+000
1.5000000000000000E+001  0.0000000000000000E+000
";
    assert_eq!(after("set language french;", "Chro *").1, expected);
    let expected = "<chronogram name='E1' id='1'>
  <point time='0.000000E+000' value='0.000000E+000' />
  <point time='4.000000E+000' value='1.000000E+000' />
  <point time='1.500000E+001' value='0.000000E+000' />
</chronogram>
";
    assert_eq!(shown("Chro * XML"), expected);
}

#[test]
fn net_prints_text_that_loads() {
    let folder = Folder::new().with("door.mok", shown("Net"));
    let table = folder.moca(&["run", "door.mok", "--format", "csv"]).succeeds().table();
    assert_eq!(table.row("E1", "time_in_state").mean, Some(11.0));
    let xml = shown("Net XML");
    let document = roxmltree::Document::parse(&xml).unwrap();
    assert_eq!(document.root_element().text().unwrap().trim(), shown("Net").trim());
}

#[test]
fn a_format_is_defined_displayed_and_cleared() {
    let folder = Folder::new();
    let commands = r#"simul Door {story 3};
        set format mine { Info "%$S histories" /* } */ Tr */Never "%$N" };
        display format mine > "mine.mok"; clear format all; load "mine.mok"; display result Door mine;
        set format default { Str "my own" }; display result Door;
        clear format default; set language french; display result Door;
        clear format mine; display result Door mine;"#;
    let outcome = folder.script(with_net(DOOR, commands)).fails_with("`mine`");
    outcome.prints("3 histories\nOpen\nClose\nmy own\nRéseau");
}
