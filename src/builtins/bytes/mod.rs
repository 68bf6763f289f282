//! The `bytes` type, and what `bytearray` shares with it but not with `str`.

pub mod hex;
pub mod iterator;

use std::borrow::Cow;

use super::bytearray::ByteArray;
use super::memoryview::EXPORTING;
use super::text::with_text_methods;
use crate::builtins::buffer;
use crate::builtins::codecs;
use crate::object::hash;
use crate::prelude::*;
use crate::runtime::{Consumer, GO_ON};
use std::ops::ControlFlow;

pub static BYTES: TypeDef = TypeDef::core("bytes")
    .subclassable()
    .new(&NEW)
    .method_tables(with_text_methods!(BINARY, SHARED, hex::TO_HEX, hex::FROM_HEX, EXPORTING))
    .methods(METHODS);

natives!(
    static NEW: Constructor;

    /// bytes(source) is an immutable sequence of bytes.
    ///
    /// `source` may be a bytes-like object to copy, an iterable of ints below 256, a number of zeros,
    /// or a string to encode in `encoding`.
    fn bytes(
        vm: &Vm,
        class: &Ref<Class>,
        #[named(omitted, "b''")] source: Option<&Value>,
        #[named(omitted)] encoding: Option<&str>,
        #[named(omitted)] errors: Option<&str>,
    ) -> PyResult {
        let converted = match (source, encoding.or(errors)) {
            (Some(source), None) => call_bytes_method(vm, source)?,
            _ => None,
        };
        match converted {
            Some(bytes) if class.is(vm.class(&BYTES)) => Ok(bytes),
            Some(bytes) => vm.instantiate(class, bytes.unwrapped().clone()),
            None => vm.instantiate(class, Value::bytes(initial_contents(vm, "bytes", source, encoding, errors)?)),
        }
    }
);

natives!(
    static METHODS: Methods;

    fn __repr__(vm: &Vm, this: &Ref<Bytes>) -> PyResult<Ref<Str>> {
        let mut out = String::new();
        write_literal(vm, this, quote_for(this), &mut out)?;
        super::str::checked(Wtf8::new(out.as_str()))
    }

    fn __str__(vm: &Vm, this: &Ref<Bytes>) -> PyResult<Ref<Str>> {
        __repr__(vm, this)
    }

    fn __hash__(_: &Vm, this: &Ref<Bytes>) -> i64 {
        hash::of_bytes(this)
    }

    fn __iter__(_: &Vm, this: &Value) -> Value {
        iterator::BytesIter::over(this)
    }

    fn __bytes__(_: &Vm, this: &Ref<Bytes>) -> Ref<Bytes> {
        this.clone()
    }

    fn __getnewargs__(_: &Vm, this: &Ref<Bytes>) -> [Value; 1] {
        [this.to_value()]
    }

    fn __sizeof__(_: &Vm, this: &Ref<Bytes>) -> usize {
        32 + this.len()
    }
);

