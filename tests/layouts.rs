//! The formats that ship: the default layout, `csv`, `json`, `xml` and the listings of version 10.

use crate::harness::{Folder, PUMP, repository, script, with_net};

/// Nothing in it is left to chance.
const LAMP: &str = "net Lamp {
  OPT: title \"Night lamp\"; OPT: duration 24; OPT: times at 6-, 6, 24;
  TR: Off AM 1 1 AV 2 1 LOI drc 6; TR: On AM 2 1 AV 1 1 LOI drc 14 HST;
  PL: 1 Lit; AI: #1 = 1;
  ES: Dark = #2 CHRO TS: 1, 2, 6; ES: Rank = story() % 4 HST TS: 3;
};";

/// Names that mean something to a spreadsheet, to XML and to JSON.
const ODD_NAMES: &str = "net Odd {
  OPT: title \"</results> & 'x'\"; OPT: duration 2;
  TR: `=SUM(A1)` AM 1 1 AV 2 1 LOI exp 1 HST; PL: 1 `a,\"b\"`, 2 `<é&>`; AI: #1 = 1;
  ES: `@it's` = #2 HST CHRO; TS: 1, 2, 3, 4, 5, 6, 7;
};";

fn display(net: &str, name: &str, simulation: &str, format: &str) -> String {
    let folder = Folder::new();
    let commands = format!("{simulation} display result {name} {format} > \"out\";");
    folder.script(with_net(net, &commands)).succeeds();
    folder.read("out")
}

#[test]
fn the_default_layout_reads_well_in_both_languages() {
    let layout = |language| {
        let simulation = format!(
            "set language {language}; set max-histo 800; simul Lamp {{story 1000 sequences Dark}};"
        );
        display(LAMP, "Lamp", &simulation, "")
    };
    insta::assert_snapshot!(layout("english") + "\n" + &layout("french"));
}

#[test]
fn a_probability_observed_to_be_0_gets_its_upper_bound() {
    let net = "net N { OPT: duration 1; TR: AM 1 1 AV 2 1 LOI exp 1e-15; AI: #1 = 1; ES: Lost = #2 TS: 2; };";
    // 1 - 0.05^(1/N) is 0.2589 for 10 histories and 0.00002996 for 100,000.
    for (stories, bound) in [(10, "< 0.26 (upper bound"), (100_000, "< 3e-05 (upper bound")] {
        script(with_net(net, &format!("simul N {{story {stories}}}; display result N;")))
            .prints(bound);
    }
}

#[test]
fn a_state_never_seen_says_so_with_a_bound_where_there_is_one() {
    let net = "net N { OPT: duration 200; TR: Fail AM 1 1 AV 2 1 LOI exp 1e-15; AI: #1 = 1;
        ES: Lost = #2 > 0; ES: Cost = 50 * #2; ES: Safe = #2 == 0; ES: Flow = 7 * #1; TS: 1, 3, 4, 5, 6, 7; };";
    let shown = |directive: &str| {
        display(net, "N", "simul N {story 1000};", &format!("{{{directive} \"%$J\"}}"))
    };
    // 1 - 0.05^(1/1000) is 0.00299.
    let unbounded = "never seen (chance < 0.003 a history, 95 %)\n";
    for directive in ["St 1 Lost", "St 1 Cost", "Pl 2"] {
        assert_eq!(shown(directive), "never seen: < 0.6 (upper bound, 95 %)\n");
    }
    for statistic in [3, 5, 7] {
        let expected = format!(
            "never seen: < 0.003 (upper bound, 95 %)\n{unbounded}always seen: > 1 - 0.003 (lower bound, 95 %)\n± 0 (never varied)\n"
        );
        assert_eq!(shown(&format!("St {statistic} *")), expected);
    }
    assert_eq!(
        [shown("St 4 Lost"), shown("Tr *"), shown("St 6 Safe")],
        [unbounded, unbounded, "± 0\n"]
    );
    assert!(display(net, "N", "simul N {story 1000};", "html").contains("never seen: &lt; 0.003"));
}

