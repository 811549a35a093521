//! The keys and mouse buttons that are held, and what they ask of the camera.

use std::collections::HashSet;

use glam::{Vec2, Vec3};
use winit::event::{MouseScrollDelta, WindowEvent};
use winit::keyboard::{KeyCode, ModifiersState, PhysicalKey};

use super::camera_controller::Controls;

#[derive(Default)]
pub struct Input {
    held: HashSet<KeyCode>,
    /// Pressed since the last frame. A tap that is shorter than a slow frame still counts.
    tapped: HashSet<KeyCode>,
    modifiers: ModifiersState,
    /// In logical pixels from the top left corner, while it is over the window or dragging.
    pub cursor: Option<Vec2>,
    /// Whether a button is down, and whether that is to move the camera.
    is_pressed: bool,
    dragging: bool,
    controls: Controls,
}

impl Input {
    /// Returns a key that has just gone down. What the panel has `taken` can only end a press.
    pub fn hear(&mut self, event: &WindowEvent, taken: bool, scale: f64) -> Option<KeyCode> {
        match event {
            WindowEvent::KeyboardInput { event, is_synthetic, .. } => {
                let PhysicalKey::Code(key) = event.physical_key else { return None };
                if !event.state.is_pressed() {
                    self.held.remove(&key);
                } else if !taken && !event.repeat && !is_synthetic {
                    if !self.commanding() {
                        self.held.insert(key);
                        self.tapped.insert(key);
                    }
                    return Some(key);
                }
            }
            WindowEvent::ModifiersChanged(modifiers) => self.modifiers = modifiers.state(),
            WindowEvent::Focused(false) => (self.held, self.is_pressed, self.dragging) = Default::default(),
            WindowEvent::MouseInput { state, .. } => {
                self.is_pressed = state.is_pressed();
                self.dragging = self.is_pressed && !taken;
            }
            WindowEvent::MouseWheel { delta, .. } if !taken => {
                self.controls.scrolled += match delta {
                    MouseScrollDelta::LineDelta(_, lines) => *lines,
                    MouseScrollDelta::PixelDelta(pixels) => (pixels.y / scale / 40.0) as f32,
                };
            }
            WindowEvent::CursorMoved { position, .. } => {
                let now = Vec2::new(position.x as f32, position.y as f32) / scale as f32;
                let moved = now - self.cursor.replace(now).unwrap_or(now);
                self.controls.dragged += moved * f32::from(self.dragging);
            }
            WindowEvent::CursorLeft { .. } if !self.is_pressed => self.cursor = None,
            _ => {}
        }
        None
    }

    pub fn commanding(&self) -> bool {
        self.modifiers.control_key() || self.modifiers.super_key()
    }

    /// Also the way to change the hour.
    pub fn take(&mut self) -> (Controls, f32) {
        use KeyCode::*;
        let tapped = std::mem::take(&mut self.tapped);
        let down = |key| f32::from(self.held.contains(&key) || tapped.contains(&key));
        let axis = |more, less| down(more) - down(less);
        let hurry = if self.modifiers.shift_key() { 4.0 } else { 1.0 };
        let wish = Vec3::new(axis(KeyD, KeyA), axis(KeyE, KeyQ), axis(KeyW, KeyS)) * hurry;
        let (turning, hours) = (
            Vec2::new(axis(ArrowRight, ArrowLeft), axis(ArrowUp, ArrowDown)),
            axis(BracketRight, BracketLeft),
        );
        (Controls { wish, turning, cursor: self.cursor, ..std::mem::take(&mut self.controls) }, hours)
    }
}
