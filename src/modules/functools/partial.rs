//! `functools.partial` and `functools.Placeholder`.

use smallvec::SmallVec;

use crate::builtins::sequence::{overrides, screened, show_once, write_repr};
use crate::prelude::*;

struct Placeholder;

trace_fields!(Placeholder);
payload!(Placeholder, PLACEHOLDER_TYPE);

pub static PLACEHOLDER_TYPE: TypeDef =
    TypeDef::of::<Placeholder>("functools._PlaceholderType").new(&NEW_PLACEHOLDER).methods(PLACEHOLDER_METHODS);

natives!(
    static NEW_PLACEHOLDER: Constructor;

    /// The type of Placeholder, which keeps a positional argument of a partial open.
    fn placeholder_type(vm: &Vm, _: &Ref<Class>, #[forward] args: Args<'_>) -> PyResult {
        match args.values {
            [] => Ok(placeholder(vm)),
            _ => raise!(TypeError, "PlaceholderType takes no arguments"),
        }
    }
);

natives!(
    static PLACEHOLDER_METHODS: Methods;

    #[name("__repr__")]
    fn show_placeholder(_: &Vm, _this: &Value) -> &'static str {
        "Placeholder"
    }

    #[name("__reduce__")]
    fn reduce_placeholder(_: &Vm, _this: &Value) -> &'static str {
        "Placeholder"
    }
);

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
    .subclassable()
    .with_dict()
    .weakly_referable()
    .generic()
    .new(screened!(NEW, with_function))
    .properties(&[
        Property::read_only("func", |_, this| Ok(this.this::<Partial>().function.get())),
        Property::read_only("args", |_, this| Ok(this.this::<Partial>().arguments.get().into())),
        Property::read_only("keywords", |_, this| Ok(this.this::<Partial>().keywords.get().into())),
        Property::writable("__dict__", |_, this| Ok(this.this::<Instance>().dict().into()), set_attributes),
    ])
    .methods(METHODS)
    .method_tables(&[super::BINDS_AS_METHOD]);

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
    function.get::<Partial>().filter(|_| {
        !overrides(vm, &vm.class_of(function), &PARTIAL, name!("__call__"))
            && function.this::<Instance>().attributes_copy().is_empty()
    })
}

fn with_function<'a>(_: &Vm, _: &Class, args: Args<'a>) -> PyResult<Args<'a>> {
    if args.positional().is_empty() {
        raise!(TypeError, "type 'partial' takes at least one argument");
    }
    Ok(args)
}

natives!(
    static NEW: Constructor;

    /// A callable that calls func with these arguments and its own.
    fn partial(
        vm: &Vm,
        class: &Ref<Class>,
        func: &Value,
        #[rest] args: &[Value],
        #[keywords] keywords: Args<'_>,
    ) -> PyResult {
        if !vm.is_callable(func) {
            raise!(TypeError, "the first argument must be callable");
        }
        check_no_trailing_placeholder(args)?;
        if keywords.values.iter().any(is_placeholder) {
            raise!(TypeError, "Placeholder cannot be passed as a keyword argument");
        }
        let (function, arguments, named) = match transparent_partial(vm, func) {
            Some(inner) => (inner.function.get(), merge(&inner.arguments.get(), args), inner.keywords.get().copy()),
            None => (func.clone(), merge(&[], args), Dict::empty()),
        };
        keywords.given_keywords().try_for_each(|(name, value)| vm.dict_set(&named, name, value.clone()))?;
        let (arguments, keywords) = (Field::new(Tuple::of(arguments)), Field::new(named));
        vm.instantiate(class, Ref::new(Partial { function: Field::new(function), arguments, keywords }))
    }
);

natives!(
    static METHODS: Methods;

    fn __call__(vm: &Vm, this: &Ref<Partial>, #[forward] args: Args<'_>) -> PyResult {
        vm.check_native_stack()?;
        let (function, fixed, keywords) = (this.function.get(), this.arguments.get(), this.keywords.get());
        let (open, given) = (fixed.iter().filter(|it| is_placeholder(it)).count(), args.positional().len());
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

    fn __repr__(vm: &Vm, this: &Value) -> PyResult {
        let (partial, class) = (this.this::<Partial>(), vm.class_of(this));
        show_once(vm, this, "...", || {
            let module = vm.str(&vm.getattr(class.as_value(), name!("__module__"))?)?;
            let (function, arguments) = (partial.function.get(), partial.arguments.get());
            let keywords = partial.keywords.get();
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

    fn __reduce__(vm: &Vm, this: &Value) -> [Value; 3] {
        let Partial { function, arguments, keywords } = &**this.this::<Partial>();
        let attributes = Some(this.this::<Instance>().dict()).filter(|attributes| !attributes.is_empty());
        let state = Value::tuple([function.get(), arguments.get().into(), keywords.get().into(), attributes.into()]);
        [vm.class_of(this).into(), Value::tuple([function.get()]), state]
    }

    fn __setstate__(vm: &Vm, this: &Value, state: &Value) -> PyResult<()> {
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
        let (keywords, attributes) = (dict_or_none(keywords)?, dict_or_none(attributes)?);
        let partial = this.this::<Partial>();
        partial.function.set(function.clone());
        partial.arguments.set(arguments.clone());
        partial.keywords.set(keywords);
        this.this::<Instance>().set_dict(attributes);
        Ok(())
    }
);

fn set_attributes(vm: &Vm, this: &Value, attributes: Option<&Value>) -> PyResult<()> {
    match (attributes, crate::builtins::object::INSTANCE_DICT.set) {
        (Some(_), Some(set)) => set(vm, this, attributes),
        _ => raise!(TypeError, "cannot delete __dict__"),
    }
}
