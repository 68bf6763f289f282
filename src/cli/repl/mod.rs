//! The interactive session.

use std::os::unix::ffi::OsStrExt;

use super::environment;
use super::program::{Ending, Session};
use crate::modules::posix::path::decode_os;
use crate::modules::sys;
use crate::prelude::*;
use crate::vm::SourceMode;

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
            vm.run_code(&vm.compile_bytes(&source, &file, SourceMode::Exec)?, self.main, None).map(drop)
        });
        startup
            .err()
            .and_then(|error| self.exit_or_report(vm.exception_object(error)))
            .unwrap_or_else(|| self.interact())
    }

    pub(super) fn interact(&self) -> Ending {
        let vm = self.vm;
        for (name, prompt) in [(name!("ps1"), ">>> "), (name!("ps2"), "... ")] {
            vm.sys.set_name(name, vm.sys.get_name(name).unwrap_or_else(|| prompt.into()));
        }
        let mut count = 0;
        loop {
            let outcome = match self.read_plainly() {
                Ok(None) => return Ending::Status(0),
                Ok(Some(source)) if source.trim().is_empty() => continue,
                Ok(Some(source)) => self.run_typed(&source, &Str::of(&format!("<stdin-{count}>")), SourceMode::Single),
                Err(error) => Err(error),
            };
            count += 1;
            vm.flush_standard_streams();
            if let Some(ending) = outcome.err().and_then(|error| self.exit_or_report(vm.exception_object(error))) {
                return ending;
            }
        }
    }

    fn prompt(&self, name: &Ref<Str>) -> String {
        let prompt = self.vm.sys.get_name(name).and_then(|prompt| self.vm.str(&prompt).ok());
        prompt.map(|prompt| prompt.to_string()).unwrap_or_default()
    }

    /// Reads a whole statement from `sys.stdin`, with prompts on standard error. `None` at the end of the input.
    fn read_plainly(&self) -> PyResult<Option<String>> {
        let (vm, mut source) = (self.vm, String::new());
        loop {
            vm.write_stderr(&self.prompt(if source.is_empty() { name!("ps1") } else { name!("ps2") }));
            vm.flush_standard_streams();
            let line = match vm
                .sys_attribute(name!("stdin"))
                .and_then(|stdin| vm.call_method(&stdin, name!("readline"), &[]))
            {
                Err(error) if vm.matches(&error, Exc::KeyboardInterrupt) || vm.matches(&error, Exc::UnicodeError) => {
                    return Err(error);
                }
                line => line.ok().and_then(|line| line.get::<Str>().map(Ref::to_string)).unwrap_or_default(),
            };
            if line.is_empty() {
                vm.write_stderr("\n");
                return Ok((!source.is_empty()).then(|| source + "\n"));
            }
            source += &line;
            if !vm.is_incomplete_input(source.strip_suffix('\n').unwrap_or(&source)) {
                return Ok(Some(source));
            }
        }
    }
}
