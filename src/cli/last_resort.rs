//! Ending the process where no exception can be raised. What the program printed is written out first.
//!
//! The callers are the allocator and a signal handler, so nothing here may allocate or take a lock.

use std::io::Write;

use crate::modules::io::console;
use crate::object::exhaustion;
use crate::prelude::*;
use crate::runtime::limits;

/// Covers the calling thread, which must be the interpreter's.
pub fn install(vm: &Vm) {
    exhaustion::set_last_resort(|bytes| end(format_args!("MemoryError: cannot allocate {bytes} bytes")));
    limits::end_when_overdue(vm, |limit| {
        end(format_args!("TimeoutError: the program passed its limit of {limit} seconds"))
    });
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        console::rescue_output();
        report_panic(panic);
    }));
}

fn end(message: std::fmt::Arguments<'_>) -> ! {
    console::rescue_output();
    _ = writeln!(console::Descriptor(libc::STDERR_FILENO), "{message}");
    // SAFETY: the call takes no pointer.
    unsafe { libc::_exit(1) }
}
