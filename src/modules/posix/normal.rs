//! The functions of `os.path` that only look at a path's text.

use super::path::path_object;
use crate::prelude::*;

natives!(
    pub(super) static FUNCTIONS: Functions;

    /// Return the path without doubled slashes, `.`, and the `..` that can be resolved.
    fn _path_normpath(vm: &Vm, #[named] path: &Value) -> PyResult {
        let path = path_object(vm, path, "_path_normpath")?;
        vm.check_allocation(bytes_of(&path).len(), 2)?;
        Ok(like(&path, &normalise(bytes_of(&path))))
    }

    /// Return the drive, the root and the rest of a path.
    fn _path_splitroot_ex(vm: &Vm, #[named] p: &Value) -> PyResult<[Value; 3]> {
        let path = path_object(vm, p, "_path_splitroot_ex")?;
        let (root, rest) = split_root(bytes_of(&path));
        Ok([&[][..], root, rest].map(|part| like(&path, part)))
    }
);

fn bytes_of(path: &Value) -> &[u8] {
    path.get::<Str>().map_or_else(|| &path.this::<Bytes>()[..], |text| text.as_bytes())
}

/// Pieces of `path`, cut at slashes, as a value of its type.
fn like(path: &Value, pieces: &[u8]) -> Value {
    match path.get::<Str>() {
        // SAFETY: cutting and joining at ASCII characters leaves the others whole.
        Some(_) => Str::of(unsafe { Wtf8::from_bytes_unchecked(pieces) }).into(),
        None => Value::bytes(pieces),
    }
}

/// POSIX gives exactly two slashes a meaning of their own.
fn split_root(path: &[u8]) -> (&[u8], &[u8]) {
    let slashes = path.iter().take(3).take_while(|&&byte| byte == b'/').count();
    path.split_at(if slashes == 3 { 1 } else { slashes })
}

fn normalise(path: &[u8]) -> Vec<u8> {
    let (root, rest) = split_root(path);
    let mut normal = Vec::with_capacity(path.len());
    normal.extend_from_slice(root);
    // What `..` cannot remove: the root, or the leading `..` of a relative path.
    let mut fixed = root.len();
    for name in rest.split(|&byte| byte == b'/') {
        match name {
            b"" | b"." => {}
            b".." if normal.len() > fixed || !root.is_empty() => {
                normal.truncate(fixed + memchr::memrchr(b'/', &normal[fixed..]).unwrap_or(0));
            }
            _ => {
                if normal.len() > root.len() {
                    normal.push(b'/');
                }
                normal.extend_from_slice(name);
                if name == b".." {
                    fixed = normal.len();
                }
            }
        }
    }
    if normal.is_empty() { b".".into() } else { normal }
}
