//! `types.GenericAlias`.

mod substitution;

use std::cell::OnceCell;

pub use substitution::{parameters_of, substitute};

use crate::builtins::{singletons::NONE_TYPE, tuple::TUPLE, union};
use crate::object::hash;
use crate::prelude::*;

pub struct GenericAlias {
    origin: Value,
    arguments: Ref<Tuple>,
    parameters: OnceCell<Ref<Tuple>>,
    is_unpacked: bool,
}

trace_fields!(GenericAlias: origin, arguments, parameters);
payload!(GenericAlias, GENERIC_ALIAS);

pub static GENERIC_ALIAS: TypeDef = TypeDef::of::<GenericAlias>("types.GenericAlias")
    .doc("GenericAlias(origin, args, /)\n--\n\nRepresent a PEP 585 generic type, such as list[int].")
    .subclassable()
    .weakly_referable()
    .constructor(|vm, class, args| {
        let ([origin, arguments], []) = args.bind("GenericAlias", ["/origin", "/args"], [])?;
        vm.instantiate(class, make(origin, as_tuple(arguments), false))
    })
    .callable(call)
    .method_tables(&[union::OPERATORS])
    .methods(&[
        def1("__repr__", repr),
        def2("__getattribute__", getattribute),
        def2("__getitem__", |vm, alias, item| {
            let own = data(alias);
            let arguments = substitute(vm, alias, &own.arguments, &parameters(vm, alias)?, item)?;
            Ok(make(&own.origin, Tuple::of(arguments), own.is_unpacked))
        }),
        def2("__eq__", |vm, left, right| {
            let (left, Some(right)) = (data(left), right.get::<GenericAlias>()) else {
                return Ok(Value::NOT_IMPLEMENTED);
            };
            let is_equal = left.is_unpacked == right.is_unpacked
                && vm.same(&left.origin, &right.origin)?
                && vm.same(left.arguments.as_value(), right.arguments.as_value())?;
            Ok(is_equal.into())
        }),
        def1("__hash__", |vm, alias| {
            Ok(hash::finish(vm.hash(&data(alias).origin)? ^ vm.hash_items(&data(alias).arguments)?).into())
        }),
        def1("__iter__", |_, alias| Ok(Ref::new(Unpacker(Field::new(Some(alias.clone())))).into())),
        def2("__mro_entries__", |_, alias, _| Ok(Value::tuple([data(alias).origin.clone()]))),
        def2("__instancecheck__", |_, _, _| {
            raise!(TypeError, "isinstance() argument 2 cannot be a parameterized generic")
        }),
        def2("__subclasscheck__", |_, _, _| {
            raise!(TypeError, "issubclass() argument 2 cannot be a parameterized generic")
        }),
        def1("__reduce__", reduce),
        def1("__dir__", |vm, alias| {
            let names = vm.call(&vm.import_attribute("builtins", "dir")?, std::slice::from_ref(&data(alias).origin))?;
            let mut names = vm.collect(&names)?;
            for own in OWN_ATTRIBUTES.map(Value::from) {
                names.retain(|name| name.plain_eq(&own) != Some(true));
                names.push(own);
            }
            Ok(Value::list(names))
        }),
    ])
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

fn getattribute(vm: &Vm, alias: &Value, name: &Value) -> PyResult {
    let name = vm.attribute_name(name)?;
    let is_own = OWN_ATTRIBUTES.iter().chain(&HIDDEN_ATTRIBUTES).any(|own| name == *own);
    if is_own { vm.generic_getattr(alias, &name) } else { vm.getattr(&data(alias).origin, &name) }
}

fn call(vm: &Vm, alias: &Value, args: Args<'_>) -> PyResult {
    vm.check_native_stack()?;
    let object = vm.call_args(&data(alias).origin, args)?;
    let marked = vm.setattr(&object, name!("__orig_class__"), alias.clone());
    vm.catch(Exc::TypeError, vm.catch(Exc::AttributeError, marked))?;
    Ok(object)
}

fn reduce(vm: &Vm, alias: &Value) -> PyResult {
    let GenericAlias { origin, arguments, is_unpacked, .. } = data(alias);
    Ok(Value::tuple(if *is_unpacked {
        [vm.import_attribute("builtins", "next")?, Value::tuple([vm.iter(&make(origin, arguments.clone(), false))?])]
    } else {
        [vm.class_of(alias).into(), Value::tuple([origin.clone(), arguments.to_value()])]
    }))
}

fn repr(vm: &Vm, alias: &Value) -> PyResult {
    let alias = data(alias);
    let show = |argument: &Value| match argument.exact::<List>() {
        Some(list) => Ok(format!("[{}]", join_types(vm, &list.to_vec(), ", ")?)),
        None => show_type(vm, argument),
    };
    let arguments = alias.arguments.iter().map(show).collect::<PyResult<Vec<_>>>()?;
    let arguments = if arguments.is_empty() { "()".to_owned() } else { arguments.join(", ") };
    Ok(format!("{}{}[{arguments}]", if alias.is_unpacked { "*" } else { "" }, show_type(vm, &alias.origin)?).into())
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
    .methods(&[def1("__reduce__", |vm, iterator| {
        let iter = crate::builtins::sequence::builtin(vm, "iter")?;
        let source = iterator.this::<Unpacker>().0.get().unwrap_or_else(|| Tuple::empty().into());
        Ok(Value::tuple([iter, Value::tuple([source])]))
    })]);
