//! The `%` operator. Binary templates are widened to Latin-1 text, so that one formatter serves all three types.

use super::{Flavor, Text};
use crate::builtins::buffer;
use crate::builtins::bytes::describe_length;
use crate::builtins::codecs::latin1;
use crate::builtins::format::{self, Align, Sign, Spec};
use crate::builtins::int;
use crate::builtins::str::{append, code_point_of, only_char, reserve};
use crate::prelude::*;

natives!(
    pub static METHODS: Methods;

    fn __mod__(vm: &Vm, this: &Value, arguments: &Value) -> PyResult {
        printf(vm, this, arguments)
    }

    fn __rmod__(vm: &Vm, this: &Value, template: &Value) -> PyResult {
        let is_template = vm.class_of(template).is_subclass_of(&vm.class_of(this.unwrapped()));
        if is_template { printf(vm, template, this) } else { Ok(Value::NOT_IMPLEMENTED) }
    }
);

/// `template % arguments`, for a template that is a `str`, `bytes` or `bytearray`.
fn printf(vm: &Vm, template: &Value, arguments: &Value) -> PyResult {
    let flavor = Flavor::of(template);
    let run = |template: &Wtf8, out: &mut Wtf8Buf| {
        let pending = arguments.get::<Tuple>().map_or(std::slice::from_ref(arguments), |tuple| tuple);
        Formatter { vm, is_binary: flavor != Flavor::Str, template, at: 0, arguments, pending, keyed: None }.run(out)
    };
    if let Some(string) = template.get::<Str>() {
        return format::build_or_pass_on(|out| {
            let whole = run(string.text(), out)?;
            let is_literal = || out.len() == string.as_bytes().len() && !string.as_bytes().contains(&b'%');
            Ok(whole.or_else(|| (template.kind() == Kind::Instance && is_literal()).then(|| template.clone())))
        });
    }
    let (widened, mut out) = (latin1::decode(&Text::of(template))?, Wtf8Buf::new());
    flavor.holding(template, || run(widened.text(), &mut out))?;
    vm.check_allocation(out.len(), 1)?;
    Ok(flavor.binary(latin1::narrow(&out)))
}

struct Formatter<'a> {
    vm: &'a Vm,
    is_binary: bool,
    template: &'a Wtf8,
    at: usize,
    arguments: &'a Value,
    /// The positional arguments not yet used.
    pending: &'a [Value],
    /// The value for the `%(key)` being read.
    keyed: Option<Value>,
}

