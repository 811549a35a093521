//! The land: its steps, its heights at each level, and the water, sediment and diggings on it.

use std::sync::Arc;

use ndarray::Array2;
use serde::Serialize;

use super::node::Node;
use super::scope::{Level, Scope, World};
use super::table::Table;
use crate::core::array::{flat, from_fn};
use crate::core::error::{Error, Result};
use crate::core::field::Field;
use crate::core::grid::Grid;
use crate::core::math::{extremes, to_u16};
use crate::core::param::InputPath;
use crate::r#gen::paths::fields::DEEPEST;
use crate::r#gen::refine::Refinement;
use crate::r#gen::resample::{Kernel, keep_extremes, stretch};
use crate::r#gen::terrain::ops::{Context, Op};
use crate::r#gen::terrain::step::{Blend, Step};
use crate::r#gen::terrain::water::{Lake, Water};
use crate::r#gen::terrain::{Land, RefineMethod, SKETCH_CELLS};

#[derive(Clone, Copy, PartialEq, Serialize)]
pub enum Depth {
    Sediment,
    /// Of the sea and the lakes, and not of rivers.
    Water,
    Dug,
    Scree,
    Ice,
}

impl Depth {
    pub const ALL: [Self; 5] = [Self::Sediment, Self::Water, Self::Dug, Self::Scree, Self::Ice];

    /// The land's map of this depth, if a step has left one. Water has none.
    fn on(self, land: &Land) -> Option<&Array2<f32>> {
        match self {
            Self::Sediment => land.sediment_m.as_ref(),
            Self::Dug => land.dug_m.as_ref(),
            Self::Scree => land.scree_m.as_ref(),
            Self::Ice => land.ice_m.as_ref(),
            Self::Water => None,
        }
    }
}

/// A depth at each sample, in metres.
pub struct Depths {
    /// `None` if it is 0 everywhere.
    pub field: Option<Field>,
    /// No depth on the whole map, or in any of its tiles, is greater.
    pub max_m: f32,
}

/// Depths as a 16-bit file holds them.
pub struct RoundedDepths {
    /// `None` if they are all 0.
    pub map: Option<Arc<Array2<f32>>>,
    max_m: f32,
}

/// The error of a step that could not be done, if there is one.
pub struct Refusal(Option<String>);

impl Refusal {
    pub fn check(refusal: Option<Arc<Self>>) -> Result<()> {
        refusal.and_then(|own| own.0.clone()).map_or(Ok(()), |message| Err(Error::input(message)))
    }
}

/// Stands among a world's input files for the heights that a program has handed in.
pub fn own_heights() -> InputPath {
    InputPath("<heights in memory>".into())
}

impl Depths {
    /// Whatever has any depth keeps some, so that a mask also says where.
    pub fn level(&self, depth_m: f32) -> u16 {
        if depth_m > 0.0 { to_u16(depth_m / self.max_m).max(1) } else { 0 }
    }
}

impl RoundedDepths {
    pub fn new(levels: &Array2<u16>, max_m: f32) -> Self {
        let map = || Arc::new(from_fn(levels.dim(), |x, y| f32::from(levels[[y, x]]) / 65535.0 * max_m));
        Self { map: (max_m > 0.0).then(map), max_m }
    }

    pub fn to_array(&self, shape: (usize, usize)) -> Array2<f32> {
        self.map.as_deref().cloned().unwrap_or_else(|| Array2::zeros(shape))
    }
}

impl World {
    /// The whole map after its steps, with all that they have left on it.
    pub(crate) fn shaped(&self) -> Node<Land> {
        self.after(self.scope.grid, self.scope.steps).once("shaped", || {
            let steps: Vec<_> = self.params().steps_as_run().into_iter().take(self.scope.steps).collect();
            let sketch_grid = self.params().terrain.grid().with_cells(SKETCH_CELLS);
            let last_reader = steps.iter().rposition(|step| self.needs_sketch(step));
            let [mut land, mut sketch] =
                [self.scope.grid, sketch_grid].map(|grid| self.after(grid, 0).start());
            for (index, step) in steps.into_iter().enumerate() {
                let apply = |grid: Grid, land: &Node<Land>| {
                    let stepped = || self.after(grid, index).step(step, land.clone(), &sketch);
                    self.after(grid, index + 1).once("shaped", stepped)
                };
                land = apply(self.scope.grid, &land);
                if Some(index) < last_reader {
                    sketch = apply(sketch_grid, &sketch);
                }
            }
            land
        })
    }

