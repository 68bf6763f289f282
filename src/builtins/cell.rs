//! The `cell` type.

use super::sequence::comparison_methods;
use crate::object::CellObject;
use crate::prelude::*;

pub static CELL: TypeDef = TypeDef::core("cell")
    .unhashable()
    .new(&NEW)
    .methods(METHODS)
    .method_tables(&[comparison_methods!(compare)])
    .properties(&[Property::writable(
        "cell_contents",
        |_, this| contents(this.this::<CellObject>()).ok_or_else(|| error!(ValueError, "Cell is empty")),
        |_, this, value| {
            this.this::<CellObject>().0.set(value.cloned().unwrap_or(Value::UNBOUND));
            Ok(())
        },
    )]);

/// `None` if the cell is empty.
pub fn contents(cell: &CellObject) -> Option<Value> {
    Some(cell.0.get()).filter(|contents| !contents.is_unbound())
}

natives!(
    static NEW: Constructor;

    /// A variable that nested functions share. Without `contents` it starts empty.
    fn cell(_: &Vm, _: &Ref<Class>, #[default(omitted)] contents: Option<&Value>) -> Ref<CellObject> {
        Ref::new(CellObject(Field::new(contents.cloned().unwrap_or(Value::UNBOUND))))
    }
);

natives!(
    static METHODS: Methods;

    fn __repr__(vm: &Vm, this: &Ref<CellObject>) -> String {
        let inside = match contents(this) {
            Some(contents) => format!("{} object at {:#x}", vm.class_of(&contents), contents.bits()),
            None => "empty".to_owned(),
        };
        format!("<cell at {:#x}: {inside}>", this.as_value().bits())
    }
);

/// An empty cell comes before any other.
fn compare(vm: &Vm, op: CompareOp, left: &Value, right: &Value) -> PyResult {
    let Some(right) = right.exact::<CellObject>() else { return Ok(Value::NOT_IMPLEMENTED) };
    vm.check_native_stack()?;
    match (contents(left.this::<CellObject>()), contents(right)) {
        (Some(left), Some(right)) => vm.compare(op, &left, &right),
        (left, right) => Ok(op.holds(&left.is_some(), &right.is_some()).into()),
    }
}
