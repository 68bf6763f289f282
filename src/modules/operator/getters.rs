//! `attrgetter`, `itemgetter` and `methodcaller`.

use crate::prelude::*;

const SIGNATURE: &[Property] = &[Property::read_only("__text_signature__", |_, _| Ok("(obj, /)".into()))];

/// The one argument of a call to a getter.
#[inline]
fn operand<'a>(vm: &Vm, getter: &str, args: Args<'a>) -> PyResult<&'a Value> {
    vm.check_native_stack()?;
    Ok(&args.only_positional(getter, 1, 1)?[0])
}

/// The arguments of a constructor that takes one or more.
fn one_or_more(function: &str, args: Args<'_>) -> PyResult<Ref<Tuple>> {
    args.only_positional(function, 1, args.values.len().max(1)).map(Tuple::from_slice)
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
fn repr(vm: &Vm, getter: &Value, args: Args<'_>) -> PyResult {
    let shown = vm.guard_repr(getter, || {
        let positional = args.positional().iter().map(|value| Ok(vm.repr(value)?.to_string()));
        let keywords = args.keywords().map(|(name, value)| Ok(format!("{name}={}", vm.repr(value)?)));
        Ok(positional.chain(keywords).collect::<PyResult<Vec<_>>>()?.join(", "))
    })?;
    Ok(format!("{}({})", vm.class_of(getter), shown.as_deref().unwrap_or("...")).into())
}

fn reduce(vm: &Vm, getter: &Value, arguments: &Ref<Tuple>) -> PyResult {
    Ok(Value::tuple([vm.class_of(getter).into(), arguments.to_value()]))
}

struct ItemGetter(Ref<Tuple>);

trace_fields!(ItemGetter: 0);
payload!(ItemGetter, ITEM_GETTER);

pub static ITEM_GETTER: TypeDef = TypeDef::of::<ItemGetter>("operator.itemgetter")
    .doc("itemgetter(item, /, *items)\n--\n\nReturn a callable object that fetches the given item(s) from its operand.")
    .constructor(|_, _, args| Ok(Ref::new(ItemGetter(one_or_more("itemgetter", args)?)).into()))
    .callable(|vm, getter, args| {
        let container = operand(vm, "itemgetter", args)?;
        select(&getter.this::<ItemGetter>().0, |key| vm.getitem(container, key))
    })
    .properties(SIGNATURE)
    .methods(&[
        def1("__repr__", |vm, getter| repr(vm, getter, Args::of(&getter.this::<ItemGetter>().0))),
        def1("__reduce__", |vm, getter| reduce(vm, getter, &getter.this::<ItemGetter>().0)),
    ]);

struct AttributeGetter {
    dotted_names: Ref<Tuple>,
    /// The interned parts of each dotted name.
    paths: Vec<Vec<Ref<Str>>>,
}

trace_fields!(AttributeGetter: dotted_names);
payload!(AttributeGetter, ATTRIBUTE_GETTER);

pub static ATTRIBUTE_GETTER: TypeDef = TypeDef::of::<AttributeGetter>("operator.attrgetter")
    .doc("attrgetter(attr, /, *attrs)\n--\n\nReturn a callable object that fetches the given attribute(s) from its operand.")
    .constructor(|_, _, args| {
        let dotted_names = one_or_more("attrgetter", args)?;
        let paths = dotted_names.iter().map(path_of).collect::<PyResult<_>>()?;
        Ok(Ref::new(AttributeGetter { dotted_names, paths }).into())
    })
    .callable(|vm, getter, args| {
        let object = operand(vm, "attrgetter", args)?;
        let follow = |path: &Vec<Ref<Str>>| path.iter().try_fold(object.clone(), |object, name| vm.getattr(&object, name));
        select(&getter.this::<AttributeGetter>().paths, follow)
    })
    .properties(SIGNATURE)
    .methods(&[
        def1("__repr__", |vm, getter| repr(vm, getter, Args::of(&getter.this::<AttributeGetter>().dotted_names))),
        def1("__reduce__", |vm, getter| reduce(vm, getter, &getter.this::<AttributeGetter>().dotted_names)),
    ]);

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
    .doc("methodcaller(name, /, *args, **kwargs)\n--\n\nReturn a callable object that calls the given method on its operand.")
    .constructor(|_, _, args| {
        let Some(name) = args.positional().first() else {
            raise!(TypeError, "methodcaller needs at least one argument, the method name");
        };
        let Some(name) = name.get::<Str>().map(Str::interned) else { raise!(TypeError, "method name must be a string") };
        let (values, keywords) = (Tuple::from_slice(args.values), Tuple::from_slice(args.names));
        Ok(Ref::new(MethodCaller { name, values, keywords }).into())
    })
    .callable(|vm, caller, args| {
        let (object, caller) = (operand(vm, "methodcaller", args)?, caller.this::<MethodCaller>());
        let (_, args) = caller.arguments().receiver();
        match vm.get_method(object, &caller.name)? {
            (method, true) => vm.call_with_first(&method, object, args),
            (callable, false) => vm.call_args(&callable, args),
        }
    })
    .properties(SIGNATURE)
    .methods(&[
        def1("__repr__", |vm, caller| repr(vm, caller, caller.this::<MethodCaller>().arguments())),
        def1("__reduce__", reduce_method_caller),
    ]);

fn reduce_method_caller(vm: &Vm, object: &Value) -> PyResult {
    let caller = object.this::<MethodCaller>();
    if caller.keywords.is_empty() {
        return reduce(vm, object, &caller.values);
    }
    let (name, args) = caller.arguments().receiver();
    let (partial, leading) = (vm.import_attribute("functools", "partial")?, [vm.class_of(object).into(), name.clone()]);
    let constructor = vm.call_with_dict(&partial, &leading, Some(&args.keywords_dict()))?;
    Ok(Value::tuple([constructor, Tuple::from_slice(args.positional()).into()]))
}
