//! The `_contextvars` module.

mod bindings;

use std::cell::{Cell, OnceCell, RefCell};
use std::sync::atomic::{AtomicUsize, Ordering};

use bindings::Bindings;

use crate::prelude::*;

pub static MODULE: ModuleDef = ModuleDef::named("_contextvars")
    .doc("Context variables.")
    .types(&[&CONTEXT, &VARIABLE, &TOKEN])
    .functions(FUNCTIONS);

natives!(
    static FUNCTIONS: Functions;

    /// Return a copy of the current context.
    fn copy_context(vm: &Vm) -> Ref<Context> {
        Context::with(values_of(current(vm).as_value()))
    }
);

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
    .new(&NEW_CONTEXT)
    .methods(CONTEXT_METHODS);

natives!(
    static NEW_CONTEXT: Constructor;

    /// A read-only mapping from context variables to their values. A new one is empty.
    #[name("Context")]
    fn new_context(_: &Vm, _: &Ref<Class>, #[forward] args: Args<'_>) -> PyResult<Ref<Context>> {
        if !args.values.is_empty() {
            raise!(TypeError, "Context() does not accept any arguments");
        }
        Ok(Context::with(Bindings::default()))
    }
);

natives!(
    static CONTEXT_METHODS: Methods;

    /// Call the first argument with the others, while this is the current context.
    fn run(vm: &Vm, this: &Value, #[forward] args: Args<'_>) -> PyResult {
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

    /// Return a context with the same values.
    fn copy(_: &Vm, this: &Value) -> Ref<Context> {
        Context::with(values_of(this))
    }

    /// Return the variable's value in this context, or else `default`.
    fn get(vm: &Vm, this: &Value, key: &Value, default: Option<&Value>) -> PyResult<Option<Value>> {
        Ok(look_up(vm, this, key)?.or_else(|| default.cloned()))
    }

    /// Return the variables that have values in this context.
    fn keys(vm: &Vm, this: &Value) -> PyResult {
        vm.call_method(&values_of(this).to_dict(vm)?, name!("keys"), &[])
    }

    /// Return the values of the variables in this context.
    fn values(vm: &Vm, this: &Value) -> PyResult {
        vm.call_method(&values_of(this).to_dict(vm)?, name!("values"), &[])
    }

    /// Return the pairs of a variable and its value.
    fn items(vm: &Vm, this: &Value) -> PyResult {
        vm.call_method(&values_of(this).to_dict(vm)?, name!("items"), &[])
    }

    fn __len__(_: &Vm, this: &Value) -> usize {
        values_of(this).len
    }

    fn __iter__(vm: &Vm, this: &Value) -> PyResult {
        vm.iter(&values_of(this).to_dict(vm)?)
    }

    fn __contains__(vm: &Vm, this: &Value, key: &Value) -> PyResult<bool> {
        Ok(look_up(vm, this, key)?.is_some())
    }

    fn __getitem__(vm: &Vm, this: &Value, key: &Value) -> PyResult {
        look_up(vm, this, key)?.ok_or_else(|| PyErr::new(Exc::KeyError, key.clone()))
    }

    fn __eq__(vm: &Vm, this: &Value, other: &Value) -> PyResult {
        match other.exact::<Context>() {
            Some(_) => vm.compare(CompareOp::Eq, &values_of(this).to_dict(vm)?, &values_of(other).to_dict(vm)?),
            None => Ok(Value::NOT_IMPLEMENTED),
        }
    }
);

static VARIABLE: TypeDef = TypeDef::of::<Variable>("_contextvars.ContextVar")
    .generic()
    .new(&NEW_VARIABLE)
    .methods(VARIABLE_METHODS)
    .properties(&[Property::read_only("name", |_, this| Ok(this.this::<Variable>().name.clone()))]);

natives!(
    static NEW_VARIABLE: Constructor;

    /// A variable that has a value of its own in each context, and so in each asynchronous task.
    #[name("ContextVar")]
    fn declare(vm: &Vm, _: &Ref<Class>, name: &Value, #[keyword(omitted)] default: Option<&Value>) -> PyResult {
        if name.get::<Str>().is_none() {
            raise!(TypeError, "context variable name must be a str");
        }
        vm.hash(name)?;
        Ok(Variable::named(name.clone(), default.cloned()))
    }
);

natives!(
    static VARIABLE_METHODS: Methods;

    /// Return the value in the current context, or else `default`, or else the variable's own default.
    #[name("get")]
    fn get_value(vm: &Vm, this: &Value, #[default(omitted)] default: Option<&Value>) -> PyResult {
        let default = || default.or(this.this::<Variable>().default.as_ref()).cloned();
        current_value(vm, this)?.or_else(default).ok_or_else(|| PyErr::new(Exc::LookupError, this.clone()))
    }

    /// Give the variable a value in the current context. Return a token with which reset() undoes that.
    pub(super) fn set(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        let (context, old_value) = (current(vm), current_value(vm, this)?);
        context.bind(this, Some(value));
        Ok(Ref::new(Token { context, variable: this.clone(), old_value, is_used: Cell::new(false) }).into())
    }

    /// Put the variable back as it was before the set() that returned the token.
    fn reset(vm: &Vm, this: &Value, token: &Value) -> PyResult<()> {
        let given = token;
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
        Ok(())
    }

    #[name("__repr__")]
    fn variable_repr(vm: &Vm, this: &Value) -> PyResult<String> {
        let variable = this.this::<Variable>();
        vm.check_native_stack()?;
        let default = variable.default.as_ref().map(|default| vm.repr(default)).transpose()?;
        let default = default.map(|default| format!(" default={default}")).unwrap_or_default();
        Ok(format!("<ContextVar name={}{default} at {:#x}>", vm.repr(&variable.name)?, this.bits()))
    }
);

static TOKEN: TypeDef = TypeDef::of::<Token>("_contextvars.Token")
    .generic()
    .unhashable()
    .new(&NEW_TOKEN)
    .methods(TOKEN_METHODS)
    .properties(&[
        Property::read_only("var", |_, this| Ok(this.this::<Token>().variable.clone())),
        Property::read_only("old_value", |vm, this| {
            Ok(this.this::<Token>().old_value.clone().unwrap_or_else(|| missing(vm)))
        }),
    ])
    .setup(|vm, class| class.dict.define("MISSING", missing(vm)));

natives!(
    static NEW_TOKEN: Constructor;

    /// What ContextVar.set() returns. As a context manager, it resets the variable at the end.
    #[name("Token")]
    fn new_token(_: &Vm, _: &Ref<Class>, #[forward] _args: Args<'_>) -> PyResult {
        raise!(RuntimeError, "Tokens can only be created by ContextVars")
    }
);

natives!(
    static TOKEN_METHODS: Methods;

    fn __enter__(_: &Vm, this: &Value) -> Value {
        this.clone()
    }

    fn __exit__(vm: &Vm, this: &Value, _type: &Value, _val: &Value, _tb: &Value) -> PyResult<()> {
        reset(vm, &this.this::<Token>().variable, this)
    }

    #[name("__repr__")]
    fn token_repr(vm: &Vm, this: &Value) -> PyResult<String> {
        let token = this.this::<Token>();
        let used = if token.is_used.get() { " used" } else { "" };
        Ok(format!("<Token{used} var={} at {:#x}>", vm.repr(&token.variable)?, this.bits()))
    }
);

static MISSING: TypeDef = TypeDef::of::<Missing>("Token.MISSING").methods(MISSING_METHODS);

natives!(
    static MISSING_METHODS: Methods;

    #[name("__repr__")]
    fn missing_repr(_: &Vm, _this: &Value) -> &'static str {
        "<Token.MISSING>"
    }
);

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
