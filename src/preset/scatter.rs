//! What `[[scatter]]` and `[climate]` take from the rest of a preset, and mean for it.

use super::WorldParams;
use crate::core::param::Conflict;
use crate::r#gen::climate::ClimateParams;
use crate::r#gen::layers::check_cases;
use crate::r#gen::scatter::Scatter;
use crate::r#gen::snow::SnowParams;

/// Each takes a map's worth of memory, and draw calls.
const MOST: usize = 32;

impl WorldParams {
    pub fn enabled_scatter(&self) -> impl Iterator<Item = &Scatter> {
        self.scatter.iter().filter(|entry| entry.enabled)
    }

    /// With the directions that it leaves to the wind and the sky.
    pub fn settled_climate(&self) -> ClimateParams {
        let noon_deg = if self.sky.latitude_deg < 0.0 { 0.0 } else { 180.0 };
        ClimateParams {
            sun_azimuth_deg: self.climate.sun_azimuth_deg.or(Some(noon_deg)),
            wind_from_deg: self.climate.wind_from_deg.or(Some(self.wind.from_deg)),
            ..self.climate.clone()
        }
    }

    /// With what the climate does to the snow line in metres.
    pub fn settled_snow(&self) -> (SnowParams, f32) {
        let sea_m = self.terrain.sea_level_m.unwrap_or(0.0);
        let plain = SnowParams { below_c: None, line_at_c: None, ..self.snow.clone() };
        match self.snow.below_c {
            Some(below_c) => {
                (SnowParams { line_m: Some(sea_m + self.climate.isotherm_m(below_c)), ..plain }, 0.0)
            }
            None => (plain, self.snow.line_at_c.map_or(0.0, |at_c| self.climate.isotherm_m(at_c))),
        }
    }
}

pub(super) fn check(params: &WorldParams) -> Result<(), Conflict> {
    let count = params.enabled_scatter().count();
    Conflict::unless(count <= MOST, "scatter", format!("{count} are enabled; keep it to {MOST}"))?;
    for Scatter { name, kind, model, .. } in params.enabled_scatter() {
        let message = "give it a `kind` (conifer, broadleaf, palm, shrub, cactus or rock) or a `model`";
        Conflict::unless(kind.is_some() || model.is_some(), &format!("scatter.{name}"), message)?;
    }
    check_cases("scatter", params.enabled_scatter().map(|entry| &entry.name))
}
