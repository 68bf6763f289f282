//! The `_socket` module, as far as an event loop needs it to wake itself: connected pairs of local sockets.

use std::borrow::Cow;
use std::cell::Cell;
use std::io;
use std::mem::ManuallyDrop;
use std::os::fd::{FromRawFd, IntoRawFd};
use std::os::unix::net::UnixStream;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use super::posix::calls::{self, check, error_number, outcome};
use super::select::{Deadline, duration_of, wait};
use crate::prelude::*;
use crate::runtime::import;

/// Declares a table of functions, or of methods with their receiver, that only say that they are not supported.
macro_rules! unsupported {
    ($table:ident: Functions; $($name:ident)+) => {
        unsupported!(@ $table: Functions; $($name())+);
    };
    ($table:ident: Methods; $($name:ident)+) => {
        unsupported!(@ $table: Methods; $($name(_this))+);
    };
    (@ $table:ident: $kind:ident; $($name:ident($($receiver:ident)?))+) => {
        natives!(
            static $table: $kind;
            $(
                /// Raise OSError: pyladder has no sockets but those of socketpair().
                fn $name(_: &Vm, $($receiver: &Value,)? #[forward] _args: Args<'_>) -> PyResult {
                    Err(unsupported(concat!(stringify!($name), "()")))
                }
            )+
        );
    };
}

macro_rules! constants {
    ($($name:ident)+) => {
        [$((stringify!($name), libc::$name)),+]
    };
}

unsupported! {
    NETWORK_FUNCTIONS: Functions;
    getaddrinfo getnameinfo gethostbyname gethostbyname_ex gethostbyaddr getservbyname getservbyport getprotobyname
    inet_aton inet_ntoa inet_pton inet_ntop setdefaulttimeout dup
}

pub static MODULE: ModuleDef = ModuleDef::named("_socket")
    .doc("Pairs of local sockets. Network sockets are not supported.")
    .types(&[&SOCKET])
    .functions(FUNCTIONS)
    .setup(|vm, namespace| {
        let constants = constants! {
            AF_UNSPEC AF_UNIX AF_INET AF_INET6 SOCK_STREAM SOCK_DGRAM SOCK_RAW SOL_SOCKET SO_REUSEADDR SO_ERROR SOMAXCONN
            IPPROTO_IP IPPROTO_TCP IPPROTO_UDP AI_PASSIVE AI_CANONNAME MSG_PEEK MSG_DONTWAIT SHUT_RD SHUT_WR SHUT_RDWR
        };
        constants.into_iter().for_each(|(name, number)| namespace.define(name, number));
        crate::runtime::NativeFunction::define_all(namespace, "_socket", NETWORK_FUNCTIONS);
        let os_error = vm.exception_class(Exc::OSError);
        for name in ["herror", "gaierror"] {
            namespace.define(name, vm.new_class(&format!("socket.{name}"), &[os_error.to_value()], Dict::empty())?);
        }
        namespace.define("error", os_error.clone());
        namespace.define("timeout", vm.exception_class(Exc::TimeoutError).clone());
        namespace.define("SocketType", vm.class(&SOCKET).clone());
        namespace.define("has_ipv6", false);
        Ok(())
    });

const CLOSED: i32 = -1;

struct Socket {
    /// A call that waits reads it anew after each signal, whose handler may have closed the socket.
    descriptor: AtomicI32,
    /// In seconds. Zero makes the socket non-blocking, and `None` lets it wait for ever.
    timeout: Cell<Option<f64>>,
}

trace_fields!(Socket);
payload!(Socket, SOCKET);

unsupported! {
    NETWORK_METHODS: Methods;
    bind listen _accept connect connect_ex sendto recvfrom recv_into getsockopt setsockopt
}

static SOCKET: TypeDef = TypeDef::of::<Socket>("_socket.socket")
    .subclassable()
    .constructor(|vm, class, _| vm.instantiate(class, Socket::of(CLOSED)))
    .method_tables(&[METHODS, NETWORK_METHODS])
    .properties(&[
        Property::read_only("family", |_, _| Ok(libc::AF_UNIX.into())),
        Property::read_only("type", |_, _| Ok(libc::SOCK_STREAM.into())),
        Property::read_only("proto", |_, _| Ok(0.into())),
    ]);

