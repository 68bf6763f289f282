//! Reading and writing one item of a view, in a native format of `struct`.

use crate::prelude::*;

#[derive(Clone, Copy, PartialEq)]
enum Representation {
    Signed,
    Unsigned,
    Float,
    Bool,
    Char,
}

#[derive(Clone, Copy)]
pub(super) struct ItemFormat {
    /// With an `@` in front.
    name: &'static str,
    pub size: usize,
    representation: Representation,
}

const FORMATS: [(&str, usize, Representation); 17] = {
    use Representation::{Bool, Char, Float, Signed, Unsigned};
    const LONG: usize = size_of::<std::ffi::c_long>();
    const WORD: usize = size_of::<usize>();
    [
        ("@B", 1, Unsigned),
        ("@b", 1, Signed),
        ("@c", 1, Char),
        ("@?", 1, Bool),
        ("@h", 2, Signed),
        ("@H", 2, Unsigned),
        ("@i", 4, Signed),
        ("@I", 4, Unsigned),
        ("@l", LONG, Signed),
        ("@L", LONG, Unsigned),
        ("@q", 8, Signed),
        ("@Q", 8, Unsigned),
        ("@n", WORD, Signed),
        ("@N", WORD, Unsigned),
        ("@P", WORD, Unsigned),
        ("@f", 4, Float),
        ("@d", 8, Float),
    ]
};

/// Where an integer's `size` low bytes are among the eight of a `u64`.
fn low_bytes(size: usize) -> std::ops::Range<usize> {
    if cfg!(target_endian = "big") { 8 - size..8 } else { 0..size }
}

impl ItemFormat {
    pub fn find(format: &str) -> Option<ItemFormat> {
        let code = format.strip_prefix('@').unwrap_or(format);
        let &(name, size, representation) = FORMATS.iter().find(|(name, ..)| &name[1..] == code)?;
        Some(ItemFormat { name, size, representation })
    }

    pub fn of(format: &str) -> PyResult<ItemFormat> {
        ItemFormat::find(format).ok_or_else(|| error!(NotImplementedError, "memoryview: format {format} not supported"))
    }

    /// The same text as `format`, which names this one.
    pub fn spelled_as(self, format: &str) -> &'static str {
        &self.name[2 - format.len()..]
    }

    pub fn is_byte(self) -> bool {
        self.size == 1 && self.representation != Representation::Bool
    }

    /// The item at the start of `memory`.
    pub fn unpack(self, memory: &[u8]) -> Value {
        let mut word = [0; 8];
        word[low_bytes(self.size)].copy_from_slice(&memory[..self.size]);
        let (bits, unused) = (u64::from_ne_bytes(word), 64 - 8 * self.size);
        match self.representation {
            Representation::Unsigned => bits.into(),
            Representation::Signed => ((bits as i64) << unused >> unused).into(),
            Representation::Float if self.size == 4 => f64::from(f32::from_bits(bits as u32)).into(),
            Representation::Float => f64::from_bits(bits).into(),
            Representation::Bool => (bits != 0).into(),
            Representation::Char => Value::bytes([bits as u8]),
        }
    }

    /// The bits of `value`, for [`ItemFormat::store`]. It may run Python code.
    pub fn pack(self, vm: &Vm, value: &Value) -> PyResult<u64> {
        let invalid = |what: &str| format!("memoryview: invalid {what} for format '{}'", &self.name[1..]);
        match self.bits_of(vm, value) {
            Ok(Some(bits)) => Ok(bits),
            Err(error) if vm.matches(&error, Exc::TypeError) => Err(PyErr::new(Exc::TypeError, invalid("type"))),
            Err(error) if !vm.matches(&error, Exc::OverflowError) => Err(error),
            _ => Err(PyErr::new(Exc::ValueError, invalid("value"))),
        }
    }

    /// `None` if the value is out of range.
    fn bits_of(self, vm: &Vm, value: &Value) -> PyResult<Option<u64>> {
        let within = |lowest: i128| {
            let n = i128::try_from(vm.to_big_int(value)?).ok();
            Ok(n.filter(|n| (lowest..lowest + (1 << (8 * self.size))).contains(n)).map(|n| n as u64))
        };
        match self.representation {
            Representation::Unsigned => within(0),
            Representation::Signed => within(-1 << (8 * self.size - 1)),
            Representation::Float if self.size == 4 => Ok(Some((vm.to_f64(value)? as f32).to_bits().into())),
            Representation::Float => Ok(Some(vm.to_f64(value)?.to_bits())),
            Representation::Bool => Ok(Some(vm.truth(value)?.into())),
            Representation::Char => match value.get::<Bytes>() {
                Some(bytes) => Ok((bytes.len() == 1).then(|| bytes[0].into())),
                None => Err(PyErr::bare(Exc::TypeError)),
            },
        }
    }

    pub fn store(self, bits: u64, memory: &mut [u8]) {
        memory[..self.size].copy_from_slice(&bits.to_ne_bytes()[low_bytes(self.size)]);
    }
}
