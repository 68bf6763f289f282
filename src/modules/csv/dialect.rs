//! The settings that describe one flavour of CSV.

use super::get_dialect;
use crate::builtins::str::only_char;
use crate::prelude::*;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quoting {
    Minimal,
    All,
    NonNumeric,
    Nothing,
    Strings,
    NotNull,
}

impl Quoting {
    pub const ALL: [(&str, Quoting); 6] = [
        ("QUOTE_MINIMAL", Quoting::Minimal),
        ("QUOTE_ALL", Quoting::All),
        ("QUOTE_NONNUMERIC", Quoting::NonNumeric),
        ("QUOTE_NONE", Quoting::Nothing),
        ("QUOTE_STRINGS", Quoting::Strings),
        ("QUOTE_NOTNULL", Quoting::NotNull),
    ];

    /// Whether an empty field without quotes is `None`.
    pub fn has_nulls(self) -> bool {
        matches!(self, Quoting::Strings | Quoting::NotNull)
    }
}

pub(super) struct Dialect {
    pub delimiter: CodePoint,
    pub quote: Option<CodePoint>,
    pub escape: Option<CodePoint>,
    pub line_terminator: Ref<Str>,
    pub quoting: Quoting,
    pub doubles_quotes: bool,
    pub skips_initial_space: bool,
    pub is_strict: bool,
    /// The bytes that may start a character with a meaning; all others are copied in runs.
    is_special: Box<[bool; 256]>,
}

trace_fields!(Dialect);
payload!(Dialect, DIALECT);

pub(super) static DIALECT: TypeDef = TypeDef::of::<Dialect>("_csv.Dialect")
    .subclassable()
    .new(&NEW)
    .properties(&[
        Property::read_only("delimiter", |_, this| Ok(Str::from_code_point(this.this::<Dialect>().delimiter).into())),
        Property::read_only("quotechar", |_, this| Ok(this.this::<Dialect>().quote.map(Str::from_code_point).into())),
        Property::read_only("escapechar", |_, this| Ok(this.this::<Dialect>().escape.map(Str::from_code_point).into())),
        Property::read_only("lineterminator", |_, this| Ok(this.this::<Dialect>().line_terminator.to_value())),
        Property::read_only("quoting", |_, this| Ok((this.this::<Dialect>().quoting as u8).into())),
        Property::read_only("doublequote", |_, this| Ok(this.this::<Dialect>().doubles_quotes.into())),
        Property::read_only("skipinitialspace", |_, this| Ok(this.this::<Dialect>().skips_initial_space.into())),
        Property::read_only("strict", |_, this| Ok(this.this::<Dialect>().is_strict.into())),
    ])
    .methods(METHODS);

natives!(
    static NEW: Constructor;

    /// The settings of one flavour of CSV. Those that are left out come from `dialect`, which may be a name.
    #[name("Dialect")]
    fn new(
        vm: &Vm,
        class: &Ref<Class>,
        #[named(omitted)] dialect: Option<&Value>,
        #[named(omitted)] delimiter: Option<&Value>,
        #[named(omitted)] doublequote: Option<&Value>,
        #[named(omitted)] escapechar: Option<&Value>,
        #[named(omitted)] lineterminator: Option<&Value>,
        #[named(omitted)] quotechar: Option<&Value>,
        #[named(omitted)] quoting: Option<&Value>,
        #[named(omitted)] skipinitialspace: Option<&Value>,
        #[named(omitted)] strict: Option<&Value>,
    ) -> PyResult {
        let base =
            dialect.map(|base| if base.get::<Str>().is_some() { get_dialect(vm, base) } else { Ok(base.clone()) });
        let base = base.transpose()?;
        let settings = [
            ("delimiter", delimiter),
            ("doublequote", doublequote),
            ("escapechar", escapechar),
            ("lineterminator", lineterminator),
            ("quotechar", quotechar),
            ("quoting", quoting),
            ("skipinitialspace", skipinitialspace),
            ("strict", strict),
        ];
        let is_unchanged = settings.iter().all(|(_, given)| given.is_none());
        if let Some(base) = base.as_ref().and_then(Value::get::<Dialect>).filter(|_| is_unchanged) {
            return vm.instantiate(class, base.clone());
        }
        let inherited = |name: &str| vm.getattr_optional(base.as_ref()?, &Str::intern(name)).ok()?;
        let settings = settings.map(|(name, given)| given.cloned().or_else(|| inherited(name)));
        vm.instantiate(class, Dialect::from_settings(vm, settings)?)
    }
);

