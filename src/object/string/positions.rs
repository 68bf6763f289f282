//! Finding characters in UTF-8 that is not all ASCII.
//!
//! A string that is indexed a few times, or in order, is counted from the nearest known place. Once that has cost about
//! as much as a table of all its characters would, it gets the table.

use std::cell::{Cell, OnceCell};

/// So many characters of four bytes are the most whose offsets fit in a byte.
const STRETCH: usize = 64;
/// So many characters or bytes are counted sooner than they are looked up.
pub(super) const SHORT_WALK: usize = 16;
/// Counting is about so many times quicker than making landmarks.
const COUNTING_SPEED: usize = 16;
/// What starting to count costs, in bytes counted.
const STARTING_COST: usize = 256;

#[inline(always)]
fn starts_char(byte: u8) -> bool {
    byte & 0xC0 != 0x80
}

fn char_starts(bytes: &[u8], from: usize) -> impl DoubleEndedIterator<Item = usize> {
    (from..bytes.len()).filter(|&offset| starts_char(bytes[offset]))
}

/// How many characters start in `bytes`.
#[inline]
pub(super) fn count_starts(bytes: &[u8]) -> usize {
    const LOW_BITS: u64 = u64::MAX / 255;
    let (blocks, rest) = bytes.as_chunks::<128>();
    let (words, rest) = rest.as_chunks::<8>();
    let in_word = |word: &[u8; 8]| {
        let word = u64::from_ne_bytes(*word);
        (!word >> 7 | word >> 6) & LOW_BITS
    };
    let in_blocks = if blocks.is_empty() { 0 } else { count_in_blocks(blocks) };
    let in_words = words.iter().map(in_word).sum::<u64>().wrapping_mul(LOW_BITS) >> 56;
    in_blocks + in_words as usize + rest.iter().filter(|&&byte| starts_char(byte)).count()
}

/// With a sum that fits in a byte, each block becomes a few vector instructions.
#[inline(never)]
fn count_in_blocks(blocks: &[[u8; 128]]) -> usize {
    let in_block = |block: &[u8; 128]| block.iter().map(|&byte| u8::from(starts_char(byte))).sum::<u8>();
    blocks.iter().map(|block| usize::from(in_block(block))).sum()
}

/// The start of a character, or the end of the text.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub index: usize,
    pub offset: usize,
}

impl Place {
    /// Where character `index` starts, which must exist.
    #[inline]
    pub fn offset_of(self, bytes: &[u8], index: usize) -> usize {
        // No more characters than bytes can be passed, so it is safe to leap by the number that is left.
        let (mut at, mut left) = (self.offset, self.index.abs_diff(index));
        let found = if index >= self.index {
            while left >= 8 {
                (at, left) = (at + left, left - count_starts(&bytes[at..at + left]));
            }
            char_starts(bytes, at).nth(left)
        } else {
            left -= 1;
            while left >= 8 {
                (at, left) = (at - left, left - count_starts(&bytes[at - left..at]));
            }
            char_starts(&bytes[..at], 0).nth_back(left)
        };
        found.expect("the index is less than the length")
    }

    #[inline]
    pub fn index_at(self, bytes: &[u8], offset: usize) -> usize {
        if offset >= self.offset {
            self.index + count_starts(&bytes[self.offset..offset])
        } else {
            self.index - count_starts(&bytes[offset..self.offset])
        }
    }
}

/// Where the characters of one stretch start.
struct Landmark {
    start: u32,
    /// From `start`.
    offsets: [u8; STRETCH],
}

/// Makes the landmarks of a start of `bytes` cover them all. The last stretch may have been short, so is done again.
fn complete_landmarks(landmarks: &mut Vec<Landmark>, bytes: &[u8]) {
    let mut starts = char_starts(bytes, landmarks.pop().map_or(0, |last| last.start as usize));
    while let Some(start) = starts.next() {
        let mut offsets = [0; STRETCH];
        offsets[1..].iter_mut().zip(&mut starts).for_each(|(offset, next)| *offset = (next - start) as u8);
        landmarks.push(Landmark { start: start as u32, offsets });
    }
}

/// What is known of the places in one string. Its methods take the string's bytes, and the end nearer to the goal.
#[derive(Default)]
pub(super) struct Guide {
    last: Cell<Place>,
    /// In bytes counted.
    spent: Cell<usize>,
    landmarks: OnceCell<Vec<Landmark>>,
}

impl Guide {
    /// `None` if there are no landmarks yet.
    #[inline(always)]
    pub fn look_up(&self, index: usize) -> Option<usize> {
        let landmark = &self.landmarks.get()?[index / STRETCH];
        Some(landmark.start as usize + usize::from(landmark.offsets[index % STRETCH]))
    }

    pub fn offset_of(&self, bytes: &[u8], end: Place, index: usize) -> usize {
        let from = std::cmp::min_by_key(self.last.get(), end, |place| place.index.abs_diff(index));
        let offset = from.offset_of(bytes, index);
        self.last.set(Place { index, offset });
        self.spend(bytes, from.offset.abs_diff(offset) + STARTING_COST);
        offset
    }

    pub fn index_at(&self, bytes: &[u8], end: Place, offset: usize) -> usize {
        let mut from = std::cmp::min_by_key(self.last.get(), end, |place| place.offset.abs_diff(offset));
        match (from.offset.abs_diff(offset), self.landmarks.get()) {
            (..STARTING_COST, _) => {}
            (distance, None) => self.spend(bytes, distance),
            (_, Some(landmarks)) => {
                let stretch = landmarks.partition_point(|landmark| landmark.start as usize <= offset) - 1;
                from = Place { index: stretch * STRETCH, offset: landmarks[stretch].start as usize };
            }
        }
        let index = from.index_at(bytes, offset);
        self.last.set(Place { index, offset });
        index
    }

    fn spend(&self, bytes: &[u8], cost: usize) {
        self.spent.set(self.spent.get() + cost);
        if self.spent.get() > (bytes.len() + STRETCH) * COUNTING_SPEED {
            self.spent.set(0);
            let mut landmarks = Vec::new();
            if crate::object::exhaustion::try_reserve(&mut landmarks, count_starts(bytes).div_ceil(STRETCH)) {
                complete_landmarks(&mut landmarks, bytes);
                _ = self.landmarks.set(landmarks);
            }
        }
    }

    /// The string has had text added at its end.
    pub fn extend(&mut self, bytes: &[u8]) {
        if let Some(landmarks) = self.landmarks.get_mut() {
            complete_landmarks(landmarks, bytes);
        }
    }
}
