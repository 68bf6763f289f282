//! The store of units and blocks, and the linking of a newly generated block into the code.

use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

use hashbrown::HashMap;
use slotmap::{Key, SlotMap};

use super::assume::{Assumptions, Cause};
use super::block::{Block, BlockId, Blocks, Event, Instruction, Origin, Unit, UnitId};
use super::context::{Context, Scope};
use super::encode::{self, Accumulators, Encoded};
use super::graph::FlowGraph;
use super::machine::{self, Handler, Ip};
use super::packed::Packed;
use crate::compile::Op;
use crate::prelude::*;

/// One code object is specialised for no more pairs of namespaces than this at a time.
const MAX_UNITS_PER_CODE: u32 = 4;

#[derive(Default)]
pub struct State {
    pub units: SlotMap<UnitId, Unit>,
    pub blocks: Blocks,
    /// The live units, by scope and by whether they have a namespace.
    pub(super) live: HashMap<(Scope, bool), UnitId>,
    /// By the address of their code.
    pub(super) graphs: HashMap<u64, Rc<FlowGraph>>,
    pub(super) assumptions: Assumptions,
    /// Reports are wanted: keep the events and the revoked units.
    pub keeps_history: bool,
    pub events: Vec<Event>,
    /// The blocks of live units, stubs included, which is what the limit on code is measured in.
    pub(super) live_blocks: usize,
    pub generation_time: Duration,
    /// The size of all the code ever generated, without its counters.
    pub code_bytes: usize,
    /// Holds the instruction that the generator runs by itself.
    pub(super) scratch: Encoded,
}

impl State {
    pub(super) fn graph(&mut self, scope: Scope) -> Rc<FlowGraph> {
        self.graphs.entry(scope.words()[0]).or_insert_with(|| Rc::new(FlowGraph::of(scope.code()))).clone()
    }

    pub(super) fn record(&mut self, vm: &Vm, event: Event) {
        if vm.options.dump.events {
            crate::upward::journal::event_happened(vm, self, &event);
        }
        if self.keeps_history {
            self.events.push(event);
        }
    }

    /// `None` if the code stays in tier 1.
    pub(super) fn unit_for(&mut self, vm: &Vm, scope: Scope, has_namespace: bool) -> Option<UnitId> {
        if let Some(&unit) = self.live.get(&(scope, has_namespace)) {
            return Some(unit);
        }
        let code = scope.code();
        if !super::accepts(code) || code.tier2.units.get() >= MAX_UNITS_PER_CODE {
            return None;
        }
        code.first_instruction(vm);
        code.tier2.units.update(|count| count + 1);
        let unit = self.units.insert(Unit {
            scope,
            has_namespace,
            blocks: Vec::new(),
            versions: HashMap::new(),
            entries: HashMap::new(),
            memory: Default::default(),
            words: Rc::default(),
            last_context: Rc::default(),
            open_jump: None,
            sites: Vec::new(),
            callers: Vec::new(),
            revoked: None,
            kept_for_reports: Vec::new(),
        });
        self.live.insert((scope, has_namespace), unit);
        Some(unit)
    }

    /// No frame may be in tier 2.
    pub(super) fn remove_unit(&mut self, vm: &Vm, id: UnitId, cause: Cause) {
        let unit = &mut self.units[id];
        self.live.remove(&(unit.scope, unit.has_namespace));
        self.live_blocks -= unit.blocks.len();
        let code = unit.scope.code();
        code.tier2.entry.set(None);
        code.tier2.recent_entry.set(None);
        code.tier2.units.update(|count| count - 1);
        code.tier2.revocations.update(|count| count + 1);
        // Code that keeps being revoked waits longer each time, so that generating it never dominates.
        code.until_hot
            .set(vm.options.hot << (code.tier2.revocations.get() / 2).min(16).min(vm.options.hot.leading_zeros()));
        unit.revoked = Some(cause);
        if !self.keeps_history {
            self.units
                .remove(id)
                .into_iter()
                .flat_map(|unit| unit.blocks)
                .for_each(|block| drop(self.blocks.remove(block)));
        }
    }

    pub(super) fn pack(&mut self, unit: UnitId, context: &Context) -> Rc<Packed<Context>> {
        let Unit { words, last_context, .. } = &mut self.units[unit];
        let packed = Packed::new(context, words);
        if !packed.is_same(last_context) {
            *last_context = Rc::new(packed);
        }
        last_context.clone()
    }

    /// Packs the instructions of a block that can change no more, unless reports are about to read them.
    fn pack_instructions(&mut self, id: BlockId) {
        let block = &mut self.blocks[id];
        if !self.keeps_history {
            block.instructions = Packed::new(&block.instructions, &self.units[block.unit].words);
        }
    }

