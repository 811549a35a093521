//! Running water. The water pass draws it after the sea and the lakes, over the same copy of their beds.

use super::pass::{Frame, Setup};
use super::ribbons::{Line, Ribbons};
use crate::core::error::Result;
use crate::core::math::smoothstep;
use crate::r#gen::paths::{EDGE, River, Station, chainage_m, gradient, speed_m_s, to_free_m, whiteness};
use crate::view::gl::{Blend, Depth, Program, shader};
use crate::view::options::Effect;

/// Foam is carried downstream for about so many widths.
const FOAM_WIDTHS: f32 = 1.5;

pub struct Rivers {
    program: Program,
    pub ribbons: Ribbons,
}

/// With its depth, speed, foam and opacity. It fades into whatever water it meets.
fn line(River { stations, into, .. }: &River, cell_m: f32) -> Line<'_> {
    let along_m = chainage_m(stations);
    let running: Vec<_> = stations.iter().map(|own| Station { is_free: !own.is_free, ..*own }).collect();
    let from_shore_m = to_free_m(&running);
    let mut foam = 0.0f32;
    let values = stations.iter().enumerate().map(|(index, station)| {
        let run_m = along_m[index] - along_m[index.saturating_sub(1)];
        foam =
            whiteness(gradient(stations, index)).max(foam / (1.0 + run_m / (FOAM_WIDTHS * station.width_m)));
        let to_end_m = if into == EDGE { f32::MAX } else { along_m[stations.len() - 1] - along_m[index] };
        let opacity = smoothstep(2.0 * station.width_m + 0.7 * cell_m, 0.0, from_shore_m[index])
            * smoothstep(0.0, station.width_m, to_end_m);
        [station.depth_m, speed_m_s(stations, index), foam, opacity]
    });
    (stations, values.collect())
}

impl Rivers {
    pub fn new(setup: &Setup) -> Result<Option<Self>> {
        let land = &setup.scene.land;
        if land.paths.rivers.is_empty() || !setup.settings.shows(Effect::Rivers) {
            return Ok(None);
        }
        // Each is drawn before the one that it joins.
        let lines = land.paths.rivers.iter().rev().map(|river| line(river, land.grid.cell_m()));
        Ok(Some(Self {
            program: setup.program(shader!("river.glsl"))?,
            ribbons: Ribbons::new(setup, lines)?,
        }))
    }

    pub fn draw(&self, frame: &Frame) -> Result<()> {
        self.program.check_outputs(Blend::Medium)?;
        frame.targets.color.bind(Blend::Medium, Depth::Ignore);
        self.program.bind(frame.uniforms)?;
        self.ribbons.draw(frame);
        Ok(())
    }
}
