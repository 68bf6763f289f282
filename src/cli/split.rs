//! Where the options end and the program begins. That is Python's rule, which clap cannot express.

use std::cell::LazyCell;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::slice::Iter;

use clap::{Arg, Command};

use super::arguments::Program;

#[derive(Default)]
pub struct Split {
    /// For clap.
    pub options: Vec<OsString>,
    pub program: Program,
    /// `sys.argv`.
    pub arguments: Vec<OsString>,
}

/// Builds `command` only if an option comes before the program.
pub fn split(words: &[OsString], command: &LazyCell<Command>) -> Split {
    let (mut split, mut words) = (Split::default(), words.iter());
    while split.arguments.is_empty()
        && let Some(word) = words.next()
    {
        match word.as_bytes() {
            b"--" => words.next().into_iter().for_each(|name| split.choose_file(name)),
            [b'-', b'-', name @ ..] => {
                split.options.push(word.clone());
                if takes_value(command, |option| option.get_long().is_some_and(|long| long.as_bytes() == name)) {
                    split.options.extend(words.next().cloned());
                }
            }
            [b'-', _, ..] => split.cluster(word.as_bytes(), &mut words, command),
            _ => split.choose_file(word),
        }
    }
    split.arguments.extend(words.cloned());
    split
}

fn takes_value(command: &Command, is_wanted: impl Fn(&Arg) -> bool) -> bool {
    command.get_arguments().any(|option| is_wanted(option) && option.get_action().takes_values())
}

impl Split {
    fn choose(&mut self, program: Program, name: impl Into<OsString>) {
        self.program = program;
        self.arguments.push(name.into());
    }

    fn choose_file(&mut self, name: &OsStr) {
        self.choose(if name == "-" { Program::StandardInput } else { Program::Path(name.into()) }, name);
    }

    /// A hyphen and flags, which may end in a letter whose value is the rest of the word, or else the next word.
    fn cluster(&mut self, word: &[u8], words: &mut Iter<'_, OsString>, command: &LazyCell<Command>) {
        let has_value = |&letter: &u8| {
            matches!(letter, b'c' | b'm') || takes_value(command, |option| option.get_short() == Some(letter.into()))
        };
        let (flags, rest) = word.split_at(word[1..].iter().position(has_value).map_or(word.len(), |index| index + 1));
        if flags != b"-" {
            self.options.push(OsStr::from_bytes(flags).into());
        }
        let Some((&letter, attached)) = rest.split_first() else { return };
        let value = if attached.is_empty() { words.next().cloned() } else { Some(OsStr::from_bytes(attached).into()) };
        match (letter, value) {
            (b'c', Some(text)) => self.choose(Program::Command(text), "-c"),
            (b'm', Some(name)) => self.choose(Program::Module(name), "-m"),
            // As a word of its own, a value keeps a leading `=`.
            (_, value) => self.options.extend([OsStr::from_bytes(&[b'-', letter]).into()].into_iter().chain(value)),
        }
    }
}
