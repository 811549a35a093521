use ndarray::{Array2, Axis};

use super::*;
use crate::core::param::Size;
use crate::r#gen::clouds::channels;

pub fn volumes(side: usize) -> CloudVolumes {
    CloudVolumes::of(
        &channels(&CloudParams { size: Size::Side(side), ..Default::default() }, Random::new(2)),
        None,
        Random::new(2),
    )
}

/// Which voxels have cloud, without the billows.
fn solid(form: CloudForm, cover: f32, seed: u64) -> Array3<bool> {
    let params = CloudParams { form, cover, ..Default::default() };
    outline(&params, &volumes(64), Random::new(seed)).mapv(|byte| decode(f32::from(byte) / 255.0) < 0.2)
}

fn footprint(solid: &Array3<bool>) -> Array2<bool> {
    solid.fold_axis(Axis(0), false, |any, &own| any | own)
}

#[test]
fn cumulus_has_hardly_any_crumbs() {
    for seed in 1..4 {
        let mut left = footprint(&solid(CloudForm::Cumulus, 0.3, seed));
        let side = left.nrows();
        let mut areas = Vec::new();
        for start in ndarray::indices(left.dim()) {
            let (mut open, mut area) = (vec![start], 0);
            while let Some((z, x)) = open.pop() {
                if std::mem::take(&mut left[[z, x]]) {
                    area += 1;
                    open.extend(
                        ndarray::indices((3, 3))
                            .into_iter()
                            .map(|(dz, dx)| ((z + side + dz - 1) % side, (x + side + dx - 1) % side)),
                    );
                }
            }
            areas.extend((area > 0).then_some(area));
        }
        let crumbs = areas.iter().filter(|&&area| area < 10).count();
        assert!(areas.len() > 15 && 10 * crumbs < areas.len(), "{areas:?}");
    }
}

#[test]
fn cumulus_is_widest_at_its_base_and_towers_stand_far_taller() {
    let areas = |form| {
        solid(form, 0.3, 1).axis_iter(Axis(0)).map(|slice| slice.mapv(f32::from).sum()).collect::<Vec<_>>()
    };
    let [fair, towering] = [CloudForm::Cumulus, CloudForm::Towering].map(areas);
    let base = BELOW as usize + 1;
    assert!(
        fair[base..].windows(2).all(|pair| pair[1] <= pair[0]) && fair[base + 6] < 0.4 * fair[base],
        "{fair:?}"
    );
    let top_m = |form, areas: &[f32]| {
        areas.iter().rposition(|&area| area > 0.0).unwrap() as f32
            * Scale::of(&CloudParams { form, ..Default::default() }).up_m
    };
    let [low_m, high_m] = [top_m(CloudForm::Cumulus, &fair), top_m(CloudForm::Towering, &towering)];
    assert!((800.0..1400.0).contains(&low_m) && high_m > 2.2 * low_m, "{low_m} and {high_m}");
}

#[test]
fn cirrus_grows_with_its_cover_and_is_drawn_out_along_the_wind() {
    let [few, many] = [0.15, 0.8].map(|cover| cirrus::map(cover, 512, Random::new(3)).mapv(f32::from));
    assert!(many.mean().unwrap() > 2.0 * few.mean().unwrap() && few.mean().unwrap() > 1.0);
    let [across, along] = [0, 1].map(|axis| many.diff(1, Axis(axis)).abs().sum());
    assert!(across > 1.3 * along, "{across} against {along}");
}

#[test]
fn a_leap_by_the_distance_never_lands_deep_in_a_cloud() {
    let params = CloudParams { form: CloudForm::Towering, ..Default::default() };
    let field = outline(&params, &volumes(32), Random::new(1)).mapv(|byte| decode(f32::from(byte) / 255.0));
    let side = field.dim().2;
    for ((y, z, x), &distance) in field.indexed_iter().filter(|(_, distance)| **distance > 2.0) {
        let leap = (distance - 1.0) as usize;
        let landings = [[y.saturating_sub(leap), z, x], [y, (z + leap) % side, x], [y, z, (x + leap) % side]];
        assert!(landings.iter().all(|&at| field[at] > 0.5), "from {x}, {y}, {z}");
    }
}
