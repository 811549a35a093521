//! The keys of `[[scatter]]`, and what those left at `"none"` come to.

use serde::Serialize;

use crate::core::color::Srgb;
use crate::core::grid::Grid;
use crate::core::param::{Expression, InputPath, choice, params};

choice! {
    pub enum Kind {
        Conifer = "conifer",
        Broadleaf = "broadleaf",
        Palm = "palm",
        Shrub = "shrub",
        Cactus = "cactus",
        Rock = "rock",
    }
}

params! {
    /// Plants or rocks of one kind, and where they stand.
    @named
    pub struct Scatter {
        /// Names its files. Using the name of an inherited entry changes that entry.
        name: String = String::new();
        /// `false` leaves it out.
        enabled: bool = true;
        /// The model that is generated for it.
        kind: Option<Kind> = None;
        /// A glTF 2 file, `.glb` or `.gltf`, in place of a generated model.
        model: Option<InputPath> = None;
        /// The density, from 0 to 1. With `"none"`, 1.
        r#where: Option<Expression> = None;
        /// No two of this entry stand closer.
        spacing_m: f32 = 8.0, 0.001..=1_000_000;
        /// On a map with a longer side than this, the spacing widens in proportion, so that the count stops growing.
        max_extent_m: Option<f32> = None, 1..=40_000_000;
        /// How far later entries keep from each of these. With `"none"`, half the lesser of the two spacings.
        clearance_m: Option<f32> = None, 0..=1000;
        /// Whether they may stand in the sea, lakes and rivers.
        in_water: bool = false;
        /// Whether they may stand on roads.
        on_roads: bool = false;
        /// Multiplies their size, from 0.01 to 100, so that they can dwindle toward their limits. With `"none"`, 1.
        scale: Option<Expression> = None;
        /// How far their sizes stray from that, either way. With `"none"`, 0.7 for rocks and 0.25 for the rest.
        variety: Option<f32> = None, 0..=0.95;
        /// 0 stands them upright, and 1 square to the slope. With `"none"`, 1 for rocks and 0 for the rest.
        align: Option<f32> = None, 0..=1;
        /// The most that they lean besides, each its own way. With `"none"`, 20 for rocks and 0 for the rest.
        tilt_deg: Option<f32> = None, 0..=60;
        /// The share of the model's height that is below the ground. With `"none"`, 0.3 for rocks and 0 for the rest.
        sunk: Option<f32> = None, 0..=0.9;
        /// The model's height. With `"none"`, one that suits the kind, or the file's own.
        height_m: Option<f32> = None, 0.01..=1000;
        /// Multiplies the model's width.
        spread: f32 = 1.0, 0.2..=5;
        /// The mean colour of a generated model's leaves, skin or stone. With `"none"`, one that suits the kind.
        color: Option<Srgb> = None;
        /// The same for its bark.
        bark_color: Option<Srgb> = None;
        /// How many different models are generated.
        variants: usize = 4, 1..=8;
    }
}

/// All of an entry that decides where its instances stand, but for its expressions.
#[derive(Clone, Copy, Serialize)]
pub struct Placing {
    pub spacing_m: f32,
    pub in_water: bool,
    pub on_roads: bool,
    pub variety: f32,
    pub align: f32,
    pub tilt_deg: f32,
    pub variants: usize,
}

/// All of an entry that decides its models, but for the user's file.
#[derive(Clone, Copy, Serialize)]
pub struct Look {
    pub kind: Option<Kind>,
    pub height_m: Option<f32>,
    pub spread: f32,
    pub sunk: f32,
    pub color: Option<Srgb>,
    pub bark_color: Option<Srgb>,
    pub variants: usize,
}

impl Placing {
    pub fn tilts(&self) -> bool {
        self.align > 0.0 || self.tilt_deg > 0.0
    }
}

impl Scatter {
    fn for_rocks(&self, rocks: f32, others: f32) -> f32 {
        if self.kind == Some(Kind::Rock) { rocks } else { others }
    }

    /// What `max_extent_m` multiplies the spacing by on this map.
    pub fn widening(&self, grid: &Grid) -> f32 {
        self.max_extent_m.map_or(1.0, |most_m| (grid.longer_m() as f32 / most_m).max(1.0))
    }

    pub fn placing(&self, grid: &Grid) -> Placing {
        Placing {
            spacing_m: self.spacing_m * self.widening(grid),
            in_water: self.in_water,
            on_roads: self.on_roads,
            variety: self.variety.unwrap_or(self.for_rocks(0.7, 0.25)),
            align: self.align.unwrap_or(self.for_rocks(1.0, 0.0)),
            tilt_deg: self.tilt_deg.unwrap_or(self.for_rocks(20.0, 0.0)),
            variants: self.look().variants,
        }
    }

    pub fn look(&self) -> Look {
        let Self { kind, height_m, spread, color, bark_color, .. } = *self;
        let sunk = self.sunk.unwrap_or(self.for_rocks(0.3, 0.0));
        let variants = if self.model.is_some() { 1 } else { self.variants };
        Look { kind, height_m, spread, sunk, color, bark_color, variants }
    }

    /// How far the instances of a `later` entry keep from these.
    pub fn clearance_m(&self, later: &Self, grid: &Grid) -> f32 {
        self.clearance_m.unwrap_or(0.5 * self.placing(grid).spacing_m.min(later.placing(grid).spacing_m))
    }

    /// Each with its key.
    pub fn expressions(&self) -> impl Iterator<Item = (&'static str, &Expression)> {
        [("where", &self.r#where), ("scale", &self.scale)]
            .into_iter()
            .filter_map(|(key, expression)| Some((key, expression.as_ref()?)))
    }
}
