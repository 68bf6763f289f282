//! An immutable map from context variables to values. A changed copy shares all but one path with its original.
//!
//! It is a digital search tree: each node holds a binding, and a variable's number, two bits at a time, is the way down.

use super::Variable;
use crate::prelude::*;

const BITS: u32 = 2;
const WAYS: usize = 1 << BITS;

#[derive(Clone)]
struct Node {
    variable: Value,
    value: Value,
    children: [Option<Ref<Node>>; WAYS],
}

impl Trace for Node {
    fn trace(&self, tracer: &mut Tracer) {
        self.variable.trace(tracer);
        self.value.trace(tracer);
        self.children[..].trace(tracer);
    }
}

payload!(Node, NODE);

static NODE: TypeDef = TypeDef::of::<Node>("_contextvars._node");

#[derive(Clone, Default)]
pub struct Bindings {
    root: Option<Ref<Node>>,
    pub len: usize,
}

trace_fields!(Bindings: root);

fn path_of(variable: &Value) -> usize {
    variable.this::<Variable>().number
}

impl Bindings {
    #[inline]
    pub fn get(&self, variable: &Value) -> Option<Value> {
        let (mut node, mut path) = (self.root.as_ref()?, path_of(variable));
        while !node.variable.is(variable) {
            (node, path) = (node.children[path % WAYS].as_ref()?, path >> BITS);
        }
        Some(node.value.clone())
    }

    /// A copy in which the variable has this value, or none.
    pub fn with(&self, variable: &Value, value: Option<&Value>) -> Bindings {
        let len = self.len + usize::from(value.is_some()) - usize::from(self.get(variable).is_some());
        Bindings { root: rebind(self.root.as_ref(), path_of(variable), variable, value), len }
    }

    pub fn to_dict(&self, vm: &Vm) -> PyResult {
        let (dict, mut pending) = (Dict::empty(), Vec::from_iter(&self.root));
        while let Some(node) = pending.pop() {
            vm.dict_set(&dict, &node.variable, node.value.clone())?;
            pending.extend(node.children.iter().flatten());
        }
        Ok(dict.into())
    }
}

fn rebind(node: Option<&Ref<Node>>, path: usize, variable: &Value, value: Option<&Value>) -> Option<Ref<Node>> {
    let Some(node) = node else {
        return Some(Ref::new(Node {
            variable: variable.clone(),
            value: value?.clone(),
            children: Default::default(),
        }));
    };
    let mut copy = Node::clone(node);
    if !node.variable.is(variable) {
        let child = &mut copy.children[path % WAYS];
        *child = rebind(child.as_ref(), path >> BITS, variable, value);
    } else if let Some(value) = value {
        copy.value = value.clone();
    } else {
        return without_top(node);
    }
    Some(Ref::new(copy))
}

/// A child's binding can always move up, since its path leads through its parent.
fn without_top(node: &Node) -> Option<Ref<Node>> {
    let (way, child) = node.children.iter().enumerate().find_map(|(way, child)| Some((way, child.as_ref()?)))?;
    let mut children = node.children.clone();
    children[way] = without_top(child);
    Some(Ref::new(Node { variable: child.variable.clone(), value: child.value.clone(), children }))
}
