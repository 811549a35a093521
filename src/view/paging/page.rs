//! One square of refined land, packed as the shaders read it.

use glam::Vec2;
use ndarray::Array2;

use crate::core::array::from_fn;
use crate::core::error::Result;
use crate::core::event::Listener;
use crate::core::places::Places;
use crate::r#gen::normals::Green;
use crate::r#gen::paths::Index;
use crate::r#gen::refine::Window;
use crate::r#gen::terrain::Land;
use crate::view::cover::{self, with_alpha};
use crate::view::inset::Page;
use crate::view::spline::spline;
use crate::view::unpaint::unpaint;
use crate::world::node::{Handle, Node, Reads};
use crate::world::{World, schedule};

/// What a page is made from.
#[derive(Clone)]
pub struct Nodes {
    pub ground: Node<Land>,
    pub normals: Node<Array2<[u8; 3]>>,
    pub color: Node<Array2<[u8; 3]>>,
    pub occlusion: Node<Array2<u8>>,
    pub grass: Node<Array2<u8>>,
    pub splats: Node<Vec<Array2<u8>>>,
}

impl Nodes {
    pub fn of(tile: &World) -> Self {
        Self {
            ground: tile.ground(),
            normals: tile.normals(Green::OpenGl),
            color: tile.color(),
            occlusion: tile.occlusion(),
            grass: tile.grass(),
            splats: tile.splats(),
        }
    }

    pub fn handles(&self) -> Vec<Handle> {
        let Self { ground, normals, color, occlusion, grass, splats } = self.clone();
        ((ground, normals), (color, occlusion, grass, splats)).handles()
    }

    pub fn page(&self, window: &Window, base: &Land, paths: Option<&Index>) -> Result<Page> {
        let quiet: Listener = &|_| ();
        schedule::evaluate(&self.handles(), quiet.into())?;
        let mut color = with_alpha(&self.color.values(), &self.occlusion.values());
        let mut grass = self.grass.values().mapv(|density| [density]);
        let mut splats = cover::packed(&self.splats.values());
        let places = Places { world: window.world(), first: window.first, shape: window.grid.shape() };
        paths
            .iter()
            .for_each(|paths| unpaint((&mut color, &mut grass, &mut splats), &window.grid, places, paths));
        let normals = with_alpha(&self.normals.values(), &grass.mapv(|[density]| density));

        let land = self.ground.values();
        let factor = (window.world().x.cells / base.grid.x.cells) as f32;
        let rise_m = from_fn(window.inner.shape, |x, y| {
            let [x, y] = [window.inner.first[0] + x, window.inner.first[1] + y];
            let in_world =
                Vec2::new((window.first[0] + x as isize) as f32, (window.first[1] + y as isize) as f32);
            land.heights_m[[y, x]] - spline(&base.grid, &base.heights_m, in_world / factor)
        });
        let maps = [normals, color].into_iter().chain(splats);
        Ok(Page { rise_m, maps: maps.map(|map| window.inner.crop(&map)).collect() })
    }
}
