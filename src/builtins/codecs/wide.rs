//! UTF-16 and UTF-32.

use super::bulk::{Sink, Units, count_from};
use super::{Decoded, Decoder, Encoder};
use crate::prelude::*;

const BYTE_ORDER_MARK: u32 = 0xFEFF;

/// Numbered by the size of a code unit.
#[derive(Clone, Copy, PartialEq)]
pub enum Wide {
    Utf16 = 2,
    Utf32 = 4,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    Little = -1,
    /// That of a byte-order mark, or else the machine's.
    Marked = 0,
    Big = 1,
}

impl Order {
    fn resolved(self) -> Order {
        match self {
            Order::Marked if cfg!(target_endian = "big") => Order::Big,
            Order::Marked => Order::Little,
            known => known,
        }
    }
}

impl Wide {
    /// Of the names with no byte order, the usual spellings.
    pub(super) fn named(encoding: &str) -> Option<Wide> {
        let (prefix, bits) = encoding.split_at_checked(3)?;
        match bits.strip_prefix(['-', '_']).unwrap_or(bits) {
            _ if !prefix.eq_ignore_ascii_case("utf") => None,
            "16" => Some(Wide::Utf16),
            "32" => Some(Wide::Utf32),
            _ => None,
        }
    }

    fn name(self, order: Order) -> &'static str {
        let names = match self {
            Wide::Utf16 => ["utf-16-le", "utf-16", "utf-16-be"],
            Wide::Utf32 => ["utf-32-le", "utf-32", "utf-32-be"],
        };
        names[(order as isize + 1) as usize]
    }

    #[inline]
    fn write_unit(self, unit: u32, order: Order, out: &mut Vec<u8>) {
        match order.resolved() {
            Order::Big => out.extend_from_slice(&unit.to_be_bytes()[4 - self as usize..]),
            _ => out.extend_from_slice(&unit.to_le_bytes()[..self as usize]),
        }
    }

    #[inline]
    fn read_unit(self, bytes: &[u8], order: Order) -> Option<u32> {
        let (bytes, shift_in) = (bytes.get(..self as usize)?.iter(), |unit: u32, &byte| unit << 8 | u32::from(byte));
        Some(if order.resolved() == Order::Big { bytes.fold(0, shift_in) } else { bytes.rfold(0, shift_in) })
    }

    pub fn encode(self, vm: &Vm, text: &Ref<Str>, errors: &str, order: Order) -> PyResult<Vec<u8>> {
        let mut out = Vec::new();
        if order == Order::Marked {
            self.write_unit(BYTE_ORDER_MARK, order, &mut out);
        }
        if let Some(valid) = text.as_str() {
            let pairs = if self == Wide::Utf16 && !text.is_ascii() { count_from(text.as_bytes(), 0xF0) } else { 0 };
            let size = out.len() + (text.len() + pairs) * self as usize;
            vm.check_allocation(size, 1)?;
            return Ok(Sink::collect(size, |sink| {
                sink.push(&out);
                match (self, order.resolved()) {
                    (Wide::Utf16, Order::Big) => Units::<true>::utf8_to_utf16(valid, sink),
                    (Wide::Utf16, _) => Units::<false>::utf8_to_utf16(valid, sink),
                    (Wide::Utf32, Order::Big) => Units::<true>::utf8_to_utf32(valid, sink),
                    (Wide::Utf32, _) => Units::<false>::utf8_to_utf32(valid, sink),
                }
            }));
        }
        let (encoding, reason) = (self.name(order), "surrogates not allowed");
        Encoder { encoding, reason, unit: self as usize, merges_errors: false }.run(vm, text, errors, out, |c, out| {
            match (c.to_char(), self) {
                (None, _) => return Ok(false),
                (Some(c), Wide::Utf32) => self.write_unit(c.into(), order, out),
                (Some(c), Wide::Utf16) => {
                    c.encode_utf16(&mut [0; 2]).iter().for_each(|&unit| self.write_unit(unit.into(), order, out));
                }
            }
            Ok(true)
        })
    }

    /// `None` unless the data is all whole characters.
    fn decode_valid<const BIG: bool>(self, data: &[u8]) -> Option<PyResult<Ref<Str>>> {
        let (shorts, longs) = (data.as_chunks().0, data.as_chunks().0);
        let (size, count) = match self {
            _ if !data.len().is_multiple_of(self as usize) => None,
            Wide::Utf16 => Units::<BIG>::measure_utf16(shorts),
            Wide::Utf32 => Units::<BIG>::measure_utf32(longs),
        }?;
        let write = |out: &mut Sink<'_>| match self {
            Wide::Utf16 => Units::<BIG>::utf16_to_utf8(shorts, out),
            Wide::Utf32 => Units::<BIG>::utf32_to_utf8(longs, out),
        };
        // SAFETY: the units were found to be so many characters.
        Some(unsafe { Sink::string(size, count, write) })
    }

    /// Also returns the order that a mark showed.
    pub fn decode(
        self,
        vm: &Vm,
        data: &[u8],
        errors: &str,
        given: Order,
        is_final: bool,
    ) -> PyResult<(Decoded, Order)> {
        let is_marked = |&order: &Order| given == Order::Marked && self.read_unit(data, order) == Some(BYTE_ORDER_MARK);
        let marked = [Order::Little, Order::Big].into_iter().find(is_marked);
        let (order, size) = (marked.unwrap_or(given), self as usize);
        let start = if marked.is_some() { size } else { 0 };
        let valid = match order.resolved() {
            Order::Big => self.decode_valid::<true>(&data[start..]),
            _ => self.decode_valid::<false>(&data[start..]),
        };
        if let Some(text) = valid {
            return Ok((Decoded { text: text?, consumed: data.len() }, order));
        }
        let mut decoder = Decoder::new(vm, self.name(order.resolved()), data, errors)?;
        decoder.at = start;
        while let rest @ [_, ..] = decoder.rest() {
            let (len, reason) = match (self.read_unit(rest, order), self) {
                (None, _) if !is_final => break,
                (None, _) => (rest.len(), "truncated data"),
                (Some(0xD800..0xE000), Wide::Utf32) => (4, "code point in surrogate code point range(0xd800, 0xe000)"),
                (Some(0xDC00..0xE000), Wide::Utf16) => (2, "illegal encoding"),
                (Some(high @ 0xD800..0xDC00), Wide::Utf16) => match self.read_unit(&rest[2..], order) {
                    None if !is_final => break,
                    None => (rest.len(), "unexpected end of data"),
                    Some(low) => match char::decode_utf16([high as u16, low as u16]).next() {
                        Some(Ok(c)) => {
                            decoder.emit(c, 4);
                            continue;
                        }
                        _ => (2, "illegal UTF-16 surrogate"),
                    },
                },
                (Some(unit), _) => match char::from_u32(unit) {
                    Some(c) => {
                        decoder.emit(c, size);
                        continue;
                    }
                    None => (4, "code point not in range(0x110000)"),
                },
            };
            decoder.reject(len, reason)?;
        }
        Ok((decoder.finish()?, order))
    }
}
