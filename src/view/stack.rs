//! Which post-processing effects run, and in what order.

use super::options::{Effect, Quality};
use super::settings::Settings;
use crate::preset::WorldParams;
use crate::preset::effects::{Common, Op, PostEffect};

/// What `--on` and `--off` call it.
pub fn switch(op: &Op) -> Option<Effect> {
    Some(match op {
        Op::Underwater(_) => Effect::Underwater,
        Op::Dof(_) => Effect::Dof,
        Op::MotionBlur(_) => Effect::MotionBlur,
        Op::Glow(_) => Effect::Glow,
        Op::Edges(_) => Effect::Edges,
        Op::Antialias(_) => Effect::Antialias,
        Op::Shader(_) => return None,
    })
}

/// The preset's own list, with each built-in effect that it leaves out, enabled or not, in its usual place.
pub fn candidates(world: &WorldParams, quality: Quality) -> Vec<PostEffect> {
    let ops = Op::fields();
    let rank = |op: &Op| ops.iter().position(|own| own.name == op.name());
    let mut all = world.effects.clone();
    for (op, enabled) in [
        (Op::Underwater(Default::default()), true),
        (Op::Dof(Default::default()), false),
        (Op::MotionBlur(Default::default()), false),
        (Op::Glow(Default::default()), quality > Quality::Low),
        (Op::Edges(Default::default()), false),
        (Op::Antialias(Default::default()), quality > Quality::Low),
    ] {
        if !all.iter().any(|effect| effect.op.name() == op.name() || effect.common.name == op.name()) {
            let place = all.iter().position(|effect| rank(&effect.op) > rank(&op)).unwrap_or(all.len());
            all.insert(place, PostEffect { common: Common { name: op.name().into(), enabled }, op });
        }
    }
    all
}

pub fn of(world: &WorldParams, settings: &Settings) -> Vec<PostEffect> {
    let shown = |mut effect: PostEffect| {
        let switch = switch(&effect.op);
        let forced = switch.is_some_and(|switch| settings.forced.contains(&switch));
        match &mut effect.op {
            _ if !forced => {}
            Op::Glow(glow) => {
                (glow.strength, glow.threshold) = (glow.strength.max(0.7), glow.threshold.min(0.3))
            }
            Op::Dof(dof) => dof.blur = dof.blur.max(2.0),
            Op::MotionBlur(blur) => blur.shutter_s = blur.shutter_s.max(0.02),
            Op::Edges(edges) => edges.strength = edges.strength.max(0.5),
            _ => {}
        }
        let wanted = forced || effect.common.enabled && switch.is_none_or(|switch| settings.shows(switch));
        (wanted && settings.debug.is_none()).then_some(effect)
    };
    candidates(world, settings.quality).into_iter().filter_map(shown).collect()
}
