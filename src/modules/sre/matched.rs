//! Match objects. They hold positions, and make a group's text only when it is asked for.

use super::engine::Captures;
use super::pattern::{Pattern, Scan};
use super::subject::Subject;
use super::{COPIES, substitute};
use crate::prelude::*;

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
            Ok(Value::tuple((0..found.pattern.groups + 1).map(|group| Value::tuple(found.span(group)))))
        }),
    ])
    .method_tables(&[COPIES])
    .methods(&[
        def_positional("group", 1, usize::MAX, group),
        def2("__getitem__", |vm, this, key| this.this::<Match>().text_by_key(vm, key)),
        def_positional("start", 1, 2, |vm, args| span(vm, args).map(|[start, _]| start)),
        def_positional("end", 1, 2, |vm, args| span(vm, args).map(|[_, end]| end)),
        def_positional("span", 1, 2, |vm, args| span(vm, args).map(Value::tuple)),
        def_keywords("groups", groups),
        def_keywords("groupdict", group_dict),
        def_keywords("expand", substitute::expand),
        def1("__repr__", |vm, this| {
            let found = this.this::<Match>();
            let (span, text) = (vm.repr(&Value::tuple(found.span(0)))?, vm.repr(&found.text(vm, 0, None)?)?);
            Ok(format!("<re.Match object; span={span}, match={text:.50}>").into())
        }),
    ]);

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
    fn span(&self, group: usize) -> [Value; 2] {
        let index = |offset| self.string.get::<Str>().map_or(offset, |string| string.char_index(offset)) as i64;
        let span = self.captures.group(group).map_or([-1, -1], |range| [index(range.start), index(range.end)]);
        span.map(Value::fitting_int)
    }
}

#[inline]
fn span(vm: &Vm, args: &[Value]) -> PyResult<[Value; 2]> {
    let found = args[0].this::<Match>();
    Ok(found.span(args.get(1).map_or(Ok(0), |key| found.number(vm, key))?))
}

fn tuple_of(items: impl Iterator<Item = PyResult>) -> PyResult {
    items.collect::<PyResult<smallvec::SmallVec<[Value; 8]>>>().map(Value::tuple)
}

fn group(vm: &Vm, args: &[Value]) -> PyResult {
    let found = args[0].this::<Match>();
    match &args[1..] {
        [] => found.text(vm, 0, None),
        [key] => found.text_by_key(vm, key),
        keys => tuple_of(keys.iter().map(|key| found.text_by_key(vm, key))),
    }
}

fn groups(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let (found, ([], [default])) = (this.this::<Match>(), args.bind("groups", [], ["default"])?);
    tuple_of((1..=found.pattern.groups).map(|group| found.text(vm, group, default)))
}

fn group_dict(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let (found, ([], [default])) = (this.this::<Match>(), args.bind("groupdict", [], ["default"])?);
    let texts = Dict::with_capacity(found.pattern.group_numbers.len());
    for (name, number) in found.pattern.group_numbers.iter() {
        vm.dict_set(&texts, &name, found.text(vm, found.number(vm, &number)?, default)?)?;
    }
    Ok(texts.into())
}
