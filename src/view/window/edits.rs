//! The keys that the panel has changed and not yet saved.

use serde_json::Value;

use crate::preset::Overrides;
use crate::preset::save::{find, literal};

#[derive(Clone, Default, PartialEq)]
pub struct Edits(Vec<Edit>);

#[derive(Clone, PartialEq)]
struct Edit {
    key: String,
    value: Value,
    /// What the file had then. If it comes to have anything else, the file's word is the later one.
    replaced: Option<Value>,
}

impl Edits {
    /// `saved` is the preset without any edits.
    pub fn set(&mut self, key: &str, value: Value, saved: &Value) {
        let edit = Edit { key: key.into(), value, replaced: find(saved, key).cloned() };
        match self.0.iter_mut().find(|edit| edit.key == key) {
            Some(earlier) => *earlier = edit,
            None => self.0.push(edit),
        }
        self.0.retain(|edit| edit.replaced.as_ref() != Some(&edit.value));
    }

    pub fn get(&self, key: &str) -> Option<&Value> {
        self.0.iter().find(|edit| edit.key == key).map(|edit| &edit.value)
    }

    pub fn drop_outdated(&mut self, saved: &Value) {
        self.0.retain(|edit| find(saved, &edit.key) == edit.replaced.as_ref());
    }

    pub fn changes(&self) -> Vec<(String, Value)> {
        self.0.iter().map(|edit| (edit.key.clone(), edit.value.clone())).collect()
    }

    pub fn over(&self, overrides: &Overrides, saved: &Value) -> Overrides {
        let (mut edits, mut all) = (self.clone(), overrides.clone());
        edits.drop_outdated(saved);
        edits
            .0
            .iter()
            .for_each(|edit| _ = all.flag("the panel", &edit.key, &literal(&edit.key, &edit.value)));
        all
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    #[test]
    fn an_edit_lasts_until_the_file_changes_that_very_key() {
        let saved = |haze, rain| json!({ "weather": { "haze": haze, "rain": rain } });
        let mut edits = super::Edits::default();
        edits.set("weather.haze", json!(3.0), &saved(1.0, 0.0));
        edits.drop_outdated(&saved(1.0, 0.5));
        assert_eq!(edits.get("weather.haze"), Some(&json!(3.0)));
        edits.drop_outdated(&saved(2.0, 0.5));
        assert!(edits.changes().is_empty());
    }
}