#[test]
fn an_interval_on_few_hits_or_few_sets_is_flagged_but_is_no_warning() {
    let net =
        "net N { OPT: duration 1; ES: Some = story() <= 29; ES: Enough = story() <= 30; TS: 2; };";
    let shown = |net, commands: &str| {
        let outcome = script(with_net(net, commands)).succeeds();
        assert!(!outcome.errors.contains("warning"), "{}", outcome.errors);
        outcome
    };
    shown(net, "simul N {story 1000}; display result N; display result N html;")
        .says("`--rare Some`")
        .prints("± 0.0087 (unreliable: few hits)  ")
        .prints("± 0.0089   ")
        .prints("<td>± 0.0087 (unreliable: few hits)</td>");
    shown(PUMP, "simul Pump {story 200 tries 5}; display result Pump;")
        .prints("(unreliable: few parameter sets)");
    let many = shown(PUMP, "simul Pump {story 5000}; display result Pump;");
    assert!(!many.output.contains("unreliable"), "{}", many.output);
}

#[test]
fn a_large_net_is_abridged_on_the_screen_and_whole_in_a_file() {
    let transitions: String =
        (1..=1000).map(|n| format!("TR: T{n} LOI drc 1000. / {n};\n")).collect();
    let folder =
        Folder::new().with("big.mok", format!("net Big {{ OPT: duration 1000; {transitions} }};"));
    let screen = folder.moca(&["run", "big.mok", "--stories", "1"]).succeeds();
    assert!(screen.output.lines().count() < 60 && !screen.output.contains("T500 "));
    screen.prints("T1000 ").prints("and 960 more");
    folder.moca(&["run", "big.mok", "--stories", "1", "--output", "all.txt"]).succeeds();
    assert_eq!(folder.read("all.txt").lines().filter(|it| it.starts_with("  T")).count(), 1001);
}

#[test]
fn the_listings_of_version_10_hold_the_same_figures() {
    let listing = |format| display(LAMP, "Lamp", "simul Lamp {story 4};", format);
    insta::assert_snapshot!(listing("Moca10Fr1"));
    let figures = |format| -> Vec<f64> {
        listing(format).split_whitespace().filter_map(|word| word.parse().ok()).collect()
    };
    for format in ["Moca10Fr2", "Moca10En1", "Moca10En2"] {
        assert_eq!(figures(format), figures("Moca10Fr1"), "{format}");
    }
}

#[test]
fn csv_json_and_xml_agree_to_the_last_digit() {
    let simulation = "simul Pump {story 100 seed 5 sequences Down};";
    let table = script(with_net(PUMP, &format!("{simulation} display result Pump csv;"))).table();
    let json: serde_json::Value =
        serde_json::from_str(&display(PUMP, "Pump", simulation, "json")).unwrap();
    assert_eq!([&json["net"], &json["bank"]], ["Pump", "def"]);
    assert_eq!(
        ["stories", "seed", "duration"].map(|key| json[key].as_f64().unwrap()),
        [100.0, 5.0, 1000.0]
    );
    let rows = json["results"].as_array().unwrap();
    assert_eq!(rows.len(), table.0.len());
    for (row, expected) in rows.iter().zip(&table.0) {
        assert_eq!(
            [&row["kind"], &row["name"], &row["statistic"]],
            [&expected.kind, &expected.name, &expected.statistic]
        );
        assert_eq!(
            (row["time"].as_f64(), row["samples"].as_u64()),
            (Some(expected.time), Some(expected.samples))
        );
    }
    let first_entry = table.row("Down", "first_entry");
    assert_eq!(json["sequences"][1]["events"], serde_json::json!(["Fail"]));
    assert_eq!(json["sequences"][1]["count"], first_entry.samples);
    assert!(
        display(PUMP, "Pump", simulation, "json")
            .contains(&format!("\"mean\":{:?}", first_entry.mean.unwrap()))
    );

    let xml = display(PUMP, "Pump", simulation, "xml");
    let document = roxmltree::Document::parse(&xml).unwrap();
    let means = document.descendants().filter(|it| !it.has_tag_name("sequence"));
    let mut means: Vec<f64> = means.filter_map(|it| it.attribute("mean")?.parse().ok()).collect();
    let mut expected: Vec<_> = table.0.iter().filter_map(|row| row.mean).collect();
    means.sort_by(f64::total_cmp);
    expected.sort_by(f64::total_cmp);
    assert_eq!(means, expected);
}

