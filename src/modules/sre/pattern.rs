//! Compiled patterns, and their methods that search.

use super::engine::{Anchor, Captures, Engine, Search};
use super::matched::Match;
use super::subject::Subject;
use super::{COPIES, MAX_GROUPS, code, scanner, substitute};
use crate::builtins::text::push_new;
use crate::object::hash;
use crate::prelude::*;

pub(super) struct Pattern {
    source: Value,
    flags: i64,
    engine: Engine,
    /// Not counting the whole match.
    pub groups: usize,
    /// From names to numbers, and back.
    pub group_numbers: Ref<Dict>,
    pub group_names: Ref<Tuple>,
    /// `None` for a pattern made without source, which takes any subject.
    is_bytes: Option<bool>,
    /// The replacement that was last used, and its template.
    pub last_template: Field<Option<Ref<substitute::Template>>>,
}

trace_fields!(Pattern: source, group_numbers, group_names, last_template);
payload!(Pattern, PATTERN);

static PATTERN: TypeDef = TypeDef::of::<Pattern>("re.Pattern")
    .doc("A compiled regular expression.")
    .weakly_referable()
    .generic()
    .properties(&[
        Property::read_only("pattern", |_, this| Ok(this.this::<Pattern>().source.clone())),
        Property::read_only("flags", |_, this| Ok(this.this::<Pattern>().flags.into())),
        Property::read_only("groups", |_, this| Ok(this.this::<Pattern>().groups.into())),
        Property::read_only("groupindex", |_, this| match &this.this::<Pattern>().group_numbers {
            numbers if numbers.is_empty() => Ok(Dict::empty().into()),
            numbers => Ok(crate::builtins::mapping_proxy::new(numbers.to_value())),
        }),
    ])
    .method_tables(&[COPIES])
    .methods(&[
        def_keywords("match", |vm, args| Scan::parse(vm, args, "match")?.next_match(vm, Anchor::Start)),
        def_keywords("fullmatch", |vm, args| Scan::parse(vm, args, "fullmatch")?.next_match(vm, Anchor::Both)),
        def_keywords("search", |vm, args| Scan::parse(vm, args, "search")?.next_match(vm, Anchor::Nowhere)),
        def_keywords("findall", find_all),
        def_keywords("finditer", |vm, args| Ok(scanner::iterator(Scan::parse(vm, args, "finditer")?))),
        def_keywords("scanner", |vm, args| Ok(scanner::scanner(Scan::parse(vm, args, "scanner")?))),
        def_keywords("split", split),
        def_keywords("sub", |vm, args| Ok(substitute::substitute(vm, args, "sub")?.0)),
        def_keywords("subn", |vm, args| {
            substitute::substitute(vm, args, "subn").map(|(text, count)| Value::tuple([text, count.into()]))
        }),
        def1("__repr__", repr),
        def1("__hash__", |vm, this| {
            let pattern = this.this::<Pattern>();
            Ok(hash::finish(vm.hash(&pattern.source)? ^ pattern.flags).into())
        }),
        def2("__eq__", |vm, this, other| compare(vm, this, other, true)),
        def2("__ne__", |vm, this, other| compare(vm, this, other, false)),
    ]);

pub(super) fn compile(vm: &Vm, args: Args<'_>) -> PyResult {
    let ([source, flags, words, groups, numbers, names], []) =
        args.bind("compile", ["pattern", "flags", "code", "groups", "groupindex", "indexgroup"], [])?;
    let (flags, groups) = (vm.to_i64(flags)?, vm.to_isize(groups)?);
    let (Some(words), Some(numbers), Some(names)) = (words.get::<List>(), numbers.get::<Dict>(), names.get::<Tuple>())
    else {
        raise!(
            TypeError,
            "compile() arguments 'code', 'groupindex' and 'indexgroup' must be a list, a dict and a tuple"
        );
    };
    let code = words.to_vec().iter().map(|word| code(vm, word)).collect::<PyResult<Box<[u32]>>>()?;
    let is_bytes = source.unless_none().map(|source| Subject::of(vm, source)).transpose()?.map(|text| text.is_bytes());
    let Some(groups) = usize::try_from(groups).ok().filter(|&groups| groups <= MAX_GROUPS) else {
        raise!(RuntimeError, "invalid SRE code");
    };
    let pattern = Pattern {
        source: source.clone(),
        flags,
        engine: Engine::new(vm, code, groups, is_bytes == Some(true))?,
        groups,
        group_numbers: numbers.clone(),
        group_names: names.clone(),
        is_bytes,
        last_template: Field::new(None),
    };
    Ok(Ref::new(pattern).into())
}

/// A pattern's progress through one subject.
pub(super) struct Scan {
    pub pattern: Ref<Pattern>,
    /// As it was given.
    pub string: Value,
    pub subject: Subject,
    /// The `pos` and `endpos` of its matches.
    pub window: (usize, usize),
    /// What is left to search.
    pub rest: Search,
}

trace_fields!(Scan: pattern, string, subject);

impl Scan {
    #[inline]
    fn parse(vm: &Vm, args: Args<'_>, method: &str) -> PyResult<Scan> {
        let (this, args) = args.receiver();
        let ([string], [start, end]) = args.bind(method, ["string"], ["pos", "endpos"])?;
        let bound = |bound: Option<&Value>, default| bound.map_or(Ok(default), |bound| vm.to_isize(bound));
        Scan::new(vm, this.this(), string, bound(start, 0)?, bound(end, isize::MAX)?)
    }

