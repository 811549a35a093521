//! Everything that a preset places, and that it all lies on the map.

use super::{WorldParams, scenery};
use crate::core::grid::Grid;
use crate::core::param::{Conflict, Point};
use crate::r#gen::inputs::Inputs;
use crate::r#gen::shape::Shape;
use crate::r#gen::shape::position::Position;

impl WorldParams {
    /// The positions of the enabled steps, each with its step's key.
    pub fn step_positions(&self) -> impl Iterator<Item = (String, Position<'_>)> {
        let steps = self.terrain.enabled_steps();
        steps.filter_map(|step| {
            Some((format!("terrain.steps.{}", step.common.name), step.op.get().position()?))
        })
    }

    /// The positions of the enabled fields, each with its field's key.
    pub fn field_positions(&self) -> impl Iterator<Item = (String, Position<'_>)> {
        let placed = self.enabled_fields().filter(|field| field.place().is_given());
        placed.map(|field| (format!("fields.{}", field.name), field.place()))
    }

    /// Other programs give a position as shares of the map, which here would put it in the corner.
    pub fn shares_note(&self) -> Option<String> {
        let is_shares = |position: &Position| {
            let all = || position.points().flat_map(|(_, point)| point.0);
            all().all(|along_m| along_m <= 1.0) && all().any(|along_m| along_m > 0.0)
        };
        let mut all = self.step_positions().chain(self.field_positions());
        let (owner, _) = all.find(|(_, position)| self.terrain.extent_m > 20.0 && is_shares(position))?;
        Some(format!(
            "`{owner}` lies within a metre of the north-west corner; positions are in metres, and not in shares of the map, \
             which is {} m wide",
            self.terrain.extent_m
        ))
    }

    /// For each field that is a line with no width.
    pub fn bare_line_notes(&self, inputs: &Inputs) -> Vec<String> {
        let bare = self.enabled_fields().filter(|field| field.radius_m.is_none() && field.place().is_given());
        let has_line = |shape: Shape| shape.paths().any(|path| !path.closed && path.points.len() > 1);
        bare.filter(|field| has_line(field.place().shape(inputs)))
            .map(|field| {
                format!(
                    "`fields.{}` has a line, which covers no ground; give it a `radius_m`, or close it",
                    field.name
                )
            })
            .collect()
    }

    /// An imported file can decide the map's extent, so this waits until that has been read.
    pub fn check_positions(&self, grid: &Grid) -> Result<(), Conflict> {
        let [width_m, height_m] = [grid.x, grid.y].map(|axis| axis.length_m as f32);
        let positions: Vec<_> = self.step_positions().chain(self.field_positions()).collect();
        let points = positions.iter().flat_map(|(owner, position)| {
            position.points().map(move |(key, point)| (format!("{owner}.{key}"), point))
        });
        for (key, Point([east_m, south_m])) in points.chain(scenery::positions(&self.objects, &self.lights)) {
            // A length that follows from the ratio of the sizes is rounded.
            let holds = |at_m: f32, length_m: f32| (0.0..=length_m * 1.000_001).contains(&at_m);
            let message = format!(
                "[{east_m}, {south_m}] is off the map, which runs from 0 to {width_m} m east and from 0 to {height_m} m \
                 south of its north-west corner. Move it, or raise `terrain.extent_m`"
            );
            Conflict::unless(holds(east_m, width_m) && holds(south_m, height_m), &key, message)?;
        }
        Ok(())
    }
}
