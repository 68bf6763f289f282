//! The format-spec mini-language, and the writing of numbers by it.

mod digits;
mod float;
mod int;
mod layout;
mod spec;

use std::cell::Cell;

pub use digits::{round_to_places, write_shortest};
pub use float::{format_complex, format_float, write_complex, write_float};
pub use int::{format_int, write_int};
pub use layout::Parts;
pub use spec::{Align, Sign, Spec};

use crate::prelude::*;

/// Makes a string in a buffer that is kept for the next one, so that only the result is allocated.
#[inline]
pub fn build(write: impl FnOnce(&mut Wtf8Buf) -> PyResult<()>) -> PyResult<Ref<Str>> {
    const MAX_KEPT_BYTES: usize = 4096;
    thread_local! {
        static SPARE: Cell<Option<Wtf8Buf>> = const { Cell::new(None) };
    }
    let mut buffer = SPARE.take().unwrap_or_default();
    write(&mut buffer)?;
    let string = super::str::checked(&buffer)?;
    if buffer.capacity() <= MAX_KEPT_BYTES {
        buffer.clear();
        SPARE.set(Some(buffer));
    }
    Ok(string)
}

/// Like [`build`], but `write` may write nothing and give a string that is the whole result, even one of a subclass.
#[inline]
pub fn build_or_pass_on(write: impl FnOnce(&mut Wtf8Buf) -> PyResult<Option<Value>>) -> PyResult {
    let mut whole = None;
    let built = build(|out| write(out).map(|given| whole = given))?;
    Ok(whole.filter(|whole| !whole.this::<Str>().is_empty()).unwrap_or_else(|| built.into()))
}