    /// The whole map on `grid`, when so many steps have been applied.
    fn after(&self, grid: Grid, steps: usize) -> Self {
        self.within(Scope { grid, steps, layers: None, level: Level::Whole })
    }

    fn has_own_heights(&self) -> bool {
        self.loaded().hashes.contains_key(&own_heights())
    }

    /// What the first step is applied to: level ground, or the heights that a program has handed in.
    fn start(&self) -> Node<Land> {
        let params = (self.grid(), self.params().terrain.sea_level_m);
        let own = self.has_own_heights().then(|| self.files([&own_heights()]));
        self.node("start", params, own, |&(grid, sea_m), inputs| {
            let Some(inputs) = inputs else { return Land::new(grid, Array2::zeros(grid.shape()), sea_m) };
            let own_m = &inputs.raster(&own_heights()).values;
            let mut heights_m = stretch(own_m, &grid, Kernel::CatmullRom);
            keep_extremes(own_m, &mut heights_m, &grid);
            grid.seal(&mut heights_m);
            Land::new(grid, heights_m, sea_m)
        })
        .of(Table::Terrain)
    }

    /// A map that is smaller than the sketch finds its paths alone, since the sketch would cost more than it does.
    fn needs_sketch(&self, step: &Step) -> bool {
        let grid = self.params().terrain.grid();
        let is_small = grid.x.cells.max(grid.y.cells) < SKETCH_CELLS;
        step.op.get().reads_sketch() && !(is_small && matches!(step.op, Op::Rivers(_)))
    }

    /// Applies a step to `land`, which is this world's.
    fn step(&self, step: &Step, land: Node<Land>, sketch: &Node<Land>) -> Node<Land> {
        let random = self.random(Table::Terrain).named(&step.common.name);
        let mask = &step.common.mask;
        let weights = mask.limits_anything().then(|| {
            let reads = (land.clone(), self.files(&mask.image));
            self.node("step mask", (mask.clone(), random), reads, |(mask, random), (land, inputs)| {
                mask.weights(land, &inputs, *random)
            })
        });
        let weights =
            match &step.common.r#where {
                Some(r#where) => Some(self.restricted(
                    weights.unwrap_or_else(|| self.constant(1.0)),
                    Some(self.expression(r#where)),
                )),
                None => weights,
            };
        let sketch = self.needs_sketch(step).then(|| sketch.clone());
        let on_sketch = self.after(self.params().terrain.grid().with_cells(SKETCH_CELLS), self.scope.steps);
        let fields = step.op.get().amounts().into_iter().map(|(_, amount)| {
            amount
                .expression()
                .map(|expression| (self.expression(expression), on_sketch.expression(expression)))
        });
        let params = (step.clone(), random, self.scope.steps == 0 && !self.has_own_heights());
        let strata = step.op.get().reads_rock().then(|| self.strata());
        let reads =
            (land, (sketch, strata, fields.collect::<Vec<_>>()), weights, self.files(step.op_inputs()));
        let shaped = self.node(
            "step",
            params,
            reads,
            |&(ref step, random, level), (land, (sketch, strata, fields), weights, inputs)| {
                let fields = fields
                    .into_iter()
                    .map(|both| both.map(|(own, sketch)| [own, sketch].map(Arc::unwrap_or_clone)));
                step.apply(
                    &land,
                    &Context {
                        name: &step.common.name,
                        inputs: &inputs,
                        weights: weights.as_deref(),
                        random,
                        sketch: sketch.as_deref(),
                        strata: strata.as_deref(),
                        adds: step.blend() == Blend::Add,
                        fields: fields.collect(),
                    },
                    level,
                )
            },
        );
        let is_sketch = self.grid() != self.params().terrain.grid();
        if is_sketch { shaped } else { shaped.labelled(format!("terrain: {}", step.common.name)) }
    }

