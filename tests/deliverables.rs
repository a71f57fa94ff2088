//! What is handed to a client: the workbook, the curves in JSON, and the head that says where figures come from.

use crate::harness::{Folder, PUMP, repository};
use serde_json::{Value, json};
use std::io::Read;

/// The value of history n is n, and a token comes at time 4.
const COUNTER: &str =
    "net N { OPT: duration 10; const float K = 1.5; TR: `=T` AV 1 1 ?? #1 == 0 LOI drc 4 HST;
    ES: `1e5` = story() * K HST TS: 3; ES: Marked = #1 > 0 CHRO TS: 1; };";

/// The cells of each sheet, as numbers or as strings, without the empty ones.
pub fn sheets(folder: &Folder, file: &str) -> Vec<(String, Vec<Vec<Value>>)> {
    let mut archive =
        zip::ZipArchive::new(std::fs::File::open(folder.path(file)).unwrap()).unwrap();
    let mut part = |name: &str| {
        let mut text = String::new();
        archive.by_name(&format!("xl/{name}.xml")).unwrap().read_to_string(&mut text).unwrap();
        text
    };
    let each = |text: &str, tag: &str, read: &dyn Fn(roxmltree::Node) -> Value| -> Vec<Value> {
        let document = roxmltree::Document::parse(text).unwrap();
        document.descendants().filter(|it| it.has_tag_name(tag)).map(read).collect()
    };
    let strings = each(&part("sharedStrings"), "t", &|it| it.text().into());
    let names = each(&part("workbook"), "sheet", &|it| it.attribute("name").into());
    let cell = |cell: roxmltree::Node| {
        let value = cell.first_child().filter(|it| it.has_tag_name("v")).unwrap().text().unwrap();
        match cell.attribute("t") {
            Some("s") => strings[value.parse::<usize>().unwrap()].clone(),
            _ => value.parse::<f64>().unwrap().into(),
        }
    };
    let sheet = |(name, rank): (&Value, u32)| {
        let rows = each(&part(&format!("worksheets/sheet{rank}")), "row", &|it| {
            it.children().map(cell).collect()
        });
        (
            name.as_str().unwrap().into(),
            rows.iter().map(|it| it.as_array().unwrap().clone()).collect(),
        )
    };
    names.iter().zip(1..).map(sheet).collect()
}

#[test]
fn a_workbook_has_a_sheet_for_each_table_with_numbers_as_numbers_and_names_as_text() {
    let folder = Folder::new().with("n.mok", COUNTER);
    folder.call("run n.mok --stories 3000 --set K=0.5 --format xlsx --output n.xlsx").succeeds();
    let all = sheets(&folder, "n.xlsx");
    let names: Vec<_> = all.iter().map(|it| it.0.as_str()).collect();
    let tables =
        ["Observers", "Transitions", "Places", "Histograms", "Histogram values", "Chronograms"];
    assert_eq!(names, [&["Study"][..], &tables, &["Parameters"]].concat());
    assert!(all[0].1.contains(&vec!["Values set".into(), "K = 0.5".into()]));
    assert_eq!(json!(all[1].1[1][..4]), json!(["1e5", "Value", 10.0, 750.25]));
    assert_eq!(json!(all[2].1[1][..3]), json!(["=T", "Firings in a history", 1.0]));
    let of_observer = all[4].1.iter().filter(|row| row[0] == "1e5");
    assert_eq!(of_observer.map(|row| row[5].as_f64().unwrap()).sum::<f64>(), 3000.0);
    assert_eq!(json!(all[6].1[2][..3]), json!(["Marked", 4.0, 1.0]));
    assert_eq!(json!(all[7].1[1]), json!(["K", 0.5]));

    let commands = "set language french; load \"n.mok\"; simul N {story 9}; display result N xlsx";
    folder.script(format!("{commands} > \"fr.xlsx\";")).succeeds();
    assert_eq!(json!(sheets(&folder, "fr.xlsx")[1].1[1][..4]), json!(["1e5", "Valeur", 10.0, 7.5]));
    for to in ["", ">> \"fr.xlsx\""] {
        folder.script(format!("{commands} {to};")).fails_with("un fichier entier");
    }
    folder.call("run n.mok --stories 1e14 --format xlsx").exits_with(2).says("--output FILE.xlsx");
}

#[test]
fn solve_and_cuts_have_their_workbooks() {
    let folder = Folder::new().with("pump.mok", PUMP);
    let exact = -f64::exp_m1(-11.0) / 11.0;
    folder.call("solve pump.mok --format xlsx --output s.xlsx").succeeds();
    let rows = sheets(&folder, "s.xlsx").swap_remove(1).1;
    let row = rows.iter().rfind(|row| row[1] == "Probability").unwrap();
    assert!(
        rows[0][5] == "Lower bound"
            && row[4].as_f64() <= Some(exact)
            && Some(exact) <= row[5].as_f64()
    );
    folder.call("cuts pump.mok --state Down --format xlsx --output c.xlsx").succeeds();
    let row = sheets(&folder, "c.xlsx").swap_remove(2).1.swap_remove(1);
    assert!((row[1].as_f64().unwrap() - exact).abs() < 1e-6 && row[2] == "Fail", "{row:?}");
}

