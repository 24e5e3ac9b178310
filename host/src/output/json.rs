//! JSON values that keep every digit of an exact number, and the order of their keys.
//!
//! `serde_json` does both only under features that would change it for every crate in a build.

use std::fmt;

use crate::Decimal;

/// A JSON value. It prints on one line.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Json {
    /// No value.
    #[default]
    Null,
    /// True or false.
    Flag(bool),
    /// A count.
    Integer(i128),
    /// An exact distance or weight.
    Exact(Decimal),
    /// A score or a time. One that is not finite prints as `null`.
    Real(f64),
    /// A string.
    Text(String),
    /// An array.
    List(Vec<Json>),
    /// An object.
    Object(Vec<(String, Json)>),
}

/// A [`Json::Object`], from `"key": value` pairs.
macro_rules! object {
    ($($key:literal: $value:expr),* $(,)?) => {
        $crate::output::Json::Object(vec![$(($key.into(), $crate::output::Json::from($value))),*])
    };
}
pub(crate) use object;

impl Json {
    /// The value of `key`, if this is an object that has it.
    pub fn get(&self, key: &str) -> Option<&Self> {
        let Self::Object(entries) = self else { return None };
        entries.iter().find(|entry| entry.0 == key).map(|entry| &entry.1)
    }

    /// Adds `key` to an object, or replaces its value. Any other value becomes an object first.
    pub(crate) fn set(&mut self, key: &str, value: impl Into<Self>) {
        let Self::Object(entries) = self else {
            *self = Self::Object(vec![(key.into(), value.into())]);
            return;
        };
        match entries.iter_mut().find(|entry| entry.0 == key) {
            Some(entry) => entry.1 = value.into(),
            None => entries.push((key.into(), value.into())),
        }
    }
}

impl fmt::Display for Json {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let comma = |index: usize| if index > 0 { "," } else { "" };
        let string = |text: &str| serde_json::Value::from(text);
        match self {
            Self::Null => f.write_str("null"),
            Self::Flag(flag) => write!(f, "{flag}"),
            Self::Integer(number) => write!(f, "{number}"),
            Self::Exact(number) => write!(f, "{number}"),
            Self::Real(number) => write!(f, "{}", serde_json::Value::from(*number)),
            Self::Text(text) => write!(f, "{}", string(text)),
            Self::List(values) => {
                f.write_str("[")?;
                for (index, value) in values.iter().enumerate() {
                    write!(f, "{}{value}", comma(index))?;
                }
                f.write_str("]")
            }
            Self::Object(entries) => {
                f.write_str("{")?;
                for (index, (key, value)) in entries.iter().enumerate() {
                    write!(f, "{}{}:{value}", comma(index), string(key))?;
                }
                f.write_str("}")
            }
        }
    }
}

macro_rules! conversions {
    ($($from:ty => |$value:ident| $json:expr),* $(,)?) => {
        $(impl From<$from> for Json {
            fn from($value: $from) -> Self {
                $json
            }
        })*
    };
}

conversions! {
    bool => |flag| Self::Flag(flag),
    u32 => |count| Self::Integer(count.into()),
    u64 => |count| Self::Integer(count.into()),
    u128 => |count| Self::Integer(count as i128),
    usize => |count| Self::Integer(count as i128),
    f64 => |number| Self::Real(number),
    Decimal => |number| Self::Exact(number),
    String => |text| Self::Text(text),
    &str => |text| Self::Text(text.into()),
}

impl<T: Into<Json>> From<Option<T>> for Json {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, T::into)
    }
}

impl<T: Into<Json>> From<Vec<T>> for Json {
    fn from(values: Vec<T>) -> Self {
        values.into_iter().collect()
    }
}

impl<T: Into<Json>> FromIterator<T> for Json {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Self::List(values.into_iter().map(T::into).collect())
    }
}

#[cfg(test)]
mod tests {
    use farness_engine::graph::Scale;

    #[test]
    fn digits_and_order_are_kept() {
        let exact = Scale { decimals: 20 }.of(123_456_789_012_345_678_901_234_i128);
        let value = object! {"z": exact, "a\"": vec![1.0, f64::INFINITY], "none": None::<u32>};
        assert_eq!(
            value.to_string(),
            r#"{"z":1234.56789012345678901234,"a\"":[1.0,null],"none":null}"#
        );
    }
}
