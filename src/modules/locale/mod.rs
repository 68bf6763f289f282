//! `_locale`: the C library's locales.

pub mod startup;

use std::ffi::{CStr, CString, c_char};

use super::posix::define_constants;
use super::posix::path::decode_os;
use crate::builtins::codecs;
use crate::prelude::*;

unsafe extern "C" {
    fn wcscoll(left: *const u32, right: *const u32) -> i32;
    fn wcsxfrm(key: *mut u32, text: *const u32, room: usize) -> usize;
}

pub static MODULE: ModuleDef = ModuleDef::named("_locale")
    .doc("The native half of the locale module.")
    .functions(FUNCTIONS)
    .setup(|vm, namespace| {
        startup::load();
        define_constants!(namespace; LC_CTYPE LC_COLLATE LC_TIME LC_MESSAGES LC_MONETARY LC_NUMERIC LC_ALL);
        namespace.define("CHAR_MAX", i32::from(c_char::MAX));
        facts().for_each(|(name, item)| namespace.define(&name, item));
        let base = vm.exception_class(Exc::Exception).to_value();
        let error = vm.new_class("locale.Error", &[base], Dict::empty())?;
        vm.state::<ErrorClass>().0.set(Some(error.clone()));
        namespace.define("Error", error);
        Ok(())
    });

#[derive(Default)]
struct ErrorClass(Field<Option<Ref<Class>>>);

/// The names and numbers of what `nl_langinfo` can be asked.
fn facts() -> impl Iterator<Item = (String, i32)> {
    macro_rules! named {
        ($($name:ident)+) => { [$((stringify!($name), libc::$name)),+] };
    }
    let single = named!(CODESET D_T_FMT D_FMT T_FMT T_FMT_AMPM AM_STR PM_STR RADIXCHAR THOUSEP YESEXPR NOEXPR CRNCYSTR
        ERA ERA_D_T_FMT ERA_D_FMT ERA_T_FMT ALT_DIGITS);
    let runs =
        [("DAY", libc::DAY_1, 7), ("ABDAY", libc::ABDAY_1, 7), ("MON", libc::MON_1, 12), ("ABMON", libc::ABMON_1, 12)];
    let numbered = runs
        .into_iter()
        .flat_map(|(stem, first, count)| (0..count).map(move |index| (format!("{stem}_{}", index + 1), first + index)));
    single.into_iter().map(|(name, item)| (name.to_owned(), item)).chain(numbered)
}

/// Sets a category's locale if one is given, and returns its name. `None` if the system refuses.
fn set_locale(category: i32, locale: Option<&CStr>) -> Option<CString> {
    // SAFETY: the name is null or ends in a zero byte, and so does the result, which is copied at once.
    unsafe {
        let name = libc::setlocale(category, locale.map_or(std::ptr::null(), CStr::as_ptr));
        (!name.is_null()).then(|| CStr::from_ptr(name).into())
    }
}

/// A text of the locale, which is UTF-8 or else in the locale's own encoding.
fn decode(vm: &Vm, bytes: &[u8]) -> PyResult {
    match str::from_utf8(bytes) {
        Ok(text) => Ok(text.into()),
        Err(_) => codecs::decode(vm, bytes, &startup::encoding(), "surrogateescape").map(Value::from),
    }
}

/// # Safety
/// `text` must point to a string that ends in a zero byte.
unsafe fn copy(text: *const c_char) -> Vec<u8> {
    // SAFETY: as the caller promises.
    unsafe { CStr::from_ptr(text) }.to_bytes().to_vec()
}

/// A string as C's wide characters, with a zero at the end.
fn wide(vm: &Vm, text: &Str) -> PyResult<Vec<u32>> {
    let mut characters = Vec::new();
    if text.as_bytes().contains(&0) {
        raise!(ValueError, "embedded null character");
    }
    vm.reserve(&mut characters, text.len() + 1)?;
    characters.extend(text.text().code_points().map(CodePoint::to_u32).chain([0]));
    Ok(characters)
}