    /// The heights, with their grid and sea. What else a [`Land`] can hold is not to be read from this.
    pub(crate) fn ground(&self) -> Node<Land> {
        let Some(window) = self.window() else { return self.alias("ground", self.shaped()) };
        let params =
            (self.refinement(), (window, self.places()), self.random(Table::Terrain).named("refine"));
        let geology =
            (self.params().terrain.refine_method == RefineMethod::Rock).then(|| self.whole(Self::geology));
        let reads = (self.keep(self.base().ground()), geology, self.path_index());
        self.node(
            "refined",
            params,
            reads,
            |(refinement, (window, places), random), (base, geology, paths)| {
                let mut heights_m = refinement.heights(&base.heights_m, geology.as_deref(), window, *random);
                paths.iter().for_each(|paths| paths.work(&mut heights_m, places));
                Land::new(window.grid, heights_m, base.sea_level_m)
            },
        )
    }

    fn refinement(&self) -> Refinement {
        Refinement::of(&self.params().terrain).expect("only a refined terrain has tiles")
    }

    /// The heights of 0 and 65535 in 16-bit files.
    pub(crate) fn range(&self) -> Node<[f32; 2]> {
        let terrain = &self.params().terrain;
        let params = (terrain.range_m, Refinement::of(terrain).map(|refinement| refinement.bound_m()));
        self.whole(|world| {
            world.node(
                "range",
                params,
                (world.ground(), world.paths()),
                |&(fixed, bound_m), (land, paths)| {
                    // With room for whatever refining may add, so that no tile has to wait for the others' extremes.
                    fixed.unwrap_or_else(|| {
                        let [min_m, max_m] = land.range_m();
                        let Some(bound_m) = bound_m else { return [min_m, max_m] };
                        let stations = paths.iter().flat_map(|paths| paths.lines().flatten());
                        stations.fold([min_m - bound_m, max_m + bound_m], |[min_m, max_m], station| {
                            let reach_m = DEEPEST * station.depth_m;
                            [min_m.min(station.height_m - reach_m), max_m.max(station.height_m + reach_m)]
                        })
                    })
                },
            )
        })
    }

