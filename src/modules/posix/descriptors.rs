//! Functions on file descriptors.

use super::calls::{self, fetch, int_argument, perform, retry};
use super::path::path_argument;
use super::{fileno_argument, folder_argument, numeric};
use crate::modules::locale::startup;
use crate::prelude::*;

pub(super) static FUNCTIONS: &[NativeDef] = &[
    def_keywords("open", |vm, args| {
        let ([path, flags], [mode, folder]) = args.bind("open", ["path", "flags"], ["mode", "*dir_fd"])?;
        let (path, flags) = (path_argument(vm, path, "open")?, int_argument(vm, flags)? | libc::O_CLOEXEC);
        let mode = mode.map_or(Ok(0o777), |mode| int_argument(vm, mode))?;
        calls::open(vm, folder_argument(vm, folder)?, &path, flags, mode).map(Value::from)
    }),
    def_keywords("close", |vm, args| {
        let ([descriptor], []) = args.bind("close", ["fd"], [])?;
        calls::close(vm, int_argument(vm, descriptor)?).map(Value::from)
    }),
    def2("closerange", |vm, low, high| {
        super::subprocess::close_range(int_argument(vm, low)?.max(0), int_argument(vm, high)?);
        Ok(Value::NONE)
    }),
    def2("read", |vm, descriptor, size| {
        let mut data = Vec::new();
        calls::read(vm, int_argument(vm, descriptor)?, &mut data, size_argument(vm, size)?).map(|_| Value::bytes(data))
    }),
    def2("readinto", |vm, descriptor, target| {
        let (descriptor, mut data) = (int_argument(vm, descriptor)?, Vec::new());
        crate::modules::io::read_into(vm, target, |room| {
            calls::read(vm, descriptor, &mut data, room).map(|_| Some(data))
        })
    }),
    def3("pread", |vm, descriptor, size, offset| {
        let (descriptor, size, offset) = (int_argument(vm, descriptor)?, size_argument(vm, size)?, vm.to_i64(offset)?);
        let mut data = Vec::new();
        // SAFETY: the call writes at most `size` bytes, and says how many.
        unsafe { calls::read_with(vm, &mut data, size, |room| libc::pread(descriptor, room, size, offset)) }?;
        Ok(Value::bytes(data))
    }),
    def2("write", |vm, descriptor, data| {
        calls::write(vm, int_argument(vm, descriptor)?, &vm.to_bytes(data)?).map(Value::from)
    }),
    def3("pwrite", |vm, descriptor, data, offset| {
        let (descriptor, data, offset) = (int_argument(vm, descriptor)?, vm.to_bytes(data)?, vm.to_i64(offset)?);
        // SAFETY: the pointer and the length are those of a slice.
        retry(vm, &[], || unsafe { libc::pwrite(descriptor, data.as_ptr().cast(), data.len(), offset) })
            .map(Value::from)
    }),
    numeric!("lseek", lseek(fd, position, whence) -> int),
    numeric!("ftruncate", ftruncate(fd, length)),
    def1("fsync", synchronise),
    def1("fdatasync", synchronise),
    def1("dup", |vm, descriptor| calls::duplicate(vm, int_argument(vm, descriptor)?).map(Value::from)),
    def_keywords("dup2", |vm, args| {
        let ([from, to], [inheritable]) = args.bind("dup2", ["fd", "fd2"], ["inheritable"])?;
        let (from, to) = (int_argument(vm, from)?, int_argument(vm, to)?);
        // SAFETY: the call takes no pointer.
        retry(vm, &[], || unsafe { libc::dup2(from, to) })?;
        calls::set_inheritable(vm, to, inheritable.map_or(Ok(true), |flag| vm.truth(flag))?).map(|()| to.into())
    }),
    def0("pipe", |vm| pipe(vm, libc::O_CLOEXEC)),
    def1("pipe2", |vm, flags| pipe(vm, int_argument(vm, flags)?)),
    def0("openpty", open_terminal),
    def1("isatty", |vm, descriptor| Ok(calls::is_terminal(int_argument(vm, descriptor)?).into())),
    def1("device_encoding", |vm, descriptor| {
        Ok(calls::is_terminal(int_argument(vm, descriptor)?).then(startup::default_encoding).into())
    }),
    def1("get_inheritable", |vm, descriptor| calls::is_inheritable(vm, int_argument(vm, descriptor)?).map(Value::from)),
    def2("set_inheritable", |vm, descriptor, flag| {
        calls::set_inheritable(vm, int_argument(vm, descriptor)?, vm.truth(flag)?).map(Value::from)
    }),
    def1("get_blocking", |vm, descriptor| calls::is_blocking(vm, int_argument(vm, descriptor)?).map(Value::from)),
    def2("set_blocking", |vm, descriptor, flag| {
        calls::set_blocking(vm, int_argument(vm, descriptor)?, vm.truth(flag)?).map(Value::from)
    }),
];

fn size_argument(vm: &Vm, size: &Value) -> PyResult<usize> {
    usize::try_from(vm.to_isize(size)?).map_err(|_| calls::error_number(vm, libc::EINVAL, &[]))
}

fn synchronise(vm: &Vm, file: &Value) -> PyResult {
    let descriptor = fileno_argument(vm, file)?;
    // SAFETY: the call takes no pointer.
    perform(vm, &[], || unsafe { libc::fsync(descriptor) })
}

fn pipe(vm: &Vm, flags: i32) -> PyResult {
    // SAFETY: the call fills an array of two.
    let ends: [i32; 2] = unsafe { fetch(vm, &[], |ends: *mut [i32; 2]| libc::pipe2(ends.cast(), flags)) }?;
    Ok(Value::tuple(ends.map(Value::from)))
}

fn open_terminal(vm: &Vm) -> PyResult {
    use std::ptr::{null, null_mut};
    let (mut primary, mut secondary) = (0, 0);
    // SAFETY: the call fills the two numbers, and the other arguments may be null.
    retry(vm, &[], || unsafe { libc::openpty(&raw mut primary, &raw mut secondary, null_mut(), null(), null()) })?;
    calls::set_inheritable(vm, primary, false)?;
    calls::set_inheritable(vm, secondary, false)?;
    Ok(Value::tuple([primary.into(), secondary.into()]))
}
