//! The types of arguments that system calls take.

use std::ffi::c_char;

use super::calls::{int_argument, on_path, retry};
use super::path::{OsPath, path_argument};
use crate::prelude::*;
use crate::runtime::native::{FromArgument, Place};
use crate::runtime::warnings;

/// Text for the system. A function that CPython names in its errors about a path calls [`path_argument`] itself.
impl FromArgument<'_> for OsPath {
    fn from_argument(value: &Value, place: Place<'_>) -> PyResult<OsPath> {
        path_argument(place.vm, value, "")
    }
}

/// A descriptor given in place of a path.
pub fn descriptor_argument(vm: &Vm, value: &Value) -> PyResult<i32> {
    if value.as_bool().is_some() {
        warnings::warn(vm, Exc::RuntimeWarning, "bool is used as a file descriptor", 1)?;
    }
    int_argument(vm, value)
}

/// A descriptor, or an object with a `fileno` method.
#[derive(Clone, Copy)]
pub struct Fileno(pub i32);

impl Fileno {
    pub fn of(vm: &Vm, value: &Value) -> PyResult<Fileno> {
        let number = match vm.getattr_optional(value, name!("fileno"))? {
            Some(fileno) => vm.call(&fileno, &[])?,
            None if value.is_int_like() => value.clone(),
            None => raise!(TypeError, "argument must be an int, or have a fileno() method."),
        };
        match descriptor_argument(vm, &number)? {
            negative @ ..0 => raise!(ValueError, "file descriptor cannot be a negative integer ({negative})"),
            descriptor => Ok(Fileno(descriptor)),
        }
    }
}

impl FromArgument<'_> for Fileno {
    fn from_argument(value: &Value, place: Place<'_>) -> PyResult<Fileno> {
        Fileno::of(place.vm, value)
    }
}

/// `dir_fd`: the folder that a relative path starts from.
#[derive(Clone, Copy)]
pub(super) struct Folder(pub i32);

impl Folder {
    pub const CURRENT: Folder = Folder(libc::AT_FDCWD);
}

impl FromArgument<'_> for Folder {
    const DEFAULT: Option<&'static str> = Some("None");

    fn from_argument(value: &Value, place: Place<'_>) -> PyResult<Folder> {
        if value.is_none() { Ok(Folder::CURRENT) } else { descriptor_argument(place.vm, value).map(Folder) }
    }

    fn absent() -> Option<Folder> {
        Some(Folder::CURRENT)
    }
}

/// `follow_symlinks`, as a flag of the calls whose names end in `at`.
pub(super) fn follow_flag(follows: bool) -> i32 {
    if follows { 0 } else { libc::AT_SYMLINK_NOFOLLOW }
}

/// The number of a user or a group. -1 is none.
#[derive(Clone, Copy)]
pub(super) struct Id(pub u32);

impl Id {
    pub fn of(vm: &Vm, value: &Value) -> PyResult<Id> {
        match vm.to_isize_clamped(value)? {
            ..-1 => raise!(OverflowError, "user or group id is less than minimum"),
            id @ ..0xffff_ffff => Ok(Id(id as u32)),
            _ => raise!(OverflowError, "user or group id is greater than maximum"),
        }
    }
}

impl FromArgument<'_> for Id {
    fn from_argument(value: &Value, place: Place<'_>) -> PyResult<Id> {
        Id::of(place.vm, value)
    }
}

/// A path or a descriptor.
pub(super) enum Target {
    Path(OsPath),
    Descriptor(i32),
}

impl Target {
    pub fn of(vm: &Vm, value: &Value, function: &str) -> PyResult<Target> {
        if value.exact::<Str>().is_none() && vm.has_index(value) {
            descriptor_argument(vm, value).map(Target::Descriptor)
        } else {
            path_argument(vm, value, function).map(Target::Path)
        }
    }

    /// Makes whichever form of a system call suits, as [`on_path`] and [`retry`] do.
    pub fn call(
        &self,
        vm: &Vm,
        by_path: impl FnMut(*const c_char) -> i32 + Send,
        mut by_descriptor: impl FnMut(i32) -> i32 + Send,
    ) -> PyResult<()> {
        match *self {
            Target::Path(ref path) => on_path(vm, path, by_path).map(drop),
            Target::Descriptor(descriptor) => retry(vm, &[], || by_descriptor(descriptor)).map(drop),
        }
    }
}
