//! The `slice` type.

use crate::prelude::*;

/// A slice's parts as numbers, not yet fitted to a length.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub start: isize,
    pub stop: isize,
    pub step: isize,
}

/// The `count` indexes `start`, `start + step` and so on, all within the sequence.
#[derive(Clone, Copy)]
pub struct Span {
    pub start: isize,
    pub stop: isize,
    pub step: isize,
    pub count: usize,
}

impl Bounds {
    pub fn fit(self, len: usize) -> Span {
        todo!()
    }
}

impl Span {
    pub fn indexes(self) -> impl ExactSizeIterator<Item = usize> + DoubleEndedIterator {
        (0..self.count).map(move |n| (self.start + n as isize * self.step) as usize)
    }
}

pub static SLICE: TypeDef = TypeDef::core("slice");

/// Converts the three parts, which may run Python code: read the sequence's length only afterwards.
pub fn resolve(vm: &Vm, slice: &Slice) -> PyResult<Bounds> {
    todo!()
}
