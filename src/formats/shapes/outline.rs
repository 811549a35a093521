//! The geometry of one SVG element: a path or a basic shape.

use std::fmt::Display;

use roxmltree::Node;
use svgtypes::{Length, LengthUnit, NumberListParser, PathParser, PathSegment};

use super::pen::{Arc, Pen};

pub const ELEMENTS: [&str; 7] = ["path", "rect", "circle", "ellipse", "line", "polyline", "polygon"];

const PX_AN_INCH: f64 = 96.0;
/// CSS's `medium`. Styles are not read.
const FONT_PX: f64 = 16.0;

pub fn invalid(attribute: &str, why: impl Display) -> String {
    format!("`{attribute}` is not valid ({why}). Correct it, or save the drawing again.")
}

/// An attribute in user units, if it is given. A percentage is of `whole`.
pub fn length(node: Node, attribute: &str, whole: f64) -> Result<Option<f64>, String> {
    let text = node.attribute(attribute).map(str::trim).filter(|text| !["", "auto"].contains(text));
    let Some(text) = text else { return Ok(None) };
    let Length { number, unit } = text.parse().map_err(|why| invalid(attribute, why))?;
    let px = match unit {
        LengthUnit::None | LengthUnit::Px => 1.0,
        LengthUnit::In => PX_AN_INCH,
        LengthUnit::Cm => PX_AN_INCH / 2.54,
        LengthUnit::Mm => PX_AN_INCH / 25.4,
        LengthUnit::Pt => PX_AN_INCH / 72.0,
        LengthUnit::Pc => PX_AN_INCH / 6.0,
        LengthUnit::Em => FONT_PX,
        LengthUnit::Ex => FONT_PX / 2.0,
        LengthUnit::Percent => whole / 100.0,
    };
    Ok(Some(number * px))
}

/// A length across and a length down.
pub fn lengths(node: Node, [x, y]: [&str; 2], viewport: [f64; 2]) -> Result<[Option<f64>; 2], String> {
    Ok([length(node, x, viewport[0])?, length(node, y, viewport[1])?])
}

/// As [`lengths`], with 0 for one that is not given.
pub fn point(node: Node, attributes: [&str; 2], viewport: [f64; 2]) -> Result<[f64; 2], String> {
    Ok(lengths(node, attributes, viewport)?.map(|own| own.unwrap_or(0.0)))
}

/// Draws one of [`ELEMENTS`]. As in a browser, a shape with no size draws nothing.
pub fn draw(node: Node, viewport: [f64; 2], mut pen: Pen) -> Result<(), String> {
    let point = |attributes| point(node, attributes, viewport);
    let radii = || {
        lengths(node, ["rx", "ry"], viewport).map(|[x, y]| [x.or(y), y.or(x)].map(|own| own.unwrap_or(0.0)))
    };
    match node.tag_name().name() {
        "path" => path(node.attribute("d").unwrap_or_default(), &mut pen)?,
        "rect" => rectangle(point(["x", "y"])?, point(["width", "height"])?, radii()?, &mut pen)?,
        "ellipse" => ellipse(point(["cx", "cy"])?, radii()?, &mut pen)?,
        "circle" => {
            let diagonal = (0.5 * (viewport[0] * viewport[0] + viewport[1] * viewport[1])).sqrt();
            ellipse(point(["cx", "cy"])?, [length(node, "r", diagonal)?.unwrap_or(0.0); 2], &mut pen)?;
        }
        "line" => {
            pen.move_to(point(["x1", "y1"])?)?;
            pen.line_to(point(["x2", "y2"])?)?;
        }
        _ => polyline(node.attribute("points").unwrap_or_default(), &mut pen)?,
    }
    pen.lift(node.tag_name().name() == "polygon")
}

fn polyline(points: &str, pen: &mut Pen) -> Result<(), String> {
    let mut numbers =
        NumberListParser::from(points.trim()).map(|own| own.map_err(|why| invalid("points", why)));
    let mut is_first = true;
    while let Some(x) = numbers.next() {
        let to = [x?, numbers.next().ok_or_else(|| invalid("points", "its last x has no y"))??];
        if std::mem::take(&mut is_first) {
            pen.move_to(to)?;
        }
        pen.line_to(to)?;
    }
    Ok(())
}

