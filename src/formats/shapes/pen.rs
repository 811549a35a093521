//! Flattens lines, Bézier curves and elliptical arcs into points on the page.
//!
//! A chord over a step h of a curve's parameter is at most h²/8 · max|f″| from the curve. Each curve is cut into
//! even steps by that bound, after its transform, so the error is the same at any scale.

use std::f64::consts::{FRAC_PI_4, TAU};

use super::affine::Affine;
use super::parts::{MOST_POINTS, Parts, check_finite, too_many};

/// The most that a chord strays from its curve, as a share of the page.
const TOLERANCE: f64 = 1.0 / 20_000.0;

type Point = [f64; 2];

fn length([x, y]: Point) -> f64 {
    (x * x + y * y).sqrt()
}

/// The ellipse of an arc, and which of the four arcs between two points is meant.
#[derive(Clone, Copy)]
pub struct Arc {
    pub radii: [f64; 2],
    pub rotation_deg: f64,
    pub large: bool,
    pub clockwise: bool,
}

/// Takes points in an element's own units.
pub struct Pen<'a> {
    parts: &'a mut Parts,
    to_page: Affine,
    start: Point,
    at: Point,
}

impl<'a> Pen<'a> {
    pub fn new(parts: &'a mut Parts, to_page: Affine) -> Self {
        Self { parts, to_page, start: [0.0; 2], at: [0.0; 2] }
    }

    pub fn at(&self) -> Point {
        self.at
    }

    pub fn move_to(&mut self, to: Point) -> Result<(), String> {
        self.lift(false)?;
        self.start = to;
        self.at = to;
        Ok(())
    }

    pub fn line_to(&mut self, to: Point) -> Result<(), String> {
        self.trace(1.0, to, |_| to)
    }

    pub fn quadratic_to(&mut self, control: Point, to: Point) -> Result<(), String> {
        let [first, second] = [self.at, to].map(|end| [0, 1].map(|i| (end[i] + 2.0 * control[i]) / 3.0));
        self.cubic_to(first, second, to)
    }

    pub fn cubic_to(&mut self, first: Point, second: Point, to: Point) -> Result<(), String> {
        let controls = [self.at, first, second, to].map(|point| self.to_page.point(point));
        controls.into_iter().try_for_each(check_finite)?;
        let [a, b, c, d] = controls;
        let bend = |a: Point, b: Point, c: Point| length([0, 1].map(|i| a[i] - 2.0 * b[i] + c[i]));
        let most_bend = 6.0 * bend(a, b, c).max(bend(b, c, d));
        self.trace((most_bend / (8.0 * TOLERANCE)).sqrt(), to, |t| {
            let s = 1.0 - t;
            [0, 1].map(|i| s * s * (s * a[i] + 3.0 * t * b[i]) + t * t * (3.0 * s * c[i] + t * d[i]))
        })
    }

    /// SVG 1.1, appendix F.6, worked in the space where the ellipse is the unit circle.
    pub fn arc_to(&mut self, arc: Arc, to: Point) -> Result<(), String> {
        let radii = arc.radii.map(f64::abs);
        let half_chord = Affine::rotate(-arc.rotation_deg).vector([0, 1].map(|i| 0.5 * (to[i] - self.at[i])));
        let half_chord = [0, 1].map(|i| half_chord[i] / radii[i]);
        let reach = length(half_chord);
        if radii.contains(&0.0) || reach == 0.0 {
            return self.line_to(to);
        }
        // Radii that cannot span the chord grow until they do.
        let growth = reach.max(1.0);
        let sine = reach / growth;
        let [x, y] = half_chord.map(|part| part / reach);
        let side = if arc.large == arc.clockwise { -1.0 } else { 1.0 };
        let rise = side * (1.0 - sine * sine).sqrt();
        let from_centre = [rise * y - sine * x, -rise * x - sine * y];
        let start = libm::atan2(from_centre[1], from_centre[0]);
        let short = 2.0 * libm::asin(sine);
        let angle = if arc.large { TAU - short } else { short };
        let sweep = if arc.clockwise { angle } else { -angle };

        let to_page = self
            .to_page
            .after(Affine::translate(self.at))
            .after(Affine::rotate(arc.rotation_deg))
            .after(Affine::scale(radii.map(|radius| radius * growth)))
            .after(Affine::translate(from_centre.map(|part| -part)));
        let axes = [[1.0, 0.0], [0.0, 1.0]].map(|axis| length(to_page.vector(axis)));
        check_finite(axes)?;
        // However small a circle is, it stays an outline.
        let steps = angle * (length(axes) / (8.0 * TOLERANCE)).sqrt().max(1.0 / FRAC_PI_4);
        self.trace(steps, to, |t| {
            let (sin, cos) = libm::sincos(start + t * sweep);
            to_page.point([cos, sin])
        })
    }

    /// Draws to `to` through `on_page`, which gives a curve's points for 0..1.
    fn trace(&mut self, steps: f64, to: Point, on_page: impl Fn(f64) -> Point) -> Result<(), String> {
        let steps = steps.ceil() as usize;
        if steps > MOST_POINTS {
            return Err(too_many());
        }
        self.parts.push(self.to_page.point(self.at))?;
        (1..steps).try_for_each(|step| self.parts.push(on_page(step as f64 / steps as f64)))?;
        self.at = to;
        self.parts.push(self.to_page.point(to))
    }

    pub fn close(&mut self) -> Result<(), String> {
        self.lift(true)?;
        self.at = self.start;
        Ok(())
    }

    /// Ends the part. A line that comes back to its start is closed, as some editors write outlines with no `Z`.
    /// Rounded relative commands miss the start by a little.
    pub fn lift(&mut self, closed: bool) -> Result<(), String> {
        let returns = match &mut self.parts.current[..] {
            [first, _, _, .., last] if length([0, 1].map(|i| last[i] - first[i])) < TOLERANCE => {
                *last = *first;
                true
            }
            _ => false,
        };
        if returns {
            self.parts.current.dedup();
        }
        self.parts.finish(closed || returns)
    }
}
