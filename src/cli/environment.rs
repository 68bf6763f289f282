//! What the environment variables and the program's location add to the command line.

use std::env;
use std::ffi::OsString;
use std::path::{self, Path, PathBuf};

use super::arguments::{Invocation, Program};
use crate::modules::locale::startup::{self, Startup};
use crate::runtime::Config;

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
    if config.has_option("dev") {
        config.warning_options.insert(0, "default".into());
    }
    let seed = text(config, "PYTHONHASHSEED").filter(|seed| seed != "random").map(|seed| seed.parse()).transpose();
    config.hash_seed = seed.map_err(|_| "PYTHONHASHSEED must be \"random\" or an integer in range [0; 4294967295]")?;
    let digits =
        config.extended_options.iter().find_map(|option| option.strip_prefix("int_max_str_digits=").map(String::from));
    let digits = digits.or_else(|| text(config, "PYTHONINTMAXSTRDIGITS")).map(|digits| digits.parse()).transpose();
    config.max_str_digits = digits.map_err(|_| "the limit on the digits of an int must be a number")?;
    choose_encodings(config)?;
    config.executable = env::current_exe().ok();
    config.first_path = first_path(program, config.safe_path);
    Ok(())
}

/// `-X utf8` or `PYTHONUTF8`, if either is given.
fn requested_utf8_mode(config: &Config) -> Result<Option<bool>, String> {
    let option = config.extended_options.iter().find_map(|option| match option.as_str() {
        "utf8" => Some("1".to_owned()),
        _ => option.strip_prefix("utf8=").map(String::from),
    });
    let source = if option.is_some() { "-X utf8 option" } else { "PYTHONUTF8 environment variable" };
    match option.or_else(|| text(config, "PYTHONUTF8")).as_deref() {
        None => Ok(None),
        Some(choice @ ("0" | "1")) => Ok(Some(choice == "1")),
        Some(_) => Err(format!("invalid {source} value")),
    }
}

fn choose_encodings(config: &mut Config) -> Result<(), String> {
    let mut locale = startup::from_environment();
    let is_utf8_mode = requested_utf8_mode(config)?.unwrap_or(locale == "C");
    let is_forced = env::var_os("LC_ALL").is_some_and(|name| !name.is_empty());
    if locale == "C" && !is_forced && text(config, "PYTHONCOERCECLOCALE").is_none_or(|choice| choice != "0") {
        locale = startup::COERCED.into();
        // SAFETY: no other thread has been started yet.
        unsafe { env::set_var("LC_CTYPE", &locale) };
    }
    let is_utf8 = is_utf8_mode || locale != "C" && startup::is_neutral(&locale);
    // Unless a language or an encoding was chosen, bytes that cannot be decoded pass through.
    let is_lenient = is_utf8_mode || startup::is_neutral(&locale);
    Startup { locale, is_utf8_mode }.install();
    let setting = text(config, "PYTHONIOENCODING").unwrap_or_default();
    let (encoding, errors) = setting.split_once(':').unwrap_or((&setting, ""));
    let given = |part: &str| (!part.is_empty()).then(|| part.to_owned());
    config.stream_encoding = given(encoding).or_else(|| (!is_utf8).then(startup::encoding));
    config.stream_errors =
        given(errors).or_else(|| (is_lenient && encoding.is_empty()).then(|| "surrogateescape".into()));
    Ok(())
}

fn first_path(program: &Program, safe_path: bool) -> Option<PathBuf> {
    match program {
        _ if safe_path => None,
        Program::StandardInput | Program::Command(_) => Some(PathBuf::new()),
        Program::Module(_) => env::current_dir().ok(),
        Program::Path(script) => Some(script.canonicalize().unwrap_or_else(|_| script.clone()).parent()?.to_owned()),
    }
}
