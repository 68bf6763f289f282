//! Calling a value, from an instruction or from native code.

use std::mem::ManuallyDrop;

use smallvec::SmallVec;

use super::native::Bound;
use super::{Binding, BoundMethod, Code, Frame, Function, NativeFunction, Owner, Signature, builtin_type_of};
use crate::prelude::*;
use crate::upward::run;

/// How far an instruction's call got without recursing.
pub enum Begun {
    Finished(Value),
    /// The callee's frame is built, and must be started.
    Frame(Frame),
}

/// A call instruction's arguments, less the unbound mark that stands for no receiver.
#[inline(always)]
pub fn without_null(arguments: &[Value]) -> &[Value] {
    &arguments[usize::from(arguments[0].is_unbound())..]
}

/// Passes `*positional, **keywords` to `call`.
pub fn spread<T>(
    positional: &[Value],
    keywords: Option<&Dict>,
    call: impl FnOnce(Args<'_>) -> PyResult<T>,
) -> PyResult<T> {
    let Some(keywords) = keywords.filter(|keywords| !keywords.is_empty()) else { return call(Args::of(positional)) };
    let mut arguments = (SmallVec::<[Value; 4]>::new(), SmallVec::<[Value; 8]>::from(positional));
    arguments.extend(keywords.iter());
    let (names, values) = arguments;
    if names.iter().any(|name| name.get::<Str>().is_none()) {
        raise!(TypeError, "keywords must be strings");
    }
    call(Args { values: &values, names: &names })
}

/// Passes `first, *args` to `call`, counting no references.
#[inline]
pub fn prepend<T>(first: &Value, args: Args<'_>, call: impl FnOnce(Args<'_>) -> T) -> T {
    // SAFETY: the borrows keep the values alive for the call.
    let view = |value: &Value| unsafe { Value::view(value.bits()) };
    let count = 1 + args.values.len();
    let (mut few, many);
    let views: &[ManuallyDrop<Value>] = if count <= 4 {
        few = [(); 4].map(|()| view(first));
        few[1..].iter_mut().zip(args.values).for_each(|(place, value)| *place = view(value));
        &few[..count]
    } else {
        many = [first].into_iter().chain(args.values).map(view).collect::<Vec<_>>();
        &many
    };
    // SAFETY: `ManuallyDrop` is transparent.
    call(Args { values: unsafe { std::slice::from_raw_parts(views.as_ptr().cast(), count) }, names: args.names })
}

impl Vm {
    #[inline]
    pub fn call(&self, callable: &Value, arguments: &[Value]) -> PyResult {
        match callable.exact::<Function>() {
            Some(function) => run::call_function(self, function, None, Args::of(arguments)),
            None => self.call_args(callable, Args::of(arguments)),
        }
    }

    pub fn call_args(&self, callable: &Value, args: Args<'_>) -> PyResult {
        if let Some(function) = callable.exact::<Function>() {
            return run::call_function(self, function, None, args);
        }
        self.check_native_stack()?;
        if let Some(native) = callable.exact::<NativeFunction>() {
            return self.call_native(native, args);
        }
        if let Some(method) = callable.exact::<BoundMethod>() {
            return self.call_with_first(&method.function, &method.receiver, args);
        }
        if let Some(class) = callable.exact::<Class>().filter(|class| !class.metaclass.is_some()) {
            return self.call_class(class, args);
        }
        if let Some(call) = builtin_type_of(callable).and_then(|def| def.call) {
            return call(self, callable, args);
        }
        let class = self.class_of(callable);
        match self.lookup(&class, name!("__call__")) {
            Some(method) if super::takes_receiver(&method) => self.call_with_first(&method, callable, args),
            Some(method) => self.call_args(&self.bind_descriptor(method, Some(callable), &class)?, args),
            None => raise!(TypeError, "'{class}' object is not callable"),
        }
    }

    /// `callable(first, *args)`, without copying the arguments where that can be avoided.
    pub fn call_with_first(&self, callable: &Value, first: &Value, args: Args<'_>) -> PyResult {
        if let Some(function) = callable.exact::<Function>() {
            return run::call_function(self, function, Some(first), args);
        }
        // Most often this is a special method of a built-in type, called on a value of exactly that type.
        let is_own = |native: &&Ref<NativeFunction>| {
            native.method_of().zip(builtin_type_of(first)).is_some_and(|(owner, own)| std::ptr::eq(owner, own))
        };
        match callable.exact::<NativeFunction>().filter(is_own) {
            Some(native) => self
                .check_native_stack()
                .and_then(|()| prepend(first, args, |args| self.call_checked_native(native, args))),
            None => prepend(first, args, |args| self.call_args(callable, args)),
        }
    }