    /// A stub.
    pub(super) fn new_block(
        &mut self,
        unit: UnitId,
        origin: Origin,
        context: &Context,
        parent: Option<BlockId>,
    ) -> BlockId {
        let (number, context) = (self.units[unit].blocks.len() as u32, self.pack(unit, context));
        let id = self.blocks.insert_with_key(|id| {
            let stub = Box::new([Cell::new(machine::stub as Handler as usize as u64), Cell::new(id.data().as_ffi())]);
            Box::new(Block {
                unit,
                number,
                origin,
                context,
                detours: 0,
                visits: 0,
                may_join: matches!(origin, Origin::Entry | Origin::Branch | Origin::Return(_)),
                instructions: Packed::default(),
                is_generated: false,
                parent,
                address: stub.as_ptr().cast(),
                stub,
                incoming: Default::default(),
                second_dispatch: std::ptr::null(),
            })
        });
        self.units[unit].blocks.push(id);
        self.live_blocks += 1;
        id
    }

    /// Takes back the stub that was made last, which nothing refers to.
    pub(super) fn discard_block(&mut self, id: BlockId) {
        let unit = self.blocks.remove(id).expect("the stub exists").unit;
        assert_eq!(self.units[unit].blocks.pop(), Some(id));
        self.live_blocks -= 1;
    }

    /// Encodes a block and points every jump to its stub at it. Returns the address of each dispatch.
    pub(super) fn install(
        &mut self,
        vm: &Vm,
        id: BlockId,
        mut instructions: Vec<Instruction>,
        accumulators: Accumulators,
    ) -> Vec<Ip> {
        let verify = if vm.options.verify { &raw const **self.blocks[id].context } else { std::ptr::null() };
        let settings =
            encode::Settings { accumulators, fuse: !vm.options.without.fusion, count: vm.options.count, verify };
        let encoded = encode::block(id, &mut instructions, &self.blocks, settings);

        let counter_bytes = if vm.options.count { encode::PROBE_BYTES } else { 0 };
        self.code_bytes += encoded.bytes.len() - counter_bytes * encoded.dispatches.len();

        let unit = &mut self.units[self.blocks[id].unit];
        let was_open = unit.open_jump.take();
        let open_jump = was_open
            .filter(|&(from, _)| self.blocks[from].instructions.last().is_some_and(|jump| jump.target == Some(id)));
        let start = unit.memory.append(&encoded.bytes, open_jump.map(|(_, at)| at));
        let dispatches: Vec<Ip> =
            encoded.dispatches.iter().map(|&offset| start.wrapping_add(offset).cast_const()).collect();
        if instructions.last().is_some_and(|last| last.op == Op::JUMP && !last.is_fused && !last.skips_first_dispatch) {
            // The jump's counter outlives it, so that every block has one.
            unit.open_jump = dispatches.last().map(|&at| (id, at.cast_mut().wrapping_add(counter_bytes)));
        }
        let fell_from = open_jump.filter(|&(_, at)| at == start).map(|(from, _)| from);
        let block = &mut self.blocks[id];
        // The operand of a jump that was just overwritten must be left alone.
        let mut incoming = std::mem::take(&mut block.incoming);
        if fell_from.is_some() {
            incoming.retain(|&mut (operand, from)| {
                Some(from) != fell_from || !(start..start.wrapping_add(32)).contains(&operand.cast())
            });
        }
        (block.instructions, block.is_generated, block.address) = (Packed::whole(instructions), true, start);
        block.second_dispatch = start.wrapping_add(encoded.after_test);
        if let Some(offset) = encoded.own_back_edge {
            // SAFETY: the operand is within the code just written.
            unsafe { start.add(offset).cast::<Ip>().write_unaligned(block.second_dispatch) };
        }
        block.stub[0].set(encode::single_handler(Op::JUMP) as usize as u64);
        block.stub[1].set(start as u64);
        self.record(vm, Event::Generated(id));

        for (offset, target) in encoded.links {
            let operand = start.wrapping_add(offset).cast();
            if target == id { incoming.push((operand, id)) } else { self.blocks[target].incoming.push((operand, id)) }
        }
        if let Some(from) = fell_from {
            let jump = self.blocks[from].instructions.get_mut().and_then(|instructions| instructions.last_mut());
            jump.expect("an open block is whole, and ends in a jump").falls_through = true;
            self.record(vm, Event::FellThrough(from, id));
        }
        let is_open = self.units[self.blocks[id].unit].open_jump.is_some();
        was_open
            .map(|(from, _)| from)
            .into_iter()
            .chain((!is_open).then_some(id))
            .for_each(|id| self.pack_instructions(id));
        incoming.retain(|&mut (_, from)| self.blocks.get(from).is_some_and(|from| self.is_live(from.unit)));
        for (operand, from) in incoming {
            // SAFETY: the operand is in the code of a live unit.
            unsafe { operand.write_unaligned(start) };
            self.record(vm, Event::JumpRewritten(from, id));
        }
        dispatches
    }
}
