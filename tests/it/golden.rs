//! The pictures stay as they were. `TERRAGEN_BLESS=1` replaces the golden ones: look at them before committing.

use image::RgbImage;

use crate::scratch::*;
use crate::viewer::{baked, shot};

/// A name, the view's flags, and the effects that it is there to guard.
const VIEWS: [(&str, &str, &[&str]); 5] = [
    ("noon", "--time 12", &["water", "haze", "clouds"]),
    ("sunset", "--camera sky --time 19", &["sky", "clouds"]),
    ("midnight", "--camera sky --time 0 --set sky.moon_age_days=0", &["stars"]),
    (
        "storm",
        "--camera shore --set weather.rain=0.7 --set weather.drops=0.7 --at 5",
        &["rain", "drops", "reflections"],
    ),
    ("snowfall", "--camera ground --set weather.snowfall=0.7 --at 5", &["snowfall", "grass", "objects"]),
];

/// Drivers filter textures a little differently, so a picture may be off by this many levels on average.
const MEAN_LEVELS: f32 = 2.0;
/// An effect shows where it moves a channel by more levels than this.
const VISIBLE_LEVELS: u8 = 8;

/// Over these places among the pictures' channels.
fn mean_levels_off(picture: &RgbImage, golden: &RgbImage, places: &[usize]) -> f32 {
    let off = |&place: &usize| f32::from(picture.as_raw()[place].abs_diff(golden.as_raw()[place]));
    places.iter().map(off).sum::<f32>() / places.len() as f32
}

#[test]
fn pictures_match_the_golden_ones_as_a_whole_and_where_each_subject_shows() {
    let scratch = baked("--set format=1");
    for (name, flags, subjects) in VIEWS {
        let flags = format!("w --quality medium {flags}");
        let picture = shot(&scratch, &flags);
        let path = in_repository(&format!("tests/golden/{name}.png"));
        if std::env::var_os("TERRAGEN_BLESS").is_some() {
            picture.save(&path).unwrap();
        }
        let golden = image::open(&path).unwrap().into_rgb8();
        let mean = mean_levels_off(&picture, &golden, &Vec::from_iter(0..golden.len()));
        if mean > MEAN_LEVELS {
            let difference = RgbImage::from_fn(picture.width(), picture.height(), |x, y| {
                [0, 1, 2].map(|i| picture[(x, y)][i].abs_diff(golden[(x, y)][i]).saturating_mul(8)).into()
            });
            let path = format!("{}/{name}-difference.png", env!("CARGO_TARGET_TMPDIR"));
            difference.save(&path).unwrap();
            panic!("{name} is {mean} levels off: see {path}");
        }
        // Stars and drops hardly move that mean, so each subject is judged on its own pixels too.
        for subject in subjects {
            let without = shot(&scratch, &format!("{flags} --off {subject}"));
            let shows =
                |&place: &usize| picture.as_raw()[place].abs_diff(without.as_raw()[place]) > VISIBLE_LEVELS;
            let places: Vec<_> = (0..golden.len()).filter(shows).collect();
            assert!(places.len() >= 50, "{name} no longer shows its {subject}");
            let [with_it, without_it] =
                [&picture, &without].map(|own| mean_levels_off(own, &golden, &places));
            assert!(with_it < 0.4 * without_it, "the {subject} of {name} is {with_it} levels off");
        }
    }
}
