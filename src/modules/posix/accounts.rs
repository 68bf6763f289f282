//! `pwd` and `grp`: the databases of users and groups.

use super::path::{c_text, path_argument};
use crate::modules::record::Record;
use crate::prelude::*;

const USER: Record = Record::new("pwd.struct_passwd", "pw_name pw_passwd pw_uid pw_gid pw_gecos pw_dir pw_shell");
const GROUP: Record = Record::new("grp.struct_group", "gr_name gr_passwd gr_gid gr_mem");

/// Declares a module from the C functions that look up by number, look up by name, and list.
macro_rules! database {
    ($module:literal, $record:ident, $convert:ident, $id:literal, $by_id:ident, $by_name:ident, $all:literal: $start:ident $next:ident $end:ident) => {
        ModuleDef::named($module)
            .functions(&[
                def1(stringify!($by_id), |vm, id| {
                    let id = vm.to_big_int(id)?;
                    // SAFETY: the call returns an entry or null.
                    let entry = u32::try_from(&id).ok().and_then(|id| unsafe { $convert(vm, libc::$by_id(id)) });
                    entry.unwrap_or_else(|| raise!(KeyError, "{}(): {} not found: {id}", stringify!($by_id), $id))
                }),
                def1(stringify!($by_name), |vm, name| {
                    vm.expect_str(name, concat!(stringify!($by_name), "() argument"))?;
                    let text = path_argument(vm, name, "")?;
                    // SAFETY: the name ends in a zero byte, and the call returns an entry or null.
                    let entry = unsafe { $convert(vm, libc::$by_name(text.as_ptr())) };
                    entry.unwrap_or_else(|| {
                        raise!(KeyError, "{}(): name not found: {}", stringify!($by_name), vm.repr(name)?)
                    })
                }),
                // SAFETY: each call returns an entry or null.
                def0($all, |vm| unsafe {
                    libc::$start();
                    let entries: PyResult<_> = std::iter::from_fn(|| $convert(vm, libc::$next())).collect();
                    libc::$end();
                    entries.map(Value::list)
                }),
            ])
            .setup(|vm, namespace| $record.define(vm, namespace))
    };
}

pub static PWD: ModuleDef =
    database!("pwd", USER, user, "uid", getpwuid, getpwnam, "getpwall": setpwent getpwent endpwent);
pub static GRP: ModuleDef =
    database!("grp", GROUP, group, "gid", getgrgid, getgrnam, "getgrall": setgrent getgrent endgrent);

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
