//! The keys for how the viewer draws, and where it stands.

use crate::core::param::{Expression, choice, params};

choice! {
    pub enum Highlights {
        Blinn = "blinn",
        Phong = "phong",
    }
}

params! {
    /// How the viewer draws.
    pub struct ViewParams {
        /// The model for highlights on glossy things. Blinn's stretch toward the eye at grazing angles.
        highlights: Highlights = Highlights::Blinn;
        /// Where the view starts, unless `--camera` says.
        camera: String = "overview".into();
        /// Below this frame rate, the window drops effects, unless `--quality` is given. With `"none"`,
        /// 30 on a GPU and 6 in software.
        least_fps: Option<f32> = None, 0.1..=1000;
        /// An expression to tint the land by. `--show` sets this.
        show: Option<Expression> = None;
        /// Draws a line along the map's edge, and dims what lies past it. With `"none"`, only in a top view.
        border: Option<bool> = None;
        /// Whether anything is drawn past the map's edge: mirrored land, more tiles, or sea.
        beyond: bool = true;
    }
}

params! {
    /// A viewpoint.
    @named
    pub struct CameraParams {
        /// What `--camera` calls it.
        name: String = String::new();
        /// `false` leaves it out.
        enabled: bool = true;
        /// Its distance from the map's west edge.
        east_m: Option<f32> = None, -400_000..=40_000_000;
        /// Its distance from the north edge.
        south_m: Option<f32> = None, -400_000..=40_000_000;
        /// Its height above the ground or the water. Below 0 is under water.
        above_m: Option<f32> = None, -20_000..=200_000;
        /// The way that it faces.
        azimuth_deg: Option<f32> = None, -360..=360;
        /// How far it looks up.
        pitch_deg: Option<f32> = None, -89..=89;
        /// Makes it a top view, north up and with no perspective, of this much of the map's width and the same
        /// share of its length. `east_m` and `south_m` are then its middle, and its height and angles are not used.
        width_m: Option<f32> = None, 0.01..=240_000_000;
    }
}
