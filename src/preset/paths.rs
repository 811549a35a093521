//! What the steps that lay rivers and roads mean for the rest of a preset: the order of its steps, and its layers.

use serde_json::json;

use super::WorldParams;
use super::expression::Term;
use super::expression::names::{Builtin, LAYER, SCATTER};
use super::tree::{Node, Value};
use crate::r#gen::layers::MOST_LAYERS;
use crate::r#gen::paths::mesh::{ASPHALT, GRAVEL};
use crate::r#gen::terrain::ops::Op;
use crate::r#gen::terrain::step::Step;

impl WorldParams {
    /// The enabled steps in the order in which they run. Water and roads must lie on the finished land, so their steps
    /// wait for the rest, or until one reads what they make. Drawn rivers then come first, and roads last.
    pub fn steps_as_run(&self) -> Vec<&Step> {
        let rank = |step: &&Step| match step.op {
            Op::River(_) => 1,
            Op::Rivers(_) => 2,
            Op::Road(_) => 3,
            _ => 0,
        };
        let mut steps: Vec<_> = self.terrain.enabled_steps().collect();
        if steps.iter().any(|step| rank(step) > 0) {
            steps.chunk_by_mut(|_, next| !self.reads_paths(next)).for_each(|stage| stage.sort_by_key(rank));
        }
        steps
    }

    fn reads_paths(&self, step: &Step) -> bool {
        let is_of_paths = |term: &Term| matches!(term, Term::Name(name, _) if name.starts_with(LAYER) || name.starts_with(SCATTER) || Builtin::named(name).is_some_and(Builtin::is_of_paths));
        self.terms_behind(step.expressions().map(|(_, expression)| expression)).iter().any(is_of_paths)
    }
}

/// Gives a preset with rivers the layer `riverbed`, and one with roads the layer `road`, unless another layer does
/// that job. The keys that it has for either stand.
pub fn add_layers(tree: &mut Node) {
    let text = |node: &Node, key: &str| node.get(key).and_then(Node::as_str).map(str::to_owned);
    let is_enabled =
        |node: &&Node| !node.get("enabled").is_some_and(|own| matches!(own.value, Value::Bool(false)));
    let steps = tree.items_mut("terrain.steps").map_or(Vec::new(), |steps| steps.clone());
    let first = |ops: &[&str]| {
        steps.iter().filter(is_enabled).find(|step| text(step, "op").is_some_and(|op| ops.contains(&&*op)))
    };
    let surface = |road| if text(road, "surface").as_deref() == Some("asphalt") { ASPHALT } else { GRAVEL };
    let wanted = [
        first(&["river", "rivers"]).map(|_| ("riverbed", "rivers", json!("#726f63"))),
        first(&["road"]).map(|road| ("road", "roads", json!(surface(road)))),
    ];
    let Some(layers) = tree.items_mut("layers") else { return };
    for (name, claim, color) in wanted.into_iter().flatten() {
        let does_it = |layer: &Node| {
            text(layer, "claims").as_deref() == Some(claim)
                || text(layer, "where").is_some_and(|own| own.starts_with(claim))
        };
        let mut layer =
            Node::from_json(&json!({ "name": name, "color": color, "cover": 0, "claims": claim }));
        let has_room = layers.iter().filter(is_enabled).count() < MOST_LAYERS;
        match layers.iter().position(|own| own.name() == Some(name)) {
            _ if layers.iter().any(does_it) => {}
            Some(own) if layers[own].get("where").is_none() => {
                let place = layers[own].place.clone();
                layer.merge(layers[own].clone());
                layers[own] = Node { place, ..layer };
            }
            None if has_room => layers.push(layer),
            _ => {}
        }
    }
}
