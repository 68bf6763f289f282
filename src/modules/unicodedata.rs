//! `unicodedata`: the Unicode character database.

use rustpython_unicode::{LookupResult, NormalizeForm, Ucd};

use crate::builtins::buffer;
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

/// The ideographs that had a numeric value in Unicode 3.2.
const OLD_NUMERALS: &str = "一七万三九二五京亿仟伍佰億兆兩八六十千卅叁参參四垓壱壹廿弌弍弎弐拾捌柒玖百肆萬貮贰陆陌陸零";

/// Declares each query twice: as a function of the module, and as a method of `ucd_3_2_0`.
macro_rules! queries {
    (|$call:ident| $($(#[doc = $doc:literal])+ fn $name:ident($($parameters:tt)+) -> $result:ty $body:block)+) => {
        natives!(
            static FUNCTIONS: Functions;
            $($(#[doc = $doc])+ fn $name(vm: &Vm, $($parameters)+) -> PyResult<$result> {
                let $call = Call { vm, name: stringify!($name), is_old: false };
                $body
            })+
        );

        static METHODS: &[NativeDef] = {
            natives!(
                static TABLE: Methods;
                $($(#[doc = $doc])+ fn $name(vm: &Vm, _this: &Value, $($parameters)+) -> PyResult<$result> {
                    let $call = Call { vm, name: stringify!($name), is_old: true };
                    $body
                })+
            );
            TABLE
        };
    };
}

queries! { |call|
    /// Return the character's general category, such as 'Lu' for a capital letter.
    fn category(chr: &Value) -> &'static str {
        call.character(chr).map(|c| if call.is_old { VERSION_3_2.category(c) } else { unicode::category(c) })
    }

    /// Return the character's class in bidirectional text, such as 'L', or '' if it has none.
    fn bidirectional(chr: &Value) -> &'static str {
        Ok(match call.character(chr)? {
            c if c.to_char().is_none() => "L",
            // Balinese vowel signs, which a later version changed.
            c if !call.is_old && matches!(c.to_u32(), 0x1B3A | 0x1B3C | 0x1B42) => "NSM",
            _ => call.property(chr, |database, c| Some(database.bidirectional(c)))?.unwrap_or_default(),
        })
    }

    /// Return how wide the character is in East Asian text: 'W', 'F', 'Na', 'H', 'A' or 'N'.
    fn east_asian_width(chr: &Value) -> &'static str {
        let c = call.character(chr)?;
        Ok(match c.to_u32() {
            // Even what is not assigned is wide in the blocks and planes of ideographs.
            0x3400..0x4DC0 | 0x4E00..0xA000 | 0xF900..0xFB00 | 0x20000..0x2FFFE | 0x30000..0x3FFFE
                if !c.is_char_and(unicode::is_assigned) => "W",
            _ => call.property(chr, |database, c| Some(database.east_asian_width(c)))?.unwrap_or("N"),
        })
    }

    /// Return 1 if the character is drawn reversed in text that runs from right to left, or else 0.
    fn mirrored(chr: &Value) -> i32 {
        Ok(call.property(chr, |database, c| Some(database.mirrored(c)))?.unwrap_or(0))
    }

    /// Return the class by which combining marks are ordered, or 0 if the character has none.
    fn combining(chr: &Value) -> u8 {
        Ok(call.property(chr, |database, c| Some(database.combining(c)))?.unwrap_or(0))
    }

    /// Return the code points that the character breaks into, in hexadecimal, or '' if it does not.
    fn decomposition(chr: &Value) -> String {
        Ok(call.known(chr)?.map(parts_of).unwrap_or_default())
    }

    /// Return the value of a decimal digit. For another character return `default`, or raise ValueError.
    fn decimal(chr: &Value, #[default(omitted)] default: Option<&Value>) -> Value {
        or_default(call.property(chr, Ucd::decimal)?, default, "not a decimal")
    }

    /// Return the value of any digit, such as '²'. For another character return `default`, or raise ValueError.
    fn digit(chr: &Value, #[default(omitted)] default: Option<&Value>) -> Value {
        or_default(call.property(chr, Ucd::digit)?, default, "not a digit")
    }

    /// Return the value of a numeral as a float. For another character return `default`, or raise ValueError.
    fn numeric(chr: &Value, #[default(omitted)] default: Option<&Value>) -> Value {
        let c = call.character(chr)?;
        let value = if call.is_old { old_numeric(c) } else { unicode::numeric(c) };
        or_default(value, default, "not a numeric character")
    }

    /// Return the character's name. If it has none return `default`, or raise ValueError.
    fn name(chr: &Value, #[default(omitted)] default: Option<&Value>) -> Value {
        or_default(call.known(chr)?.and_then(unicode::name), default, "no such name")
    }

    /// Return the character, or the sequence, that has this name. Raise KeyError if there is none.
    fn lookup(name: &Value) -> Ref<Str> {
        let name = match name.get::<Str>() {
            Some(name) => name.to_string(),
            None => buffer::with_bytes(call.vm, name, |name| String::from_utf8_lossy(name).into_owned())?,
        };
        match unicode::look_up(call.database(), &name) {
            Some(LookupResult::Character(c)) => Ok(Str::from_code_point(c.into())),
            Some(LookupResult::Sequence(text)) => Ok(Str::of(text)),
            None => raise!(KeyError, "undefined character name '{name}'"),
        }
    }

    /// Return the string in a normal form: 'NFC', 'NFKC', 'NFD' or 'NFKD'.
    fn normalize(form: &Ref<Str>, unistr: &Ref<Str>) -> Ref<Str> {
        Ok(call.normalized(form, unistr)?.unwrap_or_else(|| unistr.clone()))
    }

    /// Return whether normalize() would leave the string as it is.
    fn is_normalized(form: &Ref<Str>, unistr: &Ref<Str>) -> bool {
        Ok(call.normalized(form, unistr)?.is_none())
    }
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
}

