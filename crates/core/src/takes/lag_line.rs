//! Lags that were measured along an overlap, and the straight line that two steady clocks put them on.

/// The line is sought through at most this many readings, however many there are to test it against.
const MAX_TRIED_READINGS: usize = 32;

/// The lag that was measured in one window.
#[derive(Clone, Copy)]
pub struct LagReading {
    /// The window's middle, in the first take.
    pub secs: f64,
    /// Added to `secs`, it gives the time in the second take.
    pub lag_secs: f64,
    /// The height of the peak, from 0 to 1.
    pub height: f32,
    /// The height of the peak in standard deviations of the correlation around it.
    pub deviations: f32,
}

/// The largest set of readings that lie within `tolerance_secs` of one line whose slope is at most `max_drift`.
pub fn inliers(readings: &[LagReading], tolerance_secs: f64, max_drift: f64) -> Vec<LagReading> {
    let on_line = |(a, b): (&LagReading, &LagReading)| {
        let drift = ((b.lag_secs - a.lag_secs) / (b.secs - a.secs + 1e-9)).clamp(-max_drift, max_drift);
        let is_on_line = |reading: &&LagReading| {
            (reading.lag_secs - a.lag_secs - drift * (reading.secs - a.secs)).abs() <= tolerance_secs
        };
        Vec::from_iter(readings.iter().filter(is_on_line).copied())
    };
    let tried = Vec::from_iter(readings.iter().step_by(readings.len().div_ceil(MAX_TRIED_READINGS).max(1)));
    let pairs = tried.iter().enumerate().flat_map(|(at, &a)| tried[at..].iter().map(move |&b| (a, b)));
    pairs.map(on_line).max_by_key(Vec::len).unwrap_or_default()
}

/// The least-squares line through the readings: a function from a time to the lag, both in seconds. Readings that span
/// less than `shortest_for_drift_secs` give a level line.
pub fn fit_lag(readings: &[LagReading], shortest_for_drift_secs: f64) -> impl Fn(f64) -> f64 + use<> {
    let mean =
        |term: &dyn Fn(&LagReading) -> f64| readings.iter().map(term).sum::<f64>() / readings.len().max(1) as f64;
    let secs = mean(&|reading| reading.secs);
    let lag_secs = mean(&|reading| reading.lag_secs);
    let variance = mean(&|reading| (reading.secs - secs).powi(2));
    let is_long = 12.0 * variance >= shortest_for_drift_secs.powi(2);
    let drift =
        if is_long { mean(&|reading| (reading.secs - secs) * (reading.lag_secs - lag_secs)) / variance } else { 0.0 };
    move |at_secs| lag_secs + drift * (at_secs - secs)
}
