//! The interface for Rust programs. Each interpreter lives on a thread of its own, and only plain data crosses to it.

mod error;
mod host;
pub(crate) mod lifecycle;
mod session;
pub(crate) mod teardown;
mod value;

use std::sync::mpsc;
use std::thread::JoinHandle;

pub use error::Error;
use session::{Job, Session};
pub use value::Value;

use crate::inspect::{self, Listing, Statistics};
use crate::runtime::{Options, PyResult};

/// One Python interpreter, with its own heap, modules and `__main__`.
///
/// The limits in its [`Options`] apply to each method call anew. Dropping it runs `atexit` callbacks and finalisers.
#[derive(Debug)]
pub struct Interpreter {
    jobs: Option<mpsc::Sender<Job>>,
    thread: Option<JoinHandle<()>>,
}

impl Interpreter {
    /// Starts an interpreter.
    pub fn new(options: Options) -> Result<Interpreter, Error> {
        if options.tier > 2 || options.hot == 0 || options.max_versions == 0 {
            return Err(Error::new("ValueError", "tier must be 0, 1 or 2, and hot and max_versions at least 1"));
        }
        let ((jobs, queue), (report, started)) = (mpsc::channel(), mpsc::channel());
        let thread = std::thread::Builder::new()
            .name("pyladder".into())
            .stack_size(session::STACK_SIZE)
            .spawn(move || session::serve(options, &report, queue))
            .map_err(|error| Error::new("OSError", format!("cannot start the interpreter's thread: {error}")))?;
        let interpreter = Interpreter { jobs: Some(jobs), thread: Some(thread) };
        started.recv().map_err(|_| Error::stopped())?.map(|()| interpreter)
    }

    /// Runs statements in `__main__`.
    pub fn run(&mut self, source: &str) -> Result<(), Error> {
        let source = source.to_owned();
        self.ask(move |session| session.run(&source))
    }

    /// Evaluates an expression in `__main__`.
    pub fn eval(&mut self, expression: &str) -> Result<Value, Error> {
        let expression = expression.to_owned();
        self.ask(move |session| Value::from_python(session.vm, &session.eval(&expression)?))
    }

    /// Calls a global of `__main__` or a builtin. The name may be dotted, as in `math.sqrt`.
    pub fn call(&mut self, function: &str, arguments: &[Value]) -> Result<Value, Error> {
        let (function, arguments) = (function.to_owned(), arguments.to_vec());
        self.ask(move |session| {
            let (vm, function) = (session.vm, session.resolve(&function)?);
            Value::from_python(vm, &vm.call(&function, &value::all_to_python(vm, &arguments)?)?)
        })
    }

    /// Makes a Rust function a builtin, which takes positional arguments. It runs on the interpreter's thread.
    ///
    /// Its error is raised as the built-in exception of that name, or else as `RuntimeError`.
    pub fn register(
        &mut self,
        name: &str,
        function: impl FnMut(&[Value]) -> Result<Value, Error> + Send + 'static,
    ) -> Result<(), Error> {
        let name = name.to_owned();
        self.ask(move |session| {
            session.vm.builtins.define(&name, host::function(name.clone(), Box::new(function)));
            Ok(())
        })
    }

    /// Collects what is written to `sys.stdout` and `sys.stderr` from now on, for [`Interpreter::take_output`].
    pub fn capture_output(&mut self) -> Result<(), Error> {
        self.ask(|session| session.capture_output())
    }

    /// The output captured since this was last called.
    pub fn take_output(&mut self) -> Result<String, Error> {
        self.ask(|session| session.take_output())
    }

    /// What the tiers made of a function, as text for people and for snapshot tests. Its wording may change.
    ///
    /// The name is one that [`Interpreter::call`] takes, or the qualified name of code that has reached tier 2,
    /// such as `outer.<locals>.inner` or `<module>`.
    pub fn listing(&mut self, function: &str, listing: Listing) -> Result<String, Error> {
        let function = function.to_owned();
        self.ask(move |session| inspect::listing_of(session.vm, &*session.code_named(&function)?, listing))
    }

    /// The statistics so far. Counts of executions are zero unless [`Options::count`] is on.
    pub fn statistics(&mut self) -> Result<Statistics, Error> {
        self.ask(|session| Ok(Statistics::gather(session.vm)))
    }

    /// Has the interpreter's thread do `work`, and waits for it.
    fn ask<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&mut Session<'_>) -> PyResult<T> + Send + 'static,
    ) -> Result<T, Error> {
        let (reply, answer) = mpsc::channel();
        let job: Job = Box::new(move |session| _ = reply.send(session.within_limits(work)));
        self.jobs.as_ref().and_then(|jobs| jobs.send(job).ok()).ok_or_else(Error::stopped)?;
        answer.recv().map_err(|_| Error::stopped())?
    }
}

impl Drop for Interpreter {
    fn drop(&mut self) {
        // The thread ends when its queue closes.
        self.jobs = None;
        _ = self.thread.take().map(JoinHandle::join);
    }
}
