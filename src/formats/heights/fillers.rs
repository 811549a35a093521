//! Finds a value that fills a file's voids without being declared as its nodata.

use ndarray::Array2;
use rayon::prelude::*;

use crate::core::array::row;
use crate::core::math::extremes_where;

/// Values that programs write for a void, of either sign.
const USUAL: [f32; 9] = [99.0, 999.0, 9999.0, 99999.0, 999_999.0, 32766.0, 32767.0, 65535.0, 2_147_483_648.0];

// A value is a filler if it lies this far from all others, as a share of their range:
const GAP: f32 = 1.0;
const GAP_IF_USUAL: f32 = 0.1;
/// Or if it reaches the border, and the step to its neighbours is this many times the map's usual step.
const CLIFF: f64 = 5.0;
/// Inside the map it may be a lake or a pit, so it takes more.
const CLIFF_INSIDE: f64 = 12.0;
/// Fewer samples than this may be a crag, unless their value is a usual filler.
const LEAST_PATCH: usize = 4;
/// The usual step is measured on about this many rows.
const ROWS_MEASURED: usize = 128;

pub struct Filler {
    /// As the file has it.
    sample: f32,
    count: usize,
}

/// How a value stands to the rest of a map.
#[derive(Clone, Copy)]
struct Standing {
    count: usize,
    on_border: bool,
    /// Of the other values.
    range: [f32; 2],
    /// The sum and the number of steps between it and its neighbours, and of steps between others.
    rim: [f64; 2],
    rest: [f64; 2],
}

impl Standing {
    const NONE: Self =
        Self { count: 0, on_border: false, range: [f32::MAX, f32::MIN], rim: [0.0; 2], rest: [0.0; 2] };

    fn of(value: f32, map: &Array2<f32>) -> Self {
        let (rows, columns) = map.dim();
        let of_row = |y: usize| {
            let line = row(map, y);
            let mut own =
                Self { range: extremes_where(line, |here| here != value && !here.is_nan()), ..Self::NONE };
            let below = (y + 1 < rows).then(|| row(map, y + 1));
            let is_measured = y.is_multiple_of(rows.div_ceil(ROWS_MEASURED));
            if !is_measured && !line.contains(&value) && !below.is_some_and(|below| below.contains(&value)) {
                return own;
            }
            for (x, &here) in line.iter().enumerate().filter(|(_, here)| !here.is_nan()) {
                if here == value {
                    own.count += 1;
                    own.on_border |= x == 0 || y == 0 || x + 1 == columns || y + 1 == rows;
                }
                for &next in [line.get(x + 1), below.map(|below| &below[x])].into_iter().flatten() {
                    let steps = match [here, next].map(|own| own == value) {
                        _ if next.is_nan() => continue,
                        [true, true] => continue,
                        [false, false] if is_measured => &mut own.rest,
                        [false, false] => continue,
                        _ => &mut own.rim,
                    };
                    *steps = [steps[0] + f64::from((next - here).abs()), steps[1] + 1.0];
                }
            }
            own
        };
        (0..rows).into_par_iter().map(of_row).collect::<Vec<_>>().into_iter().fold(Self::NONE, Self::join)
    }

    fn join(self, other: Self) -> Self {
        Self {
            count: self.count + other.count,
            on_border: self.on_border || other.on_border,
            range: [self.range[0].min(other.range[0]), self.range[1].max(other.range[1])],
            rim: [0, 1].map(|i| self.rim[i] + other.rim[i]),
            rest: [0, 1].map(|i| self.rest[i] + other.rest[i]),
        }
    }

    fn is_filler(&self, value: f32, sample: f32) -> bool {
        let is_usual = USUAL.contains(&sample.abs());
        let [least, most] = self.range;
        let (gap, span) = ((least - value).max(value - most), most - least);
        let is_apart = if is_usual { gap > GAP_IF_USUAL * span } else { span > 0.0 && gap > GAP * span };
        let [rim, rest] = [self.rim, self.rest].map(|[sum, count]| sum / count);
        let is_patch = self.count >= LEAST_PATCH;
        let cliff = if self.on_border && is_patch { CLIFF } else { CLIFF_INSIDE };
        // The last test passes over the one-metre shore of a plain whose heights are whole metres.
        let is_walled = span > 0.0 && rim > cliff * rest && rim > 0.02 * f64::from(span);
        self.count > 0 && span >= 0.0 && (is_apart || is_walled && (is_patch || is_usual || sample == 0.0))
    }
}

/// Tries the lowest and the highest value, and 0. `sample_of` gives the number that the file has for a value.
pub fn find(map: &Array2<f32>, sample_of: impl Fn(f32) -> f32) -> Vec<Filler> {
    let of_zero = Standing::of(0.0, map);
    let [least, most] = of_zero.range;
    let ends = if least < most { vec![least, most] } else { vec![least] };
    let standings = ends.into_iter().map(|value| (value, Standing::of(value, map))).chain([(0.0, of_zero)]);
    standings
        .filter(|(value, standing)| standing.is_filler(*value, sample_of(*value)))
        .map(|(value, standing)| Filler { sample: sample_of(value), count: standing.count })
        .collect()
}

impl Filler {
    pub fn warning(&self) -> String {
        let Self { sample, count } = *self;
        let sample = if sample.abs() < 1e10 { sample.to_string() } else { format!("{sample:e}") };
        let samples = if count == 1 { "1 sample holds".into() } else { format!("{count} samples hold") };
        let unless = if self.sample == 0.0 { " and not the sea" } else { "" };
        format!(
            "{samples} {sample}, far from the ground beside it; if that marks voids{unless}, add --nodata {sample}"
        )
    }
}
