//! `BaseException`, and the two classes that carry a result: `StopIteration` and `SystemExit`.

use super::{Exception, Member, join, member};
use crate::prelude::*;
use crate::runtime::exception::Traceback;

natives!(
    pub static NEW: Constructor;

    pub fn new(vm: &Vm, class: &Ref<Class>, #[forward] args: Args<'_>) -> PyResult {
        Ok(Exception::instance(vm, class, Tuple::from_slice(args.positional())))
    }
);

natives!(
    pub static METHODS: Methods;

    fn __init__(vm: &Vm, this: &Value, #[forward] args: Args<'_>) -> PyResult<()> {
        init(vm, this, args).map(drop)
    }

    pub fn __str__(vm: &Vm, this: &Value) -> PyResult {
        let arguments = Exception::of(this).arguments.get();
        vm.check_native_stack()?;
        Ok(match &arguments[..] {
            [] => Str::of(""),
            [only] => vm.str(only)?,
            _ => vm.str(arguments.as_value())?,
        }
        .into())
    }

    pub fn __repr__(vm: &Vm, this: &Value) -> PyResult {
        let (name, arguments) = (vm.class_of(this).name.get(), Exception::of(this).arguments.get());
        vm.check_native_stack()?;
        Ok(match &arguments[..] {
            [only] => join(&[&name, &"(", &vm.repr(only)?, &")"]),
            _ => join(&[&name, &vm.repr(arguments.as_value())?]),
        })
    }

    fn __reduce__(vm: &Vm, this: &Value) -> Value {
        reduction(vm, this, Exception::of(this).arguments.get(), attributes(this))
    }

    fn __setstate__(vm: &Vm, this: &Value, state: &Value) -> PyResult<()> {
        if !state.is_none() {
            let Some(state) = state.get::<Dict>() else { raise!(TypeError, "state is not a dictionary") };
            for (name, value) in state.iter() {
                let Some(name) = name.get::<Str>() else {
                    raise!(TypeError, "attribute name must be string, not '{}'", vm.class_of(&name));
                };
                vm.setattr(this, &Str::interned(name), value)?;
            }
        }
        Ok(())
    }

    /// Replace `__traceback__`, and return the exception itself.
    fn with_traceback(vm: &Vm, this: &Value, tb: &Value) -> PyResult {
        set_traceback(vm, this, Some(tb)).map(|()| this.clone())
    }

    /// Add a string to `__notes__`, which a traceback shows after the message.
    fn add_note(vm: &Vm, this: &Value, note: &Value) -> PyResult<()> {
        vm.expect_str(note, "add_note() argument")?;
        vm.append_note(this, note.clone())
    }
);

pub const PROPERTIES: &[Property] = &[
    Property::writable("args", |_, this| Ok(Exception::of(this).arguments.get().into()), set_arguments),
    Property::writable("__traceback__", |_, this| Ok(Exception::of(this).traceback.get().into()), set_traceback),
    Property::writable(
        "__context__",
        |_, this| Ok(Exception::of(this).context.get()),
        |_, this, value| checked_link("context", value).map(|context| Exception::of(this).context.set(context)),
    ),
    Property::writable(
        "__cause__",
        |_, this| Ok(Exception::of(this).cause.get()),
        |_, this, value| checked_link("cause", value).map(|cause| Exception::of(this).set_cause(cause)),
    ),
    Property::writable(
        "__suppress_context__",
        |_, this| Ok(Exception::of(this).suppress_context.get().into()),
        set_suppress_context,
    ),
];

natives!(
    pub static STOP_ITERATION_METHODS: Methods;

    #[name("__init__")]
    fn init_stop_iteration(vm: &Vm, this: &Value, #[forward] args: Args<'_>) -> PyResult<()> {
        init(vm, this, args)?.set_member(Member::Value, args.values.first());
        Ok(())
    }
);

pub const STOP_ITERATION_PROPERTIES: &[Property] = &[member!("value", Value)];

natives!(
    pub static SYSTEM_EXIT_METHODS: Methods;

    #[name("__init__")]
    fn init_system_exit(vm: &Vm, this: &Value, #[forward] args: Args<'_>) -> PyResult<()> {
        let exception = init(vm, this, args)?;
        match args.values {
            [] => {}
            [code] => exception.set_member(Member::Code, Some(code)),
            _ => exception.set_member(Member::Code, Some(exception.arguments.get().as_value())),
        }
        Ok(())
    }
);

pub const SYSTEM_EXIT_PROPERTIES: &[Property] = &[member!("code", Code)];

/// `BaseException.__init__`. Returns the receiver's data.
#[inline]
pub fn init<'a>(vm: &Vm, this: &'a Value, args: Args<'_>) -> PyResult<&'a Exception> {
    if !args.names.is_empty() {
        raise!(TypeError, "{}() takes no keyword arguments", vm.class_of(this));
    }
    let exception = Exception::of(this);
    // `__new__` has usually stored these very arguments.
    if !exception.arguments.get().iter().map(Value::bits).eq(args.values.iter().map(Value::bits)) {
        exception.arguments.set(Tuple::from_slice(args.values));
    }
    Ok(exception)
}

/// A copy of the instance's `__dict__`.
pub fn attributes(this: &Value) -> Ref<Dict> {
    this.exact::<Instance>().map_or_else(Dict::empty, |instance| instance.attributes_copy())
}

/// The result of `__reduce__`, which has a state only if there is something in it.
pub fn reduction(vm: &Vm, this: &Value, arguments: Ref<Tuple>, state: Ref<Dict>) -> Value {
    let mut parts = vec![vm.class_of(this).into(), arguments.into()];
    if !state.is_empty() {
        parts.push(state.into());
    }
    Value::tuple(parts)
}

fn set_arguments(vm: &Vm, this: &Value, value: Option<&Value>) -> PyResult<()> {
    let Some(value) = value else { raise!(TypeError, "args may not be deleted") };
    Exception::of(this).arguments.set(vm.to_tuple(value)?);
    Ok(())
}

fn set_traceback(_: &Vm, this: &Value, value: Option<&Value>) -> PyResult<()> {
    let Some(value) = value else { raise!(TypeError, "__traceback__ may not be deleted") };
    let traceback = value.exact::<Traceback>();
    if traceback.is_none() && !value.is_none() {
        raise!(TypeError, "__traceback__ must be a traceback or None");
    }
    Exception::of(this).traceback.set(traceback.cloned());
    Ok(())
}

fn checked_link(link: &str, value: Option<&Value>) -> PyResult {
    let Some(value) = value else { raise!(TypeError, "__{link}__ may not be deleted") };
    if !value.is_none() && value.get::<Exception>().is_none() {
        raise!(TypeError, "exception {link} must be None or derive from BaseException");
    }
    Ok(value.clone())
}

fn set_suppress_context(_: &Vm, this: &Value, value: Option<&Value>) -> PyResult<()> {
    let Some(value) = value else { raise!(TypeError, "can't delete numeric/char attribute") };
    let Some(suppress) = value.as_bool() else { raise!(TypeError, "attribute value type must be bool") };
    Exception::of(this).suppress_context.set(suppress);
    Ok(())
}
