//! The keys of post-processing. Each of an effect's keys reaches its shader as the uniform `u_<key>`.

use serde::{Deserialize, Serialize};

use crate::core::color::Srgb;
use crate::core::param::{Bounds, Conflict, InputPath, Kind, Param, Table, ops, params};

params! {
    /// Bright things bleed into what is round them.
    pub struct Glow {
        /// The share of the light over `threshold` that spreads.
        strength: f32 = 0.2, 0..=2;
        /// The brightness round which glow sets in; it starts faintly at half this. Sunlit snow is about 1.5.
        threshold: f32 = 1.2, 0..=20;
        /// How far it spreads, as a percentage of the picture's height.
        radius: f32 = 4.0, 0.5..=15;
    }
}

params! {
    /// Depth of field, focused on the middle of the view.
    pub struct Dof {
        /// The radius of the widest blur, as a percentage of the picture's height.
        blur: f32 = 0.8, 0..=3;
        /// The time that the focus takes to go most of the way to a new subject.
        ease_s: f32 = 0.3, 0..=10;
        /// A fixed distance to focus at. With 0, it follows the middle of the view.
        focus_m: f32 = 0.0, 0..=100_000;
    }
}

params! {
    /// Blur from the camera's motion, the same at any frame rate.
    pub struct MotionBlur {
        /// How long the shutter is open.
        shutter_s: f32 = 0.02, 0..=0.5;
        /// Above 0, past frames linger as ghosts, fading to about a third in this time.
        ghost_s: f32 = 0.0, 0..=10;
    }
}

params! {
    /// Inks outlines and creases.
    pub struct Edges {
        /// How solid the lines are.
        strength: f32 = 0.85, 0..=1;
        /// Higher draws fainter edges too.
        sensitivity: f32 = 1.0, 0.1..=10;
        /// The lines' colour.
        ink: Srgb = Srgb(0x14100c);
    }
}

params! {
    /// The view from below the surface, where it switches on by itself. `[water]` gives its colour and clarity.
    pub struct Underwater {
        /// How far the picture sways, as a percentage of its height.
        wobble: f32 = 0.35, 0..=3;
    }
}

params! {
    /// Smooths jagged edges (FXAA).
    pub struct Antialias {
        /// The least contrast that counts as an edge.
        contrast: f32 = 0.12, 0.02..=0.5;
    }
}

params! {
    /// A GLSL file of your own. The manual's page on post-processing lists what it receives.
    pub struct Shader {
        /// The file, relative to the preset.
        path: Option<InputPath> = None;
        /// A number for the shader to use.
        strength: f32 = 1.0, -100..=100;
        /// A colour for it, which arrives in linear light.
        tint: Srgb = Srgb(0xffffff);
        /// Up to four more numbers, which arrive as a `vec4`.
        values: Vec<f32> = Vec::new(), -1_000_000..=1_000_000;
    }
}

// In the order that they run unless the preset lists them.
ops! {
    "underwater" => Underwater(Underwater),
    "dof" => Dof(Dof),
    "motion-blur" => MotionBlur(MotionBlur),
    "glow" => Glow(Glow),
    "shader" => Shader(Shader),
    "edges" => Edges(Edges),
    "antialias" => Antialias(Antialias),
}

params! {
    /// The keys of every effect.
    pub struct Common {
        /// What `--set` and `before` call the effect. Defaults to its `op`.
        name: String = String::new();
        /// `false` leaves it out.
        enabled: bool = true;
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PostEffect {
    #[serde(flatten)]
    pub op: Op,
    #[serde(flatten)]
    pub common: Common,
}

impl Param for PostEffect {
    fn kind(_: Bounds) -> Kind {
        Kind::Named { fields: Common::fields(), ops: Op::fields() }
    }
}

/// The name and file of each of the user's own that is enabled.
pub fn shaders(effects: &[PostEffect]) -> impl Iterator<Item = (&str, &InputPath)> {
    effects.iter().filter(|effect| effect.common.enabled).filter_map(|effect| match &effect.op {
        Op::Shader(shader) => Some((effect.common.name.as_str(), shader.path.as_ref()?)),
        _ => None,
    })
}

pub fn check(effects: &[PostEffect]) -> Result<(), Conflict> {
    effects.iter().try_for_each(|effect| {
        let Op::Shader(shader) = &effect.op else { return Ok(()) };
        Conflict::unless(
            shader.path.is_some(),
            "path",
            "a `shader` effect needs a file: add path = \"effect.glsl\"",
        )
        .and(Conflict::unless(shader.values.len() <= 4, "values", "give at most four numbers"))
        .map_err(|conflict| conflict.inside(&format!("effects.{}", effect.common.name)))
    })
}
