//! Sound devices. All use of cpal is here, behind a trait, so that tests can listen instead.

use std::any::Any;
use std::collections::HashSet;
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

    /// How long a stream stays open with nothing to play. An open one keeps a laptop awake, and holds its headphones.
    fn idle_limit(&self) -> Duration {
        Duration::from_secs(60)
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
        let described = |device: &cpal::Device| {
            Some(Device { id: device.id().ok()?.to_string(), name: device.description().ok()?.name().to_owned() })
        };
        // On Linux this is the sound server if there is one, and it shares each card with other programs.
        let all = Vec::from_iter(cpal::default_host().output_devices().into_iter().flatten());
        let is_usable = |listed: &Device| {
            all.iter()
                .any(|device| described(device).as_ref() == Some(listed) && device.default_output_config().is_ok())
        };
        one_of_each_name(all.iter().filter_map(described).collect(), is_usable)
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

/// ALSA offers each card under many ids, and a device that discards everything. Most of those ids take the card from
/// all other programs, so one that shares it is chosen where there is one.
fn one_of_each_name(mut devices: Vec<Device>, is_usable: impl Fn(&Device) -> bool) -> Vec<Device> {
    let is_shared =
        |id: &str| ["alsa:default", "alsa:sysdefault", "alsa:dmix"].iter().any(|start| id.starts_with(start));
    devices.sort_by_key(|device| device.id.contains("CARD=") && !is_shared(&device.id));
    let mut names = HashSet::new();
    devices.retain(|device| {
        device.id != "alsa:null"
            && !names.contains(&device.name)
            && is_usable(device)
            && names.insert(device.name.clone())
    });
    devices
}

/// The id that shares the card of an exclusive one, which preferences may hold.
fn shared_id(id: &str) -> Option<String> {
    Some(format!("alsa:sysdefault:{}", id.strip_prefix("alsa:hw:")?.strip_suffix(",DEV=0")?))
}

fn find(id: Option<&str>) -> Option<cpal::Device> {
    let by_id = |id: &str| {
        let id: cpal::DeviceId = id.parse().ok()?;
        cpal::host_from_id(id.host()).ok()?.device_by_id(&id)
    };
    match id {
        Some(id) => shared_id(id).and_then(|id| by_id(&id)).or_else(|| by_id(id)),
        // ALSA's default leads to whichever sound server there is, and follows its default as that changes.
        #[cfg(target_os = "linux")]
        None => cpal::host_from_id(cpal::HostId::Alsa).ok()?.default_output_device(),
        #[cfg(not(target_os = "linux"))]
        None => cpal::default_host().default_output_device(),
    }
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
    fn a_card_is_offered_once_and_shared_where_it_can_be() {
        let listed = [
            ("null", "Discard"),
            ("hw:CARD=PCH,DEV=0", "Analog"),
            ("sysdefault:CARD=PCH", "Analog"),
            ("hw:CARD=PCH,DEV=3", "HDMI"),
            ("dmix:CARD=PCH,DEV=3", "HDMI"),
        ];
        let devices = listed.map(|(id, name)| Device { id: format!("alsa:{id}"), name: name.to_owned() });
        let offered = one_of_each_name(devices.to_vec(), |device| !device.id.contains("dmix"));
        assert_eq!(offered, [devices[2].clone(), devices[3].clone()]);
        assert_eq!([1, 3].map(|index| shared_id(&devices[index].id)), [Some(devices[2].id.clone()), None]);
    }

    #[test]
    fn the_period_is_one_that_the_device_supports() {
        let within = |min, max| period_frames(48_000, SupportedBufferSize::Range { min, max });
        assert_eq!([within(64, 4096), within(1024, 4096), within(64, 512)], [768, 1024, 512]);
    }
}
