//! A net in the language of Graphviz.

use super::graph::{EdgeKind, Graph, NodeKind};
use moca_net::{Net, limits};

/// The graph of `net`, for Graphviz's `dot`.
pub fn dot(net: &Net) -> String {
    let graph = limits::on_deep_stack(|| Graph::of(net));
    let mut text = format!("digraph \"{}\" {{\n", escape(&net.name));
    if !net.title.is_empty() {
        text += &format!("  label=\"{}\"; labelloc=t;\n", escape(&net.title));
    }
    text += "  rankdir=LR; fontname=Helvetica;\n";
    text += "  node [fontname=Helvetica, fontsize=11]; edge [fontname=Helvetica, fontsize=11];\n";
    for (rank, node) in graph.nodes.iter().enumerate() {
        let look = match node.kind {
            NodeKind::Place => "shape=ellipse",
            NodeKind::MarkedPlace => "shape=ellipse, style=filled, fillcolor=\"#dbe8f6\"",
            NodeKind::Transition => "shape=box, style=filled, fillcolor=\"#f0f0f0\"",
            NodeKind::Variable => "shape=ellipse, color=\"#1f5fa8\"",
            NodeKind::Rule => "shape=note",
        };
        let lines: Vec<_> =
            [&node.name].into_iter().chain(&node.details).map(|it| escape(it)).collect();
        text += &format!("  n{rank} [label=\"{}\", {look}];\n", lines.join("\\n"));
    }
    for edge in &graph.edges {
        let look = match edge.kind {
            EdgeKind::Flow => None,
            EdgeKind::Inhibitor => Some("arrowhead=odot"),
            EdgeKind::Reset => Some("arrowhead=normalnormal"),
            EdgeKind::Read => Some("style=dashed"),
        };
        let label = (!edge.label.is_empty()).then(|| format!("label=\"{}\"", edge.label));
        let attributes: Vec<_> = look.into_iter().chain(label.as_deref()).collect();
        text += &match attributes.join(", ").as_str() {
            "" => format!("  n{} -> n{};\n", edge.from, edge.to),
            attributes => format!("  n{} -> n{} [{attributes}];\n", edge.from, edge.to),
        };
    }
    text + "}\n"
}

/// Graphviz reads backslashes and HTML entities inside its strings.
fn escape(text: &str) -> String {
    let text = text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
    let text = text.replace(char::is_control, " ");
    if text.contains(';') { text.replace('&', "&amp;") } else { text }
}
