//! Exception groups.

use super::{Exception, Member, base, join};
use crate::prelude::*;
use crate::runtime::exception::group_members;

natives!(
    pub static NEW: Constructor;

    fn new(vm: &Vm, class: &Ref<Class>, #[forward] args: Args<'_>) -> PyResult {
        let [message, sequence] = args.positional() else {
            raise!(
                TypeError,
                "BaseExceptionGroup.__new__() takes exactly 2 arguments ({} given)",
                args.positional().len()
            );
        };
        vm.expect_str(message, "BaseExceptionGroup.__new__() argument 1")?;
        if sequence.get::<Dict>().is_some() || vm.lookup(&vm.class_of(sequence), name!("__getitem__")).is_none() {
            raise!(TypeError, "second argument (exceptions) must be a sequence");
        }
        // It may change later, and only a list or a tuple can be shown again from its items.
        let is_standard = sequence.get::<List>().is_some() || sequence.get::<Tuple>().is_some();
        let text: Option<Value> = if is_standard { None } else { Some(vm.repr(sequence)?.into()) };
        let exceptions = vm.to_tuple(sequence)?;
        if exceptions.is_empty() {
            raise!(ValueError, "second argument (exceptions) must be a non-empty sequence");
        }
        if let Some(index) = exceptions.iter().position(|item| item.get::<Exception>().is_none()) {
            raise!(ValueError, "Item {index} of second argument (exceptions) is not an exception");
        }
        let mut class = class;
        if exceptions.iter().all(|item| vm.is_exception_of(item, Exc::Exception)) {
            if class.is(vm.exception_class(Exc::BaseExceptionGroup)) {
                class = vm.exception_class(Exc::ExceptionGroup);
            }
        } else if class.is(vm.exception_class(Exc::ExceptionGroup)) {
            raise!(TypeError, "Cannot nest BaseExceptions in an ExceptionGroup");
        } else if class.is_subclass_of(vm.exception_class(Exc::Exception)) {
            raise!(TypeError, "Cannot nest BaseExceptions in '{class}'");
        }
        let group = base::new(vm, class, args)?;
        Exception::of(&group)
            .set_members(&[Member::Message, Member::Exceptions], &[message.clone(), exceptions.into()]);
        Exception::of(&group).set_member(Member::ExceptionsText, text.as_ref());
        Ok(group)
    }
);

natives!(
    pub static METHODS: Methods;

    fn __init__(vm: &Vm, this: &Value, #[forward] args: Args<'_>) -> PyResult<()> {
        base::init(vm, this, args).map(drop)
    }

    fn __str__(vm: &Vm, this: &Value) -> PyResult {
        let count = group_members(this).map_or(0, |members| members.len());
        let suffix = format!(" ({count} sub-exception{})", if count > 1 { "s" } else { "" });
        Ok(join(&[&vm.str(&Exception::of(this).member(Member::Message))?, &suffix]))
    }

    // Shows the group's own exceptions, even if the list that it was made from has changed since.
    fn __repr__(vm: &Vm, this: &Value) -> PyResult {
        let Some(members) = group_members(this) else { return base::__repr__(vm, this) };
        let exception = Exception::of(this);
        let was_list = matches!(&exception.arguments.get()[..], [_, given] if given.get::<List>().is_some());
        let members = if was_list { Value::list(members.to_vec()) } else { members.into() };
        vm.check_native_stack()?;
        let message = vm.repr(&exception.member(Member::Message))?;
        let members = exception.member(Member::ExceptionsText).into_exact::<Str>().or_else(|_| vm.repr(&members))?;
        Ok(join(&[&vm.class_of(this).name.get(), &"(", &message, &", ", &members, &")"]))
    }

    /// Return a group with the same message and these exceptions. A subclass overrides it to keep its class.
    fn derive(vm: &Vm, this: &Ref<Exception>, excs: &Value) -> PyResult {
        vm.call(vm.exception_class(Exc::BaseExceptionGroup).as_value(), &[this.member(Member::Message), excs.clone()])
    }

    /// Return the part that matches a class, a tuple of classes or a predicate, and the rest. An empty part is None.
    #[name("split")]
    fn split_in_two(vm: &Vm, this: &Value, matcher_value: &Value) -> PyResult<[Value; 2]> {
        let (matching, rest) = split(vm, this, &Condition::of(vm, matcher_value)?, true)?;
        Ok([matching.into(), rest.into()])
    }

    /// Return the part that matches a class, a tuple of classes or a predicate, or None if nothing does.
    fn subgroup(vm: &Vm, this: &Value, matcher_value: &Value) -> PyResult<Option<Value>> {
        Ok(split(vm, this, &Condition::of(vm, matcher_value)?, false)?.0)
    }
);

