//! `--explain`: the costliest lines, and what keeps each from being fully specialised.

mod generic;
mod globals;
mod instability;

use std::cmp::Reverse;
use std::fmt::Write;
use std::path::Path;

use indexmap::IndexMap;

use super::journal::Journal;
use super::source::{Source, printable};
use super::statistics::{dispatches, executions, grouped};
use super::{CodeKey, is_selected, listing};
use crate::compile::Op;
use crate::prelude::*;
use crate::runtime::Code;
use crate::tier2::State;
use crate::tier2::block::{Block, BlockId, Instruction};

/// Roughly how many specialised dispatches take as long as one generic instruction.
const GENERIC_COST: u64 = 5;
/// This many of the costliest lines are shown even if there is nothing to say about them.
const HOTTEST_LINES: usize = 3;
const MAX_LINES: usize = 10;
const MAX_REASONS: usize = 3;
/// A reason that applied less than once in this many of a line's dispatches is not worth giving.
const RARITY: u64 = 500;
/// A line with less of the whole cost than this is not shown.
const SMALLEST_SHARE: f64 = 0.005;
/// Nor is a line of tier 1 that cost less than this: it was right to leave it there.
const WARM_UP_COST: u64 = 1000;

#[derive(Default)]
pub struct Line {
    /// In dispatches.
    pub cost: u64,
    tier1_cost: u64,
    /// The most that tier 1 ran any one of its instructions.
    tier1_passes: u64,
    /// Each with how often it applied.
    reasons: IndexMap<String, u64>,
}

/// The cost of each line that ran.
pub struct Profile<'a> {
    vm: &'a Vm,
    state: &'a State,
    lines: IndexMap<(CodeKey<'a>, u32), Line>,
}

impl Line {
    fn is_mostly_tier1(&self) -> bool {
        2 * self.tier1_cost > self.cost
    }

    fn is_cold(&self) -> bool {
        self.is_mostly_tier1() && self.cost < WARM_UP_COST
    }

    fn has_reasons(&self) -> bool {
        self.reasons().next().is_some()
    }

    /// The commonest first.
    pub fn reasons(&self) -> impl Iterator<Item = String> {
        let mut reasons: Vec<_> = self.reasons.iter().filter(|(_, count)| **count * RARITY >= self.cost).collect();
        reasons.sort_by_key(|(_, count)| Reverse(**count));
        reasons.into_iter().take(MAX_REASONS).map(|(text, _)| text.clone())
    }
}

impl<'a> Profile<'a> {
    pub fn gather(vm: &'a Vm, state: &'a State) -> Profile<'a> {
        let mut profile = Profile { vm, state, lines: IndexMap::new() };
        for code in Journal::codes(vm) {
            for (count, pc) in code.executions().iter().zip(0..).filter(|(count, _)| count.get() > 0) {
                let line = profile.line_at(code, pc);
                (line.cost, line.tier1_cost) = (line.cost + count.get(), line.tier1_cost + count.get());
                line.tier1_passes = line.tier1_passes.max(count.get());
            }
        }
        state.blocks.values().for_each(|block| profile.charge(block));
        profile.explain_generic_instructions();
        profile.explain_instability();
        profile.explain_globals();
        profile.explain_tier1();
        profile
    }

    pub fn line(&self, code: CodeKey<'a>, number: u32) -> Option<&Line> {
        self.lines.get(&(code, number))
    }

    /// Moves and releases are charged to the instruction before them. A poll stays with the loop that it is for.
    fn charge(&mut self, block: &Block) {
        let mut payer = None;
        for step in block.instructions.iter() {
            let (scope, pc) = match payer {
                Some(earlier) if listing::is_housekeeping(step) && step.op != Op::POLL => earlier,
                _ => *payer.insert(step.source),
            };
            let is_slow = generic::slowness(block, step).is_some();
            let cost = if is_slow { GENERIC_COST * executions(step) } else { dispatches(step) };
            self.line_at(scope.code(), pc).cost += cost;
        }
    }

    fn line_at(&mut self, code: &'a Code, pc: u32) -> &mut Line {
        self.lines.entry((CodeKey(code), code.line_of(pc))).or_default()
    }

    fn instructions(&self) -> impl Iterator<Item = (BlockId, &'a Instruction)> + use<'a> {
        self.state.blocks.iter().flat_map(|(id, block)| block.instructions.iter().map(move |step| (id, step)))
    }

    fn blame(&mut self, code: &'a Code, pc: u32, count: u64, reason: String) {
        *self.line_at(code, pc).reasons.entry(reason).or_default() += count;
    }

    /// The source of an instruction in backquotes, or else some words for it.
    fn subject(&self, code: &Code, pc: u32) -> String {
        Source::of(self.vm, code)
            .expression(code, pc)
            .map_or_else(|| "an operation here".into(), |it| format!("`{it}`"))
    }

    fn explain_tier1(&mut self) {
        let mut known = hashbrown::HashMap::new();
        for (&(code, _), line) in self.lines.iter_mut().filter(|(_, line)| line.is_mostly_tier1()) {
            // Tier 2 may run a line in no dispatch of its own, which leaves only the warming up.
            if code.0.until_hot.get() == 0 && line.tier1_passes <= 2 * u64::from(self.vm.options.hot) {
                continue;
            }
            let reason = known.entry(code).or_insert_with(|| why_in_tier1(self.vm, self.state, code.0));
            line.reasons.insert(reason.clone(), line.tier1_cost);
        }
    }
}

