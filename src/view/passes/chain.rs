//! A list of passes, each declaring what it reads and writes, and how it is run.

use std::time::Instant;

use super::pass::{Frame, Made, Pass, Setup};
use crate::core::error::{Error, Result};

/// Each pass's name and milliseconds.
pub type Timings = Vec<(String, f64)>;

/// Something that one pass makes and another needs, in a frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Resource {
    /// The sun, the moon and the sky's light at this hour.
    Light,
    Wind,
    /// The terrain's heights, normals and water levels.
    TerrainMaps,
    /// The splat maps, the materials and the soil.
    GroundMaps,
    /// The crowns of scattered plants, seen from above.
    CanopyMap,
    /// What bends the grass.
    GrassPushers,
    LandShadow,
    ShadowCascades,
    ClearedTargets,
    GBuffer,
    AmbientOcclusion,
    // The HDR picture, after each of the passes that blend over it.
    Shaded,
    PointLit,
    WithWater,
    WithSky,
    WithStars,
    WithCirrus,
    Misted,
    Hazed,
    Clouded,
    Fogged,
    WithBulbs,
    WithBorder,
    WithRain,
    WithSnowfall,
    ThroughLens,
    /// What post-processing starts from.
    SceneColor,
}

/// A pass as a frame lists it.
#[derive(Clone, Copy)]
pub struct Declaration {
    pub name: &'static str,
    pub reads: &'static [Resource],
    pub writes: &'static [Resource],
    pub make: fn(&mut Setup) -> Made,
}

/// Fails unless all that each pass reads is `given`, or is written by earlier passes and by no later one. Passes
/// that the settings leave out count too, so a wrong order fails for everyone.
pub fn check_order(list: &[Declaration], given: &[Resource]) -> Result<()> {
    for (index, pass) in list.iter().enumerate() {
        for read in pass.reads {
            let writer = |passes: &[Declaration]| {
                passes.iter().find(|other| other.writes.contains(read)).map(|other| other.name)
            };
            let why = match writer(&list[index + 1..]) {
                Some(later) => format!("`{later}` writes only later. Move one of them"),
                None if given.contains(read) || writer(&list[..index]).is_some() => continue,
                None => "no pass writes. Add one that does".into(),
            };
            return Err(Error::failed(format!("the pass `{}` reads {read:?}, which {why}.", pass.name)));
        }
    }
    Ok(())
}

pub struct Chain(pub Vec<(String, Box<dyn Pass>)>);

impl Chain {
    /// `given` is what another chain has made by the time that this one draws.
    pub fn new(setup: &mut Setup, list: &[Declaration], given: &[Resource]) -> Result<Self> {
        check_order(list, given)?;
        let mut passes = Vec::new();
        for Declaration { name, make, .. } in list {
            passes.extend(make(setup)?.map(|pass| (name.to_string(), pass)));
            setup.gl.check(name)?;
        }
        Ok(Self(passes))
    }

    /// The timings mean something only if `timed`, which waits for each pass to finish.
    pub fn draw(&mut self, frame: &mut Frame, timed: bool) -> Result<Timings> {
        frame.view.publish(frame.uniforms);
        frame.targets.publish(frame.uniforms);
        let run = |(name, pass): &mut (String, Box<dyn Pass>)| {
            let started = Instant::now();
            pass.draw(frame)?;
            if timed {
                frame.gl.finish();
            }
            frame.gl.check(name).map(|()| (name.clone(), 1e3 * started.elapsed().as_secs_f64()))
        };
        self.0.iter_mut().map(run).collect()
    }
}
