//! `_io`: files, buffers, text and in-memory streams.
//!
//! Each layer reaches the one below through its Rust methods when that is exactly the built-in class, and through
//! its Python methods otherwise.

mod arguments;
mod base;
mod buffered;
mod bytes;
mod characters;
pub mod console;
mod file;
mod layer;
mod newlines;
mod open;
mod string;
mod text;

use std::cell::OnceCell;

use crate::builtins::buffer;
use crate::object::{Flags, Payload};
use crate::prelude::*;

const DEFAULT_BUFFER_SIZE: usize = 128 * 1024;

pub static MODULE: ModuleDef = ModuleDef::named("_io")
    .doc("The native half of the io module.")
    .functions(open::FUNCTIONS)
    .types(&[
        &base::IO_BASE,
        &base::RAW_BASE,
        &base::BUFFERED_BASE,
        &base::TEXT_BASE,
        &file::FILE_IO,
        &buffered::READER,
        &buffered::WRITER,
        &buffered::RANDOM,
        &buffered::PAIR,
        &bytes::BYTES_IO,
        &string::STRING_IO,
        &text::TEXT_IO,
        &newlines::DECODER,
    ])
    .setup(|vm, namespace| {
        namespace.define("open", open_function(vm));
        namespace.define("DEFAULT_BUFFER_SIZE", DEFAULT_BUFFER_SIZE);
        namespace.define("BlockingIOError", vm.exception_class(Exc::BlockingIOError).clone());
        namespace.define("UnsupportedOperation", unsupported_operation(vm)?.clone());
        Ok(())
    });

#[derive(Default)]
struct State {
    open: OnceCell<Value>,
    unsupported_operation: OnceCell<Ref<Class>>,
}

/// The one object that is both `open` and `io.open`.
pub fn open_function(vm: &Vm) -> Value {
    vm.state::<State>().open.get_or_init(|| crate::runtime::NativeFunction::in_module("_io", &open::OPEN[0])).clone()
}

fn unsupported_operation(vm: &Vm) -> PyResult<&Ref<Class>> {
    let cell = &vm.state::<State>().unsupported_operation;
    if let Some(class) = cell.get() {
        return Ok(class);
    }
    let bases = [Exc::OSError, Exc::ValueError].map(|base| vm.exception_class(base).to_value());
    let class = vm.new_class("io.UnsupportedOperation", &bases, Dict::empty())?;
    Ok(cell.get_or_init(|| class))
}

/// Raises `io.UnsupportedOperation`.
fn unsupported<T>(vm: &Vm, message: &str) -> PyResult<T> {
    Err(vm.error_of(unsupported_operation(vm)?, message))
}

/// The stream's Rust data, if calling `method` on it would run the built-in code.
#[inline]
fn native<'a, T: Payload>(stream: &'a Value, method: &Ref<Str>) -> Option<&'a Ref<T>> {
    let instance = stream.exact::<Instance>()?;
    instance.shape().class().exact::<Class>()?.def?;
    stream.get().filter(|_| instance.attribute(method).is_none())
}

/// Whether finalising this object closes a stream, and if so how many layers can lie above it.
pub fn layer_of(vm: &Vm, object: &Value) -> Option<usize> {
    [&base::TEXT_BASE, &base::BUFFERED_BASE, &base::IO_BASE].iter().position(|base| vm.is_a(object, base))
}

#[inline]
fn append(vm: &Vm, bytes: &mut Vec<u8>, more: &[u8]) -> PyResult<()> {
    vm.reserve(bytes, more.len()).map(|()| bytes.extend_from_slice(more))
}

/// Makes room for `additional` bytes of text, or raises MemoryError.
#[inline]
fn make_room(vm: &Vm, text: &mut Wtf8Buf, additional: usize) -> PyResult<()> {
    let size = text.len().saturating_add(additional);
    if size > text.capacity() {
        check_text_size(vm, size)?;
        vm.check_allocation(text.capacity(), 2)?;
        text.reserve(additional);
    }
    Ok(())
}

#[inline]
fn check_text_size(vm: &Vm, size: usize) -> PyResult<()> {
    vm.check_allocation(size, 1)?;
    if size > Str::MAX_BYTES { Err(PyErr::bare(Exc::MemoryError)) } else { Ok(()) }
}

/// A copy of the text, or MemoryError.
#[inline]
fn string(vm: &Vm, text: &Wtf8) -> PyResult<Ref<Str>> {
    check_text_size(vm, text.len()).map(|()| Str::of(text))
}

/// Fills the writable buffer `target` from `read`, which is given its length and may have nothing ready.
pub fn read_into(
    vm: &Vm,
    target: &Value,
    read: impl FnOnce(usize) -> PyResult<Option<Vec<u8>>>,
) -> PyResult<Option<usize>> {
    let Some(room) = vm.catch(Exc::TypeError, buffer::with_bytes_mut(vm, target, |bytes| bytes.len()))? else {
        raise!(TypeError, "readinto() argument must be read-write bytes-like object, not {}", vm.class_of(target));
    };
    let Some(data) = read(room)? else { return Ok(None) };
    buffer::with_bytes_mut(vm, target, |bytes| {
        let count = data.len().min(bytes.len());
        bytes[..count].copy_from_slice(&data[..count]);
        Some(count)
    })
}

