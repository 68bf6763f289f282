//! Calls: finding out what is called, and binding a Python function's arguments while the block is generated.

use smallvec::SmallVec;

use super::emit::op;
use super::{Generator, Lowered};
use crate::compile::Op;
use crate::compile::unit::flags;
use crate::prelude::*;
use crate::runtime::plans;
use crate::runtime::{After, BoundMethod, Function, NativeFunction};
use crate::tier2::assume::Entry;
use crate::tier2::context::{Activation, Scope, Source, Variable};
use crate::tier2::fact::Type;
use crate::tier2::{MAX_INLINING, accepts};

/// Longer functions always get a frame.
const MAX_INLINED_INSTRUCTIONS: usize = 160;
/// A context with more variables, or a unit with more blocks, inlines nothing more.
const MAX_INLINING_VARIABLES: usize = 200;
const MAX_INLINING_BLOCKS: usize = 4000;

pub type Variables = SmallVec<[Variable; 6]>;

/// A call's arguments, and what it replaces on the stack.
#[derive(Clone)]
pub struct Call {
    /// Keyword arguments last.
    pub arguments: Variables,
    pub names: Ref<Tuple>,
    /// How many of the bytecode instruction's inputs the call consumes.
    pub consumed: usize,
    pub after: After,
}

impl Call {
    pub fn positional(arguments: &[Variable], consumed: usize, after: After) -> Call {
        Call { arguments: arguments.into(), names: Tuple::empty(), consumed, after }
    }

    pub fn with_first(&self, first: Variable) -> Call {
        Call { arguments: [first].into_iter().chain(self.arguments.iter().copied()).collect(), ..self.clone() }
    }
}

/// Where a parameter's value comes from.
#[derive(Clone)]
enum Binding {
    Argument(Variable),
    Default(Value),
    Rest(Variables),
    Keywords(Vec<(Value, Variable)>),
}

