//! Presets: loading, `extends`, `--set`, and errors that point at the line at fault.
//!
//! Each layer (a preset, what it extends, each override) is parsed into a tree that remembers where
//! every value came from. The trees are merged, and the result is checked against the parameter
//! definitions before serde sees it.

pub mod builtin;
pub mod effects;
pub mod expression;
pub mod fields;
mod format;
mod hints;
mod load;
pub mod output;
mod overrides;
mod paths;
mod positions;
mod quoting;
pub mod reference;
mod references;
#[cfg(feature = "view")]
pub mod save;
mod scatter;
pub mod scenery;
pub mod schema;
mod tree;
mod validate;
pub mod viewing;
pub mod wind;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::effects::PostEffect;
use self::fields::{Map, NamedField};
use self::output::OutputParams;
pub use self::overrides::Overrides;
use self::scenery::{GrassParams, Light, Object};
use self::viewing::{CameraParams, ViewParams};
use self::wind::{Wind, WindParams};
use crate::core::error::{Error, Result};
use crate::core::param::{Conflict, InputPath, Seed, params};
use crate::core::random::Random;
use crate::r#gen::climate::ClimateParams;
use crate::r#gen::clouds::CloudParams;
use crate::r#gen::clouds::layer::ALOFT;
use crate::r#gen::layers::{self, Layer, SoilHorizon};
use crate::r#gen::masks::MaskParams;
use crate::r#gen::materials::MaterialParams;
use crate::r#gen::mesh::MeshParams;
use crate::r#gen::normals::NormalParams;
use crate::r#gen::ripples::WaterParams;
use crate::r#gen::scatter::Scatter;
use crate::r#gen::sky::SkyParams;
use crate::r#gen::skybox::{self, SkyboxParams};
use crate::r#gen::snow::SnowParams;
use crate::r#gen::soil::SoilParams;
use crate::r#gen::stars::StarParams;
use crate::r#gen::terrain::TerrainParams;
use crate::r#gen::weather::WeatherParams;

params! {
    /// A terragen preset.
    pub struct WorldParams {
        /// The preset's [format](presets.md#formats). A file that does not say is in format 1.
        format: usize = format::NEWEST, 1..=2;
        /// A built-in name or a path to start from. Tables merge, and steps merge by name.
        extends: Option<String> = None;
        /// Refuses to bake with any other version of terragen: "0.2" takes any 0.2.x.
        requires: Option<String> = None;
        /// Picks one world of the many that the preset describes.
        seed: Seed = Seed(1);
        /// The height map.
        terrain: TerrainParams = Default::default();
        /// Normal and tangent maps: R east, G north, B up, stored as 0.5·v + 0.5.
        normals: NormalParams = Default::default();
        /// The climate, which gives the fields `temperature_c` and `rain_mm`.
        climate: ClimateParams = Default::default();
        /// Snow cover.
        snow: SnowParams = Default::default();
        /// Names for values and paintings, which any expression can use.
        fields: Vec<NamedField> = Vec::new();
        /// The kinds of ground, each painted over those before it; the first lies under all the rest.
        /// Every preset starts with `grass`, `soil`, `sand`, `cliff` and `snow`.
        layers: Vec<Layer> = layers::default_layers();
        /// What digging lays bare, from the surface down. Every preset starts with `topsoil`,
        /// `subsoil`, `weathered` and `bedrock`.
        soil_horizons: Vec<SoilHorizon> = layers::default_horizons();
        /// Forests, shrubs and rocks. Earlier entries keep later ones away.
        scatter: Vec<Scatter> = Vec::new();
        /// The maps under `masks/`.
        masks: MaskParams = Default::default();
        /// Your own masks, packed into the channels of the images under `maps/`.
        maps: Vec<Map> = Vec::new();
        /// The textures under `materials/`, four for each layer.
        materials: MaterialParams = Default::default();
        /// The cloud volume, and how it is drawn.
        clouds: CloudParams = Default::default();
        /// Soil seen from close by, for per-pixel displacement.
        soil: SoilParams = Default::default();
        /// The atmosphere, and the time and place of the light.
        sky: SkyParams = Default::default();
        /// The skybox: an HDRI of the sky with its clouds, moon and stars.
        skybox: SkyboxParams = Default::default();
        /// The star map.
        stars: StarParams = Default::default();
        /// The ripple map, and how the sea and lakes are drawn.
        water: WaterParams = Default::default();
        /// The mesh of `terragen mesh` and `--target gltf`.
        mesh: MeshParams = Default::default();
        /// The grass that the viewer grows where `masks/grass.png` says.
        grass: GrassParams = Default::default();
        /// Spheres, boxes and models that the viewer sets on the ground.
        objects: Vec<Object> = Vec::new();
        /// Coloured point lights, which only the viewer reads.
        lights: Vec<Light> = Vec::new();
        /// Viewpoints for `--camera`, besides `overview`, `ground`, `shore`, `sky` and `top`. What one leaves at
        /// `"none"` is as for the built-in camera of its name, or else `overview`.
        cameras: Vec<CameraParams> = Vec::new();
        /// Post-processing, applied in this order. `underwater`, `glow` and `antialias` run even
        /// if they are not listed.
        effects: Vec<PostEffect> = Vec::new();
        /// How the viewer draws.
        view: ViewParams = Default::default();
        /// The wind. It moves what the viewer draws, and its direction brings the rain.
        wind: WindParams = Default::default();
        /// The weather, which the viewer and the skybox show.
        weather: WeatherParams = Default::default();
        /// Which files to write.
        output: OutputParams = Default::default();
    }
}

