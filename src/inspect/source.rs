//! The source text behind code objects.

use std::cell::RefCell;
use std::rc::Rc;

use hashbrown::HashMap;

use crate::prelude::*;
use crate::runtime::Code;
use crate::runtime::import::read_source_file;
use crate::runtime::import::sources;

/// The lines of the file or string that some code came from. There are none if it cannot be found.
#[derive(Clone, Default)]
pub struct Source(Rc<[String]>);

#[derive(Default)]
struct Files(RefCell<HashMap<String, Source>>);

impl Source {
    pub fn of(vm: &Vm, code: &Code) -> Source {
        if let Some(text) = sources::remembered(vm, code) {
            return Source::split(&text.to_string());
        }
        let read = || Source::split(&String::from_utf8_lossy(&read_source_file(&code.filename).unwrap_or_default()));
        vm.state::<Files>().0.borrow_mut().entry(code.filename.to_string()).or_insert_with(read).clone()
    }

    fn split(text: &str) -> Source {
        Source(text.trim_start_matches('\u{feff}').lines().map(String::from).collect())
    }

    pub fn line_count(&self) -> u32 {
        self.0.len() as u32
    }

    /// Lines are numbered from one.
    pub fn line(&self, number: u32) -> &str {
        (number as usize).checked_sub(1).and_then(|index| self.0.get(index)).map_or("", String::as_str)
    }

    /// The expression that an instruction stands for, if that is short.
    pub fn expression(&self, code: &Code, pc: u32) -> Option<&str> {
        let at = code.positions.get(pc as usize).filter(|at| at.line == at.end_line)?;
        self.line(at.line).get(at.column as usize..at.end_column as usize).filter(|text| (1..=64).contains(&text.len()))
    }
}

/// Text from a program, made safe to show on a terminal.
pub fn printable(text: &str) -> String {
    text.trim().replace('\t', " ").replace(char::is_control, "\u{fffd}")
}

/// Quotes source lines between the lines of a listing, each time that the line changes.
#[derive(Default)]
pub struct Quoter {
    /// The address of the code, and the line.
    last: Option<(usize, u32)>,
}

impl Quoter {
    /// A whole line of the listing, or nothing. Code other than `owner` was inlined, and is named.
    pub fn quote(&mut self, vm: &Vm, owner: &Code, code: &Code, pc: u32) -> String {
        let line = code.line_of(pc);
        let place = Some((std::ptr::from_ref(code) as usize, line));
        if std::mem::replace(&mut self.last, place) == place {
            return String::new();
        }
        let inlined = if std::ptr::eq(owner, code) { String::new() } else { format!("{} ", code.qualname) };
        format!("    # {inlined}{line}: {}", printable(Source::of(vm, code).line(line))).trim_end().to_owned() + "\n"
    }
}
