//! Generators: parameters in, arrays out. Nothing here touches a file or OpenGL, and every result
//! is the same bits for any thread count and CPU.

pub mod clouds;
pub mod color;
pub mod deband;
pub mod drainage;
pub mod fft;
pub mod fractal;
pub mod georeference;
pub mod grid;
pub mod inputs;
pub mod layers;
pub mod lumps;
pub mod masks;
pub mod materials;
pub mod math;
pub mod model;
pub mod morphology;
pub mod normals;
pub mod octave;
pub mod param;
pub mod preview;
pub mod random;
pub mod resample;
pub mod ripples;
pub mod scenery;
pub mod sky;
pub mod snow;
pub mod soil;
pub mod stars;
pub mod terrain;
pub mod viewing;
pub mod voids;
pub mod volume;
pub mod weather;
pub mod wind;
