//! A small net as SVG. The `layout` library places the nodes and routes the edges.

use super::graph::{EdgeKind, Graph, Node, NodeKind};
use crate::xml::escape;
use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::{Point, Position};
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use moca_net::Net;

/// Past these, a drawing cannot be read on a page.
const MOST_NODES: usize = 50;
const MOST_EDGES: usize = 100;
const LINE_HEIGHT: f64 = 14.0;
/// The room around a node. The library moves the bends of an edge up and down by whole steps, and
/// panics if two of them meet: a fraction in the height of rows keeps them apart.
const SPACING: Point = Point { x: 22.0, y: 36.3 };
/// A wider drawing would shrink until its names could not be read.
const WIDEST: f64 = 1500.0;
const MARGIN: f64 = 8.0;

const MARKERS: &str = r##"<defs><marker id="head" viewBox="0 0 10 8" refX="9" refY="4" markerWidth="9" markerHeight="8" orient="auto-start-reverse"><path d="M0 0L10 4L0 8z"/></marker><marker id="ring" viewBox="0 0 10 10" refX="9" refY="5" markerWidth="9" markerHeight="9" orient="auto-start-reverse"><circle cx="5" cy="5" r="4"/></marker></defs>"##;

/// The drawing of `net`, if it is small: one SVG for each of its connected parts, so that they wrap
/// on a page. The style sheet of the report colours them.
pub fn picture(net: &Net) -> Option<String> {
    if net.transitions.len() + net.places.len() > MOST_NODES {
        return None;
    }
    let graph = Graph::of(net);
    if !(1..=MOST_NODES).contains(&graph.nodes.len()) || graph.edges.len() > MOST_EDGES {
        return None;
    }
    let parts: String =
        parts(&graph).iter().map(|part| draw(&graph, part)).collect::<Option<_>>()?;
    Some(format!("<svg class=\"markers\">{MARKERS}</svg>{parts}"))
}

/// The nodes of each connected part, in the order in which tokens reach them. The library turns round
/// the edge that closes a cycle, so this order decides which edges point upwards.
fn parts(graph: &Graph) -> Vec<Vec<usize>> {
    let mut part_of: Vec<_> = (0..graph.nodes.len()).collect();
    for edge in &graph.edges {
        let ends = [part_of[edge.from], part_of[edge.to]];
        let joined = part_of.iter_mut().filter(|part| ends.contains(part));
        joined.for_each(|part| *part = ends[0].min(ends[1]));
    }
    let mut starts: Vec<_> = (0..graph.nodes.len()).collect();
    starts.sort_by_key(|&node| graph.nodes[node].kind != NodeKind::MarkedPlace);
    let mut order = Vec::new();
    for start in starts {
        let mut waiting = std::collections::VecDeque::from([start]);
        while let Some(node) = waiting.pop_front() {
            if !order.contains(&node) {
                order.push(node);
                let flows =
                    graph.edges.iter().filter(|it| it.from == node && it.kind == EdgeKind::Flow);
                waiting.extend(flows.map(|edge| edge.to));
            }
        }
    }
    order.sort_by_key(|&node| part_of[node]);
    order.chunk_by(|&a, &b| part_of[a] == part_of[b]).map(<[usize]>::to_vec).collect()
}

fn draw(graph: &Graph, part: &[usize]) -> Option<String> {
    let mut placed = VisualGraph::new(Orientation::TopToBottom);
    let handles: Vec<_> =
        part.iter().map(|&node| placed.add_node(element(&graph.nodes[node]))).collect();
    let handle = |node| Some(handles[part.iter().position(|&it| it == node)?]);
    // Inhibitors and the like come last: they are the ones to turn round.
    for flows in [true, false] {
        for &node in part {
            let leaving = graph
                .edges
                .iter()
                .filter(|it| it.from == node && (it.kind == EdgeKind::Flow) == flows);
            for edge in leaving {
                let class = match edge.kind {
                    EdgeKind::Flow => "flow",
                    EdgeKind::Inhibitor => "inhibitor",
                    EdgeKind::Reset | EdgeKind::Read => "dashed",
                };
                let arrow = Arrow {
                    text: edge.label.clone(),
                    properties: Some(class.into()),
                    ..Arrow::default()
                };
                if let Some((from, to)) = handle(edge.from).zip(handle(edge.to)) {
                    // Marked places stand at the top, and tokens come back up to them.
                    match graph.nodes[edge.to].kind {
                        NodeKind::MarkedPlace => placed.add_edge(arrow.reverse(), to, from),
                        _ => placed.add_edge(arrow, from, to),
                    }
                }
            }
        }
    }
    let mut canvas = Canvas::default();
    placed.do_it(false, false, false, &mut canvas);
    canvas.finish()
}