fn unsupported(what: &str) -> PyErr {
    let message = format!("{what} is not supported: pyladder has no sockets but those of socketpair()");
    PyErr::with_arguments(Exc::OSError, Tuple::of([libc::ENOTSUP.into(), message.into()]))
}

impl Socket {
    fn of(descriptor: i32) -> Ref<Socket> {
        Ref::new(Socket { descriptor: descriptor.into(), timeout: Cell::new(None) })
    }

    /// Closes the descriptor that it had.
    fn replace(&self, descriptor: i32) {
        if let old @ 0.. = self.descriptor.swap(descriptor, Relaxed) {
            // SAFETY: the call takes no pointer.
            unsafe { libc::close(old) };
        }
    }

    fn deadline(&self) -> PyResult<Deadline> {
        Ok(Deadline::after(self.timeout.get().map(duration_of).transpose()?))
    }

    /// Calls `transfer` with the descriptor, and again after waiting for `events` if it would block and there is time.
    fn transfer(
        &self,
        vm: &Vm,
        events: i16,
        deadline: Deadline,
        mut transfer: impl FnMut(i32) -> isize + Send,
    ) -> PyResult<usize> {
        let (descriptor, waits) = (&self.descriptor, self.timeout.get().is_some_and(|seconds| seconds > 0.0));
        let count = wait(vm, || {
            loop {
                let fd = descriptor.load(Relaxed);
                match outcome(transfer(fd)) {
                    Err(error) if waits && error.kind() == io::ErrorKind::WouldBlock => {
                        if !deadline.poll(&mut [libc::pollfd { fd, events, revents: 0 }])? {
                            return Ok(None);
                        }
                    }
                    count => return count.map(|count| Some(count as usize)),
                }
            }
        })?;
        count.ok_or_else(|| error!(TimeoutError, "timed out"))
    }

    fn send(&self, vm: &Vm, data: &[u8], flags: i32, deadline: Deadline) -> PyResult<usize> {
        // SAFETY: the pointer and the length are those of a slice.
        let send = |fd| unsafe { libc::send(fd, data.as_ptr().cast(), data.len(), flags | libc::MSG_NOSIGNAL) };
        self.transfer(vm, libc::POLLOUT, deadline, send)
    }
}

impl Drop for Socket {
    fn drop(&mut self) {
        self.replace(CLOSED);
    }
}

/// Refuses a family or a type other than the one kind of socket that there is.
fn check_kind(family: i32, kind: i32) -> PyResult<()> {
    match (family, kind) {
        (-1 | libc::AF_UNIX, -1 | libc::SOCK_STREAM) => Ok(()),
        _ => Err(unsupported("this kind of socket")),
    }
}

