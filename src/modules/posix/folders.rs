//! Listing folders, and the current folder.

use std::cell::RefCell;
use std::ffi::CStr;
use std::os::unix::ffi::OsStringExt;

use super::calls::{self, perform};
use super::path::{decode_os, path_argument};
use super::status::{stat_result, status_at};
use super::{Target, fileno_argument, follow_argument};
use crate::prelude::*;
use crate::runtime::import::library;

pub(super) static FUNCTIONS: &[NativeDef] = &[
    def0("getcwd", |vm| Ok(decode_os(&current_folder(vm)?).into())),
    def0("getcwdb", |vm| current_folder(vm).map(Value::bytes)),
    def_keywords("chdir", |vm, args| change_folder(vm, args.bind("chdir", ["path"], [])?.0[0])),
    def1("fchdir", |vm, folder| change_folder(vm, &fileno_argument(vm, folder)?.into())),
    def_keywords("listdir", |vm, args| {
        let folder = folder_to_list(vm, args, "listdir")?;
        Ok(Value::list(list(vm, &folder)?.iter().map(|item| folder.name(&item.name)).collect()))
    }),
    def_keywords("scandir", |vm, args| {
        let folder = folder_to_list(vm, args, "scandir")?;
        Ok(Ref::new(Scan { items: RefCell::new(list(vm, &folder)?.into_iter()), folder }).into())
    }),
];

fn current_folder(vm: &Vm) -> PyResult<Vec<u8>> {
    std::env::current_dir().map(|path| path.into_os_string().into_vec()).map_err(|error| vm.os_error(error, &[]))
}

fn change_folder(vm: &Vm, path: &Value) -> PyResult {
    match Target::of(vm, path, "chdir")? {
        // SAFETY: the path ends in a zero byte.
        Target::Path(path) => perform(vm, path.names(), || unsafe { libc::chdir(path.as_ptr()) }),
        // SAFETY: the call takes no pointer.
        Target::Descriptor(descriptor) => perform(vm, &[], || unsafe { libc::fchdir(descriptor) }),
    }
}

fn folder_to_list(vm: &Vm, args: Args<'_>, function: &str) -> PyResult<Target> {
    let ([], [path]) = args.bind(function, [], ["path"])?;
    Target::of(vm, path.and_then(Value::unless_none).unwrap_or(name!(".").as_value()), function)
}

impl Target {
    /// A name in this folder, as bytes if the folder was given so.
    fn name(&self, name: &[u8]) -> Value {
        match self {
            Target::Path(path) => path.same_type(name),
            Target::Descriptor(_) => decode_os(name).into(),
        }
    }
}

struct Item {
    name: Vec<u8>,
    inode: u64,
    /// The file-type bits of the mode, or zero where the file system does not say.
    kind: libc::mode_t,
}

fn list(vm: &Vm, folder: &Target) -> PyResult<Vec<Item>> {
    let descriptor = match folder {
        Target::Path(path) => match library::list(path.as_bytes()) {
            Some(names) => {
                return Ok(names.iter().map(|&name| Item { name: name.into(), inode: 0, kind: 0 }).collect());
            }
            None => calls::open(vm, libc::AT_FDCWD, path, libc::O_DIRECTORY | libc::O_CLOEXEC, 0)?,
        },
        Target::Descriptor(descriptor) => calls::duplicate(vm, *descriptor)?,
    };
    let mut items = Vec::new();
    // SAFETY: the stream takes over a descriptor that is ours, and each entry is copied before the next is read.
    unsafe {
        let stream = libc::fdopendir(descriptor);
        if stream.is_null() {
            let error = vm.os_error(std::io::Error::last_os_error(), &[]);
            return calls::close(vm, descriptor).and(Err(error));
        }
        while let entry = libc::readdir(stream)
            && !entry.is_null()
        {
            let name = CStr::from_ptr((&raw const (*entry).d_name).cast()).to_bytes();
            if name != b"." && name != b".." {
                items.push(Item {
                    name: name.into(),
                    inode: (*entry).d_ino,
                    kind: libc::mode_t::from((*entry).d_type) << 12,
                });
            }
        }
        // A duplicate shares its position with the caller's descriptor.
        libc::rewinddir(stream);
        libc::closedir(stream);
    }
    Ok(items)
}

/// The folder is read at once, so the iterator holds no descriptor.
struct Scan {
    folder: Target,
    items: RefCell<std::vec::IntoIter<Item>>,
}

trace_fields!(Scan);
payload!(Scan, SCAN);

