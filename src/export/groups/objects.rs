//! `objects/*`: the user's models and textures, so that the folder can be viewed without them.

use super::{Group, Maker};
use crate::bake::recipe::Section;
use crate::core::color;
use crate::core::error::Result;
use crate::export::job::Job;
use crate::formats::gltf;
use crate::formats::png::Pixels;
use crate::preset::scenery;
use crate::store::manifest::FileEntry;

pub const GROUP: Group = Group {
    name: "objects",
    about: None,
    sections: &[Section::Objects],
    costs: |_| Vec::new(),
    maker: Maker::Alone(bake),
};

fn bake(job: &Job) -> Result<()> {
    let inputs = &job.loaded.inputs;
    for object in scenery::enabled(&job.world.objects) {
        if let Some(path) = &object.model {
            let name = format!("objects/{}.glb", object.name);
            let entry = FileEntry::new(&name, "an object's model", "glTF 2, binary", (0, 0));
            job.write(entry, |sink| gltf::write(sink, &inputs.models[path]))?;
        }
        for (path, map, pixels) in
            [(&object.texture, "color", Pixels::Srgb8), (&object.normal_map, "normal", Pixels::Rgb8)]
        {
            let Some(path) = path else { continue };
            // Encoding undoes the decoding that every photograph gets, so a normal map keeps its bytes.
            let image = inputs.photo(path).mapv(color::encode);
            job.write_png(
                &format!("objects/{}_{map}.png", object.name),
                &format!("an object's {map} map"),
                &image,
                pixels,
            )?;
        }
    }
    Ok(())
}
