//! `effects/*`: the user's post-processing shaders, so that the folder can be viewed without them.

use super::group::Group;
use crate::export::asset::Asset;
use crate::r#gen::layers;
use crate::preset::effects;
use crate::store::manifest::FileEntry;
use crate::world::World;
use crate::world::table::Table;

pub const GROUP: Group = Group {
    name: "effects",
    about: None,
    table: Table::Effects,
    has_tiles: false,
    costs: |_| Vec::new(),
    assets,
};

fn assets(world: &World) -> Vec<Asset> {
    let asset = Asset::new("effects", world.files_of(Table::Effects), |job, inputs| {
        let names = job.world.effects.iter().map(|effect| &effect.common.name);
        if let Err(conflict) = layers::check_cases("effects", names) {
            job.warn(&format!("`{}`: {}", conflict.key, conflict.message));
        }
        effects::shaders(&job.world.effects).try_for_each(|(name, path)| {
            let entry = FileEntry::new(&format!("effects/{name}.glsl"), "an effect's shader", "GLSL", (0, 0));
            job.write(entry, |sink| Ok(sink.write_all(inputs.shaders[path].as_bytes())?))
        })
    });
    vec![asset.keyed(&world.key_of(Table::Effects))]
}
