//! `functools.partial` and `functools.Placeholder`.

use smallvec::SmallVec;

use crate::builtins::sequence::{show_once, write_repr};
use crate::prelude::*;

struct Placeholder;

trace_fields!(Placeholder);
payload!(Placeholder, PLACEHOLDER_TYPE);

pub static PLACEHOLDER_TYPE: TypeDef = TypeDef::of::<Placeholder>("functools._PlaceholderType")
    .doc("The type of Placeholder, which keeps a positional argument of a partial open.")
    .constructor(|vm, _, args| match args.values {
        [] => Ok(placeholder(vm)),
        _ => raise!(TypeError, "PlaceholderType takes no arguments"),
    })
    .methods(&[def1("__repr__", |_, _| Ok("Placeholder".into())), def1("__reduce__", |_, _| Ok("Placeholder".into()))]);

pub fn placeholder(vm: &Vm) -> Value {
    struct Singleton(Ref<Placeholder>);

    impl Default for Singleton {
        fn default() -> Singleton {
            Singleton(Ref::new(Placeholder))
        }
    }

    vm.state::<Singleton>().0.to_value()
}

#[inline]
fn is_placeholder(value: &Value) -> bool {
    value.exact::<Placeholder>().is_some()
}

struct Partial {
    function: Field,
    arguments: Field<Ref<Tuple>>,
    keywords: Field<Ref<Dict>>,
}

trace_fields!(Partial: function, arguments, keywords);
payload!(Partial, PARTIAL);

pub static PARTIAL: TypeDef = TypeDef::of::<Partial>("functools.partial")
    .doc("partial(func, /, *args, **keywords)\n--\n\nA callable that calls func with these arguments and its own.")
    .subclassable()
    .with_dict()
    .weakly_referable()
    .generic()
    .constructor(new)
    .properties(&[
        Property::read_only("func", |_, this| Ok(this.this::<Partial>().function.get())),
        Property::read_only("args", |_, this| Ok(this.this::<Partial>().arguments.get().into())),
        Property::read_only("keywords", |_, this| Ok(this.this::<Partial>().keywords.get().into())),
        Property::writable("__dict__", |_, this| Ok(this.this::<Instance>().dict().into()), set_attributes),
    ])
    .methods(&[
        def_keywords("__call__", call),
        super::BIND_AS_METHOD,
        def1("__repr__", repr),
        def1("__reduce__", reduce),
        def2("__setstate__", set_state),
    ]);

/// The `fixed` arguments, with those `given` in place of their placeholders and after them.
#[inline]
fn merge(fixed: &[Value], given: &[Value]) -> SmallVec<[Value; 8]> {
    let mut given = given.iter();
    let mut merged = SmallVec::new();
    merged.extend(fixed.iter().map(|own| if is_placeholder(own) { given.next().unwrap_or(own) } else { own }).cloned());
    merged.extend(given.cloned());
    merged
}

fn check_no_trailing_placeholder(arguments: &[Value]) -> PyResult<()> {
    if arguments.last().is_some_and(is_placeholder) {
        raise!(TypeError, "trailing Placeholders are not allowed");
    }
    Ok(())
}

/// The partial in `function`, if calling its function directly would come to the same.
fn transparent_partial<'a>(vm: &Vm, function: &'a Value) -> Option<&'a Ref<Partial>> {
    let call = |class: &Class| vm.lookup(class, name!("__call__")).map(|call| call.bits());
    function.get::<Partial>().filter(|_| {
        call(&vm.class_of(function)) == call(vm.class(&PARTIAL))
            && function.this::<Instance>().attributes_copy().is_empty()
    })
}

fn new(vm: &Vm, class: &Ref<Class>, args: Args<'_>) -> PyResult {
    let [function, given @ ..] = args.positional() else {
        raise!(TypeError, "type 'partial' takes at least one argument")
    };
    if !vm.is_callable(function) {
        raise!(TypeError, "the first argument must be callable");
    }
    check_no_trailing_placeholder(given)?;
    if args.keywords().any(|(_, value)| is_placeholder(value)) {
        raise!(TypeError, "Placeholder cannot be passed as a keyword argument");
    }
    let (function, arguments, keywords) = match transparent_partial(vm, function) {
        Some(inner) => (inner.function.get(), merge(&inner.arguments.get(), given), inner.keywords.get().copy()),
        None => (function.clone(), merge(&[], given), Dict::empty()),
    };
    args.given_keywords().try_for_each(|(name, value)| vm.dict_set(&keywords, name, value.clone()))?;
    let (arguments, keywords) = (Field::new(Tuple::of(arguments)), Field::new(keywords));
    vm.instantiate(class, Ref::new(Partial { function: Field::new(function), arguments, keywords }))
}

