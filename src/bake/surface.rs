//! The terrain and the maps that more than one group needs, each made once.

use std::cell::Cell;

use ndarray::Array2;

use super::recipe::Section;
use super::refine;
use crate::core::event::Event;
use crate::core::math::{extremes, row};
use crate::export::job::Job;
use crate::r#gen::masks::{Masks, Sources};
use crate::r#gen::refine::Refinement;
use crate::r#gen::terrain::water::Water;
use crate::r#gen::terrain::{Land, Stage};
use crate::r#gen::{layers, snow};
use crate::preset::WorldParams;
use crate::store::manifest;
use crate::world::import::Loaded;

/// The whole map, or a refined tile with its margin.
pub struct Surface {
    pub land: Land,
    /// The heights of 0 and 65535 in 16-bit files.
    pub range_m: [f32; 2],
    /// With `None`, each mask is scaled to suit itself.
    pub scales: Option<Scales>,
    pub(crate) water: Water,
    pub(crate) snow: Option<Array2<u8>>,
    pub(crate) masks: Option<Masks>,
}

/// What all the tiles' masks share: the curvature that is half way to white, and the greatest depths.
#[derive(Clone, Copy)]
pub struct Scales {
    pub half_per_m: f32,
    pub sediment_m: f32,
    pub water_m: f32,
    pub dug_m: f32,
}

pub fn sources<'a>(
    loaded: &'a Loaded,
    land: &'a Land,
    water: &'a Water,
    snow: &'a Array2<u8>,
) -> Sources<'a> {
    let world = &loaded.world;
    Sources {
        params: &world.masks,
        land,
        water,
        snow,
        layers: layers::enabled(&world.layers)
            .map(|layer| (layer, layer.mean_color(&loaded.inputs)))
            .collect(),
        horizons: world.soil_horizons.iter().filter(|horizon| horizon.enabled).collect(),
        random: Section::Masks.random(world),
    }
}

/// Judged by its middle row.
fn is_tower(land: &Land) -> bool {
    let [low_m, high_m] = extremes(row(&land.heights_m, land.heights_m.nrows() / 2));
    f64::from(high_m - low_m) > 5.0 * land.grid.longer_m()
}

impl Surface {
    pub fn make(job: &Job, needs: &dyn Fn(Section) -> bool) -> Self {
        let (terrain, towers) = (&job.world.terrain, Cell::new(false));
        let land = Land::shape(terrain, &job.loaded.inputs, job.random(Section::Terrain), |step, stage| {
            let name = &step.common.name;
            match stage {
                Stage::Starting => (job.listener)(Event::Started(&format!("terrain: {name}"))),
                Stage::Idle => job.note(&format!(
                    "the step `{name}` changed nothing; check its keys, its mask and its place in the list"
                )),
                Stage::Made(land) => towers.set(towers.get() || is_tower(land)),
            }
        });
        if towers.get() {
            job.note(&format!(
                "a step makes the land far taller than the {} m that it is wide; `extent_m` is in metres",
                terrain.extent_m
            ));
        }
        if let Some(sea_m) =
            land.sea_level_m.filter(|&sea_m| land.heights_m.iter().all(|&height_m| height_m < sea_m))
        {
            job.note(&format!(
                "all the land is under the sea, which `terrain.sea_level_m` puts at {sea_m} m"
            ));
        }
        let snow =
            needs(Section::Snow).then(|| snow::cover(&job.world.snow, &land, job.random(Section::Snow)));
        // Without lakes, only the masks need to know where the water is.
        let water = if needs(Section::Masks) || !land.basins.is_empty() {
            Water::on(&land)
        } else {
            Water::default()
        };
        if water.lakes.len() < land.basins.len() {
            job.note("a lake is dry: it is under other water, smaller than a cell, or drained by the map's edge or a later step");
        }
        let masks = snow.as_ref().filter(|_| needs(Section::Masks));
        let masks = masks.map(|snow| Masks::new(&sources(job.loaded, &land, &water, snow)));
        // With room for whatever refining may add, so that no tile has to wait for the others' extremes.
        let range_m = terrain.range_m.unwrap_or_else(|| {
            let [min_m, max_m] = land.range_m();
            Refinement::of(terrain)
                .map_or([min_m, max_m], |own| [min_m - own.bound_m(), max_m + own.bound_m()])
        });
        Self { range_m, scales: None, land, water, snow, masks }
    }

    pub fn water(&self) -> &Water {
        &self.water
    }

    pub fn masks(&self) -> &Masks {
        self.masks.as_ref().expect("a group that reads the masks lists their section")
    }

    pub fn snow(&self) -> &Array2<u8> {
        self.snow.as_ref().expect("a group that reads the snow lists its section")
    }

    pub fn summary(&self, world: &WorldParams) -> manifest::Terrain {
        let (grid, [min_m, max_m]) = (self.land.grid, self.range_m);
        manifest::Terrain {
            width: grid.x.samples,
            height: grid.y.samples,
            cell_m: grid.x.cell_m(),
            min_m,
            max_m,
            sea_level_m: world.terrain.sea_level_m,
            tileable: world.terrain.tileable,
            refined: Refinement::of(&world.terrain).map(|own| manifest::Refined {
                factor: world.terrain.refine,
                width: own.grid().x.samples,
                height: own.grid().y.samples,
                cell_m: own.grid().x.cell_m(),
                tiles: refine::count(world, &own),
            }),
            lakes: self.water.lakes.clone(),
        }
    }
}