fn quarter(radii: [f64; 2]) -> Arc {
    Arc { radii, rotation_deg: 0.0, large: false, clockwise: true }
}

fn ellipse([x, y]: [f64; 2], radii @ [rx, ry]: [f64; 2], pen: &mut Pen) -> Result<(), String> {
    if rx <= 0.0 || ry <= 0.0 {
        return Ok(());
    }
    pen.move_to([x + rx, y])?;
    for to in [[x, y + ry], [x - rx, y], [x, y - ry], [x + rx, y]] {
        pen.arc_to(quarter(radii), to)?;
    }
    pen.close()
}

fn rectangle([left, top]: [f64; 2], size: [f64; 2], radii: [f64; 2], pen: &mut Pen) -> Result<(), String> {
    if size[0] <= 0.0 || size[1] <= 0.0 {
        return Ok(());
    }
    let is_rounded = radii[0] > 0.0 && radii[1] > 0.0;
    let radii @ [rx, ry] = [0, 1].map(|i| if is_rounded { radii[i].min(0.5 * size[i]) } else { 0.0 });
    let right = left + size[0];
    let bottom = top + size[1];
    pen.move_to([left + rx, top])?;
    for [side_end, corner_end] in [
        [[right - rx, top], [right, top + ry]],
        [[right, bottom - ry], [right - rx, bottom]],
        [[left + rx, bottom], [left, bottom - ry]],
        [[left, top + ry], [left + rx, top]],
    ] {
        pen.line_to(side_end)?;
        pen.arc_to(quarter(radii), corner_end)?;
    }
    pen.close()
}

fn path(data: &str, pen: &mut Pen) -> Result<(), String> {
    use PathSegment::*;
    // Moves alone mark points. Among lines they mark nothing: Cairo ends each outline with one.
    let is_points = PathParser::from(data).all(|own| matches!(own, Ok(MoveTo { .. } | ClosePath { .. })));
    // The previous segment's last control point, which a smooth curve of the same degree mirrors.
    let mut controls = (None, None);
    for segment in PathParser::from(data) {
        let segment = segment.map_err(|why| invalid("d", why))?;
        let at = pen.at();
        let place = |x: f64, y: f64| if segment.is_abs() { [x, y] } else { [at[0] + x, at[1] + y] };
        let mirrored =
            |control: Option<[f64; 2]>| control.map_or(at, |own| [0, 1].map(|i| 2.0 * at[i] - own[i]));
        let (cubic, quadratic) = std::mem::take(&mut controls);
        match segment {
            MoveTo { x, y, .. } => {
                pen.move_to(place(x, y))?;
                if is_points {
                    pen.line_to(place(x, y))?;
                }
            }
            LineTo { x, y, .. } => pen.line_to(place(x, y))?,
            HorizontalLineTo { x, .. } => pen.line_to([place(x, 0.0)[0], at[1]])?,
            VerticalLineTo { y, .. } => pen.line_to([at[0], place(0.0, y)[1]])?,
            CurveTo { x1, y1, x2, y2, x, y, .. } => {
                pen.cubic_to(place(x1, y1), *controls.0.insert(place(x2, y2)), place(x, y))?
            }
            SmoothCurveTo { x2, y2, x, y, .. } => {
                pen.cubic_to(mirrored(cubic), *controls.0.insert(place(x2, y2)), place(x, y))?
            }
            Quadratic { x1, y1, x, y, .. } => {
                pen.quadratic_to(*controls.1.insert(place(x1, y1)), place(x, y))?
            }
            SmoothQuadratic { x, y, .. } => {
                pen.quadratic_to(*controls.1.insert(mirrored(quadratic)), place(x, y))?
            }
            EllipticalArc { rx, ry, x_axis_rotation: rotation_deg, large_arc, sweep, x, y, .. } => pen
                .arc_to(
                    Arc { radii: [rx, ry], rotation_deg, large: large_arc, clockwise: sweep },
                    place(x, y),
                )?,
            ClosePath { .. } => pen.close()?,
        }
    }
    Ok(())
}
