//! Frames, which lie one after another in a single region.
//!
//! ```text
//! header | function | locals | stack | spare slots for tier 2
//! ```
//! In tier 1 the first `live` slots each own a value. In tier 2 only the frame's site knows what is where.
//! A call from native code starts with a bare header, whose site sends the result back to that code.

use std::cell::Cell;

use super::{Code, FrameObject, Function, Generator};
use crate::compile::Op;
use crate::object::CellObject;
use crate::prelude::*;
use crate::runtime::Instruction;
use crate::upward::tier2::{self, Site};

/// What a waiting frame does with the result of the frame above it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(u8)]
pub enum After {
    Push,
    Discard,
    /// Check that `__init__` returned `None`; the instance is on the stack already.
    Construct,
    /// Replace the call's inputs by what `__new__` returned, after calling its `__init__`.
    New,
    /// Replace the owner by the attribute. It has stayed for an AttributeError to name.
    Attribute,
    /// `FOR_ITER`: push what a generator yielded or `__next__` returned, or jump.
    Iterate,
    /// `next` or `send`: replace the call's inputs by what the generator yields.
    Next,
    /// What `Next` becomes if the generator returns: raise StopIteration, unless `next` has a default.
    Exhausted,
    /// `SEND`: push the value, and jump if it was returned.
    Send,
    /// Replace the two operands, which are still on the stack, unless the method returned `NotImplemented`.
    Operator,
    /// The same, for a method such as `__iadd__`.
    InPlaceOperator,
    /// The same, for a method of the right operand.
    ReflectedOperator,
    /// Check the result of `__len__`, and push it.
    Length,
    /// Push the truth of the result of `__contains__`, or its opposite.
    Membership,
    /// Check the result of `__bool__`, and run the instruction again on that.
    Truth,
    /// Check the result of `__len__`, and run the instruction again on that.
    TruthByLength,
}

impl After {
    /// How many stack entries a `CALL` or a `CALL_KW` takes.
    pub fn inputs_of_call((op, count): (Op, u32)) -> usize {
        count as usize + 2 + usize::from(op == Op::CALL_KW)
    }

    pub fn is_operator(self) -> bool {
        matches!(self, After::Operator | After::InPlaceOperator | After::ReflectedOperator)
    }

    /// Whether the instruction's inputs stay on the stack during the call.
    pub fn keeps_inputs(self) -> bool {
        self.is_operator() || matches!(self, After::New | After::Attribute | After::Next)
    }
}

/// Tier 2 keeps only `previous`, `level` and, when it calls out, `site` up to date. The site says
/// whether `object` and `generator` are valid.
#[repr(C)]
pub struct FrameHeader {
    pub previous: Cell<Frame>,
    pub site: Cell<*const Site>,
    /// How many Python frames there are, up to and including this one.
    pub level: Cell<u32>,
    pub live: Cell<u32>,
    /// The instruction in progress.
    pub ip: Cell<*mut Instruction>,
    /// Uncounted: the function, the generator or the interpreter's list of replaced code holds it.
    pub code: Cell<*const Code>,
    /// A counted reference to the frame's [`FrameObject`], or zero.
    pub object: Cell<u64>,
    /// Uncounted, as whoever resumed the generator holds it; or zero.
    pub generator: Cell<u64>,
    /// Where tier 2 leaves a result for a frame of another tier.
    pub result: Cell<u64>,
    pub after: Cell<After>,
}

/// A pointer to a frame. It is valid from the frame's creation until it is popped, and is kept no longer.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub struct Frame(*const FrameHeader);

impl std::ops::Deref for Frame {
    type Target = FrameHeader;

    #[inline(always)]
    fn deref(&self) -> &FrameHeader {
        // SAFETY: see the type.
        unsafe { &*self.0 }
    }
}

