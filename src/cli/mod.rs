//! The `pyladder` command: its options, the thread that it runs on, and how the process ends.

mod arguments;
mod definition;
mod environment;
mod last_resort;
mod memory;
mod program;
mod repl;
mod split;

use std::hash::{BuildHasher, RandomState};
use std::io::Write;
use std::mem::ManuallyDrop;

use arguments::Invocation;
use memory::SMALLEST_STACK;
use program::{Ending, Session};

use crate::api::lifecycle;
use crate::api::teardown;
use crate::modules::signal;
use crate::prelude::*;
use crate::runtime::exception::report;
use crate::runtime::limits;

const USAGE_STATUS: i32 = 2;
/// CPython's status when standard output cannot be flushed at exit.
const LOST_OUTPUT_STATUS: i32 = 120;

/// Does what the process's arguments ask, and ends the process.
pub fn main() -> ! {
    let mut invocation = arguments::parse(std::env::args_os().collect()).unwrap_or_else(|mut error| {
        // This tip would advise passing a mistyped option as the script.
        error.remove(clap::error::ContextKind::Suggested);
        let message = error.render().to_string();
        let message = message.trim_start_matches("error: ").trim_end();
        fail(&format!("{message}\nTry `pyladder -h' for more information."), USAGE_STATUS)
    });
    if let Some(answer) = &invocation.answer {
        _ = std::io::stdout().write_all(answer);
        std::process::exit(0);
    }
    environment::apply(&mut invocation).unwrap_or_else(|message| fail(&message, 1));
    run_on_large_stack(invocation)
}

fn fail(message: &str, status: i32) -> ! {
    _ = writeln!(std::io::stderr(), "pyladder: {message}");
    std::process::exit(status)
}

fn run_on_large_stack(invocation: Invocation) -> ! {
    memory::prepare_heap();
    // This thread takes no signals, so that they interrupt the system calls of the interpreter's.
    let mask = signal::change_mask(libc::SIG_SETMASK, &signal::full_set());
    let (invocation, mut stack) = (std::sync::Arc::new(invocation), memory::stack_size());
    loop {
        let invocation = invocation.clone();
        let interpreter = move || {
            signal::change_mask(libc::SIG_SETMASK, &mask);
            run(&invocation, stack)
        };
        match std::thread::Builder::new().name("interpreter".into()).stack_size(stack).spawn(interpreter) {
            // The thread ends the process itself, unless it panics.
            Ok(thread) => std::process::exit(thread.join().map_or(101, |()| 0)),
            Err(_) if stack / 2 >= SMALLEST_STACK => stack /= 2,
            Err(error) => fail(&format!("cannot start the interpreter's thread: {error}"), 1),
        }
    }
}

fn check_leaks(vm: Box<Vm>) {
    signal::change_mask(libc::SIG_SETMASK, &signal::full_set());
    teardown::tear_down(vm);
    let leaks: Vec<_> = teardown::leaked_objects().iter().map(|(name, count)| format!("{count} {name}")).collect();
    if !leaks.is_empty() {
        fail(&format!("objects outlived the interpreter: {}", leaks.join(", ")), 1);
    }
}

fn run(invocation: &Invocation, stack: usize) {
    crate::object::Realm::enter(invocation.config.hash_seed.map_or_else(|| RandomState::new().hash_one(()), u64::from));
    // Only `check_leaks` frees the interpreter: the system reclaims the heap far faster.
    let vm = ManuallyDrop::new(Vm::new(invocation.options.clone(), stack - SMALLEST_STACK / 4));
    last_resort::install(&vm);
    // SAFETY: the first thread blocks signals, `check_leaks` makes this one do so, and the timer's ends with `vm`.
    let main = unsafe { signal::listen(&vm) }
        .and_then(|()| lifecycle::start(&vm, invocation.config.clone()))
        .unwrap_or_else(|error| {
            fail(
                &format!("cannot start: {}", report::describe_exception(&vm, &vm.exception_object(error)).trim_end()),
                1,
            )
        });
    let mut ending = Session { vm: &vm, main: &main, invocation }.run();
    let is_limit_reported = limits::is_stopping(&vm) && matches!(ending, Ending::Status(1));
    let is_flushed = lifecycle::shut_down(&vm, &main);
    limits::tolerate_overdue();
    // Finalisers and exit callbacks have nowhere to raise a limit's error.
    if !is_limit_reported && let Err(error) = limits::check(&vm) {
        report::print_exception(&vm, &vm.exception_object(error));
        ending = Ending::Status(1);
    }
    let has_reported = invocation.reports.conclude(&vm).write();
    if invocation.checks_leaks {
        drop(main);
        check_leaks(ManuallyDrop::into_inner(vm));
    }
    match ending {
        Ending::Status(0) if !has_reported => std::process::exit(1),
        Ending::Status(status) => std::process::exit(if is_flushed { status } else { LOST_OUTPUT_STATUS }),
        Ending::Interrupted => {
            // Dying of the signal tells a calling shell to stop its own script too.
            // SAFETY: the calls take no pointer.
            unsafe {
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                libc::raise(libc::SIGINT);
            }
            std::process::exit(128 + libc::SIGINT)
        }
    }
}