    /// `callable(*arguments, **keywords)`.
    pub fn call_with_dict(&self, callable: &Value, arguments: &[Value], keywords: Option<&Dict>) -> PyResult {
        spread(arguments, keywords, |args| self.call_args(callable, args))
    }

    /// Like [`Vm::call_args`], but leaves a Python function's frame for the instruction to enter.
    #[inline]
    pub fn begin_call(&self, caller: Frame, callable: &Value, args: Args<'_>) -> PyResult<Begun> {
        let (function, first) = match callable.exact::<BoundMethod>() {
            Some(method) => (&method.function, Some(&method.receiver)),
            None => (callable, None),
        };
        match function.exact::<Function>() {
            Some(function) => self.push_frame(caller, function, first, args).map(Begun::Frame),
            None => self.call_args(callable, args).map(Begun::Finished),
        }
    }

    /// Runs a module body, or the code given to `exec` or `eval`. `locals` defaults to `globals`.
    pub fn run_code(&self, code: &Ref<Code>, globals: &Ref<Dict>, locals: Option<Value>) -> PyResult {
        run::run_body(
            self,
            &Function::new(self, code.clone(), globals.clone()),
            locals.unwrap_or_else(|| globals.to_value()),
        )
    }

    #[inline]
    pub fn call_native(&self, native: &NativeFunction, args: Args<'_>) -> PyResult {
        match (&native.receiver, native.owner) {
            (Some(receiver), _) => prepend(receiver, args, |args| self.call_checked_native(native, args)),
            (None, Owner::Type(owner)) if native.def.binding != Binding::Static => {
                if !args
                    .positional()
                    .first()
                    .is_some_and(|first| native.def.binding == Binding::Instance && self.is_a(first, owner))
                {
                    self.check_unusual_receiver(native, owner, args.positional().first())?;
                }
                self.call_checked_native(native, args)
            }
            _ => self.call_checked_native(native, args),
        }
    }

    /// Calls an unbound native function whose receiver, if it takes one, is known to have the right type.
    #[inline(always)]
    pub fn call_checked_native(&self, native: &NativeFunction, args: Args<'_>) -> PyResult {
        match (native.def.signature, args.values) {
            (Signature::General(function), _) => match native.def.interface.accept(args) {
                Some(bound) => function(self, &bound),
                None => bind_slowly(native, args, &|bound| function(self, bound)),
            },
            _ if !args.names.is_empty() => Err(wrong_arguments(native, args)),
            (Signature::Zero(function), []) => function(self),
            (Signature::One(function), [first]) => function(self, first),
            (Signature::Two(function), [first, second]) => function(self, first, second),
            (Signature::Three(function), [first, second, third]) => function(self, first, second, third),
            _ => Err(wrong_arguments(native, args)),
        }
    }

    #[cold]
    fn check_unusual_receiver(
        &self,
        native: &NativeFunction,
        owner: &'static TypeDef,
        receiver: Option<&Value>,
    ) -> PyResult<()> {
        let (name, owner_name) = (native.def.name, owner.name);
        let Some(receiver) = receiver else {
            if name.starts_with("__") || native.def.binding == Binding::Class {
                raise!(TypeError, "descriptor '{name}' of '{owner_name}' object needs an argument");
            }
            raise!(TypeError, "unbound method {}.{name}() needs an argument", owner.short_name());
        };
        let class = self.class_of(receiver);
        match (native.def.binding, receiver.exact::<Class>()) {
            (Binding::Class, Some(given)) if given.is_subclass_of(self.class(owner)) => Ok(()),
            (Binding::Class, Some(given)) => {
                raise!(TypeError, "descriptor '{name}' requires a subtype of '{owner_name}' but received '{given}'")
            }
            (Binding::Class, None) => {
                raise!(TypeError, "descriptor '{name}' for type '{owner_name}' needs a type, not a '{class}' as arg 2")
            }
            _ if name.starts_with("__") => {
                raise!(TypeError, "descriptor '{name}' requires a '{owner_name}' object but received a '{class}'")
            }
            _ => {
                raise!(TypeError, "descriptor '{name}' for '{owner_name}' objects doesn't apply to a '{class}' object")
            }
        }
    }
}

fn bind_slowly(native: &NativeFunction, args: Args<'_>, call: &dyn Fn(&Bound<'_>) -> PyResult) -> PyResult {
    let owner = match native.owner {
        Owner::Module("builtins") => "",
        Owner::Module(module) => module,
        Owner::Type(owner) => owner.short_name(),
    };
    native.def.interface.bind_slowly(owner, args, call)
}

#[cold]
fn wrong_arguments(native: &NativeFunction, args: Args<'_>) -> PyErr {
    bind_slowly(native, args, &|_| unreachable!()).expect_err("the arguments do not fit")
}
