//! What a native's declaration says about it: its parameters, its documentation and its effects.

use super::Binding;

/// What a call may do besides computing its result. Tier 2 needs no frame for one that does nothing else, and repeats it
/// in the general way if it raises.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purity {
    /// It may change objects, and run any Python code.
    Impure,
    /// It does neither if its arguments are exact strings, small ints, floats and `None`.
    Plain,
    /// It does neither, whatever its arguments.
    Pure,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TableKind {
    Functions,
    Methods,
    Constructor,
}

/// How a parameter gets its value, in the order that parameters come in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Passing {
    Positional,
    Named,
    Rest,
    Keyword,
    Keywords,
    Forward,
}

pub struct Parameter {
    pub name: &'static str,
    pub passing: Passing,
    /// As the signature shows it.
    pub default: Option<&'static str>,
}

/// A Rust identifier, less what only Rust needs.
const fn python_name(identifier: &'static str) -> &'static str {
    match identifier.as_bytes() {
        [b'r', b'#', ..] => identifier.split_at(2).1,
        _ => identifier,
    }
}

impl Parameter {
    pub const fn new(identifier: &'static str, passing: Passing, default: Option<&'static str>) -> Parameter {
        let is_unused = identifier.as_bytes()[0] == b'_';
        Parameter { name: python_name(identifier.split_at(is_unused as usize).1), passing, default }
    }
}

pub struct Interface {
    pub name: &'static str,
    /// What error messages call it.
    pub called: &'static str,
    doc_comment: &'static str,
    /// A receiver is the first.
    pub parameters: &'static [Parameter],
    pub table_kind: TableKind,
    pub binding: Binding,
    pub purity: Purity,
    /// The numbers of positional arguments that need no keyword arguments beside them, a receiver included.
    pub(super) fewest: u32,
    pub(super) most: u32,
    pub(super) takes_any_keywords: bool,
}

impl Interface {
    pub const fn new(
        table_kind: TableKind,
        identifier: &'static str,
        doc_comment: &'static str,
        parameters: &'static [Parameter],
    ) -> Interface {
        let name = python_name(identifier);
        let (binding, purity) = (Binding::Instance, Purity::Impure);
        let (fewest, most, takes_any_keywords) = (0, 0, false);
        Interface {
            name,
            called: name,
            doc_comment,
            parameters,
            table_kind,
            binding,
            purity,
            fewest,
            most,
            takes_any_keywords,
        }
    }

    /// Counts the parameters, and stops the build if they make no sense.
    pub const fn finish(mut self) -> Interface {
        let (mut index, mut previous) = (0, Passing::Positional);
        while index < self.parameters.len() {
            let Parameter { passing, default, .. } = self.parameters[index];
            assert!(passing as u8 >= previous as u8, "the parameters are in the wrong order");
            match passing {
                Passing::Positional | Passing::Named => {
                    assert!(
                        default.is_some() || self.fewest == self.most,
                        "a required parameter follows an optional one"
                    );
                    self.fewest += default.is_none() as u32;
                    self.most += 1;
                }
                Passing::Keyword if default.is_none() => self.fewest = u32::MAX,
                Passing::Keyword => {}
                Passing::Rest => self.most = u32::MAX,
                Passing::Keywords | Passing::Forward => {
                    let is_simple = matches!(previous, Passing::Positional | Passing::Rest);
                    assert!(is_simple && self.fewest as usize >= index - matches!(previous, Passing::Rest) as usize);
                    self.takes_any_keywords = true;
                    self.most = if matches!(passing, Passing::Forward) { u32::MAX } else { self.most };
                }
            }
            (index, previous) = (index + 1, passing);
        }
        self
    }

    /// The number of parameters, if all are positional and required.
    pub const fn exact_arity(&self) -> Option<usize> {
        match self.parameters {
            [] | [.., Parameter { passing: Passing::Positional, default: None, .. }] => Some(self.parameters.len()),
            _ => None,
        }
    }

    /// One if the first parameter is a receiver, which the program does not count.
    pub(super) fn receivers(&self) -> usize {
        usize::from(self.table_kind == TableKind::Methods && self.binding != Binding::Static)
    }

    pub fn doc(&self) -> Option<String> {
        let lines: Vec<_> = self.doc_comment.lines().map(|line| line.strip_prefix(' ').unwrap_or(line)).collect();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }

    /// Whether it says no more of its arguments than that it takes any.
    pub fn only_forwards(&self) -> bool {
        matches!(self.parameters.get(self.receivers()..), Some([Parameter { passing: Passing::Forward, .. }]))
    }

    /// `__text_signature__`. That of a class leaves out the receiver of its `__init__`.
    pub fn text_signature(&self, is_for_class: bool) -> String {
        let receiver = match (self.table_kind, self.binding) {
            (TableKind::Constructor, _) | (_, Binding::Static) => None,
            _ if is_for_class => None,
            (TableKind::Functions, _) => Some("$module"),
            (_, Binding::Class) => Some("$type"),
            (_, Binding::Instance) => Some("$self"),
        };
        let mut parts: Vec<String> = receiver.map(String::from).into_iter().collect();
        let mut previous = Passing::Positional;
        for &Parameter { name, passing, default } in &self.parameters[self.receivers()..] {
            if previous == Passing::Positional && passing != previous && !parts.is_empty() {
                parts.push("/".into());
            }
            if passing == Passing::Keyword && previous < Passing::Rest {
                parts.push("*".into());
            }
            parts.push(match (passing, default) {
                (Passing::Rest, _) => format!("*{name}"),
                (Passing::Keywords, _) => format!("**{name}"),
                (Passing::Forward, _) => "*args, **kwargs".into(),
                (_, Some(default)) => format!("{name}={}", default.replace('"', "'")),
                (_, None) => name.into(),
            });
            previous = passing;
        }
        if previous == Passing::Positional && !parts.is_empty() {
            parts.push("/".into());
        }
        format!("({})", parts.join(", "))
    }
}
