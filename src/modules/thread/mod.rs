//! The `_thread` module, for a program that has one thread and can start no other.

mod lock;

use std::cell::Cell;

use crate::prelude::*;

pub static MODULE: ModuleDef = ModuleDef::named("_thread")
    .doc("Locks and thread-local data. Threads cannot be started.")
    .types(&[&lock::LOCK, &lock::REENTRANT_LOCK, &LOCAL, &HANDLE])
    .functions(&[
        def0("allocate_lock", |_| Ok(lock::new())),
        def0("get_ident", |_| Ok(identity().into())),
        def0("_get_main_thread_ident", |_| Ok(identity().into())),
        def0("get_native_id", |_| Ok(std::process::id().into())),
        def0("_count", |_| Ok(0.into())),
        def0("_is_main_interpreter", |_| Ok(Value::TRUE)),
        def0("daemon_threads_allowed", |_| Ok(Value::TRUE)),
        def0("_shutdown", |_| Ok(Value::NONE)),
        def0("exit", |_| Err(PyErr::bare(Exc::SystemExit))),
        def1("_make_thread_handle", |_, identity| Ok(Handle::of(Some(identity.clone())))),
        def_positional("stack_size", 0, 1, |_, size| match size {
            [] => Ok(0.into()),
            _ => raise!(RuntimeError, "setting stack size not supported"),
        }),
        def_positional("interrupt_main", 0, 1, interrupt_main),
        def_keywords("start_new_thread", refuse_to_start),
        def_keywords("start_joinable_thread", refuse_to_start),
    ])
    .setup(|vm, namespace| {
        namespace.define("LockType", vm.class(&lock::LOCK).clone());
        namespace.define("error", vm.exception_class(Exc::RuntimeError).clone());
        namespace.define("TIMEOUT_MAX", lock::MAX_TIMEOUT);
        Ok(())
    });

/// With one thread, thread-local data is ordinary data.
static LOCAL: TypeDef = TypeDef::plain("_thread._local")
    .doc("Thread-local data")
    .subclassable()
    .with_dict()
    .weakly_referable()
    .constructor(|vm, class, args| {
        let has_initializer = vm.lookup(class, name!("__init__")).is_some_and(|it| it.kind() != Kind::NativeFunction);
        if !args.values.is_empty() && !has_initializer {
            raise!(TypeError, "Initialization arguments are not supported");
        }
        Ok(vm.new_instance(class, None).into())
    })
    .methods(&[def1("__reduce__", |vm, this| raise!(TypeError, "cannot pickle '{}' object", vm.class_of(this)))]);

struct Handle {
    /// `None` for a thread that has not started.
    identity: Option<Value>,
    is_done: Cell<bool>,
}

trace_fields!(Handle: identity);
payload!(Handle, HANDLE);

static HANDLE: TypeDef = TypeDef::of::<Handle>("_thread._ThreadHandle")
    .constructor(|_, _, _| Ok(Handle::of(None)))
    .methods(&[
        def1("is_done", |_, this| Ok(this.this::<Handle>().is_done.get().into())),
        def1("_set_done", |_, this| {
            Handle::started(this)?.is_done.set(true);
            Ok(Value::NONE)
        }),
        def_positional("join", 1, 2, |_, arguments| match Handle::started(&arguments[0])?.is_done.get() {
            true => Ok(Value::NONE),
            false => raise!(RuntimeError, "Cannot join current thread"),
        }),
    ])
    .properties(&[Property::read_only("ident", |_, this| {
        Ok(this.this::<Handle>().identity.clone().unwrap_or(0.into()))
    })]);

impl Handle {
    fn of(identity: Option<Value>) -> Value {
        Ref::new(Handle { identity, is_done: Cell::new(false) }).into()
    }

    fn started(this: &Value) -> PyResult<&Handle> {
        let handle = this.this::<Handle>();
        if handle.identity.is_some() { Ok(handle) } else { Err(error!(RuntimeError, "thread not started")) }
    }
}

fn identity() -> usize {
    // SAFETY: the call has no preconditions.
    unsafe { libc::pthread_self() as usize }
}

fn refuse_to_start(_: &Vm, _: Args<'_>) -> PyResult {
    raise!(RuntimeError, "can't start new thread: pyladder does not support threads")
}

/// Calls the signal's Python handler, if it has one.
fn interrupt_main(vm: &Vm, arguments: &[Value]) -> PyResult {
    let signal = arguments.first().cloned().unwrap_or(libc::SIGINT.into());
    let handler = vm.call(&vm.import_attribute("_signal", "getsignal")?, std::slice::from_ref(&signal))?;
    if vm.is_callable(&handler) {
        vm.call(&handler, &[signal, vm.frame_at_depth(0).into()])?;
    }
    Ok(Value::NONE)
}
