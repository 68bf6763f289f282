//! The types of arguments that streams take.

use crate::prelude::*;
use crate::runtime::native::{FromArgument, Place};

/// A size or a limit. Python's `None` is -1.
#[derive(Clone, Copy)]
pub(super) struct Size(pub isize);

impl Size {
    /// `None` for no limit.
    #[inline]
    pub fn limit(self) -> Option<usize> {
        self.0.try_into().ok()
    }
}

impl FromArgument<'_> for Size {
    const DEFAULT: Option<&'static str> = Some("-1");

    #[inline]
    fn from_argument(size: &Value, Place { vm, .. }: Place<'_>) -> PyResult<Size> {
        let Some(size) = size.unless_none() else { return Ok(Size(-1)) };
        if !size.is_small_int() && !vm.has_index(size) {
            raise!(TypeError, "argument should be integer or None, not '{}'", vm.class_of(size));
        }
        vm.to_isize_or(size, Exc::OverflowError).map(Size)
    }

    #[inline]
    fn absent() -> Option<Size> {
        Some(Size(-1))
    }
}

/// An encoding, an error handler or a line ending, or `None`.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a>(pub Option<&'a Ref<Str>>);

impl<'a> FromArgument<'a> for Setting<'a> {
    const DEFAULT: Option<&'static str> = Some("None");

    fn from_argument(value: &'a Value, place: Place<'_>) -> PyResult<Setting<'a>> {
        match value.get::<Str>() {
            Some(text) if text.as_bytes().contains(&0) => raise!(ValueError, "embedded null character"),
            None if !value.is_none() => Err(place.refuse("str or None", value)),
            text => Ok(Setting(text)),
        }
    }

    fn absent() -> Option<Setting<'a>> {
        Some(Setting(None))
    }
}
