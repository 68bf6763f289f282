//! `FileIO`: a file descriptor, with no buffering.

use std::borrow::Cow;
use std::cell::Cell;
use std::io;

use super::arguments::Size;
use super::base::{RAW_BASE, stream_type};
use super::{DEFAULT_BUFFER_SIZE, both, construct, read_into, refuse_pickling, unsupported};
use crate::modules::posix::path::path_argument;
use crate::modules::posix::{arguments::descriptor_argument, calls};
use crate::prelude::*;
use crate::runtime::import;
use crate::runtime::warnings;

#[derive(Clone, Copy, Default)]
pub(super) struct Access {
    pub reads: bool,
    pub writes: bool,
    pub truncates: bool,
    pub appends: bool,
    pub creates: bool,
}

impl Access {
    /// `None` unless `mode` has exactly one of `rwxa` and at most one `+`.
    pub fn parse(mode: &[u8]) -> Option<Access> {
        let count = |letters: &[u8]| mode.iter().filter(|letter| letters.contains(letter)).count();
        (count(b"rwxa") == 1 && count(b"+") <= 1).then(|| Access {
            reads: count(b"r+") != 0,
            writes: count(b"wxa+") != 0,
            truncates: count(b"w") != 0,
            appends: count(b"a") != 0,
            creates: count(b"x") != 0,
        })
    }

    fn open_flags(self) -> i32 {
        let direction = match (self.reads, self.writes) {
            (true, true) => libc::O_RDWR,
            (true, false) => libc::O_RDONLY,
            _ => libc::O_WRONLY,
        };
        [(self.truncates, libc::O_TRUNC), (self.appends, libc::O_APPEND), (self.creates, libc::O_EXCL)]
            .iter()
            .filter(|(wanted, _)| *wanted)
            .fold(direction | libc::O_CLOEXEC, |flags, (_, flag)| flags | flag | libc::O_CREAT)
    }

    fn mode(self) -> &'static str {
        let modes = match self {
            Access { creates: true, .. } => ["xb", "xb+"],
            Access { appends: true, .. } => ["ab", "ab+"],
            Access { writes: true, .. } => ["wb", "rb+"],
            _ => ["rb", "rb"],
        };
        modes[usize::from(self.reads)]
    }
}

#[derive(Default)]
pub(super) struct FileIO {
    /// `None` once closed.
    descriptor: Cell<Option<i32>>,
    access: Cell<Access>,
    owns_descriptor: Cell<bool>,
    seekable: Cell<Option<bool>>,
    is_device: Cell<bool>,
    /// The size that the file system prefers for a transfer.
    block_size: Cell<i64>,
}

trace_fields!(FileIO);
payload!(FileIO, FILE_IO);

fn this(value: &Value) -> &FileIO {
    value.this::<FileIO>()
}

pub(super) static FILE_IO: TypeDef = stream_type(TypeDef::of::<FileIO>("_io.FileIO"), &RAW_BASE)
    .constructor(construct::<FileIO>)
    .methods(METHODS)
    .properties(&[
        Property::read_only("closed", |_, file| Ok(this(file).is_closed().into())),
        Property::read_only("closefd", |_, file| Ok(this(file).owns_descriptor.get().into())),
        Property::read_only("mode", |_, file| Ok(this(file).access.get().mode().into())),
        Property::read_only("_blksize", |_, file| match this(file).block_size.get() {
            ..=1 => Ok(DEFAULT_BUFFER_SIZE.into()),
            size => Ok(size.into()),
        }),
    ]);

pub(super) fn bad_access() -> PyErr {
    error!(ValueError, "Must have exactly one of create/read/write/append mode and at most one plus")
}

