use std::ops::RangeInclusive;

const RATES_HZ: RangeInclusive<u32> = 1_000..=2_000_000;
pub const MAX_CHANNELS: usize = 256;

/// How a sample is stored. A lossy file has the encoding that its clips get.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Encoding {
    U8,
    I16,
    I24,
    I32,
    F32,
    F64,
}

impl Encoding {
    /// The narrowest integer encoding that holds `bits` bits.
    pub fn integer(bits: u32) -> Option<Self> {
        [Self::U8, Self::I16, Self::I24, Self::I32].get((bits.div_ceil(8) as usize).checked_sub(1)?).copied()
    }

    pub fn float(bits: u32) -> Option<Self> {
        [Self::F32, Self::F64].into_iter().find(|encoding| encoding.bytes() * 8 == bits as usize)
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::I16 => 2,
            Self::I24 => 3,
            Self::I32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// The narrowest encoding that holds every value of both.
    pub fn holding(self, other: Self) -> Self {
        match (self.min(other), self.max(other)) {
            (Self::I32, Self::F32) => Self::F64,
            (_, wider) => wider,
        }
    }

    pub fn name(self) -> String {
        format!("{}-bit{}", self.bytes() * 8, if self.is_float() { " float" } else { "" })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    pub rate_hz: u32,
    pub channels: usize,
    pub encoding: Encoding,
}

impl Format {
    /// Fails if the sample rate or channel count is outside the limits. Call it before sizing any buffer by them.
    pub fn checked(self) -> Result<Self, String> {
        if !RATES_HZ.contains(&self.rate_hz) {
            let (low, high) = (RATES_HZ.start(), RATES_HZ.end());
            return Err(format!("its sample rate is {} Hz; Earmark reads {low} to {high} Hz", self.rate_hz));
        }
        if !(1..=MAX_CHANNELS).contains(&self.channels) {
            return Err(format!("it has {} channels; Earmark reads 1 to {MAX_CHANNELS}", self.channels));
        }
        Ok(self)
    }

    /// Whether sound in this format can be read as going on from sound in `earlier`.
    pub fn can_follow(self, earlier: Self) -> bool {
        self.rate_hz == earlier.rate_hz && self.channels == earlier.channels
    }

    pub fn frame_bytes(self) -> usize {
        self.channels * self.encoding.bytes()
    }

    pub fn secs_from_frames(self, frames: u64) -> f64 {
        frames as f64 / f64::from(self.rate_hz)
    }

    /// The nearest frame; 0 for a negative time.
    pub fn frames_from_secs(self, secs: f64) -> u64 {
        (secs * f64::from(self.rate_hz)).round() as u64
    }
}
