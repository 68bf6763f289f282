//! Reading and writing one item of a view, in a native format of `struct`.

use crate::builtins::number::half::{from_half, to_half};
use crate::builtins::number::scalar::Scalar;
use crate::prelude::*;

/// Every format, in its two spellings.
const SPELLINGS: &str = "@B@b@c@?@h@H@i@I@l@L@q@Q@n@N@P@e@f@d";

#[derive(Clone, Copy)]
pub(super) struct ItemFormat {
    code: u8,
    scalar: Scalar,
}

impl ItemFormat {
    pub fn find(format: &str) -> Option<ItemFormat> {
        let (&[code] | &[b'@', code]) = format.as_bytes() else { return None };
        let scalar = match code {
            b'c' | b'?' => Scalar::U8,
            b'e' => Scalar::U16,
            _ => Scalar::native(code)?,
        };
        Some(ItemFormat { code, scalar })
    }

    pub fn of(format: &str) -> PyResult<ItemFormat> {
        ItemFormat::find(format).ok_or_else(|| error!(NotImplementedError, "memoryview: format {format} not supported"))
    }

    /// The format, and a lasting copy of its name.
    pub fn with_name(format: &str) -> Option<(ItemFormat, &'static str)> {
        Some((ItemFormat::find(format)?, &SPELLINGS[SPELLINGS.find(format)?..][..format.len()]))
    }

    pub fn size(self) -> usize {
        self.scalar.size()
    }

    pub fn is_byte(self) -> bool {
        matches!(self.code, b'B' | b'b' | b'c')
    }

    /// The item at the start of `memory`.
    pub fn unpack(self, memory: &[u8]) -> Value {
        match self.code {
            b'?' => (memory[0] != 0).into(),
            b'e' => from_half(u16::from_ne_bytes([memory[0], memory[1]]).into()).into(),
            b'c' => Value::bytes([memory[0]]),
            _ => self.scalar.to_value(self.scalar.load(memory)),
        }
    }

    /// The bits of `value`, for [`ItemFormat::store`]. It may run Python code.
    pub fn pack(self, vm: &Vm, value: &Value) -> PyResult<u64> {
        let bits = match (self.code, value.get::<Bytes>()) {
            (b'?', _) => return Ok(vm.truth(value)?.into()),
            (b'c', Some(bytes)) => Ok((bytes.len() == 1).then(|| bytes[0].into())),
            (b'e', _) => vm.to_f64(value).map(to_half),
            (b'c', None) => Err(PyErr::bare(Exc::TypeError)),
            _ => self.scalar.bits_of(vm, value),
        };
        let invalid = |what: &str| format!("memoryview: invalid {what} for format '{}'", char::from(self.code));
        match bits {
            Ok(Some(bits)) => Ok(bits),
            Err(error) if vm.matches(&error, Exc::TypeError) => Err(PyErr::new(Exc::TypeError, invalid("type"))),
            Err(error) if !vm.matches(&error, Exc::OverflowError) => Err(error),
            _ => Err(PyErr::new(Exc::ValueError, invalid("value"))),
        }
    }

    pub fn store(self, bits: u64, memory: &mut [u8]) {
        self.scalar.store(bits, memory);
    }
}