/// Calls `raw.readinto` for up to `count` bytes, and appends them. `None` if it would block.
///
/// `length_of` is given any other result, and must refuse one that is more than `count`.
fn call_readinto(
    vm: &Vm,
    raw: &Value,
    out: &mut Vec<u8>,
    count: usize,
    length_of: impl FnOnce(&Value) -> PyResult<usize>,
) -> PyResult<Option<usize>> {
    let target = vm.call(vm.class(&crate::builtins::bytearray::BYTEARRAY).as_value(), &[count.into()])?;
    let result = vm.call_method(raw, name!("readinto"), &[memory_view(vm, target.clone())?])?;
    let Some(length) = result.unless_none().map(length_of).transpose()? else { return Ok(None) };
    // The method may have shortened the array.
    buffer::with_bytes(vm, &target, |bytes| {
        let filled = bytes.get(..length).unwrap_or(bytes);
        append(vm, out, filled).map(|()| Some(filled.len()))
    })?
}

fn memory_view(vm: &Vm, object: Value) -> PyResult {
    vm.call(vm.class(&crate::builtins::memoryview::MEMORYVIEW).as_value(), &[object])
}

/// Calls a method without arguments, for its truth.
fn ask(vm: &Vm, stream: &Value, question: &Ref<Str>) -> PyResult<bool> {
    vm.truth(&vm.call_method(stream, question, &[])?)
}

fn is_closed(vm: &Vm, stream: &Value) -> PyResult<bool> {
    vm.getattr_optional(stream, name!("closed"))?.map_or(Ok(false), |closed| vm.truth(&closed))
}

fn closed_error() -> PyErr {
    error!(ValueError, "I/O operation on closed file.")
}

fn reentrant_error() -> PyErr {
    error!(RuntimeError, "reentrant call inside a stream's method")
}

/// The outcome of two steps that both had to run, as in `try: first finally: second`.
fn both(vm: &Vm, first: PyResult<()>, second: PyResult<()>) -> PyResult<()> {
    match (first, second) {
        (Err(first), Err(second)) => Err(vm.with_context(second, first)),
        (first, second) => first.and(second),
    }
}

/// `<class` and then what `describe` gives, unless the stream is already being shown.
fn repr_of(vm: &Vm, stream: &Value, describe: impl FnOnce() -> PyResult<String>) -> PyResult<String> {
    let class = vm.class_of(stream);
    match vm.guard_repr(stream, describe)? {
        Some(description) => Ok(format!("<{class}{description}>")),
        None => raise!(RuntimeError, "reentrant call inside {class}.__repr__"),
    }
}

/// ` name=repr`, or nothing if the stream has no such attribute or is detached.
fn describe_attribute(vm: &Vm, stream: &Value, name: &Ref<Str>) -> PyResult<String> {
    let value = vm.catch(Exc::ValueError, vm.getattr_optional(stream, name))?.flatten();
    value.map_or(Ok(String::new()), |value| Ok(format!(" {name}={}", vm.repr(&value)?)))
}

fn refuse_pickling(vm: &Vm, stream: &Value) -> PyResult {
    raise!(TypeError, "cannot pickle '{}' instances", vm.class_of(stream).name.get())
}

/// A copy of the instance's attributes for `__getstate__`, or `None` if it has none.
fn attributes_of(stream: &Value) -> Value {
    stream.exact::<Instance>().map(|instance| instance.attributes_copy()).filter(|dict| !dict.is_empty()).into()
}

/// The items of an in-memory stream's state: its contents first, its position and attributes last.
fn state_items<'a>(vm: &Vm, stream: &Value, state: &'a Value, count: usize) -> PyResult<&'a [Value]> {
    let items = state.get::<Tuple>().and_then(|items| items.get(..count));
    items.ok_or_else(|| {
        let (class, given) = (vm.class_of(stream), vm.class_of(state));
        error!(TypeError, "{class}.__setstate__ argument should be {count}-tuple, got {given}")
    })
}

/// Restores the attributes of an in-memory stream, and returns its position.
fn restore_state(vm: &Vm, stream: &Value, position: &Value, attributes: &Value) -> PyResult<usize> {
    if !position.is_int_like() {
        raise!(TypeError, "position in state must be an integer, got a {}", vm.class_of(position));
    }
    let Ok(position) = usize::try_from(vm.to_isize(position)?) else {
        raise!(ValueError, "position value cannot be negative");
    };
    if let (Some(attributes), Some(instance)) = (attributes.unless_none(), stream.exact::<Instance>()) {
        if attributes.get::<Dict>().is_none() {
            raise!(TypeError, "last item of state should be a dict, got a {}", vm.class_of(attributes));
        }
        vm.dict_update(&instance.dict(), attributes)?;
    }
    Ok(position)
}

/// `__new__` of a stream, which `__init__` then sets up.
fn construct<T: Payload + Default>(vm: &Vm, class: &Ref<Class>, _: Args<'_>) -> PyResult {
    vm.instantiate(class, Ref::new(T::default()))
}

/// Like [`construct`], for a stream that has nothing to release, and so needs no finaliser unless it is subclassed.
fn construct_in_memory<T: Payload + Default>(vm: &Vm, class: &Ref<Class>, args: Args<'_>) -> PyResult {
    construct::<T>(vm, class, args).map(|stream| if class.def.is_some() { never_finalized(stream) } else { stream })
}

fn never_finalized(stream: Value) -> Value {
    stream.header().inspect(|header| header.clear(Flags::FINALIZE));
    stream
}

/// A stream of a built-in class, not yet set up.
fn new_stream<T: Payload + Default>(vm: &Vm, def: &'static TypeDef) -> Value {
    vm.new_instance(vm.class(def), Some(Ref::new(T::default()).into())).into()
}