#[test]
fn a_figure_that_does_not_exist_is_empty() {
    let simulation = "simul Lamp {story 1};";
    assert!(
        display(LAMP, "Lamp", simulation, "csv").contains("state,Dark,first_entry,6,true,,,,0\n")
    );
    assert!(display(LAMP, "Lamp", simulation, "json").contains("\"before\":true,\"mean\":null"));
}

#[test]
fn names_and_titles_stay_text() {
    let shown =
        |format| display(ODD_NAMES, "Odd", "simul Odd {story 20 sequences `@it's`};", format);
    let odd = "net N { OPT: duration 1; TR: `a\\`b\\\\` LOI exp 1; TR: c LOI exp 1; };";
    assert_eq!(display(odd, "N", "simul N {story 1};", "{Tr `a\\`b\\\\` \"%$N\"}"), "a`b\\\n");
    let table = shown("csv");
    for cell in [",'=SUM(A1),", ",\"a,\"\"b\"\"\",", ",<é&>,", ",'@it's,"] {
        assert!(table.contains(cell), "{cell} is not in {table}");
    }
    let json: serde_json::Value = serde_json::from_str(&shown("json")).unwrap();
    assert_eq!([&json["results"][0]["name"], &json["results"][1]["name"]], ["=SUM(A1)", "a,\"b\""]);
    let xml = shown("xml");
    let document = roxmltree::Document::parse(&xml).unwrap();
    assert_eq!(document.root_element().attribute("title"), Some("</results> & 'x'"));
    let mut names: Vec<_> = document.descendants().filter_map(|it| it.attribute("name")).collect();
    names.sort_unstable();
    names.dedup();
    assert_eq!(names, ["<é&>", "=SUM(A1)", "@it's", "a,\"b\""]);
}

#[test]
fn no_format_for_spreadsheets_lets_a_name_or_a_title_run_as_a_formula() {
    let net = "net `=N` { OPT: title \"@t\\n=u;=v\"; OPT: duration 2;
      TR: `a;=1+1` AM 1 1 AV 2 1 LOI exp 1 HST; PL: 1 `+p`, 2 `q,-1+1`; AI: #1 = 1;
      ES: `x; @y,=z` = -2 - #2 HST CHRO; };";
    for format in ["csv", "Moca10Fr2", "Moca10En2"] {
        let text = display(net, "`=N`", "simul `=N` {story 20};", format);
        for separator in *b",;\t" {
            let mut reader = csv::ReaderBuilder::new();
            reader.delimiter(separator).has_headers(false).flexible(true);
            for record in reader.from_reader(text.as_bytes()).records() {
                for cell in record.unwrap().iter().map(str::trim) {
                    let is_figure = cell == "-" || cell.parse::<f64>().is_ok();
                    assert!(
                        is_figure || !cell.starts_with(['=', '+', '-', '@']),
                        "{format}: {cell}"
                    );
                }
            }
        }
        assert!(text.contains(",-2.") || text.contains("\t-2."), "{text}");
    }
}

#[test]
fn the_files_of_the_formats_that_ship_can_be_loaded() {
    let formats = repository().join("formats").read_dir().unwrap().map(|it| it.unwrap().path());
    for file in formats.chain([repository().join("moca13.ini")]) {
        script(std::fs::read(file).unwrap()).succeeds();
    }
}
