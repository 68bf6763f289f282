//! `_stat`: taking a file's mode apart.

use super::posix::define_constants;
use crate::prelude::*;

/// Declares a test for one type of file. Without a type, it is for one that this system does not have.
macro_rules! type_test {
    ($name:literal $(, $kind:ident)?) => {
        def1($name, |vm, mode| {
            let kinds: &[u32] = &[$(libc::$kind)?];
            Ok(kinds.contains(&(mode_argument(vm, mode)? & libc::S_IFMT)).into())
        })
    };
}

pub static MODULE: ModuleDef = ModuleDef::named("_stat")
    .doc("The native half of the stat module.")
    .functions(&[
        type_test!("S_ISDIR", S_IFDIR),
        type_test!("S_ISCHR", S_IFCHR),
        type_test!("S_ISBLK", S_IFBLK),
        type_test!("S_ISREG", S_IFREG),
        type_test!("S_ISFIFO", S_IFIFO),
        type_test!("S_ISLNK", S_IFLNK),
        type_test!("S_ISSOCK", S_IFSOCK),
        type_test!("S_ISDOOR"),
        type_test!("S_ISPORT"),
        type_test!("S_ISWHT"),
        def1("S_IMODE", |vm, mode| Ok((mode_argument(vm, mode)? & 0o7777).into())),
        def1("S_IFMT", |vm, mode| Ok((mode_argument(vm, mode)? & libc::S_IFMT).into())),
        def1("filemode", |vm, mode| Ok(describe(mode_argument(vm, mode)?).into())).doc("A mode as `ls -l` shows it."),
    ])
    .setup(|_, namespace| {
        define_constants!(namespace; S_IFDIR S_IFCHR S_IFBLK S_IFREG S_IFIFO S_IFLNK S_IFSOCK S_ISUID S_ISGID S_ISVTX);
        Ok(())
    });

fn mode_argument(vm: &Vm, mode: &Value) -> PyResult<u32> {
    if !mode.is_int_like() {
        raise!(TypeError, "an integer is required");
    }
    match vm.to_i64(mode)? {
        ..0 => raise!(OverflowError, "can't convert negative value to unsigned int"),
        mode => u32::try_from(mode).map_err(|_| error!(OverflowError, "mode out of range")),
    }
}

fn describe(mode: u32) -> String {
    let mut text = String::from(match mode & libc::S_IFMT {
        libc::S_IFREG => '-',
        libc::S_IFDIR => 'd',
        libc::S_IFLNK => 'l',
        libc::S_IFBLK => 'b',
        libc::S_IFCHR => 'c',
        libc::S_IFIFO => 'p',
        libc::S_IFSOCK => 's',
        _ => '?',
    });
    for (shift, special, marks) in
        [(6, libc::S_ISUID, b"-xSs"), (3, libc::S_ISGID, b"-xSs"), (0, libc::S_ISVTX, b"-xTt")]
    {
        let rights = (mode >> shift) as usize;
        text.push(if rights & 4 == 0 { '-' } else { 'r' });
        text.push(if rights & 2 == 0 { '-' } else { 'w' });
        text.push(marks[(rights & 1) + 2 * usize::from(mode & special != 0)].into());
    }
    text
}
