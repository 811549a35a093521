//! The keys that the panel has changed and not yet saved.

use serde_json::Value;

use crate::preset::Overrides;
use crate::preset::save::{find, literal};

#[derive(Clone, Default, PartialEq)]
pub struct Edits {
    unsaved: Vec<Edit>,
    /// The keys that have been saved. From then on the file decides them, and not a flag.
    released: Vec<String>,
}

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
        match self.unsaved.iter_mut().find(|edit| edit.key == key) {
            Some(earlier) => *earlier = edit,
            None => self.unsaved.push(edit),
        }
        self.unsaved.retain(|edit| edit.replaced.as_ref() != Some(&edit.value));
    }

    pub fn get(&self, key: &str) -> Option<&Value> {
        self.unsaved.iter().find(|edit| edit.key == key).map(|edit| &edit.value)
    }

    pub fn drop_outdated(&mut self, saved: &Value) {
        self.unsaved.retain(|edit| find(saved, &edit.key) == edit.replaced.as_ref());
    }

    pub fn changes(&self) -> Vec<(String, Value)> {
        self.unsaved.iter().map(|edit| (edit.key.clone(), edit.value.clone())).collect()
    }

    pub fn revert(&mut self) {
        self.unsaved.clear();
    }

    pub fn mark_saved(&mut self) {
        self.released.extend(self.unsaved.drain(..).map(|edit| edit.key));
    }

    /// The command line's, as far as they still hold.
    pub fn flags(&self, overrides: &Overrides) -> Overrides {
        overrides.without(&self.released)
    }

    pub fn over(&self, overrides: &Overrides, saved: &Value) -> Overrides {
        let (mut edits, mut all) = (self.clone(), self.flags(overrides));
        edits.drop_outdated(saved);
        edits
            .unsaved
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

    #[test]
    fn a_flag_gives_way_once_its_key_has_been_saved() {
        let (mut edits, mut flags) = (super::Edits::default(), crate::Overrides::new());
        flags.set("weather.rain = 0.5").set("seed=3");
        edits.set("weather.rain", json!(0.9), &json!({}));
        edits.mark_saved();
        let world = crate::Preset::defaults(&edits.over(&flags, &json!({}))).unwrap().world;
        assert_eq!((world.weather.rain, world.seed.0, edits.changes().len()), (0.0, 3, 0));
    }
}
