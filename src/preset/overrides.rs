//! Changes laid over a preset from outside it: `--set`, and the flags that are short for it.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use toml::de::DeValue;

use super::WorldParams;
use super::hints::suggest;
use super::tree::{Node, Place, Source, Value};
use crate::core::error::Result;
use crate::core::param::{Definition, Kind, Table};

/// Changes to a preset, applied in order.
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    changes: Vec<Change>,
}

#[derive(Clone, Debug)]
enum Change {
    /// `KEY=VALUE`, and the flag to blame for it.
    Set { flag: &'static str, text: String, literal: bool },
    /// Takes out the steps. Those that are placed stay, disabled, since expressions may name their footprints.
    DropSteps,
}

impl Overrides {
    /// No changes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets one key, as `--set` does: `"terrain.steps.spectral.exponent=1.5"`.
    pub fn set(&mut self, assignment: &str) -> &mut Self {
        self.changes.push(Change::Set { flag: "--set", text: assignment.into(), literal: false });
        self
    }

    /// Sets `key` on behalf of `flag`, which errors then name.
    #[doc(hidden)]
    pub fn flag(&mut self, flag: &'static str, key: &str, value: &str) -> &mut Self {
        self.changes.push(Change::Set { flag, text: format!("{key}={value}"), literal: false });
        self
    }

    /// Sets `key` to a path, whatever it may look like to TOML.
    #[doc(hidden)]
    pub fn path(&mut self, key: &str, path: &Path) -> &mut Self {
        self.changes.push(Change::Set {
            flag: "--from",
            text: format!("{key}={}", path.display()),
            literal: true,
        });
        self
    }

    /// Replaces the terrain's steps by a height map, as `--from` does.
    pub fn import(&mut self, path: impl AsRef<Path>) -> &mut Self {
        self.changes.push(Change::DropSteps);
        self.flag("--from", "terrain.steps", "[{op='file'}]").path("terrain.steps.file.path", path.as_ref())
    }

    /// Joins more files to the one that [`Self::import`] gave.
    #[doc(hidden)]
    pub fn mosaic(&mut self, paths: &[PathBuf]) -> &mut Self {
        let list: toml::Value =
            paths.iter().map(|path| path.display().to_string()).collect::<Vec<_>>().into();
        self.flag("--from", "terrain.steps.file.mosaic", &list.to_string())
    }

    pub(crate) fn without(&self, keys: &[String]) -> Self {
        let sets = |text: &str| {
            text.split_once('=').is_some_and(|(key, _)| keys.iter().any(|own| own == key.trim()))
        };
        let stays = |change: &&Change| !matches!(change, Change::Set { text, .. } if sets(text));
        Self { changes: self.changes.iter().filter(stays).cloned().collect() }
    }

    /// The format that these set, which counts as if the preset had stated it.
    pub(super) fn format(&self) -> Option<usize> {
        let mut values = self.changes.iter().filter_map(|change| match change {
            Change::Set { text, .. } => text.split_once('=').filter(|(key, _)| key.trim() == "format"),
            Change::DropSteps => None,
        });
        values
            .next_back()?
            .1
            .trim()
            .parse()
            .ok()
            .filter(|format| (1..=super::format::NEWEST).contains(format))
    }

    pub(super) fn apply(&self, tree: &mut Node) -> Result<()> {
        for change in &self.changes {
            match change {
                Change::DropSteps => drop_steps(tree),
                Change::Set { flag, text, literal } => {
                    let source = Source {
                        name: (*flag).into(),
                        text: text.clone(),
                        from_flag: true,
                        ..Default::default()
                    };
                    let layer = Assignment(Arc::new(source)).layer(tree, *literal)?;
                    tree.merge(layer);
                    tree.reorder()?;
                }
            }
        }
        Ok(())
    }
}

fn drop_steps(tree: &mut Node) {
    let is_placed = |step: &Node| {
        let has = |key: &&str| step.get(key).is_some_and(|node| node.as_str() != Some("none"));
        ["at_m", "points_m", "shape"].iter().any(has) && step.name() != Some("file")
    };
    let Some(steps) = tree.items_mut("terrain.steps") else { return drop(tree.remove("terrain.steps")) };
    steps.retain(is_placed);
    steps.iter_mut().for_each(|step| step.merge(Node::from_json(&serde_json::json!({ "enabled": false }))));
}

struct Assignment(Arc<Source>);

impl Assignment {
    fn place(&self, span: Range<usize>) -> Place {
        Place { source: self.0.clone(), span }
    }

