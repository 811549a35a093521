//! Arithmetic on whole rows of fields: a stack machine whose every operation is one loop that vectorises.
//!
//! From finite values it gives only finite ones, so no NaN can reach a file.

use serde::Serialize;

use crate::core::math::{band, heading, smoothstep, vectorized};

/// Results are held within this, so that they can be summed, blurred and resampled without overflow.
pub const MOST: f32 = 1e30;
/// The rise over run, about 5°, under which ground faces less and less in any direction.
const LEVEL: f32 = 0.09;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum Comparison {
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub enum Op {
    Number(f32),
    /// The input with this index.
    Read(usize),
    Negate,
    Not,
    Abs,
    Add,
    Subtract,
    Multiply,
    /// By zero, it gives 0.
    Divide,
    Min,
    Max,
    /// 1 if each of these holds between one operand and the next.
    Compare(Vec<Comparison>),
    /// (x, low, high).
    Clamp,
    /// (from, to, x).
    Smoothstep,
    /// (x, low, high, blend).
    Within,
    /// (azimuth in degrees, rise over run toward the east, and toward the south).
    Facing,
}

#[derive(Default)]
struct Stack(Vec<Vec<f32>>);

impl Stack {
    /// Replaces the top `N` rows by `value` of their samples.
    #[inline(always)]
    fn apply<const N: usize>(&mut self, mut value: impl FnMut([f32; N]) -> f32) {
        let first = self.0.len() - N;
        let (out, others) = self.0[first..].split_first_mut().expect("an operation has an operand");
        let others: [&[f32]; N] =
            std::array::from_fn(|i| if i == 0 { &[] } else { &others[i - 1][..out.len()] });
        for (x, out) in out.iter_mut().enumerate() {
            *out = value(std::array::from_fn(|i| if i == 0 { *out } else { others[i][x] }));
        }
        self.0.truncate(first + 1);
    }

    #[inline(always)]
    fn compare(&mut self, comparison: Comparison) {
        match comparison {
            Comparison::Less => self.apply(|[a, b]| f32::from(a < b)),
            Comparison::AtMost => self.apply(|[a, b]| f32::from(a <= b)),
            Comparison::Greater => self.apply(|[a, b]| f32::from(a > b)),
            Comparison::AtLeast => self.apply(|[a, b]| f32::from(a >= b)),
            Comparison::Equal => self.apply(|[a, b]| f32::from(a == b)),
            Comparison::Unequal => self.apply(|[a, b]| f32::from(a != b)),
        }
    }

    #[inline(always)]
    fn chain(&mut self, comparisons: &[Comparison]) {
        let mut operands = self.0.split_off(self.0.len() - comparisons.len()).into_iter();
        for (index, &comparison) in comparisons.iter().enumerate() {
            let right = operands.next().expect("a comparison has two sides");
            let next_left = (index + 1 < comparisons.len()).then(|| right.clone());
            self.0.push(right);
            self.compare(comparison);
            if index > 0 {
                self.apply(|[a, b]| a * b);
            }
            self.0.extend(next_left);
        }
    }

    #[inline(always)]
    fn facing(&mut self) {
        let azimuths_deg = &self.0[self.0.len() - 3];
        let first_deg = azimuths_deg[0];
        if azimuths_deg.iter().all(|&azimuth_deg| azimuth_deg == first_deg) {
            let toward = heading(first_deg);
            self.apply(|[_, east, south]| facing(toward, east, south));
        } else {
            self.apply(|[azimuth_deg, east, south]| facing(heading(azimuth_deg), east, south));
        }
    }
}

// Unlike `f32::min` and `max`, these give the same zero of the two on every CPU.
#[inline(always)]
fn least(a: f32, b: f32) -> f32 {
    if b < a { b } else { a }
}

#[inline(always)]
fn greatest(a: f32, b: f32) -> f32 {
    if b > a { b } else { a }
}

/// The cosine of the angle from the way down to `toward`, or 0 if that is negative.
#[inline(always)]
fn facing(toward: [f32; 2], east: f32, south: f32) -> f32 {
    let along = -(east * toward[0] + south * toward[1]);
    least(greatest(0.0, along / greatest((east * east + south * south).sqrt(), LEVEL)), 1.0)
}

#[inline(always)]
fn within(x: f32, low: f32, high: f32, blend: f32) -> f32 {
    if blend > 0.0 { band([low, high], blend, x) } else { f32::from(low <= x && x <= high) }
}

/// Runs `ops`, which are in postfix order, over a row of `width` samples.
pub fn row(ops: &[Op], inputs: &[Vec<f32>], width: usize) -> Vec<f32> {
    let mut stack = Stack::default();
    vectorized!(for op in ops {
        match op {
            Op::Number(number) => stack.0.push(vec![*number; width]),
            Op::Read(index) => stack.0.push(inputs[*index].clone()),
            Op::Negate => stack.apply(|[x]| 0.0 - x),
            Op::Not => stack.apply(|[x]| 1.0 - x),
            Op::Abs => stack.apply(|[x]| x.abs()),
            Op::Add => stack.apply(|[a, b]| (a + b).clamp(-MOST, MOST)),
            Op::Subtract => stack.apply(|[a, b]| (a - b).clamp(-MOST, MOST)),
            Op::Multiply => stack.apply(|[a, b]| (a * b).clamp(-MOST, MOST)),
            Op::Divide => stack.apply(|[a, b]| if b == 0.0 { 0.0 } else { (a / b).clamp(-MOST, MOST) }),
            Op::Min => stack.apply(|[a, b]| least(a, b)),
            Op::Max => stack.apply(|[a, b]| greatest(a, b)),
            Op::Compare(comparisons) => stack.chain(comparisons),
            Op::Clamp => stack.apply(|[x, low, high]| least(greatest(x, low), high)),
            Op::Smoothstep => stack.apply(|[from, to, x]| smoothstep(from, to, x)),
            Op::Within => stack.apply(|[x, low, high, blend]| within(x, low, high, blend)),
            Op::Facing => stack.facing(),
        }
    });
    stack.0.pop().expect("an expression leaves its value")
}
