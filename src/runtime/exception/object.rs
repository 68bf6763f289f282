//! What an exception holds. Every one is an instance that wraps an [`Exception`], whatever its class, so any two
//! exception classes can be bases of a third.

use std::cell::{Cell, RefCell};

use super::Traceback;
use crate::prelude::*;
use crate::upward::types;

/// The attributes that only some exception classes have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Member {
    CharactersWritten,
    Code,
    Encoding,
    End,
    EndLine,
    EndOffset,
    Errno,
    Exceptions,
    /// The `repr` of what a group was made from, if that was neither a list nor a tuple.
    ExceptionsText,
    Filename,
    Filename2,
    Line,
    Message,
    Metadata,
    Name,
    NameFrom,
    Object,
    Offset,
    Path,
    PrintFileAndLine,
    Reason,
    Start,
    Text,
    Value,
}

impl Trace for Member {
    fn trace(&self, _: &mut Tracer) {}
}

pub struct Exception {
    pub arguments: Field<Ref<Tuple>>,
    pub traceback: Field<Option<Ref<Traceback>>>,
    /// An exception or `None`, as `cause` is.
    pub context: Field,
    pub cause: Field,
    pub suppress_context: Cell<bool>,
    members: RefCell<Vec<(Member, Value)>>,
}

trace_fields!(Exception: arguments, traceback, context, cause, members);
payload!(Exception, types::BASE_EXCEPTION);

impl Exception {
    /// An instance of `class`, on which no `__init__` has run.
    #[inline]
    pub fn instance(vm: &Vm, class: &Class, arguments: Ref<Tuple>) -> Value {
        let exception = Ref::new(Exception {
            arguments: Field::new(arguments),
            traceback: Field::default(),
            context: Field::default(),
            cause: Field::default(),
            suppress_context: Cell::new(false),
            members: RefCell::default(),
        });
        vm.new_instance(class, Some(exception.into())).into()
    }

    /// The data of a value that is known to be an exception.
    #[inline]
    pub fn of(exception: &Value) -> &Exception {
        exception.this::<Exception>()
    }

    /// `None` if it was never set, which some classes tell from Python's `None`.
    pub fn stored(&self, member: Member) -> Option<Value> {
        self.members.borrow().iter().find(|(known, _)| *known == member).map(|(_, value)| value.clone())
    }

    pub fn member(&self, member: Member) -> Value {
        self.stored(member).into()
    }

    pub fn set_member(&self, member: Member, value: Option<&Value>) {
        let mut members = self.members.borrow_mut();
        members.retain(|(known, _)| *known != member);
        members.extend(value.map(|value| (member, value.clone())));
    }

    /// Pairs `members` with `values`, and unsets those left over.
    pub fn set_members(&self, members: &[Member], values: &[Value]) {
        members.iter().enumerate().for_each(|(index, &member)| self.set_member(member, values.get(index)));
    }

    pub fn set_cause(&self, cause: Value) {
        self.suppress_context.set(true);
        self.cause.set(cause);
    }
}

/// The exceptions directly in a group; `None` for any other value.
pub fn group_members(exception: &Value) -> Option<Ref<Tuple>> {
    exception.get::<Exception>()?.stored(Member::Exceptions)?.into_exact().ok()
}

/// The class that `OSError(*arguments)` makes.
pub fn os_error_class(arguments: &[Value]) -> Exc {
    let errno = arguments.first().filter(|_| (2..=5).contains(&arguments.len())).and_then(Value::as_small_int_like);
    match errno.and_then(|errno| i32::try_from(errno).ok()).unwrap_or(0) {
        libc::EAGAIN | libc::EALREADY | libc::EINPROGRESS => Exc::BlockingIOError,
        libc::EPIPE | libc::ESHUTDOWN => Exc::BrokenPipeError,
        libc::ECHILD => Exc::ChildProcessError,
        libc::ECONNABORTED => Exc::ConnectionAbortedError,
        libc::ECONNREFUSED => Exc::ConnectionRefusedError,
        libc::ECONNRESET => Exc::ConnectionResetError,
        libc::EEXIST => Exc::FileExistsError,
        libc::ENOENT => Exc::FileNotFoundError,
        libc::EISDIR => Exc::IsADirectoryError,
        libc::ENOTDIR => Exc::NotADirectoryError,
        libc::EINTR => Exc::InterruptedError,
        libc::EACCES | libc::EPERM => Exc::PermissionError,
        libc::ESRCH => Exc::ProcessLookupError,
        libc::ETIMEDOUT => Exc::TimeoutError,
        _ => Exc::OSError,
    }
}
