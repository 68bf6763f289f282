//! Generated code as data, apart from its encoding. The dumps and reports read this.

use std::cell::Cell;
use std::rc::Rc;

use hashbrown::HashMap;
use slotmap::{Key, KeyData, new_key_type};
use smallvec::SmallVec;

use super::context::{Context, Scope};
use super::fact::{Place, Slot};
use super::memory::CodeMemory;
use super::packed::{Pack, Packed, Reader, Words, Writer, pack_fields};
use super::versions::VersionKey;
use super::{Ip, Outcome, Site};
use crate::compile::Op;
use crate::prelude::*;

new_key_type! {
    pub struct BlockId;
    pub struct UnitId;
}

/// Boxed, because a table of whole blocks would leave large holes in the heap as it grew.
pub type Blocks = slotmap::SlotMap<BlockId, Box<Block>>;

/// All the code generated for one code object in one pair of namespaces. It is revoked as a whole.
pub struct Unit {
    pub scope: Scope,
    /// `LOAD_NAME` looks in a mapping other than the globals.
    pub has_namespace: bool,
    /// In the order of their creation, which numbers them.
    pub blocks: Vec<BlockId>,
    pub versions: HashMap<VersionKey, SmallVec<[BlockId; 2]>>,
    /// Where frames of tier 1 come in, by instruction and by whether they have a frame object.
    pub entries: HashMap<(u32, bool), BlockId>,
    pub memory: CodeMemory,
    pub words: Rc<Words>,
    /// Consecutive stubs often share a context.
    pub last_context: Rc<Packed<Context>>,
    /// The block whose final jump ends the code so far, and where that jump starts. Its target can take its place.
    pub open_jump: Option<(BlockId, *mut u8)>,
    #[expect(clippy::vec_box, reason = "code and frames point to sites, which therefore must not move")]
    pub sites: Vec<Box<Site>>,
    /// Units that call straight into this one.
    pub callers: Vec<UnitId>,
    /// Set once revoked. Such a unit stays only while reports are wanted.
    pub revoked: Option<super::Cause>,
    /// While reports are wanted, everything that the blocks mention, so that they can still be described.
    pub kept_for_reports: Vec<Value>,
}

/// How control comes to a block, which decides how generation goes on there.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Origin {
    /// From tier 1.
    Entry,
    /// A version of a join, a loop header or a function's start.
    Version,
    /// The side of a branch that was not taken when the branch was generated.
    Branch,
    /// This many type guards of the instruction have failed.
    Rung(u8),
    /// This guard failed on a value, such as an overflowing sum: the instruction takes its general form.
    Fallback(Op),
    /// After an instruction that calls out, or whose exit was taken during generation, a safe point's included.
    Sequel,
    /// After a call or a yield, with a result of this kind.
    Return(Outcome),
    /// The instruction ran in tier 1 the first time, since it would have broken an assumption.
    Postponed,
    /// Never generated: the frame goes to tier 1, for a safe point or a rare instruction.
    Exit,
}

/// A block version. Until it first runs it is a stub: a context and a position, with no instructions.
pub struct Block {
    pub unit: UnitId,
    pub number: u32,
    pub origin: Origin,
    pub context: Rc<Packed<Context>>,
    /// How many side exits have been taken since the last join.
    pub detours: u8,
    /// How often it has been reached as a stub, and left to tier 1.
    pub visits: u8,
    /// If its position is a join, it comes before the join rather than after.
    pub may_join: bool,
    pub instructions: Packed<Vec<Instruction>>,
    pub is_generated: bool,
    /// The block that was being generated when this one was made.
    pub parent: Option<BlockId>,
    /// The generated code, or else the stub's.
    pub address: Ip,
    /// A handler and an operand: first a call to the generator, and later a jump to the code.
    pub stub: Box<[Cell<u64>; 2]>,
    /// The operands that point to the stub, to be rewritten, each with the block that it is in.
    pub incoming: SmallVec<[(*mut Ip, BlockId); 1]>,
    /// Where the second dispatch starts. A back-edge repeats the first and jumps there.
    pub second_dispatch: Ip,
}

