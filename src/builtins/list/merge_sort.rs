//! A stable, adaptive merge sort (timsort, merging in powersort's order) whose comparison may fail or lie.
//!
//! It asks the same questions in the same order as CPython's sort, so that NaNs, sets and other
//! partly ordered items end up in the same places.

use crate::prelude::*;

/// Wins in a row by one run after which it pays to search that run instead of stepping through it.
const GALLOP_STREAK: usize = 7;
const MAX_INSERTION_RUN: usize = 64;

/// A sorted stretch of the items.
#[derive(Clone, Copy)]
struct Run {
    start: usize,
    len: usize,
    /// How deep the boundary after this run lies in an ideal tree of merges.
    depth: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Left,
    Right,
}

struct Sorter<T, Less> {
    less: Less,
    runs: Vec<Run>,
    scratch: Vec<T>,
    streak_to_gallop: usize,
}

/// After an error, `items` are all still there, in the order that they had reached.
pub fn merge_sort<T: Copy>(items: &mut [T], less: impl Fn(T, T) -> PyResult<bool>) -> PyResult<()> {
    let mut sorter = Sorter { less, runs: Vec::new(), scratch: Vec::new(), streak_to_gallop: GALLOP_STREAK };
    let (total, mut start) = (items.len(), 0);
    let shift = (usize::BITS - total.leading_zeros()).saturating_sub(MAX_INSERTION_RUN.ilog2());
    let shortest_run = total.div_ceil(1 << shift);
    while start < total {
        let sorted = sorter.natural_run(&mut items[start..])?;
        let len = sorted.max(shortest_run.min(total - start));
        sorter.insert_rest(&mut items[start..start + len], sorted)?;
        if len == total {
            return Ok(());
        }
        sorter.push_run(items, Run { start, len, depth: 0 })?;
        start += len;
    }
    while let [earlier @ .., _, last] = &sorter.runs[..] {
        let earlier_is_shorter = earlier.last().is_some_and(|run| run.len < last.len);
        sorter.merge_runs(items, earlier.len() - usize::from(earlier_is_shorter))?;
    }
    Ok(())
}

/// The first binary digit in which the midpoints of two adjacent runs differ, as fractions of `total`.
fn boundary_depth(left: Run, right: Run, total: usize) -> u32 {
    let fraction = |run: Run| ((((2 * run.start + run.len) as u128) << 63) / total as u128) as u64;
    (fraction(left) ^ fraction(right)).leading_zeros()
}

/// How many of `len` items, from the first, pass `test`; found in steps that double, then halve.
/// `mirrored` rounds the halving the other way, for items that are numbered from their end.
#[inline]
fn gallop(len: usize, mirrored: bool, test: impl Fn(usize) -> PyResult<bool>) -> PyResult<usize> {
    let (mut low, mut probe) = (0, 0);
    while probe < len && test(probe)? {
        (low, probe) = (probe + 1, probe * 2 + 1);
    }
    let mut high = probe.min(len);
    while low < high {
        let middle = low + (high - low - usize::from(mirrored)) / 2;
        if test(middle)? { low = middle + 1 } else { high = middle }
    }
    Ok(low)
}

impl<T: Copy, Less: Fn(T, T) -> PyResult<bool>> Sorter<T, Less> {
    /// The length of the run that `items` begin with, which is turned round if it descends.
    fn natural_run(&self, items: &mut [T]) -> PyResult<usize> {
        let less = &self.less;
        let ascend = |items: &[T], mut end: usize| {
            while end < items.len() && !less(items[end], items[end - 1])? {
                end += 1;
            }
            Ok(end)
        };
        let mut end = ascend(items, 1)?;
        if end == items.len() || (end > 1 && less(items[0], items[end - 1])?) {
            return Ok(end);
        }
        // Each stretch of equal items is reversed twice, which keeps the sort stable.
        items[..end].reverse();
        let mut first_equal = end;
        end += 1;
        while end < items.len() {
            if less(items[end], items[end - 1])? {
                items[first_equal..end].reverse();
                first_equal = end;
            } else if less(items[end - 1], items[end])? {
                break;
            }
            end += 1;
        }
        items[first_equal..end].reverse();
        items[..end].reverse();
        ascend(items, end)
    }

    /// Binary insertion of the items after the first `sorted`.
    fn insert_rest(&self, items: &mut [T], sorted: usize) -> PyResult<()> {
        for end in sorted..items.len() {
            let (item, mut low, mut high) = (items[end], 0, end);
            while low < high {
                let middle = low.midpoint(high);
                if (self.less)(item, items[middle])? { high = middle } else { low = middle + 1 }
            }
            items.copy_within(low..end, low + 1);
            items[low] = item;
        }
        Ok(())
    }