impl Generator<'_> {
    /// `CALL` or `CALL_KW`.
    pub(super) fn call(&mut self, bytecode: Op, count: u32) -> Lowered {
        let has_names = usize::from(bytecode == Op::CALL_KW);
        let (consumed, end) = (After::inputs_of_call((bytecode, count)), self.height - has_names);
        let (callable, receiver) = (self.height - consumed, self.height - consumed + 1);
        let names = if has_names == 1 {
            self.context.known_value(end).and_then(|names| names.into_exact().ok())
        } else {
            Some(Tuple::empty())
        };
        let (Some(names), Some(has_receiver)) = (names, self.know_if_bound(receiver)) else { return self.generic() };
        let arguments = (receiver + usize::from(!has_receiver)..end).collect();
        self.call_value(callable, &Call { arguments, names, consumed, after: After::Push })
    }

    /// Whether the variable holds a value, with a guard if that is not known.
    pub(super) fn know_if_bound(&mut self, variable: Variable) -> Option<bool> {
        if !matches!(self.context.ty(variable), Type::Unknown | Type::Inline) {
            return Some(self.context.ty(variable) != Type::Unbound);
        }
        let mut fact = self.fact(variable);
        if fact.ruled_out & Type::Unbound.bit() != 0 {
            return Some(true);
        }
        if !self.may_guard() {
            return None;
        }
        let (is_unbound, mark) = (self.live(variable).is_unbound(), self.constant(&Value::UNBOUND));
        self.emit_rung(op(Op::TEST_IS, &[variable, mark]).arg(u32::from(is_unbound)), variable, None);
        fact.ruled_out |= Type::Unbound.bit();
        self.context.set_fact(variable, if is_unbound { Type::Unbound.into() } else { fact });
        Some(!is_unbound)
    }

    pub(super) fn call_value(&mut self, callable: Variable, call: &Call) -> Lowered {
        let value = self.live(callable);
        match value.kind() {
            Kind::Function => self.call_function(callable, call),
            Kind::NativeFunction => self.call_native(callable, value.this::<NativeFunction>(), call),
            Kind::Class => match self.know_identity(callable) {
                Some(class) => self.call_class(class.this(), call),
                None => self.generic(),
            },
            Kind::Instance => {
                let class = self.know(callable).shape().and_then(|_| self.class_of(callable));
                let method = class.and_then(|class| self.lookup(&class, name!("__call__"))?);
                let Some(method) = method.filter(crate::runtime::takes_receiver) else { return self.generic() };
                let method = self.constant(&method);
                self.call_value(method, &call.with_first(callable))
            }
            _ if value.exact::<BoundMethod>().is_some_and(|method| method.function.kind() == Kind::Function)
                && self.know(callable).is::<BoundMethod>() =>
            {
                let receiver = self.emit(op(Op::UNBIND_METHOD, &[callable]));
                self.fresh.clear();
                self.call_function(receiver - 1, &call.with_first(receiver))
            }
            _ => self.generic(),
        }
    }

    /// A temporary with the special method `name` of an instance whose shape is known, if it is a Python function.
    pub(super) fn python_method(&mut self, instance: Variable, name: &Ref<Str>) -> Option<Variable> {
        let class = self.fact(instance).shape()?.class().exact::<Class>()?.clone();
        let method = self.lookup(&class, name)??;
        (method.kind() == Kind::Function).then(|| self.constant(&method))
    }

    /// A class attribute that may be taken for a constant: `None` if it may not, and `Some(None)` if there is none.
    pub(super) fn lookup(&mut self, class: &Ref<Class>, name: &Ref<Str>) -> Option<Option<Value>> {
        plans::Lookup::find(self, class, name)
    }

    /// Calls the Python function in `callable`.
    pub(super) fn call_function(&mut self, callable: Variable, call: &Call) -> Lowered {
        let function = self.live(callable);
        let Some(function) = function.exact::<Function>() else { return self.generic() };
        let Some(parameters) = self.prepare_call(callable, call)? else { return self.generic() };
        let kept = if call.after.keeps_inputs() { call.consumed } else { 0 };
        let kept: Variables = (self.height - kept..self.height).collect();
        self.enter(callable, function, &parameters, &kept, call)
    }

    /// Guards the callee, and returns a variable for each of its parameters. `None` asks for a generic call.
    pub(super) fn prepare_call(&mut self, callable: Variable, call: &Call) -> Lowered<Option<Variables>> {
        let Ok(function) = self.live(callable).into_exact::<Function>() else { return Ok(None) };
        let code = function.code.get();
        if !accepts(&code) || function.globals_object.is_some() || code.flags & flags::OPTIMIZED == 0 {
            return Ok(None);
        }
        let Some(bindings) = self.bind(&function, call) else { return Ok(None) };
        if call.after == After::Construct && !matches!(bindings.first(), Some(Binding::Argument(_))) {
            return Ok(None);
        }
        if !self.may_inline(&function) {
            self.need_real_frame()?;
        }
        if self.context.known_value(callable).is_some()
            || bindings.iter().any(|binding| matches!(binding, Binding::Default(_)))
        {
            let Some(function) = self.know_identity(callable) else { return Ok(None) };
            self.state.watch(self.unit, &function);
        } else if self.may_guard() {
            // Closures of one definition come and go, so the guard is on their code.
            self.emit_rung(
                op(Op::GUARD_CODE, &[callable]).caches(&Scope::of(&function, &code).words()),
                callable,
                None,
            );
        } else {
            return Ok(None);
        }
        let parameter = |binding| match binding {
            Binding::Argument(variable) => variable,
            Binding::Default(value) => self.constant(&value),
            Binding::Rest(items) => self.emit_tuple(op(Op::BUILD_TUPLE, &items).arg(items.len()), None),
            Binding::Keywords(entries) => self.new_dict(&entries),
        };
        Ok(Some(bindings.into_iter().map(parameter).collect()))
    }

    /// `None` if the call is an error.
    fn bind(&mut self, function: &Function, call: &Call) -> Option<Vec<Binding>> {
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
            Some(_) => match self.state.assume_entry(
                self.unit,
                &*function.keyword_defaults.get()?,
                &code.local_names[index],
            )? {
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

    fn may_inline(&self, function: &Function) -> bool {
        let code = function.code.get();
        let is_recursive =
            self.context.activations[1..].iter().any(|activation| std::ptr::eq(activation.scope.code(), &*code));
        !self.vm.options.without.inlining
            && !self.vm.options.without.interprocedural
            && code.instructions.len() <= MAX_INLINED_INSTRUCTIONS
            && !code.is_generator()
            && !is_recursive
            && self.context.activations.len() <= MAX_INLINING as usize
            && self.context.len() + code.slot_count() <= MAX_INLINING_VARIABLES
            && self.state.units[self.unit].blocks.len() <= MAX_INLINING_BLOCKS
    }

    /// Starts an activation of `function`. `kept` stays on the caller's stack in place of the call's inputs.
    pub(super) fn enter(
        &mut self,
        callable: Variable,
        function: &Function,
        parameters: &[Variable],
        kept: &[Variable],
        call: &Call,
    ) -> Lowered {
        let (code, is_inlined) = (function.code.get(), self.may_inline(function));
        let scope = Scope::of(function, &code);
        code.first_instruction(self.vm);
        for part in [code.as_value(), function.globals.as_value(), function.builtins.as_value()] {
            self.state.watch(self.unit, part);
        }
        let base = self.height - call.consumed + kept.len();
        self.replace_inputs(&[kept, &[callable], parameters].concat(), call.consumed);
        for _ in parameters.len()..code.local_names.len() {
            self.context.push(Source::Type(Type::Unbound));
        }
        self.context.innermost_mut().waiting = Some(call.after);
        self.context.activations.push(Activation { scope, base, pc: 0, waiting: None });
        (self.height, self.origin) = (self.context.len(), crate::tier2::block::Origin::Sequel);
        self.fresh.clear();
        if is_inlined { Ok(()) } else { self.need_real_frame() }
    }

    pub(super) fn make_function(&mut self) -> Lowered {
        self.finish(op(Op::MAKE_INNER_FUNCTION, &[self.context.innermost().base, self.top(0)]), 1)
    }
}

impl plans::Lookup for Generator<'_> {
    fn find(&mut self, class: &Ref<Class>, name: &Ref<Str>) -> Option<Option<Value>> {
        match self.state.assume_lookup(self.unit, class, name) {
            Some(Entry::Absent) => Some(None),
            Some(Entry::Constant(value)) => Some(Some(value)),
            Some(Entry::At(_)) | None => {
                self.fallback = Some(crate::tier2::block::Fallback::Rebound);
                None
            }
        }
    }

    fn rely_on(&mut self, object: &Value) -> bool {
        self.state.watch(self.unit, object);
        object.exact::<Instance>().is_none_or(|instance| self.state.assume_stable(self.unit, instance.shape()))
    }
}
