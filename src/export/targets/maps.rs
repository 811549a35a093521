//! The terrain's maps in an engine's folder: fitted to its size a region at a time, and written a tile at a time.

use std::cell::Cell;
use std::path::Path;
use std::sync::Arc;

use bytemuck::Pod;
use ndarray::Array2;
use serde_json::{Map, Value, json};

use super::canvas::Canvas;
use super::export::{Container, Export};
use super::layout::Layout;
use super::{Axes, with_land};
use crate::core::array::{flat, from_fn, from_rows, row};
use crate::core::color::Rgb;
use crate::core::error::{Error, Result};
use crate::core::field::Field;
use crate::core::math::extremes;
use crate::core::param::to_json;
use crate::export::regions::Source;
use crate::formats::packed::{Packed, Packing};
use crate::formats::picture::Picture;
use crate::formats::raw::quantize;
use crate::formats::{self, Rows, exr};
use crate::r#gen::fit::Fit;
use crate::r#gen::layers;
use crate::r#gen::normals::{normal_map, tangent_map};
use crate::r#gen::terrain::Land;
use crate::r#gen::tiles::Tile;
use crate::preset::fields;
use crate::preset::output::Sizing;
use crate::store::manifest::FileEntry;

/// The terrain's heights, as every engine's folder needs them.
pub struct Surface {
    pub ground: Source<Land>,
    /// The heights of 0 and 65535 in 16-bit files.
    pub range_m: [f32; 2],
    /// `None` if no ground is under it.
    pub sea_m: Option<f32>,
}

/// The masks of one region.
pub struct Masks {
    /// sRGB.
    pub color: Arc<Array2<[u8; 3]>>,
    pub splats: Arc<Vec<Array2<u8>>>,
    /// Of each layer's texture.
    pub mean_colors: Arc<Vec<Rgb>>,
    pub others: Vec<Mask>,
}

/// One of `masks/`.
#[derive(Clone)]
pub struct Mask {
    pub name: &'static str,
    pub bits: usize,
    pub channels: Vec<Field>,
    /// For a depth, what 1 stands for.
    pub max_m: Option<f32>,
}

impl Mask {
    pub const FLOW_MAP: &str = "flow_map";
}

/// A region's part of one map.
pub struct Image {
    label: Label,
    /// Each row has its texels' bytes.
    bytes: Array2<u8>,
}

#[derive(Clone)]
struct Label {
    /// Its path, without a tile's suffix or an extension.
    name: String,
    content: String,
    form: Form,
    /// For its entry in the manifest.
    details: Map<String, Value>,
}

#[derive(Clone, Copy)]
pub enum Form {
    Picture(Picture),
    Packed(Packing),
    /// 32 bits a texel, in each of an EXR's R, G and B.
    Greys,
}

impl Image {
    pub fn new<T: Pod + Sync>(name: &str, content: &str, form: Form, map: &Array2<T>) -> Self {
        let shape = (map.nrows(), map.ncols() * size_of::<T>());
        let bytes = from_rows(shape, |y, out| out.copy_from_slice(bytemuck::cast_slice(row(map, y))));
        Self { label: Label { name: name.into(), content: content.into(), form, details: Map::new() }, bytes }
    }

    pub fn picture<T: Pod + Sync>(name: &str, content: &str, picture: Picture, map: &Array2<T>) -> Self {
        Self::new(name, content, Form::Picture(picture), map)
    }

    fn with(mut self, key: &str, value: impl serde::Serialize) -> Self {
        self.label.details.insert(key.into(), to_json(&value));
        self
    }
}

/// The weights of four layers to an image.
pub fn splats(weights: &[Array2<u8>]) -> Vec<Image> {
    let image = |(index, four): (usize, &[Array2<u8>])| {
        let packed =
            from_fn(four[0].dim(), |x, y| [0, 1, 2, 3].map(|i| four.get(i).map_or(0, |own| own[[y, x]])));
        Image::picture(&format!("splat_{index}"), "the weights of four layers", Picture::Data, &packed)
    };
    weights.chunks(4).enumerate().map(image).collect()
}

