//! Sound devices. All use of cpal is here, behind a trait, so that tests can listen instead.

use std::any::Any;
use std::time::Duration;

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, ErrorKind, FromSample, SampleFormat, SizedSample, StreamConfig, SupportedBufferSize};
use crossbeam_channel::Sender;

use super::mixer::Mixer;

/// The callback period to ask for: short, so that a key press is heard at once. A device is free to choose another.
const WANTED_PERIOD_SECS: f64 = 0.016;
/// The timeout for opening a stream. Without one, a sound server that hangs is waited for without end.
const LONGEST_WAIT: Duration = Duration::from_secs(5);

#[derive(Clone, Debug, PartialEq)]
pub struct Device {
    pub id: String,
    pub name: String,
}

/// An open output stream, which plays until it is dropped.
pub struct Stream {
    pub rate_hz: u32,
    pub _keep_alive: Box<dyn Any>,
}

pub trait Outputs: Send + Sync {
    /// Lists the output devices. May be slow.
    fn devices(&self) -> Vec<Device>;

    fn has(&self, id: &str) -> bool {
        self.devices().iter().any(|device| device.id == id)
    }

    /// Opens a device, or the default one. If it goes away, `report_loss` is sent the cause.
    fn open(
        &self,
        id: Option<&str>,
        new_mixer: &mut dyn FnMut(u32) -> Mixer,
        report_loss: Sender<String>,
    ) -> Result<Stream, String>;
}

pub struct SystemOutputs;

impl Outputs for SystemOutputs {
    fn devices(&self) -> Vec<Device> {
        let described = |device: cpal::Device| {
            Some(Device { id: device.id().ok()?.to_string(), name: device.description().ok()?.name().to_owned() })
        };
        let usable = cpal::default_host()
            .output_devices()
            .into_iter()
            .flatten()
            .filter(|device| device.default_output_config().is_ok());
        // ALSA offers each card under many ids, and a device that discards everything.
        let mut names = std::collections::HashSet::new();
        usable
            .filter_map(described)
            .filter(|device| device.id != "alsa:null" && names.insert(device.name.clone()))
            .collect()
    }

    fn has(&self, id: &str) -> bool {
        find(Some(id)).is_some_and(|device| device.default_output_config().is_ok())
    }

    fn open(
        &self,
        id: Option<&str>,
        new_mixer: &mut dyn FnMut(u32) -> Mixer,
        report_loss: Sender<String>,
    ) -> Result<Stream, String> {
        // With no sound card there is still a default device, which fails when asked for its format.
        let device = find(id).ok_or("no sound device was found")?;
        let supported = device.default_output_config().map_err(error_message)?;
        let build = match supported.sample_format() {
            SampleFormat::F32 => build::<f32>,
            SampleFormat::F64 => build::<f64>,
            SampleFormat::I8 => build::<i8>,
            SampleFormat::I16 => build::<i16>,
            SampleFormat::I24 => build::<cpal::I24>,
            SampleFormat::I32 => build::<i32>,
            SampleFormat::I64 => build::<i64>,
            SampleFormat::U8 => build::<u8>,
            SampleFormat::U16 => build::<u16>,
            SampleFormat::U24 => build::<cpal::U24>,
            SampleFormat::U32 => build::<u32>,
            SampleFormat::U64 => build::<u64>,
            other => return Err(format!("the sound device takes only {other} samples")),
        };
        let period_frames = period_frames(supported.sample_rate(), *supported.buffer_size());
        let config: StreamConfig = supported.into();
        let rate_hz = config.sample_rate;
        let mut with = |buffer_size| {
            build(&device, StreamConfig { buffer_size, ..config }, new_mixer(rate_hz), report_loss.clone())
        };
        let stream =
            with(BufferSize::Fixed(period_frames)).or_else(|_| with(BufferSize::Default)).map_err(error_message)?;
        stream.play().map_err(error_message)?;
        Ok(Stream { rate_hz, _keep_alive: Box::new(stream) })
    }
}

fn period_frames(rate_hz: u32, supported: SupportedBufferSize) -> u32 {
    let wanted = (WANTED_PERIOD_SECS * f64::from(rate_hz)) as u32;
    if let SupportedBufferSize::Range { min, max } = supported { wanted.min(max).max(min) } else { wanted }
}

fn find(id: Option<&str>) -> Option<cpal::Device> {
    let host = cpal::default_host();
    id.map_or_else(|| host.default_output_device(), |id| host.device_by_id(&id.parse().ok()?))
}

fn build<T: SizedSample + FromSample<f32>>(
    device: &cpal::Device,
    config: StreamConfig,
    mut mixer: Mixer,
    report_loss: Sender<String>,
) -> Result<cpal::Stream, cpal::Error> {
    let channels = usize::from(config.channels);
    let fill = move |buffer: &mut [T], info: &cpal::OutputCallbackInfo| {
        let latency = info.timestamp().playback.saturating_duration_since(info.timestamp().callback);
        mixer.fill(buffer, channels, latency.as_secs_f64(), T::from_sample);
    };
    let on_error = move |error: cpal::Error| {
        if !matches!(error.kind(), ErrorKind::DeviceChanged | ErrorKind::Xrun | ErrorKind::RealtimeDenied) {
            // If the channel is full, the engine already knows.
            let _ = report_loss.try_send("the sound device was disconnected".to_owned());
        }
    };
    device.build_output_stream(config, fill, on_error, Some(LONGEST_WAIT))
}

fn error_message(error: cpal::Error) -> String {
    match error.kind() {
        ErrorKind::DeviceNotAvailable | ErrorKind::HostUnavailable => "no sound device was found".to_owned(),
        ErrorKind::PermissionDenied => "the system does not let Earmark use the sound device".to_owned(),
        ErrorKind::DeviceBusy => "another program has the sound device".to_owned(),
        _ => format!("the sound device could not be opened ({error})"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_period_is_one_that_the_device_supports() {
        let within = |min, max| period_frames(48_000, SupportedBufferSize::Range { min, max });
        assert_eq!([within(64, 4096), within(1024, 4096), within(64, 512)], [768, 1024, 512]);
    }
}
