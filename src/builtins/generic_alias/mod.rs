//! `types.GenericAlias`.

mod substitution;

use std::cell::OnceCell;

pub use substitution::{parameters_of, substitute};

use crate::builtins::{singletons::NONE_TYPE, tuple::TUPLE, union};
use crate::object::hash;
use crate::prelude::*;
use crate::runtime::import;

pub struct GenericAlias {
    origin: Value,
    arguments: Ref<Tuple>,
    parameters: OnceCell<Ref<Tuple>>,
    is_unpacked: bool,
}

trace_fields!(GenericAlias: origin, arguments, parameters);
payload!(GenericAlias, GENERIC_ALIAS);

pub static GENERIC_ALIAS: TypeDef = TypeDef::of::<GenericAlias>("types.GenericAlias")
    .subclassable()
    .weakly_referable()
    .new(&NEW)
    .callable(call)
    .method_tables(&[union::OPERATORS])
    .methods(METHODS)
    .properties(&[
        Property::field("__origin__", |_, alias| Ok(data(alias).origin.clone())),
        Property::field("__args__", |_, alias| Ok(data(alias).arguments.to_value())),
        Property::field("__unpacked__", |_, alias| Ok(data(alias).is_unpacked.into())),
        Property::read_only("__parameters__", |vm, alias| Ok(parameters(vm, alias)?.into())),
        Property::read_only("__typing_unpacked_tuple_args__", |vm, alias| {
            let alias = data(alias);
            Ok((alias.is_unpacked && alias.origin.is(vm.class(&TUPLE).as_value()))
                .then(|| alias.arguments.clone())
                .into())
        }),
    ]);

natives!(
    static NEW: Constructor;

    /// A class with type arguments, as `list[int]` makes. Calls and most attributes go to `origin`.
    #[name("GenericAlias")]
    fn generic_alias(vm: &Vm, class: &Ref<Class>, origin: &Value, args: &Value) -> PyResult {
        vm.instantiate(class, make(origin, as_tuple(args), false))
    }
);

natives!(
    static METHODS: Methods;

    fn __repr__(vm: &Vm, this: &Ref<GenericAlias>) -> PyResult<String> {
        let show = |argument: &Value| match argument.exact::<List>() {
            Some(list) => show_list(vm, list),
            None => show_type(vm, argument),
        };
        let arguments = this.arguments.iter().map(show).collect::<PyResult<Vec<_>>>()?;
        let arguments = if arguments.is_empty() { "()".to_owned() } else { arguments.join(", ") };
        Ok(format!("{}{}[{arguments}]", if this.is_unpacked { "*" } else { "" }, show_type(vm, &this.origin)?))
    }

    fn __getattribute__(vm: &Vm, this: &Value, name: &Value) -> PyResult {
        let name = vm.attribute_name(name)?;
        let is_own = OWN_ATTRIBUTES.iter().chain(&HIDDEN_ATTRIBUTES).any(|own| name == *own);
        if is_own { vm.generic_getattr(this, &name) } else { vm.getattr(&data(this).origin, &name) }
    }

    fn __reduce__(vm: &Vm, this: &Value) -> PyResult<[Value; 2]> {
        let GenericAlias { origin, arguments, is_unpacked, .. } = data(this);
        Ok(if *is_unpacked {
            [
                import::attribute(vm, "builtins", "next")?,
                Value::tuple([vm.iter(&make(origin, arguments.clone(), false))?]),
            ]
        } else {
            [vm.class_of(this).into(), Value::tuple([origin.clone(), arguments.to_value()])]
        })
    }

    fn __getitem__(vm: &Vm, this: &Value, key: &Value) -> PyResult {
        let alias = data(this);
        let arguments = substitute(vm, this, &alias.arguments, &parameters(vm, this)?, key)?;
        Ok(make(&alias.origin, Tuple::of(arguments), alias.is_unpacked))
    }

    fn __eq__(vm: &Vm, this: &Ref<GenericAlias>, value: &Value) -> PyResult {
        let Some(other) = value.get::<GenericAlias>() else { return Ok(Value::NOT_IMPLEMENTED) };
        let is_equal = this.is_unpacked == other.is_unpacked
            && vm.same(&this.origin, &other.origin)?
            && vm.same(this.arguments.as_value(), other.arguments.as_value())?;
        Ok(is_equal.into())
    }

    fn __hash__(vm: &Vm, this: &Ref<GenericAlias>) -> PyResult<i64> {
        Ok(hash::finish(vm.hash(&this.origin)? ^ vm.hash_items(&this.arguments)?))
    }

    fn __iter__(_: &Vm, this: &Value) -> Ref<Unpacker> {
        Ref::new(Unpacker(Field::new(Some(this.clone()))))
    }

    fn __mro_entries__(_: &Vm, this: &Ref<GenericAlias>, _object: &Value) -> [Value; 1] {
        [this.origin.clone()]
    }

    /// Raise TypeError: type arguments cannot be checked.
    fn __instancecheck__(_: &Vm, _this: &Value, _object: &Value) -> PyResult {
        raise!(TypeError, "isinstance() argument 2 cannot be a parameterized generic")
    }

    /// Raise TypeError: type arguments cannot be checked.
    fn __subclasscheck__(_: &Vm, _this: &Value, _object: &Value) -> PyResult {
        raise!(TypeError, "issubclass() argument 2 cannot be a parameterized generic")
    }

    fn __dir__(vm: &Vm, this: &Ref<GenericAlias>) -> PyResult<Vec<Value>> {
        let names = vm.call(&import::attribute(vm, "builtins", "dir")?, std::slice::from_ref(&this.origin))?;
        let mut names = vm.collect(&names)?;
        for own in OWN_ATTRIBUTES.map(Value::from) {
            names.retain(|name| name.plain_eq(&own) != Some(true));
            names.push(own);
        }
        Ok(names)
    }
);

