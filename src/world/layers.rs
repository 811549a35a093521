//! Where each layer lies, and the colour and the grass that follow from that.

use ndarray::Array2;

use super::land::Depth;
use super::node::Node;
use super::scope::{Scope, World};
use super::table::Table;
use crate::core::array::from_fn;
use crate::core::color::Rgb;
use crate::core::field::Field;
use crate::core::grid::Grid;
use crate::core::math::{log2, smoothstep};
use crate::r#gen::layers::{self, Claim, Ground, Layer};
use crate::r#gen::masks::color::{self, Palette, Sources};
use crate::r#gen::masks::shape;
use crate::r#gen::masks::splat::{self, Patches};
use crate::r#gen::paths::fields::Quantity;

/// Sediment is claimed wholly where it is this thick, as a share of the map's width.
const THICK_SHARE: f32 = 0.1 / 1024.0;
/// The shares of the map that drain through a stream where it starts to be claimed, and where it wholly is.
const STREAM_SHARES: [f32; 2] = [1.0 / 512.0, 1.0 / 85.0];

impl World {
    /// Those that are enabled.
    pub(crate) fn layers(&self) -> Vec<&Layer> {
        layers::enabled(&self.params().layers).collect()
    }

    /// Each layer's weights, which sum to 255.
    pub(crate) fn splats(&self) -> Node<Vec<Array2<u8>>> {
        self.painted(|_| true)
    }

