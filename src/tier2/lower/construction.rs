//! Calls of classes written in Python, and of the built-in `__new__` methods that they end in.

use super::{builtin_calls, calls};
use crate::builtins::object::OBJECT;
use crate::builtins::tuple::TUPLE;
use crate::compile::Op;
use crate::object::layout_address;
use crate::prelude::*;
use crate::runtime::construct::constructor_owner;
use crate::runtime::resolve::plans::{self, Construction};
use crate::runtime::{After, Function};
use crate::tier2::context::Variable;
use crate::tier2::fact::Type;
use crate::tier2::generate::{Call, Variables};
use crate::tier2::generate::{Generator, Lowered};
use crate::tier2::generate::{Request, op};

fn allocation(instruction: Op, class: &Class, inputs: &[Variable]) -> Request {
    op(instruction, inputs).caches(&[layout_address(class.root_shape().layout())])
}

pub(super) fn call_class(generator: &mut Generator, class: &Ref<Class>, call: &Call) -> Lowered {
    if class.def.is_some() {
        return builtin_calls::call_builtin_class(generator, class, call);
    }
    let (function, after) = match plans::construction(generator.vm, generator, class) {
        Some(Construction::Bare) if call.arguments.is_empty() => {
            return generator.finish(allocation(Op::NEW_INSTANCE, class, &[]), call.consumed);
        }
        Some(Construction::Init(init)) => return call_init(generator, class, &init, call),
        Some(Construction::New(new)) if generator.bytecode(0).0 != Op::CALL_FUNCTION_EX => (new, After::New),
        Some(Construction::Metaclass(method)) => (method, call.after),
        _ => return generator.generic(),
    };
    let (function, class) = (generator.constant(&function), generator.constant(class.as_value()));
    calls::call_function(generator, function, &Call { after, ..call.with_first(class) })
}

fn call_init(generator: &mut Generator, class: &Class, init: &Ref<Function>, call: &Call) -> Lowered {
    // The instance is made last: nothing may fall back to the generic instruction after that.
    let placeholder = generator.constant(&Value::NONE);
    let (function, call) =
        (generator.constant(init.as_value()), Call { after: After::Construct, ..call.with_first(placeholder) });
    let Some(parameters) = calls::prepare_call(generator, function, &call)? else { return generator.generic() };
    let instance = generator.emit(allocation(Op::NEW_INSTANCE, class, &[]));
    let parameters: Variables =
        parameters.iter().map(|&parameter| if parameter == placeholder { instance } else { parameter }).collect();
    generator.enter(function, init, &parameters, &[instance], &call)
}

/// Whether what a `__new__` returned is known to have no `__init__`.
pub fn needs_no_init(generator: &mut Generator, result: Variable) -> bool {
    generator.know(result);
    let init = generator.class_of(result).and_then(|class| generator.lookup(&class, name!("__init__"))?);
    init.is_some_and(|init| plans::is_inherited_from_object(&init, name!("__init__")))
}

/// `object.__new__(class)`, or `tuple.__new__(class, items)`, which is how a named tuple is made.
pub(super) fn call_builtin_new(generator: &mut Generator, callable: Variable, call: &Call) -> Option<Lowered> {
    let owner = constructor_owner(&generator.live(callable)).filter(|_| call.names.is_empty())?;
    let (&class, rest) = call.arguments.split_first()?;
    let base = generator.live(class).exact::<Class>()?.layout.native_base;
    let instruction = match (base, rest) {
        (None, []) if std::ptr::eq(owner, &OBJECT) => Op::NEW_INSTANCE,
        (Some(base), &[items]) if std::ptr::eq(owner, &TUPLE) && std::ptr::eq(base, &TUPLE) => {
            let is_tuple = generator.know_if(items, |items| items.kind() == Kind::Tuple).ty == Type::Tuple;
            is_tuple.then_some(Op::NEW_WRAPPER)?
        }
        _ => return None,
    };
    generator.know_identity(callable)?;
    let class = generator.know_identity(class)?;
    generator.watch(&class);
    plans::is_plainly_allocated(generator, class.this())
        .then(|| generator.finish(allocation(instruction, class.this::<Class>(), rest), call.consumed))
}