impl Frame {
    pub const HEADER_BYTES: usize = size_of::<FrameHeader>();
    /// The slot of local variable zero.
    pub const FIRST_LOCAL: usize = 1;
    /// Room for tier 2's temporaries, beyond the deepest stack.
    pub const SPARE_SLOTS: usize = 4;

    #[inline(always)]
    pub const fn slot_offset(slot: usize) -> usize {
        Frame::HEADER_BYTES + slot * 8
    }

    #[inline(always)]
    pub fn address(self) -> usize {
        self.0 as usize
    }

    /// The place `bytes` further on, for a new frame.
    #[inline(always)]
    pub fn offset_by(self, bytes: usize) -> Frame {
        Frame(self.0.wrapping_byte_add(bytes))
    }

    #[inline(always)]
    pub fn slot(self, slot: usize) -> *mut Value {
        self.0.wrapping_byte_add(Frame::slot_offset(slot)).cast_mut().cast()
    }

    #[inline(always)]
    pub fn site(&self) -> &Site {
        // SAFETY: a site outlives the frames that wait at it: revoking one rebuilds them first.
        unsafe { &*self.site.get() }
    }

    #[inline(always)]
    pub fn is_native(self) -> bool {
        self.site.get() == Site::native()
    }

    #[inline(always)]
    pub fn is_interpreted(self) -> bool {
        self.site.get() == Site::interpreted()
    }

    /// The function of a Python frame, in any tier.
    #[inline(always)]
    pub fn function(&self) -> &Ref<Function> {
        // SAFETY: every tier keeps the function in slot zero.
        unsafe { (*self.slot(0)).known() }
    }

    /// The code of a Python frame, in any tier.
    #[inline(always)]
    pub fn running_code(&self) -> &Code {
        // SAFETY: see `FrameHeader::code`; a site's code outlives the site.
        unsafe { &*if self.is_interpreted() { self.code.get() } else { self.site().code } }
    }

    /// The index of the instruction in progress, in any tier.
    pub fn instruction_index(self) -> u32 {
        self.running_code().index_of(if self.is_interpreted() { self.ip.get() } else { self.site().ip })
    }

    /// Where the next frame goes.
    #[inline(always)]
    pub fn end(self) -> Frame {
        self.offset_by(
            if self.is_interpreted() { self.running_code().frame_bytes } else { self.site().frame_bytes } as usize
        )
    }

    /// The variables of a frame in tier 1.
    #[inline(always)]
    pub fn locals(self) -> Locals {
        Locals(self.slot(Frame::FIRST_LOCAL))
    }

    /// Pushes onto the stack of a waiting frame in tier 1.
    ///
    /// # Safety
    /// The code's instruction must have an output for it.
    #[inline(always)]
    pub unsafe fn push(self, value: Value) {
        // SAFETY: the compiler sized the stack for every output.
        unsafe { self.slot(self.live.get() as usize).write(value) };
        self.live.set(self.live.get() + 1);
    }

    /// Pops the stack of a frame in tier 1.
    pub fn pop(self) -> Value {
        assert!(self.live.get() as usize > Frame::FIRST_LOCAL + self.running_code().local_names.len());
        self.live.update(|live| live - 1);
        // SAFETY: the slot was live, and no longer is.
        unsafe { self.slot(self.live.get() as usize).read() }
    }

    /// Drops the slots of a frame in tier 1 from `live` on: the last first, as in CPython, since finalisers show the order.
    #[inline(always)]
    pub fn truncate(self, live: usize) {
        for slot in (live..self.live.replace(live as u32) as usize).rev() {
            // SAFETY: the slot was live, and no longer is.
            unsafe { self.slot(slot).drop_in_place() };
        }
    }

    #[inline(always)]
    pub fn existing_object(&self) -> Option<&Ref<FrameObject>> {
        // SAFETY: the word is valid in tier 1 or if the site says so, and is then zero or a frame object.
        self.site().has_object.then(|| unsafe { &*self.object.as_ptr().cast::<Option<Ref<FrameObject>>>() }.as_ref())?
    }

