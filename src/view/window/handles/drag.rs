//! Grabs and moves a handle. It follows the window's events and not egui's frames, so that a drag that is quicker
//! than a slow frame still counts.

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::placed::{Placed, snapped};
use crate::view::scene::Scene;
use crate::view::window::document::Document;
use crate::view::window::pick::Snapshot;
use crate::view::window::viewport::Viewport;

/// A press this near to a handle grabs it.
const GRAB_PX: f32 = 12.0;
/// A click moves nothing, though the mouse may slip by this much.
const SLIP_PX: f32 = 3.0;

#[derive(Default)]
pub struct Handles {
    drag: Option<Drag>,
}

struct Drag {
    /// As it was when it was grabbed.
    placed: Placed,
    index: usize,
    land: Snapshot,
    pressed_at: Vec2,
    /// From the cursor to the handle's middle, in pixels.
    grip: Vec2,
    has_moved: bool,
}

/// A handle in the window.
pub struct Handle<'a> {
    pub placed: &'a Placed,
    pub index: usize,
    pub point: Vec3,
    pub pixel: Vec2,
}

pub fn placed(document: &Document) -> Vec<Placed> {
    Placed::all(&document.edited, |key| document.unsaved_value(key))
}

impl Handles {
    pub fn is_dragging(&self) -> bool {
        self.drag.is_some()
    }

    /// Where a place on the map is drawn. What is being dragged keeps to the land that the cursor moves over.
    pub fn lifted(&self, scene: &Scene, placed: &Placed, at_m: Vec2) -> Vec3 {
        match self.drag.as_ref().filter(|drag| drag.has_moved && drag.placed.key == placed.key) {
            Some(drag) => Vec3::new(at_m.x, drag.land.height_m(at_m), at_m.y),
            None => scene.above(at_m, 0.0),
        }
    }

    pub fn in_view<'a>(&self, all: &'a [Placed], scene: &Scene, viewport: &Viewport) -> Vec<Handle<'a>> {
        let handles = |placed: &'a Placed| {
            placed.points().into_iter().enumerate().filter_map(move |(index, at_m)| {
                let point = self.lifted(scene, placed, at_m);
                let pixel = viewport.pixel(point).filter(|&pixel| viewport.contains(pixel))?;
                Some(Handle { placed, index, point, pixel })
            })
        };
        all.iter().flat_map(handles).collect()
    }

    /// The index of the handle that is held, or else of the one that a press would grab. Of several in one place,
    /// that is the last, which is drawn on top.
    pub fn active(&self, handles: &[Handle], cursor: Option<Vec2>) -> Option<usize> {
        if let Some(drag) = &self.drag {
            return handles
                .iter()
                .position(|own| own.placed.key == drag.placed.key && own.index == drag.index);
        }
        let cursor = cursor?;
        let distances = handles.iter().map(|handle| handle.pixel.distance(cursor)).enumerate().rev();
        distances
            .filter(|&(_, away)| away <= GRAB_PX)
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(index, _)| index)
    }

    /// Returns whether there is a handle under the cursor.
    pub fn grab(&mut self, document: &Document, scene: &Scene, viewport: &Viewport, cursor: Vec2) -> bool {
        self.drag = None;
        let all = placed(document);
        let handles = self.in_view(&all, scene, viewport);
        self.drag = self.active(&handles, Some(cursor)).map(|index| &handles[index]).map(|handle| Drag {
            placed: handle.placed.clone(),
            index: handle.index,
            land: Snapshot::of(scene),
            pressed_at: cursor,
            grip: handle.pixel - cursor,
            has_moved: false,
        });
        self.is_dragging()
    }

    /// Moves the held point to the ground under the cursor. Over the sky, it stays where it last was.
    pub fn follow(&mut self, document: &mut Document, viewport: &Viewport, cursor: Vec2) {
        let Some(drag) = &mut self.drag else { return };
        drag.has_moved |= cursor.distance(drag.pressed_at) > SLIP_PX;
        if let Some(point) = drag.has_moved.then(|| drag.land.hit(viewport.ray(cursor + drag.grip))).flatten()
        {
            let at_m = snapped(point.xz(), viewport.pixel_m(point), document.map_m);
            document.set(&drag.placed.key, drag.placed.with_point(drag.index, at_m));
        }
    }

    pub fn release(&mut self) {
        self.drag = None;
    }

    /// Puts the held point back.
    pub fn cancel(&mut self, document: &mut Document) {
        if let Some(drag) = self.drag.take().filter(|drag| drag.has_moved) {
            document.set(&drag.placed.key, drag.placed.value().clone());
        }
    }
}
