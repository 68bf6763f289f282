//! `open`, which stacks the layers that a mode asks for.

use super::buffered::{Buffered, RANDOM, READER, WRITER};
use super::file::{self, Access, FILE_IO, FileIO};
use super::text::{Settings, TEXT_IO, TextIO, parse_newline};
use super::{DEFAULT_BUFFER_SIZE, flag_argument, new_stream, text_argument};
use crate::modules::posix::{calls::int_argument, path::fspath};
use crate::prelude::*;

pub static OPEN: NativeDef =
    def_keywords("open", open).doc("Open a file and return a stream. Raise OSError upon failure.");

fn open(vm: &Vm, args: Args<'_>) -> PyResult {
    let ([name], [mode, buffering, encoding, errors, newline, closefd, opener]) =
        args.bind("open", ["file"], ["mode", "buffering", "encoding", "errors", "newline", "closefd", "opener"])?;
    let mode = mode.map_or(Ok(name!("r")), |mode| vm.expect_str(mode, "open() argument 'mode'"))?;
    let mut buffering = buffering.map_or(Ok(-1), |buffering| int_argument(vm, buffering))?;
    let encoding = text_argument(vm, encoding, "open", "encoding")?.cloned();
    let errors = text_argument(vm, errors, "open", "errors")?.cloned();
    let newline = text_argument(vm, newline, "open", "newline")?;
    let name = if vm.has_index(name) { name.clone() } else { fspath(vm, name)? };

    let (access, is_binary) = parse_mode(mode)?;
    if is_binary {
        let given =
            [(encoding.is_some(), "an encoding"), (errors.is_some(), "an errors"), (newline.is_some(), "a newline")];
        if let Some((_, argument)) = given.iter().find(|(is_given, _)| *is_given) {
            raise!(ValueError, "binary mode doesn't take {argument} argument");
        }
        if buffering == 1 {
            let warning =
                "line buffering (buffering=1) isn't supported in binary mode, the default buffer size will be used";
            vm.warn(Exc::RuntimeWarning, warning, 1)?;
            buffering = -1;
        }
    } else if buffering == 0 {
        raise!(ValueError, "can't have unbuffered text I/O");
    }
    let newline = parse_newline(newline)?;

    let raw = open_raw(vm, &name, access, flag_argument(vm, closefd, true)?, opener)?;
    let size = if buffering > 1 { buffering as usize } else { DEFAULT_BUFFER_SIZE };
    let stream = match (is_binary, buffering) {
        (true, 0) => return Ok(raw),
        (true, _) => buffer(vm, &raw, access, size),
        (false, _) => buffer(vm, &raw, access, size).and_then(|buffer| {
            let line_buffering = buffering == 1 || buffering < 0 && raw.this::<FileIO>().is_terminal()?;
            text(vm, &buffer, mode, Settings { encoding, errors, newline, line_buffering, write_through: false })
        }),
    };
    stream.inspect_err(|_| drop(vm.call_method(&raw, name!("close"), &[])))
}

/// The access that a mode asks for, and whether it is binary.
fn parse_mode(mode: &Str) -> PyResult<(Access, bool)> {
    let letters = mode.as_bytes();
    if letters.iter().enumerate().any(|(at, letter)| !b"rwxa+tb".contains(letter) || letters[..at].contains(letter)) {
        raise!(ValueError, "invalid mode: '{mode}'");
    }
    if letters.contains(&b't') && letters.contains(&b'b') {
        raise!(ValueError, "can't have text and binary mode at once");
    }
    if letters.iter().filter(|letter| b"rwxa".contains(letter)).count() > 1 {
        raise!(ValueError, "must have exactly one of create/read/write/append mode");
    }
    Ok((Access::parse(letters).ok_or_else(file::bad_access)?, letters.contains(&b'b')))
}

pub(super) fn open_raw(vm: &Vm, name: &Value, access: Access, closefd: bool, opener: Option<&Value>) -> PyResult {
    let raw = new_stream::<FileIO>(vm, &FILE_IO);
    file::open(vm, &raw, name, access, closefd, opener).map(|()| raw)
}

pub(super) fn buffer(vm: &Vm, raw: &Value, access: Access, size: usize) -> PyResult {
    let class = match access {
        Access { reads: true, writes: true, .. } => &RANDOM,
        Access { reads: true, .. } => &READER,
        _ => &WRITER,
    };
    let buffer = new_stream::<Buffered>(vm, class);
    buffer.this::<Buffered>().attach(vm, raw, size as isize, access.reads, access.writes).map(|()| buffer)
}

pub(super) fn text(vm: &Vm, buffer: &Value, mode: &Ref<Str>, settings: Settings) -> PyResult {
    let text = new_stream::<TextIO>(vm, &TEXT_IO);
    text.this::<TextIO>().attach(vm, buffer, settings)?;
    vm.setattr(&text, name!("mode"), mode.to_value()).map(|()| text)
}

pub(super) fn open_code(vm: &Vm, args: Args<'_>) -> PyResult {
    let ([path], []) = args.bind("open_code", ["path"], [])?;
    vm.expect_str(path, "open_code() argument 'path'")?;
    open(vm, Args::of(&[path.clone(), "rb".into()]))
}
