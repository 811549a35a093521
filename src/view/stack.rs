//! Which post-processing effects run, and in what order.

use super::options::{Effect, Quality, Settings};
use crate::r#gen::effects::{Common, Op, PostEffect};
use crate::preset::World;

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
pub fn candidates(world: &World, quality: Quality) -> Vec<PostEffect> {
    let unlisted = |(op, enabled): (Op, bool)| {
        let listed = world
            .effects
            .iter()
            .any(|effect| effect.op.name() == op.name() || effect.common.name == op.name());
        (!listed).then(|| PostEffect { common: Common { name: op.name().into(), enabled }, op })
    };
    let first = [
        (Op::Underwater(Default::default()), true),
        (Op::Dof(Default::default()), false),
        (Op::MotionBlur(Default::default()), false),
        (Op::Glow(Default::default()), quality > Quality::Low),
    ];
    let last =
        [(Op::Edges(Default::default()), false), (Op::Antialias(Default::default()), quality > Quality::Low)];
    let (first, last) = (first.into_iter().filter_map(unlisted), last.into_iter().filter_map(unlisted));
    first.chain(world.effects.iter().cloned()).chain(last).collect()
}

pub fn of(world: &World, settings: &Settings) -> Vec<PostEffect> {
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