impl Block {
    /// Whether it is a version of a loop header, a join or an entry, as opposed to a block with one way in.
    pub fn is_version(&self) -> bool {
        self.origin == Origin::Version
    }
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Operand {
    pub place: Place,
    /// The instruction reads it as a bare `f64`.
    pub raw: bool,
    /// A pure instruction takes a new count on it. Any other releases it when done.
    pub counted: bool,
}

impl Operand {
    pub fn at(place: Place) -> Operand {
        Operand { place, raw: false, counted: false }
    }

    pub fn slot(slot: Slot) -> Operand {
        Operand::at(Place::slot(slot))
    }
}

/// Why an instruction was emitted in its generic form.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Fallback {
    /// Tier 2 has nothing better for these operands.
    Unspecialised,
    /// The ladder reached its last rung.
    TooManyTypes,
    /// This guard failed on a value.
    GuardFailed(Op),
    /// The name keeps being rebound, so is no longer assumed.
    Rebound,
}

#[derive(Clone, Debug)]
pub struct Instruction {
    pub op: Op,
    pub oparg: u32,
    pub caches: [u64; 3],
    pub inputs: SmallVec<[Operand; 3]>,
    pub outputs: SmallVec<[Slot; 4]>,
    /// Where a failing guard, or a taken branch, goes.
    pub exit: Option<BlockId>,
    /// Where a jump or a call goes. Its address is the first cache entry.
    pub target: Option<BlockId>,
    /// The jump goes past its target's first dispatch, which precedes it here.
    pub skips_first_dispatch: bool,
    /// For an instruction that is not pure.
    pub site: *const Site,
    /// The code and instruction that it stands for.
    pub source: (Scope, u32),
    pub fallback: Option<Fallback>,
    /// It shares the dispatch of the instruction before it.
    pub is_fused: bool,
    /// A jump whose target was laid in its place.
    pub falls_through: bool,
    /// How often its dispatch has run, if that is being counted.
    pub executions: Option<Rc<Cell<u64>>>,
}

impl Instruction {
    pub fn new(op: Op, source: (Scope, u32)) -> Instruction {
        Instruction {
            op,
            oparg: 0,
            caches: [0; 3],
            inputs: SmallVec::new(),
            outputs: SmallVec::new(),
            exit: None,
            target: None,
            skips_first_dispatch: false,
            site: std::ptr::null(),
            source,
            fallback: None,
            is_fused: false,
            falls_through: false,
            executions: None,
        }
    }
}

pack_fields!(Operand: place, raw, counted);
// Blocks are left whole while executions are counted.
pack_fields!(
    Instruction: op, oparg, caches, inputs, outputs, exit, target, skips_first_dispatch, site, source, fallback,
    is_fused, falls_through; executions = None
);

impl Pack for Op {
    fn write(&self, writer: &mut Writer) {
        writer.number(*self as u64);
    }

    fn read(reader: &mut Reader) -> Op {
        Op::ALL[reader.number() as usize]
    }
}

impl Pack for BlockId {
    fn write(&self, writer: &mut Writer) {
        let bits = self.data().as_ffi();
        [bits as u32, (bits >> 32) as u32].write(writer);
    }

    fn read(reader: &mut Reader) -> BlockId {
        KeyData::from_ffi(reader.number() | reader.number() << 32).into()
    }
}

impl Pack for Fallback {
    fn write(&self, writer: &mut Writer) {
        writer.number(match *self {
            Fallback::Unspecialised => 0,
            Fallback::TooManyTypes => 1,
            Fallback::Rebound => 2,
            Fallback::GuardFailed(guard) => 3 + guard as u64,
        });
    }

    fn read(reader: &mut Reader) -> Fallback {
        match reader.number() as usize {
            0 => Fallback::Unspecialised,
            1 => Fallback::TooManyTypes,
            2 => Fallback::Rebound,
            guard => Fallback::GuardFailed(Op::ALL[guard - 3]),
        }
    }
}

/// Something that tier 2 did.
#[derive(Clone, Debug)]
pub enum Event {
    Generated(BlockId),
    /// A jump in the first block now goes straight to the second.
    JumpRewritten(BlockId, BlockId),
    /// The first block's final jump was replaced by the second block's code.
    FellThrough(BlockId, BlockId),
    /// The position of this block has as many versions as allowed, and it is the generic one.
    VersionsCapped(BlockId),
    Revoked(UnitId, super::Cause),
}
