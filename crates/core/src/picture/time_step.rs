//! Round intervals for a time ruler.

/// Each step in seconds, and into how many parts its finer ticks divide it.
const STEPS_FROM_A_SECOND: [(f64, f64); 19] = [
    (1.0, 5.0),
    (2.0, 4.0),
    (5.0, 5.0),
    (10.0, 5.0),
    (15.0, 3.0),
    (30.0, 6.0),
    (60.0, 6.0),
    (120.0, 4.0),
    (300.0, 5.0),
    (600.0, 5.0),
    (900.0, 3.0),
    (1800.0, 6.0),
    (3600.0, 6.0),
    (7200.0, 4.0),
    (10_800.0, 3.0),
    (21_600.0, 6.0),
    (43_200.0, 4.0),
    (86_400.0, 4.0),
    (604_800.0, 7.0),
];

pub struct TimeStep {
    pub secs: f64,
    pub parts: f64,
    pub decimals: u32,
}

impl TimeStep {
    /// The finest step whose labels have room.
    pub fn for_scale(secs_per_point: f64) -> Self {
        let fractions = (1..=6).rev().flat_map(|decimals| {
            [(1.0, 5.0), (2.0, 4.0), (5.0, 5.0)].map(|(digit, parts)| Self {
                secs: digit / 10f64.powi(decimals as i32),
                parts,
                decimals,
            })
        });
        let mut steps = fractions.chain(STEPS_FROM_A_SECOND.map(|(secs, parts)| Self { secs, parts, decimals: 0 }));
        let has_room = |step: &Self| step.secs / secs_per_point >= f64::from(step.label_points());
        steps.find(has_room).unwrap_or(Self { secs: 4.0 * 604_800.0, parts: 4.0, decimals: 0 })
    }

    pub fn label_points(&self) -> f32 {
        76.0 + 7.0 * self.decimals as f32
    }
}
