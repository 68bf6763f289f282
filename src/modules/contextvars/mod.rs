//! The `_contextvars` module.

mod bindings;

use std::cell::{Cell, OnceCell, RefCell};
use std::sync::atomic::{AtomicUsize, Ordering};

use bindings::Bindings;

use crate::prelude::*;

pub static MODULE: ModuleDef = ModuleDef::named("_contextvars")
    .doc("Context variables.")
    .types(&[&CONTEXT, &VARIABLE, &TOKEN])
    .functions(&[def0("copy_context", |vm| Ok(Context::with(values_of(current(vm).as_value())).into()))]);

struct Context {
    values: RefCell<Bindings>,
    is_entered: Cell<bool>,
}

struct Variable {
    name: Value,
    default: Option<Value>,
    /// Unique, and the path to it in [`Bindings`].
    number: usize,
}

struct Token {
    context: Ref<Context>,
    variable: Value,
    old_value: Option<Value>,
    is_used: Cell<bool>,
}

/// The type of `Token.MISSING`.
struct Missing;

trace_fields!(Context: values);
trace_fields!(Variable: name, default);
trace_fields!(Token: context, variable, old_value);
trace_fields!(Missing);
payload!(Context, CONTEXT);
payload!(Variable, VARIABLE);
payload!(Token, TOKEN);
payload!(Missing, MISSING);

#[derive(Default)]
struct State {
    current: Field<Option<Ref<Context>>>,
    missing: OnceCell<Value>,
}

static CONTEXT: TypeDef = TypeDef::of::<Context>("_contextvars.Context")
    .weakly_referable()
    .unhashable()
    .constructor(|_, _, args| match args.values {
        [] => Ok(Context::with(Bindings::default()).into()),
        _ => raise!(TypeError, "Context() does not accept any arguments"),
    })
    .methods(&[
        def_keywords("run", run),
        def1("copy", |_, this| Ok(Context::with(values_of(this)).into())),
        def1("__len__", |_, this| Ok(values_of(this).len.into())),
        def1("__iter__", |vm, this| vm.iter(&values_of(this).to_dict(vm)?)),
        def1("keys", |vm, this| vm.call_method(&values_of(this).to_dict(vm)?, name!("keys"), &[])),
        def1("values", |vm, this| vm.call_method(&values_of(this).to_dict(vm)?, name!("values"), &[])),
        def1("items", |vm, this| vm.call_method(&values_of(this).to_dict(vm)?, name!("items"), &[])),
        def2("__contains__", |vm, this, key| Ok(look_up(vm, this, key)?.is_some().into())),
        def2("__getitem__", |vm, this, key| {
            look_up(vm, this, key)?.ok_or_else(|| PyErr::new(Exc::KeyError, key.clone()))
        }),
        def_positional("get", 2, 3, |vm, arguments| {
            Ok(look_up(vm, &arguments[0], &arguments[1])?.or_else(|| arguments.get(2).cloned()).into())
        }),
        def2("__eq__", |vm, this, other| match other.exact::<Context>() {
            Some(_) => vm.compare(CompareOp::Eq, &values_of(this).to_dict(vm)?, &values_of(other).to_dict(vm)?),
            None => Ok(Value::NOT_IMPLEMENTED),
        }),
    ]);

static VARIABLE: TypeDef = TypeDef::of::<Variable>("_contextvars.ContextVar")
    .generic()
    .constructor(|vm, _, args| {
        let ([name], [default]) = args.bind("ContextVar", ["/name"], ["*default"])?;
        if name.get::<Str>().is_none() {
            raise!(TypeError, "context variable name must be a str");
        }
        vm.hash(name)?;
        Ok(Variable::named(name.clone(), default.cloned()))
    })
    .methods(&[
        def_positional("get", 1, 2, get),
        def2("set", set),
        def2("reset", reset),
        def1("__repr__", variable_repr),
    ])
    .properties(&[Property::read_only("name", |_, this| Ok(this.this::<Variable>().name.clone()))]);

static TOKEN: TypeDef = TypeDef::of::<Token>("_contextvars.Token")
    .generic()
    .unhashable()
    .constructor(|_, _, _| raise!(RuntimeError, "Tokens can only be created by ContextVars"))
    .methods(&[
        def1("__enter__", |_, this| Ok(this.clone())),
        def_positional("__exit__", 4, 4, |vm, arguments| {
            reset(vm, &arguments[0].this::<Token>().variable, &arguments[0])
        }),
        def1("__repr__", |vm, this| {
            let token = this.this::<Token>();
            let used = if token.is_used.get() { " used" } else { "" };
            Ok(format!("<Token{used} var={} at {:#x}>", vm.repr(&token.variable)?, this.bits()).into())
        }),
    ])
    .properties(&[
        Property::read_only("var", |_, this| Ok(this.this::<Token>().variable.clone())),
        Property::read_only("old_value", |vm, this| {
            Ok(this.this::<Token>().old_value.clone().unwrap_or_else(|| missing(vm)))
        }),
    ])
    .setup(|vm, class| class.dict.define("MISSING", missing(vm)));

