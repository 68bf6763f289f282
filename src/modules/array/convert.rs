//! Arrays to and from lists, bytes, text and files.

use super::Array;
use crate::builtins::buffer;
use crate::prelude::*;

natives!(
    pub(super) static METHODS: Methods;

    fn __repr__(vm: &Vm, this: &Value) -> PyResult<String> {
        let (array, name) = (this.this::<Array>(), vm.class_of(this).name.get());
        if array.len() == 0 {
            return Ok(format!("{name}('{}')", array.typecode()));
        }
        let contents = if array.holds_text() { array.to_text(vm)?.into() } else { Value::list(array.to_list(vm)?) };
        Ok(format!("{name}('{}', {})", array.typecode(), vm.repr(&contents)?))
    }

    /// Return the items as a list.
    fn tolist(vm: &Vm, this: &Ref<Array>) -> PyResult<Vec<Value>> {
        this.to_list(vm)
    }

    /// Append all the items of a list, or none if one does not suit the array.
    fn fromlist(vm: &Vm, this: &Ref<Array>, list: &Value) -> PyResult<()> {
        let Some(list) = list.get::<List>() else { raise!(TypeError, "arg must be list") };
        let len = list.len();
        vm.check_allocation(len, this.item_size())?;
        let mut bytes = vec![0; len * this.item_size()];
        for (index, place) in bytes.chunks_mut(this.item_size()).enumerate() {
            this.scalar.store(this.bits_of(vm, &list.item(index).unwrap_or_default())?, place);
            if list.len() != len {
                raise!(RuntimeError, "list changed size during iteration");
            }
        }
        this.extend_from_bytes(vm, &bytes)
    }

    /// Return the items' bytes, as they lie in memory.
    fn tobytes(vm: &Vm, this: &Ref<Array>) -> PyResult<Vec<u8>> {
        this.to_bytes(vm)
    }

    /// Append the items that these bytes are the memory of.
    fn frombytes(vm: &Vm, this: &Ref<Array>, buffer: &Value) -> PyResult<()> {
        if buffer.get::<Array>().is_some_and(|other| other.item_size() != 1) {
            raise!(TypeError, "a bytes-like object is required");
        }
        this.extend_from_bytes(vm, &buffer::stable_bytes(vm, buffer)?)
    }

    /// Return an array of characters as a string.
    fn tounicode(vm: &Vm, this: &Ref<Array>) -> PyResult<Ref<Str>> {
        text_array(this, "tounicode")?.to_text(vm)
    }

    /// Append a string to an array of characters.
    fn fromunicode(vm: &Vm, this: &Ref<Array>, ustr: &Ref<Str>) -> PyResult<()> {
        text_array(this, "fromunicode")?.extend_from_items(vm, ustr.as_value())
    }

    /// Write the items' bytes to a binary file.
    fn tofile(vm: &Vm, this: &Ref<Array>, f: &Value) -> PyResult<()> {
        if this.len() > 0 {
            vm.call_method(f, name!("write"), &[Value::bytes(this.to_bytes(vm)?)])?;
        }
        Ok(())
    }

    /// Append `n` items from a binary file. If it has fewer, append those and raise EOFError.
    fn fromfile(vm: &Vm, this: &Ref<Array>, f: &Value, n: isize) -> PyResult<()> {
        let Ok(count) = usize::try_from(n) else { raise!(ValueError, "negative count") };
        let size = count.checked_mul(this.item_size()).ok_or_else(|| PyErr::bare(Exc::MemoryError))?;
        let read = vm.call_method(f, name!("read"), &[size.into()])?;
        let Some(bytes) = read.get::<Bytes>() else { raise!(TypeError, "read() didn't return bytes") };
        this.extend_from_bytes(vm, bytes)?;
        if bytes.len() != size {
            raise!(EOFError, "read() didn't return enough bytes");
        }
        Ok(())
    }

    /// Reverse the bytes of each item, as data from a machine of the other byte order needs.
    fn byteswap(_: &Vm, this: &Ref<Array>) {
        this.swap_bytes();
    }
);

fn text_array<'a>(array: &'a Array, method: &str) -> PyResult<&'a Array> {
    if !array.holds_text() {
        raise!(ValueError, "{method}() may only be called on unicode type arrays ('u' or 'w')");
    }
    Ok(array)
}
