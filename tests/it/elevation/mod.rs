//! One known land, written by GDAL in every way that elevation files come, must be read as that land.

mod axes;
mod distances;
mod formats;
mod mosaics;
mod units;
mod voids;

use ndarray::Array2;

use crate::scratch::*;

const SHAPE: (usize, usize) = (49, 65);
/// Where `plain.tif` lies, as `gdal_translate -a_ullr` takes it: 10 m cells in UTM zone 32.
const CORNERS: [f64; 4] = [500_000.0, 5_100_490.0, 500_650.0, 5_100_000.0];

/// Whole metres from 800 to about 1200, with the peak at row 12, column 16.
fn land() -> Array2<f32> {
    Array2::from_shape_fn(SHAPE, |(y, x)| {
        let [east, south] = [x as f32 - 16.0, y as f32 - 12.0];
        (800.0 + 0.5 * x as f32 + 390.0 * (-(east * east + south * south) / 300.0).exp()).round()
    })
}

/// A scratch folder that holds [`land`] as `plain.tif`.
struct Survey(Scratch);

struct Imported {
    heights: Array2<f32>,
    extent_m: [f64; 2],
    said: String,
}

impl Survey {
    fn new() -> Self {
        let survey = Self(Scratch::new());
        survey.write("plain.tif", &land());
        survey
    }

    /// A float GeoTIFF in the place of `plain.tif`, with no nodata value.
    fn write(&self, name: &str, heights: &Array2<f32>) {
        let (rows, columns) = heights.dim();
        let text: String = heights.iter().map(|height| format!("{height:?} ")).collect();
        let header = format!(
            "ncols {columns}\nnrows {rows}\nxllcorner {}\nyllcorner {}\ncellsize 10\n",
            CORNERS[0], CORNERS[3]
        );
        self.0.write("source.asc", header + &text);
        self.translate(&format!("-a_srs EPSG:32632 -ot Float32 -a_nodata none source.asc {name}"));
    }

    #[track_caller]
    fn shell(&self, line: &str) -> String {
        text(succeeds(self.0.command("sh", "-ec").arg(line)).stdout)
    }

    /// Runs `gdal_translate`, and returns the name of what it wrote, which is the last word.
    #[track_caller]
    fn translate<'a>(&self, words: &'a str) -> &'a str {
        self.shell(&format!("gdal_translate -q {words}"));
        words.rsplit(' ').next().unwrap()
    }

    #[track_caller]
    fn import(&self, flags: &str) -> Imported {
        let said = self.0.notes(&format!("heightmap --format r32,tif -o w --from {flags}"));
        let terrain = self.0.manifest("w")["terrain"].take();
        let [columns, rows, cell_m] = ["width", "height", "cell_m"].map(|key| number(&terrain[key]));
        Imported {
            heights: Array2::from_shape_vec((rows as usize, columns as usize), self.0.floats("w/height.r32"))
                .unwrap(),
            extent_m: [columns, rows].map(|samples| (samples - 1.0) * cell_m),
            said,
        }
    }

    /// Imports a file that must give the land, within `slack_m`, on 10 m cells and with no warning.
    #[track_caller]
    fn gives_the_land(&self, flags: &str, slack_m: f32) -> String {
        let found = self.import(flags);
        assert!(found.is_the_land(slack_m), "{flags}: {}{}", found.said, found.heights);
        assert!(found.spans([640.0, 480.0], 1e-5), "{flags}: {:?}", found.extent_m);
        assert!(!found.said.contains("warning"), "{flags}: {}", found.said);
        found.said
    }

    #[track_caller]
    fn refuses(&self, flags: &str, parts: &[&str]) {
        self.0.refuses(&format!("heightmap -o refused --from {flags}"), parts);
    }
}

impl Imported {
    fn is_the_land(&self, slack_m: f32) -> bool {
        self.heights.dim() == SHAPE && (&self.heights - land()).iter().all(|by| by.abs() <= slack_m)
    }

    fn spans(&self, extent_m: [f64; 2], share: f64) -> bool {
        (0..2).all(|i| (self.extent_m[i] / extent_m[i] - 1.0).abs() <= share)
    }

    fn warns(&self, part: &str) -> bool {
        self.said.lines().any(|line| line.starts_with("warning") && line.contains(part))
    }
}

/// The words of `gdal_translate` that put a map's corners at these coordinates.
fn placed([west, north, east, south]: [f64; 4]) -> String {
    format!("-a_ullr {west} {north} {east} {south}")
}
