//! The names that every preset has.

pub const KEYWORDS: [&str; 3] = ["and", "or", "not"];
/// Before a layer's name.
pub const LAYER: &str = "layer.";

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
    "water_depth_m" => WaterDepth,
    "snow" => Snow,
    "east_m" => East,
    "south_m" => South,
    "rivers" => Rivers,
    "roads" => Roads,
}

impl Builtin {
    pub fn named(name: &str) -> Option<Self> {
        BUILTINS.iter().find(|(own, _)| *own == name).map(|&(_, builtin)| builtin)
    }
}
