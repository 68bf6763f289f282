//! `resource`: what the process has used, and its limits.

use std::ptr::null;

use super::posix::calls::{check, fetch, outcome};
use super::posix::define_constants;
use super::record::Record;
use crate::prelude::*;
use crate::runtime::native::{FromArgument, Place};

const USAGE: Record = Record::new(
    "resource.struct_rusage",
    "ru_utime ru_stime ru_maxrss ru_ixrss ru_idrss ru_isrss ru_minflt ru_majflt ru_nswap ru_inblock ru_oublock \
     ru_msgsnd ru_msgrcv ru_nsignals ru_nvcsw ru_nivcsw",
);

pub static MODULE: ModuleDef = ModuleDef::named("resource")
    .doc("What the process has used, and its limits.")
    .functions(FUNCTIONS)
    .setup(|vm, namespace| {
        define_constants!(namespace; RLIMIT_CPU RLIMIT_FSIZE RLIMIT_DATA RLIMIT_STACK RLIMIT_CORE RLIMIT_NOFILE
            RLIMIT_AS RLIMIT_RSS RLIMIT_NPROC RLIMIT_MEMLOCK RLIMIT_MSGQUEUE RLIMIT_NICE RLIMIT_RTPRIO RLIMIT_RTTIME
            RLIMIT_SIGPENDING RLIM_INFINITY RUSAGE_SELF RUSAGE_CHILDREN RUSAGE_THREAD);
        namespace.define("RLIMIT_OFILE", libc::RLIMIT_NOFILE);
        namespace.define("error", vm.exception_class(Exc::OSError).clone());
        USAGE.define(vm, namespace)
    });

/// One of the `RLIMIT_` constants.
#[derive(Clone, Copy)]
struct Resource(i32);

impl FromArgument<'_> for Resource {
    fn from_argument(value: &Value, place: Place<'_>) -> PyResult<Resource> {
        match i32::from_argument(value, place)? {
            resource if (0..=libc::RLIMIT_RTTIME as i32).contains(&resource) => Ok(Resource(resource)),
            _ => raise!(ValueError, "invalid resource specified"),
        }
    }
}

/// A soft limit and a hard one.
impl FromArgument<'_> for libc::rlimit {
    fn from_argument(value: &Value, Place { vm, .. }: Place<'_>) -> PyResult<libc::rlimit> {
        let limit = |limit: &Value| match vm.to_big_int(limit)? {
            limit if limit == IBig::NEG_ONE => Ok(libc::RLIM_INFINITY),
            limit if limit < IBig::ZERO => raise!(ValueError, "Cannot convert negative int"),
            limit => limit.try_into().map_err(|_| error!(OverflowError, "Python int too large to convert to C rlim_t")),
        };
        let [soft, hard] = &vm.collect(value)?[..] else { raise!(ValueError, "expected a tuple of 2 integers") };
        Ok(libc::rlimit { rlim_cur: limit(soft)?, rlim_max: limit(hard)? })
    }
}

natives!(
    static FUNCTIONS: Functions;

    /// Return the soft and the hard limit on a resource. RLIM_INFINITY stands for none.
    fn getrlimit(vm: &Vm, resource: Resource) -> PyResult<[Value; 2]> {
        prlimit(vm, 0, resource, None)
    }

    /// Set the soft and the hard limit on a resource. Raising a hard limit takes privilege.
    fn setrlimit(vm: &Vm, resource: Resource, limits: libc::rlimit) -> PyResult<()> {
        let outcome = vm.catch(Exc::PermissionError, prlimit(vm, 0, resource, Some(limits)))?;
        outcome.map(drop).ok_or_else(|| error!(ValueError, "not allowed to raise maximum limit"))
    }

    /// Return the limits of the process `pid`, or of this one for 0, and then set them if `limits` are given.
    fn prlimit(vm: &Vm, pid: i32, resource: Resource, limits: Option<libc::rlimit>) -> PyResult<[Value; 2]> {
        let new = limits.as_ref().map_or(null(), std::ptr::from_ref);
        let mut old = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        let shown = |limit| if limit == libc::RLIM_INFINITY { Value::from(-1) } else { Value::from(limit) };
        // SAFETY: the call reads the new limits unless they are null, and fills the old ones.
        match outcome(unsafe { libc::prlimit(pid, resource.0 as _, new, &raw mut old) }) {
            Ok(_) => Ok([old.rlim_cur, old.rlim_max].map(shown)),
            Err(error) if error.raw_os_error() == Some(libc::EINVAL) => {
                raise!(ValueError, "current limit exceeds maximum limit")
            }
            Err(error) => Err(vm.os_error(error, &[])),
        }
    }

    /// Return the time, memory and so on that RUSAGE_SELF, RUSAGE_CHILDREN or RUSAGE_THREAD has used.
    fn getrusage(vm: &Vm, who: i32) -> PyResult {
        if ![libc::RUSAGE_SELF, libc::RUSAGE_CHILDREN, libc::RUSAGE_THREAD].contains(&who) {
            raise!(ValueError, "invalid who parameter");
        }
        // SAFETY: the call fills the structure that it is given.
        let used: libc::rusage = unsafe { fetch(vm, &[], |used| libc::getrusage(who, used)) }?;
        let times = [used.ru_utime, used.ru_stime].map(|time| (time.tv_sec as f64 + time.tv_usec as f64 * 1e-6).into());
        let memory = [used.ru_maxrss, used.ru_ixrss, used.ru_idrss, used.ru_isrss, used.ru_minflt, used.ru_majflt];
        let transfers = [used.ru_nswap, used.ru_inblock, used.ru_oublock, used.ru_msgsnd, used.ru_msgrcv];
        let counts = memory.into_iter().chain(transfers).chain([used.ru_nsignals, used.ru_nvcsw, used.ru_nivcsw]);
        USAGE.of(vm, times.into_iter().chain(counts.map(Value::from)))
    }

    /// Return the bytes in a page of memory.
    fn getpagesize(vm: &Vm) -> PyResult<i64> {
        // SAFETY: the call takes no pointer.
        check(vm, unsafe { libc::sysconf(libc::_SC_PAGESIZE) })
    }
);
