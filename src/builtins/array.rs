//! How an `array.array` keeps its items.

use std::ops::Range;

use crate::builtins::byte_store::ByteStore;
use crate::builtins::bytearray::ByteArray;
use crate::builtins::number::scalar::Scalar;
use crate::builtins::str::checked;
use crate::builtins::text::push_new;
use crate::prelude::*;

pub const TYPECODES: &str = "bBuwhHiIlLqQfd";

/// It dereferences to the [`ByteArray`] whose `data` are the items, in the machine's byte order.
pub struct Array {
    /// The typecode.
    pub code: u8,
    pub scalar: Scalar,
    pub memory: Ref<ByteArray>,
}

trace_fields!(Array);
payload!(Array, crate::upward::types::ARRAY);

impl std::ops::Deref for Array {
    type Target = ByteArray;

    #[inline(always)]
    fn deref(&self) -> &ByteArray {
        &self.memory
    }
}

impl Array {
    /// `None` if there is no such typecode.
    pub fn empty(code: CodePoint) -> Option<Array> {
        let code = code.to_char().filter(|&code| TYPECODES.contains(code))? as u8;
        Some(Array { code, scalar: Scalar::native(code).unwrap_or(Scalar::U32), memory: ByteArray::of(Vec::new()) })
    }

    /// A new array of the same type.
    pub fn with_data(&self, data: Vec<u8>) -> Ref<Array> {
        Ref::new(Array { code: self.code, scalar: self.scalar, memory: ByteArray::of(data) })
    }

