//! What the targets share: writing into an engine's folder, in its layout and its container.

use std::cell::RefCell;

use ndarray::Array2;
use serde_json::{Map, Value, json};

use super::{Layout, Masks, Surface, WIDEST, layout, target};
use crate::core::color::{self, Rgb};
use crate::core::error::{Error, Result};
use crate::core::field::Field;
use crate::core::math::from_fn;
use crate::core::param::to_json;
use crate::export::job::Job;
use crate::formats::atlas::Atlas;
use crate::formats::packed::Packed;
use crate::formats::picture::Picture;
use crate::formats::texture::{Shape, Texel, Texture};
use crate::formats::{self, Sink, dds, exr, ktx2, png};
use crate::r#gen::layers;
use crate::r#gen::normals::{Green, normal_map};
use crate::r#gen::sky::Daylight;
use crate::r#gen::tiles::{self, Tile};
use crate::preset::fields;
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
    engine: Engine,
    /// What the next file's entry will carry.
    told: RefCell<Map<String, Value>>,
}

impl Surface {
    /// `None` if no ground is under it.
    pub fn sea_m(&self) -> Option<f32> {
        self.land.sea_level_m.filter(|&sea_m| sea_m > self.land.range_m()[0])
    }

    /// `more`, and what every engine is told of the terrain.
    pub fn settings(&self, mut more: Value) -> Value {
        let (grid, sea_m) = (self.land.grid, self.sea_m());
        (more["east_west_m"], more["north_south_m"]) = (grid.x.length_m.into(), grid.y.length_m.into());
        [more["lowest_m"], more["highest_m"]] = self.land.range_m().map(|height_m| to_json(&height_m));
        more["sea_level_m"] = to_json(&sea_m);
        more
    }

    /// The heights of 0 and 65535. An engine cannot scale by zero, so level ground gets a metre.
    pub(crate) fn span_m(&self) -> [f64; 2] {
        let [low_m, high_m] = self.range_m.map(f64::from);
        [low_m, if high_m > low_m { high_m } else { low_m + 1.0 }]
    }
}