impl Surface {
    /// The heights of 0 and 65535. An engine cannot scale by zero, so level ground gets a metre.
    pub fn span_m(&self) -> [f64; 2] {
        let [low_m, high_m] = self.range_m.map(f64::from);
        [low_m, if high_m > low_m { high_m } else { low_m + 1.0 }]
    }

    /// A row of heights as 16-bit levels.
    pub fn levels(&self, rows: Rows, y: usize, big_endian: bool, out: &mut [u8]) {
        let mut heights_m = vec![0f32; out.len() / 2];
        rows(y, bytemuck::cast_slice_mut(&mut heights_m));
        quantize(&heights_m, self.range_m, big_endian, out);
    }
}

impl Export<'_> {
    /// What a tile adds to a file's name.
    fn suffix(&self, layout: &Layout, tile: &Tile) -> String {
        self.target.axes.tile_suffix(layout.tiles, tile.index)
    }

    /// The maps of `area`, which `make` gives for each of its regions.
    fn assemble<T: Send + Sync + 'static>(
        &self,
        area: Fit,
        source: &Source<T>,
        make: &impl Fn(&Fit, &T) -> Vec<Image>,
    ) -> Result<Vec<(Label, Canvas)>> {
        let regions: Vec<_> = source.regions(area).collect();
        let mut canvases = Vec::new();
        for region in &regions {
            let images = source.read(*region).map(|(fit, maps)| make(&fit, &maps))?;
            if regions.len() == 1 {
                return Ok(images
                    .into_iter()
                    .map(|own| (own.label, Canvas::of(area.tile(), own.bytes)))
                    .collect());
            }
            for (index, Image { label, bytes }) in images.into_iter().enumerate() {
                if index == canvases.len() {
                    let texel_bytes = bytes.ncols() / region.tile().shape.1;
                    canvases
                        .push((label, Canvas::on_disk(area.tile(), texel_bytes, self.job.staging.spool(0))));
                }
                let (label, canvas) = &canvases[index];
                canvas.paste(&region.tile(), &bytes).map_err(|error| self.failed(label, error.into()))?;
            }
        }
        Ok(canvases)
    }

    fn failed(&self, label: &Label, error: formats::Error) -> Error {
        Error::writing(&Path::new(&self.engine.to_string()).join(&label.name), error)
    }

    /// Calls `write` for each map of each tile, with the file's name less its extension.
    fn each_file<T: Send + Sync + 'static>(
        &self,
        layout: Layout,
        source: &Source<T>,
        make: impl Fn(&Fit, &T) -> Vec<Image>,
        write: impl Fn(&Label, &str, &Tile, Rows) -> Result<()>,
    ) -> Result<()> {
        let whole = layout.fit(self.grid());
        let [across, down] = layout.tiles.map(|count| (layout.tiles != [1; 2]).then_some(count));
        let first = layout.each_tile().map(|tile| self.suffix(&layout, &tile)).min();
        self.tell(json!({ "tile_columns": across, "tile_rows": down, "first_tile": first }));
        let mut canvases = Vec::new();
        for tile in layout.each_tile() {
            // The base map is in memory anyway, and so is fitted all at once.
            if source.is_refined() || canvases.is_empty() {
                canvases.clear();
                canvases = self.assemble(
                    if source.is_refined() { whole.part(&tile) } else { whole },
                    source,
                    &make,
                )?;
            }
            for (label, canvas) in &canvases {
                let name = format!("{}{}", label.name, self.suffix(&layout, &tile));
                let written = canvas.with_rows(&tile, |rows| write(label, &name, &tile, rows));
                written.map_err(|error| self.failed(label, error))??;
            }
        }
        Ok(())
    }

    /// Writes the images that `make` gives, at the size of the engine's textures.
    fn maps<T: Send + Sync + 'static>(
        &self,
        source: &Source<T>,
        make: impl Fn(&Fit, &T) -> Vec<Image>,
    ) -> Result<()> {
        let layout = self.layout()?.with_cells(|cells| (self.target.texture_cells)(cells, self.job.world));
        self.each_file(
            layout,
            source,
            make,
            |Label { content, form, details, .. }, name, &Tile { shape, .. }, rows| {
                let detailed = |entry: FileEntry| {
                    details.iter().fold(entry, |entry, (key, value)| entry.with(key, value))
                };
                match *form {
                    Form::Picture(picture) => self.picture_of_rows(name, content, picture, shape, rows),
                    Form::Packed(packing) => self
                        .write(detailed(FileEntry::packed(name, content, packing, shape)), |sink| {
                            packing.write(sink, shape, rows)
                        }),
                    Form::Greys => self.greys(name, content, shape, rows),
                }
            },
        )
    }

    pub fn greys(&self, name: &str, content: &str, shape: (usize, usize), rows: Rows) -> Result<()> {
        let entry = FileEntry::new(&format!("{name}.exr"), content, "exr, 32-bit float RGB", shape);
        self.write(entry, |sink| exr::write_greys(sink, shape, rows))
    }

    fn note_fit(&self, layout: &Layout) {
        let (own, total) = (Tile::whole(&self.grid()).cells(), layout.total_cells());
        let [columns, rows] = total.map(|cells| cells + 1);
        let (how, more) = match self.job.world.output.fit {
            _ if total == own => return,
            Sizing::Resample if layout.span == own => {
                ("resampled", "; --fit crop or pad would keep its cell size")
            }
            _ if total[0] <= own[0] && total[1] <= own[1] => ("cropped", ""),
            _ => ("padded", ""),
        };
        self.job.note(&format!("for {}, the terrain is {how} to {columns}×{rows}{more}", self.engine));
    }

    /// Calls `write` with each tile's name, shape and rows of 32-bit floats.
    pub fn heights(
        &self,
        surface: &Surface,
        extension: &str,
        write: impl Fn(&str, (usize, usize), Rows) -> Result<()>,
    ) -> Result<()> {
        let layout = self.layout()?;
        let fit = layout.fit(self.grid());
        self.note_fit(&layout);
        let range_m = Cell::new([f32::MAX, f32::MIN]);
        let make = |fit: &Fit, land: &Land| {
            let heights_m = fit.heights(&land.heights_m);
            let ([low_m, high_m], [least_m, most_m]) = (range_m.get(), extremes(flat(&heights_m)));
            range_m.set([low_m.min(least_m), high_m.max(most_m)]);
            vec![Image::new("height", "", Form::Greys, &heights_m)]
        };
        let first = layout.each_tile().map(|tile| self.suffix(&layout, &tile)).min().unwrap_or_default();
        self.each_file(layout, &surface.ground, make, |_, name, tile, rows| {
            // Only by the last are the extremes known.
            if tile.index.map(|index| index + 1) == layout.tiles {
                let own = json!({
                    "height_file": format!("height{first}.{extension}"),
                    "width": tile.shape.1,
                    "height": tile.shape.0,
                    "total_width": fit.to.x.samples,
                    "total_height": fit.to.y.samples,
                });
                let size_m =
                    [fit.from.x.length_m.min(fit.to.x.length_m), fit.from.y.length_m.min(fit.to.y.length_m)];
                self.tell(with_land(own, size_m, range_m.get(), surface.sea_m));
            }
            write(name, tile.shape, rows)
        })
    }

    pub fn normals(&self, ground: &Source<Land>, with_tangents: bool) -> Result<()> {
        self.maps(ground, |fit, land| {
            let around = fit.surroundings(&land.heights_m);
            let image = |name, content, map| {
                Image::picture(name, content, Picture::Normals, &around.inner.crop(&map))
            };
            let normals = normal_map(&around.heights_m, &around.grid, self.green());
            let tangents = with_tangents.then(|| tangent_map(&around.heights_m, &around.grid));
            let tangents =
                tangents.map(|map| image("tangent", "the terrain's tangents toward the east", map));
            [image("normal", "the terrain's normals", normals)].into_iter().chain(tangents).collect()
        })
    }

    /// The colour and `masks/`, and what `weighed` makes of the fitted colour and weights.
    pub fn masks(
        &self,
        source: &Source<Masks>,
        weighed: impl Fn(&Fit, &Masks, &Array2<[u8; 3]>, &[Array2<u8>]) -> Vec<Image>,
    ) -> Result<()> {
        let names: Vec<_> = layers::enabled(&self.job.world.layers).map(|layer| &layer.name).collect();
        self.tell(json!({ "layers": names }));
        let is_first = Cell::new(true);
        self.maps(source, |fit, masks| {
            let depths =
                masks.others.iter().filter_map(|mask| Some((mask.name.to_owned(), to_json(&mask.max_m?))));
            let depths: Map<_, _> = depths.collect();
            if is_first.replace(false) && !depths.is_empty() {
                self.tell(json!({ "mask_max_m": depths }));
            }
            let color = fit.colors(&masks.color);
            let mut images = weighed(fit, masks, &color, &fit.weights(&masks.splats));
            images.push(Image::picture("color", "the ground's colour, unlit", Picture::Color, &color));
            images.extend(masks.others.iter().map(|mask| self.mask(fit, mask)));
            images
        })
    }

    fn mask(&self, fit: &Fit, Mask { name, bits, channels, max_m }: &Mask) -> Image {
        let mut channels = channels.clone();
        let mut content = "as the bake's own mask of this name, at the engine's size";
        if *name == Mask::FLOW_MAP && self.target.axes == Axes::Unity {
            channels[1] = channels[1].map(|level| 256.0 / 255.0 - level);
            content = "as the bake's own flow map, at the engine's size, but with G to the north";
        }
        let image = self.packed(fit, &format!("masks/{name}"), content, *bits, &channels);
        max_m.iter().fold(image, |image, max_m| image.with("max_m", max_m))
    }

    /// Only 8 bits go into the engine's own container; deeper ones stay PNG and EXR.
    fn packed(&self, fit: &Fit, name: &str, content: &str, bits: usize, channels: &[Field]) -> Image {
        let stored =
            |field: &Field| if bits == 32 { field.clone() } else { field.map(|value| value.clamp(0.0, 1.0)) };
        let fitted: Vec<Field> =
            channels.iter().map(|field| fit.values(&stored(field).to_array()).into()).collect();
        let packed = Packed::new(&fitted, bits);
        let count = channels.len();
        let texel = |x: usize, y: usize| {
            [0, 1, 2, 3].map(|i| if i < count { packed.bytes[[y, count * x + i]] } else { 255 })
        };
        match count {
            _ if bits > 8 || self.target.container == Container::Png => {
                Image::new(name, content, Form::Packed(packed.packing), &packed.bytes)
            }
            1 => Image::picture(name, content, Picture::Grey, &packed.bytes),
            _ => Image::picture(name, content, Picture::Data, &from_fn(packed.shape(), texel)),
        }
    }

    /// One of `[[maps]]`.
    pub fn own_map(&self, map: &fields::Map, source: &Source<Vec<Field>>) -> Result<()> {
        self.tell(json!({ "maps": { &map.name: map.bits } }));
        self.maps(source, |fit, channels| {
            let image =
                self.packed(fit, &format!("maps/{}", map.name), FileEntry::CHANNELS, map.bits, channels);
            vec![image.with("channels", &map.channels)]
        })
    }
}
