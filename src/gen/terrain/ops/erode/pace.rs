//! What both methods of erosion schedule their levels by.

/// How fast ground moves toward its balance.
#[derive(Clone, Copy)]
pub struct Pace {
    /// For a cell with no stream. At 1 it goes half way.
    pub time: f32,
    /// The power of discharge by which streams are quicker. Near 0, ridges sharpen as fast as
    /// rivers cut; near 1, only rivers move.
    pub stream_lead: f32,
}
