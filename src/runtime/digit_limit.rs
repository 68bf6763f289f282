//! The most decimal digits that an int is read from or written as, in source too.

use std::cell::Cell;

use crate::prelude::*;

pub const DEFAULT_MAX_STR_DIGITS: usize = 4300;

/// The limit cannot be set lower, so shorter numbers need not look it up.
pub const MIN_STR_DIGITS_LIMIT: usize = 640;

#[derive(Default)]
struct DigitLimit(Cell<Option<usize>>);

/// `sys.get_int_max_str_digits`; zero stands for no limit.
pub fn max_str_digits(vm: &Vm) -> usize {
    vm.state::<DigitLimit>().0.get().unwrap_or(DEFAULT_MAX_STR_DIGITS)
}

/// `sys.set_int_max_str_digits`.
pub fn set_max_str_digits(vm: &Vm, limit: i64) -> PyResult<()> {
    let Ok(limit @ (0 | MIN_STR_DIGITS_LIMIT..)) = usize::try_from(limit) else {
        raise!(ValueError, "maxdigits must be >= {MIN_STR_DIGITS_LIMIT} or 0 for unlimited");
    };
    vm.state::<DigitLimit>().0.set(Some(limit));
    Ok(())
}