/// Sets `stream` up for the path or descriptor `name`.
pub(super) fn open(
    vm: &Vm,
    stream: &Value,
    name: &Value,
    access: Access,
    closefd: bool,
    opener: Option<&Value>,
) -> PyResult<()> {
    let file = this(stream);
    file.release(vm)?;
    let is_given = name.is_small_int() || vm.has_index(name);
    let descriptor = if is_given {
        Some(descriptor_argument(vm, name)?)
            .filter(|&fd| fd >= 0)
            .ok_or_else(|| error!(ValueError, "negative file descriptor"))?
    } else {
        open_path(vm, name, access, closefd, opener.and_then(Value::unless_none))?
    };
    file.descriptor.set(Some(descriptor));
    file.owns_descriptor.set(!is_given);
    file.access.set(access);
    file.seekable.set(None);
    let outcome = file.inspect(vm, name).and_then(|()| vm.setattr(stream, name!("name"), name.clone()));
    if outcome.is_err() {
        _ = file.release(vm);
    }
    file.owns_descriptor.set(closefd);
    outcome
}

fn open_path(vm: &Vm, name: &Value, access: Access, closefd: bool, opener: Option<&Value>) -> PyResult<i32> {
    let path = path_argument(vm, name, "")?;
    if !closefd {
        raise!(ValueError, "Cannot use closefd=False with file name");
    }
    let Some(opener) = opener else { return calls::open(vm, libc::AT_FDCWD, &path, access.open_flags(), 0o666) };
    let descriptor = vm.call(opener, &[name.clone(), access.open_flags().into()])?;
    if !descriptor.is_int_like() {
        raise!(TypeError, "expected integer from opener");
    }
    match calls::int_argument(vm, &descriptor)? {
        negative @ ..0 => raise!(ValueError, "opener returned {negative}"),
        descriptor => calls::set_inheritable(vm, descriptor, false).map(|()| descriptor),
    }
}

impl FileIO {
    /// Refuses a folder, and goes to the end of a file opened for appending.
    fn inspect(&self, vm: &Vm, name: &Value) -> PyResult<()> {
        let status = calls::status_of(vm, self.descriptor()?)?;
        let kind = status.st_mode & libc::S_IFMT;
        if kind == libc::S_IFDIR {
            return Err(vm.os_error(io::Error::from_raw_os_error(libc::EISDIR), std::slice::from_ref(name)));
        }
        self.block_size.set(status.st_blksize);
        self.is_device.set(kind == libc::S_IFCHR);
        self.seekable.set(match kind {
            libc::S_IFREG => Some(true),
            libc::S_IFIFO | libc::S_IFSOCK => Some(false),
            _ => None,
        });
        if self.access.get().appends && self.is_seekable()? {
            self.seek(vm, 0, libc::SEEK_END)?;
        }
        Ok(())
    }

    #[inline]
    pub fn is_closed(&self) -> bool {
        self.descriptor.get().is_none()
    }

    pub fn descriptor(&self) -> PyResult<i32> {
        self.descriptor.get().ok_or_else(|| error!(ValueError, "I/O operation on closed file"))
    }

    fn descriptor_for(&self, vm: &Vm, allowed: bool, purpose: &str) -> PyResult<i32> {
        let descriptor = self.descriptor()?;
        if allowed { Ok(descriptor) } else { unsupported(vm, &format!("File not open for {purpose}")) }
    }

    pub fn is_terminal(&self) -> PyResult<bool> {
        self.descriptor().map(|descriptor| self.is_device.get() && calls::is_terminal(descriptor))
    }

    pub fn is_seekable(&self) -> PyResult<bool> {
        let descriptor = self.descriptor()?;
        // SAFETY: the call takes no pointer.
        let seekable =
            self.seekable.get().unwrap_or_else(|| unsafe { libc::lseek(descriptor, 0, libc::SEEK_CUR) } >= 0);
        self.seekable.set(Some(seekable));
        Ok(seekable)
    }

    /// Appends up to `size` bytes to `out`, with one system call. `None` if that would block.
    pub fn read(&self, vm: &Vm, out: &mut Vec<u8>, size: usize) -> PyResult<Option<usize>> {
        let descriptor = self.descriptor_for(vm, self.access.get().reads, "reading")?;
        vm.catch(Exc::BlockingIOError, calls::read(vm, descriptor, out, size))
    }

