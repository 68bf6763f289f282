//! The types of the nodes' fields. Making them on first use keeps hundreds of type expressions out of the import.

use super::{Classes, Node};
use crate::builtins::{self, generic_alias, union};
use crate::prelude::*;

/// The descriptor behind `_field_types`.
struct Descriptor;

trace_fields!(Descriptor);
payload!(Descriptor, DESCRIPTOR);
static DESCRIPTOR: TypeDef = TypeDef::of::<Descriptor>("ast.field_types").methods(METHODS);

natives!(
    static METHODS: Methods;

    fn __get__(vm: &Vm, _this: &Value, instance: &Value, owner: Option<&Value>) -> PyResult<Ref<Dict>> {
        let class = owner.and_then(Value::get::<Class>).cloned().unwrap_or_else(|| vm.class_of(instance));
        match Classes::of(vm)?.node_of(&class).filter(|&node| is_concrete(node)) {
            Some(node) => types_of(vm, node),
            None => raise!(AttributeError, "type object '{class}' has no attribute '_field_types'"),
        }
    }
);

pub fn descriptor() -> Value {
    Ref::new(Descriptor).into()
}

/// The `__annotate__` of a node's class.
struct Annotate(Node);

trace_fields!(Annotate);
payload!(Annotate, ANNOTATE);
static ANNOTATE: TypeDef = TypeDef::of::<Annotate>("ast.annotate").callable(|vm, this, args| match args.positional() {
    // These are the two formats that ask for values.
    [format] if matches!(vm.to_i64(format)?, 1 | 2) => types_of(vm, this.this::<Annotate>().0).map(Value::from),
    [_] => Err(PyErr::bare(Exc::NotImplementedError)),
    others => raise!(TypeError, "__annotate__() takes exactly one argument ({} given)", others.len()),
});

pub fn annotate(node: Node) -> Value {
    Ref::new(Annotate(node)).into()
}

fn is_concrete(node: Node) -> bool {
    Node::all().all(|other| other.base() != node)
}

fn types_of(vm: &Vm, node: Node) -> PyResult<Ref<Dict>> {
    let classes = Classes::of(vm)?;
    if let Some(types) = classes[node].field_types.get() {
        return Ok(types.clone());
    }
    let types = Dict::empty();
    for (name, kind) in node.fields() {
        let item = match kind.trim_end_matches(['?', '*']) {
            "str" => vm.class(&builtins::str::STR),
            "int" => vm.class(&builtins::int::INT),
            "object" => vm.class(&builtins::object::OBJECT),
            other => &classes[Node::all().find(|node| node.name() == other).unwrap_or(Node::AST)].class,
        };
        let whole = match kind.as_bytes() {
            [.., b'?'] => union::or(vm, item.as_value(), &Value::NONE)?,
            [.., b'*'] => generic_alias::new(vm, vm.class(&builtins::list::LIST).as_value(), item.as_value())?,
            _ => item.to_value(),
        };
        types.define(name, whole);
    }
    Ok(classes[node].field_types.get_or_init(|| types).clone())
}
