use serde::{Deserialize, Serialize};

use crate::dsp::{hz_from_mel, mel_from_hz};

const LOWEST_LOG_HZ: f64 = 30.0;
/// The mel scale is nearly linear below this frequency.
const MEL_KNEE_HZ: f64 = 700.0;
const NARROWEST_HZ: f64 = 50.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, strum::IntoStaticStr)]
#[serde(rename_all = "lowercase")]
pub enum Scale {
    Linear,
    Log,
    #[default]
    Mel,
}

impl Scale {
    pub const ALL: [Self; 3] = [Self::Linear, Self::Log, Self::Mel];

    pub fn label(self) -> &'static str {
        self.into()
    }

    fn warp(self, hz: f64) -> f64 {
        match self {
            Self::Linear => hz,
            Self::Log => hz.max(1e-3).ln(),
            Self::Mel => mel_from_hz(hz),
        }
    }

    fn unwarp(self, warped: f64) -> f64 {
        match self {
            Self::Linear => warped,
            Self::Log => warped.exp(),
            Self::Mel => hz_from_mel(warped),
        }
    }
}

/// The range of frequencies in view, and its scale. A share is a height on the axis: 0 at the bottom and 1 at the top.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FrequencyAxis {
    pub scale: Scale,
    pub low_hz: f64,
    pub high_hz: f64,
}

impl FrequencyAxis {
    pub fn whole(scale: Scale, top_hz: f64) -> Self {
        Self { scale, low_hz: if scale == Scale::Log { LOWEST_LOG_HZ } else { 0.0 }, high_hz: top_hz }
    }

    /// A box's band with a little room over and under it, within a recording whose highest frequency is `top_hz`.
    pub fn around(scale: Scale, band_hz: [f32; 2], top_hz: f64) -> Self {
        const ROOM_FACTOR: f64 = 1.15;
        let whole = Self::whole(scale, top_hz);
        let low_hz = whole.low_hz.max(f64::from(band_hz[0]) / ROOM_FACTOR);
        let high_hz = top_hz.min(f64::from(band_hz[1]) * ROOM_FACTOR);
        if low_hz < high_hz { Self { scale, low_hz, high_hz } } else { whole }
    }

    /// The lowest frequency that this scale can show.
    pub fn whole_low_hz(self) -> f64 {
        Self::whole(self.scale, self.high_hz).low_hz + 1e-3
    }

    pub fn share_from_hz(self, hz: f64) -> f64 {
        let [low, high, warped] = [self.low_hz, self.high_hz, hz].map(|hz| self.scale.warp(hz));
        (warped - low) / (high - low)
    }

    pub fn hz_from_share(self, share: f64) -> f64 {
        let [low, high] = [self.low_hz, self.high_hz].map(|hz| self.scale.warp(hz));
        self.scale.unwarp(low + share * (high - low))
    }

    /// The frequencies to label: the roundest first, then less round ones wherever they still have room.
    /// `label_capacity` is how many labels would fit on the axis.
    pub fn ticks_hz(self, label_capacity: f64) -> Vec<f64> {
        let place = |hz: f64| self.share_from_hz(hz) * label_capacity;
        let steps = || (1..=5).rev().flat_map(|power| [5.0, 2.0, 1.0].map(|digit| digit * 10f64.powi(power)));
        let multiples = |step: f64| {
            ((self.low_hz / step).ceil() as u32..=(self.high_hz / step) as u32)
                .map(move |count| f64::from(count) * step)
        };
        // Over a narrow range every scale is nearly linear, and even steps read best.
        if self.scale == Scale::Linear
            || self.high_hz < 3.0 * self.low_hz.max(if self.scale == Scale::Mel { MEL_KNEE_HZ } else { 0.0 })
        {
            let has_room = |&step: &f64| place(self.high_hz) - place((self.high_hz - step).max(0.0)) >= 1.0;
            return multiples(steps().rfind(has_room).unwrap_or(self.high_hz)).collect();
        }
        let round = [1.0, 5.0, 2.0, 3.0, 7.0, 1.5]
            .into_iter()
            .flat_map(|digit| (1..=5).rev().map(move |power| digit * 10f64.powi(power)));
        let mut ticks: Vec<f64> = Vec::new();
        for hz in [0.0].into_iter().chain(round).filter(|hz| (self.low_hz..=self.high_hz).contains(hz)) {
            if ticks.iter().all(|&other| (place(other) - place(hz)).abs() >= 1.0) {
                ticks.push(hz);
            }
        }
        ticks
    }

    /// The view from share `low` to share `high` of this one, slid or narrowed to stay under `top_hz`.
    pub fn showing(self, low: f64, high: f64, top_hz: f64) -> Self {
        let whole = Self::whole(self.scale, top_hz);
        let [floor, ceiling] = [whole.low_hz, whole.high_hz].map(|hz| self.share_from_hz(hz));
        if high - low >= ceiling - floor {
            return whole;
        }
        let start = low.min(ceiling - (high - low)).max(floor);
        let moved = Self {
            low_hz: self.hz_from_share(start).max(whole.low_hz),
            high_hz: self.hz_from_share(start + high - low),
            ..self
        };
        if moved.high_hz - moved.low_hz < NARROWEST_HZ && high - low < 1.0 { self } else { moved }
    }

    /// The same frequencies on another scale.
    pub fn on(self, scale: Scale, top_hz: f64) -> Self {
        let before = Self::whole(self.scale, top_hz);
        let after = Self::whole(scale, top_hz);
        let low_hz = if self.low_hz <= before.low_hz { after.low_hz } else { self.low_hz.max(after.low_hz) };
        Self { scale, low_hz, high_hz: self.high_hz.max(low_hz + NARROWEST_HZ) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_scale_has_its_own_middle() {
        let middles = Scale::ALL.map(|scale| FrequencyAxis::whole(scale, 12_000.0).hz_from_share(0.5).round());
        assert_eq!(middles, [6000.0, 600.0, 2282.0]);
    }

    #[test]
    fn zooming_and_panning_stay_inside_the_recording() {
        for scale in Scale::ALL {
            let whole = FrequencyAxis::whole(scale, 24_000.0);
            let panned = whole.showing(0.25, 0.5, 24_000.0).showing(9.0, 10.0, 24_000.0);
            assert!(
                (whole.share_from_hz(panned.low_hz) - 0.75).abs() < 1e-9 && (panned.high_hz - 24_000.0).abs() < 1e-6
            );
            assert_eq!(panned.showing(-10.0, 10.0, 24_000.0), whole);
        }
    }
}
