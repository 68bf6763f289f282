//! Calling a codec's error handler, and the built-in handlers.

use std::ops::Range;

use super::registry::{self, Direction};
use crate::builtins::str::{code_point_of, push_escape, unicode};
use crate::prelude::*;

/// The errors of one run of a codec, which share one exception object.
pub(super) struct Recovery<'a> {
    pub vm: &'a Vm,
    direction: Direction,
    encoding: &'a str,
    pub errors: &'a str,
    /// The exception, and the input that it was last seen to hold.
    reported: Option<(Value, Value)>,
}

impl<'a> Recovery<'a> {
    pub fn new(vm: &'a Vm, direction: Direction, encoding: &'a str, errors: &'a str) -> Recovery<'a> {
        Recovery { vm, direction, encoding, errors, reported: None }
    }

    fn exception(&mut self, input: impl FnOnce() -> Value, range: Range<usize>, reason: &str) -> PyResult {
        let vm = self.vm;
        if let Some((exception, _)) = &self.reported {
            vm.setattr(exception, name!("start"), range.start.into())?;
            vm.setattr(exception, name!("end"), range.end.into())?;
            vm.setattr(exception, name!("reason"), reason.into())?;
            return Ok(exception.clone());
        }
        let class = if self.direction == Direction::Encode { Exc::UnicodeEncodeError } else { Exc::UnicodeDecodeError };
        let input = input();
        let arguments = [self.encoding.into(), input.clone(), range.start.into(), range.end.into(), reason.into()];
        let exception = vm.call(vm.exception_class(class).as_value(), &arguments)?;
        self.reported = Some((exception.clone(), input));
        Ok(exception)
    }

    pub fn failure(&mut self, input: impl FnOnce() -> Value, range: Range<usize>, reason: &str) -> PyErr {
        self.exception(input, range, reason).map_or_else(|error| error, |exception| self.vm.raise(&exception))
    }

    /// The handler's replacement (a string, or for an encoder perhaps bytes), and its position.
    pub fn ask(
        &mut self,
        input: impl FnOnce() -> Value,
        range: Range<usize>,
        reason: &str,
    ) -> PyResult<(Value, isize)> {
        let (vm, is_encoding) = (self.vm, self.direction == Direction::Encode);
        if self.errors == "strict" {
            return Err(self.failure(input, range, reason));
        }
        let handler = registry::lookup_error(vm, self.errors)?;
        let answer = vm.call(&handler, &[self.exception(input, range, reason)?])?;
        match answer.get::<Tuple>().map(|tuple| &tuple[..]) {
            Some([text, position]) if text.get::<Str>().is_some() || is_encoding && text.get::<Bytes>().is_some() => {
                Ok((text.clone(), vm.to_isize(position)?))
            }
            _ if is_encoding => raise!(TypeError, "encoding error handler must return (str/bytes, int) tuple"),
            _ => raise!(TypeError, "decoding error handler must return (str, int) tuple"),
        }
    }

    /// The bytes that a handler has put in the exception in place of the input.
    pub fn replaced_input(&mut self) -> PyResult<Option<Ref<Bytes>>> {
        let Some((exception, known)) = &mut self.reported else { return Ok(None) };
        let input = self.vm.getattr(exception, name!("object"))?;
        let bytes = input.get::<Bytes>().ok_or_else(|| wrong_object("a bytes"))?.clone();
        Ok((!std::mem::replace(known, input).is(known)).then_some(bytes))
    }

    pub fn resume_at(&self, position: isize, len: usize) -> PyResult<usize> {
        let position = if position < 0 { position + len as isize } else { position };
        (usize::try_from(position).ok().filter(|&position| position <= len))
            .ok_or_else(|| error!(IndexError, "position {position} from error handler out of bounds"))
    }
}

fn wrong_object(kind: &str) -> PyErr {
    error!(TypeError, "UnicodeError 'object' attribute must be {kind}")
}

/// The surrogate that stands for a byte which could not be decoded.
pub(super) fn escaped_byte(byte: &u8) -> CodePoint {
    (0xDC00 + u16::from(*byte)).into()
}

pub(super) fn unescaped_byte(c: CodePoint) -> Option<u8> {
    matches!(c.to_u32(), 0xDC80..=0xDCFF).then_some(c.to_u32() as u8)
}

enum Subject {
    Encoding(Ref<Str>),
    Translating(Ref<Str>),
    Decoding(Ref<Bytes>),
}

/// What a UnicodeError reports, with its positions brought within its object.
struct Fault {
    subject: Subject,
    start: usize,
    end: usize,
}

impl Fault {
    fn read(vm: &Vm, exception: &Value) -> PyResult<Fault> {
        let is = |class| vm.class_of(exception).is_subclass_of(vm.exception_class(class));
        let object = || vm.getattr(exception, name!("object"));
        let string = || object()?.get::<Str>().cloned().ok_or_else(|| wrong_object("a string"));
        let subject = if is(Exc::UnicodeEncodeError) {
            Subject::Encoding(string()?)
        } else if is(Exc::UnicodeTranslateError) {
            Subject::Translating(string()?)
        } else if is(Exc::UnicodeDecodeError) {
            Subject::Decoding(object()?.get::<Bytes>().cloned().ok_or_else(|| wrong_object("a bytes"))?)
        } else {
            return Err(unhandled(vm, exception));
        };
        let len = match &subject {
            Subject::Encoding(string) | Subject::Translating(string) => string.len(),
            Subject::Decoding(bytes) => bytes.len(),
        };
        let position = |name| vm.to_isize(&vm.getattr(exception, name)?).map(|position| position.max(0) as usize);
        let end = position(name!("end"))?.max(1).min(len);
        Ok(Fault { subject, start: position(name!("start"))?.min(len.saturating_sub(1)).min(end), end })
    }

