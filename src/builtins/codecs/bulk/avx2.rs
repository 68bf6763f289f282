//! The conversions, a block at a time. Each works out a result for every position, and then shuffles the wanted bytes
//! together. It stops near the end of its input or its room, or at a block with a character that it does not handle, and
//! returns the number of bytes read. In UTF-8 that may be inside a character, which has then been written.

use std::arch::x86_64::*;

use super::Sink;

pub fn is_available() -> bool {
    is_x86_feature_detected!("avx2")
}

#[target_feature(enable = "avx2")]
pub fn run<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// For each mask of eight bits, how to keep the first `least` bytes of each lane, and `per_bit` more for each of its bits.
struct Shuffles {
    orders: [[u8; 16]; 256],
    lengths: [u8; 256],
}

impl Shuffles {
    const fn new(lane_size: usize, bits_per_lane: usize, least: usize, per_bit: usize) -> Shuffles {
        let mut table = Shuffles { orders: [[0; 16]; 256], lengths: [0; 256] };
        let mut mask = 0_usize;
        while mask < 256 {
            let mut byte = 0;
            while byte < 8 / bits_per_lane * lane_size {
                let bits = (mask >> (byte / lane_size * bits_per_lane)) & ((1 << bits_per_lane) - 1);
                if byte % lane_size < least + per_bit * bits.count_ones() as usize {
                    table.orders[mask][table.lengths[mask] as usize] = byte as u8;
                    table.lengths[mask] += 1;
                }
                byte += 1;
            }
            mask += 1;
        }
        table
    }
}

static CHOSEN_BYTES: Shuffles = Shuffles::new(1, 1, 0, 1);
static CHOSEN_UNITS: Shuffles = Shuffles::new(2, 1, 0, 2);
static UP_TO_TWO_BYTES: Shuffles = Shuffles::new(2, 1, 1, 1);
static UP_TO_THREE_BYTES: Shuffles = Shuffles::new(4, 2, 1, 1);

/// The most that the stores for one block reach.
const REACH: usize = 64;

/// Where the output of one block goes.
struct Window<'a> {
    room: &'a mut [std::mem::MaybeUninit<u8>; REACH],
    used: usize,
}

impl Window<'_> {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn push(&mut self, bytes: __m256i) {
        // SAFETY: the slice has 32 bytes.
        unsafe { _mm256_storeu_si256(self.room[self.used..][..32].as_mut_ptr().cast(), bytes) };
        self.used += 32;
    }

    /// Only the low byte of `mask` counts.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn push_some(&mut self, bytes: __m128i, table: &Shuffles, mask: u32) {
        let mask = usize::from(mask as u8);
        self.push_half(_mm_shuffle_epi8(bytes, load_half(&table.orders[mask])), table.lengths[mask]);
    }

    /// Takes the first `len` of the bytes.
    #[inline]
    fn push_half(&mut self, bytes: __m128i, len: u8) {
        debug_assert!(self.used + 16 <= REACH);
        // SAFETY: a block makes at most four of these stores, each of 16 bytes, and no other.
        unsafe { _mm_storeu_si128(self.room.as_mut_ptr().add(self.used).cast(), bytes) };
        self.used += usize::from(len);
    }
}

