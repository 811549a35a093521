//! Generators: parameters in, arrays out. Nothing here touches a file or OpenGL, and every result
//! is the same bits for any thread count and CPU.

pub mod clouds;
pub mod cones;
pub mod deband;
pub mod distance;
pub mod drainage;
pub mod fft;
pub mod formula;
pub mod fractal;
pub mod georeference;
pub mod inputs;
pub mod layers;
pub mod lumps;
pub mod masks;
pub mod materials;
pub mod mesh;
pub mod mips;
pub mod model;
pub mod morphology;
pub mod normals;
pub mod octave;
pub mod preview;
pub mod refine;
pub mod resample;
pub mod ripples;
pub mod rock;
pub mod shape;
pub mod sheet;
pub mod sky;
pub mod snow;
pub mod soil;
pub mod stars;
pub mod terrain;
pub mod tiles;
pub mod voids;
pub mod volume;
