//! Writes heights as a GeoTIFF.

use ndarray::Array2;
use tiff::encoder::{TiffEncoder, TiffKind, colortype};
use tiff::tags::Tag;

use super::tags::{GDAL_METADATA, first_sample};
use crate::core::array::flat;
use crate::formats::{Error, Result, Sink};
use crate::r#gen::georeference::{Coordinates, Georeference};

/// 32-bit float metres.
pub fn write(sink: &mut dyn Sink, heights_m: &Array2<f32>, place: &Georeference) -> Result<()> {
    // Classic TIFF has 32-bit offsets.
    let big = heights_m.len() > 1_000_000_000;
    let encode =
        if big { encode::<tiff::encoder::TiffKindBig> } else { encode::<tiff::encoder::TiffKindStandard> };
    encode(sink, heights_m, place).map_err(|error| Error::Io(std::io::Error::other(error)))
}

fn encode<K: TiffKind>(
    sink: &mut dyn Sink,
    heights_m: &Array2<f32>,
    place: &Georeference,
) -> tiff::TiffResult<()> {
    let mut encoder = TiffEncoder::<_, K>::new_generic(sink)?;
    let mut image =
        encoder.new_image::<colortype::Gray32Float>(heights_m.ncols() as u32, heights_m.nrows() as u32)?;
    let (tags, crs) = (image.encoder(), &place.crs);
    let ([a, c], [b, d], [x, y]) =
        (place.across, place.down, place.at(-first_sample(crs), -first_sample(crs)));
    // GDAL takes a pixel scale to be positive, whatever it says.
    if [b, c] == [0.0; 2] && d < 0.0 {
        tags.write_tag(Tag::ModelPixelScaleTag, &[a, -d, 0.0][..])?;
        tags.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, x, y, 0.0][..])?;
    } else {
        let matrix = [[a, b, 0.0, x], [c, d, 0.0, y], [0.0; 4], [0.0, 0.0, 0.0, 1.0]];
        tags.write_tag(Tag::ModelTransformationTag, matrix.as_flattened())?;
    }
    if !crs.keys.is_empty() {
        tags.write_tag(
            Tag::GeoKeyDirectoryTag,
            &[&[1, 1, 0, crs.keys.len() as u16], crs.keys.as_flattened()].concat()[..],
        )?;
    }
    if !crs.doubles.is_empty() {
        tags.write_tag(Tag::GeoDoubleParamsTag, &crs.doubles[..])?;
    }
    if !crs.text.is_empty() {
        // Byte for byte, since the keys count places in it.
        let ascii: String =
            crs.text.bytes().map(|byte| if (1..128).contains(&byte) { byte.into() } else { '?' }).collect();
        tags.write_tag(Tag::GeoAsciiParamsTag, &*ascii)?;
    }
    // Readers would take the heights to be in the unit of the cells.
    if matches!(crs.coordinates(), Coordinates::Projected { unit_m, .. } if unit_m != 1.0) {
        let unit =
            r#"<GDALMetadata><Item name="UNITTYPE" sample="0" role="unittype">metre</Item></GDALMetadata>"#;
        tags.write_tag(GDAL_METADATA, unit)?;
    }
    image.write_data(flat(heights_m))
}
