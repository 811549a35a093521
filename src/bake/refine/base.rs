//! The base map as read back from its files, and a tile's share of it. Every machine reads the same
//! bytes, whichever made them.

use ndarray::Array2;

use crate::bake::plan::Plan;
use crate::bake::recipe::Section;
use crate::bake::surface::{Scales, Surface, sources};
use crate::core::error::{Error, Result};
use crate::r#gen::masks::{Broad, Masks};
use crate::r#gen::refine::{Refinement, Window};
use crate::r#gen::snow;
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::water::Water;
use crate::store::folder::Folder;

pub struct Base {
    pub refinement: Refinement,
    land: Land,
    range_m: [f32; 2],
    snow: Option<Array2<u8>>,
    masks: Option<ForMasks>,
}

struct ForMasks {
    broad: Broad,
    occlusion: Array2<u8>,
    levels_m: Array2<f32>,
    scales: Scales,
}

impl Base {
    pub fn read(plan: &Plan, folder: &Folder, refinement: Refinement) -> Result<Self> {
        let (world, gone) =
            (&plan.loaded.world, || Error::reading(&folder.path, "its base map has gone. Bake it again."));
        let terrain = folder.manifest.terrain.as_ref().ok_or_else(gone)?;
        let grey = |name: &str| Ok(folder.image(name)?.ok_or_else(gone)?.mapv(|[level]| level));
        let mut land =
            Land::new(world.terrain.grid(), folder.heights()?.ok_or_else(gone)?, world.terrain.sea_level_m);
        let snow = plan.needs(Section::Snow).then(|| grey("snow.png")).transpose()?;
        let mut masks = None;
        if let Some(snow) = snow.as_ref().filter(|_| plan.needs(Section::Masks)) {
            let number = |name: &str, key: &str| {
                let entry = folder.manifest.file(&format!("masks/{name}.png"));
                entry.and_then(|entry| entry.details.get(key)?.as_f64()).unwrap_or(0.0) as f32
            };
            let depths = |name: &str| folder.depths(&format!("masks/{name}.png"))?.ok_or_else(gone);
            let if_any = |name| (number(name, "max_m") > 0.0).then(|| depths(name)).transpose();
            (land.sediment_m, land.dug_m) = (if_any("sediment")?, if_any("dig_depth")?);
            let levels_m =
                Water { lakes: terrain.lakes.clone(), depth_m: depths("water_depth")? }.levels_m(&land);
            let water = Water::up_to(&land, &levels_m, terrain.lakes.clone());
            let scales = Scales {
                // Detail keeps about the same slopes in smaller cells, so it bends that much more.
                half_per_m: number("curvature", "half_per_m") * world.terrain.refine as f32,
                sediment_m: number("sediment", "max_m"),
                water_m: number("water_depth", "max_m") + refinement.bound_m(),
                dug_m: number("dig_depth", "max_m"),
            };
            let broad = Broad::new(&sources(&plan.loaded, &land, &water, snow), grey("masks/flow.png")?);
            masks = Some(ForMasks { broad, occlusion: grey("masks/occlusion.png")?, levels_m, scales });
        }
        Ok(Self { refinement, land, range_m: [terrain.min_m, terrain.max_m], snow, masks })
    }

    pub fn surface(&self, plan: &Plan, window: &Window, needs: &dyn Fn(Section) -> bool) -> Surface {
        let (world, base) = (&plan.loaded.world, &self.land);
        let heights_m =
            self.refinement.heights(&base.heights_m, window, Section::Terrain.random(world).named("refine"));
        let mut land = Land::new(window.grid, heights_m, base.sea_level_m);
        let snow = self.snow.as_ref().filter(|_| needs(Section::Snow));
        let snow = snow.map(|whole| snow::refined(&world.snow, &land, &window.enlarged_bytes(whole)));
        let (mut water, mut masks, mut scales) = Default::default();
        if let Some((whole, snow)) = self.masks.as_ref().zip(snow.as_ref()).filter(|_| needs(Section::Masks))
        {
            [land.sediment_m, land.dug_m] =
                [&base.sediment_m, &base.dug_m].map(|map| map.as_ref().map(|map| window.enlarged(map)));
            let levels_m =
                window.gathered(&whole.levels_m, |corners, _| corners.into_iter().fold(f32::MIN, f32::max));
            water = Water::up_to(&land, &levels_m, Vec::new());
            let (broad, occlusion) = (whole.broad.within(window), window.enlarged_bytes(&whole.occlusion));
            masks = Some(Masks::refined(&sources(&plan.loaded, &land, &water, snow), broad, occlusion));
            scales = Some(whole.scales);
        }
        Surface { land, range_m: self.range_m, scales, water, snow, masks }
    }
}
