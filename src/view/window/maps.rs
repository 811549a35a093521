//! Shows any baked map, or a slice of a volume.

use egui::{Color32, ColorImage, TextureHandle, Ui};
use ndarray::{Array3, Axis, s};

use crate::core::color;
use crate::core::error::Result;
use crate::formats;
use crate::store::folder::Folder;
use crate::store::manifest::FileEntry;
use crate::view::scene::Scene;

/// Larger maps are thinned to about this many samples a side.
const MOST_SIDE: usize = 1024;

#[derive(Default)]
pub struct Maps {
    chosen: Option<String>,
    slice: usize,
    /// The file's hash, and its slices or why there are none.
    loaded: Option<(String, Result<Array3<[u8; 4]>>)>,
    /// With the slice and channel that it shows.
    texture: Option<((usize, Option<usize>), TextureHandle)>,
    channel: Option<usize>,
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
            let [low, high] = crate::core::math::extremes(crate::core::math::flat(&heights));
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
        for file in scene.folder.1.files.iter().filter(can_show) {
            let is_chosen = self.chosen.as_ref() == Some(&file.path);
            if ui.selectable_label(is_chosen, &file.path).clicked() {
                self.chosen = (!is_chosen).then(|| file.path.clone());
            }
        }
    }

    pub fn window(&mut self, ui: &Ui, scene: &Scene) {
        let (path, manifest) = &scene.folder;
        let Some(file) = self.chosen.as_ref().and_then(|name| manifest.file(name)) else { return };
        if self.loaded.as_ref().is_none_or(|(hash, _)| *hash != file.blake3) {
            let folder = Folder { path: path.clone(), manifest: manifest.clone(), listener: &|_| () };
            self.loaded =
                Some((file.blake3.clone(), folder.read(&file.path, decode).map(Option::unwrap_or_default)));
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
