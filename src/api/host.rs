//! Rust closures as Python callables.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::{Error, value};
use crate::prelude::*;

type Closure = Box<dyn FnMut(&[value::Value]) -> Result<value::Value, Error>>;

struct HostFunction {
    name: String,
    closure: RefCell<Closure>,
}

impl Trace for HostFunction {
    fn trace(&self, _: &mut Tracer) {}
}

payload!(HostFunction, HOST_FUNCTION);
static HOST_FUNCTION: TypeDef = TypeDef::of::<HostFunction>("host_function")
    .callable(call)
    .properties(&[Property::read_only("__name__", |_, this| Ok(this.this::<HostFunction>().name.as_str().into()))]);

pub fn function(name: String, closure: Closure) -> Value {
    Ref::new(HostFunction { name, closure: RefCell::new(closure) }).into()
}

fn call(vm: &Vm, callee: &Value, args: Args<'_>) -> PyResult {
    let host = callee.this::<HostFunction>();
    if !args.names.is_empty() {
        raise!(TypeError, "{}() takes no keyword arguments", host.name);
    }
    let arguments = value::all_from_python(vm, args.values)?;
    // A panic must not unwind through the interpreter's frames.
    match catch_unwind(AssertUnwindSafe(|| (host.closure.borrow_mut())(&arguments))) {
        Ok(result) => result.map_err(Error::into_python)?.to_python(vm),
        Err(_) => raise!(SystemError, "the host function {}() panicked", host.name),
    }
}
