//! The `traceback` type.

use crate::prelude::*;
use crate::runtime::FrameObject;
use crate::runtime::exception::Traceback;

pub static TRACEBACK: TypeDef = TypeDef::of::<Traceback>("traceback").new(&NEW).methods(METHODS).properties(&[
    Property::writable("tb_next", |_, this| Ok(this.this::<Traceback>().next.get().into()), set_next),
    Property::read_only("tb_frame", |_, this| Ok(this.this::<Traceback>().frame.to_value())),
    Property::read_only("tb_lasti", |_, this| Ok(this.this::<Traceback>().offset.into())),
    Property::read_only("tb_lineno", |_, this| Ok(this.this::<Traceback>().line().into())),
]);

natives!(
    static NEW: Constructor;

    /// A place that an exception passed through: a frame, an offset and a line. `tb_next` is the next one inwards.
    fn traceback(
        vm: &Vm,
        _: &Ref<Class>,
        #[named] tb_next: &Value,
        #[named] tb_frame: &Ref<FrameObject>,
        #[named] tb_lasti: i32,
        #[named] tb_lineno: i32,
    ) -> PyResult<Ref<Traceback>> {
        let next = Field::new(optional_traceback(vm, tb_next)?);
        let given_line = Some(tb_lineno).filter(|&line| line != -1);
        Ok(Ref::new(Traceback { next, frame: tb_frame.clone(), offset: tb_lasti.into(), given_line }))
    }
);

natives!(
    static METHODS: Methods;

    fn __dir__(_: &Vm, _this: &Value) -> Vec<Value> {
        ["tb_frame", "tb_next", "tb_lasti", "tb_lineno"].map(Value::from).into()
    }
);

fn optional_traceback(vm: &Vm, value: &Value) -> PyResult<Option<Ref<Traceback>>> {
    match value.exact::<Traceback>() {
        None if !value.is_none() => {
            raise!(TypeError, "expected traceback object or None, got '{}'", vm.class_of(value))
        }
        traceback => Ok(traceback.cloned()),
    }
}

fn set_next(vm: &Vm, this: &Value, next: Option<&Value>) -> PyResult<()> {
    let Some(next) = next else { raise!(TypeError, "can't delete tb_next attribute") };
    let next = optional_traceback(vm, next)?;
    if Traceback::entries(next.clone()).any(|entry| entry.as_value().is(this)) {
        raise!(ValueError, "traceback loop detected");
    }
    this.this::<Traceback>().next.set(next);
    Ok(())
}
