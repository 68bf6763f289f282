//! Running the program as `__main__`, and turning what it raised into the process's ending.

use std::ffi::OsStr;
use std::io::{IsTerminal, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::USAGE_STATUS;
use super::arguments::{Invocation, Program};
use crate::modules::io::console;
use crate::modules::posix::path::{decode_os, os_text};
use crate::prelude::*;
use crate::runtime::exception::report;
use crate::runtime::import;
use crate::runtime::import::importlib;
use crate::runtime::import::sources;
use crate::runtime::limits;
use crate::runtime::source;
use crate::runtime::{Code, SourceMode};

pub enum Ending {
    Status(i32),
    /// By a KeyboardInterrupt that nothing caught.
    Interrupted,
}

pub struct Session<'a> {
    pub vm: &'a Vm,
    /// The namespace of `__main__`.
    pub main: &'a Ref<Dict>,
    pub invocation: &'a Invocation,
}

impl Session<'_> {
    pub fn run(&self) -> Ending {
        let config = &self.invocation.config;
        let can_prompt = || config.interactive || std::io::stdin().is_terminal();
        let outcome = match &self.invocation.program {
            Program::StandardInput if can_prompt() => return self.start_interactive(),
            Program::StandardInput => self.run_standard_input(),
            Program::Command(command) => self.run_command(command),
            Program::Module(name) => self.run_module(os_text(name), true),
            Program::Path(path) => self.run_path(path),
        };
        console::flush_standard_streams(self.vm);
        if config.inspect && can_prompt() && !limits::is_stopping(self.vm) {
            outcome.unwrap_or_else(|error| _ = self.report(self.vm.exception_object(error)));
            return self.interact();
        }
        outcome.map_or_else(|error| self.ending_of(error), |()| Ending::Status(0))
    }

    fn run_command(&self, command: &OsStr) -> PyResult<()> {
        let Some(command) = command.to_str() else { raise!(SyntaxError, "the argument of -c is not valid UTF-8") };
        self.run_typed(&dedent(command), name!("<string>"), SourceMode::Exec)
    }

    /// Runs source that has no file.
    pub fn run_typed(&self, source: &str, label: &Ref<Str>, mode: SourceMode) -> PyResult<()> {
        self.run_compiled(&source::compile_text(self.vm, source, label, mode)?, source)
    }

    pub fn run_compiled(&self, code: &Ref<Code>, source: &str) -> PyResult<()> {
        sources::remember(self.vm, code, Str::of(source))?;
        self.vm.run_code(code, self.main, None).map(drop)
    }

    fn run_module(&self, name: Value, sets_argv: bool) -> PyResult<()> {
        self.vm.call(&import::attribute(self.vm, "runpy", "_run_module_as_main")?, &[name, sets_argv.into()]).map(drop)
    }

    fn run_standard_input(&self) -> PyResult<()> {
        let mut source = Vec::new();
        std::io::stdin().read_to_end(&mut source).map_err(|error| self.vm.os_error(error, &[]))?;
        self.run_file(&source, name!("<stdin>"))
    }

    fn run_path(&self, path: &Path) -> PyResult<()> {
        let vm = self.vm;
        let path =
            if path.is_absolute() { path.into() } else { std::env::current_dir().unwrap_or_default().join(path) };
        let file = decode_os(path.as_os_str().as_bytes());
        let source = match std::fs::read(&path) {
            Ok(source) if !is_zip_archive(&source) => source,
            Err(error) if !path.is_dir() && !is_in_zip_archive(&path) => {
                let reason = vm.str(&vm.exception_object(vm.os_error(error, &[])))?;
                vm.write_stderr(&format!("pyladder: can't open file {}: {reason}\n", vm.repr(file.as_value())?));
                return Err(PyErr::new(Exc::SystemExit, USAGE_STATUS));
            }
            _ => {
                if let Some(search_path) = vm.sys_attribute(name!("path"))?.get::<List>() {
                    search_path.borrow_mut().splice(..usize::from(vm.config().first_path.is_some()), [file.into()]);
                }
                return self.run_module("__main__".into(), false);
            }
        };
        // The line's end stays, so that lines keep their numbers.
        let start =
            if self.invocation.skips_first_line { memchr::memchr(b'\n', &source).unwrap_or(source.len()) } else { 0 };
        importlib::define_loader(vm, name!("__main__"), self.main, Some(&file));
        self.run_file(&source[start..], &file)
    }

    pub fn run_file(&self, source: &[u8], file: &Ref<Str>) -> PyResult<()> {
        self.main.set_name(name!("__file__"), file.to_value());
        self.main.set_name(name!("__cached__"), Value::NONE);
        self.vm.run_code(&source::compile_bytes(self.vm, source, file, SourceMode::Exec)?, self.main, None).map(drop)
    }

    fn ending_of(&self, error: PyErr) -> Ending {
        let exception = self.vm.exception_object(error);
        if !self.vm.is_exception_of(&exception, Exc::SystemExit) {
            // Printing a traceback runs much of the library, which would swamp the reports.
            self.invocation.reports.conclude(self.vm);
        }
        let is_interrupt = self.vm.is_exception_of(&exception, Exc::KeyboardInterrupt);
        self.exit_or_report(exception).unwrap_or(if is_interrupt { Ending::Interrupted } else { Ending::Status(1) })
    }

    /// The ending that a SystemExit asks for. Any other exception is reported.
    pub fn exit_or_report(&self, exception: Value) -> Option<Ending> {
        if self.vm.is_exception_of(&exception, Exc::SystemExit) {
            Some(self.exit(&exception))
        } else {
            self.report(exception)
        }
    }

    fn exit(&self, request: &Value) -> Ending {
        let code = self.vm.getattr(request, name!("code")).unwrap_or_else(|_| request.clone());
        if code.is_none() {
            Ending::Status(0)
        } else if code.is_int_like() {
            Ending::Status(self.vm.to_i64(&code).map_or(-1, |status| status as i32))
        } else {
            let stderr = self.vm.sys_attribute(name!("stderr"));
            _ = stderr.and_then(|stderr| console::write_text(self.vm, &stderr, &self.vm.str(&code)?));
            self.vm.write_stderr("\n");
            Ending::Status(1)
        }
    }

    /// Calls `sys.excepthook`, which may itself ask to exit.
    fn report(&self, exception: Value) -> Option<Ending> {
        let vm = self.vm;
        if limits::is_stopping(vm) {
            report::print_exception(vm, &exception);
            return Some(Ending::Status(1));
        }
        let triple = vm.exception_triple(exception.clone());
        vm.sys.define("last_exc", exception.clone());
        for (name, value) in ["last_type", "last_value", "last_traceback"].into_iter().zip(&triple) {
            vm.sys.define(name, value.clone());
        }
        let Some(hook) = vm.sys.get_name(name!("excepthook")) else {
            vm.write_stderr("sys.excepthook is missing\n");
            report::print_exception(vm, &exception);
            return None;
        };
        let failure = vm.exception_object(vm.call(&hook, &triple).err()?);
        if vm.is_exception_of(&failure, Exc::SystemExit) {
            return Some(self.exit(&failure));
        }
        vm.write_stderr("Error in sys.excepthook:\n");
        report::print_exception(vm, &failure);
        vm.write_stderr("\nOriginal exception was:\n");
        report::print_exception(vm, &exception);
        None
    }
}

/// An archive ends with a record that has this signature, and may start with anything, such as a `#!` line.
fn is_zip_archive(contents: &[u8]) -> bool {
    memchr::memmem::rfind(&contents[contents.len().saturating_sub(1024)..], b"PK\x05\x06").is_some()
}

fn is_in_zip_archive(path: &Path) -> bool {
    let file = path.ancestors().skip(1).find(|ancestor| ancestor.is_file());
    file.is_some_and(|file| std::fs::read(file).is_ok_and(|contents| is_zip_archive(&contents)))
}

/// Removes the indentation that all lines share.
fn dedent(source: &str) -> String {
    let indents = source.lines().filter(|line| !line.trim().is_empty());
    let indents = indents.map(|line| &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]);
    let shared = indents.reduce(|shared, indent| {
        &shared[..shared.bytes().zip(indent.bytes()).take_while(|(first, second)| first == second).count()]
    });
    source.split_inclusive('\n').map(|line| line.strip_prefix(shared.unwrap_or("")).unwrap_or(line)).collect()
}
