//! The `_thread` module, for a program that has one thread and can start no other.

mod lock;

use std::cell::Cell;

use crate::prelude::*;
use crate::runtime::import;

pub static MODULE: ModuleDef = ModuleDef::named("_thread")
    .doc("Locks and thread-local data. Threads cannot be started.")
    .types(&[&lock::LOCK, &lock::REENTRANT_LOCK, &LOCAL, &HANDLE])
    .functions(FUNCTIONS)
    .setup(|vm, namespace| {
        namespace.define("LockType", vm.class(&lock::LOCK).clone());
        namespace.define("error", vm.exception_class(Exc::RuntimeError).clone());
        namespace.define("TIMEOUT_MAX", lock::MAX_TIMEOUT);
        Ok(())
    });

/// With one thread, thread-local data is ordinary data.
static LOCAL: TypeDef = TypeDef::plain("_thread._local")
    .subclassable()
    .with_dict()
    .weakly_referable()
    .new(&NEW_LOCAL)
    .methods(LOCAL_METHODS);

natives!(
    static NEW_LOCAL: Constructor;

    /// An object whose attributes each thread has for itself.
    fn _local(vm: &Vm, class: &Ref<Class>, #[forward] args: Args<'_>) -> PyResult {
        let has_initializer = vm.lookup(class, name!("__init__")).is_some_and(|it| it.kind() != Kind::NativeFunction);
        if !args.values.is_empty() && !has_initializer {
            raise!(TypeError, "Initialization arguments are not supported");
        }
        Ok(vm.new_instance(class, None).into())
    }
);

natives!(
    static LOCAL_METHODS: Methods;

    fn __reduce__(vm: &Vm, this: &Value) -> PyResult {
        raise!(TypeError, "cannot pickle '{}' object", vm.class_of(this))
    }
);

struct Handle {
    /// `None` for a thread that has not started.
    identity: Option<Value>,
    is_done: Cell<bool>,
}

trace_fields!(Handle: identity);
payload!(Handle, HANDLE);

static HANDLE: TypeDef =
    TypeDef::of::<Handle>("_thread._ThreadHandle").new(&NEW_HANDLE).methods(HANDLE_METHODS).properties(&[
        Property::read_only("ident", |_, this| Ok(this.this::<Handle>().identity.clone().unwrap_or(0.into()))),
    ]);

impl Handle {
    fn of(identity: Option<Value>) -> Value {
        Ref::new(Handle { identity, is_done: Cell::new(false) }).into()
    }

    fn check_started(&self) -> PyResult<()> {
        if self.identity.is_some() { Ok(()) } else { Err(error!(RuntimeError, "thread not started")) }
    }
}

natives!(
    static NEW_HANDLE: Constructor;

    /// What a thread is joined by.
    #[name("_ThreadHandle")]
    fn new_handle(_: &Vm, _: &Ref<Class>) -> Value {
        Handle::of(None)
    }
);

natives!(
    static HANDLE_METHODS: Methods;

    /// Return whether the thread has ended.
    fn is_done(_: &Vm, this: &Ref<Handle>) -> bool {
        this.is_done.get()
    }

    /// Record that the thread has ended.
    fn _set_done(_: &Vm, this: &Ref<Handle>) -> PyResult<()> {
        this.check_started().map(|()| this.is_done.set(true))
    }

    /// Return if the thread has ended. Otherwise it is this one, which cannot wait for itself.
    fn join(_: &Vm, this: &Ref<Handle>, _timeout: Option<&Value>) -> PyResult<()> {
        this.check_started()?;
        if this.is_done.get() { Ok(()) } else { Err(error!(RuntimeError, "Cannot join current thread")) }
    }
);

fn identity() -> usize {
    // SAFETY: the call has no preconditions.
    unsafe { libc::pthread_self() as usize }
}

fn refuse_to_start() -> PyResult {
    raise!(RuntimeError, "can't start new thread: pyladder does not support threads")
}

natives!(
    static FUNCTIONS: Functions;

    /// Return a new lock, which is not held.
    fn allocate_lock(_: &Vm) -> Value {
        lock::new()
    }

    /// Return a number that no other running thread has.
    fn get_ident(_: &Vm) -> usize {
        identity()
    }

    /// Return what get_ident() does in the main thread.
    fn _get_main_thread_ident(_: &Vm) -> usize {
        identity()
    }

    /// Return the number by which the system knows the main thread.
    fn get_native_id(_: &Vm) -> u32 {
        std::process::id()
    }

    /// Return the number of threads beside the main one.
    fn _count(_: &Vm) -> i32 {
        0
    }

    /// Return True: there are no subinterpreters.
    fn _is_main_interpreter(_: &Vm) -> bool {
        true
    }

    /// Return True: a thread may be marked as a daemon.
    fn daemon_threads_allowed(_: &Vm) -> bool {
        true
    }

    /// Wait for the other threads, of which there are none.
    fn _shutdown(_: &Vm) {}

    /// End this thread, by raising SystemExit.
    fn exit(_: &Vm) -> PyResult {
        Err(PyErr::bare(Exc::SystemExit))
    }

    /// Return a handle for a thread that is already running.
    fn _make_thread_handle(_: &Vm, ident: &Value) -> Value {
        Handle::of(Some(ident.clone()))
    }

    /// Return 0, which stands for the default size of a thread's stack. No other can be set.
    fn stack_size(_: &Vm, #[default(0)] size: isize) -> PyResult<i32> {
        if size == 0 { Ok(0) } else { Err(error!(RuntimeError, "setting stack size not supported")) }
    }

    /// Call the signal's Python handler, if it has one, as though the signal had come.
    fn interrupt_main(vm: &Vm, #[default(omitted, "signal.SIGINT")] signum: Option<i32>) -> PyResult<()> {
        let signal = Value::from(signum.unwrap_or(libc::SIGINT));
        let handler = vm.call(&import::attribute(vm, "_signal", "getsignal")?, std::slice::from_ref(&signal))?;
        if vm.is_callable(&handler) {
            vm.call(&handler, &[signal, vm.frame_at_depth(0).into()])?;
        }
        Ok(())
    }

    /// Raise RuntimeError: threads cannot be started.
    fn start_new_thread(
        _: &Vm,
        _function: &Value,
        _args: &Value,
        #[default(omitted, "{}")] _kwargs: Option<&Value>,
    ) -> PyResult {
        refuse_to_start()
    }

    /// Raise RuntimeError: threads cannot be started.
    fn start_joinable_thread(
        _: &Vm,
        #[named] _function: &Value,
        #[named] _handle: Option<&Value>,
        #[named(True)] _daemon: bool,
    ) -> PyResult {
        refuse_to_start()
    }
);
