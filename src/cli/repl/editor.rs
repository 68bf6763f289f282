//! Line editing, history and completion on a terminal.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::MemHistory;
use rustyline::{CompletionType, Context};

use super::history;
use crate::cli::environment::variable;
use crate::prelude::*;
use crate::runtime::Config;
use crate::runtime::import;

const INDENT: &str = "    ";
/// A line that arrives this quickly was pasted or typed ahead, and brings its own indentation.
const PASTE_TIME: Duration = Duration::from_millis(15);

pub struct Editor<'a> {
    editor: rustyline::Editor<Completion<'a>, MemHistory>,
    history: Option<PathBuf>,
    uses_colour: bool,
}

struct Completion<'a> {
    vm: &'a Vm,
    namespace: &'a Ref<Dict>,
}

impl<'a> Editor<'a> {
    /// `None` if the terminal cannot be set up.
    pub fn new(vm: &'a Vm, namespace: &'a Ref<Dict>) -> Option<Editor<'a>> {
        let settings = rustyline::Config::builder().completion_type(CompletionType::List).max_history_size(usize::MAX);
        // Asking where the cursor is keeps the prompt from erasing output that did not end its line.
        let settings = settings.ok()?.check_cursor_position(true).build();
        let entries = MemHistory::with_config(&settings);
        let mut editor = rustyline::Editor::with_history(settings, entries).ok()?;
        editor.set_helper(Some(Completion { vm, namespace }));
        let in_home = || std::env::home_dir().map(|home| home.join(".pyladder_history"));
        let history = variable(vm.config(), "PYTHON_HISTORY").map(PathBuf::from).or_else(in_home);
        // There is no history file at first, and a session works without one.
        for entry in history.iter().filter_map(|file| history::load(file).ok()).flatten() {
            _ = editor.add_history_entry(entry);
        }
        Some(Editor { editor, history, uses_colour: wants_colour(vm.config()) })
    }

    /// The next line of `source`, with no newline; several if they were pasted. `None` for Ctrl-D.
    pub fn read_line(&mut self, prompt: &str, source: &str) -> PyResult<Option<String>> {
        let styled = if self.uses_colour { format!("\x1b[1;35m{prompt}\x1b[0m") } else { prompt.into() };
        let (indentation, start) = (indentation_after(source), Instant::now());
        let mut line = match self.editor.readline_with_initial(&(prompt, styled), (&indentation, "")) {
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => return Err(PyErr::bare(Exc::KeyboardInterrupt)),
            Err(_) => return Ok(None),
        };
        if line.trim().is_empty() {
            return Ok(Some(String::new()));
        }
        if start.elapsed() < PASTE_TIME && line.starts_with(&indentation) {
            line.drain(..indentation.len());
        }
        if self.editor.add_history_entry(&line).unwrap_or(false) {
            self.history.iter().for_each(|file| _ = history::append(file, &line));
        }
        Ok(Some(line))
    }
}

/// CPython's rules, for a stream that is a terminal.
fn wants_colour(config: &Config) -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    match variable(config, "PYTHON_COLORS") {
        Some(choice) if choice == "0" || choice == "1" => choice == "1",
        _ => {
            !is_set("NO_COLOR") && (is_set("FORCE_COLOR") || std::env::var_os("TERM").is_none_or(|name| name != "dumb"))
        }
    }
}

/// That of the last line, and one level more if the line opens a block.
fn indentation_after(source: &str) -> String {
    let last = source.lines().last().unwrap_or_default();
    let is_in_string = ["\"\"\"", "'''"].iter().any(|quotes| source.matches(quotes).count() % 2 == 1);
    let deeper = if last.trim_end().ends_with(':') { INDENT } else { "" };
    if is_in_string { String::new() } else { [&last[..last.len() - last.trim_start().len()], deeper].concat() }
}

impl Completion<'_> {
    /// The names and attributes that start with `word`.
    fn candidates(&self, word: &str) -> PyResult<Vec<String>> {
        let vm = self.vm;
        let completer = vm.call(&import::attribute(vm, "rlcompleter", "Completer")?, &[self.namespace.to_value()])?;
        let method = if word.contains('.') { name!("attr_matches") } else { name!("global_matches") };
        let matches = vm.collect(&vm.call_method(&completer, method, &[word.into()])?)?;
        Ok(matches.iter().filter_map(Value::get::<Str>).map(Ref::to_string).collect())
    }
}

impl Completer for Completion<'_> {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<String>)> {
        let start =
            line[..cursor].trim_end_matches(|letter: char| letter.is_alphanumeric() || "_.".contains(letter)).len();
        let word = &line[start..cursor];
        Ok((start, if word.is_empty() { vec![INDENT.into()] } else { self.candidates(word).unwrap_or_default() }))
    }
}

impl rustyline::hint::Hinter for Completion<'_> {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Completion<'_> {}
impl rustyline::validate::Validator for Completion<'_> {}
impl rustyline::Helper for Completion<'_> {}