/// Gives `convert` the next `SEEN` bytes at every `step`, until it returns false.
#[inline(always)]
fn each_block<const SEEN: usize>(
    input: &[u8],
    step: usize,
    out: &mut Sink<'_>,
    convert: impl Fn(&[u8; SEEN], &mut Window<'_>) -> bool,
) -> usize {
    let (mut rest, mut spare) = (input, &mut out.room[out.used..]);
    while let (Some(block), Some(room)) = (rest.first_chunk(), spare.first_chunk_mut()) {
        let mut window = Window { room, used: 0 };
        if !convert(block, &mut window) {
            break;
        }
        let used = window.used;
        (rest, spare) = (&rest[step..], &mut spare[used..]);
    }
    let unused = spare.len();
    out.used = out.room.len() - unused;
    input.len() - rest.len()
}

#[inline]
#[target_feature(enable = "avx2")]
fn load(bytes: &[u8]) -> __m256i {
    // SAFETY: the slice has 32 bytes.
    unsafe { _mm256_loadu_si256(bytes[..32].as_ptr().cast()) }
}

#[inline]
fn load_half(bytes: &[u8]) -> __m128i {
    // SAFETY: the slice has 16 bytes.
    unsafe { _mm_loadu_si128(bytes[..16].as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn halves(vector: __m256i) -> [__m128i; 2] {
    [_mm256_castsi256_si128(vector), _mm256_extracti128_si256::<1>(vector)]
}

#[inline]
#[target_feature(enable = "avx2")]
fn top_bits(bytes: __m256i) -> u32 {
    _mm256_movemask_epi8(bytes) as u32
}

/// `unit & keep | set`, for each unit of two bytes.
#[inline]
#[target_feature(enable = "avx2")]
fn masked(units: __m256i, keep: u16, set: u16) -> __m256i {
    _mm256_or_si256(_mm256_and_si256(units, _mm256_set1_epi16(keep as i16)), _mm256_set1_epi16(set as i16))
}

#[inline]
#[target_feature(enable = "avx2")]
fn swapped_if(is_big: bool, units: __m256i) -> __m256i {
    if is_big { _mm256_or_si256(_mm256_slli_epi16::<8>(units), _mm256_srli_epi16::<8>(units)) } else { units }
}

/// Each unit as the two bytes of UTF-8 that it has if it is from 0x80 to 0x7FF.
#[inline]
#[target_feature(enable = "avx2")]
fn as_two_bytes(units: __m256i) -> __m256i {
    _mm256_or_si256(_mm256_srli_epi16::<6>(units), masked(_mm256_slli_epi16::<8>(units), 0x3F00, 0x80C0))
}

#[target_feature(enable = "avx2")]
pub fn latin1_to_utf8(bytes: &[u8], out: &mut Sink<'_>) -> usize {
    each_block::<32>(bytes, 32, out, |block, out| {
        let wide = top_bits(load(block));
        if wide == 0 {
            out.push(load(block));
            return true;
        }
        for start in [0, 16] {
            let units = _mm256_cvtepu8_epi16(load_half(&block[start..]));
            if wide == u32::MAX {
                out.push(as_two_bytes(units));
            } else {
                let is_wide = _mm256_cmpgt_epi16(units, _mm256_set1_epi16(0x7F));
                let [low, high] = halves(_mm256_blendv_epi8(units, as_two_bytes(units), is_wide));
                out.push_some(low, &UP_TO_TWO_BYTES, wide >> start);
                out.push_some(high, &UP_TO_TWO_BYTES, wide >> (start + 8));
            }
        }
        true
    })
}

#[target_feature(enable = "avx2")]
pub fn utf8_to_latin1(text: &[u8], out: &mut Sink<'_>) -> usize {
    each_block::<33>(text, 32, out, |block, out| {
        let bytes = load(block);
        if top_bits(bytes) == 0 {
            out.push(bytes);
            return true;
        }
        if top_bits(_mm256_subs_epu8(bytes, _mm256_set1_epi8(0x44))) != 0 {
            return false;
        }
        let starts = top_bits(_mm256_cmpgt_epi8(bytes, _mm256_set1_epi8(-65)));
        let joined = _mm256_or_si256(masked(_mm256_slli_epi16::<6>(bytes), 0x4040, 0), load(&block[1..]));
        if top_bits(bytes) == u32::MAX {
            let joined = if starts & 1 == 1 { masked(joined, 0xFF, 0) } else { _mm256_srli_epi16::<8>(joined) };
            let [low, high] = halves(joined);
            out.push_half(_mm_packus_epi16(low, high), 16);
            return true;
        }
        let [low, high] = halves(_mm256_blendv_epi8(bytes, joined, bytes));
        out.push_some(low, &CHOSEN_BYTES, starts);
        out.push_some(_mm_srli_si128::<8>(low), &CHOSEN_BYTES, starts >> 8);
        out.push_some(high, &CHOSEN_BYTES, starts >> 16);
        out.push_some(_mm_srli_si128::<8>(high), &CHOSEN_BYTES, starts >> 24);
        true
    })
}

#[target_feature(enable = "avx2")]
pub fn utf8_to_utf16(text: &[u8], is_big: bool, out: &mut Sink<'_>) -> usize {
    each_block::<34>(text, 32, out, |block, out| {
        let (bytes, widened) = (load(block), |start: usize| _mm256_cvtepu8_epi16(load_half(&block[start..])));
        if top_bits(bytes) == 0 {
            out.push(swapped_if(is_big, widened(0)));
            out.push(swapped_if(is_big, widened(16)));
            return true;
        }
        if top_bits(_mm256_subs_epu8(bytes, _mm256_set1_epi8(0x70))) != 0 {
            return false;
        }
        let starts = top_bits(_mm256_cmpgt_epi8(bytes, _mm256_set1_epi8(-65)));
        let shift_in = |bits, next| _mm256_or_si256(_mm256_slli_epi16::<6>(bits), masked(next, 0x3F, 0));
        for start in [0, 16] {
            let lead = widened(start);
            let of_two = shift_in(masked(lead, 0x1F, 0), widened(start + 1));
            let of_three = shift_in(of_two, widened(start + 2));
            let units = _mm256_blendv_epi8(lead, of_two, _mm256_cmpgt_epi16(lead, _mm256_set1_epi16(0x7F)));
            let units = _mm256_blendv_epi8(units, of_three, _mm256_cmpgt_epi16(lead, _mm256_set1_epi16(0xDF)));
            let [low, high] = halves(swapped_if(is_big, units));
            out.push_some(low, &CHOSEN_UNITS, starts >> start);
            out.push_some(high, &CHOSEN_UNITS, starts >> (start + 8));
        }
        true
    })
}

#[target_feature(enable = "avx2")]
pub fn utf16_to_utf8(bytes: &[u8], is_big: bool, out: &mut Sink<'_>) -> usize {
    each_block::<32>(bytes, 32, out, |block, out| {
        let units = swapped_if(is_big, load(block));
        let has_bits = |bits, value: u16| _mm256_cmpeq_epi16(masked(units, bits, 0), _mm256_set1_epi16(value as i16));
        let (needs_one, needs_two) = (has_bits(0xFF80, 0), has_bits(0xF800, 0));
        if top_bits(needs_one) == u32::MAX {
            let [low, high] = halves(units);
            out.push_half(_mm_packus_epi16(low, high), 16);
            return true;
        }
        if top_bits(has_bits(0xF800, 0xD800)) != 0 {
            return false;
        }
        let (top, middle) = (_mm256_srli_epi16::<12>(units), masked(_mm256_slli_epi16::<2>(units), 0x3F00, 0x80E0));
        let fronts = _mm256_blendv_epi8(_mm256_or_si256(top, middle), as_two_bytes(units), needs_two);
        let (fronts, thirds) = (_mm256_blendv_epi8(fronts, units, needs_one), masked(units, 0x3F, 0x80));
        let extra = !(top_bits(needs_one) & 0x5555_5555 | top_bits(needs_two) & 0xAAAA_AAAA);
        let [first, third] = halves(_mm256_unpacklo_epi16(fronts, thirds));
        let [second, fourth] = halves(_mm256_unpackhi_epi16(fronts, thirds));
        out.push_some(first, &UP_TO_THREE_BYTES, extra);
        out.push_some(second, &UP_TO_THREE_BYTES, extra >> 8);
        out.push_some(third, &UP_TO_THREE_BYTES, extra >> 16);
        out.push_some(fourth, &UP_TO_THREE_BYTES, extra >> 24);
        true
    })
}
