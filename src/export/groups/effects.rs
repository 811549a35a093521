//! `effects/*`: the user's post-processing shaders, so that the folder can be viewed without them.

use super::{Group, Maker};
use crate::bake::recipe::Section;
use crate::r#gen::layers;
use crate::preset::effects;
use crate::store::manifest::FileEntry;

pub const GROUP: Group = Group {
    name: "effects",
    about: None,
    sections: &[Section::Effects],
    costs: |_| Vec::new(),
    maker: Maker::Alone(|job| {
        let names = job.world.effects.iter().map(|effect| &effect.common.name);
        if let Err(conflict) = layers::check_cases("effects", names) {
            job.warn(&format!("`{}`: {}", conflict.key, conflict.message));
        }
        effects::shaders(&job.world.effects).try_for_each(|(name, path)| {
            let entry = FileEntry::new(&format!("effects/{name}.glsl"), "an effect's shader", "GLSL", (0, 0));
            job.write(entry, |sink| Ok(sink.write_all(job.loaded.inputs.shaders[path].as_bytes())?))
        })
    }),
};
