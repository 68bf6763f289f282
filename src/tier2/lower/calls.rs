//! Calls: finding out what is called, and binding a Python function's arguments while the block is generated.

use super::{builtin_calls, construction, containers};
use crate::compile::Op;
use crate::compile::unit::flags;
use crate::prelude::*;
use crate::runtime::Code;
use crate::runtime::resolve::arguments::{self, Binder};
use crate::runtime::{After, BoundMethod, Function, NativeFunction};
use crate::tier2::accepts;
use crate::tier2::assume::Entry;
use crate::tier2::context::{Scope, Variable};
use crate::tier2::generate::op;
use crate::tier2::generate::{Call, Variables};
use crate::tier2::generate::{Generator, Lowered};

/// Where a parameter's value comes from.
#[derive(Clone)]
enum Binding {
    Unset,
    Argument(Variable),
    Default(Value),
    Rest(Variables),
    Keywords(Vec<(Value, Variable)>),
}

/// `CALL` or `CALL_KW`.
pub(super) fn call(generator: &mut Generator, bytecode: Op, count: u32) -> Lowered {
    let has_names = usize::from(bytecode == Op::CALL_KW);
    let (consumed, end) = (After::inputs_of_call((bytecode, count)), generator.height() - has_names);
    let (callable, receiver) = (generator.height() - consumed, generator.height() - consumed + 1);
    let names = if has_names == 1 {
        generator.context.known_value(end).and_then(|names| names.into_exact().ok())
    } else {
        Some(Tuple::empty())
    };
    let (Some(names), Some(has_receiver)) = (names, generator.know_if_bound(receiver)) else {
        return generator.generic();
    };
    let arguments = (receiver + usize::from(!has_receiver)..end).collect();
    call_value(generator, callable, &Call { arguments, names, consumed, after: After::Push })
}

pub(super) fn call_value(generator: &mut Generator, callable: Variable, call: &Call) -> Lowered {
    let value = generator.live(callable);
    match value.kind() {
        Kind::Function => call_function(generator, callable, call),
        Kind::NativeFunction => builtin_calls::call_native(generator, callable, value.this::<NativeFunction>(), call),
        Kind::Class => match generator.know_identity(callable) {
            Some(class) => construction::call_class(generator, class.this(), call),
            None => generator.generic(),
        },
        Kind::Instance => {
            let class = generator.know(callable).shape().and_then(|_| generator.class_of(callable));
            let method = class.and_then(|class| generator.lookup(&class, name!("__call__"))?);
            let Some(method) = method.filter(crate::runtime::takes_receiver) else { return generator.generic() };
            let method = generator.constant(&method);
            call_value(generator, method, &call.with_first(callable))
        }
        _ if value.exact::<BoundMethod>().is_some_and(|method| method.function.kind() == Kind::Function)
            && generator.know(callable).is::<BoundMethod>() =>
        {
            let receiver = generator.emit(op(Op::UNBIND_METHOD, &[callable]));
            generator.leave_unguarded();
            call_function(generator, receiver - 1, &call.with_first(receiver))
        }
        _ => generator.generic(),
    }
}

/// Calls a Python function that a resolver found.
pub(super) fn call_hook(generator: &mut Generator, function: &Value, call: &Call) -> Lowered {
    let function = generator.constant(function);
    call_function(generator, function, call)
}

/// Calls the Python function in `callable`.
pub(super) fn call_function(generator: &mut Generator, callable: Variable, call: &Call) -> Lowered {
    let function = generator.live(callable);
    let Some(function) = function.exact::<Function>() else { return generator.generic() };
    let Some(parameters) = prepare_call(generator, callable, call)? else { return generator.generic() };
    let kept = if call.after.keeps_inputs() { call.consumed } else { 0 };
    let kept: Variables = (generator.height() - kept..generator.height()).collect();
    generator.enter(callable, function, &parameters, &kept, call)
}

