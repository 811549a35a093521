//! The tags of GeoTIFF and of GDAL, which say what a TIFF's samples are.

use tiff::tags::Tag;

use super::Reader;
use crate::formats::heights::metadata::Metadata;
use crate::formats::{Result, pam};
use crate::r#gen::georeference::{Crs, Georeference};

pub const GDAL_METADATA: Tag = Tag::Unknown(42112);

/// How far the first sample is from where the file's own cells are counted.
pub fn first_sample(crs: &Crs) -> f64 {
    if crs.counts_from_middle() { 0.0 } else { 0.5 }
}

/// `band` counts from 0.
pub fn read(decoder: &mut Reader, band: usize) -> Result<Metadata> {
    let of_band = decoder.get_tag_ascii_string(GDAL_METADATA).ok().and_then(|xml| pam::read_tag(&xml, band));
    let nodata = decoder.find_tag(Tag::GdalNodata)?.and_then(|value| value.into_string().ok());
    let nodata = nodata.and_then(|text| text.trim_matches(['\0', ' ']).parse().ok());
    let keys = decoder.find_tag_unsigned_vec::<u16>(Tag::GeoKeyDirectoryTag)?.unwrap_or_default();
    let text = decoder.get_tag_ascii_string(Tag::GeoAsciiParamsTag).unwrap_or_default();
    let mut numbers = |tag| -> Result<Vec<f64>> {
        Ok(decoder.find_tag(tag)?.map(|value| value.into_f64_vec()).transpose()?.unwrap_or_default())
    };
    let keys = keys.as_chunks().0.iter().skip(1).copied().collect();
    let crs = Crs { keys, doubles: numbers(Tag::GeoDoubleParamsTag)?, text };
    let scale = numbers(Tag::ModelPixelScaleTag)?;
    let tie = numbers(Tag::ModelTiepointTag)?;
    let place = place(&scale, &tie, &numbers(Tag::ModelTransformationTag)?, first_sample(&crs));
    // Without a vertical system these two are often rubbish, and GDAL ignores them.
    let scaling = match (&scale[..], &tie[..]) {
        (&[_, _, scale, ..], &[_, _, sample, _, _, height, ..]) if crs.has_vertical() => {
            Metadata::scaling(Some(scale), Some(height - sample * scale))
        }
        _ => None,
    };
    let geotiff = Metadata { place, nodata, scaling, ..Metadata::of_system(crs.split_vertical()) };
    Ok(of_band.unwrap_or_default().or(geotiff))
}

fn place(scale: &[f64], tie: &[f64], matrix: &[f64], first: f64) -> Option<Georeference> {
    let crs = Crs::default();
    let (place, [column, row]) = match (scale, tie, matrix) {
        (&[dx, dy, ..], &[column, row, _, x, y, ..], _) => {
            (Georeference::north_up([x, y], [dx, dy], crs), [column, row])
        }
        (&[dx, dy, ..], ..) => (Georeference::north_up([0.0; 2], [dx, dy], crs), [0.0; 2]),
        (.., &[a, b, _, x, c, d, _, y, ..]) => {
            (Georeference { origin: [x, y], across: [a, c], down: [b, d], crs }, [0.0; 2])
        }
        _ => return None,
    };
    Some(place.shifted(first - column, first - row))
}