impl Formatter<'_> {
    /// Gives back the text of a last field that is the whole result.
    fn run(mut self, out: &mut Wtf8Buf) -> PyResult<Option<Value>> {
        let mut whole = None;
        while let Some(distance) = super::search::find_byte(&self.template.as_bytes()[self.at..], b'%') {
            append(self.vm, out, &self.template[self.at..self.at + distance])?;
            self.at += distance + 1;
            if self.skip(b'%') { out.push_str("%") } else { whole = self.convert(out)? }
        }
        append(self.vm, out, &self.template[self.at..])?;
        if !self.pending.is_empty() && !self.has_mapping() {
            let kind = if self.is_binary { "bytes" } else { "string" };
            raise!(TypeError, "not all arguments converted during {kind} formatting");
        }
        Ok(whole)
    }

    fn has_mapping(&self) -> bool {
        let is_text =
            self.arguments.get::<Str>().is_some() || self.is_binary && describe_length(self.arguments).is_some();
        !is_text
            && self.arguments.get::<Tuple>().is_none()
            && self.vm.lookup(&self.vm.class_of(self.arguments), name!("__getitem__")).is_some()
    }

    #[inline(always)]
    fn peek(&self) -> Option<u8> {
        self.template.as_bytes().get(self.at).copied()
    }

    #[inline(always)]
    fn skip(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    #[inline]
    fn next_argument(&mut self) -> PyResult {
        (self.keyed.take().or_else(|| self.pending.split_off_first().cloned()))
            .ok_or_else(|| error!(TypeError, "not enough arguments for format string"))
    }

    fn read_key(&mut self) -> PyResult<()> {
        if !self.has_mapping() {
            raise!(TypeError, "format requires a mapping");
        }
        let (start, mut depth) = (self.at, 1);
        while depth > 0 {
            let byte = self.peek().ok_or_else(|| error!(ValueError, "incomplete format key"))?;
            depth += isize::from(byte == b'(') - isize::from(byte == b')');
            self.at += 1;
        }
        let key = &self.template[start..self.at - 1];
        let key = if self.is_binary { Value::bytes(latin1::narrow(key)) } else { key.into() };
        (self.keyed, self.pending) = (Some(self.vm.getitem(self.arguments, &key)?), &[]);
        Ok(())
    }

    /// A width or a precision, in digits or as `*`.
    #[inline]
    fn read_number(&mut self, what: &str) -> PyResult<isize> {
        if self.skip(b'*') {
            let number = self.next_argument()?;
            return if number.is_int_like() { self.vm.to_isize(&number) } else { raise!(TypeError, "* wants int") };
        }
        let mut number: isize = 0;
        while let Some(digit @ b'0'..=b'9') = self.peek() {
            let next = number.checked_mul(10).and_then(|tens| tens.checked_add((digit - b'0').into()));
            number = next.ok_or_else(|| error!(ValueError, "{what} too big"))?;
            self.at += 1;
        }
        Ok(number)
    }

    /// Reads up to the conversion character. A `0` flag comes back as alignment after the sign.
    #[inline]
    fn read_spec(&mut self) -> PyResult<Spec> {
        let mut spec = Spec::EMPTY;
        loop {
            match self.peek() {
                Some(b'-') => spec.align = Some(Align::Left),
                Some(b'0') => spec.align = spec.align.or(Some(Align::AfterSign)),
                Some(b'+') => spec.sign = Some(Sign::Always),
                Some(b' ') => spec.sign = spec.sign.or(Some(Sign::Space)),
                Some(b'#') => spec.alternate = true,
                Some(b'a'..) => return Ok(self.without_length_modifier(spec)),
                _ => break,
            }
            self.at += 1;
        }
        let width = self.read_number("width")?;
        spec.width = width.checked_abs().ok_or_else(|| error!(OverflowError, "width too big"))? as usize;
        spec.align = if width < 0 { Some(Align::Left) } else { spec.align };
        if self.skip(b'.') {
            let is_argument = self.peek() == Some(b'*');
            spec.precision = match i32::try_from(self.read_number("precision")?) {
                Ok(precision) => Some(precision.max(0) as usize),
                Err(_) if is_argument => raise!(OverflowError, "Python int too large to convert to C int"),
                Err(_) => raise!(ValueError, "precision too big"),
            };
        }
        Spec::check_length(self.vm, spec.width)?;
        Ok(self.without_length_modifier(spec))
    }

    #[inline(always)]
    fn without_length_modifier(&mut self, spec: Spec) -> Spec {
        self.at += usize::from(matches!(self.peek(), Some(b'h' | b'l' | b'L')));
        spec
    }

    fn convert(&mut self, out: &mut Wtf8Buf) -> PyResult<Option<Value>> {
        if self.skip(b'(') {
            self.read_key()?;
        }
        let mut spec = self.read_spec()?;
        let kind = self.peek().ok_or_else(|| error!(ValueError, "incomplete format"))?;
        let (vm, argument) = (self.vm, self.next_argument()?);
        let object = match kind {
            b'd' | b'i' | b'u' | b'o' | b'x' | b'X' | b'e' | b'E' | b'f' | b'F' | b'g' | b'G' => {
                self.at += 1;
                spec.kind = Some(kind.into());
                return self.write_number(out, &argument, spec).map(|()| None);
            }
            b's' | b'b' if self.is_binary => self.widened(&argument)?.into(),
            b's' if argument.kind() == Kind::Str => argument,
            b's' => vm.str_object(&argument)?,
            b'r' if !self.is_binary => vm.repr_object(&argument)?,
            b'r' | b'a' => vm.ascii_object(&argument)?,
            b'c' => {
                spec.precision = None;
                Str::from_code_point(if self.is_binary { byte(vm, &argument) } else { character(vm, &argument) }?)
                    .into()
            }
            _ => return Err(self.unsupported()),
        };
        self.at += 1;
        let text = object.this::<Str>();
        let len = spec.precision.map_or(text.len(), |precision| precision.min(text.len()));
        let is_alone = out.is_empty() && self.at == self.template.len() && !self.is_binary;
        if is_alone && len == text.len() && spec.width <= len && spec.sign.is_none() {
            return Ok(Some(object));
        }
        let shown = &text.text()[..text.byte_offset(len)];
        reserve(vm, out, shown.len() + spec.width)?;
        spec.pad(out, shown, len, Align::Right);
        Ok(None)
    }

    #[cold]
    fn unsupported(&self) -> PyErr {
        let code = self.template[self.at..].code_points().next().map_or(0, CodePoint::to_u32);
        let shown = char::from_u32(code).filter(|c| matches!(c, '\x1f'..='~')).unwrap_or('?');
        let index = self.template[..self.at].code_points().count();
        error!(ValueError, "unsupported format character '{shown}' ({code:#x}) at index {index}")
    }

    #[inline]
    fn write_number(&self, out: &mut Wtf8Buf, argument: &Value, mut spec: Spec) -> PyResult<()> {
        let vm = self.vm;
        if spec.align == Some(Align::AfterSign) {
            spec.fill = '0'.into();
        }
        if let Some(kind @ ('d' | 'i' | 'u' | 'o' | 'x' | 'X')) = spec.kind {
            if spec.precision.is_some_and(|precision| precision > i32::MAX as usize - 3) {
                raise!(OverflowError, "precision too large");
            }
            Spec::check_length(vm, spec.precision.unwrap_or(0))?;
            return format::write_int(vm, out, &self.integer(argument, kind)?, &spec);
        }
        let x = match argument.as_float().map_or_else(|| vm.to_f64(argument), Ok) {
            Err(_) if self.is_binary => raise!(TypeError, "float argument required, not {}", vm.class_of(argument)),
            x => x?,
        };
        Spec::check_length(vm, spec.precision.unwrap_or(0))?;
        format::write_float(out, x, &spec);
        Ok(())
    }

    #[inline]
    fn integer(&self, argument: &Value, kind: char) -> PyResult {
        if argument.is_int_like() {
            return Ok(argument.clone());
        }
        let (vm, is_decimal) = (self.vm, matches!(kind, 'd' | 'i' | 'u'));
        let class = vm.class_of(argument);
        let truncates = is_decimal && vm.lookup(&class, name!("__int__")).is_some();
        let converted = if truncates { int::from_value(vm, argument) } else { vm.index(argument) };
        vm.catch(Exc::TypeError, converted)?.ok_or_else(|| {
            let wanted = if is_decimal { "a real number" } else { "an integer" };
            error!(TypeError, "%{kind} format: {wanted} is required, not {class}")
        })
    }

    /// The argument of `%b`.
    fn widened(&self, argument: &Value) -> PyResult<Ref<Str>> {
        let vm = self.vm;
        if describe_length(argument).is_some() {
            return buffer::with_bytes(vm, argument.unwrapped(), latin1::decode)?;
        }
        match crate::builtins::bytes::call_bytes_method(vm, argument)? {
            Some(bytes) => latin1::decode(bytes.this::<Bytes>()),
            None if buffer::is_bytes_like(vm, argument) => latin1::decode(&buffer::to_bytes(vm, argument)?),
            None => raise!(
                TypeError,
                "%b requires a bytes-like object, or an object that implements __bytes__, not '{}'",
                vm.class_of(argument)
            ),
        }
    }
}

