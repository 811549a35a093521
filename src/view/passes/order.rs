//! The order of a frame's passes.

use super::chain::Declaration;
use super::{
    border, cascades, cirrus, clouds, drops, fog, grass, ground, horizon, inset, land, light, lights, mist,
    objects, rain, roads, scatter, screens, snowfall, ssao, stars, terrain, water, wind,
};

pub const FRAME: &[Declaration] = &[
    light::PASS,
    wind::PASS,
    land::PASS,
    inset::PASS,
    ground::PASS,
    scatter::canopy::PASS,
    grass::PASS,
    horizon::PASS,
    cascades::PASS,
    // Opaque geometry, the nearest first so that less is shaded in vain.
    screens::CLEAR,
    objects::PASS,
    scatter::PASS,
    roads::PASS,
    grass::blades::PASS,
    grass::tufts::PASS,
    terrain::PASS,
    // Their light.
    ssao::PASS,
    screens::SHADE,
    lights::SHADING,
    water::PASS,
    // What is behind them, and in front.
    screens::SKY,
    stars::PASS,
    cirrus::PASS,
    mist::PASS,
    screens::HAZE,
    clouds::PASS,
    fog::PASS,
    lights::BULBS,
    border::PASS,
    rain::PASS,
    snowfall::PASS,
    drops::PASS,
    screens::BEGIN_POST,
];

/// After [`FRAME`] and the post-processing effects.
pub const FINISH: &[Declaration] = &[screens::TONEMAP];

#[cfg(test)]
mod tests {
    use super::*;
    use crate::view::passes::chain::check_order;

    fn moved(name: &str, before: &str) -> String {
        let mut list = FRAME.to_vec();
        let pass = list.remove(list.iter().position(|pass| pass.name == name).unwrap());
        list.insert(list.iter().position(|pass| pass.name == before).unwrap_or(list.len()), pass);
        check_order(&list, &[]).map_or_else(|error| error.to_string(), |()| String::new())
    }

    #[test]
    fn a_pass_that_comes_before_what_it_reads_is_refused_by_name() {
        assert!(moved("ssao", "terrain").contains("`ssao` reads GBuffer, which `terrain` writes only later"));
        assert!(moved("cascades", "water").contains("`shade` reads ShadowCascades, which `cascades`"));
        assert!(moved("clear", "tufts").contains("`objects` reads ClearedTargets"));
        assert!(moved("fog", "clouds").contains("`fog` reads Clouded"));
        assert_eq!(moved("terrain", "objects"), "", "solids may come in any order");
        assert!(
            check_order(&FRAME[1..], &[])
                .unwrap_err()
                .to_string()
                .contains("reads Light, which no pass writes")
        );
    }
}
