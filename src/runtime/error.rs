//! Exceptions in flight, and the table of built-in exception classes.

use std::cell::RefCell;

use crate::prelude::*;

pub type PyResult<T = Value> = Result<T, PyErr>;

/// An exception being raised: an exception object, or a [`PendingError`] that becomes one only if
/// somebody looks. Native code that catches an error at once thus pays little for it.
#[derive(Debug)]
pub struct PyErr(Value);

/// The class and arguments of an exception object not yet made.
pub struct PendingError {
    pub class: Exc,
    pub arguments: Ref<Tuple>,
    /// Set on the object after it is made, as `name` and `obj` are on an AttributeError.
    pub attributes: RefCell<Vec<(Ref<Str>, Value)>>,
}

trace_fields!(PendingError: arguments, attributes);
static PENDING_ERROR: TypeDef = TypeDef::of::<PendingError>("pending_error");
payload!(PendingError, PENDING_ERROR);

impl PyErr {
    /// `class(argument)`. For a formatted message see [`error!`] and [`raise!`].
    #[cold]
    pub fn new(class: Exc, argument: impl Into<Value>) -> PyErr {
        PyErr::with_arguments(class, Tuple::of([argument.into()]))
    }

    /// `class()`.
    #[cold]
    pub fn bare(class: Exc) -> PyErr {
        PyErr::with_arguments(class, Tuple::empty())
    }

    /// `class(*arguments)`.
    #[cold]
    #[inline(never)]
    pub fn with_arguments(class: Exc, arguments: Ref<Tuple>) -> PyErr {
        PyErr(Ref::new(PendingError { class, arguments, attributes: RefCell::default() }).into())
    }

    #[cold]
    #[inline(never)]
    pub fn formatted(class: Exc, message: std::fmt::Arguments<'_>) -> PyErr {
        PyErr::new(class, std::fmt::format(message))
    }

    /// Adds an attribute to an error that was just made by one of the functions above.
    pub fn with_attribute(self, name: &Ref<Str>, value: Value) -> PyErr {
        if let Some(pending) = self.pending() {
            pending.attributes.borrow_mut().push((name.clone(), value));
        }
        self
    }

    /// Sends an exception object on its way as it is. [`Vm::raise`] also sets its context.
    pub fn resume(exception: Value) -> PyErr {
        PyErr(exception)
    }

    pub fn pending(&self) -> Option<&Ref<PendingError>> {
        self.0.exact()
    }

    /// The exception object, if it has been made. [`Vm::exception_object`] makes it.
    pub fn object(&self) -> Option<&Value> {
        self.pending().is_none().then_some(&self.0)
    }
}

/// A [`PyErr`] with a formatted message: `error!(TypeError, "expected {expected}")`.
macro_rules! error {
    ($class:ident, $($message:tt)+) => {
        $crate::runtime::PyErr::formatted($crate::runtime::Exc::$class, format_args!($($message)+))
    };
}

/// Returns [`error!`] from the current function.
macro_rules! raise {
    ($($arguments:tt)+) => {
        return Err($crate::runtime::error!($($arguments)+))
    };
}
pub(crate) use {error, raise};

macro_rules! exception_classes {
    ($($base:ident: $($class:ident)+;)+) => {
        /// The built-in exception classes. A base comes before its subclasses.
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub enum Exc { BaseException, $($($class,)+)+ }

        impl Exc {
            pub const ALL: &[Exc] = &[Exc::BaseException, $($(Exc::$class,)+)+];

            pub const fn name(self) -> &'static str {
                match self {
                    Exc::BaseException => "BaseException",
                    $($(Exc::$class => stringify!($class),)+)+
                }
            }

            /// The first base. `ExceptionGroup` has `Exception` for a second.
            pub const fn base(self) -> Option<Exc> {
                match self {
                    Exc::BaseException => None,
                    $($(Exc::$class)|+ => Some(Exc::$base),)+
                }
            }
        }
    };
}

exception_classes! {
    BaseException: BaseExceptionGroup Exception GeneratorExit KeyboardInterrupt SystemExit;
    BaseExceptionGroup: ExceptionGroup;
    Exception: ArithmeticError AssertionError AttributeError BufferError EOFError ImportError LookupError MemoryError
        NameError OSError ReferenceError RuntimeError StopAsyncIteration StopIteration SyntaxError SystemError TypeError
        ValueError Warning;
    ArithmeticError: FloatingPointError OverflowError ZeroDivisionError;
    ImportError: ModuleNotFoundError;
    LookupError: IndexError KeyError;
    NameError: UnboundLocalError;
    OSError: BlockingIOError ChildProcessError ConnectionError FileExistsError FileNotFoundError InterruptedError
        IsADirectoryError NotADirectoryError PermissionError ProcessLookupError TimeoutError;
    ConnectionError: BrokenPipeError ConnectionAbortedError ConnectionRefusedError ConnectionResetError;
    RuntimeError: NotImplementedError PythonFinalizationError RecursionError;
    SyntaxError: IndentationError _IncompleteInputError;
    IndentationError: TabError;
    ValueError: UnicodeError;
    UnicodeError: UnicodeDecodeError UnicodeEncodeError UnicodeTranslateError;
    Warning: BytesWarning DeprecationWarning EncodingWarning FutureWarning ImportWarning PendingDeprecationWarning
        ResourceWarning RuntimeWarning SyntaxWarning UnicodeWarning UserWarning;
}

impl Exc {
    pub const fn derives_from(self, ancestor: Exc) -> bool {
        if self as u8 == ancestor as u8 || matches!((self, ancestor), (Exc::ExceptionGroup, Exc::Exception)) {
            return true;
        }
        match self.base() {
            Some(base) => base.derives_from(ancestor),
            None => false,
        }
    }
}
