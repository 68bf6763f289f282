//! The standard streams, and `print` and `input`.

use std::cell::Cell;
use std::io::Write;
use std::mem::ManuallyDrop;

use super::file::{Access, FileIO};
use super::newlines::Newline;
use super::string::StringIO;
use super::text::{Settings, TextIO};
use super::{DEFAULT_BUFFER_SIZE, is_closed, native, never_finalized, open};
use crate::prelude::*;
use crate::runtime::import;

thread_local! {
    /// The first `sys.stdout`, where a panic can reach it.
    static STDOUT: ManuallyDrop<Cell<Option<Value>>> = const { ManuallyDrop::new(Cell::new(None)) };
}

/// Writes with no buffer, lock or allocation.
pub struct Descriptor(pub i32);

impl Write for Descriptor {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        // SAFETY: the call reads only those bytes.
        let count = unsafe { libc::write(self.0, bytes.as_ptr().cast(), bytes.len()) };
        usize::try_from(count).map_err(|_| std::io::Error::last_os_error())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// Writes out what this thread's interpreter has printed, without running it. For a process that is about to die.
pub fn rescue_output() {
    let stdout = ManuallyDrop::new(STDOUT.with(|stdout| stdout.take()));
    if let Some(stream) = stdout.as_ref().and_then(Value::get::<TextIO>) {
        stream.rescue(&mut Descriptor(libc::STDOUT_FILENO));
    }
}

/// Lets go of the stream that [`rescue_output`] would write.
pub fn forget_output() {
    STDOUT.with(|stdout| stdout.take());
}

/// Sets `sys.stdin`, `sys.stdout` and `sys.stderr`. One whose descriptor is closed is `None`.
pub fn open_standard_streams(vm: &Vm) -> PyResult<()> {
    let names =
        [("stdin", "__stdin__", "<stdin>"), ("stdout", "__stdout__", "<stdout>"), ("stderr", "__stderr__", "<stderr>")];
    let encoding = stream_encoding(vm)?;
    for (descriptor, (name, original, label)) in (0..).zip(names) {
        let stream: Value = vm.catch(Exc::OSError, open_standard(vm, descriptor, label, &encoding))?.into();
        if descriptor == libc::STDOUT_FILENO {
            STDOUT.with(|stdout| stdout.set(Some(stream.clone())));
        }
        vm.sys.define(original, stream.clone());
        vm.sys.define(name, stream);
    }
    Ok(())
}

/// By the name that its codec gives itself.
fn stream_encoding(vm: &Vm) -> PyResult<Ref<Str>> {
    match vm.config().stream_encoding.as_deref() {
        None | Some("utf-8" | "UTF-8") => Ok(name!("utf-8").clone()),
        Some(other) => {
            let codec = vm.call(&import::attribute(vm, "_codecs", "lookup")?, &[other.into()])?;
            vm.str(&vm.getattr(&codec, name!("name"))?)
        }
    }
}

fn open_standard(vm: &Vm, descriptor: i32, label: &str, encoding: &Ref<Str>) -> PyResult {
    let (config, writes, is_stderr) =
        (vm.config(), descriptor != libc::STDIN_FILENO, descriptor == libc::STDERR_FILENO);
    let access = Access { reads: !writes, writes, ..Access::default() };
    let raw = never_finalized(open::open_raw(vm, &descriptor.into(), access, false, None)?);
    vm.setattr(&raw, name!("name"), label.into())?;
    let settings = Settings {
        encoding: Some(encoding.clone()),
        errors: if is_stderr { Some(Str::of("backslashreplace")) } else { config.stream_errors.as_ref().map(Str::of) },
        newline: Newline::Lf,
        line_buffering: !config.unbuffered && (is_stderr || raw.this::<FileIO>().is_terminal()?),
        write_through: config.unbuffered,
    };
    let buffer = if writes && config.unbuffered { raw } else { open::buffer(vm, &raw, access, DEFAULT_BUFFER_SIZE)? };
    open::text(vm, &never_finalized(buffer), if writes { name!("w") } else { name!("r") }, settings)
        .map(never_finalized)
}

/// A stream to write to, with the choice between Rust and Python methods made once.
enum Sink<'a> {
    File(&'a TextIO),
    Memory(&'a StringIO),
    Other(&'a Value),
}

impl Sink<'_> {
    #[inline]
    fn of(stream: &Value) -> Sink<'_> {
        match native::<TextIO>(stream, name!("write")) {
            Some(file) => Sink::File(file),
            None => {
                native::<StringIO>(stream, name!("write")).map_or(Sink::Other(stream), |memory| Sink::Memory(memory))
            }
        }
    }

    fn write(&self, vm: &Vm, text: &Ref<Str>) -> PyResult<()> {
        match self {
            Sink::File(file) => file.write(vm, text),
            Sink::Memory(memory) => memory.write(vm, text),
            Sink::Other(stream) => {
                vm.call_method(stream, name!("write"), std::slice::from_ref(text.as_value())).map(drop)
            }
        }
    }

    #[inline]
    fn print(&self, vm: &Vm, value: &Value) -> PyResult<()> {
        match value.exact::<Str>() {
            Some(text) => self.write(vm, text),
            None => self.write(vm, &vm.str(value)?),
        }
    }
}

fn flush_stream(vm: &Vm, stream: &Value) -> PyResult<()> {
    match native::<TextIO>(stream, name!("flush")) {
        Some(file) => file.flush(vm),
        None => vm.call_method(stream, name!("flush"), &[]).map(drop),
    }
}

natives!(
    pub static FUNCTIONS: Functions;

    /// Write the str() of each argument to `file`, or to sys.stdout, with `sep` between them and `end` after the last.
    fn print(
        vm: &Vm,
        #[rest] args: &[Value],
        #[keyword(omitted, "' '")] sep: Option<&Value>,
        #[keyword(omitted, "'\\n'")] end: Option<&Value>,
        #[keyword] file: Option<&Value>,
        #[keyword(omitted, "False")] flush: Option<bool>,
    ) -> PyResult<()> {
        let file = file.map_or_else(|| vm.sys_attribute(name!("stdout")), |file| Ok(file.clone()))?;
        if file.is_none() {
            return Ok(());
        }
        let (separator, end) = (punctuation(vm, sep, "sep", b' ')?, punctuation(vm, end, "end", b'\n')?);
        let sink = Sink::of(&file);
        for (index, value) in args.iter().enumerate() {
            if index != 0 {
                sink.print(vm, separator)?;
            }
            sink.print(vm, value)?;
        }
        sink.print(vm, end)?;
        if flush == Some(true) { flush_stream(vm, &file) } else { Ok(()) }
    }

    /// Write the prompt to sys.stdout, and return a line of sys.stdin without its newline. At the end, raise EOFError.
    fn input(vm: &Vm, #[default(omitted, "''")] prompt: Option<&Value>) -> PyResult {
        let stream = |name| {
            vm.sys
                .get_name(name)
                .filter(|stream| !stream.is_none())
                .ok_or_else(|| error!(RuntimeError, "lost sys.{name}"))
        };
        let (stdin, stdout, stderr) = (stream(name!("stdin"))?, stream(name!("stdout"))?, stream(name!("stderr"))?);
        _ = flush_stream(vm, &stderr);
        if let Some(prompt) = prompt {
            Sink::of(&stdout).print(vm, prompt)?;
        }
        _ = flush_stream(vm, &stdout);
        let line = match native::<TextIO>(&stdin, name!("readline")) {
            Some(file) => file.read_line(vm, None)?.into(),
            None => vm.call_method(&stdin, name!("readline"), &[])?,
        };
        match line.get::<Str>() {
            Some(text) if text.is_empty() => raise!(EOFError, "EOF when reading a line"),
            Some(text) => {
                Ok(text.text().strip_suffix("\n").map_or_else(|| line.clone(), |stripped| text.piece(stripped).into()))
            }
            None => raise!(TypeError, "object.readline() returned non-string"),
        }
    }
);

#[inline]
fn punctuation<'a>(vm: &Vm, given: Option<&'a Value>, name: &str, default: u8) -> PyResult<&'a Value> {
    match given.and_then(Value::unless_none) {
        None => Ok(Str::ascii_char(default).as_value()),
        Some(text) if text.get::<Str>().is_some() => Ok(text),
        Some(other) => raise!(TypeError, "{name} must be None or a string, not {}", vm.class_of(other)),
    }
}

/// `stream.write(text)`.
pub fn write_text(vm: &Vm, stream: &Value, text: &Ref<Str>) -> PyResult<()> {
    Sink::of(stream).write(vm, text)
}

/// Flushes `sys.stdout` or its like, unless it is missing or closed.
pub fn flush_standard_stream(vm: &Vm, name: &Ref<Str>) -> PyResult<()> {
    match vm.sys.get_name(name) {
        Some(stream) if !stream.is_none() && !is_closed(vm, &stream).unwrap_or(false) => flush_stream(vm, &stream),
        _ => Ok(()),
    }
}

/// Flushes `sys.stderr` and `sys.stdout`, ignoring errors.
pub fn flush_standard_streams(vm: &Vm) {
    _ = flush_standard_stream(vm, name!("stderr"));
    _ = flush_standard_stream(vm, name!("stdout"));
}
