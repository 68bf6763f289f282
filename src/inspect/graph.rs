//! A unit's blocks as a graph: their edges, their counts, and the part that each plays.

use hashbrown::{HashMap, HashSet};

use super::statistics::executions;
use crate::compile::Op;
use crate::tier2::State;
use crate::tier2::block::{Block, BlockId, Origin, UnitId};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Role {
    Entry,
    /// A version of a loop's header that a back-edge leads to.
    Loop,
    /// A version of a loop's header that only runs the first iteration.
    Peeled,
    Join,
    Rung,
    Fallback,
    Branch,
    Sequel,
    Stub,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Way {
    Jump,
    Back,
    /// A failed guard, or the other side of a branch.
    Exit,
    Call,
    /// From a call to the code that takes its result.
    Return,
}

pub struct Edge {
    pub to: BlockId,
    pub way: Way,
    /// The index of the instruction that it leaves from.
    pub instruction: usize,
}

pub struct Graph<'a> {
    state: &'a State,
    unit: UnitId,
    edges: HashMap<BlockId, Vec<Edge>>,
    repeated: HashSet<BlockId>,
}

/// The name of a role or a way in the reports.
pub fn key(variant: impl std::fmt::Debug) -> String {
    format!("{variant:?}").to_lowercase()
}

/// How often a block has run. The generator runs pure instructions itself, and back-edges skip a loop's test.
pub fn runs(block: &Block) -> u64 {
    let first = block.instructions.first().map(|first| executions(first) + u64::from(first.op.signature().pure));
    block.instructions.iter().map(executions).chain(first).max().unwrap_or(0)
}

pub fn is_loop_header(block: &Block) -> bool {
    let at = block.context.innermost();
    block.is_version() && at.scope.code().instructions.contains(&(Op::JUMP_BACKWARD, at.pc))
}

fn is_back_edge(from: &Block, to: &Block) -> bool {
    let (start, header) = (from.context.activations[0].pc, to.context.activations[0].pc);
    (start > header || start == header && from.is_version()) && is_loop_header(to)
}

impl<'a> Graph<'a> {
    pub fn of(state: &'a State, unit: UnitId) -> Graph<'a> {
        let mut graph = Graph { state, unit, edges: HashMap::new(), repeated: HashSet::new() };
        for &id in &state.units[unit].blocks {
            let block = &state.blocks[id];
            for (index, instruction) in block.instructions.iter().enumerate() {
                if let Some(exit) = instruction.exit.filter(|&exit| state.blocks[exit].origin != Origin::Exit) {
                    graph.add(id, exit, Way::Exit, index);
                }
                match instruction.target.and_then(|target| Some((target, state.blocks.get(target)?))) {
                    Some((to, _)) if instruction.op != Op::JUMP => graph.add(id, to, Way::Call, index),
                    Some((to, target)) if is_back_edge(block, target) => graph.add(id, to, Way::Back, index),
                    Some((to, target)) if target.origin != Origin::Exit => graph.add(id, to, Way::Jump, index),
                    _ => {}
                }
            }
            if let (Origin::Return(_), Some(caller)) = (block.origin, block.parent) {
                graph.add(caller, id, Way::Return, state.blocks[caller].instructions.len().saturating_sub(1));
            }
        }
        graph
    }

    fn add(&mut self, from: BlockId, to: BlockId, way: Way, instruction: usize) {
        self.edges.entry(from).or_default().push(Edge { to, way, instruction });
        if way == Way::Back {
            self.repeated.insert(to);
        }
    }

    /// The blocks and the stubs, without those that only lead to tier 1.
    pub fn blocks(&self) -> impl Iterator<Item = (BlockId, &'a Block)> + use<'a> {
        let state = self.state;
        let blocks = state.units[self.unit].blocks.iter().map(move |&id| (id, &*state.blocks[id]));
        blocks.filter(|(_, block)| block.origin != Origin::Exit)
    }

    pub fn edges(&self, from: BlockId) -> &[Edge] {
        self.edges.get(&from).map_or(&[], Vec::as_slice)
    }

    pub fn role(&self, id: BlockId) -> Role {
        let block = &self.state.blocks[id];
        match block.origin {
            _ if !block.is_generated => Role::Stub,
            Origin::Entry => Role::Entry,
            Origin::Version if is_loop_header(block) => self.role_in_loop(id),
            Origin::Version if block.context.innermost().pc == 0 => Role::Entry,
            Origin::Version => Role::Join,
            Origin::Rung(_) => Role::Rung,
            Origin::Fallback(_) => Role::Fallback,
            Origin::Branch => Role::Branch,
            _ => Role::Sequel,
        }
    }

    fn role_in_loop(&self, id: BlockId) -> Role {
        let mut siblings = self.state.units[self.unit].versions.values().filter(|all| all.contains(&id)).flatten();
        let is_peeled = !self.repeated.contains(&id) && siblings.any(|sibling| self.repeated.contains(sibling));
        if is_peeled { Role::Peeled } else { Role::Loop }
    }
}
