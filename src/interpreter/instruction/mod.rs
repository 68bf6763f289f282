//! Instructions: their generated bodies, and what the bodies call.

pub mod bodies;
pub mod displays;
pub mod except_star;
pub mod fast;
mod flow;
pub mod names;
pub mod statements;

pub use flow::{Flow, Items, Own, OwnItems, OwnedRun, Peeked, Transfer};
