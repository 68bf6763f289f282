//! Decodes source files: UTF-8, unless a comment on the first or second line declares another encoding.

use std::borrow::Cow;

use crate::prelude::*;

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

impl Vm {
    pub fn decode_source<'s>(&self, source: &'s [u8], filename: &Ref<Str>) -> PyResult<Cow<'s, str>> {
        let error = |line: usize, message: String| {
            let details = Value::tuple([filename.to_value(), line.into(), Value::int(0), Value::NONE]);
            PyErr::with_arguments(Exc::SyntaxError, Tuple::of([message.into(), details]))
        };
        if let Some(encoding) = wide_encoding(source) {
            return Err(error(1, format!("source code is in {encoding}, which Python cannot read; save it as UTF-8")));
        }
        let unmarked = source.strip_prefix(UTF8_MARK);
        let source = unmarked.unwrap_or(source);
        match declared_encoding(source) {
            Some((line, encoding)) if !is_utf8(encoding) => {
                if unmarked.is_some() {
                    return Err(error(line, format!("encoding problem: {encoding} with BOM")));
                }
                match self.decode(source, codec_name(encoding), "strict") {
                    Ok(text) => Ok(text.text().to_string_lossy().into_owned().into()),
                    Err(cause) if self.matches(&cause, Exc::ValueError) || self.matches(&cause, Exc::LookupError) => {
                        let cause = self.exception_object(cause);
                        let offset = self.getattr_optional(&cause, name!("start"))?.and_then(|at| at.as_small_int());
                        let line = offset.map_or(line, |offset| line_at(source, offset as usize));
                        Err(error(line, self.str(&cause)?.to_string()))
                    }
                    Err(other) => Err(other),
                }
            }
            declaration => std::str::from_utf8(source).map(Cow::from).map_err(|invalid| {
                let (byte, line) = (source[invalid.valid_up_to()], line_at(source, invalid.valid_up_to()));
                let conflict = if declaration.is_some() { "UTF-8 is" } else { "no encoding" };
                error(
                    line,
                    format!(
                        "Non-UTF-8 code starting with '\\x{byte:02x}' in file {filename} on line {line}, \
                         but {conflict} declared; see https://peps.python.org/pep-0263/ for details"
                    ),
                )
            }),
        }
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

fn line_at(source: &[u8], offset: usize) -> usize {
    lines(source.get(..=offset).unwrap_or(source)).count()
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
    if is_latin1 { "latin-1" } else { encoding }
}
