//! `typing.Union`.

use std::cell::OnceCell;

use crate::builtins::generic_alias::{self, GenericAlias};
use crate::builtins::type_parameters::{self, TypeAlias};
use crate::builtins::{set, singletons::NONE_TYPE};
use crate::prelude::*;

pub struct Union {
    members: Ref<Tuple>,
    parameters: OnceCell<Ref<Tuple>>,
}

trace_fields!(Union: members, parameters);
payload!(Union, UNION);

pub static UNION: TypeDef = TypeDef::of::<Union>("typing.Union")
    .doc("Represent a union type\n\nE.g. for int | str")
    .weakly_referable()
    .method_tables(&[CHECKED_OPERATORS])
    .methods(&[
        def2("__class_getitem__", |vm, _, members| checked(vm, &generic_alias::as_tuple(members))).class_method(),
        def2("__getitem__", |vm, union, item| {
            checked(vm, &generic_alias::substitute(vm, union, &data(union).members, &parameters(vm, union)?, item)?)
        }),
        def1("__repr__", |vm, union| Ok(generic_alias::join_types(vm, &data(union).members, " | ")?.into())),
        def1("__hash__", |vm, union| {
            vm.hash_items(&data(union).members)?;
            Ok(vm.hash(&set::new_frozenset(vm, &data(union).members)?)?.into())
        }),
        def2("__eq__", equal),
        def2("__mro_entries__", |vm, union, _| raise!(TypeError, "Cannot subclass {}", vm.repr(union)?)),
    ])
    .properties(&[
        Property::field("__args__", |_, union| Ok(data(union).members.to_value())),
        Property::read_only("__parameters__", |vm, union| Ok(parameters(vm, union)?.into())),
        Property::read_only("__origin__", |vm, _| Ok(vm.class(&UNION).to_value())),
        Property::read_only("__name__", |_, _| Ok("Union".into())),
        Property::read_only("__qualname__", |_, _| Ok("Union".into())),
    ]);

/// `|` for the types that take only other types as operands.
pub static OPERATORS: &[NativeDef] = &[def2("__or__", or), def2("__ror__", |vm, right, left| or(vm, left, right))];

/// `|` for the types that take whatever `typing` accepts, such as strings.
pub static CHECKED_OPERATORS: &[NativeDef] = &[
    def2("__or__", |vm, left, right| checked(vm, &[left.clone(), right.clone()])),
    def2("__ror__", |vm, right, left| checked(vm, &[left.clone(), right.clone()])),
];

fn data(union: &Value) -> &Union {
    union.this::<Union>()
}

fn parameters(vm: &Vm, union: &Value) -> PyResult<Ref<Tuple>> {
    generic_alias::parameters_of(vm, &data(union).members, &data(union).parameters)
}

fn is_plain_type(value: &Value) -> bool {
    matches!(value.kind(), Kind::None | Kind::Class)
        || value.get::<GenericAlias>().is_some()
        || value.exact::<Union>().is_some()
        || value.exact::<TypeAlias>().is_some()
}

/// `left | right` for types; `NotImplemented` for anything else.
pub fn or(vm: &Vm, left: &Value, right: &Value) -> PyResult {
    if !(is_plain_type(left) && is_plain_type(right)) {
        return Ok(Value::NOT_IMPLEMENTED);
    }
    checked(vm, &[left.clone(), right.clone()])
}

/// `None` unless `value` is a union.
pub fn members(value: &Value) -> Option<Ref<Tuple>> {
    value.exact::<Union>().map(|union| union.members.clone())
}

/// `Union[*types]`: flattened, without repeats, and the type itself if only one is left.
fn checked(vm: &Vm, types: &[Value]) -> PyResult {
    let mut distinct = Members::default();
    for member in types {
        match member.exact::<Union>() {
            Some(union) => union.members.iter().try_for_each(|inner| distinct.add(vm, inner.clone()))?,
            None if member.is_none() => distinct.add(vm, vm.class(&NONE_TYPE).to_value())?,
            None if is_plain_type(member) => distinct.add(vm, member.clone())?,
            None => distinct
                .add(vm, type_parameters::check_type(vm, member, "Union[arg, ...]: each arg must be a type.")?)?,
        }
    }
    match &distinct.0[..] {
        [] => raise!(TypeError, "Cannot take a Union of no types."),
        [(_, only)] => Ok(only.clone()),
        several => {
            let members = Tuple::of(several.iter().map(|(_, member)| member.clone()));
            Ok(Ref::new(Union { members, parameters: OnceCell::new() }).into())
        }
    }
}

/// Distinct types, each with its hash if it has one.
#[derive(Default)]
struct Members(Vec<(Option<i64>, Value)>);

impl Members {
    fn add(&mut self, vm: &Vm, member: Value) -> PyResult<()> {
        let hash = vm.catch(Exc::Exception, vm.hash(&member))?;
        for (_, known) in self.0.iter().filter(|(known_hash, _)| *known_hash == hash) {
            if vm.same(known, &member)? {
                return Ok(());
            }
        }
        self.0.push((hash, member));
        Ok(())
    }
}

fn equal(vm: &Vm, left: &Value, right: &Value) -> PyResult {
    let (left, Some(right)) = (&data(left).members, members(right)) else { return Ok(Value::NOT_IMPLEMENTED) };
    let mut both = Members::default();
    left.iter().chain(right.iter()).try_for_each(|member| both.add(vm, member.clone()))?;
    Ok((left.len() == right.len() && both.0.len() == left.len()).into())
}
