//! `typing.Union`.

use std::cell::OnceCell;

use crate::builtins::generic_alias::{self, GenericAlias};
use crate::builtins::type_parameters::{self, TypeAlias};
use crate::builtins::{set, singletons::NONE_TYPE};
use crate::prelude::*;

pub struct Union {
    members: Ref<Tuple>,
    parameters: OnceCell<Ref<Tuple>>,
    /// How many members had no hash when the union was made.
    unhashable: usize,
}

trace_fields!(Union: members, parameters);
payload!(Union, UNION);

pub static UNION: TypeDef = TypeDef::of::<Union>("typing.Union")
    .doc("A type that stands for any of several, as `int | str` and `Union[int, str]` make.")
    .weakly_referable()
    .method_tables(&[CHECKED_OPERATORS])
    .methods(METHODS)
    .properties(&[
        Property::field("__args__", |_, union| Ok(data(union).members.to_value())),
        Property::read_only("__parameters__", |vm, union| Ok(parameters(vm, union)?.into())),
        Property::read_only("__origin__", |vm, _| Ok(vm.class(&UNION).to_value())),
        Property::read_only("__name__", |_, _| Ok("Union".into())),
        Property::read_only("__qualname__", |_, _| Ok("Union".into())),
    ]);

natives!(
    static METHODS: Methods;

    /// Return the union of the types, as in `Union[int, str]`.
    #[classmethod]
    fn __class_getitem__(vm: &Vm, _class: &Value, object: &Value) -> PyResult {
        checked(vm, &generic_alias::as_tuple(object))
    }

    fn __getitem__(vm: &Vm, this: &Value, key: &Value) -> PyResult {
        checked(vm, &generic_alias::substitute(vm, this, &data(this).members, &parameters(vm, this)?, key)?)
    }

    fn __repr__(vm: &Vm, this: &Ref<Union>) -> PyResult<String> {
        generic_alias::join_types(vm, &this.members, " | ")
    }

    fn __hash__(vm: &Vm, this: &Ref<Union>) -> PyResult<i64> {
        vm.hash_items(&this.members)?;
        if this.unhashable > 0 {
            raise!(TypeError, "union contains {} unhashable elements", this.unhashable);
        }
        vm.hash(&set::new_frozenset(vm, &this.members)?)
    }

    fn __eq__(vm: &Vm, this: &Ref<Union>, value: &Value) -> PyResult {
        let (left, Some(right)) = (&this.members, members(value)) else { return Ok(Value::NOT_IMPLEMENTED) };
        let mut both = Members::default();
        left.iter().chain(right.iter()).try_for_each(|member| both.add(vm, member.clone()))?;
        Ok((left.len() == right.len() && both.0.len() == left.len()).into())
    }

    /// Raise TypeError: a union cannot be a base class.
    fn __mro_entries__(vm: &Vm, this: &Value, _object: &Value) -> PyResult {
        raise!(TypeError, "Cannot subclass {}", vm.repr(this)?)
    }
);

natives!(
    /// `|` for the types that take only other types as operands.
    pub static OPERATORS: Methods;

    fn __or__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        or(vm, this, value)
    }

    fn __ror__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        or(vm, value, this)
    }
);

natives!(
    /// `|` for the types that take whatever `typing` accepts, such as strings.
    pub static CHECKED_OPERATORS: Methods;

    #[name("__or__")]
    fn checked_or(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        checked(vm, &[this.clone(), value.clone()])
    }

    #[name("__ror__")]
    fn reflected_checked_or(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        checked_or(vm, value, this)
    }
);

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
            let unhashable = several.iter().filter(|(hash, _)| hash.is_none()).count();
            Ok(Ref::new(Union { members, parameters: OnceCell::new(), unhashable }).into())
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
