//! One plant or rock on the land.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Instance {
    /// East and south.
    pub at_m: [f32; 2],
    /// That of the ground.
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
}
