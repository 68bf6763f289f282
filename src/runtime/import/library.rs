//! The embedded standard library, which Python code sees as a read-only folder at [`ROOT`].
//!
//! `open`, `os.stat` and `os.listdir` answer for that folder, so `linecache`, `inspect`, `pkgutil` and `runpy`
//! need no special loader.

use std::ops::Range;

use crate::prelude::*;
use crate::runtime::source;
use crate::runtime::{Code, SourceMode};

// `PATHS` is the sorted paths end to end. `BOUNDS` holds where each path, and each source, starts.
// `TOP_LEVEL` names the modules and packages at the root.
include!(concat!(env!("OUT_DIR"), "/library.rs"));
static SOURCES: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/library.txt"));

/// `sys.prefix`.
pub const PREFIX: &str = "/<pyladder>";
/// The library's entry in `sys.path`.
pub const ROOT: &str = "/<pyladder>/lib/python3.14";

/// An embedded file, by its place in the order of paths.
#[derive(Clone, Copy)]
pub struct File(usize);

impl File {
    fn range(self, column: usize) -> Range<usize> {
        BOUNDS[self.0][column] as usize..BOUNDS[self.0 + 1][column] as usize
    }

    /// Relative to [`ROOT`].
    pub fn path(self) -> &'static str {
        &PATHS[self.range(0)]
    }

    pub fn source(self) -> &'static [u8] {
        &SOURCES[self.range(1)]
    }

    /// The code of the module's body.
    pub fn code(self, vm: &Vm, filename: &Ref<Str>) -> PyResult<Ref<Code>> {
        #[cfg(precompiled)]
        if let Some(code) = super::precompiled::load(vm, self.0, filename) {
            return code;
        }
        source::compile_bytes(vm, self.source(), filename, SourceMode::Exec)
    }
}

/// What a path under [`ROOT`] names.
#[derive(Clone, Copy)]
pub enum Entry {
    File(File),
    Folder,
    Missing,
}

/// The files from the first whose path does not sort before `path`.
fn files_from(path: &[u8]) -> impl Iterator<Item = File> + use<> {
    let count = BOUNDS.len() - 1;
    let (mut low, mut high) = (0, count);
    while low < high {
        let middle = low.midpoint(high);
        if File(middle).path().as_bytes() < path { low = middle + 1 } else { high = middle }
    }
    (low..count).map(File)
}

/// The part of `path` after [`ROOT`], if it is under it.
fn relative(path: &[u8]) -> Option<&[u8]> {
    match path.strip_prefix(ROOT.as_bytes())? {
        [] => Some(&[]),
        [b'/', rest @ ..] => Some(rest),
        _ => None,
    }
}

/// The paths of the files at any depth in a folder, relative to that folder.
fn descendants(folder: &[u8]) -> impl Iterator<Item = &'static str> + use<> {
    let prefix = if folder.is_empty() || folder.ends_with(b"/") { folder.to_vec() } else { [folder, b"/"].concat() };
    files_from(&prefix)
        .map(File::path)
        .map_while(move |path| path.as_bytes().starts_with(&prefix).then(|| &path[prefix.len()..]))
}

/// `None` for a path outside the library.
pub fn entry(path: &[u8]) -> Option<Entry> {
    let path = relative(path)?;
    Some(match files_from(path).next() {
        Some(file) if file.path().as_bytes() == path => Entry::File(file),
        _ if descendants(path).next().is_some() => Entry::Folder,
        _ => Entry::Missing,
    })
}

pub fn file(path: &[u8]) -> Option<File> {
    match entry(path)? {
        Entry::File(file) => Some(file),
        _ => None,
    }
}

/// The names in one of the library's folders.
pub fn list(path: &[u8]) -> Option<Vec<&'static str>> {
    let mut names: Vec<_> = descendants(relative(path)?).filter_map(|path| path.split('/').next()).collect();
    names.dedup();
    (!names.is_empty()).then_some(names)
}

pub fn top_level_modules() -> impl Iterator<Item = &'static str> {
    TOP_LEVEL.split_ascii_whitespace()
}
