//! Everything that tier 2 did as one JSON document, whose schema is in `docs/inspecting.md`.

use hashbrown::HashMap;
use indexmap::IndexSet;

use super::explain::Profile;
use super::graph::{self, Graph};
use super::json::{Json, object};
use super::source::Source;
use super::statistics::{Statistics, cause_key, dispatches, executions, fallback_key};
use super::{CodeKey, listing};
use crate::prelude::*;
use crate::tier2::block::{BlockId, Event, Instruction, UnitId};
use crate::tier2::{Context, State};

/// Raised only if a key is removed or changes its meaning.
const SCHEMA_VERSION: u32 = 1;

/// Codes, units and blocks refer to one another by their places in the document's lists.
struct Exporter<'a> {
    vm: &'a Vm,
    state: &'a State,
    codes: IndexSet<CodeKey<'a>>,
    units: IndexSet<UnitId>,
    blocks: HashMap<BlockId, usize>,
}

pub fn document(vm: &Vm, state: &State, units: &[UnitId]) -> Json {
    let graphs: Vec<_> = units.iter().map(|&unit| Graph::of(state, unit)).collect();
    let all = || graphs.iter().flat_map(|graph| graph.blocks().map(move |(id, _)| (graph, id)));
    let blocks = all().map(|(_, id)| id).zip(0..).collect();
    let mut exporter = Exporter { vm, state, codes: IndexSet::new(), units: units.iter().copied().collect(), blocks };
    let units = Json::list(units.iter().map(|&unit| exporter.unit(unit)));
    let blocks = Json::list(all().map(|(graph, id)| exporter.block(graph, id)));
    let profile = Profile::gather(vm, state);
    object! {
        "schema": SCHEMA_VERSION,
        "statistics": Statistics::gather(vm).to_json(),
        "codes": Json::list(exporter.codes.iter().map(|&code| exporter.code(code, &profile))),
        "units": units,
        "blocks": blocks,
        "events": Json::list(state.events.iter().filter_map(|event| exporter.event(event))),
    }
}

fn context(context: &Context) -> Json {
    Json::list(listing::bound_variables(context).map(|variable| {
        let constant = context.known_value(variable).filter(|_| context.slot(variable).is_none());
        object! {
            "name": listing::variable_name(context, variable),
            "type": listing::type_name(context, variable),
            "constant": constant.map(|value| listing::constant(&value)),
            "alias": listing::alias(context, variable).map(|root| listing::variable_name(context, root)),
        }
    }))
}

impl<'a> Exporter<'a> {
    fn code_index(&mut self, code: &'a crate::runtime::Code) -> usize {
        self.codes.insert_full(CodeKey(code)).0
    }

    fn block_index(&self, block: Option<BlockId>) -> Option<usize> {
        self.blocks.get(&block?).copied()
    }

    fn code(&self, key: CodeKey<'a>, profile: &Profile<'a>) -> Json {
        let (code, source) = (key.0, Source::of(self.vm, key.0));
        let spans = code.positions.iter().filter(|position| position.line != 0);
        let (first, last) = spans.fold((code.first_line, code.first_line), |(first, last), position| {
            (first.min(position.line), last.max(position.line).max(position.end_line.min(source.line_count())))
        });
        // A syntax tree can give its nodes any line numbers.
        let lines = (first..=last.min(source.line_count().max(first))).map(|number| {
            let line = profile.line(key, number);
            object! {
                "line": number,
                "text": source.line(number),
                "cost": line.map_or(0, |line| line.cost),
                "reasons": Json::list(line.into_iter().flat_map(|line| line.reasons())),
            }
        });
        let bytecode = code.instructions.iter().zip(code.executions()).zip(0..).map(|(((op, _), count), pc)| {
            let text = listing::bytecode(code, pc);
            object! { "op": op.name(), "text": text, "line": code.line_of(pc), "count": count.get() }
        });
        object! {
            "name": code.qualname.to_string(),
            "file": code.filename.to_string(),
            "source": Json::list(lines),
            "bytecode": Json::list(bytecode),
        }
    }

    fn unit(&mut self, id: UnitId) -> Json {
        let (state, unit) = (self.state, &self.state.units[id]);
        let instructions = unit.blocks.iter().flat_map(|&block| state.blocks[block].instructions.iter());
        let revoked = unit.revoked.as_ref();
        object! {
            "code": self.code_index(unit.scope.code()),
            "dispatches": instructions.map(dispatches).sum::<u64>(),
            "revoked": revoked.map(|cause| object! { "reason": cause_key(cause), "text": listing::cause(cause) }),
        }
    }

    fn block(&mut self, graph: &Graph<'_>, id: BlockId) -> Json {
        let block = &self.state.blocks[id];
        let at = block.context.innermost();
        let edges = graph.edges(id).iter().filter_map(|edge| {
            let to = self.block_index(Some(edge.to))?;
            Some(object! { "to": to, "kind": graph::key(edge.way), "instruction": edge.instruction })
        });
        let edges = Json::list(edges);
        object! {
            "unit": self.units.get_index_of(&block.unit),
            "number": block.number,
            "kind": graph::key(graph.role(id)),
            "origin": listing::origin(block.origin),
            "parent": self.block_index(block.parent),
            "code": self.code_index(at.scope.code()),
            "pc": at.pc,
            "count": graph::runs(block),
            "context": block.is_generated.then(|| context(&block.context)),
            "instructions": Json::list(block.instructions.iter().map(|step| self.instruction(block.unit, step))),
            "edges": edges,
        }
    }

    fn instruction(&mut self, unit: UnitId, instruction: &Instruction) -> Json {
        let (scope, pc) = instruction.source;
        object! {
            "op": instruction.op.name(),
            "text": listing::operation(self.state.units[unit].scope.code(), instruction),
            "code": self.code_index(scope.code()),
            "pc": pc,
            "count": executions(instruction),
            "fused": instruction.is_fused,
            "fallback": instruction.fallback.map(fallback_key),
        }
    }

    fn event(&self, event: &Event) -> Option<Json> {
        let unit = self.units.get_index_of(&listing::unit_of_event(self.state, event))?;
        let (kind, block, target) = match *event {
            Event::Generated(block) => ("generated", Some(block), None),
            Event::JumpRewritten(from, to) => ("jump_rewritten", Some(from), Some(to)),
            Event::FellThrough(from, to) => ("fell_through", Some(from), Some(to)),
            Event::VersionsCapped(block) => ("versions_capped", Some(block), None),
            Event::Revoked(..) => ("revoked", None, None),
        };
        Some(object! {
            "kind": kind,
            "unit": unit,
            "block": self.block_index(block),
            "target": self.block_index(target),
            "text": listing::event(self.state, event),
        })
    }
}
