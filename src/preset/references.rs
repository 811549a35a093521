//! The names in a preset's expressions: that each exists, that none depends on itself, and what each leads to.

use std::collections::BTreeSet;
use std::ops::Range;

use super::WorldParams;
use super::expression::names::{BED, BUILTINS, LAYER, SCATTER};
use super::expression::{self, Mistake, Term};
use super::hints::suggest;
use super::tree::Place;
use crate::core::error::Result;
use crate::core::param::{Conflict, Expression};
use crate::r#gen::layers;

impl WorldParams {
    /// Every name that an expression may use. Those that are disabled are among them, and are 0.
    fn names(&self) -> Vec<String> {
        let builtins = BUILTINS.iter().map(|(name, _)| name.to_string());
        let layers = self.layers.iter().map(|layer| format!("{LAYER}{}", layer.name));
        let beds = self.terrain.rock.beds.iter().map(|bed| format!("{BED}{}", bed.name));
        let placed = self.terrain.steps.iter().filter(|step| step.op.get().position().is_some());
        let own = self.fields.iter().map(|field| &field.name).chain(placed.map(|step| &step.common.name));
        let scatter = self.scatter.iter().map(|entry| format!("{SCATTER}{}", entry.name));
        builtins.chain(own.cloned()).chain(layers).chain(beds).chain(scatter).collect()
    }

    /// The expression behind the name of a field, a layer or an entry of `[[scatter]]`, with its key.
    fn definition(&self, name: &str) -> Option<(String, &Expression)> {
        if let Some(own) = name.strip_prefix(SCATTER) {
            let entry = self.enabled_scatter().find(|entry| entry.name == own)?;
            return Some((format!("{name}.where"), entry.r#where.as_ref()?));
        }
        match name.strip_prefix(LAYER) {
            Some(name) => {
                let layer = layers::enabled(&self.layers).find(|layer| layer.name == name)?;
                Some((format!("layers.{name}.where"), layer.r#where.as_ref()?))
            }
            None => Some((
                format!("fields.{name}.value"),
                self.enabled_fields().find(|field| field.name == name)?.value.as_ref()?,
            )),
        }
    }

    /// The terms of an expression whose names all exist.
    fn resolve(&self, text: &str) -> Result<Vec<Term>, Mistake> {
        let terms = expression::parse(text)?;
        let known = self.names();
        let Some((name, span)) = named(&terms).into_iter().find(|(name, _)| !known.contains(name)) else {
            return Ok(terms);
        };
        let prefixed = [LAYER, SCATTER].map(|prefix| format!("{prefix}{name}"));
        let mut remedy = match expression::usage(&name) {
            Some(usage) => format!("it is a function: write it as {usage}"),
            None if let Some(meant) = prefixed.iter().find(|own| known.contains(own)) => {
                format!("did you mean `{meant}`?")
            }
            None => suggest(&name, known.iter().map(String::as_str)),
        };
        if remedy.strip_prefix("did you mean ").is_some_and(|nearest| nearest.contains(['-', ' '])) {
            remedy += " Keep the backticks round a name with a hyphen or a space";
        }
        Err(Mistake::new(span, format!("there is no field `{name}`"), remedy))
    }

    /// Fails unless this preset could have `text` as an expression.
    pub fn check_expression(&self, text: &str) -> Result<()> {
        self.resolve(text).map(drop).map_err(|Mistake { span, cause, remedy }| {
            Place::in_expression(text, span).error(&cause, &remedy)
        })
    }

    /// The place, among those that are enabled, of the first layer whose `where` leads to a `scatter.NAME`.
    pub fn first_layer_to_read_scatter(&self) -> Option<usize> {
        let mut seen = BTreeSet::new();
        layers::enabled(&self.layers).position(|layer| {
            let mut waiting = vec![format!("{LAYER}{}", layer.name)];
            while let Some(name) = waiting.pop().filter(|name| !name.starts_with(SCATTER)) {
                let terms = self.definition(&name).and_then(|(_, own)| expression::parse(&own.0).ok());
                let names = named(&terms.unwrap_or_default()).into_iter().map(|(name, _)| name);
                waiting.extend(names.filter(|name| seen.insert(name.clone())));
            }
            seen.iter().any(|name| name.starts_with(SCATTER))
        })
    }

    /// The terms of checked expressions, and of the fields that they lead to, each field once. Layers are not followed.
    pub fn terms_behind<'a>(&'a self, expressions: impl IntoIterator<Item = &'a Expression>) -> Vec<Term> {
        let mut waiting: Vec<_> = expressions.into_iter().collect();
        let mut seen = BTreeSet::new();
        let mut all = Vec::new();
        while let Some(Expression(text)) = waiting.pop() {
            let terms = expression::parse(text).unwrap_or_default();
            let fields = named(&terms)
                .into_iter()
                .filter(|(name, _)| !name.starts_with(LAYER) && seen.insert(name.clone()));
            waiting.extend(fields.filter_map(|(name, _)| Some(self.definition(&name)?.1)));
            all.extend(Term::all(&terms).into_iter().cloned());
        }
        all
    }
}

fn named(terms: &[Term]) -> Vec<(String, Range<usize>)> {
    let name = |term: &Term| {
        if let Term::Name(name, span) = term { Some((name.clone(), span.clone())) } else { None }
    };
    Term::all(terms).into_iter().filter_map(name).collect()
}

fn conflict(key: String, Mistake { span, cause, remedy }: Mistake) -> Conflict {
    Conflict { key, message: remedy, within: Some((span, cause)) }
}

pub(super) fn check(params: &WorldParams) -> Result<(), Conflict> {
    let steps = params.terrain.enabled_steps().flat_map(|step| {
        step.expressions().map(|(key, own)| (format!("terrain.steps.{}.{key}", step.common.name), own))
    });
    let channels = params.enabled_maps().flat_map(|map| {
        map.channels
            .iter()
            .zip(1..)
            .map(|(channel, number)| (format!("maps.{}.channels.{number}", map.name), channel))
    });
    let shown = params.view.show.iter().map(|show| ("view.show".to_owned(), show));
    let scales = params
        .enabled_scatter()
        .flat_map(|entry| entry.scale.iter().map(|scale| (format!("scatter.{}.scale", entry.name), scale)));
    let names = params.names();
    let definitions = names.iter().filter_map(|name| params.definition(name));
    for (key, Expression(text)) in definitions.chain(steps).chain(channels).chain(shown).chain(scales) {
        params.resolve(text).map_err(|mistake| conflict(key, mistake))?;
    }
    let mut sound = BTreeSet::new();
    names.into_iter().try_for_each(|name| follow(params, &mut vec![name], &mut sound))
}

/// A depth-first search for a cycle, from the last name of `path`.
fn follow(
    params: &WorldParams,
    path: &mut Vec<String>,
    sound: &mut BTreeSet<String>,
) -> Result<(), Conflict> {
    let last = path.last().cloned().unwrap_or_default();
    let Some((key, Expression(text))) = params.definition(&last).filter(|_| !sound.contains(&last)) else {
        return Ok(());
    };
    for (name, span) in named(&expression::parse(text).unwrap_or_default()) {
        let start = path.iter().position(|earlier| *earlier == name);
        path.push(name);
        if let Some(start) = start {
            let remedy = format!("break the circle: {}", path[start..].join(" → "));
            return Err(conflict(key, Mistake::new(span, "the fields go round in a cycle", remedy)));
        }
        follow(params, path, sound)?;
        path.pop();
    }
    sound.insert(last);
    Ok(())
}
