//! The `cell` type.

use crate::object::CellObject;
use crate::prelude::*;

pub static CELL: TypeDef = TypeDef::core("cell")
    .unhashable()
    .constructor(|_, _, args| {
        let contents = args.only_positional("cell", 0, 1)?.first().cloned().unwrap_or(Value::UNBOUND);
        Ok(Ref::new(CellObject(Field::new(contents))).into())
    })
    .methods(&[
        def1("__repr__", repr),
        def2("__lt__", |vm, left, right| compare(vm, CompareOp::Lt, left, right)),
        def2("__le__", |vm, left, right| compare(vm, CompareOp::Le, left, right)),
        def2("__eq__", |vm, left, right| compare(vm, CompareOp::Eq, left, right)),
        def2("__ne__", |vm, left, right| compare(vm, CompareOp::Ne, left, right)),
        def2("__gt__", |vm, left, right| compare(vm, CompareOp::Gt, left, right)),
        def2("__ge__", |vm, left, right| compare(vm, CompareOp::Ge, left, right)),
    ])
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

fn repr(vm: &Vm, this: &Value) -> PyResult {
    let inside = match contents(this.this::<CellObject>()) {
        Some(contents) => format!("{} object at {:#x}", vm.class_of(&contents), contents.bits()),
        None => "empty".to_owned(),
    };
    Ok(format!("<cell at {:#x}: {inside}>", this.bits()).into())
}

/// An empty cell comes before any other.
fn compare(vm: &Vm, op: CompareOp, left: &Value, right: &Value) -> PyResult {
    let Some(right) = right.exact::<CellObject>() else { return Ok(Value::NOT_IMPLEMENTED) };
    vm.check_native_stack()?;
    match (contents(left.this::<CellObject>()), contents(right)) {
        (Some(left), Some(right)) => vm.compare(op, &left, &right),
        (left, right) => Ok(op.holds(&left.is_some(), &right.is_some()).into()),
    }
}
