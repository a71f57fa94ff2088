//! A net as a graph: for Graphviz, and as a picture.

mod dot;
mod graph;
mod picture;

pub use dot::dot;
pub use graph::shorten;
pub use picture::picture;