impl WorldParams {
    /// The columns and rows that the whole map is cut into. With `refine`, it is the finer map that is cut.
    pub fn crops(&self) -> Option<[usize; 2]> {
        self.output.tiles.filter(|_| self.terrain.refine == 1).map(|count| count.square())
    }

    pub(crate) fn is_tiled(&self) -> bool {
        self.output.tiles.is_some() || self.terrain.refine > 1
    }

    pub(crate) fn wind(&self) -> Wind {
        Wind::new(&self.wind, Random::new(self.seed.0).named("wind"))
    }

    /// All the keys that decide a skybox.
    pub(crate) fn skybox_settings(&self) -> skybox::Settings {
        let travel_m = self.wind().at(self.skybox.clock_s.into()).travel_m;
        skybox::Settings {
            skybox: SkyboxParams { enabled: None, ..self.skybox.clone() },
            sky: self.sky.clone(),
            clouds: self.weather.clouds(&self.clouds),
            weather: self.weather.clone(),
            drift_m: travel_m.map(|along_m| f64::from(ALOFT) * along_m),
            wind_toward_deg: self.wind.from_deg + 180.0,
        }
    }

    pub fn check(&self) -> Result<(), Conflict> {
        if let Some(wanted) = &self.requires {
            format::check_pin(wanted, self.format)?;
        }
        Conflict::unless(!self.output.formats.is_empty(), "output.formats", "name at least one format")?;
        Conflict::unless(!self.mesh.formats.is_empty(), "mesh.formats", "name at least one format")?;
        self.sky.check().map_err(|conflict| conflict.inside("sky"))?;
        self.skybox.check().map_err(|conflict| conflict.inside("skybox"))?;
        self.stars.check().map_err(|conflict| conflict.inside("stars"))?;
        effects::check(&self.effects)?;
        layers::check(&self.layers, &self.soil_horizons)?;
        scenery::check(&self.objects, &self.lights, &self.layers)?;
        fields::check(self)?;
        scatter::check(self)?;
        references::check(self)?;
        self.terrain.check().map_err(|conflict| conflict.inside("terrain"))
    }
}

/// Keys that nobody set, and that imported heights may therefore decide.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Unset {
    pub size: bool,
    pub extent: bool,
    pub soil_size: bool,
    pub steps: bool,
}

/// A checked description of a world, ready to [`bake`](crate::bake()).
#[derive(Clone)]
pub struct Preset {
    name: String,
    pub(crate) world: WorldParams,
    pub(crate) unset: Unset,
    /// What the user should know of how it was taken.
    pub(crate) note: Option<String>,
    /// Where each key was written.
    tree: Arc<tree::Node>,
}

impl Preset {
    /// Loads a TOML file or a built-in preset such as `island`, and applies `overrides`.
    pub fn load(source: impl AsRef<Path>, overrides: &Overrides) -> Result<Self> {
        let source = source.as_ref();
        let name = source.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        load::finish(name, load::layers(source, overrides.format(), &mut Vec::new())?, overrides)
    }

    /// As [`Preset::load`], from the text of a preset. Any path in it starts from the current directory.
    pub fn from_toml(text: &str, overrides: &Overrides) -> Result<Self> {
        load::finish("preset".into(), load::from_text(text, overrides.format())?, overrides)
    }

    /// The preset in which every key has its default, with `overrides` applied.
    pub fn defaults(overrides: &Overrides) -> Result<Self> {
        load::finish("default".into(), load::Merged::new(load::inherited(), format::NEWEST), overrides)
    }

    /// The files that `source` is loaded from, as far as they can be found.
    pub(crate) fn files(source: &Path) -> Vec<PathBuf> {
        let mut chain = Vec::new();
        _ = load::layers(source, None, &mut chain);
        chain
    }

    /// An error, with its line, for a fault that shows only once the preset's files have been read.
    pub(crate) fn blame(&self, conflict: Conflict) -> Error {
        self.tree.blame(conflict)
    }

    /// The built-in name, or the file's name without its extension.
    pub fn name(&self) -> &str {
        &self.name
    }
}

impl std::fmt::Debug for Preset {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Preset").field("name", &self.name).field("world", &self.world).finish_non_exhaustive()
    }
}

impl WorldParams {
    /// A manifest's resolved preset with `overrides` applied. Only the paths that those set can be read.
    pub fn with(&self, overrides: &Overrides) -> Result<Preset> {
        let source = tree::Source { folder: InputPath::NAME_ONLY.into(), ..Default::default() };
        let base = tree::Node::from_json_in(&crate::core::param::to_json(self), &source.into());
        load::finish("baked".into(), load::Merged::new(base, self.format), overrides)
    }
}

#[cfg(test)]
mod format_tests;
#[cfg(test)]
mod tests;
