//! One plant or rock on the land.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Instance {
    /// East and south.
    pub at_m: [f32; 2],
    /// The height of the ground under it.
    pub height_m: f32,
    /// Clockwise from above, about its own axis.
    pub yaw_deg: f32,
    pub scale: f32,
    pub variant: u32,
    /// The east and south parts of the unit vector along its axis.
    pub lean: [f32; 2],
}

impl Instance {
    /// The unit vector along its axis: east, up and south.
    pub fn axis(&self) -> [f32; 3] {
        let [east, south] = self.lean;
        [east, (1.0 - east * east - south * south).max(0.0).sqrt(), south]
    }

    /// The unit quaternion, as x, y, z and w, that turns its model by its yaw and then leans it.
    pub fn rotation(&self) -> [f32; 4] {
        let [east, up, south] = self.axis();
        // The shortest turn from straight up to its axis.
        let length = (south * south + east * east + (1.0 + up) * (1.0 + up)).sqrt();
        let [x, z, w] = [south, -east, 1.0 + up].map(|part| part / length);
        let (sin, cos) = libm::sincosf(-0.5 * self.yaw_deg.to_radians());
        [x * cos - z * sin, w * sin, x * sin + z * cos, w * cos]
    }
}
