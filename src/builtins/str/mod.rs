//! The `str` type. Most of its methods are shared with `bytes`: see [`super::text`].

pub mod fields;
mod format;
mod iterator;
mod repr;
mod translate;
pub mod unicode;

pub use iterator::StrIter;
pub use repr::{checked_repr, escape_non_ascii, push_escape, repr};

use super::bytes::{describe_length, without_hooks};
pub use super::text::concat_all;
use super::text::with_text_methods;
use crate::builtins::buffer;
use crate::builtins::codecs;
use crate::object::exhaustion::{SMALL_REQUEST, can_allocate};
use crate::prelude::*;
use crate::runtime::native::DeclaredConstructor;

pub static STR: TypeDef = TypeDef::core("str")
    .subclassable()
    .new(&NEW)
    .method_tables(with_text_methods!(STR, case::UNICODE, format::METHODS, translate::METHODS))
    .methods(METHODS);

/// Counts its positional arguments in other words than the constructors that CPython generates.
static NEW: DeclaredConstructor = DeclaredConstructor {
    interface: CONVERT.interface,
    construct: |vm, class, args| match args.values.len() {
        given @ 4.. if args.names.is_empty() => raise!(TypeError, "str expected at most 3 arguments, got {given}"),
        _ => (CONVERT.construct)(vm, class, args),
    },
};

natives!(
    static CONVERT: Constructor;

    /// An immutable sequence of characters.
    ///
    /// Given only an object, return its text. Given `encoding` or `errors` too, decode a bytes-like object.
    fn str(
        vm: &Vm,
        class: &Ref<Class>,
        #[named(omitted, "''")] object: Option<&Value>,
        #[named(omitted, "'utf-8'")] encoding: Option<&str>,
        #[named(omitted, "'strict'")] errors: Option<&str>,
    ) -> PyResult {
        let string = match (object, encoding.or(errors)) {
            (None, _) => Str::of(""),
            // An instance's `__str__` may return an instance of a subclass, which `str` passes on.
            (Some(object), None) if object.kind() == Kind::Instance && class.is(vm.class(&STR)) => {
                return vm.str_object(object);
            }
            (Some(object), None) => vm.str(object)?,
            (Some(object), _) if object.get::<Str>().is_some() => raise!(TypeError, "decoding str is not supported"),
            (Some(object), _) => match buffer::bytes_if_contiguous(vm, without_hooks::<Bytes>(object))? {
                Some(bytes) => codecs::decode(vm, &bytes, encoding.unwrap_or("utf-8"), errors.unwrap_or("strict"))?,
                None => raise!(TypeError, "decoding to str: need a bytes-like object, {} found", vm.class_of(object)),
            },
        };
        vm.instantiate(class, string)
    }
);

natives!(
    static METHODS: Methods;

    fn __repr__(vm: &Vm, this: &Ref<Str>) -> PyResult<Ref<Str>> {
        checked_repr(vm, this)
    }

    fn __str__(_: &Vm, this: &Ref<Str>) -> Ref<Str> {
        this.clone()
    }

    fn __hash__(_: &Vm, this: &Ref<Str>) -> i64 {
        this.hash()
    }

    fn __iter__(_: &Vm, this: &Ref<Str>) -> Ref<StrIter> {
        StrIter::over(this.clone())
    }

    fn __getnewargs__(_: &Vm, this: &Ref<Str>) -> [Value; 1] {
        [this.text().into()]
    }

    fn __sizeof__(_: &Vm, this: &Ref<Str>) -> usize {
        crate::object::heap::size_of_object(this.header())
    }

    /// Return the bytes that stand for the string in `encoding`.
    ///
    /// `errors` names the handler of characters that the encoding lacks: 'strict' raises
    /// UnicodeEncodeError, and 'ignore', 'replace' and 'backslashreplace' are among the others.
    fn encode(
        vm: &Vm,
        this: &Ref<Str>,
        #[named(omitted, "'utf-8'")] encoding: Option<&str>,
        #[named(omitted, "'strict'")] errors: Option<&str>,
    ) -> PyResult<Ref<Bytes>> {
        codecs::encode(vm, this, encoding.unwrap_or("utf-8"), errors.unwrap_or("strict"))
    }

    /// Return whether it has the form of a name in Python. Keywords have it too.
    #[plain]
    fn isidentifier(_: &Vm, this: &Ref<Str>) -> bool {
        is_identifier(this)
    }
);

