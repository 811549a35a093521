//! The entries of `[[scatter]]`: their densities, their instances and their models.

use ndarray::Array2;

use super::node::Node;
use super::scope::{Level, Scope, World};
use super::table::Table;
use crate::core::field::Field;
use crate::r#gen::paths::fields::Quantity;
use crate::r#gen::prototypes::impostor::{self, Impostor};
use crate::r#gen::prototypes::{self, Prototype};
use crate::r#gen::scatter::{self, Bins, Instance, Neighbours, Scatter, Site};
use crate::r#gen::terrain::SKETCH_CELLS;

/// Models are seen from too far to need textures as fine as the ground's may be.
const MOST_TEXELS: usize = 2048;

impl World {
    /// `scatter.NAME`.
    pub(super) fn scatter_field(&self, name: &str) -> Node<Field> {
        match self.params().enabled_scatter().find(|entry| entry.name == name) {
            Some(entry) => self.global_field(|world| world.density(entry)),
            None => self.constant(0.0).of(Table::Scatter),
        }
    }

    /// What an entry's expressions see: the ground before any layer that depends on scatter is painted.
    fn before_scatter(&self) -> Self {
        self.within(Scope { layers: self.params().first_layer_to_read_scatter(), ..self.scope })
    }

    fn density(&self, entry: &Scatter) -> Node<Array2<f32>> {
        let world = self.before_scatter();
        world.once(&format!("density {}", entry.name), || {
            let wanted =
                entry.r#where.as_ref().map_or_else(|| world.constant(1.0), |own| world.expression(own));
            let depths_m = (!entry.in_water).then(|| world.water_depth());
            let roads = world.along_paths(Quantity::Roads).filter(|_| !entry.on_roads);
            let density =
                world.node("density", (), (wanted, depths_m, roads), |(), (wanted, depths_m, roads)| {
                    scatter::density(&wanted, depths_m.as_deref(), roads.as_deref())
                });
            density.of(Table::Scatter)
        })
    }

    /// An entry's mean density, from a small map of the same land.
    pub(crate) fn rough_density(&self, entry: &Scatter) -> Node<f64> {
        let grid = self.scope.grid;
        let is_small = grid.x.cells.max(grid.y.cells) <= SKETCH_CELLS;
        let grid = if is_small { grid } else { grid.with_cells(SKETCH_CELLS) };
        let density = self.within(Scope { grid, ..self.scope }).density(entry);
        self.node("mean", (), density, |(), map| {
            map.iter().copied().map(f64::from).sum::<f64>() / map.len() as f64
        })
    }

    /// The instances of the whole map, standing on the base map's ground.
    pub(crate) fn instances(&self, entry: &Scatter) -> Node<Vec<Instance>> {
        self.whole(|world| {
            let world = world.at(Level::Whole);
            world.once(&format!("instances {}", entry.name), || world.placed(entry))
        })
    }

    fn placed(&self, entry: &Scatter) -> Node<Vec<Instance>> {
        let earlier = self.params().enabled_scatter().take_while(|other| other.name != entry.name);
        let (clearances_m, earlier): (Vec<_>, Vec<_>) = earlier
            .map(|other| (other.clearance_m(entry, &self.grid()), other))
            .filter(|&(clearance_m, _)| clearance_m > 0.0)
            .map(|(clearance_m, other)| (clearance_m, (self.instances(other), self.bins(other))))
            .unzip();
        let scales = entry.scale.as_ref().map(|scale| self.before_scatter().expression(scale));
        let land = (self.ground(), (!entry.in_water).then(|| self.water()), self.path_index());
        let random = self.random(Table::Scatter).named(&entry.name);
        self.node(
            "instances",
            (entry.placing(&self.grid()), clearances_m, random),
            (land, self.density(entry), scales, earlier),
            |(placing, clearances_m, random), ((land, water, paths), density, scales, earlier)| {
                let earlier =
                    earlier.iter().zip(clearances_m).filter(|((instances, _), _)| !instances.is_empty());
                let site = Site {
                    land: &land,
                    density: &density,
                    scales: scales.as_deref().map(Field::to_array),
                    depths_m: water.as_ref().map(|water| &water.depth_m),
                    paths: paths.as_deref(),
                    earlier: earlier
                        .map(|((instances, bins), &clearance_m)| Neighbours { instances, bins, clearance_m })
                        .collect(),
                };
                scatter::place(placing, &site, *random)
            },
        )
    }

    /// Over an entry's [`World::instances`].
    pub(crate) fn bins(&self, entry: &Scatter) -> Node<Bins> {
        let grid = self.scope.grid;
        let params = ([grid.x, grid.y].map(|axis| axis.length_m as f32), entry.placing(&grid).spacing_m);
        self.whole(|world| {
            world.node("bins", params, self.instances(entry), |&(size_m, spacing_m), instances| {
                Bins::new(&instances, size_m, spacing_m)
            })
        })
    }

    pub(crate) fn prototype(&self, entry: &Scatter) -> Node<Prototype> {
        let node = match (&entry.model, entry.kind) {
            (None, Some(kind)) => {
                let random = self.random(Table::Scatter).named(&entry.name).named("model");
                let params = (kind, entry.look(), self.params().materials.size.min(MOST_TEXELS), random);
                self.node("prototype", params, (), |(kind, look, side, random), ()| {
                    prototypes::generate(*kind, look, *side, *random)
                })
            }
            (path, _) => {
                let file = path.clone().expect("an entry has a kind or a model");
                // A baked folder has only the files' names, which two entries may share.
                let params = (file, entry.look(), entry.name.clone());
                self.node("own prototype", params, self.files(path), |(path, look, _), inputs| {
                    Prototype::of_model(&inputs.models[path], look)
                })
            }
        };
        node.of(Table::Scatter).of(Table::Materials)
    }

    /// [`World::prototype`], for engines. The user's own model stays as it is.
    pub(crate) fn exported_prototype(&self, entry: &Scatter) -> Node<Prototype> {
        let prototype = self.prototype(entry);
        if entry.model.is_some() {
            return prototype;
        }
        self.node("exported prototype", (), prototype, |(), own| own.for_engines())
    }

    pub(crate) fn impostor(&self, entry: &Scatter) -> Node<Impostor> {
        let side = (self.params().materials.size / 8).clamp(8, 128);
        self.node("impostor", side, self.prototype(entry), |&side, prototype| {
            impostor::render(&prototype, side)
        })
    }
}
