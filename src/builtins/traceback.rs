//! The `traceback` type.

use crate::prelude::*;
use crate::runtime::FrameObject;
use crate::runtime::exception::Traceback;

pub static TRACEBACK: TypeDef = TypeDef::of::<Traceback>("traceback")
    .constructor(new)
    .methods(&[def1("__dir__", |_, _| {
        Ok(Value::list(["tb_frame", "tb_next", "tb_lasti", "tb_lineno"].map(Value::from).into()))
    })])
    .properties(&[
        Property::writable("tb_next", |_, this| Ok(this.this::<Traceback>().next.get().into()), set_next),
        Property::read_only("tb_frame", |_, this| Ok(this.this::<Traceback>().frame.to_value())),
        Property::read_only("tb_lasti", |_, this| Ok(this.this::<Traceback>().offset.into())),
        Property::read_only("tb_lineno", |_, this| Ok(this.this::<Traceback>().line().into())),
    ]);

fn optional_traceback(vm: &Vm, value: &Value) -> PyResult<Option<Ref<Traceback>>> {
    match value.exact::<Traceback>() {
        None if !value.is_none() => {
            raise!(TypeError, "expected traceback object or None, got '{}'", vm.class_of(value))
        }
        traceback => Ok(traceback.cloned()),
    }
}

fn new(vm: &Vm, _: &Ref<Class>, args: Args<'_>) -> PyResult {
    let ([next, frame, offset, line], []) =
        args.bind("traceback", ["tb_next", "tb_frame", "tb_lasti", "tb_lineno"], [])?;
    let Some(frame) = frame.exact::<FrameObject>().cloned() else {
        raise!(TypeError, "traceback() argument 'tb_frame' must be frame, not {}", vm.class_of(frame));
    };
    let (Ok(offset), Ok(line)) = (i32::try_from(vm.to_i64(offset)?), i32::try_from(vm.to_i64(line)?)) else {
        raise!(OverflowError, "Python int too large to convert to C int");
    };
    let next = Field::new(optional_traceback(vm, next)?);
    Ok(Ref::new(Traceback { next, frame, offset: offset.into(), given_line: Some(line).filter(|&it| it != -1) }).into())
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
