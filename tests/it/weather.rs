//! Each effect changes the picture where it should and nowhere else.

use image::RgbImage;

use crate::viewer::{baked, changed, shot};

/// In the overview of the island, the rows of sky and those of land and sea.
const SKY: std::ops::Range<u32> = 0..20;
const LAND: std::ops::Range<u32> = 40..108;

fn brightness(picture: &RgbImage, rows: std::ops::Range<u32>) -> f32 {
    let sum: u32 =
        rows.clone().flat_map(|y| (0..picture.width()).map(move |x| u32::from(picture[(x, y)][1]))).sum();
    sum as f32 / (picture.width() as f32 * rows.len() as f32)
}

#[test]
fn sky_stars_haze_and_fog_each_keep_to_their_part_of_the_picture() {
    // The old island is low enough to stay out of the rows that count as sky.
    let scratch = baked("--set format=1");
    // Water mirrors the sky and the stars, so they keep off it only without reflections.
    let night = "--time 2 --set sky.moon_age_days=0 --off clouds,reflections";
    for (with, without, changes, keeps) in [
        ("--off clouds,reflections", "--off clouds,reflections,sky", SKY, LAND),
        (night, &format!("{night},stars"), SKY, LAND),
        (
            "--off clouds,reflections --on stars --camera sky",
            "--off clouds,reflections --camera sky",
            0..80,
            103..108,
        ),
        ("--off clouds", "--off clouds,haze", LAND, SKY),
        ("--set weather.fog_visibility_m=300 --set weather.fog_height_m=30", "", LAND, SKY),
    ] {
        let [with_it, without_it] = [with, without].map(|flags| shot(&scratch, &format!("w {flags}")));
        assert!(changed(&with_it, &without_it, changes) > 0.01, "{without}");
        assert_eq!(changed(&with_it, &without_it, keeps), 0.0, "{without}");
    }
    assert!(shot(&scratch, "w --time 12") == shot(&scratch, "w --time 12 --off stars"), "no stars by day");
}

#[test]
fn clouds_fill_the_sky_cast_moving_shadows_and_hide_the_stars() {
    let scratch = baked("");
    let [clear, cloudy, later] = ["--off clouds", "", "--at 300"]
        .map(|flags| shot(&scratch, &format!("w --off water,antialias,glow --set clouds.cover=0.5 {flags}")));
    assert!(changed(&clear, &cloudy, SKY) > 0.4 && changed(&cloudy, &later, SKY) > 0.3);
    assert!(changed(&cloudy, &later, LAND) > 0.05);
    // White clouds add a little light to all the land, and their shadows take much from a part of it.
    let land = LAND.flat_map(|y| (0..192).map(move |x| (x, y)));
    let gains: Vec<_> = land.map(|at| i32::from(cloudy[at][1]) - i32::from(clear[at][1])).collect();
    let shaded = gains.iter().filter(|&&gain| gain < -4).count() as f32 / gains.len() as f32;
    assert!((0.05..0.9).contains(&shaded), "{shaded}");
    let [darkest, lightest] = [gains.iter().min(), gains.iter().max()].map(|gain| *gain.unwrap());
    assert!((1..-darkest).contains(&lightest), "from {darkest} to {lightest}");
    let overcast = "w --camera sky --time 0 --set clouds.cover=1";
    assert!(shot(&scratch, overcast) == shot(&scratch, &format!("{overcast} --off stars")));
    // With no wind they stay put, and still change shape.
    let [now, soon] =
        [0, 200].map(|at| shot(&scratch, &format!("w --camera sky --set wind.speed_m_s=0 --at {at}")));
    assert!(changed(&now, &soon, 0..80) > 0.2);
}

#[test]
fn exposure_keeps_every_hour_visible_and_the_night_darker_than_the_day() {
    let scratch = baked("");
    let levels = ["12", "19", "19.7", "0", "12 --on rain"]
        .map(|time| brightness(&shot(&scratch, &format!("w --time {time}")), 0..108));
    assert!(levels.iter().all(|level| (15.0..170.0).contains(level)), "{levels:?}");
    assert!(levels[0] > levels[2] && levels[2] > levels[3], "{levels:?}");
}

#[test]
fn rain_drops_and_snowfall_obey_their_flags_and_the_clock() {
    let scratch = baked("");
    let view = "w --camera shore --set weather.overcast=false --off clouds,water,haze,antialias";
    let dry = shot(&scratch, view);
    for effect in ["rain", "drops", "snowfall"] {
        let [first, again, later] =
            [3.0, 3.0, 4.5].map(|at| shot(&scratch, &format!("{view} --on {effect} --at {at}")));
        assert!(first == again && changed(&first, &later, 0..108) > 0.003, "{effect}");
        assert!(
            (0.003..0.6).contains(&changed(&dry, &first, 0..30)),
            "{effect}: {}",
            changed(&dry, &first, 0..30)
        );
        assert!(shot(&scratch, &format!("{view},{effect} --set weather.{effect}=0.8")) == dry, "{effect}");
    }
    let downpour = shot(&scratch, &format!("{view} --set weather.rain=1"));
    // The shore has cliffs against the sky, which any rain darkens.
    let [none, few, many] = [0.0, 0.1, 1.0]
        .map(|rain| shot(&scratch, &format!("{} --set weather.rain={rain}", view.replace("shore", "sky"))));
    assert!(changed(&none, &many, SKY) > 3.0 * changed(&none, &few, SKY));
    assert!(brightness(&downpour, 90..108) < 0.9 * brightness(&dry, 90..108), "wet ground is darker");
}