fn character(vm: &Vm, argument: &Value) -> PyResult<CodePoint> {
    let expected = "%c requires an int or a unicode character";
    if let Some(string) = argument.get::<Str>() {
        return only_char(string)
            .ok_or_else(|| error!(TypeError, "{expected}, not a string of length {}", string.len()));
    }
    let Some(number) = vm.catch(Exc::TypeError, vm.to_isize_clamped(argument))? else {
        raise!(TypeError, "{expected}, not {}", vm.class_of(argument).full_name());
    };
    code_point_of(number as i64).ok_or_else(|| error!(OverflowError, "%c arg not in range(0x110000)"))
}

fn byte(vm: &Vm, argument: &Value) -> PyResult<CodePoint> {
    let expected = "%c requires an integer in range(256) or a single byte";
    match describe_length(argument) {
        Some((1, _)) => buffer::with_bytes(vm, argument.unwrapped(), |bytes| bytes[0].into()),
        Some((_, description)) => raise!(TypeError, "{expected}, not {description}"),
        None if vm.has_index(argument) => match u8::try_from(vm.to_isize_clamped(argument)?) {
            Ok(byte) => Ok(byte.into()),
            Err(_) => raise!(OverflowError, "%c arg not in range(256)"),
        },
        None => raise!(TypeError, "{expected}, not {}", vm.class_of(argument).full_name()),
    }
}
