//! TOML values that remember where they were written, and the rules by which layers merge.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{hints, quoting};
use crate::core::error::{Error, Result};
use crate::core::param::Conflict;

/// One layer's text: a file, a built-in preset, or a flag's value.
#[derive(Debug, Default)]
pub struct Source {
    pub name: String,
    pub text: String,
    /// What relative paths in it start from.
    pub folder: PathBuf,
    pub from_flag: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Place {
    pub source: Arc<Source>,
    pub span: Range<usize>,
}

impl Place {
    /// An error that shows this place, with `remedy` beside it.
    pub fn error(&self, cause: &str, remedy: &str) -> Error {
        if self.source.text.is_empty() {
            return Error::input(format!("{cause}: {remedy}"));
        }
        let mark = AnnotationKind::Primary.span(self.span.clone()).label(remedy);
        let snippet = Snippet::source(&self.source.text).path(&self.source.name).annotation(mark);
        let report = [Level::ERROR.no_name().primary_title(cause).element(snippet)];
        Error::input(Renderer::plain().term_width(400).render(&report))
    }

    /// In an expression that is in no file.
    pub fn in_expression(text: &str, span: Range<usize>) -> Self {
        Self {
            source: Arc::new(Source { name: "expression".into(), text: text.into(), ..Default::default() }),
            span,
        }
    }

    pub fn text(&self) -> &str {
        self.source.text.get(self.span.clone()).unwrap_or_default()
    }
}

#[derive(Clone, Debug)]
pub enum Value {
    Bool(bool),
    /// Wide enough for any seed.
    Integer(i128),
    Float(f64),
    String(String),
    Array(Vec<Node>),
    Table(Vec<Entry>),
}

#[derive(Clone, Debug)]
pub struct Node {
    pub value: Value,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: String,
    pub key_place: Place,
    pub node: Node,
}

impl Node {
    pub fn parse(source: Source) -> Result<Self> {
        let source = Arc::new(source);
        let table = DeTable::parse(&source.text).map_err(|error| {
            let place = Place { source: source.clone(), span: error.span().unwrap_or(0..0) };
            let line = source.text.split('\n').nth(source.text[..place.span.start].matches('\n').count());
            place.error("this is not valid TOML", line.and_then(hints::syntax).unwrap_or(error.message()))
        })?;
        let table = Spanned::new(0..0, DeValue::Table(table.into_inner()));
        Ok(Self::from_toml(&table, &source, 0))
    }

    /// `offset` is where the parsed text starts in `source`.
    pub fn from_toml(value: &Spanned<DeValue>, source: &Arc<Source>, offset: usize) -> Self {
        let place = |span: Range<usize>| Place {
            source: source.clone(),
            span: span.start + offset..span.end + offset,
        };
        let entry = |(key, value): (&Spanned<toml::de::DeString>, _)| Entry {
            key: key.get_ref().to_string(),
            key_place: place(key.span()),
            node: Self::from_toml(value, source, offset),
        };
        let converted = match value.get_ref() {
            DeValue::Boolean(flag) => Value::Bool(*flag),
            // Too large even for this is out of every key's range, and is reported as that.
            DeValue::Integer(n) => {
                Value::Integer(i128::from_str_radix(n.as_str(), n.radix()).unwrap_or(i128::MAX))
            }
            DeValue::Float(x) => Value::Float(x.as_str().parse().unwrap_or(f64::NAN)),
            DeValue::String(text) => Value::String(text.to_string()),
            DeValue::Datetime(date) => Value::String(date.to_string()),
            DeValue::Array(items) => {
                Value::Array(items.iter().map(|item| Self::from_toml(item, source, offset)).collect())
            }
            DeValue::Table(table) => Value::Table(table.iter().map(entry).collect()),
        };
        Self { value: converted, place: place(value.span()) }
    }

    /// A layer with no text behind it: defaults, or a manifest's preset.
    pub fn from_json(json: &serde_json::Value) -> Self {
        Self::from_json_in(json, &Arc::default())
    }

    pub fn from_json_in(json: &serde_json::Value, source: &Arc<Source>) -> Self {
        use serde_json::Value as Json;
        let entry = |(key, json): (&String, _)| Entry {
            key: key.clone(),
            key_place: Place::default(),
            node: Self::from_json_in(json, source),
        };
        let value = match json {
            Json::Null => Value::String("none".into()),
            Json::Bool(flag) => Value::Bool(*flag),
            Json::Number(n) => {
                n.as_i128().map_or(Value::Float(n.as_f64().unwrap_or(f64::NAN)), Value::Integer)
            }
            Json::String(text) => Value::String(text.clone()),
            Json::Array(items) => {
                Value::Array(items.iter().map(|item| Self::from_json_in(item, source)).collect())
            }
            Json::Object(table) => Value::Table(table.iter().map(entry).collect()),
        };
        Self { value, place: Place { source: source.clone(), span: 0..0 } }
    }

    /// A table of one key.
    pub fn table(key: &str, key_place: Place, node: Self) -> Self {
        Self {
            place: key_place.clone(),
            value: Value::Table(vec![Entry { key: key.into(), key_place, node }]),
        }
    }

    pub fn as_str(&self) -> Option<&str> {
        if let Value::String(text) = &self.value { Some(text) } else { None }
    }

