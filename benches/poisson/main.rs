//! The peer for the scatter benchmark: the `fast_poisson` crate over a square whose side is the argument, with a
//! spacing of 1. Prints the number of points, and the seconds taken, which are compute alone.

use fast_poisson::Poisson2D;

fn main() {
    let side: f64 =
        std::env::args().nth(1).and_then(|side| side.parse().ok()).expect("give the square's side");
    let started = std::time::Instant::now();
    let points = Poisson2D::new().with_dimensions([side; 2], 1.0).with_seed(1).generate();
    println!("{} {}", points.len(), started.elapsed().as_secs_f64());
}
