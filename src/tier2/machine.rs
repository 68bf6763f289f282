//! Dispatch, and the registers that handlers pass to each other.
//!
//! An instruction is the address of its handler followed by its operands. In optimised builds a handler
//! ends by calling the next one, which the compiler turns into a jump; otherwise it returns to a loop.

use std::mem::MaybeUninit;

use super::Outcome;
use crate::interpreter::instruction::fast::rarely;
use crate::interpreter::instruction::{Own, OwnItems, Peeked};
use crate::prelude::*;
use crate::runtime::Frame;

pub type Ip = *const u8;

/// Why the handlers stopped. The frame is then the interpreter's current one.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum Exit {
    /// A stub was reached; the parked word is its block.
    Stub,
    /// A continuation was reached that is not yet generated. The parked outcome says which.
    Continue,
    /// The parked word is a result for the driver to deliver.
    Deliver,
    /// What comes next is parked.
    Driver,
    /// A single step ran to its end, or took its exit.
    Passed,
    Failed,
    /// Without threading: run the parked machine's next handler.
    #[cfg(not(threaded))]
    Dispatch,
}

pub type Handler = unsafe fn(Ip, Frame, *const Vm, MaybeUninit<u64>, MaybeUninit<f64>) -> Exit;

/// The state that lives in registers. The accumulators repeat the last word and the last raw float written
/// to a slot, so that the next instruction need not wait for memory.
#[derive(Clone, Copy)]
pub struct Machine {
    pub ip: Ip,
    pub frame: Frame,
    pub vm: *const Vm,
    pub word: MaybeUninit<u64>,
    pub float: MaybeUninit<f64>,
}

/// Where an input is: three bits of a step's `MODES`, as `dsl/generator/tier2.rs` enumerates them.
pub mod mode {
    pub const SLOT: u32 = 0;
    pub const ACCUMULATOR: u32 = 1;
    pub const IMMEDIATE: u32 = 2;
    pub const SHARED: u32 = 4;
}

/// Runs the instruction at `$machine.ip`. Nothing with a destructor may be live here.
macro_rules! dispatch {
    ($machine:ident) => {{
        #[cfg(threaded)]
        return $machine.ip.cast::<$crate::tier2::machine::Handler>().read_unaligned()(
            $machine.ip,
            $machine.frame,
            $machine.vm,
            $machine.word,
            $machine.float,
        );
        #[cfg(not(threaded))]
        return $machine.park();
    }};
}
pub(super) use dispatch;

/// The operations of handlers. All rely on one rule: `ip` points to operands that the encoder wrote for
/// this handler, under a context that describes `frame`.
#[allow(clippy::missing_safety_doc, unsafe_op_in_unsafe_fn, reason = "the rule above covers them all")]
impl Machine {
    #[inline(always)]
    pub fn after_handler(
        ip: Ip,
        frame: Frame,
        vm: *const Vm,
        word: MaybeUninit<u64>,
        float: MaybeUninit<f64>,
    ) -> Machine {
        Machine { ip: ip.wrapping_add(size_of::<Handler>()), frame, vm, word, float }
    }

    /// Runs handlers from `ip` until one stops.
    #[inline(always)]
    pub unsafe fn run(vm: &Vm, frame: Frame, ip: Ip, word: u64) -> Exit {
        let first = ip.cast::<Handler>().read_unaligned();
        #[cfg_attr(threaded, expect(unused_mut))]
        let mut exit = first(ip, frame, vm, MaybeUninit::new(word), MaybeUninit::new(f64::from_bits(word)));
        #[cfg(not(threaded))]
        while exit == Exit::Dispatch {
            let Machine { ip, frame, vm, word, float } = vm.tier2.parked.machine.get().assume_init();
            exit = ip.cast::<Handler>().read_unaligned()(ip, frame, vm, word, float);
        }
        exit
    }

    #[cfg(not(threaded))]
    pub unsafe fn park(self) -> Exit {
        (*self.vm).tier2.parked.machine.set(MaybeUninit::new(self));
        Exit::Dispatch
    }

    #[inline(always)]
    pub unsafe fn read<T>(&mut self) -> T {
        let value = self.ip.cast::<T>().read_unaligned();
        self.ip = self.ip.add(size_of::<T>());
        value
    }

    #[inline(always)]
    pub unsafe fn word(&mut self, modes: u32) -> u64 {
        match modes & 3 {
            mode::SLOT => *slot_at(self.frame, self.read()),
            mode::ACCUMULATOR => self.word.assume_init(),
            _ => self.read(),
        }
    }

    #[inline(always)]
    pub unsafe fn float(&mut self, modes: u32) -> f64 {
        match modes & 3 {
            mode::SLOT => *slot_at(self.frame, self.read()).cast(),
            mode::ACCUMULATOR => self.float.assume_init(),
            _ => self.read(),
        }
    }

    #[inline(always)]
    pub unsafe fn own(&mut self, modes: u32) -> Own {
        Own::new(self.word(modes), modes & mode::SHARED != 0)
    }