natives!(
    static METHODS: Methods;

    fn __reduce__(vm: &Vm, this: &Value, #[rest] _args: &[Value]) -> PyResult {
        raise!(TypeError, "cannot pickle '{}' instances", vm.class_of(this).name.get())
    }

    fn __reduce_ex__(vm: &Vm, this: &Value, #[rest] args: &[Value]) -> PyResult {
        __reduce__(vm, this, args)
    }
);

impl Dialect {
    /// `format` is the arguments of `function` after the first.
    pub fn described_by(vm: &Vm, format: Args<'_>, function: &str) -> PyResult<Ref<Dialect>> {
        let given = 1 + format.positional().len();
        if given > 2 {
            raise!(TypeError, "{function} expected at most 2 arguments, got {given}");
        }
        Ok((NEW.construct)(vm, vm.class(&DIALECT), format)?.this::<Dialect>().clone())
    }

    fn from_settings(vm: &Vm, settings: [Option<Value>; 8]) -> PyResult<Ref<Dialect>> {
        let [delimiter, doubles, escape, terminator, quote, quoting, skips, strict] = settings;
        let flag = |value: Option<Value>, default| value.map_or(Ok(default), |value| vm.truth(&value));
        let optional = |value: Option<Value>, name, default| match value {
            Some(value) => value.unless_none().map(|value| character(vm, value, name, " or None")).transpose(),
            None => Ok(default),
        };
        let delimiter = delimiter.map_or(Ok(','.into()), |value| character(vm, &value, "delimiter", ""))?;
        let escape = optional(escape, "escapechar", None)?;
        let line_terminator = terminator.map_or(Ok(Str::of("\r\n")), |value| {
            let refusal = || error!(TypeError, "\"lineterminator\" must be a string, not {}", vm.class_of(&value));
            value.get::<Str>().cloned().ok_or_else(refusal)
        })?;
        let quote = optional(quote, "quotechar", Some('"'.into()))?;
        let default_quoting = if quote.is_some() { Quoting::Minimal } else { Quoting::Nothing };
        let mut is_special = Box::new([false; 256]);
        let marks = [Some(delimiter), quote, escape, Some('\r'.into()), Some('\n'.into())].into_iter().flatten();
        for c in marks.chain(line_terminator.text().code_points()) {
            is_special[usize::from(c.encode_wtf8(&mut [0; 4]).as_bytes()[0])] = true;
        }
        let dialect = Dialect {
            delimiter,
            quote,
            escape,
            line_terminator,
            quoting: quoting.map_or(Ok(default_quoting), |value| quoting_of(&value))?,
            doubles_quotes: flag(doubles, true)?,
            skips_initial_space: flag(skips, false)?,
            is_strict: flag(strict, false)?,
            is_special,
        };
        dialect.check()?;
        Ok(Ref::new(dialect))
    }

    fn check(&self) -> PyResult<()> {
        if self.quote.is_none() && self.quoting != Quoting::Nothing {
            raise!(TypeError, "quotechar must be set if quoting enabled");
        }
        let marks = [("delimiter", Some(self.delimiter)), ("escapechar", self.escape), ("quotechar", self.quote)];
        for (name, c) in marks.iter().filter_map(|&(name, c)| Some((name, c?))) {
            if c == '\r' || c == '\n' || c == ' ' && self.skips_initial_space && name != "delimiter" {
                raise!(ValueError, "bad {name} value");
            }
            if self.line_terminator.text().contains_code_point(c) {
                raise!(ValueError, "bad {name} or lineterminator value");
            }
        }
        for ((first, a), (second, b)) in [(marks[0], marks[1]), (marks[0], marks[2]), (marks[1], marks[2])] {
            if a.is_some() && a == b {
                raise!(ValueError, "bad {first} or {second} value");
            }
        }
        Ok(())
    }

    /// How many bytes at the start of `text` certainly have no meaning.
    #[inline]
    pub fn plain_len(&self, text: &Wtf8) -> usize {
        text.as_bytes().iter().position(|&byte| self.is_special[usize::from(byte)]).unwrap_or(text.len())
    }
}

fn character(vm: &Vm, value: &Value, name: &str, alternative: &str) -> PyResult<CodePoint> {
    value.get::<Str>().and_then(|string| only_char(string)).ok_or_else(|| {
        let given = match value.get::<Str>() {
            Some(string) => format!("a string of length {}", string.len()),
            None => vm.class_of(value).to_string(),
        };
        error!(TypeError, "\"{name}\" must be a unicode character{alternative}, not {given}")
    })
}

fn quoting_of(value: &Value) -> PyResult<Quoting> {
    let Some(number) = value.as_small_int() else { raise!(TypeError, "\"quoting\" must be an integer") };
    let known = usize::try_from(number).ok().and_then(|index| Quoting::ALL.get(index));
    known.map(|&(_, quoting)| quoting).ok_or_else(|| error!(TypeError, "bad \"quoting\" value"))
}
