//! Converting long runs of well-formed text between UTF-8 and the encodings whose units are characters' numbers.
//!
//! CPython only copies such text, so these loops use vector instructions where the processor has them.

#[cfg(target_arch = "x86_64")]
mod avx2;

use std::mem::MaybeUninit;

use crate::builtins::str::check_room;
use crate::prelude::*;

/// Runs a function of `avx2` if it can, and gives the number of bytes that it read.
macro_rules! by_blocks {
    ($function:ident($($argument:expr),+)) => {{
        #[cfg(target_arch = "x86_64")]
        // SAFETY: the processor has the instructions.
        let read = if avx2::is_available() { unsafe { avx2::$function($($argument),+) } } else { 0 };
        #[cfg(not(target_arch = "x86_64"))]
        let read = 0;
        read
    }};
}

/// So many bytes go one character at a time before blocks are tried again.
const DETOUR: usize = 32;
/// UTF-32 goes by way of UTF-16, so many units at a time.
const BATCH: usize = 512;

/// Compiles `work`, which must be marked `#[inline(always)]`, for the widest vectors too.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if avx2::is_available() {
        // SAFETY: the processor has the instructions.
        return unsafe { avx2::run(work) };
    }
    work()
}

/// Memory being filled from its start.
pub struct Sink<'a> {
    room: &'a mut [MaybeUninit<u8>],
    used: usize,
}

