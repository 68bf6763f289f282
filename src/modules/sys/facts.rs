//! The attributes of `sys` that describe the interpreter and how it was started.

use crate::builtins::{set, simple_namespace};
use crate::modules::locale::startup;
use crate::modules::posix::path::os_text;
use crate::modules::record::Record;
use crate::object::hash;
use crate::prelude::*;
use crate::runtime::digit_limit;
use crate::runtime::import::{CACHE_TAG, library, native_module_names};

/// The version of the language.
const LANGUAGE: [u32; 3] = [3, 14, 0];

const VERSION_INFO: Record = Record::new("sys.version_info", "major minor micro releaselevel serial");
const FLAGS: Record = Record::new(
    "sys.flags",
    "debug inspect interactive optimize dont_write_bytecode no_user_site no_site ignore_environment verbose \
     bytes_warning quiet hash_randomization isolated dev_mode utf8_mode warn_default_encoding safe_path \
     int_max_str_digits | gil thread_inherit_context context_aware_warnings",
);
const FLOAT_INFO: Record =
    Record::new("sys.float_info", "max max_exp max_10_exp min min_exp min_10_exp dig mant_dig epsilon radix rounds");
const INT_INFO: Record =
    Record::new("sys.int_info", "bits_per_digit sizeof_digit default_max_str_digits str_digits_check_threshold");
const HASH_INFO: Record =
    Record::new("sys.hash_info", "width modulus inf nan imag algorithm hash_bits seed_bits cutoff");
const THREAD_INFO: Record = Record::new("sys.thread_info", "name lock version");

/// `sys.version`, in the form that `platform` parses.
pub fn version() -> String {
    let [major, minor, micro] = LANGUAGE;
    format!("{major}.{minor}.{micro} (main) [pyladder {}]", env!("CARGO_PKG_VERSION"))
}

fn version_info(vm: &Vm, [major, minor, micro]: [u32; 3]) -> PyResult {
    VERSION_INFO.of(vm, [major.into(), minor.into(), micro.into(), "final".into(), 0.into()])
}

fn hexadecimal([major, minor, micro]: [u32; 3]) -> u32 {
    major << 24 | minor << 16 | micro << 8 | 0xF0
}

pub(super) fn define(vm: &Vm) -> PyResult<()> {
    define_identity(vm)?;
    define_numbers(vm)?;
    define_invocation(vm)
}

fn define_identity(vm: &Vm) -> PyResult<()> {
    let own = [env!("CARGO_PKG_VERSION_MAJOR"), env!("CARGO_PKG_VERSION_MINOR"), env!("CARGO_PKG_VERSION_PATCH")];
    let own = own.map(|number| number.parse().unwrap_or(0));
    let implementation = [
        ("name", "pyladder".into()),
        ("cache_tag", CACHE_TAG.into()),
        ("version", version_info(vm, own)?),
        ("hexversion", hexadecimal(own).into()),
        ("supports_isolated_interpreters", Value::FALSE),
    ];
    let sys = &vm.sys;
    sys.define("implementation", simple_namespace::new(vm, implementation));
    sys.define("version", version());
    sys.define("version_info", version_info(vm, LANGUAGE)?);
    sys.define("hexversion", hexadecimal(LANGUAGE));
    sys.define("api_version", 1013);
    sys.define(
        "copyright",
        "pyladder is under the MIT licence. Its library is Copyright (c) 2001 Python Software Foundation.",
    );
    sys.define("platform", std::env::consts::OS);
    sys.define("platlibdir", "lib");
    sys.define("abiflags", "");
    sys.define("_framework", "");
    sys.define("_home", Value::NONE);
    sys.define("_stdlib_dir", library::ROOT);
    for name in ["prefix", "base_prefix", "exec_prefix", "base_exec_prefix"] {
        sys.define(name, library::PREFIX);
    }
    sys.define("thread_info", THREAD_INFO.of(vm, [Value::NONE; 3])?);
    let mut native: Vec<_> = native_module_names().collect();
    native.sort_unstable();
    sys.define("builtin_module_names", Value::tuple(native.iter().map(|&name| name.into())));
    let standard: Vec<Value> = native.into_iter().chain(library::top_level_modules()).map(Value::from).collect();
    sys.define("stdlib_module_names", set::new_frozenset(vm, &standard)?);
    Ok(())
}

fn define_numbers(vm: &Vm) -> PyResult<()> {
    let sys = &vm.sys;
    sys.define("maxsize", isize::MAX);
    sys.define("maxunicode", u32::from(char::MAX));
    sys.define("byteorder", if cfg!(target_endian = "little") { "little" } else { "big" });
    sys.define("float_repr_style", "short");
    let largest = [f64::MAX.into(), f64::MAX_EXP.into(), f64::MAX_10_EXP.into()];
    let smallest = [f64::MIN_POSITIVE.into(), f64::MIN_EXP.into(), f64::MIN_10_EXP.into()];
    let precision = [f64::DIGITS.into(), f64::MANTISSA_DIGITS.into(), f64::EPSILON.into(), f64::RADIX.into(), 1.into()];
    sys.define("float_info", FLOAT_INFO.of(vm, largest.into_iter().chain(smallest).chain(precision))?);
    sys.define(
        "int_info",
        INT_INFO
            .of(vm, [30, 4, digit_limit::DEFAULT_MAX_STR_DIGITS, digit_limit::MIN_STR_DIGITS_LIMIT].map(Value::from))?,
    );
    let numbers = [64.into(), hash::MODULUS.into(), hash::INFINITY.into(), 0.into(), 1_000_003.into()];
    sys.define(
        "hash_info",
        HASH_INFO.of(vm, numbers.into_iter().chain(["foldhash".into(), 64.into(), 64.into(), 0.into()]))?,
    );
    Ok(())
}

fn define_invocation(vm: &Vm) -> PyResult<()> {
    let (sys, config) = (&vm.sys, vm.config());
    let texts = |texts: &[std::ffi::OsString]| Value::list(texts.iter().map(os_text).collect());
    sys.define(
        "argv",
        if config.arguments.is_empty() { Value::list(vec!["".into()]) } else { texts(&config.arguments) },
    );
    sys.define("orig_argv", texts(&config.command_line));
    sys.define("warnoptions", texts(&config.warning_options));
    let path = config.first_path.iter().chain(&config.search_path).map(os_text).chain([library::ROOT.into()]);
    sys.define("path", Value::list(path.collect()));
    let executable = os_text(config.executable.clone().unwrap_or_default());
    sys.define("executable", executable.clone());
    sys.define("_base_executable", executable);
    sys.define("dont_write_bytecode", true);
    sys.define("pycache_prefix", Value::NONE);
    let extended = Dict::empty();
    for option in &config.extended_options {
        match option.split_once('=') {
            Some((name, value)) => extended.define(name, value),
            None => extended.define(option, true),
        }
    }
    sys.define("_xoptions", extended);
    let number = |flag: bool| Value::from(u8::from(flag));
    let flags = [
        number(false),
        number(config.inspect),
        number(config.interactive),
        vm.options.optimize.into(),
        number(true),
        number(config.no_user_site),
        number(config.no_site),
        number(config.ignore_environment),
        number(false),
        config.bytes_warning.into(),
        number(config.quiet),
        number(config.hash_seed != Some(0)),
        number(config.isolated),
        config.has_option("dev").into(),
        number(startup::is_utf8_mode()),
        number(false),
        config.safe_path.into(),
        digit_limit::max_str_digits(vm).into(),
        Value::NONE,
        number(false),
        number(false),
    ];
    sys.define("flags", FLAGS.of(vm, flags)?);
    Ok(())
}
