//! `_ast`: syntax trees as Python objects, and their conversion from and to the compiler's own.

mod base_class;
mod export;
mod field_types;
mod import;
mod import_expression;
mod import_pattern;
mod schema;
mod type_comments;

use std::cell::OnceCell;

pub use export::export;
pub use import::import;
use schema::Node;
pub use type_comments::TypeComments;

use crate::modules::evaluate::compile_flags;
use crate::prelude::*;

pub static MODULE: ModuleDef = ModuleDef::named("_ast").setup(|vm, namespace| {
    let classes = Classes::of(vm)?;
    Node::all().for_each(|node| namespace.define(node.name(), classes[node].class.clone()));
    namespace.define("PyCF_ONLY_AST", compile_flags::ONLY_AST);
    namespace.define("PyCF_OPTIMIZED_AST", compile_flags::OPTIMIZED_AST);
    namespace.define("PyCF_TYPE_COMMENTS", compile_flags::TYPE_COMMENTS);
    namespace.define("PyCF_ALLOW_TOP_LEVEL_AWAIT", compile_flags::ALLOW_TOP_LEVEL_AWAIT);
    Ok(())
});

pub fn is_node(vm: &Vm, value: &Value) -> bool {
    vm.is_a(value, &base_class::AST)
}

/// The attributes that give the position of a node.
fn position_names() -> [&'static Ref<Str>; 4] {
    [name!("lineno"), name!("col_offset"), name!("end_lineno"), name!("end_col_offset")]
}

fn reserved_name(name: &str) -> PyErr {
    error!(ValueError, "identifier field can't represent '{name}' constant")
}

struct NodeClass {
    class: Ref<Class>,
    fields: Ref<Tuple>,
    field_types: OnceCell<Ref<Dict>>,
    /// For an operator or a context.
    shared_instance: Option<Value>,
}

/// Indexed by [`Node`].
struct Classes(Vec<NodeClass>);

impl std::ops::Index<Node> for Classes {
    type Output = NodeClass;

    fn index(&self, node: Node) -> &NodeClass {
        &self.0[node as usize]
    }
}

impl Classes {
    fn of(vm: &Vm) -> PyResult<&Classes> {
        let cache: &OnceCell<Classes> = vm.state();
        if let Some(classes) = cache.get() {
            return Ok(classes);
        }
        let root = NodeClass {
            class: vm.class(&base_class::AST).clone(),
            fields: Tuple::empty(),
            field_types: OnceCell::new(),
            shared_instance: None,
        };
        let mut classes = Classes(vec![root]);
        for node in Node::all().skip(1) {
            let class = classes.define(vm, node)?;
            classes.0.push(class);
        }
        Ok(cache.get_or_init(|| classes))
    }

    fn define(&self, vm: &Vm, node: Node) -> PyResult<NodeClass> {
        let (namespace, mut fields) = (Dict::empty(), Vec::new());
        for (name, kind) in node.fields() {
            let name = Str::intern(name);
            if kind.ends_with('?') {
                namespace.set_name(&name, Value::NONE);
            }
            fields.push(name.into());
        }
        let fields = Tuple::of(fields);
        namespace.define("__doc__", node.signature().as_str());
        namespace.set_name(name!("_fields"), fields.to_value());
        namespace.set_name(name!("__match_args__"), fields.to_value());
        if !fields.is_empty() {
            namespace.set_name(name!("__annotate_func__"), field_types::annotate(node));
        }
        if node.adds_position() {
            namespace.set_name(name!("_attributes"), Value::tuple(position_names().map(Ref::to_value)));
            position_names()[2..].iter().for_each(|name| namespace.set_name(name, Value::NONE));
        }
        let class = vm.new_class(&format!("ast.{}", node.name()), &[self[node.base()].class.to_value()], namespace)?;
        let shared_instance = node.is_marker().then(|| vm.new_instance(&class, None).into());
        Ok(NodeClass { class, fields, field_types: OnceCell::new(), shared_instance })
    }

    /// The most specific of the module's classes that `class` is or inherits from.
    fn node_of(&self, class: &Class) -> Option<Node> {
        let mro = class.mro.get();
        mro.iter().find_map(|ancestor| Node::all().find(|&node| self[node].class.as_value().is(ancestor)))
    }
}
