//! The part that the handlers of impure instructions share: recording the site, and coping with what happened meanwhile.
//!
//! ```text
//! handler | site | oparg | caches | a word per input | an offset per output | jump target
//! ```
//! The body may run any Python code, which may move this frame to tier 1 and free this very instruction.
//! The frame's site tells: only if that is unchanged are the operands read again.
#![allow(clippy::missing_safety_doc, unsafe_op_in_unsafe_fn, reason = "the rule on `Machine` covers all of this file")]

use std::mem::MaybeUninit;

use smallvec::SmallVec;

use super::fact::Place;
use super::machine::{Exit, Ip, Machine, dispatch, slot_at};
use super::{Site, rebuild};
use crate::interpreter;
use crate::interpreter::Next;
use crate::interpreter::instruction::{Items, Transfer};
use crate::prelude::*;
use crate::runtime::Frame;

/// In an input's word, beside [`Place::SLOT_TAG`] and the slot's offset in the high half.
pub const RELEASED: u64 = 0x100;

/// An instruction that may raise or run Python code.
pub trait SlowStep {
    const JUMPS: bool;
    /// Returns `None` to go on at `machine.ip`.
    unsafe fn step(machine: &mut Machine) -> Option<Exit>;
}

pub unsafe fn handle_slow<S: SlowStep>(
    ip: Ip,
    frame: Frame,
    vm: *const Vm,
    word: MaybeUninit<u64>,
    float: MaybeUninit<f64>,
) -> Exit {
    /// Keeps the body's locals out of the handler, whose last call must be a jump.
    #[inline(never)]
    unsafe fn out_of_line<S: SlowStep>(ip: Ip, frame: Frame, vm: *const Vm) -> (Ip, Frame) {
        let mut machine = Machine::after_handler(ip, frame, vm, MaybeUninit::uninit(), MaybeUninit::uninit());
        match S::step(&mut machine) {
            None => (machine.ip, machine.frame),
            Some(_) => (TO_DRIVER.address(), machine.frame),
        }
    }
    let mut machine = Machine::after_handler(ip, frame, vm, word, float);
    machine.forget_accumulators();
    (machine.ip, machine.frame) = out_of_line::<S>(ip, frame, vm);
    dispatch!(machine)
}

/// Room for the inputs of an instruction that has a sized one.
pub struct InputBuffer(SmallVec<[MaybeUninit<u64>; 8]>);

impl InputBuffer {
    #[inline(always)]
    pub fn new() -> InputBuffer {
        InputBuffer(SmallVec::new())
    }

    #[inline(always)]
    pub unsafe fn reserve(&mut self, count: usize) -> &mut [MaybeUninit<u64>] {
        if count > 8 {
            self.0.reserve_exact(count);
        }
        std::slice::from_raw_parts_mut(self.0.as_mut_ptr(), count)
    }
}

/// Copies of the inputs, which stay valid if the frame is rearranged.
#[derive(Clone, Copy)]
pub struct Gathered {
    values: *mut Value,
    operands: *const u64,
    count: usize,
}

impl Gathered {
    #[inline(always)]
    pub unsafe fn get<'a>(self, index: usize) -> &'a Value {
        &*self.values.add(index)
    }

    #[inline(always)]
    pub unsafe fn run<'a>(self, start: usize, count: usize) -> &'a [Value] {
        std::slice::from_raw_parts(self.values.add(start), count)
    }

    #[inline(always)]
    unsafe fn release_owned(self) {
        for index in (0..self.count).rev() {
            if self.operands.add(index).read_unaligned() & 0x1FF == Place::SLOT_TAG | RELEASED {
                self.values.add(index).drop_in_place();
            }
        }
    }

    /// Releases the inputs, and leaves the frame in tier 1.
    #[inline(always)]
    unsafe fn leave(self, vm: &Vm, frame: Frame, site: *const Site) {
        if frame.site.get() == site {
            rebuild(vm, frame);
        }
        // Rebuilding took a count on each borrowed input.
        (0..self.count).rev().for_each(|index| self.values.add(index).drop_in_place());
    }
}

