//! The keys of `[[fields]]` and `[[maps]]`.

use super::WorldParams;
use super::expression::names::{Builtin, KEYWORDS};
use crate::core::param::{Conflict, Expression, InputPath, params};
use crate::r#gen::layers::{self, check_cases};
use crate::r#gen::shape::position::placed;

/// Of each list. A field that is read takes a map's worth of memory.
const MOST: usize = 64;
/// The terrain's own maps, whose tiles share a folder with those of `[[maps]]`.
const TILED: [&str; 13] = [
    "height",
    "normal",
    "tangent",
    "snow",
    "color",
    "slope",
    "curvature",
    "flow",
    "occlusion",
    "grass",
    "sediment",
    "water_depth",
    "dig_depth",
];

placed! {
    /// A name for a value, a painting or a shape.
    @named
    pub struct NamedField {
        /// What expressions call it.
        name: String = String::new();
        /// `false` makes it 0 everywhere.
        enabled: bool = true;
        /// What it is. It is worked out for whatever reads it, so in a step's `where` it is of the land before that step.
        value: Option<Expression> = None;
        /// In place of `value`, a painted image that is stretched over the map: white is 1, and black or transparent is 0.
        image: Option<InputPath> = None;
        /// In place of those, it can have a position, and is then 1 inside that and 0 outside. This is how far it
        /// reaches from a point or a line, or beyond an outline.
        radius_m: Option<f32> = None, 0..=10_000_000;
    }
}

params! {
    /// An image of your own masks.
    @named
    pub struct Map {
        /// It is written to `maps/NAME.png`, or `.exr`.
        name: String = String::new();
        /// `false` leaves it out.
        enabled: bool = true;
        /// One for a grey image, three for RGB, or four for RGBA.
        channels: Vec<Expression> = Vec::new();
        /// 8 or 16 writes a PNG of the values clamped to 0..1, and 32 an EXR of the values themselves.
        bits: usize = 8, 8..=32;
    }
}

impl NamedField {
    /// The user's files that it reads.
    pub fn inputs(&self) -> impl Iterator<Item = &InputPath> {
        self.image.iter().chain(self.shape.as_ref().map(|shape| &shape.file))
    }
}

impl WorldParams {
    pub fn enabled_fields(&self) -> impl Iterator<Item = &NamedField> {
        self.fields.iter().filter(|field| field.enabled)
    }

    pub fn enabled_maps(&self) -> impl Iterator<Item = &Map> {
        self.maps.iter().filter(|map| map.enabled)
    }
}

pub(super) fn check(params: &WorldParams) -> Result<(), Conflict> {
    for (list, count) in
        [("fields", params.enabled_fields().count()), ("maps", params.enabled_maps().count())]
    {
        Conflict::unless(count <= MOST, list, format!("{count} are enabled; keep it to {MOST}"))?;
    }
    let is_taken = |name: &str| Builtin::named(name).is_some() || KEYWORDS.contains(&name) || name == "none";
    for step in params.terrain.enabled_steps().filter(|step| step.op.get().position().is_some()) {
        let (name, message) =
            (&step.common.name, "its footprint needs a name that expressions do not have: choose another");
        Conflict::unless(!is_taken(name), &format!("terrain.steps.{name}.name"), message)?;
    }
    for field @ NamedField { name, enabled, value, image, .. } in &params.fields {
        Conflict::unless(
            !is_taken(name),
            &format!("fields.{name}.name"),
            "expressions already have this name: choose another",
        )?;
        let position = field.place();
        let given =
            [value.is_some(), image.is_some(), position.is_given()].into_iter().filter(|&is| is).count();
        let message = "a field takes either `value` or `image` or a position: give one, and set an inherited other to \"none\"";
        Conflict::unless(!enabled || given == 1, &format!("fields.{name}"), message)?;
        if *enabled && position.is_given() {
            position.check().map_err(|conflict| conflict.inside(&format!("fields.{name}")))?;
        }
    }
    let is_tiled = params.is_tiled();
    let splats = layers::enabled(&params.layers).map(|layer| format!("splat_{}", layer.name).to_lowercase());
    let taken: Vec<_> = TILED.map(String::from).into_iter().chain(splats).collect();
    for Map { name, channels, bits, .. } in params.enabled_maps() {
        let message =
            format!("it has {}; give 1, 3 or 4, with \"0\" for a channel that is not used", channels.len());
        Conflict::unless([1, 3, 4].contains(&channels.len()), &format!("maps.{name}.channels"), message)?;
        Conflict::unless([8, 16, 32].contains(bits), &format!("maps.{name}.bits"), "use 8, 16 or 32")?;
        let message = "its files in tiles/ would have the names of the terrain's own: rename it";
        Conflict::unless(
            !is_tiled || !taken.contains(&name.to_lowercase()),
            &format!("maps.{name}.name"),
            message,
        )?;
    }
    check_cases("maps", params.enabled_maps().map(|map| &map.name))
}
