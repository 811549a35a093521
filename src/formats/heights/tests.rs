use std::io::Cursor;

use ndarray::{Array2, array};
use proptest::prelude::*;

use super::*;
use crate::core::param::Size;
use crate::r#gen::georeference::{Crs, Georeference};
use crate::r#gen::inputs::File;
use crate::r#gen::inputs::Scale;

const GRID: &str = "NCOLS 3\r\nnrows 2\r\nxllcenter 100\r\nyllcorner 195\r\ncellsize 10\r\nNODATA_value -1\r\n1 2,5 3\r\n4 -1 6\r\n";

fn named(name: &str, bytes: &[u8]) -> Result<Raster> {
    read(&Source { name, bytes, is_terrain: true, ..Default::default() })
}

fn refusal(name: &str, bytes: &[u8]) -> String {
    named(name, bytes).err().unwrap().to_string()
}

fn terragen() -> Vec<u8> {
    let levels = [0i16, 16384, -16384, 1, 2, 8192].map(i16::to_le_bytes);
    let scale = [2f32, 3.0, 4.0].map(f32::to_le_bytes);
    [
        ter::SIGNATURE,
        b"SIZE\x01\0\0\0XPTS\x03\0\0\0CRAD....SCAL",
        scale.as_flattened(),
        b"ALTW\x08\0\x0a\0",
        levels.as_flattened(),
        b"EOF ",
    ]
    .concat()
}

fn heights() -> Array2<f32> {
    Array2::from_shape_fn((5, 7), |(y, x)| 100.5 * x as f32 - y as f32)
}

fn written(write: impl FnOnce(&mut Cursor<Vec<u8>>)) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    write(&mut file);
    file.into_inner()
}

fn picture(format: ::image::ImageFormat) -> Vec<u8> {
    written(|file| {
        ::image::GrayImage::from_fn(24, 24, |x, y| [(x * y / 3) as u8].into()).write_to(file, format).unwrap()
    })
}

fn place() -> Georeference {
    Georeference::north_up([8.0, 9.0], [2.5; 2], Crs::default())
}

fn samples() -> Vec<(&'static str, Vec<u8>)> {
    use ::image::ImageFormat::*;
    vec![
        ("a.asc", GRID.into()),
        ("a.ter", terragen()),
        ("a.r16", (0..50).collect()),
        ("a.r32", (0..36).collect()),
        ("a.tif", written(|file| tiff::write(file, &heights(), &place()).unwrap())),
        ("a.exr", written(|file| exr::write_floats(file, &heights()).unwrap())),
        ("a.png", picture(Png)),
        ("a.jpg", picture(Jpeg)),
        ("a.bmp", picture(Bmp)),
        ("a.TGA", picture(Tga)),
        ("a.webp", picture(WebP)),
        ("a.pgm", [b"P5 6 4 200\n".to_vec(), (0..24).collect()].concat()),
        ("lerc.tif", include_bytes!("../../../tests/fixtures/lerc_with_mask.tif").into()),
    ]
}

#[test]
fn a_tiff_keeps_its_heights_and_its_place_even_when_turned() {
    for place in [place(), Georeference { across: [2.0, 1.5], down: [1.5, -2.0], ..place() }] {
        let raster = named("", &written(|file| tiff::write(file, &heights(), &place).unwrap())).unwrap();
        assert_eq!(raster.extent_m(), Some([15.0, 10.0]));
        assert_eq!((raster.values, raster.scale, raster.place), (heights(), Scale::Metres, Some(place)));
    }
}

#[test]
fn a_terragen_file_is_scaled_and_turned_north_up() {
    let raster = named("misnamed.png", &terragen()).unwrap();
    assert_eq!(raster.extent_m(), Some([4.0, 3.0]));
    assert_eq!((raster.values.row(1), raster.values[[0, 2]]), (array![40.0, 48.0, 32.0].view(), 44.0));
}

#[test]
fn an_ascii_grid_gives_its_heights_voids_and_place_and_names_a_bad_line() {
    let raster = named("grid.txt", GRID.as_bytes()).unwrap();
    assert_eq!(format!("{:?}", raster.values.as_slice().unwrap()), "[1.0, 2.5, 3.0, 4.0, NaN, 6.0]");
    assert_eq!((raster.extent_m(), raster.place.unwrap().origin), (Some([20.0, 10.0]), [100.0, 210.0]));
    assert!(refusal("", GRID.replace("4 -1", "4 x").as_bytes()).contains("line 8 has \"x\""));
    assert!(refusal("", GRID.replace(" 6", "").as_bytes()).contains("5 heights"));
    assert!(refusal("", GRID.replace("nrows 2", "nrows 4000000000").as_bytes()).contains("limit"));
}

#[test]
fn an_srtm_tile_is_placed_by_its_name() {
    let bytes = [1, 2].repeat(1201 * 1201);
    let raster = named("s61w070.SRTMGL3.HGT", &bytes).unwrap();
    assert_eq!(
        (raster.values[[0, 0]], raster.extent_m().unwrap().map(|m| (m / 100.0).round())),
        (258.0, [550.0, 1114.0])
    );
    assert_eq!(raster.place.unwrap().origin, [-70.0, -60.0]);
    assert!(named("tile.hgt", &bytes).unwrap().warnings[0].contains("N42E001"));
    assert!(refusal("N00E000.hgt", &bytes[2..]).contains("cut short"));
}

