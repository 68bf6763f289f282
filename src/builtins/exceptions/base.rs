//! `BaseException`, and the two classes that carry a result: `StopIteration` and `SystemExit`.

use super::{Exception, Member, join, member};
use crate::prelude::*;
use crate::runtime::exception::Traceback;

pub const METHODS: &[NativeDef] = &[
    def_keywords("__init__", |vm, args| init(vm, args).map(|_| Value::NONE)),
    def1("__str__", str),
    def1("__repr__", repr),
    def1("__reduce__", |vm, this| Ok(reduction(vm, this, Exception::of(this).arguments.get(), attributes(this)))),
    def2("__setstate__", set_state),
    def2("with_traceback", |vm, this, traceback| set_traceback(vm, this, Some(traceback)).map(|()| this.clone())),
    def2("add_note", add_note),
];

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

pub const STOP_ITERATION_METHODS: &[NativeDef] = &[def_keywords("__init__", |vm, args| {
    let (exception, arguments) = init(vm, args)?;
    exception.set_member(Member::Value, arguments.first());
    Ok(Value::NONE)
})];
pub const STOP_ITERATION_PROPERTIES: &[Property] = &[member!("value", Value)];

pub const SYSTEM_EXIT_METHODS: &[NativeDef] = &[def_keywords("__init__", |vm, args| {
    match init(vm, args)? {
        (_, []) => {}
        (exception, [code]) => exception.set_member(Member::Code, Some(code)),
        (exception, _) => exception.set_member(Member::Code, Some(exception.arguments.get().as_value())),
    }
    Ok(Value::NONE)
})];
pub const SYSTEM_EXIT_PROPERTIES: &[Property] = &[member!("code", Code)];

pub fn new(vm: &Vm, class: &Ref<Class>, args: Args<'_>) -> PyResult {
    Ok(Exception::instance(vm, class, Tuple::from_slice(args.positional())))
}

/// `BaseException.__init__`. Returns the receiver's data and the other arguments.
pub fn init<'a>(vm: &Vm, args: Args<'a>) -> PyResult<(&'a Exception, &'a [Value])> {
    let (this, args) = args.receiver();
    if !args.names.is_empty() {
        raise!(TypeError, "{}() takes no keyword arguments", vm.class_of(this));
    }
    let exception = Exception::of(this);
    // `__new__` has usually stored these very arguments.
    if !exception.arguments.get().iter().map(Value::bits).eq(args.values.iter().map(Value::bits)) {
        exception.arguments.set(Tuple::from_slice(args.values));
    }
    Ok((exception, args.values))
}

pub fn str(vm: &Vm, this: &Value) -> PyResult {
    let arguments = Exception::of(this).arguments.get();
    vm.check_native_stack()?;
    Ok(match &arguments[..] {
        [] => Str::of(""),
        [only] => vm.str(only)?,
        _ => vm.str(arguments.as_value())?,
    }
    .into())
}

pub fn repr(vm: &Vm, this: &Value) -> PyResult {
    let (name, arguments) = (vm.class_of(this).name.get(), Exception::of(this).arguments.get());
    vm.check_native_stack()?;
    Ok(match &arguments[..] {
        [only] => join(&[&name, &"(", &vm.repr(only)?, &")"]),
        _ => join(&[&name, &vm.repr(arguments.as_value())?]),
    })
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

fn set_state(vm: &Vm, this: &Value, state: &Value) -> PyResult {
    if !state.is_none() {
        let Some(state) = state.get::<Dict>() else { raise!(TypeError, "state is not a dictionary") };
        for (name, value) in state.iter() {
            let Some(name) = name.get::<Str>() else {
                raise!(TypeError, "attribute name must be string, not '{}'", vm.class_of(&name));
            };
            vm.setattr(this, &Str::interned(name), value)?;
        }
    }
    Ok(Value::NONE)
}

fn add_note(vm: &Vm, this: &Value, note: &Value) -> PyResult {
    vm.expect_str(note, "add_note() argument")?;
    vm.append_note(this, note.clone()).map(Value::from)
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