    /// The generator that a frame in tier 1 belongs to.
    #[inline(always)]
    pub fn owning_generator(&self) -> Option<&Ref<Generator>> {
        // SAFETY: the word is zero or a generator, which its resumer keeps alive.
        unsafe { &*self.generator.as_ptr().cast::<Option<Ref<Generator>>>() }.as_ref()
    }

    /// The mapping of a class body or of `exec`; `None` where names live in the globals.
    #[inline]
    pub fn namespace(self) -> Option<Value> {
        self.existing_object()?.namespace()
    }

    /// This frame and the Python frames under it, innermost first.
    pub fn python_frames(self) -> impl Iterator<Item = Frame> {
        let below = |frame: &Frame| (frame.level.get() > 0).then(|| frame.previous.get());
        std::iter::successors(Some(self), below).filter(|frame| !frame.is_native())
    }

    /// Writes the header of a frame in tier 1 that has not started.
    #[inline(always)]
    pub fn initialise(self, previous: Frame, code: &Code, live: usize) {
        self.previous.set(previous);
        self.site.set(Site::interpreted());
        self.level.set(previous.level.get() + 1);
        self.live.set(live as u32);
        self.code.set(code);
        self.object.set(0);
        self.generator.set(0);
    }
}

/// The variables of a frame in tier 1. Indexes come from its code, so are in range.
#[derive(Clone, Copy)]
pub struct Locals(*mut Value);

impl Locals {
    /// # Safety
    /// The variable must exist, and not be replaced while the result is in use.
    #[inline(always)]
    pub unsafe fn get<'a>(self, index: u32) -> &'a Value {
        // SAFETY: as the caller promises.
        unsafe { &*self.0.add(index as usize) }
    }

    /// # Safety
    /// The variable must exist.
    #[inline(always)]
    pub unsafe fn replace(self, index: u32, value: Value) -> Value {
        // SAFETY: as the caller promises.
        unsafe { self.0.add(index as usize).replace(value) }
    }

    /// # Safety
    /// As for [`Locals::get`]; and the variable must hold a cell.
    #[inline(always)]
    pub unsafe fn cell<'a>(self, index: u32) -> &'a Field {
        // SAFETY: as the caller promises.
        unsafe { &self.get(index).known::<CellObject>().0 }
    }
}

/// The region that holds the frames. Pages are touched, and so take memory, only as calls reach them.
pub struct FrameStack {
    /// The running frame. Tier 2 sets it only when it calls out.
    pub current: Cell<Frame>,
    /// No frame may start beyond this.
    pub limit: usize,
    base: Frame,
    bytes: usize,
}

impl FrameStack {
    const MOST_BYTES: usize = 4 << 30;
    /// Tier 2 checks only where a frame starts, so its largest frame must fit past the limit.
    const MARGIN: usize = 4 * Frame::slot_offset(tier2::MAX_SLOTS);

    pub fn new() -> FrameStack {
        let mut allowed = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: the call only fills in `allowed`.
        unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut allowed) };
        let mut bytes = FrameStack::MOST_BYTES.min((allowed.rlim_cur / 8) as usize).next_power_of_two();
        let base = loop {
            let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
            // SAFETY: a new anonymous mapping disturbs nothing.
            let start =
                unsafe { libc::mmap(std::ptr::null_mut(), bytes, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0) };
            if start != libc::MAP_FAILED {
                break Frame(start.cast());
            }
            bytes /= 2;
            assert!(bytes > 2 * FrameStack::MARGIN, "there is no memory for the stack of frames");
        };
        base.site.set(Site::native());
        FrameStack { current: Cell::new(base), limit: base.address() + bytes - FrameStack::MARGIN, base, bytes }
    }
}

impl Drop for FrameStack {
    fn drop(&mut self) {
        // SAFETY: this is the mapping that `new` made, and no frame is running.
        unsafe { libc::munmap(self.base.0.cast_mut().cast(), self.bytes) };
    }
}
