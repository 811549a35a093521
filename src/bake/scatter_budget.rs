//! Refuses a scatter whose instances would not fit in memory or on disk, before any is placed.

use std::path::Path;

use crate::core::error::{Error, Result};
use crate::core::event::Listener;
use crate::core::memory;
use crate::formats::ply;
use crate::r#gen::scatter::{FULL_DENSITY, Scatter, least_spacing_m};
use crate::world::{World, schedule};

/// An instance, its place in the bins, and room for their list to grow.
const HELD_BYTES: f64 = 56.0;
/// Of all entries together. Bins number them in 32 bits.
const MOST: f64 = 2e9;

struct Room<'a> {
    /// What the rest of the bake needs.
    other_bytes: u64,
    /// The folder, and the bytes that are free there.
    disk: Option<(&'a Path, u64)>,
    /// Tiles hold every instance a second time.
    copies: f64,
}

/// The bytes that are free where `out` is or will be, with those of the instances that it already has.
fn free_bytes(out: &Path) -> Option<u64> {
    let absolute = std::path::absolute(out).ok()?;
    let free = absolute.ancestors().find_map(|folder| fs4::available_space(folder).ok())?;
    let files = ["scatter", "tiles"].iter().flat_map(|folder| std::fs::read_dir(out.join(folder))).flatten();
    let lists = files.flatten().filter(|file| file.path().extension().is_some_and(|own| own == "ply"));
    Some(free + lists.flat_map(|file| file.metadata()).map(|file| file.len()).sum::<u64>())
}

impl Room<'_> {
    /// For each entry, its count and the bytes of an instance in its file. `Ok` holds their memory.
    fn admit(&self, counts: &[[f64; 2]]) -> Result<u64, String> {
        let total: f64 = counts.iter().map(|[count, _]| count).sum();
        let held = (HELD_BYTES * total) as u64;
        memory::admit(self.other_bytes.saturating_add(held))?;
        let written = self.copies * counts.iter().map(|[count, bytes]| count * bytes).sum::<f64>();
        match self.disk {
            Some((out, free)) if written > free as f64 => Err(format!(
                "needs about {:.0} MB on disk, and {} has {:.0} MB free",
                written / 1e6,
                out.display(),
                free as f64 / 1e6
            )),
            _ if total > MOST => Err(format!("passes the limit of {MOST:.0}")),
            _ => Ok(held),
        }
    }

    /// The least factor, to within a few hundredths, by which the spacing of some entries must widen.
    fn widening(&self, counts: &[[f64; 2]], widens: impl Fn(usize) -> bool) -> Option<f64> {
        let fits = |factor: &f64| {
            let thinned = |(index, &[count, bytes]): (usize, &[f64; 2])| {
                [if widens(index) { count / (factor * factor) } else { count }, bytes]
            };
            self.admit(&counts.iter().enumerate().map(thinned).collect::<Vec<_>>()).is_ok()
        };
        let factors: Vec<_> =
            std::iter::successors(Some(1.0), |factor| Some(factor * 1.03)).take(700).collect();
        factors.get(factors.partition_point(|factor| !fits(factor))).copied()
    }
}

/// Rounded up to two figures.
fn round_up(value: f64) -> f64 {
    let scale = libm::pow(10.0, 1.0 - libm::floor(libm::log10(value)));
    format!("{:.1e}", (value * scale).ceil() / scale).parse().unwrap_or(value)
}

/// The most memory that the instances take. `out` is the folder that they are written to, if any.
pub fn admit(world: &World, other_bytes: u64, out: Option<&Path>) -> Result<u64> {
    let params = world.params();
    let grid = world.grid();
    let entries: Vec<&Scatter> = params.enabled_scatter().collect();
    if entries.is_empty() {
        return Ok(0);
    }
    let at_density = |entry: &Scatter, density: f64| {
        let placing = entry.placing(&grid);
        let squares = grid.x.length_m * grid.y.length_m / f64::from(placing.spacing_m * placing.spacing_m);
        [f64::from(FULL_DENSITY) * density * squares, 4.0 * ply::properties(placing.tilts()).len() as f64]
    };
    let is_tiled = params.is_tiled();
    let room = Room {
        other_bytes,
        disk: out.and_then(|out| Some((out, free_bytes(out)?))),
        copies: if is_tiled { 2.0 } else { 1.0 },
    };
    let mut counts: Vec<_> = entries.iter().map(|entry| at_density(entry, 1.0)).collect();
    // Only if full density would not fit is it worth shaping a small map to find the true one.
    if room.admit(&counts).is_err() {
        let quiet: Listener = &|_| ();
        let densities: Vec<_> = entries.iter().map(|entry| world.rough_density(entry)).collect();
        let densities = schedule::evaluate(&densities, quiet.into())?;
        counts = entries.iter().zip(densities).map(|(entry, density)| at_density(entry, *density)).collect();
    }
    let least_m = |entry: &Scatter| f64::from(least_spacing_m(&grid) / entry.widening(&grid));
    let needs = match room.admit(&counts) {
        Err(needs) => needs,
        Ok(bytes) => {
            let Some(entry) = entries.iter().find(|entry| f64::from(entry.spacing_m) < least_m(entry)) else {
                return Ok(bytes);
            };
            return Err(Error::input(format!(
                "`scatter.{}.spacing_m` is too fine for positions on a map this wide. Raise it to {} or more.",
                entry.name,
                round_up(least_m(entry))
            )));
        }
    };
    let most = (0..counts.len()).max_by(|&a, &b| counts[a][0].total_cmp(&counts[b][0])).unwrap_or(0);
    let alone = room.widening(&counts, |index| index == most).map(|factor| (factor, most..most + 1));
    let together = || (room.widening(&counts, |_| true).unwrap_or(1e9), 0..entries.len());
    let (factor, widened) = alone.unwrap_or_else(together);
    // A little more, since the density is only a rough one.
    let remedy = |entry: &&Scatter| {
        let spacing_m = (1.05 * factor * f64::from(entry.spacing_m)).max(least_m(entry));
        format!("`scatter.{}.spacing_m` to {}", entry.name, round_up(spacing_m))
    };
    Err(Error::input(format!(
        "`scatter.{}` would have about {:.0} instances, so this bake {needs}. Raise {}, or narrow its `where`.",
        entries[most].name,
        round_up(counts[most][0].max(1.0)),
        entries[widened].iter().map(remedy).collect::<Vec<_>>().join(" and ")
    )))
}
