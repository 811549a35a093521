//! The kinds of ground that cover the land: where each lies, and what it looks like.

use super::inputs::Inputs;
use crate::core::color::{Rgb, Srgb};
use crate::core::param::{Conflict, Expression, InputPath, choice, params};

/// As many as the shaders have room for.
pub const MOST_LAYERS: usize = 16;
const MOST_HORIZONS: usize = 16;

choice! {
    pub enum Ground {
        Sand = "sand",
        Grass = "grass",
        Soil = "soil",
        Rock = "rock",
        Snow = "snow",
    }
}

choice! {
    pub enum Claim {
        Snow = "snow",
        Dug = "dug",
        Bedrock = "bedrock",
        Sediment = "sediment",
        Streams = "streams",
        Rivers = "rivers",
        Roads = "roads",
    }
}

params! {
    /// One kind of ground.
    @named
    pub struct Layer {
        /// Names its files. Using the name of an inherited layer changes that layer.
        name: String = String::new();
        /// `false` leaves the layer out.
        enabled: bool = true;
        /// The material that is generated for it. Grass grows on `grass` layers.
        kind: Ground = Ground::Soil;
        /// Its mean colour. With `"none"`, the photograph's, or else one that suits the kind.
        color: Option<Srgb> = None;
        /// How strongly it is painted, from 0 to 1, as an expression. It multiplies the limits below, and `claims`.
        r#where: Option<Expression> = None;
        /// Only between these heights.
        height_m: Option<[f32; 2]> = None, -100_000..=100_000;
        /// The width of the soft border of `height_m`.
        height_blend_m: f32 = 50.0, 0..=100_000;
        /// Only between these slopes.
        slope_deg: Option<[f32; 2]> = None, 0..=90;
        /// The width of the soft border of `slope_deg`.
        slope_blend_deg: f32 = 8.0, 0..=90;
        /// Only under the sea or a lake, or up to this height above it.
        shore_m: Option<f32> = None, 0..=10_000;
        /// About the share of the ground within those limits that it covers, in patches.
        cover: f32 = 1.0, 0..=1;
        /// The softness of those patches' borders.
        cover_blend: f32 = 0.25, 0..=1;
        /// How far its borders stray, in widths of the blend.
        noise: f32 = 1.0, 0..=10;
        /// The size of the largest patches and strayings. With `"none"`, 1/25 of the map.
        noise_m: Option<f32> = None, 0.01..=40_000_000;
        /// Ground that it takes besides, whatever the limits and the other layers say. For that ground
        /// alone, set `cover = 0`. `bedrock` is the steep walls of diggings, below the top of the last soil horizon,
        /// and `rivers` is their beds and bars.
        claims: Option<Claim> = None;
        /// The width of one tile of its material on the ground. With `"none"`, one that suits the kind.
        tile_m: Option<f32> = None, 0.01..=1000;
        /// A PNG or JPEG of such ground, to make the material from. It need not tile.
        photo: Option<InputPath> = None;
    }
}

params! {
    /// One band of the ground's depth.
    @named
    pub struct SoilHorizon {
        /// Using the name of an inherited horizon changes that horizon.
        name: String = String::new();
        /// `false` leaves the horizon out.
        enabled: bool = true;
        /// How thick it is. The last one has no bottom.
        thickness_m: f32 = 1.0, 0.001..=10_000;
        /// Its mean colour.
        color: Srgb = Srgb(0x8a7458);
    }
}

pub fn default_layers() -> Vec<Layer> {
    let layer = |name: &str, kind| Layer { name: name.into(), kind, ..Default::default() };
    vec![
        layer("grass", Ground::Grass),
        Layer { slope_deg: Some([34.0, 90.0]), claims: Some(Claim::Dug), ..layer("soil", Ground::Soil) },
        Layer { shore_m: Some(2.5), ..layer("sand", Ground::Sand) },
        Layer { slope_deg: Some([37.0, 90.0]), ..layer("cliff", Ground::Rock) },
        Layer { cover: 0.0, claims: Some(Claim::Snow), ..layer("snow", Ground::Snow) },
    ]
}