impl Machine {
    #[inline(always)]
    pub unsafe fn enter_site(&mut self) -> *const Site {
        let site = self.read();
        self.frame.site.set(site);
        (*self.vm).frames.current.set(self.frame);
        site
    }

    #[inline(always)]
    pub unsafe fn gather(&mut self, words: &mut [MaybeUninit<u64>]) -> Gathered {
        let operands = self.ip.cast();
        for word in words.iter_mut() {
            let operand = self.read::<u64>();
            word.write(if operand & 0xFF == Place::SLOT_TAG {
                *slot_at(self.frame, (operand >> 32) as u32)
            } else {
                operand
            });
        }
        Gathered { values: words.as_mut_ptr().cast(), operands, count: words.len() }
    }

    /// `slots` is how many output operands there are; `may_jump` says that a target follows them.
    #[inline(always)]
    pub unsafe fn complete(
        &mut self,
        site: *const Site,
        inputs: Gathered,
        outputs: impl Iterator<Item = Value>,
        slots: usize,
        may_jump: bool,
        jumps: bool,
    ) -> Option<Exit> {
        if self.frame.site.get() != site {
            inputs.leave(&*self.vm, self.frame, site);
            return Some(finish_in_tier1(&*self.vm, self.frame, outputs.collect(), jumps));
        }
        inputs.release_owned();
        if (*self.vm).is_interrupted() {
            return Some(finish_in_tier1(&*self.vm, self.frame, outputs.collect(), jumps));
        }
        let destinations = self.destinations(slots);
        outputs.enumerate().for_each(|(index, output)| *destinations.slot(index) = output.into_bits());
        if may_jump {
            let target = self.exit();
            if jumps {
                self.take_exit(target);
            }
        }
        None
    }

    #[inline(always)]
    pub unsafe fn fail(&mut self, site: *const Site, inputs: Gathered, error: PyErr) -> Exit {
        inputs.leave(&*self.vm, self.frame, site);
        park(&*self.vm, Next::Raise(error))
    }

    #[inline(always)]
    pub unsafe fn transfer(&mut self, site: *const Site, inputs: Gathered, transfer: Transfer) -> Option<Exit> {
        let (vm, frame) = (&*self.vm, self.frame);
        if frame.site.get() == site && matches!(transfer, Transfer::Call(..) | Transfer::Resume(..)) {
            inputs.release_owned();
            frame.site.set((*site).layout().entered);
        } else {
            inputs.leave(vm, frame, site);
        }
        let next = match transfer {
            Transfer::Call(callee, after) => {
                frame.after.set(after);
                interpreter::start_frame(vm, callee)
            }
            other => transfer_out_of_line(vm, frame, other),
        };
        // A resumed generator expects its value in the accumulator, which only the driver passes.
        if let Next::Generated(ip, 0) = next {
            (self.ip, self.frame) = (ip, vm.frames.current.get());
            return None;
        }
        Some(park(vm, next))
    }
}

#[inline(never)]
fn transfer_out_of_line(vm: &Vm, frame: Frame, transfer: Transfer) -> Next {
    interpreter::transfer(vm, frame, transfer)
}

static TO_DRIVER: super::machine::Routine = super::machine::Routine::new(|_, _, _, _, _| Exit::Driver);

#[inline(never)]
fn park(vm: &Vm, next: Next) -> Exit {
    vm.tier2.parked.next.set(Some(next));
    Exit::Driver
}

/// Completes an instruction whose inputs have been released, in tier 1.
#[cold]
#[inline(never)]
unsafe fn finish_in_tier1(vm: &Vm, frame: Frame, outputs: Items, jumps: bool) -> Exit {
    rebuild::rebuild_without_inputs(vm, frame);
    outputs.into_iter().for_each(|output| frame.push(output));
    let ip = frame.ip.get();
    frame.ip.set(if jumps { frame.running_code().instruction_at((*ip).oparg) } else { ip.add(1) });
    park(vm, Next::Interpret)
}
