//! Values that change type: seen in the versions of a loop's header, and in ladders with several rungs.

use hashbrown::HashSet;
use indexmap::{IndexMap, IndexSet};

use super::{Profile, enumeration, with_article};
use crate::compile::Op;
use crate::inspect::graph::{self, Graph, Role};
use crate::inspect::journal::{Journal, Rung};
use crate::inspect::{CodeKey, listing};
use crate::prelude::*;
use crate::runtime::{Code, Frame};
use crate::tier2::block::Fallback;
use crate::tier2::fact::{Fact, Type};

/// More classes than this are counted rather than named.
const MAX_NAMED: usize = 3;

/// What the rungs of one ladder have in common.
#[derive(PartialEq, Eq, Hash)]
enum Tested<'a> {
    Local(&'a str),
    Operand(u32, usize),
}

/// The classes that one local has at one loop's header.
#[derive(Default)]
struct Passes {
    first: IndexSet<String>,
    later: IndexSet<String>,
    runs: u64,
}

/// The class that a fact stands for. Big integers are explained as overflows.
fn class_name(fact: Fact) -> Option<String> {
    match fact.ty {
        Type::Float | Type::RawFloat => Some("float".into()),
        Type::Integer => Some("int".into()),
        Type::Unbound | Type::Object => None,
        Type::Instance => fact.shape().map(|shape| shape.class().this::<Class>().to_string()),
        ty => fact.is_exact().then(|| listing::fact(ty.into())),
    }
}

fn either(classes: &IndexSet<String>) -> String {
    match classes.len() {
        ..=MAX_NAMED => enumeration(classes.iter().map(|class| format!("sometimes {}", with_article(class)))),
        count => format!("of {count} different classes"),
    }
}

/// The first instruction of the loop at `header` that assigns to a local.
fn assignment_in_loop(code: &Code, header: u32, local: usize) -> Option<u32> {
    let end = code.instructions.iter().rposition(|&jump| jump == (Op::JUMP_BACKWARD, header))?;
    (header..end as u32).find(|&pc| code.instructions[pc as usize] == (Op::STORE_FAST, local as u32))
}

impl<'a> Profile<'a> {
    pub(super) fn explain_instability(&mut self) {
        let explained = self.explain_loop_versions();
        let journal = Journal::of(self.vm);
        let mut ladders = IndexMap::<_, Vec<&Rung>>::new();
        // The other guards of a ladder test whether there is a value at all.
        let tests_a_value =
            |guard| matches!(guard, Op::TEST_IS | Op::TEST_INT | Op::UNPACK_TUPLE | Op::UNPACK_LIST | Op::KEYWORD_AT);
        for rung in journal.rungs.iter().filter(|it| !tests_a_value(it.guard) && it.guard != Op::GUARD_ENUMERATED) {
            let (scope, pc) = rung.position;
            let tested = rung.name.as_deref().map_or(Tested::Operand(pc, rung.variable), Tested::Local);
            ladders.entry((CodeKey(scope.code()), tested)).or_default().push(rung);
        }
        let generics = self.instructions().filter(|(_, step)| step.fallback == Some(Fallback::TooManyTypes));
        let full: HashSet<_> = generics.map(|(_, step)| step.source).collect();
        for ((code, tested), rungs) in ladders {
            let is_full = rungs.iter().any(|rung| full.contains(&rung.position));
            if is_full || !matches!(tested, Tested::Local(name) if explained.contains(&(code, name.to_owned()))) {
                self.explain_ladder(code.0, &rungs, is_full);
            }
        }
    }

    /// Returns the locals that it found unstable.
    fn explain_loop_versions(&mut self) -> HashSet<(CodeKey<'a>, String)> {
        let mut locals = IndexMap::<_, Passes>::new();
        for unit in self.state.units.keys() {
            let graph = Graph::of(self.state, unit);
            for (id, block) in graph.blocks().filter(|(_, block)| block.is_generated && graph::is_loop_header(block)) {
                let (at, is_peeled) = (block.context.innermost(), graph.role(id) == Role::Peeled);
                for local in 0..at.scope.code().local_names.len() {
                    let passes = locals.entry((CodeKey(at.scope.code()), at.pc, local)).or_default();
                    let class = class_name(block.context.fact(at.base + Frame::FIRST_LOCAL + local));
                    if is_peeled { &mut passes.first } else { &mut passes.later }.extend(class);
                    passes.runs += graph::runs(block);
                }
            }
        }
        let mut explained = HashSet::new();
        for ((key @ CodeKey(code), header, local), Passes { first, later, runs }) in locals {
            let description = match (first.difference(&later).next(), later.first()) {
                _ if later.len() > 1 => either(&later),
                (Some(first), Some(later)) => {
                    format!("{} on the first pass and {} after", with_article(first), with_article(later))
                }
                _ => continue,
            };
            if let Some(pc) = assignment_in_loop(code, header, local) {
                let name = code.local_names[local].to_string();
                self.blame(code, pc, runs, format!("`{name}` is {description}"));
                explained.insert((key, name));
            }
        }
        explained
    }

    fn explain_ladder(&mut self, code: &'a Code, rungs: &[&Rung], is_full: bool) {
        let failures = |rung: &Rung| self.state.blocks.get(rung.exit).map_or(0, |exit| graph::runs(exit));
        let Some(worst) = rungs.iter().max_by_key(|rung| failures(rung)).filter(|rung| failures(rung) > 0) else {
            return;
        };
        let (pc, total) = (worst.position.1, rungs.iter().map(|rung| failures(rung)).sum());
        let alike = || rungs.iter().filter(|rung| rung.tests_identity() == worst.tests_identity());
        let classes: IndexSet<_> = alike().map(|rung| rung.accepts.clone()).collect();
        let shapes = alike().filter_map(|rung| rung.shape).collect::<HashSet<_>>().len();
        let is_call = matches!(code.instructions[pc as usize].0, Op::LOAD_METHOD | Op::CALL | Op::CALL_KW);
        let site = if is_call { "this call".into() } else { self.subject(code, pc) };
        let things = if worst.tests_identity() { "different functions" } else { "classes" };
        let reason = match &worst.name {
            _ if classes.contains(listing::BIG_INT) => return,
            _ if classes.len() == 1 && shapes > 1 => {
                format!("{site} saw {} objects with {shapes} different sets or orders of attributes", worst.accepts)
            }
            _ if is_full => format!("{site} saw {} {things} or more, too many to specialise for", classes.len()),
            _ if classes.len() == 1 && worst.tests_identity() => format!("{site} saw more than one function"),
            name if classes.len() == 1 => {
                let value = name.as_ref().map_or_else(|| "a value read here".into(), |name| format!("`{name}`"));
                // The guards on numbers accept only those that fit in a word.
                let size =
                    if matches!(worst.guard, Op::GUARD_INT | Op::GUARD_FLOAT) { " of ordinary size" } else { "" };
                format!("{value} is not always {}{size}", with_article(&worst.accepts))
            }
            Some(name) if !is_call => format!("`{name}` is {}", either(&classes)),
            _ if classes.len() <= MAX_NAMED => {
                format!("{site} saw {} {things}: {}", classes.len(), enumeration(classes.clone()))
            }
            _ => format!("{site} saw {} {things}", classes.len()),
        };
        self.blame(code, pc, total, reason);
    }
}