    /// Appends everything up to the end of the file. `None` if nothing could be read without blocking.
    pub fn read_all(&self, vm: &Vm, out: &mut Vec<u8>) -> PyResult<Option<usize>> {
        let start = out.len();
        let size = calls::status_of(vm, self.descriptor()?)?.st_size;
        let remaining = if size > DEFAULT_BUFFER_SIZE as i64 { size - self.seek(vm, 0, libc::SEEK_CUR)? } else { size };
        let mut wanted = usize::try_from(remaining).unwrap_or(0) + 1;
        loop {
            match self.read(vm, out, if size == 0 { wanted.max(8192) } else { wanted })? {
                None if out.len() == start => return Ok(None),
                None | Some(0) => return Ok(Some(out.len() - start)),
                Some(_) if out.len() == out.capacity() => wanted = out.len(),
                Some(_) => wanted = out.capacity() - out.len(),
            }
            vm.poll()?;
        }
    }

    /// One system call. `None` if it would block.
    pub fn write(&self, vm: &Vm, data: &[u8]) -> PyResult<Option<usize>> {
        let descriptor = self.descriptor_for(vm, self.access.get().writes, "writing")?;
        vm.catch(Exc::BlockingIOError, calls::write(vm, descriptor, data))
    }

    /// Whether every write goes to the end, wherever the position is.
    pub fn appends(&self) -> bool {
        self.access.get().appends
    }

    /// One system call, which leaves the position where it is.
    pub fn write_at(&self, vm: &Vm, data: &[u8], offset: i64) -> PyResult<usize> {
        calls::write_at(vm, self.descriptor()?, data, offset)
    }

    pub fn seek(&self, vm: &Vm, offset: i64, whence: i32) -> PyResult<i64> {
        calls::seek(vm, self.descriptor()?, offset, whence)
    }

    fn release(&self, vm: &Vm) -> PyResult<()> {
        self.descriptor.take().filter(|_| self.owns_descriptor.get()).map_or(Ok(()), |fd| calls::close(vm, fd))
    }
}