/// Guards the callee, and returns a variable for each of its parameters. `None` asks for a generic call.
pub(super) fn prepare_call(generator: &mut Generator, callable: Variable, call: &Call) -> Lowered<Option<Variables>> {
    let Ok(function) = generator.live(callable).into_exact::<Function>() else { return Ok(None) };
    let code = function.code.get();
    if !accepts(&code) || function.globals_object.is_some() || code.flags & flags::OPTIMIZED == 0 {
        return Ok(None);
    }
    let Some(bindings) = bind(generator, &function, call) else { return Ok(None) };
    if call.after == After::Construct && !matches!(bindings.first(), Some(Binding::Argument(_))) {
        return Ok(None);
    }
    if !generator.may_inline(&function) {
        generator.need_real_frame()?;
    }
    if generator.context.known_value(callable).is_some()
        || bindings.iter().any(|binding| matches!(binding, Binding::Default(_)))
    {
        let Some(function) = generator.know_identity(callable) else { return Ok(None) };
        generator.watch(&function);
    } else if generator.may_guard() {
        // Closures of one definition come and go, so the guard is on their code.
        generator.emit_rung(
            op(Op::GUARD_CODE, &[callable]).caches(&Scope::of(&function, &code).words()),
            callable,
            None,
        );
    } else {
        return Ok(None);
    }
    let parameter = |binding| match binding {
        Binding::Unset => unreachable!("the call binds every parameter"),
        Binding::Argument(variable) => variable,
        Binding::Default(value) => generator.constant(&value),
        Binding::Rest(items) => generator.emit_tuple(op(Op::BUILD_TUPLE, &items).arg(items.len()), None),
        Binding::Keywords(entries) => containers::new_dict(generator, &entries),
    };
    Ok(Some(bindings.into_iter().map(parameter).collect()))
}

pub(super) fn make_function(generator: &mut Generator) -> Lowered {
    generator.finish(op(Op::MAKE_INNER_FUNCTION, &[generator.context.innermost().base, generator.top(0)]), 1)
}

/// `None` if the call is an error, or if a default cannot be relied on.
fn bind(generator: &mut Generator, function: &Function, call: &Call) -> Option<Vec<Binding>> {
    let code = function.code.get();
    let starred = (code.flags & (flags::VARARGS | flags::VAR_KEYWORDS)).count_ones();
    let mut bindings = vec![Binding::Unset; (code.arg_count + code.keyword_only_count + starred) as usize];
    call.names.iter().all(|name| name.kind() == Kind::Str).then_some(())?;
    let given = (call.arguments.len(), |index: usize| Binding::Argument(call.arguments[index]));
    arguments::bind(&mut Describer(generator), (function, &code), given, &call.names, &mut bindings).ok()?;
    Some(bindings)
}

/// Binds each parameter to a description of where its value comes from.
struct Describer<'a, 'b>(&'a mut Generator<'b>);

impl Binding {
    fn argument(self) -> Variable {
        let Binding::Argument(variable) = self else { unreachable!("only arguments are gathered") };
        variable
    }
}

impl Binder for Describer<'_, '_> {
    type Bound = Binding;

    fn is_unset(parameter: &Binding) -> bool {
        matches!(parameter, Binding::Unset)
    }

    fn parameter(&mut self, code: &Code, name: &Value) -> PyResult<Option<usize>> {
        Ok(code.keyword_parameter(name.this()))
    }

    fn rest(items: impl ExactSizeIterator<Item = Binding>) -> Binding {
        Binding::Rest(items.map(Binding::argument).collect())
    }

    fn no_keywords() -> Binding {
        Binding::Keywords(Vec::new())
    }

    fn add_keyword(&mut self, keywords: &mut Binding, name: &Value, argument: Binding) -> PyResult<()> {
        if let Binding::Keywords(entries) = keywords {
            entries.push((name.clone(), argument.argument()));
        }
        Ok(())
    }

    fn default(value: &Value) -> Binding {
        Binding::Default(value.clone())
    }

    fn keyword_default(&mut self, defaults: &Dict, name: &Ref<Str>) -> Option<Binding> {
        let Entry::Constant(value) = self.0.assume_entry(defaults, name)? else { return None };
        Some(Binding::Default(value))
    }
}
