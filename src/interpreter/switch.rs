//! The loop of tiers 0 and 1. Its switch is generated from `dsl/`.

use super::instruction::{Flow, Own, OwnedRun, bodies};
use super::{Next, driver, specialize};
use crate::compile::Op;
use crate::object::{Header, heap};
use crate::prelude::*;
use crate::runtime::{Code, Frame, Instruction};

include!(concat!(env!("OUT_DIR"), "/switch.rs"));

/// The running frame's position, kept in registers.
struct State {
    frame: Frame,
    code: *const Code,
    ip: *mut Instruction,
    /// One past the top of the stack.
    top: *mut Value,
}

impl State {
    #[inline(always)]
    fn load(frame: Frame) -> State {
        State { frame, code: frame.code.get(), ip: frame.ip.get(), top: frame.slot(frame.live.get() as usize) }
    }

    /// All that native code needs in order to walk the frames.
    #[inline(always)]
    fn save_position(&self) {
        self.frame.ip.set(self.ip);
    }

    #[inline(always)]
    fn save(&self) {
        self.save_position();
        self.frame.live.set(((self.top as usize - self.frame.slot(0) as usize) / 8) as u32);
    }

    #[inline(always)]
    fn instruction(&self) -> &Instruction {
        // SAFETY: the compiler ends every path with an instruction that does not fall through.
        unsafe { &*self.ip }
    }

    #[inline(always)]
    fn code<'a>(&self) -> &'a Code {
        // SAFETY: the code outlives its running frame, and the result is used for one instruction.
        unsafe { &*self.code }
    }

    #[inline(always)]
    fn oparg(&self) -> u32 {
        self.instruction().oparg
    }

    #[inline(always)]
    fn cache<T: Copy>(&self, offset: usize) -> T {
        // SAFETY: the generator refuses caches that do not fit, and `T` is an integer.
        unsafe { self.instruction().cache.as_ptr().byte_add(offset).cast::<T>().read_unaligned() }
    }

    #[inline(always)]
    fn advance(&mut self) {
        self.ip = self.ip.wrapping_add(1);
    }

    #[inline(always)]
    fn jump(&mut self, target: u32) {
        self.ip = self.code().instruction_at(target);
    }
}

/// Drops `count` stack entries from the top down, and returns whether that freed an object.
///
/// # Safety
/// The entries must be live, and never be read again.
#[inline(always)]
unsafe fn discard(start: *mut Value, count: usize) -> bool {
    let mut freed = false;
    for index in (0..count).rev() {
        // SAFETY: as the caller promises; an object is freed only with its last reference.
        unsafe {
            let value = Value::view((*start.add(index)).bits());
            if value.header().is_some_and(Header::release) {
                heap::free(value.bits() as *mut Header);
                freed = true;
            }
        }
    }
    freed
}

/// Runs the current frame, and those that it calls and returns to, for as long as they are in tier 0 or 1.
pub fn run(vm: &Vm) -> Next {
    if vm.options.count { run_loop::<true>(vm) } else { run_loop::<false>(vm) }
}

#[inline(never)]
#[allow(
    unused_variables,
    unused_assignments,
    unused_mut,
    unused_parens,
    unreachable_code,
    clippy::all,
    reason = "the switch is generated"
)]
fn run_loop<const COUNT: bool>(vm: &Vm) -> Next {
    'frames: loop {
        if let Err(error) = vm.poll() {
            return Next::Raise(error);
        }
        let mut state = State::load(vm.frames.current.get());
        let mut op = state.instruction().op;
        let transfer = 'instructions: loop {
            macro_rules! next {
                ($poll:expr) => {{
                    next_unpredicted!($poll);
                    if cfg!(optimised) && !COUNT {
                        predicted!(vm, state, op);
                    }
                }};
            }
            macro_rules! next_unpredicted {
                ($poll:expr) => {{
                    if $poll && vm.is_interrupted() {
                        state.save();
                        continue 'frames;
                    }
                    op = state.instruction().op;
                }};
            }
            macro_rules! adapt {
                () => {
                    match (*state.ip).counter.checked_sub(1) {
                        Some(counter) => (*state.ip).counter = counter,
                        None => {
                            state.save();
                            specialize::specialize(vm, state.frame, &mut *state.ip);
                            op = state.instruction().op;
                            continue 'instructions;
                        }
                    }
                };
            }
            macro_rules! deopt {
                ($generic:expr) => {
                    op = $generic
                };
            }
            macro_rules! transfer {
                ($transfer:expr) => {
                    break 'instructions $transfer
                };
            }
            macro_rules! fail {
                ($error:expr) => {{
                    state.save();
                    return Next::Raise($error);
                }};
            }
            if COUNT {
                vm.counters.count_tier1(op, state.code(), state.ip);
            }
            // SAFETY: the frame is running, and the compiler's bytecode keeps the stack as each instruction declares.
            unsafe { switch!(vm, state, op) }
        };
        state.save();
        match driver::transfer(vm, state.frame, transfer) {
            Next::Interpret => {}
            elsewhere => return elsewhere,
        }
    }
}
