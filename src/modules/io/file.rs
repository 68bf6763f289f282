//! `FileIO`: a file descriptor, with no buffering.

use std::cell::Cell;
use std::io;

use super::base::{RAW_BASE, stream_type};
use super::{
    DEFAULT_BUFFER_SIZE, both, construct, flag_argument, read_into, refuse_pickling, size_argument, unsupported,
};
use crate::modules::posix::path::path_argument;
use crate::modules::posix::{calls, descriptor_argument};
use crate::prelude::*;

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
}

trace_fields!(FileIO);
payload!(FileIO, FILE_IO);

fn this(value: &Value) -> &FileIO {
    value.this::<FileIO>()
}

pub(super) static FILE_IO: TypeDef = stream_type(TypeDef::of::<FileIO>("_io.FileIO"), &RAW_BASE)
    .doc("Open a file for raw binary I/O.")
    .constructor(construct::<FileIO>)
    .methods(&[
        def_keywords("__init__", init),
        def_positional("read", 1, 2, |vm, arguments| {
            let (file, mut data) = (this(&arguments[0]), Vec::new());
            let count = match size_argument(vm, arguments.get(1))? {
                Some(size) => file.read(vm, &mut data, size)?,
                None => file.read_all(vm, &mut data)?,
            };
            Ok(count.map(|_| Value::bytes(data)).into())
        }),
        def1("readall", |vm, file| {
            let mut data = Vec::new();
            Ok(this(file).read_all(vm, &mut data)?.map(|_| Value::bytes(data)).into())
        }),
        def2("readinto", |vm, file, target| {
            let mut data = Vec::new();
            read_into(vm, target, |room| Ok(this(file).read(vm, &mut data, room)?.map(|_| data)))
        }),
        def2("write", |vm, file, data| Ok(this(file).write(vm, &vm.stable_bytes(data)?)?.into())),
        def_positional("seek", 2, 3, |vm, arguments| {
            let whence = arguments.get(2).map_or(Ok(0), |whence| calls::int_argument(vm, whence))?;
            Ok(this(&arguments[0]).seek(vm, vm.to_i64(&arguments[1])?, whence)?.into())
        }),
        def1("tell", |vm, file| Ok(this(file).seek(vm, 0, libc::SEEK_CUR)?.into())),
        def_positional("truncate", 1, 2, truncate),
        def1("close", close),
        def1("fileno", |_, file| Ok(this(file).descriptor()?.into())),
        def1("readable", |_, file| this(file).descriptor().map(|_| this(file).access.get().reads.into())),
        def1("writable", |_, file| this(file).descriptor().map(|_| this(file).access.get().writes.into())),
        def1("seekable", |_, file| Ok(this(file).is_seekable()?.into())),
        def1("isatty", |_, file| Ok(this(file).is_terminal()?.into())),
        def1("_isatty_open_only", |_, file| Ok(this(file).is_terminal()?.into())),
        def2("_dealloc_warn", warn_unclosed),
        def1("__repr__", repr),
        def1("__getstate__", refuse_pickling),
    ])
    .properties(&[
        Property::read_only("closed", |_, file| Ok(this(file).is_closed().into())),
        Property::read_only("closefd", |_, file| Ok(this(file).owns_descriptor.get().into())),
        Property::read_only("mode", |_, file| Ok(this(file).access.get().mode().into())),
        Property::read_only("_blksize", |_, _| Ok(DEFAULT_BUFFER_SIZE.into())),
    ]);

fn init(vm: &Vm, args: Args<'_>) -> PyResult {
    let (file, args) = args.receiver();
    let ([name], [mode, closefd, opener]) = args.bind("FileIO", ["file"], ["mode", "closefd", "opener"])?;
    let mode = mode.map_or(Ok(name!("r")), |mode| vm.expect_str(mode, "FileIO() argument 'mode'"))?;
    if mode.as_bytes().iter().any(|letter| !b"rwxab+".contains(letter)) {
        raise!(ValueError, "invalid mode: {mode}");
    }
    let access = Access::parse(mode.as_bytes()).ok_or_else(bad_access)?;
    open(vm, file, name, access, flag_argument(vm, closefd, true)?, opener).map(Value::from)
}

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
        let kind = calls::status_of(vm, self.descriptor()?)?.st_mode & libc::S_IFMT;
        if kind == libc::S_IFDIR {
            return Err(vm.os_error(io::Error::from_raw_os_error(libc::EISDIR), std::slice::from_ref(name)));
        }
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
        let descriptor = self.descriptor()?;
        // SAFETY: the pointer and the length are those of a slice.
        let count =
            calls::retry(vm, &[], || unsafe { libc::pwrite(descriptor, data.as_ptr().cast(), data.len(), offset) })?;
        Ok(count as usize)
    }

    pub fn seek(&self, vm: &Vm, offset: i64, whence: i32) -> PyResult<i64> {
        calls::seek(vm, self.descriptor()?, offset, whence)
    }

    fn release(&self, vm: &Vm) -> PyResult<()> {
        self.descriptor.take().filter(|_| self.owns_descriptor.get()).map_or(Ok(()), |fd| calls::close(vm, fd))
    }
}

fn truncate(vm: &Vm, arguments: &[Value]) -> PyResult {
    let file = this(&arguments[0]);
    let descriptor = file.descriptor_for(vm, file.access.get().writes, "writing")?;
    let size = match arguments.get(1).and_then(Value::unless_none) {
        Some(size) => vm.to_i64(size)?,
        None => file.seek(vm, 0, libc::SEEK_CUR)?,
    };
    // SAFETY: the call takes no pointer.
    calls::retry(vm, &[], || unsafe { libc::ftruncate(descriptor, size) })?;
    Ok(size.into())
}

fn close(vm: &Vm, stream: &Value) -> PyResult {
    let file = this(stream);
    let flushed = if file.is_closed() { Ok(()) } else { vm.call_method(stream, name!("flush"), &[]).map(drop) };
    let marked = vm.generic_setattr(stream, name!("__IOBase_closed"), Some(Value::TRUE));
    both(vm, flushed.and(marked), file.release(vm))
}

fn warn_unclosed(vm: &Vm, stream: &Value, outermost: &Value) -> PyResult {
    // The default filters ignore the warning, and only the `warnings` module changes them.
    if !this(stream).is_closed() && this(stream).owns_descriptor.get() && vm.imported(name!("warnings")).is_some() {
        vm.warn(Exc::ResourceWarning, &format!("unclosed file {}", vm.repr(outermost)?), 1)?;
    }
    Ok(Value::NONE)
}

fn repr(vm: &Vm, stream: &Value) -> PyResult {
    let file = this(stream);
    super::repr_of(vm, stream, || {
        let Some(descriptor) = file.descriptor.get() else { return Ok(" [closed]".into()) };
        let name = Some(super::describe_attribute(vm, stream, name!("name"))?).filter(|name| !name.is_empty());
        let closefd = if file.owns_descriptor.get() { "True" } else { "False" };
        Ok(format!(
            "{} mode='{}' closefd={closefd}",
            name.unwrap_or(format!(" fd={descriptor}")),
            file.access.get().mode()
        ))
    })
}
