//! As much JSON as a dictionary needs, so that the crate has no dependencies.

use std::fmt::{self, Display, Formatter, Write};

#[derive(Clone)]
pub enum Json {
    True,
    Number(i64),
    Text(String),
    List(Vec<Json>),
    Object(Vec<(String, Json)>),
}

impl Json {
    pub fn object<'key>(members: impl IntoIterator<Item = (&'key str, Json)>) -> Self {
        Self::Object(members.into_iter().map(|(key, value)| (key.into(), value)).collect())
    }

    pub fn time(nanoseconds: u64) -> Self {
        Self::Text(nanoseconds.to_string())
    }

    pub fn hex(value: u64) -> Self {
        Self::Text(format!("{value:#x}"))
    }

    /// Adds or replaces a member of an object.
    pub fn set(&mut self, key: &str, value: Json) {
        if let Self::Object(members) = self {
            members.retain(|(other, _)| other != key);
            members.push((key.into(), value));
        }
    }
}

impl From<&str> for Json {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<i64> for Json {
    fn from(number: i64) -> Self {
        Self::Number(number)
    }
}

fn quote(out: &mut Formatter, text: &str) -> fmt::Result {
    out.write_char('"')?;
    for letter in text.chars() {
        match letter {
            '"' | '\\' | '\0'..='\x1f' => write!(out, "\\u{:04x}", letter as u32)?,
            _ => out.write_char(letter)?,
        }
    }
    out.write_char('"')
}

impl Display for Json {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let separator = |index| if index == 0 { "" } else { "," };
        match self {
            Self::True => out.write_str("true"),
            Self::Number(number) => write!(out, "{number}"),
            Self::Text(text) => quote(out, text),
            Self::List(items) => {
                out.write_char('[')?;
                for (index, item) in items.iter().enumerate() {
                    write!(out, "{}{item}", separator(index))?;
                }
                out.write_char(']')
            }
            Self::Object(members) => {
                out.write_char('{')?;
                for (index, (key, value)) in members.iter().enumerate() {
                    out.write_str(separator(index))?;
                    quote(out, key)?;
                    write!(out, ":{value}")?;
                }
                out.write_char('}')
            }
        }
    }
}
