//! Writes text, bytes and buffers.

use super::opcodes::*;
use super::save::Saver;
use super::{buffer, pickling_error};
use crate::builtins::buffer::to_bytes;
use crate::builtins::bytearray::{BYTEARRAY, ByteArray};
use crate::builtins::bytes::BYTES;
use crate::builtins::codecs::latin1;
use crate::prelude::*;
use crate::runtime::import;

const HEX_DIGITS: &[u8; 16] = b"0123456789abcdef";

impl Saver<'_> {
    pub fn save_str(&mut self, string: &Ref<Str>) -> PyResult<()> {
        // A string's contents are UTF-8 that lets surrogates pass, as a pickle's are, and are never 4 GiB long.
        match string.as_bytes() {
            _ if !self.is_binary => self.write_escaped(string)?,
            text if text.len() < 256 && self.protocol >= 4 => self.out.counted::<1>(SHORT_BINUNICODE, text)?,
            text => self.out.counted::<4>(BINUNICODE, text)?,
        }
        self.memoize(string.as_value());
        Ok(())
    }

    /// In `raw-unicode-escape`, with escapes also for whatever could end or spoil a line of a text file.
    fn write_escaped(&mut self, string: &Str) -> PyResult<()> {
        self.out.reserve(string.as_bytes().len())?;
        self.out.op(UNICODE);
        for code in string.text().code_points().map(CodePoint::to_u32) {
            match u8::try_from(code) {
                Ok(b'\\' | b'\0' | b'\n' | b'\r' | 0x1A) | Err(_) => {
                    let (prefix, digits) = if code > 0xFFFF { (b"\\U", 8) } else { (b"\\u", 4) };
                    self.out.reserve(prefix.len() + digits)?;
                    self.out.raw(prefix);
                    (0..digits).rev().for_each(|place| self.out.op(HEX_DIGITS[code as usize >> (4 * place) & 15]));
                }
                Ok(byte) => self.out.op(byte),
            }
        }
        self.out.op(b'\n');
        Ok(())
    }

    #[inline(never)]
    pub fn save_bytes(&mut self, bytes: &Ref<Bytes>) -> PyResult<()> {
        let (vm, object) = (self.vm, bytes.as_value());
        if self.protocol >= 3 {
            return self.write_read_only(object, bytes.len());
        }
        if bytes.is_empty() {
            return self.save_as_call(object, vm.class(&BYTES).as_value(), &[]);
        }
        let arguments = [latin1::decode(bytes)?.into(), name!("latin1").to_value()];
        self.save_as_call(object, &import::attribute(vm, "codecs", "encode")?, &arguments)
    }

    #[inline(never)]
    pub fn save_bytearray(&mut self, array: &Ref<ByteArray>) -> PyResult<()> {
        let (vm, object) = (self.vm, array.as_value());
        if self.protocol >= 5 {
            return self.write_writable(object, array.len());
        }
        let contents = (array.len() > 0).then(|| to_bytes(vm, object).map(Value::from)).transpose()?;
        self.save_as_call(object, vm.class(&BYTEARRAY).as_value(), contents.as_slice())
    }

    #[inline(never)]
    pub fn save_buffer(&mut self, object: &Value) -> PyResult<()> {
        let vm = self.vm;
        if self.protocol < 5 {
            return Err(pickling_error(vm, "PickleBuffer can only be pickled with protocol >= 5"));
        }
        let view = buffer::view_of(object)?;
        if !view.is_contiguous() {
            return Err(pickling_error(vm, "PickleBuffer can not be pickled when pointing to a non-contiguous buffer"));
        }
        if let Some(callback) = &self.settings.buffer_callback
            && !vm.truth(&vm.call(callback, std::slice::from_ref(object))?)?
        {
            self.out.raw(if view.is_read_only() { &[NEXT_BUFFER, READONLY_BUFFER] } else { &[NEXT_BUFFER] });
            return Ok(());
        }
        let size = view.read_contiguous(<[u8]>::len)?;
        if view.is_read_only() { self.write_read_only(object, size) } else { self.write_writable(object, size) }
    }

    fn write_read_only(&mut self, buffer: &Value, size: usize) -> PyResult<()> {
        match u32::try_from(size) {
            Ok(..256) => self.out.counted_buffer::<1>(SHORT_BINBYTES, buffer, size)?,
            Ok(_) => self.out.counted_buffer::<4>(BINBYTES, buffer, size)?,
            Err(_) if self.protocol >= 4 => self.out.counted_buffer::<8>(BINBYTES8, buffer, size)?,
            Err(_) => {
                raise!(
                    OverflowError,
                    "serializing a bytes object larger than 4 GiB requires pickle protocol 4 or higher"
                )
            }
        }
        self.memoize(buffer);
        Ok(())
    }

    fn write_writable(&mut self, buffer: &Value, size: usize) -> PyResult<()> {
        self.out.counted_buffer::<8>(BYTEARRAY8, buffer, size).map(|()| self.memoize(buffer))
    }
}