/// Every other attribute is the origin's, but for the [`HIDDEN_ATTRIBUTES`].
const OWN_ATTRIBUTES: [&str; 9] = [
    "__class__",
    "__origin__",
    "__args__",
    "__unpacked__",
    "__parameters__",
    "__typing_unpacked_tuple_args__",
    "__mro_entries__",
    "__reduce_ex__",
    "__reduce__",
];
const HIDDEN_ATTRIBUTES: [&str; 3] = ["__bases__", "__copy__", "__deepcopy__"];

/// `origin[arguments]`.
pub fn new(_: &Vm, origin: &Value, arguments: &Value) -> PyResult {
    Ok(make(origin, as_tuple(arguments), false))
}

/// The items of a subscript.
pub fn as_tuple(subscript: &Value) -> Ref<Tuple> {
    subscript.get::<Tuple>().cloned().unwrap_or_else(|| Tuple::of([subscript.clone()]))
}

fn make(origin: &Value, arguments: Ref<Tuple>, is_unpacked: bool) -> Value {
    Ref::new(GenericAlias { origin: origin.clone(), arguments, parameters: OnceCell::new(), is_unpacked }).into()
}

fn data(alias: &Value) -> &GenericAlias {
    alias.this::<GenericAlias>()
}

fn parameters(vm: &Vm, alias: &Value) -> PyResult<Ref<Tuple>> {
    parameters_of(vm, &data(alias).arguments, &data(alias).parameters)
}

fn call(vm: &Vm, alias: &Value, args: Args<'_>) -> PyResult {
    vm.check_native_stack()?;
    let object = vm.call_args(&data(alias).origin, args)?;
    let marked = vm.setattr(&object, name!("__orig_class__"), alias.clone());
    vm.catch(Exc::TypeError, vm.catch(Exc::AttributeError, marked))?;
    Ok(object)
}

/// Each item is read only when its turn comes, since showing one may change the list.
fn show_list(vm: &Vm, list: &List) -> PyResult<String> {
    let show = |index| show_type(vm, &list.item(index).ok_or_else(|| error!(IndexError, "list index out of range"))?);
    Ok(format!("[{}]", (0..list.len()).map(show).collect::<PyResult<Vec<_>>>()?.join(", ")))
}

pub fn join_types(vm: &Vm, types: &[Value], separator: &str) -> PyResult<String> {
    Ok(types.iter().map(|item| show_type(vm, item)).collect::<PyResult<Vec<_>>>()?.join(separator))
}

/// A type as an annotation would spell it.
pub fn show_type(vm: &Vm, value: &Value) -> PyResult<String> {
    if value.kind() == Kind::Ellipsis {
        return Ok("...".to_owned());
    }
    if value.is(vm.class(&NONE_TYPE).as_value()) {
        return Ok("None".to_owned());
    }
    let attribute = |name| vm.getattr_optional(value, name);
    if (attribute(name!("__origin__"))?.is_none() || attribute(name!("__args__"))?.is_none())
        && let Some(qualname) = attribute(name!("__qualname__"))?
        && let Some(module) = attribute(name!("__module__"))?.filter(|module| !module.is_none())
    {
        let (module, qualname) = (vm.str(&module)?, vm.str(&qualname)?);
        return Ok(if module == "builtins" { qualname.to_string() } else { format!("{module}.{qualname}") });
    }
    Ok(vm.repr(value)?.to_string())
}

/// Yields `*alias` once.
struct Unpacker(Field<Option<Value>>);

trace_fields!(Unpacker: 0);
payload!(Unpacker, UNPACKER);

static UNPACKER: TypeDef = TypeDef::of::<Unpacker>("generic_alias_iterator")
    .iterator(|_, iterator| {
        let alias = iterator.this::<Unpacker>().0.take();
        Ok(alias.map(|alias| make(&data(&alias).origin, data(&alias).arguments.clone(), true)))
    })
    .methods(UNPACKER_METHODS);

natives!(
    static UNPACKER_METHODS: Methods;

    #[name("__reduce__")]
    fn reduce_unpacker(vm: &Vm, this: &Ref<Unpacker>) -> PyResult<[Value; 2]> {
        let iter = crate::builtins::sequence::builtin(vm, "iter")?;
        Ok([iter, Value::tuple([this.0.get().unwrap_or_else(|| Tuple::empty().into())])])
    }
);
