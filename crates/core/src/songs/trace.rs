//! The curves that show why a concert was split as it was.

/// Something that a method measured or decided, from 0 to 1, to be shown as a lane.
pub struct Trace {
    pub name: &'static str,
    pub step_secs: f64,
    pub values: Vec<f32>,
}
