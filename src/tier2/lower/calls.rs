//! Calls: finding out what is called, and binding a Python function's arguments while the block is generated.

use super::{builtin_calls, construction, containers};
use crate::compile::Op;
use crate::compile::unit::flags;
use crate::prelude::*;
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
        Binding::Argument(variable) => variable,
        Binding::Default(value) => generator.constant(&value),
        Binding::Rest(items) => generator.emit_tuple(op(Op::BUILD_TUPLE, &items).arg(items.len()), None),
        Binding::Keywords(entries) => containers::new_dict(generator, &entries),
    };
    Ok(Some(bindings.into_iter().map(parameter).collect()))
}

/// `None` if the call is an error.
fn bind(generator: &mut Generator, function: &Function, call: &Call) -> Option<Vec<Binding>> {
    let code = function.code.get();
    let (by_position, named) = (code.arg_count as usize, (code.arg_count + code.keyword_only_count) as usize);
    let (positional, keywords) = call.arguments.split_at(call.arguments.len() - call.names.len());
    let (direct, rest) = positional.split_at(by_position.min(positional.len()));
    let has_rest = code.flags & flags::VARARGS != 0;
    let mut extra = (code.flags & flags::VAR_KEYWORDS != 0).then(Vec::new);
    if !rest.is_empty() && !has_rest {
        return None;
    }
    let mut bindings: Vec<_> =
        (0..named).map(|index| direct.get(index).map(|&argument| Binding::Argument(argument))).collect();
    for (name, &argument) in call.names.iter().zip(keywords) {
        match code.keyword_parameter(name.exact()?) {
            Some(index) if bindings[index].is_none() => bindings[index] = Some(Binding::Argument(argument)),
            Some(_) => return None,
            None => extra.as_mut()?.push((name.clone(), argument)),
        }
    }
    let mut default = |index: usize| match index.checked_sub(by_position) {
        None => function.defaults.get()?.iter().rev().nth(by_position - 1 - index).cloned(),
        Some(_) => match generator.assume_entry(&*function.keyword_defaults.get()?, &code.local_names[index])? {
            Entry::Constant(value) => Some(value),
            _ => None,
        },
    };
    let bound = bindings
        .into_iter()
        .enumerate()
        .map(|(index, binding)| binding.or_else(|| default(index).map(Binding::Default)));
    let starred = has_rest.then(|| Binding::Rest(rest.into())).into_iter().chain(extra.map(Binding::Keywords));
    bound.chain(starred.map(Some)).collect()
}

pub(super) fn make_function(generator: &mut Generator) -> Lowered {
    generator.finish(op(Op::MAKE_INNER_FUNCTION, &[generator.context.innermost().base, generator.top(0)]), 1)
}
