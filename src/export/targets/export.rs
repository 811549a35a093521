//! What the targets share: writing into an engine's folder, in its container.

use std::cell::RefCell;

use bytemuck::Pod;
use ndarray::Array2;
use serde_json::{Map, Value, json};

use super::layout::Layout;
use super::{Target, layout, target};
use crate::core::array::row;
use crate::core::color::{self, Rgb};
use crate::core::error::{Error, Result};
use crate::core::grid::Grid;
use crate::core::param::to_json;
use crate::export::job::Job;
use crate::export::pieces::WIDEST;
use crate::export::regions::finest_grid;
use crate::formats::atlas::Atlas;
use crate::formats::picture::Picture;
use crate::formats::texture::{Shape, Texel, Texture};
use crate::formats::{self, Rows, Sink, dds, exr, ktx2, png};
use crate::r#gen::layers;
use crate::r#gen::normals::Green;
use crate::r#gen::sky::Daylight;
use crate::preset::output::Engine;
use crate::store::manifest::{ColorSpace, FileEntry, SETTINGS, Sun};

#[derive(Clone, Copy, PartialEq)]
pub enum Container {
    Png,
    /// With Zstandard.
    Ktx2,
    Dds,
}

pub struct Export<'a> {
    pub job: &'a Job<'a>,
    pub engine: Engine,
    pub(super) target: &'static Target,
    /// What the next file's entry will carry.
    told: RefCell<Map<String, Value>>,
}

impl<'a> Export<'a> {
    pub fn new(job: &'a Job<'a>, engine: Engine) -> Self {
        Self { job, engine, target: target(engine), told: RefCell::default() }
    }

    /// The grid of the finest land.
    pub fn grid(&self) -> Grid {
        finest_grid(self.job.world)
    }

    pub fn layout(&self) -> Result<Layout> {
        layout(self.engine, self.job.world)
    }

    /// Records numbers for `IMPORT.md` and the manifest. A file must be written after this.
    pub fn tell(&self, settings: Value) {
        self.told.borrow_mut().extend(settings.as_object().cloned().unwrap_or_default());
    }

    pub fn write(
        &self,
        mut entry: FileEntry,
        write: impl FnOnce(&mut dyn Sink) -> formats::Result<()>,
    ) -> Result<()> {
        entry.path = format!("{}/{}", self.engine, entry.path);
        let told = self.told.take();
        self.job.write(if told.is_empty() { entry } else { entry.with(SETTINGS, told) }, write)
    }

    pub fn green(&self) -> Green {
        self.target.green.unwrap_or(self.job.world.normals.green)
    }

    /// One of the bake's own normal maps, in this engine's convention.
    pub fn turned(&self, normals: &Array2<[u8; 3]>) -> Array2<[u8; 3]> {
        normals.mapv(|texel| self.job.world.normals.green.turn(texel, self.green()))
    }

    /// One of a layer's tiling textures.
    pub fn material<T: Pod + Sync>(
        &self,
        layer: &layers::Layer,
        name: &str,
        picture: Picture,
        map: &Array2<T>,
    ) -> Result<()> {
        self.tell(json!({ "layer_tile_m": { &layer.name: to_json(&layer.tile_m()) }, "layer_kinds": { &layer.name: layer.kind } }));
        self.picture(&format!("materials/{}_{name}", layer.name), "a layer's tiling texture", picture, map)
    }

    pub fn picture<T: Pod + Sync>(
        &self,
        name: &str,
        content: &str,
        picture: Picture,
        map: &Array2<T>,
    ) -> Result<()> {
        let rows = |y: usize, out: &mut [u8]| out.copy_from_slice(bytemuck::cast_slice(row(map, y)));
        self.picture_of_rows(name, content, picture, map.dim(), &rows)
    }

    pub fn picture_of_rows(
        &self,
        name: &str,
        content: &str,
        picture: Picture,
        shape: (usize, usize),
        rows: Rows,
    ) -> Result<()> {
        let normals = picture == Picture::Normals;
        if self.target.container != Container::Png {
            return self.texture(name, content, &self.compressed(picture.with_mips(shape, rows), normals));
        }
        let entry = FileEntry::png(&format!("{name}.png"), content, shape, picture.pixels());
        self.write(if normals { entry.with("green", self.green()) } else { entry }, |sink| {
            png::write_rows(sink, shape, picture.pixels(), rows)
        })
    }

