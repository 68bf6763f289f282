//! Raising and matching exceptions.

mod object;
pub mod report;
mod traceback;

pub use object::{Exception, Member, group_members, os_error_class};
pub use report::{source_line, write_unraisable};
pub use traceback::{Traceback, offset_of};

use super::FrameObject;
use crate::prelude::*;
use crate::upward::types;

/// For each built-in class, whether making an instance takes more than storing the arguments.
const PARSES_ARGUMENTS: [bool; Exc::ALL.len()] = {
    let mut table = [false; Exc::ALL.len()];
    let mut index = 0;
    while index < table.len() {
        let class = Exc::ALL[index];
        table[index] = class.derives_from(Exc::SystemExit)
            || class.derives_from(Exc::UnicodeError)
            || class.derives_from(Exc::OSError)
            || class.derives_from(Exc::SyntaxError)
            || class.derives_from(Exc::ImportError)
            || class.derives_from(Exc::BaseExceptionGroup);
        index += 1;
    }
    table
};

impl Vm {
    #[inline]
    pub fn exception_class(&self, class: Exc) -> &Ref<Class> {
        self.class(types::exception(class))
    }

    /// The value as a class, if it derives from `BaseException`.
    #[inline]
    pub fn as_exception_class<'a>(&self, value: &'a Value) -> Option<&'a Ref<Class>> {
        value.exact::<Class>().filter(|class| class.is_subclass_of(self.exception_class(Exc::BaseException)))
    }

    /// Whether the value is an instance of that class or of a subclass.
    pub fn is_exception_of(&self, value: &Value, class: Exc) -> bool {
        self.class_of(value).is_subclass_of(self.exception_class(class))
    }

    /// `class(*arguments)`, without a call for the classes that only store their arguments.
    pub fn new_exception(&self, class: Exc, arguments: Ref<Tuple>) -> PyResult {
        if PARSES_ARGUMENTS[class as usize] {
            return self.call_class(self.exception_class(class), Args::of(&arguments));
        }
        let result = arguments.first().filter(|_| class == Exc::StopIteration).cloned();
        let exception = Exception::instance(self, self.exception_class(class), arguments);
        if result.is_some() {
            Exception::of(&exception).set_member(Member::Value, result.as_ref());
        }
        Ok(exception)
    }

    /// Makes a pending error into an object, with the exception being handled as its context.
    pub fn exception_object(&self, error: PyErr) -> Value {
        let Some(pending) = error.pending() else { return error.object().cloned().into() };
        let made = self.new_exception(pending.class, pending.arguments.clone()).and_then(|exception| {
            for (name, value) in pending.attributes.take() {
                self.generic_setattr(&exception, &name, Some(value))?;
            }
            Ok(exception)
        });
        made.inspect(|exception| self.set_context(exception)).unwrap_or_else(|error| self.exception_object(error))
    }

    #[inline]
    fn set_context(&self, exception: &Value) {
        if let Some(handled) = self.handled_exception() {
            link_context(exception, handled);
        }
    }

    pub fn matches(&self, error: &PyErr, class: Exc) -> bool {
        match error.pending() {
            Some(pending) if pending.class == Exc::OSError => os_error_class(&pending.arguments).derives_from(class),
            Some(pending) => pending.class.derives_from(class),
            None => error.object().is_some_and(|exception| self.is_exception_of(exception, class)),
        }
    }

    /// `None` in place of an error of that class.
    #[inline]
    pub fn catch<T>(&self, class: Exc, result: PyResult<T>) -> PyResult<Option<T>> {
        match result {
            Err(error) if self.matches(&error, class) => Ok(None),
            result => result.map(Some),
        }
    }

    /// An exception as it is, or a new instance of an exception class; `None` for any other value.
    fn to_exception(&self, value: &Value) -> PyResult<Option<Value>> {
        if value.get::<Exception>().is_some() {
            return Ok(Some(value.clone()));
        }
        self.as_exception_class(value).map(|class| self.call_exception_class(class, &[])).transpose()
    }

    /// Calls an exception class, and checks that the result is an exception.
    pub fn call_exception_class(&self, class: &Ref<Class>, arguments: &[Value]) -> PyResult {
        if class.is(self.exception_class(Exc::StopIteration)) {
            return self.new_exception(Exc::StopIteration, Tuple::from_slice(arguments));
        }
        let exception = self.call(class.as_value(), arguments)?;
        if exception.get::<Exception>().is_none() {
            let (class, made) = (self.repr(class.as_value())?, self.repr(self.class_of(&exception).as_value())?);
            raise!(TypeError, "calling {class} should have returned an instance of BaseException, not {made}");
        }
        Ok(exception)
    }

    fn to_raised(&self, value: &Value) -> PyResult {
        self.to_exception(value)?.ok_or_else(|| error!(TypeError, "exceptions must derive from BaseException"))
    }

    /// The `raise` statement: takes a class or an instance, and sets the context.
    pub fn raise(&self, exception: &Value) -> PyErr {
        match self.to_raised(exception) {
            Ok(exception) => {
                self.set_context(&exception);
                PyErr::resume(exception)
            }
            Err(error) => error,
        }
    }

    /// `raise exception from cause`.
    pub fn raise_from(&self, exception: &Value, cause: &Value) -> PyErr {
        let with_cause = || {
            let exception = self.to_raised(exception)?;
            let instance = self.to_exception(cause)?;
            if instance.is_none() && !cause.is_none() {
                raise!(TypeError, "exception causes must derive from BaseException");
            }
            Exception::of(&exception).set_cause(instance.into());
            Ok(exception)
        };
        with_cause().map_or_else(|error| error, |exception| self.raise(&exception))
    }

    /// Makes `cause` both the cause and the context of `error`.
    pub fn chain(&self, error: PyErr, cause: PyErr) -> PyErr {
        let (cause, exception) = (self.exception_object(cause), self.exception_object(error));
        Exception::of(&exception).set_cause(cause.clone());
        link_context(&exception, cause);
        PyErr::resume(exception)
    }

    /// Makes `earlier` the context of `error`, as if `error` had been raised while handling it.
    pub fn with_context(&self, error: PyErr, earlier: PyErr) -> PyErr {
        let (earlier, exception) = (self.exception_object(earlier), self.exception_object(error));
        link_context(&exception, earlier);
        PyErr::resume(exception)
    }

    /// For exception classes that modules define.
    pub fn error_of(&self, class: &Ref<Class>, message: impl Into<Value>) -> PyErr {
        self.call(class.as_value(), &[message.into()]).map_or_else(|error| error, |exception| self.raise(&exception))
    }

    /// The subclass of OSError that suits the error number.
    pub fn os_error(&self, error: std::io::Error, filenames: &[Value]) -> PyErr {
        let description = error.to_string();
        let Some(errno) = error.raw_os_error() else { return PyErr::new(Exc::OSError, description) };
        let message = description.rsplit_once(" (os error").map_or(&*description, |(message, _)| message);
        let mut arguments = vec![errno.into(), message.into()];
        arguments.extend(filenames.first().cloned());
        arguments.extend(filenames.get(1).into_iter().flat_map(|second| [Value::NONE, second.clone()]));
        PyErr::with_arguments(os_error_class(&arguments), Tuple::of(arguments))
    }

    /// `StopIteration(value)`, or a bare one for `None`.
    pub fn stop_iteration(&self, value: Value) -> PyErr {
        if value.is_none() { PyErr::bare(Exc::StopIteration) } else { PyErr::new(Exc::StopIteration, value) }
    }

    /// The value of a StopIteration; any other error is passed on.
    pub fn stop_iteration_value(&self, error: PyErr) -> PyResult {
        if !self.matches(&error, Exc::StopIteration) {
            return Err(error);
        }
        Ok(match error.pending() {
            Some(pending) => pending.arguments.first().cloned().into(),
            None => error.object().map(|exception| Exception::of(exception).member(Member::Value)).into(),
        })
    }

    pub fn add_note(&self, error: PyErr, note: &str) -> PyErr {
        let exception = self.exception_object(error);
        match self.append_note(&exception, note.into()) {
            Ok(()) => PyErr::resume(exception),
            Err(failure) => self.with_context(failure, PyErr::resume(exception)),
        }
    }

    /// `exception.add_note(note)`.
    pub fn append_note(&self, exception: &Value, note: Value) -> PyResult<()> {
        let Some(notes) = self.getattr_optional(exception, name!("__notes__"))? else {
            return self.setattr(exception, name!("__notes__"), Value::list(vec![note]));
        };
        let Some(notes) = notes.get::<List>() else { raise!(TypeError, "Cannot add note: __notes__ is not a list") };
        notes.push(note);
        Ok(())
    }

    /// The test of an `except` clause.
    pub fn exception_matches(&self, exception: &Value, classes: &Value) -> PyResult<bool> {
        let own = self.class_of(exception);
        if own.as_value().is(classes) {
            return Ok(true);
        }
        let mut matches = false;
        for class in listed_classes(classes) {
            let Some(class) = self.as_exception_class(class) else {
                raise!(TypeError, "catching classes that do not inherit from BaseException is not allowed");
            };
            matches = matches || own.is_subclass_of(class);
        }
        Ok(matches)
    }

    /// The class, the exception and its traceback.
    pub fn exception_triple(&self, exception: Value) -> [Value; 3] {
        let (class, traceback) = (self.class_of(&exception), self.traceback_of(&exception));
        [class.into(), exception, traceback]
    }

    pub fn traceback_of(&self, exception: &Value) -> Value {
        exception.get::<Exception>().and_then(|exception| exception.traceback.get()).into()
    }

    /// Puts a new entry in front of the exception's traceback.
    #[inline]
    pub fn add_traceback_entry(&self, exception: &Value, frame: Ref<FrameObject>, instruction: u32) {
        let traceback = &Exception::of(exception).traceback;
        traceback.set(Some(Traceback::new(traceback.take(), frame, instruction)));
    }
}

/// What an `except` clause names: the items of a tuple, or the one value.
pub fn listed_classes(classes: &Value) -> &[Value] {
    classes.get::<Tuple>().map_or(std::slice::from_ref(classes), |tuple| tuple)
}

/// Sets the context, first cutting any link from `context`'s own chain back to `exception`.
pub fn link_context(exception: &Value, context: Value) {
    if context.is(exception) {
        return;
    }
    let next = |link: &Value| Exception::of(link).context.get();
    // Programs can make circular chains by assignment. A second walker at half speed notices them.
    let (mut link, mut slow, mut moves_slow) = (context.clone(), context.clone(), false);
    loop {
        let following = next(&link);
        if following.is(exception) {
            Exception::of(&link).context.set(Value::NONE);
        }
        if following.is(exception) || following.is_none() || following.is(&slow) {
            break;
        }
        link = following;
        if moves_slow {
            slow = next(&slow);
        }
        moves_slow = !moves_slow;
    }
    Exception::of(exception).context.set(context);
}
