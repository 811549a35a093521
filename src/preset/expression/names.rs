//! The names that every preset has.

pub const KEYWORDS: [&str; 3] = ["and", "or", "not"];
/// Before a layer's name.
pub const LAYER: &str = "layer.";
/// Before the name of a bed of rock.
pub const BED: &str = "bed.";
/// Before the name of an entry of `[[scatter]]`.
pub const SCATTER: &str = "scatter.";

macro_rules! builtins {
    ($($name:literal => $variant:ident,)+) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Builtin {
            $($variant,)+
        }

        pub const BUILTINS: &[(&str, Builtin)] = &[$(($name, Builtin::$variant),)+];
    };
}

builtins! {
    "height_m" => Height,
    "slope_deg" => Slope,
    "aspect_deg" => Aspect,
    "curvature" => Curvature,
    "flow_m2" => Flow,
    "wetness" => Wetness,
    "occlusion" => Occlusion,
    "sediment_m" => Sediment,
    "dug_m" => Dug,
    "bedrock" => Bedrock,
    "hardness" => Hardness,
    "scree" => Scree,
    "ice_m" => Ice,
    "water_depth_m" => WaterDepth,
    "water_surface_m" => WaterSurface,
    "flow_east_m_s" => FlowEast,
    "flow_south_m_s" => FlowSouth,
    "snow" => Snow,
    "temperature_c" => Temperature,
    "rain_mm" => Rain,
    "east_m" => East,
    "south_m" => South,
    "rivers" => Rivers,
    "roads" => Roads,
}

impl Builtin {
    /// Whether rivers or roads show in it.
    pub fn is_of_paths(self) -> bool {
        use Builtin::*;
        matches!(self, Rivers | Roads | Wetness | WaterDepth | WaterSurface | FlowEast | FlowSouth)
    }

    pub fn named(name: &str) -> Option<Self> {
        BUILTINS.iter().find(|(own, _)| *own == name).map(|&(_, builtin)| builtin)
    }
}
