//! `open`, which stacks the layers that a mode asks for.

use super::arguments::Setting;
use super::buffered::{Buffered, RANDOM, READER, WRITER};
use super::file::{self, Access, FILE_IO, FileIO};
use super::text::{Settings, TEXT_IO, TextIO, parse_newline};
use super::{DEFAULT_BUFFER_SIZE, new_stream};
use crate::modules::locale::startup;
use crate::modules::posix::path::fspath;
use crate::prelude::*;
use crate::runtime::warnings;

natives!(
    pub(super) static OPEN: Functions;

    /// Open a file, given by its path or its descriptor, and return a stream. Raise OSError if that fails.
    ///
    /// `mode` has one of 'r' (read), 'w' (empty it and write), 'x' (create it and write) and 'a' (append). Add '+' to
    /// both read and write, and 'b' for bytes in place of text.
    ///
    /// `buffering` is 0 for none (bytes only), 1 to flush each line (text only), or the size of the buffer.
    /// `encoding` and `errors` say how text becomes bytes. With `newline` None, every line ending is read as '\n';
    /// with '', each is kept; any other is the one ending that is read and written.
    ///
    /// A descriptor stays open after the stream if `closefd` is false. `opener(file, flags)` stands in for os.open().
    fn open(
        vm: &Vm,
        #[named] file: &Value,
        #[named("r")] mode: &Ref<Str>,
        #[named(-1)] buffering: i32,
        #[named] encoding: Setting<'_>,
        #[named] errors: Setting<'_>,
        #[named] newline: Setting<'_>,
        #[named(True)] closefd: bool,
        #[named] opener: Option<&Value>,
    ) -> PyResult {
        let (mut buffering, encoding, errors, newline) = (buffering, encoding.0.cloned(), errors.0.cloned(), newline.0);
        let name = if vm.has_index(file) { file.clone() } else { fspath(vm, file)? };

        let (access, is_binary) = parse_mode(mode)?;
        if is_binary {
            let given = [
                (encoding.is_some(), "an encoding"),
                (errors.is_some(), "an errors"),
                (newline.is_some(), "a newline"),
            ];
            if let Some((_, argument)) = given.iter().find(|(is_given, _)| *is_given) {
                raise!(ValueError, "binary mode doesn't take {argument} argument");
            }
            if buffering == 1 {
                let warning = "line buffering (buffering=1) isn't supported in binary mode, \
                    the default buffer size will be used";
                warnings::warn(vm, Exc::RuntimeWarning, warning, 1)?;
                buffering = -1;
            }
        } else if buffering == 0 {
            raise!(ValueError, "can't have unbuffered text I/O");
        }
        let newline = parse_newline(newline)?;

        let raw = open_raw(vm, &name, access, closefd, opener)?;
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
);

natives!(
    pub(super) static FUNCTIONS: Functions;

    /// Open a file of code for reading, as bytes.
    fn open_code(vm: &Vm, #[named] path: &Ref<Str>) -> PyResult {
        let unset = Setting(None);
        open(vm, path.as_value(), name!("rb"), -1, unset, unset, unset, true, None)
    }

    /// Return `encoding`, or if that is None the default: 'utf-8' in UTF-8 mode, and otherwise 'locale'.
    fn text_encoding(_: &Vm, encoding: &Value, #[default(2)] _stacklevel: i32) -> Value {
        let default = || if startup::is_utf8_mode() { "utf-8" } else { "locale" }.into();
        encoding.unless_none().cloned().unwrap_or_else(default)
    }
);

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