natives!(
    /// Methods of both `bytes` and `bytearray`.
    pub(super) static SHARED: Methods;

    /// Return the string that the bytes stand for in `encoding`.
    ///
    /// `errors` names the handler of bytes that mean nothing in it: 'strict' raises
    /// UnicodeDecodeError, and 'ignore', 'replace' and 'surrogateescape' are among the others.
    fn decode(
        vm: &Vm,
        this: &Value,
        #[named(omitted, "'utf-8'")] encoding: Option<&str>,
        #[named(omitted, "'strict'")] errors: Option<&str>,
    ) -> PyResult<Ref<Str>> {
        let bytes = buffer::stable_bytes(vm, without_hooks::<Bytes>(this))?;
        codecs::decode(vm, &bytes, encoding.unwrap_or("utf-8"), errors.unwrap_or("strict"))
    }

    /// Return a copy without the bytes in `delete`, and with `table[byte]` in place of each other one.
    ///
    /// The table is 256 bytes, or None to keep them as they are.
    fn translate(vm: &Vm, this: &Value, table: &Value, #[named(omitted, "b''")] delete: Option<&Value>) -> PyResult {
        let contents = |value| {
            buffer::stable_bytes(vm, if this.get::<Bytes>().is_some() { without_hooks::<Bytes>(value) } else { value })
        };
        let table = table.unless_none().map_or_else(|| Ok((0..=255).collect()), contents)?;
        let Ok(table) = <&[u8; 256]>::try_from(&*table) else {
            raise!(ValueError, "translation table must be 256 characters long");
        };
        let deleted = delete.map_or(Ok(Cow::default()), contents)?;
        let mut bytes = buffer::copy_bytes(vm, this.unwrapped())?;
        if !deleted.is_empty() {
            let mut is_kept = [true; 256];
            deleted.iter().for_each(|&byte| is_kept[usize::from(byte)] = false);
            bytes.retain(|&byte| is_kept[usize::from(byte)]);
        }
        bytes.iter_mut().for_each(|byte| *byte = table[usize::from(*byte)]);
        Ok(match this.get::<Bytes>() {
            Some(original) if original[..] == bytes => original.to_value(),
            Some(_) => Value::bytes(bytes),
            None => ByteArray::of(bytes).into(),
        })
    }

    /// Return a table for translate() that turns each byte of `frm` into the one at its position in `to`.
    #[staticmethod]
    fn maketrans(_: &Vm, frm: Cow<'_, [u8]>, to: Cow<'_, [u8]>) -> PyResult<Vec<u8>> {
        if frm.len() != to.len() {
            raise!(ValueError, "maketrans arguments must have same length");
        }
        let mut table: Vec<u8> = (0..=255).collect();
        frm.iter().zip(to.iter()).for_each(|(&from, &to)| table[usize::from(from)] = to);
        Ok(table)
    }
);

/// An int that must fit a byte.
#[inline]
pub fn byte_value(vm: &Vm, value: &Value) -> PyResult<u8> {
    to_byte(vm, value)?.ok_or_else(|| error!(ValueError, "byte must be in range(0, 256)"))
}

#[inline]
fn to_byte(vm: &Vm, value: &Value) -> PyResult<Option<u8>> {
    match value.as_small_int() {
        Some(n) => Ok(u8::try_from(n).ok()),
        None => Ok(u8::try_from(vm.to_isize_clamped(value)?).ok()),
    }
}

/// The length of a `bytes` or a `bytearray`, and how messages about a wrong length describe it.
pub fn describe_length(value: &Value) -> Option<(usize, impl std::fmt::Display)> {
    let (kind, len) = match value.get::<Bytes>() {
        Some(bytes) => ("bytes", bytes.len()),
        None => ("bytearray", value.get::<ByteArray>()?.len()),
    };
    Some((len, std::fmt::from_fn(move |f| write!(f, "a {kind} object of length {len}"))))
}

/// The `T` that an instance of a subclass wraps, where CPython reads that without calling `__buffer__`; else the value.
#[inline(always)]
pub fn without_hooks<T: crate::object::Payload>(value: &Value) -> &Value {
    value.get::<T>().map_or(value, Ref::as_value)
}

/// For a receiver of a subclass that has its own `__buffer__`: what that gives, as `bytes`.
#[inline]
pub fn own_buffer(vm: &Vm, this: &Value) -> PyResult<Option<Value>> {
    let is_own = |method: Value| method.kind() != Kind::NativeFunction;
    let has_own =
        this.kind() == Kind::Instance && vm.lookup(&vm.class_of(this), name!("__buffer__")).is_some_and(is_own);
    has_own.then(|| buffer::to_bytes(vm, this).map(Value::from)).transpose()
}

/// The result of `__bytes__`, if the value has that method.
pub fn call_bytes_method(vm: &Vm, value: &Value) -> PyResult<Option<Value>> {
    match vm.call_special(value, name!("__bytes__"), &[])? {
        Some(result) if result.get::<Bytes>().is_none() => {
            raise!(TypeError, "__bytes__ returned non-bytes (type {})", vm.class_of(&result))
        }
        result => Ok(result),
    }
}

