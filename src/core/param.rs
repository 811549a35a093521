//! One definition for each parameter: its doc comment, default and range. Validation, the JSON
//! Schema and the reference page all read the [`Kind`] that [`params!`] derives from it.

use std::ops::Range;
use std::path::PathBuf;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

/// The least and greatest value allowed, inclusive.
pub type Bounds = [f64; 2];

/// What a key accepts.
#[derive(Clone, Debug)]
pub enum Kind {
    Bool,
    Integer(Bounds),
    Number(Bounds),
    Seed,
    Text,
    Path,
    Expression,
    /// A number, or an expression whose values are held within the same bounds.
    Amount(Bounds),
    /// Two numbers, such as a position.
    Point,
    Color,
    Choice(Vec<&'static str>),
    Size(Bounds),
    Interval(Bounds),
    /// The inner kind, or `"none"`.
    Optional(Box<Kind>),
    List(Box<Kind>),
    Table(Vec<Definition>),
    /// A list of tables that merge by name. Each has `fields`, and those of its `op` if there are ops.
    Named {
        fields: Vec<Definition>,
        ops: Vec<Definition>,
    },
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: &'static str,
    pub doc: &'static str,
    pub default: Value,
    pub kind: Kind,
}

/// A fault that no single key's range shows, such as two limits in the wrong order.
#[derive(Debug)]
pub struct Conflict {
    /// The key to point at, dotted.
    pub key: String,
    pub message: String,
    /// The bytes at fault in the key's text, and what is wrong with them.
    pub within: Option<(Range<usize>, String)>,
}

impl Conflict {
    /// Fails with `message` at `key` unless `holds`.
    pub fn unless(holds: bool, key: &str, message: impl Into<String>) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(Self { key: key.into(), message: message.into(), within: None }) }
    }

    pub fn inside(self, table: &str) -> Self {
        Self { key: format!("{table}.{}", self.key), ..self }
    }
}

/// A type that a preset key can have.
pub trait Param {
    fn kind(bounds: Bounds) -> Kind;
}

/// The keys of a type made by [`params!`].
pub trait Table {
    const DOC: &'static str;
    fn fields() -> Vec<Definition>;
}

/// Goes through text so that an `f32` 1.9 stays 1.9 and does not widen to 1.899999976.
pub fn to_json(value: &impl Serialize) -> Value {
    let text = serde_json::to_string(value).expect("parameters have only string keys");
    serde_json::from_str(&text).expect("serde_json reads what it wrote")
}

