//! The `select` module: waiting for file descriptors.

use std::cell::RefCell;
use std::io;
use std::time::{Duration, Instant};

use libc::{POLLERR, POLLHUP, POLLIN, POLLNVAL, POLLOUT, POLLPRI, pollfd};

use super::posix::fileno_argument;
use crate::prelude::*;

pub static MODULE: ModuleDef = ModuleDef::named("select")
    .doc("Waiting for file descriptors to be ready.")
    .functions(&[def_positional("select", 3, 4, select), def0("poll", |_| Ok(Ref::new(Poll::default()).into()))])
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

    pub fn has_passed(self) -> bool {
        self.0.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Returns whether a descriptor is ready. A signal ends the wait early, once its handler has run.
    pub fn wait_once(self, vm: &Vm, descriptors: &mut [pollfd]) -> PyResult<bool> {
        vm.poll()?;
        let left = self.0.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let milliseconds = left.map_or(-1, |left| left.as_nanos().div_ceil(1_000_000).try_into().unwrap_or(i32::MAX));
        // SAFETY: the pointer and the count describe the slice.
        let ready = unsafe { libc::poll(descriptors.as_mut_ptr(), descriptors.len() as libc::nfds_t, milliseconds) };
        match (ready < 0).then(io::Error::last_os_error) {
            Some(error) if error.kind() == io::ErrorKind::Interrupted => vm.poll().map(|()| false),
            Some(error) => Err(vm.os_error(error, &[])),
            None => Ok(ready > 0),
        }
    }

    /// Returns whether a descriptor was ready in time.
    pub fn wait(self, vm: &Vm, descriptors: &mut [pollfd]) -> PyResult<bool> {
        while !self.wait_once(vm, descriptors)? {
            if self.has_passed() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// A timeout that is not negative.
pub fn duration_of(seconds: f64) -> PyResult<Duration> {
    if seconds.is_nan() {
        raise!(ValueError, "Invalid value NaN (not a number)");
    }
    Duration::try_from_secs_f64(seconds).map_err(|_| error!(OverflowError, "timeout is too large"))
}

fn select(vm: &Vm, arguments: &[Value]) -> PyResult {
    /// For each of the three lists: the event to wait for, and those that count as ready.
    const EVENTS: [(i16, i16); 3] =
        [(POLLIN, POLLIN | POLLHUP | POLLERR), (POLLOUT, POLLOUT | POLLERR), (POLLPRI, POLLPRI)];
    let seconds = arguments.get(3).and_then(Value::unless_none).map(|timeout| vm.to_f64(timeout)).transpose()?;
    if seconds.is_some_and(|seconds| seconds < 0.0) {
        raise!(ValueError, "timeout must be non-negative");
    }
    let (mut files, mut descriptors) = (Vec::new(), Vec::new());
    for (list, (events, _)) in EVENTS.into_iter().enumerate() {
        for file in vm.collect(&arguments[list])? {
            descriptors.push(pollfd { fd: fileno_argument(vm, &file)?, events, revents: 0 });
            files.push((list, file));
        }
    }
    Deadline::after(seconds.map(duration_of).transpose()?).wait(vm, &mut descriptors)?;
    let mut ready: [Vec<Value>; 3] = Default::default();
    for ((list, file), descriptor) in files.into_iter().zip(descriptors) {
        if descriptor.revents & POLLNVAL != 0 {
            return Err(vm.os_error(io::Error::from_raw_os_error(libc::EBADF), &[]));
        }
        ready[list].extend((descriptor.revents & EVENTS[list].1 != 0).then_some(file));
    }
    Ok(Value::tuple(ready.map(Value::list)))
}

#[derive(Default)]
struct Poll(RefCell<Vec<pollfd>>);

trace_fields!(Poll);
payload!(Poll, POLL);

static POLL: TypeDef = TypeDef::of::<Poll>("select.poll").methods(&[
    def_positional("register", 2, 3, |vm, arguments| register(vm, arguments, true)),
    def_positional("modify", 3, 3, |vm, arguments| register(vm, arguments, false)),
    def2("unregister", |vm, this, file| {
        let (poll, descriptor) = (this.this::<Poll>(), fileno_argument(vm, file)?);
        let position = poll.position_of(descriptor).ok_or_else(|| PyErr::new(Exc::KeyError, descriptor))?;
        poll.0.borrow_mut().remove(position);
        Ok(Value::NONE)
    }),
    def_positional("poll", 1, 2, poll),
]);

impl Poll {
    fn position_of(&self, descriptor: i32) -> Option<usize> {
        self.0.borrow().iter().position(|known| known.fd == descriptor)
    }
}

fn register(vm: &Vm, arguments: &[Value], may_be_new: bool) -> PyResult {
    let (poll, fd) = (arguments[0].this::<Poll>(), fileno_argument(vm, &arguments[1])?);
    let events = match arguments.get(2).map(|events| vm.to_i64(events)).transpose()? {
        None => POLLIN | POLLPRI | POLLOUT,
        Some(..0) => raise!(ValueError, "value must be positive"),
        Some(events @ ..=0xffff) => events as i16,
        Some(_) => raise!(OverflowError, "Python int too large for C unsigned short"),
    };
    match poll.position_of(fd) {
        Some(position) => poll.0.borrow_mut()[position].events = events,
        None if may_be_new => poll.0.borrow_mut().push(pollfd { fd, events, revents: 0 }),
        None => return Err(vm.os_error(io::Error::from_raw_os_error(libc::ENOENT), &[])),
    }
    Ok(Value::NONE)
}

fn poll(vm: &Vm, arguments: &[Value]) -> PyResult {
    let timeout = match arguments.get(1).and_then(Value::unless_none).map(|it| vm.to_f64(it)).transpose()? {
        None | Some(..0.0) => None,
        Some(milliseconds) => Some(duration_of(milliseconds / 1000.0)?),
    };
    let mut descriptors = arguments[0].this::<Poll>().0.borrow().clone();
    Deadline::after(timeout).wait(vm, &mut descriptors)?;
    let ready = descriptors.iter().filter(|descriptor| descriptor.revents != 0);
    Ok(Value::list(ready.map(|it| Value::tuple([it.fd.into(), it.revents.cast_unsigned().into()])).collect()))
}
