//! Packs the pure-Python standard library into two files that the interpreter embeds.

use std::fmt::Write;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use rustpython_pylib::LIB_PATH;

/// Modules and packages that need a C library or a graphical display, or that serve only RustPython.
#[rustfmt::skip]
const LEFT_OUT: &[&str] = &[
    "__pycache__", "_aix_support", "_android_support", "_apple_support", "_dummy_os", "_dummy_thread", "_ios_support",
    "_pycodecs", "antigravity", "ctypes", "dummy_threading", "ensurepip", "idlelib", "sqlite3", "test", "tkinter",
    "turtle", "turtledemo", "venv",
];

/// One file for each module that is changed, named after it. `edit.rs` gives the format.
const EDITS: &str = "build/edits";

/// Writes `library.txt`, every source end to end, and `library.rs`, its index.
pub fn embed(out_dir: &Path) {
    let mut hasher = DefaultHasher::new();
    (LIB_PATH, include_str!("library.rs"), include_str!("edit.rs"), edits()).hash(&mut hasher);
    let stamp = format!("// {:016x}\n", hasher.finish());
    let index_file = out_dir.join("library.rs");
    if fs::read_to_string(&index_file).is_ok_and(|index| index.starts_with(&stamp)) {
        return;
    }
    let (mut paths, mut text, mut ends) = (String::new(), String::new(), String::new());
    let files = sources();
    for (path, source) in &files {
        paths += path;
        text += source;
        _ = write!(ends, "[{}, {}], ", paths.len(), text.len());
    }
    let index = format!(
        "{stamp}static PATHS: &str = {paths:?};\nstatic BOUNDS: [[u32; 2]; {}] = [[0, 0], {ends}];\n",
        files.len() + 1
    );
    let mut modules: Vec<_> = files.iter().filter_map(|(path, _)| path.split(['/', '.']).next()).collect();
    modules.dedup();
    let index = format!("{index}static TOP_LEVEL: &str = {:?};\n", modules.join(" "));
    fs::write(out_dir.join("library.txt"), text).expect("OUT_DIR is writable");
    fs::write(index_file, index).expect("OUT_DIR is writable");
}

/// The relative path and the text of each embedded file, sorted by path.
pub fn sources() -> Vec<(String, String)> {
    let mut files = Vec::new();
    collect(Path::new(LIB_PATH), "", &mut files);
    files.sort();
    for (module, edits) in edits() {
        let stem = module.replace('.', "/");
        let paths = [format!("{stem}.py"), format!("{stem}/__init__.py")];
        let (_, source) = files.iter_mut().find(|(path, _)| paths.contains(path)).expect("an edited module exists");
        *source = crate::edit::apply(source, &edits).unwrap_or_else(|error| panic!("{EDITS}/{module}.edit: {error}"));
    }
    files
}

/// The name of each module that is changed, with its edits.
fn edits() -> Vec<(String, String)> {
    let files = fs::read_dir(EDITS).expect("the edits' folder is readable").flatten();
    let mut edits = Vec::from_iter(files.filter_map(|file| {
        let module = file.file_name().to_str()?.strip_suffix(".edit")?.to_owned();
        Some((module, fs::read_to_string(file.path()).expect("an edit is UTF-8")))
    }));
    edits.sort();
    edits
}

fn collect(folder: &Path, prefix: &str, files: &mut Vec<(String, String)>) {
    for entry in fs::read_dir(folder).expect("the library's folder is readable").flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        if LEFT_OUT.contains(&format!("{prefix}{}", name.trim_end_matches(".py")).as_str()) {
            continue;
        }
        if entry.path().is_dir() {
            collect(&entry.path(), &format!("{prefix}{name}/"), files);
        } else if name.ends_with(".py") {
            files.push((format!("{prefix}{name}"), fs::read_to_string(entry.path()).expect("the library is UTF-8")));
        }
    }
}
