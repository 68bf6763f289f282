//! The quoted-printable encoding of mail.

use super::{ascii_data, flag};
use crate::builtins::bytes::hex::{digit_value, digits_of};
use crate::prelude::*;

const MAX_LINE: usize = 76;

pub(super) fn decode(vm: &Vm, args: Args<'_>) -> PyResult {
    let ([data], [header]) = args.bind("a2b_qp", ["data"], ["header"])?;
    let (data, is_header) = (ascii_data(vm, data)?, flag(vm, header, false)?);
    let (mut out, mut rest) = (Vec::with_capacity(data.len()), &data[..]);
    loop {
        let (byte, len) = match *rest {
            [] | [b'='] => return Ok(Value::bytes(out)),
            [b'=', b'\n' | b'\r', ..] => (None, memchr::memchr(b'\n', rest).map_or(rest.len(), |end| end + 1)),
            [b'=', b'=', ..] => (Some(b'='), 2),
            [b'=', high, low, ..] => match digit_value(high).zip(digit_value(low)) {
                Some((high, low)) => (Some(high << 4 | low), 3),
                None => (Some(b'='), 1),
            },
            [b'_', ..] if is_header => (Some(b' '), 1),
            [byte, ..] => (Some(byte), 1),
        };
        out.extend(byte);
        rest = &rest[len..];
    }
}

fn quoted(byte: u8) -> [u8; 3] {
    let [high, low] = digits_of(byte).map(|digit| digit.to_ascii_uppercase());
    [b'=', high, low]
}

pub(super) fn encode(vm: &Vm, args: Args<'_>) -> PyResult {
    let ([data], [tabs, text, header]) = args.bind("b2a_qp", ["data"], ["quotetabs", "istext", "header"])?;
    let (quotes_tabs, is_text, is_header) = (flag(vm, tabs, false)?, flag(vm, text, true)?, flag(vm, header, false)?);
    let data = vm.stable_bytes(data)?;
    vm.check_allocation(data.len(), 4)?;
    let has_crlf = memchr::memchr(b'\n', &data).is_some_and(|first| data[..first].ends_with(b"\r"));
    let line_end: &[u8] = if has_crlf { b"\r\n" } else { b"\n" };
    let (mut out, mut rest, mut column) = (Vec::with_capacity(data.len()), &data[..], 0);
    while let [byte, after @ ..] = rest {
        let needs_quoting = match byte {
            b'=' => true,
            b'_' => is_header,
            b'.' => column == 0 && matches!(after, [] | [b'\n' | b'\r' | 0, ..]),
            b'\r' | b'\n' => !is_text,
            b' ' | b'\t' => quotes_tabs || after.is_empty(),
            _ => !byte.is_ascii_graphic(),
        };
        if is_text && let [b'\n', next @ ..] | [b'\r', b'\n', next @ ..] = rest {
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
            b' ' if is_header => out.push(b'_'),
            _ => out.push(*byte),
        }
        (rest, column) = (after, column + width);
    }
    Ok(Value::bytes(out))
}