/// What the arguments of `bytes()` or `bytearray()` describe.
pub(super) fn initial_contents(
    vm: &Vm,
    type_name: &str,
    source: Option<&Value>,
    encoding: Option<&str>,
    errors: Option<&str>,
) -> PyResult<Vec<u8>> {
    let source = match (source, source.and_then(Value::get::<Str>), encoding, errors) {
        (_, Some(string), Some(encoding), _) => {
            return vm.copy_of(&codecs::encode(vm, string, encoding, errors.unwrap_or("strict"))?);
        }
        (_, Some(_), None, _) => raise!(TypeError, "string argument without an encoding"),
        (_, None, Some(_), _) => raise!(TypeError, "encoding without a string argument"),
        (_, None, None, Some(_)) => raise!(TypeError, "errors without a string argument"),
        (None, ..) => return Ok(Vec::new()),
        (Some(source), ..) => source,
    };
    if vm.has_index(source)
        && let Some(size) = vm.catch(Exc::TypeError, vm.to_isize_or(source, Exc::OverflowError))?
    {
        let size = usize::try_from(size).map_err(|_| error!(ValueError, "negative count"))?;
        vm.check_allocation(size, 1)?;
        return Ok(vec![0; size]);
    }
    contents_of(vm, source, type_name)
}

/// The bytes of a buffer, or of an iterable of ints. `type_name` is the type being made.
pub fn contents_of(vm: &Vm, source: &Value, type_name: &str) -> PyResult<Vec<u8>> {
    if buffer::is_bytes_like(vm, source) {
        return buffer::copy_bytes(vm, source);
    }
    if source.get::<Str>().is_some() || !vm.is_iterable(source) {
        raise!(TypeError, "cannot convert '{}' object to {type_name}", vm.class_of(source));
    }
    let mut collector = Collector { bytes: Vec::new(), noun: if type_name == "bytes" { "bytes" } else { "byte" } };
    let source = if type_name == "bytes" && source.kind() == Kind::Instance {
        let iterator = vm.iter(source)?;
        vm.length_hint(source, 0)?;
        iterator
    } else {
        source.clone()
    };
    vm.consume(&source, &mut collector)?;
    Ok(collector.bytes)
}

struct Collector {
    bytes: Vec<u8>,
    noun: &'static str,
}

impl Consumer for Collector {
    #[inline(always)]
    fn take_plain(&mut self, item: &Value) -> bool {
        let byte = item.as_small_int().and_then(|n| u8::try_from(n).ok());
        byte.filter(|_| self.bytes.len() < self.bytes.capacity()).map(|byte| self.bytes.push(byte)).is_some()
    }

    fn take_any(&mut self, vm: &Vm, item: Value) -> PyResult<ControlFlow<()>> {
        let byte = to_byte(vm, &item)?.ok_or_else(|| error!(ValueError, "{} must be in range(0, 256)", self.noun))?;
        vm.reserve(&mut self.bytes, 1)?;
        self.bytes.push(byte);
        Ok(GO_ON)
    }
}

/// Single quotes, unless double ones spare escapes.
pub(super) fn quote_for(bytes: &[u8]) -> u8 {
    if bytes.contains(&b'\'') && !bytes.contains(&b'"') { b'"' } else { b'\'' }
}

/// The escape of two characters that a literal in these quotes uses for `byte`.
pub fn short_escape(byte: u8, quote: u8) -> Option<&'static str> {
    match byte {
        b'\\' => Some("\\\\"),
        b'\t' => Some("\\t"),
        b'\n' => Some("\\n"),
        b'\r' => Some("\\r"),
        b'\'' if quote == byte => Some("\\'"),
        _ => None,
    }
}

/// Writes what goes between the quotes of a literal.
pub fn write_escaped(bytes: &[u8], quote: u8, out: &mut String) {
    for &byte in bytes {
        match short_escape(byte, quote) {
            Some(escape) => out.push_str(escape),
            None if matches!(byte, b' '..=b'~') => out.push(byte.into()),
            None => out.extend(b"\\x".iter().chain(&hex::digits_of(byte)).map(|&digit| char::from(digit))),
        }
    }
}

/// Writes a literal. `escaped_quote` is the one that gets a backslash.
pub(super) fn write_literal(vm: &Vm, bytes: &[u8], escaped_quote: u8, out: &mut String) -> PyResult<()> {
    super::str::check_size(vm, bytes.len() * 4 + out.len() + 4)?;
    let quote = char::from(quote_for(bytes));
    out.extend(['b', quote]);
    write_escaped(bytes, escaped_quote, out);
    out.push(quote);
    Ok(())
}