fn call(vm: &Vm, args: Args<'_>) -> PyResult {
    vm.check_native_stack()?;
    let (this, args) = args.receiver();
    let this = this.this::<Partial>();
    let (function, fixed, keywords) = (this.function.get(), this.arguments.get(), this.keywords.get());
    let (open, given) = (fixed.iter().filter(|argument| is_placeholder(argument)).count(), args.positional().len());
    if given < open {
        raise!(TypeError, "missing positional arguments in 'partial' call; expected at least {open}, got {given}");
    }
    let mut values = merge(&fixed, args.values);
    if keywords.is_empty() {
        return vm.call_args(&function, Args { values: &values, names: args.names });
    }
    values.truncate(values.len() - args.names.len());
    let first_keyword = values.len();
    let mut names = SmallVec::<[Value; 4]>::new();
    for (name, value) in keywords.iter() {
        if name.get::<Str>().is_none() {
            raise!(TypeError, "keywords must be strings");
        }
        names.push(name);
        values.push(value);
    }
    for (name, value) in args.given_keywords() {
        match names.iter().position(|known| **known.this::<Str>() == **name.this::<Str>()) {
            Some(index) => values[first_keyword + index] = value.clone(),
            None => {
                names.push(name.clone());
                values.push(value.clone());
            }
        }
    }
    vm.call_args(&function, Args { values: &values, names: &names })
}

fn repr(vm: &Vm, this: &Value) -> PyResult {
    let (partial, class) = (this.this::<Partial>(), vm.class_of(this));
    show_once(vm, this, "...", || {
        let module = vm.str(&vm.getattr(class.as_value(), name!("__module__"))?)?;
        let (function, arguments, keywords) = (partial.function.get(), partial.arguments.get(), partial.keywords.get());
        let mut out = Wtf8Buf::from(format!("{module}.{}(", class.qualname.get()));
        write_repr(vm, &function, &mut out)?;
        for argument in arguments.iter() {
            out.push_str(", ");
            write_repr(vm, argument, &mut out)?;
        }
        for (name, value) in keywords.iter() {
            out.push_str(&format!(", {}=", vm.str(&name)?));
            write_repr(vm, &value, &mut out)?;
        }
        out.push_str(")");
        Ok(out.into())
    })
}

fn reduce(vm: &Vm, this: &Value) -> PyResult {
    let Partial { function, arguments, keywords } = &**this.this::<Partial>();
    let attributes = Some(this.this::<Instance>().dict()).filter(|attributes| !attributes.is_empty());
    let state = Value::tuple([function.get(), arguments.get().into(), keywords.get().into(), attributes.into()]);
    Ok(Value::tuple([vm.class_of(this).into(), Value::tuple([function.get()]), state]))
}

fn set_state(vm: &Vm, this: &Value, state: &Value) -> PyResult {
    let invalid = || error!(TypeError, "invalid partial state");
    let dict_or_none = |part: &Value| match part.unless_none() {
        Some(part) => part.get::<Dict>().cloned().ok_or_else(invalid),
        None => Ok(Dict::empty()),
    };
    let Some([function, arguments, keywords, attributes]) = state.get::<Tuple>().map(|state| &state[..]) else {
        return Err(invalid());
    };
    let arguments = arguments.get::<Tuple>().filter(|_| vm.is_callable(function)).ok_or_else(invalid)?;
    check_no_trailing_placeholder(arguments)?;
    let (keywords, attributes, partial) = (dict_or_none(keywords)?, dict_or_none(attributes)?, this.this::<Partial>());
    partial.function.set(function.clone());
    partial.arguments.set(arguments.clone());
    partial.keywords.set(keywords);
    this.this::<Instance>().set_dict(attributes);
    Ok(Value::NONE)
}

fn set_attributes(vm: &Vm, this: &Value, attributes: Option<&Value>) -> PyResult<()> {
    match (attributes, crate::builtins::object::INSTANCE_DICT.set) {
        (Some(_), Some(set)) => set(vm, this, attributes),
        _ => raise!(TypeError, "cannot delete __dict__"),
    }
}
