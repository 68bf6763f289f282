//! Tier 2: lazy basic block versioning.

use std::cell::Cell;

use crate::prelude::*;
use crate::vm::instruction::Instruction;
use crate::vm::{Code, Frame, Next};

pub const MAX_SLOTS: usize = 1024;
pub type Ip = *const u8;

pub enum Outcome {
    Any,
    None,
    Finished,
}

pub struct Site {
    pub code: *const Code,
    pub ip: *mut Instruction,
    pub frame_bytes: u32,
    pub has_object: bool,
}

// SAFETY: the two static sites are never written.
unsafe impl Sync for Site {}

impl Site {
    pub fn native() -> *const Site {
        static SITE: Site = Site {
            code: std::ptr::null(),
            ip: std::ptr::null_mut(),
            frame_bytes: Frame::HEADER_BYTES as u32,
            has_object: false,
        };
        &SITE
    }

    pub fn interpreted() -> *const Site {
        static SITE: Site = Site { code: std::ptr::null(), ip: std::ptr::null_mut(), frame_bytes: 0, has_object: true };
        &SITE
    }

    pub fn resume_with(&self, frame: Frame, value: Value, outcome: Outcome) -> Next {
        unreachable!()
    }
}

pub struct Tier2 {
    pub epoch: Cell<u64>,
}

impl Tier2 {
    pub fn has_room_after(&self, caller: Frame) -> bool {
        true
    }
}

pub fn run(vm: &Vm, ip: Ip, accumulator: u64) -> Next {
    unreachable!()
}

pub fn enter_function(vm: &Vm, frame: Frame) -> Next {
    Next::Interpret
}

pub fn enter_midway(vm: &Vm, frame: Frame) -> Next {
    Next::Interpret
}

pub fn rebuild(vm: &Vm, frame: Frame) {}

pub fn rebuild_all(vm: &Vm) {}