static MISSING: TypeDef =
    TypeDef::of::<Missing>("Token.MISSING").methods(&[def1("__repr__", |_, _| Ok("<Token.MISSING>".into()))]);

impl Context {
    fn with(values: Bindings) -> Ref<Context> {
        Ref::new(Context { values: RefCell::new(values), is_entered: Cell::new(false) })
    }

    fn bind(&self, variable: &Value, value: Option<&Value>) {
        self.values.replace_with(|values| values.with(variable, value));
    }
}

impl Variable {
    fn named(name: Value, default: Option<Value>) -> Value {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        Ref::new(Variable { name, default, number: COUNT.fetch_add(1, Ordering::Relaxed) }).into()
    }
}

/// A variable without a default.
pub fn new_variable(name: &str) -> Value {
    Variable::named(name.into(), None)
}

/// A variable's value in the current context, ignoring its default.
pub fn current_value(vm: &Vm, variable: &Value) -> PyResult<Option<Value>> {
    Ok(current(vm).values.borrow().get(variable))
}

fn current(vm: &Vm) -> Ref<Context> {
    let current = &vm.state::<State>().current;
    current.get().unwrap_or_else(|| {
        let context = Context::with(Bindings::default());
        current.set(Some(context.clone()));
        context
    })
}

fn missing(vm: &Vm) -> Value {
    vm.state::<State>().missing.get_or_init(|| Ref::new(Missing).into()).clone()
}

fn values_of(context: &Value) -> Bindings {
    context.this::<Context>().values.borrow().clone()
}

fn look_up(vm: &Vm, context: &Value, key: &Value) -> PyResult<Option<Value>> {
    if key.exact::<Variable>().is_none() {
        raise!(TypeError, "a ContextVar key was expected, got {}", vm.repr(key)?);
    }
    Ok(values_of(context).get(key))
}

fn run(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    if args.positional().is_empty() {
        raise!(TypeError, "run() missing 1 required positional argument");
    }
    let (context, (function, args)) = (this.this::<Context>(), args.receiver());
    if context.is_entered.replace(true) {
        raise!(RuntimeError, "cannot enter context: {} is already entered", vm.repr(this)?);
    }
    let current = &vm.state::<State>().current;
    let outer = current.replace(Some(context.clone()));
    let result = vm.call_args(function, args);
    current.set(outer);
    context.is_entered.set(false);
    result
}

fn get(vm: &Vm, arguments: &[Value]) -> PyResult {
    let this = &arguments[0];
    let default = || arguments.get(1).or(this.this::<Variable>().default.as_ref()).cloned();
    current_value(vm, this)?.or_else(default).ok_or_else(|| PyErr::new(Exc::LookupError, this.clone()))
}

pub(super) fn set(vm: &Vm, this: &Value, value: &Value) -> PyResult {
    let (context, old_value) = (current(vm), current_value(vm, this)?);
    context.bind(this, Some(value));
    Ok(Ref::new(Token { context, variable: this.clone(), old_value, is_used: Cell::new(false) }).into())
}

fn reset(vm: &Vm, this: &Value, given: &Value) -> PyResult {
    let Some(token) = given.exact::<Token>() else {
        raise!(TypeError, "expected an instance of Token, got {}", vm.repr(given)?);
    };
    if token.is_used.get() {
        raise!(RuntimeError, "{} has already been used once", vm.repr(given)?);
    }
    if !token.variable.is(this) {
        raise!(ValueError, "{} was created by a different ContextVar", vm.repr(given)?);
    }
    if !token.context.is(&current(vm)) {
        raise!(ValueError, "{} was created in a different Context", vm.repr(given)?);
    }
    token.is_used.set(true);
    token.context.bind(this, token.old_value.as_ref());
    Ok(Value::NONE)
}

fn variable_repr(vm: &Vm, this: &Value) -> PyResult {
    let variable = this.this::<Variable>();
    vm.check_native_stack()?;
    let default = variable.default.as_ref().map(|default| vm.repr(default)).transpose()?;
    let default = default.map(|default| format!(" default={default}")).unwrap_or_default();
    Ok(format!("<ContextVar name={}{default} at {:#x}>", vm.repr(&variable.name)?, this.bits()).into())
}