static SCAN: TypeDef = TypeDef::of::<Scan>("posix.ScandirIterator").iterator(next_entry).methods(&[
    def1("close", end_scan),
    def1("__enter__", |_, scan| Ok(scan.clone())),
    def_positional("__exit__", 1, 4, |vm, arguments| end_scan(vm, &arguments[0])),
]);

fn end_scan(_: &Vm, scan: &Value) -> PyResult {
    scan.this::<Scan>().items.take();
    Ok(Value::NONE)
}

fn next_entry(_: &Vm, scan: &Value) -> PyResult<Option<Value>> {
    let Scan { folder, items } = &**scan.this::<Scan>();
    let Some(Item { name, inode, kind }) = items.borrow_mut().next() else { return Ok(None) };
    let (base, path) = match folder {
        Target::Path(path) if path.as_bytes().ends_with(b"/") => (libc::AT_FDCWD, [path.as_bytes(), &name].concat()),
        Target::Path(path) => (libc::AT_FDCWD, [path.as_bytes(), b"/", &name].concat()),
        Target::Descriptor(descriptor) => (*descriptor, name.clone()),
    };
    let (name, path) = (folder.name(&name), folder.name(&path));
    Ok(Some(Ref::new(DirEntry { name, path, base, inode, kind, status: Default::default() }).into()))
}

struct DirEntry {
    name: Value,
    path: Value,
    /// The folder that `path` starts from.
    base: i32,
    inode: u64,
    kind: libc::mode_t,
    /// The results of `lstat` and of `stat`, once asked for.
    status: [Field<Option<Value>>; 2],
}

trace_fields!(DirEntry);
payload!(DirEntry, DIR_ENTRY);

impl DirEntry {
    fn status(&self, vm: &Vm, follows: bool) -> PyResult {
        let follows = follows && self.has_kind(vm, libc::S_IFLNK, false)?;
        let cached = &self.status[usize::from(follows)];
        if !cached.is_some() {
            let flags = if follows { 0 } else { libc::AT_SYMLINK_NOFOLLOW };
            cached.set(Some(stat_result(vm, &status_at(vm, self.base, &path_argument(vm, &self.path, "")?, flags)?)?));
        }
        Ok(cached.get().into())
    }

    fn has_kind(&self, vm: &Vm, kind: libc::mode_t, follows: bool) -> PyResult<bool> {
        if self.kind != 0 && !(follows && self.kind == libc::S_IFLNK) {
            return Ok(self.kind == kind);
        }
        let Some(status) = vm.catch(Exc::FileNotFoundError, self.status(vm, follows))? else { return Ok(false) };
        Ok(vm.to_i64(&vm.getattr(&status, name!("st_mode"))?)? as libc::mode_t & libc::S_IFMT == kind)
    }
}

/// The receiver of a method, and its `follow_symlinks` argument.
fn entry_and_follow<'a>(vm: &Vm, args: Args<'a>, method: &str) -> PyResult<(&'a DirEntry, bool)> {
    let (entry, args) = args.receiver();
    let ([], [follow]) = args.bind(method, [], ["*follow_symlinks"])?;
    Ok((entry.this::<DirEntry>(), follow_argument(vm, follow)? == 0))
}

fn is_kind(vm: &Vm, args: Args<'_>, method: &str, kind: libc::mode_t) -> PyResult {
    let (entry, follows) = entry_and_follow(vm, args, method)?;
    entry.has_kind(vm, kind, follows).map(Value::from)
}

pub(super) static DIR_ENTRY: TypeDef = TypeDef::of::<DirEntry>("posix.DirEntry")
    .generic()
    .methods(&[
        def_keywords("is_dir", |vm, args| is_kind(vm, args, "is_dir", libc::S_IFDIR)),
        def_keywords("is_file", |vm, args| is_kind(vm, args, "is_file", libc::S_IFREG)),
        def1("is_symlink", |vm, entry| entry.this::<DirEntry>().has_kind(vm, libc::S_IFLNK, false).map(Value::from)),
        def1("is_junction", |_, _| Ok(Value::FALSE)),
        def_keywords("stat", |vm, args| {
            entry_and_follow(vm, args, "stat").and_then(|(entry, follows)| entry.status(vm, follows))
        }),
        def1("inode", |_, entry| Ok(entry.this::<DirEntry>().inode.into())),
        def1("__fspath__", |_, entry| Ok(entry.this::<DirEntry>().path.clone())),
        def1("__repr__", |vm, entry| Ok(format!("<DirEntry {}>", vm.repr(&entry.this::<DirEntry>().name)?).into())),
    ])
    .properties(&[
        Property::read_only("name", |_, entry| Ok(entry.this::<DirEntry>().name.clone())),
        Property::read_only("path", |_, entry| Ok(entry.this::<DirEntry>().path.clone())),
    ]);
