//! What `except*` clauses need at run time.

use hashbrown::HashSet;

use crate::builtins::exceptions::group::{self, Condition};
use crate::prelude::*;
use crate::runtime::exception::group_members;
use crate::runtime::exception::{Exception, listed_classes};

/// The rest and the match of an `except*` clause, either of which may be `None`.
pub fn split_for_except_star(vm: &Vm, exception: &Value, classes: &Value) -> PyResult<(Value, Value)> {
    let matches = vm.exception_matches(exception, classes)?;
    let any_group = vm.exception_class(Exc::BaseExceptionGroup);
    if listed_classes(classes).iter().filter_map(Value::exact::<Class>).any(|it| it.is_subclass_of(any_group)) {
        raise!(TypeError, "catching ExceptionGroups with except* is not allowed. Use except instead.");
    }
    match (matches, vm.is_exception_of(exception, Exc::BaseExceptionGroup)) {
        (true, true) => Ok((Value::NONE, exception.clone())),
        (true, false) => {
            let wrapper = unnamed_group(vm, Value::tuple([exception.clone()]))?;
            if let Some(frame) = vm.frame_at_depth(0) {
                let instruction = frame.instruction();
                vm.add_traceback_entry(&wrapper, frame, instruction);
            }
            Ok((Value::NONE, wrapper))
        }
        (false, true) => call_split(vm, exception, classes),
        (false, false) => Ok((exception.clone(), Value::NONE)),
    }
}

fn call_split(vm: &Vm, group: &Value, classes: &Value) -> PyResult<(Value, Value)> {
    let (pair, class) = (vm.call_method(group, name!("split"), std::slice::from_ref(classes))?, vm.class_of(group));
    let Some(pair) = pair.exact::<Tuple>() else {
        raise!(TypeError, "{class}.split must return a tuple, not {}", vm.class_of(&pair));
    };
    let [matching, rest, ..] = &pair[..] else {
        raise!(TypeError, "{class}.split must return a 2-tuple, got tuple of size {}", pair.len());
    };
    if let Some(other) = [matching, rest].into_iter().find(|it| !it.is_none() && it.get::<Exception>().is_none()) {
        raise!(TypeError, "{class}.split must return exceptions or None, not {}", vm.class_of(other));
    }
    Ok((rest.clone(), matching.clone()))
}

/// What a `try` with `except*` clauses raises at its end, or `None`.
pub fn prepare_reraise_star(vm: &Vm, original: &Value, raised: &Value) -> PyResult {
    let mut raised = vm.collect(raised)?;
    if group_members(original).is_none() {
        // At most one clause ran.
        return Ok(raised.into_iter().next().into());
    }
    raised.retain(|exception| !exception.is_none());
    let (reraised, mut results): (Vec<_>, Vec<_>) = raised.into_iter().partition(|it| is_part_of(it, original));
    // The parts that were raised again go back into one group with the original's nesting.
    results.extend(group::split(vm, original, &Condition::Leaves(&leaves(reraised)), false)?.0);
    if results.len() > 1 { unnamed_group(vm, Value::list(results)) } else { Ok(results.pop().into()) }
}

fn unnamed_group(vm: &Vm, members: Value) -> PyResult {
    vm.new_exception(Exc::BaseExceptionGroup, Tuple::of(["".into(), members]))
}

/// A part split from a group shares its traceback and links, until a `raise` with an operand changes them.
fn is_part_of(part: &Value, whole: &Value) -> bool {
    let history = |exception| {
        let exception = Exception::of(exception);
        [exception.traceback.get().into(), exception.cause.get(), exception.context.get()].map(|it: Value| it.bits())
    };
    history(part) == history(whole)
}

fn leaves(mut exceptions: Vec<Value>) -> HashSet<u64> {
    let mut leaves = HashSet::new();
    while let Some(exception) = exceptions.pop() {
        match group_members(&exception) {
            Some(members) => exceptions.extend_from_slice(&members),
            None => _ = leaves.insert(exception.bits()),
        }
    }
    leaves
}