fn why_in_tier1(vm: &Vm, state: &State, code: &Code) -> String {
    let units = || state.units.values().filter(|unit| std::ptr::eq(unit.scope.code(), code));
    let causes: Vec<_> = units().filter_map(|unit| unit.revoked.as_ref()).collect();
    match causes.last() {
        _ if vm.options.tier < 2 => "tier 2 is turned off".into(),
        Some(last) => format!(
            "it ran mostly in tier 1: its generated code was revoked {}, last because {}",
            times(causes.len() as u64),
            listing::cause(last)
        ),
        None if !crate::tier2::accepts(code) => "its function is too large for tier 2".into(),
        None if units().next().is_none() => "it ran mostly in tier 1: its function had not become hot".into(),
        None => "it ran mostly in tier 1, as code does after an exception or a rare instruction".into(),
    }
}

fn times(count: u64) -> String {
    if count == 1 { "once".into() } else { format!("{} times", grouped(count)) }
}

/// `a, b and c`.
fn enumeration(items: impl IntoIterator<Item = String>) -> String {
    let mut items: Vec<_> = items.into_iter().collect();
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} and {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// `an int`, for the name of a class.
fn with_article(class: &str) -> String {
    match class.chars().next() {
        _ if class == "None" => class.into(),
        Some(initial) if "aeiouAEIOU".contains(initial) => format!("an {class}"),
        _ => format!("a {class}"),
    }
}

pub fn explanation(vm: &Vm, state: &State) -> String {
    let profile = Profile::gather(vm, state);
    let mut lines: Vec<_> = profile.lines.iter().filter(|((code, _), _)| is_selected(vm, code.0)).collect();
    lines.sort_by_key(|(_, line)| Reverse(line.cost));
    let total = lines.iter().map(|(_, line)| line.cost).sum::<u64>();
    if total == 0 {
        return "There is nothing to explain: no such code ran.\n".into();
    }
    let share = |line: &Line| line.cost as f64 / total as f64;
    let shown = lines.into_iter().enumerate().filter(|(rank, (_, line))| {
        *rank < HOTTEST_LINES || line.has_reasons() && share(line) >= SMALLEST_SHARE && !line.is_cold()
    });
    let mut text = "The costliest lines, with their estimated share of the instructions' work:\n".to_owned();
    for (_, (&(CodeKey(code), number), line)) in shown.take(MAX_LINES) {
        let path = code.filename.to_string();
        let file = Path::new(&path).file_name().unwrap_or_default().to_string_lossy();
        let place = printable(&format!("{file}:{number} in {}", code.qualname));
        _ = writeln!(text, "\n{:5.1}%  {place}", 100.0 * share(line));
        let source = printable(Source::of(vm, code).line(number));
        if !source.is_empty() {
            _ = writeln!(text, "        | {source}");
        }
        for reason in line.reasons().chain((!line.has_reasons()).then(|| "fully specialised".into())) {
            _ = writeln!(text, "        {}", printable(&reason));
        }
    }
    text
}
