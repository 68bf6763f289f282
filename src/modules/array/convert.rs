//! Arrays to and from lists, bytes, text and files.

use super::{Array, character};
use crate::builtins::str::checked;
use crate::builtins::text::push_new;
use crate::prelude::*;

pub(super) static METHODS: &[NativeDef] = &[
    def1("__repr__", repr),
    def1("tolist", |vm, this| this.this::<Array>().to_list(vm)),
    def2("fromlist", from_list),
    def1("tobytes", |vm, this| this.this::<Array>().to_bytes(vm)),
    def2("frombytes", from_bytes),
    def1("tounicode", |vm, this| text_array(this, "tounicode")?.to_text(vm)),
    def2("fromunicode", |vm, this, text| {
        let text = vm.expect_str(text, "fromunicode() argument")?;
        text_array(this, "fromunicode")?.extend_from_items(vm, text.as_value()).map(Value::from)
    }),
    def2("tofile", |vm, this, file| match this.this::<Array>() {
        array if array.len() == 0 => Ok(Value::NONE),
        array => vm.call_method(file, name!("write"), &[array.to_bytes(vm)?]).map(|_| Value::NONE),
    }),
    def3("fromfile", from_file),
    def1("byteswap", |_, this| {
        this.this::<Array>().swap_bytes();
        Ok(Value::NONE)
    }),
];

impl Array {
    pub(super) fn to_list(&self, vm: &Vm) -> PyResult {
        let mut items = Vec::new();
        vm.reserve(&mut items, self.len())?;
        while let Some(item) = self.item(items.len())? {
            push_new(vm, &mut items, item)?;
        }
        Ok(Value::list(items))
    }

    pub(super) fn to_bytes(&self, vm: &Vm) -> PyResult {
        vm.copy_of(&self.data.borrow()).map(Value::bytes)
    }

    fn to_text(&self, vm: &Vm) -> PyResult {
        vm.check_allocation(self.len(), self.item_size())?;
        let data = self.data.borrow();
        let characters = data.chunks(self.item_size()).map(|item| character(self.scalar.load(item)));
        checked(&characters.collect::<PyResult<Wtf8Buf>>()?).map(Value::from)
    }

    pub(super) fn swap_bytes(&self) {
        self.data.borrow_mut().chunks_mut(self.item_size()).for_each(<[u8]>::reverse);
    }
}

fn text_array<'a>(this: &'a Value, method: &str) -> PyResult<&'a Array> {
    let array = this.this::<Array>();
    if !array.holds_text() {
        raise!(ValueError, "{method}() may only be called on unicode type arrays ('u' or 'w')");
    }
    Ok(array)
}

fn repr(vm: &Vm, this: &Value) -> PyResult {
    let (array, name) = (this.this::<Array>(), vm.class_of(this).name.get());
    if array.len() == 0 {
        return Ok(format!("{name}('{}')", array.typecode()).into());
    }
    let contents = if array.holds_text() { array.to_text(vm)? } else { array.to_list(vm)? };
    Ok(format!("{name}('{}', {})", array.typecode(), vm.repr(&contents)?).into())
}

/// Adds every item, or none.
fn from_list(vm: &Vm, this: &Value, list: &Value) -> PyResult {
    let (array, Some(list)) = (this.this::<Array>(), list.get::<List>()) else { raise!(TypeError, "arg must be list") };
    vm.check_allocation(list.len(), array.item_size())?;
    let mut bytes = vec![0; list.len() * array.item_size()];
    let len = list.len();
    for (index, place) in bytes.chunks_mut(array.item_size()).enumerate() {
        array.scalar.store(array.bits_of(vm, &list.item(index).unwrap_or_default())?, place);
        if list.len() != len {
            raise!(RuntimeError, "list changed size during iteration");
        }
    }
    array.extend_from_bytes(vm, &bytes).map(Value::from)
}

fn from_bytes(vm: &Vm, this: &Value, source: &Value) -> PyResult {
    if source.get::<Array>().is_some_and(|other| other.item_size() != 1) {
        raise!(TypeError, "a bytes-like object is required");
    }
    this.this::<Array>().extend_from_bytes(vm, &vm.stable_bytes(source)?).map(Value::from)
}

fn from_file(vm: &Vm, this: &Value, file: &Value, count: &Value) -> PyResult {
    let array = this.this::<Array>();
    let Ok(count) = usize::try_from(vm.to_isize(count)?) else { raise!(ValueError, "negative count") };
    let size = count.checked_mul(array.item_size()).ok_or_else(|| PyErr::bare(Exc::MemoryError))?;
    let read = vm.call_method(file, name!("read"), &[size.into()])?;
    let Some(bytes) = read.get::<Bytes>() else { raise!(TypeError, "read() didn't return bytes") };
    array.extend_from_bytes(vm, bytes)?;
    if bytes.len() != size {
        raise!(EOFError, "read() didn't return enough bytes");
    }
    Ok(Value::NONE)
}
