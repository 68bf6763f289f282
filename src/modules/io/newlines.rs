//! Line endings: the `newline` argument, universal newlines, and `IncrementalNewlineDecoder`.

use std::borrow::Cow;
use std::cell::Cell;

use memchr::{memchr, memchr_iter, memchr2};

use super::construct;
use crate::prelude::*;

/// The `newline` argument of a text stream.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Newline {
    /// `None`: every ending is read as `\n`.
    #[default]
    Translated,
    /// `''`: every ending ends a line, and is kept.
    Any,
    Lf,
    Cr,
    CrLf,
}

impl Newline {
    pub fn parse(newline: Option<&Ref<Str>>) -> Option<Newline> {
        Some(match newline.map(|newline| newline.as_bytes()) {
            None => Newline::Translated,
            Some(b"") => Newline::Any,
            Some(b"\n") => Newline::Lf,
            Some(b"\r") => Newline::Cr,
            Some(b"\r\n") => Newline::CrLf,
            Some(_) => return None,
        })
    }

    pub fn as_argument(self) -> Option<&'static str> {
        [None, Some(""), Some("\n"), Some("\r"), Some("\r\n")][self as usize]
    }

    pub fn is_universal(self) -> bool {
        matches!(self, Newline::Translated | Newline::Any)
    }

    /// The text with each `\n` replaced by the chosen ending.
    #[inline]
    pub fn for_writing(self, text: &Wtf8) -> Cow<'_, Wtf8> {
        match self {
            Newline::Cr => Cow::Owned(text.replace("\n".as_ref(), "\r".as_ref())),
            Newline::CrLf => Cow::Owned(text.replace("\n".as_ref(), "\r\n".as_ref())),
            _ => Cow::Borrowed(text),
        }
    }

    /// The length of the first line of `text` with its ending. `after_cr` says that `\r` came just before.
    #[inline]
    pub fn line_length(self, text: &[u8], after_cr: bool) -> Option<usize> {
        let last = match self {
            Newline::Translated | Newline::Lf => memchr(b'\n', text),
            Newline::Cr => memchr(b'\r', text),
            Newline::CrLf => {
                memchr_iter(b'\n', text).find(|&at| if at == 0 { after_cr } else { text[at - 1] == b'\r' })
            }
            Newline::Any => memchr2(b'\n', b'\r', text).map(|at| at + usize::from(text[at..].starts_with(b"\r\n"))),
        };
        last.map(|last| last + 1)
    }
}

/// The length in bytes of the first `count` characters of `text`, or of all that it has, and how many that is.
pub(super) fn prefix_of(text: &Wtf8, count: usize) -> (usize, usize) {
    let head = &text.as_bytes()[..count.min(text.len())];
    if head.is_ascii() {
        return (head.len(), head.len());
    }
    text.code_points().take(count).fold((0, 0), |(bytes, chars), next| (bytes + next.len_wtf8(), chars + 1))
}

/// The state of reading with universal newlines.
#[derive(Clone, Copy, Default)]
pub(super) struct Universal {
    /// A `\r` at the end of the last piece is held back, since `\n` may follow.
    pub holds_cr: bool,
    /// Whether each of `ENDINGS` has been met.
    seen: [bool; 3],
}

const ENDINGS: [&str; 3] = ["\r", "\n", "\r\n"];

impl Universal {
    /// Takes the next piece of text, notes its endings, and if asked turns them into `\n`.
    pub fn feed(&mut self, mut text: Wtf8Buf, translate: bool, is_last: bool) -> Wtf8Buf {
        if self.holds_cr && (is_last || !text.is_empty()) {
            text.insert_wtf8(0, "\r".as_ref());
            self.holds_cr = false;
        }
        if !is_last && text.as_bytes().last() == Some(&b'\r') {
            text.truncate(text.len() - 1);
            self.holds_cr = true;
        }
        if memchr(b'\r', text.as_bytes()).is_none() {
            self.seen[1] = self.seen[1] || memchr(b'\n', text.as_bytes()).is_some();
            return text;
        }
        let (mut translated, mut rest) = (Wtf8Buf::new(), &text[..]);
        while let Some(length) = Newline::Any.line_length(rest.as_bytes(), false) {
            let kind = ENDINGS.iter().rposition(|ending| rest[..length].ends_with(ending)).unwrap_or(0);
            self.seen[kind] = true;
            if translate {
                translated.push_wtf8(&rest[..length - ENDINGS[kind].len()]);
                translated.push_char('\n');
            }
            rest = &rest[length..];
        }
        if translate {
            translated.push_wtf8(rest);
            return translated;
        }
        text
    }

    /// The `newlines` attribute.
    pub fn seen(self) -> Value {
        let mut seen: Vec<Value> = (0..3).filter(|&kind| self.seen[kind]).map(|kind| ENDINGS[kind].into()).collect();
        if seen.len() > 1 { Value::tuple(seen) } else { seen.pop().into() }
    }
}

