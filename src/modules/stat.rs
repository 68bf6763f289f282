//! `_stat`: taking a file's mode apart.

use super::posix::define_constants;
use crate::prelude::*;
use crate::runtime::native::{FromArgument, Place};

/// Declares the tests for each type of file, which has no number if this system lacks it, beside the other functions.
macro_rules! with_type_tests {
    ($($name:literal $function:ident($($kind:ident)?) $what:literal,)+ ; $($others:tt)+) => {
        natives!(
            static FUNCTIONS: Functions;
            $(
                #[doc = concat!("Return whether a mode is that of ", $what, ".")]
                #[name($name)]
                fn $function(_: &Vm, mode: Mode) -> bool {
                    let kinds: &[u32] = &[$(libc::$kind)?];
                    kinds.contains(&(mode.0 & libc::S_IFMT))
                }
            )+
            $($others)+
        );
    };
}

with_type_tests! {
    "S_ISDIR" is_folder(S_IFDIR) "a directory",
    "S_ISCHR" is_character_device(S_IFCHR) "a character device",
    "S_ISBLK" is_block_device(S_IFBLK) "a block device",
    "S_ISREG" is_regular(S_IFREG) "an ordinary file",
    "S_ISFIFO" is_pipe(S_IFIFO) "a pipe",
    "S_ISLNK" is_link(S_IFLNK) "a symbolic link",
    "S_ISSOCK" is_socket(S_IFSOCK) "a socket",
    "S_ISDOOR" is_door() "a door",
    "S_ISPORT" is_port() "an event port",
    "S_ISWHT" is_whiteout() "a whiteout",
    ;

    /// Return the part of a mode that chmod() sets.
    #[name("S_IMODE")]
    fn permissions(_: &Vm, mode: Mode) -> u32 {
        mode.0 & 0o7777
    }

    /// Return the part of a mode that tells the type of file.
    #[name("S_IFMT")]
    fn file_type(_: &Vm, mode: Mode) -> u32 {
        mode.0 & libc::S_IFMT
    }

    /// Return a mode as `ls -l` shows it.
    fn filemode(_: &Vm, mode: Mode) -> String {
        describe(mode.0)
    }
}

pub static MODULE: ModuleDef =
    ModuleDef::named("_stat").doc("The native half of the stat module.").functions(FUNCTIONS).setup(|_, namespace| {
        define_constants!(namespace; S_IFDIR S_IFCHR S_IFBLK S_IFREG S_IFIFO S_IFLNK S_IFSOCK S_ISUID S_ISGID S_ISVTX);
        Ok(())
    });

#[derive(Clone, Copy)]
struct Mode(u32);

impl FromArgument<'_> for Mode {
    fn from_argument(mode: &Value, place: Place<'_>) -> PyResult<Mode> {
        if !mode.is_int_like() {
            raise!(TypeError, "an integer is required");
        }
        match place.vm.to_i64(mode)? {
            ..0 => raise!(OverflowError, "can't convert negative value to unsigned int"),
            mode => u32::try_from(mode).map(Mode).map_err(|_| error!(OverflowError, "mode out of range")),
        }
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
