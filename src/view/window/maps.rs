//! Shows any map as its file holds it, or a slice of a volume. A preset's files are made in memory when asked for.

use egui::{Color32, ColorImage, TextureHandle, Ui};
use ndarray::{Array3, Axis, s};

use crate::core::color;
use crate::core::error::Error;
use crate::core::error::Result;
use crate::core::key::Key;
use crate::export::asset::Asset;
use crate::export::groups::Scope;
use crate::formats;
use crate::store::manifest::FileEntry;
use crate::view::scene::{Scene, Source};
use crate::world::World;

/// Larger maps are thinned to about this many samples a side.
const MOST_SIDE: usize = 1024;

#[derive(Default)]
pub struct Maps {
    chosen: Option<String>,
    opened: Option<Opened>,
    slice: usize,
    /// The file's hash, and its slices or why there are none.
    loaded: Option<(String, Result<Array3<[u8; 4]>>)>,
    /// With the slice and channel that it shows.
    texture: Option<((usize, Option<usize>), TextureHandle)>,
    channel: Option<usize>,
}

/// An asset of a world in memory, with its files or why there are none.
struct Opened {
    name: String,
    key: Key,
    files: Result<Vec<(FileEntry, Vec<u8>)>>,
}

impl Opened {
    fn new(asset: Asset, world: &World) -> Self {
        Self { name: asset.name.clone(), key: asset.key.clone(), files: asset.into_files(world) }
    }

    fn entries(&self) -> impl Iterator<Item = &FileEntry> {
        self.files.iter().flatten().map(|(file, _)| file)
    }
}

fn choose<'a>(ui: &mut Ui, chosen: &mut Option<String>, files: impl Iterator<Item = &'a FileEntry>) {
    for file in files.filter(can_show) {
        let is_chosen = chosen.as_ref() == Some(&file.path);
        if ui.selectable_label(is_chosen, &file.path).clicked() {
            *chosen = (!is_chosen).then(|| file.path.clone());
        }
    }
}

fn can_show(file: &&FileEntry) -> bool {
    let is_volume =
        file.path.ends_with(".ktx2") && file.details.contains_key("depth") && !file.path.contains('/');
    !file.outdated && (is_volume || file.path.ends_with(".png") || file.path.ends_with(".exr"))
}

fn decode(bytes: &[u8], file: &FileEntry) -> formats::Result<Array3<[u8; 4]>> {
    let grey = |level: u8| [level, level, level, 255];
    Ok(match file.path.rsplit('.').next() {
        Some("png") => formats::image::read_texture(bytes)?.insert_axis(Axis(0)),
        Some("exr") if file.encoding.contains("channel R") => {
            let heights = formats::exr::read(bytes, ["R"])?.mapv(|[height_m]| height_m);
            let [low, high] = crate::core::math::extremes(crate::core::array::flat(&heights));
            heights
                .mapv(|height_m| grey((255.0 * (height_m - low) / (high - low)) as u8))
                .insert_axis(Axis(0))
        }
        Some("exr") => {
            let light = formats::exr::read(bytes, ["R", "G", "B"])?;
            let middle = 2.0 * color::luminance(color::mean(&light)).max(1e-12);
            let shown = light.mapv(|light| color::encode(light.map(|light| light / (light + middle))));
            shown.mapv(|[red, green, blue]| [red, green, blue, 255]).insert_axis(Axis(0))
        }
        _ if file.encoding.contains("R8_") => formats::ktx2::read(bytes)?.swap_remove(0).mapv(grey),
        _ => formats::ktx2::read(bytes)?.swap_remove(0),
    })
}

impl Maps {
    pub fn list(&mut self, ui: &mut Ui, scene: &Scene) {
        match &scene.source {
            Source::Folder(folder) => choose(ui, &mut self.chosen, folder.manifest.files.iter()),
            Source::Memory(world) => self.list_assets(ui, world),
        }
    }

