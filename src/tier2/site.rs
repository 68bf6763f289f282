//! Sites: the places where a frame in tier 2 waits while other code runs.

use std::cell::{Cell, OnceCell};
use std::ptr::{null, null_mut};
use std::rc::Rc;

use super::block::{BlockId, Operand};
use super::context::Context;
use super::machine::{CONTINUE, DELIVER, Ip, Routine};
use super::packed::Packed;
use super::rebuild::Recipe;
use crate::interpreter::Next;
use crate::prelude::*;
use crate::runtime::Instruction;
use crate::runtime::{Code, Frame, FrameHeader};

/// What a returning or yielding frame knows about its result. The waiting frame has a continuation for each.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Outcome {
    Any,
    Int,
    RawFloat,
    None,
    Bool,
    Str,
    /// A generator that is neither a coroutine nor asynchronous.
    Generator,
    /// A generator has finished, with any value.
    Finished,
}

impl Outcome {
    pub const COUNT: usize = 8;
    pub const ALL: [Outcome; Outcome::COUNT] = {
        use Outcome::*;
        [Any, Int, RawFloat, None, Bool, Str, Generator, Finished]
    };
}

#[repr(C)]
pub struct Site {
    /// By outcome. Each starts as a call to the generator.
    pub continuations: [Cell<Ip>; Outcome::COUNT],
    /// The offset in the frame of the slot that takes the result.
    pub result: u32,
    /// The offset of the next frame.
    pub frame_bytes: u32,
    pub code: *const Code,
    pub ip: *mut Instruction,
    pub has_object: bool,
    /// `None` in the two static sites.
    pub layout: Option<SiteLayout>,
}

/// Where everything is in a frame that waits at a site.
pub struct SiteLayout {
    /// Without the inputs of the instruction in progress.
    pub context: Rc<Packed<Context>>,
    /// Made when a frame first leaves from here.
    pub recipe: OnceCell<Box<Recipe>>,
    /// The inputs that a handler has read, and holds no count on.
    pub borrowed_inputs: Vec<Operand>,
    /// The site that the frame moves to if the instruction enters another frame.
    pub entered: *const Site,
    pub block: BlockId,
    pub detours: u8,
}

struct StaticSite(Site);

// SAFETY: the static sites are never written.
unsafe impl Sync for StaticSite {}

const fn addresses(routines: &'static [Routine; Outcome::COUNT]) -> [Cell<Ip>; Outcome::COUNT] {
    let mut addresses = [const { Cell::new(null()) }; Outcome::COUNT];
    let mut outcome = 0;
    while outcome < Outcome::COUNT {
        addresses[outcome] = Cell::new(routines[outcome].address());
        outcome += 1;
    }
    addresses
}

/// A result for a frame outside tier 2 goes through the driver.
const fn outside_tier2(frame_bytes: usize, has_object: bool) -> StaticSite {
    StaticSite(Site {
        continuations: addresses(&DELIVER),
        result: std::mem::offset_of!(FrameHeader, result) as u32,
        frame_bytes: frame_bytes as u32,
        code: null(),
        ip: null_mut(),
        has_object,
        layout: None,
    })
}

impl Site {
    /// The site of the bare header that marks a call from native code.
    #[inline(always)]
    pub fn native() -> *const Site {
        static SITE: StaticSite = outside_tier2(Frame::HEADER_BYTES, false);
        &SITE.0
    }

    /// The site of every frame in tier 0 or 1.
    #[inline(always)]
    pub fn interpreted() -> *const Site {
        static SITE: StaticSite = outside_tier2(0, true);
        &SITE.0
    }

    /// `slots` is how many the frame uses, those of the inputs and the result included.
    pub fn new(context: &Context, layout: SiteLayout, result: super::fact::Slot, slots: usize) -> Site {
        let activation = context.activations[0];
        let code = activation.scope.code();
        Site {
            continuations: addresses(&CONTINUE),
            result: Frame::slot_offset(result.into()) as u32,
            frame_bytes: code.frame_bytes.max(Frame::slot_offset(slots.max(usize::from(result) + 1)) as u32),
            code,
            ip: code.instruction_at(activation.pc),
            has_object: context.has_object,
            layout: Some(layout),
        }
    }

    pub fn layout(&self) -> &SiteLayout {
        self.layout.as_ref().expect("the site is one of tier 2's")
    }

    /// Puts a result in the frame that waits here, and returns where that frame goes on.
    ///
    /// # Safety
    /// `frame` must be waiting at this site, and `word` be as `outcome` says.
    #[inline(always)]
    pub unsafe fn accept(&self, frame: Frame, word: u64, outcome: usize) -> Ip {
        // SAFETY: the site reserved the slot, and the caller passes an outcome.
        unsafe {
            ((frame.address() + self.result as usize) as *mut u64).write(word);
            self.continuations.get_unchecked(outcome).get()
        }
    }

    /// Hands a boxed result to `frame`, which waits here.
    #[inline(always)]
    pub fn resume_with(&self, frame: Frame, value: Value, finished: bool) -> Next {
        let outcome = match (finished, value.is_none()) {
            (true, _) => Outcome::Finished,
            (false, true) => Outcome::None,
            (false, false) => Outcome::Any,
        };
        let word = value.into_bits();
        // SAFETY: the outcome was chosen for the value.
        Next::Generated(unsafe { self.accept(frame, word, outcome as usize) }, word)
    }
}