impl<'a> Sink<'a> {
    fn new(room: &'a mut [MaybeUninit<u8>]) -> Sink<'a> {
        Sink { room, used: 0 }
    }

    /// What `write` writes, which is at most `size` bytes.
    pub fn collect(size: usize, write: impl FnOnce(&mut Sink<'_>)) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(size);
        let mut sink = Sink::new(bytes.spare_capacity_mut());
        write(&mut sink);
        let used = sink.used;
        // SAFETY: so many bytes were written.
        unsafe { bytes.set_len(used) };
        bytes
    }

    /// A string of `size` bytes and `count` characters.
    ///
    /// # Safety
    /// `write` must write so many whole characters.
    pub unsafe fn string(size: usize, count: usize, write: impl FnOnce(&mut Sink<'_>)) -> PyResult<Ref<Str>> {
        check_room(size)?;
        let fill = |room: &mut [MaybeUninit<u8>]| {
            let mut sink = Sink::new(room);
            write(&mut sink);
            assert_eq!(sink.used, size);
        };
        // SAFETY: all the bytes are written, and the caller promises the rest.
        Ok(unsafe { Str::written(size, count, fill) })
    }

    fn written(&self) -> &[u8] {
        // SAFETY: so many bytes were written.
        unsafe { self.room[..self.used].assume_init_ref() }
    }

    #[inline(always)]
    pub fn push(&mut self, bytes: &[u8]) {
        self.room[self.used..][..bytes.len()].write_copy_of_slice(bytes);
        self.used += bytes.len();
    }

    /// Takes the first `len` of the bytes. Moving them all is quicker, where there is room.
    #[inline(always)]
    pub fn push_first(&mut self, bytes: [u8; 4], len: usize) {
        match self.room.get_mut(self.used..self.used + 4) {
            Some(room) => {
                room.write_copy_of_slice(&bytes);
                self.used += len.min(4);
            }
            None => self.push(&bytes[..len]),
        }
    }

    #[inline(always)]
    fn push_char(&mut self, c: char) {
        let mut bytes = [0; 4];
        let len = c.encode_utf8(&mut bytes).len();
        self.push_first(bytes, len);
    }

    #[inline(always)]
    fn push_all<const N: usize>(&mut self, units: impl ExactSizeIterator<Item = [u8; N]>) {
        let size = units.len() * N;
        let places = self.room[self.used..][..size].as_chunks_mut::<N>().0;
        places.iter_mut().zip(units).for_each(|(place, unit)| *place = unit.map(MaybeUninit::new));
        self.used += size;
    }
}

/// How many bytes are at least `least`.
pub fn count_from(bytes: &[u8], least: u8) -> usize {
    vectorised(
        #[inline(always)]
        || {
            // With a sum that fits in a byte, each block becomes a few vector instructions.
            let count = |block: &[u8]| usize::from(block.iter().map(|&byte| u8::from(byte >= least)).sum::<u8>());
            let (blocks, rest) = bytes.as_chunks::<128>();
            blocks.iter().map(|block| count(block)).sum::<usize>() + count(rest)
        },
    )
}

pub fn latin1_to_utf8(bytes: &[u8], out: &mut Sink<'_>) {
    let read = by_blocks!(latin1_to_utf8(bytes, out));
    bytes[read..].iter().for_each(|&byte| out.push_char(byte.into()));
}

/// Returns false if it stopped at a character that Latin-1 lacks.
pub fn utf8_to_latin1(text: &[u8], out: &mut Sink<'_>) -> bool {
    for at in by_blocks!(utf8_to_latin1(text, out))..text.len() {
        match text[at] {
            byte @ ..0x80 => out.push(&[byte]),
            0x80..0xC0 => {}
            lead @ 0xC0..0xC4 => out.push(&[lead << 6 | text[at + 1] & 0x3F]),
            _ => return false,
        }
    }
    true
}

/// The order of the bytes in a unit is big-endian if `BIG`.
pub struct Units<const BIG: bool>;

impl<const BIG: bool> Units<BIG> {
    #[inline(always)]
    fn short(unit: [u8; 2]) -> u16 {
        if BIG { u16::from_be_bytes(unit) } else { u16::from_le_bytes(unit) }
    }

    #[inline(always)]
    fn long(unit: [u8; 4]) -> u32 {
        if BIG { u32::from_be_bytes(unit) } else { u32::from_le_bytes(unit) }
    }

    #[inline(always)]
    fn long_bytes(unit: u32) -> [u8; 4] {
        if BIG { unit.to_be_bytes() } else { unit.to_le_bytes() }
    }

    pub fn utf8_to_utf16(text: &str, out: &mut Sink<'_>) {
        let mut at = 0;
        while at < text.len() {
            at = text.ceil_char_boundary(at + by_blocks!(utf8_to_utf16(&text.as_bytes()[at..], BIG, out)));
            let end = text.ceil_char_boundary(at + DETOUR);
            for unit in text[at..end].encode_utf16() {
                out.push(&if BIG { unit.to_be_bytes() } else { unit.to_le_bytes() });
            }
            at = end;
        }
    }

    pub fn utf8_to_utf32(mut text: &str, out: &mut Sink<'_>) {
        let mut room = [MaybeUninit::uninit(); BATCH * 2];
        while !text.is_empty() {
            let batch;
            (batch, text) = text.split_at(text.floor_char_boundary(BATCH));
            if batch.bytes().fold(0, u8::max) >= 0xF0 {
                batch.chars().for_each(|c| out.push(&Self::long_bytes(c.into())));
            } else {
                let mut shorts = Sink::new(&mut room);
                Self::utf8_to_utf16(batch, &mut shorts);
                let shorts = shorts.written().as_chunks().0.iter();
                out.push_all(shorts.map(|&unit| Self::long_bytes(Self::short(unit).into())));
            }
        }
    }

    /// The size as UTF-8 and the number of characters; `None` if a surrogate has no partner.
    pub fn measure_utf16(units: &[[u8; 2]]) -> Option<(usize, usize)> {
        let (mut size, mut surrogates) = (units.len(), 0);
        vectorised(
            #[inline(always)]
            || {
                // The sums for one batch fit in a unit.
                for batch in units.chunks(1 << 14) {
                    let (mut extra, mut halves) = (0_u16, 0_u16);
                    for unit in batch.iter().map(|&unit| Self::short(unit)) {
                        extra += u16::from(unit >= 0x80) + u16::from(unit >= 0x800);
                        halves += u16::from(unit & 0xF800 == 0xD800);
                    }
                    (size, surrogates) = (size + usize::from(extra), surrogates + usize::from(halves));
                }
            },
        );
        let is = |half: u16, &unit: &[u8; 2]| Self::short(unit) & 0xFC00 == half;
        let is_pair = |&(first, second): &(_, _)| is(0xD800, first) & is(0xDC00, second);
        let pairs = if surrogates == 0 { 0 } else { units.iter().zip(&units[1..]).filter(is_pair).count() };
        (pairs * 2 == surrogates).then_some((size - surrogates, units.len() - pairs))
    }

    /// Likewise; `None` if a unit is not a character.
    pub fn measure_utf32(units: &[[u8; 4]]) -> Option<(usize, usize)> {
        vectorised(
            #[inline(always)]
            || {
                let (mut size, mut faults) = (units.len(), 0);
                for batch in units.chunks(1 << 14) {
                    let mut extra = 0;
                    for unit in batch.iter().map(|&unit| Self::long(unit)) {
                        extra += u32::from(unit >= 0x80) + u32::from(unit >= 0x800) + u32::from(unit >= 0x10000);
                        faults |= u32::from(char::from_u32(unit).is_none());
                    }
                    size += extra as usize;
                }
                (faults == 0).then_some((size, units.len()))
            },
        )
    }

    pub fn utf16_to_utf8(mut units: &[[u8; 2]], out: &mut Sink<'_>) {
        while !units.is_empty() {
            units = &units[by_blocks!(utf16_to_utf8(units.as_flattened(), BIG, out)) / 2..];
            let splits_pair = units.get(DETOUR / 2).is_some_and(|&unit| Self::short(unit) & 0xFC00 == 0xDC00);
            let detour;
            (detour, units) = units.split_at(units.len().min(DETOUR / 2 + usize::from(splits_pair)));
            char::decode_utf16(detour.iter().map(|&unit| Self::short(unit))).flatten().for_each(|c| out.push_char(c));
        }
    }

    pub fn utf32_to_utf8(units: &[[u8; 4]], out: &mut Sink<'_>) {
        let mut room = [MaybeUninit::uninit(); BATCH * 2];
        for batch in units.chunks(BATCH) {
            let numbers = batch.iter().map(|&unit| Self::long(unit));
            if numbers.clone().fold(0, |bits, number| bits | number) > 0xFFFF {
                numbers.filter_map(char::from_u32).for_each(|c| out.push_char(c));
            } else {
                let mut shorts = Sink::new(&mut room);
                shorts.push_all(numbers.map(|number| (number as u16).to_le_bytes()));
                Units::<false>::utf16_to_utf8(shorts.written().as_chunks().0, out);
            }
        }
    }
}
