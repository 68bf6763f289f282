//! Building the frame of a Python function from a call's arguments.

use super::resolve::arguments::{self, Binder};
use super::{Code, Frame, Function};
use crate::prelude::*;

impl Vm {
    /// Where a frame of `code` goes, if the stack and the recursion limit have room for it.
    #[inline(always)]
    pub fn place_frame(&self, caller: Frame, code: &Code) -> PyResult<Frame> {
        let frame = caller.end();
        if caller.level.get() >= self.depth.limit() || frame.address() + code.frame_bytes as usize > self.frames.limit {
            return Err(super::depth::too_deep());
        }
        Ok(frame)
    }

    /// Builds, after `caller`, the frame of `function(first, *args)`. It must be started before any other call.
    #[inline]
    pub fn push_frame(
        &self,
        caller: Frame,
        function: &Ref<Function>,
        first: Option<&Value>,
        args: Args<'_>,
    ) -> PyResult<Frame> {
        if args.names.iter().any(|name| name.kind() != Kind::Str) {
            return self.push_frame_with_hooks(caller, function, first, args);
        }
        // SAFETY: binding runs no Python code, which alone could replace the function's code.
        let code = unsafe { function.code.peek() };
        let frame = self.place_frame(caller, code)?;
        let (count, given) = (code.local_names.len(), usize::from(first.is_some()) + args.values.len());
        let is_exact = code.exact_arity == Some(given as u32) && args.names.is_empty();
        // SAFETY: `place_frame` found room for the slots, and each is written once before it is read.
        unsafe {
            let locals = frame.slot(Frame::FIRST_LOCAL);
            (if is_exact { given } else { 0 }..count).for_each(|index| locals.add(index).write(Value::UNBOUND));
            if is_exact {
                first.into_iter().for_each(|first| locals.write(first.clone()));
                let rest = locals.add(usize::from(first.is_some()));
                args.values.iter().enumerate().for_each(|(index, value)| rest.add(index).write(value.clone()));
            } else if let Err(error) =
                bind(function, code, Values(None), first, args, std::slice::from_raw_parts_mut(locals, count))
            {
                std::ptr::slice_from_raw_parts_mut(locals, count).drop_in_place();
                return Err(error);
            }
            frame.slot(0).write(function.to_value());
        }
        frame.initialise(caller, code, Frame::FIRST_LOCAL + count);
        Ok(frame)
    }

    /// The methods of a name's class may run, so the arguments are bound before there is a frame for them to overwrite.
    #[cold]
    fn push_frame_with_hooks(
        &self,
        caller: Frame,
        function: &Ref<Function>,
        first: Option<&Value>,
        args: Args<'_>,
    ) -> PyResult<Frame> {
        let code = function.code.get();
        let mut locals = vec![Value::UNBOUND; code.local_names.len()];
        // The caller may be the mark of a call from native code, which their frames must come after.
        self.frames.current.set(caller);
        bind(function, &code, Values(Some(self)), first, args, &mut locals)?;
        if !function.code.get().is(&code) {
            self.replaced_code.keep(code.clone());
        }
        let frame = self.place_frame(caller, &code)?;
        for (slot, value) in [function.to_value()].into_iter().chain(locals).enumerate() {
            // SAFETY: `place_frame` found room for the function and the locals.
            unsafe { frame.slot(slot).write(value) };
        }
        frame.initialise(caller, &code, Frame::FIRST_LOCAL + code.local_names.len());
        Ok(frame)
    }
}

/// Binds values. With an interpreter, the names of keywords may be of subclasses, whose methods it calls.
struct Values<'a>(Option<&'a Vm>);

impl Binder for Values<'_> {
    type Bound = Value;

    #[inline(always)]
    fn is_unset(parameter: &Value) -> bool {
        parameter.is_unbound()
    }

    #[inline(always)]
    fn parameter(&mut self, code: &Code, name: &Value) -> PyResult<Option<usize>> {
        let Some(vm) = self.0 else { return Ok(code.keyword_parameter(name.this())) };
        for index in code.keyword_parameters() {
            if vm.same(name, code.local_names[index].as_value())? {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    #[inline(always)]
    fn rest(items: impl ExactSizeIterator<Item = Value>) -> Value {
        Value::tuple(items)
    }

    #[inline(always)]
    fn no_keywords() -> Value {
        Dict::empty().into()
    }

    #[inline(always)]
    fn add_keyword(&mut self, keywords: &mut Value, name: &Value, argument: Value) -> PyResult<()> {
        match self.0 {
            Some(vm) => vm.dict_set(keywords.this::<Dict>(), name, argument)?,
            None => keywords.this::<Dict>().set_keyword(name, argument),
        }
        Ok(())
    }

    #[inline(always)]
    fn default(value: &Value) -> Value {
        value.clone()
    }

    #[inline(always)]
    fn keyword_default(&mut self, defaults: &Dict, name: &Ref<Str>) -> Option<Value> {
        defaults.get_name(name)
    }
}

#[inline(never)]
fn bind(
    function: &Function,
    code: &Code,
    mut binder: Values<'_>,
    first: Option<&Value>,
    args: Args<'_>,
    locals: &mut [Value],
) -> PyResult<()> {
    let skipped = usize::from(first.is_some());
    let argument = |index: usize| first.filter(|_| index == 0).unwrap_or_else(|| &args.values[index - skipped]).clone();
    arguments::bind(&mut binder, (function, code), (skipped + args.values.len(), argument), args.names, locals)
}
