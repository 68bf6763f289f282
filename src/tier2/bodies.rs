//! The bodies of the instructions in `dsl/` that only tier 2 runs, beside those that tier 1 runs too.
#![allow(unused, unreachable_code, non_snake_case, clippy::all, clippy::undocumented_unsafe_blocks)]

use super::machine::{Destinations, Machine};
use super::{Ip, Outcome, Site};
pub(super) use crate::interpreter::instruction::bodies::*;
use crate::prelude::*;
use crate::tier2;

/// Saves the first `live` slots of a generator's frame in tier 2, to resume at `site`.
///
/// # Safety
/// The frame must belong to a generator, be as the site describes, and be left.
#[inline(always)]
unsafe fn suspend(vm: &Vm, frame: Frame, site: u64, live: u32) {
    // SAFETY: as the caller promises.
    unsafe {
        let (generator, site) = (Value::view(frame.generator.get()), site as *const Site);
        let generator = generator.known::<Generator>();
        generator.state.set(GeneratorState::Suspended);
        generator.save(frame, live, (*site).ip, site, vm.tier2.epoch.get());
    }
}

include!(concat!(env!("OUT_DIR"), "/tier2_bodies.rs"));
