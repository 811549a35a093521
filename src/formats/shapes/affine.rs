//! SVG's transforms. `svgtypes` only splits them into words here, since its own rotation uses the platform's sine.

use svgtypes::{Align, AspectRatio, TransformListParser, TransformListToken, ViewBox};

/// SVG's `matrix(a b c d e f)`: x′ = ax + cy + e, and y′ = bx + dy + f.
#[derive(Clone, Copy)]
pub struct Affine([f64; 6]);

impl Affine {
    pub fn translate([x, y]: [f64; 2]) -> Self {
        Self([1.0, 0.0, 0.0, 1.0, x, y])
    }

    pub fn scale([x, y]: [f64; 2]) -> Self {
        Self([x, 0.0, 0.0, y, 0.0, 0.0])
    }

    pub fn rotate(degrees: f64) -> Self {
        let (sin, cos) = libm::sincos(degrees.to_radians());
        Self([cos, sin, -sin, cos, 0.0, 0.0])
    }

    /// The value of a `transform` attribute.
    pub fn parse(text: &str) -> Result<Self, svgtypes::Error> {
        let tan = |degrees: f64| libm::tan(degrees.to_radians());
        TransformListParser::from(text).try_fold(Self::scale([1.0; 2]), |outer, token| {
            Ok(outer.after(match token? {
                TransformListToken::Matrix { a, b, c, d, e, f } => Self([a, b, c, d, e, f]),
                TransformListToken::Translate { tx, ty } => Self::translate([tx, ty]),
                TransformListToken::Scale { sx, sy } => Self::scale([sx, sy]),
                TransformListToken::Rotate { angle } => Self::rotate(angle),
                TransformListToken::SkewX { angle } => Self([1.0, 0.0, tan(angle), 1.0, 0.0, 0.0]),
                TransformListToken::SkewY { angle } => Self([1.0, tan(angle), 0.0, 1.0, 0.0, 0.0]),
            }))
        })
    }

    /// Fits a `viewBox` into a viewport of `size`, as `preserveAspectRatio` says.
    pub fn fit(view: ViewBox, aspect: AspectRatio, size: [f64; 2]) -> Self {
        let stretch = [size[0] / view.w, size[1] / view.h];
        let even = [if aspect.slice { stretch[0].max(stretch[1]) } else { stretch[0].min(stretch[1]) }; 2];
        let (scale, [left, top]) = match aspect.align {
            Align::None => (stretch, [0.0, 0.0]),
            Align::XMinYMin => (even, [0.0, 0.0]),
            Align::XMidYMin => (even, [0.5, 0.0]),
            Align::XMaxYMin => (even, [1.0, 0.0]),
            Align::XMinYMid => (even, [0.0, 0.5]),
            Align::XMidYMid => (even, [0.5, 0.5]),
            Align::XMaxYMid => (even, [1.0, 0.5]),
            Align::XMinYMax => (even, [0.0, 1.0]),
            Align::XMidYMax => (even, [0.5, 1.0]),
            Align::XMaxYMax => (even, [1.0, 1.0]),
        };
        Self::translate([left * (size[0] - scale[0] * view.w), top * (size[1] - scale[1] * view.h)])
            .after(Self::scale(scale))
            .after(Self::translate([-view.x, -view.y]))
    }

    /// `inner` first, and then this.
    pub fn after(self, Self(inner): Self) -> Self {
        let [a, b] = self.vector([inner[0], inner[1]]);
        let [c, d] = self.vector([inner[2], inner[3]]);
        let [e, f] = self.point([inner[4], inner[5]]);
        Self([a, b, c, d, e, f])
    }

    pub fn vector(self, [x, y]: [f64; 2]) -> [f64; 2] {
        let [a, b, c, d, ..] = self.0;
        [a * x + c * y, b * x + d * y]
    }

    pub fn point(self, point: [f64; 2]) -> [f64; 2] {
        let [x, y] = self.vector(point);
        [x + self.0[4], y + self.0[5]]
    }
}
