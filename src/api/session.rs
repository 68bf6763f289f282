//! The interpreter's side of the interface: its thread, and what runs there.

use std::hash::{BuildHasher, RandomState};
use std::sync::mpsc::{Receiver, Sender};

use super::Error;
use crate::api::lifecycle;
use crate::api::teardown;
use crate::inspect;
use crate::modules::io::console;
use crate::prelude::*;
use crate::runtime::collection;
use crate::runtime::import;
use crate::runtime::import::sources;
use crate::runtime::limits;
use crate::runtime::source;
use crate::runtime::{Code, Config, Options, SourceMode};

/// Address space only: pages are committed as they are used.
pub const STACK_SIZE: usize = 256 << 20;
/// What is left for the thread's own start, and for host functions called at the deepest point.
const STACK_RESERVE: usize = 2 << 20;

pub type Job = Box<dyn FnOnce(&mut Session<'_>) + Send>;

pub struct Session<'a> {
    pub vm: &'a Vm,
    main: Ref<Dict>,
    /// The `StringIO` that stands in for the standard streams.
    captured: Option<Value>,
}

/// Starts an interpreter, says how that went, and does jobs until there can be no more.
pub fn serve(options: Options, started: &Sender<Result<(), Error>>, jobs: Receiver<Job>) {
    crate::object::Realm::enter(RandomState::new().hash_one(()));
    let vm = Vm::new(options, STACK_SIZE - STACK_RESERVE);
    let main = match lifecycle::start(&vm, Config { arguments: vec!["".into()], ..Config::default() }) {
        Ok(main) => main,
        Err(error) => return drop(started.send(Err(Error::from_python(&vm, error)))),
    };
    limits::stop_clock(&vm);
    _ = started.send(Ok(()));
    let mut session = Session { vm: &vm, main, captured: None };
    jobs.into_iter().for_each(|job| job(&mut session));
    _ = session.within_limits(|session| Ok(lifecycle::shut_down(&vm, &session.main)));
    inspect::Reports::default().conclude(&vm).write();
    session.main.clear();
    collection::collect_garbage(&vm);
    drop(session);
    teardown::tear_down(vm);
}

impl Session<'_> {
    pub fn within_limits<T>(&mut self, work: impl FnOnce(&mut Self) -> PyResult<T>) -> Result<T, Error> {
        let vm = self.vm;
        let result = limits::start(vm).and_then(|()| work(self)).map_err(|error| Error::from_python(vm, error));
        console::flush_standard_streams(vm);
        limits::stop_clock(vm);
        if limits::is_stopping(vm) {
            // What the stopped code held in cycles must not count against the next call.
            collection::collect_garbage(vm);
        }
        result
    }

    pub fn run(&self, source: &str) -> PyResult<()> {
        let code = source::compile_text(self.vm, source, name!("<string>"), SourceMode::Exec)?;
        sources::remember(self.vm, &code, Str::of(source))?;
        self.vm.run_code(&code, &self.main, None).map(drop)
    }

    pub fn eval(&self, expression: &str) -> PyResult {
        let code = source::compile_text(self.vm, expression.trim(), name!("<string>"), SourceMode::Eval)?;
        self.vm.run_code(&code, &self.main, None)
    }

    /// The value of a dotted name.
    pub fn resolve(&self, path: &str) -> PyResult {
        let mut names = path.split('.').map(Str::intern);
        let first = names.next().expect("splitting gives at least one part");
        let Some(start) = self.main.get_name(&first).or_else(|| self.vm.builtins.get_name(&first)) else {
            raise!(NameError, "name '{first}' is not defined")
        };
        names.try_fold(start, |object, name| self.vm.getattr(&object, &name))
    }

    pub fn code_named(&self, name: &str) -> PyResult<Ref<Code>> {
        let code = self.resolve(name).and_then(|function| inspect::code_of(self.vm, &function));
        code.or_else(|error| inspect::specialised_code_named(self.vm, name).ok_or(error))
    }

    pub fn capture_output(&mut self) -> PyResult<()> {
        let buffer = match self.captured.take() {
            Some(buffer) => buffer,
            None => self.vm.call(&import::attribute(self.vm, "_io", "StringIO")?, &[])?,
        };
        self.vm.sys.define("stdout", buffer.clone());
        self.vm.sys.define("stderr", buffer.clone());
        self.captured = Some(buffer);
        Ok(())
    }

    pub fn take_output(&self) -> PyResult<String> {
        let Some(buffer) = &self.captured else { return Ok(String::new()) };
        let text = self.vm.str(&self.vm.call_method(buffer, name!("getvalue"), &[])?)?;
        for method in [name!("seek"), name!("truncate")] {
            self.vm.call_method(buffer, method, &[Value::int(0)])?;
        }
        Ok(text.text().to_string_lossy().into_owned())
    }
}
