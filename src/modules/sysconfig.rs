//! The build settings that `sysconfig` reports.

use crate::prelude::*;
use crate::runtime::import::library;

/// `sysconfig` makes this name from the ABI flags, the platform and the architecture tag.
pub static MODULE: ModuleDef = ModuleDef::named("_sysconfigdata__linux_").setup(|_, namespace| {
    let variables = Dict::empty();
    let texts = [
        ("prefix", library::PREFIX),
        ("exec_prefix", library::PREFIX),
        ("LIBDEST", library::ROOT),
        ("VERSION", "3.14"),
        ("ABIFLAGS", ""),
        ("EXE", ""),
        ("EXT_SUFFIX", ".pyladder-314.so"),
        ("SOABI", "pyladder-314"),
        ("MACHDEP", std::env::consts::OS),
        ("TZPATH", "/usr/share/zoneinfo:/usr/lib/zoneinfo:/usr/share/lib/zoneinfo:/etc/zoneinfo"),
    ];
    texts.into_iter().for_each(|(name, text)| variables.define(name, text));
    let numbers =
        [("Py_DEBUG", 0), ("Py_GIL_DISABLED", 0), ("Py_ENABLE_SHARED", 0), ("SIZEOF_VOID_P", size_of::<usize>())];
    numbers.into_iter().for_each(|(name, number)| variables.define(name, number));
    namespace.define("build_time_vars", variables);
    Ok(())
});
