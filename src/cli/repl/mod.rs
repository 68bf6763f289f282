//! The interactive session.

mod editor;
mod history;

use std::io::IsTerminal;
use std::os::unix::ffi::OsStrExt;

use editor::Editor;

use super::environment;
use super::program::{Ending, Session};
use crate::modules::evaluate::FUTURE_FLAGS;
use crate::modules::io::console;
use crate::modules::sys;
use crate::prelude::*;
use crate::runtime::limits;
use crate::runtime::os_text::decode_os;
use crate::runtime::source;
use crate::runtime::{Code, Compilation, SourceMode};

/// What earlier inputs mean for the next.
#[derive(Default)]
struct Inputs {
    count: usize,
    /// The features that they imported from `__future__`.
    future_flags: u32,
}

impl Inputs {
    /// `origin` is the start of the name that tracebacks show.
    fn compile(&mut self, vm: &Vm, source: &str, origin: &str, mode: SourceMode) -> PyResult<Ref<Code>> {
        let label = Str::of(&format!("<{origin}-{}>", self.count));
        let mut compilation = Compilation::new(vm, &label, mode);
        compilation.options.future_flags = self.future_flags;
        compilation.compile(vm, source).inspect(|code| self.future_flags |= code.flags & FUTURE_FLAGS)
    }
}

impl Session<'_> {
    /// A session with no program before it: it has a banner, and runs `PYTHONSTARTUP`.
    pub(super) fn start_interactive(&self) -> Ending {
        let (vm, config) = (self.vm, &self.invocation.config);
        if !config.quiet {
            vm.write_stderr(&format!(
                "Python {} on {}\nType \"help\", \"copyright\", \"credits\" or \"license\" for more information.\n",
                sys::version(),
                std::env::consts::OS
            ));
        }
        let startup = environment::variable(config, "PYTHONSTARTUP").map_or(Ok(()), |path| {
            let file = decode_os(path.as_bytes());
            let source = std::fs::read(path).map_err(|error| vm.os_error(error, &[file.to_value()]))?;
            vm.run_code(&source::compile_bytes(vm, &source, &file, SourceMode::Exec)?, self.main, None).map(drop)
        });
        startup
            .err()
            .and_then(|error| self.exit_or_report(vm.exception_object(error)))
            .unwrap_or_else(|| self.interact())
    }

    pub(super) fn interact(&self) -> Ending {
        let vm = self.vm;
        // Ending the process at the prompt would leave the terminal raw.
        limits::tolerate_overdue();
        for (name, prompt) in [(name!("ps1"), ">>> "), (name!("ps2"), "... ")] {
            vm.sys.set_name(name, vm.sys.get_name(name).unwrap_or_else(|| prompt.into()));
        }
        let is_terminal = std::io::stdin().is_terminal() && std::io::stdout().is_terminal();
        let mut editor = is_terminal.then(|| Editor::new(vm, self.main)).flatten();
        let mut inputs = Inputs::default();
        loop {
            let outcome = match self.read_statement(&mut editor) {
                Ok(None) => return Ending::Status(0),
                Ok(Some(source)) if source.trim().is_empty() => continue,
                Ok(Some(source)) if editor.is_some() => self.run_edited(&source, &mut inputs),
                Ok(Some(source)) => inputs
                    .compile(vm, &source, "stdin", SourceMode::Single)
                    .and_then(|code| self.run_compiled(&code, &source)),
                Err(error) if vm.matches(&error, Exc::KeyboardInterrupt) => {
                    vm.write_stderr("KeyboardInterrupt\n");
                    continue;
                }
                Err(error) => Err(error),
            };
            inputs.count += 1;
            console::flush_standard_streams(vm);
            if let Some(ending) = outcome.err().and_then(|error| self.exit_or_report(vm.exception_object(error))) {
                return ending;
            }
        }
    }

    /// On a terminal, some built-ins need no parentheses, and several statements can be pasted at once.
    fn run_edited(&self, source: &str, inputs: &mut Inputs) -> PyResult<()> {
        let mut compile = |source: &str, mode| inputs.compile(self.vm, source, "python-input", mode);
        let word = source.trim();
        if ["exit", "quit", "help"].contains(&word) && self.main.find_name(&Str::of(word)).is_none() {
            let call = format!("{word}()");
            return self.run_compiled(&compile(&call, SourceMode::Exec)?, &call);
        }
        let code = compile(source, SourceMode::Single).or_else(|_| compile(source, SourceMode::Exec))?;
        self.run_compiled(&code, source)
    }

    /// `None` at the end of the input.
    fn read_statement(&self, editor: &mut Option<Editor<'_>>) -> PyResult<Option<String>> {
        let (vm, mut source) = (self.vm, String::new());
        loop {
            let prompt = vm.sys.get_name(if source.is_empty() { name!("ps1") } else { name!("ps2") });
            let prompt = prompt.and_then(|prompt| Some(vm.str(&prompt).ok()?.to_string())).unwrap_or_default();
            let line = match editor {
                Some(editor) => editor.read_line(&prompt, &source)?,
                None => read_plainly(vm, &prompt)?,
            };
            let Some(line) = line else { return Ok((!source.is_empty()).then(|| source + "\n")) };
            source += &line;
            let is_complete = !source::is_incomplete_input(&source);
            source.push('\n');
            if is_complete {
                return Ok(Some(source));
            }
        }
    }
}

/// A line from `sys.stdin`, with the prompt on standard error. `None` at the end of the input.
fn read_plainly(vm: &Vm, prompt: &str) -> PyResult<Option<String>> {
    vm.write_stderr(prompt);
    console::flush_standard_streams(vm);
    let line = match vm.sys_attribute(name!("stdin")).and_then(|stdin| vm.call_method(&stdin, name!("readline"), &[])) {
        Err(error) if vm.matches(&error, Exc::KeyboardInterrupt) || vm.matches(&error, Exc::UnicodeError) => {
            return Err(error);
        }
        line => line.ok().and_then(|line| line.get::<Str>().map(Ref::to_string)).filter(|line| !line.is_empty()),
    };
    if line.is_none() {
        vm.write_stderr("\n");
    }
    Ok(line.map(|line| line.trim_end_matches(['\r', '\n']).to_owned()))
}
