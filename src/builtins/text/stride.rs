//! Extended slices of strings that are not all ASCII.

use super::{Flavor, starts_char};
use crate::builtins::codecs::bulk::{Sink, vectorised};
use crate::builtins::slice::Span;
use crate::builtins::str::checked;
use crate::prelude::*;

/// Characters further apart than this are looked up, and not walked to.
const LONGEST_WALK: usize = 16;

pub(super) fn select(vm: &Vm, string: &Str, span: Span) -> PyResult {
    let (Some(first), Some(last)) = (span.indexes().next(), span.indexes().next_back()) else { return Ok("".into()) };
    let step = span.step.unsigned_abs();
    vm.check_allocation(span.count, 4)?;
    if step > LONGEST_WALK {
        let chosen: Wtf8Buf = span.indexes().filter_map(|index| string.code_point(index)).collect();
        return Ok(checked(&chosen)?.into());
    }
    let covered = &string.as_bytes()[string.byte_offset(first.min(last))..string.byte_offset(first.max(last) + 1)];
    let thinned;
    let chosen = if step == 1 {
        covered
    } else {
        thinned = Sink::collect(covered.len().min(span.count * 4), |out| copy_every(covered, step, out));
        &thinned
    };
    Flavor::Str.assemble(vm, chosen.len(), span.count, |out| {
        if span.step > 0 { out.push(chosen) } else { reverse(chosen, out.room) }
    })
}

/// A bit for each byte that starts a character.
#[inline(always)]
fn start_bits(block: &[u8; 64]) -> u64 {
    const LOW_BITS: u64 = u64::MAX / 255;
    // The product gathers the lowest bit of each byte in its top byte.
    let of_word = |word: u64| ((!word >> 7 | word >> 6) & LOW_BITS).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    block.as_chunks().0.iter().rfold(0, |bits, &word| bits << 8 | of_word(u64::from_le_bytes(word)))
}

/// Copies the first character, and every `step`th after it.
fn copy_every(text: &[u8], step: usize, out: &mut Sink<'_>) {
    let width =
        |lead: u8| usize::from(b"\x01\x01\x01\x01\x01\x01\x01\x01\0\0\0\0\x02\x02\x03\x04"[usize::from(lead >> 4)]);
    let (mut rest, mut to_skip) = (text, 0);
    while let Some(block) = rest.first_chunk::<64>().filter(|_| rest.len() >= 64 + 3) {
        let mut starts = start_bits(block);
        while starts != 0 {
            if to_skip == 0 {
                let at = starts.trailing_zeros() as usize;
                out.push_first(rest[at..].first_chunk().copied().unwrap_or_default(), width(rest[at]));
                to_skip = step;
            }
            (starts, to_skip) = (starts & (starts - 1), to_skip - 1);
        }
        rest = &rest[64..];
    }
    for at in (0..rest.len()).filter(|&at| starts_char(rest[at])).skip(to_skip).step_by(step) {
        out.push(&rest[at..at + width(rest[at])]);
    }
}

/// The byte that takes the place of the middle one, when the bytes of each character are put in the opposite order.
#[inline(always)]
fn mirrored([third_before, second_before, before, byte, after, second_after, third_after]: [u8; 7]) -> u8 {
    // Choices without branches, so that a loop of them becomes vector instructions.
    let mut chosen = byte;
    let mut choose =
        |condition: bool, candidate: u8| chosen = std::hint::select_unpredictable(condition, candidate, chosen);
    choose(byte >= 0xC0, after);
    choose(byte >= 0xE0, second_after);
    choose(byte >= 0xF0, third_after);
    choose(before & 0xE0 == 0xC0, before);
    choose(before >= 0xF0, after);
    choose(second_before >= 0xE0, second_before);
    choose(second_before >= 0xF0, before);
    choose(third_before >= 0xF0, third_before);
    chosen
}

/// Writes the characters in the opposite order.
fn reverse(text: &[u8], out: &mut [u8]) {
    let inner = text.len().saturating_sub(6);
    for at in (0..text.len().min(3)).chain(3 + inner..text.len()) {
        out[at] = mirrored(std::array::from_fn(|near| text.get((at + near).wrapping_sub(3)).copied().unwrap_or(0)));
    }
    vectorised(
        #[inline(always)]
        || {
            if inner > 0 {
                let shifted: [&[u8]; 7] = std::array::from_fn(|near| &text[near..][..inner]);
                let [a, b, c, d, e, f, g] = shifted;
                for (at, place) in out[3..][..inner].iter_mut().enumerate() {
                    *place = mirrored([a[at], b[at], c[at], d[at], e[at], f[at], g[at]]);
                }
            }
            out.reverse();
        },
    );
}
