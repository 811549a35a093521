//! The keys for what the viewer sets on the ground: grass, objects and lights.

use crate::core::color::Srgb;
use crate::core::param::{Conflict, InputPath, Point, choice, params};
use crate::r#gen::layers::{self, Layer};

choice! {
    pub enum Anchor {
        Ground = "ground",
        Shore = "shore",
    }
}

choice! {
    pub enum Shape {
        Sphere = "sphere",
        Box = "box",
    }
}

choice! {
    pub enum Fitting {
        Orb = "orb",
        Lamp = "lamp",
    }
}

params! {
    /// The grass that the viewer grows where `masks/grass.png` says.
    pub struct GrassParams {
        /// The height of the taller blades.
        height_m: f32 = 0.3, 0.02..=2;
        /// Multiplies the number of blades. 0 leaves the grass out.
        density: f32 = 1.0, 0..=4;
        /// How many of them are flowers and seed heads.
        flowers: f32 = 0.2, 0..=1;
    }
}

params! {
    /// Where some things stand. It is measured from a named camera, so that it suits any seed.
    pub struct Place {
        /// The camera that it is measured from, unless `at_m`, `east` or `south` is given.
        camera: Anchor = Anchor::Ground;
        /// The distance in front of that camera.
        ahead_m: f32 = 10.0, -1_000_000..=1_000_000;
        /// The distance to its right.
        right_m: f32 = 0.0, -1_000_000..=1_000_000;
        /// A place on the map instead: 0 is the west edge and 1 the east.
        east: Option<f32> = None, 0..=1;
        /// 0 is the north edge and 1 the south. With only one of the two, the other is 0.5.
        south: Option<f32> = None, 0..=1;
        /// A place on the map as `[east, south]` in metres. It outranks those two.
        at_m: Option<Point> = None;
        /// How many there are.
        count: usize = 1, 0..=4096;
        /// The radius that they are scattered over, on dry ground. With `"none"`, enough to keep them apart,
        /// or with `shore_m` 8% of the map; and one alone stands just where it is put, wet or dry.
        spread_m: Option<f32> = None, 0..=1_000_000;
        /// Lines them up along the shores within that radius, this far inland.
        shore_m: Option<f32> = None, 0..=1000;
        /// The speed at which they wander round their places, parting the grass.
        drift_m_s: f32 = 0.0, 0..=20;
    }
}

params! {
    /// Things of one kind that stand on the ground.
    @named
    pub struct Object {
        /// Names its files. Using the name of an inherited object changes that object.
        name: String = String::new();
        /// `false` leaves it out.
        enabled: bool = true;
        /// Its shape, unless there is a `model`.
        shape: Shape = Shape::Sphere;
        /// A glTF 2 file, `.glb` or `.gltf`, drawn in its own materials.
        model: Option<InputPath> = None;
        /// Its height. With `"none"`, a model's own, or 1.
        height_m: Option<f32> = None, 0.001..=10_000;
        /// Multiplies its width and length.
        stretch: f32 = 1.0, 0.01..=100;
        /// Turns it clockwise, seen from above. With `"none"`, several each face their own way.
        turn_deg: Option<f32> = None, -360..=360;
        /// The share of its height that is below the ground.
        sunk: f32 = 0.0, -100..=1;
        /// How much smaller some of them are.
        variety: f32 = 0.0, 0..=1;
        /// Chips a shape: at 1, a sphere is a boulder.
        chipped: f32 = 0.0, 0..=1;
        /// Its mean colour. With `"none"`, that of its model, texture or layer, or else a pale grey.
        color: Option<Srgb> = None;
        /// 0 is matt and 1 polished. With `"none"`, its model's or its layer's, or else 0.4.
        gloss: Option<f32> = None, 0..=1;
        /// The name of a layer whose material gives a shape its texture and bumps.
        layer: Option<String> = None;
        /// A PNG or JPEG to wrap a shape in.
        texture: Option<InputPath> = None;
        /// A normal map for a shape, with green upward.
        normal_map: Option<InputPath> = None;
        /// Where it stands, as `[east, south]` in metres: short for `place.at_m`.
        at_m: Option<Point> = None;
        /// Where they stand.
        place: Place = Default::default();
    }
}

