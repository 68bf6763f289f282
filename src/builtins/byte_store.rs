//! The memory of a `bytearray`: a vector that also gives up bytes at its front in amortised constant time.

use std::ops::{Deref, DerefMut, Range};

use crate::prelude::*;

#[derive(Default)]
pub struct ByteStore {
    bytes: Vec<u8>,
    /// How many bytes at the front have been removed. It is never more than `bytes.len()`.
    start: usize,
}

impl From<Vec<u8>> for ByteStore {
    fn from(bytes: Vec<u8>) -> ByteStore {
        ByteStore { bytes, start: 0 }
    }
}

impl Deref for ByteStore {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        // SAFETY: `start` is within the vector.
        unsafe { self.bytes.get_unchecked(self.start..) }
    }
}

impl DerefMut for ByteStore {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: `start` is within the vector.
        unsafe { self.bytes.get_unchecked_mut(self.start..) }
    }
}

impl ByteStore {
    pub fn capacity(&self) -> usize {
        self.bytes.capacity() - self.start
    }

    /// The contents of a store on which [`ByteStore::remove`] is never called, which are quicker to find.
    #[inline(always)]
    pub fn as_unshifted(&mut self) -> &mut [u8] {
        debug_assert_eq!(self.start, 0);
        &mut self.bytes
    }

    /// The contents as a plain vector, for which they may have to move.
    #[inline]
    pub fn as_vec(&mut self) -> &mut Vec<u8> {
        if self.start > 0 {
            self.bytes.drain(..std::mem::take(&mut self.start));
        }
        &mut self.bytes
    }

    #[inline]
    pub fn append(&mut self, vm: &Vm, bytes: &[u8]) -> PyResult<()> {
        vm.reserve(&mut self.bytes, bytes.len())?;
        self.bytes.extend_from_slice(bytes);
        Ok(())
    }

    /// Truncates, or adds zeros.
    pub fn resize(&mut self, vm: &Vm, len: usize) -> PyResult<()> {
        let added = len.saturating_sub(self.len());
        vm.reserve(&mut self.bytes, added)?;
        self.bytes.resize(self.start + len, 0);
        self.tidy();
        Ok(())
    }

    /// `self[range] = new`, which moves only the bytes after the range.
    pub fn splice(&mut self, vm: &Vm, range: Range<usize>, new: &[u8]) -> PyResult<()> {
        let (old_len, len) = (self.len(), self.len() - range.len() + new.len());
        if len > old_len {
            self.resize(vm, len)?;
        }
        self.copy_within(range.end..old_len, range.start + new.len());
        self[range.start..][..new.len()].copy_from_slice(new);
        self.resize(vm, len)
    }

    /// Unlike [`ByteStore::splice`], it moves nothing for a range at the front.
    pub fn remove(&mut self, range: Range<usize>) {
        assert!(range.end <= self.len());
        if range.start > 0 {
            self.bytes.drain(self.start + range.start..self.start + range.end);
        } else {
            self.start += range.end;
        }
        self.tidy();
    }

    /// Gives up unused room, when what has to move for that is less than what was removed.
    #[inline]
    fn tidy(&mut self) {
        const KEPT_ROOM: usize = 256;
        if self.start > self.len() {
            self.as_vec();
        }
        if self.bytes.capacity() / 4 > self.bytes.len().max(KEPT_ROOM) {
            self.bytes.shrink_to(self.bytes.len() * 2);
        }
    }
}