    #[inline(always)]
    pub unsafe fn run_of(&mut self, count: usize) -> Sources {
        Sources(self.destinations(count), count)
    }

    #[inline(always)]
    pub unsafe fn destinations(&mut self, count: usize) -> Destinations {
        let operands = self.ip.cast();
        self.ip = self.ip.add(4 * count);
        Destinations { frame: self.frame, operands }
    }

    /// Passes over the exit's address, which is read only if the exit is taken.
    #[inline(always)]
    pub unsafe fn exit(&mut self) -> *const Ip {
        let operand = self.ip.cast();
        self.ip = self.ip.add(size_of::<Ip>());
        operand
    }

    #[inline(always)]
    pub unsafe fn take_exit(&mut self, exit: *const Ip) -> bool {
        rarely();
        self.ip = exit.read_unaligned();
        false
    }

    /// Frees the accumulators' registers in a handler that makes calls.
    #[inline(always)]
    pub fn forget_accumulators(&mut self) {
        (self.word, self.float) = (MaybeUninit::new(0), MaybeUninit::new(0.0));
    }

    #[inline(always)]
    pub fn keep_word(&mut self, word: u64) {
        self.word = MaybeUninit::new(word);
    }

    #[inline(always)]
    pub fn keep_float(&mut self, float: f64) {
        self.float = MaybeUninit::new(float);
    }

    #[inline(always)]
    pub unsafe fn put_word(&mut self, at: Destinations, word: u64) {
        *at.slot(0) = word;
        self.keep_word(word);
    }

    #[inline(always)]
    pub unsafe fn put_float(&mut self, at: Destinations, float: f64) {
        *at.slot(0).cast() = float;
        self.keep_float(float);
    }

    /// Moves to a new frame `offset` bytes on, leaving this one waiting at `site`.
    #[inline(always)]
    pub unsafe fn enter(&mut self, site: u64, offset: u32, target: u64) -> Frame {
        let callee = self.frame.offset_by(offset as usize);
        self.frame.site.set(site as *const _);
        callee.previous.set(self.frame);
        callee.level.set(self.frame.level.get() + 1);
        (self.frame, self.ip) = (callee, target as Ip);
        callee
    }

    /// Leaves the frame for the one under it, with a result.
    #[inline(always)]
    pub unsafe fn return_to_caller(&mut self, word: u64, outcome: usize) {
        self.frame = self.frame.previous.get();
        self.ip = self.frame.site().accept(self.frame, word, outcome);
        self.keep_word(word);
    }

    /// After [`Machine::return_to_caller`]: goes through the driver instead, if a finaliser is now due.
    #[inline(always)]
    pub unsafe fn poll_on_return(&mut self, outcome: usize) {
        if (*self.vm).is_interrupted() {
            std::hint::cold_path();
            self.ip = DELIVER.get_unchecked(outcome).address();
        }
    }

    #[inline(always)]
    pub unsafe fn stop(&self, exit: Exit) -> Exit {
        (*self.vm).frames.current.set(self.frame);
        exit
    }
}

#[inline(always)]
pub fn slot_at(frame: Frame, offset: u32) -> *mut u64 {
    (frame.address() + offset as usize) as *mut u64
}

/// The slots that an instruction writes.
#[derive(Clone, Copy)]
pub struct Destinations {
    frame: Frame,
    operands: *const u32,
}

impl Destinations {
    /// # Safety
    /// The instruction must have that many outputs.
    #[inline(always)]
    pub unsafe fn slot(self, index: usize) -> *mut u64 {
        // SAFETY: as the caller promises.
        slot_at(self.frame, unsafe { self.operands.add(index).read_unaligned() })
    }

    /// # Safety
    /// As for [`Destinations::slot`].
    #[inline(always)]
    pub unsafe fn set(self, index: usize, value: Peeked) {
        // SAFETY: as the caller promises.
        unsafe { *self.slot(index) = value.into_bits() }
    }

    /// # Safety
    /// As for [`Destinations::slot`].
    #[inline(always)]
    pub unsafe fn set_float(self, index: usize, float: f64) {
        // SAFETY: as the caller promises.
        unsafe { *self.slot(index).cast() = float }
    }
}

/// The slots of a sized input. The low bit of an offset asks for a new count on the value.
#[derive(Clone, Copy)]
pub struct Sources(Destinations, usize);

impl OwnItems for Sources {
    #[inline(always)]
    fn len(self) -> usize {
        self.1
    }

    #[inline(always)]
    unsafe fn take_word(self, index: usize) -> u64 {
        // SAFETY: the encoder wrote that many operands, and asks for a count only on a boxed value.
        unsafe {
            let offset = self.0.operands.add(index).read_unaligned();
            let word = *slot_at(self.0.frame, offset & !1);
            if offset & 1 == 0 { word } else { Value::clone(&Value::view(word)).into_bits() }
        }
    }
}