    /// A table's key, or a list's item of that name. A list's unnamed items are numbered from 1.
    pub fn get(&self, key: &str) -> Option<&Self> {
        match &self.value {
            Value::Table(entries) => entries.iter().find(|entry| entry.key == key).map(|entry| &entry.node),
            Value::Array(items) => {
                let numbered = || {
                    items
                        .get(key.parse::<usize>().ok()?.checked_sub(1)?)
                        .filter(|item| !matches!(item.value, Value::Table(_)))
                };
                items.iter().find(|item| item.name() == Some(key)).or_else(numbered)
            }
            Value::String(_) if key == "1" => Some(self),
            _ => None,
        }
    }

    /// Where some bytes of this string were written. Escapes and quotes make that differ from their place in it.
    pub fn inside(&self, span: Range<usize>) -> Place {
        let (text, written) = (self.as_str().unwrap_or_default(), self.place.text());
        match quoting::offsets(written, text) {
            Some(offsets) if span.end < offsets.len() => {
                let [start, end] = [span.start, span.end].map(|at| self.place.span.start + offsets[at]);
                Place { source: self.place.source.clone(), span: start..end }
            }
            _ if written.is_empty() && !text.is_empty() => Place::in_expression(text, span),
            _ => self.place.clone(),
        }
    }

    pub fn find(&self, dotted: &str) -> Option<&Self> {
        dotted.split('.').try_fold(self, Self::get)
    }

    /// The items of a list that is reached through tables alone.
    pub fn items_mut(&mut self, dotted: &str) -> Option<&mut Vec<Self>> {
        let node = dotted.split('.').try_fold(self, |node, key| match &mut node.value {
            Value::Table(entries) => {
                entries.iter_mut().find(|entry| entry.key == key).map(|entry| &mut entry.node)
            }
            _ => None,
        })?;
        if let Value::Array(items) = &mut node.value { Some(items) } else { None }
    }

    /// An error that shows the line of a key at fault.
    pub fn blame(&self, Conflict { key, message, within }: Conflict) -> Error {
        match (within, self.find(&key)) {
            (Some((span, cause)), Some(node)) => {
                node.inside(span).error(&format!("in `{key}`, {cause}"), &message)
            }
            _ => self.nearest(&key).error(&format!("`{key}` cannot be used"), &message),
        }
    }

    /// The place of a dotted key, or of the nearest table round it that was written.
    pub fn nearest(&self, dotted: &str) -> &Place {
        let parent = || dotted.rsplit_once('.').map_or(&self.place, |(parent, _)| self.nearest(parent));
        self.find(dotted).map_or_else(parent, |node| &node.place)
    }

    pub fn remove(&mut self, dotted: &str) -> Option<Self> {
        let Value::Table(entries) = &mut self.value else { return None };
        let (key, rest) = dotted.split_once('.').map_or((dotted, None), |(key, rest)| (key, Some(rest)));
        let index = entries.iter().position(|entry| entry.key == key)?;
        match rest {
            Some(rest) => entries[index].node.remove(rest),
            None => Some(entries.remove(index).node),
        }
    }

    /// What an item of a list is called.
    pub fn name(&self) -> Option<&str> {
        self.get("name").or(self.get("op"))?.as_str()
    }

    /// Lays `over` on top: tables merge by key, lists of tables by name, and the rest is replaced.
    pub fn merge(&mut self, over: Self) {
        match (&mut self.value, over.value) {
            (Value::Table(entries), Value::Table(others)) => {
                for other in others {
                    match entries.iter_mut().find(|entry| entry.key == other.key) {
                        Some(entry) => entry.node.merge(other.node),
                        None => entries.push(other),
                    }
                }
            }
            (Value::Array(items), Value::Array(others))
                if others.iter().any(|other| other.name().is_some()) =>
            {
                let mut unmerged: Vec<_> = items.iter().map(|item| item.name().map(str::to_owned)).collect();
                for other in others {
                    // A name that one layer uses twice is appended the second time, and refused later.
                    let index =
                        unmerged.iter().position(|name| name.is_some() && name.as_deref() == other.name());
                    let Some(index) = index else {
                        items.push(other);
                        continue;
                    };
                    unmerged[index] = None;
                    let op = |item: &Self| item.get("op").and_then(Self::as_str).map(str::to_owned);
                    // Another op takes other keys, so it keeps nothing but the place in the list.
                    if op(&other).is_some_and(|new| Some(new) != op(&items[index])) {
                        items[index] = other;
                    } else {
                        items[index].merge(other);
                    }
                }
            }
            (_, value) => *self = Self { value, place: over.place },
        }
    }

    /// Moves each list item that has a `before` key in front of the item that it names, and drops the key.
    /// The moves are made in the order in which they are written.
    pub fn reorder(&mut self) -> Result<()> {
        match &mut self.value {
            Value::Table(entries) => entries.iter_mut().try_for_each(|entry| entry.node.reorder()),
            Value::Array(items) => {
                let written =
                    |(index, item): (usize, &Self)| Some((item.get("before")?.place.span.start, index));
                while let Some((_, index)) = items.iter().enumerate().filter_map(written).min() {
                    let mut item = items.remove(index);
                    let before = item.remove("before").expect("it was just found");
                    let target = items
                        .iter()
                        .position(|other| other.name().is_some() && other.name() == before.as_str());
                    let target =
                        target.or((before.as_str() == Some("none")).then_some(index)).ok_or_else(|| {
                            let names: Vec<_> = items.iter().filter_map(Self::name).collect();
                            before.place.error(
                                "`before` names nothing else in its list",
                                &format!("choose from: {}", names.join(", ")),
                            )
                        })?;
                    items.insert(target, item);
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }
}
