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
use super::text::tables::UNICODE_CASE;
use super::text::with_text_methods;
use crate::object::exhaustion::{SMALL_REQUEST, can_allocate};
use crate::prelude::*;
use crate::runtime::codecs::CodecChoice;

pub static STR: TypeDef = TypeDef::core("str")
    .doc("str(object='') -> str\nstr(bytes_or_buffer[, encoding[, errors]]) -> str\n\nAn immutable sequence of characters.")
    .subclassable()
    .constructor(construct)
    .method_tables(with_text_methods!(UNICODE_CASE))
    .methods(&[
        def1("__repr__", |vm, this| Ok(checked_repr(vm, this.this::<Str>())?.into())),
        def1("__str__", |_, this| Ok(this.unwrapped().clone())),
        def1("__hash__", |_, this| Ok(this.this::<Str>().hash().into())),
        def1("__iter__", |_, this| Ok(StrIter::over(this.this::<Str>().clone()).into())),
        def1("__getnewargs__", |_, this| Ok(Value::tuple([this.this::<Str>().text().into()]))),
        def1("__sizeof__", |_, this| Ok(crate::object::heap::size_of_object(this.this::<Str>().header()).into())),
        def2("__format__", format::format_spec),
        def_keywords("format", format::format),
        def2("format_map", format::format_map),
        def_keywords("encode", encode),
        def1("isidentifier", |_, this| Ok(is_identifier(this.this::<Str>()).into())),
        def2("translate", translate::translate),
        def_positional("maketrans", 1, 3, translate::make_table).static_method(),
    ]);

/// The built-in functions that deal in the numbers of characters.
pub static FUNCTIONS: &[NativeDef] = &[
    def1("ascii", Vm::ascii_object).doc("Return an ASCII-only representation of an object."),
    def1("chr", chr).doc("Return the string of one character with this code point."),
    def1("ord", ord).doc("Return the code point of a string of one character, or the value of a single byte."),
];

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

fn construct(vm: &Vm, class: &Ref<Class>, args: Args<'_>) -> PyResult {
    if args.names.is_empty() {
        args.only_positional("str", 0, 3)?;
    }
    let string = match args.bind("str", [], ["object", "encoding", "errors"])?.1 {
        // An instance's `__str__` may return an instance of a subclass, which `str` passes on.
        [Some(object), None, None] if object.kind() == Kind::Instance && class.is(vm.class(&STR)) => {
            return vm.str_object(object);
        }
        [Some(object), None, None] => vm.str(object)?,
        [object, encoding, errors] => {
            let CodecChoice { encoding, errors } = CodecChoice::parse(vm, "str", encoding, errors)?;
            match object {
                None => Str::of(""),
                Some(object) if object.get::<Str>().is_some() => raise!(TypeError, "decoding str is not supported"),
                Some(object) => match vm.bytes_if_contiguous(without_hooks::<Bytes>(object))? {
                    Some(bytes) => vm.decode(&bytes, encoding, errors)?,
                    None => {
                        raise!(TypeError, "decoding to str: need a bytes-like object, {} found", vm.class_of(object))
                    }
                },
            }
        }
    };
    vm.instantiate(class, string)
}

fn encode(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let ([], [encoding, errors]) = args.bind("encode", [], ["encoding", "errors"])?;
    let CodecChoice { encoding, errors } = CodecChoice::parse(vm, "encode", encoding, errors)?;
    Ok(vm.encode(this.this(), encoding, errors)?.into())
}

/// The character with this number, if there is one.
pub fn code_point_of(number: i64) -> Option<CodePoint> {
    u32::try_from(number).ok().and_then(CodePoint::from_u32)
}

/// The character of a string that has just one.
pub fn only_char(string: &Str) -> Option<CodePoint> {
    string.text().code_points().next().filter(|_| string.len() == 1)
}

fn chr(vm: &Vm, number: &Value) -> PyResult {
    match code_point_of(vm.to_isize_clamped(number)? as i64) {
        Some(code_point) => Ok(Str::from_code_point(code_point).into()),
        None => raise!(ValueError, "chr() arg not in range(0x110000)"),
    }
}

fn ord(vm: &Vm, character: &Value) -> PyResult {
    let length = match character.get::<Str>() {
        Some(string) => match only_char(string) {
            Some(code_point) => return Ok(code_point.to_u32().into()),
            None => string.len(),
        },
        None => match describe_length(character) {
            Some((1, _)) => return vm.with_bytes(character.unwrapped(), |bytes| bytes[0].into()),
            Some((length, _)) => length,
            None => raise!(TypeError, "ord() expected string of length 1, but {} found", vm.class_of(character)),
        },
    };
    raise!(TypeError, "ord() expected a character, but string of length {length} found")
}
