//! The keys of `[skybox]`.

use crate::core::param::{Conflict, Size, choice, params};

/// The most hours in a day cycle: one every five minutes.
const MOST_HOURS: usize = 288;

choice! {
    pub enum SkyboxFormat {
        Exr = "exr",
        Hdr = "hdr",
        Png = "png",
        Faces = "faces",
        ExrFaces = "exr-faces",
        Ktx2 = "ktx2",
        Dds = "dds",
        Clouds = "clouds",
    }
}

params! {
    /// The skybox: an HDRI of the sky with its clouds, moon and stars.
    pub struct SkyboxParams {
        /// Whether a whole `bake` makes it. With `"none"`, it does if there are `output.targets`.
        enabled: Option<bool> = None;
        /// The panorama's width, its height being half that; or `[width, height]`. Cube faces are a quarter of the
        /// width, rounded up to a power of two.
        size: Size = Size::Side(2048), 8..=16384;
        /// `exr`, `hdr` and `png` are panoramas; `faces` is six PNG files and `exr-faces` six EXR; `ktx2` and `dds`
        /// are cube maps; `clouds` is the clouds alone, with alpha. `--format` sets this.
        formats: Vec<SkyboxFormat> = vec![SkyboxFormat::Exr, SkyboxFormat::Hdr, SkyboxFormat::Png, SkyboxFormat::Faces, SkyboxFormat::Ktx2];
        /// A day cycle: a skybox at each of these hours, in place of one at `sky.time_hours`. All have the same clouds.
        hours: Vec<f32> = Vec::new(), 0..=24;
        /// How long the clouds have drifted and churned, as the viewer's `--at`.
        clock_s: f32 = 0.0, 0..=86_400;
    }
}

impl SkyboxParams {
    /// The name of each skybox's files, less their endings, with its hour.
    pub fn moments(&self, time_hours: f32) -> Vec<(String, f32)> {
        let named = |&hours: &f32| {
            let minutes = (hours * 60.0).round() as u32;
            (format!("skybox_{:02}h{:02}", minutes / 60, minutes % 60), hours)
        };
        if self.hours.is_empty() {
            vec![("skybox".into(), time_hours)]
        } else {
            self.hours.iter().map(named).collect()
        }
    }

    pub fn check(&self) -> Result<(), Conflict> {
        Conflict::unless(!self.formats.is_empty(), "formats", "name at least one format")?;
        Conflict::unless(
            self.hours.len() <= MOST_HOURS,
            "hours",
            format!("give at most {MOST_HOURS} hours"),
        )?;
        let moments = self.moments(0.0);
        for (index, (name, hours)) in moments.iter().enumerate() {
            let is_new = moments[..index].iter().all(|(earlier, _)| earlier != name);
            let message = format!(
                "{hours} is in the same minute as an earlier hour, so both would be {name}: leave one out"
            );
            Conflict::unless(is_new, "hours", message)?;
        }
        Ok(())
    }
}