    #[inline]
    pub fn new(vm: &Vm, pattern: &Ref<Pattern>, string: &Value, start: isize, end: isize) -> PyResult<Scan> {
        let subject = Subject::of(vm, string)?;
        match (pattern.is_bytes, subject.is_bytes()) {
            (Some(false), true) => raise!(TypeError, "cannot use a string pattern on a bytes-like object"),
            (Some(true), false) => raise!(TypeError, "cannot use a bytes pattern on a string-like object"),
            _ => {}
        }
        let len = subject.wide().map_or_else(|| subject.read(<[u8]>::len), |string| Ok(string.len()))?;
        let window = (len.min(start.max(0) as usize), len.min(end.max(0) as usize));
        let (start, end) = (subject.offset_of(window.0), subject.offset_of(window.1));
        let rest = Search { start, end, anchor: Anchor::Nowhere, must_advance: false };
        Ok(Scan { pattern: pattern.clone(), string: string.clone(), subject, window, rest })
    }

    /// Finds the next match, and moves past it.
    #[inline]
    pub fn advance(&mut self, vm: &Vm, captures: &mut Captures) -> PyResult<bool> {
        vm.poll()?;
        let found = self.pattern.engine.run(vm, &self.subject, self.rest, captures)?;
        if found {
            (self.rest.start, self.rest.must_advance) = (captures.whole().end, captures.whole().is_empty());
        }
        Ok(found)
    }

    /// A match object, or `None`.
    #[inline]
    pub fn next_match(&mut self, vm: &Vm, anchor: Anchor) -> PyResult {
        let mut captures = Captures::default();
        self.rest.anchor = anchor;
        Ok(if self.advance(vm, &mut captures)? { Match::of(self, captures) } else { Value::NONE })
    }
}

fn find_all(vm: &Vm, args: Args<'_>) -> PyResult {
    let (mut scan, mut captures, mut found) = (Scan::parse(vm, args, "findall")?, Captures::default(), Vec::new());
    let mut groups = Vec::new();
    while scan.advance(vm, &mut captures)? {
        let text = |group| scan.subject.piece(captures.group(group).unwrap_or_default());
        let item = match scan.pattern.groups {
            only @ (0 | 1) => text(only)?,
            last => {
                (1..=last).try_for_each(|group| text(group).map(|text| groups.push(text)))?;
                Value::tuple(groups.drain(..))
            }
        };
        push_new(vm, &mut found, item)?;
    }
    Ok(Value::list(found))
}

/// A limit on splits or replacements: zero is no limit, and a negative one allows none.
pub(super) fn limit(vm: &Vm, value: Option<&Value>) -> PyResult<usize> {
    Ok(match value.map_or(Ok(0), |value| vm.to_isize(value))? {
        0 => usize::MAX,
        limit => limit.max(0) as usize,
    })
}

fn split(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let ([string], [max_splits]) = args.bind("split", ["string"], ["maxsplit"])?;
    let (limit, mut scan) = (limit(vm, max_splits)?, Scan::new(vm, this.this(), string, 0, isize::MAX)?);
    let (mut captures, mut pieces) = (Captures::default(), Vec::new());
    for _ in 0..limit {
        let start = scan.rest.start;
        if !scan.advance(vm, &mut captures)? {
            break;
        }
        push_new(vm, &mut pieces, scan.subject.piece(start..captures.whole().start)?)?;
        for group in 1..=scan.pattern.groups {
            push_new(
                vm,
                &mut pieces,
                captures.group(group).map_or(Ok(Value::NONE), |range| scan.subject.piece(range))?,
            )?;
        }
    }
    push_new(vm, &mut pieces, scan.subject.piece(scan.rest.start..scan.rest.end)?)?;
    Ok(Value::list(pieces))
}

fn repr(vm: &Vm, this: &Value) -> PyResult {
    const FLAGS: [&str; 8] = ["IGNORECASE", "LOCALE", "MULTILINE", "DOTALL", "UNICODE", "VERBOSE", "DEBUG", "ASCII"];
    const LOCALE: i64 = 4;
    const UNICODE: i64 = 32;
    const ASCII: i64 = 256;
    let pattern = this.this::<Pattern>();
    let is_default = pattern.is_bytes == Some(false) && pattern.flags & (LOCALE | UNICODE | ASCII) == UNICODE;
    let flags = if is_default { pattern.flags & !UNICODE } else { pattern.flags };
    let named = FLAGS.iter().enumerate().filter(|(bit, _)| flags & 2 << bit != 0).map(|(_, name)| format!("re.{name}"));
    let unnamed = Some(flags & !0x1FE).filter(|&rest| rest != 0).map(|rest| format!("{rest:#x}"));
    let flags = named.chain(unnamed).collect::<Vec<_>>().join("|");
    let separator = if flags.is_empty() { "" } else { ", " };
    Ok(format!("re.compile({:.200}{separator}{flags})", vm.repr(&pattern.source)?).into())
}

fn compare(vm: &Vm, this: &Value, other: &Value, equal: bool) -> PyResult {
    let (left, Some(right)) = (this.this::<Pattern>(), other.exact::<Pattern>()) else {
        return Ok(Value::NOT_IMPLEMENTED);
    };
    let same = (left.flags, left.is_bytes, &left.engine.code) == (right.flags, right.is_bytes, &right.engine.code)
        && vm.same(&left.source, &right.source)?;
    Ok((same == equal).into())
}