params! {
    /// Point lights of one kind.
    @named
    pub struct Light {
        /// Using the name of an inherited light changes that light.
        name: String = String::new();
        /// `false` leaves it out.
        enabled: bool = true;
        /// An `orb` floats; a `lamp` stands on a post.
        kind: Fitting = Fitting::Orb;
        /// Each light takes the next of these colours.
        colors: Vec<Srgb> = vec![Srgb(0xffc47a)];
        /// At 1, ground a metre away looks as bright as by day, whatever the exposure.
        brightness: f32 = 1.0, 0..=10_000;
        /// The distance at which its light ends. It costs only the pixels within this.
        reach_m: f32 = 6.0, 0.01..=10_000;
        /// The radius of the glowing ball.
        radius_m: f32 = 0.07, 0..=100;
        /// Its height above the ground. With `"none"`, 0.45 for an orb and 2.6 for a lamp.
        height_m: Option<f32> = None, 0..=10_000;
        /// Whether it is lit by day too, and not only from dusk to dawn.
        by_day: bool = false;
        /// Where it is, as `[east, south]` in metres: short for `place.at_m`.
        at_m: Option<Point> = None;
        /// Where they are.
        place: Place = Default::default();
    }
}

impl Object {
    /// Its `place`, with its own `at_m`.
    pub fn place(&self) -> Place {
        Place { at_m: self.at_m.or(self.place.at_m), ..self.place.clone() }
    }

    pub fn photos(&self) -> impl Iterator<Item = &InputPath> {
        self.texture.iter().chain(&self.normal_map)
    }

    pub fn has_files(&self) -> bool {
        self.model.is_some() || self.photos().next().is_some()
    }
}

impl Light {
    /// Its `place`, with its own `at_m`.
    pub fn place(&self) -> Place {
        Place { at_m: self.at_m.or(self.place.at_m), ..self.place.clone() }
    }

    pub fn height_m(&self) -> f32 {
        self.height_m.unwrap_or(if self.kind == Fitting::Orb { 0.45 } else { 2.6 })
    }
}

pub fn enabled(objects: &[Object]) -> impl Iterator<Item = &Object> {
    objects.iter().filter(|object| object.enabled)
}

/// The key of each enabled object and light, with its own `at_m` and that of its `place`.
fn placed<'a>(
    objects: &'a [Object],
    lights: &'a [Light],
) -> impl Iterator<Item = (String, [Option<Point>; 2])> + 'a {
    let objects = enabled(objects).map(|own| (format!("objects.{}", own.name), [own.at_m, own.place.at_m]));
    let lights = lights.iter().filter(|light| light.enabled);
    objects.chain(lights.map(|own| (format!("lights.{}", own.name), [own.at_m, own.place.at_m])))
}

/// Every `at_m` of the enabled objects and lights, with its dotted key.
pub fn positions(objects: &[Object], lights: &[Light]) -> Vec<(String, Point)> {
    let keyed = |(entry, points): (String, [Option<Point>; 2])| {
        let both = ["at_m", "place.at_m"].into_iter().zip(points);
        both.filter_map(move |(key, point)| Some((format!("{entry}.{key}"), point?)))
    };
    placed(objects, lights).flat_map(keyed).collect()
}

pub fn check(objects: &[Object], lights: &[Light], layers: &[Layer]) -> Result<(), Conflict> {
    layers::check_cases("objects", enabled(objects).map(|object| &object.name))?;
    for object in enabled(objects) {
        let key = |key: &str| format!("objects.{}.{key}", object.name);
        let names: Vec<_> = layers.iter().map(|layer| &*layer.name).collect();
        let known = object.layer.as_deref().is_none_or(|name| names.contains(&name));
        Conflict::unless(
            known,
            &key("layer"),
            format!("there is no such layer: use one of {}", names.join(", ")),
        )?;
        let dressed = object.layer.is_some() || object.photos().next().is_some() || object.chipped > 0.0;
        let message = "a model has its own shape and materials: leave out `layer`, `texture`, `normal_map` and `chipped`";
        Conflict::unless(!dressed || object.model.is_none(), &key("model"), message)?;
    }
    for (entry, points) in placed(objects, lights) {
        let message = "`place.at_m` already places it: keep one, and set an inherited other to \"none\"";
        Conflict::unless(points.contains(&None), &format!("{entry}.at_m"), message)?;
    }
    lights.iter().try_for_each(|light| {
        Conflict::unless(
            !light.colors.is_empty(),
            &format!("lights.{}.colors", light.name),
            "give at least one colour",
        )
    })
}

#[cfg(test)]
mod tests {
    use crate::{Overrides, Preset};

    #[test]
    fn positions_are_listed_by_the_keys_that_they_were_written_under() {
        let text = "objects = [{ name = 'hut', at_m = [1, 2] }, { name = 'gone', enabled = false, at_m = [3, 4] }]\n\
            lights = [{ name = 'lamp', place.at_m = [5, 6] }, { name = 'orb' }]";
        let world = Preset::from_toml(text, &Overrides::new()).unwrap().world;
        let found = super::positions(&world.objects, &world.lights);
        let found: Vec<_> = found.iter().map(|(key, point)| (key.as_str(), point.0)).collect();
        assert_eq!(found, [("objects.hut.at_m", [1.0, 2.0]), ("lights.lamp.place.at_m", [5.0, 6.0])]);
    }
}
