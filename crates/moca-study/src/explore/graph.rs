//! The graph of the states, as a drawing and as a table.

use moca_markov::{Graph, Link};
use moca_net::Net;
use moca_report::{CsvTable, number, spreadsheet_text};

pub fn dot(net: &Net, graph: &Graph) -> String {
    let quoted = |text: &str| {
        format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
    };
    let mut text = format!(
        "digraph {} {{\n  node [shape=box, style=rounded];\n  start [shape=point];\n",
        quoted(&net.name)
    );
    for (number, state) in (1..).zip(&graph.states) {
        text +=
            &format!("  s{number} [label={}];\n", quoted(format!("{number}\n{state}").trim_end()));
    }
    for &Link { from, to, rate, probability } in &graph.links {
        let short = |value| number::general(value, 4, false);
        let words = [
            from.map(|(_, id)| net[id].name.clone()),
            rate.map(short),
            (probability < 1.0).then(|| format!("p={}", short(probability))),
        ];
        let label = quoted(&words.into_iter().flatten().collect::<Vec<_>>().join(" "));
        let from = from.map_or("start".into(), |(rank, _)| format!("s{}", rank + 1));
        text += &format!("  {from} -> s{} [label={label}];\n", to + 1);
    }
    text + "}\n"
}

/// A row for each way. Its rate includes its probability, so that those of a Markov net are its generator.
pub fn csv(net: &Net, graph: &Graph) -> String {
    let mut table = CsvTable::new(["from", "to", "transition", "rate", "probability", "to_state"]);
    for &Link { from, to, rate, probability } in &graph.links {
        let cells = [
            from.map_or(0, |(rank, _)| rank + 1).to_string(),
            (to + 1).to_string(),
            from.map(|(_, id)| spreadsheet_text(&net[id].name).into()).unwrap_or_default(),
            rate.map(|rate| number::shortest(rate * probability)).unwrap_or_default(),
            number::shortest(probability),
            spreadsheet_text(&graph.states[to as usize]).into(),
        ];
        table.add(cells);
    }
    table.finish()
}