#[test]
fn a_raw_file_is_square_or_else_asks_for_its_size() {
    let ramp = |count: u16, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        (0..count).flat_map(|i| bytes(i.wrapping_mul(7).wrapping_add(1000))).collect()
    };
    let little = named("a.RAW", &ramp(33 * 33, u16::to_le_bytes)).unwrap();
    assert_eq!((little.values.dim(), little.values[[0, 1]]), ((33, 33), 1007.0 / 65535.0));
    assert_eq!(named("a.raw", &ramp(33 * 33, u16::to_be_bytes)).unwrap().values, little.values);
    assert!(refusal("a.r16", &ramp(257 * 193, |_| [0; 2])[..]).contains("--raw-size 257x193"));
    assert!(refusal("a.raw", &[7; 64 * 64]).contains("--raw-size 64x64"));
    let sized = |name, raw_size| {
        let options = File { raw_size: Some(Size::Both(raw_size)), ..Default::default() };
        read(&Source { name, bytes: &[51; 24], options, ..Default::default() })
    };
    assert_eq!(sized("a.raw", [6, 4]).unwrap().values, Array2::from_elem((4, 6), 0.2));
    assert!(sized("a.r16", [6, 4]).is_err() && sized("a.bin", [5, 4]).is_err());
}

#[test]
fn a_file_cut_short_is_refused() {
    for (name, bytes) in samples() {
        assert!(named(name, &bytes).is_ok(), "{name}");
        assert!(named(name, &bytes[..bytes.len() * 7 / 8]).is_err(), "{name}");
    }
}

#[test]
fn a_header_that_claims_far_more_than_its_file_could_hold_is_refused() {
    let mut bytes = picture(::image::ImageFormat::Tga);
    bytes[12..16].copy_from_slice([30000u16; 2].map(u16::to_le_bytes).as_flattened());
    assert!(refusal("a.tga", &bytes).contains("30000×30000"));
}

/// A file's name, the extension of its sidecar, and the text of that or of the file itself.
const TEXTS: [(&str, &str, &str); 6] = [
    (
        "a.bil",
        "hdr",
        "ENVI\nsamples = 4\nlines = 3\nbands = 2\ndata type = 2\ninterleave = bip\ndata gain values = {2, 3}\nmap info = {UTM, 1, 1, 500, 900, 10, 10, rotation=5}\n",
    ),
    (
        "a.bil",
        "hdr",
        "NROWS 3\nNCOLS 4\nNBANDS 2\nNBITS 16\nSKIPBYTES 0\nBANDROWBYTES 8\nTOTALROWBYTES 16\nULXMAP 5\nULYMAP 9\nXDIM 2\nYDIM 2\n",
    ),
    (
        "a.asc",
        "prj",
        r#"PROJCS["a",GEOGCS["b",SPHEROID["c",6378137,298.2]],PROJECTION["Mercator"],PARAMETER["Standard_Parallel_1",40],UNIT["m",1]],VERTCS["d",UNIT["e",0.3]]"#,
    ),
    (
        "a.asc",
        "xml",
        r#"<PAMDataset><GeoTransform>1,2,0,4,0,-2</GeoTransform><PAMRasterBand band="1"><Scale>2e10</Scale></PAMRasterBand></PAMDataset>"#,
    ),
    ("a.r16", "wld", "10\n0\n0\n-10\n500\n900\n"),
    ("a.xyz", "none", "x,y,z\n0,0,1\n10,0,2\n20,0,3\n0,10,4\n10,10,5\n20,10,6\n"),
];

proptest! {
    #![proptest_config(crate::testing::seeded(4000))]

    #[test]
    fn a_damaged_sidecar_or_text_grid_is_an_error_or_a_map_and_never_a_panic(
        which in 0..TEXTS.len(), damage in prop::collection::vec((any::<prop::sample::Index>(), "[-0-9 \n{},.\\[\\]<eé]{0,3}"), 1..4),
    ) {
        let (name, extension, text) = TEXTS[which];
        let mut text: Vec<_> = text.chars().map(String::from).collect();
        damage.into_iter().for_each(|(at, new)| *at.get_mut(&mut text) = new);
        let text = text.concat().into_bytes();
        let sibling = |wanted: &str| wanted.ends_with(extension).then(|| text.clone());
        let own: Vec<u8> = match name {
            "a.asc" => GRID.into(),
            "a.xyz" => text.clone(),
            "a.r16" => (0..50).collect(),
            _ => (0..48).collect(),
        };
        if let Ok(raster) = read(&Source { name, bytes: &own, sibling: Some(&sibling), is_terrain: true, ..Default::default() }) {
            prop_assert!(raster.values.iter().all(|value| !value.is_infinite()));
            prop_assert!(raster.extent_m().is_none_or(|sides| sides.iter().all(|side| *side > 0.0 && side.is_finite())));
        }
    }

    #[test]
    fn a_damaged_file_is_an_error_or_a_map_and_never_a_panic(
        which: prop::sample::Index, damage in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4), cut: bool,
    ) {
        let (name, mut bytes) = which.get(&samples()).clone();
        damage.iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = *byte);
        if cut { bytes.truncate(damage[0].0.index(bytes.len())) }
        if let Ok(raster) = named(name, &bytes) {
            prop_assert!(raster.values.nrows() >= 2 && raster.values.ncols() >= 2);
            prop_assert!(raster.values.iter().all(|value| !value.is_infinite()));
        }
    }
}