impl Call<'_> {
    fn character(&self, chr: &Value) -> PyResult<CodePoint> {
        let (name, expected) = (self.name, "argument must be a unicode character");
        let Some(string) = chr.get::<Str>() else {
            raise!(TypeError, "{name}() {expected}, not {}", self.vm.class_of(chr));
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

    /// `None` for a character that this version lacks.
    fn known(&self, chr: &Value) -> PyResult<Option<char>> {
        Ok(self.character(chr)?.to_char().filter(|&c| self.has(c)))
    }

    /// `None` for a character that is not assigned.
    fn property<T>(&self, chr: &Value, read: impl Fn(&Ucd, CodePoint) -> Option<T>) -> PyResult<Option<T>> {
        let c = self.character(chr)?;
        Ok(c.is_char_and(unicode::is_assigned).then(|| read(&self.database(), c)).flatten())
    }

    /// `None` if the text is in that form already.
    fn normalized(&self, form: &Str, string: &Str) -> PyResult<Option<Ref<Str>>> {
        let form: NormalizeForm = (form.as_str().and_then(|form| form.parse().ok()))
            .ok_or_else(|| error!(ValueError, "invalid normalization form"))?;
        if string.is_ascii() || !self.is_old && rustpython_unicode::is_normalized(form, string.text()) {
            return Ok(None);
        }
        self.vm.check_allocation(string.as_bytes().len(), 4)?;
        let uncorrected = |c: CodePoint| CORRECTED.iter().find(|pair| c == pair.0).map_or(c, |pair| pair.1.into());
        let old: Option<Wtf8Buf> = self.is_old.then(|| string.text().code_points().map(uncorrected).collect());
        let text = old.as_deref().unwrap_or(string.text());
        // A character that is newer than the database is not decomposed, but is ordered and composed.
        let takes_part = |c| self.has(c) || unicode::is_assigned(c) && parts_of(c).is_empty();
        let result = unicode::convert_known(text, takes_part, |run| rustpython_unicode::normalize(form, run));
        (*result != *string.text()).then(|| checked(&result)).transpose()
    }
}

fn old_numeric(c: CodePoint) -> Option<f64> {
    let had_value = |c: char| match c {
        '\u{9F8}' | '\u{10341}' | '\u{1034A}' => false,
        '\u{3400}'..'\u{A000}' | '\u{F900}'..'\u{FB00}' | '\u{20000}'.. => OLD_NUMERALS.contains(c),
        _ => unicode::is_assigned(c),
    };
    c.is_char_and(had_value).then(|| VERSION_3_2.numeric(c))?
}

fn or_default(found: Option<impl Into<Value>>, default: Option<&Value>, missing: &str) -> PyResult {
    found.map(Into::into).or_else(|| default.cloned()).ok_or_else(|| PyErr::new(Exc::ValueError, missing))
}

fn parts_of(c: char) -> String {
    let is_syllable = ('\u{AC00}'..='\u{D7A3}').contains(&c);
    if !is_syllable && !CORRECTED.iter().any(|pair| pair.0 == c) {
        return LATEST.decomposition(c.into());
    }
    let parts = rustpython_unicode::normalize(NormalizeForm::Nfd, Wtf8::new(&*c.encode_utf8(&mut [0; 4])));
    parts.code_points().map(|part| format!("{:04X}", part.to_u32())).collect::<Vec<_>>().join(" ")
}
