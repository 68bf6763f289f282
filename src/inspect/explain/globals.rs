//! Globals and class attributes that could not be taken for constants.

use hashbrown::HashMap;
use indexmap::{IndexMap, IndexSet};

use super::{Profile, enumeration, times};
use crate::compile::Op;
use crate::inspect::journal::Journal;
use crate::inspect::statistics::executions;
use crate::inspect::{CodeKey, listing};
use crate::runtime::Code;
use crate::tier2::block::Fallback;

fn is_module(code: &Code) -> bool {
    code.name == "<module>"
}

/// The file and the name of the global that an instruction assigns to.
fn assigned_global(code: &Code, pc: u32) -> Option<(String, String)> {
    let &(op, index) = code.instructions.get(pc as usize)?;
    (op == Op::STORE_GLOBAL || op == Op::STORE_NAME && is_module(code))
        .then(|| (code.filename.to_string(), code.name_at(index).to_string()))
}

impl Profile<'_> {
    /// How often each global was assigned to by a statement of its own module, in any tier.
    fn assignments(&self) -> HashMap<(String, String), u64> {
        let mut totals = HashMap::new();
        let mut add = |code, pc, count| assigned_global(code, pc).map(|key| *totals.entry(key).or_default() += count);
        for code in Journal::codes(self.vm) {
            for (count, pc) in code.executions().iter().zip(0..) {
                add(code, pc, count.get());
            }
        }
        let stores = [Op::STORE_AT, Op::STORE_GLOBAL, Op::STORE_NAME];
        for (_, step) in self.instructions().filter(|(_, step)| stores.contains(&step.op)) {
            // The generator ran it once itself, if it is pure.
            add(step.source.0.code(), step.source.1, executions(step) + u64::from(step.op.signature().pure));
        }
        totals
    }

    pub(super) fn explain_globals(&mut self) {
        let assignments = self.assignments();
        let mut at_top_level = IndexMap::<_, (u32, u64, IndexSet<String>)>::new();
        for (_, step) in self.instructions() {
            let (code, pc) = (step.source.0.code(), step.source.1);
            let is_variable =
                matches!(step.op, Op::LOAD_AT | Op::LOAD_FLOAT_AT) || step.fallback == Some(Fallback::Rebound);
            if !is_variable {
                continue;
            }
            let op = code.instructions[pc as usize].0;
            let name = listing::argument(code, pc).filter(|_| matches!(op, Op::LOAD_GLOBAL | Op::LOAD_NAME));
            let what = match name {
                Some(name) if is_module(code) => {
                    let (_, count, names) = at_top_level
                        .entry((CodeKey(code), code.line_of(pc)))
                        .or_insert_with(|| (pc, 0, IndexSet::new()));
                    *count += executions(step);
                    names.insert(format!("`{name}`"));
                    continue;
                }
                Some(name) => match assignments.get(&(code.filename.to_string(), name.clone())) {
                    Some(&count) if count > 1 => format!("`{name}` was rebound {}", times(count - 1)),
                    _ => format!("`{name}` can be rebound"),
                },
                None => format!("{} depends on a name that keeps being rebound", self.subject(code, pc)),
            };
            self.blame(code, pc, executions(step), format!("{what}, so it is not a constant and is read at each use"));
        }
        for ((CodeKey(code), _), (pc, count, names)) in at_top_level {
            let verb = if names.len() == 1 { "is a global" } else { "are globals" };
            let advice = "read and checked at each use; a function's locals are not";
            self.blame(code, pc, count, format!("{} {verb}, {advice}", enumeration(names)));
        }
    }
}