natives!(
    static METHODS: Methods;

    /// A file that is read and written as bytes, with no buffer. The arguments are as for open().
    #[called("FileIO")]
    fn __init__(
        vm: &Vm,
        stream: &Value,
        #[named] file: &Value,
        #[named("r")] mode: &Ref<Str>,
        #[named(True)] closefd: bool,
        #[named] opener: Option<&Value>,
    ) -> PyResult<()> {
        if mode.as_bytes().iter().any(|letter| !b"rwxab+".contains(letter)) {
            raise!(ValueError, "invalid mode: {mode}");
        }
        open(vm, stream, file, Access::parse(mode.as_bytes()).ok_or_else(bad_access)?, closefd, opener)
    }

    /// Read up to `size` bytes with one system call, or to the end if it is negative. None if that would block.
    fn read(vm: &Vm, file: &Ref<FileIO>, size: Size) -> PyResult<Option<Vec<u8>>> {
        let Some(size) = size.limit() else { return readall(vm, file) };
        let mut data = Vec::new();
        Ok(file.read(vm, &mut data, size)?.map(|_| data))
    }

    /// Read to the end, or as far as can be without blocking. None if that is nothing.
    fn readall(vm: &Vm, file: &Ref<FileIO>) -> PyResult<Option<Vec<u8>>> {
        let mut data = Vec::new();
        Ok(file.read_all(vm, &mut data)?.map(|_| data))
    }

    /// Read into `buffer` with one system call, and return the number of bytes. None if that would block.
    fn readinto(vm: &Vm, file: &Ref<FileIO>, buffer: &Value) -> PyResult<Option<usize>> {
        let mut data = Vec::new();
        read_into(vm, buffer, |room| Ok(file.read(vm, &mut data, room)?.map(|_| data)))
    }

    /// Write what one system call takes of the bytes, and return how many that is. None if it would block.
    fn write(vm: &Vm, file: &Ref<FileIO>, b: Cow<'_, [u8]>) -> PyResult<Option<usize>> {
        file.write(vm, &b)
    }

    /// Move to `pos` from the start (`whence` 0), the position (1) or the end (2), and return the new position.
    fn seek(vm: &Vm, file: &Ref<FileIO>, pos: i64, #[default(0)] whence: i32) -> PyResult<i64> {
        file.seek(vm, pos, whence)
    }

    /// Return the position.
    fn tell(vm: &Vm, file: &Ref<FileIO>) -> PyResult<i64> {
        file.seek(vm, 0, libc::SEEK_CUR)
    }

    /// Make the file end at `size`, or at the position, and return its new size. The position stays.
    fn truncate(vm: &Vm, file: &Ref<FileIO>, size: Option<i64>) -> PyResult<i64> {
        let descriptor = file.descriptor_for(vm, file.access.get().writes, "writing")?;
        let size = size.map_or_else(|| tell(vm, file), Ok)?;
        calls::truncate(vm, descriptor, size).map(|()| size)
    }

    /// Close the stream, and its descriptor unless `closefd` was false.
    fn close(vm: &Vm, stream: &Value) -> PyResult<()> {
        let file = this(stream);
        let flushed = if file.is_closed() { Ok(()) } else { vm.call_method(stream, name!("flush"), &[]).map(drop) };
        let marked = vm.generic_setattr(stream, name!("__IOBase_closed"), Some(Value::TRUE));
        both(vm, flushed.and(marked), file.release(vm))
    }

    /// Return the file descriptor.
    fn fileno(_: &Vm, file: &Ref<FileIO>) -> PyResult<i32> {
        file.descriptor()
    }

    /// Return whether the file was opened for reading.
    fn readable(_: &Vm, file: &Ref<FileIO>) -> PyResult<bool> {
        file.descriptor().map(|_| file.access.get().reads)
    }

    /// Return whether the file was opened for writing.
    fn writable(_: &Vm, file: &Ref<FileIO>) -> PyResult<bool> {
        file.descriptor().map(|_| file.access.get().writes)
    }

    /// Return whether the position can be moved.
    fn seekable(_: &Vm, file: &Ref<FileIO>) -> PyResult<bool> {
        file.is_seekable()
    }

    /// Return whether the file is a terminal.
    fn isatty(_: &Vm, file: &Ref<FileIO>) -> PyResult<bool> {
        file.is_terminal()
    }

    /// The same as isatty().
    fn _isatty_open_only(_: &Vm, file: &Ref<FileIO>) -> PyResult<bool> {
        file.is_terminal()
    }

    /// Warn that `source` was dropped with this file still open.
    fn _dealloc_warn(vm: &Vm, file: &Ref<FileIO>, source: &Value) -> PyResult<()> {
        // The default filters ignore the warning, and only the `warnings` module changes them.
        if !file.is_closed() && file.owns_descriptor.get() && import::imported(vm, name!("warnings")).is_some() {
            warnings::warn(vm, Exc::ResourceWarning, &format!("unclosed file {}", vm.repr(source)?), 1)?;
        }
        Ok(())
    }

    fn __repr__(vm: &Vm, stream: &Value) -> PyResult<String> {
        let file = this(stream);
        super::repr_of(vm, stream, || {
            let Some(descriptor) = file.descriptor.get() else { return Ok(" [closed]".into()) };
            let name = Some(super::describe_attribute(vm, stream, name!("name"))?).filter(|name| !name.is_empty());
            let (name, mode) = (name.unwrap_or(format!(" fd={descriptor}")), file.access.get().mode());
            let closefd = if file.owns_descriptor.get() { "True" } else { "False" };
            Ok(format!("{name} mode='{mode}' closefd={closefd}"))
        })
    }

    fn __getstate__(vm: &Vm, stream: &Value) -> PyResult {
        refuse_pickling(vm, stream)
    }
);
