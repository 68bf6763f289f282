//! JSON values, for writing only.

use std::borrow::Cow;
use std::fmt::{self, Write};

pub enum Json {
    Null,
    Bool(bool),
    Count(u64),
    /// Always finite.
    Float(f64),
    Text(String),
    List(Vec<Json>),
    Object(Vec<(Cow<'static, str>, Json)>),
}

/// `object! { "key": value, ... }`, where each value converts to [`Json`].
macro_rules! object {
    ($($key:literal: $value:expr),* $(,)?) => {
        $crate::inspect::Json::Object(vec![$(($key.into(), $value.into())),*])
    };
}
pub(super) use object;

macro_rules! conversions {
    ($($value:ident: $source:ty => $json:expr;)+) => {$(
        impl From<$source> for Json {
            fn from($value: $source) -> Json {
                $json
            }
        }
    )+};
}

conversions! {
    truth: bool => Json::Bool(truth);
    count: u32 => Json::Count(count.into());
    count: u64 => Json::Count(count);
    count: usize => Json::Count(count as u64);
    x: f64 => Json::Float(x);
    text: &str => Json::Text(text.into());
    text: String => Json::Text(text);
}

impl<T: Into<Json>> From<Option<T>> for Json {
    fn from(value: Option<T>) -> Json {
        value.map_or(Json::Null, Into::into)
    }
}

impl Json {
    pub fn list<T: Into<Json>>(items: impl IntoIterator<Item = T>) -> Json {
        Json::List(items.into_iter().map(Into::into).collect())
    }

    pub fn map<T: Into<Json>>(members: impl IntoIterator<Item = (impl ToString, T)>) -> Json {
        Json::Object(members.into_iter().map(|(key, value)| (key.to_string().into(), value.into())).collect())
    }
}

/// `<` is escaped too, so that the text is safe inside a page's `<script>`.
fn write_string(out: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    out.write_char('"')?;
    for character in text.chars() {
        match character {
            '"' | '\\' => write!(out, "\\{character}")?,
            '\0'..' ' | '<' => write!(out, "\\u{:04x}", u32::from(character))?,
            _ => out.write_char(character)?,
        }
    }
    out.write_char('"')
}

impl fmt::Display for Json {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let separator = |index: usize| if index == 0 { "" } else { "," };
        match self {
            Json::Null => out.write_str("null"),
            Json::Bool(truth) => write!(out, "{truth}"),
            Json::Count(count) => write!(out, "{count}"),
            Json::Float(x) => write!(out, "{x:?}"),
            Json::Text(text) => write_string(out, text),
            Json::List(items) => {
                out.write_char('[')?;
                items.iter().enumerate().try_for_each(|(index, item)| write!(out, "{}{item}", separator(index)))?;
                out.write_char(']')
            }
            Json::Object(members) => {
                out.write_char('{')?;
                for (index, (key, value)) in members.iter().enumerate() {
                    out.write_str(separator(index))?;
                    write_string(out, key)?;
                    write!(out, ":{value}")?;
                }
                out.write_char('}')
            }
        }
    }
}