natives!(
    /// The built-in functions that deal in the numbers of characters.
    pub static FUNCTIONS: Functions;

    /// Return repr(obj) with an escape for each character that is not ASCII.
    fn ascii(vm: &Vm, obj: &Value) -> PyResult {
        vm.ascii_object(obj)
    }

    /// Return the string of one character with this code point.
    #[plain]
    fn chr(vm: &Vm, i: &Value) -> PyResult<Ref<Str>> {
        match code_point_of(vm.to_isize_clamped(i)? as i64) {
            Some(code_point) => Ok(Str::from_code_point(code_point)),
            None => raise!(ValueError, "chr() arg not in range(0x110000)"),
        }
    }

    /// Return the code point of a string of one character, or the value of a single byte.
    #[plain]
    fn ord(vm: &Vm, character: &Value) -> PyResult<u32> {
        let length = match character.get::<Str>() {
            Some(string) => match only_char(string) {
                Some(code_point) => return Ok(code_point.to_u32()),
                None => string.len(),
            },
            None => match describe_length(character) {
                Some((1, _)) => return buffer::with_bytes(vm, character.unwrapped(), |bytes| bytes[0].into()),
                Some((length, _)) => length,
                None => raise!(TypeError, "ord() expected string of length 1, but {} found", vm.class_of(character)),
            },
        };
        raise!(TypeError, "ord() expected a character, but string of length {length} found")
    }
);

/// Raises an error unless a string of `size` bytes can be made.
#[inline]
pub fn check_size(vm: &Vm, size: usize) -> PyResult<()> {
    if size > Str::MAX_BYTES { Err(PyErr::bare(Exc::MemoryError)) } else { vm.check_allocation(size, 1) }
}

/// Like [`check_size`], where the size is in proportion to what exists already, so cannot leap past the program's limit.
#[inline]
pub fn check_room(size: usize) -> PyResult<()> {
    if size <= Str::MAX_BYTES && can_allocate(size) { Ok(()) } else { Err(PyErr::bare(Exc::MemoryError)) }
}

/// Whether there is memory for a slice of `count` characters.
#[inline(always)]
pub fn may_cut(string: &Str, count: usize) -> bool {
    count < SMALL_REQUEST / 4 || can_allocate(if string.is_ascii() { count } else { count * 4 })
}

/// Like [`Str::of`], for a text whose size the program chose.
#[inline]
pub fn checked(text: &Wtf8) -> PyResult<Ref<Str>> {
    check_room(text.len()).map(|()| Str::of(text))
}

/// Makes room for `additional` more bytes in a text that is to become a string.
#[inline(always)]
pub fn reserve(vm: &Vm, text: &mut Wtf8Buf, additional: usize) -> PyResult<()> {
    #[cold]
    fn grow(vm: &Vm, text: &mut Wtf8Buf, additional: usize) -> PyResult<()> {
        check_size(vm, text.len().saturating_add(additional))?;
        let mut bytes = std::mem::take(text).into_bytes();
        let result = vm.reserve(&mut bytes, additional.max(64));
        // SAFETY: they are the same bytes.
        *text = unsafe { Wtf8Buf::from_bytes_unchecked(bytes) };
        result
    }
    if additional > text.capacity() - text.len() { grow(vm, text, additional) } else { Ok(()) }
}

/// `text += part`, or MemoryError.
#[inline(always)]
pub fn append(vm: &Vm, text: &mut Wtf8Buf, part: &Wtf8) -> PyResult<()> {
    reserve(vm, text, part.len()).map(|()| text.push_wtf8(part))
}

pub fn is_identifier(string: &Str) -> bool {
    let mut chars = string.text().code_points();
    chars.next().is_some_and(|c| c.is_char_and(unicode::starts_identifier))
        && chars.all(|c| c.is_char_and(unicode::continues_identifier))
}

/// The character with this number, if there is one.
pub fn code_point_of(number: i64) -> Option<CodePoint> {
    u32::try_from(number).ok().and_then(CodePoint::from_u32)
}

/// The character of a string that has just one.
pub fn only_char(string: &Str) -> Option<CodePoint> {
    string.text().code_points().next().filter(|_| string.len() == 1)
}