/// Calls an incremental decoder written in Python.
pub(super) fn call_decoder(vm: &Vm, decoder: &Value, input: Value, is_last: bool) -> PyResult<Wtf8Buf> {
    decoded_text(vm, &vm.call_method(decoder, name!("decode"), &[input, is_last.into()])?)
}

fn decoded_text(vm: &Vm, result: &Value) -> PyResult<Wtf8Buf> {
    let text = result.get::<Str>().map(|text| text.text().to_owned());
    text.ok_or_else(|| error!(TypeError, "decoder should return a string result, not '{}'", vm.class_of(result)))
}

/// The undecoded bytes and the flags in a decoder's state.
pub(super) fn unpack_state(vm: &Vm, state: &Value) -> PyResult<(Ref<Bytes>, u64)> {
    let Some([undecoded, flags]) = state.get::<Tuple>().map(|state| &state[..]) else {
        raise!(TypeError, "illegal decoder state");
    };
    let Some(undecoded) = undecoded.get::<Bytes>() else {
        let class = vm.class_of(undecoded);
        raise!(TypeError, "illegal decoder state: the first item should be a bytes object, not '{class}'");
    };
    Ok((undecoded.clone(), vm.to_i64(flags)? as u64))
}

#[derive(Default)]
struct Decoder {
    /// Python's `None` if the input is text already.
    inner: Field<Option<Value>>,
    translates: Cell<bool>,
    universal: Cell<Universal>,
}

trace_fields!(Decoder: inner);
payload!(Decoder, DECODER);

impl Decoder {
    fn inner(&self) -> PyResult<Option<Value>> {
        let inner =
            self.inner.get().ok_or_else(|| error!(ValueError, "IncrementalNewlineDecoder.__init__() not called"))?;
        Ok(Some(inner).filter(|inner| !inner.is_none()))
    }
}

pub(super) static DECODER: TypeDef = TypeDef::of::<Decoder>("_io.IncrementalNewlineDecoder")
    .subclassable()
    .constructor(construct::<Decoder>)
    .methods(METHODS)
    .properties(&[Property::read_only("newlines", |_, this| {
        let decoder = this.this::<Decoder>();
        decoder.inner().map(|_| decoder.universal.get().seen())
    })]);

natives!(
    static METHODS: Methods;

    /// Wraps an incremental decoder, or None for text, to read with universal newlines.
    ///
    /// It notes the line endings that it meets, and with `translate` turns each into '\n'.
    #[called("IncrementalNewlineDecoder")]
    fn __init__(
        _: &Vm,
        this: &Ref<Decoder>,
        #[named] decoder: &Value,
        #[named] translate: bool,
        #[named("strict")] _errors: &Value,
    ) {
        this.translates.set(translate);
        this.inner.set(Some(decoder.clone()));
        this.universal.take();
    }

    /// Return the text of the next piece. A carriage return at its end is held back, unless it is `final`.
    fn decode(
        vm: &Vm,
        this: &Ref<Decoder>,
        #[named] input: &Value,
        #[named(False)] r#final: bool,
    ) -> PyResult<Wtf8Buf> {
        let text = match this.inner()? {
            Some(inner) => call_decoder(vm, &inner, input.clone(), r#final)?,
            None => decoded_text(vm, input)?,
        };
        let mut universal = this.universal.get();
        let text = universal.feed(text, this.translates.get(), r#final);
        this.universal.set(universal);
        Ok(text)
    }

    /// Return the bytes that are not yet decoded, and a number for the rest of the state.
    fn getstate(vm: &Vm, this: &Ref<Decoder>) -> PyResult<[Value; 2]> {
        let state_of = |inner| unpack_state(vm, &vm.call_method(&inner, name!("getstate"), &[])?);
        let state = this.inner()?.map(state_of).transpose()?;
        let (undecoded, flags) = state.map_or((Value::bytes([]), 0), |(bytes, flags)| (bytes.into(), flags));
        Ok([undecoded, (flags << 1 | u64::from(this.universal.get().holds_cr)).into()])
    }

    /// Go back to a state that getstate() returned.
    fn setstate(vm: &Vm, this: &Ref<Decoder>, state: &Value) -> PyResult {
        let (inner, (undecoded, flags)) = (this.inner()?, unpack_state(vm, state)?);
        this.universal.set(Universal { holds_cr: flags & 1 != 0, ..this.universal.get() });
        let state = Value::tuple([undecoded.into(), (flags >> 1).into()]);
        inner.map_or(Ok(Value::NONE), |inner| vm.call_method(&inner, name!("setstate"), &[state]))
    }

    /// Go back to the first state, and forget the line endings that were met.
    fn reset(vm: &Vm, this: &Ref<Decoder>) -> PyResult {
        let inner = this.inner()?;
        this.universal.take();
        inner.map_or(Ok(Value::NONE), |inner| vm.call_method(&inner, name!("reset"), &[]))
    }
);
