//! `pwd` and `grp`: the databases of users and groups.

use super::arguments::Id;
use super::path::{c_text, path_argument};
use crate::modules::record::Record;
use crate::prelude::*;

const USER: Record = Record::new("pwd.struct_passwd", "pw_name pw_passwd pw_uid pw_gid pw_gecos pw_dir pw_shell");
const GROUP: Record = Record::new("grp.struct_group", "gr_name gr_passwd gr_gid gr_mem");

pub static PWD: ModuleDef = ModuleDef::named("pwd")
    .doc("The database of users.")
    .functions(USERS)
    .setup(|vm, namespace| USER.define(vm, namespace));
pub static GRP: ModuleDef = ModuleDef::named("grp")
    .doc("The database of groups.")
    .functions(GROUPS)
    .setup(|vm, namespace| GROUP.define(vm, namespace));

natives!(
    static USERS: Functions;

    /// Return the user who has this number. Raise KeyError if there is none.
    fn getpwuid(vm: &Vm, uidobj: &Value) -> PyResult {
        let id = vm.catch(Exc::OverflowError, Id::of(vm, uidobj))?;
        // SAFETY: the call returns an entry or null.
        let entry = id.and_then(|id| unsafe { user(vm, libc::getpwuid(id.0)) });
        entry.unwrap_or_else(|| raise!(KeyError, "getpwuid(): uid not found: {}", vm.to_big_int(uidobj)?))
    }

    /// Return the user who has this name. Raise KeyError if there is none.
    fn getpwnam(vm: &Vm, name: &Ref<Str>) -> PyResult {
        let text = path_argument(vm, name.as_value(), "")?;
        // SAFETY: the name ends in a zero byte, and the call returns an entry or null.
        let entry = unsafe { user(vm, libc::getpwnam(text.as_ptr())) };
        entry.unwrap_or_else(|| raise!(KeyError, "getpwnam(): name not found: {}", vm.repr(name.as_value())?))
    }

    /// Return a list of all users.
    fn getpwall(vm: &Vm) -> PyResult<Vec<Value>> {
        // SAFETY: `getpwent` returns an entry or null.
        unsafe { list(libc::setpwent, || user(vm, libc::getpwent()), libc::endpwent) }
    }
);

natives!(
    static GROUPS: Functions;

    /// Return the group that has this number. Raise KeyError if there is none.
    fn getgrgid(vm: &Vm, #[named] id: Id) -> PyResult {
        // SAFETY: the call returns an entry or null.
        let entry = unsafe { group(vm, libc::getgrgid(id.0)) };
        entry.unwrap_or_else(|| raise!(KeyError, "getgrgid(): gid not found: {}", id.0))
    }

    /// Return the group that has this name. Raise KeyError if there is none.
    fn getgrnam(vm: &Vm, #[named] name: &Ref<Str>) -> PyResult {
        let text = path_argument(vm, name.as_value(), "")?;
        // SAFETY: the name ends in a zero byte, and the call returns an entry or null.
        let entry = unsafe { group(vm, libc::getgrnam(text.as_ptr())) };
        entry.unwrap_or_else(|| raise!(KeyError, "getgrnam(): name not found: {}", vm.repr(name.as_value())?))
    }

    /// Return a list of all groups.
    fn getgrall(vm: &Vm) -> PyResult<Vec<Value>> {
        // SAFETY: `getgrent` returns an entry or null.
        unsafe { list(libc::setgrent, || group(vm, libc::getgrent()), libc::endgrent) }
    }
);

/// # Safety
/// `start` and `end` must be the C functions that open and close a database.
unsafe fn list(
    start: unsafe extern "C" fn(),
    next: impl FnMut() -> Option<PyResult>,
    end: unsafe extern "C" fn(),
) -> PyResult<Vec<Value>> {
    // SAFETY: as the caller promises.
    unsafe {
        start();
        let entries = std::iter::from_fn(next).collect();
        end();
        entries
    }
}

/// # Safety
/// `entry` must be null, or have just come from the C library.
unsafe fn user(vm: &Vm, entry: *const libc::passwd) -> Option<PyResult> {
    // SAFETY: as the caller promises; each field is a string or null.
    unsafe {
        let entry = entry.as_ref()?;
        let [name, password, description, home, shell] =
            [entry.pw_name, entry.pw_passwd, entry.pw_gecos, entry.pw_dir, entry.pw_shell]
                .map(|text| (!text.is_null()).then(|| c_text(text)).into());
        Some(USER.of(vm, [name, password, entry.pw_uid.into(), entry.pw_gid.into(), description, home, shell]))
    }
}

/// # Safety
/// `entry` must be null, or have just come from the C library.
unsafe fn group(vm: &Vm, entry: *const libc::group) -> Option<PyResult> {
    // SAFETY: as the caller promises; each field is a string or null, and the members end in null.
    unsafe {
        let entry = entry.as_ref()?;
        let text = |text: *mut libc::c_char| (!text.is_null()).then(|| c_text(text));
        let members = (0..).map_while(|index| text(entry.gr_mem.add(index).read_unaligned())).collect();
        Some(GROUP.of(
            vm,
            [text(entry.gr_name).into(), text(entry.gr_passwd).into(), entry.gr_gid.into(), Value::list(members)],
        ))
    }
}