natives!(
    static FUNCTIONS: Functions;

    /// Return the name of a category's locale, after setting it if `locale` is given. '' is the environment's.
    fn setlocale(vm: &Vm, category: i32, locale: Option<&Ref<Str>>) -> PyResult<Ref<Str>> {
        let locale = locale.map(|name| CString::new(name.as_bytes())).transpose();
        let locale = locale.map_err(|_| error!(ValueError, "embedded null character"))?;
        set_locale(category, locale.as_deref()).map(|name| decode_os(name.as_bytes())).ok_or_else(|| {
            let message = if locale.is_some() { "unsupported locale setting" } else { "locale query failed" };
            let class = vm.state::<ErrorClass>().0.get();
            class.map_or_else(|| error!(ValueError, "{message}"), |class| vm.error_of(&class, message))
        })
    }

    /// Return a dict of how the current locale writes numbers and money.
    fn localeconv(vm: &Vm) -> PyResult {
        // SAFETY: the result is never null.
        let all = unsafe { libc::localeconv().read() };
        macro_rules! fields {
            ($($name:ident)+) => { [$((stringify!($name), all.$name)),+] };
        }
        // SAFETY: these fields are strings, and are copied before any code can change the locale.
        let copied = |(name, text): (&'static str, *mut c_char)| (name, unsafe { copy(text) });
        let groupings = fields!(grouping mon_grouping).map(copied);
        let texts = fields!(int_curr_symbol currency_symbol mon_decimal_point mon_thousands_sep positive_sign
            negative_sign decimal_point thousands_sep);
        let result = Dict::empty();
        for (name, text) in texts.map(copied) {
            result.define(name, decode(vm, &text)?);
        }
        for (name, mut sizes) in groupings {
            // A zero at the end repeats the last size, and CHAR_MAX ends the grouping.
            if sizes.last().is_some_and(|&last| last != c_char::MAX as u8) {
                sizes.push(0);
            }
            result.define(name, Value::list(sizes.into_iter().map(Value::from).collect()));
        }
        let numbers = fields!(int_frac_digits frac_digits p_cs_precedes p_sep_by_space n_cs_precedes n_sep_by_space
            p_sign_posn n_sign_posn);
        numbers.into_iter().for_each(|(name, number)| result.define(name, i32::from(number)));
        Ok(result.into())
    }

    /// Return the encoding of the current locale.
    fn getencoding(_: &Vm) -> String {
        startup::encoding()
    }

    /// Return one fact about the current locale.
    fn nl_langinfo(vm: &Vm, key: i32) -> PyResult {
        if facts().all(|(_, known)| known != key) {
            raise!(ValueError, "unsupported langinfo constant");
        }
        // SAFETY: each of these items is a string.
        decode(vm, &unsafe { copy(libc::nl_langinfo(key)) })
    }

    /// Compare two strings in the order of the current locale. The result is negative if the first comes first.
    fn strcoll(vm: &Vm, os1: &Ref<Str>, os2: &Ref<Str>) -> PyResult<i32> {
        let (left, right) = (wide(vm, os1)?, wide(vm, os2)?);
        // SAFETY: both strings end in a zero.
        Ok(unsafe { wcscoll(left.as_ptr(), right.as_ptr()) })
    }

    /// Return a key that sorts a string in the order of the current locale.
    fn strxfrm(vm: &Vm, string: &Ref<Str>) -> PyResult<Wtf8Buf> {
        let (text, mut key) = (wide(vm, string)?, Vec::new());
        // SAFETY: the text ends in a zero, and with no room nothing is written.
        let length = unsafe { wcsxfrm(std::ptr::null_mut(), text.as_ptr(), 0) };
        vm.reserve(&mut key, length.saturating_add(1))?;
        key.resize(length + 1, 0);
        // SAFETY: the text ends in a zero, and the key has the room that is stated.
        unsafe { wcsxfrm(key.as_mut_ptr(), text.as_ptr(), key.len()) };
        let key: Option<Wtf8Buf> = key[..length].iter().map(|&weight| CodePoint::from_u32(weight)).collect();
        key.ok_or_else(|| error!(ValueError, "the sort key has a character that is out of range"))
    }
);