    pub fn typecode(&self) -> &'static str {
        TYPECODES.matches(char::from(self.code)).next().unwrap_or_default()
    }

    #[inline]
    pub fn holds_text(&self) -> bool {
        matches!(self.code, b'u' | b'w')
    }

    #[inline]
    pub fn item_size(&self) -> usize {
        self.scalar.size()
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.memory.len() >> self.item_size().trailing_zeros()
    }

    /// `None` past the end.
    #[inline]
    pub fn item(&self, index: usize) -> PyResult<Option<Value>> {
        if index >= self.len() {
            return Ok(None);
        }
        let bits = self.scalar.load(&self.data.borrow()[index * self.item_size()..]);
        Ok(Some(if self.holds_text() {
            Str::from_code_point(character(bits)?).into()
        } else {
            self.scalar.to_value(bits)
        }))
    }

    /// The items, each read only when its turn comes, since Python code may change the array meanwhile.
    pub fn items(&self, vm: &Vm, from: usize) -> impl Iterator<Item = PyResult> {
        (from..).map_while(move |index| vm.poll().and_then(|()| self.item(index)).transpose())
    }

    /// It may run Python code.
    #[inline]
    pub fn bits_of(&self, vm: &Vm, value: &Value) -> PyResult<u64> {
        if self.holds_text() {
            return Ok(single_character(vm, value, "array item")?.to_u32().into());
        }
        self.scalar.bits_of(vm, value)?.ok_or_else(|| self.overflow(vm, value))
    }

    #[cold]
    fn overflow(&self, vm: &Vm, value: &Value) -> PyErr {
        let is_negative = vm.to_isize_clamped(value).is_ok_and(|n| n < 0);
        let name = match self.code {
            b'b' => "signed char",
            b'B' => "unsigned byte integer",
            b'h' => "signed short integer",
            b'H' => "unsigned short",
            b'i' => "signed integer",
            b'I' | b'L' if is_negative => return error!(OverflowError, "can't convert negative value to unsigned int"),
            b'Q' if is_negative => return error!(OverflowError, "can't convert negative int to unsigned"),
            b'I' => "unsigned int",
            b'l' => return error!(OverflowError, "Python int too large to convert to C long"),
            b'L' => return error!(OverflowError, "Python int too large to convert to C unsigned long"),
            _ => return error!(OverflowError, "int too big to convert"),
        };
        error!(OverflowError, "{name} is {}", if is_negative { "less than minimum" } else { "greater than maximum" })
    }

    /// The bytes, for a change of length.
    #[inline]
    pub fn resizable(&self) -> PyResult<std::cell::RefMut<'_, ByteStore>> {
        self.memory.resizable().map_err(|_| error!(BufferError, "cannot resize an array that is exporting buffers"))
    }

    #[inline]
    pub fn push_bits(&self, vm: &Vm, bits: u64) -> PyResult<()> {
        let mut item = [0; 8];
        self.scalar.store(bits, &mut item);
        self.push_bytes(vm, &item[..self.item_size()])
    }

    #[inline]
    fn push_bytes(&self, vm: &Vm, bytes: &[u8]) -> PyResult<()> {
        self.resizable()?.append(vm, bytes)
    }

    pub fn extend_from_bytes(&self, vm: &Vm, bytes: &[u8]) -> PyResult<()> {
        if !bytes.len().is_multiple_of(self.item_size()) {
            raise!(ValueError, "bytes length not a multiple of item size");
        }
        if bytes.is_empty() { Ok(()) } else { self.push_bytes(vm, bytes) }
    }

    pub fn extend_from_items(&self, vm: &Vm, iterable: &Value) -> PyResult<()> {
        vm.for_each(iterable, |item| self.push_bits(vm, self.bits_of(vm, &item)?))
    }

    /// Where those items lie in the memory.
    pub fn bytes_of(&self, items: Range<usize>) -> Range<usize> {
        items.start * self.item_size()..items.end * self.item_size()
    }

    pub fn replace(&self, vm: &Vm, items: Range<usize>, new: &[u8]) -> PyResult<()> {
        let old = self.bytes_of(items);
        if old.len() == new.len() {
            self.data.borrow_mut()[old].copy_from_slice(new);
        } else {
            self.resizable()?.splice(vm, old, new)?;
        }
        Ok(())
    }

    /// Does nothing past the end, where a comparison that changed the array may have left the index.
    pub fn remove_at(&self, vm: &Vm, index: usize) -> PyResult<()> {
        if index < self.len() { self.replace(vm, index..index + 1, &[]) } else { Ok(()) }
    }

    pub fn to_list(&self, vm: &Vm) -> PyResult<Vec<Value>> {
        let mut items = Vec::new();
        vm.reserve(&mut items, self.len())?;
        while let Some(item) = self.item(items.len())? {
            push_new(vm, &mut items, item)?;
        }
        Ok(items)
    }

    pub fn to_bytes(&self, vm: &Vm) -> PyResult<Vec<u8>> {
        vm.copy_of(&self.data.borrow())
    }

    pub fn to_text(&self, vm: &Vm) -> PyResult<Ref<Str>> {
        vm.check_allocation(self.len(), self.item_size())?;
        let data = self.data.borrow();
        let characters = data.chunks(self.item_size()).map(|item| character(self.scalar.load(item)));
        checked(&characters.collect::<PyResult<Wtf8Buf>>()?)
    }

    pub fn swap_bytes(&self) {
        self.data.borrow_mut().chunks_mut(self.item_size()).for_each(<[u8]>::reverse);
    }
}

fn character(bits: u64) -> PyResult<CodePoint> {
    CodePoint::from_u32(bits as u32)
        .ok_or_else(|| error!(ValueError, "character U+{bits:x} is not in range [U+0000; U+10ffff]"))
}

pub fn single_character(vm: &Vm, value: &Value, what: &str) -> PyResult<CodePoint> {
    let Some(text) = value.get::<Str>() else {
        raise!(TypeError, "{what} must be a unicode character, not {}", vm.class_of(value));
    };
    text.code_point(0)
        .filter(|_| text.len() == 1)
        .ok_or_else(|| error!(TypeError, "{what} must be a unicode character, not a string of length {}", text.len()))
}
