//! The unpickler's stack. Nothing below the latest mark can be reached until that mark is popped.

use std::vec::Drain;

use super::unpickling_error;
use crate::prelude::*;

pub(super) struct Stack<'a> {
    vm: &'a Vm,
    values: Vec<Value>,
    /// The height at the latest mark, or zero.
    floor: usize,
    earlier_floors: Vec<usize>,
}

impl<'a> Stack<'a> {
    pub fn new(vm: &'a Vm) -> Stack<'a> {
        Stack { vm, values: Vec::with_capacity(32), floor: 0, earlier_floors: Vec::new() }
    }

    #[cold]
    pub fn underflow(&self) -> PyErr {
        let is_marked = !self.earlier_floors.is_empty();
        unpickling_error(self.vm, if is_marked { "unexpected MARK found" } else { "unpickling stack underflow" })
    }

    #[inline(always)]
    pub fn push(&mut self, value: Value) {
        self.values.push(value);
    }

    /// The height below the top `count` values.
    #[inline(always)]
    pub fn below(&self, count: usize) -> PyResult<usize> {
        if self.values.len() >= self.floor + count { Ok(self.values.len() - count) } else { Err(self.underflow()) }
    }

    #[inline(always)]
    pub fn top(&self) -> PyResult<&Value> {
        self.below(1).map(|height| &self.values[height])
    }

    #[inline(always)]
    pub fn pop(&mut self) -> PyResult {
        self.below(1).map(|height| self.values.swap_remove(height))
    }

    /// Drops a value, or the mark if that is on top.
    pub fn discard(&mut self) -> PyResult<()> {
        let is_mark = self.values.len() == self.floor && !self.earlier_floors.is_empty();
        if is_mark { self.pop_mark().map(drop) } else { self.pop().map(drop) }
    }

    #[inline]
    pub fn push_mark(&mut self) {
        self.earlier_floors.push(std::mem::replace(&mut self.floor, self.values.len()));
    }

    /// Returns the height at the mark. The caller must take the values above it.
    #[inline]
    pub fn pop_mark(&mut self) -> PyResult<usize> {
        let earlier = self.earlier_floors.pop().ok_or_else(|| unpickling_error(self.vm, "could not find MARK"))?;
        Ok(std::mem::replace(&mut self.floor, earlier))
    }

    #[inline]
    pub fn take_above(&mut self, height: usize) -> Drain<'_, Value> {
        self.values.drain(height..)
    }

    #[inline]
    pub fn take_marked(&mut self) -> PyResult<Drain<'_, Value>> {
        self.pop_mark().map(|height| self.take_above(height))
    }

    /// The container just under `height`, which stays, and the items for it from there on.
    #[inline]
    pub fn container_and_items(&mut self, height: usize) -> PyResult<(Value, Drain<'_, Value>)> {
        if height <= self.floor {
            return Err(self.underflow());
        }
        Ok((self.values[height - 1].clone(), self.take_above(height)))
    }
}
