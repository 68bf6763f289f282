//! Match objects. They hold positions, and make a group's text only when it is asked for.

use super::engine::Captures;
use super::pattern::{Pattern, Scan};
use super::subject::Subject;
use super::{COPIES, substitute};
use crate::prelude::*;
use crate::runtime::native::Position;

pub(super) struct Match {
    pub pattern: Ref<Pattern>,
    pub string: Value,
    window: (usize, usize),
    pub captures: Captures,
}

trace_fields!(Match: pattern, string);
payload!(Match, MATCH);

static MATCH: TypeDef = TypeDef::of::<Match>("re.Match")
    .doc("The result of re.match() and re.search(). It is always true.")
    .generic()
    .properties(&[
        Property::read_only("re", |_, this| Ok(this.this::<Match>().pattern.to_value())),
        Property::read_only("string", |_, this| Ok(this.this::<Match>().string.clone())),
        Property::read_only("pos", |_, this| Ok(this.this::<Match>().window.0.into())),
        Property::read_only("endpos", |_, this| Ok(this.this::<Match>().window.1.into())),
        Property::read_only("lastindex", |_, this| Ok(this.this::<Match>().last_group().into())),
        Property::read_only("lastgroup", |_, this| {
            let found = this.this::<Match>();
            Ok(found.last_group().and_then(|group| found.pattern.group_names.get(group).cloned()).into())
        }),
        Property::read_only("regs", |_, this| {
            let found = this.this::<Match>();
            Ok(Value::tuple(
                (0..found.pattern.groups + 1).map(|group| Value::tuple(found.span(group).map(Value::fitting_int))),
            ))
        }),
    ])
    .method_tables(&[COPIES, substitute::MATCH_METHODS])
    .methods(METHODS);

natives!(
    static METHODS: Methods;

    /// Return the text of the group with that number or name, or None if it took no part.
    ///
    /// With no argument, that is the whole match. With several, return a tuple.
    fn group(vm: &Vm, this: &Ref<Match>, #[rest] groups: &[Value]) -> PyResult {
        match groups {
            [] => this.text(vm, 0, None),
            [key] => this.text_by_key(vm, key),
            keys => tuple_of(keys.iter().map(|key| this.text_by_key(vm, key))),
        }
    }

    fn __getitem__(vm: &Vm, this: &Ref<Match>, key: &Value) -> PyResult {
        this.text_by_key(vm, key)
    }

    /// Return the index at which the group begins, or -1 if it took no part.
    fn start(vm: &Vm, this: &Ref<Match>, #[default(0)] group: &Value) -> PyResult<Position> {
        Ok(Position(this.span(this.number(vm, group)?)[0] as isize))
    }

    /// Return the index just past the group, or -1 if it took no part.
    fn end(vm: &Vm, this: &Ref<Match>, #[default(0)] group: &Value) -> PyResult<Position> {
        Ok(Position(this.span(this.number(vm, group)?)[1] as isize))
    }

    /// Return (start(group), end(group)).
    fn span(vm: &Vm, this: &Ref<Match>, #[default(0)] group: &Value) -> PyResult<[Value; 2]> {
        Ok(this.span(this.number(vm, group)?).map(Value::fitting_int))
    }

    /// Return a tuple of the texts of the groups from 1 on, with `default` for those that took no part.
    fn groups(vm: &Vm, this: &Ref<Match>, #[named] default: Option<&Value>) -> PyResult {
        tuple_of((1..=this.pattern.groups).map(|group| this.text(vm, group, default)))
    }

    /// Return a dict from the names of groups to their texts, with `default` for those that took no part.
    fn groupdict(vm: &Vm, this: &Ref<Match>, #[named] default: Option<&Value>) -> PyResult<Ref<Dict>> {
        let texts = Dict::with_capacity(this.pattern.group_numbers.len());
        for (name, number) in this.pattern.group_numbers.iter() {
            vm.dict_set(&texts, &name, this.text(vm, this.number(vm, &number)?, default)?)?;
        }
        Ok(texts)
    }

    fn __repr__(vm: &Vm, this: &Ref<Match>) -> PyResult<String> {
        let ([start, end], text) = (this.span(0), vm.repr(&this.text(vm, 0, None)?)?);
        Ok(format!("<re.Match object; span=({start}, {end}), match={text:.50}>"))
    }
);

impl Match {
    #[inline]
    pub fn of(scan: &Scan, captures: Captures) -> Value {
        Ref::new(Match { pattern: scan.pattern.clone(), string: scan.string.clone(), window: scan.window, captures })
            .into()
    }

    fn last_group(&self) -> Option<usize> {
        Some(self.captures.last_group).filter(|&group| group > 0)
    }

    /// The number of the group that `key` numbers or names.
    #[inline]
    fn number(&self, vm: &Vm, key: &Value) -> PyResult<usize> {
        let number = match key.as_small_int() {
            Some(number) => Some(number),
            None if key.kind() != Kind::Str && vm.has_index(key) => Some(vm.to_isize_clamped(key)? as i64),
            None if self.pattern.group_numbers.is_empty() => None,
            None => vm.dict_get(&self.pattern.group_numbers, key)?.and_then(|number| number.as_small_int_like()),
        };
        (number.and_then(|number| usize::try_from(number).ok()).filter(|&number| number <= self.pattern.groups))
            .ok_or_else(|| error!(IndexError, "no such group"))
    }

    #[inline]
    fn text(&self, vm: &Vm, group: usize, default: Option<&Value>) -> PyResult {
        match self.captures.group(group) {
            Some(range) => Subject::of(vm, &self.string)?.piece(range),
            None => Ok(default.cloned().unwrap_or_default()),
        }
    }

    #[inline]
    fn text_by_key(&self, vm: &Vm, key: &Value) -> PyResult {
        self.text(vm, self.number(vm, key)?, None)
    }

    #[inline]
    fn span(&self, group: usize) -> [i64; 2] {
        let index = |offset| self.string.get::<Str>().map_or(offset, |string| string.char_index(offset)) as i64;
        self.captures.group(group).map_or([-1, -1], |range| [index(range.start), index(range.end)])
    }
}

fn tuple_of(items: impl Iterator<Item = PyResult>) -> PyResult {
    items.collect::<PyResult<smallvec::SmallVec<[Value; 8]>>>().map(Value::tuple)
}
