//! The errors of things not found: keys, attributes, variables and modules.

use super::{Exception, Member, base, member};
use crate::prelude::*;

pub const KEY_METHODS: &[NativeDef] = &[def1("__str__", |vm, this| match &Exception::of(this).arguments.get()[..] {
    [key] => Ok(vm.repr(key)?.into()),
    _ => base::str(vm, this),
})];

pub const ATTRIBUTE_METHODS: &[NativeDef] = &[
    def_keywords("__init__", |vm, args| {
        init_with_keywords(vm, args, "AttributeError", ["*name", "*obj"], [Member::Name, Member::Object])
    }),
    def1("__getstate__", |_, this| Ok(attribute_state(this).into())),
    def1("__reduce__", |vm, this| {
        Ok(base::reduction(vm, this, Exception::of(this).arguments.get(), attribute_state(this)))
    }),
];
pub const ATTRIBUTE_PROPERTIES: &[Property] = &[member!("name", Name), member!("obj", Object)];

pub const NAME_METHODS: &[NativeDef] =
    &[def_keywords("__init__", |vm, args| init_with_keywords(vm, args, "NameError", ["*name"], [Member::Name]))];
pub const NAME_PROPERTIES: &[Property] = &[member!("name", Name)];

pub const IMPORT_METHODS: &[NativeDef] =
    &[def_keywords("__init__", import_init), def1("__str__", import_str), def1("__reduce__", import_reduce)];
pub const IMPORT_PROPERTIES: &[Property] =
    &[member!("msg", Message), member!("name", Name), member!("path", Path), member!("name_from", NameFrom)];

/// Takes any positional arguments, and the keywords that set `members`.
fn init_with_keywords<const N: usize>(
    vm: &Vm,
    args: Args<'_>,
    class: &str,
    keywords: [&str; N],
    members: [Member; N],
) -> PyResult {
    let positional = args.positional();
    let (exception, _) = base::init(vm, Args::of(positional))?;
    let ([], values) =
        Args { values: &args.values[positional.len()..], names: args.names }.bind(class, [], keywords)?;
    members.into_iter().zip(values).for_each(|(member, value)| exception.set_member(member, value));
    Ok(Value::NONE)
}

/// The instance's attributes, and those of `members` that are set.
fn state_with(this: &Value, members: &[(&str, Member)]) -> Ref<Dict> {
    let state = base::attributes(this);
    for &(name, member) in members {
        if let Some(value) = Exception::of(this).stored(member) {
            state.define(name, value);
        }
    }
    state
}

/// `obj` is left out, since it often cannot be pickled.
fn attribute_state(this: &Value) -> Ref<Dict> {
    let state = state_with(this, &[("name", Member::Name)]);
    state.define("args", Exception::of(this).arguments.get());
    state
}

fn import_init(vm: &Vm, args: Args<'_>) -> PyResult {
    let members = [Member::Name, Member::Path, Member::NameFrom];
    init_with_keywords(vm, args, "ImportError", ["*name", "*path", "*name_from"], members)?;
    let (this, args) = args.receiver();
    let arguments = args.positional();
    Exception::of(this).set_member(Member::Message, arguments.first().filter(|_| arguments.len() == 1));
    Ok(Value::NONE)
}

fn import_str(vm: &Vm, this: &Value) -> PyResult {
    let message = Exception::of(this).member(Member::Message);
    if message.exact::<Str>().is_some() { Ok(message) } else { base::str(vm, this) }
}

fn import_reduce(vm: &Vm, this: &Value) -> PyResult {
    let state = state_with(this, &[("name", Member::Name), ("path", Member::Path), ("name_from", Member::NameFrom)]);
    Ok(base::reduction(vm, this, Exception::of(this).arguments.get(), state))
}
