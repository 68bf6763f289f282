//! Calls of classes written in Python, and of the built-in `__new__` methods that they end in.

use super::calls::{Call, Variables};
use super::emit::{Request, op};
use super::{Generator, Lowered};
use crate::builtins::object::OBJECT;
use crate::builtins::tuple::TUPLE;
use crate::compile::Op;
use crate::object::layout_address;
use crate::prelude::*;
use crate::runtime::construct::constructor_owner;
use crate::runtime::plans::{self, Construction};
use crate::runtime::{After, Function};
use crate::tier2::context::Variable;
use crate::tier2::fact::Type;

fn allocation(instruction: Op, class: &Class, inputs: &[Variable]) -> Request {
    op(instruction, inputs).caches(&[layout_address(class.root_shape().layout())])
}

impl Generator<'_> {
    pub(super) fn call_class(&mut self, class: &Ref<Class>, call: &Call) -> Lowered {
        if class.def.is_some() {
            return self.call_builtin_class(class, call);
        }
        let (function, after) = match plans::construction(self.vm, self, class) {
            Some(Construction::Bare) if call.arguments.is_empty() => {
                return self.finish(allocation(Op::NEW_INSTANCE, class, &[]), call.consumed);
            }
            Some(Construction::Init(init)) => return self.call_init(class, &init, call),
            Some(Construction::New(new)) if self.bytecode(0).0 != Op::CALL_FUNCTION_EX => (new, After::New),
            Some(Construction::Metaclass(method)) => (method, call.after),
            _ => return self.generic(),
        };
        let (function, class) = (self.constant(&function), self.constant(class.as_value()));
        self.call_function(function, &Call { after, ..call.with_first(class) })
    }

    fn call_init(&mut self, class: &Class, init: &Ref<Function>, call: &Call) -> Lowered {
        // The instance is made last: nothing may fall back to the generic instruction after that.
        let placeholder = self.constant(&Value::NONE);
        let (function, call) =
            (self.constant(init.as_value()), Call { after: After::Construct, ..call.with_first(placeholder) });
        let Some(parameters) = self.prepare_call(function, &call)? else { return self.generic() };
        let instance = self.emit(allocation(Op::NEW_INSTANCE, class, &[]));
        let parameters: Variables =
            parameters.iter().map(|&parameter| if parameter == placeholder { instance } else { parameter }).collect();
        self.enter(function, init, &parameters, &[instance], &call)
    }

    /// Whether what a `__new__` returned is known to have no `__init__`.
    pub(super) fn needs_no_init(&mut self, result: Variable) -> bool {
        self.know(result);
        let init = self.class_of(result).and_then(|class| self.lookup(&class, name!("__init__"))?);
        init.is_some_and(|init| plans::is_inherited_from_object(&init, name!("__init__")))
    }

    /// `object.__new__(class)`, or `tuple.__new__(class, items)`, which is how a named tuple is made.
    pub(super) fn call_builtin_new(&mut self, callable: Variable, call: &Call) -> Option<Lowered> {
        let owner = constructor_owner(&self.live(callable)).filter(|_| call.names.is_empty())?;
        let (&class, rest) = call.arguments.split_first()?;
        let base = self.live(class).exact::<Class>()?.layout.native_base;
        let instruction = match (base, rest) {
            (None, []) if std::ptr::eq(owner, &OBJECT) => Op::NEW_INSTANCE,
            (Some(base), &[items]) if std::ptr::eq(owner, &TUPLE) && std::ptr::eq(base, &TUPLE) => {
                let is_tuple = self.know_if(items, |items| items.kind() == Kind::Tuple).ty == Type::Tuple;
                is_tuple.then_some(Op::NEW_WRAPPER)?
            }
            _ => return None,
        };
        self.know_identity(callable)?;
        let class = self.know_identity(class)?;
        self.state.watch(self.unit, &class);
        plans::is_plainly_allocated(self, class.this())
            .then(|| self.finish(allocation(instruction, class.this::<Class>(), rest), call.consumed))
    }
}
