//! From JSON text to values.

use std::borrow::Cow;

use super::strings::read_quoted;
use super::{check_depth, first_argument};
use crate::builtins::str::check_room;
use crate::builtins::text::push_new;
use crate::builtins::{float, int};
use crate::prelude::*;
use crate::runtime::import;

/// In bytes of the document.
const POLL_INTERVAL: usize = 1 << 22;

pub(super) struct Scanner {
    is_strict: bool,
    object_hook: Value,
    object_pairs_hook: Value,
    parse_float: Value,
    parse_int: Value,
    parse_constant: Value,
}

trace_fields!(Scanner: object_hook, object_pairs_hook, parse_float, parse_int, parse_constant);
payload!(Scanner, SCANNER);

pub(super) static SCANNER: TypeDef = TypeDef::of::<Scanner>("_json.Scanner").new(&NEW).methods(METHODS);

natives!(
    static NEW: Constructor;

    /// A function from a document and an index to the value there and its end. It uses the hooks of a JSONDecoder.
    fn make_scanner(vm: &Vm, class: &Ref<Class>, #[named] context: &Value) -> PyResult {
        let scanner = Scanner {
            is_strict: vm.truth(&vm.getattr(context, name!("strict"))?)?,
            object_hook: vm.getattr(context, name!("object_hook"))?,
            object_pairs_hook: vm.getattr(context, name!("object_pairs_hook"))?,
            parse_float: vm.getattr(context, name!("parse_float"))?,
            parse_int: vm.getattr(context, name!("parse_int"))?,
            parse_constant: vm.getattr(context, name!("parse_constant"))?,
        };
        vm.instantiate(class, Ref::new(scanner))
    }
);

natives!(
    static METHODS: Methods;

    #[called("scan_once")]
    fn __call__(vm: &Vm, this: &Ref<Scanner>, #[named] string: &Value, #[named] idx: isize) -> PyResult<[Value; 2]> {
        let document = first_argument(vm, string)?;
        let index = usize::try_from(idx).map_err(|_| error!(ValueError, "idx cannot be negative"))?;
        if index >= document.len() {
            return Err(vm.stop_iteration(index.into()));
        }
        let at = document.byte_offset(index);
        let mut parser =
            Parser { vm, settings: this, document, at, depth: 0, next_poll: at + POLL_INTERVAL, pending: Vec::new() };
        Ok([parser.value()?, document.char_index(parser.at).into()])
    }
);

/// A `JSONDecodeError`.
#[cold]
pub(super) fn refusal(vm: &Vm, document: &Ref<Str>, message: &str, at: usize) -> PyErr {
    let index = if at == usize::MAX { -1 } else { document.char_index(at) as i64 };
    (import::attribute(vm, "json.decoder", "JSONDecodeError"))
        .and_then(|class| vm.call(&class, &[message.into(), document.to_value(), index.into()]))
        .map_or_else(|error| error, |exception| vm.raise(&exception))
}

struct Parser<'a> {
    vm: &'a Vm,
    settings: &'a Scanner,
    document: &'a Ref<Str>,
    at: usize,
    depth: usize,
    next_poll: usize,
    /// The contents of the arrays and objects that are still open, so that each is allocated once, at its size.
    pending: Vec<Value>,
}

