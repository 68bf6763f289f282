//! `unicodedata`: the Unicode character database.

use rustpython_unicode::{LookupResult, NormalizeForm, Ucd};

use crate::builtins::str::{checked, only_char};
use crate::prelude::*;

const CURRENT: Ucd = Ucd::new(true);
/// The version that IDNA is defined by.
const VERSION_3_2: Ucd = Ucd::new(false);

/// Declares each query twice: as a function of the module, and as a method of `ucd_3_2_0`.
macro_rules! queries {
    ($($name:literal($min:literal..=$max:literal): $query:expr;)+) => {
        const FUNCTIONS: &[NativeDef] =
            &[$(def_positional($name, $min, $max, |vm, args| Call { vm, name: $name, database: CURRENT, args }.run($query))),+];
        const METHODS: &[NativeDef] = &[$(def_positional($name, $min + 1, $max + 1, |vm, args| {
            Call { vm, name: $name, database: VERSION_3_2, args: &args[1..] }.run($query)
        })),+];
    };
}

queries! {
    "category"(1..=1): |call| Ok(call.database.category(call.character()?).into());
    "bidirectional"(1..=1): |call| Ok(call.database.bidirectional(call.character()?).into());
    "east_asian_width"(1..=1): |call| Ok(call.database.east_asian_width(call.character()?).into());
    "mirrored"(1..=1): |call| Ok(call.database.mirrored(call.character()?).into());
    "combining"(1..=1): |call| Ok(call.database.combining(call.character()?).into());
    "decomposition"(1..=1): |call| Ok(call.database.decomposition(call.character()?).into());
    "decimal"(1..=2): |call| call.or_default(call.database.decimal(call.character()?), "not a decimal");
    "digit"(1..=2): |call| call.or_default(call.database.digit(call.character()?), "not a digit");
    "numeric"(1..=2): |call| call.or_default(call.database.numeric(call.character()?), "not a numeric character");
    "name"(1..=2): |call| {
        let known = call.character()?.to_char().filter(|&c| call.database.membership(c));
        call.or_default(known.and_then(rustpython_unicode::character_name), "no such name")
    };
    "lookup"(1..=1): Call::lookup;
    "normalize"(2..=2): |call| match call.form_and_text()? {
        (_, text) if text.is_ascii() => Ok(text.to_value()),
        (form, text) => Ok(checked(&rustpython_unicode::normalize(form, text.text()))?.into()),
    };
    "is_normalized"(2..=2): |call| {
        call.form_and_text().map(|(form, text)| rustpython_unicode::is_normalized(form, text.text()).into())
    };
}

pub static MODULE: ModuleDef = ModuleDef::named("unicodedata")
    .doc("The properties of Unicode characters.")
    .functions(FUNCTIONS)
    .types(&[&OLD_DATABASE])
    .setup(|_, namespace| {
        namespace.define("unidata_version", CURRENT.unidata_version());
        namespace.define("ucd_3_2_0", Ref::new(OldDatabase));
        Ok(())
    });

struct OldDatabase;

trace_fields!(OldDatabase);
payload!(OldDatabase, OLD_DATABASE);

static OLD_DATABASE: TypeDef = TypeDef::of::<OldDatabase>("unicodedata.UCD")
    .methods(METHODS)
    .properties(&[Property::read_only("unidata_version", |_, _| Ok(VERSION_3_2.unidata_version().into()))]);

struct Call<'a> {
    vm: &'a Vm,
    name: &'static str,
    database: Ucd,
    args: &'a [Value],
}

impl Call<'_> {
    fn run(self, query: fn(&Self) -> PyResult) -> PyResult {
        query(&self)
    }

    fn character(&self) -> PyResult<CodePoint> {
        let (name, expected) = (self.name, "argument must be a unicode character");
        let Some(string) = self.args[0].get::<Str>() else {
            raise!(TypeError, "{name}() {expected}, not {}", self.vm.class_of(&self.args[0]));
        };
        only_char(string)
            .ok_or_else(|| error!(TypeError, "{name}(): {expected}, not a string of length {}", string.len()))
    }

    fn or_default(&self, found: Option<impl Into<Value>>, missing: &str) -> PyResult {
        found.map(Into::into).or_else(|| self.args.get(1).cloned()).ok_or_else(|| PyErr::new(Exc::ValueError, missing))
    }

    fn lookup(&self) -> PyResult {
        let name = match self.args[0].get::<Str>() {
            Some(name) => name.to_string(),
            None => self.vm.with_bytes(&self.args[0], |name| String::from_utf8_lossy(name).into_owned())?,
        };
        match is_plausible_name(&name).then(|| self.database.lookup(&name)).flatten() {
            Some(LookupResult::Character(c)) => Ok(Str::from_code_point(c.into()).into()),
            Some(LookupResult::Sequence(text)) => Ok(text.into()),
            None => raise!(KeyError, "undefined character name '{name}'"),
        }
    }

    fn form_and_text(&self) -> PyResult<(NormalizeForm, &Ref<Str>)> {
        let argument = |index: usize| match self.args[index].get::<Str>() {
            Some(string) => Ok(string),
            None => self.vm.expect_str(&self.args[index], &format!("{}() argument {}", self.name, index + 1)),
        };
        let (form, text) = (argument(0)?.as_str().and_then(|form| form.parse().ok()), argument(1)?);
        Ok((form.ok_or_else(|| error!(ValueError, "invalid normalization form"))?, text))
    }
}

/// Keeps from the tables of names what cannot be in them.
pub(super) fn is_plausible_name(name: &str) -> bool {
    let is_edge = |c: Option<char>| c.is_some_and(|c| c.is_ascii_alphanumeric());
    name.is_ascii() && name.len() <= 128 && is_edge(name.chars().next()) && is_edge(name.chars().next_back())
}