/// A pure instruction, or a fused sequence of them.
pub trait Step {
    /// Its body passes no address to a call. Any such address would keep the handler's last call from being a jump.
    const IS_LEAF: bool;
    /// Its last output is a raw float. Out of line, only the accumulator with that output survives.
    const ENDS_WITH_FLOAT: bool;

    /// Reads the operands and runs the body. Returns false if an exit was taken.
    ///
    /// # Safety
    /// See [`Machine`].
    unsafe fn step(machine: &mut Machine) -> bool;
}

impl<First: Step, Second: Step> Step for (First, Second) {
    const IS_LEAF: bool = First::IS_LEAF && Second::IS_LEAF;
    const ENDS_WITH_FLOAT: bool = Second::ENDS_WITH_FLOAT;

    #[inline(always)]
    unsafe fn step(machine: &mut Machine) -> bool {
        // SAFETY: the operands of the two follow each other.
        unsafe { First::step(machine) && Second::step(machine) }
    }
}

/// The whole of a pure handler.
#[inline(always)]
pub unsafe fn run_steps<S: Step>(
    ip: Ip,
    frame: Frame,
    vm: *const Vm,
    word: MaybeUninit<u64>,
    float: MaybeUninit<f64>,
) -> Exit {
    /// Returns the next instruction and the word accumulator; the other registers are the caller's to keep.
    #[inline(never)]
    unsafe fn out_of_line<S: Step>(
        ip: Ip,
        frame: Frame,
        vm: *const Vm,
        word: MaybeUninit<u64>,
        float: MaybeUninit<f64>,
    ) -> (Ip, MaybeUninit<u64>) {
        let mut machine = Machine::after_handler(ip, frame, vm, word, float);
        // SAFETY: see `Machine`.
        unsafe { S::step(&mut machine) };
        if S::ENDS_WITH_FLOAT {
            // SAFETY: a step that is not a leaf has set both accumulators.
            machine.keep_word(unsafe { machine.float.assume_init() }.to_bits());
        }
        (machine.ip, machine.word)
    }
    let mut machine = Machine::after_handler(ip, frame, vm, word, float);
    // SAFETY: see `Machine`; a step leaves `ip` at an instruction.
    unsafe {
        if !S::IS_LEAF {
            (machine.ip, machine.word) = out_of_line::<S>(ip, frame, vm, word, float);
            machine.keep_float(if S::ENDS_WITH_FLOAT { f64::from_bits(machine.word.assume_init()) } else { 0.0 });
            dispatch!(machine)
        }
        if S::step(&mut machine) {
            dispatch!(machine)
        }
        dispatch!(machine)
    }
}

/// An instruction without operands that is not part of any block.
#[repr(transparent)]
pub struct Routine(Handler);

impl Routine {
    pub fn handler(&self) -> Handler {
        self.0
    }

    pub const fn new(handler: Handler) -> Routine {
        Routine(handler)
    }

    pub const fn address(&'static self) -> Ip {
        std::ptr::from_ref(self).cast()
    }
}

unsafe fn stop_with<const EXIT: u8, const OUTCOME: usize>(
    _: Ip,
    frame: Frame,
    vm: *const Vm,
    word: MaybeUninit<u64>,
    _: MaybeUninit<f64>,
) -> Exit {
    // SAFETY: see `Machine`; whatever returns a result leaves it in the accumulator.
    unsafe {
        (*vm).tier2.parked.word.set(word.assume_init());
        (*vm).tier2.parked.outcome.set(Outcome::ALL[OUTCOME]);
        (*vm).frames.current.set(frame);
    }
    if EXIT == Exit::Deliver as u8 { Exit::Deliver } else { Exit::Continue }
}

const fn by_outcome<const EXIT: u8>() -> [Routine; Outcome::COUNT] {
    [
        Routine(stop_with::<EXIT, 0>),
        Routine(stop_with::<EXIT, 1>),
        Routine(stop_with::<EXIT, 2>),
        Routine(stop_with::<EXIT, 3>),
        Routine(stop_with::<EXIT, 4>),
        Routine(stop_with::<EXIT, 5>),
        Routine(stop_with::<EXIT, 6>),
        Routine(stop_with::<EXIT, 7>),
    ]
}

pub static DELIVER: [Routine; Outcome::COUNT] = by_outcome::<{ Exit::Deliver as u8 }>();
pub static CONTINUE: [Routine; Outcome::COUNT] = by_outcome::<{ Exit::Continue as u8 }>();
pub static PASSED: Routine = Routine(|_, _, _, _, _| Exit::Passed);
pub static FAILED: Routine = Routine(|_, _, _, _, _| Exit::Failed);

/// The handler of a stub, whose operand is its block.
pub unsafe fn stub(ip: Ip, frame: Frame, vm: *const Vm, word: MaybeUninit<u64>, float: MaybeUninit<f64>) -> Exit {
    let mut machine = Machine::after_handler(ip, frame, vm, word, float);
    // SAFETY: see `Machine`.
    unsafe {
        (*vm).tier2.parked.word.set(machine.read());
        machine.stop(Exit::Stub)
    }
}
