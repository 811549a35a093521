//! `objects/*`: the user's models and textures, so that the folder can be viewed without them.

use super::group::Group;
use crate::core::color;
use crate::core::error::Result;
use crate::export::asset::Asset;
use crate::export::job::Job;
use crate::formats::gltf;
use crate::formats::png::Pixels;
use crate::r#gen::inputs::Inputs;
use crate::preset::scenery;
use crate::store::manifest::FileEntry;
use crate::world::table::Table;

pub const GROUP: Group = Group {
    name: "objects",
    about: None,
    table: Table::Objects,
    has_tiles: false,
    costs: |_| Vec::new(),
    assets: |world| {
        vec![
            Asset::new("objects", world.files_of(Table::Objects), |job, inputs| bake(job, &inputs))
                .keyed(&world.key_of(Table::Objects)),
        ]
    },
};

fn bake(job: &Job, inputs: &Inputs) -> Result<()> {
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
