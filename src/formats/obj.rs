//! Wavefront OBJ, and the material file that names its colour map.

use super::{Result, Sink};
use crate::r#gen::model::Part;

/// It refers to `<name>.mtl`.
pub fn write(sink: &mut dyn Sink, part: &Part, name: &str) -> Result<()> {
    writeln!(sink, "mtllib {name}.mtl\no {name}")?;
    part.positions.iter().try_for_each(|[x, y, z]| writeln!(sink, "v {x} {y} {z}"))?;
    // OBJ counts v from the bottom of the image.
    part.uvs.iter().try_for_each(|[u, v]| writeln!(sink, "vt {u} {}", 1.0 - v))?;
    part.normals.iter().try_for_each(|[x, y, z]| writeln!(sink, "vn {x:.4} {y:.4} {z:.4}"))?;
    writeln!(sink, "usemtl {name}\ns 1")?;
    for triangle in &part.triangles {
        let [a, b, c] = triangle.map(|index| index + 1);
        writeln!(sink, "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}")?;
    }
    Ok(())
}

pub fn write_material(sink: &mut dyn Sink, name: &str, color_map: &str) -> Result<()> {
    Ok(writeln!(sink, "newmtl {name}\nKd 1 1 1\nKs 0 0 0\nillum 1\nmap_Kd {color_map}")?)
}
