//! The quoted-printable encoding of mail.

use std::borrow::Cow;

use super::Ascii;
use crate::builtins::bytes::hex::{digit_value, digits_of};
use crate::prelude::*;

const MAX_LINE: usize = 76;

fn quoted(byte: u8) -> [u8; 3] {
    let [high, low] = digits_of(byte).map(|digit| digit.to_ascii_uppercase());
    [b'=', high, low]
}

natives!(
    pub(super) static FUNCTIONS: Functions;

    /// Return the bytes that quoted-printable data stands for. In a `header`, an underscore is a space.
    fn a2b_qp(_: &Vm, #[named] data: Ascii<'_>, #[named(False)] header: bool) -> PyResult<Vec<u8>> {
        let (mut out, mut rest) = (Vec::with_capacity(data.0.len()), &data.0[..]);
        loop {
            let (byte, len) = match *rest {
                [] | [b'='] => return Ok(out),
                [b'=', b'\n' | b'\r', ..] => (None, memchr::memchr(b'\n', rest).map_or(rest.len(), |end| end + 1)),
                [b'=', b'=', ..] => (Some(b'='), 2),
                [b'=', high, low, ..] => match digit_value(high).zip(digit_value(low)) {
                    Some((high, low)) => (Some(high << 4 | low), 3),
                    None => (Some(b'='), 1),
                },
                [b'_', ..] if header => (Some(b' '), 1),
                [byte, ..] => (Some(byte), 1),
            };
            out.extend(byte);
            rest = &rest[len..];
        }
    }

    /// Return the data as quoted-printable lines.
    ///
    /// `quotetabs` quotes all spaces and tabs, `istext` keeps line ends, and `header` writes spaces as underscores.
    fn b2a_qp(
        vm: &Vm,
        #[named] data: Cow<'_, [u8]>,
        #[named(False)] quotetabs: bool,
        #[named(True)] istext: bool,
        #[named(False)] header: bool,
    ) -> PyResult<Vec<u8>> {
        vm.check_allocation(data.len(), 4)?;
        let has_crlf = memchr::memchr(b'\n', &data).is_some_and(|first| data[..first].ends_with(b"\r"));
        let line_end: &[u8] = if has_crlf { b"\r\n" } else { b"\n" };
        let (mut out, mut rest, mut column) = (Vec::with_capacity(data.len()), &data[..], 0);
        while let [byte, after @ ..] = rest {
            let needs_quoting = match byte {
                b'=' => true,
                b'_' => header,
                b'.' => column == 0 && matches!(after, [] | [b'\n' | b'\r' | 0, ..]),
                b'\r' | b'\n' => !istext,
                b' ' | b'\t' => quotetabs || after.is_empty(),
                _ => !byte.is_ascii_graphic(),
            };
            if istext && let [b'\n', next @ ..] | [b'\r', b'\n', next @ ..] = rest {
                let trailing_space = out.pop_if(|last| matches!(last, b' ' | b'\t'));
                out.extend(trailing_space.into_iter().flat_map(quoted));
                out.extend_from_slice(line_end);
                (rest, column) = (next, 0);
                continue;
            }
            let width = if needs_quoting { 3 } else { 1 };
            if column + width >= MAX_LINE && (needs_quoting || !matches!(after, [] | [b'\n', ..])) {
                out.push(b'=');
                out.extend_from_slice(line_end);
                column = 0;
            }
            match byte {
                _ if needs_quoting => out.extend(quoted(*byte)),
                b' ' if header => out.push(b'_'),
                _ => out.push(*byte),
            }
            (rest, column) = (after, column + width);
        }
        Ok(out)
    }
);