    fn push_run(&mut self, items: &mut [T], run: Run) -> PyResult<()> {
        if let Some(&previous) = self.runs.last() {
            let depth = boundary_depth(previous, run, items.len());
            while matches!(self.runs[..], [.., deeper, _] if deeper.depth > depth) {
                self.merge_runs(items, self.runs.len() - 2)?;
            }
            let top = self.runs.len() - 1;
            self.runs[top].depth = depth;
        }
        self.runs.push(run);
        Ok(())
    }

    /// Merges run number `first` with the next.
    fn merge_runs(&mut self, items: &mut [T], first: usize) -> PyResult<()> {
        let right = self.runs.remove(first + 1);
        let left = self.runs[first];
        self.runs[first].len += right.len;

        // Items at either end that are already in place take no part.
        let (middle, end) = (right.start, right.start + right.len);
        let less = &self.less;
        let start = left.start + gallop(left.len, false, |n| Ok(!less(items[middle], items[left.start + n])?))?;
        if start == middle {
            return Ok(());
        }
        let end = end - gallop(right.len, true, |n| Ok(!less(items[end - 1 - n], items[middle - 1])?))?;
        let (items, left_len, right_len) = (&mut items[start..end], middle - start, end - middle);
        if right_len == 0 {
            Ok(())
        } else if left_len <= right_len {
            self.merge::<false>(items, left_len)
        } else {
            items.reverse();
            let outcome = self.merge::<true>(items, right_len);
            items.reverse();
            outcome
        }
    }

    /// Merges `items[..split]` with the rest, whose first item goes first. The last of the left part goes last.
    fn merge<const MIRRORED: bool>(&mut self, items: &mut [T], split: usize) -> PyResult<()> {
        self.scratch.clear();
        self.scratch.extend_from_slice(&items[..split]);
        let less = |a, b| if MIRRORED { (self.less)(b, a) } else { (self.less)(a, b) };
        let mut merge = Merge { items, left: &self.scratch, right: split };
        let outcome = merge.run::<MIRRORED>(&mut self.streak_to_gallop, less);
        if outcome.is_ok() {
            merge.take(Side::Right, merge.items.len() - merge.right);
        }
        merge.take(Side::Left, merge.left.len());
        outcome
    }
}

/// A merge in progress. The gap before `items[right..]` is as long as what remains of `left`.
struct Merge<'a, T> {
    items: &'a mut [T],
    left: &'a [T],
    right: usize,
}

impl<T: Copy> Merge<'_, T> {
    /// Merges until the order of the rest is known.
    #[inline(always)]
    fn run<const MIRRORED: bool>(
        &mut self,
        streak_to_gallop: &mut usize,
        less: impl Fn(T, T) -> PyResult<bool>,
    ) -> PyResult<()> {
        self.take(Side::Right, 1);
        'merging: while !self.is_decided() {
            let (mut leader, mut streak) = (Side::Left, 0);
            while streak < *streak_to_gallop {
                let winner = if less(self.items[self.right], self.left[0])? { Side::Right } else { Side::Left };
                self.take_one(winner);
                if self.is_decided() {
                    break 'merging;
                }
                (leader, streak) = (winner, if winner == leader { streak + 1 } else { 1 });
            }
            *streak_to_gallop += 1;
            let mut longest = GALLOP_STREAK;
            while longest >= GALLOP_STREAK {
                *streak_to_gallop = (*streak_to_gallop - 1).max(1);
                longest = 0;
                for side in if MIRRORED { [Side::Right, Side::Left] } else { [Side::Left, Side::Right] } {
                    let (left, right) = (self.left, &self.items[self.right..]);
                    let (count, other) = match side {
                        Side::Left => (gallop(left.len(), MIRRORED, |n| Ok(!less(right[0], left[n])?))?, Side::Right),
                        Side::Right => (gallop(right.len(), MIRRORED, |n| less(right[n], left[0]))?, Side::Left),
                    };
                    longest = longest.max(count);
                    for (side, count) in [(side, count), (other, 1)] {
                        self.take(side, count);
                        if self.is_decided() {
                            break 'merging;
                        }
                    }
                }
            }
            *streak_to_gallop += 1;
        }
        Ok(())
    }

    #[inline(always)]
    fn is_decided(&self) -> bool {
        self.left.len() <= 1 || self.right == self.items.len()
    }

    /// Has no branch on `side`, which is as good as random.
    #[inline(always)]
    fn take_one(&mut self, side: Side) {
        let from_right = usize::from(side == Side::Right);
        self.items[self.right - self.left.len()] = [self.left[0], self.items[self.right]][from_right];
        self.right += from_right;
        self.left = &self.left[1 - from_right..];
    }

    fn take(&mut self, side: Side, count: usize) {
        let gap = self.right - self.left.len();
        if side == Side::Left {
            self.items[gap..gap + count].copy_from_slice(&self.left[..count]);
            self.left = &self.left[count..];
        } else {
            self.items.copy_within(self.right..self.right + count, gap);
            self.right += count;
        }
    }
}