pub const PROPERTIES: &[Property] = &[
    Property::read_only("message", |_, this| Ok(Exception::of(this).member(Member::Message))),
    Property::read_only("exceptions", |_, this| Ok(Exception::of(this).member(Member::Exceptions))),
];

/// `ExceptionGroup` derives from `Exception` too.
pub fn add_second_base(vm: &Vm, class: &Ref<Class>) {
    let (first, second) = (vm.exception_class(Exc::BaseExceptionGroup), vm.exception_class(Exc::Exception));
    let mut mro = vec![class.to_value(), first.to_value()];
    mro.extend_from_slice(&second.mro.get());
    class.bases.set(Tuple::of([first.to_value(), second.to_value()]));
    class.mro.set(Tuple::of(mro));
    second.add_subclass(class);
    class.modified();
}

/// What a group is split by.
pub enum Condition<'a> {
    Classes(&'a Value),
    Predicate(&'a Value),
    /// The leaves with these identities.
    Leaves(&'a hashbrown::HashSet<u64>),
}

impl<'a> Condition<'a> {
    fn of(vm: &Vm, condition: &'a Value) -> PyResult<Condition<'a>> {
        let is_class = |value: &Value| vm.as_exception_class(value).is_some();
        if is_class(condition) || condition.exact::<Tuple>().is_some_and(|tuple| tuple.iter().all(is_class)) {
            Ok(Condition::Classes(condition))
        } else if vm.is_callable(condition) && condition.get::<Class>().is_none() {
            Ok(Condition::Predicate(condition))
        } else {
            raise!(
                TypeError,
                "expected an exception type, a tuple of exception types, or a callable (other than a class)"
            )
        }
    }

    fn holds(&self, vm: &Vm, exception: &Value) -> PyResult<bool> {
        match self {
            Condition::Classes(classes) => vm.exception_matches(exception, classes),
            Condition::Predicate(predicate) => vm.truth(&vm.call(predicate, std::slice::from_ref(exception))?),
            Condition::Leaves(leaves) => Ok(leaves.contains(&exception.bits())),
        }
    }
}

/// The part of `exception` that meets the condition, and the rest if that is wanted. Both keep the nesting.
pub fn split(
    vm: &Vm,
    exception: &Value,
    condition: &Condition<'_>,
    wants_rest: bool,
) -> PyResult<(Option<Value>, Option<Value>)> {
    if condition.holds(vm, exception)? {
        return Ok((Some(exception.clone()), None));
    }
    let Some(members) = group_members(exception) else { return Ok((None, wants_rest.then(|| exception.clone()))) };
    vm.check_native_stack()?;
    let (mut matching, mut rest) = (Vec::new(), Vec::new());
    for member in members.iter() {
        let parts = split(vm, member, condition, wants_rest)?;
        matching.extend(parts.0);
        rest.extend(parts.1);
    }
    Ok((subset(vm, exception, matching)?, subset(vm, exception, rest)?))
}

/// A group of `members` with the traceback, links and notes of `original`.
fn subset(vm: &Vm, original: &Value, members: Vec<Value>) -> PyResult<Option<Value>> {
    if members.is_empty() {
        return Ok(None);
    }
    let group = vm.call_method(original, name!("derive"), &[Value::list(members)])?;
    if !vm.is_exception_of(&group, Exc::BaseExceptionGroup) {
        raise!(TypeError, "derive must return an instance of BaseExceptionGroup");
    }
    let (from, to) = (Exception::of(original), Exception::of(&group));
    if from.traceback.is_some() {
        to.traceback.set(from.traceback.get());
    }
    to.context.set(from.context.get());
    to.set_cause(from.cause.get());
    if let Some(notes) = vm.getattr_optional(original, name!("__notes__"))?
        && vm.lookup(&vm.class_of(&notes), name!("__getitem__")).is_some()
    {
        vm.setattr(&group, name!("__notes__"), Value::list(vm.collect(&notes)?))?;
    }
    Ok(Some(group))
}
