//! A catalogue's magnitudes and colours, as Johnson's V and B−V.

use crate::core::math::lerp;

// Headers, in lower case with only their letters and digits.
const V: &[&str] = &["vmag", "mag", "magnitude", "v", "visualmagnitude", "apparentmagnitude", "hpmag"];
const B_V: &[&str] = &["bv", "ci", "colorindex", "colourindex"];
const GAIA_G: &[&str] = &["photgmeanmag", "gmag"];
const GAIA_BP_RP: &[&str] = &["bprp"];
const GAIA_BP: &[&str] = &["photbpmeanmag", "bpmag"];
const GAIA_RP: &[&str] = &["photrpmeanmag", "rpmag"];
const TYCHO_V: &[&str] = &["vtmag"];
const TYCHO_B: &[&str] = &["btmag"];

/// The colour of a star that has none given: about the sun's.
const USUAL_B_V: f64 = 0.6;
/// BP−RP and B−V along the main sequence, from B to M.
const MAIN_SEQUENCE: [[f32; 2]; 9] = [
    [-0.45, -0.3],
    [-0.04, 0.0],
    [0.38, 0.3],
    [0.82, 0.65],
    [0.98, 0.82],
    [1.43, 1.15],
    [1.84, 1.42],
    [2.23, 1.5],
    [3.35, 1.83],
];

#[derive(Clone, Copy, PartialEq)]
enum System {
    Johnson,
    Gaia,
    Tycho,
}

/// The columns that say how bright a star is, and what colour.
pub struct Photometry {
    /// The best first. A star takes the first that it has.
    magnitudes: Vec<(System, usize)>,
    /// Its system, its column, and a column to take away from that.
    color: Option<(System, usize, Option<usize>)>,
}

impl Photometry {
    /// `column` finds one by any of its names.
    pub fn find(column: impl Fn(&[&str]) -> Option<usize>) -> Option<Self> {
        let magnitudes = [(System::Johnson, V), (System::Gaia, GAIA_G), (System::Tycho, TYCHO_V)];
        let magnitudes: Vec<_> =
            magnitudes.into_iter().filter_map(|(system, names)| Some((system, column(names)?))).collect();
        let index = |system, names| Some((system, column(names)?, None));
        let difference = |system, blue, red| Some((system, column(blue)?, Some(column(red)?)));
        let color = (index(System::Johnson, B_V).or(index(System::Gaia, GAIA_BP_RP)))
            .or(difference(System::Gaia, GAIA_BP, GAIA_RP))
            .or(difference(System::Tycho, TYCHO_B, TYCHO_V));
        (!magnitudes.is_empty()).then_some(Self { magnitudes, color })
    }

    pub fn is_gaias(&self) -> bool {
        self.magnitudes[0].0 == System::Gaia
    }

    pub fn first_column(&self) -> usize {
        self.magnitudes[0].1
    }

    /// V and B−V, or `None` if the star has no magnitude. `field` reads a column, given its name and range.
    pub fn read<E>(
        &self,
        field: impl Fn(usize, &str, [f64; 2]) -> Result<Option<f64>, E>,
    ) -> Result<Option<[f64; 2]>, E> {
        let magnitude = |column| field(column, "magnitude", [-30.0, 40.0]);
        let color = match self.color {
            Some((system, blue, Some(red))) => {
                magnitude(blue)?.zip(magnitude(red)?).map(|(blue, red)| (system, blue - red))
            }
            Some((system, column, None)) => {
                field(column, "colour index", [-10.0, 12.0])?.map(|index| (system, index))
            }
            None => None,
        };
        let b_v = match color {
            Some((System::Johnson, b_v)) => b_v,
            Some((System::Gaia, bp_rp)) => b_v_of_gaia(bp_rp as f32).into(),
            Some((System::Tycho, bt_vt)) => 0.85 * bt_vt,
            None => USUAL_B_V,
        };
        let to_v = |own: System| match color.filter(|&(system, _)| system == own) {
            // The Gaia EDR3 documentation's fit of G − V, within the range that it was made for.
            Some((System::Gaia, bp_rp)) => {
                let x = bp_rp.clamp(-0.5, 5.0);
                0.02704 - x * (0.01424 - x * (0.2156 - x * 0.01426))
            }
            Some((System::Tycho, bt_vt)) => -0.09 * bt_vt,
            _ => 0.0,
        };
        for &(system, column) in &self.magnitudes {
            if let Some(own) = magnitude(column)? {
                return Ok(Some([own + to_v(system), b_v]));
            }
        }
        Ok(None)
    }
}

fn b_v_of_gaia(bp_rp: f32) -> f32 {
    let after = MAIN_SEQUENCE.partition_point(|[own, _]| *own < bp_rp).clamp(1, MAIN_SEQUENCE.len() - 1);
    let [[from, low], [to, high]] = [MAIN_SEQUENCE[after - 1], MAIN_SEQUENCE[after]];
    lerp(low, high, ((bp_rp - from) / (to - from)).clamp(0.0, 1.0))
}
