//! Numbers as they lie in memory, for `array` and `struct`.

use std::ffi::c_long;
use std::ops::RangeInclusive;

use crate::builtins::int::Int;
use crate::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

impl Scalar {
    /// The C type that a format character of `struct` stands for on this machine.
    #[inline]
    pub const fn native(code: u8) -> Option<Scalar> {
        Some(match code {
            b'b' => Scalar::I8,
            b'B' => Scalar::U8,
            b'h' => Scalar::I16,
            b'H' => Scalar::U16,
            b'l' if size_of::<c_long>() == 8 => Scalar::I64,
            b'L' if size_of::<c_long>() == 8 => Scalar::U64,
            b'i' | b'l' => Scalar::I32,
            b'I' | b'L' => Scalar::U32,
            b'q' | b'n' => Scalar::I64,
            b'Q' | b'N' | b'P' => Scalar::U64,
            b'f' => Scalar::F32,
            b'd' => Scalar::F64,
            _ => return None,
        })
    }

    #[inline]
    pub const fn size(self) -> usize {
        match self {
            Scalar::I8 | Scalar::U8 => 1,
            Scalar::I16 | Scalar::U16 => 2,
            Scalar::I32 | Scalar::U32 | Scalar::F32 => 4,
            Scalar::I64 | Scalar::U64 | Scalar::F64 => 8,
        }
    }

    #[inline]
    pub const fn is_float(self) -> bool {
        matches!(self, Scalar::F32 | Scalar::F64)
    }

    /// The values of an integer type.
    #[inline]
    pub fn range(self) -> RangeInclusive<i128> {
        let count = 1 << (8 * self.size());
        let is_signed = matches!(self, Scalar::I8 | Scalar::I16 | Scalar::I32 | Scalar::I64);
        if is_signed { -count / 2..=count / 2 - 1 } else { 0..=count - 1 }
    }

    /// The bits at the start of `memory`.
    #[inline]
    pub fn load(self, memory: &[u8]) -> u64 {
        fn first<const N: usize>(memory: &[u8]) -> [u8; N] {
            *memory.first_chunk().expect("the caller has checked the length")
        }
        match self.size() {
            1 => memory[0].into(),
            2 => u16::from_ne_bytes(first(memory)).into(),
            4 => u32::from_ne_bytes(first(memory)).into(),
            _ => u64::from_ne_bytes(first(memory)),
        }
    }

    /// Puts the low bits at the start of `memory`.
    #[inline]
    pub fn store(self, bits: u64, memory: &mut [u8]) {
        match self.size() {
            1 => memory[0] = bits as u8,
            2 => memory[..2].copy_from_slice(&(bits as u16).to_ne_bytes()),
            4 => memory[..4].copy_from_slice(&(bits as u32).to_ne_bytes()),
            _ => memory[..8].copy_from_slice(&bits.to_ne_bytes()),
        }
    }

    /// The bits with their bytes in the other order.
    #[inline]
    pub fn swap_bytes(self, bits: u64) -> u64 {
        bits.swap_bytes() >> (64 - 8 * self.size())
    }

    #[inline]
    pub fn to_value(self, bits: u64) -> Value {
        match self {
            Scalar::I8 => (bits as i8).into(),
            Scalar::I16 => (bits as i16).into(),
            Scalar::I32 => (bits as i32).into(),
            Scalar::I64 => (bits as i64).into(),
            Scalar::U8 | Scalar::U16 | Scalar::U32 | Scalar::U64 => bits.into(),
            Scalar::F32 => f64::from(f32::from_bits(bits as u32)).into(),
            Scalar::F64 => f64::from_bits(bits).into(),
        }
    }

    /// The bits of a number, which may run Python code; `None` for an int out of range.
    #[inline]
    pub fn bits_of(self, vm: &Vm, value: &Value) -> PyResult<Option<u64>> {
        let n = match (self, value.as_small_int()) {
            (Scalar::F32, _) => return Ok(Some((vm.to_f64(value)? as f32).to_bits().into())),
            (Scalar::F64, _) => return Ok(Some(vm.to_f64(value)?.to_bits())),
            (_, Some(n)) => Some(n.into()),
            (_, None) => Int::known(&vm.index(value)?).to_i128(),
        };
        Ok(n.filter(|n| self.range().contains(n)).map(|n| n as u64))
    }
}
