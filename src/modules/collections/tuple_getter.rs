//! The descriptor of a named tuple's field, as Python sees it.

use crate::prelude::*;
use crate::runtime::descriptor::TupleGetter;

pub static TUPLE_GETTER: TypeDef = TypeDef::of::<TupleGetter>("collections._tuplegetter")
    .new(&NEW)
    .properties(&[Property::writable(
        "__doc__",
        |_, this| Ok(this.this::<TupleGetter>().doc.get()),
        |_, this, doc| {
            this.this::<TupleGetter>().doc.set(doc.cloned().into());
            Ok(())
        },
    )])
    .methods(METHODS);

natives!(
    static NEW: Constructor;

    fn _tuplegetter(_: &Vm, _: &Ref<Class>, index: isize, doc: &Value) -> Ref<TupleGetter> {
        Ref::new(TupleGetter { index: index as usize, doc: Field::new(doc.clone()) })
    }
);

natives!(
    static METHODS: Methods;

    fn __get__(vm: &Vm, this: &Ref<TupleGetter>, instance: &Value, _owner: Option<&Value>) -> PyResult {
        instance.unless_none().map_or_else(|| Ok(this.to_value()), |instance| TupleGetter::get(this, vm, instance))
    }

    fn __set__(_: &Vm, _this: &Value, _instance: &Value, _value: &Value) -> PyResult<()> {
        raise!(AttributeError, "can't set attribute")
    }

    fn __delete__(_: &Vm, _this: &Value, _instance: &Value) -> PyResult<()> {
        raise!(AttributeError, "can't delete attribute")
    }

    fn __reduce__(vm: &Vm, this: &Ref<TupleGetter>) -> [Value; 2] {
        [vm.class(&TUPLE_GETTER).to_value(), arguments(this)]
    }

    fn __repr__(vm: &Vm, this: &Ref<TupleGetter>) -> PyResult<Ref<Str>> {
        Ok(Str::concat(name!("_tuplegetter"), &*vm.repr(&arguments(this))?))
    }
);

fn arguments(getter: &TupleGetter) -> Value {
    Value::tuple([(getter.index as isize).into(), getter.doc.get()])
}