/// Defines a table of parameters, each as `name: Type = default, least..=greatest;`. With
/// `@named`, it is an entry of a list whose entries merge by name.
macro_rules! params {
    (
        $(#[doc = $about:literal])+
        $(@$named:ident)?
        pub struct $name:ident {
            $(
                $(#[doc = $doc:literal])+
                $field:ident: $type:ty = $default:expr $(, $min:literal..=$max:literal)?;
            )*
        }
    ) => {
        $(#[doc = $about])+
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(default)]
        pub struct $name {
            $($(#[doc = $doc])+ pub $field: $type,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }

        impl $crate::core::param::Table for $name {
            const DOC: &'static str = concat!($($about),+).trim_ascii();

            fn fields() -> Vec<$crate::core::param::Definition> {
                let defaults = Self::default();
                vec![$($crate::core::param::Definition {
                    name: stringify!($field).trim_start_matches("r#"),
                    doc: concat!($($doc),+).trim_ascii(),
                    default: $crate::core::param::to_json(&defaults.$field),
                    kind: <$type as $crate::core::param::Param>::kind(
                        $crate::core::param::params!(@bounds $($min, $max)?)
                    ),
                },)*]
            }
        }

        impl $crate::core::param::Param for $name {
            fn kind(_: $crate::core::param::Bounds) -> $crate::core::param::Kind {
                let fields = <Self as $crate::core::param::Table>::fields();
                $crate::core::param::params!(@kind fields $($named)?)
            }
        }
    };
    (@kind $fields:ident) => { $crate::core::param::Kind::Table($fields) };
    (@kind $fields:ident named) => { $crate::core::param::Kind::Named { fields: $fields, ops: Vec::new() } };
    (@bounds) => { [f64::NEG_INFINITY, f64::INFINITY] };
    (@bounds $min:literal, $max:literal) => { [f64::from($min), f64::from($max)] };
}

/// Defines a key that takes one of a few words, each as `Variant = "word"`.
macro_rules! choice {
    ($(#[$about:meta])* pub enum $name:ident { $($(#[$doc:meta])* $variant:ident = $word:literal,)+ }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        pub enum $name {
            $($(#[$doc])* #[serde(rename = $word)] $variant,)+
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(match self { $(Self::$variant => $word,)+ })
            }
        }

        impl $crate::core::param::Param for $name {
            fn kind(_: $crate::core::param::Bounds) -> $crate::core::param::Kind {
                $crate::core::param::Kind::Choice(vec![$($word),+])
            }
        }
    };
}

/// Defines `Op`, a choice among tables by the key `op`, each as `"word" => Variant(Table)`.
macro_rules! ops {
    ($($word:literal => $variant:ident($table:ty),)+) => {
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(tag = "op")]
        pub enum Op {
            $(#[serde(rename = $word)] $variant($table),)+
        }

        impl Op {
            pub fn name(&self) -> &'static str {
                match self { $(Self::$variant(_) => $word,)+ }
            }

            /// One table for each.
            pub fn fields() -> Vec<$crate::core::param::Definition> {
                vec![$($crate::core::param::Definition {
                    name: $word,
                    doc: <$table as $crate::core::param::Table>::DOC,
                    default: serde_json::Value::Null,
                    kind: <$table as $crate::core::param::Param>::kind([0.0; 2]),
                },)+]
            }
        }
    };
}
pub(crate) use {choice, ops, params};

macro_rules! kinds {
    ($($type:ty => |$bounds:pat_param| $kind:expr,)+) => {
        $(impl Param for $type {
            fn kind($bounds: Bounds) -> Kind {
                $kind
            }
        })+
    };
}

kinds! {
    bool => |_| Kind::Bool,
    usize => |bounds| Kind::Integer(bounds),
    f32 => |bounds| Kind::Number(bounds),
    f64 => |bounds| Kind::Number(bounds),
    [f32; 2] => |bounds| Kind::Interval(bounds),
    String => |_| Kind::Text,
    Seed => |_| Kind::Seed,
    Size => |bounds| Kind::Size(bounds),
    InputPath => |_| Kind::Path,
    ShapePath => |_| Kind::Path,
    Expression => |_| Kind::Expression,
    Amount => |bounds| Kind::Amount(bounds),
    Point => |_| Kind::Point,
    crate::core::color::Srgb => |_| Kind::Color,
}

impl<T: Param> Param for Option<T> {
    fn kind(bounds: Bounds) -> Kind {
        Kind::Optional(Box::new(T::kind(bounds)))
    }
}

impl<T: Param> Param for Vec<T> {
    fn kind(bounds: Bounds) -> Kind {
        match T::kind(bounds) {
            named @ Kind::Named { .. } => named,
            item => Kind::List(Box::new(item)),
        }
    }
}

/// A seed is a string in JSON, where many readers would round a large number to 53 bits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Seed(pub u64);

impl Serialize for Seed {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

impl<'de> Deserialize<'de> for Seed {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map(Self).map_err(serde::de::Error::custom)
    }
}

/// Samples along one side, or width and height.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Size {
    Side(usize),
    Both([usize; 2]),
}

impl Size {
    /// Width and height, a single number meaning a square.
    pub fn square(self) -> [usize; 2] {
        match self {
            Self::Side(side) => [side, side],
            Self::Both(both) => both,
        }
    }

    /// (rows, columns) of an equirectangular map, a single number being its width.
    pub fn panorama(self) -> (usize, usize) {
        match self {
            Self::Side(width) => (width / 2, width),
            Self::Both([width, height]) => (height, width),
        }
    }
}

/// The text of an expression, which gives a number at each sample. Loading a preset checks it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Expression(pub String);

/// One number for the whole map, or an expression.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Amount {
    Number(f32),
    Expression(Expression),
}

impl Amount {
    pub fn expression(&self) -> Option<&Expression> {
        if let Self::Expression(expression) = self { Some(expression) } else { None }
    }
}

/// Two numbers. As a position, they are metres east and south of the north-west corner.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Point(pub [f32; 2]);

impl Point {
    /// Of either number, either side of 0.
    pub const MOST: f64 = 1e8;
}

/// `FILE#ID`: a shape in a drawing.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub struct ShapePath {
    pub file: InputPath,
    pub id: Option<String>,
}

impl From<String> for ShapePath {
    fn from(text: String) -> Self {
        // A folder such as `C#` starts no id.
        let ends_file = |&at: &usize| {
            let file = text[..at].to_lowercase();
            [".svg", ".geojson", ".json"].iter().any(|extension| file.ends_with(extension))
        };
        match text.match_indices('#').map(|(at, _)| at).find(ends_file) {
            Some(at) => Self { file: InputPath(text[..at].into()), id: Some(text[at + 1..].into()) },
            None => Self { file: InputPath(text.into()), id: None },
        }
    }
}

impl From<ShapePath> for String {
    fn from(ShapePath { file, id }: ShapePath) -> Self {
        let name = file.0.file_name().unwrap_or_default().to_string_lossy();
        id.map_or(name.to_string(), |id| format!("{name}#{id}"))
    }
}

/// A file that a preset names. Only its name is written to a manifest, so that the same bake made
/// in two places gives the same bytes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub struct InputPath(pub PathBuf);

impl InputPath {
    /// Stands for the folder of a file that a manifest names, which it does not record.
    pub const NAME_ONLY: &str = "<not in the baked folder>";

    pub fn is_name_only(&self) -> bool {
        self.0.starts_with(Self::NAME_ONLY)
    }
}

impl Serialize for InputPath {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.0.file_name().unwrap_or_default().to_string_lossy())
    }
}