    fn chars<'a>(&self, string: &'a Str) -> impl Iterator<Item = CodePoint> + 'a {
        string.text()[string.byte_offset(self.start)..string.byte_offset(self.end)].code_points()
    }

    fn answer(&self, replacement: impl Into<Value>) -> Value {
        Value::tuple([replacement.into(), self.end.into()])
    }

    /// Replaces each character by what `write` makes of it.
    fn spell_out(&self, vm: &Vm, string: &Str, write: impl Fn(&mut Wtf8Buf, CodePoint)) -> PyResult {
        vm.check_allocation(self.end - self.start, 10)?;
        let mut out = Wtf8Buf::new();
        self.chars(string).for_each(|c| write(&mut out, c));
        Ok(self.answer(crate::builtins::str::checked(&out)?))
    }
}

fn unhandled(vm: &Vm, exception: &Value) -> PyErr {
    error!(TypeError, "don't know how to handle {} in error callback", vm.class_of(exception))
}

fn replace_unencodable(vm: &Vm, exception: &Value, write: fn(&mut Wtf8Buf, CodePoint)) -> PyResult {
    let fault = Fault::read(vm, exception)?;
    match &fault.subject {
        Subject::Encoding(string) => fault.spell_out(vm, string, write),
        _ => Err(unhandled(vm, exception)),
    }
}

/// How one of the Unicode encodings would write a surrogate, if it were allowed to.
#[derive(Clone, Copy)]
enum SurrogateForm {
    Utf8,
    Unit { size: usize, big_endian: bool },
}

impl SurrogateForm {
    fn of(encoding: &str) -> Option<SurrogateForm> {
        let name = registry::normalize(encoding).replace('_', "");
        let (size, order) = match name.as_str() {
            "utf8" | "cp65001" => return Some(SurrogateForm::Utf8),
            _ => name
                .strip_prefix("utf16")
                .map(|order| (2, order))
                .or(name.strip_prefix("utf32").map(|order| (4, order)))?,
        };
        let big_endian = order == "be" || order.is_empty() && cfg!(target_endian = "big");
        matches!(order, "" | "le" | "be").then_some(SurrogateForm::Unit { size, big_endian })
    }

    fn encode(self, c: CodePoint) -> Option<Vec<u8>> {
        c.to_char().is_none().then(|| match self {
            SurrogateForm::Utf8 => Wtf8Buf::from(c).into_bytes(),
            SurrogateForm::Unit { size, big_endian: true } => c.to_u32().to_be_bytes()[4 - size..].to_vec(),
            SurrogateForm::Unit { size, big_endian: false } => c.to_u32().to_le_bytes()[..size].to_vec(),
        })
    }

    /// The surrogate that `bytes` starts with, and its size.
    fn decode(self, bytes: &[u8]) -> Option<(CodePoint, usize)> {
        let shift_in = |code: i64, byte: &u8| code << 8 | i64::from(*byte);
        let (code, size) = match (self, bytes) {
            (SurrogateForm::Utf8, &[0xED, middle @ 0xA0..=0xBF, last @ 0x80..=0xBF, ..]) => {
                (0xD000 | i64::from(middle & 0x3F) << 6 | i64::from(last & 0x3F), 3)
            }
            (SurrogateForm::Utf8, _) => return None,
            (SurrogateForm::Unit { size, big_endian: true }, _) => (bytes.get(..size)?.iter().fold(0, shift_in), size),
            (SurrogateForm::Unit { size, .. }, _) => (bytes.get(..size)?.iter().rfold(0, shift_in), size),
        };
        Some((code_point_of(code).filter(|c| c.to_char().is_none())?, size))
    }
}

