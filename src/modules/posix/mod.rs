//! `posix`: the system calls under the `os` module.

pub mod accounts;
pub mod arguments;
pub mod calls;
mod descriptors;
mod files;
mod folders;
mod normal;
pub mod path;
mod process;
mod status;
pub mod subprocess;
mod system;

use crate::prelude::*;
use crate::runtime::NativeFunction;

/// Adds constants of the C library to a namespace, under their own names.
macro_rules! define_constants {
    ($namespace:expr; $($name:ident)+) => {
        for (name, value) in [$((stringify!($name), libc::$name as i64)),+] {
            $namespace.define(name, value);
        }
    };
}
pub(crate) use define_constants;

pub static MODULE: ModuleDef = ModuleDef::named("posix")
    .doc("Operating system functionality that is standardized by POSIX.")
    .types(&[&folders::DIR_ENTRY])
    .setup(setup);

/// What `os` reads to learn which functions take descriptors, `dir_fd` and `follow_symlinks`.
const CAPABILITIES: &str = "FACCESSAT FCHDIR FCHMOD FCHMODAT FCHOWN FCHOWNAT FDOPENDIR FSTATAT FTRUNCATE FUTIMENS \
    LINKAT LCHOWN LSTAT MKDIRAT MKFIFOAT OPENAT READLINKAT RENAMEAT SYMLINKAT UNLINKAT UTIMENSAT";

fn setup(vm: &Vm, namespace: &Ref<Dict>) -> PyResult<()> {
    namespace.reserve(200);
    for table in [
        descriptors::FUNCTIONS,
        files::FUNCTIONS,
        folders::FUNCTIONS,
        normal::FUNCTIONS,
        process::FUNCTIONS,
        process::STATUS_PARTS,
        status::FUNCTIONS,
        system::FUNCTIONS,
    ] {
        NativeFunction::define_all(namespace, "posix", table);
    }
    for record in [&status::STAT, &status::STATVFS, &system::TERMINAL_SIZE, &system::TIMES, &system::UNAME] {
        record.define(vm, namespace)?;
    }
    namespace.define("environ", system::environment(vm)?);
    namespace.define("error", vm.exception_class(Exc::OSError).clone());
    let capabilities = CAPABILITIES.split(' ').map(|name| format!("HAVE_{name}").into());
    namespace.define("_have_functions", Value::list(capabilities.collect()));
    define_constants!(namespace; F_OK R_OK W_OK X_OK SEEK_DATA SEEK_HOLE WNOHANG WUNTRACED WCONTINUED O_RDONLY O_WRONLY
        O_RDWR O_ACCMODE O_APPEND O_CREAT O_EXCL O_TRUNC O_CLOEXEC O_DIRECTORY O_NOFOLLOW O_NONBLOCK O_NDELAY O_NOCTTY
        O_SYNC O_DSYNC O_PATH O_TMPFILE ST_RDONLY ST_NOSUID);
    let failures = "USAGE DATAERR NOINPUT NOUSER NOHOST UNAVAILABLE SOFTWARE OSERR OSFILE CANTCREAT IOERR TEMPFAIL \
        PROTOCOL NOPERM CONFIG";
    namespace.define("EX_OK", 0);
    failures.split(' ').zip(64..).for_each(|(name, status)| namespace.define(&format!("EX_{name}"), status));
    Ok(())
}
