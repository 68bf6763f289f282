//! What the locale that the command started in means for text. An embedded interpreter is always in UTF-8 mode.

use std::ffi::{CStr, CString};
use std::sync::{Once, OnceLock};

/// What CPython uses in place of the C locale.
pub const COERCED: &str = "C.UTF-8";

pub struct Startup {
    /// Of the `LC_CTYPE` category.
    pub locale: String,
    pub is_utf8_mode: bool,
}

static STARTUP: OnceLock<Startup> = OnceLock::new();

impl Startup {
    pub fn install(self) {
        _ = STARTUP.set(self);
    }
}

pub fn is_utf8_mode() -> bool {
    STARTUP.get().is_none_or(|startup| startup.is_utf8_mode)
}

/// Whether the locale belongs to no language.
pub fn is_neutral(locale: &str) -> bool {
    matches!(locale, "C" | COERCED | "C.utf8")
}

/// The locale that the environment names, or `C` if the system does not have it.
pub fn from_environment() -> String {
    let named =
        ["LC_ALL", "LC_CTYPE", "LANG"].iter().find_map(|name| std::env::var(name).ok().filter(|it| !it.is_empty()));
    // Loading a locale is slow beside the rest of the start, so the neutral ones wait until they are needed.
    named.filter(|name| name != "POSIX" && (is_neutral(name) || select(name))).unwrap_or_else(|| "C".into())
}

fn select(locale: &str) -> bool {
    CString::new(locale).is_ok_and(|locale| super::set_locale(libc::LC_CTYPE, Some(&locale)).is_some())
}

/// Tells the C library of the locale, before it is first asked about it.
pub(super) fn load() {
    static LOADED: Once = Once::new();
    LOADED.call_once(|| _ = STARTUP.get().map(|startup| select(&startup.locale)));
}

/// The C library's name for the encoding of the current locale.
pub fn encoding() -> String {
    match STARTUP.get() {
        None => "UTF-8".into(),
        Some(_) => {
            load();
            // SAFETY: the result is never null, and is copied before the locale can change.
            unsafe { CStr::from_ptr(libc::nl_langinfo(libc::CODESET)) }.to_string_lossy().into()
        }
    }
}

/// Of a file that is opened without one.
pub fn default_encoding() -> String {
    if is_utf8_mode() { "utf-8".into() } else { encoding() }
}