    /// If the preset asks for that, and its size allows.
    pub fn compressed<'t>(&self, texture: Texture<'t>, normals: bool) -> Texture<'t> {
        self.job
            .world
            .output
            .compress
            .then(|| dds::compressed(&texture, normals))
            .flatten()
            .unwrap_or(texture)
    }

    /// The file extension of the engine's textures.
    pub fn extension(&self) -> &'static str {
        if self.target.container == Container::Dds { "dds" } else { "ktx2" }
    }

    pub fn texture(&self, name: &str, content: &str, texture: &Texture) -> Result<()> {
        let is_dds = self.target.container == Container::Dds;
        let extension = self.extension();
        let packing = if is_dds { "" } else { ", Zstandard" };
        let encoding = format!("{extension}, {}{packing}", texture.texel.name());
        let mut entry = FileEntry::new(
            &format!("{name}.{extension}"),
            content,
            &encoding,
            (texture.height, texture.width),
        );
        if matches!(texture.texel, Texel::Srgba8 | Texel::Bc7Srgb) {
            entry.color_space = ColorSpace::Srgb;
        }
        if let Shape::Volume(depth) = texture.shape {
            entry = entry.with("depth", depth);
        }
        self.write(entry.with("levels", texture.levels.len()), |sink| {
            if is_dds { dds::write(sink, texture) } else { ktx2::write(sink, texture, true) }
        })
    }

    /// A volume's slices in a grid with no empty cell, which an engine would take for a slice.
    pub fn atlas(&self, name: &str, volume: &Texture) -> Result<Atlas> {
        let atlas = Atlas::full(volume.depth());
        if atlas.columns * volume.width > WIDEST || atlas.columns > 256 {
            return Err(Error::input(format!(
                "cannot export {name} for {}: its {} slices fill no grid that the engine takes. Use a size such as 64, 128 or 256.",
                self.engine,
                volume.depth()
            )));
        }
        self.tell(json!({ format!("{name}_columns"): atlas.columns, format!("{name}_rows"): atlas.rows, format!("{name}_size"): volume.width, format!("{name}_size_y"): volume.height }));
        self.write(FileEntry::atlas(atlas, name, volume), |sink| atlas.write(sink, volume))?;
        Ok(atlas)
    }

    /// Tells the sun, and returns the gain that makes white ground under this sky about 1.
    pub fn sunlight(&self, daylight: &Daylight) -> f32 {
        let sun = self.sun(daylight);
        let gain =
            std::f32::consts::PI / (sun.illuminance_lux + color::luminance(daylight.skylight())).max(1e-3);
        let [red, green, blue] = color::encode(sun.color);
        self.tell(json!({
            "sun_direction": to_json(&sun.direction.map(|along| (along * 1e6).round() / 1e6 + 0.0)),
            "sun_color": format!("#{red:02x}{green:02x}{blue:02x}"),
            "sun_lux": sun.illuminance_lux.round(),
            "sun_strength": to_json(&(sun.illuminance_lux * gain)),
            // A camera at this exposure value shows that white as 1 (Lagarde and de Rousiers 2014).
            "sun_ev100": (-10.0 * f64::from(crate::core::math::log2(1.2 * gain))).round() / 10.0,
            "sun_share": to_json(&(sun.illuminance_lux * gain / std::f32::consts::PI)),
        }));
        gain
    }

    pub fn sun(&self, daylight: &Daylight) -> Sun {
        Sun::new(self.job.world.sky.sun_direction(), daylight.sunlight(0.0))
    }

    pub fn panorama(&self, name: &str, map: &Array2<Rgb>, gain: f32) -> Result<()> {
        let map = map.mapv(|light| color::scaled(light, gain));
        let content = "the clear sky in cd/m² times `gain`; equirectangular, north at the left edge";
        let entry = FileEntry::new(&format!("{name}.exr"), content, exr::colors_encoding(&map), map.dim());
        self.write(entry.with("gain", gain), |sink| exr::write_light(sink, &map))
    }

    /// [`Self::panoramas`], and the sun's pitch and yaw as the engine's `light_rotation` gives them.
    pub fn sky_with_sun(&self, map: &Array2<Rgb>, daylight: &Daylight) -> Result<()> {
        let [pitch_deg, yaw_deg] = (self.target.light_rotation)(&self.sun(daylight));
        self.tell(json!({ "sun_rotation_x_deg": pitch_deg, "sun_rotation_y_deg": yaw_deg }));
        self.panoramas(map, daylight)
    }

    /// `sky.exr`, and a copy exposed for an engine whose white is 1.
    pub fn panoramas(&self, map: &Array2<Rgb>, daylight: &Daylight) -> Result<()> {
        self.panorama("sky_exposed", map, self.sunlight(daylight))?;
        self.panorama("sky", map, 1.0)
    }
}
