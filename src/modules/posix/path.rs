//! Paths and other arguments, as the system takes them.

use std::ffi::{CStr, CString, OsStr, c_char};
use std::os::unix::ffi::OsStrExt;

use crate::prelude::*;
pub use crate::runtime::os_text::{decode_os, encode_os};

pub fn os_text(text: impl AsRef<OsStr>) -> Value {
    decode_os(text.as_ref().as_bytes()).into()
}

/// # Safety
/// `text` must point to a string that ends in a zero byte.
pub unsafe fn c_text(text: *const c_char) -> Value {
    // SAFETY: as the caller promises.
    decode_os(unsafe { CStr::from_ptr(text) }.to_bytes()).into()
}

fn is_text_or_bytes(value: &Value) -> bool {
    value.get::<Str>().is_some() || value.get::<Bytes>().is_some()
}

/// `None` if the value is no kind of path.
fn try_fspath(vm: &Vm, path: &Value) -> PyResult<Option<Value>> {
    if is_text_or_bytes(path) {
        return Ok(Some(path.clone()));
    }
    let Some(method) = vm.special_method(path, name!("__fspath__"))?.filter(|method| !method.is_none()) else {
        return Ok(None);
    };
    let result = vm.call(&method, &[])?;
    if !is_text_or_bytes(&result) {
        let (class, returned) = (vm.class_of(path), vm.class_of(&result));
        raise!(TypeError, "expected {class}.__fspath__() to return str or bytes, not {returned}");
    }
    Ok(Some(result))
}

/// `os.fspath`.
pub fn fspath(vm: &Vm, path: &Value) -> PyResult {
    try_fspath(vm, path)?
        .ok_or_else(|| error!(TypeError, "expected str, bytes or os.PathLike object, not {}", vm.class_of(path)))
}

/// An argument as the system takes it.
pub struct OsPath {
    text: CString,
    /// The string or bytes object, for error messages.
    pub object: Value,
}

impl std::ops::Deref for OsPath {
    type Target = CString;

    fn deref(&self) -> &CString {
        &self.text
    }
}

impl OsPath {
    /// The file names of an error about this path.
    pub fn names(&self) -> &[Value] {
        std::slice::from_ref(&self.object)
    }

    /// Another path, as bytes if this one was given so.
    pub fn same_type(&self, path: &[u8]) -> Value {
        if self.object.get::<Bytes>().is_some() { Value::bytes(path) } else { decode_os(path).into() }
    }
}

/// The string or bytes that a path stands for. Errors name `function`, unless that is empty.
pub(super) fn path_object(vm: &Vm, path: &Value, function: &str) -> PyResult {
    match function {
        "" => fspath(vm, path),
        _ => try_fspath(vm, path)?.ok_or_else(|| {
            let kinds = match function {
                "stat" | "chdir" | "chmod" | "utime" => "string, bytes, os.PathLike or integer",
                "listdir" | "scandir" => "string, bytes, os.PathLike, integer or None",
                _ => "string, bytes or os.PathLike",
            };
            error!(TypeError, "{function}: path should be {kinds}, not {}", vm.class_of(path))
        }),
    }
}

/// Converts a path. Errors are as for [`path_object`].
pub fn path_argument(vm: &Vm, path: &Value, function: &str) -> PyResult<OsPath> {
    let object = path_object(vm, path, function)?;
    let bytes = match object.get::<Str>() {
        Some(text) => encode_os(vm, text)?.into_owned(),
        None => object.this::<Bytes>().to_vec(),
    };
    match CString::new(bytes) {
        Ok(text) => Ok(OsPath { text, object }),
        Err(_) if function.is_empty() => raise!(ValueError, "embedded null byte"),
        Err(_) => raise!(ValueError, "{function}: embedded null character in path"),
    }
}

/// Strings for `exec`: an array of pointers that ends in null.
pub struct StringArray {
    strings: Vec<CString>,
    pointers: Vec<*const c_char>,
}

impl StringArray {
    pub fn new(strings: Vec<CString>) -> StringArray {
        let pointers = strings.iter().map(|string| string.as_ptr()).chain([std::ptr::null()]).collect();
        StringArray { strings, pointers }
    }

    pub fn of(vm: &Vm, items: &Value) -> PyResult<StringArray> {
        let convert = |item: &Value| Ok(path_argument(vm, item, "")?.text);
        vm.collect(items)?.iter().map(convert).collect::<PyResult<_>>().map(StringArray::new)
    }

    pub fn strings(&self) -> &[CString] {
        &self.strings
    }

    pub fn as_ptr(&self) -> *const *const c_char {
        self.pointers.as_ptr()
    }
}
