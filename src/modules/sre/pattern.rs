//! Compiled patterns, and their methods that search.

use super::engine::{Anchor, Captures, Engine, Search};
use super::matched::Match;
use super::subject::Subject;
use super::{COPIES, MAX_GROUPS, scanner, substitute};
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
    .method_tables(&[COPIES, SEARCHES, substitute::PATTERN_METHODS])
    .methods(METHODS);

natives!(
    pub(super) static FUNCTIONS: Functions;

    /// Return the pattern object for the code that `re` has compiled.
    fn compile(
        vm: &Vm,
        #[named] pattern: &Value,
        #[named] flags: i64,
        #[named] code: &Ref<List>,
        #[named] groups: isize,
        #[named] groupindex: &Ref<Dict>,
        #[named] indexgroup: &Ref<Tuple>,
    ) -> PyResult<Ref<Pattern>> {
        let code = code.to_vec().iter().map(|word| super::code(vm, word)).collect::<PyResult<Box<[u32]>>>()?;
        let is_bytes =
            pattern.unless_none().map(|source| Subject::of(vm, source)).transpose()?.map(|text| text.is_bytes());
        let Some(groups) = usize::try_from(groups).ok().filter(|&groups| groups <= MAX_GROUPS) else {
            raise!(RuntimeError, "invalid SRE code");
        };
        let pattern = Pattern {
            source: pattern.clone(),
            flags,
            engine: Engine::new(vm, code, groups, is_bytes == Some(true))?,
            groups,
            group_numbers: groupindex.clone(),
            group_names: indexgroup.clone(),
            is_bytes,
            last_template: Field::new(None),
        };
        Ok(Ref::new(pattern))
    }
);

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

fn find_all(vm: &Vm, mut scan: Scan) -> PyResult<Vec<Value>> {
    let (mut captures, mut found) = (Captures::default(), Vec::new());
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
    Ok(found)
}

/// A limit on splits or replacements: zero is no limit, and a negative one allows none.
pub(super) fn limit(most: isize) -> usize {
    if most == 0 { usize::MAX } else { most.max(0) as usize }
}

/// Declares the methods that look at a string from `pos` to `endpos`.
macro_rules! searches {
    (|$vm:ident, $scan:ident| $($(#[doc = $doc:literal])+ $name:ident -> $result:ty = $body:expr;)+) => {
        natives!(
            static SEARCHES: Methods;
            $(
                $(#[doc = $doc])+
                fn $name(
                    $vm: &Vm, this: &Ref<Pattern>, #[named] string: &Value,
                    #[named(0)] pos: isize, #[named(omitted, "sys.maxsize")] endpos: Option<isize>,
                ) -> PyResult<$result> {
                    #[allow(unused_mut)]
                    let mut $scan = Scan::new($vm, this, string, pos, endpos.unwrap_or(isize::MAX))?;
                    $body
                }
            )+
        );
    };
}

searches! { |vm, scan|
    /// Return the match that begins at `pos`, or None.
    r#match -> Value = scan.next_match(vm, Anchor::Start);
    /// Return the match that reaches from `pos` to `endpos`, or None.
    fullmatch -> Value = scan.next_match(vm, Anchor::Both);
    /// Return the first match between `pos` and `endpos`, or None.
    search -> Value = scan.next_match(vm, Anchor::Nowhere);
    /// Return a list with an item for each match: its text, that of its only group, or a tuple of its groups.
    findall -> Vec<Value> = find_all(vm, scan);
    /// Return an iterator over the matches, which do not overlap.
    finditer -> Value = Ok(scanner::iterator(scan));
    /// Return an object whose match() and search() each go on from the last match.
    scanner -> Value = Ok(scanner::scanner(scan));
}

natives!(
    static METHODS: Methods;

    /// Return a list of the pieces between the matches, with the texts of any groups between them.
    ///
    /// Unless `maxsplit` is 0, at most that many cuts are made.
    fn split(
        vm: &Vm,
        this: &Ref<Pattern>,
        #[named] string: &Value,
        #[named(0)] maxsplit: isize,
    ) -> PyResult<Vec<Value>> {
        let (limit, mut scan) = (limit(maxsplit), Scan::new(vm, this, string, 0, isize::MAX)?);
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
        Ok(pieces)
    }

    fn __repr__(vm: &Vm, this: &Ref<Pattern>) -> PyResult<String> {
        const FLAGS: [&str; 8] =
            ["IGNORECASE", "LOCALE", "MULTILINE", "DOTALL", "UNICODE", "VERBOSE", "DEBUG", "ASCII"];
        const LOCALE: i64 = 4;
        const UNICODE: i64 = 32;
        const ASCII: i64 = 256;
        let is_default = this.is_bytes == Some(false) && this.flags & (LOCALE | UNICODE | ASCII) == UNICODE;
        let flags = if is_default { this.flags & !UNICODE } else { this.flags };
        let named =
            FLAGS.iter().enumerate().filter(|(bit, _)| flags & 2 << bit != 0).map(|(_, name)| format!("re.{name}"));
        let unnamed = Some(flags & !0x1FE).filter(|&rest| rest != 0).map(|rest| format!("{rest:#x}"));
        let flags = named.chain(unnamed).collect::<Vec<_>>().join("|");
        let separator = if flags.is_empty() { "" } else { ", " };
        Ok(format!("re.compile({:.200}{separator}{flags})", vm.repr(&this.source)?))
    }

    fn __hash__(vm: &Vm, this: &Ref<Pattern>) -> PyResult<i64> {
        Ok(hash::finish(vm.hash(&this.source)? ^ this.flags))
    }

    fn __eq__(vm: &Vm, this: &Ref<Pattern>, other: &Value) -> PyResult {
        compare(vm, this, other, true)
    }

    fn __ne__(vm: &Vm, this: &Ref<Pattern>, other: &Value) -> PyResult {
        compare(vm, this, other, false)
    }
);

fn compare(vm: &Vm, left: &Pattern, other: &Value, equal: bool) -> PyResult {
    let Some(right) = other.exact::<Pattern>() else { return Ok(Value::NOT_IMPLEMENTED) };
    let same = (left.flags, left.is_bytes, &left.engine.code) == (right.flags, right.is_bytes, &right.engine.code)
        && vm.same(&left.source, &right.source)?;
    Ok((same == equal).into())
}
