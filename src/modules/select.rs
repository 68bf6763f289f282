//! The `select` module: waiting for file descriptors.

use std::cell::RefCell;
use std::io;
use std::time::{Duration, Instant};

use libc::{POLLERR, POLLHUP, POLLIN, POLLNVAL, POLLOUT, POLLPRI, pollfd};

use super::posix::arguments::Fileno;
use super::posix::calls::{error_number, outcome};
use crate::prelude::*;
use crate::runtime::native::{FromArgument, Place};

pub static MODULE: ModuleDef = ModuleDef::named("select")
    .doc("Waiting for file descriptors to be ready.")
    .functions(FUNCTIONS)
    .setup(|vm, namespace| {
        let events = [
            ("IN", POLLIN),
            ("PRI", POLLPRI),
            ("OUT", POLLOUT),
            ("ERR", POLLERR),
            ("HUP", POLLHUP),
            ("NVAL", POLLNVAL),
        ];
        events.into_iter().for_each(|(name, bit)| namespace.define(&format!("POLL{name}"), bit));
        namespace.define("PIPE_BUF", libc::PIPE_BUF);
        namespace.define("error", vm.exception_class(Exc::OSError).clone());
        Ok(())
    });

/// When to give up waiting, if ever.
#[derive(Clone, Copy)]
pub struct Deadline(Option<Instant>);

impl Deadline {
    pub fn after(timeout: Option<Duration>) -> Deadline {
        Deadline(timeout.and_then(|timeout| Instant::now().checked_add(timeout)))
    }

    /// Waits until a descriptor is ready, and returns whether that was in time. It is for a call of [`Vm::blocking`].
    pub fn poll(self, descriptors: &mut [pollfd]) -> io::Result<bool> {
        loop {
            let left = self.0.map(|deadline| deadline.saturating_duration_since(Instant::now()));
            let milliseconds =
                left.map_or(-1, |left| left.as_nanos().div_ceil(1_000_000).try_into().unwrap_or(i32::MAX));
            // SAFETY: the pointer and the count describe the slice.
            let ready =
                unsafe { libc::poll(descriptors.as_mut_ptr(), descriptors.len() as libc::nfds_t, milliseconds) };
            if outcome(ready)? > 0 || milliseconds < i32::MAX {
                return Ok(ready > 0);
            }
        }
    }
}

/// Waits as `call` does, after handling any signal that came too soon to interrupt it.
pub fn wait<T>(vm: &Vm, call: impl FnMut() -> io::Result<T> + Send) -> PyResult<T> {
    vm.poll()?;
    vm.blocking(call)?.map_err(|error| vm.os_error(error, &[]))
}

/// A timeout that is not negative.
pub fn duration_of(seconds: f64) -> PyResult<Duration> {
    if seconds.is_nan() {
        raise!(ValueError, "Invalid value NaN (not a number)");
    }
    Duration::try_from_secs_f64(seconds).map_err(|_| error!(OverflowError, "timeout is too large"))
}

/// For each of the three lists of `select`: the event to wait for, and those that count as ready.
const EVENTS: [(i16, i16); 3] =
    [(POLLIN, POLLIN | POLLHUP | POLLERR), (POLLOUT, POLLOUT | POLLERR), (POLLPRI, POLLPRI)];