    fn list_assets(&mut self, ui: &mut Ui, world: &World) {
        let has_pictures = |name: &str| !["terrain", "objects", "effects"].contains(&name);
        for (_, asset) in
            Scope::Whole.assets(world).into_iter().filter(|(_, asset)| has_pictures(&asset.name))
        {
            let is_open = self.opened.as_ref().is_some_and(|opened| opened.name == asset.name);
            if ui.selectable_label(is_open, &asset.name).clicked() {
                self.opened = (!is_open).then(|| Opened::new(asset, world));
                let files = self.opened.iter().flat_map(Opened::entries);
                self.chosen = files.filter(can_show).map(|file| file.path.clone()).next();
            } else if let Some(opened) = self.opened.as_mut().filter(|_| is_open) {
                if opened.key != asset.key {
                    *opened = Opened::new(asset, world);
                }
                ui.indent("files", |ui| match &opened.files {
                    Ok(_) => choose(ui, &mut self.chosen, opened.entries()),
                    Err(error) => _ = ui.label(error.to_string()),
                });
            }
        }
    }

    pub fn window(&mut self, ui: &Ui, scene: &Scene) {
        let Some(name) = &self.chosen else { return };
        let made = self
            .opened
            .iter()
            .flat_map(|opened| opened.files.iter().flatten())
            .find(|(file, _)| file.path == *name);
        let found = match &scene.source {
            Source::Folder(folder) => folder.manifest.file(name),
            Source::Memory(_) => made.map(|(file, _)| file),
        };
        let Some(file) = found.cloned() else { return };
        if self.loaded.as_ref().is_none_or(|(hash, _)| *hash != file.blake3) {
            let slices = match &scene.source {
                Source::Folder(folder) => folder.read(name, decode),
                Source::Memory(_) => made
                    .map(|(_, bytes)| decode(bytes, &file))
                    .transpose()
                    .map_err(|error| Error::failed(error.to_string())),
            };
            self.loaded = Some((file.blake3.clone(), slices.map(Option::unwrap_or_default)));
            self.texture = None;
        }
        let mut open = true;
        let window = egui::Window::new(&file.path).id(egui::Id::unique("map")).open(&mut open);
        window.default_pos([320.0, 90.0]).default_width(380.0).collapsible(false).show(ui.ctx(), |ui| {
            ui.label(format!("{} × {}: {}", file.width, file.height, file.content));
            self.picture(ui);
        });
        self.chosen.take_if(|_| !open);
    }

    fn picture(&mut self, ui: &mut Ui) {
        let slices = match &self.loaded {
            Some((_, Ok(slices))) if !slices.is_empty() => slices,
            Some((_, Err(error))) => return drop(ui.label(error.to_string())),
            _ => return,
        };
        let (depth, rows, columns) = slices.dim();
        self.slice = self.slice.min(depth - 1);
        ui.horizontal(|ui| {
            for (channel, label) in
                [(None, "RGB"), (Some(0), "R"), (Some(1), "G"), (Some(2), "B"), (Some(3), "A")]
            {
                ui.selectable_value(&mut self.channel, channel, label);
            }
            if depth > 1 {
                ui.add(egui::Slider::new(&mut self.slice, 0..=depth - 1).text("slice"));
            }
        });
        let (wanted, step) = ((self.slice, self.channel), rows.max(columns).div_ceil(MOST_SIDE));
        self.texture.take_if(|(shown, _)| *shown != wanted);
        let (_, texture) = self.texture.get_or_insert_with(|| {
            let slice = slices.slice(s![self.slice, ..;step, ..;step]);
            let pixel = |texel: &[u8; 4]| {
                self.channel
                    .map_or(Color32::from_rgb(texel[0], texel[1], texel[2]), |i| Color32::from_gray(texel[i]))
            };
            let image = ColorImage::new([slice.ncols(), slice.nrows()], slice.iter().map(pixel).collect());
            (wanted, ui.ctx().load_texture("map", image, egui::TextureOptions::LINEAR))
        });
        let size = texture.resolution_vec2();
        ui.image((texture.id(), size * ui.available_width() / size.max_elem()));
    }
}
