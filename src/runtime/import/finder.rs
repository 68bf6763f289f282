//! The search for a module along `sys.meta_path`, with the standard finders done natively.

use std::ffi::OsStr;
use std::io::ErrorKind;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::importlib::{self, Standard};
use super::library::{self, Entry};
use super::{native_module, split_last};
use crate::prelude::*;
use crate::runtime::os_text::{decode_os, encode_os};

pub(super) enum Found {
    Native(&'static ModuleDef),
    /// A source file, and the package's folder if the file is its `__init__.py`.
    Source {
        file: Ref<Str>,
        package: Option<Ref<Str>>,
    },
    /// A spec from a finder written in Python.
    Spec(Value),
    /// `importlib._bootstrap` or its external half, under the names that CPython freezes them by.
    Importlib,
}

#[derive(PartialEq)]
enum PathKind {
    File,
    Folder,
    Missing,
    /// A leading part of the path is a file, perhaps an archive.
    InsideFile,
}

fn kind_of(path: &[u8]) -> PathKind {
    match library::entry(path) {
        Some(Entry::File(_)) => PathKind::File,
        Some(Entry::Folder) => PathKind::Folder,
        Some(Entry::Missing) => PathKind::Missing,
        None => match std::fs::metadata(OsStr::from_bytes(path)) {
            Ok(metadata) if metadata.is_dir() => PathKind::Folder,
            Ok(metadata) if metadata.is_file() => PathKind::File,
            Err(error) if error.kind() == ErrorKind::NotADirectory => PathKind::InsideFile,
            _ => PathKind::Missing,
        },
    }
}

/// Whether an entry of `sys.path` is a file or lies inside one.
pub(super) fn may_be_archive(path: &[u8]) -> bool {
    matches!(kind_of(path), PathKind::File | PathKind::InsideFile)
}

pub(super) fn find(vm: &Vm, name: &Ref<Str>, path: &Value) -> PyResult<Option<Found>> {
    if *name == importlib::BOOTSTRAP || *name == importlib::EXTERNAL {
        return Ok(Some(Found::Importlib));
    }
    let Some(finders) = vm.sys.get_name(name!("meta_path")).filter(|finders| !finders.is_none()) else {
        raise!(ImportError, "sys.meta_path is None, Python is likely shutting down");
    };
    for finder in vm.collect(&finders)? {
        let found = match importlib::recognise(vm, &finder) {
            Some(Standard::BuiltinImporter) => native_module(name).map(Found::Native),
            Some(Standard::FrozenImporter) => None,
            Some(Standard::PathFinder) if importlib::has_standard_path_hooks(vm) => {
                search_path(vm, name, path, &finder)?
            }
            _ => ask(vm, &finder, name, path)?,
        };
        if found.is_some() {
            return Ok(found);
        }
    }
    Ok(None)
}

fn ask(vm: &Vm, finder: &Value, name: &Ref<Str>, path: &Value) -> PyResult<Option<Found>> {
    let Some(find_spec) = vm.getattr_optional(finder, name!("find_spec"))? else { return Ok(None) };
    let spec = vm.call(&find_spec, &[name.to_value(), path.clone(), Value::NONE])?;
    Ok((!spec.is_none()).then_some(Found::Spec(spec)))
}

/// Finds source files itself, and leaves archives and namespace packages to `path_finder`.
fn search_path(vm: &Vm, name: &Ref<Str>, path: &Value, path_finder: &Value) -> PyResult<Option<Found>> {
    let last_part = split_last(name).map_or_else(|| name.clone(), |(_, child)| child);
    let Ok(last_part) = encode_os(vm, &last_part) else { return Ok(None) };
    if last_part.contains(&b'/') || last_part.contains(&b'.') || last_part.is_empty() {
        return Ok(None);
    }
    let entries = if path.is_none() { vm.sys_attribute(name!("path"))? } else { path.clone() };
    let mut has_namespace_portion = false;
    for entry in vm.collect(&entries)?.iter().filter_map(Value::get::<Str>) {
        if importlib::has_custom_finder(vm, entry) {
            return ask(vm, path_finder, name, path);
        }
        let stem = [&encode_os(vm, entry)?[..], if entry.is_empty() { b"" } else { b"/" }, &last_part].concat();
        match kind_of(&stem) {
            PathKind::InsideFile => return ask(vm, path_finder, name, path),
            PathKind::Folder => {
                let file = [&stem[..], b"/__init__.py"].concat();
                if kind_of(&file) == PathKind::File {
                    return Ok(Some(Found::Source { file: absolute(&file), package: Some(absolute(&stem)) }));
                }
                has_namespace_portion = true;
            }
            _ => {}
        }
        let file = [&stem[..], b".py"].concat();
        if kind_of(&file) == PathKind::File {
            return Ok(Some(Found::Source { file: absolute(&file), package: None }));
        }
    }
    if has_namespace_portion { ask(vm, path_finder, name, path) } else { Ok(None) }
}

fn absolute(path: &[u8]) -> Ref<Str> {
    let absolute = std::path::absolute(Path::new(OsStr::from_bytes(path)));
    decode_os(absolute.as_ref().map_or(path, |path| path.as_os_str().as_bytes()))
}
