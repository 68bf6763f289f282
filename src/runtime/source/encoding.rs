//! Decodes source files: UTF-8, unless a comment on the first or second line declares another encoding.

use std::borrow::Cow;

use crate::prelude::*;
use crate::upward::builtin;

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

pub fn decode_source<'s>(vm: &Vm, source: &'s [u8], filename: &Ref<Str>) -> PyResult<Cow<'s, str>> {
    let error = |message: String, line: usize, offset: i64, quoted: Option<(String, usize)>| {
        let mut details = vec![filename.to_value(), line.into(), Value::int(offset)];
        match quoted {
            Some((text, end_offset)) => details.extend([text.into(), line.into(), end_offset.into()]),
            None => details.push(Value::NONE),
        }
        PyErr::with_arguments(Exc::SyntaxError, Tuple::of([message.into(), Value::tuple(details)]))
    };
    if let Some(encoding) = wide_encoding(source) {
        let message = format!("source code is in {encoding}, which Python cannot read; save it as UTF-8");
        return Err(error(message, 1, 0, None));
    }
    let unmarked = source.strip_prefix(UTF8_MARK);
    let source = unmarked.unwrap_or(source);
    let line_text = |line: usize| String::from_utf8_lossy(lines(source).nth(line - 1).unwrap_or(b"")).into_owned();
    match declared_encoding(source).filter(|(_, encoding)| !is_utf8(encoding)) {
        Some((line, encoding)) if unmarked.is_some() => {
            let (message, text) = (format!("encoding problem: {} with BOM", codec_name(encoding)), line_text(line));
            let length = text.chars().count();
            Err(error(message, line, 0, Some((text, length))))
        }
        Some((_, encoding)) => match builtin::decode(vm, source, codec_name(encoding), "strict") {
            Ok(text) => Ok(text.text().to_string_lossy().into_owned().into()),
            Err(cause) if vm.matches(&cause, Exc::ValueError) || vm.matches(&cause, Exc::LookupError) => {
                Err(error(vm.str(&vm.exception_object(cause))?.to_string(), 0, -1, None))
            }
            Err(other) => Err(other),
        },
        None => std::str::from_utf8(source).map(Cow::from).map_err(|invalid| {
            let (valid, byte) = (&source[..invalid.valid_up_to()], source[invalid.valid_up_to()]);
            let (line, before) = (1..).zip(lines(valid)).last().unwrap_or((1, valid));
            let offset = String::from_utf8_lossy(before).chars().count() + 1;
            // CPython names the file only if it is the script, which no Python code has asked for.
            let place = if vm.current_function().is_none() { format!(" in file {filename}") } else { String::new() };
            let message = format!(
                "Non-UTF-8 code starting with '\\x{byte:02x}'{place} on line {line}, but no encoding declared; \
                 see https://peps.python.org/pep-0263/ for details"
            );
            error(message, line, offset as i64, Some((line_text(line), offset)))
        }),
    }
}

/// Recognised by a byte-order mark, or by the zeros that pad the first characters.
fn wide_encoding(source: &[u8]) -> Option<&'static str> {
    match source {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] | [1..=127, 0, 0, 0, 1..=127, 0, 0, 0, ..] => Some("UTF-32"),
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [1..=127, 0, 1..=127, 0, ..] | [0, 1..=127, 0, 1..=127, ..] => {
            Some("UTF-16")
        }
        _ => None,
    }
}

/// Lines may end in LF, CR LF or CR.
fn lines(source: &[u8]) -> impl Iterator<Item = &[u8]> {
    let split_at_newlines = source.split(|&byte| byte == b'\n');
    split_at_newlines.flat_map(|line| line.strip_suffix(b"\r").unwrap_or(line).split(|&byte| byte == b'\r'))
}

/// The number of the line that has a comment such as `# coding: latin-1`, and the name in it.
fn declared_encoding(source: &[u8]) -> Option<(usize, &str)> {
    let opening = lines(source).take(2).map(<[u8]>::trim_ascii_start);
    let comments = (1..).zip(opening.take_while(|line| matches!(line, [] | [b'#', ..])));
    comments.into_iter().find_map(|(number, comment)| {
        memchr::memmem::find_iter(comment, b"coding").find_map(|start| {
            let [b':' | b'=', rest @ ..] = &comment[start + "coding".len()..] else { return None };
            let is_delimiter = |byte: &u8| !byte.is_ascii_alphanumeric() && !b"-_.".contains(byte);
            let name = rest.trim_ascii_start().split(is_delimiter).next().filter(|name| !name.is_empty())?;
            Some((number, std::str::from_utf8(name).ok()?))
        })
    })
}

/// Emacs adds suffixes, as in `utf-8-unix`.
fn is_spelling_of(encoding: &str, canonical: &str) -> bool {
    let encoding = encoding.to_ascii_lowercase().replace('_', "-");
    encoding.strip_prefix(canonical).is_some_and(|suffix| suffix.is_empty() || suffix.starts_with('-'))
}

fn is_utf8(encoding: &str) -> bool {
    is_spelling_of(encoding, "utf-8")
}

fn codec_name(encoding: &str) -> &str {
    let is_latin1 = ["latin-1", "iso-8859-1", "iso-latin-1"].iter().any(|name| is_spelling_of(encoding, name));
    if is_latin1 { "iso-8859-1" } else { encoding }
}
