//! The graph of block versions for Graphviz, with a cluster for each unit.

use std::fmt::Write;

use super::graph::{self, Graph, Role, Way};
use super::listing;
use super::source::printable;
use super::statistics::grouped;
use crate::tier2::State;
use crate::tier2::block::{BlockId, UnitId};

/// Lines as a label, each set to the left.
fn label(lines: impl IntoIterator<Item = String>) -> String {
    let escape = |line: String| printable(&line).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", lines.into_iter().map(|line| escape(line) + "\\l").collect::<String>())
}

fn colour(role: Role) -> &'static str {
    match role {
        Role::Entry => "#dbeafe",
        Role::Loop => "#d1fae5",
        Role::Peeled => "#ede9fe",
        Role::Rung => "#fef3c7",
        Role::Fallback => "#fee2e2",
        Role::Join | Role::Branch | Role::Sequel | Role::Stub => "#f8fafc",
    }
}

/// Stubs and calls are left to the instructions' text: as nodes and edges they would swamp the picture.
pub fn dot(state: &State, units: &[UnitId]) -> String {
    let mut text = "digraph blocks {\n  node [shape=box, style=filled, fontname=monospace, fontsize=10];\n".to_owned();
    for (index, &unit) in units.iter().enumerate() {
        let (graph, node) = (Graph::of(state, unit), |id: BlockId| format!("u{index}b{}", state.blocks[id].number));
        let style = if state.units[unit].revoked.is_some() { "dashed" } else { "solid" };
        let title = label([listing::unit_heading(state, unit)]);
        _ = writeln!(text, "  subgraph cluster_{index} {{\n    label={title}; style={style};");
        for (id, block) in graph.blocks().filter(|(_, block)| block.is_generated) {
            let role = graph.role(id);
            let heading = format!("B{} {} x{}", block.number, graph::key(role), grouped(graph::runs(block)));
            let instructions = block.instructions.iter().map(|step| listing::instruction(state, unit, step));
            let lines = label([heading, listing::context(&block.context)].into_iter().chain(instructions));
            _ = writeln!(text, "    {} [fillcolor=\"{}\", label={lines}];", node(id), colour(role));
            for edge in graph.edges(id).iter().filter(|edge| state.blocks[edge.to].is_generated) {
                let attributes = match edge.way {
                    Way::Call => continue,
                    Way::Jump => "",
                    Way::Back => " [color=darkgreen, constraint=false]",
                    Way::Exit => " [color=darkorange]",
                    Way::Return => " [style=dotted]",
                };
                _ = writeln!(text, "    {} -> {}{attributes};", node(id), node(edge.to));
            }
        }
        text += "  }\n";
    }
    text + "}\n"
}