impl<'a> Parser<'a> {
    #[inline(always)]
    fn rest(&self) -> &'a [u8] {
        &self.document.as_bytes()[self.at..]
    }

    #[inline(always)]
    fn skip_spaces(&mut self) {
        self.at += self.rest().iter().take_while(|byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r')).count();
    }

    /// Skips whitespace, and then `byte` if it is there.
    #[inline(always)]
    fn skip(&mut self, byte: u8) -> bool {
        self.skip_spaces();
        let found = self.rest().first() == Some(&byte);
        self.at += usize::from(found);
        found
    }

    #[inline(always)]
    fn expect(&mut self, byte: u8, message: &str) -> PyResult<()> {
        if self.skip(byte) { Ok(()) } else { Err(refusal(self.vm, self.document, message, self.at)) }
    }

    fn value(&mut self) -> PyResult {
        let (len, constant) = match self.rest() {
            [b'"', ..] => {
                self.at += 1;
                let text = self.string()?;
                return check_room(text.len()).map(|()| self.document.piece(&text).into());
            }
            [b'{', ..] => return self.nested(Parser::object),
            [b'[', ..] => return self.nested(Parser::array),
            [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => return self.number(),
            [b'n', b'u', b'l', b'l', ..] => (4, Value::NONE),
            [b't', b'r', b'u', b'e', ..] => (4, Value::TRUE),
            [b'f', b'a', b'l', b's', b'e', ..] => (5, Value::FALSE),
            rest => match ["NaN", "Infinity", "-Infinity"].into_iter().find(|name| rest.starts_with(name.as_bytes())) {
                Some(name) => (name.len(), self.vm.call(&self.settings.parse_constant, &[name.into()])?),
                None => return Err(self.vm.stop_iteration(self.document.char_index(self.at).into())),
            },
        };
        self.at += len;
        Ok(constant)
    }

    #[inline(always)]
    fn nested(&mut self, read: impl FnOnce(&mut Self) -> PyResult) -> PyResult {
        self.depth += 1;
        check_depth(self.vm, self.depth, "decoding a JSON document")?;
        read(self).inspect(|_| self.depth -= 1)
    }

    #[inline]
    fn string(&mut self) -> PyResult<Cow<'a, Wtf8>> {
        read_quoted(self.document.text(), &mut self.at, self.settings.is_strict)
            .map_err(|(fault, at)| refusal(self.vm, self.document, fault, at))
    }

    fn number(&mut self) -> PyResult {
        let (vm, bytes) = (self.vm, self.rest());
        let after_digits = |from: usize| from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        let sign = usize::from(bytes[0] == b'-');
        let whole = if bytes[sign] == b'0' { sign + 1 } else { after_digits(sign) };
        let mantissa = if let [b'.', b'0'..=b'9', ..] = bytes[whole..] { after_digits(whole + 1) } else { whole };
        let len = match bytes[mantissa..] {
            [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => after_digits(mantissa + 2),
            _ => mantissa,
        };
        self.at += len;
        let (parse, default) = if len == whole {
            (&self.settings.parse_int, &int::INT)
        } else {
            (&self.settings.parse_float, &float::FLOAT)
        };
        let is_default = parse.is(vm.class(default).as_value());
        if is_default && len == whole && len <= 18 {
            let magnitude = bytes[sign..len].iter().fold(0, |n, digit| n * 10 + i64::from(digit - b'0'));
            return Ok(Value::fitting_int(if sign == 0 { magnitude } else { -magnitude }));
        }
        let text = str::from_utf8(&bytes[..len]).unwrap_or_default();
        match text.parse() {
            Ok(x) if is_default && len > whole => Ok(Value::float(x)),
            _ => vm.call(parse, &[text.into()]),
        }
    }

    /// Reads members up to `closer`. Returns where in `pending` they start.
    #[inline(always)]
    fn members(&mut self, closer: u8, member: impl Fn(&mut Self) -> PyResult<()>) -> PyResult<usize> {
        let first = self.pending.len();
        self.at += 1;
        if self.skip(closer) {
            return Ok(first);
        }
        loop {
            member(self)?;
            if self.skip(closer) {
                return Ok(first);
            }
            let comma = self.at;
            self.expect(b',', "Expecting ',' delimiter")?;
            if self.skip(closer) {
                let kind = if closer == b']' { "array" } else { "object" };
                return Err(refusal(
                    self.vm,
                    self.document,
                    &format!("Illegal trailing comma before end of {kind}"),
                    comma,
                ));
            }
        }
    }

    #[inline(always)]
    fn push_value(&mut self) -> PyResult<()> {
        let value = self.value()?;
        if self.at >= self.next_poll {
            self.next_poll = self.at + POLL_INTERVAL;
            self.vm.poll()?;
        }
        push_new(self.vm, &mut self.pending, value)
    }

    fn array(&mut self) -> PyResult {
        let first = self.members(b']', Parser::push_value)?;
        self.vm.check_allocation(self.pending.len() - first, size_of::<Value>())?;
        Ok(Value::list(self.pending.drain(first..).collect()))
    }

    fn object(&mut self) -> PyResult {
        let first = self.members(b'}', |parser| {
            parser.expect(b'"', "Expecting property name enclosed in double quotes")?;
            // Interned, so that equal keys share one string and its hash.
            let key = Str::intern(&*parser.string()?);
            push_new(parser.vm, &mut parser.pending, key.into())?;
            parser.expect(b':', "Expecting ':' delimiter")?;
            parser.skip_spaces();
            parser.push_value()
        })?;
        // A member takes about six words, as a pair or in a dict.
        self.vm.check_allocation(self.pending.len() - first, 3 * size_of::<Value>())?;
        let (count, mut members) = ((self.pending.len() - first) / 2, self.pending.drain(first..));
        let pairs = std::iter::from_fn(|| Some([members.next()?, members.next()?]));
        if let Some(hook) = self.settings.object_pairs_hook.unless_none() {
            return self.vm.call(hook, &[Value::list(pairs.map(Value::tuple).collect())]);
        }
        let object = Dict::with_capacity(count);
        pairs.for_each(|[key, value]| object.set_name(key.this(), value));
        match self.settings.object_hook.unless_none() {
            Some(hook) => self.vm.call(hook, &[object.into()]),
            None => Ok(object.into()),
        }
    }
}
