//! `attrgetter`, `itemgetter` and `methodcaller`.

use crate::builtins::sequence::screened;
use crate::prelude::*;
use crate::runtime::import;

const SIGNATURE: &[Property] = &[Property::read_only("__text_signature__", |_, _| Ok("(obj, /)".into()))];

/// The one argument of a call to a getter.
#[inline]
fn operand<'a>(vm: &Vm, getter: &str, args: Args<'a>) -> PyResult<&'a Value> {
    vm.check_native_stack()?;
    match args {
        Args { values: [only], names: [] } => Ok(only),
        Args { values, names: [] } => raise!(TypeError, "{getter} expected 1 argument, got {}", values.len()),
        _ => raise!(TypeError, "{getter}() takes no keyword arguments"),
    }
}

fn with_selector<'a>(_: &Vm, class: &Class, args: Args<'a>) -> PyResult<Args<'a>> {
    if args.values.is_empty() {
        raise!(TypeError, "{} expected 1 argument, got 0", class.name.get());
    }
    Ok(args)
}

fn prepend(first: &Value, others: &[Value]) -> Ref<Tuple> {
    Tuple::of((0..others.len() + 1).map(|index| others.get(index.wrapping_sub(1)).unwrap_or(first).clone()))
}

/// The result for a single selector, or a tuple of results for several.
#[inline]
fn select<T>(selectors: &[T], get: impl Fn(&T) -> PyResult) -> PyResult {
    match selectors {
        [only] => get(only),
        _ => Ok(Value::tuple(selectors.iter().map(get).collect::<PyResult<smallvec::SmallVec<[_; 4]>>>()?)),
    }
}

/// The call that would make `getter`.
fn repr(vm: &Vm, getter: &Value, args: Args<'_>) -> PyResult<String> {
    let shown = vm.guard_repr(getter, || {
        let positional = args.positional().iter().map(|value| Ok(vm.repr(value)?.to_string()));
        let keywords = args.keywords().map(|(name, value)| Ok(format!("{name}={}", vm.repr(value)?)));
        Ok(positional.chain(keywords).collect::<PyResult<Vec<_>>>()?.join(", "))
    })?;
    Ok(format!("{}({})", vm.class_of(getter), shown.as_deref().unwrap_or("...")))
}

struct ItemGetter(Ref<Tuple>);

trace_fields!(ItemGetter: 0);
payload!(ItemGetter, ITEM_GETTER);

pub static ITEM_GETTER: TypeDef = TypeDef::of::<ItemGetter>("operator.itemgetter")
    .new(screened!(NEW_ITEM_GETTER, with_selector))
    .callable(|vm, getter, args| {
        let container = operand(vm, "itemgetter", args)?;
        select(&getter.this::<ItemGetter>().0, |key| vm.getitem(container, key))
    })
    .properties(SIGNATURE)
    .methods(ITEM_GETTER_METHODS);

natives!(
    static NEW_ITEM_GETTER: Constructor;

    /// A callable that maps `obj` to `obj[item]`, or for several items to a tuple of those.
    fn itemgetter(_: &Vm, _: &Ref<Class>, item: &Value, #[rest] items: &[Value]) -> Ref<ItemGetter> {
        Ref::new(ItemGetter(prepend(item, items)))
    }
);

natives!(
    static ITEM_GETTER_METHODS: Methods;

    #[name("__repr__")]
    fn show_item_getter(vm: &Vm, this: &Ref<ItemGetter>) -> PyResult<String> {
        repr(vm, this.as_value(), Args::of(&this.0))
    }

    #[name("__reduce__")]
    fn reduce_item_getter(vm: &Vm, this: &Ref<ItemGetter>) -> [Value; 2] {
        [vm.class(&ITEM_GETTER).to_value(), this.0.to_value()]
    }
);

struct AttributeGetter {
    dotted_names: Ref<Tuple>,
    /// The interned parts of each dotted name.
    paths: Vec<Vec<Ref<Str>>>,
}

trace_fields!(AttributeGetter: dotted_names);
payload!(AttributeGetter, ATTRIBUTE_GETTER);

pub static ATTRIBUTE_GETTER: TypeDef = TypeDef::of::<AttributeGetter>("operator.attrgetter")
    .new(screened!(NEW_ATTRIBUTE_GETTER, with_selector))
    .callable(|vm, getter, args| {
        let object = operand(vm, "attrgetter", args)?;
        let follow =
            |path: &Vec<Ref<Str>>| path.iter().try_fold(object.clone(), |object, name| vm.getattr(&object, name));
        select(&getter.this::<AttributeGetter>().paths, follow)
    })
    .properties(SIGNATURE)
    .methods(ATTRIBUTE_GETTER_METHODS);