fn element(node: &Node) -> Element {
    let length = |line: &String| line.chars().count() as f64;
    let width =
        node.details.iter().map(|it| 6.1 * length(it)).fold(7.2 * length(&node.name), f64::max);
    let height = LINE_HEIGHT * (node.details.len() + 1) as f64;
    let label = [node.name.replace('\n', " ")]
        .into_iter()
        .chain(node.details.clone())
        .collect::<Vec<_>>()
        .join("\n");
    let round =
        (ShapeKind::new_circle(&label), Point::new((width * 1.2 + 16.0).max(48.0), height + 16.0));
    let square = (ShapeKind::new_box(&label), Point::new(width + 16.0, height + 10.0));
    let ((shape, size), class) = match node.kind {
        NodeKind::Place | NodeKind::Variable => (round, "place"),
        NodeKind::MarkedPlace => (round, "place marked"),
        NodeKind::Transition => (square, "transition"),
        NodeKind::Rule => (square, "rule"),
    };
    let look = StyleAttr::simple();
    let mut element =
        Element::create_with_properties(shape, look, Orientation::LeftToRight, size, class);
    element.pos = Position::new(Point::zero(), size, Point::zero(), SPACING);
    element
}

/// Writes what the library draws with classes for styles, and with names as text.
#[derive(Default)]
struct Canvas {
    content: String,
    corners: Vec<Point>,
}

impl Canvas {
    fn finish(self) -> Option<String> {
        let extent = |coordinate: fn(&Point) -> f64| {
            let values = self.corners.iter().map(coordinate);
            let low = values.clone().fold(f64::INFINITY, f64::min) - MARGIN;
            (low, values.fold(f64::NEG_INFINITY, f64::max) + MARGIN - low)
        };
        let ((x, width), (y, height)) = (extent(|it| it.x), extent(|it| it.y));
        (width <= WIDEST).then(|| format!(
            "<svg width=\"{width:.0}\" viewBox=\"{x:.0} {y:.0} {width:.0} {height:.0}\">\n{}</svg>\n",
            self.content
        ))
    }
}

impl RenderBackend for Canvas {
    fn draw_rect(
        &mut self,
        corner: Point,
        size: Point,
        _: &StyleAttr,
        class: Option<String>,
        _: Option<ClipHandle>,
    ) {
        self.corners.extend([corner, corner.add(size)]);
        let (Point { x, y }, class) = (corner, class.unwrap_or_default());
        self.content += &format!(
            "<rect class=\"{class}\" x=\"{x:.1}\" y=\"{y:.1}\" width=\"{:.1}\" height=\"{:.1}\"/>\n",
            size.x, size.y
        );
    }

    fn draw_circle(&mut self, centre: Point, size: Point, _: &StyleAttr, class: Option<String>) {
        let (Point { x, y }, radii, class) = (centre, size.scale(0.5), class.unwrap_or_default());
        self.corners.extend([centre.sub(radii), centre.add(radii)]);
        self.content += &format!(
            "<ellipse class=\"{class}\" cx=\"{x:.1}\" cy=\"{y:.1}\" rx=\"{:.1}\" ry=\"{:.1}\"/>\n",
            radii.x, radii.y
        );
    }

    fn draw_text(&mut self, centre: Point, text: &str, _: &StyleAttr) {
        self.corners.push(centre);
        let top = centre.y - LINE_HEIGHT * (text.lines().count() as f64 - 1.0) / 2.0;
        for (rank, line) in text.lines().enumerate() {
            let (x, y) = (centre.x, top + LINE_HEIGHT * rank as f64 + 4.0);
            let class = if rank == 0 { "name" } else { "detail" };
            self.content += &format!(
                "<text class=\"{class}\" x=\"{x:.1}\" y=\"{y:.1}\">{}</text>\n",
                escape(line)
            );
        }
    }

    /// `path` holds the start and its control point, then each control point with the point it leads to.
    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        (points_back, _): (bool, bool),
        _: &StyleAttr,
        class: Option<String>,
        _: &str,
    ) {
        let mut steps = String::new();
        for (rank, &(a, b)) in path.iter().enumerate() {
            self.corners.extend([a, b]);
            let [a, b] = [a, b].map(|it| format!("{:.1} {:.1}", it.x, it.y));
            steps += &match rank {
                0 => format!("M{a}C{b}"),
                1 => format!(" {a} {b}"),
                _ => format!("S{a} {b}"),
            };
        }
        let class = class.unwrap_or_default();
        let end = if points_back { "start" } else { "end" };
        let marker = if class == "inhibitor" { "ring" } else { "head" };
        self.content += &format!(
            "<path class=\"arc {class}\" d=\"{steps}\" marker-{end}=\"url(#{marker})\"/>\n"
        );
    }

    // Only records, which a net has none of, are drawn with lines and clipped.
    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use moca_net::{Arc, Place, PlaceId, Transition};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn any_tangle_of_arcs_is_drawn_whole(arcs in prop::collection::vec((0..8usize, 0..8u32, -2..3i64, any::<bool>()), 0..24)) {
            let mut net = Net::new("N");
            for number in 1..=8 {
                net.add_place(Place { number, name: None, initial: i64::from(number <= 2).into() });
                net.add_transition(Transition::new("T"));
            }
            for &(transition, place, weight, is_input) in &arcs {
                let Transition { inputs, outputs, .. } = &mut net.transitions[transition];
                let (list, weight) = if is_input { (inputs, weight) } else { (outputs, weight.max(1)) };
                list.push(Arc { place: PlaceId(place), weight: weight.into() });
            }
            let svg = picture(&net).unwrap();
            prop_assert!(!svg.contains("NaN"));
            let count = |part| svg.matches(part).count();
            prop_assert_eq!([count("<ellipse"), count("<rect"), count("class=\"arc")], [8, 8, arcs.len()]);
        }
    }
}