pub fn default_horizons() -> Vec<SoilHorizon> {
    [
        ("topsoil", 0.8, 0x514232),
        ("subsoil", 2.4, 0x8f6a45),
        ("weathered", 3.5, 0xa08e6e),
        ("bedrock", 10.0, 0x857f75),
    ]
    .map(|(name, thickness_m, color)| SoilHorizon {
        name: name.into(),
        enabled: true,
        thickness_m,
        color: Srgb(color),
    })
    .into()
}

pub fn enabled(layers: &[Layer]) -> impl Iterator<Item = &Layer> {
    layers.iter().filter(|layer| layer.enabled)
}

pub fn check(layers: &[Layer], horizons: &[SoilHorizon]) -> Result<(), Conflict> {
    let count = horizons.iter().filter(|horizon| horizon.enabled).count();
    let message = format!("{count} are enabled; keep it to {MOST_HORIZONS}");
    Conflict::unless(count <= MOST_HORIZONS, "soil_horizons", message)?;
    let names: Vec<_> = enabled(layers).map(|layer| &layer.name).collect();
    let message = format!("{} are enabled; keep it from 1 to {MOST_LAYERS}", names.len());
    Conflict::unless((1..=MOST_LAYERS).contains(&names.len()), "layers", message)?;
    check_cases("layers", names.into_iter())
}

/// Refuses names in a `list` that would give the same file name where case is ignored.
pub fn check_cases<'a>(list: &str, mut names: impl Iterator<Item = &'a String>) -> Result<(), Conflict> {
    let mut seen = std::collections::BTreeSet::new();
    let message =
        "another name differs only in case, so on Windows and macOS their files would be one: rename it";
    names.try_for_each(|name| {
        Conflict::unless(seen.insert(name.to_lowercase()), &format!("{list}.{name}.name"), message)
    })
}

impl Layer {
    pub fn covers_everything(&self) -> bool {
        self.is_unlimited() && self.r#where.is_none()
    }

    /// Whether it claims this ground, or its `where` starts with the field of the same name.
    pub fn lies_on(&self, claim: Claim) -> bool {
        self.claims == Some(claim)
            || self.r#where.as_ref().is_some_and(|own| own.0.starts_with(&claim.to_string()))
    }

    /// Whether its limits leave out no ground.
    pub fn is_unlimited(&self) -> bool {
        self.height_m.is_none() && self.slope_deg.is_none() && self.shore_m.is_none() && self.cover == 1.0
    }

    /// Only its name and its limits.
    pub fn limits(&self) -> Self {
        Self {
            kind: Ground::Soil,
            color: None,
            claims: None,
            r#where: None,
            tile_m: None,
            photo: None,
            ..self.clone()
        }
    }

    /// Only its name and the keys that say what it looks like.
    pub fn appearance(&self) -> Self {
        let Self { name, kind, color, tile_m, photo, .. } = self.clone();
        Self { name, kind, color, tile_m, photo, ..Default::default() }
    }

    pub fn mean_color(&self, inputs: &Inputs) -> Rgb {
        let own = Srgb(match self.kind {
            Ground::Sand => 0xc4b08a,
            Ground::Grass => 0x5b663c,
            Ground::Soil => 0x6f6350,
            Ground::Rock => 0x7b7770,
            Ground::Snow => 0xe9edf2,
        });
        let photographed = self.photo.as_ref().map(|path| crate::core::color::mean(inputs.photo(path)));
        self.color.map(Srgb::linear).or(photographed).unwrap_or(own.linear())
    }

    pub fn tile_m(&self) -> f32 {
        self.tile_m.unwrap_or(match self.kind {
            Ground::Grass | Ground::Soil => 1.0,
            Ground::Sand => 1.5,
            Ground::Snow => 3.0,
            Ground::Rock => 4.0,
        })
    }
}
