//! The `_socket` module, as far as an event loop needs it to wake itself: connected pairs of local sockets.

use std::cell::{Cell, RefCell};
use std::io::{self, Read, Write};
use std::net::Shutdown;
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd};
use std::os::unix::net::UnixStream;

use super::select::{Deadline, duration_of};
use crate::prelude::*;

macro_rules! unsupported {
    ($($name:literal)+) => {
        [$(def_keywords($name, |_, _| Err(unsupported(concat!($name, "()"))))),+]
    };
}

macro_rules! constants {
    ($($name:ident)+) => {
        [$((stringify!($name), libc::$name)),+]
    };
}

static NETWORK_FUNCTIONS: [NativeDef; 14] = unsupported! {
    "getaddrinfo" "getnameinfo" "gethostbyname" "gethostbyname_ex" "gethostbyaddr" "getservbyname" "getservbyport"
    "getprotobyname" "inet_aton" "inet_ntoa" "inet_pton" "inet_ntop" "setdefaulttimeout" "dup"
};

pub static MODULE: ModuleDef = ModuleDef::named("_socket")
    .doc("Pairs of local sockets. Network sockets are not supported.")
    .types(&[&SOCKET])
    .functions(&[
        def_positional("socketpair", 0, 3, socket_pair),
        def0("getdefaulttimeout", |_| Ok(Value::NONE)),
        def0("gethostname", |vm| vm.getitem(&vm.call(&vm.import_attribute("posix", "uname")?, &[])?, &1.into())),
    ])
    .setup(|vm, namespace| {
        let constants = constants! {
            AF_UNSPEC AF_UNIX AF_INET AF_INET6 SOCK_STREAM SOCK_DGRAM SOCK_RAW SOL_SOCKET SO_REUSEADDR SO_ERROR SOMAXCONN
            IPPROTO_IP IPPROTO_TCP IPPROTO_UDP AI_PASSIVE AI_CANONNAME MSG_PEEK MSG_DONTWAIT SHUT_RD SHUT_WR SHUT_RDWR
        };
        constants.into_iter().for_each(|(name, number)| namespace.define(name, number));
        crate::runtime::NativeFunction::define_all(namespace, "_socket", &NETWORK_FUNCTIONS);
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

#[derive(Default)]
struct Socket {
    /// `None` once closed.
    stream: RefCell<Option<UnixStream>>,
    /// In seconds. Zero makes the socket non-blocking, and `None` lets it wait for ever.
    timeout: Cell<Option<f64>>,
}

trace_fields!(Socket);
payload!(Socket, SOCKET);

static NETWORK_METHODS: [NativeDef; 10] = unsupported! {
    "bind" "listen" "_accept" "connect" "connect_ex" "sendto" "recvfrom" "recv_into" "getsockopt" "setsockopt"
};

static SOCKET: TypeDef = TypeDef::of::<Socket>("_socket.socket")
    .subclassable()
    .constructor(|vm, class, _| vm.instantiate(class, Ref::new(Socket::default())))
    .method_tables(&[&NETWORK_METHODS])
    .methods(&[
        def_keywords("__init__", init),
        def1("fileno", |_, this| Ok(of(this).stream.borrow().as_ref().map_or(-1, AsRawFd::as_raw_fd).into())),
        def1("detach", |_, this| Ok(of(this).stream.take().map_or(-1, IntoRawFd::into_raw_fd).into())),
        def1("close", |_, this| {
            of(this).stream.take();
            Ok(Value::NONE)
        }),
        def1("gettimeout", |_, this| Ok(of(this).timeout.get().into())),
        def1("getblocking", |_, this| Ok((of(this).timeout.get() != Some(0.0)).into())),
        def2("setblocking", |vm, this, blocks| of(this).set_timeout(vm, (!vm.truth(blocks)?).then_some(0.0))),
        def2("settimeout", |vm, this, seconds| {
            of(this).set_timeout(vm, seconds.unless_none().map(|seconds| vm.to_f64(seconds)).transpose()?)
        }),
        def1("getsockname", unnamed_address),
        def1("getpeername", unnamed_address),
        def2("recv", receive),
        def2("send", |vm, this, data| of(this).send(vm, &vm.to_bytes(data)?).map(Value::from)),
        def2("sendall", send_all),
        def2("shutdown", shut_down),
    ])
    .properties(&[
        Property::read_only("family", |_, _| Ok(libc::AF_UNIX.into())),
        Property::read_only("type", |_, _| Ok(libc::SOCK_STREAM.into())),
        Property::read_only("proto", |_, _| Ok(0.into())),
    ]);

fn unsupported(what: &str) -> PyErr {
    let message = format!("{what} is not supported: pyladder has no sockets but those of socketpair()");
    PyErr::with_arguments(Exc::OSError, Tuple::of([libc::ENOTSUP.into(), message.into()]))
}

fn of(this: &Value) -> &Socket {
    this.this::<Socket>()
}

impl Socket {
    fn with_stream<T>(&self, action: impl FnOnce(&UnixStream) -> io::Result<T>) -> io::Result<T> {
        self.stream.borrow().as_ref().ok_or(io::Error::from_raw_os_error(libc::EBADF)).and_then(action)
    }

    fn set_timeout(&self, vm: &Vm, seconds: Option<f64>) -> PyResult {
        if seconds.is_some_and(|seconds| seconds < 0.0) {
            raise!(ValueError, "Timeout value out of range");
        }
        seconds.map(duration_of).transpose()?;
        self.with_stream(|stream| stream.set_nonblocking(seconds.is_some()))
            .map_err(|error| vm.os_error(error, &[]))?;
        self.timeout.set(seconds);
        Ok(Value::NONE)
    }

    /// Tries `transfer` again after a signal, and after waiting for `events` if the socket has a timeout.
    fn transfer<T>(&self, vm: &Vm, events: i16, mut transfer: impl FnMut(&UnixStream) -> io::Result<T>) -> PyResult<T> {
        let deadline = Deadline::after(self.timeout.get().map(duration_of).transpose()?);
        loop {
            match self.with_stream(&mut transfer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => vm.poll()?,
                Err(error) if error.kind() == io::ErrorKind::WouldBlock && self.timeout.get() != Some(0.0) => {
                    let fd = self.with_stream(|stream| Ok(stream.as_raw_fd())).unwrap_or(-1);
                    if !deadline.wait(vm, &mut [libc::pollfd { fd, events, revents: 0 }])? {
                        raise!(TimeoutError, "timed out");
                    }
                }
                result => return result.map_err(|error| vm.os_error(error, &[])),
            }
        }
    }

    fn send(&self, vm: &Vm, data: &[u8]) -> PyResult<usize> {
        self.transfer(vm, libc::POLLOUT, |mut stream| stream.write(data))
    }
}

/// Refuses a family or a type other than the one kind of socket that there is.
fn check_kind(vm: &Vm, family: Option<&Value>, kind: Option<&Value>) -> PyResult<()> {
    for (given, supported) in [(family, libc::AF_UNIX), (kind, libc::SOCK_STREAM)] {
        if ![-1, supported.into()].contains(&given.map_or(Ok(-1), |given| vm.to_i64(given))?) {
            return Err(unsupported("this kind of socket"));
        }
    }
    Ok(())
}

fn socket_pair(vm: &Vm, arguments: &[Value]) -> PyResult {
    check_kind(vm, arguments.first(), arguments.get(1))?;
    let ends: [UnixStream; 2] = UnixStream::pair().map_err(|error| vm.os_error(error, &[]))?.into();
    Ok(Value::tuple(ends.map(|end| Ref::new(Socket { stream: Some(end).into(), timeout: Cell::new(None) }).into())))
}

fn init(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let ([], [family, kind, _, descriptor]) = args.bind("socket", [], ["family", "type", "proto", "fileno"])?;
    let Some(descriptor) = descriptor.and_then(Value::unless_none) else { return Err(unsupported("making a socket")) };
    check_kind(vm, family, kind)?;
    let Ok(descriptor @ 0..) = i32::try_from(vm.to_i64(descriptor)?) else {
        raise!(ValueError, "negative file descriptor")
    };
    // SAFETY: the program hands the descriptor over. It is given back, not closed, unless it is a local socket.
    let stream = unsafe { UnixStream::from_raw_fd(descriptor) };
    if let Err(error) = stream.local_addr() {
        std::mem::forget(stream);
        return Err(vm.os_error(error, &[]));
    }
    of(this).stream.replace(Some(stream));
    Ok(Value::NONE)
}

fn unnamed_address(vm: &Vm, this: &Value) -> PyResult {
    of(this).with_stream(|_| Ok("".into())).map_err(|error| vm.os_error(error, &[]))
}

fn receive(vm: &Vm, this: &Value, size: &Value) -> PyResult {
    let Ok(size) = usize::try_from(vm.to_isize(size)?) else { raise!(ValueError, "negative buffersize in recv") };
    vm.check_allocation(size, 1)?;
    let mut buffer = vec![0; size];
    let received = of(this).transfer(vm, libc::POLLIN, |mut stream| stream.read(&mut buffer))?;
    Ok(Value::bytes(&buffer[..received]))
}

fn send_all(vm: &Vm, this: &Value, data: &Value) -> PyResult {
    let data = vm.to_bytes(data)?;
    let mut sent = 0;
    while sent < data.len() {
        sent += of(this).send(vm, &data[sent..])?;
    }
    Ok(Value::NONE)
}

fn shut_down(vm: &Vm, this: &Value, how: &Value) -> PyResult {
    let how = match i32::try_from(vm.to_i64(how)?) {
        Ok(libc::SHUT_RD) => Ok(Shutdown::Read),
        Ok(libc::SHUT_WR) => Ok(Shutdown::Write),
        Ok(libc::SHUT_RDWR) => Ok(Shutdown::Both),
        _ => Err(io::Error::from_raw_os_error(libc::EINVAL)),
    };
    of(this).with_stream(|stream| stream.shutdown(how?)).map(Value::from).map_err(|error| vm.os_error(error, &[]))
}
