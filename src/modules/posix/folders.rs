//! Listing folders, and the current folder.

use std::cell::RefCell;
use std::ffi::CStr;
use std::os::unix::ffi::OsStringExt;

use super::arguments::{Fileno, Target, follow_flag};
use super::calls;
use super::path::{decode_os, path_argument};
use super::status::{stat_result, status_at};
use crate::prelude::*;
use crate::runtime::import::library;

natives!(
    pub(super) static FUNCTIONS: Functions;

    /// Return the path of the current directory.
    fn getcwd(vm: &Vm) -> PyResult<Ref<Str>> {
        Ok(decode_os(&getcwdb(vm)?))
    }

    /// Return the path of the current directory, as bytes.
    fn getcwdb(vm: &Vm) -> PyResult<Vec<u8>> {
        let path = vm.blocking(std::env::current_dir)?.map_err(|error| vm.os_error(error, &[]))?;
        Ok(path.into_os_string().into_vec())
    }

    /// Make a directory, given by its path or its descriptor, the current one.
    fn chdir(vm: &Vm, #[named] path: &Value) -> PyResult<()> {
        let target = Target::of(vm, path, "chdir")?;
        // SAFETY: the path ends in a zero byte.
        unsafe { target.call(vm, |path| libc::chdir(path), |fd| libc::fchdir(fd)) }
    }

    /// Make an open directory the current one.
    fn fchdir(vm: &Vm, #[named] fd: Fileno) -> PyResult<()> {
        chdir(vm, &fd.0.into())
    }

    /// Return the names in a directory, the current one by default, in no order and without '.' and '..'.
    fn listdir(vm: &Vm, #[named] path: Option<&Value>) -> PyResult<Vec<Value>> {
        let folder = Target::of(vm, path.unwrap_or(name!(".").as_value()), "listdir")?;
        Ok(list(vm, &folder)?.iter().map(|item| folder.name(&item.name)).collect())
    }

    /// Return an iterator over a DirEntry for each name that listdir() would give.
    fn scandir(vm: &Vm, #[named] path: Option<&Value>) -> PyResult {
        let folder = Target::of(vm, path.unwrap_or(name!(".").as_value()), "scandir")?;
        Ok(Ref::new(Scan { items: RefCell::new(list(vm, &folder)?.into_iter()), folder }).into())
    }
);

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
    // SAFETY: the descriptor is ours, and a failure leaves it open.
    let items = vm.blocking(|| unsafe { read_items(descriptor) });
    let items = items.and_then(|items| items.map_err(|error| vm.os_error(error, &[])));
    items.inspect_err(|_| drop(calls::close(vm, descriptor)))
}

/// # Safety
/// The caller must own the descriptor, which is closed unless this fails.
unsafe fn read_items(descriptor: i32) -> std::io::Result<Vec<Item>> {
    let mut items = Vec::new();
    // SAFETY: the stream takes over a descriptor that is ours, and each entry is copied before the next is read.
    unsafe {
        let stream = libc::fdopendir(descriptor);
        if stream.is_null() {
            return Err(std::io::Error::last_os_error());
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

static SCAN: TypeDef = TypeDef::of::<Scan>("posix.ScandirIterator").iterator(next_entry).methods(SCAN_METHODS);

natives!(
    static SCAN_METHODS: Methods;

    /// Drop the entries that are left.
    fn close(_: &Vm, this: &Ref<Scan>) {
        this.items.take();
    }

    fn __enter__(_: &Vm, this: &Value) -> Value {
        this.clone()
    }

    fn __exit__(vm: &Vm, this: &Ref<Scan>, #[rest] _exc_info: &[Value]) {
        close(vm, this);
    }
);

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
            let flags = follow_flag(follows);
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

pub(super) static DIR_ENTRY: TypeDef = TypeDef::of::<DirEntry>("posix.DirEntry")
    .generic()
    .doc("A name in a directory, with what is known of its file.")
    .methods(ENTRY_METHODS)
    .properties(&[
        Property::read_only("name", |_, entry| Ok(entry.this::<DirEntry>().name.clone())),
        Property::read_only("path", |_, entry| Ok(entry.this::<DirEntry>().path.clone())),
    ]);

natives!(
    static ENTRY_METHODS: Methods;

    /// Return whether the entry is a directory.
    fn is_dir(vm: &Vm, this: &Ref<DirEntry>, #[keyword(True)] follow_symlinks: bool) -> PyResult<bool> {
        this.has_kind(vm, libc::S_IFDIR, follow_symlinks)
    }

    /// Return whether the entry is an ordinary file.
    fn is_file(vm: &Vm, this: &Ref<DirEntry>, #[keyword(True)] follow_symlinks: bool) -> PyResult<bool> {
        this.has_kind(vm, libc::S_IFREG, follow_symlinks)
    }

    /// Return whether the entry is a symbolic link.
    fn is_symlink(vm: &Vm, this: &Ref<DirEntry>) -> PyResult<bool> {
        this.has_kind(vm, libc::S_IFLNK, false)
    }

    /// Return False: only Windows has junctions.
    fn is_junction(_: &Vm, _this: &Value) -> bool {
        false
    }

    /// Return the entry's stat_result. It is fetched once, and kept.
    fn stat(vm: &Vm, this: &Ref<DirEntry>, #[keyword(True)] follow_symlinks: bool) -> PyResult {
        this.status(vm, follow_symlinks)
    }

    /// Return the number of the entry's inode.
    fn inode(_: &Vm, this: &Ref<DirEntry>) -> u64 {
        this.inode
    }

    /// Return the entry's path.
    fn __fspath__(_: &Vm, this: &Ref<DirEntry>) -> Value {
        this.path.clone()
    }

    fn __repr__(vm: &Vm, this: &Ref<DirEntry>) -> PyResult<String> {
        Ok(format!("<DirEntry {}>", vm.repr(&this.name)?))
    }
);
