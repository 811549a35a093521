//! Real files from `../shared/data`, which is not part of the repository.

use crate::scratch::*;

pub fn data(path: &str) -> std::path::PathBuf {
    in_repository("../shared/data").join(path)
}

#[test]
#[ignore = "needs ../shared/data"]
fn every_height_map_reads_as_gdal_and_openimageio_read_it() {
    let scratch = Scratch::new();
    let table = std::fs::read_to_string(data("expected.csv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().skip(1).map(|line| line.split(',').collect()).collect();
    assert!(rows.len() >= 29);
    for row in &rows {
        let notes = text(
            succeeds(
                scratch
                    .command(BINARY, &format!("heightmap --format r32 -o w {} --from", row[1]))
                    .arg(data(row[0])),
            )
            .stderr,
        );
        let terrain = scratch.manifest("w")["terrain"].take();
        let [width, height, cell_m, min_m, max_m] =
            ["width", "height", "cell_m", "min_m", "max_m"].map(|key| number(&terrain[key]));
        let heights = ndarray::Array2::from_shape_vec(
            (height as usize, width as usize),
            scratch.floats("w/height.r32"),
        )
        .unwrap()
        .mapv(f64::from);
        let north_west =
            heights.slice(ndarray::s![..height as usize / 2, ..width as usize / 2]).mean().unwrap();
        // Resampling moves the figures a little, and so do the filled voids.
        let slack = (max_m - min_m) * if row[2].is_empty() || row[10] != "0" { 0.01 } else { 1e-4 };
        let (east_west_m, north_south_m) = (cell_m * (width - 1.0), cell_m * (height - 1.0));
        let found = [
            (width, 0.0),
            (height, 0.0),
            (east_west_m, 0.005 * east_west_m),
            (north_south_m, 0.005 * north_south_m),
        ];
        let found = found
            .into_iter()
            .chain([min_m, max_m].map(|value| {
                (value, 1e-4 * (max_m - min_m) + if row[0].ends_with(".jpg") { 4.0 } else { 0.0 })
            }))
            .chain([heights.mean().unwrap(), north_west].map(|value| (value, slack)));
        for ((value, slack), expected) in found.zip(&row[2..]).filter(|(_, expected)| !expected.is_empty()) {
            assert!(
                (value - expected.parse::<f64>().unwrap()).abs() <= slack,
                "{}: {value} against {expected}",
                row[0]
            );
        }
        assert_eq!(notes.contains(&format!("filled {} voids", row[10])), row[10] != "0", "{}", row[0]);
        assert!(!notes.contains("--encoding") && !notes.contains("big-endian"), "{notes}");
        if row[1].starts_with("--encoding") {
            let plain = succeeds(scratch.command(BINARY, "heightmap -o w --from").arg(data(row[0])));
            assert!(text(plain.stderr).contains(row[1]), "{}", row[0]);
        }
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn eroding_real_land_with_small_valleys_moves_it_little() {
    let scratch = Scratch::new();
    for dem in ["bigtujunga_30m", "mtperdu_20m", "sthelens_10m", "grand_canyon_62m"] {
        let erode = "--set terrain.steps.e.op=erode --set terrain.steps.e.valley_size_m=120";
        let [before_m, after_m] = ["", erode].map(|sets| {
            let mut bake = scratch.command(BINARY, &format!("heightmap --format r32 -o w {sets} --from"));
            succeeds(bake.arg(data(&format!("dem/{dem}.tif"))));
            scratch.floats("w/height.r32")
        });
        let squares = before_m.iter().zip(&after_m).map(|(a, b)| f64::from(a - b).powi(2));
        let moved_m = (squares.sum::<f64>() / before_m.len() as f64).sqrt();
        let lowest_m = |heights_m: &[f32]| heights_m.iter().copied().fold(f32::MAX, f32::min);
        assert!(lowest_m(&after_m) > lowest_m(&before_m) - 20.0, "{dem}: its edge has a pit");
        assert!((1.0..15.0).contains(&moved_m), "{dem}: {moved_m}");
    }
}
