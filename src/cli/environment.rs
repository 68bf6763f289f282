//! What the environment variables and the program's location add to the command line.

use std::env;
use std::ffi::OsString;
use std::path::{self, Path, PathBuf};

use super::arguments::{Invocation, Program};
use crate::vm::Config;

/// One of python's variables, unless it is empty or `-E` was given.
pub fn variable(config: &Config, name: &str) -> Option<OsString> {
    env::var_os(name).filter(|value| !value.is_empty() && !config.ignore_environment)
}

fn text(config: &Config, name: &str) -> Option<String> {
    variable(config, name).map(|value| value.to_string_lossy().into_owned())
}

/// A variable that stands for a repeatable option: a number, or anything else for one.
fn level(config: &Config, name: &str) -> u8 {
    text(config, name).map_or(0, |value| value.parse().unwrap_or(1))
}

pub fn apply(Invocation { program, options, config, .. }: &mut Invocation) -> Result<(), String> {
    options.optimize = options.optimize.max(level(config, "PYTHONOPTIMIZE"));
    config.unbuffered |= level(config, "PYTHONUNBUFFERED") > 0;
    config.inspect |= level(config, "PYTHONINSPECT") > 0;
    config.safe_path |= variable(config, "PYTHONSAFEPATH").is_some();
    if let Some(paths) = variable(config, "PYTHONPATH") {
        let absolute = |path: PathBuf| path::absolute(Path::new(".").join(path)).ok();
        config.search_path =
            env::split_paths(&paths).filter_map(absolute).map(|path| path.components().collect()).collect();
    }
    if let Some(filters) = text(config, "PYTHONWARNINGS") {
        let filters = filters.split(',').map(str::trim).filter(|filter| !filter.is_empty());
        config.warning_options.splice(..0, filters.map(OsString::from));
    }
    if config.extended_options.iter().any(|option| option == "dev") {
        config.warning_options.insert(0, "default".into());
    }
    let seed = text(config, "PYTHONHASHSEED").filter(|seed| seed != "random").map(|seed| seed.parse()).transpose();
    config.hash_seed = seed.map_err(|_| "PYTHONHASHSEED must be \"random\" or an integer in range [0; 4294967295]")?;
    let digits =
        config.extended_options.iter().find_map(|option| option.strip_prefix("int_max_str_digits=").map(String::from));
    let digits = digits.or_else(|| text(config, "PYTHONINTMAXSTRDIGITS")).map(|digits| digits.parse()).transpose();
    config.max_str_digits = digits.map_err(|_| "the limit on the digits of an int must be a number")?;
    choose_stream_encoding(config);
    config.executable = env::current_exe().ok();
    config.first_path = first_path(program, config.safe_path);
    Ok(())
}

fn choose_stream_encoding(config: &mut Config) {
    let setting = text(config, "PYTHONIOENCODING").unwrap_or_default();
    let (encoding, errors) = setting.split_once(':').unwrap_or((&setting, ""));
    let given = |part: &str| (!part.is_empty()).then(|| part.to_owned());
    // As in CPython, the C locale lets bytes that are not UTF-8 pass through.
    let locale = ["LC_ALL", "LC_CTYPE", "LANG"].iter().find_map(|name| given(&env::var(name).ok()?));
    let is_lenient =
        encoding.is_empty() && locale.is_none_or(|name| matches!(name.split('.').next(), Some("C" | "POSIX")));
    config.stream_encoding = given(encoding);
    config.stream_errors = given(errors).or_else(|| is_lenient.then(|| "surrogateescape".into()));
}

fn first_path(program: &Program, safe_path: bool) -> Option<PathBuf> {
    match program {
        _ if safe_path => None,
        Program::StandardInput | Program::Command(_) => Some(PathBuf::new()),
        Program::Module(_) => env::current_dir().ok(),
        Program::Path(script) => Some(script.canonicalize().unwrap_or_else(|_| script.clone()).parent()?.to_owned()),
    }
}