natives!(
    static FUNCTIONS: Functions;

    /// Wait until a file of `rlist` can be read, one of `wlist` written, or one of `xlist` has urgent data.
    ///
    /// Return three lists of those that are ready, which are empty if `timeout` seconds pass first.
    fn select(vm: &Vm, rlist: &Value, wlist: &Value, xlist: &Value, timeout: Option<f64>) -> PyResult<[Value; 3]> {
        if timeout.is_some_and(|seconds| seconds < 0.0) {
            raise!(ValueError, "timeout must be non-negative");
        }
        let (mut files, mut descriptors) = (Vec::new(), Vec::new());
        for (list, given) in [rlist, wlist, xlist].into_iter().enumerate() {
            vm.for_each(given, |file| {
                vm.reserve(&mut descriptors, 1)?;
                descriptors.push(pollfd { fd: Fileno::of(vm, &file)?.0, events: EVENTS[list].0, revents: 0 });
                vm.reserve(&mut files, 1).map(|()| files.push((list, file)))
            })?;
        }
        let deadline = Deadline::after(timeout.map(duration_of).transpose()?);
        wait(vm, || deadline.poll(&mut descriptors))?;
        let mut ready: [Vec<Value>; 3] = Default::default();
        for ((list, file), descriptor) in files.into_iter().zip(descriptors) {
            if descriptor.revents & POLLNVAL != 0 {
                return Err(error_number(vm, libc::EBADF, &[]));
            }
            ready[list].extend((descriptor.revents & EVENTS[list].1 != 0).then_some(file));
        }
        Ok(ready.map(Value::list))
    }

    /// Return an object with which descriptors can be registered, and then waited for.
    #[name("poll")]
    fn new_poll(_: &Vm) -> Value {
        Ref::new(Poll::default()).into()
    }
);

#[derive(Default)]
struct Poll(RefCell<Vec<pollfd>>);

trace_fields!(Poll);
payload!(Poll, POLL);

static POLL: TypeDef = TypeDef::of::<Poll>("select.poll").methods(METHODS);

impl Poll {
    fn position_of(&self, descriptor: i32) -> Option<usize> {
        self.0.borrow().iter().position(|known| known.fd == descriptor)
    }
}

/// `POLLIN` and its like.
#[derive(Clone, Copy)]
struct Events(i16);

impl FromArgument<'_> for Events {
    fn from_argument(events: &Value, place: Place<'_>) -> PyResult<Events> {
        match place.vm.to_i64(events)? {
            ..0 => raise!(ValueError, "value must be positive"),
            events @ ..=0xffff => Ok(Events(events as i16)),
            _ => raise!(OverflowError, "Python int too large for C unsigned short"),
        }
    }
}

natives!(
    static METHODS: Methods;

    /// Watch a file for these events, in place of any that it was watched for.
    fn register(
        _: &Vm,
        this: &Ref<Poll>,
        fd: Fileno,
        #[default(omitted, "select.POLLIN | select.POLLPRI | select.POLLOUT")] eventmask: Option<Events>,
    ) {
        let events = eventmask.map_or(POLLIN | POLLPRI | POLLOUT, |events| events.0);
        match this.position_of(fd.0) {
            Some(position) => this.0.borrow_mut()[position].events = events,
            None => this.0.borrow_mut().push(pollfd { fd: fd.0, events, revents: 0 }),
        }
    }

    /// Change the events of a file that is registered.
    fn modify(vm: &Vm, this: &Ref<Poll>, fd: Fileno, eventmask: Events) -> PyResult<()> {
        let position = this.position_of(fd.0).ok_or_else(|| error_number(vm, libc::ENOENT, &[]))?;
        this.0.borrow_mut()[position].events = eventmask.0;
        Ok(())
    }

    /// Stop watching a file. Raise KeyError if it is not registered.
    fn unregister(_: &Vm, this: &Ref<Poll>, fd: Fileno) -> PyResult<()> {
        let position = this.position_of(fd.0).ok_or_else(|| PyErr::new(Exc::KeyError, fd.0))?;
        this.0.borrow_mut().remove(position);
        Ok(())
    }

    /// Wait for an event, or for `timeout` milliseconds. Return a list of each ready descriptor with its events.
    fn poll(vm: &Vm, this: &Ref<Poll>, timeout: Option<f64>) -> PyResult<Vec<Value>> {
        let deadline = Deadline::after(match timeout {
            None | Some(..0.0) => None,
            Some(milliseconds) => Some(duration_of(milliseconds / 1000.0)?),
        });
        let mut descriptors = this.0.borrow().clone();
        wait(vm, || deadline.poll(&mut descriptors))?;
        let ready = descriptors.iter().filter(|descriptor| descriptor.revents != 0);
        Ok(ready.map(|it| Value::tuple([it.fd.into(), it.revents.cast_unsigned().into()])).collect())
    }
);
