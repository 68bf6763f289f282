//! Packing and unpacking the value of one format character.

use super::failure;
use crate::builtins::buffer;
use crate::builtins::bytearray::ByteArray;
use crate::builtins::complex;
use crate::builtins::number::half::{from_half, to_half};
use crate::builtins::number::scalar::Scalar;
use crate::prelude::*;

#[derive(Clone, Copy)]
pub(super) enum Encoding {
    Number(Scalar),
    /// Two floats.
    Complex(Scalar),
    /// A float of 16 bits.
    Half,
    Bool,
    Char,
    Bytes,
    /// Bytes with their length in front.
    Pascal,
    Padding,
}

pub(super) struct FieldType {
    code: u8,
    pub encoding: Encoding,
    pub size: usize,
    pub alignment: usize,
    /// Its byte order is not the machine's.
    is_swapped: bool,
}

impl FieldType {
    /// `order` is the format's first character, and `len` the size if this is a string.
    pub fn new(code: u8, order: u8, len: usize) -> Option<FieldType> {
        let is_native = order == b'@';
        let encoding = match code {
            b'x' => Encoding::Padding,
            b'c' => Encoding::Char,
            b's' => Encoding::Bytes,
            b'p' => Encoding::Pascal,
            b'?' => Encoding::Bool,
            b'e' => Encoding::Half,
            b'F' => Encoding::Complex(Scalar::F32),
            b'D' => Encoding::Complex(Scalar::F64),
            b'l' if !is_native => Encoding::Number(Scalar::I32),
            b'L' if !is_native => Encoding::Number(Scalar::U32),
            b'n' | b'N' | b'P' if !is_native => return None,
            _ => Encoding::Number(Scalar::native(code)?),
        };
        let (size, alignment) = match encoding {
            Encoding::Number(scalar) => (scalar.size(), scalar.size()),
            Encoding::Complex(part) => (2 * part.size(), part.size()),
            Encoding::Half => (2, 2),
            Encoding::Bool | Encoding::Char | Encoding::Padding => (1, 1),
            Encoding::Bytes | Encoding::Pascal => (len, 1),
        };
        let is_swapped = if cfg!(target_endian = "little") { matches!(order, b'>' | b'!') } else { order == b'<' };
        Some(FieldType { code, encoding, size, alignment: if is_native { alignment } else { 1 }, is_swapped })
    }

    #[inline]
    fn in_order(&self, scalar: Scalar, bits: u64) -> u64 {
        if self.is_swapped { scalar.swap_bytes(bits) } else { bits }
    }

    /// `memory` is exactly the field.
    #[inline]
    pub fn unpack(&self, memory: &[u8]) -> Value {
        let load = |scalar: Scalar, memory: &[u8]| self.in_order(scalar, scalar.load(memory));
        match self.encoding {
            Encoding::Number(scalar) => scalar.to_value(load(scalar, memory)),
            Encoding::Complex(part) => {
                let float_at =
                    |offset: usize| part.to_value(load(part, &memory[offset..])).as_float().unwrap_or_default();
                complex::new(float_at(0), float_at(part.size()))
            }
            Encoding::Half => from_half(load(Scalar::U16, memory)).into(),
            Encoding::Bool => (memory[0] != 0).into(),
            Encoding::Char | Encoding::Bytes | Encoding::Padding => Value::bytes(memory),
            Encoding::Pascal => {
                Value::bytes(memory.split_first().map_or(memory, |(&len, text)| &text[..text.len().min(len.into())]))
            }
        }
    }

    /// `memory` is exactly the field, and all zeros.
    #[inline]
    pub fn pack(&self, vm: &Vm, value: &Value, memory: &mut [u8]) -> PyResult<()> {
        let store = |scalar: Scalar, bits: u64, memory: &mut [u8]| scalar.store(self.in_order(scalar, bits), memory);
        let real = || vm.to_f64(value).map_err(|_| failure(vm, "required argument is not a float"));
        match self.encoding {
            Encoding::Number(scalar) if scalar.is_float() => {
                let x = real()?;
                if scalar == Scalar::F32 && x.is_finite() && (x as f32).is_infinite() {
                    return Err(too_large(vm, value, 'f'));
                }
                store(scalar, float_bits(scalar, x), memory);
            }
            Encoding::Number(scalar) => store(scalar, self.integer_bits(vm, scalar, value)?, memory),
            Encoding::Complex(part) => {
                let z =
                    complex::to_complex(vm, value).map_err(|_| failure(vm, "required argument is not a complex"))?;
                store(part, float_bits(part, z.re), memory);
                store(part, float_bits(part, z.im), &mut memory[part.size()..]);
            }
            Encoding::Half => store(Scalar::U16, to_half(real()?).ok_or_else(|| too_large(vm, value, 'e'))?, memory),
            Encoding::Bool => memory[0] = vm.truth(value)?.into(),
            Encoding::Char => match value.get::<Bytes>().map(|bytes| &bytes[..]) {
                Some(&[byte]) => memory[0] = byte,
                _ => return Err(failure(vm, "char format requires a bytes object of length 1")),
            },
            Encoding::Bytes => _ = self.copy_string(vm, value, memory)?,
            Encoding::Pascal => {
                let (count, text) = memory.split_at_mut(self.size.min(1));
                count.fill(self.copy_string(vm, value, text)?.try_into().unwrap_or(u8::MAX));
            }
            Encoding::Padding => {}
        }
        Ok(())
    }

    #[inline]
    fn integer_bits(&self, vm: &Vm, scalar: Scalar, value: &Value) -> PyResult<u64> {
        if !value.is_int_like() {
            if !vm.has_index(value) {
                return Err(failure(vm, "required argument is not an integer"));
            }
            return self.integer_bits(vm, scalar, &vm.index(value)?);
        }
        match scalar.bits_of(vm, value)? {
            Some(bits) => Ok(bits),
            // A pointer may be given as a negative number too.
            None if self.code == b'P' => {
                Scalar::I64.bits_of(vm, value)?.ok_or_else(|| failure(vm, "int too large to convert"))
            }
            None => {
                let (code, (least, most)) = (char::from(self.code), scalar.range().into_inner());
                Err(failure(vm, format!("'{code}' format requires {least} <= number <= {most}")))
            }
        }
    }

    /// Copies as much as fits, and returns how much that was.
    fn copy_string(&self, vm: &Vm, value: &Value, memory: &mut [u8]) -> PyResult<usize> {
        if value.get::<Bytes>().is_none() && value.get::<ByteArray>().is_none() {
            return Err(failure(vm, format!("argument for '{}' must be a bytes object", char::from(self.code))));
        }
        buffer::with_bytes(vm, value.unwrapped(), |bytes| {
            let len = bytes.len().min(memory.len());
            memory[..len].copy_from_slice(&bytes[..len]);
            len
        })
    }
}

fn float_bits(scalar: Scalar, x: f64) -> u64 {
    if scalar == Scalar::F64 { x.to_bits() } else { (x as f32).to_bits().into() }
}

fn too_large(vm: &Vm, value: &Value, code: char) -> PyErr {
    if value.is_int_like() {
        return failure(vm, "int too large to convert");
    }
    error!(OverflowError, "float too large to pack with {code} format")
}
