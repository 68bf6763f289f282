//! `unicodedata`: the Unicode character database.

use rustpython_unicode::{LookupResult, NormalizeForm, Ucd};

use crate::builtins::str::{checked, only_char, unicode};
use crate::prelude::*;

/// Later than Unicode 16: see [`unicode`].
const LATEST: Ucd = Ucd::new(true);
/// The version that IDNA is defined by.
const VERSION_3_2: Ucd = Ucd::new(false);

/// The ideographs whose decompositions were corrected after Unicode 3.2, and what those were.
const CORRECTED: [(char, char); 5] = [
    ('\u{2F868}', '\u{2136A}'),
    ('\u{2F874}', '\u{5F33}'),
    ('\u{2F91F}', '\u{43AB}'),
    ('\u{2F95F}', '\u{7AAE}'),
    ('\u{2F9BF}', '\u{4D57}'),
];

/// Declares each query twice: as a function of the module, and as a method of `ucd_3_2_0`.
macro_rules! queries {
    ($($name:literal($min:literal..=$max:literal): $query:expr;)+) => {
        const FUNCTIONS: &[NativeDef] =
            &[$(def_positional($name, $min, $max, |vm, args| Call { vm, name: $name, is_old: false, args }.run($query))),+];
        const METHODS: &[NativeDef] = &[$(def_positional($name, $min + 1, $max + 1, |vm, args| {
            Call { vm, name: $name, is_old: true, args: &args[1..] }.run($query)
        })),+];
    };
}

queries! {
    "category"(1..=1): |call| {
        call.character().map(|c| if call.is_old { VERSION_3_2.category(c) } else { unicode::category(c) }.into())
    };
    "bidirectional"(1..=1): |call| match call.character()? {
        c if c.to_char().is_none() => Ok("L".into()),
        // Balinese vowel signs, which a later version changed.
        c if !call.is_old && matches!(c.to_u32(), 0x1B3A | 0x1B3C | 0x1B42) => Ok("NSM".into()),
        _ => Ok(call.property(|database, c| Some(database.bidirectional(c)))?.unwrap_or_default().into()),
    };
    "east_asian_width"(1..=1): |call| match call.character()?.to_u32() {
        // Even what is not assigned is wide in the blocks and planes of ideographs.
        0x3400..0x4DC0 | 0x4E00..0xA000 | 0xF900..0xFB00 | 0x20000..0x2FFFE | 0x30000..0x3FFFE
            if !call.character()?.is_char_and(unicode::is_assigned) => Ok("W".into()),
        _ => Ok(call.property(|database, c| Some(database.east_asian_width(c)))?.unwrap_or("N").into()),
    };
    "mirrored"(1..=1): |call| Ok(call.property(|database, c| Some(database.mirrored(c)))?.unwrap_or(0).into());
    "combining"(1..=1): |call| Ok(call.property(|database, c| Some(database.combining(c)))?.unwrap_or(0).into());
    "decomposition"(1..=1): |call| {
        Ok(call.character()?.to_char().filter(|&c| call.has(c)).map(decomposition).unwrap_or_default().into())
    };
    "decimal"(1..=2): |call| call.or_default(call.property(Ucd::decimal)?, "not a decimal");
    "digit"(1..=2): |call| call.or_default(call.property(Ucd::digit)?, "not a digit");
    "numeric"(1..=2): |call| {
        let value = if call.is_old { call.property(Ucd::numeric)? } else { unicode::numeric(call.character()?) };
        call.or_default(value, "not a numeric character")
    };
    "name"(1..=2): |call| {
        call.or_default(call.character()?.to_char().filter(|&c| call.has(c)).and_then(unicode::name), "no such name")
    };
    "lookup"(1..=1): Call::lookup;
    "normalize"(2..=2): |call| Ok(call.normalized()?.map_or_else(|| call.args[1].unwrapped().clone(), Value::from));
    "is_normalized"(2..=2): |call| Ok(call.normalized()?.is_none().into());
}

pub static MODULE: ModuleDef = ModuleDef::named("unicodedata")
    .doc("The properties of Unicode characters.")
    .functions(FUNCTIONS)
    .types(&[&OLD_DATABASE])
    .setup(|_, namespace| {
        namespace.define("unidata_version", unicode::VERSION);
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
    is_old: bool,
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

    fn database(&self) -> Ucd {
        if self.is_old { VERSION_3_2 } else { LATEST }
    }

    fn has(&self, c: char) -> bool {
        unicode::is_assigned(c) && self.database().membership(c)
    }

    /// `None` for a character that is not assigned.
    fn property<T>(&self, read: impl Fn(&Ucd, CodePoint) -> Option<T>) -> PyResult<Option<T>> {
        let c = self.character()?;
        Ok(c.is_char_and(unicode::is_assigned).then(|| read(&self.database(), c)).flatten())
    }

    /// `None` if the text is in that form already.
    fn normalized(&self) -> PyResult<Option<Ref<Str>>> {
        let (form, string) = self.form_and_text()?;
        if string.is_ascii() || !self.is_old && rustpython_unicode::is_normalized(form, string.text()) {
            return Ok(None);
        }
        self.vm.check_allocation(string.as_bytes().len(), 4)?;
        let uncorrected = |c: CodePoint| CORRECTED.iter().find(|pair| c == pair.0).map_or(c, |pair| pair.1.into());
        let old: Option<Wtf8Buf> = self.is_old.then(|| string.text().code_points().map(uncorrected).collect());
        let text = old.as_deref().unwrap_or(string.text());
        let result = unicode::convert_known(text, |c| self.has(c), |run| rustpython_unicode::normalize(form, run));
        (*result != *string.text()).then(|| checked(&result)).transpose()
    }

    fn or_default(&self, found: Option<impl Into<Value>>, missing: &str) -> PyResult {
        found.map(Into::into).or_else(|| self.args.get(1).cloned()).ok_or_else(|| PyErr::new(Exc::ValueError, missing))
    }

    fn lookup(&self) -> PyResult {
        let name = match self.args[0].get::<Str>() {
            Some(name) => name.to_string(),
            None => self.vm.with_bytes(&self.args[0], |name| String::from_utf8_lossy(name).into_owned())?,
        };
        match unicode::look_up(self.database(), &name) {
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

fn decomposition(c: char) -> String {
    let is_syllable = ('\u{AC00}'..='\u{D7A3}').contains(&c);
    if !is_syllable && !CORRECTED.iter().any(|pair| pair.0 == c) {
        return LATEST.decomposition(c.into());
    }
    let parts = rustpython_unicode::normalize(NormalizeForm::Nfd, Wtf8::new(&*c.encode_utf8(&mut [0; 4])));
    parts.code_points().map(|part| format!("{:04X}", part.to_u32())).collect::<Vec<_>>().join(" ")
}