    /// The span without the spaces at its ends.
    fn trimmed(&self, span: Range<usize>) -> Range<usize> {
        let text = &self.0.text[span.clone()];
        let start = span.start + text.len() - text.trim_start().len();
        start..start + text.trim().len()
    }

    fn layer(&self, tree: &Node, literal: bool) -> Result<Node> {
        let text = &self.0.text;
        let equals = text.find('=').ok_or_else(|| {
            self.place(0..text.len()).error("--set takes KEY=VALUE", "write it like --set terrain.size=513")
        })?;
        let span = if literal { equals + 1..text.len() } else { self.trimmed(equals + 1..text.len()) };
        // Strings need no quotes, so whatever is not TOML is a string.
        let value = match DeValue::parse(&text[span.clone()]) {
            Ok(value) if !literal => Node::from_toml(&value, &self.0, span.start),
            _ => Node { value: Value::String(text[span.clone()].into()), place: self.place(span) },
        };
        let key = self.trimmed(0..equals);
        if &text[key.clone()] == "extends" {
            return Err(self
                .place(key)
                .error("`extends` cannot be set from outside", "write it in a preset file"));
        }
        self.nest(key, value, &WorldParams::fields(), Some(tree))
    }

    /// Wraps `value` in the tables that the dotted key in `span` passes through.
    fn nest(
        &self,
        span: Range<usize>,
        value: Node,
        fields: &[Definition],
        existing: Option<&Node>,
    ) -> Result<Node> {
        let Some((head, rest)) = self.split(span.clone()) else {
            return Ok(Node::table(&self.0.text[span.clone()], self.place(span), value));
        };
        let key = &self.0.text[head.clone()];
        let existing = existing.and_then(|node| node.get(key));
        let inner = match fields.iter().find(|field| field.name == key) {
            Some(field @ Definition { kind: Kind::Named { .. }, .. }) => {
                self.item(rest, value, field, existing)?
            }
            Some(Definition { kind: Kind::Table(fields), .. }) => self.nest(rest, value, fields, existing)?,
            _ => self.nest(rest, value, &[], None)?,
        };
        Ok(Node::table(key, self.place(head), inner))
    }

    /// A list that changes one named item: `span` is `NAME.KEY`.
    fn item(
        &self,
        span: Range<usize>,
        value: Node,
        list: &Definition,
        existing: Option<&Node>,
    ) -> Result<Node> {
        let (head, rest) = self.split(span.clone()).ok_or_else(|| {
            self.place(span.clone())
                .error("this names no key", &format!("write {}.NAME.KEY=VALUE", list.name))
        })?;
        let name = &self.0.text[head.clone()];
        let defaults = Node::from_json(&list.default);
        let current = existing.unwrap_or(&defaults);
        let ops = if let Kind::Named { ops, .. } = &list.kind { &ops[..] } else { &[] };
        // Some effects are drawn without being listed, so naming one is enough to list it.
        let implied =
            list.name == "effects" && current.get(name).is_none() && ops.iter().any(|op| op.name == name);
        if !ops.is_empty() && !implied && current.get(name).is_none() && &self.0.text[rest.clone()] != "op" {
            let items = if let Value::Array(items) = &current.value { &items[..] } else { &[] };
            let choices = suggest(name, items.iter().filter_map(Node::name));
            let remedy = format!("{choices} To add one, first set {}.op", self.0.text[..head.end].trim());
            return Err(self
                .place(head)
                .error(&format!("there is no {} named `{name}`", list.name.trim_end_matches('s')), &remedy));
        }
        let named = Node { value: Value::String(name.into()), place: self.place(head.clone()) };
        let mut item = Node::table(if implied { "op" } else { "name" }, self.place(head.clone()), named);
        item.merge(self.nest(rest, value, &[], None)?);
        let change = Node { value: Value::Array(vec![item]), place: self.place(head) };
        if existing.is_some() {
            return Ok(change);
        }
        let mut list = defaults;
        list.merge(change);
        Ok(list)
    }

    fn split(&self, span: Range<usize>) -> Option<(Range<usize>, Range<usize>)> {
        let dot = span.start + self.0.text[span.clone()].find('.')?;
        Some((span.start..dot, dot + 1..span.end))
    }
}
