//! Expressions, and the fields that they name, as nodes.

use ndarray::Array2;

use super::land::Depth;
use super::node::Node;
use super::scope::World;
use super::table::Table;
use crate::core::field::Field;
use crate::core::math::degrees_of;
use crate::core::param::{Expression, InputPath};
use crate::core::places::Places;
use crate::core::random::Random;
use crate::r#gen::formula::{self, Op};
use crate::r#gen::inputs::Inputs;
use crate::r#gen::masks::fields;
use crate::r#gen::masks::flow;
use crate::r#gen::masks::shape::of_gradient;
use crate::r#gen::paths::fields::Quantity;
use crate::r#gen::resample::{Kernel, stretch};
use crate::r#gen::shape::Footprint;
use crate::r#gen::terrain::ops;
use crate::r#gen::{climate, distance};
use crate::preset::expression::names::{BED, Builtin, LAYER, SCATTER};
use crate::preset::expression::{self, Term};
use crate::preset::fields::NamedField;

impl World {
    /// The value at each sample of an expression that the preset has checked.
    pub(crate) fn expression(&self, Expression(text): &Expression) -> Node<Field> {
        self.terms(&expression::parse(text).expect("loading a preset checks its expressions"))
    }

    /// `weights` times a `where`, which is clamped to 0..1.
    pub(super) fn restricted(&self, weights: Node<Field>, r#where: Option<Node<Field>>) -> Node<Field> {
        let Some(r#where) = r#where else { return weights };
        self.node("where", (), (weights, r#where), |(), (weights, r#where)| {
            weights.zip(&r#where, |weight, value| weight * value.clamp(0.0, 1.0))
        })
    }

    fn terms(&self, terms: &[Term]) -> Node<Field> {
        let mut ops = Vec::new();
        let mut reads: Vec<Node<Field>> = Vec::new();
        for term in terms {
            let field = match term {
                Term::Op(op) => {
                    ops.push(op.clone());
                    continue;
                }
                Term::Name(name, _) => self.named(name),
                &Term::Gradient { is_east } => {
                    self.node("gradient", is_east, self.ground(), |&is_east, land| {
                        of_gradient(land, move |east, south| if is_east { east } else { south })
                    })
                }
                &Term::Noise { wavelength_m, pattern } => {
                    let random =
                        Random::new(self.params().seed.0).named(&format!("noise {wavelength_m} {pattern}"));
                    let params = (self.places(), wavelength_m, random);
                    self.node("noise", params, (), |&(places, wavelength_m, random), ()| {
                        places.noise(wavelength_m, random)
                    })
                }
                Term::Blur { of, radius_m } => self.global_field(|world| {
                    world.node(
                        "blur",
                        (world.grid(), *radius_m),
                        world.terms(of),
                        |(grid, radius_m), field| fields::blurred(&field.to_array(), grid, *radius_m),
                    )
                }),
                Term::Distance { to } => self.global_field(|world| {
                    world.node("distance", world.grid(), world.terms(to), |grid, field| {
                        distance::to_nearest(field.to_array(), grid)
                    })
                }),
            };
            // A field that is named twice is worked out once.
            let known = reads.iter().position(|read| read.key() == field.key());
            ops.push(Op::Read(known.unwrap_or(reads.len())));
            reads.extend(known.is_none().then_some(field));
        }
        self.node("expression", (ops, self.grid().shape()), reads, |(ops, shape), fields| {
            let ops = ops.clone();
            Field::new(*shape, move |y, out| {
                let inputs: Vec<_> = fields.iter().map(|field| field.row(y)).collect();
                out.copy_from_slice(&formula::row(&ops, &inputs, out.len()));
            })
        })
        .of(Table::Terrain)
    }

    fn named(&self, name: &str) -> Node<Field> {
        if let Some(builtin) = Builtin::named(name) {
            return self.builtin(builtin);
        }
        if let Some(layer) = name.strip_prefix(LAYER) {
            return self.once(name, || self.layer(layer));
        }
        if let Some(bed) = name.strip_prefix(BED) {
            return self.bed(bed);
        }
        if let Some(entry) = name.strip_prefix(SCATTER) {
            return self.scatter_field(entry);
        }
        let own = self.params().enabled_fields().find(|field| field.name == name);
        let is_field = self.params().fields.iter().any(|field| field.name == name);
        if let Some(step) =
            self.params().terrain.enabled_steps().find(|step| !is_field && step.common.name == name)
        {
            return self.footprint(&step.op, self.files(step.op_inputs()));
        }
        let declare = || match own {
            // It is held as an array, or a chain of fields that each read the last one twice would never finish.
            Some(NamedField { value: Some(value), .. }) => {
                self.node("field", (), self.expression(value), |(), field| field.to_array().into())
            }
            Some(NamedField { image: Some(path), .. }) => self.global_field(|world| world.painting(path)),
            Some(field) => {
                let params = (self.places(), field.clone());
                self.node("shape", params, self.files(field.inputs()), |(places, field), inputs| {
                    places.inside(&Footprint {
                        shape: field.place().shape(&inputs),
                        reach_m: field.radius_m.unwrap_or(0.0),
                    })
                })
            }
            None => self.constant(0.0),
        };
        self.once(&format!("field {name}"), || declare().of(Table::Fields))
    }

    fn footprint(&self, op: &ops::Op, files: Node<Inputs>) -> Node<Field> {
        self.node("footprint", (self.places(), op.clone()), files, |(places, op), inputs| {
            let footprint = op.get().footprint(&places.world, &inputs);
            footprint.map_or(Field::constant(places.shape, 0.0), |footprint| places.inside(&footprint))
        })
    }

    fn painting(&self, path: &InputPath) -> Node<Array2<f32>> {
        self.node("painting", (self.grid(), path.clone()), self.files([path]), |(grid, path), inputs| {
            let mut values = stretch(&inputs.paintings[path], grid, Kernel::Tent);
            grid.seal(&mut values);
            values
        })
    }

    /// A field that needs the whole map, so that a refined tile takes its part of the base map's.
    pub(super) fn global_field(&self, declare: impl FnOnce(&Self) -> Node<Array2<f32>>) -> Node<Field> {
        self.node("array", (), self.global(declare), |(), map| map.into())
    }

    pub(super) fn places(&self) -> Places {
        match self.window() {
            Some(window) => Places { world: window.world(), first: window.first, shape: window.grid.shape() },
            None => Places::whole(self.grid()),
        }
    }

    fn builtin(&self, builtin: Builtin) -> Node<Field> {
        match builtin {
            Builtin::Height => {
                self.node("height", (), self.ground(), |(), land| Field::within(land, |land| &land.heights_m))
            }
            Builtin::Slope => self.node("slope in degrees", (), self.ground(), |(), land| {
                of_gradient(land, |east, south| {
                    let gradient = (east * east + south * south).sqrt();
                    // The approximation is a thousandth of a degree off at the ends.
                    if gradient > 0.0 { degrees_of(gradient).min(90.0) } else { 0.0 }
                })
            }),
            Builtin::Aspect => {
                self.node("aspect", (), self.ground(), |(), land| of_gradient(land, fields::aspect_deg))
            }
            Builtin::Curvature => self.global_field(|world| {
                world.node("bends", (), world.ground(), |(), land| fields::curvature(&land))
            }),
            Builtin::Flow => self.global_field(Self::flow_m2),
            Builtin::Wetness => self.damper_by_rivers(self.wetness(), 0.8),
            Builtin::Occlusion => self.mask(self.occlusion()),
            Builtin::Sediment => self.depth(Depth::Sediment),
            Builtin::Dug => self.depth(Depth::Dug),
            Builtin::Bedrock => self.bedrock(),
            Builtin::Hardness => self.hardness(),
            Builtin::Scree => self.scree(),
            Builtin::Ice => self.depth(Depth::Ice),
            Builtin::WaterDepth => self.water_depth(),
            Builtin::WaterSurface => self.water_surface(),
            Builtin::Snow => self.mask(self.snow()),
            Builtin::Temperature => {
                let params = self.params().settled_climate().of_temperature();
                self.node("temperature", params, self.ground(), climate::temperature_c).of(Table::Climate)
            }
            Builtin::Rain => self.global_field(|world| {
                let params = self.params().settled_climate().of_rain();
                let rain = world
                    .node("rain", params, world.ground(), |params, land| climate::rain_mm(params, &land));
                rain.of(Table::Climate)
            }),
            Builtin::East | Builtin::South => {
                let grid = self.scope.grid;
                let (axis, length_m) =
                    if builtin == Builtin::East { (0, grid.x.length_m) } else { (1, grid.y.length_m) };
                self.node(
                    "position",
                    (self.places(), axis, length_m),
                    (),
                    |&(places, axis, length_m): &(Places, usize, f64), ()| {
                        places.field(move |shares| (shares[axis] * length_m) as f32)
                    },
                )
            }
            Builtin::Rivers => self.of_paths(Quantity::Rivers),
            Builtin::Roads => self.of_paths(Quantity::Roads),
            Builtin::FlowEast => self.of_paths(Quantity::FlowEast),
            Builtin::FlowSouth => self.of_paths(Quantity::FlowSouth),
        }
    }

    pub(super) fn of_paths(&self, quantity: Quantity) -> Node<Field> {
        self.along_paths(quantity).unwrap_or_else(|| self.constant(0.0))
    }

    /// The whole map's drainage area.
    pub(super) fn flow_m2(&self) -> Node<Array2<f32>> {
        self.node("drainage area", (), self.ground(), |(), land| flow::area_m2(&land))
    }

    fn wetness(&self) -> Node<Field> {
        let catchment = self.global_field(|world| {
            world.node("catchment", world.grid(), world.accumulation(), |grid, cells| {
                fields::catchment(grid, &cells)
            })
        });
        self.node(
            "wetness",
            (),
            (catchment, self.ground(), self.water_depth()),
            |(), (catchment, land, depth_m)| {
                catchment
                    .zip(&fields::descent(land), fields::wetness)
                    .zip(&depth_m, |wetness, depth_m| if depth_m > 0.0 { 1.0 } else { wetness })
            },
        )
    }
}