natives!(
    static NEW_ATTRIBUTE_GETTER: Constructor;

    /// A callable that reads an object's attribute, whose name may have dots, or for several makes a tuple of them.
    fn attrgetter(_: &Vm, _: &Ref<Class>, attr: &Value, #[rest] attrs: &[Value]) -> PyResult<Ref<AttributeGetter>> {
        let dotted_names = prepend(attr, attrs);
        let paths = dotted_names.iter().map(path_of).collect::<PyResult<_>>()?;
        Ok(Ref::new(AttributeGetter { dotted_names, paths }))
    }
);

natives!(
    static ATTRIBUTE_GETTER_METHODS: Methods;

    #[name("__repr__")]
    fn show_attribute_getter(vm: &Vm, this: &Ref<AttributeGetter>) -> PyResult<String> {
        repr(vm, this.as_value(), Args::of(&this.dotted_names))
    }

    #[name("__reduce__")]
    fn reduce_attribute_getter(vm: &Vm, this: &Ref<AttributeGetter>) -> [Value; 2] {
        [vm.class(&ATTRIBUTE_GETTER).to_value(), this.dotted_names.to_value()]
    }
);

fn path_of(dotted_name: &Value) -> PyResult<Vec<Ref<Str>>> {
    let Some(name) = dotted_name.get::<Str>() else { raise!(TypeError, "attribute name must be a string") };
    Ok(name.text().split(Wtf8::new(".")).map(Str::intern).collect())
}

struct MethodCaller {
    name: Ref<Str>,
    /// The method's name, the positional arguments, and the values for `keywords`.
    values: Ref<Tuple>,
    keywords: Ref<Tuple>,
}

trace_fields!(MethodCaller: values, keywords);
payload!(MethodCaller, METHOD_CALLER);

impl MethodCaller {
    fn arguments(&self) -> Args<'_> {
        Args { values: &self.values, names: &self.keywords }
    }
}

pub static METHOD_CALLER: TypeDef = TypeDef::of::<MethodCaller>("operator.methodcaller")
    .new(screened!(NEW_METHOD_CALLER, with_method_name))
    .callable(|vm, caller, args| {
        let (object, caller) = (operand(vm, "methodcaller", args)?, caller.this::<MethodCaller>());
        let (_, args) = caller.arguments().receiver();
        match vm.get_method(object, &caller.name)? {
            (method, true) => vm.call_with_first(&method, object, args),
            (callable, false) => vm.call_args(&callable, args),
        }
    })
    .properties(SIGNATURE)
    .methods(METHOD_CALLER_METHODS);

fn with_method_name<'a>(_: &Vm, _: &Class, args: Args<'a>) -> PyResult<Args<'a>> {
    if args.positional().is_empty() {
        raise!(TypeError, "methodcaller needs at least one argument, the method name");
    }
    Ok(args)
}

natives!(
    static NEW_METHOD_CALLER: Constructor;

    /// A callable that calls an object's method of that name with these arguments.
    fn methodcaller(_: &Vm, _: &Ref<Class>, name: &Value, #[forward] args: Args<'_>) -> PyResult<Ref<MethodCaller>> {
        let (values, keywords) = (prepend(name, args.values), Tuple::from_slice(args.names));
        let name = name.get::<Str>().ok_or_else(|| error!(TypeError, "method name must be a string"))?;
        Ok(Ref::new(MethodCaller { name: Str::interned(name), values, keywords }))
    }
);

natives!(
    static METHOD_CALLER_METHODS: Methods;

    fn __repr__(vm: &Vm, this: &Ref<MethodCaller>) -> PyResult<String> {
        repr(vm, this.as_value(), this.arguments())
    }

    fn __reduce__(vm: &Vm, this: &Ref<MethodCaller>) -> PyResult<[Value; 2]> {
        let class = vm.class(&METHOD_CALLER).to_value();
        if this.keywords.is_empty() {
            return Ok([class, this.values.to_value()]);
        }
        let ((name, args), partial) = (this.arguments().receiver(), import::attribute(vm, "functools", "partial")?);
        let constructor = vm.call_with_dict(&partial, &[class, name.clone()], Some(&args.keywords_dict()))?;
        Ok([constructor, Tuple::from_slice(args.positional()).into()])
    }
);