impl<'a> Export<'a> {
    pub fn new(job: &'a Job<'a>, engine: Engine) -> Self {
        Self { job, engine, told: RefCell::default() }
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

    /// Each tile, with what it adds to a file's name.
    pub fn tiles(&self, surface: &Surface, layout: Layout) -> impl Iterator<Item = (String, Tile)> {
        tiles::cut(&layout.fit(surface.land.grid).to, layout.tiles).map(move |tile| {
            let suffix = match (layout.tiles, tile.index) {
                ([1, 1], _) => String::new(),
                ([_, rows], [x, y]) if self.engine == Engine::Unity => format!("_{x}_{}", rows - 1 - y),
                (_, [x, y]) => format!("_x{x}_y{y}"),
            };
            (suffix, tile)
        })
    }

    /// Calls `write` with each tile's name and heights, after telling the layout.
    pub fn heights(&self, surface: &Surface, write: impl Fn(&str, Array2<f32>) -> Result<()>) -> Result<()> {
        let (layout, grid) = (self.layout()?, surface.land.grid);
        let (fit, Layout { tiles: [across, down], cells }) = (layout.fit(grid), layout);
        let (rows, columns) = fit.to.shape();
        if (fit.to.x.cells, fit.to.y.cells) != (grid.x.cells, grid.y.cells) {
            self.job.note(&format!("for {}, the terrain is resampled to {columns}×{rows}", self.engine));
        }
        let tiled = across * down > 1;
        let first = self.tiles(surface, layout).map(|(suffix, _)| suffix).min().unwrap_or_default();
        let extension = match self.engine {
            Engine::Unity => "raw",
            Engine::Unreal => "png",
            Engine::Bevy => "ktx2",
            Engine::Dds => "dds",
            Engine::Godot | Engine::Gltf => "exr",
        };
        self.tell(surface.settings(json!({
            "height_file": format!("height{first}.{extension}"),
            "width": cells[0] + 1,
            "height": cells[1] + 1,
            "tile_columns": tiled.then_some(across),
            "tile_rows": tiled.then_some(down),
        })));
        let heights_m = fit.heights(&surface.land.heights_m);
        self.tiles(surface, layout)
            .try_for_each(|(suffix, tile)| write(&format!("height{suffix}"), tile.crop(&heights_m)))
    }

    pub fn green(&self) -> Green {
        target(self.engine).green.unwrap_or(self.job.world.normals.green)
    }

    /// One of the bake's own normal maps, in this engine's convention.
    pub fn turned(&self, normals: &Array2<[u8; 3]>) -> Array2<[u8; 3]> {
        normals.mapv(|texel| self.job.world.normals.green.turn(texel, self.green()))
    }

    pub fn map(
        &self,
        surface: &Surface,
        layout: Layout,
        name: &str,
        content: &str,
        whole: &Picture,
    ) -> Result<()> {
        self.tiles(surface, layout).try_for_each(|(suffix, tile)| {
            self.picture(&format!("{name}{suffix}"), content, &whole.crop(&tile))
        })
    }

    pub fn normals(&self, surface: &Surface, layout: Layout) -> Result<()> {
        let fit = layout.fit(surface.land.grid);
        let normals = normal_map(&fit.heights(&surface.land.heights_m), &fit.to, self.green());
        self.map(surface, layout, "normal", "the terrain's normals", &Picture::Normals(normals))
    }

    /// Writes the terrain's colour, and returns each layer's weights.
    pub fn color(&self, surface: &Surface, masks: Masks, layout: Layout) -> Result<Vec<Array2<u8>>> {
        let fit = layout.fit(surface.land.grid);
        self.tell(json!({ "layers": layers::enabled(&self.job.world.layers).map(|layer| &layer.name).collect::<Vec<_>>() }));
        self.map(
            surface,
            layout,
            "color",
            "the ground's colour, unlit",
            &Picture::Color(fit.colors(masks.color)),
        )?;
        Ok(fit.weights(masks.splats))
    }

    /// The colour, and the weights four to an image.
    pub fn color_and_splats(&self, surface: &Surface, masks: Masks, layout: Layout) -> Result<()> {
        self.color(surface, masks, layout)?.chunks(4).enumerate().try_for_each(|(index, four)| {
            let packed = from_fn(four[0].dim(), |x, y| {
                [0, 1, 2, 3].map(|i| four.get(i).map_or(0, |weights| weights[[y, x]]))
            });
            self.map(
                surface,
                layout,
                &format!("splat_{index}"),
                "the weights of four layers",
                &Picture::Data(packed),
            )
        })
    }

    /// One of `[[maps]]`. Only 8 bits go into the engine's own container; deeper ones stay PNG and EXR.
    pub fn packed(
        &self,
        surface: &Surface,
        layout: Layout,
        map: &fields::Map,
        channels: &[Field],
    ) -> Result<()> {
        let fit = layout.fit(surface.land.grid);
        let stored = |field: &Field| {
            if map.bits == 32 { field.clone() } else { field.map(|value| value.clamp(0.0, 1.0)) }
        };
        let fitted: Vec<Field> =
            channels.iter().map(|field| fit.values(&stored(field).to_array()).into()).collect();
        self.tell(json!({ "maps": { &map.name: map.bits } }));
        let whole = Packed::new(&fitted, map.bits);
        self.tiles(surface, layout).try_for_each(|(suffix, tile)| {
            let packed = whole.crop(&tile);
            if map.bits > 8 || target(self.engine).container == Container::Png {
                return self.write(FileEntry::packed(&packed, map, &suffix), |sink| packed.write(sink));
            }
            let count = channels.len();
            let texel = |x: usize, y: usize| {
                [0, 1, 2, 3].map(|i| if i < count { packed.bytes[[y, count * x + i]] } else { 255 })
            };
            let picture = if count == 1 {
                Picture::Grey(packed.bytes)
            } else {
                Picture::Data(from_fn(packed.shape(), texel))
            };
            self.picture(
                &format!("maps/{}{suffix}", map.name),
                &format!("the channels of maps/{}.png", map.name),
                &picture,
            )
        })
    }

    /// One of a layer's tiling textures.
    pub fn material(&self, layer: &layers::Layer, map: &str, picture: Picture) -> Result<()> {
        self.tell(json!({ "layer_tile_m": { &layer.name: to_json(&layer.tile_m()) } }));
        self.picture(&format!("materials/{}_{map}", layer.name), "a layer's tiling texture", &picture)
    }

    pub fn picture(&self, name: &str, content: &str, picture: &Picture) -> Result<()> {
        let normals = matches!(picture, Picture::Normals(_));
        if target(self.engine).container != Container::Png {
            return self.texture(name, content, &self.compressed(picture.with_mips(), normals));
        }
        let (bytes, pixels, shape) = picture.as_png();
        let entry = FileEntry::png(&format!("{name}.png"), content, shape, pixels);
        self.write(if normals { entry.with("green", self.green()) } else { entry }, |sink| {
            png::write_rows(sink, shape, pixels, &|y, out| {
                out.copy_from_slice(&bytes[y * out.len()..][..out.len()])
            })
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

    /// That of the engine's textures.
    pub fn extension(&self) -> &'static str {
        if target(self.engine).container == Container::Dds { "dds" } else { "ktx2" }
    }

    pub fn texture(&self, name: &str, content: &str, texture: &Texture) -> Result<()> {
        let is_dds = target(self.engine).container == Container::Dds;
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
        self.tell(json!({ format!("{name}_columns"): atlas.columns, format!("{name}_rows"): atlas.rows, format!("{name}_size"): volume.width }));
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
            "sun_direction": to_json(&sun.direction),
            "sun_color": format!("#{red:02x}{green:02x}{blue:02x}"),
            "sun_lux": sun.illuminance_lux.round(),
            "sun_strength": to_json(&(sun.illuminance_lux * gain)),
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

    /// `sky.exr`, and a copy exposed for an engine whose white is 1.
    pub fn panoramas(&self, map: &Array2<Rgb>, daylight: &Daylight) -> Result<()> {
        self.panorama("sky_exposed", map, self.sunlight(daylight))?;
        self.panorama("sky", map, 1.0)
    }
}
