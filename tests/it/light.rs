//! Pictures of light, as OpenImageIO reads them.

use ndarray::Array2;

use crate::scratch::Scratch;

pub fn luminance(scratch: &Scratch, name: &str) -> Array2<f32> {
    channel(scratch, name, "--chsum:weight=0.2126,0.7152,0.0722")
}

/// The one channel that an option of oiiotool makes of a picture.
pub fn channel(scratch: &Scratch, name: &str, option: &str) -> Array2<f32> {
    scratch.tool("oiiotool", &format!("{name} {option} --chnames Y -d float -o light.tif"));
    let mut decoder = tiff::decoder::Decoder::new(std::io::Cursor::new(scratch.read("light.tif"))).unwrap();
    let (width, height) = decoder.dimensions().unwrap();
    let tiff::decoder::DecodingResult::F32(values) = decoder.read_image().unwrap() else { panic!("{name}") };
    Array2::from_shape_vec((height as usize, width as usize), values).unwrap()
}

pub fn brightest(map: ndarray::ArrayView2<f32>) -> (usize, usize) {
    map.indexed_iter().max_by(|a, b| a.1.total_cmp(b.1)).unwrap().0
}
