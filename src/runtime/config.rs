//! How the interpreter was started: what `sys.argv`, `sys.path`, `sys.flags` and the standard streams are made from.

use crate::prelude::*;
use std::cell::{Cell, OnceCell};

use std::ffi::OsString;
use std::path::PathBuf;

#[derive(Clone, Debug, Default)]
pub struct Config {
    /// `sys.argv`.
    pub arguments: Vec<OsString>,
    /// `sys.orig_argv`.
    pub command_line: Vec<OsString>,
    pub executable: Option<PathBuf>,
    /// The start of `sys.path`: the script's folder, or an empty path for the current one.
    pub first_path: Option<PathBuf>,
    /// What follows it, before the embedded library.
    pub search_path: Vec<PathBuf>,
    /// `-W`.
    pub warning_options: Vec<OsString>,
    /// `-X`.
    pub extended_options: Vec<String>,
    /// `None` for a random one.
    pub hash_seed: Option<u32>,
    pub max_str_digits: Option<i64>,
    pub unbuffered: bool,
    /// Of the standard streams. The defaults are UTF-8 and `strict`.
    pub stream_encoding: Option<String>,
    pub stream_errors: Option<String>,
    /// These, to the end, are the fields of `sys.flags` with the same names.
    pub inspect: bool,
    pub interactive: bool,
    pub ignore_environment: bool,
    pub isolated: bool,
    pub safe_path: bool,
    pub no_site: bool,
    pub no_user_site: bool,
    pub quiet: bool,
    pub bytes_warning: u8,
}

impl Config {
    /// Whether `-X` gave this option, with no value.
    pub fn has_option(&self, name: &str) -> bool {
        self.extended_options.iter().any(|option| option == name)
    }
}

impl Config {
    /// The folder whose modules come before the standard library's because the program is there.
    pub fn script_folder(&self) -> Option<PathBuf> {
        let folder = self.first_path.as_ref()?;
        if folder.as_os_str().is_empty() { std::env::current_dir().ok() } else { Some(folder.clone()) }
    }
}

#[derive(Default)]
pub struct Lifecycle {
    pub config: OnceCell<Config>,
    pub is_finalizing: Cell<bool>,
}

impl Vm {
    pub fn config(&self) -> &Config {
        self.state::<Lifecycle>().config.get_or_init(Config::default)
    }

    pub fn is_finalizing(&self) -> bool {
        self.state::<Lifecycle>().is_finalizing.get()
    }
}
