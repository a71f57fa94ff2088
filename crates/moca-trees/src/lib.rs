//! Fault trees. [`aralia`] and [`open_psa`] read their formats into one model of a tree, which one
//! translation turns into a net: gates are defined variables, and each basic event has a few
//! transitions that play its law.

pub mod aralia;
mod behaviour;
mod builder;
mod law;
pub mod open_psa;
mod translation;
mod tree;
