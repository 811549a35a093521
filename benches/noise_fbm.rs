//! The peer for the cloud benchmark: the `noise` crate's value fBm, 256³ and five octaves, under
//! rayon. Prints the seconds taken, which are compute alone.

use noise::{Fbm, MultiFractal, NoiseFn, Value};
use rayon::prelude::*;

const SIZE: usize = 256;

fn main() {
    let started = std::time::Instant::now();
    let fbm = Fbm::<Value>::new(1).set_octaves(5).set_frequency(4.0 / SIZE as f64);
    let mut volume = vec![0u8; SIZE * SIZE * SIZE];
    volume.par_chunks_mut(SIZE).enumerate().for_each(|(row, out)| {
        for (x, out) in out.iter_mut().enumerate() {
            *out = (127.5 * fbm.get([x as f64, (row % SIZE) as f64, (row / SIZE) as f64]) + 127.5) as u8;
        }
    });
    std::hint::black_box(volume);
    println!("{}", started.elapsed().as_secs_f64());
}
