//! The errors of things not found: keys, attributes, variables and modules.

use super::{Exception, Member, base, member};
use crate::prelude::*;

natives!(
    pub static KEY_METHODS: Methods;

    #[name("__str__")]
    fn key_text(vm: &Vm, this: &Value) -> PyResult {
        match &Exception::of(this).arguments.get()[..] {
            [key] => Ok(vm.repr(key)?.into()),
            _ => base::__str__(vm, this),
        }
    }
);

natives!(
    pub static ATTRIBUTE_METHODS: Methods;

    #[name("__init__")]
    #[called("AttributeError")]
    fn init_attribute(
        vm: &Vm,
        this: &Value,
        #[rest] args: &[Value],
        #[keyword(omitted, "None")] name: Option<&Value>,
        #[keyword(omitted, "None")] obj: Option<&Value>,
    ) -> PyResult<()> {
        let exception = base::init(vm, this, Args::of(args))?;
        exception.set_member(Member::Name, name);
        exception.set_member(Member::Object, obj);
        Ok(())
    }

    fn __getstate__(_: &Vm, this: &Value) -> Ref<Dict> {
        // `obj` is left out, since it often cannot be pickled.
        let state = state_with(this, &[("name", Member::Name)]);
        state.define("args", Exception::of(this).arguments.get());
        state
    }

    #[name("__reduce__")]
    fn reduce_attribute(vm: &Vm, this: &Value) -> Value {
        base::reduction(vm, this, Exception::of(this).arguments.get(), __getstate__(vm, this))
    }
);

pub const ATTRIBUTE_PROPERTIES: &[Property] = &[member!("name", Name), member!("obj", Object)];

natives!(
    pub static NAME_METHODS: Methods;

    #[name("__init__")]
    #[called("NameError")]
    fn init_name(
        vm: &Vm,
        this: &Value,
        #[rest] args: &[Value],
        #[keyword(omitted, "None")] name: Option<&Value>,
    ) -> PyResult<()> {
        let exception = base::init(vm, this, Args::of(args))?;
        exception.set_member(Member::Name, name);
        Ok(())
    }
);

pub const NAME_PROPERTIES: &[Property] = &[member!("name", Name)];

natives!(
    pub static IMPORT_METHODS: Methods;

    #[name("__init__")]
    #[called("ImportError")]
    fn init_import(
        vm: &Vm,
        this: &Value,
        #[rest] args: &[Value],
        #[keyword(omitted, "None")] name: Option<&Value>,
        #[keyword(omitted, "None")] path: Option<&Value>,
        #[keyword(omitted, "None")] name_from: Option<&Value>,
    ) -> PyResult<()> {
        let exception = base::init(vm, this, Args::of(args))?;
        exception.set_member(Member::Name, name);
        exception.set_member(Member::Path, path);
        exception.set_member(Member::NameFrom, name_from);
        exception.set_member(Member::Message, args.first().filter(|_| args.len() == 1));
        Ok(())
    }

    #[name("__str__")]
    fn import_text(vm: &Vm, this: &Value) -> PyResult {
        let message = Exception::of(this).member(Member::Message);
        if message.exact::<Str>().is_some() { Ok(message) } else { base::__str__(vm, this) }
    }

    #[name("__reduce__")]
    fn reduce_import(vm: &Vm, this: &Value) -> Value {
        let members = [("name", Member::Name), ("path", Member::Path), ("name_from", Member::NameFrom)];
        base::reduction(vm, this, Exception::of(this).arguments.get(), state_with(this, &members))
    }
);

pub const IMPORT_PROPERTIES: &[Property] =
    &[member!("msg", Message), member!("name", Name), member!("path", Path), member!("name_from", NameFrom)];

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