natives!(
    static HANDLERS: Functions;

    /// Raise the error.
    fn strict_errors(vm: &Vm, exception: &Value) -> PyResult {
        if !vm.class_of(exception).is_subclass_of(vm.exception_class(Exc::BaseException)) {
            raise!(TypeError, "codec must pass exception instance");
        }
        Err(vm.raise(exception))
    }

    /// Answer the error with a question mark, or with U+FFFD in text.
    fn replace_errors(vm: &Vm, exception: &Value) -> PyResult {
        let fault = Fault::read(vm, exception)?;
        match &fault.subject {
            Subject::Encoding(string) => fault.spell_out(vm, string, |out, _| out.push_str("?")),
            Subject::Translating(string) => fault.spell_out(vm, string, |out, _| out.push_str("\u{FFFD}")),
            Subject::Decoding(_) => Ok(fault.answer("\u{FFFD}")),
        }
    }

    /// Answer the error with backslash escapes.
    fn backslashreplace_errors(vm: &Vm, exception: &Value) -> PyResult {
        let fault = Fault::read(vm, exception)?;
        match &fault.subject {
            Subject::Encoding(string) | Subject::Translating(string) => fault.spell_out(vm, string, push_escape),
            Subject::Decoding(bytes) => {
                let mut out = Wtf8Buf::new();
                bytes[fault.start..fault.end].iter().for_each(|&byte| push_escape(&mut out, byte.into()));
                Ok(fault.answer(crate::builtins::str::checked(&out)?))
            }
        }
    }

    /// Answer an encoding error with XML character references.
    fn xmlcharrefreplace_errors(vm: &Vm, exception: &Value) -> PyResult {
        replace_unencodable(vm, exception, |out, c| out.push_str(&format!("&#{};", c.to_u32())))
    }

    /// Answer an encoding error with the characters' names.
    fn namereplace_errors(vm: &Vm, exception: &Value) -> PyResult {
        replace_unencodable(vm, exception, |out, c| match c.to_char().and_then(unicode::name) {
            Some(name) => out.push_str(&format!("\\N{{{name}}}")),
            None => push_escape(out, c),
        })
    }

    /// Stand lone surrogates for the bytes that cannot be decoded, and the reverse.
    fn surrogateescape(vm: &Vm, exception: &Value) -> PyResult {
        let mut fault = Fault::read(vm, exception)?;
        let replacement = match &fault.subject {
            Subject::Translating(_) => return Err(unhandled(vm, exception)),
            Subject::Encoding(string) => {
                fault.chars(string).map(unescaped_byte).collect::<Option<Vec<_>>>().map(Value::bytes)
            }
            Subject::Decoding(bytes) => {
                let escapable = bytes[fault.start..fault.end].iter().take(4).take_while(|byte| !byte.is_ascii());
                fault.end = fault.start + escapable.clone().count();
                (fault.end > fault.start).then(|| escapable.map(escaped_byte).collect::<Wtf8Buf>().into())
            }
        };
        replacement.map(|replacement| fault.answer(replacement)).ok_or_else(|| vm.raise(exception))
    }

    /// Encode and decode surrogates like any other character.
    fn surrogatepass(vm: &Vm, exception: &Value) -> PyResult {
        let mut fault = Fault::read(vm, exception)?;
        let encoding = vm.getattr(exception, name!("encoding"))?;
        let form = encoding.get::<Str>().and_then(|encoding| SurrogateForm::of(encoding.as_str()?));
        let replacement = match (&fault.subject, form) {
            (Subject::Translating(_), _) => return Err(unhandled(vm, exception)),
            (_, None) => None,
            (Subject::Encoding(string), Some(form)) => {
                let units: Option<Vec<_>> = fault.chars(string).map(|c| form.encode(c)).collect();
                units.map(|units| Value::bytes(units.concat()))
            }
            (Subject::Decoding(bytes), Some(form)) => form.decode(&bytes[fault.start..]).map(|(c, size)| {
                fault.end = fault.start + size;
                Str::from_code_point(c).into()
            }),
        };
        replacement.map(|replacement| fault.answer(replacement)).ok_or_else(|| vm.raise(exception))
    }

    /// Answer the error by leaving out what caused it.
    fn ignore_errors(vm: &Vm, exception: &Value) -> PyResult {
        Ok(Fault::read(vm, exception)?.answer(""))
    }
);

/// The built-in handlers, each with its name in the registry.
pub(super) fn built_in() -> impl Iterator<Item = (&'static str, &'static NativeDef)> {
    HANDLERS.iter().map(|def| (def.name.trim_end_matches("_errors"), def))
}