natives!(
    static FUNCTIONS: Functions;

    /// Return two local stream sockets that are connected to each other.
    fn socketpair(
        vm: &Vm,
        #[default(-1)] family: i32,
        #[default(-1)] r#type: i32,
        #[default(0)] _proto: i32,
    ) -> PyResult<[Value; 2]> {
        check_kind(family, r#type)?;
        let ends: [UnixStream; 2] = UnixStream::pair().map_err(|error| vm.os_error(error, &[]))?.into();
        Ok(ends.map(|end| Socket::of(end.into_raw_fd()).into()))
    }

    /// Return None: a new socket has no timeout.
    fn getdefaulttimeout(_: &Vm) {}

    /// Return the name of this machine.
    fn gethostname(vm: &Vm) -> PyResult {
        vm.getitem(&vm.call(&import::attribute(vm, "posix", "uname")?, &[])?, &1.into())
    }
);

natives!(
    static METHODS: Methods;

    /// One end of a pair of local sockets. It takes over the descriptor `fileno`.
    #[called("socket")]
    fn __init__(
        vm: &Vm,
        this: &Ref<Socket>,
        #[named(-1)] family: i32,
        #[named(-1)] r#type: i32,
        #[named(-1)] _proto: i32,
        #[named] fileno: Option<i32>,
    ) -> PyResult<()> {
        let Some(descriptor) = fileno else { return Err(unsupported("making a socket")) };
        check_kind(family, r#type)?;
        if descriptor < 0 {
            raise!(ValueError, "negative file descriptor");
        }
        // SAFETY: the stream only asks whether the descriptor is a local socket, and never closes it.
        let stream = ManuallyDrop::new(unsafe { UnixStream::from_raw_fd(descriptor) });
        stream.local_addr().map(|_| this.replace(descriptor)).map_err(|error| vm.os_error(error, &[]))
    }

    /// Return the descriptor, or -1 once the socket is closed.
    fn fileno(_: &Vm, this: &Ref<Socket>) -> i32 {
        this.descriptor.load(Relaxed)
    }

    /// Return the descriptor, which stays open, and treat the socket as closed.
    fn detach(_: &Vm, this: &Ref<Socket>) -> i32 {
        this.descriptor.swap(CLOSED, Relaxed)
    }

    /// Close the socket.
    fn close(_: &Vm, this: &Ref<Socket>) {
        this.replace(CLOSED);
    }

    /// Return the seconds that an operation may wait, or None for no limit.
    fn gettimeout(_: &Vm, this: &Ref<Socket>) -> Option<f64> {
        this.timeout.get()
    }

    /// Set the seconds that an operation may wait, or None for no limit.
    fn settimeout(vm: &Vm, this: &Ref<Socket>, timeout: &Value) -> PyResult<()> {
        let seconds = timeout.unless_none().map(|seconds| vm.to_f64(seconds)).transpose()?;
        if seconds.is_some_and(|seconds| seconds < 0.0) {
            raise!(ValueError, "Timeout value out of range");
        }
        seconds.map(duration_of).transpose()?;
        calls::set_blocking(vm, fileno(vm, this), seconds.is_none()).map(|()| this.timeout.set(seconds))
    }

    /// Return whether operations may wait.
    fn getblocking(_: &Vm, this: &Ref<Socket>) -> bool {
        this.timeout.get() != Some(0.0)
    }

    /// Let operations wait for ever, or not at all.
    fn setblocking(vm: &Vm, this: &Ref<Socket>, flag: bool) -> PyResult<()> {
        settimeout(vm, this, &(!flag).then_some(0.0).into())
    }

    /// Return the address of this end, which is empty.
    fn getsockname(vm: &Vm, this: &Ref<Socket>) -> PyResult<&'static str> {
        if fileno(vm, this) == CLOSED { Err(error_number(vm, libc::EBADF, &[])) } else { Ok("") }
    }

    /// Return the address of the other end, which is empty.
    fn getpeername(vm: &Vm, this: &Ref<Socket>) -> PyResult<&'static str> {
        getsockname(vm, this)
    }

    /// Receive up to `bufsize` bytes. The result is empty once the other end has closed.
    fn recv(vm: &Vm, this: &Ref<Socket>, bufsize: isize, #[default(0)] flags: i32) -> PyResult {
        let Ok(size) = usize::try_from(bufsize) else { raise!(ValueError, "negative buffersize in recv") };
        vm.check_allocation(size, 1)?;
        let mut buffer = vec![0_u8; size];
        // SAFETY: the call writes at most `size` bytes.
        let receive = |fd| unsafe { libc::recv(fd, buffer.as_mut_ptr().cast(), size, flags) };
        let received = this.transfer(vm, libc::POLLIN, this.deadline()?, receive)?;
        Ok(Value::bytes(&buffer[..received.min(size)]))
    }

    /// Send some of the bytes, and return how many.
    fn send(vm: &Vm, this: &Ref<Socket>, data: Cow<'_, [u8]>, #[default(0)] flags: i32) -> PyResult<usize> {
        this.send(vm, &data, flags, this.deadline()?)
    }

    /// Send all the bytes. The timeout is for the whole of that.
    fn sendall(vm: &Vm, this: &Ref<Socket>, data: Cow<'_, [u8]>, #[default(0)] flags: i32) -> PyResult<()> {
        let (deadline, mut sent) = (this.deadline()?, 0);
        while sent < data.len() {
            sent += this.send(vm, &data[sent..], flags, deadline)?;
        }
        Ok(())
    }

    /// End receiving (SHUT_RD), sending (SHUT_WR) or both (SHUT_RDWR).
    fn shutdown(vm: &Vm, this: &Ref<Socket>, how: i32) -> PyResult<()> {
        // SAFETY: the call takes no pointer.
        check(vm, unsafe { libc::shutdown(fileno(vm, this), how) }).map(drop)
    }
);
