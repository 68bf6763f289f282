//! The entries of a traceback.

use crate::prelude::*;
use crate::runtime::FrameObject;
use crate::upward::types;

/// The library takes `f_lasti` and `tb_lasti` for offsets into two-byte instructions.
pub const BYTES_PER_INSTRUCTION: i64 = 2;

pub fn offset_of(instruction: u32) -> i64 {
    i64::from(instruction) * BYTES_PER_INSTRUCTION
}

/// One frame that an exception passed through. The outermost comes first.
pub struct Traceback {
    pub next: Field<Option<Ref<Traceback>>>,
    pub frame: Ref<FrameObject>,
    /// `tb_lasti`.
    pub offset: i64,
    /// Set when Python code made the entry. Otherwise the line is found only if it is asked for.
    pub given_line: Option<i32>,
}

trace_fields!(Traceback: next, frame);
payload!(Traceback, types::TRACEBACK);

impl Traceback {
    #[inline]
    pub fn new(next: Option<Ref<Traceback>>, frame: Ref<FrameObject>, instruction: u32) -> Ref<Traceback> {
        Ref::new(Traceback { next: Field::new(next), frame, offset: offset_of(instruction), given_line: None })
    }

    pub fn line(&self) -> i64 {
        let instruction = u32::try_from(self.offset / BYTES_PER_INSTRUCTION).unwrap_or(0);
        self.given_line.map_or_else(|| self.frame.code().line_of(instruction).into(), i64::from)
    }

    /// `first` and the entries after it.
    pub fn entries(first: Option<Ref<Traceback>>) -> impl Iterator<Item = Ref<Traceback>> {
        std::iter::successors(first, |entry| entry.next.get())
    }
}