    /// A node of the whole map, which every tile shares.
    pub(super) fn whole<T: Send + Sync + 'static>(&self, declare: impl FnOnce(&Self) -> Node<T>) -> Node<T> {
        if self.window().is_some() { self.keep(declare(&self.base())) } else { declare(self) }
    }

    pub(crate) fn lakes(&self) -> Node<Vec<Lake>> {
        let sinks_basins = |step: &Step| match &step.op {
            Op::Erode(erode) => erode.lakes > 0,
            Op::Glacier(glacier) => glacier.lakes > 0,
            op => matches!(op, Op::Lake(_) | Op::Rivers(_)),
        };
        let water =
            self.params().terrain.enabled_steps().any(sinks_basins).then(|| self.at(Level::Whole).water());
        self.node("lakes", (), water, |(), water| water.map_or(Vec::new(), |water| water.lakes.clone()))
    }

    /// What the user should know of the finished land.
    pub(crate) fn notes(&self) -> Node<Vec<String>> {
        self.node("notes", (), (self.shaped(), self.lakes()), |(), (land, lakes)| {
            let mut notes = land.notes.clone();
            if let Some(sea_m) = land.sea_level_m.filter(|&sea_m| land.heights_m.iter().all(|&height_m| height_m < sea_m)) {
                notes.push(format!("all the land is under the sea, which `terrain.sea_level_m` puts at {sea_m} m"));
            }
            if lakes.len() < land.basins.len() {
                notes.push("a lake is dry: it is under other water, smaller than a cell, or drained by the map's edge or a later step".into());
            }
            notes
        })
    }

    /// The error of a step that could not be done. `None` if no step can fail.
    pub(crate) fn refusal(&self) -> Option<Node<Refusal>> {
        let refusal = || self.node("refusal", (), self.shaped(), |(), land| Refusal(land.refusal.clone()));
        self.params().terrain.has_roads().then(refusal)
    }

    pub(crate) fn water(&self) -> Node<Water> {
        match self.scope.level {
            Level::Whole => self.node("water", (), self.shaped(), |(), land| Water::on(&land)),
            Level::Base => {
                let reads = (self.ground(), self.water_levels(), self.lakes());
                self.node("base water", (), reads, |(), (land, levels_m, lakes)| {
                    Water::up_to(&land, &levels_m, lakes.to_vec())
                })
            }
            Level::Tile(window) => {
                let reads = (self.ground(), self.whole(Self::water_levels));
                self.node("refined water", window, reads, |window, (land, levels_m)| {
                    let highest = |corners: [f32; 4], _| corners.into_iter().fold(f32::MIN, f32::max);
                    Water::up_to(&land, &window.gathered(&levels_m, highest), Vec::new())
                })
            }
        }
    }

    fn water_levels(&self) -> Node<Array2<f32>> {
        let reads = (self.ground(), self.rounded(Depth::Water), self.lakes());
        self.node("water levels", (), reads, |(), (land, depths, lakes)| {
            let depth_m = depths.to_array(land.grid.shape());
            Water { lakes: lakes.to_vec(), depth_m }.levels_m(&land)
        })
    }

    pub(crate) fn depths(&self, kind: Depth) -> Node<Depths> {
        match (self.scope.level, kind) {
            (Level::Whole, Depth::Water) => self.node("water depths", (), self.water(), |(), water| Depths {
                max_m: extremes(flat(&water.depth_m))[1],
                field: Some(Field::within(water, |water| &water.depth_m)),
            }),
            (Level::Whole, _) => self.node("depths", kind, self.shaped(), |&kind, land| {
                let max_m = kind.on(&land).map(|map| extremes(flat(map))[1]);
                let field = max_m.map(|_| {
                    Field::within(land, move |land| kind.on(land).expect("it has a greatest depth"))
                });
                Depths { field, max_m: max_m.unwrap_or(0.0) }
            }),
            (_, Depth::Water) => {
                let reads = (self.water(), self.whole(|world| world.rounded(kind)));
                self.node(
                    "refined water depths",
                    self.refinement().bound_m(),
                    reads,
                    |bound_m, (water, base)| Depths {
                        field: Some(Field::within(water, |water| &water.depth_m)),
                        max_m: base.max_m + bound_m,
                    },
                )
            }
            _ => self.node(
                "refined depths",
                self.window(),
                self.whole(|world| world.rounded(kind)),
                |window, base| {
                    let part = |map: Arc<Array2<f32>>| {
                        window.map_or_else(|| map.clone().into(), |window| window.enlarged(&map).into())
                    };
                    Depths { field: base.map.clone().map(part), max_m: base.max_m }
                },
            ),
        }
    }

    pub(crate) fn rounded(&self, kind: Depth) -> Node<RoundedDepths> {
        self.node("rounded depths", (), self.at(Level::Whole).depths(kind), |(), depths| {
            let levels =
                depths.field.as_ref().map(|field| field.to_array().mapv(|depth_m| depths.level(depth_m)));
            RoundedDepths::new(&levels.unwrap_or_default(), depths.max_m)
        })
    }

    /// [`World::depths`] as a field.
    pub(crate) fn depth(&self, kind: Depth) -> Node<Field> {
        self.field_of(self.depths(kind))
    }

    pub(super) fn field_of(&self, depths: Node<Depths>) -> Node<Field> {
        self.node("depth", self.grid().shape(), depths, |&shape, depths| {
            depths.field.clone().unwrap_or_else(|| Field::constant(shape, 0.0))
        })
    }
}
