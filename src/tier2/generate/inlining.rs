//! Starting the activation of a called function, inside the caller's frame if it may be.

use smallvec::SmallVec;

use super::{Generator, Lowered};
use crate::prelude::*;
use crate::runtime::{After, Function};
use crate::tier2::MAX_INLINING;
use crate::tier2::block::Origin;
use crate::tier2::context::{Activation, Scope, Source, Variable};
use crate::tier2::fact::Type;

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

impl Generator<'_> {
    pub fn may_inline(&self, function: &Function) -> bool {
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
    pub fn enter(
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
        (self.height, self.origin) = (self.context.len(), Origin::Sequel);
        self.fresh.clear();
        if is_inlined { Ok(()) } else { self.need_real_frame() }
    }
}