#[test]
fn histograms_count_every_history_across_shards_and_json_has_them_with_the_chronograms() {
    let folder = Folder::new().with("n.mok", COUNTER);
    for shard in [1, 2] {
        folder
            .call(&format!(
                "run n.mok --set K=0.1 --stories 2e4 --shard {shard}/2 --bank {shard}.bank"
            ))
            .succeeds();
    }
    let merge = "merge n.mok --set K=0.1 --bank 2.bank 1.bank --format";
    let object: Value = folder.call(&format!("{merge} json")).json();
    let histogram = &object["histograms"][0];
    assert_eq!(
        json!([histogram["samples"], histogram["dropped"], histogram["values"][9]]),
        json!([20000, 19000, [10, 1.0]])
    );
    let classes = histogram["classes"].as_array().unwrap();
    assert_eq!(
        classes[..2],
        [
            json!({"from": 0.0, "to": 100.0, "count": 999}),
            json!({"from": 100.0, "to": 200.0, "count": 1000})
        ]
    );
    assert_eq!(
        object["chronograms"],
        json!([{"name": "Marked", "kind": "steps", "points": [[0.0, 0.0], [4.0, 1.0]]}])
    );
    assert_eq!(object["set"], json!({"K": "0.1"}));
    folder.call(&format!("{merge} html")).prints("Histogram at 10, 20000 values");
}

#[test]
fn a_report_says_how_to_get_it_again_and_rounds_its_figures() {
    let folder = Folder::new().with("pump.mok", PUMP);
    let call = "run pump.mok --set LAMBDA=0.002 --stories 500 --time-unit h";
    let page = folder.call(&format!("{call} --format html")).succeeds();
    let page =
        page.prints(&format!("<dd>moca {call} --format html</dd>")).prints("<dd>pump.mok</dd>");
    let page = page
        .prints("<dd>LAMBDA = 0.002</dd>")
        .prints("<dt>Duration (h)</dt>")
        .prints("<dt>Date</dt><dd>20");
    let table = folder.call(&format!("{call} --format csv")).table();
    let row = table.row("Down", "time_in_state");
    let page = page.prints(&format!(
        "<td>{:.0}</td><td>± {:.0}</td>",
        row.mean.unwrap(),
        row.ci90.unwrap().max(10.0)
    ));
    let fingerprint =
        |page: &str| page.split("<dt>Fingerprint</dt><dd>").nth(1).unwrap()[..32].to_owned();
    assert_ne!(
        fingerprint(&page.output),
        fingerprint(&folder.call("solve pump.mok --format html").output)
    );
    folder.call(call).prints("LAMBDA = 0.002");

    // An old bank keeps the values that it was run with.
    let run =
        "load \"pump.mok\";\nset net Pump;\ninit LAMBDA = 0.002;\nexit;\nsimul Pump {story 500};\n";
    let change = "set net Pump;\ninit MU = 1;\nexit;\n";
    let old = folder.script(format!(
        "{run}display net Pump; simul Pumb {{story 1}};{change}display result Pump html;"
    ));
    let commands = format!("{run}{change}display result Pump html;").replace('"', "&quot;");
    let old = old.prints("<dd>LAMBDA = 0.002</dd>").prints(&format!("<dd>{commands}</dd>"));
    assert_eq!(fingerprint(&old.output), fingerprint(&page.output));
}

#[test]
fn a_model_with_no_name_is_titled_after_its_file() {
    for (file, title) in
        [("station-blackout/blackout.fi", "blackout"), ("ring-main/ring.alt", "ring")]
    {
        let file = repository().join("examples").join(file);
        let call = [
            "run",
            file.to_str().unwrap(),
            "--duration",
            "10",
            "--stories",
            "2",
            "--format",
            "html",
        ];
        Folder::new().moca(&call).prints(&format!("<h1>{title}</h1>"));
    }
}

#[test]
fn means_over_solved_parameter_sets_have_intervals_and_no_bounds() {
    let folder = Folder::new().with("pump.mok", PUMP.replace("= 1e-3", "= unif(1e-3, 2e-3)"));
    for format in ["default", "html"] {
        let solved =
            folder.call(&format!("solve pump.mok --tries 5 --bank sets.bank --format {format}"));
        let text = solved.succeeds().prints("Std dev").prints("few parameter sets").output;
        assert!(!text.contains("Bounds") && !text.contains("Histories"), "{text}");
    }
    let loaded = folder
        .script("load \"pump.mok\"; result load Pump \"sets.bank\"; display result Pump csv;");
    assert_eq!(loaded.table(), folder.call("solve pump.mok --tries 5 --format csv").table());
}