    /// The weights if only some layers are painted: in order over the first, and then their claims in order.
    fn painted(&self, includes: impl Fn(usize) -> bool) -> Node<Vec<Array2<u8>>> {
        let layers = self.layers();
        let mut limits = Vec::new();
        let mut claims = Vec::new();
        for (index, layer) in layers.iter().enumerate().filter(|&(index, _)| includes(index)) {
            let earlier = self.scope.layers.map_or(index, |painted| painted.min(index));
            let before = self.within(Scope { layers: Some(earlier), ..self.scope });
            let r#where = layer
                .r#where
                .as_ref()
                .map(|r#where| before.once(&format!("where {index}"), || before.expression(r#where)));
            let coat = |opacity| (index, self.restricted(opacity, r#where.clone()));
            limits.extend((index > 0 && layer.cover > 0.0).then(|| coat(self.limits(layer))));
            claims.extend(layer.claims.map(|claim| coat(self.claimed(claim))));
        }
        let (indices, coats): (Vec<_>, Vec<_>) = limits.into_iter().chain(claims).unzip();
        let params = (self.grid().shape(), layers.len(), indices);
        self.node("splats", params, coats, |(shape, count, indices), coats| {
            let coats: Vec<_> = indices.iter().copied().zip(coats.iter().map(|coat| &**coat)).collect();
            splat::weights(*shape, *count, &coats)
        })
        .of(Table::Layers)
        .of(Table::Terrain)
    }

    /// `layer.NAME`, from 0 to 1. A layer's `where` cannot see the finished weights, which depend on it. It sees
    /// those that the layers before it leave, with the named one painted too if that comes later.
    pub(super) fn layer(&self, name: &str) -> Node<Field> {
        let Some(index) = self.layers().iter().position(|layer| layer.name == name) else {
            return self.constant(0.0).of(Table::Layers);
        };
        let splats =
            self.painted(|other| other == index || self.scope.layers.is_none_or(|painted| other < painted));
        self.node("layer", index, splats, |&index, splats| {
            Field::of_mask(splats, move |splats| &splats[index])
        })
    }

    fn limits(&self, layer: &Layer) -> Node<Field> {
        if layer.is_unlimited() {
            return self.constant(1.0);
        }
        let patches = self.global(|world| {
            let params = (layer.limits(), self.random(Table::Masks));
            world.node("patches", params, world.ground(), |(layer, random), land| {
                Patches::new(layer, &land.grid, *random)
            })
        });
        let reads = (patches, self.ground(), layer.shore_m.map(|_| self.above_water()));
        self.node("limits", layer.limits(), reads, |layer, (patches, land, above_water_m)| {
            splat::within_limits(layer.clone(), patches, land, above_water_m)
        })
    }

    pub(super) fn constant(&self, value: f32) -> Node<Field> {
        self.node("constant", (self.grid().shape(), value), (), |&(shape, value), ()| {
            Field::constant(shape, value)
        })
    }

    fn claimed(&self, claim: Claim) -> Node<Field> {
        let ramp = |field: Node<Field>, ends: [f32; 2]| {
            self.node("ramp", ends, field, |&[from, to], field| {
                field.map(move |value| smoothstep(from, to, value))
            })
        };
        match claim {
            Claim::Snow => {
                self.node("dry snow", (), (self.snow(), self.depth(Depth::Water)), |(), (snow, depth_m)| {
                    Field::of_mask(snow, |snow| snow)
                        .zip(&depth_m, |snow, depth_m| if depth_m > 0.0 { 0.0 } else { snow })
                })
            }
            Claim::Rivers => self.of_paths(Quantity::Gravel),
            Claim::Roads => self.of_paths(Quantity::Surfacing),
            Claim::Dug => ramp(self.depth(Depth::Dug), [0.02, 0.2]),
            Claim::Bedrock => {
                let horizons = self.horizons();
                let Some((_, above)) = horizons.split_last() else {
                    return self.constant(0.0).of(Table::SoilHorizons);
                };
                let top_m = above.iter().map(|&(thickness_m, _)| thickness_m).sum::<f32>().max(0.1);
                let deep = ramp(self.depth(Depth::Dug), [0.85 * top_m, 1.15 * top_m]).of(Table::SoilHorizons);
                self.node("bedrock", (), (deep, self.ground()), |(), (deep, land)| {
                    let steep = shape::of_gradient(land, |east, south| {
                        smoothstep(0.6, 1.1, (east * east + south * south).sqrt())
                    });
                    deep.zip(&steep, |deep, steep| deep * steep)
                })
            }
            Claim::Sediment => {
                ramp(self.depth(Depth::Sediment), [0.0, THICK_SHARE * self.scope.grid.x.length_m as f32])
            }
            Claim::Streams => self.global_field(|world| {
                let Grid { x, y } = world.grid();
                world.node("streams", (x.length_m * y.length_m) as f32, world.flow_m2(), |map_m2, area_m2| {
                    let [from, to] = STREAM_SHARES.map(log2);
                    from_fn(area_m2.dim(), |x, y| smoothstep(from, to, log2(area_m2[[y, x]] / map_m2)))
                })
            }),
        }
    }

    /// An 8-bit mask as a field from 0 to 1.
    pub(crate) fn mask(&self, mask: Node<Array2<u8>>) -> Node<Field> {
        self.node("mask", (), mask, |(), mask| Field::of_mask(mask, |mask| mask))
    }

    /// Each enabled soil horizon's thickness and colour.
    fn horizons(&self) -> Vec<(f32, Rgb)> {
        let enabled = self.params().soil_horizons.iter().filter(|horizon| horizon.enabled);
        enabled.map(|horizon| (horizon.thickness_m, horizon.color.linear())).collect()
    }

    /// Of each layer's texture.
    pub(crate) fn mean_colors(&self) -> Node<Vec<Rgb>> {
        self.whole(|world| {
            let appearances: Vec<_> =
                self.layers().iter().map(|layer| Layer { tile_m: None, ..layer.appearance() }).collect();
            world.node(
                "mean colours",
                appearances,
                self.files(Table::Layers.photos(self.params())),
                |layers, inputs| layers.iter().map(|layer| layer.mean_color(&inputs)).collect::<Vec<_>>(),
            )
        })
    }

    /// sRGB.
    pub(crate) fn color(&self) -> Node<Array2<[u8; 3]>> {
        let layers = self.layers();
        let palette = Palette {
            layers: layers.iter().map(|layer| (layer.kind, layer.claims)).collect(),
            horizons: self.horizons(),
            variety: self.params().masks.color_variety,
            longer_m: self.scope.grid.longer_m() as f32,
            random: self.random(Table::Masks),
        };
        let is_stained = self.params().terrain.rock.enabled_beds().any(|bed| bed.color.is_some());
        let beds = is_stained.then(|| (self.whole(Self::strata), self.depth_in_rock()));
        let land = (self.ground(), self.depths(Depth::Dug), beds, self.above_water());
        let reads = (self.mean_colors(), land, (self.lushness(), self.mottle()), self.splats());
        self.node(
            "colour",
            palette,
            reads,
            |palette, (means, (land, dug, beds, above_water_m), (lushness, mottle), splats)| {
                let sources = Sources {
                    heights_m: &land.heights_m,
                    dug_m: dug.field.as_ref().map(Field::to_array),
                    beds: beds.as_ref().map(|(strata, depths_m)| (&**strata, depths_m.to_array())),
                    above_water_m: &above_water_m,
                    lushness: &lushness,
                    mottle: &mottle,
                    splats: &splats,
                };
                color::map(palette, &means, &sources)
            },
        )
        .of(Table::SoilHorizons)
        .of(Table::Masks)
    }

    pub(crate) fn grass(&self) -> Node<Array2<u8>> {
        let grassy: Vec<_> = self.layers().iter().map(|layer| layer.kind == Ground::Grass).collect();
        self.node(
            "grass",
            grassy,
            (self.splats(), self.lushness(), self.water_depth(), self.of_paths(Quantity::Roads)),
            |grassy, (splats, lushness, depth_m, roads)| {
                let weights: Vec<_> =
                    splats.iter().zip(grassy).filter_map(|(splat, is)| is.then_some(splat)).collect();
                color::grass(
                    &weights,
                    &lushness,
                    &depth_m
                        .zip(&roads, |depth_m, road| if depth_m > 0.0 { 1.0 } else { (2.0 * road).min(1.0) }),
                )
            },
        )
    }
}
